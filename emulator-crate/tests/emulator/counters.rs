//! The counts of work, against figures worked out from their definitions.

use cellgraph_emulator::Counters;

use crate::harness::run;

/// What `body` adds to the cost of the harness's own instructions.
fn cost(body: &str, grid: u32, block: u32) -> Counters {
    run(body, grid, block).counters - run("", grid, block).counters
}

#[test]
fn an_instruction_counts_once_for_each_warp() {
    assert_eq!(run("", 3, 40).counters.launches, 1);
    let cost = cost("add.cc.u32 %r0, %t, 1; bar.sync 0; bar.warp.sync -1;", 3, 40);
    assert_eq!((cost.warp_instructions, cost.active_lanes), (3 * 3 * 2, 3 * 3 * 40));
}

#[test]
fn both_arms_of_a_divergent_branch_count() {
    let body = "setp.lt.u32 %p0, %t, 8; @%p0 bra FEW;
                mov.u32 %r0, 1; bra END; FEW: mov.u32 %r0, 2; END:";
    let cost = cost(body, 1, 32);
    assert_eq!((cost.warp_instructions, cost.active_lanes), (5, 2 * 32 + 2 * 24 + 8));
}

#[test]
fn sectors_follow_the_pattern_of_addresses() {
    for (index, sectors) in [
        ("mov.u32 %r1, 0;", 1),
        ("mov.u32 %r1, %t;", 4),
        ("add.u32 %r1, %t, 1;", 5),
        ("sub.u32 %r1, 31, %t;", 4),
        ("mul.lo.u32 %r1, %t, 8;", 32),
        ("rem.u32 %r1, %t, 3; mul.lo.u32 %r1, %r1, 100;", 3),
    ] {
        let body = format!("{index} mad.wide.u32 %d0, %r1, 4, %out; ld.u32 %r0, [%d0];");
        assert_eq!(cost(&body, 1, 32).global_sectors, sectors, "{index}");
    }
    assert_eq!(cost("st.shared.u32 [%cell], 0;", 1, 32).global_sectors, 0);
    assert_eq!(cost("red.add.u32 [%out], 1;", 1, 40).global_atomics, 40);
}

#[test]
fn bank_conflicts_follow_the_stride() {
    for (width, stride, conflicts) in [
        (32, 4, 0),
        (32, 8, 1),
        (32, 12, 0),
        (32, 128, 31),
        (32, 0, 0),
        (8, 1, 0),
        (64, 8, 0),
        (64, 16, 2),
    ] {
        let body =
            format!("mad.wide.u32 %d0, %t, {stride}, tile; st.volatile.shared.u{width} [%d0], 0;");
        assert_eq!(cost(&body, 1, 32).bank_conflicts, conflicts, "{body}");
    }
}

//! Data races are found in any order of execution, and ordered accesses are left alone.

use cellgraph_emulator::FaultKind::Race;
use cellgraph_emulator::{Emulator, Options};

use crate::harness::{fault_of, kernel, run, run_module};

const READ: &str = "ld.u32 %r0, [%d0];";
const WRITE: &str = "st.u32 [%d0], 1;";
const ATOMIC_READ: &str = "ld.relaxed.gpu.u32 %r0, [%d0];";
const ATOMIC_WRITE: &str = "atom.add.u32 %r0, [%d0], 1;";

/// Pairs of accesses, and whether they race when nothing orders them.
const PAIRS: [(&str, &str, bool); 10] = [
    (READ, READ, false),
    (READ, WRITE, true),
    (READ, ATOMIC_READ, false),
    (READ, ATOMIC_WRITE, true),
    (WRITE, WRITE, true),
    (WRITE, ATOMIC_READ, true),
    (WRITE, ATOMIC_WRITE, true),
    (ATOMIC_READ, ATOMIC_WRITE, false),
    (ATOMIC_WRITE, ATOMIC_WRITE, false),
    (WRITE, "ld.u8 %r0, [%d0+3];", true),
];

const IN_GLOBAL: &str = "mov.u64 %d0, %out;";
const IN_SHARED: &str = "st.shared.u32 [%cell], 0; bar.sync 0; cvta.shared.u64 %d0, tile;";

/// Thread 0 of the grid makes one access, then all run `between`, then thread `other` makes one.
fn check_pairs(place: &str, between: &str, other: u32, grid: u32, ordered: bool) {
    for (a, b, conflict) in PAIRS {
        for (first, second) in [(a, b), (b, a)] {
            let body = format!(
                "{place} mad.lo.u32 %r1, %b, 64, %t;
                 setp.eq.u32 %p0, %r1, 0; setp.eq.u32 %p1, %r1, {other};
                 @%p0 {first} // fault
                 {between}
                 @%p1 {second} // fault"
            );
            if conflict && !ordered {
                fault_of(&body, grid, 64, Race);
            } else {
                (0..4)
                    .for_each(|seed| drop(run_module(&kernel("", &body), grid, 64, seed).unwrap()));
            }
        }
    }
}

#[test]
fn within_a_block_only_a_barrier_that_both_threads_pass_orders_them() {
    for place in [IN_GLOBAL, IN_SHARED] {
        check_pairs(place, "", 0, 1, true);
        check_pairs(place, "", 1, 1, false);
        check_pairs(place, "", 40, 1, false);
        check_pairs(place, "bar.sync 0;", 40, 1, true);
        check_pairs(place, "bar.warp.sync -1;", 1, 1, true);
        check_pairs(place, "bar.warp.sync -1;", 40, 1, false);
        check_pairs(place, "membar.gl; shfl.sync.idx.b32 %r2, %t, 0, 31, -1;", 1, 1, false);
        let first_two = "setp.lt.u32 %p2, %t, 2; @%p2 bar.warp.sync 3;";
        check_pairs(place, first_two, 1, 1, true);
        check_pairs(place, first_two, 2, 1, false);
    }
}

#[test]
fn nothing_orders_two_blocks() {
    check_pairs(IN_GLOBAL, "bar.sync 0;", 64, 2, false);
}

#[test]
fn a_write_races_with_any_of_many_readers() {
    for (grid, block, between) in [(1, 32, ""), (1, 64, "bar.warp.sync -1;"), (3, 1, "bar.sync 0;")]
    {
        for writer in [0, grid * block - 1] {
            let body = format!(
                "mad.lo.u32 %r1, %b, %ntid.x, %t; setp.eq.u32 %p0, %r1, {writer};
                 ld.u32 %r0, [%out]; // fault
                 {between}
                 @%p0 st.u32 [%out], 1; // fault"
            );
            fault_of(&body, grid, block, Race);
        }
    }
}

#[test]
fn atomics_do_not_hide_a_plain_write_from_another_block() {
    let body = "setp.eq.u32 %p0, %b, 0;
                @%p0 st.u32 [%out], 0; // fault
                red.add.u32 [%out], 1; // fault";
    fault_of(body, 2, 1, Race);
}

#[test]
fn a_report_names_the_other_thread_and_its_line() {
    let body = "st.shared.u32 [%cell], %t;\nld.shared.u32 %r0, [%cell+4]; // fault";
    let fault = fault_of(body, 1, 32, Race);
    let earlier = format!("a write by thread 1 at line {}", fault.line - 1);
    assert!(fault.thread == 0 && fault.detail.ends_with(&earlier), "{fault}");
}

#[test]
fn neighbouring_bytes_do_not_race() {
    let body = "cvt.u64.u32 %d0, %t; add.u64 %d0, %d0, %out; st.u8 [%d0], %t;";
    assert_eq!(run(body, 1, 64).words[1], 0x0706_0504);
}

#[test]
fn a_launch_is_ordered_after_the_one_before() {
    let ptx = kernel("", "ld.u32 %r0, [%mine]; add.u32 %r0, %r0, 1; st.u32 [%mine], %r0;");
    let mut emulator = Emulator::new(Options::default());
    let mut module = emulator.load(&ptx).unwrap();
    let buffer = emulator.allocate(12).unwrap();
    emulator.fill(buffer, 0, 12).unwrap();
    for start in [buffer, buffer + 4] {
        emulator.launch(&mut module, "test", 1, 2, &start.to_le_bytes()).unwrap();
    }
    let mut bytes = [0; 12];
    emulator.read(buffer, &mut bytes).unwrap();
    assert_eq!([bytes[0], bytes[4], bytes[8]], [1, 2, 1]);
}

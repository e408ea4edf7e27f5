//! Shuffles, votes, barriers and special registers.

use crate::harness::{kernel, per_thread, run, run_module};

#[track_caller]
fn check(body: &str, block: u32, expected: impl Fn(u32) -> u32) {
    assert_eq!(per_thread(body, block), (0..block).map(expected).collect::<Vec<_>>(), "{body}");
}

#[test]
fn special_registers() {
    check("mov.u32 %r0, %laneid;", 70, |t| t % 32);
    check("mov.u32 %r0, %warpid;", 70, |t| t / 32);
    check("mov.u32 %r0, %ntid.x;", 70, |_| 70);
    check("mov.u32 %r0, %lanemask_lt;", 32, |t| (1 << t) - 1);
    check("mov.u32 %r0, %lanemask_ge;", 32, |t| !0 << t);
    check("activemask.b32 %r0;", 35, |t| if t < 32 { !0 } else { 7 });
    assert_eq!(
        run("red.add.u32 [%out], %b; red.max.u32 [%out+4], %nctaid.x;", 12, 1).words[..2],
        [66, 12]
    );
}

#[test]
fn shuffles_stay_in_their_segment() {
    check("shfl.sync.up.b32 %r0, %t, 3, 0, -1;", 64, |t| if t % 32 < 3 { t } else { t - 3 });
    check("shfl.sync.down.b32 %r0, %t, 3, 31, -1;", 32, |t| if t > 28 { t } else { t + 3 });
    check("shfl.sync.bfly.b32 %r0, %t, 5, 31, -1;", 32, |t| t ^ 5);
    check("shfl.sync.idx.b32 %r0, %t, 34, 31, -1;", 64, |t| t / 32 * 32 + 2);
    check("shfl.sync.idx.b32 %r0, %t, 2, 0x181f, -1;", 32, |t| t / 8 * 8 + 2);
    let flag = "shfl.sync.up.b32 %r1|%p0, %t, 1, 0x1800, -1; selp.u32 %r0, 1, 0, %p0;";
    check(flag, 32, |t| u32::from(t % 8 != 0));
}

#[test]
fn votes_and_matches() {
    let below_40 = "setp.lt.u32 %p0, %t, 40;";
    check(&format!("{below_40} vote.sync.ballot.b32 %r0, %p0, -1;"), 64, |t| {
        [!0, 255][t as usize / 32]
    });
    for (vote, by_warp) in [("all", [1, 0, 0]), ("any", [1, 1, 0]), ("uni", [1, 0, 1])] {
        let body =
            format!("{below_40} vote.sync.{vote}.pred %p1, %p0, -1; selp.u32 %r0, 1, 0, %p1;");
        check(&body, 96, |t| by_warp[t as usize / 32]);
    }
    check("and.b32 %r1, %t, 3; match.any.sync.b32 %r0, %r1, -1;", 32, |t| 0x1111_1111 << (t % 4));
    check("max.u32 %r1, %t, 40; match.all.sync.b32 %r0|%p0, %r1, -1;", 64, |t| {
        [!0, 0][t as usize / 32]
    });
}

#[test]
fn teams_with_different_masks_vote_apart() {
    let body = "setp.lt.u32 %p0, %t, 8; selp.b32 %r1, 0xff, 0xffffff00, %p0;
                mov.pred %p1, 1; vote.sync.ballot.b32 %r0, %p1, %r1;";
    check(body, 32, |t| if t < 8 { 0xff } else { !0xff });
}

#[test]
fn a_vote_does_not_wait_for_lanes_that_exit() {
    let body = "setp.lt.u32 %p0, %t, 4; @!%p0 bra END; vote.sync.ballot.b32 %r0, %p0, -1;
                st.u32 [%mine], %r0; END:";
    assert_eq!(run(body, 1, 32).words[3..5], [15, 0]);
}

#[test]
fn barriers_pass_data_and_tally_predicates() {
    let reverse = "st.shared.u32 [%cell], %t; bar.sync 0; sub.u32 %r1, 99, %t;
                   mad.wide.u32 %d0, %r1, 4, tile; cvta.shared.u64 %d0, %d0; ld.u32 %r0, [%d0];";
    check(reverse, 100, |t| 99 - t);
    check("setp.lt.u32 %p0, %t, 40; bar.red.popc.u32 %r0, 0, !%p0;", 100, |_| 60);
    check(
        "setp.eq.u32 %p0, %t, 70; barrier.red.or.aligned.pred %p1, 0, %p0;
         selp.u32 %r0, 1, 0, %p1;",
        100,
        |_| 1,
    );
}

#[test]
fn the_seed_decides_the_order_of_blocks_and_of_warps() {
    let take_ticket = "mad.lo.u32 %r1, %b, %ntid.x, %t; atom.add.u32 %r0, [%out], 1;
                       mad.wide.u32 %d0, %r0, 4, %out; st.u32 [%d0+4], %r1;";
    let ptx = kernel("", take_ticket);
    for (grid, block) in [(256, 1), (1, 256)] {
        let order = |seed| run_module(&ptx, grid, block, seed).unwrap().words[1..=256].to_vec();
        assert_eq!(order(1), order(1));
        assert_ne!(order(1), order(2));
        let mut sorted = order(3);
        sorted.sort_unstable();
        assert!(sorted.into_iter().eq(0..256));
    }
}

#[test]
fn a_warp_that_spins_lets_the_others_run() {
    let body = "setp.eq.u32 %p0, %t, 255; @%p0 st.volatile.u32 [%out], 1;
                WAIT: ld.volatile.u32 %r0, [%out]; setp.eq.u32 %p1, %r0, 0; @%p1 bra WAIT;";
    assert_eq!(run(body, 1, 256).words[0], 1);
}

//! Branches, reconvergence and variables.

use crate::harness::{kernel, per_thread, run_module};

#[test]
fn lanes_join_after_a_branch_whose_arm_is_placed_last() {
    let body = "setp.lt.u32 %p0, %t, 5; @%p0 bra RARE;
                JOIN: activemask.b32 %r0; bra END;
                RARE: add.u32 %r1, %t, 1; bra JOIN;
                END:";
    assert_eq!(per_thread(body, 32), [!0; 32]);
}

#[test]
fn lanes_join_after_a_loop_whose_exit_is_placed_first() {
    let body = "mov.u32 %r1, 0; bra LOOP;
                DONE: activemask.b32 %r0; add.u32 %r0, %r0, %r1; bra END;
                LOOP: add.u32 %r1, %r1, 1; setp.gt.u32 %p0, %r1, %t; @%p0 bra DONE; bra LOOP;
                END:";
    assert_eq!(per_thread(body, 32), (0..32).collect::<Vec<_>>());
}

#[test]
fn lanes_start_each_iteration_together_after_a_continue() {
    let body = "mov.u32 %r0, -1; mov.u32 %r1, 0; setp.lt.u32 %p0, %t, 9;
                LOOP: activemask.b32 %r2; and.b32 %r0, %r0, %r2;
                add.u32 %r1, %r1, 1; setp.eq.u32 %p1, %r1, 5; @%p1 bra END;
                @%p0 bra LOOP; add.u32 %r3, %r1, 1; bra LOOP;
                END:";
    assert_eq!(per_thread(body, 32), [!0; 32]);
}

#[test]
fn a_loop_with_two_entries_runs() {
    let body = "mov.u32 %r0, 0; setp.eq.u32 %p0, %t, 1; @%p0 bra SECOND;
                FIRST: add.u32 %r0, %r0, 10;
                SECOND: add.u32 %r0, %r0, 1; setp.lt.u32 %p1, %r0, 30; @%p1 bra FIRST;";
    assert_eq!(per_thread(body, 2), [33, 34]);
}

#[test]
fn a_jump_table_sends_each_lane_its_own_way() {
    let body = "TABLE: .branchtargets A, B, A; brx.idx %t, TABLE;
                A: mov.u32 %r0, 7; bra END; B: mov.u32 %r0, 9; END:";
    assert_eq!(per_thread(body, 3), [7, 9, 7]);
}

#[test]
fn variables_start_with_their_initializers() {
    let variables = ".global .align 4 .b8 bytes[8] = {1, 2}; .global .u32 words[2] = {5, -1};";
    let body = "ld.global.v2.u16 {%h0, %h1}, [bytes]; st.v2.u16 [%out], {%h0, %h1};
                ld.global.u32 %r0, [words+4]; st.u32 [%out+4], %r0;";
    assert_eq!(run_module(&kernel(variables, body), 1, 1, 0).unwrap().words[..2], [0x201, !0]);
}

#[test]
fn one_generic_load_can_reach_two_spaces() {
    let body = "st.shared.u32 [%cell], 1; st.global.u32 [%mine], 2; cvta.shared.u64 %d0, %cell;
                setp.eq.u32 %p0, %t, 1; selp.b64 %d0, %d0, %mine, %p0; ld.u32 %r0, [%d0];";
    assert_eq!(per_thread(body, 3), [2, 1, 2]);
}

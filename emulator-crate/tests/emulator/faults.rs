//! Each report, proved by a kernel that is faulty on purpose. Races have their own file.

use cellgraph_emulator::FaultKind::*;
use cellgraph_emulator::{Emulator, Options};

use crate::harness::{expect_fault, fault_of, kernel};

#[test]
fn a_report_names_the_kernel_block_thread_and_line() {
    let body = "mad.lo.u32 %r0, %b, 64, %t; setp.eq.u32 %p0, %r0, 229;
                @%p0 st.global.u32 [%out+8192], 1; // fault";
    let fault = fault_of(body, 5, 64, OutOfBounds);
    assert_eq!((fault.block, fault.thread), (3, 37));
    let place = format!("in kernel `test`, block 3, thread 37, PTX line {}", fault.line);
    assert!(fault.to_string().starts_with(&format!("access out of bounds {place}: a store")));
    assert!(fault.detail.ends_with("offset 8192 of 8192 bytes"), "{fault}");
}

#[test]
fn out_of_bounds_in_every_space() {
    for access in [
        "ld.global.u32 %r0, [%mine+-4];",
        "ld.u32 %r0, [0];",
        "ld.global.u32 %r0, [%cell];",
        "st.shared.u32 [%mine], 1;",
        "st.u32 [%cell], 1;",
        "st.shared.u32 [tile+4096], 1;",
        "atom.add.u32 %r0, [%out+0x100000000], 1;",
        "ld.param.u32 %r0, [buffer+8];",
        "st.param.u32 [buffer], 1;",
    ] {
        fault_of(&format!("{access} // fault"), 1, 1, OutOfBounds);
    }
}

#[test]
fn misaligned() {
    assert_eq!(fault_of("ld.u64 %d0, [%mine]; // fault", 1, 2, Misaligned).thread, 1);
    fault_of("st.shared.u16 [tile+1], 1; // fault", 1, 1, Misaligned);
    fault_of("ld.v4.u32 {%r0, %r1, %r2, %r3}, [%out+8]; // fault", 1, 1, Misaligned);
}

#[test]
fn after_a_free_even_when_the_memory_is_allocated_again() {
    let ptx = kernel("", "st.u32 [%out], 1; // fault");
    let mut emulator = Emulator::new(Options::default());
    let mut module = emulator.load(&ptx).unwrap();
    let buffer = emulator.allocate(4).unwrap();
    emulator.free(buffer).unwrap();
    emulator.allocate(4).unwrap();
    let result = emulator.launch(&mut module, "test", 1, 1, &buffer.to_le_bytes());
    expect_fault(result, &ptx, UseAfterFree);
}

#[test]
fn global_memory_never_written_down_to_one_byte() {
    for read in ["ld.u32 %r0, [%out];", "atom.add.u32 %r0, [%out], 1;"] {
        let ptx = kernel("", &format!("st.u16 [%out], 1; st.u8 [%out+3], 1;\n{read} // fault"));
        let mut emulator = Emulator::new(Options::default());
        let mut module = emulator.load(&ptx).unwrap();
        let buffer = emulator.allocate(4).unwrap();
        let result = emulator.launch(&mut module, "test", 1, 1, &buffer.to_le_bytes());
        expect_fault(result, &ptx, NeverWritten);
    }
}

#[test]
fn shared_memory_that_only_an_earlier_block_wrote() {
    let body = "atom.add.u32 %r0, [%out], 1; setp.eq.u32 %p0, %r0, 0;
                @%p0 st.shared.u32 [tile], 1;
                ld.shared.u32 %r0, [tile]; // fault";
    assert!(fault_of(body, 2, 1, NeverWritten).detail.contains("`tile`+0"));
}

#[test]
fn a_barrier_copied_into_both_arms_of_a_branch() {
    for threads_in_one_arm in [5, 32] {
        let body = format!(
            "setp.lt.u32 %p0, %t, {threads_in_one_arm}; @%p0 bra OTHER;
             bar.sync 0; bra END; // fault
             OTHER: bar.sync 0; // fault
             END:"
        );
        assert!(fault_of(&body, 1, 64, DivergentBarrier).detail.contains("waits at line"));
    }
}

#[test]
fn a_barrier_that_some_threads_skip() {
    let body = "setp.lt.u32 %p0, %t, 40;\n@%p0 bar.sync 0; // fault";
    assert!(fault_of(body, 1, 64, DivergentBarrier).detail.contains("thread 40 has exited"));
}

#[test]
fn a_shuffle_that_waits_for_lanes_at_a_barrier() {
    let body = "setp.lt.u32 %p0, %t, 5;
                @%p0 shfl.sync.idx.b32 %r0, %t, 0, 31, -1; // fault
                bar.sync 0; // fault";
    fault_of(body, 1, 32, DivergentBarrier);
}

#[test]
fn a_lane_outside_its_own_member_mask() {
    fault_of("bar.warp.sync 0xffff; // fault", 1, 32, DivergentBarrier);
}

#[test]
fn traps() {
    let fault = fault_of("setp.eq.u32 %p0, %t, 33;\n@%p0 trap; // fault", 1, 64, Trap);
    assert_eq!(fault.thread, 33);
    let table = "TABLE: .branchtargets END;\nbrx.idx %t, TABLE; // fault\nEND:";
    assert_eq!(fault_of(table, 1, 2, Trap).thread, 1);
}

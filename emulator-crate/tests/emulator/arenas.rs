//! Blocks of an arena get every check that allocations get. Each test is faulty on purpose.

use cellgraph_emulator::{Emulator, FaultKind, Options, Result};

use crate::harness::{expect_fault, kernel};
use crate::host::kind_of;

fn with_arena() -> (Emulator, u64) {
    let mut emulator = Emulator::new(Options::default());
    let arena = emulator.allocate(1024).unwrap();
    (emulator, arena)
}

fn launch(emulator: &mut Emulator, ptx: &str, buffer: u64) -> Result<()> {
    let mut module = emulator.load(ptx)?;
    emulator.launch(&mut module, "test", 1, 1, &buffer.to_le_bytes())
}

#[test]
fn a_block_that_is_used_again_is_freed_and_never_written() {
    let (mut emulator, arena) = with_arena();
    let ptx = kernel("", "ld.global.u32 %r0, [%out]; // fault");
    let old = emulator.carve(arena, 256, 64).unwrap();
    emulator.fill(old, 1, 64).unwrap();
    launch(&mut emulator, &ptx, old).unwrap();
    emulator.free(old).unwrap();

    let new = emulator.carve(arena, 256, 64).unwrap();
    expect_fault(launch(&mut emulator, &ptx, new), &ptx, FaultKind::NeverWritten);
    emulator.fill(new, 1, 64).unwrap();
    expect_fault(launch(&mut emulator, &ptx, old), &ptx, FaultKind::UseAfterFree);
    assert_eq!(emulator.counters().allocations, 1);
}

#[test]
fn a_block_does_not_reach_into_its_neighbour() {
    let (mut emulator, arena) = with_arena();
    let ptx = kernel("", "st.global.u32 [%out+64], 1; // fault");
    let [first, _] = [0, 64].map(|offset| emulator.carve(arena, offset, 64).unwrap());
    expect_fault(launch(&mut emulator, &ptx, first), &ptx, FaultKind::OutOfBounds);
}

#[test]
fn the_mistakes_of_an_allocator_are_reported() {
    let (mut emulator, arena) = with_arena();
    let block = emulator.carve(arena, 64, 64).unwrap();
    let mut refusal = |offset, bytes| kind_of(emulator.carve(arena, offset, bytes).map(drop));
    assert_eq!(refusal(32, 33), FaultKind::Race);
    assert_eq!(refusal(96, 8), FaultKind::Race);
    assert_eq!(refusal(992, 33), FaultKind::OutOfBounds);
    assert_eq!(refusal(136, 8), FaultKind::Misaligned);
    assert_eq!(kind_of(emulator.free(arena)), FaultKind::UseAfterFree);
    emulator.free(block).unwrap();
    emulator.free(arena).unwrap();
    assert_eq!(emulator.free_memory(), Options::default().memory);
}

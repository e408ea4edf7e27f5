//! The host's calls: allocation, copies and launches.

use cellgraph_emulator::{Emulator, Error, FaultKind, Options, Result};

use crate::harness::kernel;

#[track_caller]
pub fn kind_of(result: Result<()>) -> FaultKind {
    match result {
        Err(Error::Host { kind, .. }) => kind,
        other => panic!("not a fault of the host: {other:?}"),
    }
}

#[test]
fn memory_runs_out_and_comes_back() {
    let mut emulator = Emulator::new(Options { memory: 1000, ..Options::default() });
    let first = emulator.allocate(600).unwrap();
    assert_eq!(first % 256, 0);
    assert!(matches!(
        emulator.allocate(600),
        Err(Error::OutOfMemory { requested: 600, free: 400 })
    ));
    emulator.free(first).unwrap();
    assert_eq!(emulator.free_memory(), 1000);
}

#[test]
fn the_hosts_mistakes_are_reported() {
    let mut emulator = Emulator::new(Options::default());
    let buffer = emulator.allocate(8).unwrap();
    emulator.write(buffer, &[1; 7]).unwrap();
    assert_eq!(kind_of(emulator.read(buffer, &mut [0; 8])), FaultKind::NeverWritten);
    assert_eq!(kind_of(emulator.write(buffer + 1, &[0; 8])), FaultKind::OutOfBounds);
    assert_eq!(kind_of(emulator.copy(buffer + 1, buffer, 2)), FaultKind::Race);
    assert_eq!(kind_of(emulator.free(buffer + 1)), FaultKind::OutOfBounds);
    emulator.free(buffer).unwrap();
    assert_eq!(kind_of(emulator.free(buffer)), FaultKind::UseAfterFree);
    assert_eq!(kind_of(emulator.fill(buffer, 0, 1)), FaultKind::UseAfterFree);
}

#[test]
fn a_copy_crosses_pages_and_keeps_what_is_unwritten_so() {
    let mut emulator = Emulator::new(Options::default());
    let bytes: Vec<u8> = (0..10_000_u32).map(|index| (index % 251) as u8).collect();
    let [from, to] = [(); 2].map(|()| emulator.allocate(11_000).unwrap());
    emulator.write(from + 3, &bytes).unwrap();
    emulator.fill(to, 9, 11_000).unwrap();
    emulator.copy(to + 70, from + 3, 10_001).unwrap();
    let mut copied = vec![0; 10_001];
    emulator.read(to + 69, &mut copied).unwrap();
    assert_eq!((copied[0], &copied[1..]), (9, &bytes[..]));
    assert_eq!(kind_of(emulator.read(to + 10_070, &mut [0])), FaultKind::NeverWritten);
    assert_eq!(emulator.counters_by_kernel()["(fill)"].global_sectors, 344);
    assert_eq!(emulator.counters().host_transfers, 3);
}

#[test]
fn an_allocation_can_pass_four_gibibytes() {
    let mut emulator = Emulator::new(Options::default());
    let mut module = emulator.load(&kernel("", "st.u8 [%out+0x100000005], 7;")).unwrap();
    let buffer = emulator.allocate(5 << 30).unwrap();
    emulator.launch(&mut module, "test", 1, 1, &buffer.to_le_bytes()).unwrap();
    let mut byte = [0];
    emulator.read(buffer + 0x1_0000_0005, &mut byte).unwrap();
    assert_eq!(byte, [7]);
    assert_eq!(kind_of(emulator.read(buffer + 5, &mut byte)), FaultKind::NeverWritten);
}

#[test]
fn launches_that_a_gpu_refuses_are_refused() {
    let mut emulator = Emulator::new(Options::default());
    let mut module = emulator.load(&kernel("", "")).unwrap();
    for (grid, block, bytes) in [(0, 1, 8), (1 << 31, 1, 8), (1, 0, 8), (1, 1025, 8), (1, 1, 4)] {
        let result = emulator.launch(&mut module, "test", grid, block, &vec![0; bytes]);
        assert!(matches!(result, Err(Error::Launch { .. })), "{grid} {block} {bytes}");
    }
    let result = emulator.launch(&mut module, "other", 1, 1, &[]);
    assert!(matches!(result, Err(Error::UnknownKernel(_))));
}

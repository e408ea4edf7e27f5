//! Memory that is used before its copy ends. Each fault is shown with the wait that mends it.

use cellgraph_emulator::{Emulator, FaultKind, Module, Options, Result, Stream};

use crate::harness::kernel;
use crate::host::kind_of;

/// A device with 128 bytes of zeros, 64 pinned bytes, and a kernel that adds 1 to a word.
struct Machine {
    emulator: Emulator,
    module: Module,
    buffer: u64,
    pinned: u64,
}

impl Machine {
    fn new() -> Self {
        let mut emulator = Emulator::new(Options::default());
        let module = emulator.load(&kernel("", "red.global.add.u32 [%out], 1;")).unwrap();
        let (buffer, pinned) = (emulator.allocate(128).unwrap(), emulator.allocate_pinned(64));
        emulator.fill(buffer, 0, 128).unwrap();
        emulator.synchronize(emulator.record_all());
        Self { emulator, module, buffer, pinned }
    }

    fn increment(&mut self, word: u64) -> Result<()> {
        self.emulator.launch(&mut self.module, "test", 1, 1, &word.to_le_bytes())
    }

    fn order(&mut self, first: Stream, then: Stream) {
        self.emulator.wait(then, self.emulator.record(first));
    }
}

#[test]
fn a_kernel_must_wait_for_an_upload_of_what_it_touches() {
    let mut machine = Machine::new();
    let Machine { buffer, pinned, .. } = machine;
    let too_early = machine.emulator.record(Stream::Copies);
    machine.emulator.upload(buffer, pinned, 64).unwrap();
    machine.increment(buffer + 64).unwrap();
    machine.emulator.wait(Stream::Kernels, too_early);
    let error = machine.increment(buffer + 60).unwrap_err().to_string();
    assert!(error.contains("kernel `test` does not wait for an upload"), "{error}");
    assert_eq!(kind_of(machine.emulator.read(buffer, &mut [0])), FaultKind::Unfinished);
    machine.order(Stream::Copies, Stream::Kernels);
    machine.increment(buffer + 60).unwrap();
}

#[test]
fn a_download_must_wait_for_the_kernel_and_the_host_for_the_download() {
    let mut machine = Machine::new();
    let Machine { buffer, pinned, .. } = machine;
    machine.increment(buffer).unwrap();
    assert_eq!(kind_of(machine.emulator.download(pinned, buffer, 4)), FaultKind::Unfinished);
    machine.order(Stream::Kernels, Stream::Copies);
    let emulator = &mut machine.emulator;
    emulator.download(pinned, buffer, 4).unwrap();
    emulator.synchronize(emulator.record(Stream::Kernels));
    assert_eq!(kind_of(emulator.pinned(pinned, 4).map(drop)), FaultKind::Unfinished);
    emulator.synchronize(emulator.record(Stream::Copies));
    assert_eq!(emulator.pinned(pinned, 4).unwrap(), [1, 0, 0, 0]);
}

#[test]
fn the_host_must_not_refill_or_free_what_an_upload_reads() {
    let Machine { mut emulator, buffer, pinned, .. } = Machine::new();
    emulator.upload(buffer, pinned, 32).unwrap();
    emulator.pinned(pinned + 32, 32).unwrap();
    assert_eq!(kind_of(emulator.pinned(pinned + 31, 1).map(drop)), FaultKind::Unfinished);
    assert_eq!(kind_of(emulator.free_pinned(pinned)), FaultKind::Unfinished);
    emulator.synchronize(emulator.record(Stream::Copies));
    emulator.free_pinned(pinned).unwrap();
    assert_eq!(kind_of(emulator.upload(buffer, pinned, 32)), FaultKind::OutOfBounds);
}

#[test]
fn a_new_block_must_wait_for_the_work_on_the_one_that_lay_there() {
    let mut machine = Machine::new();
    let Machine { buffer: arena, pinned, .. } = machine;
    let old = machine.emulator.carve(arena, 32, 64).unwrap();
    machine.emulator.fill(old, 0, 64).unwrap();
    machine.emulator.free(old).unwrap();
    let new = machine.emulator.carve(arena, 64, 64).unwrap();
    assert_eq!(kind_of(machine.emulator.upload(new, pinned, 64)), FaultKind::Unfinished);
    machine.order(Stream::Kernels, Stream::Copies);
    machine.emulator.upload(new, pinned, 64).unwrap();
}

#[test]
fn waits_copies_and_allocations_are_counted() {
    let Machine { mut emulator, buffer, pinned, .. } = Machine::new();
    let before = emulator.counters();
    assert_eq!((before.allocations, before.round_trips), (2, 1));
    emulator.write(buffer, &[1; 3]).unwrap();
    emulator.read(buffer, &mut [0; 5]).unwrap();
    emulator.upload(buffer, pinned, 7).unwrap();
    emulator.download(pinned, buffer, 11).unwrap();
    emulator.synchronize(emulator.record_all());
    let cost = emulator.counters() - before;
    assert_eq!((cost.host_transfers, cost.round_trips, cost.transferred_bytes), (4, 3, 26));
}

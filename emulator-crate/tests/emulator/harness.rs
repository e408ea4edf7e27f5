//! Wraps a few lines of PTX into a kernel and runs it.

use cellgraph_emulator::{Counters, Emulator, Error, Fault, FaultKind, Options, Result};

/// The words in the buffer that a test kernel gets.
pub const WORDS: usize = 2048;

/// A kernel `test` around `body`, where `%t` is the thread, `%b` the block, `%out` the buffer,
/// `%mine` the thread's word in it and `%cell` its word of the shared `tile`.
pub fn kernel(declarations: &str, body: &str) -> String {
    format!(
        ".version 7.0
        .target sm_75
        .address_size 64
        .shared .align 16 .b8 tile[4096];
        {declarations}
        .visible .entry test(.param .u64 buffer) {{
            .reg .pred %p<4>;
            .reg .b16 %h<4>;
            .reg .b32 %r<8>, %t, %b;
            .reg .b64 %d<8>, %out, %mine, %cell;
            ld.param.u64 %out, [buffer];
            mov.u32 %t, %tid.x;
            mov.u32 %b, %ctaid.x;
            mad.wide.u32 %mine, %t, 4, %out;
            mad.wide.u32 %cell, %t, 4, tile;
            {body}
            ret;
        }}"
    )
}

pub struct Outcome {
    pub words: Vec<u32>,
    pub counters: Counters,
}

/// Runs the kernel `test` of a module on a buffer of zeros.
pub fn run_module(ptx: &str, grid: u32, block: u32, seed: u64) -> Result<Outcome> {
    let mut emulator = Emulator::new(Options { seed, ..Options::default() });
    let mut module = emulator.load(ptx)?;
    let mut bytes = vec![0; 4 * WORDS];
    let buffer = emulator.allocate(bytes.len())?;
    emulator.write(buffer, &bytes)?;
    emulator.launch(&mut module, "test", grid, block, &buffer.to_le_bytes())?;
    emulator.read(buffer, &mut bytes)?;
    let words = bytes.as_chunks().0.iter().copied().map(u32::from_le_bytes).collect();
    Ok(Outcome { words, counters: emulator.counters_by_kernel()["test"] })
}

#[track_caller]
pub fn run(body: &str, grid: u32, block: u32) -> Outcome {
    run_module(&kernel("", body), grid, block, 0).unwrap()
}

/// The value that `body` leaves in `%r0` of each thread.
#[track_caller]
pub fn per_thread(body: &str, block: u32) -> Vec<u32> {
    let words = run(&format!("{body}\nst.global.u32 [%mine], %r0;"), 1, block).words;
    words[..block as usize].to_vec()
}

/// The fault in a result, which must be of this kind and on a line marked `// fault`.
#[track_caller]
pub fn expect_fault<T>(result: Result<T>, ptx: &str, kind: FaultKind) -> Fault {
    let fault = match result {
        Err(Error::Fault(fault)) => *fault,
        Err(other) => panic!("not a fault: {other}"),
        Ok(_) => panic!("no fault in {ptx}"),
    };
    assert_eq!((fault.kind, fault.kernel.as_str()), (kind, "test"), "{fault}");
    let line = ptx.lines().nth(fault.line as usize - 1).unwrap();
    assert!(line.contains("// fault"), "{fault}: {line}");
    fault
}

/// Checks that `body` has the fault whatever the order of its blocks and warps.
#[track_caller]
pub fn fault_of(body: &str, grid: u32, block: u32, kind: FaultKind) -> Fault {
    let ptx = kernel("", body);
    for seed in 1..8 {
        expect_fault(run_module(&ptx, grid, block, seed), &ptx, kind);
    }
    expect_fault(run_module(&ptx, grid, block, 0), &ptx, kind)
}

//! Runs PTX on the CPU, reports its faults and counts its work.
//!
//! `syntax` parses a module, `decode` turns each kernel into a `program` of warp-wide operations,
//! and `run` executes that against `memory`, which checks every access. `streams` checks the
//! order of the host's calls.
//!
//! ```
//! use cellgraph_emulator::{Emulator, Options};
//!
//! let ptx = "
//!     .visible .entry answer(.param .u64 out) {
//!         .reg .b64 %rd<2>;
//!         ld.param.u64 %rd1, [out];
//!         st.global.u8 [%rd1], 42;
//!         ret;
//!     }";
//! let mut emulator = Emulator::new(Options::default());
//! let mut module = emulator.load(ptx)?;
//! let out = emulator.allocate(1)?;
//! emulator.launch(&mut module, "answer", 1, 1, &out.to_le_bytes())?;
//! let mut answer = [0];
//! emulator.read(out, &mut answer)?;
//! assert_eq!(answer, [42]);
//! # Ok::<(), cellgraph_emulator::Error>(())
//! ```

mod counters;
mod decode;
mod emulator;
mod error;
mod lanes;
mod memory;
mod module;
mod program;
mod run;
mod streams;
mod syntax;

pub use counters::Counters;
pub use emulator::{Emulator, Options};
pub use error::{Error, Fault, FaultKind, Result};
pub use module::Module;
pub use streams::{Event, Stream};

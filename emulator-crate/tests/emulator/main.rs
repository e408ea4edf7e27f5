//! The emulator, tested on small kernels written in PTX.

mod arenas;
mod control;
mod counters;
mod faults;
mod harness;
mod host;
mod instructions;
mod races;
mod refusals;
mod streams;
mod warps;

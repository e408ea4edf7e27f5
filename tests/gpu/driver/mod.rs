//! The devices: the emulator on the shipped PTX, and the code that calls the NVIDIA driver.
//!
//! The ignored tests need `cuda.h` and the driver's stand-in. `scripts/check-cuda` runs them.

mod check;
#[cfg(feature = "cuda")]
mod failures;
mod header;
mod interface;
#[cfg(feature = "cuda")]
mod loading;
#[cfg(feature = "cuda")]
mod results;
mod stand_in;
mod survey;
#[cfg(not(feature = "cuda"))]
mod without_cuda;

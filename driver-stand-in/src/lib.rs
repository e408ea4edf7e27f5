//! The emulator behind libcuda's C interface, so that tests can run the code that calls the driver.
//!
//! It has the calls that `cellgraph` makes, and is as strict as a driver: it wants a current
//! context, refuses empty grids and allocations, and reports a kernel's fault only at later calls.
//! Misuse that a driver would pass over is printed after `stand-in:` on standard error.
//!
//! | variable | meaning | default |
//! |---|---|---|
//! | `STAND_IN_GPUS` | the compute capability of each GPU, as in `61,75` | `75` |
//! | `STAND_IN_MEMORY` | the bytes of device memory | the emulator's |
//! | `STAND_IN_FAIL` | `cuMemAlloc=2@5`: calls whose name starts so give code 2, from the 5th on | none |
//! | `STAND_IN_SKIP` | a kernel whose launches write nothing, as if it were miscompiled | none |

mod api;
mod driver;
mod settings;
mod status;

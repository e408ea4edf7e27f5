//! What this build can run on, and why not the rest.

use serde::Serialize;

use super::{Device, Emulated, cuda};
use crate::backend;

/// A device, and whether this build can run on it.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Availability {
    /// The value of `--device`.
    pub device: String,
    /// Whether it has accepted the kernels.
    pub usable: bool,
    /// What the device is, or why it cannot be used.
    pub detail: String,
}

impl Availability {
    pub(super) fn new(device: backend::Device, state: Result<String, String>) -> Self {
        let usable = state.is_ok();
        Self { device: device.to_string(), usable, detail: state.unwrap_or_else(|cause| cause) }
    }
}

/// The CPU, each GPU and the emulator. A device is usable only if it has accepted `ptx`.
pub fn survey(ptx: &str) -> Vec<Availability> {
    let threads = rayon::current_num_threads();
    let plural = if threads == 1 { "" } else { "s" };
    let cpu = format!(
        "{threads} thread{plural}, {} code",
        cellgraph_base::simd::Simd::best().level().name()
    );
    let emulator = Emulated::within_host_memory(ptx)
        .and_then(|emulated| emulated.check_kernels().map(|()| emulated.describe()))
        .map_err(|error| error.to_string());
    let mut devices = vec![Availability::new(backend::Device::Cpu, Ok(cpu))];
    devices.extend(cuda::survey(ptx));
    devices.push(Availability::new(backend::Device::Emulator, emulator));
    devices
}

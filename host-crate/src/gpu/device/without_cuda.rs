//! What stands for the `cuda` module in a build without that feature.

use std::sync::Arc;

use super::{Availability, Device, library};
use crate::{Error, Result, backend, progress};

pub fn open(_ptx: &str) -> Result<Arc<dyn Device>> {
    Err(Error::Device(explanation(has_driver())))
}

pub fn open_if_present(_ptx: &str) -> Option<Arc<dyn Device>> {
    if has_driver() {
        progress::warn(format!("{}. Using the CPU (--device cpu hides this)", explanation(true)));
    }
    None
}

pub fn survey(_ptx: &str) -> Vec<Availability> {
    vec![Availability::new(backend::Device::Cuda, Err(explanation(has_driver())))]
}

fn explanation(has_driver: bool) -> String {
    let message = if has_driver {
        "an NVIDIA driver is installed, but this build cannot use it: build with `--features cuda`"
    } else {
        "this build lacks `--features cuda`, and no NVIDIA driver is installed"
    };
    message.to_owned()
}

fn has_driver() -> bool {
    library::driver().is_some()
}

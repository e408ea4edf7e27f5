//! What stands for the `cuda` module in a build without that feature.

use std::sync::Arc;

use super::{Availability, Device};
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

/// Asks the loader, so that the answer is what a build with the feature would find.
#[cfg(unix)]
fn has_driver() -> bool {
    // SAFETY: the name is a C string, and nothing in the library is called. It stays loaded, since
    // a driver need not survive being unloaded.
    !unsafe { libc::dlopen(c"libcuda.so.1".as_ptr(), libc::RTLD_LAZY) }.is_null()
}

#[cfg(not(unix))]
fn has_driver() -> bool {
    let system = std::env::var_os("SystemRoot").map(std::path::PathBuf::from);
    system.is_some_and(|system| system.join("System32/nvcuda.dll").exists())
}

//! Loads the NVIDIA driver at run time, so that one binary starts with and without it.

use std::sync::LazyLock;

use libloading::Library;

/// The driver's library, as the system's loader knows it.
pub const NAME: &str = if cfg!(windows) { "nvcuda.dll" } else { "libcuda.so.1" };

/// The driver, if one is installed. It stays loaded, since it need not survive being unloaded.
pub fn driver() -> Option<&'static Library> {
    // SAFETY: loading runs the driver's initialisers, as it would in a program linked to it.
    static DRIVER: LazyLock<Option<Library>> = LazyLock::new(|| unsafe { Library::new(NAME) }.ok());
    DRIVER.as_ref()
}

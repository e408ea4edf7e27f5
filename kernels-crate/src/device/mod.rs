//! All that is specific to rustc's NVPTX back end, under cuda_std's names.
//!
//! The crate also compiles for the host, which needs the parameter structs and the shared
//! arithmetic. There every device operation panics.

pub mod atomic;
pub mod float;
mod kernel;
mod memory;
pub mod thread;
pub mod warp;

pub use kernel::{Argument, Kernel};
pub(crate) use kernel::{argument, kernel};
pub(crate) use memory::shared;
pub use memory::{Element, Global, GlobalMut, Shared};

/// An `unsafe` device operation and the names it uses. On the host it panics.
macro_rules! on_device {
    ($($used:ident),* => $operation:expr) => {{
        #[cfg(target_arch = "nvptx64")]
        // SAFETY: device code cannot reach host memory, so a wrong address cannot break the
        // host's guarantees. The emulator checks every address and barrier of every kernel.
        unsafe { $operation }
        #[cfg(not(target_arch = "nvptx64"))]
        {
            $(let _ = $used;)*
            $crate::device::not_on_the_host()
        }
    }};
}
pub(crate) use on_device;

#[cfg(not(target_arch = "nvptx64"))]
pub(crate) fn not_on_the_host<T>() -> T {
    unreachable!("device code was called on the host")
}

/// A panic traps where it happens (`-Cpanic=immediate-abort`); the language still wants a handler.
#[cfg(target_arch = "nvptx64")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    on_device!(=> core::arch::nvptx::trap())
}

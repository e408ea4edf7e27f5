//! All calls to the operating system that `std` lacks. No other module knows which system it is on.
//!
//! `unix.rs` and `windows.rs` give the same functions. `linux.rs` gives what makes the work faster
//! or safer there, and `portable.rs` does without it.

#[cfg_attr(target_os = "linux", path = "linux.rs")]
#[cfg_attr(not(target_os = "linux"), path = "portable.rs")]
mod extras;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
mod family;

pub use extras::*;
pub use family::*;

pub const HUGE_PAGE: usize = 2 << 20;

/// Equal for all the names of one file: its device, and its number there.
pub type FileId = [u64; 2];

/// What `ulimit` may bound.
#[derive(Clone, Copy, Debug)]
pub enum Resource {
    AddressSpace,
    Data,
}

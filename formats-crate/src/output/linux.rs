//! What Linux offers to make output files safer and faster.

use std::ffi::CString;
use std::fs::{self, File, OpenOptions};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use memmap2::{Advice, MmapOptions};

fn descriptor_path(file: &File) -> String {
    format!("/proc/self/fd/{}", file.as_raw_fd())
}

pub fn open_nameless(folder: &Path) -> Option<File> {
    let file = OpenOptions::new()
        .read(true)
        .write(true)
        .custom_flags(libc::O_TMPFILE)
        .open(folder)
        .ok()?;
    // Without /proc the file could never get a name.
    fs::metadata(descriptor_path(&file)).is_ok().then_some(file)
}

pub fn link(file: &File, name: &Path) -> io::Result<()> {
    let from = CString::new(descriptor_path(file))?;
    let to = CString::new(name.as_os_str().as_bytes())?;
    let here = libc::AT_FDCWD;
    // SAFETY: both paths are NUL-terminated and outlive the call.
    let status =
        unsafe { libc::linkat(here, from.as_ptr(), here, to.as_ptr(), libc::AT_SYMLINK_FOLLOW) };
    if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// Whether the disk now has room set aside for this part of the file.
pub fn allocate(file: &File, start: u64, bytes: u64) -> bool {
    // SAFETY: the descriptor is open, and the call touches no memory.
    unsafe { libc::fallocate(file.as_raw_fd(), 0, start as libc::off_t, bytes as libc::off_t) == 0 }
}

/// Copies `bytes` into an allocated part of the file without the lock that writing takes. False if
/// it could not be done.
pub fn copy_through_map(file: &File, start: u64, bytes: &[u8]) -> bool {
    // SAFETY: the file has no name, so nobody else can reach it, and no two threads map one part.
    let Ok(mut map) = (unsafe { MmapOptions::new().offset(start).len(bytes.len()).map_mut(file) })
    else {
        return false;
    };
    map.advise(Advice::HugePage).ok();
    // This reports a full disk as an error, where touching the pages would raise SIGBUS.
    map.advise(Advice::PopulateWrite).map(|()| map.copy_from_slice(bytes)).is_ok()
}

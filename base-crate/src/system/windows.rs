//! The functions of `unix.rs`, which says what each is for, on Windows.

use std::fs::{File, OpenOptions};
use std::io;
use std::os::windows::fs::{FileExt, OpenOptionsExt};
use std::os::windows::io::{AsHandle, AsRawHandle};
use std::path::Path;
use std::sync::OnceLock;

use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, FILE_FLAG_BACKUP_SEMANTICS, GetFileInformationByHandle, WriteFile,
};
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;
use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, TerminateProcess};
use windows_sys::core::BOOL;

use super::{FileId, Resource};

pub const NULL_DEVICE: &str = "NUL";
/// Consoles and pipes have no numbers, and so count as one file.
const STREAM: FileId = [u64::MAX; 2];

pub fn duplicate(stream: impl AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

pub fn id_of_file(file: &File) -> io::Result<FileId> {
    let mut about = BY_HANDLE_FILE_INFORMATION::default();
    // SAFETY: the handle is open, and the call only fills `about`.
    if unsafe { GetFileInformationByHandle(file.as_raw_handle(), &mut about) } == 0 {
        return Ok(STREAM);
    }
    let number = u64::from(about.nFileIndexHigh) << 32 | u64::from(about.nFileIndexLow);
    Ok([about.dwVolumeSerialNumber.into(), number])
}

pub fn id_of_path(path: &Path) -> io::Result<FileId> {
    // No access is asked for, and the flag lets a folder be opened.
    let mut options = OpenOptions::new();
    id_of_file(&options.access_mode(0).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path)?)
}

pub fn is_descriptor(path: &Path) -> bool {
    path.as_os_str().as_encoded_bytes().starts_with(br"\\.\")
}

pub fn write_at(file: &File, mut bytes: &[u8], mut offset: u64) -> io::Result<()> {
    while !bytes.is_empty() {
        match file.seek_write(bytes, offset)? {
            0 => return Err(io::ErrorKind::WriteZero.into()),
            written => (bytes, offset) = (&bytes[written..], offset + written as u64),
        }
    }
    Ok(())
}

pub fn write_last_words(text: &[u8]) {
    let (handle, mut written) = (io::stderr().as_raw_handle(), 0);
    // SAFETY: the pointer and the length are those of `text`, and a closed handle fails the call.
    unsafe {
        WriteFile(handle, text.as_ptr(), text.len() as u32, &mut written, std::ptr::null_mut())
    };
}

pub fn exit_now(status: u8) -> ! {
    // SAFETY: a process may always end itself.
    unsafe { TerminateProcess(GetCurrentProcess(), status.into()) };
    std::process::abort()
}

/// Windows has no `ulimit`.
pub fn limit_on(_resource: Resource) -> Option<u64> {
    None
}

pub fn limit_data(_bytes: u64) {}

/// Windows grants no more than memory and the page file can hold together.
pub fn machine_memory() -> Option<[u64; 2]> {
    let length = size_of::<MEMORYSTATUSEX>() as u32;
    let mut status = MEMORYSTATUSEX { dwLength: length, ..Default::default() };
    // SAFETY: the call only fills `status`, whose length it is told.
    let is_known = unsafe { GlobalMemoryStatusEx(&mut status) } != 0;
    is_known.then_some([status.ullTotalPageFile, status.ullAvailPageFile])
}

/// A write past a quota is an error already.
pub fn report_large_files() {}

pub fn on_termination(action: fn()) {
    static ACTION: OnceLock<fn()> = OnceLock::new();
    extern "system" fn handle(_event: u32) -> BOOL {
        ACTION.get().inspect(|action| action());
        // Passes the event on to the handler that ends the process.
        0
    }
    ACTION.get_or_init(|| action);
    // SAFETY: `handle` has the signature of a handler, and runs on a thread of its own.
    unsafe { SetConsoleCtrlHandler(Some(handle), 1) };
}

/// Windows lets nobody shorten a file while it is mapped.
pub fn on_lost_page(_action: fn(usize)) {}

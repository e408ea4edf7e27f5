//! Files, signals and limits on Unix.

use std::ffi::{c_int, c_void};
use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::Path;
use std::sync::OnceLock;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::{FileId, Resource};

pub const NULL_DEVICE: &str = "/dev/null";

/// A standard stream as a file of its own.
pub fn duplicate(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

pub fn id_of_file(file: &File) -> io::Result<FileId> {
    file.metadata().map(id)
}

/// This opens nothing, since opening a FIFO waits for its other end.
pub fn id_of_path(path: &Path) -> io::Result<FileId> {
    fs::metadata(path).map(id)
}

fn id(metadata: Metadata) -> FileId {
    [metadata.dev(), metadata.ino()]
}

/// Whether the path stands for a file that the process has open, and so cannot be replaced.
pub fn is_descriptor(path: &Path) -> bool {
    ["/dev/stderr", "/dev/fd", "/proc"].iter().any(|folder| path.starts_with(folder))
}

/// Several threads may write to one file like this.
pub fn write_at(file: &File, bytes: &[u8], offset: u64) -> io::Result<()> {
    file.write_all_at(bytes, offset)
}

/// Writes to standard error with no lock and no allocation.
pub fn write_last_words(text: &[u8]) {
    // SAFETY: the pointer and the length are those of `text`.
    unsafe { libc::write(libc::STDERR_FILENO, text.as_ptr().cast(), text.len()) };
}

/// Ends the process without running anything more of it.
pub fn exit_now(status: u8) -> ! {
    // SAFETY: the call has no conditions.
    unsafe { libc::_exit(status.into()) }
}

/// In bytes, if there is a limit.
pub fn limit_on(resource: Resource) -> Option<u64> {
    let resource = match resource {
        Resource::AddressSpace => libc::RLIMIT_AS,
        Resource::Data => libc::RLIMIT_DATA,
    };
    let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
    // SAFETY: the call only fills `limit`.
    unsafe { libc::getrlimit(resource, &mut limit) };
    Some(limit.rlim_cur).filter(|&size| size != libc::RLIM_INFINITY)
}

/// Lowers the limit on data, as `ulimit -d` does.
pub fn limit_data(bytes: u64) {
    let limit = libc::rlimit { rlim_cur: bytes, rlim_max: bytes };
    // SAFETY: the call only reads `limit`.
    unsafe { libc::setrlimit(libc::RLIMIT_DATA, &limit) };
}

/// The machine's memory and how much of it is free, where a call tells. Linux has a file for that.
pub fn machine_memory() -> Option<[u64; 2]> {
    None
}

/// Makes a limit on the size of files an error of the write, and not a signal.
pub fn report_large_files() {
    // SAFETY: ignoring a signal installs no handler.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

/// Calls `action` on a thread of its own before Ctrl-C, a hang-up or SIGTERM ends the process.
pub fn on_termination(action: fn()) {
    let fatal = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|&signal| !is_ignored(signal));
    let (ready, wait) = std::sync::mpsc::channel::<()>();
    let watch = move || {
        let signals = signal_hook::iterator::Signals::new(fatal);
        drop(ready);
        if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
            action();
            signal_hook::low_level::emulate_default_handler(signal).ok();
        }
    };
    // Without the thread the signals keep their usual effect.
    if std::thread::Builder::new().name("signals".into()).spawn(watch).is_ok() {
        wait.recv().ok();
    }
}

/// `nohup` and background jobs start a program with signals ignored, and they must stay so.
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with a null new action the call only fills it.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Calls `action` with the address when a thread reads a mapped page that its file has lost. If
/// that returns, the fault takes its usual course.
pub fn on_lost_page(action: fn(usize)) {
    struct Handler {
        action: fn(usize),
        previous: libc::sigaction,
    }
    static HANDLER: OnceLock<Handler> = OnceLock::new();
    extern "C" fn handle(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
        let Some(handler) = HANDLER.get() else { return };
        // SAFETY: the system passes a valid `info`. It has an address if the system raised the signal.
        if let Some(address) = unsafe { ((*info).si_code > 0).then(|| (*info).si_addr().addr()) } {
            (handler.action)(address);
        }
        // SAFETY: this restores the action that there was, and hands the signal on to it.
        unsafe {
            libc::sigaction(signal, &handler.previous, std::ptr::null_mut());
            libc::raise(signal);
        }
    }
    HANDLER.get_or_init(|| {
        // SAFETY: all zeros is a valid `sigaction`, and `handle` has the signature that SA_SIGINFO
        // asks for.
        unsafe {
            let [mut own, mut previous]: [libc::sigaction; 2] = std::mem::zeroed();
            own.sa_sigaction = handle as *const () as libc::sighandler_t;
            own.sa_flags = libc::SA_SIGINFO;
            libc::sigaction(libc::SIGBUS, &own, &mut previous);
            Handler { action, previous }
        }
    });
}

//! A mapped input that another program cuts short ends the run with a message, and not with SIGBUS.

use std::fs::File;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::{Error, Result};

const CAUSE: &str = "the file was cut short while it was in use; run again once it is complete";
/// That of any other bad input.
const EXIT_STATUS: libc::c_int = 2;

struct Guard {
    clean_up: fn(),
    previous: libc::sigaction,
}

struct Watched {
    addresses: Range<usize>,
    file: File,
    name: String,
}

static GUARD: OnceLock<Guard> = OnceLock::new();
/// Every file that was mapped under the guard. A command maps one or two.
static WATCHED: Mutex<Vec<Watched>> = Mutex::new(Vec::new());

fn watched() -> MutexGuard<'static, Vec<Watched>> {
    WATCHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Installs the handler. It calls `clean_up` before it ends the process.
pub(crate) fn guard(clean_up: fn()) {
    GUARD.get_or_init(|| {
        // SAFETY: all zeros is a valid `sigaction`, and `on_fault` has the signature that
        // SA_SIGINFO asks for.
        unsafe {
            let [mut action, mut previous]: [libc::sigaction; 2] = std::mem::zeroed();
            action.sa_sigaction = on_fault as *const () as libc::sighandler_t;
            action.sa_flags = libc::SA_SIGINFO;
            libc::sigaction(libc::SIGBUS, &action, &mut previous);
            Guard { clean_up, previous }
        }
    });
}

pub(crate) fn watch(map: &[u8], file: File, name: String) {
    if GUARD.get().is_some() {
        let start = map.as_ptr().addr();
        watched().push(Watched { addresses: start..start + map.len(), file, name });
    }
}

/// A cut within the last page raises no signal: the lost bytes read as zeros.
pub(crate) fn check() -> Result<()> {
    let is_cut =
        |it: &&Watched| it.file.metadata().is_ok_and(|now| now.len() < it.addresses.len() as u64);
    watched().iter().find(is_cut).map_or(Ok(()), |it| Err(Error::input(CAUSE).in_file(&it.name)))
}

extern "C" fn on_fault(signal: libc::c_int, info: *mut libc::siginfo_t, _: *mut libc::c_void) {
    // SAFETY: the system passes a valid `info`. It has an address if the system raised the signal.
    let address = unsafe { ((*info).si_code > 0).then(|| (*info).si_addr().addr()) };
    let Some(guard) = GUARD.get() else { return };
    if let Some(address) = address {
        // The fault was this thread's own read of an input, and none is made under this lock.
        // Other threads that fault wait here, so the message comes once.
        let watched = watched();
        if let Some(input) = watched.iter().rfind(|it| it.addresses.contains(&address)) {
            for part in ["error: ", &input.name, ": ", CAUSE, "\n"] {
                // SAFETY: the pointer and the length are those of `part`.
                unsafe { libc::write(libc::STDERR_FILENO, part.as_ptr().cast(), part.len()) };
            }
            (guard.clean_up)();
            // SAFETY: this ends the process without running anything more of it.
            unsafe { libc::_exit(EXIT_STATUS) };
        }
    }
    // SAFETY: this restores the action that there was, and hands the signal on to it.
    unsafe {
        libc::sigaction(signal, &guard.previous, std::ptr::null_mut());
        libc::raise(signal);
    }
}

//! A mapped input that another program cuts short ends the run with a message, and not with SIGBUS.

use std::fs::File;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use crate::{Error, Result, system};

const CAUSE: &str = "the file was cut short while it was in use; run again once it is complete";
/// That of any other bad input.
const EXIT_STATUS: u8 = 2;

struct Watched {
    addresses: Range<usize>,
    file: File,
    name: String,
}

static CLEAN_UP: OnceLock<fn()> = OnceLock::new();
/// Every file that was mapped under the guard. A command maps one or two.
static WATCHED: Mutex<Vec<Watched>> = Mutex::new(Vec::new());

fn watched() -> MutexGuard<'static, Vec<Watched>> {
    WATCHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Installs the handler. It calls `clean_up` before it ends the process.
pub(crate) fn guard(clean_up: fn()) {
    CLEAN_UP.get_or_init(|| clean_up);
    system::on_lost_page(on_fault);
}

pub(crate) fn watch(map: &[u8], file: File, name: String) {
    if CLEAN_UP.get().is_some() {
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

fn on_fault(address: usize) {
    // The fault was this thread's own read of an input, and none is made under this lock.
    // Other threads that fault wait here, so the message comes once.
    let watched = watched();
    if let Some(input) = watched.iter().rfind(|it| it.addresses.contains(&address)) {
        for part in ["error: ", &input.name, ": ", CAUSE, "\n"] {
            system::write_last_words(part.as_bytes());
        }
        CLEAN_UP.get().inspect(|clean_up| clean_up());
        system::exit_now(EXIT_STATUS);
    }
}

//! A file that is written out of sight and then renamed over its target.
//!
//! On Linux it has no name until it is complete, so even a killed process leaves nothing behind.
//! Elsewhere, and on network file systems, it has a hidden name that a signal handler removes.

use std::fs::{self, File, OpenOptions, Permissions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use crate::system;

/// A multiple of the size of a huge page.
const PIECE_BYTES: usize = 2 << 20;

/// The hidden names of all staged files in this process.
static HIDDEN: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

pub(super) struct Staged {
    file: File,
    target: PathBuf,
    hidden: PathBuf,
    is_nameless: bool,
}

impl Staged {
    /// `permissions` are those of the file that this one replaces.
    pub fn new(target: PathBuf, permissions: Option<Permissions>) -> io::Result<Self> {
        let nameless = target.parent().and_then(system::open_nameless);
        let staged = Self::with_file(target, nameless)?;
        if let Some(permissions) = permissions {
            // Some file systems have no permissions to set.
            staged.file.set_permissions(permissions).ok();
        }
        Ok(staged)
    }

    fn with_file(target: PathBuf, nameless: Option<File>) -> io::Result<Self> {
        let hidden = unused_name_beside(&target);
        let mut names = hold_signals();
        let is_nameless = nameless.is_some();
        let file = match nameless {
            Some(file) => file,
            None => OpenOptions::new().read(true).write(true).create_new(true).open(&hidden)?,
        };
        names.push(hidden.clone());
        Ok(Self { file, target, hidden, is_nameless })
    }

    pub fn writer(&self) -> impl Write + Send {
        Appender { file: &self.file, end: 0 }
    }

    /// Writes a whole file on all threads. The system lets only one of them write at a time, so the
    /// others copy through mappings, which costs more but needs no lock.
    pub fn fill(&self, header: &[u8], body: &[u8]) -> io::Result<()> {
        let can_map =
            system::allocate(&self.file, 0, (header.len() + body.len()) as u64) && self.is_nameless;
        let (first, rest) = body.split_at(body.len().min(PIECE_BYTES - header.len() % PIECE_BYTES));
        system::write_at(&self.file, header, 0)?;
        system::write_at(&self.file, first, header.len() as u64)?;
        let writing = Mutex::new(());
        // Pieces are handed out one by one, since the two ways differ in speed.
        rest.chunks(PIECE_BYTES).enumerate().par_bridge().try_for_each(|(index, piece)| {
            let start = (header.len() + first.len() + index * PIECE_BYTES) as u64;
            let turn = writing.try_lock();
            if turn.is_err() && can_map && system::copy_through_map(&self.file, start, piece) {
                return Ok(());
            }
            system::write_at(&self.file, piece, start)
        })
    }

    /// Does all that can still fail for lack of room.
    pub fn finish(&self, is_precious: bool) -> io::Result<()> {
        if self.needs_sync(is_precious) {
            self.file.sync_data()?;
        }
        if self.is_nameless {
            let _no_signals = hold_signals();
            system::link(&self.file, &self.hidden)?;
        }
        Ok(())
    }

    /// A network file system reports a full disk only on a sync. And without one, a power cut soon
    /// after the rename can leave neither the old file nor the new.
    fn needs_sync(&self, is_precious: bool) -> bool {
        !self.is_nameless || is_precious && self.target.exists()
    }

    pub fn publish(&self) -> io::Result<()> {
        fs::rename(&self.hidden, &self.target)
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        let mut names = hold_signals();
        // The name is gone if the file was published, and absent if it was never finished.
        fs::remove_file(&self.hidden).ok();
        names.retain(|name| *name != self.hidden);
    }
}

fn unused_name_beside(target: &Path) -> PathBuf {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    loop {
        let count = COUNT.fetch_add(1, Ordering::Relaxed);
        let name = target.with_file_name(format!(".cellgraph-{}-{count}.part", std::process::id()));
        if name.symlink_metadata().is_err() {
            return name;
        }
    }
}

struct Appender<'a> {
    file: &'a File,
    end: u64,
}

impl Write for Appender<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // With its blocks allocated first, ext4 writes several times as fast, and does not flush
        // the file when it is renamed over an old one.
        system::allocate(self.file, self.end, bytes.len() as u64);
        self.file.write_all(bytes)?;
        self.end += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// While the guard lives, a signal does not end the process.
pub(super) fn hold_signals() -> MutexGuard<'static, Vec<PathBuf>> {
    HIDDEN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes all unfinished outputs, and lets none be published after. For a process about to end.
pub fn discard_unfinished() {
    // The lock is held only for moments, unless this very thread failed while it held it.
    for _ in 0..1000 {
        if let Ok(names) = HIDDEN.try_lock() {
            return discard(names);
        }
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
}

/// Keeps the lock for good.
fn discard(names: MutexGuard<'_, Vec<PathBuf>>) {
    names.iter().for_each(|name| drop(fs::remove_file(name)));
    std::mem::forget(names);
}

/// Makes Ctrl-C, a hang-up and SIGTERM remove unfinished outputs before they end the process, and
/// turns a limit on file sizes, or a mapped input that is cut short, into an error with a message.
/// For programs to call once, not libraries.
pub fn clean_up_on_signals() {
    system::report_large_files();
    crate::mapped::guard(discard_unfinished);
    system::on_termination(|| discard(hold_signals()));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_precious_file_is_synced_before_it_replaces_another() {
        let folder = tempfile::tempdir().unwrap();
        let staged = Staged::new(folder.path().join("graph.npz"), None).unwrap();
        let always = !staged.is_nameless;
        assert_eq!(staged.needs_sync(true), always);
        fs::write(&staged.target, "old").unwrap();
        assert_eq!([staged.needs_sync(true), staged.needs_sync(false)], [true, always]);
    }

    #[test]
    fn a_file_with_a_hidden_name_is_published_or_removed() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out");
        let files = || fs::read_dir(folder.path()).unwrap().count();
        for publish in [false, true] {
            let staged = Staged::with_file(target.clone(), None).unwrap();
            staged.writer().write_all(b"new").unwrap();
            assert!(files() == 1 && !target.exists());
            if publish {
                staged.finish(false).and_then(|()| staged.publish()).unwrap();
            }
            drop(staged);
            assert_eq!(files(), usize::from(publish));
        }
        assert_eq!(fs::read(target).unwrap(), b"new");
    }
}

//! A file that is written under a hidden name, and then renamed over its target.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use tempfile::TempPath;

use crate::system;

/// A multiple of the size of a huge page.
const PIECE_BYTES: usize = 2 << 20;
/// Waiting for the disk would take longer than working out a larger file again.
const ALWAYS_SYNCED_BYTES: u64 = 4 << 20;

/// The hidden names of all staged files in this process, for a signal to remove.
static HIDDEN: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

pub(super) struct Staged {
    file: File,
    hidden: TempPath,
    _listing: Listing,
    length: u64,
    /// Whether the disk has set room aside for all that was written.
    has_room: bool,
}

struct Listing(PathBuf);

impl Staged {
    /// It gets the permissions of the file that it is to replace.
    pub fn new(target: &Path) -> io::Result<Self> {
        let create =
            |name: &Path| OpenOptions::new().read(true).write(true).create_new(true).open(name);
        let (mut names, folder) = (hold_signals(), target.parent().unwrap_or(target));
        let (file, hidden) = tempfile::Builder::new()
            .prefix(".cellgraph-")
            .suffix(".part")
            .make_in(folder, create)?
            .into_parts();
        names.push(hidden.to_path_buf());
        // Some file systems have no permissions to set.
        fs::metadata(target).and_then(|old| file.set_permissions(old.permissions())).ok();
        Ok(Self {
            file,
            _listing: Listing(hidden.to_path_buf()),
            hidden,
            length: 0,
            has_room: true,
        })
    }

    /// With its blocks allocated first, ext4 writes several times as fast.
    fn grow(&mut self, bytes: usize) {
        self.has_room &= bytes == 0 || system::allocate(&self.file, self.length, bytes as u64);
        self.length += bytes as u64;
    }

    /// Writes a whole file on all threads. The system lets only one of them write at a time, so the
    /// others copy through mappings, which costs more but needs no lock.
    pub fn fill(&mut self, header: &[u8], body: &[u8]) -> io::Result<()> {
        self.grow(header.len() + body.len());
        let (first, rest) = body.split_at(body.len().min(PIECE_BYTES - header.len() % PIECE_BYTES));
        system::write_at(&self.file, header, 0)?;
        system::write_at(&self.file, first, header.len() as u64)?;
        let writing = Mutex::new(());
        // Pieces are handed out one by one, since the two ways differ in speed.
        rest.chunks(PIECE_BYTES).enumerate().par_bridge().try_for_each(|(index, piece)| {
            let start = (header.len() + first.len() + index * PIECE_BYTES) as u64;
            let turn = writing.try_lock();
            if turn.is_err() && self.has_room && system::copy_through_map(&self.file, start, piece)
            {
                return Ok(());
            }
            system::write_at(&self.file, piece, start)
        })
    }

    /// Does all that can still fail for lack of room.
    pub fn finish(&self, target: &Path, is_precious: bool) -> io::Result<()> {
        if self.needs_sync(target, is_precious) { self.file.sync_data() } else { Ok(()) }
    }

    /// A network file system may report a full disk only on a sync. And without one, a power cut
    /// soon after the rename can leave neither the old file nor the new.
    fn needs_sync(&self, target: &Path, is_precious: bool) -> bool {
        !self.has_room || target.exists() && (is_precious || self.length <= ALWAYS_SYNCED_BYTES)
    }

    /// Moves the files into place, with no signal between them. An error comes with its index.
    pub fn publish(files: Vec<(Self, &Path)>) -> Result<(), (usize, io::Error)> {
        let (names, _listings): (Vec<_>, Vec<_>) =
            files.into_iter().map(|(it, target)| ((it.hidden, target), it._listing)).unzip();
        let _no_signals = hold_signals();
        names.into_iter().enumerate().try_for_each(|(index, (hidden, target))| {
            hidden.persist(target).map_err(|failure| (index, failure.error))
        })
    }
}

impl Write for Staged {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.grow(bytes.len());
        self.file.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Listing {
    fn drop(&mut self) {
        hold_signals().retain(|name| *name != self.0);
    }
}

/// While the guard lives, a signal does not end the process.
fn hold_signals() -> MutexGuard<'static, Vec<PathBuf>> {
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
    fn a_small_or_precious_file_is_synced_before_it_replaces_another() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("out");
        fs::write(&target, "old").unwrap();
        let mut staged = Staged::new(&target).unwrap();
        assert!(staged.needs_sync(&target, false));
        staged.length = ALWAYS_SYNCED_BYTES + 1;
        assert_eq!([true, false].map(|it| staged.needs_sync(&target, it)), [true, false]);
    }
}

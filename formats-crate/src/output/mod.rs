//! Output files that appear whole or not at all.
//!
//! A command reserves its outputs before it works, writes them, and commits them together.

mod staged;

use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::source::is_standard_stream;
use super::{extension, listed};
use crate::system::{self, FileId, NULL_DEVICE};
use crate::{Error, Result};
use staged::Staged;
pub use staged::{clean_up_on_signals, discard_unfinished};

const BUFFER_BYTES: usize = 1 << 18;
/// As many as Linux follows.
const MAX_LINKS: usize = 40;

/// The outputs of one command. Dropping it without [`Outputs::commit`] leaves no trace of them.
#[derive(Default)]
pub struct Outputs {
    inputs: Vec<(PathBuf, Identity)>,
    reserved: Vec<Arc<Slot>>,
}

/// One reserved output, to be written once.
pub struct Output(Arc<Slot>);

struct Slot {
    path: PathBuf,
    extension: String,
    identity: Identity,
    destination: Destination,
    /// A file that has been written whole.
    staged: Mutex<Option<Staged>>,
}

enum Destination {
    /// Where its path leads.
    File(PathBuf),
    /// A pipe or a device, which cannot be replaced and so is written directly.
    Stream,
    StandardOutput,
}

/// Equal for all the names of one file.
#[derive(PartialEq)]
enum Identity {
    Existing(FileId),
    New(PathBuf),
}

impl Outputs {
    /// Names an input of the command, which no output may replace.
    pub fn protect(&mut self, input: &Path) -> Result<()> {
        let found = if is_standard_stream(input) {
            system::duplicate(io::stdin())
                .and_then(|file| Ok((file.metadata()?, system::id_of_file(&file)?)))
        } else {
            fs::metadata(input).and_then(|metadata| Ok((metadata, system::id_of_path(input)?)))
        };
        // A missing input is for its reader to report, and a terminal may be read and written.
        if let Some((_, id)) = found.ok().filter(|(metadata, _)| metadata.is_file()) {
            self.inputs.push((input.to_owned(), Identity::Existing(id)));
        }
        self.reserved.iter().try_for_each(|slot| self.spare_inputs(&slot.path, &slot.identity))
    }

    /// Checks that `path` can be written and has one of `extensions` (any, if there are none).
    /// A pipe or device without an extension gets the first of them.
    pub fn reserve(&mut self, path: &Path, extensions: &[&str]) -> Result<Output> {
        let (identity, destination) = locate(path).map_err(|error| unusable(path, error))?;
        self.spare_inputs(path, &identity)?;
        if let Destination::File(target) = &destination {
            // A trial, which goes again at once: a process that is killed at its work leaves nothing.
            Staged::new(target).map_err(|error| unusable(path, error))?;
        }
        if let Some(other) = self.reserved.iter().find(|slot| slot.identity == identity)
            && path != Path::new(NULL_DEVICE)
        {
            let cause = match is_standard_stream(&other.path) {
                true => "another output already goes there, as -".into(),
                false => {
                    format!("another output already goes to this file, as {}", other.path.display())
                }
            };
            return Err(refusal(path, cause));
        }
        let mut extension = extension(path);
        if let Some(first) = extensions.first()
            && !extensions.contains(&extension.as_str())
        {
            if matches!(destination, Destination::File(_)) || !extension.is_empty() {
                let choices = listed(extensions.iter().map(|known| format!(".{known}")), "or");
                return Err(refusal(
                    path,
                    format!("the extension chooses the format, and must be {choices}"),
                ));
            }
            extension = first.to_string();
        }
        let staged = Mutex::default();
        let slot =
            Arc::new(Slot { path: path.to_owned(), extension, identity, destination, staged });
        self.reserved.push(Arc::clone(&slot));
        Ok(Output(slot))
    }

    /// Whether one of them is standard output, where a summary would then be in the way.
    pub fn take_standard_output(&self) -> bool {
        self.reserved.iter().any(|slot| matches!(slot.destination, Destination::StandardOutput))
    }

    /// Moves every output that was written into place. A signal cannot come between them.
    pub fn commit(self) -> Result<()> {
        crate::mapped::check()?;
        let (mut paths, mut files) = (Vec::new(), Vec::new());
        for slot in &self.reserved {
            if let (Some(file), Destination::File(target)) =
                (slot.staged().take(), &slot.destination)
            {
                // A saved graph may have taken hours, and is often the only copy.
                file.finish(target, slot.extension == "npz")
                    .map_err(|it| failure(&slot.path, it))?;
                paths.push(&slot.path);
                files.push((file, &**target));
            }
        }
        Staged::publish(files).map_err(|(index, error)| failure(paths[index], error))
    }

    fn spare_inputs(&self, output: &Path, identity: &Identity) -> Result<()> {
        match self.inputs.iter().find(|(_, input)| input == identity) {
            Some((input, _)) => Err(refusal(
                output,
                format!("this output would overwrite the input {}", crate::text::name(input)),
            )),
            None => Ok(()),
        }
    }
}

impl Slot {
    fn staged(&self) -> MutexGuard<'_, Option<Staged>> {
        self.staged.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Output {
    /// The format to write: the extension in lower case, without its dot.
    pub fn extension(&self) -> &str {
        &self.0.extension
    }

    /// Writes the whole content through a buffer.
    pub fn write(
        &self,
        content: impl FnOnce(&mut (dyn Write + Send)) -> io::Result<()>,
    ) -> Result<()> {
        let fill = |sink: &mut (dyn Write + Send)| {
            let mut buffered = BufWriter::with_capacity(BUFFER_BYTES, sink);
            content(&mut buffered).and_then(|()| buffered.flush())
        };
        let written = match &self.0.destination {
            Destination::File(target) => self.stage(target, |file| fill(file)),
            // Opened only now, because opening a FIFO waits for its reader.
            Destination::Stream => {
                OpenOptions::new().append(true).open(&self.0.path).and_then(|mut it| fill(&mut it))
            }
            Destination::StandardOutput => fill(&mut io::stdout()),
        };
        written.map_err(|error| failure(&self.0.path, error))
    }

    /// Writes the whole content at once.
    pub fn write_bytes(&self, content: &[u8]) -> Result<()> {
        self.write_parts(&[], content)
    }

    pub(super) fn write_parts(&self, header: &[u8], body: &[u8]) -> Result<()> {
        match &self.0.destination {
            Destination::File(target) => (self.stage(target, |file| file.fill(header, body)))
                .map_err(|error| failure(&self.0.path, error)),
            _ => self.write(|sink| sink.write_all(header).and_then(|()| sink.write_all(body))),
        }
    }

    fn stage(
        &self,
        target: &Path,
        fill: impl FnOnce(&mut Staged) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut file = Staged::new(target)?;
        fill(&mut file).map(|()| *self.0.staged() = Some(file))
    }
}

fn locate(path: &Path) -> io::Result<(Identity, Destination)> {
    let standard_output = system::duplicate(io::stdout())
        .and_then(|file| system::id_of_file(&file))
        .map(Identity::Existing);
    if is_standard_stream(path) {
        return Ok((standard_output?, Destination::StandardOutput));
    }
    let old = match fs::metadata(path) {
        Ok(old) => old,
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let target = resolve(path)?;
            return Ok((Identity::New(target.clone()), Destination::File(target)));
        }
        Err(error) => return Err(error),
    };
    let identity = Identity::Existing(system::id_of_path(path)?);
    let destination = if old.is_dir() {
        return Err(io::ErrorKind::IsADirectory.into());
    } else if standard_output.is_ok_and(|it| it == identity) && path != Path::new(NULL_DEVICE) {
        Destination::StandardOutput
    } else if !old.is_file() || system::is_descriptor(path) {
        Destination::Stream
    } else {
        // A rename would replace even a file that its owner made read-only.
        OpenOptions::new().write(true).open(path)?;
        Destination::File(resolve(path)?)
    };
    Ok((identity, destination))
}

/// The absolute path that `path` leads to, through symbolic links, whether or not a file is there.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    if path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::ErrorKind::IsADirectory.into());
    }
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path.pop();
        path.push(target);
    }
    match (path.parent(), path.file_name()) {
        (Some(folder), Some(name)) => Ok(folder.canonicalize()?.join(name)),
        _ => Err(io::ErrorKind::IsADirectory.into()),
    }
}

fn unusable(path: &Path, error: io::Error) -> Error {
    use io::ErrorKind::*;
    match error.kind() {
        NotFound | NotADirectory => {
            refusal(path, "its folder does not exist".into()).unopened(error.kind())
        }
        IsADirectory => {
            refusal(path, "this is a folder; name a file in it".into()).unopened(error.kind())
        }
        InvalidInput | InvalidFilename => {
            refusal(path, format!("this cannot be the name of a file: {error}"))
        }
        _ => failure(path, error),
    }
}

/// What messages call an output.
fn name(path: &Path) -> String {
    if is_standard_stream(path) { "standard output".into() } else { path.display().to_string() }
}

fn refusal(path: &Path, cause: String) -> Error {
    Error::input(cause).in_file(name(path))
}

fn failure(path: &Path, error: io::Error) -> Error {
    let action = format!("cannot write {}", name(path));
    error.downcast().unwrap_or_else(|error| Error::system(action, error))
}

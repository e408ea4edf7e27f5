//! The bytes of an input: a mapped file, a pipe, or either behind gzip.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::Deref;
use std::path::Path;

use flate2::bufread::MultiGzDecoder;
use memmap2::Mmap;

use crate::{Error, Place, Result, memory, monitor, system};

/// Smaller files are cheaper to read than to map.
const MAP_FROM_BYTES: u64 = 1 << 16;
const READ_STEP_BYTES: usize = 1 << 22;
/// Compressed data may grow to this size whatever its ratio.
const FREE_EXPANSION_BYTES: usize = 1 << 28;
/// Sparse vectors as text reach about 200; a run of one byte, the most possible, 1,030.
const MAX_EXPANSION_RATIO: usize = 500;

const GZIP_MAGIC: &[u8] = b"\x1f\x8b";

/// Leave to map a file, in place of copying it.
#[derive(Clone, Copy, Debug)]
pub struct MayMap(());

impl MayMap {
    /// # Safety
    /// Nothing may change or shorten a file that is read with this, while its rows are in use.
    pub unsafe fn new() -> Self {
        Self(())
    }
}

/// Refuses an input from its first bytes and a size that it has at least, before it is all read.
pub(crate) type Admit<'a> = &'a dyn Fn(&[u8], usize) -> Result<()>;

const ADMIT_ALL: Admit = &|_, _| Ok(());

pub(crate) enum Bytes {
    Mapped(Mmap),
    Owned(Vec<u8>),
    Lent(Box<dyn AsRef<[u8]> + Send + Sync>),
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Mapped(map) => map,
            Self::Owned(bytes) => bytes,
            Self::Lent(owner) => (**owner).as_ref(),
        }
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

pub(crate) struct Source {
    pub name: String,
    pub bytes: Bytes,
}

pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call an input.
pub fn name(path: &Path) -> String {
    if is_standard_stream(path) { "standard input".into() } else { path.display().to_string() }
}

impl Source {
    /// `-` is standard input. Compression is known by the content, not the name.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_with(path, None)
    }

    pub fn open_with(path: &Path, mapping: Option<MayMap>) -> Result<Self> {
        Self::new(path, load(path, mapping, ADMIT_ALL)?)
    }

    pub fn open_if(path: &Path, admit: Admit) -> Result<Self> {
        Self::new_if(path, load(path, None, admit)?, admit)
    }

    /// As [`Self::open`], for a file that has been read.
    pub fn new(path: &Path, bytes: Bytes) -> Result<Self> {
        Self::new_if(path, bytes, ADMIT_ALL)
    }

    pub fn new_if(path: &Path, mut bytes: Bytes, admit: Admit) -> Result<Self> {
        let name = name(path);
        if bytes.starts_with(GZIP_MAGIC) {
            let unpacked = gunzip(&bytes, admit);
            bytes =
                Bytes::Owned(unpacked.map_err(|it| unreadable(&name, "cannot be unpacked", it))?);
        }
        admit(&bytes, bytes.len()).map_err(|error| error.in_file(path))?;
        Ok(Self { name, bytes })
    }

    pub fn from_text(name: String, text: String) -> Self {
        Self { name, bytes: Bytes::Owned(text.into_bytes()) }
    }

    pub fn error(&self, cause: impl Into<String>) -> Error {
        Error::input(cause).in_file(&self.name)
    }

    /// An error on the line that holds the byte at `offset`.
    pub fn error_at(&self, offset: usize, cause: impl Into<String>) -> Error {
        self.error(cause).at(Place::Line(self.line_at(offset)))
    }

    pub fn line_at(&self, offset: usize) -> usize {
        1 + memchr::memchr_iter(b'\n', &self.bytes[..offset]).count()
    }
}

pub(crate) fn unreadable(name: &str, what: &str, error: io::Error) -> Error {
    let error = match error.downcast() {
        Ok(own) => return Error::in_file(own, name),
        Err(error) => error,
    };
    let cause = match error.kind() {
        io::ErrorKind::OutOfMemory => return Error::system(format!("{name} {what}"), error),
        io::ErrorKind::NotFound => "no such file".into(),
        io::ErrorKind::IsADirectory => "this is a folder, not a file".into(),
        io::ErrorKind::UnexpectedEof => format!("{what}: the file is cut off"),
        _ => format!("{what}: {error}"),
    };
    let refusal = Error::input(cause).in_file(name);
    if error.raw_os_error().is_some() { refusal.unopened(error.kind()) } else { refusal }
}

fn load(path: &Path, mapping: Option<MayMap>, admit: Admit) -> Result<Bytes> {
    map_or_read(path, mapping, admit).map_err(|it| unreadable(&name(path), "cannot be read", it))
}

fn map_or_read(path: &Path, mapping: Option<MayMap>, admit: Admit) -> io::Result<Bytes> {
    let mut file = match is_standard_stream(path) {
        true => system::duplicate(io::stdin())?,
        false => File::open(path)?,
    };
    let metadata = file.metadata()?;
    if metadata.is_file() && metadata.len() >= MAP_FROM_BYTES && file.stream_position()? == 0 {
        // SAFETY: the map is only read, and whoever made the `MayMap` vouches for the file. Our own
        // outputs replace files, and never write in them.
        if let Some(Ok(map)) = mapping.map(|_| unsafe { Mmap::map(&file) }) {
            crate::mapped::watch(&map, file, name(path));
            return Ok(Bytes::Mapped(map));
        }
        return copy(&mut file, metadata.len() as usize, admit).map(Bytes::Owned);
    }
    read_all(&mut file, |_, bytes| admit(bytes, bytes.len()).map_err(io::Error::other))
        .map(Bytes::Owned)
}

/// Reads a file that had `size` bytes a moment ago.
fn copy(file: &mut File, size: usize, admit: Admit) -> io::Result<Vec<u8>> {
    let mut bytes = memory::zeroed(size).map_err(io::Error::other)?;
    for start in (0..size).step_by(READ_STEP_BYTES) {
        monitor::check().and_then(|()| admit(&bytes[..start], size)).map_err(io::Error::other)?;
        file.read_exact(&mut bytes[start..size.min(start + READ_STEP_BYTES)])?;
    }
    Ok(bytes)
}

fn gunzip(packed: &[u8], admit: Admit) -> io::Result<Vec<u8>> {
    read_all(&mut MultiGzDecoder::new(packed), |decoder, unpacked| {
        admit(unpacked, unpacked.len()).map_err(io::Error::other)?;
        check_expansion(packed.len() - decoder.get_ref().len(), unpacked.len())
    })
}

/// Stops a small file that would unpack to fill the memory.
pub(crate) fn check_expansion(packed: usize, unpacked: usize) -> io::Result<()> {
    if unpacked > FREE_EXPANSION_BYTES && unpacked / MAX_EXPANSION_RATIO > packed {
        return Err(io::Error::other(format!(
            "it grows to more than {MAX_EXPANSION_RATIO} times its size; if that is right, unpack it first"
        )));
    }
    Ok(())
}

/// Reads to the end, and between steps asks `check` whether to go on after the bytes so far.
pub(crate) fn read_all<R: Read>(
    reader: &mut R,
    check: impl Fn(&R, &[u8]) -> io::Result<()>,
) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut room = None;
    while reader.by_ref().take(READ_STEP_BYTES as u64).read_to_end(&mut bytes)? == READ_STEP_BYTES {
        monitor::check().map_err(io::Error::other)?;
        check(reader, &bytes)?;
        if bytes.len() as u64 > *room.get_or_insert_with(memory::available) / 4 * 3 {
            let cause = "it does not fit in memory; a plain file, which is mapped, needs less";
            return Err(io::Error::new(io::ErrorKind::OutOfMemory, cause));
        }
        memory::reserve(&mut bytes, READ_STEP_BYTES).map_err(io::Error::other)?;
    }
    Ok(bytes)
}

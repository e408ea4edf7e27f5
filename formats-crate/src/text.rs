//! Text files in the encodings and line ends that editors and spreadsheets save.

use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;
use std::sync::OnceLock;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

pub use super::source::name;
use super::source::{Bytes, Source};
use crate::{Result, monitor};

/// The encoding and the line ends are judged by this much of a file.
const SAMPLE_BYTES: usize = 1 << 16;
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// Files that get passed by mistake, by their first bytes.
const OTHER_FORMATS: [(&[u8], &str); 12] = [
    (b"PK\x03\x04", "a zip archive or a spreadsheet; unpack it, or save it as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Office document; save it as CSV"),
    (b"\x93NUMPY", "a .npy array, where text is needed"),
    (b"\x1f\x8b", "compressed twice; unpack it first"),
    (b"BZh91AY", "compressed with bzip2; unpack it first, or use gzip"),
    (b"\xfd7zXZ", "compressed with xz; unpack it first, or use gzip"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first, or use gzip"),
    (
        b"PAR1\x15",
        "a Parquet file; save it as CSV, or in Python use cellgraph.build(pandas.read_parquet(FILE))",
    ),
    (
        b"ARROW1\0",
        "an Arrow file; save it as CSV, or in Python use cellgraph.build(pandas.read_feather(FILE))",
    ),
    (b"\x89HDF", "an HDF5 file; save it as CSV or .npy"),
    (b"{\\rtf", "rich text; save it as plain text"),
    (b"version https://git-lfs", "a Git LFS pointer; fetch the file itself with `git lfs pull`"),
];

/// The text of a file, or of standard input for `-`, with `\n` at the end of its lines.
pub fn read(path: &Path) -> Result<String> {
    decode(Source::open(path)?)
}

/// As [`read`], from the file's content.
pub fn from_bytes(bytes: Vec<u8>, path: &Path) -> Result<String> {
    decode(Source::new(path, Bytes::Owned(bytes))?)
}

/// The lines of a text with their numbers. They end early if the work is to stop.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> {
    const LINES_PER_CHECK: usize = 1 << 12;
    let goes_on = |&(_, number): &(&str, usize)| {
        !number.is_multiple_of(LINES_PER_CHECK) || !monitor::is_stopped()
    };
    text.lines().zip(1..).take_while(goes_on)
}

pub(crate) fn decode(source: Source) -> Result<String> {
    let source = narrow(source)?;
    let text = lenient(&source.bytes[start(&source.bytes)..]);
    // DOS programs end a file with Ctrl-Z.
    let text = text.trim_end_matches('\x1a');
    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into()
    })
}

/// A file whose encoding is looked for only when a line is not ASCII.
pub(crate) struct Text {
    pub source: Source,
    encoding: OnceLock<&'static Encoding>,
}

impl Text {
    pub fn new(source: Source) -> Self {
        Self { source, encoding: OnceLock::new() }
    }

    /// The text of some lines, without the carriage return after the last.
    #[inline]
    pub fn get(&self, range: Range<usize>) -> Result<Cow<'_, str>> {
        let (start, bytes) = (range.start, &self.source.bytes[range]);
        let bytes = bytes.strip_suffix(b"\r").unwrap_or(bytes);
        if bytes.is_ascii() {
            // SAFETY: ASCII is UTF-8.
            return Ok(Cow::Borrowed(unsafe { str::from_utf8_unchecked(bytes) }));
        }
        let encoding = self.encoding.get_or_init(|| encoding(&self.source.bytes));
        encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
            let name = encoding.name();
            let cause = format!("this line is not {name}, as the rest is; save the file as UTF-8");
            self.source.error_at(start, cause)
        })
    }
}

/// Bytes as text, in the encoding that they seem to have.
pub(crate) fn lenient(bytes: &[u8]) -> Cow<'_, str> {
    encoding(bytes).decode_without_bom_handling(bytes).0
}

fn encoding(bytes: &[u8]) -> &'static Encoding {
    /// Where the evidence is slight, this makes the detector choose Windows-1252.
    const WESTERN_DOMAIN: &[u8] = b"uk";
    let end = bytes.len().min(Encoding::ascii_valid_up_to(bytes) + SAMPLE_BYTES);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[..end], end == bytes.len());
    detector.guess(Some(WESTERN_DOMAIN), Utf8Detection::Allow)
}

/// Where the text starts, after a byte-order mark.
pub(crate) fn start(bytes: &[u8]) -> usize {
    if bytes.starts_with(UTF8_MARK) { UTF8_MARK.len() } else { 0 }
}

/// Makes ASCII one byte a character, and lines end in LF or CRLF. Most files are so already, and
/// only their start is looked at.
pub(crate) fn narrow(mut source: Source) -> Result<Source> {
    if let Some((_, format)) =
        OTHER_FORMATS.iter().find(|(magic, _)| source.bytes.starts_with(magic))
    {
        return Err(source.error(format!("this is {format}")));
    }
    if let Some(text) = decode_wide(&source.bytes) {
        source.bytes = Bytes::Owned(text.into_bytes());
    }
    if is_binary(&source.bytes) {
        return Err(source.error("this is a binary file of an unknown format, not text"));
    }
    let bytes = &source.bytes;
    let is_lone_return =
        |at: usize| bytes[at] == b'\r' && !matches!(bytes.get(at + 1), Some(b'\r' | b'\n'));
    // One vector may be longer than the sample.
    let first_end = memchr::memchr2(b'\r', b'\n', bytes);
    if memchr::memchr_iter(b'\r', sample(bytes)).chain(first_end).any(is_lone_return) {
        let mended = (0..bytes.len()).map(|at| if is_lone_return(at) { b'\n' } else { bytes[at] });
        source.bytes = Bytes::Owned(mended.collect());
    }
    Ok(source)
}

fn sample(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len().min(SAMPLE_BYTES)]
}

/// A few control characters do turn up in text: colour codes, or a NUL after a field.
pub(crate) fn is_binary(bytes: &[u8]) -> bool {
    let sample = sample(bytes);
    let controls = sample.iter().filter(|&&byte| matches!(byte, 0..=8 | 14..=25 | 28..=31)).count();
    controls > 1 && controls > sample.len() / 16
}

/// UTF-16, which the detector leaves to its caller: by its mark, or by the zero bytes in ASCII.
pub(crate) fn decode_wide(bytes: &[u8]) -> Option<String> {
    let (encoding, bytes) = match bytes {
        [0xff, 0xfe, rest @ ..] => (UTF_16LE, rest),
        [0xfe, 0xff, rest @ ..] => (UTF_16BE, rest),
        [1..=127, 0, 1..=127, 0, ..] => (UTF_16LE, bytes),
        [0, 1..=127, 0, 1..=127, ..] => (UTF_16BE, bytes),
        _ => return None,
    };
    Some(encoding.decode_without_bom_handling(bytes).0.into_owned())
}

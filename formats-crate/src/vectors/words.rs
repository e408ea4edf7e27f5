//! Strings that are each one vector, as lines of text. Unlike those of a file, none is skipped.

use super::{Parsed, Request, Values, symbols};
use crate::source::Source;
use crate::{Alphabet, Error, Place, Result, Vectors, quoted, records, text};

/// Beyond this, the reader of files packs bits so much faster that its set-up pays.
const FEW_BYTES: usize = 1 << 16;

/// `source` has a line for each string; the last may lack its end.
pub(super) fn parse(source: &Source, request: Request) -> Result<Parsed> {
    let text = source.bytes.strip_suffix(b"\n").unwrap_or(&source.bytes);
    if let Some(values) = plain(text, request)? {
        return Ok(values.into());
    }
    let parsed = super::parse_bare(source, request)?;
    let strings = memchr::memchr_iter(b'\n', text).count() + usize::from(!source.bytes.is_empty());
    if parsed.values.len() == strings {
        return Ok(parsed);
    }
    let mut lines = text.split(|&byte| byte == b'\n').map(text::lenient).zip(1..);
    Err(match lines.find(|(line, _)| records::is_filler(line)) {
        Some((line, row)) => {
            Error::input(format!("{} is not a vector", quoted(&line))).at(Place::Row(row))
        }
        None => Error::input("a string is not one vector; take out its quotes and line ends"),
    })
}

/// Bits, or letters of one case, can be read in only one way. That spares a few short words the
/// search for a layout, and a word such as `total` the doubts of a table.
fn plain(text: &[u8], request: Request) -> Result<Option<Values>> {
    let options = request.options;
    let has_empty_line = || {
        [text.first(), text.last()].contains(&Some(&b'\n'))
            || memchr::memmem::find(text, b"\n\n").is_some()
    };
    let is_within = |low: u8, high: u8| {
        // Without an early exit, a block is vectorised.
        let fits = |byte: &u8| (byte.wrapping_sub(low) <= high - low) | (*byte == b'\n');
        text.chunks(1 << 12).all(|block| block.iter().fold(true, |all, byte| all & fits(byte)))
    };
    if text.is_empty() || options.bits.is_some() || options.radix.is_some() || options.symbols {
        return Ok(None);
    }
    let alphabet = request.dictionary.map(Vectors::alphabet);
    if matches!(alphabet, None | Some(Alphabet::Letters(_)))
        && (is_within(b'A', b'Z') || is_within(b'a', b'z'))
        && !has_empty_line()
    {
        return symbols::of_words(text).map(|symbols| Some(Values::Symbols(symbols)));
    }
    if !matches!(alphabet, None | Some(Alphabet::Bits))
        || text.len() > FEW_BYTES
        || !is_within(b'0', b'1')
    {
        return Ok(None);
    }
    let first = memchr::memchr(b'\n', text).unwrap_or(text.len());
    let length = request.dictionary.map_or(first, Vectors::length);
    let (mut bytes, mut bits) = (Vec::new(), Vec::new());
    for word in text.split(|&byte| byte == b'\n') {
        if word.len() != length || length == 0 {
            return Ok(None);
        }
        bits.clear();
        bits.extend(word.iter().map(|digit| digit & 1));
        Alphabet::Bits.pack(&bits, &mut bytes);
    }
    Vectors::new(bytes, length, Alphabet::Bits).map(|vectors| Some(Values::Bits(vectors)))
}

//! FASTA and FASTQ, as their sequences.

use needletail::errors::{ParseError, ParseErrorKind};
use needletail::parser::{FastaReader, FastqReader, FastxReader};

use super::layout::Kind;
use super::rows::Rows;
use super::symbols::{Piece, Symbols};
use super::{Parsed, Request, Values};
use crate::progress::{self, Progress};
use crate::source::Source;
use crate::{Alphabet, Error, Place, Result, Vectors, memory, records, text};

const PIECE_LETTERS: usize = if cfg!(test) { 1 << 6 } else { 1 << 20 };

/// Where the first record starts, if the file is FASTA or FASTQ. `>` and `@` could be letters too,
/// so the lines after the first must bear it out.
pub(super) fn first_record(bytes: &[u8], request: Request) -> Option<usize> {
    let mut start = text::start(bytes);
    let mut lines = bytes[start..].split_inclusive(|&byte| byte == b'\n').peekable();
    let is_preamble = |line: &&[u8]| line.trim_ascii().first().is_none_or(|it| b";#".contains(it));
    while let Some(line) = lines.next_if(is_preamble) {
        start += line.len();
    }
    let first = lines.next().filter(|line| line.starts_with(b">") || line.starts_with(b"@"))?;
    let is_sequence =
        |line: &[u8]| line.iter().all(|it| it.is_ascii_alphabetic() || b"-*. \t\r\n".contains(it));
    let rest: Vec<&[u8]> = lines.take(3).collect();
    let is_borne_out = match (first[0], &rest[..]) {
        (b'>', [sequence, ..]) => is_sequence(sequence),
        (b'@', [sequence, later @ ..]) => {
            is_sequence(sequence) && later.iter().any(|it| it.starts_with(b"+"))
        }
        _ => false,
    };
    (request.has_records || is_borne_out && request.options.header.is_none()).then_some(start)
}

pub(super) fn read(source: &Source, start: usize, request: Request) -> Result<Parsed> {
    let options = request.options;
    super::refuse_columns("FASTA and FASTQ files have", options)?;
    let is_for_bits = options.bits.is_some() || options.radix.is_some();
    match request.dictionary.map(Vectors::alphabet) {
        Some(Alphabet::Letters(_)) => {}
        Some(_) => {
            return Err(Error::input(
                "these are sequences, but the vectors of the input are not letters",
            ));
        }
        None if is_for_bits => {
            return Err(Error::input(
                "sequences are letters, so --bits, --hex and --integers do not apply",
            ));
        }
        None => super::warn_of_column(source, options),
    }
    // Blank lines, or the Ctrl-Z of DOS, may follow the last record.
    let bytes = &source.bytes[start..];
    let last = bytes.iter().rposition(|it| !b" \t\r\n\x1a".contains(it)).unwrap_or(0);
    let bytes =
        &bytes[..last + bytes[last..].iter().take_while(|it| !b"\r\n\x1a".contains(it)).count()];
    memory::ensure_room(bytes.len() / 2)?;
    let mut reader: Box<dyn FastxReader> = match bytes[0] {
        b'>' => Box::new(FastaReader::new(bytes)),
        _ => Box::new(FastqReader::new(bytes)),
    };
    let lines_before = source.line_at(start) - 1;
    let at = |line: u64| Place::Line(lines_before + line as usize);
    let progress = Progress::new("reading", bytes.len() as u64);
    let (mut pieces, mut letters, mut done) = (Vec::<Piece>::new(), PIECE_LETTERS, 0);
    while let Some(record) = reader.next() {
        let record =
            record.map_err(|error| Error::input(explain(&error)).at(at(error.position.line)))?;
        let sequence = record.seq();
        if letters >= PIECE_LETTERS {
            progress.advance(record.position().byte() - done)?;
            pieces.push(Piece::new(Kind::Letters, sequence.len(), PIECE_LETTERS).with_any_length());
            (letters, done) = (0, record.position().byte());
        }
        letters += sequence.len();
        let piece = pieces.last_mut().expect("the first record starts a piece");
        if !piece.take_word(&sequence) {
            push_slowly(piece, &sequence)
                .map_err(|cause| Error::input(cause).at(at(record.start_line_number())))?;
        }
    }
    if pieces.is_empty() {
        progress::warn(format!("{} has no sequences", source.name));
    }
    Ok(Values::Symbols(Symbols { kind: Kind::Letters, pieces }).into())
}

fn push_slowly(piece: &mut Piece, sequence: &[u8]) -> Result<(), String> {
    let word: String = text::lenient(sequence).split_whitespace().map(records::trim).collect();
    if word.is_empty() {
        return Err("this record has no sequence; drop empty reads first".into());
    }
    if let Some(odd) = word.chars().find(|it| ">@;#".contains(*it)) {
        return Err(format!("the sequence of this record has {odd:?} in it"));
    }
    let count = piece.push_word(&word)?;
    piece.end_row(count, 0);
    Ok(())
}

fn explain(error: &ParseError) -> String {
    match error.kind {
        ParseErrorKind::UnexpectedEnd => "the last record is cut off".into(),
        ParseErrorKind::UnequalLengths => "this read has not as many qualities as letters".into(),
        ParseErrorKind::InvalidStart | ParseErrorKind::InvalidSeparator => {
            "a FASTQ record is four lines: @ and a name, the sequence, +, and the qualities".into()
        }
        _ => error.msg.clone(),
    }
}

//! FASTA and FASTQ, as their sequences.

use std::path::Path;
use std::sync::Arc;

use cellgraph_base::vectors::Notation;
use needletail::errors::{ParseError, ParseErrorKind};
use needletail::parser::{FastaReader, FastqReader, FastxReader};

use super::alphabet::{Parsed, Values};
use super::beside::Beside;
use super::options::{ReadOptions, Request};
use super::rows::Rows;
use super::symbols::Piece;
use crate::progress::{self, Progress};
use crate::source::Source;
use crate::table::{Record, Sheet};
use crate::{Alphabet, Error, Place, Result, Vectors, input_extension, memory, records, text};

const PIECE_BYTES: usize = 1 << 20;

/// Where the first record starts, if the file is FASTA or FASTQ. `>` and `@` could be letters too,
/// so the file's name or the lines after the first must bear it out.
pub(super) fn first_record(bytes: &[u8], path: &Path, options: &ReadOptions) -> Option<usize> {
    let mut start = text::start(bytes);
    let mut lines = bytes[start..].split_inclusive(|&byte| byte == b'\n').peekable();
    let is_preamble = |line: &&[u8]| line.trim_ascii().first().is_none_or(|it| b";#".contains(it));
    while let Some(line) = lines.next_if(is_preamble) {
        start += line.len();
    }
    let mark = *lines.next()?.first().filter(|mark| b">@".contains(mark))?;
    let is_letter = |it: &u8| it.is_ascii_alphabetic() || b"-*. \t\r\n".contains(it);
    let is_borne_out = lines.next().is_some_and(|sequence| sequence.iter().all(is_letter))
        && (mark == b'>' || lines.take(2).any(|line| line.starts_with(b"+")));
    let extensions = ["fa", "fasta", "fna", "faa", "fas", "fq", "fastq"];
    let is_named = extensions.contains(&&*input_extension(path));
    (is_named || is_borne_out && options.header.is_none()).then_some(start)
}

pub(super) fn read(source: Source, start: usize, request: Request) -> Result<Parsed> {
    let options = request.options;
    options.check_without_columns(&source.name, "FASTA and FASTQ files have")?;
    let wants_numbers = options.bits.is_some() || options.radix.is_some();
    if request.dictionary.map_or(wants_numbers, |it| !matches!(it.alphabet(), Alphabet::Letters(_)))
    {
        return Err(Error::input(
            "these are sequences of letters, where bits or numbers are wanted",
        ));
    }
    // Blank lines, or the Ctrl-Z of DOS, may follow the last record.
    let last = source.bytes.iter().rposition(|it| !b" \t\r\n\x1a".contains(it)).unwrap_or(start);
    let end = last + source.bytes[last..].iter().take_while(|it| !b"\r\n\x1a".contains(it)).count();
    memory::ensure_room((end - start) / 2)?;
    let (above, progress) = (source.line_at(start) - 1, Progress::new("reading", end as u64));
    let fail = |line: u64, cause| Error::input(cause).at(Place::Line(above + line as usize));
    let (mut reader, mut beside) = (reader(&source.bytes[start..end]), Beside::default());
    let (mut pieces, mut starts, mut rows) = (Vec::new(), Vec::<(usize, usize)>::new(), 0);
    while let Some(record) = reader.next() {
        let record = record.map_err(|error| fail(error.position.line, explain(&error)))?;
        let (sequence, offset) = (record.seq(), start + record.position().byte() as usize);
        let part = options.sliced(sequence.len()).filter(|part| !part.is_empty());
        if starts.last().is_none_or(|last| offset >= last.0 + PIECE_BYTES) {
            progress.advance((offset - starts.last().map_or(0, |last| last.0)) as u64)?;
            let length = part.clone().map_or(0, |part| part.len());
            pieces.push(Piece::of_words(length, PIECE_BYTES / 2, request.takes_digits()));
            starts.push((offset, 0));
        }
        let piece = &mut pieces[starts.len() - 1];
        let is_plain = options.slice.is_none() || sequence.iter().all(u8::is_ascii_graphic);
        if !part.is_some_and(|part| is_plain && piece.take_word(&sequence[part])) {
            let is_pushed = push_slowly(piece, &sequence, options);
            let is_pushed = is_pushed.map_err(|cause| fail(record.start_line_number(), cause))?;
            beside.skipped.extend((!is_pushed).then_some(rows as u32));
        }
        starts[pieces.len() - 1].1 += 1;
        rows += 1;
    }
    drop(reader);
    Vectors::check_limits(rows, 0)?;
    if pieces.is_empty() {
        progress::warn(format!("{} has no sequences", source.name));
    }
    let values = Values::Letters(pieces.into_iter().map(|it| it.rows).collect(), Notation::Plain);
    let sheet = options.table.then(|| Arc::new(Reads { source, starts, end }) as _);
    Ok(Parsed { values, beside, sheet })
}

fn reader(bytes: &[u8]) -> Box<dyn FastxReader + '_> {
    match bytes[0] {
        b'>' => Box::new(FastaReader::new(bytes)),
        _ => Box::new(FastqReader::new(bytes)),
    }
}

/// False for a record that is skipped.
fn push_slowly(piece: &mut Piece, sequence: &[u8], options: &ReadOptions) -> Result<bool, String> {
    let text = String::from_utf8_lossy(sequence);
    let word: String = text.split_whitespace().map(records::trim).collect();
    let Some(word) = options.slice_of(&word).filter(|word| !word.is_empty()) else {
        let what = if word.is_empty() { "no sequence" } else { "too few letters for --slice" };
        let cause = format!("this record has {what}; pass --skip-missing to leave it out");
        return if options.skip_missing { Ok(false) } else { Err(cause) };
    };
    if let Some(odd) = word.chars().find(|it| ">@;#".contains(*it)) {
        return Err(format!("the sequence of this record has {odd:?} in it"));
    }
    piece.push_word(word).map(|count| piece.end_row(count, 0))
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

/// A file that has been read, with the start and the number of records of each piece.
struct Reads {
    source: Source,
    starts: Vec<(usize, usize)>,
    end: usize,
}

impl Sheet for Reads {
    fn names(&self) -> Vec<String> {
        vec!["name".into(), "sequence".into()]
    }

    fn vector_columns(&self) -> Vec<usize> {
        vec![1]
    }

    fn pieces(&self) -> Vec<usize> {
        self.starts.iter().map(|&(_, rows)| rows).collect()
    }

    fn visit(&self, piece: usize, take: &mut dyn FnMut(&Record)) -> Result<()> {
        let ((start, rows), mut row) = (self.starts[piece], Record::default());
        let mut reader = reader(&self.source.bytes[start..self.end]);
        for _ in 0..rows {
            let Some(Ok(record)) = reader.next() else { break };
            row.clear();
            for field in [record.id(), &record.seq()] {
                row.push(|text| text.push_str(String::from_utf8_lossy(field).trim_end()));
            }
            take(&row);
        }
        Ok(())
    }
}

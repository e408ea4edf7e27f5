//! An open table, and its rows: one after another, or in pieces on all threads.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use memchr::{memchr, memchr_iter, memchr2, memrchr};
use rayon::prelude::*;

use super::fields::{Delimiter, Record, Splitter};
use super::head::{self, Request, Shape};
use super::header::{Judge, Start, Verdict};
use super::{printed, records};
use crate::progress::Progress;
use crate::source::Source;
use crate::text::Text;
use crate::{Error, Result, quoted};

const PIECE_BYTES: usize = 1 << 20;
/// The most fields of one row that may have line ends in them.
const MAX_TALL_FIELDS: usize = 64;

/// The rows of an input with all their columns, to be written again beside their answers.
pub trait Sheet: Send + Sync {
    fn names(&self) -> Vec<String>;

    /// The columns that hold the vectors.
    fn vector_columns(&self) -> Vec<usize>;

    /// The number of rows in each piece.
    fn pieces(&self) -> Vec<usize>;

    /// Shows `take` each row of a piece.
    fn visit(&self, piece: usize, take: &mut dyn FnMut(&Record)) -> Result<()>;
}

pub(crate) struct Table {
    text: Text,
    shape: Shape,
    /// Empty without a header.
    pub names: Vec<String>,
    /// The number of columns.
    pub width: usize,
    /// What a message says has that many.
    row_name: &'static str,
    /// Where the header starts.
    pub header_start: Option<usize>,
    /// The header's text, which turns up again where files were joined.
    pub repeat: Option<String>,
    /// The lines above the rows, but for the header.
    pub title: Vec<Record>,
    /// From the first row to the end of the last.
    body: Range<usize>,
    /// The splitter's: lines may be taken whole, though they have fields.
    delimiter: Delimiter,
    has_comments: bool,
    /// Whether every line is a row.
    is_bare: bool,
}

impl Table {
    /// `source` has been through [`crate::text::narrow`].
    pub fn open(source: Source, request: &Request) -> Result<Self> {
        let text = Text::new(printed::unwrap_rows(source)?);
        let (mut lines, shape) = head::read(&text, request)?;
        let (judge, size) =
            (Judge { lines: &lines, shape: &shape, request }, text.source.bytes.len());
        let start_of = |index: usize| lines.get(index).map(|line| line.record.start);
        // Below a header that was asked for by name, an empty line may be a missing value.
        let (index, mut names, start) = match judge.start() {
            Start::Named(index, names) => (index, names, Some(lines[index].next)),
            Start::Header(index) => {
                (index, judge.names(judge.unmarked(index)), start_of(index + 1))
            }
            Start::Row(index) => (index, Vec::new(), start_of(index)),
            Start::Refused(index, cause) => {
                let (record, line) =
                    (&lines[index].record, records::trim(lines[index].record.line()));
                return Err(text
                    .source
                    .error_at(record.start, format!("{} {cause}", quoted(line))));
            }
        };
        let mut table =
            Self { width: shape.width, delimiter: shape.delimiter, ..Self::of_text(text) };
        if !names.is_empty() {
            let (header, rows) = (&lines[index].record, &lines[index + 1..]);
            let rows = Vec::from_iter(rows.iter().filter(|it| !it.is_marked).map(|it| &it.record));
            // R gives its column of row numbers no field in the header.
            if rows.len() > 1
                && rows.iter().all(|row| row.len() == names.len() + 1)
                && records::counts_from(1, rows.iter().map(|row| row.get(0)))
            {
                names.insert(0, String::new());
            }
            table.width = names.len().max(shape.width.min(header.slots()));
            names.resize(table.width, String::new());
            // In a list of words, `word` is one more.
            let is_word = table.width == 1 && judge.verdict(index) == Verdict::Row;
            table.repeat = (!is_word).then(|| records::trim(header.line()).into());
            (table.names, table.header_start) = (names, Some(header.start));
        }
        table.body.start =
            start.or(lines.last().map(|last| last.next)).map_or(size, |it| it.min(size));
        table.title = lines.drain(..index.min(lines.len())).map(|line| line.record).collect();
        (table.shape, table.has_comments, table.is_bare) = (shape, !request.no_comments, false);
        table.body.end = table.end_of_rows()?;
        Ok(table)
    }

    /// Lines that are each one row, of so many fields with tabs between them.
    pub fn of_lines(source: Source, width: usize) -> Self {
        let delimiter = if width > 1 { Delimiter::Byte(b'\t') } else { Delimiter::None };
        Self { width, delimiter, ..Self::of_text(Text::new(source)) }
    }

    fn of_text(text: Text) -> Self {
        let (shape, names, header_start, repeat, title, delimiter, has_comments) =
            Default::default();
        let (body, width, row_name, is_bare) = (0..text.source.bytes.len(), 1, "the table", true);
        Self {
            text,
            shape,
            names,
            width,
            row_name,
            header_start,
            repeat,
            title,
            body,
            delimiter,
            has_comments,
            is_bare,
        }
    }

    /// For a table without a header, whose rows must each be a `row_name` of so many fields.
    pub fn expect(&mut self, width: usize, row_name: &'static str) {
        (self.width, self.row_name) = (width, row_name);
        if self.delimiter == Delimiter::None && width > 1 {
            self.delimiter = Delimiter::Blanks;
        }
    }

    /// The same rows, each as one field.
    pub fn of_whole_lines(self) -> Self {
        Self { delimiter: Delimiter::None, width: 1, ..self }
    }

    pub fn source(&self) -> &Source {
        &self.text.source
    }

    /// An error on the header's line, or else on the first row's.
    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.source().error_at(self.header_start.unwrap_or(self.body.start), cause)
    }

    /// An error on the line of the last row.
    pub fn error_at_end(&self, cause: impl Into<String>) -> Error {
        self.source().error_at(self.body.end.saturating_sub(1), cause)
    }

    /// What a message calls a column.
    pub fn column(&self, column: usize) -> String {
        match self.names.get(column).filter(|name| !name.is_empty()) {
            Some(name) => format!("column {}", quoted(name)),
            None => format!("column {}", column + 1),
        }
    }

    /// All rows.
    pub fn rows(&self) -> Cursor<'_> {
        self.cursor(self.body.clone())
    }

    /// The first rows that have a value. A faulty one ends them, and is reported when all are read.
    pub fn sample(&self, most: usize) -> Vec<Record> {
        let (mut rows, mut sample) = (self.rows(), Vec::new());
        let is_enough =
            |count, end| count >= most || count >= 8 && end > self.body.start + PIECE_BYTES / 4;
        while !is_enough(sample.len(), rows.offset) && rows.advance().unwrap_or(false) {
            let has_value = rows.record.iter().any(|field| !records::is_missing(field, true));
            sample.extend(has_value.then(|| rows.record.clone()));
        }
        sample
    }

    /// Some columns of the line at `start`, with the byte that ends them, and the start of the next
    /// line. `None` for a line that only a [`Cursor`] can read.
    pub fn find_run(&self, start: usize, run: Range<usize>) -> Option<(Range<usize>, usize)> {
        let (bytes, Delimiter::Byte(delimiter)) = (&self.source().bytes, self.delimiter) else {
            return None;
        };
        let line = &bytes[start..=start + memchr2(b'\n', b'"', bytes.get(start..)?)?];
        let marks = || memchr_iter(delimiter, line);
        let is_plain = line[0].is_ascii_alphanumeric() && line.ends_with(b"\n");
        (is_plain && marks().count() + 1 == self.width).then_some(())?;
        let first = run.start.checked_sub(1).map_or(Some(0), |it| Some(marks().nth(it)? + 1))?;
        let after = (self.width - run.end).checked_sub(1);
        let end = after.map_or(Some(line.len()), |it| Some(marks().nth_back(it)? + 1))?;
        Some((start + first..start + end, start + line.len()))
    }

    /// The rows that start in a range, which itself starts with a line.
    pub fn cursor(&self, range: Range<usize>) -> Cursor<'_> {
        let (splitter, record) = (Splitter::new(self.delimiter), Record::default());
        Cursor { table: self, offset: range.start, end: range.end, splitter, record }
    }

    /// What `read` makes of each piece, with the piece. Of several errors, the first in the file.
    pub fn pieces<T: Send>(
        &self,
        read: &(dyn Fn(&mut Cursor) -> Result<T> + Sync),
    ) -> Result<Vec<(Range<usize>, T)>> {
        let (bytes, body) = (&self.source().bytes[..], &self.body);
        let next = |&cut: &usize| {
            let goal = body.end.min(cut + PIECE_BYTES);
            (cut < body.end).then(|| body.end.min(goal + records::line_length(&bytes[goal..]) + 1))
        };
        let cuts = Vec::from_iter(std::iter::successors(Some(body.start), next));
        let progress = Progress::new("reading", body.len() as u64);
        let piece = |range: Range<usize>| {
            progress.advance(0)?;
            let mut cursor = self.cursor(range.clone());
            let value = read(&mut cursor)?;
            progress.advance(range.len() as u64)?;
            Ok((range.start..cursor.offset.max(range.end), value))
        };
        // Pieces after one that has failed wait until that failure is known to be real.
        let failed = AtomicUsize::new(usize::MAX);
        let attempt = |cut: &[usize]| {
            let outcome = (cut[0] < failed.load(Relaxed)).then(|| piece(cut[0]..cut[1]))?;
            Some(outcome.inspect_err(|_| _ = failed.fetch_min(cut[0], Relaxed)))
        };
        let pieces: Vec<Option<Result<_>>> = cuts.par_windows(2).map(attempt).collect();
        let (mut all, mut start) = (Vec::new(), body.start);
        for (outcome, cut) in pieces.into_iter().zip(cuts.windows(2)) {
            // A cut may have fallen inside quotes, which the piece before it has then read past.
            let outcome = outcome.filter(|_| cut[0] == start);
            let (range, value) = outcome.unwrap_or_else(|| piece(start..cut[1].max(start)))?;
            start = range.end;
            all.push((range, value));
        }
        Ok(all)
    }

    fn is_comment(&self, line: &str) -> bool {
        self.has_comments && records::comment(line).is_some() && !self.shape.fits(line)
    }

    fn end_of_rows(&self) -> Result<usize> {
        let (bytes, mut end) = (&self.source().bytes[..], self.body.end);
        while end > self.body.start {
            let start =
                memrchr(b'\n', &bytes[..end - 1]).map_or(0, |at| at + 1).max(self.body.start);
            let line = self.text.get(start..end)?;
            let line = records::trim(&line);
            if line == "\"\"" || !records::is_filler(line) && !self.is_comment(line) {
                break;
            }
            end = start;
        }
        Ok(end)
    }
}

/// Goes through rows. A reader may take plain lines by itself, and move `offset` past them.
pub(crate) struct Cursor<'a> {
    table: &'a Table,
    pub offset: usize,
    pub end: usize,
    splitter: Splitter,
    pub record: Record,
}

impl Cursor<'_> {
    /// Reads the next row into `record`, if there is one.
    pub fn advance(&mut self) -> Result<bool> {
        let table = self.table;
        while self.offset < self.end {
            let start = self.offset;
            let end = start + records::line_length(&table.source().bytes[start..]);
            let line = table.text.get(start..end)?;
            (self.offset, self.record.start) = (end + 1, start);
            let is_plain = line.starts_with(|it: char| it.is_ascii_alphanumeric());
            if !is_plain && !table.is_bare && !self.is_row(&line)? {
                continue;
            }
            let line = table.shape.without_tail(&line);
            if table.repeat.as_deref() == Some(records::trim(line)) {
                continue;
            }
            if !self.splitter.split(line, true, &mut self.record) {
                self.read_on(line, end)?;
            }
            let (found, width) = (self.record.slots(), table.width);
            // Between blanks a missing field shifts the others unseen, as a stray quote does.
            let may_lack = || table.delimiter != Delimiter::Blanks && !line.contains('"');
            if found > width && self.record.len() > width || found < width && !may_lack() {
                return Err(self.wrong_width());
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// An error on the line of the row.
    pub fn error(&self, cause: impl Into<String>) -> Error {
        self.table.source().error_at(self.record.start, cause)
    }

    pub fn wrong_width(&self) -> Error {
        let (found, Table { row_name, width, .. }) = (self.record.len(), self.table);
        let plural = if found == 1 { "" } else { "s" };
        self.error(format!("this row has {found} field{plural}, but {row_name} has {width}"))
    }

    fn is_row(&self, line: &str) -> Result<bool> {
        let (table, text) = (self.table, records::trim(line));
        let has_header = table.header_start.is_some();
        if records::is_filler(text) {
            // That is how a single column is saved where a value is missing.
            let is_single = table.shape.width == 1 && table.width == 1;
            return Ok(is_single && (text == "\"\"" || has_header && !text.starts_with('`')));
        }
        if table.is_comment(text) {
            return Ok(false);
        }
        if table.has_comments && !has_header && records::comment(text).is_some() {
            return Err(self.error(format!(
                "{} may be a comment or a row; pass --no-comments if it is a row, or delete it",
                quoted(text)
            )));
        }
        Ok(true)
    }

    /// Reads a row whose first line ends inside quotes.
    #[cold]
    fn read_on(&mut self, line: &str, mut end: usize) -> Result<()> {
        let (table, start) = (self.table, self.record.start);
        let bytes = &table.source().bytes[..];
        let delimiter = if let Delimiter::Byte(byte) = table.delimiter { byte } else { b' ' };
        let is_whole =
            |line: &str| memchr_iter(delimiter, line.as_bytes()).count() + 1 >= table.width;
        for _ in 0..if delimiter == b' ' { 0 } else { MAX_TALL_FIELDS } {
            // The next line with a lone quote, which closes the field.
            let mut quotes = memchr_iter(b'"', &bytes[end..]).map(|at| end + at).peekable();
            let mut lone =
                std::iter::from_fn(|| quotes.next().map(|at| (at, quotes.next_if_eq(&(at + 1)))));
            let Some((close, _)) = lone.find(|(_, twin)| twin.is_none()) else { break };
            end = memchr(b'\n', &bytes[close..]).map_or(bytes.len(), |length| close + length);
            let text = table.text.get(start..end)?;
            if is_whole(line) && text.lines().skip(1).any(is_whole) {
                break;
            } else if self.splitter.split(&text, true, &mut self.record) {
                self.offset = end + 1;
                return Ok(());
            }
        }
        // Between tabs such a quote is a character, as in the qualities of a read.
        self.splitter.split(line, false, &mut self.record);
        match delimiter == b'\t' || delimiter == b' ' {
            true => Ok(()),
            false => Err(self.error(
                "a quote opens here and swallows the rows after it; close it, or delete it",
            )),
        }
    }
}

//! Reads the rows of a table by its layout, in pieces on all threads.

use std::ops::Range;

use cellgraph_base::vectors::Notation;
use memchr::memchr_iter;
use smallvec::SmallVec;

use super::beside::Beside;
use super::layout::Layout;
use super::options::{Kind, Request};
use super::spelling::Spelling;
use crate::records::{advise_on_missing, is_missing};
use crate::table::{Cursor, Record, Sheet, Table};
use crate::{Result, Vectors, quoted};

/// Collects the rows of one piece. Its errors are causes.
pub(super) trait Rows: Send {
    /// Adds the symbols of a word to the current row, and counts them.
    fn push_word(&mut self, word: &str) -> Result<usize, String>;

    fn push_value(&mut self, value: &str) -> Result<(), String>;

    /// Puts the separator after one part of a row of letters.
    fn end_part(&mut self) -> Result<(), String> {
        Ok(())
    }

    /// Ends the row that starts at `offset`. False if its `count` of symbols will not do.
    fn end_row(&mut self, count: usize, offset: usize) -> bool;

    fn row_count(&self) -> usize;

    /// Is shown the text of the row just read, with the line end or delimiter that follows it.
    fn learn(&mut self, _line: &[u8]) {}

    /// Takes the rows within the first `room` bytes of `text` that are like those it was shown,
    /// and counts their bytes.
    fn skim(&mut self, _text: &[u8], _room: usize) -> usize {
        0
    }

    /// Adds a whole row, if `word` is plainly one.
    fn take_word(&mut self, _word: &[u8]) -> bool {
        false
    }
}

#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub layout: &'a Layout,
    pub request: Request<'a>,
    pub kind: Kind,
}

/// The length that all rows must have, and what a message says of where it comes from.
pub(super) struct Length {
    pub positions: usize,
    origin: String,
    /// Bits have no mark between their parts, so each part must keep its length.
    parts: Vec<usize>,
}

impl Reader<'_> {
    /// That of the dictionary, of `--bits`, or of the first row, which goes into `rows`.
    pub fn length(&self, rows: &mut dyn Rows) -> Result<Length> {
        let (table, mut count, mut parts) = (&self.layout.table, None, Vec::new());
        let (mut cursor, given) = (table.rows(), self.request.dictionary.map(Vectors::length));
        let has_length =
            given.or(self.request.options.bits).is_some() && self.layout.columns.len() == 1;
        while !has_length && count.is_none() && cursor.advance()? {
            count = self.push(&cursor.record, rows, &mut parts).map_err(|it| cursor.error(it))?;
        }
        let (positions, origin) = match (given, self.request.options.bits) {
            (Some(length), _) => (length, "those of the input have".into()),
            (_, Some(bits)) => (bits, "--bits is".into()),
            _ => (
                count.unwrap_or(0),
                format!("line {} has", table.source().line_at(cursor.record.start)),
            ),
        };
        Vectors::check_limits(0, positions)?;
        Ok(Length { positions, origin, parts })
    }

    /// Whether the vectors are several words of letters.
    pub fn has_parts(&self) -> bool {
        let has_words = self.layout.columns.len() > 1 && !self.layout.is_spread;
        let is_asked = self.request.dictionary.map(|words| words.notation() == Notation::Parts);
        self.kind == Kind::Letters && is_asked.unwrap_or(has_words)
    }

    /// All rows, in pieces that `start` makes for so many bytes. `hint` follows a wrong length.
    pub fn all<R: Rows>(
        &self,
        length: &Length,
        hint: &str,
        start: impl Fn(usize) -> R + Sync,
    ) -> Result<(Vec<R>, Beside)> {
        let (Length { positions, origin, parts }, layout) = (length, self.layout);
        let pieces = layout.table.pieces(&|cursor| {
            let (mut rows, mut beside) = (start(cursor.end - cursor.offset), Beside::new(layout));
            let mut parts = parts.clone();
            while cursor.advance()? {
                let pushed = self.push(&cursor.record, &mut rows, &mut parts);
                let Some(count) = pushed.map_err(|cause| cursor.error(cause))? else {
                    beside.skipped.push((rows.row_count() + beside.skipped.len()) as u32);
                    continue;
                };
                if !rows.end_row(count, cursor.record.start) {
                    let cause = format!("this one has {count} positions, but {origin} {positions}");
                    return Err(cursor.error(format!("rows of unequal length: {cause}{hint}")));
                }
                beside.push(layout, &cursor.record).map_err(|cause| cursor.error(cause))?;
                self.take_plain_rows(cursor, &mut rows);
            }
            Ok((rows, beside))
        })?;
        let (mut all, mut beside) = (Vec::new(), Beside::new(layout));
        for (range, (rows, later)) in pieces {
            beside.append(later, range, rows.row_count())?;
            all.push(rows);
        }
        Ok((all, beside))
    }

    /// The shortcuts, for the lines after a row that can only be more rows like it.
    #[inline]
    fn take_plain_rows(&self, cursor: &mut Cursor, rows: &mut impl Rows) {
        let Layout { table, columns, counts, groups, is_spread, .. } = self.layout;
        let (bytes, has_more) = (&table.source().bytes[..], counts.is_some() || !groups.is_empty());
        let is_run =
            || columns.len() == 1 || *is_spread && columns.is_sorted_by(|a, b| a + 1 == *b);
        if cursor.offset >= cursor.end || has_more || self.request.options.slice.is_some() {
            return;
        }
        if table.width == 1 {
            rows.learn(&bytes[cursor.record.start..cursor.offset]);
            cursor.offset += rows.skim(&bytes[cursor.offset..], cursor.end - cursor.offset);
            let (start, header) = (cursor.offset, table.repeat.as_deref().map(str::as_bytes));
            for end in memchr_iter(b'\n', &bytes[start..cursor.end]) {
                let line = &bytes[cursor.offset..start + end];
                let word = line.strip_suffix(b"\r").unwrap_or(line);
                let is_missing = || str::from_utf8(word).is_ok_and(|word| is_missing(word, false));
                if word.len() <= 8 && is_missing() || Some(word) == header || !rows.take_word(word)
                {
                    break;
                }
                cursor.offset = start + end + 1;
            }
        } else if self.kind == Kind::Bits && is_run() {
            let find = |start| table.find_run(start, columns[0]..columns[0] + columns.len());
            let Some((run, _)) = find(cursor.record.start) else { return };
            rows.learn(&bytes[run]);
            while let Some((run, next)) = find(cursor.offset).filter(|_| cursor.offset < cursor.end)
                && rows.skim(&bytes[run.start..], run.len()) > 0
            {
                cursor.offset = next;
            }
        }
    }

    /// Pushes a row's vector and counts its positions. `None` for a row that is skipped.
    #[inline]
    fn push(
        &self,
        row: &Record,
        rows: &mut dyn Rows,
        lengths: &mut Vec<usize>,
    ) -> Result<Option<usize>, String> {
        let (Layout { table, columns, is_spread, .. }, mut total) = (self.layout, 0);
        let within = |column: usize, cause: String| match table.width {
            1 => cause,
            _ => format!("{}: {cause}", table.column(column)),
        };
        let parts = match self.parts(row) {
            Err(_) if self.request.options.skip_missing => return Ok(None),
            parts => parts.map_err(|(column, cause)| within(column, cause))?,
        };
        let skipped = self.request.options.slice.as_ref().map_or(0, |slice| slice.start);
        for (index, part) in parts.iter().enumerate() {
            let column = columns[index.min(columns.len() - 1)];
            if index > 0 && self.has_parts() {
                rows.end_part().map(|()| total += 1)?;
            }
            let mut push = |(value, at): (&&str, usize)| {
                rows.push_value(value).map_err(|cause| match is_spread {
                    true => within(columns[at], cause),
                    false => within(column, format!("value {}: {cause}", at + 1)),
                })
            };
            let count = match part {
                Spelling::Values(all) => {
                    all.iter().zip(skipped..).try_for_each(&mut push).map(|()| all.len())
                }
                Spelling::Word(word) => rows.push_word(word).map_err(|it| within(column, it)),
            }?;
            if self.kind != Kind::Letters && parts.len() > 1 {
                lengths.resize(lengths.len().max(index + 1), count);
                if lengths[index] != count {
                    return Err(within(
                        column,
                        "this part is not as long as the first row's".into(),
                    ));
                }
            }
            total += count;
        }
        Ok(Some(total))
    }

    /// What is read of a row's vector. The error is a column that lacks something, and a cause.
    #[inline]
    fn parts<'a>(&self, row: &'a Record) -> Result<SmallVec<[Spelling<'a>; 2]>, (usize, String)> {
        let (Layout { columns, groups, is_spread, .. }, options) =
            (self.layout, self.request.options);
        let check = |column, value| match is_missing(value, options.keep_na) {
            true => Err((column, advise_on_missing(value))),
            false => Ok(value),
        };
        groups.iter().try_for_each(|&column| check(column, row.get(column)).map(drop))?;
        let mut parts = SmallVec::new();
        for &column in &columns[..if *is_spread { 1 } else { columns.len() }] {
            let short = || {
                (column, format!("{} is too short for --slice; {SKIP}", quoted(row.get(column))))
            };
            let values = match Spelling::of(row.get(column)) {
                _ if *is_spread => columns.iter().map(|&it| check(it, row.get(it))).collect(),
                Spelling::Values(all) if all.is_empty() => check(column, "").map(|_| all),
                Spelling::Values(all) => all.into_iter().map(|it| check(column, it)).collect(),
                Spelling::Word(word) => {
                    parts.push(Spelling::Word(
                        options.slice_of(check(column, word)?).ok_or_else(short)?,
                    ));
                    continue;
                }
            }?;
            match self.has_parts() && columns.len() == 1 {
                true => parts.extend(values.into_iter().map(Spelling::Word)),
                false => parts.push(Spelling::Values(
                    values[options.sliced(values.len()).ok_or_else(short)?].into(),
                )),
            }
        }
        Ok(parts)
    }
}

const SKIP: &str = "pass --skip-missing to leave such rows out";

/// A table that has been read, and the rows in each of its pieces.
pub(super) struct TableSheet {
    pub table: Table,
    pub columns: Vec<usize>,
    pub pieces: Vec<(Range<usize>, usize)>,
}

impl Sheet for TableSheet {
    fn names(&self) -> Vec<String> {
        let Table { names, width, .. } = &self.table;
        let name = |column: usize| match self.columns[..] == [column] {
            true => "vector".into(),
            false => format!("column{}", column + 1),
        };
        if names.len() == *width { names.clone() } else { (0..*width).map(name).collect() }
    }

    fn vector_columns(&self) -> Vec<usize> {
        self.columns.clone()
    }

    fn pieces(&self) -> Vec<usize> {
        self.pieces.iter().map(|&(_, rows)| rows).collect()
    }

    fn visit(&self, piece: usize, take: &mut dyn FnMut(&Record)) -> Result<()> {
        let mut cursor = self.table.cursor(self.pieces[piece].0.clone());
        while cursor.advance()? {
            take(&cursor.record);
        }
        Ok(())
    }
}

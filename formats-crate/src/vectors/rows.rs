//! Reads the lines of a text file by its layout, in pieces on all threads.

use std::borrow::Cow;

use memchr::{memchr, memchr_iter, memmem};
use rayon::prelude::*;

use super::beside::Beside;
use super::layout::{Kind, Layout, Selection};
use super::span::Span;
use super::spelling::Spelling;
use crate::progress::Progress;
use crate::records::{self, Delimiter};
use crate::source::Source;
use crate::table::Doubt;
use crate::{Error, Result, Vectors, text};

const PIECE_BYTES: usize = if cfg!(test) { 1 << 10 } else { 1 << 20 };

/// Collects the rows of one piece. Its errors are causes.
pub(super) trait Rows: Send {
    /// Adds the symbols of a word to the current row, and counts them.
    fn push_word(&mut self, word: &str) -> Result<usize, String>;

    fn push_value(&mut self, value: &str) -> Result<(), String>;

    /// Ends the row that starts at `offset`. False if its `count` of symbols will not do.
    fn end_row(&mut self, count: usize, offset: usize) -> bool;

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

pub(super) enum Flaw {
    Length { offset: usize, count: usize },
    Other(Error),
}

#[derive(Clone, Copy)]
pub(super) struct Reader<'a> {
    pub source: &'a Source,
    pub layout: &'a Layout,
}

impl Reader<'_> {
    /// The offset and the number of symbols of the first row.
    pub fn first_row(&self, rows: &mut dyn Rows) -> Result<Option<(usize, usize)>> {
        let mut offset = self.layout.start;
        while offset < self.source.bytes.len() {
            let (end, count) = self.record(offset, rows, &mut Beside::new(self.layout))?;
            if let Some(count) = count {
                Vectors::check_limits(0, count)?;
                return Ok(Some((offset, count)));
            }
            offset = end;
        }
        Ok(None)
    }

    /// All rows, in pieces that `start` makes. Of several flaws, the first in the file is reported.
    pub fn all<R: Rows>(
        &self,
        start: impl Fn(usize) -> R + Sync,
    ) -> Result<(Vec<R>, Beside), Flaw> {
        let bytes = &self.source.bytes[..];
        let progress = Progress::new("reading", bytes.len() as u64);
        let pieces: Vec<_> = (self.cuts().par_windows(2))
            .map(|cut| {
                progress.advance(0).map_err(Flaw::Other)?;
                let mut rows = start(cut[1] - cut[0]);
                let beside = self.piece(cut[0], cut[1], &mut rows);
                progress.advance((cut[1] - cut[0]) as u64).map_err(Flaw::Other)?;
                Ok((rows, beside?))
            })
            .collect();
        let (mut all, mut beside) = (Vec::new(), self.beside_heading());
        for piece in pieces {
            let (rows, later) = piece?;
            all.push(rows);
            beside.append(later);
        }
        Ok((all, beside))
    }

    /// The doubts about the comments above the rows.
    fn beside_heading(&self) -> Beside {
        let (mut beside, mut offset) = (Beside::new(self.layout), 0);
        for line in self.source.bytes[..self.layout.start].split(|&byte| byte == b'\n') {
            let ruling = self.layout.rule.judge(&text::lenient(line), false, |it| self.fits(it));
            let doubt = ruling.ok().and_then(|ruling| ruling.doubt);
            beside.doubts.note(doubt.filter(|&it| it == Doubt::CommentLikeRow), offset);
            offset += line.len() + 1;
        }
        beside
    }

    /// Offsets of records, about a piece apart, from the first to the end of the file.
    fn cuts(&self) -> Vec<usize> {
        let bytes = &self.source.bytes[..];
        // Only a column that is not read can hold a line end, and only inside quotes.
        let has_quotes = self.layout.selection.is_some()
            && bytes.par_chunks(PIECE_BYTES).any(|piece| memchr(b'"', piece).is_some());
        let mut cuts = vec![self.layout.start];
        let mut offset = self.layout.start;
        while offset < bytes.len() {
            let goal = bytes.len().min(offset + PIECE_BYTES);
            if has_quotes {
                while offset < goal {
                    offset += records::record_length(&bytes[offset..], self.layout.delimiter) + 1;
                }
            } else {
                offset = goal + records::line_length(&bytes[goal..]) + 1;
            }
            cuts.push(offset.min(bytes.len()));
        }
        cuts
    }

    fn piece(&self, mut offset: usize, end: usize, rows: &mut impl Rows) -> Result<Beside, Flaw> {
        let (bytes, layout) = (&self.source.bytes[..], self.layout);
        let is_whole_line = !layout.has_other_columns()
            && layout
                .selection
                .as_ref()
                .is_none_or(|it| it.columns.iter().copied().eq(0..it.count));
        let span = Span::of(layout).filter(|_| !is_whole_line);
        let (mut beside, mut limit) = (Beside::new(layout), 0);
        while offset < end {
            let start = offset;
            let count;
            (offset, count) = self.record(start, rows, &mut beside).map_err(Flaw::Other)?;
            let Some(count) = count else { continue };
            if !rows.end_row(count, start) {
                return Err(Flaw::Length { offset: start, count });
            }
            if limit < offset {
                limit = self.plain_until(offset.min(end), end);
            }
            if offset < limit && is_whole_line {
                rows.learn(&bytes[start..offset]);
                offset += rows.skim(&bytes[offset..], limit - offset);
                if layout.selection.is_none() {
                    offset += take_words(rows, &bytes[offset..limit]);
                }
            } else if let Some(span) = &span
                && let Some((fields, _)) = span.find(bytes, start)
            {
                rows.learn(&bytes[fields]);
                while let Some((fields, next)) =
                    span.find(&bytes[..limit.max(offset).min(end)], offset)
                    && (rows.skim(&bytes[fields.start..], fields.len()) > 0
                        || span.is_one_column()
                            && rows.take_word(bytes[fields.start..fields.end - 1].trim_ascii_end()))
                {
                    if layout.has_other_columns() {
                        let pushed =
                            beside.push(layout, |column| span.field(&bytes[offset..next], column));
                        pushed.map_err(|cause| Flaw::Other(self.source.error_at(offset, cause)))?;
                    }
                    offset = next;
                }
            }
        }
        Ok(beside)
    }

    /// How far the shortcuts may go. The rule must see the last line, which may be a total, and any
    /// that repeats a header of letters.
    fn plain_until(&self, offset: usize, end: usize) -> usize {
        let header = self.layout.rule.header.as_ref().filter(|_| self.layout.kind == Kind::Letters);
        let repeat =
            header.and_then(|it| memmem::find(&self.source.bytes[offset..end], it.as_bytes()));
        repeat.map_or(end, |at| offset + at).min(self.layout.last_line)
    }

    /// Pushes the record at `offset`. Gives the next offset, and the symbols if it was a row.
    fn record(
        &self,
        offset: usize,
        rows: &mut dyn Rows,
        beside: &mut Beside,
    ) -> Result<(usize, Option<usize>)> {
        let layout = self.layout;
        let rest = &self.source.bytes[offset..];
        let length = records::record_length(rest, layout.selection.as_ref().and(layout.delimiter));
        let record = text::lenient(&rest[..length]);
        let mut read = || {
            let ruling =
                layout.rule.judge(&record, offset == layout.last_line, |it| self.fits(it))?;
            beside.doubts.note(ruling.doubt, offset);
            match &layout.selection {
                _ if !ruling.is_row => Ok(None),
                Some(selection) => {
                    self.push_fields(&record, offset, selection, rows, beside).map(Some)
                }
                None => self.push(&record, offset, rows, beside).map(Some),
            }
        };
        Ok((
            offset + length + 1,
            read().map_err(|cause: String| self.source.error_at(offset, cause))?,
        ))
    }

    /// Whether a comment, with or without its mark, has the shape of a row.
    fn fits(&self, text: &str) -> bool {
        let (words, text) = (&self.layout.words, records::trim(text));
        let has_length = |word: &str| {
            let (shortest, longest) = (words.lengths.first(), words.lengths.last());
            shortest
                .zip(longest)
                .is_none_or(|(&low, &high)| (low..=high).contains(&word.chars().count()))
        };
        if let Some(selection) = &self.layout.selection {
            let fields = records::fields(text, self.layout.delimiter);
            return fields.len() <= selection.count
                && selection.columns.iter().all(|&column| column < fields.len())
                && (fields.len() > 1 || !text.contains(' '))
                && selection.spelling(&fields).as_word().is_some_and(|word| has_length(&word));
        }
        let is_marked =
            text.len() > 1 && records::comment(text).is_some() && !text.contains([' ', '\t']);
        let is_known = |it: char| {
            words.letters.contains(&it) || self.layout.kind != Kind::Letters && it.is_ascii_digit()
        };
        let word = Spelling::of(text).as_word();
        word.is_some_and(|word| {
            has_length(&word) && (is_marked || words.positions > 0 && word.chars().all(is_known))
        })
    }

    fn push_fields(
        &self,
        record: &str,
        offset: usize,
        selection: &Selection,
        rows: &mut dyn Rows,
        beside: &mut Beside,
    ) -> Result<usize, String> {
        let layout = self.layout;
        let mut fields = records::fields(record, layout.delimiter);
        let (last, count) = (selection.count - 1, selection.count);
        if fields.len() >= count && record.contains(['#', '/']) && !layout.groups.contains(&last) {
            let whole = fields[last];
            fields[last] = records::without_comment(whole);
            if fields[last].len() < whole.len() {
                fields.truncate(count);
            }
        }
        // Between blanks, a missing field shifts the others unseen.
        if fields.len() > count
            || fields.len() < count && layout.delimiter == Some(Delimiter::Blanks)
        {
            return Err(format!(
                "this row has {} fields, but the table has {count} columns",
                fields.len()
            ));
        }
        if let Some(Delimiter::Byte(delimiter)) = layout.delimiter {
            let is_row = |line: &str| memchr_iter(delimiter, line.as_bytes()).count() == last;
            beside
                .doubts
                .note(record.lines().skip(1).any(is_row).then_some(Doubt::QuotedRows), offset);
        }
        let field = |column: usize| fields.get(column).copied().unwrap_or_default();
        let mut symbols = 0;
        for &column in &selection.columns {
            let added = match field(column) {
                "" => return Err(format!("{} is empty or missing", layout.column(column))),
                field if selection.is_one_symbol_each => rows.push_value(field).map(|()| 1),
                field => self.push(field, offset, rows, beside),
            };
            symbols += added.map_err(|cause| format!("{}: {cause}", layout.column(column)))?;
        }
        beside.push(layout, |column| Cow::Borrowed(field(column)))?;
        Ok(symbols)
    }

    fn push(
        &self,
        text: &str,
        offset: usize,
        rows: &mut dyn Rows,
        beside: &mut Beside,
    ) -> Result<usize, String> {
        let values = match Spelling::of(text) {
            Spelling::Word(word) if records::is_missing_value(word) => {
                // Among small letters `none` may be a word, and among capitals `NA`.
                let words = &self.layout.words;
                if word == "NaN"
                    || !word.chars().all(char::is_alphabetic)
                    || words.differ_in_case(word)
                {
                    return Err(records::explain_missing(word));
                }
                let is_odd = !words.lengths.contains(&word.len());
                beside.doubts.note(is_odd.then_some(Doubt::MissingValueAsRow), offset);
                return rows.push_word(word);
            }
            Spelling::Word("") => Vec::new(),
            Spelling::Word(word) => return rows.push_word(word),
            Spelling::Values(values) => values,
        };
        if values.is_empty() {
            return Err("the vector is empty".into());
        }
        for (value, position) in values.iter().zip(1..) {
            if value.is_empty() {
                return Err(format!("value {position} is empty"));
            }
            rows.push_value(value).map_err(|cause| format!("value {position}: {cause}"))?;
        }
        Ok(values.len())
    }

    /// What is wrong with a row of `count` symbols where `length` were expected.
    pub fn explain_length(&self, count: usize, length: usize, expected: Expected) -> String {
        let found = format!("{count} {}", if count == 1 { "position" } else { "positions" });
        match expected {
            Expected::FirstRow(first) => {
                let line = self.source.line_at(first);
                format!(
                    "rows of unequal length: this one has {found}, but line {line} has {length}"
                )
            }
            Expected::Option => format!("this vector has {found}, but --bits is {length}"),
            Expected::Dictionary => {
                format!("this vector has {found}, but those of the input have {length}")
            }
        }
    }
}

/// Where the length of the rows comes from.
#[derive(Clone, Copy)]
pub(super) enum Expected {
    FirstRow(usize),
    Option,
    Dictionary,
}

/// Takes lines while each is plainly one row, and counts their bytes.
fn take_words(rows: &mut impl Rows, text: &[u8]) -> usize {
    let mut taken = 0;
    for end in memchr_iter(b'\n', text) {
        let line = &text[taken..end];
        if !rows.take_word(line.strip_suffix(b"\r").unwrap_or(line)) {
            break;
        }
        taken = end + 1;
    }
    taken
}

//! What a file cannot say for itself, and what else is known when one is read.

use std::ops::Range;
use std::path::Path;

use cellgraph_base::vectors::Notation;

use super::spelling::Radix;
use crate::npy::packed::BitOrder;
use crate::source::MayMap;
use crate::{Alphabet, Error, Result, Vectors, is_table, progress};

/// Each is the command's option of that name.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub bits: Option<usize>,
    pub bit_order: BitOrder,
    pub radix: Option<Radix>,
    pub symbols: bool,
    /// From 0. An end of `usize::MAX` is that of each word.
    pub slice: Option<Range<usize>>,
    pub column: Option<String>,
    pub query_column: Option<String>,
    /// Whether `column` may be meant for another file, so that one without columns is no surprise.
    pub is_column_shared: bool,
    pub counts: Option<String>,
    pub group_by: Option<String>,
    pub constant: Option<String>,
    pub header: Option<bool>,
    pub query_header: Option<bool>,
    pub keep_case: bool,
    pub keep_na: bool,
    pub skip_missing: bool,
    pub no_comments: bool,
    /// Whether the rows are kept with all their columns.
    pub table: bool,
    pub mapping: Option<MayMap>,
}

impl ReadOptions {
    pub(super) fn check(&self) -> Result<()> {
        if self.slice.as_ref().is_some_and(Range::is_empty) {
            return Err(Error::input("--slice A..B counts from 1, and A must not be above B"));
        }
        match self.bits {
            Some(0) => Err(Error::input("--bits must be at least 1")),
            bits => Vectors::check_limits(0, bits.unwrap_or(0)),
        }
    }

    /// For a file that is no table.
    pub(super) fn check_without_columns(&self, file: &str, subject: &str) -> Result<()> {
        if self.counts.is_some() || self.group_by.is_some() {
            let cause = format!("{subject} no columns for --counts or --group-by");
            return Err(Error::input(cause).in_file(file));
        } else if self.column.is_some() && !self.is_column_shared {
            progress::warn(format!("--column does not apply to {file}, which is not a table"));
        }
        Ok(())
    }

    /// The positions that are read of so many. `None` if there are too few.
    pub(super) fn sliced(&self, count: usize) -> Option<Range<usize>> {
        let Some(Range { start, end }) = self.slice else { return Some(0..count) };
        let end = if end == usize::MAX { count } else { end };
        (start < end && end <= count).then_some(start..end)
    }

    /// The letters that are read of a word.
    #[inline]
    pub(super) fn slice_of<'a>(&self, word: &'a str) -> Option<&'a str> {
        if self.slice.is_none() {
            return Some(word);
        }
        let (part, start) = (self.sliced(word.chars().count())?, |it: (usize, char)| it.0);
        let offset = |nth| word.char_indices().nth(nth).map_or(word.len(), start);
        word.get(if word.is_ascii() { part } else { offset(part.start)..offset(part.end) })
    }
}

/// What the vectors are made of.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Bits,
    Letters,
    Numbers,
    Hashes(Radix),
}

/// How to read one file.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub options: &'a ReadOptions,
    /// Whether the file's name promises a table.
    pub is_table: bool,
    pub is_queries: bool,
    /// The words in each of a program's lines, with tabs between them.
    pub parts: usize,
    /// The vectors among which these will be looked up, unless there are none.
    pub dictionary: Option<&'a Vectors>,
}

impl<'a> Request<'a> {
    pub fn new(path: &Path, options: &'a ReadOptions, dictionary: Option<&'a Vectors>) -> Self {
        let (is_queries, dictionary) =
            (dictionary.is_some(), dictionary.filter(|it| !it.is_empty()));
        Self { options, is_table: is_table(path), is_queries, parts: 1, dictionary }
    }

    /// Queries are spelt as the dictionary was, unless an option says otherwise.
    pub fn radix(&self) -> Option<Radix> {
        match self.dictionary.map(Vectors::notation).filter(|_| self.options.radix.is_none()) {
            Some(Notation::Hex { .. }) => Some(Radix::Hex),
            Some(Notation::Decimal { .. }) => Some(Radix::Decimal),
            _ => self.options.radix,
        }
    }

    /// `--column` may be meant for the dictionary alone.
    pub fn may_lack_column(&self) -> bool {
        self.is_queries && self.options.query_column.is_none()
    }

    pub fn takes_digits(&self) -> bool {
        self.options.symbols
            || matches!(self.dictionary.map(Vectors::alphabet), Some(Alphabet::Letters(letters))
                if letters.iter().any(char::is_ascii_digit))
    }

    /// Words from all over a dictionary of letters.
    pub fn examples(&self) -> Vec<String> {
        let words = self.dictionary.filter(|it| matches!(it.alphabet(), Alphabet::Letters(_)));
        let Some(words) = words.filter(|it| it.length() <= 1 << 10) else { return Vec::new() };
        (0..words.len()).step_by(words.len().div_ceil(256)).map(|cell| words.text(cell)).collect()
    }
}

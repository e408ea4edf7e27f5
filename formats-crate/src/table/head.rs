//! The first lines of a table, and what they show of its delimiter and of the shape of a row.

use std::borrow::Cow;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::fields::{Delimiter, Record, Splitter};
use super::records::{self, number, trim};
use super::words::Words;
use crate::Result;
use crate::text::{self, Text};

const HEAD_LINES: usize = 256;
const HEAD_BYTES: usize = 1 << 18;
/// Enough for a title, a header and some rows, however long they are.
const LEAST_LINES: usize = 8;

type HasNames<'a> = &'a dyn Fn(&[&str]) -> bool;

/// What the reader of a table knows before it is opened.
#[derive(Default)]
pub(crate) struct Request<'a> {
    /// Whether the file's name or an option promises columns.
    pub is_table: bool,
    pub no_comments: bool,
    /// Whether the user has said that there is a header.
    pub header: Option<bool>,
    /// Whether an option names a column, which only a header can have.
    pub needs_header: bool,
    /// Whether these are the names that were asked for.
    pub has_names: Option<HasNames<'a>>,
    /// Whether a field is bits or a hash, which no name is.
    pub is_vector: Option<&'a dyn Fn(&str) -> bool>,
    /// The columns that are read, if they are known by number.
    pub columns: Option<Vec<usize>>,
    /// Words that the rows should resemble.
    pub examples: Vec<String>,
    /// What to do about a line that may be a header or a row.
    pub advice: &'a str,
}

impl Request<'_> {
    pub(super) fn is_vector(&self, field: &str) -> bool {
        self.is_vector.is_some_and(|is_vector| is_vector(field))
    }

    pub(super) fn is_value(&self, field: &str) -> bool {
        number(field).is_some() || self.is_vector(field)
    }
}

pub(super) struct Line {
    pub record: Record,
    /// Where the next line starts.
    pub next: usize,
    pub is_marked: bool,
    pub follows_blank: bool,
}

/// What the rows of a table look like.
#[derive(Default)]
pub(super) struct Shape {
    pub delimiter: Delimiter,
    /// The fields in most rows.
    pub width: usize,
    /// Whether a comment may follow a row. After free text, `#` is a part of that.
    has_tails: bool,
    example: Option<Record>,
    /// The first rows of a single column.
    pub words: Words,
}

impl Shape {
    #[inline]
    pub fn without_tail<'a>(&self, line: &'a str) -> &'a str {
        if self.has_tails { records::without_tail(line) } else { line }
    }

    /// Whether a line with a comment's mark could be a row.
    pub fn fits(&self, line: &str) -> bool {
        let (line, rest) = (trim(line), records::comment(line).unwrap_or_default());
        let is_word = !line.contains(char::is_whitespace);
        let Some(example) = &self.example else { return is_word && !rest.is_empty() };
        if self.width == 1 {
            let is_overflow = line.len() > 2 && line.bytes().all(|byte| byte == b'#');
            return is_word
                && (is_overflow || [line, rest].iter().any(|it| self.words.has_form(it)));
        }
        let record = Splitter::new(self.delimiter).record(self.without_tail(line));
        let is_set_off = rest.starts_with(' ');
        if self.delimiter != Delimiter::Blanks {
            let is_spaced = line.contains(", ") && !example.line().contains(", ");
            let is_prose = is_set_off && (is_spaced || record.len() == 1);
            return !is_prose && record.len() <= example.slots() && record.slots() >= self.width;
        }
        let is_letter = |field: &str| field.chars().count() == 1;
        let is_prose = record.iter().zip(example.iter()).skip(1).any(|(field, usual)| {
            number(usual).is_some() && number(field).is_none() && field.contains(char::is_lowercase)
        });
        let is_grid = || example.iter().all(|it| is_letter(it) && number(it).is_none());
        record.len() == self.width
            && !is_prose
            && (!is_set_off || is_grid() && record.iter().all(is_letter))
    }
}

/// The first lines that are not blank, and the shape of the rows among them.
pub(super) fn read(text: &Text, request: &Request) -> Result<(Vec<Line>, Shape)> {
    let bytes = &text.source.bytes[..];
    let (mut start, mut size, mut unmarked) = (text::start(bytes), 0, 0);
    let (mut texts, mut announced, mut follows_blank) = (Vec::new(), None, false);
    let is_full = |rows, size| rows >= HEAD_LINES || size >= HEAD_BYTES && rows >= LEAST_LINES;
    while start < bytes.len() && !is_full(unmarked, size) {
        let end = start + record_length(&bytes[start..]);
        let line = text.get(start..end)?;
        let is_marked = !request.no_comments && records::comment(&line).is_some();
        let is_blank = records::is_filler(&line);
        // Excel takes its delimiter from a first line such as `sep=;`.
        if let Some(&[byte]) = line.trim_matches(['"', ' ']).strip_prefix("sep=").map(str::as_bytes)
            && texts.is_empty()
        {
            announced = Some(Delimiter::Byte(byte));
        } else if !is_blank && (!is_marked || texts.len() < 16 * HEAD_LINES) {
            size += if is_marked { 0 } else { line.len() };
            unmarked += usize::from(!is_marked);
            texts.push((line, start..end + 1, is_marked, follows_blank));
        }
        (start, follows_blank) = (end + 1, is_blank);
    }
    let rows = texts.iter().filter(|(_, _, is_marked, _)| !is_marked).map(|(line, ..)| &**line);
    let rows = Vec::from_iter(rows.map(records::without_tail));
    let delimiter = announced.unwrap_or_else(|| likeliest_delimiter(&rows, request.is_table));

    // The later half is clear of titles.
    let mut splitter = Splitter::new(delimiter);
    let later = Vec::from_iter(rows[rows.len() / 2..].iter().map(|row| splitter.record(row)));
    let slots = commonest(later.iter().map(Record::slots)).unwrap_or(1);
    let width = later.iter().map(Record::len).max().unwrap_or(1).clamp(1, slots.max(1));
    let ends_in_value = later.iter().all(|row| request.is_value(row.get(width - 1)));
    let has_tails = ends_in_value || !matches!(delimiter, Delimiter::Byte(_));
    let words = Words::of(later.iter().filter(|_| width == 1).map(|row| row.get(0)));
    let example = later.iter().rfind(|row| row.slots() == slots).cloned();
    let shape =
        Shape { delimiter, width, has_tails: has_tails && !request.no_comments, example, words };
    let line = |(line, range, is_marked, follows_blank): (Cow<str>, Range<usize>, _, _)| {
        let mut record = splitter.record(shape.without_tail(&line));
        record.start = range.start;
        Line { record, next: range.end, is_marked, follows_blank }
    };
    Ok((texts.into_iter().map(line).collect(), shape))
}

/// A line, and those after it that a quoted field seems to run over. The delimiter is not known yet.
fn record_length(text: &[u8]) -> usize {
    const MOST_LINES: usize = 64;
    let mut lines = text.split(|&byte| byte == b'\n');
    let (first, mut end) = (lines.next().unwrap_or_default(), records::line_length(text));
    let is_odd = |line: &[u8]| memchr::memchr_iter(b'"', line).count() % 2 == 1;
    let is_opened = |at| matches!(first[..at].trim_ascii_end(), [] | [.., b',' | b';' | b'|']);
    if is_odd(first)
        && memchr::memrchr(b'"', first).is_some_and(is_opened)
        && !first.contains(&b'\t')
    {
        for line in lines.take(MOST_LINES) {
            end += 1 + line.len();
            if is_odd(line) {
                return end;
            }
        }
    }
    first.len()
}

/// The one that splits the most lines. Of equals the first wins, since commas may be decimal.
fn likeliest_delimiter(lines: &[&str], is_table: bool) -> Delimiter {
    let split = |delimiter| {
        let mut splitter = Splitter::new(delimiter);
        Vec::from_iter(lines.iter().map(|line| splitter.record(line)))
    };
    let votes = |delimiter| {
        // A tab after each comma is only a blank, and the last line, which is no title, breaks a tie.
        let is_blank =
            |row: &Record| delimiter == Delimiter::Byte(b'\t') && row.line().contains(",\t");
        let (rows, is_split) =
            (split(delimiter), |row: &&Record| row.slots() > 1 && !is_blank(row));
        let (votes, last) = (rows.iter().filter(is_split).count(), rows.last().filter(is_split));
        (2 * votes + usize::from(last.is_some()) > lines.len()).then_some((votes, delimiter))
    };
    let marks = if is_table { &b"|,;\t"[..] } else { b",;\t" };
    let marks =
        marks.iter().filter(|&&mark| lines.iter().any(|line| line.contains(char::from(mark))));
    let Some((_, mark)) = marks.filter_map(|&it| votes(Delimiter::Byte(it))).max_by_key(|it| it.0)
    else {
        return votes(Delimiter::Blanks).map_or(Delimiter::None, |it| it.1);
    };
    // Numbers may have decimal commas, or be lined up with any mix of tabs and blanks.
    let rows = split(Delimiter::Blanks);
    let (count, later) = (rows[rows.len() - 1].len(), &rows[rows.len() / 2..]);
    let is_even = if mark == Delimiter::Byte(b'\t') { &rows[..] } else { later };
    let is_even = count > 1 && is_even.iter().all(|row| row.len() == count);
    let is_number = |field: &str| number(field).is_some() && !field.ends_with(',');
    if is_even && later.iter().flat_map(Record::iter).all(is_number) {
        Delimiter::Blanks
    } else {
        mark
    }
}

/// The most frequent value. Of equals, the highest.
fn commonest(values: impl Iterator<Item = usize>) -> Option<usize> {
    let mut counts = FxHashMap::default();
    let counted = values
        .map(|value| (*counts.entry(value).and_modify(|count| *count += 1).or_insert(1), value));
    counted.max().map(|(_, value)| value)
}

//! The first lines of a text file, split into fields.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::Request;
use crate::Alphabet;
use crate::records::{self, Delimiter};
use crate::text;

const HEAD_LINES: usize = 256;
const HEAD_BYTES: usize = 1 << 18;
/// Enough for a title, a header and some rows, however long they are.
const LEAST_LINES: usize = 8;

const MARKERS: [char; 2] = ['#', '%'];

pub(super) struct Line<'a> {
    pub start: usize,
    pub end: usize,
    pub text: Cow<'a, str>,
}

pub(super) struct Head<'a> {
    /// None where each line is one word.
    pub delimiter: Option<Delimiter>,
    /// False where `#` or `%` is one of the letters.
    pub has_comments: bool,
    pub lines: Vec<Line<'a>>,
    /// The comments above the first line, one of which may be the header.
    pub comments: Vec<Line<'a>>,
}

impl<'a> Head<'a> {
    pub fn read(bytes: &'a [u8], request: Request) -> Self {
        let is_table = request.is_table || request.options.column.is_some();
        let mut start = text::start(bytes);
        let first_end = start + records::line_length(&bytes[start..]);
        let announced = records::announced_delimiter(&text::lenient(&bytes[start..first_end]));
        if announced.is_some() {
            start = first_end;
        }
        let has_comments = !request.is_bare && !request.options.no_comments;
        let plain = Self::collect(bytes, start, None, has_comments);
        let delimiter = announced.or_else(|| plain.likeliest_delimiter(is_table));
        let has_marker_as_letter = match request.dictionary.map(|it| it.alphabet()) {
            Some(Alphabet::Letters(letters)) => {
                letters.iter().any(|letter| MARKERS.contains(letter))
            }
            _ => {
                delimiter.is_none()
                    && plain.lines.iter().any(|line| {
                        let word = records::without_comment(&line.text);
                        !word.contains(' ') && word.rfind(MARKERS).is_some_and(|at| at > 0)
                    })
            }
        };
        Self::collect(bytes, start, delimiter, has_comments && !has_marker_as_letter)
    }

    fn collect(
        bytes: &'a [u8],
        mut start: usize,
        delimiter: Option<Delimiter>,
        has_comments: bool,
    ) -> Self {
        let mut head = Self { delimiter, has_comments, lines: Vec::new(), comments: Vec::new() };
        let mut size = 0;
        while start < bytes.len()
            && head.lines.len() < HEAD_LINES
            && (size < HEAD_BYTES || head.lines.len() < LEAST_LINES)
        {
            let end = start + records::record_length(&bytes[start..], delimiter);
            let line = Line { start, end, text: text::lenient(&bytes[start..end]) };
            start = end + 1;
            if has_comments && records::comment(&line.text).is_some() {
                if head.lines.is_empty() && head.comments.len() < HEAD_LINES {
                    head.comments.push(line);
                }
            } else if !records::is_filler(&line.text) {
                size += line.text.len();
                head.lines.push(line);
            }
        }
        head
    }

    /// The one that splits the most lines. Of equals the first wins, since commas may be decimal.
    fn likeliest_delimiter(&self, is_table: bool) -> Option<Delimiter> {
        let marks = if is_table { &b"\t;,|"[..] } else { b"\t;," };
        let best = |test: &dyn Fn(&str, u8) -> bool| {
            let votes = |&mark| {
                Some((
                    self.majority(|line| line.contains(char::from(mark)) && test(line, mark))?,
                    mark,
                ))
            };
            let (_, mark) = marks.iter().rev().filter_map(votes).max_by_key(|&(votes, _)| votes)?;
            Some(Delimiter::Byte(mark))
        };
        let splits = |line: &str, delimiter: Delimiter| delimiter.split(line).len() > 1;
        // A tab after each comma is only a blank.
        best(&|line, mark| {
            splits(line, Delimiter::Byte(mark)) && !(mark == b'\t' && line.contains(",\t"))
        })
        .or_else(|| {
            self.majority(|line| splits(line, Delimiter::Blanks)).map(|_| Delimiter::Blanks)
        })
        .or_else(|| best(&|_, _| true))
    }

    /// How many lines pass `test`, if most do. The last line, which is no title, breaks a tie.
    fn majority(&self, test: impl Fn(&str) -> bool) -> Option<usize> {
        let passes = |line: &&Line| test(records::without_comment(&line.text));
        let votes = self.lines.iter().filter(passes).count();
        (2 * votes + self.lines.last().filter(passes).iter().count() > self.lines.len())
            .then_some(votes)
    }

    /// Whether a line sets the key `space` as TOML or JSON would, or opens an `.ine` file.
    pub fn is_scene(&self) -> bool {
        let is_json =
            self.lines.first().is_some_and(|line| line.text.trim_start().starts_with('{'));
        self.lines.iter().map(|line| line.text.trim()).any(|line| {
            line.strip_prefix("space").is_some_and(|rest| rest.trim_start().starts_with('='))
                || is_json && line.contains("\"space\"")
                || line == "H-representation"
        })
    }

    pub fn fields<'b>(&self, line: &'b str) -> Vec<&'b str> {
        let mut fields = records::fields(line, self.delimiter);
        fields.iter_mut().for_each(|field| *field = records::without_comment(field));
        if let Some(comment) = fields.iter().skip(1).position(|field| field.starts_with("# ")) {
            fields.truncate(comment + 1);
        }
        fields
    }
}

/// The fields of a column that are not empty.
pub(super) fn column_of<'a>(
    rows: &'a [Vec<&'a str>],
    column: usize,
) -> impl Iterator<Item = &'a str> + Clone {
    rows.iter().filter_map(move |row| row.get(column).copied()).filter(|field| !field.is_empty())
}

/// The most frequent value. Of equals, the one that comes last.
pub(super) fn commonest(values: impl Iterator<Item = usize>) -> Option<usize> {
    let mut counts = FxHashMap::default();
    let counted = values
        .map(|value| (*counts.entry(value).and_modify(|count| *count += 1).or_insert(1), value));
    counted.max_by_key(|&(count, _)| count).map(|(_, value)| value)
}

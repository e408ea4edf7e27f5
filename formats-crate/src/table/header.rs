//! Tells titles and headers from rows. A line is passed over only if it cannot be a row.

use super::fields::{Delimiter, Record, Splitter};
use super::head::{Line, Request, Shape};
use super::records::{self, counts_from, is_missing, number};
use super::words::Words;
use Verdict::{Names, Row, Title, Unclear};

/// More lines than this above the first row are no title.
const MAX_TITLE_LINES: usize = 32;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Verdict {
    Row,
    Title,
    Names,
    /// For the user to say.
    Unclear,
}

/// Where a table begins, as an index among its first lines.
pub(super) enum Start {
    /// A header that has the names which were asked for, and all its names.
    Named(usize, Vec<String>),
    Header(usize),
    Row(usize),
    /// The line is refused, for this cause.
    Refused(usize, String),
}

pub(super) struct Judge<'a> {
    pub lines: &'a [Line],
    pub shape: &'a Shape,
    pub request: &'a Request<'a>,
}

impl Judge<'_> {
    pub fn start(&self) -> Start {
        let Self { lines, shape, request } = self;
        // A rule of marks may stand above a title.
        let is_rule = |it: &str| it.bytes().all(|byte| byte == b'#') && !shape.words.has_form(it);
        let is_comment = |text: &str| is_rule(text) || !shape.fits(text);
        let top = (0..lines.len())
            .filter(|&it| !(lines[it].is_marked && is_comment(lines[it].record.line())));
        let top = Vec::from_iter(top.take(MAX_TITLE_LINES));
        let row_after = |count: usize| Start::Row(top.get(count).copied().unwrap_or(lines.len()));
        if request.header == Some(false) {
            return row_after(0);
        }
        let plain = top.iter().copied().filter(|&it| !lines[it].is_marked);
        let row = plain.clone().find(|&it| self.is_like_rows(it)).unwrap_or(lines.len());
        let marked = (0..row).rev().filter(|&it| lines[it].is_marked).take(MAX_TITLE_LINES);
        match plain.chain(marked).find_map(|it| Some((it, self.wanted_names(it)?))) {
            Some((index, names)) if index <= row => return Start::Named(index, names),
            Some(_) => {
                return Start::Refused(row, "is a row above the header; put that first".into());
            }
            None => {}
        }
        let least = shape.width.saturating_sub(1).max(2).min(shape.width);
        let is_wide = |index: &usize| lines[*index].record.len() >= least;
        let above = top.iter().map(|&index| (index, self.verdict(index)));
        let above =
            Vec::from_iter(above.take_while(|(it, verdict)| *verdict != Row || !is_wide(it)));
        let mut headers = above.iter().filter(|it| it.1 == Names).map(|it| it.0).filter(is_wide);
        // An empty line ends a title, even one that has names in it.
        let header = headers.clone().rfind(|&it| lines[it].follows_blank).or(headers.next());
        let told = top.iter().copied().find(is_wide).filter(|_| request.header.is_some());
        match (header.or(told), above.iter().find(|it| !matches!(it.1, Title | Names))) {
            (Some(index), _) => Start::Header(index),
            // The reader then says which names it has, and which it lacks.
            (_, Some(&(index, Unclear))) if request.needs_header => Start::Header(index),
            (_, Some(&(index, Unclear))) => {
                Start::Refused(index, format!("may be a header or a row; {}", request.advice))
            }
            (_, Some(&(index, _))) => Start::Row(index),
            (_, None) if above.len() == MAX_TITLE_LINES => row_after(0),
            (_, None) => row_after(above.len()),
        }
    }

    /// A line's text, without the mark of a comment.
    pub fn unmarked(&self, index: usize) -> &str {
        let Line { record, is_marked, .. } = &self.lines[index];
        records::comment(record.line()).filter(|_| *is_marked).unwrap_or(record.line())
    }

    /// The fields of a text as names. A header may have another delimiter than its rows.
    pub fn names(&self, text: &str) -> Vec<String> {
        let split = |delimiter| {
            let record = Splitter::new(delimiter).record(text);
            // A unit belongs to the name before it.
            let is_unit =
                |_: &&str, it: &&str| delimiter == Delimiter::Blanks && it.starts_with(['(', '[']);
            Vec::from_iter(Vec::from_iter(record.iter()).chunk_by(is_unit).map(|it| it.join(" ")))
        };
        let own = Some(self.shape.delimiter).filter(|&own| own != Delimiter::Blanks);
        let all = own.into_iter().chain(b"\t;,".map(Delimiter::Byte)).chain([Delimiter::Blanks]);
        let (width, usual) = (self.shape.width, split(self.shape.delimiter));
        let fitting = all.map(split).find(|names| names.len() == width);
        fitting.filter(|_| own.is_none() || usual.len() < width).unwrap_or(usual)
    }

    fn wanted_names(&self, index: usize) -> Option<Vec<String>> {
        let (Line { record, is_marked, .. }, width) = (&self.lines[index], self.shape.width);
        let has_names = self.request.has_names?;
        [self.unmarked(index), record.line()].map(|text| self.names(text)).into_iter().find(
            |names| {
                // A title or a comment may mention a column too.
                let is_wide = names.len() + usize::from(names.len() > 1) >= width;
                let is_prose =
                    *is_marked && self.shape.delimiter == Delimiter::Blanks && names.len() != width;
                is_wide && !is_prose && has_names(&Vec::from_iter(names.iter().map(String::as_str)))
            },
        )
    }

    /// The fields of a column in the rows below a line. Joined files repeat their header.
    fn below(&self, index: usize, column: usize) -> Vec<&str> {
        let own = self.lines[index].record.line();
        let lines = self.lines[index + 1..].iter().filter(|it| !it.is_marked).map(|it| &it.record);
        let rows = lines.filter(|it| it.slots() >= self.shape.width && it.line() != own);
        rows.map(|row| row.get(column)).filter(|field| !is_missing(field, false)).collect()
    }

    /// In a list of words, `true` and `face` are words.
    fn are_values(&self, cells: &[&str]) -> bool {
        2 * cells.iter().filter(|cell| self.request.is_value(cell)).count() > cells.len()
            && (self.shape.width > 1 || !cells.iter().all(|cell| is_letters(cell)))
    }

    /// A word starts with its letter: `1.5m` is a number with a unit. A column may be called `No`.
    fn is_name(&self, field: &str) -> bool {
        field.chars().find(|it| it.is_alphanumeric()).is_some_and(char::is_alphabetic)
            && !is_missing(field, false)
            && (!self.request.is_value(field) || field.eq_ignore_ascii_case("no"))
    }

    /// Whether each field of a line could be one of those below it.
    fn is_like_rows(&self, index: usize) -> bool {
        let is_like = |(column, field)| match self.below(index, column) {
            cells if self.are_values(&cells) => self.request.is_value(field),
            cells => Words::of(cells).fit(field),
        };
        let record = &self.lines[index].record;
        record.len() == self.shape.width && record.iter().enumerate().all(is_like)
    }

    pub fn verdict(&self, index: usize) -> Verdict {
        let Shape { delimiter, width, .. } = *self.shape;
        let record = &Splitter::new(delimiter).record(self.unmarked(index));
        let words = Vec::from_iter(record.iter().flat_map(str::split_whitespace));
        let is_aligned = match delimiter {
            _ if width == 1 => words.len() == 1,
            Delimiter::Byte(_) => record.slots() > 1,
            _ => record.len() == width || record.len() + 1 == width && record.len() > 1,
        };
        if let Some(verdict) = self.as_series(index, record) {
            return verdict;
        } else if !words.iter().any(|word| word.contains(char::is_alphabetic)) {
            return Row;
        } else if is_aligned {
            return self.by_columns(index, record);
        }
        // Such as `Run 3 of 12`, but not a row with a label, or with a field too few or too many.
        let is_prose = self.is_name(words[0])
            && (words.iter().filter(|it| self.request.is_value(it)).count() < width || width == 1)
            && !words.iter().any(|word| word.len() > 1 && self.request.is_vector(word));
        match self.below(index, 0) {
            cells if is_prose && self.are_values(&cells) => Title,
            cells if is_prose && !cells.is_empty() && words.iter().any(|it| it.len() > 1) => {
                Unclear
            }
            _ => Row,
        }
    }

    /// `0,1,2`, as pandas calls columns without names, perhaps after an index; or `a,b,c`.
    fn as_series(&self, index: usize, record: &Record) -> Option<Verdict> {
        let (request, first) = (self.request, self.below(index, 0));
        let is_abc =
            record.iter().zip('a'..='z').all(|(it, letter)| it.to_lowercase().chars().eq([letter]));
        let labels = usize::from(record.get(0).is_empty() || self.is_name(record.get(0)));
        let counts =
            |from| record.len() > labels + from && counts_from(from, record.iter().skip(labels));
        let is_no_cell = |(column, field): (usize, &str)| match self.below(index, column) {
            cells if cells.is_empty() => false,
            cells if column < labels => self.are_values(&cells),
            cells if self.are_values(&cells) => {
                !request.is_vector(field) && cells.iter().all(|it| request.is_vector(it))
            }
            cells => cells.iter().all(|cell| cell.len() > 1 && !request.is_value(cell)),
        };
        let is_odd = record.len() > 1 || request.is_table || first.iter().all(|it| it.len() > 3);
        // No program writes such a header with blanks.
        if first.is_empty()
            || record.line().trim().contains(", ")
            || self.shape.delimiter == Delimiter::Blanks
        {
            None
        } else if (counts(0) || counts(1) && record.len() > 2)
            && record.iter().enumerate().any(is_no_cell)
        {
            Some(Names)
        } else {
            let may_be_names =
                is_abc && record.len() > 2 && request.is_table && !self.are_values(&first);
            (may_be_names || labels == 0 && counts(0) && is_odd).then_some(Unclear)
        }
    }

    fn by_columns(&self, index: usize, record: &Record) -> Verdict {
        let (request, is_single) = (self.request, record.len() == 1);
        // Fields that are names above values, and values above values; then what words show.
        let (mut names, mut values, mut is_rejected, mut has_form) = (0, 0, false, false);
        for (column, field) in record.iter().enumerate().filter(|(_, field)| !field.is_empty()) {
            let (cells, length) = (self.below(index, column), field.chars().count());
            let shortest = cells.iter().map(|cell| cell.chars().count()).min().unwrap_or(0);
            let is_sequence = |cell: &&str| !cell.contains(|it: char| it.is_numeric() || it == ' ');
            let is_read = request.columns.as_ref().map(|columns| columns.contains(&column));
            let words =
                || Words::of(cells.iter().copied().chain(request.examples.iter().map(|it| &**it)));
            if self.are_values(&cells) {
                // `a` is no hash among long ones, and `O110` is no name above bits.
                let is_short =
                    is_letters(field) && 4 * length <= shortest && number(field).is_none();
                let digits = field.chars().filter(char::is_ascii_digit).count();
                let is_damaged = is_single && length >= shortest && 2 * digits > length;
                let is_name =
                    (self.is_name(field) || is_short && !is_missing(field, false)) && !is_damaged;
                // A name above vectors settles it, as two above numbers do.
                let is_sure =
                    !is_single && shortest > 1 && cells.iter().all(|it| request.is_vector(it));
                names += usize::from(is_name) * (1 + usize::from(is_sure));
                values += usize::from(!is_name);
                has_form |= is_single && length == shortest && !field.contains(char::is_lowercase);
            } else if !is_single && shortest == 1 && cells.iter().all(|it| it.chars().count() == 1)
            {
                names += usize::from(length > 1 && self.is_name(field));
                has_form |= words().has_form(field);
            } else if shortest > 0
                && !is_missing(field, false)
                && is_read.unwrap_or(cells.iter().all(is_sequence))
            {
                let words = words();
                names += 2 * usize::from(words.exclude(field));
                is_rejected |= words.reject(field);
                has_form |= words.has_form(field) && !words.reject(field);
            }
            is_rejected |=
                column == 0 && !is_single && shortest > 0 && records::is_index_name(field);
        }
        match (names, values) {
            (0, 0) if is_rejected => Unclear,
            (0, _) => Row,
            (_, 0) if names > 1 || !has_form => Names,
            _ => Unclear,
        }
    }
}

fn is_letters(field: &str) -> bool {
    field.chars().all(char::is_alphabetic)
}

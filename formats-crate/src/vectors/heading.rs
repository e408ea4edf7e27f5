//! Tells titles and headers from vectors. In doubt a line is a vector, so that a damaged first row
//! is refused and not skipped.

use std::collections::BTreeSet;

use super::Request;
use super::head::{column_of, commonest};
use super::spelling::{Bit, Spelling, bit, is_bits, letter};
use crate::Alphabet;
use crate::records::{self, Delimiter};
use crate::table::{self, Words};
use Verdict::{Doubtful, Heading, Unclear, Vector};

/// What people call a column of vectors.
const USUAL_NAMES: &str = "word sequence seq vector bit bitstring string code barcode umi kmer key \
    genotype variant peptide query queries value data cell pattern fingerprint cdr3 junction";

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Eq, Ord)]
pub(super) enum Verdict {
    Vector,
    /// A vector, with a warning.
    Doubtful,
    /// For the user to say.
    Unclear,
    Heading,
}

/// Judges the line at `index` among the split lines at the start of a file.
pub(super) fn verdict(
    rows: &[Vec<&str>],
    index: usize,
    delimiter: Option<Delimiter>,
    request: Request,
) -> Verdict {
    let body = &rows[(index + 1).max(rows.len() / 2)..];
    let width = commonest(body.iter().map(Vec::len)).unwrap_or(rows[index].len());
    Line { rows, index, fields: &rows[index], body, width, delimiter, request }.verdict()
}

struct Line<'a> {
    rows: &'a [Vec<&'a str>],
    index: usize,
    fields: &'a [&'a str],
    /// The later half of the rows, which is clear of titles, and the fields in one of them.
    body: &'a [Vec<&'a str>],
    width: usize,
    delimiter: Option<Delimiter>,
    request: Request<'a>,
}

impl Line<'_> {
    fn verdict(&self) -> Verdict {
        if let Some(verdict) = self.as_series() {
            return verdict;
        }
        let is_table = self.request.is_table;
        let has = |test: &dyn Fn(&str) -> bool| self.fields.iter().any(|field| test(field));
        match (self.fields, self.request.options.radix) {
            _ if !has(&|field| field.contains(char::is_alphabetic)) => Vector,
            (_, Some(_)) if self.width > 1 && self.is_below_header() => Vector,
            (_, Some(radix)) => {
                heading_if(!has(&|it| radix.resembles(it) || records::is_missing_value(it)))
            }
            (&[word], _) if self.is_surely_vector(word) => Vector,
            _ if has(&is_value) => heading_if(self.is_title_with_numbers()),
            (&[first, ref rest @ ..], _) if self.body.is_empty() => {
                let has_names = !rest.is_empty() && has(&|field| letter(field).is_none());
                heading_if(
                    is_table && (has_names || is_usual_name(first)) && !self.is_below_header(),
                )
            }
            (&[word], _)
                if self.width > 1 && letter(word).is_none() && !self.is_like_words_below(0) =>
            {
                heading_if(word.chars().count() != self.width || is_table || is_usual_name(word))
            }
            _ => self.by_columns(),
        }
    }

    /// A header of 0, 1, 2, as pandas writes by default, or of a, b, c.
    fn as_series(&self) -> Option<Verdict> {
        let is_table = self.request.is_table && matches!(self.delimiter, Some(Delimiter::Byte(_)));
        let is_body_all = |test: fn(&str) -> bool| {
            !self.body.is_empty() && self.body.iter().flatten().all(|it| test(it))
        };
        let counts = |fields: &[&str]| {
            (0..2).any(|first| records::counts_from(first, fields.iter().copied()))
        };
        let is_word = |field: &&str| {
            field.len() > 1 && field.contains(char::is_alphabetic) && !is_value(field)
        };
        let is_abc = self
            .fields
            .iter()
            .zip('a'..='z')
            .all(|(field, it)| letter(&field.to_lowercase()) == Some(it));
        let (first, rest) = self.fields.split_first()?;
        if records::is_index_name(first) && !rest.is_empty() && counts(rest) {
            self.body.iter().all(|row| row.len() > 1 && !row[0].is_empty()).then_some(Heading)
        } else if table::is_column_numbers(self.fields)
            && self.request.options.radix.is_none()
            && self.body.first().is_some_and(|row| row.iter().any(is_word))
            && (rest.is_empty() || is_table)
        {
            Some(Heading)
        } else if rest.is_empty() || rest == ["1"] {
            None
        } else if is_abc && rest.len() > 1 && is_table {
            is_body_all(|field| letter(field).is_some_and(char::is_alphabetic)).then_some(Unclear)
        } else if !counts(self.fields) {
            None
        } else if self.request.options.symbols {
            Some(if is_table { Unclear } else { Vector })
        } else if is_body_all(|it| bit(it).is_some())
            || is_body_all(|it| records::number(it).is_none())
        {
            // Above bits, a short 0 1 2 is as likely a row with a slip in it.
            Some(heading_if(is_table || self.fields.len() > 3))
        } else {
            Some(heading_if(is_table && self.body.is_empty()))
        }
    }

    fn is_surely_vector(&self, word: &str) -> bool {
        let is_spread = matches!(Spelling::of(word), Spelling::Values(values) if values.iter().all(|it| letter(it).is_some()));
        let is_below_name =
            matches!(self.above(), &[name] if is_usual_name(name)) && !is_usual_name(word);
        // Any word of the right length is a query, whatever its letters.
        let is_query = self.request.dictionary.is_some_and(|dictionary| {
            matches!(dictionary.alphabet(), Alphabet::Letters(_))
                && word.chars().count() == dictionary.length()
                && !(self.request.is_table && is_usual_name(word))
        });
        is_spread || is_below_name || is_query
    }

    /// Such as `Run 3 of 12` or `Rows,12`, but not a row with a wrong or missing field.
    fn is_title_with_numbers(&self) -> bool {
        let first = self.fields[0];
        let Some(example) = self.body.first().filter(|_| !is_value(first)) else { return false };
        let bits = self.fields.iter().filter(|field| is_bits(field));
        if self.fields.len() != self.width {
            let is_like_body =
                |field: &&&str| example.iter().any(|it| is_bits(it) && it.len() == field.len());
            let like_body: Vec<_> = bits.filter(is_like_body).collect();
            return like_body.iter().all(|field| field.len() == 1)
                && 2 * like_body.len() <= self.fields.len().min(self.width.saturating_sub(1));
        }
        // As wide as the table, it is a title only above a header.
        bits.count() == 0
            && column_of(self.body, 0).all(|other| other.len() != first.len() || is_value(other))
            && !self.rows[self.index + 1].iter().any(|field| is_value(field))
            && verdict(self.rows, self.index + 1, self.delimiter, self.request) == Heading
    }

    fn by_columns(&self) -> Verdict {
        let columns = || (0..self.fields.len()).filter(|&column| !self.fields[column].is_empty());
        let is_named = |column: usize| {
            let field = self.fields[column];
            let is_unlike =
                |other: &str| other.len() != field.len() || !other.chars().all(char::is_lowercase);
            self.is_column_name(field) && self.later(column).any(is_unlike)
        };
        match columns().map(|column| self.by_column(column)).max().unwrap_or(Vector) {
            _ if self.width > 1 && columns().any(is_named) => Heading,
            // One odd cell does not make a header of a row whose vector is in order.
            Heading
                if self.width > 1 && columns().any(|column| self.is_like_words_below(column)) =>
            {
                if self.is_below_header() {
                    Vector
                } else {
                    Unclear
                }
            }
            verdict => verdict,
        }
    }

    /// Whether a field is letters, as many and of the same case as in all the words below it.
    fn is_like_words_below(&self, column: usize) -> bool {
        let form = |word: &str| {
            (word.len(), word.chars().all(char::is_alphabetic), word.contains(char::is_lowercase))
        };
        let own @ (_, is_letters, _) = form(self.fields[column]);
        is_letters
            && self.later(column).next().is_some()
            && self.later(column).all(|other| form(other) == own)
    }

    fn by_column(&self, column: usize) -> Verdict {
        let field = self.fields[column];
        let length = field.chars().count();
        let mut below: Vec<&str> = column_of(self.body, column).collect();
        // Joined files repeat their header.
        if below.iter().any(|&other| other != field) {
            below.retain(|&other| other != field);
        }
        let Some(usual) = commonest(below.iter().map(|other| other.chars().count())) else {
            return heading_if(length > 1);
        };
        let is_most = |test: &dyn Fn(&str) -> bool| {
            2 * below.iter().filter(|it| test(it)).count() > below.len()
        };
        // A list of words may well have "false" in it.
        let is_word_list = self.width == 1
            && !is_usual_name(field)
            && self
                .later(column)
                .all(|other| other.len() == length && other.starts_with(char::is_alphabetic));
        let is_even = is_most(&|other| other.chars().count() == usual);
        if !is_word_list && is_most(&|other| is_bits(other) || records::number(other).is_some()) {
            // Digits and letters together may be one alphabet.
            let is_spread = !is_most(&is_bits) && self.fields.iter().all(|it| letter(it).is_some());
            if is_spread { Vector } else { self.above_values(field, length == usual) }
        } else if self.width == 1 && field.contains(' ') {
            heading_if(!is_even || field.chars().filter(|&it| it != ' ').count() != usual)
        } else {
            self.above_words(column, is_even.then_some(length == usual))
        }
    }

    fn above_values(&self, field: &str, is_as_long: bool) -> Verdict {
        let is_prose = field.starts_with(char::is_alphabetic)
            && field.contains(' ')
            && !field.split(' ').any(|word| word.len() > 1 && is_bits(word));
        let digits = field
            .chars()
            .filter(|&it| it.is_ascii_digit() || Bit::of_character(it).is_some())
            .count();
        let is_name =
            self.request.is_table || is_usual_name(field) || !field.chars().all(char::is_uppercase);
        if self.width > 1 || is_prose {
            Heading
        } else if 2 * digits > field.chars().count()
            || is_as_long && digits > 0 && !field.contains(' ')
        {
            Vector
        } else if is_as_long && !is_name {
            Unclear
        } else {
            Heading
        }
    }

    /// `is_as_long` is None where the words below have no usual length.
    fn above_words(&self, column: usize, is_as_long: Option<bool>) -> Verdict {
        let (field, words) = (self.fields[column], Words::of(self.later(column)));
        let own: BTreeSet<char> = field.chars().flat_map(char::to_lowercase).collect();
        let known: BTreeSet<char> = words.letters.iter().flat_map(|it| it.to_lowercase()).collect();
        let foreign = own.difference(&known).count();
        // With each letter seen so often, new ones are a surprise.
        let is_surprise = foreign > 0 && words.positions >= 8 * known.len();
        let is_strange = is_surprise && foreign >= 2 && 2 * foreign >= own.len();
        let has_other_case = foreign > 0 && words.differ_in_case(field);
        let (is_name, is_table) = (self.is_column_name(field), self.request.is_table);
        if self.width > 1 {
            let has_vector = || (0..self.fields.len()).any(|it| self.is_like_words_below(it));
            return heading_if(match is_as_long {
                Some(true) => has_other_case || is_name && is_strange,
                Some(false) => is_name || foreign > 0,
                None => is_name || (has_other_case || is_strange) && !has_vector(),
            });
        }
        let body = Words::of(column_of(self.body, column).filter(|it| *it != field));
        let is_new = |kind: fn(char) -> bool| {
            field.contains(kind) && !body.letters.iter().any(|&it| kind(it))
        };
        // A case or a digit that no word has marks a title, as in `Fruits` and `TRB1`.
        let is_marked =
            [char::is_lowercase, char::is_uppercase, |it: char| it.is_numeric() || it == '_']
                .into_iter()
                .any(is_new);
        match is_as_long {
            Some(true) if has_other_case && (is_name || is_table) || is_name && is_strange => {
                Heading
            }
            Some(true)
                if is_strange
                    || is_name && is_table
                    || has_other_case && 2 * foreign > own.len() =>
            {
                Unclear
            }
            Some(true) if words.lengths.len() == 1 => Vector,
            None | Some(false) if is_name || is_strange || is_marked => Heading,
            _ if is_name || is_surprise || has_other_case => Doubtful,
            Some(false)
                if !words.lengths.contains(&field.chars().count()) && body.lengths.len() == 1 =>
            {
                Doubtful
            }
            _ => Vector,
        }
    }

    fn above(&self) -> &[&str] {
        self.rows[..self.index].last().map_or(&[], Vec::as_slice)
    }

    fn later(&self, column: usize) -> impl Iterator<Item = &str> {
        column_of(&self.rows[self.index + 1..], column)
    }

    fn is_below_header(&self) -> bool {
        self.above().len() >= self.width.max(1) && !self.above()[1..].contains(&"")
    }

    fn is_column_name(&self, field: &str) -> bool {
        is_usual_name(field) || self.width > 1 && records::is_index_name(field)
    }
}

fn heading_if(condition: bool) -> Verdict {
    if condition { Heading } else { Vector }
}

/// Whether a field is data for certain. A column may well be called "No".
fn is_value(field: &str) -> bool {
    (is_bits(field) && !field.eq_ignore_ascii_case("no"))
        || records::number(field).is_some()
        || records::is_missing_value(field)
}

pub(super) fn is_usual_name(field: &str) -> bool {
    let singular = field.strip_suffix(['s', 'S']).unwrap_or(field);
    USUAL_NAMES
        .split(' ')
        .any(|name| name.eq_ignore_ascii_case(field) || name.eq_ignore_ascii_case(singular))
}

//! Tells titles and headers from vectors. In doubt a line is a vector, so that a damaged first row
//! is refused and not skipped.

use std::collections::BTreeSet;

use super::Request;
use super::head::{column_of, commonest};
use super::spelling::{Bit, Spelling, bit, is_bits, letter};
use crate::Alphabet;
use crate::records::{self, Delimiter};
use Verdict::{Heading, Unclear, Vector};

/// What people call a column of vectors.
const USUAL_NAMES: &str = "word sequence seq vector bit bitstring string code barcode umi kmer key \
    genotype variant peptide query queries value data cell pattern fingerprint";

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Eq, Ord)]
pub(super) enum Verdict {
    Vector,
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
        if let Some(verdict) = self.as_numbered_header().or_else(|| self.as_lettered_header()) {
            return verdict;
        }
        match *self.fields {
            _ if !self.fields.iter().any(|field| field.contains(char::is_alphabetic)) => Vector,
            [word] if self.is_surely_vector(word) => Vector,
            _ if self.fields.iter().any(|field| is_value(field)) => {
                heading_if(self.is_title_with_numbers())
            }
            _ if self.body.is_empty() => heading_if(self.is_header_without_rows()),
            [word] if self.width > 1 && letter(word).is_none() && !self.is_like_words_below(0) => {
                heading_if(
                    word.chars().count() != self.width
                        || self.request.is_table
                        || is_usual_name(word),
                )
            }
            _ => self.by_columns(),
        }
    }

    /// A header of 0, 1, 2, as pandas writes by default.
    fn as_numbered_header(&self) -> Option<Verdict> {
        let counts = |fields: &[&str]| {
            (0..2).any(|first| records::counts_from(first, fields.iter().copied()))
        };
        let (first, rest) = self.fields.split_first().filter(|(_, rest)| !rest.is_empty())?;
        if records::is_index_name(first) && counts(rest) {
            return self
                .body
                .iter()
                .all(|row| row.len() > 1 && !row[0].is_empty())
                .then_some(Heading);
        }
        if !counts(self.fields) || rest == ["1"] {
            return None;
        }
        let is_unlike_body = self.is_body_all(|field| bit(field).is_some())
            || self.is_body_all(|field| records::number(field).is_none());
        Some(match self.request.options.symbols {
            true if self.is_delimited_table() => Unclear,
            true => Vector,
            // Above bits, a short 0 1 2 is as likely a row with a slip in it.
            false if is_unlike_body => {
                heading_if(self.is_delimited_table() || self.fields.len() > 3)
            }
            false => heading_if(self.is_delimited_table() && self.body.is_empty()),
        })
    }

    /// A header of a, b, c above single letters.
    fn as_lettered_header(&self) -> Option<Verdict> {
        let is_abc = self
            .fields
            .iter()
            .zip('a'..='z')
            .all(|(field, it)| letter(&field.to_lowercase()) == Some(it));
        let is_above_letters =
            || self.is_body_all(|field| letter(field).is_some_and(char::is_alphabetic));
        (self.is_delimited_table() && self.fields.len() > 2 && is_abc && is_above_letters())
            .then_some(Unclear)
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
        let (first, Some(example)) = (self.fields[0], self.body.first()) else { return false };
        if is_value(first) {
            return false;
        }
        let bits = self.fields.iter().filter(|field| is_bits(field));
        if self.fields.len() != self.width {
            let lengths: BTreeSet<usize> =
                example.iter().filter(|it| is_bits(it)).map(|it| it.len()).collect();
            let like_body: Vec<_> = bits.filter(|field| lengths.contains(&field.len())).collect();
            return like_body.iter().all(|field| field.len() == 1)
                && 2 * like_body.len() <= self.fields.len().min(self.width.saturating_sub(1));
        }
        // As wide as the table, it is a title only above a header.
        bits.count() == 0
            && column_of(self.body, 0).all(|other| other.len() != first.len() || is_value(other))
            && !self.rows[self.index + 1].iter().any(|field| is_value(field))
            && verdict(self.rows, self.index + 1, self.delimiter, self.request) == Heading
    }

    fn is_header_without_rows(&self) -> bool {
        let has_names =
            self.fields.len() > 1 && self.fields.iter().any(|field| field.chars().count() > 1);
        self.request.is_table
            && (has_names || is_usual_name(self.fields[0]))
            && !self.is_below_header()
    }

    fn by_columns(&self) -> Verdict {
        let columns = || (0..self.fields.len()).filter(|&column| !self.fields[column].is_empty());
        let is_named = |column: usize| {
            let field = self.fields[column];
            self.is_column_name(field)
                && self.later(column).any(|other| {
                    other.len() != field.len() || !other.chars().all(char::is_lowercase)
                })
        };
        if self.width > 1 && columns().any(is_named) {
            return Heading;
        }
        match columns().map(|column| self.by_column(column)).max().unwrap_or(Vector) {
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
        let Some(usual_length) = commonest(below.iter().map(|other| other.chars().count())) else {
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

        if is_most(&is_bits) && !is_word_list {
            self.above_bits(field, length == usual_length)
        } else if is_most(&|other| records::number(other).is_some()) && !is_word_list {
            // Digits and letters together may be one alphabet.
            let is_spread = self.fields.iter().all(|field| letter(field).is_some());
            if is_spread { Vector } else { self.above_bits(field, length == usual_length) }
        } else if self.width == 1 && field.contains(' ') {
            heading_if(field.chars().filter(|&it| it != ' ').count() != usual_length)
        } else if is_most(&|other| other.chars().count() == usual_length) {
            self.above_words(column, length == usual_length)
        } else {
            heading_if(self.is_column_name(field) && (self.width > 1 || self.request.is_table))
        }
    }

    fn above_bits(&self, field: &str, is_as_long: bool) -> Verdict {
        let is_prose = field.starts_with(char::is_alphabetic)
            && field.contains(' ')
            && !field.split(' ').any(|word| word.len() > 1 && is_bits(word));
        if self.width > 1 || is_prose {
            return Heading;
        }
        let digits = field
            .chars()
            .filter(|&it| it.is_ascii_digit() || Bit::of_character(it).is_some())
            .count();
        if 2 * digits > field.chars().count() || is_as_long && digits > 0 && !field.contains(' ') {
            return Vector;
        }
        let is_name =
            self.request.is_table || is_usual_name(field) || !field.chars().all(char::is_uppercase);
        if is_as_long && !is_name { Unclear } else { Heading }
    }

    fn above_words(&self, column: usize, is_as_long: bool) -> Verdict {
        let (field, later) = (self.fields[column], self.later(column).collect::<String>());
        let letters =
            |text: &str| text.chars().flat_map(char::to_lowercase).collect::<BTreeSet<_>>();
        let (own, known) = (letters(field), letters(&later));
        let foreign = own.difference(&known).count();
        // With each letter seen so often, new ones are a surprise.
        let is_strange = later.len() >= 8 * known.len() && foreign >= 2 && 2 * foreign >= own.len();
        let has_other_case =
            field.contains(char::is_lowercase) && !later.contains(char::is_lowercase);
        let (is_name, is_table) = (self.is_column_name(field), self.request.is_table);
        if !is_as_long {
            heading_if(
                is_name
                    || is_strange
                    || foreign > 0 && (is_table && has_other_case || self.width > 1),
            )
        } else if foreign > 0
            && (has_other_case && (is_name || is_table || self.width > 1) || is_name && is_strange)
        {
            Heading
        } else if self.width == 1
            && (is_strange || is_name && is_table || has_other_case && 2 * foreign > own.len())
        {
            Unclear
        } else {
            Vector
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

    fn is_body_all(&self, test: fn(&str) -> bool) -> bool {
        !self.body.is_empty() && self.body.iter().flatten().all(|field| test(field))
    }

    fn is_delimited_table(&self) -> bool {
        self.request.is_table && matches!(self.delimiter, Some(Delimiter::Byte(_)))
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

//! Tells titles and headers from vectors. In doubt a line is a vector, so that a damaged first row
//! is refused and not skipped.

use std::collections::BTreeSet;

use super::Request;
use super::head::commonest;
use super::spelling::{Bit, Spelling, bit, letter};
use crate::Alphabet;
use crate::formats::records::{self, Delimiter};

/// What people call a column of vectors.
const USUAL_NAMES: [&str; 22] = [
    "word",
    "sequence",
    "seq",
    "vector",
    "bit",
    "bitstring",
    "string",
    "code",
    "barcode",
    "umi",
    "kmer",
    "key",
    "genotype",
    "variant",
    "peptide",
    "query",
    "queries",
    "value",
    "data",
    "cell",
    "pattern",
    "fingerprint",
];

const LONGEST_NAME: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Eq, Ord)]
pub(super) enum Verdict {
    Vector,
    Unclear,
    Heading,
}

/// The split lines at the start of a file.
pub(super) struct Judge<'a> {
    pub rows: &'a [Vec<&'a str>],
    pub delimiter: Option<Delimiter>,
    pub request: Request<'a>,
}

impl Judge<'_> {
    pub fn verdict(&self, index: usize) -> Verdict {
        let row = &self.rows[index];
        let is_below_name = matches!(&self.rows[..index], [.., above] if above.len() == 1 && is_usual_name(above[0]));
        if row.is_empty() || row.len() == 1 && is_below_name && !is_usual_name(row[0]) {
            return Verdict::Vector;
        }
        // The later half is clear of titles.
        let body = &self.rows[(index + 1).max(self.rows.len() / 2)..];
        if let Some(verdict) = self.of_counting(row, body) {
            return verdict;
        }
        let is_spread = matches!(Spelling::of(row[0]), Spelling::Values(values) if values.iter().all(|it| letter(it).is_some()));
        if row.len() == 1 && is_spread
            || self.is_query(row)
            || !row.iter().any(|field| field.contains(char::is_alphabetic))
        {
            return Verdict::Vector;
        }
        let has_values = row.iter().any(|field| is_value(field));
        let Some(width) = commonest(body.iter().map(Vec::len)) else {
            let is_header = row.len() > 1 && row.iter().any(|field| field.chars().count() > 1)
                || is_usual_name(row[0]);
            let is_first = !self.is_below_header(index, row.len());
            return heading_if(self.request.is_table && is_header && is_first && !has_values);
        };
        if row.len() != width && has_values {
            // Such as "Run 3 of 12", but not a row with a field too many or too few.
            let is_like_body = |field: &&str| {
                body[0].iter().any(|other| other.len() == field.len() && is_bits(other))
            };
            let bits = row.iter().filter(|field| is_bits(field) && is_like_body(field));
            let (count, characters) =
                bits.fold((0, 0), |(count, sum), bits| (count + 1, sum + bits.len()));
            return heading_if(
                !is_value(row[0]) && characters == count && 2 * count <= row.len().min(width - 1),
            );
        }
        if has_values {
            // Between blanks, a title may happen to have as many words as the header below it.
            let is_prose = self.delimiter == Some(Delimiter::Blanks)
                && !is_value(row[0])
                && !row.iter().any(|it| is_bits(it));
            let is_above_header = || {
                !self.rows[index + 1].iter().any(|it| is_value(it))
                    && self.verdict(index + 1) == Verdict::Heading
            };
            return heading_if(is_prose && is_above_header());
        }
        if row.len() == 1 && row[0].chars().count() > 1 && width > 2 {
            let length = row[0].chars().count();
            return heading_if(length != width || self.request.is_table || is_usual_name(row[0]));
        }
        let verdicts = row.iter().enumerate().filter(|(_, field)| !field.is_empty());
        let verdicts =
            verdicts.map(|(column, field)| self.of_field(field, column, index, body, width));
        let verdict = verdicts.max().unwrap_or(Verdict::Vector);
        // One odd cell does not make a header of a row whose vector is in order.
        let has_word = || (0..row.len()).any(|column| self.is_like_words_below(index, column));
        match verdict {
            Verdict::Heading if width > 1 && has_word() => {
                if self.is_below_header(index, width) {
                    Verdict::Vector
                } else {
                    Verdict::Unclear
                }
            }
            _ => verdict,
        }
    }

    fn is_below_header(&self, index: usize, width: usize) -> bool {
        self.rows[..index]
            .last()
            .is_some_and(|above| above.len() >= width && !above[1..].contains(&""))
    }

    /// Whether a field has the length of the words below it, and no letter that they lack.
    fn is_like_words_below(&self, index: usize, column: usize) -> bool {
        let (field, below) = (self.rows[index][column], column_of(&self.rows[index + 1..], column));
        let letters: String = below.clone().collect();
        field.len() > 1
            && !is_usual_name(field)
            && !records::is_index_name(field)
            && below.clone().all(|other| other.len() == field.len() && other != field)
            && field.chars().take(LONGEST_NAME).all(|it| it.is_alphabetic() && letters.contains(it))
    }

    /// A header of 0, 1, 2 or of a, b, c.
    fn of_counting(&self, row: &[&str], body: &[Vec<&str>]) -> Option<Verdict> {
        let is_delimited = matches!(self.delimiter, Some(Delimiter::Byte(_)));
        let is_table = self.request.is_table && is_delimited;
        let counts = |fields: &[&str]| {
            (0..2).any(|first| records::counts_from(first, fields.iter().copied()))
        };
        if row.len() > 1 && records::is_index_name(row[0]) && counts(&row[1..]) {
            return body
                .iter()
                .all(|below| below.len() > 1 && !below[0].is_empty())
                .then_some(Verdict::Heading);
        }
        let is_all = |test: fn(&str) -> bool| body.iter().flatten().all(|field| test(field));
        if row.len() > 1 && counts(row) && row.last() != Some(&"1") {
            let is_foreign = is_all(|field| bit(field).is_some())
                || is_all(|field| records::number(field).is_none());
            // Above bits, a short 0 1 2 is as likely a row with a slip in it.
            return Some(match (is_foreign && !body.is_empty(), self.request.options.symbols) {
                (true, false) => heading_if(is_table || row.len() > 3),
                (false, false) => heading_if(is_table && body.is_empty()),
                (_, true) => {
                    if is_table {
                        Verdict::Unclear
                    } else {
                        Verdict::Vector
                    }
                }
            });
        }
        let is_abc = row.len() > 2
            && row
                .iter()
                .zip('a'..='z')
                .all(|(field, it)| letter(&field.to_lowercase()) == Some(it));
        let is_above_letters =
            !body.is_empty() && is_all(|field| letter(field).is_some_and(char::is_alphabetic));
        (is_table && is_abc && is_above_letters).then_some(Verdict::Unclear)
    }

    /// Any word of the right length is a query, whatever its letters.
    fn is_query(&self, row: &[&str]) -> bool {
        let Some((dictionary, &[word])) = self.request.dictionary.zip(Some(row)) else {
            return false;
        };
        matches!(dictionary.alphabet(), Alphabet::Letters(_))
            && word.chars().count() == dictionary.length()
            && !(self.request.is_table && is_usual_name(word))
    }

    fn of_field(
        &self,
        field: &str,
        column: usize,
        index: usize,
        body: &[Vec<&str>],
        width: usize,
    ) -> Verdict {
        // Joined files repeat their header.
        let repeats = column_of(body, column).all(|other| other == field);
        let below = column_of(body, column).filter(|&other| repeats || other != field);
        let length = field.chars().count();
        let usual_length = commonest(below.clone().map(|other| other.chars().count()));
        let is_as_long = usual_length == Some(length);
        if usual_length.is_none() {
            return heading_if(length > 1);
        }
        let is_most = |test: &dyn Fn(&str) -> bool| {
            2 * below.clone().filter(|other| test(other)).count() > below.clone().count()
        };
        // A list of words may well have "false" in it.
        let is_like_word =
            |other: &str| other.len() == length && other.starts_with(char::is_alphabetic);
        let is_word_list = width == 1
            && !is_usual_name(field)
            && column_of(&self.rows[index + 1..], column).all(is_like_word);
        if !is_word_list && is_most(&|other| is_bits(other) || records::number(other).is_some()) {
            let bits = field.chars().filter(|&it| Bit::of_character(it).is_some()).count();
            let is_damaged_row =
                width == 1 && (2 * bits > length || is_as_long && bits > 0 && !field.contains(' '));
            let is_hexadecimal = length == 1
                && self.rows[index].iter().all(|it| it.len() == 1)
                && !is_most(&is_bits);
            return heading_if(!is_damaged_row && !is_hexadecimal);
        }
        if width == 1 && field.contains(' ') {
            return heading_if(usual_length != Some(field.chars().filter(|&it| it != ' ').count()));
        }
        let is_usual = is_usual_name(field) || width > 1 && records::is_index_name(field);
        if !is_most(&|other| Some(other.chars().count()) == usual_length) {
            return heading_if(is_usual && (width > 1 || self.request.is_table));
        }

        let later: String = column_of(&self.rows[index + 1..], column).collect();
        let letters =
            |text: &str| text.chars().flat_map(char::to_lowercase).collect::<BTreeSet<_>>();
        let (own, known) = (letters(field), letters(&later));
        let foreign = own.difference(&known).count();
        // With so many letters seen, one more is a surprise.
        let is_alphabet_known = later.len() >= 8 * known.len();
        let is_strange = is_alphabet_known && foreign >= 2 && 2 * foreign >= own.len();
        let has_other_case =
            field.contains(char::is_lowercase) && !later.contains(char::is_lowercase);
        if !is_as_long {
            heading_if(
                is_usual
                    || is_strange
                    || foreign > 0 && (self.request.is_table && has_other_case || width > 1),
            )
        } else if is_usual && foreign > 0 && (has_other_case || is_strange) {
            Verdict::Heading
        } else if width == 1 && (is_strange || is_usual && self.request.is_table) {
            Verdict::Unclear
        } else {
            Verdict::Vector
        }
    }
}

pub(super) fn column_of<'a>(
    rows: &'a [Vec<&'a str>],
    column: usize,
) -> impl Iterator<Item = &'a str> + Clone {
    rows.iter().filter_map(move |row| row.get(column).copied()).filter(|field| !field.is_empty())
}

fn heading_if(condition: bool) -> Verdict {
    if condition { Verdict::Heading } else { Verdict::Vector }
}

fn is_bits(field: &str) -> bool {
    Spelling::of(field).is_bits()
}

/// Whether a field is data for certain. A column may well be called "No".
fn is_value(field: &str) -> bool {
    (is_bits(field) && !field.eq_ignore_ascii_case("no"))
        || records::number(field).is_some()
        || records::is_missing_value(field)
}

pub(super) fn is_usual_name(field: &str) -> bool {
    let name = field.to_ascii_lowercase();
    USUAL_NAMES.contains(&name.as_str())
        || name.strip_suffix('s').is_some_and(|one| USUAL_NAMES.contains(&one))
}

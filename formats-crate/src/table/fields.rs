//! From one record of delimited text to its fields. `csv-core` reads whatever has a quote in it.

use std::ops::Range;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder, Terminator};

use super::records::{trim, without_brackets};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Delimiter {
    Byte(u8),
    Blanks,
    /// Each line is one field.
    #[default]
    None,
}

/// The fields of a row, without their quotes and the blanks around them.
#[derive(Clone, Default)]
pub struct Record {
    /// The line, and after it any fields that were not in it as they are.
    text: String,
    line: usize,
    fields: Vec<Range<usize>>,
    /// Where the line starts in its file.
    pub(crate) start: usize,
}

impl Record {
    /// A field, which is empty past the end of the row.
    #[inline]
    pub fn get(&self, column: usize) -> &str {
        self.fields.get(column).map_or("", |field| &self.text[field.clone()])
    }

    /// The number of fields, without empty ones at the end.
    pub(crate) fn len(&self) -> usize {
        self.fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1)
    }

    /// The number of fields that the delimiters make.
    pub(crate) fn slots(&self) -> usize {
        self.fields.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.len()).map(|column| self.get(column))
    }

    pub(crate) fn line(&self) -> &str {
        &self.text[..self.line]
    }

    pub(crate) fn clear(&mut self) {
        self.text.clear();
        self.fields.clear();
        self.line = 0;
    }

    /// Adds the field that `spell` appends.
    pub(crate) fn push(&mut self, spell: impl FnOnce(&mut String)) {
        let start = self.text.len();
        spell(&mut self.text);
        self.fields.push(start..self.text.len());
    }
}

pub(super) struct Splitter {
    pub delimiter: Delimiter,
    /// Made at the first quote.
    csv: Option<Box<Reader>>,
    unquoted: Vec<u8>,
}

impl Splitter {
    pub fn new(delimiter: Delimiter) -> Self {
        Self { delimiter, csv: None, unquoted: Vec::new() }
    }

    /// A line on its own, where a quote that stays open is a character.
    pub fn record(&mut self, line: &str) -> Record {
        let mut record = Record::default();
        if !self.split(line, true, &mut record) {
            self.split(line, false, &mut record);
        }
        record
    }

    /// False if the text ends inside quotes.
    #[inline]
    pub fn split(&mut self, line: &str, has_quotes: bool, record: &mut Record) -> bool {
        record.clear();
        record.text.push_str(line);
        record.line = line.len();
        let mut add = |field: &str| {
            let field = trim(field);
            let start = field.as_ptr().addr() - line.as_ptr().addr();
            record.fields.push(start..start + field.len());
        };
        let inside = without_brackets(line);
        let has_quotes = has_quotes && line.contains('"');
        match self.delimiter {
            Delimiter::None => {
                let word = trim(line).strip_prefix('"').and_then(|it| it.strip_suffix('"'));
                add(word.filter(|it| !it.contains('"')).unwrap_or(line));
            }
            Delimiter::Blanks if has_quotes => {
                return self.unquote(inside.replace('\t', " ").trim_end(), b' ', record);
            }
            Delimiter::Byte(byte) if has_quotes => return self.unquote(inside, byte, record),
            Delimiter::Blanks => inside.split_whitespace().for_each(add),
            Delimiter::Byte(byte) => {
                let mut start = 0;
                for field in inside.as_bytes().split(|&it| it == byte) {
                    add(&inside[start..start + field.len()]);
                    start += field.len() + 1;
                }
            }
        }
        true
    }

    fn unquote(&mut self, mut rest: &str, delimiter: u8, record: &mut Record) -> bool {
        /// No UTF-8 has this byte, so line ends stay in their fields.
        const NO_END: Terminator = Terminator::Any(0xff);
        let build = || ReaderBuilder::new().delimiter(delimiter).terminator(NO_END).build().into();
        let (csv, field) = (self.csv.get_or_insert_with(build), &mut self.unquoted);
        csv.reset();
        field.resize(field.len().max(rest.len() + 1), 0);
        loop {
            // People put a blank after a comma, and csv-core would then not see the quote.
            rest = rest.trim_start_matches([' ', '\u{feff}']);
            let (result, read, written) = match rest {
                "" => (ReadFieldResult::InputEmpty, 0, 0),
                _ => csv.read_field(rest.as_bytes(), field),
            };
            record.push(|text| text.push_str(trim(&String::from_utf8_lossy(&field[..written]))));
            if result == ReadFieldResult::InputEmpty {
                return csv.read_field(&[delimiter], field).0 != ReadFieldResult::InputEmpty;
            }
            rest = &rest[read..];
        }
    }
}

//! Text to rows of letters or numbers.

use cellgraph_base::vectors::{PART_SEPARATOR, SymbolRows};
use unicode_normalization::UnicodeNormalization;

use super::beside::Beside;
use super::options::Kind;
use super::rows::{Reader, Rows};
use super::spelling::{is_bits, letter, small_number};
use crate::{Result, memory, quoted, records};

const DIGITS: &str = "it has digits, so it may be a number; pass --hex, or --integers and --bits, to \
    compare its bits, --symbols if the digits are letters, or --slice A..B to take a part of it";

pub(super) struct Piece {
    pub rows: SymbolRows,
    are_numbers: bool,
    takes_any_length: bool,
    takes_digits: bool,
    /// Whether the current row is spelt value by value. Of another length, it has lost one.
    is_spread: bool,
}

pub(super) fn read(reader: Reader) -> Result<(Vec<SymbolRows>, Beside)> {
    let Reader { layout, request, kind } = reader;
    // Rows of bits have one length, even where they are read as letters.
    let are_bits = layout.kind == Kind::Bits && layout.words().all(is_bits);
    let new = |length, bytes| Piece {
        are_numbers: kind == Kind::Numbers,
        takes_any_length: kind == Kind::Letters && !are_bits,
        ..Piece::of_words(length, bytes / layout.table.width, request.takes_digits())
    };
    let length = reader.length(&mut new(0, 0))?;
    memory::ensure_room(layout.table.source().bytes.len() / 2)?;
    let (pieces, beside) = reader.all(&length, "", |bytes| new(length.positions, bytes))?;
    Ok((pieces.into_iter().map(|piece| piece.rows).collect(), beside))
}

impl Piece {
    pub fn of_words(length: usize, capacity: usize, takes_digits: bool) -> Self {
        let rows = SymbolRows::new(length, capacity);
        Self { rows, are_numbers: false, takes_any_length: true, takes_digits, is_spread: false }
    }

    /// A symbol is plain if it can mean nothing else in a line.
    #[inline]
    fn push(&mut self, symbol: char) -> Result<(), String> {
        self.rows.push(symbol, || match symbol {
            _ if self.are_numbers => Ok(true),
            '0'..='9' if !self.takes_digits => Err(DIGITS.into()),
            '0'..='9' | 'A'..='Z' | 'a'..='z' | '+' | '-' | '*' | '.' | '_' | '?' => Ok(true),
            _ => check_letter(symbol).map(|()| false),
        })
    }
}

impl Rows for Piece {
    fn push_word(&mut self, word: &str) -> Result<usize, String> {
        let start = self.rows.codes.len();
        if !self.are_numbers && !self.rows.push_plain(word.as_bytes()) {
            word.contains(PART_SEPARATOR).then(|| check_letter(PART_SEPARATOR)).transpose()?;
            let pushed = word.nfc().try_for_each(|letter| self.push(letter));
            pushed.map_err(|cause| format!("{}: {cause}", quoted(word)))?;
        } else if self.are_numbers
            && self.rows.length > 1
            && word.bytes().all(|it| it.is_ascii_digit())
        {
            word.bytes().try_for_each(|digit| self.push((digit - b'0').into()))?;
        } else if self.are_numbers {
            self.push_value(word)?;
        }
        Ok(self.rows.codes.len() - start)
    }

    fn push_value(&mut self, value: &str) -> Result<(), String> {
        self.is_spread = true;
        let number = || value.parse().ok().or_else(|| small_number(records::number(value)?));
        let (symbol, wanted) = match self.are_numbers {
            true => (number().map(char::from), "a whole number from 0 to 255"),
            false => (letter(value), "one letter; choose the vector's columns with --column"),
        };
        let symbol = symbol.ok_or_else(|| format!("{} is not {wanted}", quoted(value)))?;
        self.push(symbol).map_err(|cause| format!("{}: {cause}", quoted(value)))
    }

    fn end_part(&mut self) -> Result<(), String> {
        self.rows.push(PART_SEPARATOR, || Ok(false))
    }

    fn row_count(&self) -> usize {
        self.rows.count()
    }

    fn end_row(&mut self, count: usize, _offset: usize) -> bool {
        let may_differ = !std::mem::take(&mut self.is_spread) && self.takes_any_length;
        self.rows.end_row(count);
        may_differ || count == self.rows.length
    }

    #[inline(always)]
    fn take_word(&mut self, word: &[u8]) -> bool {
        let is_taken = self.takes_any_length && self.rows.push_plain(word);
        if is_taken {
            self.rows.end_row(word.len());
        }
        is_taken
    }
}

fn check_letter(letter: char) -> Result<(), String> {
    let fault = match letter {
        '\u{300}'..='\u{36f}' => "is an accent that makes no one letter with that before it",
        char::REPLACEMENT_CHARACTER => "stands for a letter that was lost in a change of encoding",
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' => {
            "is invisible, and not a letter"
        }
        '"' => "is a quote without its partner",
        _ if letter.is_control() || letter.is_whitespace() => "is not a letter",
        _ => return Ok(()),
    };
    Err(format!("the character {letter:?} (U+{:04X}) {fault}", u32::from(letter)))
}

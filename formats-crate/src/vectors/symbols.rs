//! Text to rows of letters or numbers.

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::layout::{Kind, Layout};
use super::rows::{Expected, Flaw, Reader, Rows};
use super::spelling::{letter, small_number};
use super::{Parsed, Request, Values};
use crate::source::Source;
use crate::{Error, Result, memory, progress, quoted, records};
use cellgraph_base::vectors::MAX_SYMBOLS;

/// In a table of codes, a symbol that has none.
const UNKNOWN: u16 = 1 << 8;

/// Rows of letters or numbers. A number is held as the character of that value.
pub(super) struct Symbols {
    pub kind: Kind,
    pub pieces: Vec<Piece>,
}

/// Some rows, one byte a symbol, coded in the order in which the symbols turned up.
pub(super) struct Piece {
    kind: Kind,
    /// The length of every row, unless `lengths` has them one by one.
    pub length: usize,
    pub lengths: Vec<u32>,
    takes_any_length: bool,
    /// Whether the current row is spelt value by value. Of another length, it has lost one.
    is_spread: bool,
    /// A bit for each short length so far. A new one may be that of `NA` or `None`.
    short_lengths: u8,
    pub codes: Vec<u8>,
    pub symbols: Vec<char>,
    code_of: FxHashMap<char, u8>,
    /// The codes of numbers, and of those letters that can mean nothing else in a line.
    plain_codes: [u16; 256],
    /// What stands between the letters of a row, and after them. No end means no shortcut.
    separator: Option<u8>,
    line_end: SmallVec<[u8; 2]>,
}

pub(super) fn read(
    source: &Source,
    layout: &Layout,
    kind: Kind,
    request: Request,
) -> Result<Parsed> {
    let reader = Reader { source, layout };
    let (length, expected) = match request.dictionary {
        Some(dictionary) => (dictionary.length(), Expected::Dictionary),
        None => {
            let (offset, count) =
                reader.first_row(&mut Piece::new(kind, 0, 0))?.unwrap_or_default();
            (count, Expected::FirstRow(offset))
        }
    };
    memory::ensure_room(source.bytes.len() / 2)?;
    let room = |bytes| if layout.delimiter.is_none() { bytes } else { 0 };
    // Rows of bits have one length, even where they are read as letters.
    let are_bits = request.dictionary.is_none()
        && layout.words.positions > 0
        && layout.words.letters.iter().all(|&it| "01+-−".contains(it));
    let takes_any_length = kind == Kind::Letters && !are_bits;
    let start = |bytes| Piece { takes_any_length, ..Piece::new(kind, length, room(bytes)) };
    let (pieces, beside) = reader.all(start).map_err(|flaw| match flaw {
        Flaw::Other(error) => error,
        Flaw::Length { offset, count } => {
            source.error_at(offset, reader.explain_length(count, length, expected))
        }
    })?;
    let has_accents = kind == Kind::Letters
        && pieces.iter().flat_map(|piece| &piece.symbols).any(|letter| !letter.is_ascii());
    if has_accents && str::from_utf8(&source.bytes).is_err() {
        progress::warn(format!(
            "{} is not UTF-8, so its letters are read as Windows-1252",
            source.name
        ));
    }
    Ok(Parsed { values: Values::Symbols(Symbols { kind, pieces }), beside })
}

/// Lines of ASCII letters, none of them empty. The last has no end.
pub(super) fn of_words(mut text: &[u8]) -> Result<Symbols> {
    const PIECE_BYTES: usize = if cfg!(test) { 1 << 6 } else { 1 << 20 };
    let mut parts = Vec::new();
    while let Some(end) = text.get(PIECE_BYTES..).and_then(|rest| memchr::memchr(b'\n', rest)) {
        parts.push(&text[..PIECE_BYTES + end]);
        text = &text[PIECE_BYTES + end + 1..];
    }
    parts.push(text);
    let piece = |part: &[u8]| {
        let words = || part.split(|&byte| byte == b'\n');
        let mut piece = Piece::new(Kind::Letters, words().next().map_or(0, <[u8]>::len), 0);
        memory::reserve(&mut piece.codes, part.len())?;
        for word in words() {
            word.iter().try_for_each(|&letter| piece.push(letter.into())).map_err(Error::input)?;
            piece.close_row(word.len());
        }
        Ok(piece)
    };
    let pieces = parts.into_par_iter().map(piece).collect::<Result<_>>()?;
    Ok(Symbols { kind: Kind::Letters, pieces })
}

impl Piece {
    pub fn new(kind: Kind, length: usize, capacity: usize) -> Self {
        Self {
            kind,
            length,
            lengths: Vec::new(),
            takes_any_length: false,
            is_spread: false,
            short_lengths: 0,
            codes: Vec::with_capacity(capacity),
            symbols: Vec::new(),
            code_of: FxHashMap::default(),
            plain_codes: [UNKNOWN; 256],
            separator: None,
            line_end: SmallVec::new(),
        }
    }

    pub fn with_any_length(self) -> Self {
        Self { takes_any_length: true, ..self }
    }

    /// The codes of each row.
    pub fn rows(&self) -> impl Iterator<Item = &[u8]> {
        let (mut rest, mut lengths) = (&self.codes[..], self.lengths.iter());
        std::iter::from_fn(move || {
            let length = lengths.next().map_or(self.length.max(1), |&length| length as usize);
            rest.split_off(..length)
        })
    }

    pub fn row_count(&self) -> usize {
        if self.lengths.is_empty() {
            self.codes.len() / self.length.max(1)
        } else {
            self.lengths.len()
        }
    }

    /// Notes the length of the row that has just been added.
    #[inline(always)]
    fn close_row(&mut self, length: usize) {
        if !self.lengths.is_empty() || length != self.length {
            if self.lengths.is_empty() {
                self.lengths
                    .resize((self.codes.len() - length) / self.length.max(1), self.length as u32);
            }
            self.lengths.push(length.try_into().unwrap_or(u32::MAX));
        }
    }

    #[inline]
    pub fn push(&mut self, symbol: char) -> Result<(), String> {
        let code = match self.plain_codes.get(symbol as usize) {
            Some(&code @ ..UNKNOWN) => code as u8,
            _ => self.code(symbol)?,
        };
        self.codes.push(code);
        Ok(())
    }

    fn code(&mut self, symbol: char) -> Result<u8, String> {
        if let Some(&code) = self.code_of.get(&symbol) {
            return Ok(code);
        }
        if self.kind == Kind::Letters {
            check_letter(symbol)?;
        }
        let code = u8::try_from(self.symbols.len()).map_err(|_| too_many_letters())?;
        self.symbols.push(symbol);
        self.code_of.insert(symbol, code);
        if self.kind == Kind::Numbers || symbol.is_ascii_alphanumeric() || "+-*._?".contains(symbol)
        {
            self.plain_codes[symbol as usize] = code.into();
        }
        Ok(code)
    }

    /// Adds these letters if all are plain and known.
    #[inline(always)]
    fn push_plain(&mut self, letters: impl Iterator<Item = u8>) -> bool {
        let (start, plain_codes) = (self.codes.len(), &self.plain_codes);
        let mut seen = 0;
        self.codes.extend(letters.map(|letter| {
            let code = plain_codes[usize::from(letter)];
            seen |= code;
            code as u8
        }));
        if seen >= UNKNOWN {
            self.codes.truncate(start);
        }
        seen < UNKNOWN
    }
}

impl Rows for Piece {
    fn push_word(&mut self, word: &str) -> Result<usize, String> {
        let start = self.codes.len();
        if self.kind == Kind::Letters {
            if !self.push_plain(word.bytes()) {
                word.chars().try_for_each(|letter| self.push(letter))?;
            }
        } else if self.length > 1 && word.bytes().all(|byte| byte.is_ascii_digit()) {
            word.bytes().try_for_each(|digit| self.push((digit - b'0').into()))?;
        } else {
            self.push_value(word)?;
        }
        Ok(self.codes.len() - start)
    }

    fn push_value(&mut self, value: &str) -> Result<(), String> {
        self.is_spread = true;
        let (symbol, wanted) = match self.kind {
            Kind::Numbers => {
                let number = value.parse().ok().or_else(|| small_number(records::number(value)?));
                (number.map(char::from), "a whole number from 0 to 255")
            }
            _ => (
                letter(value),
                "one letter; write a vector as one word, or choose its columns with --column",
            ),
        };
        self.push(symbol.ok_or_else(|| match records::is_missing_value(value) {
            true => records::explain_missing(value),
            false => format!("{} is not {wanted}", quoted(value)),
        })?)
    }

    fn end_row(&mut self, count: usize, _offset: usize) -> bool {
        let may_differ = !std::mem::take(&mut self.is_spread) && self.takes_any_length;
        self.short_lengths |= 1u8.unbounded_shl(count.min(8) as u32);
        self.close_row(count);
        may_differ || count == self.length
    }

    #[inline(always)]
    fn take_word(&mut self, word: &[u8]) -> bool {
        let is_usual = word.len() >= 8 || self.short_lengths >> word.len() & 1 == 1;
        let is_taken = is_usual && self.takes_any_length && self.push_plain(word.iter().copied());
        if is_taken {
            self.close_row(word.len());
        }
        is_taken
    }

    fn learn(&mut self, line: &[u8]) {
        let end = &line[line.len() - if line.ends_with(b"\r\n") { 2 } else { 1 }..];
        let is_spread = self.length > 1
            && line.len() == 2 * self.length - 1 + end.len()
            && b" ,;\t".contains(&line[1]);
        self.separator = is_spread.then(|| line[1]);
        self.line_end.clear();
        if self.kind == Kind::Letters && (is_spread || line.len() == self.length + end.len()) {
            self.line_end.extend_from_slice(end);
        }
    }

    fn skim(&mut self, text: &[u8], room: usize) -> usize {
        let line_end = self.line_end.clone();
        if line_end.is_empty() || !self.lengths.is_empty() {
            return 0;
        }
        let span = if self.separator.is_some() { 2 * self.length - 1 } else { self.length };
        let lines = text[..room].chunks_exact(span + line_end.len()).take_while(|line| {
            let (letters, end) = line.split_at(span);
            end.iter().eq(&line_end)
                && match self.separator {
                    None => self.push_plain(letters.iter().copied()),
                    Some(separator) => {
                        letters
                            .as_chunks()
                            .0
                            .iter()
                            .fold(true, |all, [_, mark]| all & (*mark == separator))
                            && self.push_plain(
                                line.as_chunks().0[..self.length].iter().map(|[letter, _]| *letter),
                            )
                    }
                }
        });
        lines.count() * (span + line_end.len())
    }
}

fn check_letter(letter: char) -> Result<(), String> {
    let fault = match letter {
        '\u{300}'..='\u{36f}' => {
            "is an accent apart from its letter; save the text in Unicode's composed form (NFC)"
        }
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

pub(super) fn too_many_letters() -> String {
    format!("there are more different letters than the limit of {MAX_SYMBOLS}")
}

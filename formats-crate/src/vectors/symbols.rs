//! Text to rows of letters or numbers, and from there to an alphabet and packed rows.

use std::collections::BTreeSet;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Request;
use super::layout::{Kind, Layout};
use super::rows::{Expected, Flaw, Reader, Rows};
use super::spelling::{letter, small_number};
use crate::source::Source;
use crate::{Alphabet, Error, Result, Vectors, memory, progress};
use crate::{quoted, records};
use cellgraph_base::vectors::MAX_SYMBOLS;

/// In a table of codes, a symbol that has none.
const UNKNOWN: u16 = 1 << 8;

/// Rows of letters or numbers. A number is held as the character of that value.
pub(super) struct Symbols {
    pub kind: Kind,
    pub length: usize,
    pub pieces: Vec<Piece>,
}

/// Some rows, one byte a symbol, coded in the order in which the symbols turned up.
pub(super) struct Piece {
    kind: Kind,
    length: usize,
    codes: Vec<u8>,
    symbols: Vec<char>,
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
) -> Result<Symbols> {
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
    let pieces =
        reader.all(|bytes| Piece::new(kind, length, room(bytes))).map_err(|flaw| match flaw {
            Flaw::Other(error) => error,
            Flaw::Length { offset, count } => {
                source.error_at(offset, reader.explain_length(offset, count, length, expected))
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
    Ok(Symbols { kind, length, pieces })
}

impl Piece {
    pub fn new(kind: Kind, length: usize, capacity: usize) -> Self {
        Self {
            kind,
            length,
            codes: Vec::with_capacity(capacity),
            symbols: Vec::new(),
            code_of: FxHashMap::default(),
            plain_codes: [UNKNOWN; 256],
            separator: None,
            line_end: SmallVec::new(),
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
        self.push(symbol.ok_or_else(|| format!("{} is not {wanted}", quoted(value)))?)
    }

    fn end_row(&mut self, count: usize, _offset: usize) -> bool {
        count == self.length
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
        if line_end.is_empty() {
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

fn too_many_letters() -> String {
    format!("there are more different letters than the limit of {MAX_SYMBOLS}")
}

/// The same letter in the other case, where that is one letter too.
pub(super) fn other_case(symbol: char) -> Option<char> {
    let other: String = if symbol.is_lowercase() {
        symbol.to_uppercase().collect()
    } else {
        symbol.to_lowercase().collect()
    };
    letter(&other).filter(|&other| other != symbol)
}

impl Symbols {
    /// The alphabet is the symbols that occur. A file with both cases is read in the commoner.
    pub fn into_vectors(self, file: &str, keep_case: bool) -> Result<Vectors> {
        let found: BTreeSet<char> =
            self.pieces.iter().flat_map(|piece| &piece.symbols).copied().collect();
        let folds = self.kind == Kind::Letters && !keep_case;
        let cased =
            |is_case: fn(char) -> bool| found.iter().filter(|&&letter| is_case(letter)).count();
        let is_unwanted = if cased(char::is_lowercase) > cased(char::is_uppercase) {
            char::is_uppercase
        } else {
            char::is_lowercase
        };
        let fold =
            |symbol| other_case(symbol).filter(|_| folds && is_unwanted(symbol)).unwrap_or(symbol);
        if let Some(&twin) =
            found.iter().find(|&&symbol| fold(symbol) != symbol && found.contains(&fold(symbol)))
        {
            progress::warn(format!(
                "{file}: {twin} and {} are read as one letter; --keep-case tells them apart",
                fold(twin)
            ));
        }
        let symbols: Vec<char> =
            found.iter().map(|&symbol| fold(symbol)).collect::<BTreeSet<_>>().into_iter().collect();
        if symbols.len() > MAX_SYMBOLS {
            return Err(Error::input(too_many_letters()));
        }
        let alphabet = match self.kind {
            Kind::Numbers => {
                Alphabet::Numbers(symbols.iter().map(|&symbol| symbol as u8).collect())
            }
            _ => Alphabet::Letters(symbols.clone()),
        };
        self.pack(alphabet, |symbol| symbols.binary_search(&fold(symbol)).ok())
    }

    /// Packs the rows in `alphabet`. A symbol without a code gets 0.
    pub fn pack(
        self,
        alphabet: Alphabet,
        code: impl Fn(char) -> Option<usize> + Sync,
    ) -> Result<Vectors> {
        let (length, stride) = (self.length, alphabet.stride(self.length));
        let sizes = || self.pieces.iter().map(|piece| piece.codes.len() / length.max(1) * stride);
        let mut bytes = memory::zeroed(sizes().sum())?;
        memory::cut(&mut bytes, sizes()).into_par_iter().zip(self.pieces).for_each(
            |(packed, piece)| {
                let mut table = [0; 256];
                table
                    .iter_mut()
                    .zip(piece.symbols)
                    .for_each(|(to, symbol)| *to = code(symbol).unwrap_or(0) as u8);
                let pack = match alphabet.symbol_bits() {
                    1 => pack_rows::<8>,
                    2 => pack_rows::<4>,
                    4 => pack_rows::<2>,
                    _ => pack_rows::<1>,
                };
                pack(&piece.codes, length.max(1), &table, packed);
            },
        );
        Vectors::new(bytes, length, alphabet)
    }

    /// For each row, whether one of its symbols passes `test`.
    pub fn rows_with(&self, test: impl Fn(char) -> bool + Sync) -> Vec<bool> {
        let rows = self.pieces.par_iter().flat_map_iter(|piece| {
            let passes: Vec<bool> = piece.symbols.iter().map(|&symbol| test(symbol)).collect();
            piece
                .codes
                .chunks(self.length)
                .map(move |row| row.iter().any(|&code| passes[usize::from(code)]))
        });
        rows.collect()
    }
}

fn pack_rows<const PER_BYTE: usize>(
    codes: &[u8],
    length: usize,
    table: &[u8; 256],
    packed: &mut [u8],
) {
    let byte = |codes: &[u8]| {
        let shifted = codes
            .iter()
            .enumerate()
            .map(|(nth, &code)| table[usize::from(code)] << (8 - (nth + 1) * (8 / PER_BYTE)));
        shifted.fold(0, |byte, code| byte | code)
    };
    for (row, packed) in
        codes.chunks_exact(length).zip(packed.chunks_exact_mut(length.div_ceil(PER_BYTE)))
    {
        let (whole, rest) = row.as_chunks::<PER_BYTE>();
        packed.iter_mut().zip(whole).for_each(|(to, codes)| *to = byte(codes));
        if !rest.is_empty() {
            packed[whole.len()] = byte(rest);
        }
    }
}

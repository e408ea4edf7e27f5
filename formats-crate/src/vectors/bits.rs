//! Text to packed bits.

use rayon::prelude::*;

use super::beside::Beside;
use super::rows::{Reader, Rows};
use super::spelling::{Bit, bit, bit_word, is_decimal_number, small_number};
use crate::source::Source;
use crate::{Alphabet, Result, Vectors, memory};
use crate::{quoted, records};
use cellgraph_base::simd::Simd;
use cellgraph_base::vectors::pattern::{Pattern, SLACK};

pub(super) const ZERO_AND_MINUS: &str = "the bits are written both with 0 and with minus; \
    they must all be 0 and 1, or all -1 and +1. If there are three symbols, write them as words and pass --symbols";

pub(super) fn read(reader: Reader) -> Result<(Vectors, Beside)> {
    let (source, expected) =
        (reader.layout.table.source(), reader.length(&mut BitRows::default())?);
    let length = expected.positions;
    let pads = reader.request.options.bits == Some(length);
    if pads {
        make_room(source, length)?;
    }
    let start = |bytes: usize| {
        let packed = Vec::with_capacity((bytes / length.max(1) + 1) * length.div_ceil(8) + SLACK);
        BitRows { length, pads, packed, ..BitRows::default() }
    };
    let hint = lost_zeros(reader, length).filter(|_| !pads).unwrap_or_default();
    let (pieces, beside) = reader.all(&expected, &hint, start)?;
    let first = |mark: fn(&BitRows) -> Option<usize>| pieces.iter().find_map(mark);
    if let Some((zero, minus)) = first(|rows| rows.first_zero).zip(first(|rows| rows.first_minus)) {
        return Err(source.error_at(zero.max(minus), ZERO_AND_MINUS));
    }
    let bytes = joined(pieces.into_iter().map(|rows| rows.packed).collect())?;
    Ok((Vectors::new(bytes, length, Alphabet::Bits)?, beside))
}

/// Padding can make a small file need much memory.
pub(super) fn make_room(source: &Source, length: usize) -> Result<()> {
    let count = |part| memchr::memchr_iter(b'\n', part).count();
    let lines = || source.bytes.par_chunks(1 << 20).map(count).sum::<usize>();
    let stride = length.div_ceil(8);
    memory::ensure_room(source.bytes.len() * stride)
        .or_else(|_| memory::ensure_room(2 * lines() * stride))
}

pub(super) fn joined(pieces: Vec<Vec<u8>>) -> Result<Vec<u8>> {
    let mut whole = memory::zeroed(pieces.iter().map(Vec::len).sum())?;
    let parts = memory::cut(&mut whole, pieces.iter().map(Vec::len));
    parts.into_par_iter().zip(pieces).for_each(|(part, piece)| part.copy_from_slice(&piece));
    Ok(whole)
}

#[derive(Default)]
struct BitRows {
    length: usize,
    pads: bool,
    packed: Vec<u8>,
    /// The bits of the current row or, after its end, of the last.
    row: Vec<u8>,
    is_row_ended: bool,
    has_zero: bool,
    has_minus: bool,
    first_zero: Option<usize>,
    first_minus: Option<usize>,
    pattern: Option<Pattern>,
    /// Lines since a pattern last fitted. Learning is tried ever more rarely.
    misses: usize,
}

impl BitRows {
    #[inline]
    fn push(&mut self, bits: impl Iterator<Item = Bit>) {
        if std::mem::take(&mut self.is_row_ended) {
            self.row.clear();
        }
        let (mut has_zero, mut has_minus) = (self.has_zero, self.has_minus);
        self.row.extend(bits.map(|bit| {
            has_zero |= bit == Bit::Zero;
            has_minus |= bit == Bit::Minus;
            u8::from(bit == Bit::One)
        }));
        (self.has_zero, self.has_minus) = (has_zero, has_minus);
    }

    /// The pattern of a line whose values are evenly spaced, and alike but for one byte.
    fn pattern_of(&self, line: &[u8]) -> Option<Pattern> {
        let (zero, one) = if self.first_minus.is_some() { (b'-', b'+') } else { (b'0', b'1') };
        let bits = &self.row;
        // Only a line with both values shows that nothing else differs between them.
        if bits.len() != self.length || !bits.contains(&0) || !bits.contains(&1) {
            return None;
        }
        let first = line.iter().position(|&byte| byte == zero || byte == one)?;
        let widest = (line.len() - 1 - first) / (bits.len() - 1);
        (1..=widest).rev().take(32).find_map(|pitch| {
            let mut zeros = line.to_vec();
            for (digit, &bit) in zeros[first..].iter_mut().step_by(pitch).zip(bits) {
                (*digit == [zero, one][usize::from(bit)]).then(|| *digit = zero)?;
            }
            let values = &zeros[first..=first + (bits.len() - 1) * pitch];
            (values[pitch..] == values[..values.len() - pitch])
                .then(|| Pattern::new(&zeros, one, first, pitch, bits.len()))
        })
    }
}

impl Rows for BitRows {
    fn push_word(&mut self, word: &str) -> Result<usize, String> {
        match bit_word(word) {
            Some(digits) if digits.starts_with(['0', '1']) => {
                self.push(
                    digits.bytes().map(|digit| if digit == b'1' { Bit::One } else { Bit::Zero }),
                );
                Ok(digits.len())
            }
            Some(signs) => {
                self.push(signs.chars().filter_map(Bit::of_character));
                Ok(signs.chars().count())
            }
            None => self.push_value(word).map(|()| 1).map_err(|_| explain_word(word)),
        }
    }

    #[inline]
    fn push_value(&mut self, value: &str) -> Result<(), String> {
        self.push(std::iter::once(bit(value).ok_or_else(|| explain_value(value))?));
        Ok(())
    }

    fn end_row(&mut self, count: usize, offset: usize) -> bool {
        self.is_row_ended = true;
        self.first_zero = self.first_zero.or(self.has_zero.then_some(offset));
        self.first_minus = self.first_minus.or(self.has_minus.then_some(offset));
        if count == self.length {
            Alphabet::Bits.pack(&self.row, &mut self.packed);
        } else if count < self.length && self.pads && !self.has_minus {
            let missing = self.length - count;
            self.packed.resize(self.packed.len() + missing / 8, 0);
            Alphabet::Bits.pack(&[&[0; 8][..missing % 8], &self.row].concat(), &mut self.packed);
        } else {
            return false;
        }
        true
    }

    fn row_count(&self) -> usize {
        self.packed.len() / self.length.div_ceil(8).max(1)
    }

    fn learn(&mut self, line: &[u8]) {
        self.misses += 1;
        if self.misses.is_power_of_two() && (self.pattern.is_none() || self.misses > 2)
            || self.misses.is_multiple_of(1024)
        {
            self.pattern = self.pattern_of(line).or(self.pattern.take());
        }
    }

    fn skim(&mut self, text: &[u8], room: usize) -> usize {
        /// Rows are packed in batches that double up to this many bytes, so a miss costs little.
        const BATCH_BYTES: usize = 1 << 14;
        let Some(pattern) = &self.pattern else { return 0 };
        let (stride, simd) = (self.length.div_ceil(8), Simd::best());
        let (mut taken, mut batch) = (0, 1);
        loop {
            let wanted = batch.min((room - taken) / pattern.row_bytes());
            let start = self.packed.len();
            self.packed.resize(start + wanted * stride + SLACK, 0);
            let rows = pattern.pack(simd, &text[taken..], &mut self.packed[start..]);
            self.packed.truncate(start + rows * stride);
            taken += rows * pattern.row_bytes();
            if rows < batch || room - taken < pattern.row_bytes() {
                self.misses = if taken > 0 { 0 } else { self.misses };
                return taken;
            }
            batch = (2 * batch).min(BATCH_BYTES.div_ceil(stride));
        }
    }
}

fn explain_word(word: &str) -> String {
    let odd = word.chars().zip(1..).find(|&(character, _)| Bit::of_character(character).is_none());
    match odd {
        _ if is_decimal_number(word)
            && word.starts_with('1')
            && (word.contains('+') || word.ends_with(".0")) =>
        {
            format!(
                "{} is a rounded number: a spreadsheet has lost the digits of this vector; export the column again, as text",
                quoted(word)
            )
        }
        _ if is_decimal_number(word) => explain_value(word),
        _ if word.starts_with("0x") => {
            format!("{} is hexadecimal; pass --hex", quoted(word))
        }
        _ if word.len() >= 8
            && word.bytes().filter(|it| (b'2'..=b'9').contains(it)).count() > 2 =>
        {
            format!("{} is not bits; if it is a number, pass --hex or --integers", quoted(word))
        }
        Some((character, position)) => format!(
            "character {position} of {} is {character:?}, which is not a bit; if it is a letter, pass --symbols and no --bits",
            quoted(word)
        ),
        None => ZERO_AND_MINUS.into(),
    }
}

fn explain_value(value: &str) -> String {
    let advice = match records::number(value) {
        _ if bit_word(value).is_some() => {
            "if the columns are parts of one vector, join them with --column FIRST..LAST"
        }
        Some(number) if small_number(number).is_none() => {
            "if its column is not part of the vector, choose others with --column"
        }
        _ => {
            "pass --symbols if each value is a symbol, or choose the vector's columns with --column FIRST..LAST"
        }
    };
    format!("{} is not a bit; {advice}", quoted(value))
}

/// The advice for a file whose rows look like numbers without their leading zeros.
fn lost_zeros(reader: Reader, length: usize) -> Option<String> {
    let digits = |word| bit_word(word).filter(|digits| *digits == "0" || digits.starts_with('1'));
    let lengths = reader.layout.words().map(|word| digits(word).map(str::len));
    let bits = lengths.collect::<Option<Vec<_>>>()?.into_iter().max()?.max(length);
    Some(format!(
        ". A spreadsheet may have dropped the leading zeros; --bits {bits}, or the true length, pads them back"
    ))
}

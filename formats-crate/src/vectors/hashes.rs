//! Hexadecimal and decimal numbers to packed bits, the highest first.

use cellgraph_base::vectors::Notation;

use super::beside::Beside;
use super::bits::{joined, make_room};
use super::rows::{Reader, Rows};
use super::spelling::{Radix, is_decimal_number};
use crate::{Alphabet, Error, Result, Vectors, quoted};

/// A byte's value as a digit, or more than 15.
const DIGITS: [u8; 256] = {
    let mut digits = [u8::MAX; 256];
    let mut byte = 0;
    while byte < 128 {
        if let Some(digit) = (byte as u8 as char).to_digit(16) {
            digits[byte] = digit as u8;
        }
        byte += 1;
    }
    digits
};

pub(super) fn read(reader: Reader, radix: Radix) -> Result<(Vectors, Beside)> {
    let Reader { layout, request, .. } = reader;
    let start = |length| HashRows {
        radix,
        length,
        pads: request.options.bits.is_some() || radix == Radix::Decimal,
        takes_bits: request.dictionary.is_some(),
        number: Vec::new(),
        packed: Vec::new(),
        has_letters: false,
        has_minus: false,
    };
    if radix == Radix::Decimal && request.dictionary.is_none() && request.options.bits.is_none() {
        return Err(Error::input(
            "--integers needs --bits, since a number does not show its length",
        ));
    }
    let expected = reader.length(&mut start(0))?;
    let (length, most) = (expected.positions, Notation::MAX_DECIMAL_BITS);
    if radix == Radix::Decimal && length > most {
        return Err(Error::input(format!("--integers reads numbers of at most {most} bits")));
    }
    make_room(layout.table.source(), length)?;
    let hint = "; if leading zeros were dropped, --bits pads them back";
    let (pieces, beside) = reader.all(&expected, hint, |_| start(length))?;
    let words = || layout.words().filter_map(|word| request.options.slice_of(word));
    let has = |case: fn(char) -> bool| words().any(|word| radix.digits(word).contains(case));
    let notation = match radix {
        Radix::Hex => Notation::Hex {
            is_upper: has(char::is_uppercase) && !has(char::is_lowercase),
            has_prefix: words().next().is_some_and(|word| word.contains(['x', 'X'])),
        },
        Radix::Decimal => Notation::Decimal { is_signed: pieces.iter().any(|rows| rows.has_minus) },
    };
    if request.radix().is_none() && !pieces.iter().any(|rows| rows.has_letters) {
        return Err(Error::input("--bits implies --hex only where a row has a letter or 0x"));
    }
    let bytes = joined(pieces.into_iter().map(|rows| rows.packed).collect())?;
    Ok((Vectors::new(bytes, length, Alphabet::Bits)?.with_notation(notation), beside))
}

struct HashRows {
    radix: Radix,
    length: usize,
    /// Whether a number may have fewer digits than the length needs.
    pads: bool,
    /// Whether a query may be spelt in bits too.
    takes_bits: bool,
    /// The number being read, in words of 64 bits, the lowest first.
    number: Vec<u64>,
    packed: Vec<u8>,
    has_letters: bool,
    has_minus: bool,
}

impl HashRows {
    /// Adds a row, unless a digit is wrong or the number needs more bits than a row has.
    fn push_number(&mut self, digits: &[u8], is_negative: bool) -> bool {
        // The spare word shows an overflow, and the sign.
        self.number.clear();
        self.number.resize(self.length / 64 + 1, 0);
        let is_read = match self.radix {
            Radix::Hex => self.read_hex(digits),
            Radix::Decimal => self.read_decimal(digits),
        };
        let is_zero = || self.number.iter().all(|&word| word == 0);
        let (top, spare) = (self.length / 64, self.length % 64);
        if !is_read || digits.is_empty() || self.number[top] >> spare != 0 {
            return false;
        }
        if is_negative && !is_zero() {
            self.has_minus = true;
            let mut carry = true;
            for word in &mut self.number {
                (*word, carry) = (!*word).overflowing_add(carry.into());
            }
            if self.number[(self.length - 1) / 64] >> ((self.length - 1) % 64) & 1 == 0 {
                return false;
            }
        }
        let end = self.packed.len() + self.length.div_ceil(8);
        for index in (0..=top).rev() {
            let lower = if index > 0 { self.number[index - 1] } else { 0 };
            let both = u128::from(self.number[index]) << 64 | u128::from(lower);
            self.packed.extend_from_slice(&((both >> spare) as u64).to_be_bytes());
        }
        self.packed.truncate(end);
        true
    }

    fn read_hex(&mut self, digits: &[u8]) -> bool {
        let (mut seen, mut lost) = (0, 0);
        for (index, digits) in digits.rchunks(16).enumerate() {
            let mut word = 0;
            for &digit in digits {
                let value = DIGITS[usize::from(digit)];
                seen = seen.max(value);
                word = word << 4 | u64::from(value & 15);
            }
            *self.number.get_mut(index).unwrap_or(&mut lost) |= word;
        }
        self.has_letters |= (10..16).contains(&seen);
        seen < 16 && lost == 0
    }

    fn read_decimal(&mut self, digits: &[u8]) -> bool {
        for digits in digits.chunks(19) {
            if !digits.iter().all(u8::is_ascii_digit) {
                return false;
            }
            let scale = 10u64.pow(digits.len() as u32);
            let mut carry =
                digits.iter().fold(0, |value, digit| 10 * value + u64::from(digit - b'0'));
            for word in &mut self.number {
                (*word, carry) = word.carrying_mul(scale, carry);
            }
            if carry != 0 {
                return false;
            }
        }
        true
    }

    fn is_bits(&self, word: &[u8]) -> bool {
        self.takes_bits && word.len() == self.length && word.iter().all(|digit| digit | 1 == b'1')
    }

    fn is_complete(&self, digits: usize) -> bool {
        self.pads || self.length > 0 && digits == self.length.div_ceil(4)
    }

    fn explain(&self, word: &str) -> String {
        let (shown, digits) = (quoted(word), self.radix.digits(word));
        let name = if self.radix == Radix::Hex { "hexadecimal" } else { "decimal" };
        match digits.chars().find(|&it| !self.radix.is_digit(it)) {
            _ if is_decimal_number(digits) => format!(
                "{shown} is no whole number; if a spreadsheet has rounded it, export the column again, as text"
            ),
            _ if digits.is_empty() => format!("{shown} has no digits"),
            Some(odd) => format!(
                "{odd:?} in {shown} is not a {name} digit; --slice A..B takes a part of each word"
            ),
            None => format!("the {name} number {shown} does not fit in {} bits", self.length),
        }
    }
}

impl Rows for HashRows {
    fn push_word(&mut self, word: &str) -> Result<usize, String> {
        if self.is_bits(word.as_bytes()) {
            Alphabet::Bits.pack(&Vec::from_iter(word.bytes().map(|it| it & 1)), &mut self.packed);
            return Ok(self.length);
        }
        let digits = self.radix.digits(word);
        self.has_letters |= word.contains(['x', 'X']);
        if digits.is_empty() || !digits.chars().all(|it| self.radix.is_digit(it)) {
            Err(self.explain(word))
        } else if !self.is_complete(digits.len()) {
            Ok(4 * digits.len())
        } else if self.push_number(digits.as_bytes(), word.contains(['-', '−'])) {
            Ok(self.length)
        } else {
            Err(self.explain(word))
        }
    }

    fn push_value(&mut self, _value: &str) -> Result<(), String> {
        Err("a hash is one number; choose its column with --column".into())
    }

    fn end_row(&mut self, count: usize, _offset: usize) -> bool {
        count == self.length
    }

    fn row_count(&self) -> usize {
        self.packed.len() / self.length.div_ceil(8).max(1)
    }

    fn take_word(&mut self, word: &[u8]) -> bool {
        let digits = match self.radix {
            Radix::Hex if self.has_letters => word.strip_prefix(b"0x"),
            Radix::Hex => None,
            Radix::Decimal => word.strip_prefix(b"-"),
        };
        let is_negative = digits.is_some() && self.radix == Radix::Decimal;
        let digits = digits.unwrap_or(word);
        self.is_complete(digits.len())
            && !self.is_bits(word)
            && self.push_number(digits, is_negative)
    }
}

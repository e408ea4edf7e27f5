//! How the input spelt its vectors, so that they are written back the same way.

use super::Alphabet;

/// Stands between the parts of a vector. No file can have it as a letter.
pub const PART_SEPARATOR: char = ' ';

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notation {
    /// Symbol by symbol.
    #[default]
    Plain,
    /// Bits, as one number with all its leading zeros.
    Hex { is_upper: bool, has_prefix: bool },
    /// Bits, as one number; if signed, in two's complement.
    Decimal { is_signed: bool },
    /// Letters, as several words. Vectors are joined only if each part is as long as the other's.
    Parts,
}

impl Notation {
    /// Saved graphs hold these names.
    const NAMES: [(&str, Self); 8] = [
        ("plain", Self::Plain),
        ("hex", Self::Hex { is_upper: false, has_prefix: false }),
        ("HEX", Self::Hex { is_upper: true, has_prefix: false }),
        ("0xhex", Self::Hex { is_upper: false, has_prefix: true }),
        ("0xHEX", Self::Hex { is_upper: true, has_prefix: true }),
        ("unsigned", Self::Decimal { is_signed: false }),
        ("signed", Self::Decimal { is_signed: true }),
        ("parts", Self::Parts),
    ];
    /// Reading or writing a decimal number takes time that grows as the square of its length.
    pub const MAX_DECIMAL_BITS: usize = 1 << 16;

    pub fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, notation)| *notation == self).map_or("", |(name, _)| name)
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(known, _)| *known == name).map(|&(_, notation)| notation)
    }

    /// Appends a packed row of `length` positions.
    #[inline]
    pub fn spell(self, alphabet: &Alphabet, row: &[u8], length: usize, text: &mut String) {
        match self {
            Self::Plain | Self::Parts => alphabet.spell(row, length, text),
            Self::Hex { is_upper, has_prefix } => {
                text.push_str(if has_prefix { "0x" } else { "" });
                let digits = if is_upper { b"0123456789ABCDEF" } else { b"0123456789abcdef" };
                let mut bytes = right_aligned(row, length);
                let digit = |value: u8| char::from(digits[usize::from(value & 15)]);
                if length.div_ceil(4) % 2 == 1 {
                    text.extend(bytes.next().map(digit));
                }
                bytes.for_each(|byte| text.extend([digit(byte >> 4), digit(byte)]));
            }
            Self::Decimal { is_signed } => spell_decimal(row, length, is_signed, text),
        }
    }
}

/// The bytes of the number that `length` packed bits make, the highest first.
fn right_aligned(row: &[u8], length: usize) -> impl DoubleEndedIterator<Item = u8> {
    let padding = 8 * row.len() - length;
    let above = |at: usize| if at == 0 { 0 } else { row[at - 1] };
    (0..row.len()).map(move |at| (u16::from_be_bytes([above(at), row[at]]) >> padding) as u8)
}

fn spell_decimal(row: &[u8], length: usize, is_signed: bool, text: &mut String) {
    const GROUP: u128 = 10u128.pow(19);
    let is_negative = is_signed && row[0] >= 0x80;
    if length <= 64 {
        let bits = right_aligned(row, length).fold(0, |bits, byte| bits << 8 | i128::from(byte));
        return text
            .push_str(itoa::Buffer::new().format(bits - (i128::from(is_negative) << length)));
    }
    // The lowest word comes first.
    let mut words = vec![0u64; length.div_ceil(64)];
    for (at, byte) in right_aligned(row, length).rev().enumerate() {
        words[at / 8] |= u64::from(byte) << (at % 8 * 8);
    }
    if is_negative {
        text.push('-');
        let mut carry = true;
        words.iter_mut().for_each(|word| (*word, carry) = (!*word).overflowing_add(carry.into()));
        words[(length - 1) / 64] &= u64::MAX >> (63 - (length - 1) % 64);
    }
    let mut groups = Vec::new();
    while !words.is_empty() {
        groups.push(words.iter_mut().rfold(0, |rest, word| {
            let both = rest << 64 | u128::from(*word);
            *word = (both / GROUP) as u64;
            both % GROUP
        }));
        while words.pop_if(|word| *word == 0).is_some() {}
    }
    text.extend(groups.pop().map(|highest| highest.to_string()));
    text.extend(groups.iter().rev().map(|group| format!("{group:019}")));
}

//! The ways to write a vector, or one of its symbols, as text.

use crate::records;

/// A vector in a line or a field.
pub(super) enum Spelling<'a> {
    /// One character a position: `0110`, `ACGT`.
    Word(&'a str),
    /// One value a position: `0, 1, 1, 0`.
    Values(Vec<&'a str>),
}

impl<'a> Spelling<'a> {
    #[inline]
    pub fn of(text: &'a str) -> Self {
        if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            return Self::Word(text);
        }
        let text = records::without_brackets(records::trim(text));
        // A whole list may be in quotes.
        if let Some(list) = text
            .strip_prefix('"')
            .and_then(|it| it.strip_suffix('"'))
            .filter(|it| !it.contains('"'))
        {
            return Self::of(list);
        }
        // In "0,0 1,0" the commas are decimal.
        let is_decimal =
            |word: &str| word.len() > 2 && word.matches(',').count() == 1 && bit(word).is_some();
        let has_decimals = text.contains([' ', '\t']) && text.split_whitespace().all(is_decimal);
        let mut values: Vec<&str> = match [';', ','].into_iter().find(|&mark| text.contains(mark)) {
            Some(mark) if mark == ';' || !has_decimals => text.split(mark).collect(),
            _ => text.split_whitespace().collect(),
        };
        values.iter_mut().for_each(|value| *value = unwrapped(records::trim(value)));
        while values.pop_if(|value| value.is_empty()).is_some() {}
        match values[..] {
            [word] => Self::Word(word),
            _ => Self::Values(values),
        }
    }

    /// Whether all of it can be read as bits.
    pub fn is_bits(&self) -> bool {
        match self {
            Self::Word(word) => bit_word(word).is_some() || bit(word).is_some(),
            Self::Values(values) => {
                !values.is_empty() && values.iter().all(|value| bit(value).is_some())
            }
        }
    }
}

pub(super) fn is_bits(text: &str) -> bool {
    Spelling::of(text).is_bits()
}

/// Without Python's quotes, or what makes a spreadsheet keep leading zeros or not see a formula.
fn unwrapped(value: &str) -> &str {
    let inside =
        |(open, close)| value.strip_prefix(open)?.strip_suffix(close).filter(|it| !it.is_empty());
    [("'", "'"), ("=\"", "\""), ("\"", "\"")]
        .into_iter()
        .rev()
        .find_map(inside)
        .or(value.strip_prefix('\'').filter(|rest| rest.starts_with(['=', '+', '-', '@'])))
        .unwrap_or(value)
}

/// A bit, and whether a clear one was written as zero or as minus. A file may use only one of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Bit {
    Zero,
    Minus,
    One,
}

impl Bit {
    pub fn of_number(number: f64) -> Option<Self> {
        match number {
            0.0 => Some(Self::Zero),
            1.0 => Some(Self::One),
            -1.0 => Some(Self::Minus),
            _ => None,
        }
    }

    pub fn of_character(character: char) -> Option<Self> {
        match character {
            '0' => Some(Self::Zero),
            '1' | '+' => Some(Self::One),
            '-' | '−' => Some(Self::Minus),
            _ => None,
        }
    }
}

/// One value as a bit: `1`, `-`, `TRUE`, `1.0`, `-1`.
#[inline]
pub(super) fn bit(value: &str) -> Option<Bit> {
    let is = |names: [&str; 2]| names.iter().any(|name| value.eq_ignore_ascii_case(name));
    match value.as_bytes() {
        &[byte] => Bit::of_character(byte.into()),
        b"-1" => Some(Bit::Minus),
        // 01 is two bits, not the number one.
        [b'0', b'0'..=b'9', ..] => None,
        _ if is(["true", "yes"]) => Some(Bit::One),
        _ if is(["false", "no"]) => Some(Bit::Zero),
        _ if value == "−" => Some(Bit::Minus),
        _ => Bit::of_number(records::number(value)?),
    }
}

/// The characters of a word that are its bits: `0110` or `+--+`, also from `0b0110` and `110.0`.
pub(super) fn bit_word(word: &str) -> Option<&str> {
    /// A longer number has lost digits on its way through a float.
    const EXACT_DIGITS: usize = 15;
    let whole = word.strip_suffix(".0").filter(|digits| digits.len() <= EXACT_DIGITS);
    let digits = word.strip_prefix("0b").or(word.strip_prefix('\'')).or(whole).unwrap_or(word);
    if !digits.is_empty() && digits.bytes().fold(true, |all, byte| all & (byte | 1 == b'1')) {
        return Some(digits);
    }
    let signs = word.strip_prefix('\'').unwrap_or(word);
    (!signs.is_empty() && signs.chars().all(|sign| matches!(sign, '+' | '-' | '−')))
        .then_some(signs)
}

/// A number that can be a symbol.
pub(super) fn small_number(number: f64) -> Option<u8> {
    Some(number as u8).filter(|&small| f64::from(small) == number)
}

/// The only character of a value.
pub(super) fn letter(value: &str) -> Option<char> {
    let mut characters = value.chars();
    characters.next().filter(|_| characters.next().is_none())
}

/// Whether a word is a number with a fraction or an exponent, and so surely no string of letters.
pub(super) fn is_decimal_number(word: &str) -> bool {
    (word.contains('.') || word.contains("E+") || word.contains("e+"))
        && records::number(word).is_some()
}

/// How a vector of bits is written as one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Radix {
    Hex,
    Decimal,
}

impl Radix {
    /// A word without its `0x` or sign, or the marks that spreadsheets add.
    pub(super) fn digits(self, word: &str) -> &str {
        /// A longer number has lost digits on its way through a float.
        const EXACT_DIGITS: usize = 15;
        let word = word.strip_prefix('\'').unwrap_or(word);
        match self {
            Self::Hex => word.strip_prefix("0x").or(word.strip_prefix("0X")).unwrap_or(word),
            Self::Decimal => {
                let word = word.strip_prefix(['-', '−', '+']).unwrap_or(word);
                word.strip_suffix(".0").filter(|it| it.len() <= EXACT_DIGITS).unwrap_or(word)
            }
        }
    }

    pub(super) fn is_digit(self, character: char) -> bool {
        character.is_digit(if self == Self::Hex { 16 } else { 10 })
    }

    /// Whether a word is such a number, or a long one with a slip in it.
    pub(super) fn resembles(self, word: &str) -> bool {
        let digits = self.digits(word);
        let slips = digits.chars().filter(|&it| !self.is_digit(it)).count();
        !digits.is_empty() && (8 * slips <= digits.len() || is_decimal_number(word))
    }
}

/// Whether a word is hexadecimal, and not decimal as well.
pub(super) fn is_plainly_hex(word: &str) -> bool {
    let digits = Radix::Hex.digits(word);
    word.contains(char::is_alphabetic)
        && !digits.is_empty()
        && digits.bytes().all(|it| it.is_ascii_hexdigit())
}

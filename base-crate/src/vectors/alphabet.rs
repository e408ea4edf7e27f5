//! What the symbols of a vector stand for.

/// The most symbols that an alphabet may have.
pub const MAX_SYMBOLS: usize = 256;

/// The eight digits of each byte.
const BITS: &str = {
    const DIGITS: [u8; 8 * 256] = {
        let (mut digits, mut at) = ([b'0'; 8 * 256], 0);
        while at < digits.len() {
            digits[at] += ((at / 8) >> (7 - at % 8)) as u8 & 1;
            at += 1;
        }
        digits
    };
    let Ok(digits) = str::from_utf8(&DIGITS) else { unreachable!() };
    digits
};

/// The symbols of a set of vectors. Lists are sorted and without repeats, and a symbol's code is
/// its index, so packed rows sort as their words do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Alphabet {
    Bits,
    Letters(Vec<char>),
    Numbers(Vec<u8>),
}

impl Alphabet {
    #[inline]
    pub fn size(&self) -> usize {
        match self {
            Self::Bits => 2,
            Self::Letters(letters) => letters.len(),
            Self::Numbers(numbers) => numbers.len(),
        }
    }

    /// The symbols as text, by code.
    pub fn names(&self) -> Vec<String> {
        match self {
            Self::Bits => vec!["0".into(), "1".into()],
            Self::Letters(letters) => letters.iter().map(char::to_string).collect(),
            Self::Numbers(numbers) => numbers.iter().map(u8::to_string).collect(),
        }
    }

    /// The bits that one position takes. A power of two, so no symbol straddles a byte.
    #[inline]
    pub fn symbol_bits(&self) -> usize {
        match self.size() {
            0..=2 => 1,
            3..=4 => 2,
            5..=16 => 4,
            _ => 8,
        }
    }

    /// The bytes that a packed row of `length` positions takes.
    #[inline]
    pub fn stride(&self, length: usize) -> usize {
        (length * self.symbol_bits()).div_ceil(8)
    }

    /// Appends the packed row of these codes to `bytes`.
    #[inline]
    pub fn pack(&self, codes: &[u8], bytes: &mut Vec<u8>) {
        let bits = self.symbol_bits();
        bytes.extend(codes.chunks(8 / bits).map(|codes| {
            let shifted = codes.iter().zip(1..).map(|(code, nth)| code << (8 - nth * bits));
            shifted.fold(0, |byte, code| byte | code)
        }));
    }

    /// The code at `position` of a packed row.
    #[inline]
    pub fn code(&self, row: &[u8], position: usize) -> u8 {
        let bits = self.symbol_bits();
        let offset = position * bits;
        (row[offset / 8] << (offset % 8)) >> (8 - bits)
    }

    /// Appends a packed row as text: `0110`, `ACGT` or `3 17 255`.
    #[inline]
    pub fn spell(&self, row: &[u8], length: usize, text: &mut String) {
        let codes = (0..length).map(|position| self.code(row, position));
        match self {
            // A byte at a time, which is several times as fast as spelling each position.
            Self::Bits => {
                let end = text.len() + length;
                row.iter().for_each(|&byte| text.push_str(&BITS[8 * usize::from(byte)..][..8]));
                text.truncate(end);
            }
            Self::Letters(letters) => text.extend(codes.map(|code| letters[usize::from(code)])),
            Self::Numbers(numbers) => {
                for (position, code) in codes.enumerate() {
                    if position > 0 {
                        text.push(' ');
                    }
                    text.push_str(itoa::Buffer::new().format(numbers[usize::from(code)]));
                }
            }
        }
    }

    /// The packed row that [`Self::spell`] writes as `text`, if there is one.
    pub fn unspell(&self, text: &str, length: usize) -> Option<Vec<u8>> {
        let names = self.names();
        let code = |name: &str| names.iter().position(|known| known == name).map(|code| code as u8);
        let codes: Vec<u8> = match self {
            Self::Numbers(_) => text.split(' ').map(code).collect::<Option<_>>()?,
            _ => text.split_inclusive(|_| true).map(code).collect::<Option<_>>()?,
        };
        let mut row = Vec::new();
        self.pack(&codes, &mut row);
        (codes.len() == length).then_some(row)
    }
}

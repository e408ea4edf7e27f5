//! The element types of numpy arrays.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Boolean,
    Unsigned,
    Signed,
    Float,
    /// Strings of bytes, padded with NULs.
    Bytes,
    /// Strings in UTF-32, padded with NULs.
    Unicode,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Element {
    pub kind: Kind,
    pub size: usize,
    pub is_big_endian: bool,
}

impl Element {
    /// Reads numpy's name of a type, such as `<u4`.
    pub fn parse(descr: &str) -> Result<Self, String> {
        let name = descr.trim_start_matches(['<', '>', '|', '=']);
        let (letter, count) = name.split_at_checked(1).unwrap_or_default();
        let (kind, size) = match (letter, count.parse::<u32>().map(|count| count as usize)) {
            ("b", Ok(1)) | ("?", Err(_)) => (Kind::Boolean, 1),
            ("u", Ok(size @ (1 | 2 | 4 | 8))) => (Kind::Unsigned, size),
            ("i", Ok(size @ (1 | 2 | 4 | 8))) => (Kind::Signed, size),
            ("f", Ok(size @ (2 | 4 | 8 | 16))) => (Kind::Float, size),
            ("S", Ok(size @ 1..)) => (Kind::Bytes, size),
            ("U", Ok(count @ 1..)) => (Kind::Unicode, 4 * count),
            ("O", _) => {
                return Err(
                    "the array holds pickled Python objects, as a pandas column of strings does; \
                     save strings with .astype(str), and numbers as a rectangular array"
                        .into(),
                );
            }
            ("c", _) => return Err("the array holds complex numbers; save real ones".into()),
            _ => {
                return Err(format!(
                    "the array's type {} is not a boolean, integer, float or string",
                    crate::quoted(descr)
                ));
            }
        };
        Ok(Self { kind, size, is_big_endian: descr.starts_with('>') && size > 1 })
    }

    /// The size of an array, or `usize::MAX` if it has none that fits.
    pub fn bytes_in(self, shape: &[usize]) -> usize {
        shape.iter().fold(self.size, |bytes, &size| bytes.saturating_mul(size))
    }

    pub fn is_number(self) -> bool {
        !matches!(self.kind, Kind::Bytes | Kind::Unicode)
    }

    /// Fills `numbers` from the elements that start every `step` bytes. Strings give NaN.
    pub fn numbers(self, data: &[u8], step: usize, numbers: &mut [f64]) {
        let elements = Strided { data, step, numbers, is_big_endian: self.is_big_endian };
        match (self.kind, self.size) {
            (Kind::Boolean, _) => elements.convert(|[byte]| (byte != 0).into()),
            (Kind::Unsigned, 1) => elements.convert(|bytes| u8::from_le_bytes(bytes).into()),
            (Kind::Unsigned, 2) => elements.convert(|bytes| u16::from_le_bytes(bytes).into()),
            (Kind::Unsigned, 4) => elements.convert(|bytes| u32::from_le_bytes(bytes).into()),
            (Kind::Unsigned, _) => elements.convert(|bytes| u64::from_le_bytes(bytes) as f64),
            (Kind::Signed, 1) => elements.convert(|bytes| i8::from_le_bytes(bytes).into()),
            (Kind::Signed, 2) => elements.convert(|bytes| i16::from_le_bytes(bytes).into()),
            (Kind::Signed, 4) => elements.convert(|bytes| i32::from_le_bytes(bytes).into()),
            (Kind::Signed, _) => elements.convert(|bytes| i64::from_le_bytes(bytes) as f64),
            (Kind::Float, 2) => elements.convert(|bytes| half(u16::from_le_bytes(bytes))),
            (Kind::Float, 4) => elements.convert(|bytes| f32::from_le_bytes(bytes).into()),
            (Kind::Float, 8) => elements.convert(f64::from_le_bytes),
            (Kind::Float, _) => elements.convert(|bytes| long_double(u128::from_le_bytes(bytes))),
            (Kind::Bytes | Kind::Unicode, _) => elements.numbers.fill(f64::NAN),
        }
    }

    /// The element of an integer type at the start of `data`.
    pub fn integer(self, data: &[u8]) -> i128 {
        let mut bytes = [0; 16];
        bytes[..self.size].copy_from_slice(&data[..self.size]);
        if !self.is_big_endian {
            bytes[..self.size].reverse();
        }
        let spare = 128 - 8 * self.size;
        match self.kind {
            Kind::Signed => i128::from_be_bytes(bytes) >> spare,
            _ => (u128::from_be_bytes(bytes) >> spare) as i128,
        }
    }

    /// One element of a string type, without its padding.
    pub fn string(self, element: &[u8]) -> String {
        let mut string = match self.kind {
            Kind::Unicode => decode_utf32(element, self.is_big_endian),
            _ => crate::text::lenient(element).into_owned(),
        };
        string.truncate(string.trim_end_matches('\0').len());
        string
    }
}

struct Strided<'a> {
    data: &'a [u8],
    step: usize,
    numbers: &'a mut [f64],
    is_big_endian: bool,
}

impl Strided<'_> {
    fn convert<const SIZE: usize>(self, from_little_endian: impl Fn([u8; SIZE]) -> f64) {
        if self.step == SIZE && !self.is_big_endian {
            // The usual case, in a form that the compiler vectorises.
            let elements = self.data.as_chunks().0;
            return self
                .numbers
                .iter_mut()
                .zip(elements)
                .for_each(|(to, from)| *to = from_little_endian(*from));
        }
        for (index, number) in self.numbers.iter_mut().enumerate() {
            let mut bytes = [0; SIZE];
            bytes.copy_from_slice(&self.data[index * self.step..][..SIZE]);
            if self.is_big_endian {
                bytes.reverse();
            }
            *number = from_little_endian(bytes);
        }
    }
}

fn half(bits: u16) -> f64 {
    let magnitude = match (bits >> 10 & 0x1f, bits & 0x3ff) {
        (0x1f, 0) => f64::INFINITY,
        (0x1f, _) => f64::NAN,
        (0, fraction) => f64::from(fraction) / f64::from(1 << 24),
        (exponent, fraction) => {
            f64::from(fraction | 0x400) * f64::from(1 << exponent) / f64::from(1 << 25)
        }
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

/// `numpy.longdouble`, whose layout is that of the machine: 80 bits on x86, else IEEE's 128.
fn long_double(bits: u128) -> f64 {
    let (top, significand) = if cfg!(target_arch = "x86_64") {
        ((bits >> 64) as u16, bits as u64)
    } else {
        ((bits >> 112) as u16, (bits >> 49) as u64 | 1 << 63)
    };
    let magnitude = match top & 0x7fff {
        0 => 0.0,
        0x7fff if significand << 1 != 0 => f64::NAN,
        exponent => significand as f64 / 2f64.powi(63) * 2f64.powi(i32::from(exponent) - 16383),
    };
    if top >> 15 == 1 { -magnitude } else { magnitude }
}

fn decode_utf32(bytes: &[u8], is_big_endian: bool) -> String {
    let code = if is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    let character = |unit: &[u8]| char::from_u32(code(unit.try_into().ok()?));
    bytes.chunks(4).map(|unit| character(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

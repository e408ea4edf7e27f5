//! PTX's fundamental types and state spaces.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Bits,
    Unsigned,
    Signed,
    Float,
}

/// A type such as `.s32`. A predicate is one untyped bit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Type {
    pub class: Class,
    pub width: u32,
}

impl Type {
    pub const PREDICATE: Self = Self { class: Class::Bits, width: 1 };
    pub const U32: Self = Self { class: Class::Unsigned, width: 32 };
    pub const U64: Self = Self { class: Class::Unsigned, width: 64 };

    /// Reads a name without its dot.
    pub fn parse(name: &str) -> Option<Self> {
        let (class, width) = match name.split_at_checked(1)? {
            ("p", "red") => return Some(Self::PREDICATE),
            ("f", width @ ("32" | "64")) => (Class::Float, width),
            ("b", width) => (Class::Bits, width),
            ("u", width) => (Class::Unsigned, width),
            ("s", width) => (Class::Signed, width),
            _ => return None,
        };
        let width = width.parse().ok().filter(|width| [8, 16, 32, 64].contains(width))?;
        Some(Self { class, width })
    }

    pub fn bytes(self) -> usize {
        self.width.div_ceil(8) as usize
    }

    pub fn is_signed(self) -> bool {
        self.class == Class::Signed
    }

    pub fn is_float(self) -> bool {
        self.class == Class::Float
    }

    /// The bits that a value of this type has.
    pub fn mask(self) -> u64 {
        u64::MAX >> (64 - self.width)
    }

    /// The sign bit, or 0 if the type is not a signed integer.
    ///
    /// `value ^ sign` orders as unsigned the way `value` does in this type.
    pub fn sign(self) -> u64 {
        u64::from(self.is_signed()) << (self.width - 1)
    }

    /// Widens the low bits of a value to 64, by sign or by zeros as the type says.
    pub fn extender(self) -> impl Fn(u64) -> u64 + Copy + Send + use<> {
        let (mask, sign) = (self.mask(), self.sign());
        move |value| ((value & mask) ^ sign).wrapping_sub(sign)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Space {
    Generic,
    Global,
    Shared,
    Param,
}

impl Space {
    /// Reads a name without its dot.
    pub fn parse(name: &str) -> Option<Self> {
        Some(match name {
            "global" => Self::Global,
            "shared" | "shared::cta" => Self::Shared,
            "param" | "param::entry" => Self::Param,
            _ => return None,
        })
    }
}

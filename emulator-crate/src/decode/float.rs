//! Floating-point arithmetic, rounded to nearest.
//!
//! Other roundings, `.ftz` and `.approx` are left unknown. PTX does not fix the bits of the last.

use std::ops::{Add, Div, Mul, Sub};

use super::Decoder;
use super::opcode::Opcode;
use crate::Result;
use crate::syntax::Type;

/// `f32` or `f64`, as a register holds it.
pub trait Float:
    Copy
    + PartialOrd
    + From<f32>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    fn of(bits: u64) -> Self;
    fn bits(self) -> u64;
    fn fma(self, factor: Self, term: Self) -> Self;
    fn root(self) -> Self;
}

macro_rules! float {
    ($float:ty, $bits:ty) => {
        impl Float for $float {
            #[inline(always)]
            fn of(bits: u64) -> Self {
                Self::from_bits(bits as $bits)
            }
            #[inline(always)]
            fn bits(self) -> u64 {
                self.to_bits().into()
            }
            #[inline(always)]
            fn fma(self, factor: Self, term: Self) -> Self {
                self.mul_add(factor, term)
            }
            #[inline(always)]
            fn root(self) -> Self {
                self.sqrt()
            }
        }
    };
}
float!(f32, u32);
float!(f64, u64);

/// The value of a float of either width. Every `f32` is an `f64`.
pub fn widened(element: Type) -> impl Fn(u64) -> f64 + Copy + Send + use<> {
    move |bits| if element.width == 32 { f32::of(bits).into() } else { f64::of(bits) }
}

/// The bits of the nearest float of a type.
pub fn narrowed(element: Type) -> impl Fn(f64) -> u64 + Copy + Send + use<> {
    move |value| if element.width == 32 { (value as f32).bits() } else { value.bits() }
}

impl<'a> Decoder<'a> {
    pub(super) fn float(&mut self, op: &mut Opcode<'a>) -> Result<()> {
        let t = op.take_type()?;
        let (sign, value) = (1 << (t.width - 1), widened(t));
        match op.name {
            "abs" => self.simple(op, [t], move |[a]| a & !sign),
            "neg" => self.simple(op, [t], move |[a]| a ^ sign),
            "copysign" => self.simple(op, [t; 2], move |[a, b]| a & sign | b & !sign),
            "min" | "max" => {
                let (is_min, nan_wins) = (op.name == "min", op.take("NaN"));
                self.simple_each(op, [t; 2], move |[a, b]| {
                    let first = match (value(a).is_nan(), value(b).is_nan()) {
                        (false, false) => value(a).total_cmp(&value(b)).is_lt() == is_min,
                        (first_is_nan, _) => first_is_nan == nan_wins,
                    };
                    if first { a } else { b }
                })
            }
            _ if t.width == 32 => self.rounded::<f32>(op, t),
            _ => self.rounded::<f64>(op, t),
        }
    }

    fn rounded<F: Float>(&mut self, op: &mut Opcode<'a>, t: Type) -> Result<()> {
        if !op.take("rn") && !matches!(op.name, "add" | "sub" | "mul") {
            return Err(op.unknown());
        }
        match op.name {
            "add" => self.simple(op, [t; 2], |[a, b]| (F::of(a) + F::of(b)).bits()),
            "sub" => self.simple(op, [t; 2], |[a, b]| (F::of(a) - F::of(b)).bits()),
            "mul" => self.simple(op, [t; 2], |[a, b]| (F::of(a) * F::of(b)).bits()),
            "div" => self.simple(op, [t; 2], |[a, b]| (F::of(a) / F::of(b)).bits()),
            "fma" | "mad" => {
                self.simple(op, [t; 3], |[a, b, c]| F::of(a).fma(F::of(b), F::of(c)).bits())
            }
            "rcp" => self.simple_each(op, [t], |[a]| (F::from(1.0) / F::of(a)).bits()),
            "sqrt" => self.simple_each(op, [t], |[a]| F::of(a).root().bits()),
            _ => Err(op.unknown()),
        }
    }
}

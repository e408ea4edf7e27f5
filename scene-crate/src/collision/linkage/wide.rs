//! Sixteen states at a time, in `f32`, for the arithmetic that the GPU's kernels use too.

use std::ops::{Add, Mul, Sub};

pub use cellgraph_kernels::arm::arithmetic::{Real, Vector as Points};
use glam::Vec4;

pub const LANES: usize = 16;

/// A bit for each lane.
pub type Mask = u32;

/// A number for each lane, as it lies in memory.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Row(pub [f32; LANES]);

/// The same in registers.
pub trait Wide: Real {
    fn load(row: &Row) -> Self;
    fn store(self) -> Row;
    fn min(self, other: Self) -> Self;
    /// Each lane has the number of the next. The last keeps its own.
    fn next(self) -> Self;
    fn greatest(self) -> f32;
    fn negative(self) -> Mask;
}

/// A point for each lane, between memory and the registers.
pub trait Rows {
    fn load(rows: &[Row; 3]) -> Self;
    fn store(self) -> [Row; 3];
    fn next(self) -> Self;
}

impl<W: Wide> Rows for Points<W> {
    #[inline(always)]
    fn load([x, y, z]: &[Row; 3]) -> Self {
        Self([W::load(x), W::load(y), W::load(z)])
    }

    #[inline(always)]
    fn store(self) -> [Row; 3] {
        [self.0[0].store(), self.0[1].store(), self.0[2].store()]
    }

    #[inline(always)]
    fn next(self) -> Self {
        Self([self.0[0].next(), self.0[1].next(), self.0[2].next()])
    }
}

/// On the four lanes that every processor has.
#[derive(Clone, Copy)]
pub struct Portable([Vec4; LANES / 4]);

impl Portable {
    #[inline(always)]
    fn zip(self, Self([a, b, c, d]): Self, join: impl Fn(Vec4, Vec4) -> Vec4) -> Self {
        Self([join(self.0[0], a), join(self.0[1], b), join(self.0[2], c), join(self.0[3], d)])
    }
}

macro_rules! operators {
    ($type:ty: $($name:ident $method:ident $join:expr),+) => {$(
        impl $name for $type {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                $join(self, other)
            }
        }
    )+};
}

operators!(Portable:
    Add add |a: Self, b| a.zip(b, Vec4::add),
    Sub sub |a: Self, b| a.zip(b, Vec4::sub),
    Mul mul |a: Self, b| a.zip(b, Vec4::mul));

impl Real for Portable {
    #[inline(always)]
    fn splat(number: f32) -> Self {
        Self([Vec4::splat(number); LANES / 4])
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.map(Vec4::abs))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.zip(other, Vec4::max)
    }
}

impl Wide for Portable {
    #[inline(always)]
    fn load(Row(row): &Row) -> Self {
        Self([0, 4, 8, 12].map(|first| Vec4::from_slice(&row[first..])))
    }

    #[inline(always)]
    fn store(self) -> Row {
        Row(bytemuck::cast(self.0.map(|four| four.to_array())))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.zip(other, Vec4::min)
    }

    #[inline(always)]
    fn next(self) -> Self {
        let mut row = self.store();
        row.0.copy_within(1.., 0);
        Self::load(&row)
    }

    #[inline(always)]
    fn greatest(self) -> f32 {
        self.0[0].max(self.0[1]).max(self.0[2].max(self.0[3])).max_element()
    }

    #[inline(always)]
    fn negative(self) -> Mask {
        self.0.iter().rev().fold(0, |mask, four| mask << 4 | four.is_negative_bitmask())
    }
}

#[cfg(target_arch = "x86_64")]
pub use x86::Avx2;

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::ops::{Add, Mul, Sub};

    use super::{Mask, Real, Row, Wide};

    /// Only code that holds a `Simd` of this level or above may name this type.
    #[derive(Clone, Copy)]
    pub struct Avx2([__m256; 2]);

    macro_rules! avx2 {
        ($value:expr) => {
            // SAFETY: the processor has AVX2 wherever the type is used, and no pointer is passed.
            unsafe { $value }
        };
    }

    macro_rules! both {
        ($instruction:ident, $a:expr, $b:expr) => {{
            let (Avx2(a), Avx2(b)) = ($a, $b);
            avx2!(Avx2([$instruction(a[0], b[0]), $instruction(a[1], b[1])]))
        }};
    }

    impl Avx2 {
        #[inline(always)]
        fn sum(self, other: Self) -> Self {
            both!(_mm256_add_ps, self, other)
        }

        #[inline(always)]
        fn difference(self, other: Self) -> Self {
            both!(_mm256_sub_ps, self, other)
        }

        #[inline(always)]
        fn product(self, other: Self) -> Self {
            both!(_mm256_mul_ps, self, other)
        }
    }

    operators!(Avx2: Add add Self::sum, Sub sub Self::difference, Mul mul Self::product);

    impl Real for Avx2 {
        #[inline(always)]
        fn splat(number: f32) -> Self {
            avx2!(Self([_mm256_set1_ps(number); 2]))
        }

        #[inline(always)]
        fn abs(self) -> Self {
            both!(_mm256_andnot_ps, Self::splat(-0.0), self)
        }

        #[inline(always)]
        fn max(self, other: Self) -> Self {
            both!(_mm256_max_ps, self, other)
        }
    }

    impl Wide for Avx2 {
        #[inline(always)]
        fn load(row: &Row) -> Self {
            Self(bytemuck::cast(row.0))
        }

        #[inline(always)]
        fn store(self) -> Row {
            Row(bytemuck::cast(self.0))
        }

        #[inline(always)]
        fn min(self, other: Self) -> Self {
            both!(_mm256_min_ps, self, other)
        }

        #[inline(always)]
        fn next(self) -> Self {
            avx2!({
                let round = _mm256_setr_epi32(1, 2, 3, 4, 5, 6, 7, 0);
                let low = _mm256_permutevar8x32_ps(self.0[0], round);
                let high = _mm256_permutevar8x32_ps(self.0[1], round);
                Self([_mm256_blend_ps(low, high, 0x80), _mm256_blend_ps(high, self.0[1], 0x80)])
            })
        }

        #[inline(always)]
        fn greatest(self) -> f32 {
            avx2!({
                let eight = _mm256_max_ps(self.0[0], self.0[1]);
                let four =
                    _mm_max_ps(_mm256_castps256_ps128(eight), _mm256_extractf128_ps(eight, 1));
                let two = _mm_max_ps(four, _mm_movehl_ps(four, four));
                _mm_cvtss_f32(_mm_max_ss(two, _mm_movehdup_ps(two)))
            })
        }

        #[inline(always)]
        fn negative(self) -> Mask {
            avx2!(_mm256_movemask_ps(self.0[0]) | _mm256_movemask_ps(self.0[1]) << 8) as Mask
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sines_keep_their_bound() {
        for step in -20_000..20_000 {
            let angles = Row(std::array::from_fn(|lane| (16 * step + lane as i32) as f32 / 3001.0));
            let [sines, cosines] = Portable::load(&angles).sine_and_cosine().map(Wide::store);
            for (lane, angle) in angles.0.into_iter().map(f64::from).enumerate() {
                let errors = [(sines, angle.sin()), (cosines, angle.cos())]
                    .map(|(own, right)| (f64::from(own.0[lane]) - right).abs());
                assert!(errors[0].max(errors[1]) < 1e-6 + 3e-7 * angle.abs(), "{angle}");
            }
        }
    }
}

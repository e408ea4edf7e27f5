//! The few vector operations that classification needs, at each SIMD width.

/// A vector of `f64`.
///
/// The methods are unsafe because the processor must have the implementation's instructions.
pub trait Lanes: Copy {
    /// Numbers in a vector.
    const COUNT: usize;

    /// The first [`Self::COUNT`] numbers.
    unsafe fn load(numbers: &[f64]) -> Self;
    /// `self * factor + sum`, rounded once unless [`Self::is_doubtful`] makes up for it.
    unsafe fn multiply_add(self, factor: f64, sum: Self) -> Self;
    /// Bit `i` says whether lane `i` is at least zero.
    unsafe fn non_negative(self) -> u32;

    /// Whether fused arithmetic, with this bound on rounding errors, could have given other signs.
    #[inline(always)]
    fn is_doubtful(self, _rounding: f64) -> bool {
        false
    }
}

/// Where the processor has no fused multiply-add, imitating one is dozens of times slower than
/// rounding twice. So this rounds twice, and owns up to the few signs that are then in doubt.
impl Lanes for [f64; 4] {
    const COUNT: usize = 4;

    #[inline(always)]
    unsafe fn load(numbers: &[f64]) -> Self {
        std::array::from_fn(|lane| numbers[lane])
    }

    #[inline(always)]
    unsafe fn multiply_add(self, factor: f64, sum: Self) -> Self {
        std::array::from_fn(|lane| self[lane] * factor + sum[lane])
    }

    #[inline(always)]
    unsafe fn non_negative(self) -> u32 {
        (0..4).fold(0, |bits, lane| bits | u32::from(self[lane] >= 0.0) << lane)
    }

    #[inline(always)]
    fn is_doubtful(self, rounding: f64) -> bool {
        self.iter().fold(false, |any, value| any | (value.abs() <= rounding))
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::Lanes;

    impl Lanes for __m256d {
        const COUNT: usize = 4;

        #[inline(always)]
        unsafe fn load(numbers: &[f64]) -> Self {
            // SAFETY: the slice holds a whole vector, and the caller vouches for AVX2.
            unsafe { _mm256_loadu_pd(numbers[..Self::COUNT].as_ptr()) }
        }

        #[inline(always)]
        unsafe fn multiply_add(self, factor: f64, sum: Self) -> Self {
            // SAFETY: the caller vouches for AVX2 and FMA.
            unsafe { _mm256_fmadd_pd(self, _mm256_set1_pd(factor), sum) }
        }

        #[inline(always)]
        unsafe fn non_negative(self) -> u32 {
            // SAFETY: the caller vouches for AVX2.
            unsafe {
                _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_GE_OQ>(self, _mm256_setzero_pd())) as u32
            }
        }
    }

    impl Lanes for __m512d {
        const COUNT: usize = 8;

        #[inline(always)]
        unsafe fn load(numbers: &[f64]) -> Self {
            // SAFETY: the slice holds a whole vector, and the caller vouches for AVX-512.
            unsafe { _mm512_loadu_pd(numbers[..Self::COUNT].as_ptr()) }
        }

        #[inline(always)]
        unsafe fn multiply_add(self, factor: f64, sum: Self) -> Self {
            // SAFETY: the caller vouches for AVX-512.
            unsafe { _mm512_fmadd_pd(self, _mm512_set1_pd(factor), sum) }
        }

        #[inline(always)]
        unsafe fn non_negative(self) -> u32 {
            // SAFETY: the caller vouches for AVX-512.
            unsafe { _mm512_cmp_pd_mask::<_CMP_GE_OQ>(self, _mm512_setzero_pd()).into() }
        }
    }
}

//! Which vector instructions to use, chosen once at run time.

use std::sync::OnceLock;

/// A set of instructions. A value is proof that this CPU has them: it can only come from
/// [`Simd::best`], [`Simd::supported`] or [`Simd::PORTABLE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Portable,
    /// With FMA, BMI1, BMI2, LZCNT, MOVBE and POPCNT.
    Avx2,
    /// All of `Avx2`, and AVX-512 F, BW, DQ, VL, VBMI and VPOPCNTDQ.
    Avx512,
}

impl Level {
    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }
}

impl Simd {
    pub const PORTABLE: Self = Self(Level::Portable);

    /// The widest set there is, or the narrower one that `CELLGRAPH_SIMD` names.
    pub fn best() -> Self {
        static BEST: OnceLock<Simd> = OnceLock::new();
        *BEST.get_or_init(|| {
            let named = std::env::var("CELLGRAPH_SIMD").unwrap_or_default();
            Self::supported().find(|simd| simd.0.name() == named).unwrap_or(Self(widest()))
        })
    }

    /// Every set that this CPU can run, narrowest first.
    pub fn supported() -> impl Iterator<Item = Self> {
        let levels = [Level::Portable, Level::Avx2, Level::Avx512];
        levels.into_iter().filter(|&level| level <= widest()).map(Self)
    }

    #[inline]
    pub fn level(self) -> Level {
        self.0
    }

    /// Runs `work`, compiled for this set. Only code that is inlined into `work` gains, so mark
    /// the closure and what it calls `#[inline(always)]`.
    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        self.run_with(
            #[inline(always)]
            |_| work(),
        )
    }

    /// As [`Self::run`]. `work` gets this set as a constant, so that choosing by it costs nothing.
    #[inline(always)]
    pub fn run_with<T>(self, work: impl FnOnce(Self) -> T) -> T {
        match self.0 {
            // SAFETY: `self` proves that the CPU has these features.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { with_avx2(work) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { with_avx512(work) },
            _ => work(Self::PORTABLE),
        }
    }

    /// The bits of `word` that `mask` has, moved together at the low end.
    #[inline(always)]
    pub fn extract(self, word: u64, mask: u64) -> u64 {
        match self.0 {
            // SAFETY: `self` proves that the CPU has BMI2.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 | Level::Avx512 => unsafe { std::arch::x86_64::_pext_u64(word, mask) },
            _ => {
                let (mut moved, mut rest) = (0u64, mask);
                while rest != 0 {
                    let (skipped, taken) = (rest.trailing_zeros(), (mask ^ rest).count_ones());
                    let run = rest & !rest.wrapping_add(1 << skipped);
                    moved |= (word & run) >> skipped << taken;
                    rest ^= run;
                }
                moved
            }
        }
    }

    /// At least the bits of `mask`, such that [`Self::extract`] takes one step.
    #[inline(always)]
    pub fn extractable(self, mask: u64) -> u64 {
        match self.0 {
            Level::Portable if mask != 0 => {
                u64::MAX >> mask.leading_zeros() & u64::MAX << mask.trailing_zeros()
            }
            _ => mask,
        }
    }

    /// The `count` lowest bits of an [extractable](Self::extractable) mask; at least one.
    #[inline(always)]
    pub fn lowest_ones(self, mask: u64, count: u32) -> u64 {
        let ones = u64::MAX >> (64 - count);
        match self.0 {
            // SAFETY: `self` proves that the CPU has BMI2.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 | Level::Avx512 => unsafe { std::arch::x86_64::_pdep_u64(ones, mask) },
            _ => ones << mask.trailing_zeros(),
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,movbe,popcnt")]
fn with_avx2<T>(work: impl FnOnce(Simd) -> T) -> T {
    work(Simd(Level::Avx2))
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,movbe,popcnt")]
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,avx512vpopcntdq")]
fn with_avx512<T>(work: impl FnOnce(Simd) -> T) -> T {
    work(Simd(Level::Avx512))
}

/// Asks for the line of the cache that holds an address.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch is only a hint. It reads nothing and cannot fault, whatever the address.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T0);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// As [`prefetch`], but only into the second level, which can wait for about twice as many lines at
/// once. For loops that know their addresses dozens of items ahead.
#[inline(always)]
pub fn prefetch_far<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: as in `prefetch`.
    unsafe {
        std::arch::x86_64::_mm_prefetch(address.cast(), std::arch::x86_64::_MM_HINT_T1);
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

fn widest() -> Level {
    #[cfg(target_arch = "x86_64")]
    {
        macro_rules! has {
            ($($feature:tt),+) => { $(std::arch::is_x86_feature_detected!($feature))&&+ };
        }
        if has!("avx2", "fma", "bmi1", "bmi2", "lzcnt", "movbe", "popcnt") {
            let wide = has!(
                "avx512f",
                "avx512bw",
                "avx512dq",
                "avx512vl",
                "avx512vbmi",
                "avx512vpopcntdq"
            );
            return if wide { Level::Avx512 } else { Level::Avx2 };
        }
    }
    Level::Portable
}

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

    pub fn level(self) -> Level {
        self.0
    }

    /// Runs `work`, compiled for this set. Only code that is inlined into `work` gains, so mark
    /// the closure and what it calls `#[inline(always)]`.
    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        match self.0 {
            // SAFETY: `self` proves that the CPU has these features.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { with_avx2(work) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { with_avx512(work) },
            _ => work(),
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,movbe,popcnt")]
fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,movbe,popcnt")]
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi,avx512vpopcntdq")]
fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
    work()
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

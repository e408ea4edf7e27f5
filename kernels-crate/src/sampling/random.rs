//! A counter-based generator: any number of a sequence costs the same, on any thread.

use crate::device::argument;
use crate::device::float::fma;

/// The step of SplitMix64: 2^64 over the golden ratio.
const STEP: u64 = 0x9e37_79b9_7f4a_7c15;

/// SplitMix64's output function.
#[inline(always)]
fn mix(counter: u64) -> u64 {
    let bits = (counter ^ (counter >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

argument! {
    /// A place in the sequence of a seed.
    pub struct Random {
        counter: u64,
    }
}

impl Random {
    /// The beginning of a seed's sequence.
    pub fn new(seed: u64) -> Self {
        Self { counter: mix(seed.wrapping_add(STEP)) }
    }

    /// The place `draws` numbers later.
    #[inline(always)]
    pub fn skip(self, draws: u64) -> Self {
        Self { counter: self.counter.wrapping_add(draws.wrapping_mul(STEP)) }
    }

    /// The number at this place: uniform, and strictly between 0 and 1.
    #[inline(always)]
    pub fn unit(self) -> f64 {
        let from_one_to_two = f64::from_bits(1f64.to_bits() | (mix(self.counter) >> 12));
        from_one_to_two - (1.0 - f64::EPSILON / 2.0)
    }

    /// The number at this place, stretched to lie between `low` and `high`.
    #[inline(always)]
    pub fn between(self, [low, high]: [f64; 2]) -> f64 {
        fma(self.unit(), high - low, low)
    }

    /// One coordinate of a seed's uniform point with this number, in a box with these sides.
    #[inline(always)]
    pub fn coordinate(self, number: u64, dimension: u32, axis: u32, sides: [f64; 2]) -> f64 {
        self.skip(number * u64::from(dimension) + u64::from(axis)).between(sides)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_mixer_is_splitmix64() {
        let outputs = [1, 2].map(|draw| mix(Random { counter: 0 }.skip(draw).counter));
        assert_eq!(outputs, [0xe220_a839_7b1d_cdaf, 0x6e78_9e6a_a1b9_65f4]);
    }
}

//! Values across the 32 lanes of a warp, and arithmetic on all of them at once.

pub const WARP_SIZE: usize = 32;

/// One bit for each lane.
pub type Mask = u32;

/// The index of a [`Row`] among a warp's registers.
pub type Slot = usize;

/// One register in every lane. Values are zero above the register's width; a predicate is 0 or 1.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Row(pub [u64; WARP_SIZE]);

impl Row {
    #[inline(always)]
    pub fn splat(value: u64) -> Self {
        Self([value; WARP_SIZE])
    }

    #[inline(always)]
    pub fn from_fn(value: impl Fn(usize) -> u64) -> Self {
        let mut row = Self::default();
        for lane in 0..WARP_SIZE {
            row.0[lane] = value(lane);
        }
        row
    }

    /// The lanes whose value passes a test.
    #[inline(always)]
    pub fn lanes_where(&self, test: impl Fn(u64) -> bool) -> Mask {
        let mut mask = 0;
        for lane in 0..WARP_SIZE {
            mask |= u64::from(test(self.0[lane])) << lane;
        }
        mask as Mask
    }

    /// Takes the values of the `active` lanes and keeps the rest.
    #[inline(always)]
    pub fn assign(&mut self, active: Mask, values: &Self) {
        if active == Mask::MAX {
            *self = *values;
            return;
        }
        for lane in 0..WARP_SIZE {
            let taken = (u64::from(active) >> lane & 1).wrapping_neg();
            self.0[lane] ^= (self.0[lane] ^ values.0[lane]) & taken;
        }
    }
}

/// The lanes of a mask, lowest first.
#[inline(always)]
pub fn lanes(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| first_lane(mask));
        mask &= mask.wrapping_sub(1);
        lane
    })
}

/// The lowest lane of a mask that is not empty.
#[inline(always)]
pub fn first_lane(mask: Mask) -> usize {
    mask.trailing_zeros() as usize % WARP_SIZE
}

/// Sets one register from others, in the active lanes.
pub type Computation = Box<dyn Fn(&mut [Row], Mask) + Send>;

/// Whether the code that is compiled for AVX2 can run here.
#[cfg(target_arch = "x86_64")]
pub fn has_avx2() -> bool {
    use std::is_x86_feature_detected as has;
    has!("avx2") && has!("fma") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt")
}

/// Applies `operation` to all 32 lanes with the CPU's vector instructions.
///
/// It also sees the values of inactive lanes, so it must accept any bits.
pub fn vectorized<const N: usize>(
    target: Slot,
    sources: [Slot; N],
    operation: impl Fn([u64; N]) -> u64 + Copy + Send + 'static,
) -> Computation {
    #[cfg(target_arch = "x86_64")]
    if has_avx2() {
        #[target_feature(enable = "avx2,fma,bmi1,bmi2,lzcnt,popcnt")]
        fn with_avx2<const N: usize>(
            target: Slot,
            sources: [Slot; N],
            operation: impl Fn([u64; N]) -> u64 + Copy + Send + 'static,
        ) -> Computation {
            // A closure inherits the features of the function that it is written in.
            Box::new(move |registers, active| {
                if active.is_power_of_two() {
                    return apply(registers, first_lane(active), target, sources, operation);
                }
                let rows = sources.map(|slot| &registers[slot]);
                let values = Row::from_fn(|lane| operation(rows.map(|row| row.0[lane])));
                registers[target].assign(active, &values);
            })
        }
        // SAFETY: `has_avx2` found every feature that the function enables.
        return unsafe { with_avx2(target, sources, operation) };
    }
    lane_by_lane(target, sources, operation)
}

/// Applies `operation` to the active lanes only, which suits what has no vector form.
pub fn lane_by_lane<const N: usize>(
    target: Slot,
    sources: [Slot; N],
    operation: impl Fn([u64; N]) -> u64 + Copy + Send + 'static,
) -> Computation {
    Box::new(move |registers, active| {
        lanes(active).for_each(|lane| apply(registers, lane, target, sources, operation));
    })
}

#[inline(always)]
fn apply<const N: usize>(
    registers: &mut [Row],
    lane: usize,
    target: Slot,
    sources: [Slot; N],
    operation: impl Fn([u64; N]) -> u64,
) {
    registers[target].0[lane] = operation(sources.map(|slot| registers[slot].0[lane]));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn vector_and_portable_paths_agree_and_spare_inactive_lanes() {
        let mut random = fastrand::Rng::with_seed(1);
        let operation = |[a, b]: [u64; 2]| a.wrapping_mul(b) ^ u64::from(b.count_ones());
        for active in [0, 1, 1 << 31, 0x00ff_f0f1, Mask::MAX] {
            let before = [(); 2].map(|()| Row(std::array::from_fn(|_| random.u64(..))));
            let (mut fast, mut portable) = (before, before);
            vectorized(0, [0, 1], operation)(&mut fast, active);
            lane_by_lane(0, [0, 1], operation)(&mut portable, active);
            assert_eq!(fast[0].0, portable[0].0);
            assert!(lanes(!active).all(|lane| fast[0].0[lane] == before[0].0[lane]));
        }
    }
}

//! Local coordinates, in which the bounds of every scene lie in `[-1, 1]`.

use super::{Rational, number};

/// The change of coordinates `local = (world - centre) / scale`, by axis.
///
/// Squaring a coordinate far from the origin would lose its low digits, and a tiny or huge one
/// would leave the range of `f64`. For rotations the frame changes nothing.
#[derive(Clone, Debug)]
pub struct Frame {
    /// The middle of the bounds.
    pub centre: Vec<f64>,
    /// Powers of two, so scaling rounds nothing.
    pub scale: Vec<f64>,
    /// The bounds in local coordinates; `[-1, 1]` where there are none.
    pub bounds: Vec<[f64; 2]>,
}

impl Frame {
    /// The frame that changes nothing.
    pub fn identity(length: usize) -> Self {
        Self {
            centre: vec![0.0; length],
            scale: vec![1.0; length],
            bounds: vec![[-1.0, 1.0]; length],
        }
    }

    /// The frame of a box in R^d, whose sides must be within the range of `f64`.
    pub fn around(bounds: &[[Rational; 2]]) -> Self {
        let mut frame = Self { centre: vec![], scale: vec![], bounds: vec![] };
        for [low, high] in bounds {
            let centre = number::to_f64(&((low + high) / Rational::from(2)));
            let offsets =
                [low, high].map(|side| number::to_f64(&(side - number::from_binary(centre))));
            let scale = power_of_two_above(offsets[0].abs().max(offsets[1].abs()));
            frame.centre.push(centre);
            frame.scale.push(scale);
            frame.bounds.push(offsets.map(|offset| offset / scale));
        }
        frame
    }

    /// With further numbers, which lie within these sides and are left as they are.
    pub fn followed_by(&self, sides: &[[f64; 2]]) -> Self {
        Self {
            centre: [&self.centre[..], &vec![0.0; sides.len()]].concat(),
            scale: [&self.scale[..], &vec![1.0; sides.len()]].concat(),
            bounds: [&self.bounds, sides].concat(),
        }
    }

    /// A state, or several one after another, in local coordinates.
    pub fn to_local(&self, world: &[f64]) -> Vec<f64> {
        let mut local = world.to_vec();
        for state in local.chunks_mut(self.centre.len()) {
            state
                .iter_mut()
                .zip(self.axes())
                .for_each(|(x, (centre, scale))| *x = (*x - centre) / scale);
        }
        local
    }

    /// A state in the user's coordinates.
    pub fn to_world(&self, local: &[f64]) -> Vec<f64> {
        let mut state = local.to_vec();
        self.move_to_world(&mut state);
        state
    }

    /// [`Self::to_world`], in place.
    pub fn move_to_world(&self, state: &mut [f64]) {
        state.iter_mut().zip(self.axes()).for_each(|(u, (centre, scale))| *u = *u * scale + centre);
    }

    /// The widest gap between neighbouring `f64` states within the bounds, in local units.
    pub(super) fn resolution(&self) -> f64 {
        let gaps = self.axes().map(|(centre, scale)| (centre.abs() / scale + 1.0) * f64::EPSILON);
        gaps.fold(0.0, f64::max)
    }

    fn axes(&self) -> impl Iterator<Item = (f64, f64)> {
        self.centre.iter().copied().zip(self.scale.iter().copied())
    }
}

/// The least power of two that is at least `value`, among the normal numbers.
pub(crate) fn power_of_two_above(value: f64) -> f64 {
    const FRACTION: u64 = (1 << 52) - 1;
    let value = value.clamp(f64::MIN_POSITIVE, f64::MAX / 2.0);
    f64::from_bits((value.to_bits() + FRACTION) & !FRACTION)
}

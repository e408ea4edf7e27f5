//! A Z-order curve. What is numbered along it lies in memory much as it lies in the plane, so a
//! query misses the cache less; and a point's place on it tells what is near.

use cellgraph_scene::plane::Xy;
use cellgraph_scene::vector::extent;

pub struct Curve {
    low: Xy,
    /// Its steps in a length of 1.
    density: f64,
}

impl Curve {
    /// The frame may be far larger than what is in it, so the points on that are left out.
    pub fn new(points: &[Xy], frame: [Xy; 2]) -> Self {
        let is_inner = |point: &&Xy| (0..2).all(|axis| !frame[axis].contains(&point[axis]));
        let [[left, right], [bottom, top]] =
            extent(points.iter().filter(is_inner)).try_into().unwrap_or(frame);
        Self {
            low: [left, bottom],
            density: f64::from(u16::MAX) / (right - left).max(top - bottom),
        }
    }

    pub fn place(&self, point: Xy) -> u32 {
        let [x, y] = [0, 1].map(|axis| ((point[axis] - self.low[axis]) * self.density) as u16);
        spread(x) | spread(y) << 1
    }

    /// The place and the number of each point, in the order of the curve.
    pub fn sorted(&self, points: impl Iterator<Item = Xy>) -> Vec<(u32, u32)> {
        let mut places: Vec<_> = points.map(|point| self.place(point)).zip(0..).collect();
        places.sort_unstable();
        places
    }
}

/// Puts a zero between each two bits.
fn spread(bits: u16) -> u32 {
    let steps = [(8, 0x00ff_00ff), (4, 0x0f0f_0f0f), (2, 0x3333_3333), (1, 0x5555_5555)];
    steps.into_iter().fold(bits.into(), |bits: u32, (shift, mask)| (bits | bits << shift) & mask)
}

//! How far from its two ends a search has to look, if its path is no longer than some bound.

use cellgraph_scene::plane::Xy;
use cellgraph_scene::vector::{dot, minus, norm, times};

/// The first bound exceeds the straight distance by this share. Then the excess grows by a factor.
const FIRST_EXCESS: f64 = 0.03;
const GROWTH: f64 = 2.0;

/// The rectangle around the ellipse that holds all such paths.
#[derive(Clone, Copy)]
pub struct Horizon {
    pub bound: f64,
    start: Xy,
    distance: f64,
    direction: Xy,
    /// Half the rectangle's sides.
    half: Xy,
    /// Room for rounding.
    doubt: f64,
}

impl Horizon {
    pub fn new([start, goal]: [Xy; 2], doubt: f64) -> Self {
        let distance = norm(&minus(&goal, &start));
        // Where that is not a number, nothing is beyond.
        let direction = times(&minus(&goal, &start), &distance.recip());
        let empty = Self { bound: distance, start, distance, direction, half: [0.0; 2], doubt };
        empty.with_excess(FIRST_EXCESS * distance + doubt)
    }

    pub fn widened(self) -> Self {
        self.with_excess(GROWTH * (self.bound - self.distance))
    }

    fn with_excess(self, excess: f64) -> Self {
        let bound = self.distance + excess;
        let axes = [bound, excess.sqrt() * (bound + self.distance).sqrt()];
        Self { bound, half: axes.map(|axis| 0.5 * axis + self.doubt), ..self }
    }

    /// A bit for each side that a point is beyond. A segment whose ends share one is outside.
    #[inline(always)]
    pub fn sides_passed(&self, point: Xy) -> u8 {
        let (offset, [x, y]) = (minus(&point, &self.start), self.direction);
        let (along, across) = (dot(&offset, &[x, y]) - 0.5 * self.distance, dot(&offset, &[-y, x]));
        u8::from(along > self.half[0])
            | u8::from(along < -self.half[0]) << 1
            | u8::from(across > self.half[1]) << 2
            | u8::from(across < -self.half[1]) << 3
    }
}

//! Cheap lower bounds on the distance from a segment. One that is not a number rules nothing out.

use super::{LARGEST, ROUNDING, SMALLEST, Wall, Xy, doubt, magnitude};
use crate::algebra::vector::{norm, times};

/// A segment, as the bounds need it.
#[derive(Clone, Copy)]
pub struct Band {
    middle: Xy,
    /// Half its extent along each axis.
    half: Xy,
    /// Of length 1; shorter where the squares underflow, which only weakens the bounds.
    direction: Xy,
    doubt: f64,
}

impl Band {
    pub fn new(segment @ [from, to]: [Xy; 2]) -> Self {
        let half = [0, 1].map(|axis| 0.5 * to[axis] - 0.5 * from[axis]);
        let size = magnitude(&segment);
        Self {
            middle: [0, 1].map(|axis| from[axis].midpoint(to[axis])),
            half: half.map(f64::abs),
            direction: times(&half, &(norm(&half) + SMALLEST).recip()),
            doubt: if size > 4.0 * LARGEST { f64::INFINITY } else { doubt(size) },
        }
    }

    /// What a bound must exceed to prove a distance of more than `reach`.
    #[inline]
    pub fn limit(&self, reach: f64) -> f64 {
        reach * (1.0 + ROUNDING) + self.doubt
    }

    /// To a box, which has room for the rounding of its own numbers. It has no branch, so that a
    /// loop over boxes becomes vector instructions.
    #[inline(always)]
    pub fn gap_to_box(&self, centre @ [x, y]: Xy, [width, height]: Xy) -> f64 {
        let beside = (x - self.middle[0]).abs() - self.half[0] - width;
        let above = (y - self.middle[1]).abs() - self.half[1] - height;
        let spread = self.direction[0].abs() * height + self.direction[1].abs() * width;
        let across = self.across(centre).abs() - spread;
        let upright = if beside > above { beside } else { above };
        if across > upright { across } else { upright }
    }

    /// Whether a whole wall lies on one side of the segment's line, by more than `reach`.
    #[inline]
    pub fn misses(&self, wall: &Wall, reach: f64) -> bool {
        let most = self.limit(reach) + wall.radius + doubt(wall.magnitude);
        let (mut is_left, mut is_right) = (true, true);
        for &corner in &wall.corners {
            let across = self.across(corner);
            (is_left, is_right) = (is_left & (across > most), is_right & (across < -most));
        }
        is_left | is_right
    }

    /// How far a point is to the left.
    #[inline(always)]
    fn across(&self, [x, y]: Xy) -> f64 {
        self.direction[0] * (y - self.middle[1]) - self.direction[1] * (x - self.middle[0])
    }
}

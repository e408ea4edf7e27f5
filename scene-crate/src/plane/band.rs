//! Cheap tests that rule out what is far from a segment. A number that overflows rules nothing out.

use std::ops::ControlFlow;

use rstar::{AABB, ParentNode, RTreeNode, RTreeObject};

use super::{Leaf, ROUNDING, SMALLEST, Wall, Xy, doubt, magnitude};
use crate::algebra::vector::{minus, norm};

/// The points within some reach of a segment.
pub struct Band {
    from: Xy,
    along: Xy,
    /// Not too small where the squares underflow.
    length: f64,
    sides: AABB<Xy>,
    doubt: f64,
}

impl Band {
    pub fn new(segment @ [from, to]: [Xy; 2]) -> Self {
        let along = minus(&to, &from);
        let (length, sides) = (norm(&along) + SMALLEST, AABB::from_corners(from, to));
        Self { from, along, length, sides, doubt: doubt(magnitude(&segment)) }
    }

    /// Visits the leaves below a node whose boxes it may meet. The reach may shrink meanwhile.
    pub fn search<B>(
        &self,
        node: &ParentNode<Leaf>,
        reach: &impl Fn() -> f64,
        visit: &mut impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        for children in node.children().chunks(u32::BITS as usize) {
            // With no branch for each box, the processor has far fewer to guess.
            let (mut met, reach_now) = (0u32, reach());
            for (nth, child) in children.iter().enumerate() {
                met |= u32::from(!self.misses_box(&child.envelope(), reach_now)) << nth;
            }
            while met != 0 {
                match &children[met.trailing_zeros() as usize] {
                    RTreeNode::Leaf(leaf) => visit(leaf.data as usize)?,
                    RTreeNode::Parent(parent) => self.search(parent, reach, visit)?,
                }
                met &= met - 1;
            }
        }
        ControlFlow::Continue(())
    }

    #[inline]
    fn misses_box(&self, sides: &AABB<Xy>, reach: f64) -> bool {
        let (low, high, reach) = (sides.lower(), sides.upper(), reach + self.doubt);
        let is_beside = |axis: usize| {
            (self.sides.lower()[axis] - reach > high[axis])
                | (self.sides.upper()[axis] + reach < low[axis])
        };
        let half = [0, 1].map(|axis| 0.5 * (high[axis] - low[axis]) * (1.0 + ROUNDING) + reach);
        let across = self.across([0, 1].map(|axis| 0.5 * (low[axis] + high[axis]))).abs();
        let most = self.along[0].abs() * half[1] + self.along[1].abs() * half[0];
        is_beside(0) | is_beside(1) | ((across > most + SMALLEST * SMALLEST) & across.is_finite())
    }

    /// Whether a whole wall lies on one side of the band.
    #[inline]
    pub fn misses(&self, wall: &Wall, reach: f64) -> bool {
        let width = wall.radius + reach * (1.0 + ROUNDING) + doubt(wall.magnitude) + self.doubt;
        let (most, mut is_left, mut is_right) = (self.length * width, true, true);
        for &corner in &wall.corners {
            let across = self.across(corner);
            (is_left, is_right) = (is_left & (across > most), is_right & (across < -most));
        }
        is_left | is_right
    }

    /// How far a point is to the left, times the length.
    #[inline]
    fn across(&self, [x, y]: Xy) -> f64 {
        self.along[0] * (y - self.from[1]) - self.along[1] * (x - self.from[0])
    }
}

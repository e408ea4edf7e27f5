//! How an arm and its obstacles lie in device memory: in records of four 32-bit words.

use super::arithmetic::{Frame, Vector};
use crate::device::argument;
use crate::primitives::pack;

pub type Record = u128;

/// The records that shared memory has room for, and the shapes that a mask has.
pub const MOST_RECORDS: u32 = 2000;
pub const MOST_PARTS: u32 = 64;

/// A joint: its origin as a frame; its multiplier, offset, low and high end; and then its parent, its
/// variable, and whether it slides.
pub const JOINT: u32 = 5;
/// A shape of the arm: the box round it, as a frame and its half sides with the number of its joint;
/// the sphere round it; and the mask of the earlier shapes that it must not touch, with a bit above
/// that if it is in one piece. Its balls follow: each one's centre and outer radius, and then all their inner radii.
pub const PART: u32 = 6;
/// A piece of an obstacle: its frame; its half sides and the radius round those; and the mask of the
/// shapes that must not touch it, its position in a vector, and its flags.
pub const PIECE: u32 = 5;

/// The flags of a piece.
pub mod piece {
    /// Its first half side is a radius about its z axis.
    pub const IS_ROUND: u32 = 1;
    /// It is the obstacle, and not only a box round that.
    pub const IS_EXACT: u32 = 2;
    /// A link that never moves touches its obstacle.
    pub const IS_TOUCHED: u32 = 4;
}

argument! {
    pub struct Sizes {
        /// The world's counts as the first.
        pub joints: u32,
        pub variables: u32,
        pub parts: u32,
        /// Of each part: a multiple of a warp.
        pub balls: u32,
        pub pieces: u32,
        /// The bits of a vector.
        pub positions: u32,
        /// The bits of two `f32`: the scene's margin, and a bound on the rounding of any distance.
        pub margin: u32,
        pub rounding: u32,
    }
}

impl Sizes {
    /// Where a part's records begin.
    #[inline(always)]
    pub fn part(self, number: u32) -> u32 {
        self.joints * JOINT + number * (PART + self.balls + self.balls / 4)
    }

    /// The records of scratch that a thread needs: each joint's frame, and each part's centre.
    #[inline(always)]
    pub fn scratch(self) -> u32 {
        3 * self.joints + self.parts
    }
}

#[inline(always)]
pub fn record([a, b, c, d]: [f32; 4]) -> Record {
    pack::quad([a.to_bits(), b.to_bits(), c.to_bits(), d.to_bits()])
}

#[inline(always)]
pub fn numbers(record: Record) -> [f32; 4] {
    let [a, b, c, d] = pack::from_quad(record);
    [f32::from_bits(a), f32::from_bits(b), f32::from_bits(c), f32::from_bits(d)]
}

/// One row of a frame's matrix.
#[inline(always)]
pub fn row(Frame([x, y, z, position]): &Frame<f32>, axis: usize) -> Record {
    record([x.0[axis], y.0[axis], z.0[axis], position.0[axis]])
}

/// From its three rows.
#[inline(always)]
pub fn frame(load: impl Fn(u32) -> Record) -> Frame<f32> {
    let (x, y, z) = (numbers(load(0)), numbers(load(1)), numbers(load(2)));
    let column = |at: usize| Vector([x[at], y[at], z[at]]);
    Frame([column(0), column(1), column(2), column(3)])
}

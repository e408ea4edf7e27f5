//! An arm's kinematics and sphere tests in `f32`, on a GPU's thread or in a processor's lanes. Nothing
//! is fused, so all give the same bits.

use core::f32::consts::{PI, TAU};
use core::ops::{Add, Mul, Sub};

/// One number, or one in each lane.
pub trait Real: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    fn splat(number: f32) -> Self;
    fn abs(self) -> Self;
    fn max(self, other: Self) -> Self;

    /// Within 1e-6, and 3e-7 more for each radian.
    #[inline(always)]
    fn sine_and_cosine(self) -> [Self; 2] {
        /// Adding this leaves no digits after the point.
        const WHOLE: f32 = 12_582_912.0;
        let (turns, one) = (self * Self::splat(1.0 / TAU), Self::splat(1.0));
        let half = (turns - (turns + Self::splat(WHOLE) - Self::splat(WHOLE))) * Self::splat(PI);
        // Taylor's series from the inside out, by the ratio of each term to the next.
        let square = half * half;
        let sine = outer(outer(outer(one, square, 110.0), square, 72.0), square, 42.0);
        let sine = outer(outer(sine, square, 20.0), square, 6.0) * half;
        let cosine = outer(outer(outer(one, square, 132.0), square, 90.0), square, 56.0);
        let cosine = outer(outer(outer(cosine, square, 30.0), square, 12.0), square, 2.0);
        [(sine + sine) * cosine, one - (sine + sine) * sine]
    }
}

#[inline(always)]
fn outer<R: Real>(inner: R, square: R, ratio: f32) -> R {
    R::splat(1.0) + inner * (square * R::splat(-1.0 / ratio))
}

impl Real for f32 {
    #[inline(always)]
    fn splat(number: f32) -> Self {
        number
    }

    #[inline(always)]
    fn abs(self) -> Self {
        f32::abs(self)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        f32::max(self, other)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Vector<R>(pub [R; 3]);

/// Three axes, and then a position.
#[derive(Clone, Copy, Default)]
pub struct Frame<R>(pub [Vector<R>; 4]);

impl<R: Real> Vector<R> {
    #[inline(always)]
    pub fn splat([x, y, z]: [f32; 3]) -> Self {
        Self([R::splat(x), R::splat(y), R::splat(z)])
    }

    #[inline(always)]
    pub fn dot(self, Self([x, y, z]): Self) -> R {
        self.0[0] * x + self.0[1] * y + self.0[2] * z
    }

    #[inline(always)]
    pub fn distance_squared(self, other: Self) -> R {
        (self - other).dot(self - other)
    }

    /// How far it lies beyond each side of a box about the origin; negative within.
    #[inline(always)]
    pub fn beyond(self, half: [f32; 3]) -> Self {
        Self([self.0[0].abs(), self.0[1].abs(), self.0[2].abs()]) - Self::splat(half)
    }

    /// Of [`Self::beyond`]: the square of the distance from that box.
    #[inline(always)]
    pub fn outside_squared(self) -> R {
        let (Self([x, y, z]), zero) = (self, R::splat(0.0));
        let outside = Self([x.max(zero), y.max(zero), z.max(zero)]);
        outside.dot(outside)
    }
}

impl<R: Real> Add for Vector<R> {
    type Output = Self;

    #[inline(always)]
    fn add(self, Self([x, y, z]): Self) -> Self {
        Self([self.0[0] + x, self.0[1] + y, self.0[2] + z])
    }
}

impl<R: Real> Sub for Vector<R> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, Self([x, y, z]): Self) -> Self {
        Self([self.0[0] - x, self.0[1] - y, self.0[2] - z])
    }
}

impl<R: Real> Mul<R> for Vector<R> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: R) -> Self {
        Self([self.0[0] * factor, self.0[1] * factor, self.0[2] * factor])
    }
}

impl<R: Real> Frame<R> {
    #[inline(always)]
    fn turn(&self, [x, y, z]: [f32; 3]) -> Vector<R> {
        self.0[0] * R::splat(x) + self.0[1] * R::splat(y) + self.0[2] * R::splat(z)
    }

    /// Where one of its own points is.
    #[inline(always)]
    pub fn apply(&self, point: [f32; 3]) -> Vector<R> {
        self.turn(point) + self.0[3]
    }

    /// The other way round.
    #[inline(always)]
    pub fn unapply(&self, point: Vector<R>) -> Vector<R> {
        let offset = point - self.0[3];
        Vector([offset.dot(self.0[0]), offset.dot(self.0[1]), offset.dot(self.0[2])])
    }

    /// The frame of a joint that this one carries. It acts along the z axis of `origin`.
    #[inline(always)]
    pub fn carried(&self, Frame(origin): &Frame<f32>, value: R, is_prismatic: bool) -> Self {
        let (x, y, z) = (self.turn(origin[0].0), self.turn(origin[1].0), self.turn(origin[2].0));
        let position = self.apply(origin[3].0);
        if is_prismatic {
            return Self([x, y, z, position + z * value]);
        }
        let [sine, cosine] = value.sine_and_cosine();
        Self([x * cosine + y * sine, y * cosine - x * sine, z, position])
    }
}

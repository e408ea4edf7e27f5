//! Robots on wheels. Between two states they take the one arc, line or turn on the spot that joins
//! them, and so their velocity is that at the first state.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::DVec2;

use super::rigid::wrapped;
use crate::kinematics::Point;

/// Files round their numbers, so a motion may miss by this share of its length, and by this share of
/// its coordinates.
const SLIP: f64 = 1e-4;
const ROUNDING: f64 = 2e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Drive {
    /// Zero for a robot that turns on the spot.
    pub turning_radius: f64,
    pub reverses: bool,
}

/// A motion along the heading, at a steady curvature.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Piece {
    /// Negative backwards.
    pub length: f64,
    pub turn: f64,
}

impl Drive {
    /// Whether the motion between two states runs along the heading, and keeps the turning radius.
    pub fn allows(&self, from: &[f64], to: &[f64]) -> bool {
        let doubt =
            ROUNDING * from[..2].iter().chain(&to[..2]).fold(1.0, |a, x| x.abs().max(a)).min(1e3);
        let is_allowed = |turn: f64| {
            let own = DVec2::from_angle(-from[2]).rotate(along_arc(from, to, turn));
            let slack = SLIP * own.x.abs() + doubt;
            own.y.abs() <= slack
                && (self.reverses || own.x >= -doubt)
                && self.turning_radius * (turn.abs() - ROUNDING) <= own.x.abs() + slack
        };
        turns(from, to, ROUNDING).any(is_allowed)
    }
}

impl Piece {
    /// What the motion between two states does along the heading.
    pub fn between(from: &[f64], to: &[f64]) -> Self {
        let turn = wrapped(to[2] - from[2]);
        Self { length: along_arc(from, to, turn).dot(DVec2::from_angle(from[2])), turn }
    }

    pub fn velocity(self, from: &[f64]) -> Point {
        let (sine, cosine) = from[2].sin_cos();
        Point::from_slice(&[self.length * cosine, self.length * sine, self.turn])
    }

    pub fn times(self, factor: f64) -> Self {
        Self { length: self.length * factor, turn: self.turn * factor }
    }
}

/// The turn between two states; or both, if it is within `slack` of a half turn.
pub fn turns(from: &[f64], to: &[f64], slack: f64) -> impl Iterator<Item = f64> + use<> {
    let turn = wrapped(to[2] - from[2]);
    [turn].into_iter().chain((PI - turn.abs() <= slack).then(|| turn - TAU.copysign(turn)))
}

/// The velocity at which a position sets out on the arc that turns so far.
pub fn along_arc(from: &[f64], to: &[f64], turn: f64) -> DVec2 {
    let chord = DVec2::from_slice(to) - DVec2::from_slice(from);
    DVec2::from_angle(-turn / 2.0).rotate(chord) / sinc(turn / 2.0)
}

/// Where such a velocity leads, from where it set out.
pub fn chord(velocity: DVec2, turn: f64) -> DVec2 {
    DVec2::from_angle(turn / 2.0).rotate(velocity) * sinc(turn / 2.0)
}

fn sinc(angle: f64) -> f64 {
    if angle == 0.0 { 1.0 } else { angle.sin() / angle }
}

/// The share of an arc from within some limits after which it leaves them, if it does.
pub fn exit(limits: &[[f64; 2]], from: &[f64], to: &[f64], turn: f64) -> Option<f64> {
    let velocity = along_arc(from, to, turn);
    let is_outside = |share: f64| {
        let moved = || DVec2::from_slice(from) + chord(velocity * share, turn * share);
        let place = if share < 1.0 { moved() } else { DVec2::from_slice(to) };
        limits.iter().zip(place.to_array()).any(|(&[low, high], x)| x < low || x > high)
    };
    // It gets furthest where it runs along an axis.
    let extremes =
        (-4..=4).map(|quarter| (f64::from(quarter) * FRAC_PI_2 - velocity.to_angle()) / turn);
    let extremes = extremes.filter(|share| (1e-9..1.0 - 1e-9).contains(share)).chain([1.0]);
    let (mut inside, mut outside) =
        (0.0f64, extremes.filter(|it| is_outside(*it)).reduce(f64::min)?);
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = inside.midpoint(outside);
        *(if is_outside(middle) { &mut outside } else { &mut inside }) = middle;
    }
    Some(inside)
}

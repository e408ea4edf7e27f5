//! The curves among which a car's shortest path is, at a turning radius of 1 (Dubins, 1957; Reeds
//! and Shepp, 1990).
//!
//! Each begins on one of the start's two turning circles, and ends on one of the goal's. What lies
//! between has one free number, which the distance of those circles sets. The first arc then turns
//! that middle part towards the last circle, and the last arc gives the goal's heading.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use cellgraph_scene::space::drive::Piece;
use glam::{DVec2, dvec2};

use super::Route;

/// Rounding may carry a square root or an arc cosine so far out of its range, and an arc so far
/// below zero.
const OVERSHOOT: f64 = 1e-12;
const NO_TURN: f64 = 1e-7;

/// From the origin, heading along x, to a place and a heading.
pub fn each(place: DVec2, heading: f64, reverses: bool, mut visit: impl FnMut(Route)) {
    for (mirror, last) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
        // In the mirror, if need be, the first arc is to the left. The last is if `last` is 1.
        let (place, heading) = (place * dvec2(1.0, mirror), heading * mirror);
        let apart = place + DVec2::from_angle(heading).perp() * last - DVec2::Y;
        let bearing = if apart.length() > OVERSHOOT { apart.to_angle() } else { 0.0 };
        middles(apart.length(), last > 0.0, |middle, reach| {
            let first = wrapped(bearing - reach.to_angle());
            let turned: f64 = middle.iter().map(|piece| piece.turn).sum();
            let ends = [arc(1.0, first), arc(last, last * wrapped(heading - first - turned))];
            let pieces = ends[..1].iter().chain(middle).chain(&ends[1..]);
            let route = Route::from_iter(pieces.map(|it| Piece { turn: it.turn * mirror, ..*it }));
            if middle.len() == 1 && route.iter().all(|it| it.turn != 0.0 || it.length >= 0.0) {
                visit(route.iter().map(forwards).collect());
            }
            if reverses {
                visit(route);
            }
        });
    }
}

/// The middle parts between a left circle and one that is so far away, each with where it puts the
/// centre of the second.
fn middles(distance: f64, ends_left: bool, mut visit: impl FnMut(&[Piece], DVec2)) {
    let within = |x: f64, low: f64| {
        (low - OVERSHOOT..=1.0 + OVERSHOOT).contains(&x).then(|| x.clamp(low, 1.0))
    };
    let square = distance * distance;
    let across = (square > 4.0 - OVERSHOOT).then(|| (square - 4.0).max(0.0).sqrt());
    let line = |length: f64| Piece { length, turn: 0.0 };
    for sign in [1.0, -1.0] {
        let [left, right] = [1.0, -1.0].map(|side| arc(side, sign * FRAC_PI_2));
        if ends_left {
            visit(&[line(sign * distance)], dvec2(sign, 0.0));
            if let Some(turn) = within(distance / 4.0, 0.0).map(|sine| 2.0 * sign * sine.asin()) {
                visit(&[arc(-1.0, turn)], dvec2(turn.sin(), turn.cos() - 1.0));
            }
            if let Some(across) = across {
                visit(&[right, line(sign * (across - 2.0))], dvec2(2.0 * sign, -across));
                visit(&[line(sign * (across - 2.0)), right], dvec2(sign * across, -2.0));
            }
            continue;
        }
        visit(&[right, line(sign * (distance - 2.0))], dvec2(0.0, -1.0));
        visit(&[line(sign * (distance - 2.0)), left], dvec2(sign, 0.0));
        if let Some(across) = across {
            visit(&[line(sign * across)], dvec2(sign * across, -2.0));
            visit(&[right, line(sign * (across - 4.0)), left], dvec2(2.0 * sign, -across));
        }
        if let Some(turn) = within((2.0 + distance) / 4.0, 0.0).map(|cosine| sign * cosine.acos()) {
            visit(&[arc(-1.0, turn), arc(1.0, -turn)], dvec2(-turn.sin(), -turn.cos()));
        }
        if let Some(turn) = within((20.0 - square) / 16.0, -1.0).map(|cosine| sign * cosine.acos())
        {
            visit(&[arc(-1.0, turn), arc(1.0, turn)], dvec2(turn.sin(), turn.cos() - 2.0));
        }
    }
}

/// `side` is 1 for the left.
fn arc(side: f64, length: f64) -> Piece {
    Piece { length, turn: side * length }
}

/// The same end, by the rest of the circle.
fn forwards(piece: &Piece) -> Piece {
    match piece.length {
        length if length < -NO_TURN => piece.times(1.0 + TAU / length),
        length => piece.times(f64::from(length > 0.0)),
    }
}

/// Within a half turn of zero.
pub fn wrapped(angle: f64) -> f64 {
    if angle.abs() <= PI { angle } else { angle - TAU * (angle / TAU).round() }
}

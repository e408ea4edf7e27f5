//! Motions for robots on wheels.
//!
//! | room | holds |
//! |---|---|
//! | here | the way between two states where nothing is in the way, and what a way costs |
//! | `curves` | the curves of Dubins, and of Reeds and Shepp |
//! | `shorten` | shortcuts |
//! | `guide` | the plane's shortest path for a disc, which the search keeps near |

mod curves;
pub mod guide;
pub mod shorten;

use std::f64::consts::PI;

use cellgraph_scene::space::Drive;
use cellgraph_scene::space::drive::Piece;
use cellgraph_scene::{Point, Space, State, Validity};
use glam::DVec2;
use smallvec::{SmallVec, smallvec};

use crate::path::{Answer, certified};

/// A way costs its length, and this much more of it backwards.
const BACKWARDS: f64 = 0.3;
/// In sizes of the robot: the cost of a change of direction, of a piece, and of a radian.
const CUSP: f64 = 0.6;
const PIECE: f64 = 0.04;
const RADIAN: f64 = 0.15;
/// No motion turns further, so that nobody can take it the other way round.
const WIDEST_TURN: f64 = 0.9 * PI;
/// A piece that is shorter, in turning radii and in radians, is left out.
const NOTHING: f64 = 1e-11;
/// A sideways motion is halved so often at most, to find a drivable way along it.
const MOST_HALVINGS: u32 = 10;

pub type Route = SmallVec<[Piece; 5]>;

#[derive(Clone, Copy)]
pub struct Steering<'a> {
    pub space: &'a dyn Space,
    pub drive: Drive,
    /// About that of the robot, or of its turns.
    pub size: f64,
}

impl<'a> Steering<'a> {
    /// `None` unless the robot has wheels.
    pub fn new(validity: &'a dyn Validity) -> Option<Self> {
        let space = validity.space();
        let (drive, reach) = (space.drive()?, validity.travel(&[0.0, 0.0, 1.0]));
        let size = Some(reach.max(drive.turning_radius)).filter(|size| *size > 0.0);
        Some(Self { space, drive, size: size.unwrap_or(space.unit() / 100.0) })
    }

    /// The ways worth trying between two states. The shortest of all is among them.
    fn routes(&self, from: &[f64], to: &[f64], mut visit: impl FnMut(Route)) {
        let offset = DVec2::from_slice(to) - DVec2::from_slice(from);
        let (offset, radius) =
            (DVec2::from_angle(-from[2]).rotate(offset), self.drive.turning_radius);
        let turn = Piece::between(from, to).turn;
        let mut tidy = |mut route: Route| {
            route.retain(|piece| {
                piece.length.abs() > NOTHING * radius || piece.turn.abs() > NOTHING
            });
            visit(route);
        };
        if radius > 0.0 {
            return curves::each(offset / radius, turn, self.drive.reverses, |route| {
                tidy(route.iter().map(|it| Piece { length: it.length * radius, ..*it }).collect())
            });
        }
        for sign in [1.0, -1.0] {
            let bearing = if offset == DVec2::ZERO { 0.0 } else { (offset * sign).to_angle() };
            let [first, last] =
                [bearing, curves::wrapped(turn - bearing)].map(|turn| Piece { length: 0.0, turn });
            tidy(smallvec![first, Piece { length: sign * offset.length(), turn: 0.0 }, last]);
        }
    }

    pub fn cost(&self, pieces: impl IntoIterator<Item = Piece>) -> f64 {
        let (mut cost, mut direction) = (0.0, 0.0);
        for Piece { length, turn } in pieces {
            cost += length.abs()
                + BACKWARDS * (-length).max(0.0)
                + self.size * (PIECE + RADIAN * turn.abs());
            if length.abs() > NOTHING * self.size {
                cost += if length * direction < 0.0 { CUSP * self.size } else { 0.0 };
                direction = length;
            }
        }
        cost
    }

    pub fn cost_of(&self, path: &[impl AsRef<[f64]>]) -> f64 {
        self.cost(path.windows(2).map(|pair| Piece::between(pair[0].as_ref(), pair[1].as_ref())))
    }

    /// The way that costs least, between the pieces that come before it and after it.
    pub fn cheapest(
        &self,
        from: &[f64],
        to: &[f64],
        [before, after]: [Option<Piece>; 2],
    ) -> (f64, Route) {
        let mut best = (f64::INFINITY, Route::new());
        self.routes(from, to, |route| {
            let cost = self.cost(before.into_iter().chain(route.iter().copied()).chain(after));
            if cost < best.0 {
                best = (cost, route);
            }
        });
        best
    }

    /// The pieces of a route, in parts that are one motion each.
    pub fn motions(route: &[Piece]) -> impl DoubleEndedIterator<Item = Piece> {
        route.iter().flat_map(|piece| {
            let count = (piece.turn.abs() / WIDEST_TURN).ceil().max(1.0);
            std::iter::repeat_n(piece.times(count.recip()), count as usize)
        })
    }

    /// The states along a route, with both its ends.
    pub fn states(&self, from: &[f64], route: &[Piece], to: &[f64]) -> Vec<Point> {
        let mut states = vec![Point::from_slice(from)];
        for piece in Self::motions(route) {
            let last = &states[states.len() - 1];
            states.push(self.space.integrate(last, &piece.velocity(last), 1.0));
        }
        states.truncate((states.len() - 1).max(1));
        states.push(to.into());
        states
    }

    /// The same along the way that costs least.
    pub fn between(&self, from: &[f64], to: &[f64]) -> Vec<Point> {
        self.states(from, &self.cheapest(from, to, [None; 2]).1, to)
    }

    /// The shortest way of all, if it is free. Of several, the one that costs least.
    pub fn direct(&self, validity: &dyn Validity, [start, goal]: &[State; 2]) -> Option<Answer> {
        let (mut routes, length) =
            (Vec::new(), |route: &Route| route.iter().map(|it| it.length.abs()).sum::<f64>());
        self.routes(start, goal, |route| routes.push(route));
        let least = routes.iter().map(length).fold(f64::INFINITY, f64::min);
        routes.retain(|route| length(route) <= least * (1.0 + 1e-12));
        routes
            .sort_by(|a, b| self.cost(a.iter().copied()).total_cmp(&self.cost(b.iter().copied())));
        let path =
            routes.iter().find_map(|route| certified(validity, &self.states(start, route, goal)));
        Some(Answer::Taut { path: path?, is_shortest: true })
    }

    /// A drivable path along one that may not be: a motion is halved until the way between its ends
    /// is clear (Laumond, Jacobs, Taïx and Murray, 1994).
    pub fn along(&self, path: &[Point], is_clear: &dyn Fn(&[Point]) -> bool) -> Option<Vec<Point>> {
        let mut driven = vec![path[0].clone()];
        let mut waiting = Vec::from_iter(path[1..].iter().rev().map(|state| (state.clone(), 0)));
        while let Some((to, halvings)) = waiting.pop() {
            let from = &driven[driven.len() - 1];
            let way = if self.drive.allows(from, &to) {
                vec![from.clone(), to.clone()]
            } else {
                self.between(from, &to)
            };
            if is_clear(&way) {
                driven.extend_from_slice(&way[1..]);
            } else {
                (halvings < MOST_HALVINGS).then_some(())?;
                let middle = self.space.interpolate(from, &to, 0.5);
                waiting.extend([(to, halvings + 1), (middle, halvings + 1)]);
            }
        }
        Some(driven)
    }
}

//! The largest cube inside a region, by an exact dual simplex method.
//!
//! The unknowns are the centre `x` and the radius `r`; a side asks `b + a · x >= r * sum |a|`.
//! The region has volume exactly when the best radius is positive. A side that is added later
//! starts from the old optimum.

use std::cmp::Ordering;

use dashu_base::{Sign, UnsignedAbs};
use dashu_int::IBig;

use super::ball::{self, Ball, Balls};
use super::basis::Basis;
use super::plane::{Plane, Side};
use crate::algebra::Rational;

#[derive(Clone, Copy, Debug)]
struct Demand<'a> {
    side: Side<'a>,
    /// Whether the whole cube keeps to the side, or only its centre.
    whole_cube: bool,
}

/// A cube of positive radius, as large as its sides and its limit allow.
#[derive(Clone, Debug)]
pub struct Cube<'a> {
    /// Column 0 is the optimum `(1, x, r)`, up to a factor; the others are the edges from it.
    basis: Basis,
    demands: Vec<Demand<'a>>,
    /// The columns along which no demand has stopped the centre yet.
    unused: Vec<usize>,
    /// Among equal cubes, the slacks of these are least, in order. That rules out cycling.
    tie_breakers: Vec<Demand<'a>>,
}

impl<'a> Cube<'a> {
    /// The cube inside all the sides, with its centre on a plane if one is given. `limit` bounds
    /// the radius. `None` if there is no room.
    pub fn inside(
        dimension: usize,
        limit: &IBig,
        sides: &[Side<'a>],
        centre_on: Option<&'a Plane>,
    ) -> Option<Self> {
        let mut basis = Basis::identity(dimension + 2);
        basis.columns[0][dimension + 1] = limit.clone();
        basis.columns[dimension + 1][dimension + 1] = IBig::NEG_ONE;
        let pins = centre_on.into_iter().flat_map(|plane| [plane.side(true), plane.side(false)]);
        let demands = (sides.iter().map(|&side| Demand { side, whole_cube: true }))
            .chain(pins.map(|side| Demand { side, whole_cube: false }))
            .collect();
        Self { basis, demands, unused: (1..=dimension).collect(), tie_breakers: Vec::new() }.solve()
    }

    /// A limit on the radius that suits the scale of the planes, and never binds inside a box.
    pub fn limit(planes: &[Plane]) -> IBig {
        let sloping = planes.iter().filter(|plane| !plane.steepness.is_zero());
        let distances = sloping.map(|plane| (&plane.row[0] / &plane.steepness).unsigned_abs());
        IBig::from(distances.max().unwrap_or_default()) + 1
    }

    /// The cube that also keeps to one more side.
    pub fn with(mut self, side: Side<'a>) -> Option<Self> {
        self.demands.push(Demand { side, whole_cube: true });
        self.solve()
    }

    /// The centre, in homogeneous coordinates.
    pub fn homogeneous_centre(&self) -> &[IBig] {
        let optimum = &self.basis.columns[0];
        &optimum[..optimum.len() - 1]
    }

    pub fn centre(&self) -> Vec<Rational> {
        let centre = self.homogeneous_centre();
        let divided = |value: &IBig| Rational::from_parts_signed(value.clone(), centre[0].clone());
        centre[1..].iter().map(divided).collect()
    }

    pub fn sides(&self) -> Vec<Side<'a>> {
        self.demands.iter().map(|demand| demand.side).collect()
    }

    fn solve(mut self) -> Option<Self> {
        while let Some(demand) = self.broken_demand() {
            let slacks: Vec<IBig> = self.basis.columns.iter().map(|at| demand.slack(at)).collect();
            let column = match self.unused.iter().position(|&column| !slacks[column].is_zero()) {
                Some(place) => {
                    self.tie_breakers.push(demand);
                    self.unused.remove(place)
                }
                None => self.cheapest_edge(&slacks)?,
            };
            self.basis.pivot(column, &slacks);
            // The radius only ever shrinks.
            if *radius(&self.basis.columns[0]) <= IBig::ZERO {
                return None;
            }
        }
        Some(self)
    }

    /// The demand that the cube breaks worst, or else any that it breaks by a hair.
    fn broken_demand(&self) -> Option<Demand<'a>> {
        let optimum = &self.basis.columns[0];
        let near: Balls = ball::proportions(optimum).map(Ball::around).collect();
        let (mut worst, mut doubtful) = (None, Vec::new());
        for demand in &self.demands {
            let slack = demand.near_slack(&near);
            match slack.sign() {
                Some(Ordering::Less) => {
                    let distance = slack.middle / demand.side.plane.near_steepness;
                    if worst.is_none_or(|(least, _)| distance < least) {
                        worst = Some((distance, demand));
                    }
                }
                Some(_) => {}
                None => doubtful.push(demand),
            }
        }
        let by_a_hair = || doubtful.into_iter().find(|demand| demand.slack(optimum) < IBig::ZERO);
        worst.map(|(_, demand)| demand).or_else(by_a_hair).copied()
    }

    /// Of the edges that mend a demand, the one that gives up least for it.
    fn cheapest_edge(&self, slacks: &[IBig]) -> Option<usize> {
        let mending = (1..slacks.len()).filter(|&column| slacks[column] > IBig::ZERO);
        mending.min_by(|&left, &right| {
            let [a, b] = [left, right].map(|column| &self.basis.columns[column]);
            let ties = self.tie_breakers.iter().map(|demand| (demand.slack(a), demand.slack(b)));
            std::iter::once((-radius(a), -radius(b)))
                .chain(ties)
                .map(|(a, b)| (a * &slacks[right]).cmp(&(b * &slacks[left])))
                .find(|order| order.is_ne())
                .unwrap_or(Ordering::Equal)
        })
    }
}

fn radius(column: &[IBig]) -> &IBig {
    &column[column.len() - 1]
}

impl Demand<'_> {
    fn slack(&self, column: &[IBig]) -> IBig {
        let Side { plane, sign } = self.side;
        let value = plane.value(column) * sign;
        if self.whole_cube { value - &plane.steepness * radius(column) } else { value }
    }

    fn near_slack(&self, column: &[Ball]) -> Ball {
        let Side { plane, sign } = self.side;
        let factor = if sign == Sign::Positive { 1.0 } else { -1.0 };
        let reach = if self.whole_cube { plane.near_steepness } else { 0.0 };
        ball::dot(plane.near_row.iter().map(|value| value * factor).chain([-reach]), column)
    }
}

//! A dual simplex method with bounded variables, in floats or in integers.
//!
//! It looks for the largest cube inside some sides and the ends of a [`Chart`]. With the centre
//! `u / (1 + r)` and the radius `r / (1 + r)`, the ends ask only `-1 <= u <= 1`, and a side asks
//! `b (1 + r) + a · u >= r * sum |a|`. There is room exactly if `r` can be positive.
//!
//! Only the rows of `r` and of the basic axes are kept, and those are never more than the sides.
//! One step moves any number of axes from end to end, so the steps hardly grow with the dimension.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dashu_base::Sign;

use super::arithmetic::{Number, largest};
use super::chart::Chart;
use super::plane::Side;
use super::walk::Halt;
use crate::monitor::Monitor;

/// Floats cannot tell a smaller radius from none.
const LEAST_RADIUS: f64 = 1e-12;
/// After this many steps without gain, and two more for each row, Bland's rule ends any cycle.
const PATIENCE: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Variable {
    One,
    Axis(usize),
    /// By how much a side is met.
    Slack(usize),
    /// `1 - r`, which keeps the cube finite.
    Headroom,
}

/// What the present point does not keep to.
#[derive(Clone, Copy, Debug)]
enum Fault {
    Side(usize),
    /// The basic axis at this place has passed an end.
    End {
        place: usize,
        is_high: bool,
    },
}

/// One linear program.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub chart: &'a Chart,
    /// In local coordinates.
    pub sides: &'a [Side<'a>],
    /// A cube will do if its radius is the largest over this, which is a power of two.
    pub leeway: i8,
    pub monitor: &'a Monitor,
}

pub enum Outcome<N> {
    /// A cube, as `(1 + r, u, r)` up to a factor: the homogeneous centre, then the radius. The
    /// centre is strictly inside, and that is certain in floats too.
    Room(Vec<N>),
    /// The sides, with these weights, add up to a function that is nowhere positive. Floats may be
    /// wrong in that.
    NoRoom(Vec<N>),
    /// Rounding has led the floats astray.
    Stuck,
}

/// A basis from which no move enlarges the cube. It stays one when sides are added.
#[derive(Clone, Debug)]
pub struct Tableau<N> {
    /// `r`, then each basic axis, in terms of the columns. Integers are determinants, as in
    /// Bareiss's elimination, so they grow with the rows and not with the steps taken.
    rows: Vec<N>,
    denominator: N,
    pub basic: Vec<usize>,
    columns: Vec<Variable>,
    /// Of the columns: -1, 0 or 1. An axis is at 0 until it first has a reason to move.
    values: Vec<N>,
}

impl<N: Number> Tableau<N> {
    /// The solution without sides.
    pub fn new(dimension: usize) -> Self {
        let axes = (0..dimension).map(Variable::Axis);
        let columns = [Variable::One].into_iter().chain(axes).chain([Variable::Headroom]).collect();
        let mut values = vec![N::from(0); dimension + 2];
        values[0] = N::from(1);
        let mut rows = values.clone();
        rows[dimension + 1] = N::from(-1);
        Self { rows, denominator: N::from(1), basic: Vec::new(), columns, values }
    }

    fn cube(&self) -> Vec<N> {
        let width = self.columns.len();
        let mut cube = vec![N::from(0); width];
        for (variable, value) in self.columns.iter().zip(&self.values) {
            if let Variable::Axis(axis) = variable {
                cube[axis + 1] = value.clone() * self.denominator.clone();
            }
        }
        for (axis, row) in self.basic.iter().zip(self.rows.chunks(width).skip(1)) {
            cube[axis + 1] = N::dot(row, &self.values);
        }
        cube[width - 1] = N::dot(&self.rows, &self.values);
        cube[0] = self.denominator.clone() + cube[width - 1].clone();
        cube
    }

    /// After anything but [`Outcome::Room`], only `basic` is still of use.
    pub fn solve(&mut self, problem: Problem) -> Result<Outcome<N>, Halt> {
        let most_steps = if N::IS_EXACT { usize::MAX } else { 100 + 30 * problem.sides.len() };
        let (width, mut idle_steps) = (self.columns.len(), 0);
        for _ in 0..most_steps {
            problem.monitor.check()?;
            let cube = self.cube();
            let near = N::near(&cube);
            let is_lost = !N::IS_EXACT && near[width - 1] <= LEAST_RADIUS * near[0].abs();
            if is_lost || cube[width - 1] <= N::from(0) {
                return Ok(Outcome::NoRoom(self.weights(&self.rows, problem)));
            }
            let is_cautious = idle_steps > PATIENCE + 2 * self.basic.len();
            let Some(fault) = self.fault(&cube, &near, problem, is_cautious) else {
                return Ok(Outcome::Room(cube));
            };
            if let Some(cube) = self.within_ends(&cube, problem)
                && self.fault(&cube, &N::near(&cube), problem, false).is_none()
            {
                return Ok(Outcome::Room(cube));
            }
            let row = self.demand(fault, problem)?;
            let Some(column) = self.entering(&row, problem.chart, is_cautious) else {
                let mut weights = self.weights(&row, problem);
                match fault {
                    Fault::Side(side) => weights[side] = self.denominator.clone(),
                    Fault::End { place, .. } => _ = self.basic.remove(place),
                }
                return Ok(Outcome::NoRoom(weights));
            };
            idle_steps = if self.rows[column] == N::from(0) { idle_steps + 1 } else { 0 };
            self.pivot(fault, row, column, problem.monitor)?;
        }
        Ok(Outcome::Stuck)
    }

    /// The cube with its basic axes held to their ends, if any had passed them. Among many axes
    /// those few matter little, so this is often inside long before the basis is.
    fn within_ends(&self, cube: &[N], problem: Problem) -> Option<Vec<N>> {
        let mut held = None;
        for &axis in self.basic.iter().filter(|_| problem.leeway > 1) {
            let is_high = cube[axis + 1] > N::from(0);
            if problem.chart.ends(axis, is_high)
                && signed(cube[axis + 1].clone(), is_high) > self.denominator
            {
                held.get_or_insert_with(|| cube.to_vec())[axis + 1] =
                    signed(self.denominator.clone(), is_high);
            }
        }
        held
    }

    fn weights(&self, row: &[N], problem: Problem) -> Vec<N> {
        let mut weights = vec![N::from(0); problem.sides.len()];
        for (variable, entry) in self.columns.iter().zip(row) {
            if let Variable::Slack(side) = variable {
                weights[*side] = -entry.clone();
            }
        }
        weights
    }

    /// The worst fault or, when cautious, the first. What rounding leaves in doubt is a fault for
    /// floats, which is why they are certain where they find none.
    fn fault(&self, cube: &[N], near: &[f64], problem: Problem, first: bool) -> Option<Fault> {
        let last = cube.len() - 1;
        let (one, radius) = (near[0], near[last] / f64::from(problem.leeway));
        let extent = largest(&near[1..]);
        let rounding = (last + 8) as f64 * f64::EPSILON;
        let is_broken = |fault: Fault| {
            let (value, reach) = match fault {
                Fault::Side(side) => {
                    let Side { plane, sign } = problem.sides[side];
                    let (row, steepness) = N::of(plane);
                    (signed(N::dot(row, cube), sign == Sign::Positive), steepness.clone())
                }
                Fault::End { place, is_high } => {
                    let at = cube[self.basic[place] + 1].clone();
                    (cube[0].clone() + signed(at, !is_high), N::from(1))
                }
            };
            !N::IS_EXACT || value * N::from(problem.leeway) < reach * cube[last].clone()
        };
        let mut suspects: Vec<(Fault, f64)> = Vec::new();
        let mut weigh = |fault, slack: f64, error: f64, steepness: f64| {
            let is_met = slack > error;
            if !is_met {
                suspects.push((fault, if slack < -error { slack / steepness } else { 0.0 }));
            }
        };
        for (place, &axis) in self.basic.iter().enumerate() {
            let is_high = cube[axis + 1] > N::from(0);
            if problem.chart.ends(axis, is_high) {
                let slack = one - near[axis + 1].abs() - radius;
                // A side moves all axes, so it is the worse fault at the same distance.
                let error = rounding * (one + extent);
                weigh(Fault::End { place, is_high }, slack, error, last as f64);
            }
        }
        for (side, Side { plane, sign }) in problem.sides.iter().enumerate() {
            let steepness = plane.near_steepness;
            let value = signed(f64::dot(&plane.near_row, near), *sign == Sign::Positive);
            let terms = plane.near_row[0].abs() * one + 2.0 * plane.near_size * extent;
            let error = rounding * terms + super::ball::TINY * (one + extent);
            weigh(Fault::Side(side), value - steepness * radius, error, plane.near_size);
        }
        if first {
            suspects.sort_by_key(|&(fault, _)| self.leaving(fault).rank());
        } else {
            suspects.sort_by(|(_, a), (_, b)| a.total_cmp(b));
        }
        suspects.into_iter().find(|&(it, depth)| depth < 0.0 || is_broken(it)).map(|(it, _)| it)
    }

    fn leaving(&self, fault: Fault) -> Variable {
        match fault {
            Fault::Side(side) => Variable::Slack(side),
            Fault::End { place, .. } => Variable::Axis(self.basic[place]),
        }
    }

    /// By how much the fault's demand is met, in terms of the columns.
    fn demand(&self, fault: Fault, problem: Problem) -> Result<Vec<N>, Halt> {
        let (width, one) = (self.columns.len(), N::from(1));
        let side = match fault {
            Fault::Side(side) => problem.sides[side],
            Fault::End { place, is_high } => {
                let own = &self.rows[(place + 1) * width..][..width];
                let mut row: Vec<N> = own.iter().map(|it| signed(it.clone(), !is_high)).collect();
                row[0] = row[0].clone() + self.denominator.clone();
                return Ok(row);
            }
        };
        let (plane, steepness) = N::of(side.plane);
        let term = |index: usize| signed(plane[index].clone(), side.sign == Sign::Positive);
        let direct = |variable: &Variable| match variable {
            Variable::One => term(0) * self.denominator.clone(),
            Variable::Axis(axis) => term(axis + 1) * self.denominator.clone(),
            _ => N::from(0),
        };
        let mut row: Vec<N> = self.columns.iter().map(direct).collect();
        let of_radius = term(0) + -steepness.clone();
        let factors = std::iter::once(of_radius).chain(self.basic.iter().map(|at| term(at + 1)));
        for (other, factor) in self.rows.chunks(width).zip(factors) {
            if N::IS_EXACT {
                problem.monitor.check()?;
            }
            N::combine(&mut row, &one, other, &factor, &one);
        }
        Ok(row)
    }

    /// The column that mends the row at the least cost. Cheaper axes, which cannot mend it alone,
    /// go to their ends on the way.
    fn entering(&mut self, row: &[N], chart: &Chart, is_cautious: bool) -> Option<usize> {
        let noise = N::noise(&row[1..]);
        let mut candidates = Vec::with_capacity(row.len());
        for (column, entry) in row.iter().enumerate().skip(1) {
            let (variable, rises) = (self.columns[column], *entry > N::from(0));
            let can_move = match variable {
                Variable::Axis(_) => self.values[column] != signed(N::from(1), rises),
                _ => rises,
            };
            if can_move && signed(entry.clone(), rises) > noise {
                let ratio = N::ratio(&signed(self.rows[column].clone(), !rises), entry);
                let order = if is_cautious { variable.rank() } else { !entry.size() };
                candidates.push(Reverse((ratio, order, column)));
            }
        }
        let mut candidates = BinaryHeap::from(candidates);
        let mut slack = N::dot(row, &self.values);
        loop {
            let Reverse((_, _, column)) = candidates.pop()?;
            let rises = row[column] > N::from(0);
            let has_end =
                matches!(self.columns[column], Variable::Axis(axis) if chart.ends(axis, rises));
            if is_cautious || !has_end {
                return Some(column);
            }
            let end = signed(N::from(1), rises);
            slack = slack + row[column].clone() * (end.clone() + -self.values[column].clone());
            if slack >= N::from(0) {
                return Some(column);
            }
            self.values[column] = end;
        }
    }

    fn pivot(
        &mut self,
        fault: Fault,
        mut row: Vec<N>,
        column: usize,
        monitor: &Monitor,
    ) -> Result<(), Halt> {
        let (width, leaving) = (self.columns.len(), self.leaving(fault));
        if let Fault::End { place, .. } = fault {
            self.basic.remove(place);
            self.rows.drain((place + 1) * width..(place + 2) * width);
        }
        // Solved for the entering variable, over the new denominator.
        let rises = row[column] > N::from(0);
        let pivot = signed(row[column].clone(), rises);
        row[column] = -self.denominator.clone();
        if rises {
            row.iter_mut().for_each(|entry| *entry = -std::mem::replace(entry, N::from(0)));
        }
        for other in self.rows.chunks_mut(width) {
            if N::IS_EXACT {
                monitor.check()?;
            }
            let share = std::mem::replace(&mut other[column], N::from(0));
            N::combine(other, &pivot, &row, &share, &self.denominator);
        }
        if let Variable::Axis(axis) = self.columns[column] {
            self.basic.push(axis);
            self.rows.append(&mut row);
        }
        (self.columns[column], self.values[column]) = (leaving, N::from(0));
        if let Fault::End { is_high, .. } = fault {
            // The column stands for the distance from the end so far, and not for the axis.
            self.values[column] = signed(N::from(1), is_high);
            for row in self.rows.chunks_mut(width) {
                row[0] = row[0].clone() + row[column].clone();
                row[column] = signed(row[column].clone(), !is_high);
            }
        }
        self.denominator = pivot;
        N::rescale(&mut self.rows, &mut self.denominator);
        Ok(())
    }
}

impl Variable {
    /// A fixed order, for Bland's rule.
    fn rank(self) -> u64 {
        match self {
            Self::Axis(axis) => axis as u64,
            Self::Slack(side) => (1 << 32) + side as u64,
            Self::One | Self::Headroom => u64::MAX,
        }
    }
}

fn signed<N: Number>(value: N, is_kept: bool) -> N {
    if is_kept { value } else { -value }
}

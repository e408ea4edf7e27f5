//! R^d. The variables of a polynomial are the coordinates.

use std::sync::Arc;

use cellgraph_kernels::sampling::features::Features;

use super::{Bounds, Draws, Interval, Kind, Space, Trace, Variables};
use crate::algebra::{Frame, Polynomial, Rational, Table, number};
use crate::contacts::{Builder, planar, rigid, spatial};
use crate::kinematics::{Point, RigidBody, Turn};
use crate::shapes::{Body, Shapes};
use crate::{Error, Result};

pub const MAX_DIMENSION: usize = 1024;

/// A box with a margin has nearly 3 to the power of its dimension constraints.
const MAX_ROUNDED: usize = 8;

pub const KIND: Kind = Kind {
    name: "euclidean",
    axes: None,
    make: |dimension, bounds| Arc::new(Euclidean::new(dimension, bounds)),
};

#[derive(Debug)]
pub struct Euclidean {
    dimension: usize,
    /// `None` is all of R^d.
    bounds: Option<Bounds>,
    /// Empty if no axis ends.
    intervals: Vec<Interval>,
    /// What a state's number means.
    reading: fn(f64) -> Rational,
    limits: Vec<[f64; 2]>,
    frame: Frame,
    unit: f64,
}

impl Euclidean {
    pub fn new(dimension: usize, bounds: Option<Bounds>) -> Self {
        let intervals = bounds.into_iter().flatten().map(|ends| ends.map(Some)).collect();
        Self::within(dimension, intervals, number::from_f64)
    }

    /// With an interval for each axis, or for none. It is bounded only if all have both ends.
    pub fn within(
        dimension: usize,
        mut intervals: Vec<Interval>,
        reading: fn(f64) -> Rational,
    ) -> Self {
        if intervals.as_flattened().iter().all(Option::is_none) {
            intervals.clear();
        }
        let inward = |[low, high]: &Interval| {
            let first = low.as_ref().map_or(f64::NEG_INFINITY, number::to_f64);
            let last = high.as_ref().map_or(f64::INFINITY, number::to_f64);
            let is_below = low.as_ref().is_some_and(|low| reading(first) < *low);
            let is_above = high.as_ref().is_some_and(|high| reading(last) > *high);
            [
                if is_below { first.next_up() } else { first },
                if is_above { last.next_down() } else { last },
            ]
        };
        let limits = intervals.iter().map(inward).collect();
        let closed = |[low, high]: &Interval| Some([low.clone()?, high.clone()?]);
        let bounds: Option<Bounds> = intervals.iter().map(closed).collect();
        let bounds = bounds.filter(|bounds| !bounds.is_empty());
        let frame = bounds.as_deref().map_or_else(|| Frame::identity(dimension), Frame::around);
        let unit = frame.scale.iter().copied().fold(0.0, f64::max);
        Self { dimension, bounds, intervals, reading, limits, frame, unit }
    }
}

impl Space for Euclidean {
    fn state_length(&self) -> usize {
        self.dimension
    }

    fn state_rule(&self) -> String {
        format!("a point of this scene has {} coordinates", self.dimension)
    }

    fn freedom(&self) -> usize {
        self.dimension
    }

    fn is_flat(&self) -> bool {
        true
    }

    fn is_bounded(&self) -> bool {
        self.bounds.is_some()
    }

    fn limits(&self) -> &[[f64; 2]] {
        &self.limits
    }

    fn unit(&self) -> f64 {
        self.unit
    }

    fn sample(&self, draws: &mut Draws, near: Option<(&[f64], f64)>) -> Point {
        let sides = |(axis, &[low, high]): (usize, &[f64; 2])| match near {
            Some((centre, radius)) => [
                low.max(centre[axis] - radius * self.unit),
                high.min(centre[axis] + radius * self.unit),
            ],
            None => [low, high],
        };
        self.limits.iter().enumerate().map(|axis| draws.between(sides(axis))).collect()
    }

    fn difference(&self, from: &[f64], to: &[f64]) -> Point {
        from.iter().zip(to).map(|(from, to)| to - from).collect()
    }

    fn integrate(&self, from: &[f64], velocity: &[f64], share: f64) -> Point {
        from.iter().zip(velocity).map(|(x, speed)| x + share * speed).collect()
    }

    fn distance(&self, from: &[f64], to: &[f64]) -> f64 {
        from.iter().zip(to).map(|(from, to)| ((to - from) / self.unit).powi(2)).sum::<f64>().sqrt()
    }

    fn body(&self) -> RigidBody {
        RigidBody { axes: self.dimension.min(3), turn: Turn::Never }
    }
}

impl Variables for Euclidean {
    fn kind(&self) -> &'static str {
        KIND.name
    }

    fn label(&self) -> String {
        let mut label = format!("euclidean {}", self.dimension);
        if self.bounds.is_none() {
            for end in self.intervals.as_flattened() {
                label += &end.as_ref().map_or(" inf".into(), |end| format!(" {end}"));
            }
        }
        label
    }

    fn intervals(&self) -> Vec<Interval> {
        self.intervals.clone()
    }

    fn bounds(&self) -> Option<&[[Rational; 2]]> {
        self.bounds.as_deref()
    }

    fn frame(&self) -> &Frame {
        &self.frame
    }

    fn features(&self) -> Features {
        Features::Point
    }

    fn world_dimension(&self) -> usize {
        self.dimension
    }

    fn variable(&self, name: &str) -> Option<Polynomial> {
        let lettered = ["x", "y", "z"].iter().position(|letter| *letter == name);
        let index =
            lettered.or_else(|| name.strip_prefix('x')?.parse::<usize>().ok()?.checked_sub(1))?;
        (index < self.dimension).then(|| Polynomial::variable(index))
    }

    fn names(&self) -> (String, Vec<&'static str>) {
        let known = match self.dimension {
            1 => "only x, or x1".into(),
            2 => "x y, or x1 x2".into(),
            3 => "x y z, or x1 .. x3".into(),
            dimension => format!("x1 .. x{dimension}"),
        };
        (known, Vec::new())
    }

    fn degree_rule(&self) -> &'static str {
        "a constraint has degree at most 2"
    }

    fn exact_variables(&self, state: &[f64]) -> Vec<Rational> {
        state.iter().copied().map(self.reading).collect()
    }

    fn trace(
        &self,
        table: &Table,
        from: &[f64],
        step: &[f64],
        rounding: f64,
        clearance: f64,
    ) -> Trace {
        let (frame, mut trace) =
            (table.frame(), Trace { margin: clearance * self.unit, ..Trace::default() });
        trace.features.push([1.0, 0.0, 0.0, rounding]);
        for (axis, (from, step)) in from.iter().zip(step).enumerate() {
            let doubt = f64::EPSILON * (from.abs() + step.abs());
            let scale = frame.scale[axis];
            let (c, b) = ((from - frame.centre[axis]) / scale, step / scale);
            trace.features.push([c, b, 0.0, rounding * (c.abs() + b.abs()) + doubt / scale]);
            trace.axes.push([*from, step.recip(), 8.0 * doubt + trace.margin + f64::MIN_POSITIVE]);
        }
        for pair in table.products() {
            let [[p, u, _, e], [q, v, _, f]] =
                pair.map(|axis| trace.features[1 + usize::from(axis)]);
            let error = e * (q.abs() + v.abs()) + f * (p.abs() + u.abs()) + e * f;
            trace.features.push([p * q, p * v + q * u, u * v, error]);
        }
        trace
    }

    fn accept(&self, Shapes { robot, obstacles, margin, .. }: &Shapes) -> Result<()> {
        let is_too_round =
            |body: &&Body| !margin.is_zero() && self.dimension > MAX_ROUNDED && !body.is_ball();
        if let Some(body) = obstacles.iter().find(is_too_round) {
            let cause =
                format!("beside a box, a margin is supported in up to {MAX_ROUNDED} dimensions");
            return Err(Error::input(cause).at(body.place.clone()));
        }
        match robot.first().zip(obstacles.first()) {
            Some((part, obstacle)) if !matches!(self.dimension, 2 | 3) => {
                let [own, other] =
                    [part, obstacle].map(|body| format!("a {} ({})", body.shape.kind(), body.name));
                let cause = format!(
                    "{own} against {other} is not supported in R^{}: there the robot is a point",
                    self.dimension
                );
                Err(Error::input(cause).at(part.place.clone()))
            }
            _ => Ok(()),
        }
    }

    fn has_regions(&self, shapes: &Shapes) -> bool {
        self.dimension != 3 || shapes.robot.iter().all(Body::is_ball)
    }

    fn compile(&self, shapes: &Shapes, out: &mut Builder) -> Result<()> {
        match self.dimension {
            2 => planar::compile(shapes, out),
            _ if !self.has_regions(shapes) => {
                rigid::compile(shapes, &rigid::Placing::new(3, 0), false, out)?
            }
            dimension => spatial::compile(shapes, dimension, out)?,
        }
        Ok(())
    }
}

//! SE(2) and SE(3): a body that moves and turns.
//!
//! A state is a position, and then an angle about z or a quaternion. A velocity is the change of the
//! position, and then the angle turned or the axis times that angle. The variables of a polynomial
//! are the position, and then the cosine and the sine or the nine matrix entries.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use cellgraph_kernels::sampling::features::Features;
use glam::{DMat3, DVec2, DVec3};

use super::drive::{self, Drive};
use super::rotation::ENTRIES;
use super::{Bounds, Draws, Euclidean, Kind, Rotation, Space, Trace, Variables, room};
use crate::Result;
use crate::algebra::vector::rotation_matrix;
use crate::algebra::{Frame, Monomial, Polynomial, Rational, Table, number};
use crate::contacts::Builder;
use crate::contacts::rigid::{self, Placing};
use crate::kinematics::{Point, RigidBody, Turn};
use crate::shapes::Shapes;

pub const SE2: Kind = Kind {
    name: "se2",
    axes: Some(2),
    make: |world, bounds| Arc::new(Rigid::new(2, world, bounds)),
};
pub const SE3: Kind =
    Kind { name: "se3", axes: Some(3), make: |_, bounds| Arc::new(Rigid::new(3, 3, bounds)) };

/// A tolerance on distances is also one on angles, so it does not grow with the bounds for ever.
const LARGEST_UNIT: f64 = 64.0;

#[derive(Debug)]
pub struct Rigid {
    /// Those of the position: 2 or 3.
    axes: usize,
    world_dimension: usize,
    position: Euclidean,
    rotation: Rotation,
    frame: Frame,
    drive: Option<Drive>,
}

impl Rigid {
    pub fn new(axes: usize, world_dimension: usize, bounds: Option<Bounds>) -> Self {
        let position = Euclidean::new(axes, bounds);
        let turning: &[[f64; 2]] = if axes == 2 { &[[-PI, PI]] } else { &[[-1.0, 1.0]; 4] };
        let frame = position.frame().followed_by(turning);
        Self { axes, world_dimension, position, rotation: Rotation::new(), frame, drive: None }
    }

    /// SE(2) for a robot on wheels.
    pub fn driven(world_dimension: usize, bounds: Option<Bounds>, drive: Drive) -> Self {
        Self { drive: Some(drive), ..Self::new(2, world_dimension, bounds) }
    }

    fn is_planar(&self) -> bool {
        self.axes == 2
    }

    /// The names of the variables after the position, each with its place in the matrix.
    fn entries(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let (planar, spatial): (&[_], &[_]) =
            if self.is_planar() { (&[("cos", 0), ("sin", 3)], &[]) } else { (&[], &ENTRIES) };
        planar.iter().copied().chain(spatial.iter().copied().zip(0..))
    }
}

impl Space for Rigid {
    fn state_length(&self) -> usize {
        self.frame.centre.len()
    }

    fn state_rule(&self) -> String {
        match self.is_planar() {
            true => "a state of se2 is 3 numbers, x y theta".into(),
            false => "a state of se3 is 7 numbers, x y z qx qy qz qw".into(),
        }
    }

    fn drive(&self) -> Option<Drive> {
        self.drive
    }

    fn freedom(&self) -> usize {
        if self.is_planar() { 3 } else { 6 }
    }

    fn is_flat(&self) -> bool {
        false
    }

    fn is_quadratic(&self) -> bool {
        false
    }

    fn is_bounded(&self) -> bool {
        self.position.is_bounded()
    }

    fn limits(&self) -> &[[f64; 2]] {
        self.position.limits()
    }

    fn unit(&self) -> f64 {
        self.position.unit().clamp(1.0, LARGEST_UNIT)
    }

    fn normalise(&self, numbers: &mut [f64]) -> Result<(), String> {
        if self.is_planar() { Ok(()) } else { self.rotation.normalise(&mut numbers[3..]) }
    }

    fn twin(&self, state: &[f64]) -> Option<Point> {
        let flipped =
            || state[..3].iter().copied().chain(state[3..].iter().map(|part| -part)).collect();
        (!self.is_planar()).then(flipped)
    }

    fn sample(&self, draws: &mut Draws, near: Option<(&[f64], f64)>) -> Point {
        let near =
            near.map(|(centre, radius)| (centre, radius * self.unit() / self.position.unit()));
        let mut state = self.position.sample(draws, near);
        match self.is_planar() {
            true => state.push(draws.between([-PI, PI])),
            false => state.extend(self.rotation.sample(draws, None)),
        }
        state
    }

    fn difference(&self, from: &[f64], to: &[f64]) -> Point {
        let body = self.body();
        match (from, to) {
            ([.., angle], [.., to_angle]) if self.drive.is_some() => {
                let turn = wrapped(to_angle - angle);
                Point::from_slice(drive::along_arc(from, to, turn).extend(turn).as_ref())
            }
            ([x, y, angle], [to_x, to_y, to_angle]) => {
                Point::from_slice(&[to_x - x, to_y - y, wrapped(to_angle - angle)])
            }
            _ => body.velocity(body.pose(from).twist_to(&body.pose(to))),
        }
    }

    fn integrate(&self, from: &[f64], velocity: &[f64], share: f64) -> Point {
        let (body, moved) = (self.body(), |axis: usize| from[axis] + share * velocity[axis]);
        match self.is_planar() {
            true if self.drive.is_some() => {
                let chord = drive::chord(DVec2::from_slice(velocity) * share, velocity[2] * share);
                Point::from_slice(&[from[0] + chord.x, from[1] + chord.y, wrapped(moved(2))])
            }
            true => Point::from_slice(&[moved(0), moved(1), wrapped(moved(2))]),
            false => body.state(&body.pose(from).moved(body.twist(velocity) * share)),
        }
    }

    fn angle(&self, velocity: &[f64]) -> f64 {
        self.body().twist(velocity).angular.length()
    }

    fn distance(&self, from: &[f64], to: &[f64]) -> f64 {
        let velocity = self.difference(from, to);
        let moved = match self.drive {
            Some(_) => velocity[0].hypot(velocity[1]),
            None => {
                self.position.distance(&from[..self.axes], &to[..self.axes]) * self.position.unit()
            }
        };
        (moved + self.angle(&velocity) / 2.0) / self.unit()
    }

    fn embed(&self, state: &[f64], weights: &[f64]) -> Point {
        let mut point = self.position.embed(&state[..self.axes], weights);
        match state[self.axes..] {
            [angle] => point.extend(<[f64; 2]>::from(angle.sin_cos()).map(|x| x * weights[2])),
            ref quaternion => point.extend(self.rotation.embed(quaternion, &weights[3..])),
        }
        point
    }

    fn body(&self) -> RigidBody {
        let turn = if self.is_planar() { Turn::Angle } else { Turn::Quaternion };
        RigidBody { axes: self.axes, turn }
    }

    fn other_step(&self, from: &[f64], to: &[f64], slack: f64) -> Option<Point> {
        let (body, step) = (self.body(), self.difference(from, to));
        (PI - self.angle(&step) <= slack).then(|| body.velocity(body.twist(&step).other_way()))
    }

    fn reach(&self, from: &[f64], step: &[f64]) -> f64 {
        room(self.limits(), from, step).min(PI / 2.0 / self.angle(step))
    }
}

/// The same angle, within a half turn of zero.
pub fn wrapped(angle: f64) -> f64 {
    match angle.abs() {
        size if size <= PI => angle,
        size if size <= TAU => angle - TAU.copysign(angle),
        // The sine and the cosine take off whole turns with no rounding.
        _ => angle.sin().atan2(angle.cos()),
    }
}

impl Variables for Rigid {
    fn kind(&self) -> &'static str {
        if self.is_planar() { SE2.name } else { SE3.name }
    }

    fn bounds(&self) -> Option<&[[Rational; 2]]> {
        self.position.bounds()
    }

    fn frame(&self) -> &Frame {
        &self.frame
    }

    fn features(&self) -> Features {
        Features::Pose(self.axes as u32)
    }

    fn world_dimension(&self) -> usize {
        self.world_dimension
    }

    fn quaternion_at(&self) -> Option<usize> {
        (!self.is_planar()).then_some(3)
    }

    fn variable(&self, name: &str) -> Option<Polynomial> {
        let entry = self.entries().position(|(own, _)| own == name);
        entry
            .map(|entry| Polynomial::variable(self.axes + entry))
            .or_else(|| self.position.variable(name))
    }

    fn names(&self) -> (String, Vec<&'static str>) {
        let known = if self.is_planar() {
            "x y, and cos and sin, which take no argument"
        } else {
            "x y z and r11 .. r33"
        };
        (known.into(), self.entries().map(|(name, _)| name).collect())
    }

    fn degree_rule(&self) -> &'static str {
        match self.is_planar() {
            true => "a constraint has degree at most 1 in cos and sin, and 2 in all",
            false => "a constraint has degree at most 1 in r11 .. r33, and 2 in all",
        }
    }

    fn canonical(&self, polynomial: Polynomial) -> Result<Polynomial, &'static str> {
        let turns_twice = |(monomial, _): &(Monomial, _)| matches!(*monomial, Monomial::Quadratic(lower, _) if usize::from(lower) >= self.axes);
        if polynomial.terms().iter().any(turns_twice) {
            Err(self.degree_rule())
        } else {
            Ok(polynomial)
        }
    }

    fn exact_variables(&self, state: &[f64]) -> Vec<Rational> {
        let mut variables = self.position.exact_variables(&state[..self.axes]);
        match state[self.axes..] {
            [angle] => variables.extend([angle.cos(), angle.sin()].map(number::from_binary)),
            ref quaternion => variables.extend(rotation_matrix(quaternion)),
        }
        variables
    }

    /// The matrix is not quadratic along a step, so the rest of its series goes into the error.
    /// That falls with the cube of the angle.
    fn trace(
        &self,
        table: &Table,
        from: &[f64],
        step: &[f64],
        rounding: f64,
        clearance: f64,
    ) -> Trace {
        let (frame, mut trace) = (table.frame(), Trace::default());
        trace.features.push([1.0, 0.0, 0.0, rounding]);
        for axis in 0..self.axes {
            let (scale, doubt) =
                (frame.scale[axis], 4.0 * f64::EPSILON * (from[axis].abs() + step[axis].abs()));
            let (c, b) = ((from[axis] - frame.centre[axis]) / scale, step[axis] / scale);
            let error =
                rounding * (1.0 + c.abs() + b.abs()) + (doubt + clearance * self.unit()) / scale;
            trace.features.push([c, b, 0.0, error]);
        }
        let (matrix, spin) =
            (DMat3::from_quat(self.body().pose(from).rotation), self.body().twist(step).angular);
        for (_, entry) in self.entries() {
            let (row, column) = (entry / 3, matrix.col(entry % 3));
            let (velocity, sway) = (spin.cross(column), spin.cross(DVec3::AXES[row]).length());
            let error = 4.0 * rounding + clearance + sway * spin.length_squared() / 6.0;
            trace.features.push([
                column[row],
                velocity[row],
                spin.cross(velocity)[row] / 2.0,
                error,
            ]);
        }
        for pair in table.products() {
            // The first of the two is a coordinate, and so linear.
            let [[p, u, _, e], [q, v, w, f]] = pair.map(|at| trace.features[1 + usize::from(at)]);
            let error =
                e * (q.abs() + v.abs() + w.abs()) + f * (p.abs() + u.abs()) + e * f + (u * w).abs();
            trace.features.push([p * q, p * v + q * u, u * v + p * w, error]);
        }
        trace
    }

    fn has_regions(&self, _: &Shapes) -> bool {
        false
    }

    fn compile(&self, shapes: &Shapes, out: &mut Builder) -> Result<()> {
        if self.world_dimension == 3 && shapes.has_flat() {
            return Err(crate::Error::input(
                "flat shapes among 3-D ones have no cell graph; `plan` and `check` take them",
            ));
        }
        let placing = Placing::new(self.axes as u16, self.freedom() - self.axes);
        rigid::compile(shapes, &placing, self.world_dimension == 2, out)
    }
}

//! The values of an arm's joints. Each moves at a steady rate, a continuous one the shorter way.

use std::f64::consts::{PI, TAU};

use cellgraph_kernels::sampling::features::Features;

use super::rigid::wrapped;
use super::{Draws, Euclidean, Space, Trace, Variables};
use crate::algebra::vector::norm;
use crate::algebra::{Frame, Polynomial, Rational, Table};
use crate::contacts::Builder;
use crate::kinematics::{Point, RigidBody, Turn, Variable};
use crate::shapes::Shapes;
use crate::{Error, Result};

#[derive(Debug)]
pub struct Joints {
    names: Vec<String>,
    /// Infinite for a continuous joint.
    limits: Vec<[f64; 2]>,
    /// What answers for the variables of inequalities, of which an arm's scene has none.
    plain: Euclidean,
}

impl Joints {
    /// The value of the scene's key `space`.
    pub const NAME: &str = "joints";
    /// Files round their numbers, so a value this far beyond a limit is brought within it.
    pub const LIMIT_TOLERANCE: f64 = 1e-5;

    pub fn new(variables: &[Variable]) -> Self {
        let limits =
            variables.iter().map(|it| it.limits.unwrap_or([-f64::INFINITY, f64::INFINITY]));
        let names = variables.iter().map(|it| it.name.clone()).collect();
        Self { names, limits: limits.collect(), plain: Euclidean::new(variables.len(), None) }
    }

    /// Wraps the angles of continuous joints.
    fn wrapping(&self, numbers: impl Iterator<Item = f64>) -> Point {
        let each = numbers.zip(&self.limits);
        each.map(|(x, [low, _])| if low.is_finite() { x } else { wrapped(x) }).collect()
    }

    fn continuous(&self) -> impl Iterator<Item = usize> {
        (0..self.limits.len()).filter(|&joint| !self.limits[joint][0].is_finite())
    }
}

impl Space for Joints {
    fn state_length(&self) -> usize {
        self.names.len()
    }

    fn state_rule(&self) -> String {
        format!("a state of this arm is {} numbers, {}", self.names.len(), self.names.join(" "))
    }

    fn joint_names(&self) -> &[String] {
        &self.names
    }

    fn freedom(&self) -> usize {
        self.names.len()
    }

    fn is_flat(&self) -> bool {
        false
    }

    fn is_bounded(&self) -> bool {
        true
    }

    fn limits(&self) -> &[[f64; 2]] {
        &self.limits
    }

    fn unit(&self) -> f64 {
        1.0
    }

    fn normalise(&self, numbers: &mut [f64]) -> Result<(), String> {
        for (x, &[low, high]) in numbers.iter_mut().zip(&self.limits) {
            // The decimal of a value may round to just beyond the tolerance.
            if (x.clamp(low, high) - *x).abs() <= Self::LIMIT_TOLERANCE * (1.0 + 1e-9) {
                *x = x.clamp(low, high);
            }
        }
        Ok(())
    }

    fn sample(&self, draws: &mut Draws, near: Option<(&[f64], f64)>) -> Point {
        let sides = self.limits.iter().enumerate().map(|(joint, &[low, high])| match near {
            Some((at, radius)) if low.is_finite() || radius < PI => {
                [low.max(at[joint] - radius), high.min(at[joint] + radius)]
            }
            _ if low.is_finite() => [low, high],
            _ => [-PI, PI],
        });
        self.wrapping(sides.map(|sides| draws.between(sides)))
    }

    fn difference(&self, from: &[f64], to: &[f64]) -> Point {
        self.wrapping(from.iter().zip(to).map(|(from, to)| to - from))
    }

    fn integrate(&self, from: &[f64], velocity: &[f64], share: f64) -> Point {
        self.wrapping(from.iter().zip(velocity).map(|(x, speed)| x + share * speed))
    }

    fn angle(&self, velocity: &[f64]) -> f64 {
        self.continuous().map(|joint| velocity[joint].abs()).fold(0.0, f64::max)
    }

    fn distance(&self, from: &[f64], to: &[f64]) -> f64 {
        norm(&self.difference(from, to))
    }

    fn embed(&self, state: &[f64], weights: &[f64]) -> Point {
        let mut point = self.plain.embed(state, weights);
        for joint in self.continuous() {
            point[joint] = state[joint].cos() * weights[joint];
            point.push(state[joint].sin() * weights[joint]);
        }
        point
    }

    /// The base, which stays where it is.
    fn body(&self) -> RigidBody {
        RigidBody { axes: 0, turn: Turn::Never }
    }

    fn other_step(&self, from: &[f64], to: &[f64], slack: f64) -> Option<Point> {
        let mut step = self.difference(from, to);
        let joint = self.continuous().find(|&joint| PI - step[joint].abs() <= slack)?;
        step[joint] -= TAU.copysign(step[joint]);
        Some(step)
    }
}

impl Variables for Joints {
    fn kind(&self) -> &'static str {
        Self::NAME
    }

    fn frame(&self) -> &Frame {
        self.plain.frame()
    }

    fn features(&self) -> Features {
        self.plain.features()
    }

    fn world_dimension(&self) -> usize {
        3
    }

    fn variable(&self, name: &str) -> Option<Polynomial> {
        self.plain.variable(name)
    }

    fn names(&self) -> (String, Vec<&'static str>) {
        self.plain.names()
    }

    fn degree_rule(&self) -> &'static str {
        self.plain.degree_rule()
    }

    fn exact_variables(&self, state: &[f64]) -> Vec<Rational> {
        self.plain.exact_variables(state)
    }

    fn trace(&self, table: &Table, from: &[f64], step: &[f64], rounding: f64, gap: f64) -> Trace {
        self.plain.trace(table, from, step, rounding, gap)
    }

    fn has_regions(&self, _: &Shapes) -> bool {
        false
    }

    fn compile(&self, _: &Shapes, _: &mut Builder) -> Result<()> {
        Err(Error::input(
            "a plan of an arm has no cell graph, and starts from none; `build` samples one",
        ))
    }
}

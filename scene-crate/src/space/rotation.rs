//! SO(3). A state is a unit quaternion `x y z w`, and the variables are the nine matrix entries.
//!
//! An inequality over rotations is read as a polynomial in `qx qy qz qw`, in which a matrix entry
//! is a quadratic form. It is then rewritten in the matrix entries, where each surface has only
//! one spelling.

use std::sync::Arc;

use cellgraph_kernels::sampling::features::Features;

use super::{Draws, Kind, Space, Trace, Variables};
use crate::Result;
use crate::algebra::vector::{dot, norm, rotation_matrix};
use crate::algebra::{Frame, Monomial, Polynomial, Rational, Table};
use crate::contacts::rigid::Placing;
use crate::contacts::{self, Builder, cone};
use crate::kinematics::{Point, RigidBody, Turn};
use crate::shapes::{Body, Shapes};

pub const KIND: Kind =
    Kind { name: "rotation", axes: Some(0), make: |_, _| Arc::new(Rotation::new()) };

const BODY: RigidBody = RigidBody { axes: 0, turn: Turn::Quaternion };
/// The most that the three coefficients of a feature add up to.
const FEATURE_SIZE: f64 = 6.0;
const QUATERNION: [&str; 4] = ["qx", "qy", "qz", "qw"];
pub(super) const ENTRIES: [&str; 9] =
    ["r11", "r12", "r13", "r21", "r22", "r23", "r31", "r32", "r33"];

/// Four times each product of two quaternion parts, in 1 and the nine entries.
const PRODUCTS: [((u16, u16), [i8; 10]); 10] = [
    ((0, 0), [1, 1, 0, 0, 0, -1, 0, 0, 0, -1]),
    ((1, 1), [1, -1, 0, 0, 0, 1, 0, 0, 0, -1]),
    ((2, 2), [1, -1, 0, 0, 0, -1, 0, 0, 0, 1]),
    ((3, 3), [1, 1, 0, 0, 0, 1, 0, 0, 0, 1]),
    ((0, 1), [0, 0, 1, 0, 1, 0, 0, 0, 0, 0]),
    ((0, 2), [0, 0, 0, 1, 0, 0, 0, 1, 0, 0]),
    ((1, 2), [0, 0, 0, 0, 0, 0, 1, 0, 1, 0]),
    ((0, 3), [0, 0, 0, 0, 0, 0, -1, 0, 1, 0]),
    ((1, 3), [0, 0, 0, 1, 0, 0, 0, -1, 0, 0]),
    ((2, 3), [0, 0, -1, 0, 1, 0, 0, 0, 0, 0]),
];

#[derive(Debug)]
pub struct Rotation(Frame);

impl Rotation {
    #[allow(clippy::new_without_default, reason = "spaces are made in one way")]
    pub fn new() -> Self {
        Self(Frame::identity(4))
    }
}

impl Space for Rotation {
    fn state_length(&self) -> usize {
        4
    }

    fn state_rule(&self) -> String {
        "a rotation is 4 numbers, x y z w".into()
    }

    fn freedom(&self) -> usize {
        3
    }

    fn is_flat(&self) -> bool {
        false
    }

    fn is_bounded(&self) -> bool {
        true
    }

    fn limits(&self) -> &[[f64; 2]] {
        &[]
    }

    fn unit(&self) -> f64 {
        1.0
    }

    fn normalise(&self, state: &mut [f64]) -> Result<(), String> {
        // Dividing again would change the last digits of a state that was written in full.
        if (norm(state) - 1.0).abs() <= 2.0 * f64::EPSILON {
            return Ok(());
        }
        let length = norm(state);
        if !(0.5..=2.0).contains(&length) {
            return Err(format!(
                "{state:?} is no rotation: a quaternion is x, y, z, w, with a length between 1/2 \
                 and 2. In a scene, an axis and an angle are {{ axis = [0, 0, 1], degrees = 90 }}"
            ));
        }
        state.iter_mut().for_each(|part| *part /= length);
        Ok(())
    }

    fn twin(&self, state: &[f64]) -> Option<Point> {
        Some(state.iter().map(|part| -part).collect())
    }

    fn sample(&self, draws: &mut Draws, _: Option<(&[f64], f64)>) -> Point {
        // A uniform point of the unit ball has a uniform direction.
        loop {
            let point = [(); 4].map(|()| draws.between([-1.0, 1.0]));
            if (0.01..1.0).contains(&dot(&point, &point)) {
                return self.advance(&point, &point, 0.0);
            }
        }
    }

    fn difference(&self, from: &[f64], to: &[f64]) -> Point {
        BODY.velocity(BODY.pose(from).twist_to(&BODY.pose(to)))
    }

    fn integrate(&self, from: &[f64], velocity: &[f64], share: f64) -> Point {
        BODY.state(&BODY.pose(from).moved(BODY.twist(velocity) * share))
    }

    fn angle(&self, velocity: &[f64]) -> f64 {
        norm(velocity)
    }

    /// Two quaternions are about half their angle apart.
    fn embed(&self, state: &[f64], weights: &[f64]) -> Point {
        state.iter().map(|part| part * 2.0 * weights[0]).collect()
    }

    fn body(&self) -> RigidBody {
        BODY
    }

    /// The chord to the nearer of `to` and its twin.
    fn step(&self, from: &[f64], to: &[f64]) -> Point {
        let sign = if dot(from, to) < 0.0 { -1.0 } else { 1.0 };
        from.iter().zip(to).map(|(from, to)| sign * to - from).collect()
    }

    fn other_step(&self, from: &[f64], to: &[f64], slack: f64) -> Option<Point> {
        let other =
            || from.iter().zip(self.step(from, to)).map(|(x, step)| -2.0 * x - step).collect();
        (2.0 * dot(from, to).abs() <= slack).then(other)
    }

    fn advance(&self, from: &[f64], step: &[f64], t: f64) -> Point {
        let state: [f64; 4] = std::array::from_fn(|part| from[part] + t * step[part]);
        let length = norm(&state);
        Point::from_slice(&state.map(|part| part / length))
    }

    fn interpolate(&self, from: &[f64], to: &[f64], share: f64) -> Point {
        let half_angle = self.distance(from, to) / 2.0;
        let [before, after] = [share, 1.0 - share].map(|part| (part * half_angle).sin());
        let t = if half_angle > 0.0 { before / (before + after) } else { 0.0 };
        self.advance(from, &self.step(from, to), t)
    }

    fn distance(&self, from: &[f64], to: &[f64]) -> f64 {
        4.0 * (norm(&self.step(from, to)) / 2.0).asin()
    }

    fn tangent(&self, state: &[f64], direction: Point) -> Point {
        let share = dot(&direction, state);
        direction.iter().zip(state).map(|(part, own)| part - share * own).collect()
    }

    /// Nearly a quarter turn.
    fn reach(&self, _: &[f64], step: &[f64]) -> f64 {
        0.95 / norm(step)
    }
}

impl Variables for Rotation {
    fn kind(&self) -> &'static str {
        KIND.name
    }

    fn frame(&self) -> &Frame {
        &self.0
    }

    fn features(&self) -> Features {
        Features::Rotation
    }

    fn world_dimension(&self) -> usize {
        3
    }

    fn quaternion_at(&self) -> Option<usize> {
        Some(0)
    }

    fn variable(&self, name: &str) -> Option<Polynomial> {
        if let Some(part) = QUATERNION.iter().position(|part| *part == name) {
            return Some(Polynomial::variable(part));
        }
        // The columns of the table are orthogonal, so it also leads the other way.
        let column = 1 + ENTRIES.iter().position(|entry| *entry == name)?;
        let terms = PRODUCTS.iter().map(|&((a, b), row)| {
            (Monomial::Quadratic(a, b), Rational::from(row[column] * if a == b { 1 } else { 2 }))
        });
        Some(terms.collect())
    }

    fn names(&self) -> (String, Vec<&'static str>) {
        ("r11 .. r33 and qx qy qz qw".into(), [&ENTRIES[..], &QUATERNION].concat())
    }

    fn degree_rule(&self) -> &'static str {
        "a constraint is linear in r11 .. r33, or quadratic in qx qy qz qw"
    }

    fn canonical(&self, polynomial: Polynomial) -> Result<Polynomial, &'static str> {
        in_matrix_entries(&polynomial)
            .ok_or("q and -q are one rotation, so each term in qx qy qz qw needs degree 2")
    }

    fn exact_variables(&self, state: &[f64]) -> Vec<Rational> {
        rotation_matrix(state)
    }

    fn trace(&self, _: &Table, from: &[f64], step: &[f64], rounding: f64, clearance: f64) -> Trace {
        let error = rounding * FEATURE_SIZE + clearance;
        let [c, b, a] = [(from, from), (from, step), (step, step)].map(|(p, q)| polar(p, q));
        let features = std::array::from_fn(|at| [c[at], 2.0 * b[at], a[at], error]);
        Trace { features: smallvec::SmallVec::from_buf(features), ..Trace::default() }
    }

    /// Balls have them among balls, and the other shapes among one another, with no margin.
    fn has_regions(&self, Shapes { robot, obstacles, margin, .. }: &Shapes) -> bool {
        let is_like = |obstacle: &Body| {
            !robot.is_empty()
                && margin.is_zero()
                && robot.iter().all(|part| part.is_ball() == obstacle.is_ball())
        };
        obstacles.iter().all(is_like)
    }

    fn compile(&self, shapes: &Shapes, out: &mut Builder) -> Result<()> {
        let placing = Placing::new(0, 3);
        if !self.has_regions(shapes) {
            return contacts::rigid::compile(shapes, &placing, false, out);
        }
        shapes.cones.iter().for_each(|each| cone::compile(each, &placing, out));
        contacts::rotation::compile(shapes, out)
    }
}

/// A polynomial in the quaternion as one in the matrix entries, or `None` if it has a linear term.
fn in_matrix_entries(polynomial: &Polynomial) -> Option<Polynomial> {
    polynomial.terms().iter().try_fold(Polynomial::default(), |sum, (monomial, value)| {
        let term = match *monomial {
            Monomial::One => Polynomial::constant(value.clone()),
            Monomial::Linear(_) => return None,
            Monomial::Quadratic(a, b) => {
                let (_, row) = PRODUCTS.iter().find(|(pair, _)| *pair == (a, b))?;
                let [constant, slopes @ ..] = row.map(Rational::from);
                Polynomial::linear(constant, slopes) * &(value / Rational::from(4))
            }
        };
        Some(sum + term)
    })
}

/// The features of a rotation, times `|q|²`, are quadratic forms in its quaternion `q`. These are
/// their symmetric bilinear forms. The sampler's own use fused multiply-adds, which are library
/// calls outside its vector code.
fn polar(p: &[f64], q: &[f64]) -> [f64; 10] {
    let [xx, yy, zz, ww] = [0, 1, 2, 3].map(|at| p[at] * q[at]);
    let mixed = |i: usize, j: usize| p[i] * q[j] + p[j] * q[i];
    let [xy, xz, yz] = [mixed(0, 1), mixed(0, 2), mixed(1, 2)];
    let [wx, wy, wz] = [mixed(3, 0), mixed(3, 1), mixed(3, 2)];
    let [r11, r22, r33] = [ww + xx - yy - zz, ww - xx + yy - zz, ww - xx - yy + zz];
    [ww + xx + yy + zz, r11, xy - wz, xz + wy, xy + wz, r22, yz - wx, xz - wy, yz + wx, r33]
}

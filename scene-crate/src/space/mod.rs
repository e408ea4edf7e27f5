//! The spaces that states live in. A new one is a module here, and a line in [`KINDS`].

pub mod drive;
mod euclidean;
mod joints;
mod rigid;
mod rotation;
mod variables;

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use cellgraph_kernels::sampling::random::Random;

pub use drive::Drive;
pub use euclidean::{Euclidean, MAX_DIMENSION};
pub use joints::Joints;
pub use rigid::Rigid;
pub use rotation::Rotation;
pub use variables::{Trace, Variables};

use crate::algebra::{Rational, number};
use crate::kinematics::{Point, RigidBody};

/// Every value of a scene's key `space` but that of [`Joints`], which a robot's file makes.
pub const KINDS: &[Kind] = &[euclidean::KIND, rotation::KIND, rigid::SE2, rigid::SE3];

/// Nearer to a half turn than this, rounding could decide the way round, so both are checked.
pub const HALF_TURN_DOUBT: f64 = 1e-12;

/// A state as a user gives and gets it.
pub type State = Vec<f64>;
/// `[low, high]` for each axis, with `low < high`.
pub type Bounds = Vec<[Rational; 2]>;
/// The low and the high end of an axis, where it has them.
pub type Interval = [Option<Rational>; 2];

/// How a scene file makes a space.
#[derive(Clone, Copy)]
pub struct Kind {
    pub name: &'static str,
    /// The axes that `bounds` holds. `None` leaves their number to the scene.
    pub axes: Option<usize>,
    /// From the dimension of the shapes, and the bounds.
    pub make: fn(usize, Option<Bounds>) -> Arc<dyn Space>,
}

/// States, and the motions between them. Lengths are in [`Space::unit`]s.
pub trait Space: Variables + Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// How many numbers make a state.
    fn state_length(&self) -> usize;

    /// What they are, for a message.
    fn state_rule(&self) -> String;

    /// What its numbers are called, if they are an arm's joints.
    fn joint_names(&self) -> &[String] {
        &[]
    }

    /// That of a robot on wheels, whose motions are arcs.
    fn drive(&self) -> Option<Drive> {
        None
    }

    /// In how many directions a state can move.
    fn freedom(&self) -> usize;

    /// Whether motions are straight lines in the numbers of a state, and in its variables.
    fn is_flat(&self) -> bool;

    /// Whether every constraint is a quadratic along every step.
    fn is_quadratic(&self) -> bool {
        true
    }

    /// Whether it can be sampled.
    fn is_bounded(&self) -> bool;

    /// For the first numbers of a state, the floats that are within the bounds as decimals.
    fn limits(&self) -> &[[f64; 2]];

    /// The true length of a distance of 1. Dividing by it keeps squares within the range of `f64`.
    fn unit(&self) -> f64;

    /// Makes a state of finite numbers. The error is a cause, for a message.
    fn normalise(&self, _numbers: &mut [f64]) -> Result<(), String> {
        Ok(())
    }

    /// The other numbers that mean the same state, if there are any.
    fn twin(&self, _state: &[f64]) -> Option<Point> {
        None
    }

    /// A uniform state: of the whole space, or of a part that holds all within a radius of a centre.
    fn sample(&self, draws: &mut Draws, near: Option<(&[f64], f64)>) -> Point;

    /// The velocity that leads from one state to another, turning the shorter way.
    fn difference(&self, from: &[f64], to: &[f64]) -> Point;

    /// Where a share of a velocity leads.
    fn integrate(&self, from: &[f64], velocity: &[f64], share: f64) -> Point;

    /// The largest angle of a velocity that could be turned the other way round instead.
    fn angle(&self, _velocity: &[f64]) -> f64 {
        0.0
    }

    /// The state after a share of a motion's length.
    fn interpolate(&self, from: &[f64], to: &[f64], share: f64) -> Point {
        self.integrate(from, &self.difference(from, to), share)
    }

    fn distance(&self, from: &[f64], to: &[f64]) -> f64;

    /// Coordinates in which near states are as far apart as their weighted difference is long.
    fn embed(&self, state: &[f64], weights: &[f64]) -> Point {
        state.iter().zip(weights).map(|(x, weight)| x * weight).collect()
    }

    /// The robot that a state places, in a world of up to three dimensions.
    fn body(&self) -> RigidBody;

    /// A motion in the form along which constraints are quadratics; as a rule its velocity.
    fn step(&self, from: &[f64], to: &[f64]) -> Point {
        self.difference(from, to)
    }

    /// The step the other way round, if that is within `slack` of being as short.
    fn other_step(&self, _from: &[f64], _to: &[f64], _slack: f64) -> Option<Point> {
        None
    }

    /// The state at parameter `t` of a step, which need not be run at an even speed.
    fn advance(&self, from: &[f64], step: &[f64], t: f64) -> Point {
        self.integrate(from, step, t)
    }

    /// The part of a step's direction in which a state can move.
    fn tangent(&self, _state: &[f64], direction: Point) -> Point {
        direction
    }

    /// How many times a step fits in one motion that stays within the bounds.
    fn reach(&self, from: &[f64], step: &[f64]) -> f64 {
        room(self.limits(), from, step)
    }
}

impl dyn Space + '_ {
    /// Checks a user's numbers, and normalises them. The error is a cause, for a message.
    pub fn state(&self, numbers: &[f64]) -> Result<State, String> {
        if numbers.len() != self.state_length() {
            return Err(format!("{}; found {}", self.state_rule(), numbers.len()));
        }
        if let Some(number) = numbers.iter().find(|number| !number.is_finite()) {
            return Err(format!("{number} is not a finite number"));
        }
        let mut state = numbers.to_vec();
        self.normalise(&mut state).map(|()| state)
    }

    /// Reads a state from the command line: `1,2`, `1 2` or `[1, 2]`.
    pub fn parse_state(&self, text: &str) -> Result<State, String> {
        let inner = text.trim().trim_start_matches(['[', '(']).trim_end_matches([']', ')']);
        let parts: Vec<&str> = if inner.contains(',') {
            inner.split(',').map(str::trim).collect()
        } else {
            inner.split_whitespace().collect()
        };
        let numbers = parts
            .iter()
            .map(|part| match *part {
                "" => Err("a number is missing beside a comma".to_owned()),
                _ => number::parse(&part.replace('−', "-")).map(|exact| number::to_f64(&exact)),
            })
            .collect::<Result<Vec<f64>, String>>()?;
        self.state(&numbers)
    }

    /// Whether a state is within the bounds, their sides included.
    pub fn contains(&self, state: &[f64]) -> bool {
        self.limits().iter().zip(state).all(|([low, high], x)| low <= x && x <= high)
    }

    /// The share of a motion after which it leaves the bounds, if it does.
    pub fn exit(&self, from: &[f64], to: &[f64]) -> Option<f64> {
        if !self.contains(from) {
            return Some(0.0);
        } else if self.drive().is_some() {
            let exits = drive::turns(from, to, HALF_TURN_DOUBT);
            return exits
                .filter_map(|it| drive::exit(self.limits(), from, to, it))
                .reduce(f64::min);
        }
        let times =
            self.limits().iter().zip(from).zip(to).filter_map(|((&[low, high], from), &to)| {
                let last = to.max(low).min(high);
                (last != to).then(|| (last - from) / (to - from))
            });
        times.reduce(f64::min)
    }

    /// Brings a state back within the bounds.
    pub fn clamped(&self, mut state: Point) -> Point {
        for (x, [low, high]) in state.iter_mut().zip(self.limits()) {
            *x = x.max(*low).min(*high);
        }
        state
    }

    /// The length of a step, as a vector.
    pub fn size(&self, step: &[f64]) -> f64 {
        let unit = self.unit();
        step.iter().map(|part| (part / unit).powi(2)).sum::<f64>().sqrt()
    }

    /// A path's true length, as it is reported. On wheels, a turn adds nothing to it.
    pub fn reported_length(&self, path: &[impl AsRef<[f64]>]) -> f64 {
        let travel = |pair: &[_]| {
            let velocity = self.difference(AsRef::as_ref(&pair[0]), AsRef::as_ref(&pair[1]));
            velocity[0].hypot(velocity[1])
        };
        match self.drive() {
            Some(_) => path.windows(2).map(travel).fold(0.0, |sum, part| sum + part),
            None => self.length(path) * self.unit(),
        }
    }

    /// The same path with more states, which are at most a true length apart.
    pub fn spaced(&self, path: &[State], spacing: f64) -> Vec<State> {
        let mut spaced = Vec::from_iter(path.first().cloned());
        for pair in path.windows(2) {
            let count =
                (self.distance(&pair[0], &pair[1]) * self.unit() / spacing * (1.0 + 1e-12)).ceil();
            let inner =
                |at: usize| self.clamped(self.interpolate(&pair[0], &pair[1], at as f64 / count));
            spaced
                .extend((1..count as usize).map(|at| inner(at).to_vec()).chain([pair[1].clone()]));
        }
        spaced
    }

    pub fn length(&self, path: &[impl AsRef<[f64]>]) -> f64 {
        let parts = path.windows(2).map(|pair| self.distance(pair[0].as_ref(), pair[1].as_ref()));
        parts.fold(0.0, |sum, part| sum + part)
    }
}

/// How many times a step fits within some limits.
pub fn room(limits: &[[f64; 2]], from: &[f64], step: &[f64]) -> f64 {
    let axes = limits.iter().zip(from).zip(step).filter(|(_, step)| **step != 0.0);
    let shares = axes.map(|((sides, from), step)| (sides[usize::from(*step > 0.0)] - from) / step);
    shares.fold(f64::INFINITY, f64::min)
}

/// A seed's numbers, one after another.
#[derive(Clone, Copy)]
pub struct Draws(pub Random);

impl Draws {
    /// Uniform, and strictly between 0 and 1.
    pub fn unit(&mut self) -> f64 {
        self.0 = self.0.skip(1);
        self.0.unit()
    }

    pub fn between(&mut self, [low, high]: [f64; 2]) -> f64 {
        low + self.unit() * (high - low)
    }

    pub fn below(&mut self, count: usize) -> usize {
        ((self.unit() * count as f64) as usize).min(count - 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn states_are_read_in_several_spellings() {
        let plane = &Euclidean::new(2, None) as &dyn Space;
        for text in ["1,-2.5", "1, -2.5", " 1 -2.5 ", "[1, -25e-1]", "(+1,−2.5)"] {
            assert_eq!(plane.parse_state(text).unwrap(), [1.0, -2.5], "{text}");
        }
        for text in ["", "1", "1,2,3", "1,,2", "1,nan", "1,1e400", "1,5 2,5"] {
            assert!(plane.parse_state(text).is_err(), "{text}");
        }
    }

    #[test]
    fn quaternions_are_normalised_once() {
        let rotations: &dyn Space = &Rotation::new();
        let rounded = rotations.parse_state("0,0,0.707,0.707").unwrap();
        assert!((rounded[3] - 0.5f64.sqrt()).abs() < 1e-15);
        assert_eq!(rotations.state(&rounded).unwrap(), rounded);
        for text in ["0,3e300,0,4e300", "0,3e-300,0,4e-300", "0,0,0,0", "0,0,1,90", "0,0,0,0.49"] {
            assert!(rotations.parse_state(text).is_err(), "{text}");
        }
    }
}

//! Joint values that put a link in a pose, by damped least squares within the limits.

use std::f64::consts::TAU;

use glam::{DQuat, DVec3};
use smallvec::{SmallVec, smallvec};

use super::{Joint, KinematicTree, Point};
use crate::pose::Pose;

const MOST_STEPS: usize = 60;
/// A try ends once so many steps in a row take less than a tenth off the square of the error.
const MOST_IDLE_STEPS: usize = 4;
/// It also ends at this share of the tolerance.
const ACCURACY: f64 = 1e-2;
/// The damping is this share of the square of the error (Sugihara, 2011).
const DAMPING: f64 = 0.05;
/// A straight move keeps within this of its line.
const STRAIGHTNESS: f64 = 5e-4;
const MOST_WAYPOINTS: usize = 10_000;

/// Where a link is to be.
#[derive(Clone, Debug, PartialEq)]
pub struct PoseGoal {
    pub link: usize,
    pub position: DVec3,
    /// `None` is any.
    pub rotation: Option<DQuat>,
    /// In metres and in radians.
    pub tolerance: [f64; 2],
    /// The last part of a path moves the link by this, in the world, on a line and without turning.
    pub approach: Option<DVec3>,
}

impl PoseGoal {
    pub const TOLERANCE: [f64; 2] = [1e-5, 1e-4];

    pub fn new(link: usize, position: DVec3, rotation: Option<DQuat>) -> Self {
        Self { link, position, rotation, tolerance: Self::TOLERANCE, approach: None }
    }

    /// The shift and the turn from a pose to this one.
    fn error(&self, pose: &Pose) -> [DVec3; 2] {
        let twist = pose.twist_to(&Pose {
            position: self.position,
            rotation: self.rotation.unwrap_or(pose.rotation),
        });
        [twist.linear, twist.angular]
    }

    /// Whether a pose is within so many times the tolerance.
    pub fn holds(&self, pose: &Pose, times: f64) -> bool {
        self.error(pose)
            .iter()
            .zip(self.tolerance)
            .all(|(error, most)| error.length() <= times * most)
    }
}

/// The joints that carry one link.
pub struct Chain {
    /// From the root outwards, each with its origin in the one before.
    joints: Vec<(Pose, Joint)>,
    tip: Pose,
    limits: Vec<[f64; 2]>,
    /// A radian of error counts as this length.
    lever: f64,
    reach: f64,
}

type Column = [f64; 6];

impl Chain {
    pub fn new(tree: &KinematicTree, link: usize) -> Self {
        let (mut joints, mut tip, mut length) = (Vec::new(), Pose::default(), 0.0);
        for link in Vec::from_iter(tree.chain(link)).into_iter().rev().map(|at| &tree.links[at]) {
            tip = tip * link.origin;
            length += if joints.is_empty() { 0.0 } else { link.origin.position.length() };
            joints.extend(link.joint.map(|joint| (std::mem::take(&mut tip), joint)));
        }
        let limits =
            tree.variables.iter().map(|it| it.limits.unwrap_or([-f64::INFINITY, f64::INFINITY]));
        let outer = tree
            .chain(link)
            .take_while(|&at| tree.chain(at).skip(1).any(|it| tree.links[it].joint.is_some()));
        let reach = length + outer.map(|at| tree.stroke(at)).sum::<f64>();
        Self {
            joints,
            tip,
            limits: limits.collect(),
            lever: if length > 0.0 { 0.3 * length } else { 1.0 },
            reach,
        }
    }

    /// Whether a variable moves the link.
    pub fn has(&self, variable: usize) -> bool {
        self.joints.iter().any(|(_, joint)| joint.variable == variable)
    }

    /// The link's pose, and for each variable how it moves and turns.
    fn jacobian(&self, state: &[f64]) -> (Pose, SmallVec<[Column; 8]>) {
        let (mut pose, mut axes) = (Pose::default(), SmallVec::<[[DVec3; 2]; 8]>::new());
        for (origin, joint) in &self.joints {
            pose = pose * *origin * joint.pose(joint.value(state));
            axes.push([pose.position, pose.rotation * joint.axis * joint.multiplier]);
        }
        let (pose, mut columns): (_, SmallVec<[Column; 8]>) =
            (pose * self.tip, smallvec![[0.0; 6]; state.len()]);
        for ((_, joint), [place, axis]) in self.joints.iter().zip(axes) {
            let own = match joint.is_prismatic {
                true => self.stacked([axis, DVec3::ZERO]),
                false => self.stacked([axis.cross(pose.position - place), axis]),
            };
            columns[joint.variable].iter_mut().zip(own).for_each(|(sum, part)| *sum += part);
        }
        (pose, columns)
    }

    fn stacked(&self, [linear, angular]: [DVec3; 2]) -> Column {
        bytemuck::cast([linear.to_array(), (angular * self.lever).to_array()])
    }

    pub fn pose(&self, state: &[f64]) -> Pose {
        self.jacobian(state).0
    }

    /// One try, from a state within the limits. It ends as near to the goal as it gets.
    pub fn descend(&self, goal: &PoseGoal, mut state: Point) -> Point {
        let (mut least, mut idle) = (f64::INFINITY, 0);
        for _ in 0..MOST_STEPS {
            let (pose, mut columns) = self.jacobian(&state);
            let error = self.stacked(goal.error(&pose));
            let squared = dot(&error, &error);
            (idle, least) = if squared < 0.9 * least { (0, squared) } else { (idle + 1, least) };
            if idle == MOST_IDLE_STEPS || goal.holds(&pose, ACCURACY) {
                break;
            }
            if goal.rotation.is_none() {
                columns.iter_mut().for_each(|column| column[3..].fill(0.0));
            }
            let damping = DAMPING * squared + 1e-12 * self.lever * self.lever;
            let mut pull = solve(&columns, error, damping);
            // A joint that is pushed against its limit cannot help.
            let mut has_changed = false;
            for ((column, x), &[low, high]) in columns.iter_mut().zip(&state).zip(&self.limits) {
                if *x == if dot(column, &pull) < 0.0 { low } else { high } {
                    (*column, has_changed) = ([0.0; 6], true);
                }
            }
            if has_changed {
                pull = solve(&columns, error, damping);
            }
            for ((column, x), &[low, high]) in columns.iter().zip(&mut state).zip(&self.limits) {
                *x = (*x + dot(column, &pull)).clamp(low, high);
            }
        }
        state
    }

    /// Turns joints by whole turns towards another state, where that moves nothing.
    pub fn unwind(&self, state: &mut [f64], towards: &[f64]) {
        for (variable, (x, [low, high])) in state.iter_mut().zip(&self.limits).enumerate() {
            let mut own = self.joints.iter().filter(|(_, joint)| joint.variable == variable);
            let nearer = *x + TAU * ((towards[variable] - *x) / TAU).round();
            if (low..=high).contains(&&nearer)
                && own.all(|(_, it)| !it.is_prismatic && it.multiplier.fract() == 0.0)
            {
                *x = nearer;
            }
        }
    }

    /// The states after this one that move the link by a vector, on a line and without turning.
    pub fn straight(&self, link: usize, from: &[f64], by: DVec3) -> Option<Vec<Point>> {
        // A point strays from its chord by at most its reach times the square of the turn, over 8.
        let widest = (8.0 * STRAIGHTNESS / self.reach.max(1.0)).sqrt();
        let (first, mut states) = (self.pose(from), vec![Point::from_slice(from)]);
        let (mut done, mut step) = (0.0, 1.0f64);
        while done < 1.0 {
            let (share, last) = ((done + step).min(1.0), &states[states.len() - 1]);
            let goal = PoseGoal::new(link, first.position + by * share, Some(first.rotation));
            let next = self.descend(&goal, last.clone());
            let turn = |(_, it): &(Pose, Joint)| (it.value(&next) - it.value(last)).abs();
            let turn: f64 = self.joints.iter().map(turn).sum();
            if turn <= widest && goal.holds(&self.pose(&next), 1.0) {
                (done, step) = (share, step * (0.9 * widest / turn).min(2.0));
                states.push(next);
            } else {
                step /= 2.0;
            }
            (step * MOST_WAYPOINTS as f64 > 1.0 && states.len() < MOST_WAYPOINTS).then_some(())?;
        }
        Some(states.split_off(1))
    }
}

fn dot(a: &Column, b: &Column) -> f64 {
    (0..6).map(|at| a[at] * b[at]).sum()
}

/// (J Jᵀ + damping)⁻¹ times a vector, by Gauss. The matrix is positive definite, and needs no pivots.
fn solve(columns: &[Column], mut vector: Column, damping: f64) -> Column {
    let mut matrix = [[0.0; 6]; 6];
    for (at, row) in matrix.iter_mut().enumerate() {
        row[at] = damping;
        for column in columns {
            row.iter_mut().zip(column).for_each(|(sum, x)| *sum += column[at] * x);
        }
    }
    for pivot in 0..6 {
        let (own, inverse) = (matrix[pivot], matrix[pivot][pivot].recip());
        for at in (0..6).filter(|&at| at != pivot) {
            let factor = matrix[at][pivot] * inverse;
            matrix[at].iter_mut().zip(own).for_each(|(x, own)| *x -= factor * own);
            vector[at] -= factor * vector[pivot];
        }
    }
    std::array::from_fn(|at| vector[at] / matrix[at][at])
}

//! What the boxes are boxes of: the poses of a body, or three joints of an arm.

use std::f64::consts::PI;

use cellgraph_base::Result;
use cellgraph_scene::kinematics::Turn;
use cellgraph_scene::motion::{BodyChecker, InnerArm, Occupancy, Patch};
use cellgraph_scene::{Point, Pose, Scene, State, Validity};
use glam::{DQuat, DVec3, DVec4};

use super::chart::{Axis, Block, Chart};

pub enum Terrain<'a> {
    Body(BodyChecker<'a>),
    /// With a state that gives the other joints, which count for nothing.
    Arm(Box<InnerArm<'a>>, State),
}

impl<'a> Terrain<'a> {
    /// A body must have three degrees of freedom, and bounds.
    pub fn new(scene: &'a Scene, [start, goal]: &[State; 2]) -> Result<Option<Self>> {
        let arm =
            InnerArm::new(scene, [start, goal])?.map(|arm| Self::Arm(Box::new(arm), start.clone()));
        Ok(arm.or(BodyChecker::new(scene)?.map(Self::Body)))
    }

    /// Whether a path through it is one of the whole robot.
    pub fn is_whole(&self) -> bool {
        !matches!(self, Self::Arm(arm, state) if arm.variables.len() < state.len())
    }

    pub fn chart(&self) -> Chart {
        let line = |[low, high]: [f64; 2], lever: f64| Axis {
            middle: low / 2.0 + high / 2.0,
            half: high / 2.0 - low / 2.0,
            lever,
            wraps: false,
        };
        let circle = |lever| Axis { middle: 0.0, half: PI, lever, wraps: true };
        match self {
            Self::Body(checker) if checker.body.turn == Turn::Quaternion => Chart::of_rotations(),
            Self::Body(checker) => {
                let mut axes = Vec::from_iter(
                    checker.scene.space.limits().iter().map(|&sides| line(sides, 1.0)),
                );
                // A formula may depend on the angle however small the robot is.
                let least = if checker.formulas.is_some() {
                    axes[0].half.max(axes[1].half) / PI
                } else {
                    0.0
                };
                axes.push(circle(least.max(checker.lever())));
                Chart::new([axes[0], axes[1], axes[2]])
            }
            Self::Arm(arm, state) => {
                let validity = arm.validity();
                let axis = |&variable: &usize| {
                    let lever = validity.travel(&Point::from_iter(
                        (0..state.len()).map(|at| f64::from(at == variable)),
                    ));
                    let (sides, lever) = (validity.space().limits()[variable], lever.max(1e-3));
                    if sides[0].is_finite() { line(sides, lever) } else { circle(lever) }
                };
                Chart::new(
                    [0, 1, 2].map(|at| arm.variables.get(at).map_or(line([0.0; 2], 0.0), axis)),
                )
            }
        }
    }

    /// A state in the chart's own numbers.
    pub fn point(&self, state: &[f64]) -> DVec4 {
        match self {
            Self::Body(checker) if checker.body.turn == Turn::Quaternion => {
                DVec4::from_slice(state)
            }
            Self::Body(_) => DVec3::from_slice(state).extend(0.0),
            Self::Arm(arm, _) => DVec4::from(
                [0, 1, 2, 3].map(|at| arm.variables.get(at).map_or(0.0, |&it| state[it])),
            ),
        }
    }

    /// The other way round.
    pub fn state(&self, point: DVec4) -> Point {
        match self {
            Self::Body(checker) => checker
                .scene
                .space
                .clamped(point.as_ref()[..checker.scene.space.state_length()].into()),
            Self::Arm(arm, state) => arm.validity().space().clamped(spread(arm, state, point)),
        }
    }

    pub fn is_free(&self, from: &[f64], to: &[f64]) -> bool {
        match self {
            Self::Body(checker) => checker.is_free(from, to),
            Self::Arm(arm, _) => {
                arm.validity().is_free(&self.state(self.point(from)), &self.state(self.point(to)))
            }
        }
    }

    pub fn occupancy(&self, chart: &Chart, block: &Block) -> Occupancy {
        match self {
            Self::Body(checker) => checker.occupancy(&patch(checker, chart, block)),
            Self::Arm(arm, state) => arm.occupancy(
                &self.state(chart.centre(block)),
                &spread(arm, &vec![0.0; state.len()], chart.radii(block)),
            ),
        }
    }

    /// The names of what blocks a box that is blocked.
    pub fn blockers(&self, chart: &Chart, block: &Block) -> Vec<&str> {
        match self {
            Self::Body(checker) => checker.blockers(&patch(checker, chart, block)),
            Self::Arm(arm, state) => Vec::from_iter(arm.blocker(
                &self.state(chart.centre(block)),
                &spread(arm, &vec![0.0; state.len()], chart.radii(block)),
            )),
        }
    }
}

/// Puts a chart's numbers in the places of their joints.
fn spread(arm: &InnerArm, others: &[f64], point: DVec4) -> Point {
    let mut numbers = Point::from_slice(others);
    arm.variables.iter().zip(point.to_array()).for_each(|(&at, value)| numbers[at] = value);
    numbers
}

/// Poses that include all of a box's.
fn patch(checker: &BodyChecker, chart: &Chart, block: &Block) -> Patch {
    let (centre, radii) = (chart.centre(block), chart.radii(block));
    match checker.body.turn {
        Turn::Never => Patch {
            centre: checker.body.pose(centre.as_ref()),
            shift: radii.truncate(),
            angle: 0.0,
        },
        Turn::Angle => Patch {
            centre: checker.body.pose(centre.as_ref()),
            shift: radii.truncate().with_z(0.0),
            angle: radii.z,
        },
        // A turn is twice the angle between its quaternions.
        Turn::Quaternion => {
            let centre = Pose { rotation: DQuat::from_vec4(centre), ..Pose::default() };
            Patch { centre, shift: DVec3::ZERO, angle: 2.0 * radii.length().asin() }
        }
    }
}

//! What each kind of state brings to sampling: its variables, its lines, and its kernels.
//!
//! The CPU's sampler and the GPU's launches know a space only through this.

use super::classify::{Classification, ClassifyPoints3, ClassifyPoints9};
use super::classify::{ClassifyPoses, ClassifyRotations, ClassifyWide};
use super::line::{self, GEODESIC_SPAN, Quadratic};
use super::pose::Poses;
use super::random::Random;
use super::rotation;
use super::walk::{DrawGeodesics, DrawLines, DrawPoseLines, Lines};
use crate::device::Kernel;

/// Starts whichever kernel it is given.
pub trait Launcher {
    /// What that gives.
    type Outcome;

    /// Starts it.
    fn launch<K: Kernel>(self, kernel: K) -> Self::Outcome;
}

/// What the variables of a constraint are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Features {
    /// The coordinates of a point.
    Point,
    /// The nine matrix entries of a quaternion.
    Rotation,
    /// A position of so many axes, and then the cosine and the sine (2) or the matrix entries (3).
    Pose(u32),
}

impl Features {
    /// The number of variables of a state of `length` numbers.
    #[inline(always)]
    pub fn variables(self, length: usize) -> usize {
        match self {
            Self::Point => length,
            Self::Rotation => 9,
            Self::Pose(axes) => Poses(axes).variable_count() as usize,
        }
    }

    /// How many of the first variables are coordinates, and so linear along a line.
    #[inline(always)]
    pub fn coordinates(self, length: usize) -> usize {
        match self {
            Self::Point => length,
            Self::Rotation => 0,
            Self::Pose(axes) => axes as usize,
        }
    }

    /// Writes a seed's uniform states from number `first` on: a column for each of their numbers.
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "plain indices over a whole column vectorise")]
    pub fn draw_states<const N: usize>(
        self,
        random: Random,
        first: u64,
        bounds: &[[f64; 2]],
        columns: &mut [[f64; N]],
    ) {
        match self {
            Self::Point => {
                for (axis, (column, &sides)) in (0..).zip(columns.iter_mut().zip(bounds)) {
                    for index in 0..N {
                        let number = first + index as u64;
                        column[index] = random.coordinate(number, bounds.len() as u32, axis, sides);
                    }
                }
            }
            Self::Rotation => {
                let columns = &mut columns[..4];
                for index in 0..N {
                    let quaternion = rotation::uniform(random, first + index as u64);
                    (0..4).for_each(|part| columns[part][index] = quaternion[part]);
                }
            }
            Self::Pose(axes) => {
                for index in 0..N {
                    let state = Poses(axes)
                        .uniform(random, first + index as u64, |axis| bounds[axis as usize]);
                    (0..bounds.len()).for_each(|at| columns[at][index] = state[at]);
                }
            }
        }
    }

    /// Turns the first columns, which hold states, into their variables.
    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "plain indices over a whole column vectorise")]
    pub fn expand<const N: usize>(self, columns: &mut [[f64; N]]) {
        match self {
            Self::Point => {}
            Self::Rotation => {
                let columns = &mut columns[..9];
                let [x, y, z, w] = [columns[0], columns[1], columns[2], columns[3]];
                for index in 0..N {
                    let matrix = rotation::matrix([x[index], y[index], z[index], w[index]]);
                    (0..9).for_each(|entry| columns[entry][index] = matrix[entry]);
                }
            }
            Self::Pose(axes) => {
                for index in 0..N {
                    let state = core::array::from_fn(|at| {
                        columns.get(at).map_or(0.0, |column| column[index])
                    });
                    let numbers = Poses(axes).prepared(state);
                    for (variable, column) in (0..).zip(&mut *columns) {
                        column[index] = Poses(axes).variable(numbers, variable);
                    }
                }
            }
        }
    }

    /// Draws a seed's line with this number: the numbers of its state, and the leading 1 and the
    /// variables along it. Returns its span.
    #[inline(always)]
    pub fn draw_line(
        self,
        random: Random,
        number: u64,
        bounds: &[[f64; 2]],
        state: &mut [Quadratic],
        features: &mut [Quadratic],
    ) -> [f64; 2] {
        match self {
            Self::Point => {
                let sides = |axis: u32| bounds[axis as usize];
                let keep = |axis: u32, coordinate| state[axis as usize] = coordinate;
                let span = line::through_box(random, number, bounds.len() as u32, sides, keep);
                features[0] = Quadratic::ONE;
                features[1..=state.len()].copy_from_slice(state);
                span
            }
            Self::Rotation => {
                let [anchor, direction] = rotation::geodesic(random, number);
                (0..4).for_each(|at| state[at] = Quadratic::line(anchor[at], direction[at]));
                for (feature, along) in (0..10).zip(features) {
                    *along = rotation::feature_along(feature, |part| state[part as usize]);
                }
                GEODESIC_SPAN
            }
            Self::Pose(axes) => {
                let keep = |at: u32, along| state[at as usize] = along;
                let span = Poses(axes).line(random, number, |axis| bounds[axis as usize], keep);
                for (feature, along) in (0..).zip(features) {
                    *along = Poses(axes).feature_along(feature, |at| state[at as usize]);
                }
                span
            }
        }
    }

    /// Writes the state at `t` along such a line.
    #[inline(always)]
    pub fn state_at(self, line: &[Quadratic], t: f64, state: &mut [f64]) {
        let factor = if self == Self::Rotation { rotation::normaliser(t) } else { 1.0 };
        for ((axis, number), along) in (0..).zip(state).zip(line) {
            *number = match self {
                Self::Pose(axes) => Poses(axes).number_at(axis, t, |at| line[at as usize]),
                _ => along.line_at(t) * factor,
            };
        }
    }

    /// The features in a table's row for the narrow kernel that classifies by `count` of them.
    /// `None` where only the wide kernel does.
    #[inline(always)]
    pub fn narrow_width(self, count: usize) -> Option<usize> {
        let widths: &[usize] = match self {
            Self::Point => &[ClassifyPoints3::FEATURES, ClassifyPoints9::FEATURES],
            Self::Rotation => &[ClassifyRotations::FEATURES],
            Self::Pose(_) => &[],
        };
        widths.iter().copied().find(|&width| count <= width)
    }

    /// Launches the kernel that classifies these states.
    pub fn classify<L: Launcher>(self, job: Classification, launcher: L) -> L::Outcome {
        match (self, self.narrow_width(job.samples.space.features as usize)) {
            (Self::Point, Some(3)) => launcher.launch(ClassifyPoints3 { job }),
            (Self::Point, Some(_)) => launcher.launch(ClassifyPoints9 { job }),
            (Self::Point, None) => launcher.launch(ClassifyWide { job }),
            (Self::Rotation, _) => launcher.launch(ClassifyRotations { job }),
            (Self::Pose(axes), _) => launcher.launch(ClassifyPoses { job, axes }),
        }
    }

    /// Launches the kernel that draws their lines.
    pub fn draw_lines<L: Launcher>(self, lines: Lines, launcher: L) -> L::Outcome {
        match self {
            Self::Point => launcher.launch(DrawLines { lines }),
            Self::Rotation => launcher.launch(DrawGeodesics { lines }),
            Self::Pose(axes) => launcher.launch(DrawPoseLines { lines, axes }),
        }
    }
}

//! Times a path within the limits of velocity, acceleration and jerk, with its corners rounded.
//!
//! | room | holds |
//! |---|---|
//! | here | where to stop, and the rows |
//! | `rounding` | how far each corner can be rounded, and the certificate |
//! | `run` | a motion from rest to rest, as a function of time |
//! | `speeds` | the speed at each corner |

mod rounding;
mod run;
mod speeds;

use std::f64::consts::TAU;

use cellgraph_base::{Error, Result, memory, monitor};
use cellgraph_scene::space::drive::Piece;
use cellgraph_scene::vector::dot;
use cellgraph_scene::{Limit, Point, Scene, Space, State, motion};

use crate::path::points;
use rounding::Rounding;

/// The numbers in all rows.
const MOST_NUMBERS: f64 = 3e8;
pub const RATES: [f64; 2] = [1e-3, 1e6];

/// Rows at even times, from rest to rest.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Trajectory {
    pub times: Vec<f64>,
    /// The states, their velocities and their accelerations, each row after row.
    pub rows: [Vec<f64>; 3],
}

impl Trajectory {
    /// Refuses a scene that does not say how fast its robot may move.
    pub fn ensure_limits(scene: &Scene) -> Result<()> {
        let lacks = |order: usize| {
            let limit = scene.limits.iter().find(|limit| limit.most[order].is_none())?;
            let whose = if scene.shapes.arm.is_some() {
                format!(" of {}", limit.name)
            } else {
                String::new()
            };
            Some(format!(
                "a trajectory needs a limit on the {}{whose}; add it to `limits`",
                Limit::ORDERS[order]
            ))
        };
        let cause = match scene.limits.is_empty() {
            true => Some(
                "a trajectory needs `limits`, as in limits = { velocity = 1, acceleration = 2 }"
                    .into(),
            ),
            false => lacks(0).or_else(|| lacks(1)),
        };
        cause.map_or(Ok(()), |cause| Err(Error::input(cause).in_file(&scene.file)))
    }

    /// Of a certified path. So many motions at each of its ends are followed as they are.
    pub fn new(scene: &Scene, path: &[State], legs: [usize; 2], rate: f64) -> Result<Self> {
        Self::ensure_limits(scene)?;
        if !(RATES[0]..=RATES[1]).contains(&rate) {
            return Err(Error::input(format!(
                "a rate is from {} to {} rows a second, not {rate}",
                RATES[0], RATES[1]
            )));
        }
        let (space, validity) = (&*scene.space, motion::validity(scene)?);
        if space
            .drive()
            .is_some_and(|drive| !path.windows(2).all(|it| drive.allows(&it[0], &it[1])))
        {
            return Err(Error::input("the path is not drivable, and so has no trajectory"));
        }
        let (path, mut trajectory) = (points(path), Self::default());
        let rest = Point::from_elem(0.0, space.freedom());
        trajectory.push(space, rate, [&path[0], &rest, &rest]);
        let ends = [0, legs[0], path.len() - 1 - legs[1], path.len() - 1];
        for (part, ends) in ends.windows(2).enumerate() {
            let rounding = Rounding {
                validity: &*validity,
                limits: &scene.limits,
                rate,
                may_stray: part == 1,
            };
            let mut states = path[ends[0]..=ends[1]].to_vec();
            states.dedup_by(|next, last| space.difference(last, next).iter().all(|it| *it == 0.0));
            for run in stretches(space, &states)
                .into_iter()
                .map(|it| rounding.runs(it))
                .collect::<Result<Vec<_>>>()?
                .into_iter()
                .flatten()
            {
                let count = (run.duration() * rate).round();
                let numbers = (count + trajectory.times.len() as f64) * (3 * path[0].len()) as f64;
                if numbers.is_nan() || numbers > MOST_NUMBERS {
                    return Err(Error::input(format!(
                        "a trajectory has at most {MOST_NUMBERS:e} numbers; lower the rate"
                    )));
                }
                trajectory
                    .rows
                    .iter_mut()
                    .try_for_each(|it| memory::reserve(it, count as usize * path[0].len()))?;
                for time in (1..count as u64)
                    .take_while(|row| row % 4096 > 0 || !monitor::is_stopped())
                    .map(|row| row as f64 / rate)
                {
                    let [velocity, acceleration, _] = run.derivatives(time);
                    trajectory.push(
                        space,
                        rate,
                        [&space.clamped(run.state(time)), &velocity, &acceleration],
                    );
                }
                trajectory.push(space, rate, [run.end(), &rest, &rest]);
            }
        }
        monitor::check().map(|()| trajectory)
    }

    /// Angles go on past a half turn, and quaternions keep their sign, as a controller needs them.
    fn push(&mut self, space: &dyn Space, rate: f64, [state, velocity, acceleration]: [&[f64]; 3]) {
        let mut state = Point::from_slice(state);
        if let Some(last) = self.rows[0].rchunks(state.len()).next().filter(|_| !space.is_flat()) {
            if let Some((at, twin)) = space.quaternion_at().zip(space.twin(&state)) {
                state = if dot(&state[at..], &last[at..]) < 0.0 { twin } else { state };
            } else {
                let wraps = |axis: &usize| {
                    space
                        .limits()
                        .get(*axis)
                        .is_none_or(|it| !it[0].is_finite() && space.body().axes == 0)
                };
                for axis in (0..state.len()).filter(wraps) {
                    state[axis] += TAU * ((last[axis] - state[axis]) / TAU).round();
                }
            }
        }
        self.times.push(self.times.len() as f64 / rate);
        self.rows
            .iter_mut()
            .zip([&state, velocity, acceleration])
            .for_each(|(all, row)| all.extend(row));
    }

    pub fn duration(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    /// The time, the state, the velocity and the acceleration of each row.
    pub fn moments(&self) -> impl ExactSizeIterator<Item = (f64, [&[f64]; 3])> + Clone {
        let width = |rows: &[f64]| rows.len() / self.times.len();
        let row =
            move |at: usize| self.rows.each_ref().map(|it| &it[at * width(it)..][..width(it)]);
        self.times.iter().enumerate().map(move |(at, time)| (*time, row(at)))
    }
}

/// The parts of a path that may be run without a stop. Wheels cannot change their curvature at once,
/// and any rounding would make them slip or turn too tightly.
fn stretches<'a>(space: &dyn Space, path: &'a [Point]) -> Vec<&'a [Point]> {
    let is_stop = |at: &usize| {
        let [a, b] = [*at - 1, *at].map(|it| Piece::between(&path[it], &path[it + 1]));
        let [a, b] =
            [a, b].map(|it| glam::DVec2::new(it.length / space.unit(), it.turn).normalize());
        a.distance(b) > 1e-9
    };
    let inner = (1..path.len() - 1).filter(|at| space.drive().is_some() && is_stop(at));
    let stops = Vec::from_iter([0].into_iter().chain(inner).chain([path.len() - 1]));
    stops.windows(2).filter(|it| it[0] < it[1]).map(|it| &path[it[0]..=it[1]]).collect()
}

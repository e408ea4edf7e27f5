//! How far each corner can be rounded.
//!
//! Over a time `h`, a curve stays within `a h² / 8` of its chord, where `a` is its acceleration. So a
//! chord that stays free with that much added certifies the curve. As much again is added for the time
//! between two rows, which certifies the straight motions between the rows too.

use cellgraph_base::{Result, monitor};
use cellgraph_scene::{Limit, Point, Validity};

use super::run::Run;

/// A corner that is still blocked after so many changes is a stop, and so is any after so many rounds.
const MOST_CHANGES: u32 = 9;
const MOST_ROUNDS: u32 = 24;
/// A blocked corner is first moved outwards, by this many times what its rounding cuts off.
const OUTWARDS: f64 = 1.15;
const MOST_HALVINGS: u32 = 7;
/// A chord turns by at most this. The bound on its sag then holds for rotations, with this factor.
const WIDEST_TURN: f64 = 0.8;
const CURVATURE: f64 = 1.5;

pub struct Rounding<'a> {
    pub validity: &'a dyn Validity,
    pub limits: &'a [Limit],
    pub rate: f64,
    /// Whether corners may be moved.
    pub may_stray: bool,
}

#[derive(Clone)]
struct Corner<'p> {
    state: &'p Point,
    /// The velocity that moves it outwards.
    shift: Option<Point>,
    /// The highest squared speed.
    most: f64,
    changes: u32,
}

impl<'a> Rounding<'a> {
    /// Certified motions along a certified path, each from rest to rest.
    pub fn runs(&self, path: &[Point]) -> Result<Vec<Run<'a>>> {
        let space = self.validity.space();
        let mut corners = Vec::from_iter(path.iter().map(|state| Corner {
            state,
            shift: None,
            most: 1.0,
            changes: 0,
        }));
        let (mut runs, mut waiting) = (Vec::new(), vec![(0, path.len() - 1, 0)]);
        while let Some((first, last, round)) = waiting.pop() {
            monitor::check()?;
            let own = &mut corners[first..=last];
            let placed = |it: &Corner| {
                it.shift.as_ref().map_or(it.state.clone(), |shift| {
                    space.clamped(space.integrate(it.state, shift, 1.0))
                })
            };
            let (states, most): (Vec<_>, Vec<_>) =
                own.iter().map(|it| (placed(it), it.most)).unzip();
            let run = Run::new(space, self.limits, &states, &most, self.rate);
            if space.drive().is_some() || !self.mend(&run, own, round) {
                runs.push(run);
                continue;
            }
            let stops = Vec::from_iter(
                (first..=last).filter(|&at| at == first || at == last || corners[at].most == 0.0),
            );
            waiting.extend(stops.windows(2).rev().map(|it| (it[0], it[1], round + 1)));
        }
        Ok(runs)
    }

    /// Changes the corners at which a run is not proved free, and says whether there were any.
    fn mend(&self, run: &Run, corners: &mut [Corner], round: u32) -> bool {
        let (space, last, tick) = (self.validity.space(), corners.len() - 1, self.rate.recip());
        let window = |at: usize| match at {
            0 => [0.0; 2],
            _ if at == last => [run.duration(); 2],
            _ => [
                (run.rounding(at)[0] - tick).max(0.0),
                (run.rounding(at)[1] + tick).min(run.duration()),
            ],
        };
        let rest = Point::from_elem(0.0, space.freedom());
        // A line between corners that were not moved is a part of the path.
        let is_line_blocked = Vec::from_iter((0..last).map(|at| {
            let times = [window(at)[1], window(at + 1)[0]];
            (corners[at].shift.is_some() || corners[at + 1].shift.is_some())
                && times[0] < times[1]
                && !self.is_free(run, times, &rest, 0)
        }));
        let mut has_changed = false;
        for (at, corner) in corners.iter_mut().enumerate().take(last).skip(1) {
            let has_strayed =
                corner.shift.is_some() && (is_line_blocked[at - 1] || is_line_blocked[at]);
            if !has_strayed
                && self.is_free(run, window(at), &self.accelerations(run, window(at)), 0)
            {
                continue;
            }
            (corner.changes, has_changed) = (corner.changes + 1, true);
            match &mut corner.shift {
                _ if corner.changes >= MOST_CHANGES || round >= MOST_ROUNDS => {
                    (corner.most, corner.shift) = (0.0, None)
                }
                None if self.may_stray => {
                    let [from, to] = run.rounding(at);
                    let cut = space.difference(corner.state, &run.state(from.midpoint(to)));
                    (corner.most, corner.shift) =
                        (run.squares[at], Some(cut.iter().map(|it| -OUTWARDS * it).collect()));
                }
                shift => {
                    corner.most = run.squares[at] * 0.5;
                    let kept = if has_strayed { 0.4 } else { 0.6 };
                    shift.iter_mut().flatten().for_each(|part| *part *= kept);
                }
            }
        }
        has_changed
    }

    /// A bound on each number of the acceleration between two times.
    fn accelerations(&self, run: &Run, times: [f64; 2]) -> Point {
        let mut most = Point::from_elem(0.0, self.validity.space().freedom());
        // It is linear within each phase, and jumps only where it is steady.
        for time in run.knots(times).into_iter().chain(run.middles(times, 1)) {
            most.iter_mut()
                .zip(&run.derivatives(time)[1])
                .for_each(|(most, it)| *most = it.abs().max(*most));
        }
        if let Some((at, limit)) = self.validity.space().quaternion_at().zip(self.limits.last()) {
            let turns = most[at..].iter().any(|it| *it > 0.0);
            most[at..].fill(if turns {
                CURVATURE * limit.most[1].unwrap_or(f64::INFINITY)
            } else {
                0.0
            });
        }
        most
    }

    fn is_free(
        &self,
        run: &Run,
        [first, last]: [f64; 2],
        accelerations: &[f64],
        halvings: u32,
    ) -> bool {
        let (middle, time, tick) = (first.midpoint(last), last - first, self.rate.recip());
        let is_free_for = |time: f64, [from, to]: [f64; 2]| {
            let spread = Point::from_iter(
                accelerations.iter().map(|it| it * (time * time + tick * tick) / 8.0),
            );
            self.validity.stays_free(&run.state(from), &run.state(to), &spread)
        };
        let space = self.validity.space();
        let speeds = [first, middle, last].map(|it| space.angle(&run.derivatives(it)[0]));
        let turn = (speeds.into_iter().fold(0.0, f64::max)
            + space.angle(accelerations) * time / 4.0)
            * time;
        let is_line = accelerations.iter().all(|it| *it == 0.0);
        // A line turns by less than a half turn, so each of its halves is the motion between its ends.
        let is_short = if is_line { halvings > 0 || turn == 0.0 } else { turn <= WIDEST_TURN };
        if is_short && is_free_for(time, [first, last]) {
            return true;
        }
        let may_halve = !is_short
            || !is_line
                && time > tick / 2.0
                && halvings < MOST_HALVINGS
                && is_free_for(0.0, [middle; 2]);
        may_halve
            && halvings < 4 * MOST_HALVINGS
            && [[first, middle], [middle, last]]
                .into_iter()
                .all(|it| self.is_free(run, it, accelerations, halvings + 1))
    }
}

//! A motion from rest to rest, as a function of time.
//!
//! The progress along each line is a sum of ramps of speed, and at a corner one line's ends while the
//! next's begins. For a limit on the jerk, all of it is averaged over a sliding window, which raises
//! no velocity and no acceleration.

use cellgraph_scene::vector::norm;
use cellgraph_scene::{Limit, Point, Space};
use glam::{DQuat, DVec2, DVec3};
use smallvec::SmallVec;

use super::speeds::{self, Corner, Line};

/// No corner is quicker, as a share of the time to full speed. That keeps the numbers in range.
const LEAST_BEND: f64 = 1e-4;
/// On an arc, this share of the acceleration is for turning, and as much for changing speed.
const TURNING: f64 = 0.7;
/// Where turns compose, the limits are met at so many times in each phase, with so much to spare.
const SAMPLES: u32 = 24;
const SPARE: f64 = 1.01;

/// A steady change of speed.
#[derive(Clone, Copy)]
struct Ramp {
    start: f64,
    time: f64,
    change: f64,
}

struct Leg {
    from: Point,
    /// At full speed.
    velocity: Point,
    ramps: [Ramp; 4],
}

pub struct Run<'a> {
    space: &'a dyn Space,
    legs: Vec<Leg>,
    end: Point,
    /// The squared speed at each corner, as a share of the full one.
    pub squares: Vec<f64>,
    window: f64,
    /// True seconds for each of the ramps'.
    slowness: f64,
}

impl Ramp {
    /// What it has added to the progress and to its three derivatives, averaged over a window.
    fn at(&self, time: f64, window: f64) -> [f64; 4] {
        let (time, short, long) = (time - self.start, self.time.min(window), self.time.max(window));
        let (left, late) = (short + long - time, time - short.midpoint(long));
        let (jerk, middle) = ((short * long).recip(), time - short / 2.0);
        match () {
            () if time <= 0.0 => [0.0; 4],
            () if left <= 0.0 => [late, 1.0, 0.0, 0.0],
            () if time < short => {
                [time.powi(3) / 6.0, time * time / 2.0, time, 1.0].map(|it| it * jerk)
            }
            () if left >= short => {
                [middle * middle / 2.0 + short * short / 24.0, middle, 1.0, 0.0].map(|it| it / long)
            }
            () => [
                late + jerk * left.powi(3) / 6.0,
                1.0 - jerk * left * left / 2.0,
                jerk * left,
                -jerk,
            ],
        }
        .map(|it| it * self.change)
    }
}

impl Leg {
    fn end(&self) -> f64 {
        self.ramps[3].start + self.ramps[3].time
    }
}

fn share(limits: &[Limit], order: usize, derivative: &[f64]) -> f64 {
    limits.iter().map(|limit| limit.share(order, derivative)).fold(0.0, f64::max)
}

impl<'a> Run<'a> {
    /// Through some states, each with the highest squared speed there. It takes a whole number of ticks.
    pub fn new(
        space: &'a dyn Space,
        limits: &[Limit],
        states: &[Point],
        most: &[f64],
        rate: f64,
    ) -> Self {
        let (mut lines, mut velocities) = (Vec::<Line>::new(), Vec::<Point>::new());
        for pair in states.windows(2) {
            let step = space.difference(&pair[0], &pair[1]);
            let (mut length, mut effort) = (share(limits, 0, &step), share(limits, 1, &step));
            if space.drive().is_some() && step[2] != 0.0 && norm(&step[..2]) > 0.0 {
                let inwards = limits[0].share(1, &step) * step[2].abs();
                (length, effort) = (
                    length.max((inwards / TURNING).sqrt()),
                    effort.max(limits[0].share(1, &step) / TURNING),
                );
            }
            // On wheels all motions of a run are parts of one arc.
            match lines.last_mut().filter(|_| space.drive().is_some()) {
                Some(line) => line.length += norm(&step) / norm(&velocities[0]),
                None => {
                    lines.push(Line { length, inertia: effort / length });
                    velocities.push(step.iter().map(|part| part / length).collect());
                }
            }
        }
        let mut corners = vec![Corner { bend: 0.0, most: 0.0 }; lines.len() + 1];
        for at in 1..lines.len() {
            let change = Point::from_iter(
                velocities[at].iter().zip(&velocities[at - 1]).map(|(a, b)| a - b),
            );
            corners[at] = Corner {
                bend: share(limits, 1, &change).max(LEAST_BEND * lines[at].inertia),
                most: most[at],
            };
        }
        let (squares, mut start, mut legs) = (speeds::squares(&lines, &corners), 0.0, Vec::new());
        for (at, (Line { length, inertia }, velocity)) in
            lines.into_iter().zip(velocities).enumerate()
        {
            let [(first, entry), (last, exit)] =
                [at, at + 1].map(|it| (squares[it].sqrt(), corners[it].bend));
            let straight =
                (length - (entry * squares[at]).midpoint(exit * squares[at + 1])).max(0.0);
            let mean = squares[at].midpoint(squares[at + 1]);
            let peak = (straight / inertia + mean).min(1.0).sqrt().max(first).max(last);
            let cruise = (straight - inertia * (peak * peak - mean)).max(0.0) / peak;
            let phases = [
                (0.0, entry * first, first),
                (0.0, inertia * (peak - first), peak - first),
                (cruise, inertia * (peak - last), last - peak),
                (0.0, exit * last, -last),
            ];
            let ramps = phases.map(|(wait, time, change)| {
                let ramp = Ramp { start: start + wait, time, change };
                start = ramp.start + time;
                ramp
            });
            start = ramps[3].start;
            legs.push(Leg { from: states[at].clone(), velocity, ramps });
        }
        let mut run = Self {
            space,
            legs,
            end: states[states.len() - 1].clone(),
            squares,
            window: 0.0,
            slowness: 1.0,
        };
        run.fit(limits);
        run.slowness *= (run.duration() * rate).ceil().max(1.0) / (run.duration() * rate);
        run
    }

    /// Chooses the window, and slows the run down as far as the limits then need.
    fn fit(&mut self, limits: &[Limit]) {
        // In this long a window, the acceleration can go from its limit to the opposite one.
        let safe = limits
            .iter()
            .filter_map(|it| Some(2.0 * it.most[1]? / it.most[2]?))
            .fold(0.0, f64::max);
        let (mut best, windows) = (
            None::<[f64; 3]>,
            std::iter::successors(Some(safe), |it| (safe > 0.0).then(|| it / 2.0)),
        );
        for window in windows.take(40) {
            (self.window, self.slowness) = (window, 1.0);
            self.slowness = self.excess(limits).max(1.0) * (1.0 + 1e-9);
            if best.is_some_and(|[.., duration]| duration <= self.duration()) {
                break;
            }
            best = Some([window, self.slowness, self.duration()]);
        }
        [self.window, self.slowness, _] = best.expect("there is a window");
    }

    /// How many times too fast it is.
    fn excess(&self, limits: &[Limit]) -> f64 {
        let turns = |leg: &&Leg| self.space.angle(&leg.velocity) > 0.0;
        let is_curved = match self.space.quaternion_at() {
            Some(_) => self.legs.iter().filter(turns).count() > 1,
            None => {
                self.space.drive().is_some()
                    && turns(&&self.legs[0])
                    && norm(&self.legs[0].velocity[..2]) > 0.0
            }
        };
        // Otherwise only the jerk can be too much, and that is steady in each phase.
        let (count, spare) = if is_curved { (SAMPLES, SPARE) } else { (1, 1.0) };
        let times = self.middles([0.0, self.duration()], count).into_iter();
        let each = times.flat_map(|time| self.derivatives(time).into_iter().enumerate());
        spare
            * each
                .map(|(order, it)| share(limits, order, &it).powf(1.0 / (order + 1) as f64))
                .fold(0.0, f64::max)
    }

    /// The times between two at which the jerk changes, and those two.
    pub fn knots(&self, [first, last]: [f64; 2]) -> Vec<f64> {
        let ramps = self
            .active(first / self.slowness, last / self.slowness)
            .iter()
            .flat_map(|leg| &leg.ramps);
        let own = ramps
            .flat_map(|it| [it.start, it.start + it.time])
            .flat_map(|it| [it, it + self.window]);
        let mut knots = Vec::from_iter(
            own.map(|it| it * self.slowness)
                .filter(|it| (first..last).contains(it))
                .chain([first, last]),
        );
        knots.sort_by(f64::total_cmp);
        knots.dedup_by(|next, last| *next - *last < 1e-12 * self.duration());
        knots
    }

    /// So many times within each phase.
    pub fn middles(&self, times: [f64; 2], count: u32) -> Vec<f64> {
        let shares = (0..count).map(|at| {
            if count == 1 { 0.5 } else { (f64::from(at) + 0.01) / (f64::from(count) - 0.98) }
        });
        self.knots(times)
            .windows(2)
            .flat_map(|it| shares.clone().map(|share| it[0] + share * (it[1] - it[0])))
            .collect()
    }

    pub fn duration(&self) -> f64 {
        (self.legs[self.legs.len() - 1].end() + self.window) * self.slowness
    }

    pub fn end(&self) -> &[f64] {
        &self.end
    }

    /// When it leaves the line before a corner, and when it is on the next.
    pub fn rounding(&self, corner: usize) -> [f64; 2] {
        let Ramp { start, time, .. } = self.legs[corner].ramps[0];
        [start, start + time + self.window].map(|it| it * self.slowness)
    }

    /// The legs that move between two of the ramps' times; at least one.
    fn active(&self, first: f64, last: f64) -> &[Leg] {
        let from = self
            .legs
            .partition_point(|leg| leg.end() + self.window < first)
            .min(self.legs.len() - 1);
        &self.legs[from..self.legs.partition_point(|leg| leg.ramps[0].start <= last).max(from + 1)]
    }

    fn progress(&self, time: f64) -> SmallVec<[(&Leg, [f64; 4]); 4]> {
        let time = time / self.slowness;
        let sum = |leg: &Leg| {
            let parts = leg.ramps.map(|ramp| ramp.at(time, self.window));
            [0, 1, 2, 3].map(|order| {
                parts.iter().map(|it| it[order]).sum::<f64>() / self.slowness.powi(order as i32)
            })
        };
        self.active(time, time).iter().map(|leg| (leg, sum(leg))).collect()
    }

    pub fn state(&self, time: f64) -> Point {
        let legs = self.progress(time);
        legs.iter().fold(legs[0].0.from.clone(), |state, (leg, [way, ..])| {
            self.space.integrate(&state, &leg.velocity, *way)
        })
    }

    /// The velocity, the acceleration and the jerk, in the world's axes.
    pub fn derivatives(&self, time: f64) -> [Point; 3] {
        let mut sums = [(); 3].map(|()| Point::from_elem(0.0, self.space.freedom()));
        for (leg, [way, rates @ ..]) in self.progress(time) {
            if let Some(at) = self.space.quaternion_at() {
                // The turns so far are carried along by this one.
                let axis = DVec3::from_slice(&leg.velocity[at..]);
                let [v, a, j] = sums
                    .each_ref()
                    .map(|it| DQuat::from_scaled_axis(axis * way) * DVec3::from_slice(&it[at..]));
                let spin = axis * rates[0];
                let carried = [
                    v,
                    a + spin.cross(v),
                    j + spin.cross(2.0 * a + spin.cross(v)) + rates[1] * axis.cross(v),
                ];
                sums.iter_mut()
                    .zip(carried)
                    .for_each(|(sum, part)| part.write_to_slice(&mut sum[at..]));
            }
            for (sum, rate) in sums.iter_mut().zip(rates) {
                sum.iter_mut().zip(&leg.velocity).for_each(|(sum, part)| *sum += rate * part);
            }
            if self.space.drive().is_some() {
                let ([v, a, j], turn) = (rates, leg.velocity[2]);
                let ahead = DVec2::from_angle(turn * way).rotate(DVec2::from_slice(&leg.velocity));
                let own = [
                    (v, 0.0),
                    (a, v * v * turn),
                    (j - v.powi(3) * turn * turn, 3.0 * v * a * turn),
                ];
                sums.iter_mut()
                    .zip(own)
                    .for_each(|(sum, part)| ahead.rotate(part.into()).write_to_slice(sum));
            }
        }
        sums
    }
}

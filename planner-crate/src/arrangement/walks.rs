//! Grows the roadmap by walking lines and geodesics.
//!
//! The check gives the exact spans where a line is blocked, and the surfaces that end them. So a
//! walk can slide along the wall that it meets, and a line can find a gap however narrow.

use cellgraph_kernels::sampling::random::Random;
use cellgraph_scene::motion::Checker;
use cellgraph_scene::space::{Draws, room};
use cellgraph_scene::vector::{dot, norm};
use cellgraph_scene::{Point, Space};

use super::roadmap::{GOAL, Roadmap, START};

/// Far along the seed's sequence, past every number that the samplers draw.
const FIRST_DRAW: u64 = 1 << 62;
/// How often one walk may turn along a wall.
const SLIDES: usize = 3;
/// A free span below this share of its line counts as a gap.
const GAP_SHARE: f64 = 0.04;
/// The same, on a line that runs inside a wall.
const HOLE_SHARE: f64 = 0.25;
/// The most gaps of one line that become waypoints.
const GAPS_PER_LINE: usize = 2;
/// Of so many steps, one looks for gaps and one shoots from a waypoint. The rest grow the two ends.
const CYCLE: u64 = 4;
/// Open scenes are solved before so many steps, by growing the two ends alone.
const PLAIN_STEPS: u64 = 16;

pub struct Walker<'a> {
    checker: Checker<'a>,
    space: &'a dyn Space,
    draws: Draws,
    /// How many steps it has taken.
    pub steps: u64,
}

impl<'a> Walker<'a> {
    pub fn new(checker: Checker<'a>, seed: u64) -> Self {
        Self {
            checker,
            space: &*checker.scene.space,
            draws: Draws(Random::new(seed).skip(FIRST_DRAW)),
            steps: 0,
        }
    }

    pub fn step(&mut self, roadmap: &mut Roadmap) {
        self.steps += 1;
        match self.steps % CYCLE {
            2 if self.steps > PLAIN_STEPS => self.enter_gaps(roadmap),
            3 if self.steps > PLAIN_STEPS => {
                let from = self.any_waypoint(roadmap);
                let heading = self.heading(&roadmap.waypoints[from]);
                self.shoot(roadmap, from, &heading);
            }
            turn => self.grow_end(roadmap, if turn % 2 == 0 { START } else { GOAL }),
        }
    }

    /// Walks from one end's piece towards a random state, then from the other's towards where
    /// that walk stopped.
    fn grow_end(&mut self, roadmap: &mut Roadmap, end: usize) {
        // Some targets are near, since the bounds may be far wider than what is in the way.
        let ends = [START, GOAL].map(|end| &roadmap.waypoints[end]);
        let reach = if self.draws.unit() < 0.5 { f64::INFINITY } else { self.scale(-8.0, 0.0) };
        let target = self.state_near(ends[end], reach * self.space.distance(ends[0], ends[1]));
        let reached = self.walk(roadmap, roadmap.nearest_of(end, &target), &target);
        if !roadmap.is_solved() {
            let other = roadmap.nearest_of(START + GOAL - end, &roadmap.waypoints[reached]);
            self.connect(roadmap, other, reached);
        }
    }

    /// Tries to join two waypoints, directly or along the walls between them.
    pub fn connect(&mut self, roadmap: &mut Roadmap, from: usize, to: usize) {
        if !roadmap.join(from, to) {
            let target = roadmap.waypoints[to].clone();
            let reached = self.walk(roadmap, from, &target);
            roadmap.join(reached, to);
        }
    }

    /// Moves towards a target, sliding along the walls on the way. Returns the last waypoint.
    fn walk(&mut self, roadmap: &mut Roadmap, mut at: usize, target: &[f64]) -> usize {
        let mut walls: Vec<Point> = Vec::new();
        for _ in 0..=SLIDES {
            let from = roadmap.waypoints[at].clone();
            let wanted = self.space.step(&from, target);
            let step = self.within_bounds(&from, along(&wanted, &walls));
            if self.space.size(&step) <= 0.05 * self.space.size(&wanted) {
                break;
            }
            let contact = self.checker.first_contact(&from, &step);
            let share = contact.map_or(1.0, |contact| contact.at * (1.0 - self.scale(1.5, 11.0)));
            if share > 1e-9 {
                let Some(next) = roadmap.extend(at, self.advance(&from, &step, share)) else {
                    break;
                };
                roadmap.join_neighbours(next);
                at = next;
            }
            let Some((t, Some(surface))) = contact.map(|contact| (contact.at, contact.surface))
            else {
                break;
            };
            // One direction must stay free, so the oldest wall gives way.
            if walls.len() + 1 >= self.space.freedom() && !walls.is_empty() {
                walls.remove(0);
            }
            walls.push(self.checker.normal(surface, &self.space.advance(&from, &step, t)));
        }
        at
    }

    fn shoot(&mut self, roadmap: &mut Roadmap, from: usize, heading: &[f64]) {
        let target = self.far_end(&roadmap.waypoints[from], heading);
        self.walk(roadmap, from, &target);
    }

    /// Puts waypoints in the narrow free spans of a line, and walks from them along the walls.
    fn enter_gaps(&mut self, roadmap: &mut Roadmap) {
        let through = match self.draws.unit() < 0.5 {
            true => self.state(),
            false => roadmap.waypoints[self.any_waypoint(roadmap)].clone(),
        };
        let heading = self.heading(&through);
        let mut line = self.line(&through, &heading);
        let mut spans = self.checker.blocked_spans(&line.0, &line.1);
        // A hole in a thin wall is seldom met by chance, but a line inside the wall runs into it.
        let mut wall_normal = None;
        if !spans.is_empty() && self.draws.unit() < 0.5 {
            let wall = spans[self.draws.below(spans.len())];
            let (face, back) =
                if self.draws.unit() < 0.5 { (wall.from, wall.to) } else { (wall.to, wall.from) };
            if let Some(surface) = face.surface {
                let t = face.at + (back.at - face.at) * self.scale(1.0, 8.0);
                let inside = self.advance(&line.0, &line.1, t);
                let normal = wall_normal.insert([self.checker.normal(surface, &inside)]);
                // In many dimensions a random line misses the hole, so some aim at a surface.
                let heading = if self.space.freedom() > 2 && self.draws.unit() < 0.5 {
                    let aim = self.draws.below(self.checker.compiled.constraints.len());
                    self.checker.normal(aim as u32, &inside)
                } else {
                    self.heading(&inside)
                };
                let heading = along(&heading, normal);
                line = self.line(&inside, &heading);
                spans = self.checker.blocked_spans(&line.0, &line.1);
            }
        }
        let starts = spans.iter().map(|span| (span.to.at, span.to.surface));
        let ends = spans.iter().map(|span| (span.from.at, span.from.surface));
        let gaps = [(0.0, None)].into_iter().chain(starts).zip(ends.chain([(1.0, None)]));
        let widest = if wall_normal.is_some() { HOLE_SHARE } else { GAP_SHARE };
        let mut gaps: Vec<_> =
            gaps.filter(|(from, to)| from.0 < to.0 && to.0 - from.0 < widest).collect();
        for _ in 0..GAPS_PER_LINE.min(gaps.len()) {
            let (from, to) = gaps.swap_remove(self.draws.below(gaps.len()));
            let middle = self.advance(&line.0, &line.1, from.0.midpoint(to.0));
            let Some(surface) =
                from.1.or(to.1).filter(|_| self.checker.is_clear_between(&middle, &middle, 0.0))
            else {
                continue;
            };
            let heading = along(&self.heading(&middle), &[self.checker.normal(surface, &middle)]);
            let waypoint = roadmap.add(middle);
            roadmap.join_neighbours(waypoint);
            for heading in [&heading].into_iter().chain(wall_normal.iter().flatten()) {
                self.shoot(roadmap, waypoint, heading);
                self.shoot(roadmap, waypoint, &reversed(heading));
            }
        }
    }

    /// A uniform state.
    fn state(&mut self) -> Point {
        self.space.sample(&mut self.draws, None)
    }

    /// A uniform state of a part of the space that holds all within a radius of a centre.
    fn state_near(&mut self, centre: &[f64], radius: f64) -> Point {
        self.space.sample(&mut self.draws, Some((centre, radius)))
    }

    /// A random direction in which a state can move.
    fn heading(&mut self, state: &[f64]) -> Point {
        let heading: Point = state.iter().map(|_| self.draws.unit() - self.draws.unit()).collect();
        self.space.tangent(state, heading)
    }

    /// A line through a state, as its first state and the step to its last.
    fn line(&self, through: &[f64], heading: &[f64]) -> (Point, Point) {
        let first = self.far_end(through, &reversed(heading));
        let step = self.space.step(&first, &self.far_end(through, heading));
        (first, step)
    }

    /// The end of the longest motion along a ray.
    fn far_end(&self, from: &[f64], heading: &[f64]) -> Point {
        let share = self.space.reach(from, heading);
        if share.is_finite() { self.advance(from, heading, share) } else { from.into() }
    }

    fn within_bounds(&self, from: &[f64], step: Point) -> Point {
        let share = room(self.space.limits(), from, &step).min(1.0);
        step.iter().map(|part| part * share).collect()
    }

    /// As [`Space::advance`], but rounding cannot take it out of bounds.
    fn advance(&self, from: &[f64], step: &[f64], share: f64) -> Point {
        self.space.clamped(self.space.advance(from, step, share))
    }

    fn any_waypoint(&mut self, roadmap: &Roadmap) -> usize {
        self.draws.below(roadmap.waypoints.len())
    }

    /// 2^-n, with n uniform between two numbers: nothing tells how wide a passage is.
    fn scale(&mut self, least: f64, most: f64) -> f64 {
        (-self.draws.between([least, most])).exp2()
    }
}

fn reversed(direction: &[f64]) -> Point {
    direction.iter().map(|part| -part).collect()
}

/// The part of a direction that is perpendicular to all the normals.
fn along(direction: &[f64], normals: &[Point]) -> Point {
    let without = |vector: Point, unit: &Point| -> Point {
        let share = dot(&vector, unit);
        vector.iter().zip(unit).map(|(part, unit)| part - share * unit).collect()
    };
    let mut basis: Vec<Point> = Vec::new();
    for normal in normals {
        let rest = basis.iter().fold(normal.clone(), without);
        let length = norm(&rest);
        if length > 1e-6 * norm(normal) {
            basis.push(rest.iter().map(|part| part / length).collect());
        }
    }
    basis.iter().fold(direction.into(), without)
}

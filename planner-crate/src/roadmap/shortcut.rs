//! Pulls a free path tight. Every change is checked, so the path is free after each.

use cellgraph_base::monitor::is_stopped;
use cellgraph_scene::motion::Surfaces;
use cellgraph_scene::{Point, Space};

use super::explore::along;
use crate::path::drop_corners;

/// New motions keep about this share of the path's length from flat obstacles, so that a path stays
/// free for a program that rounds it, or checks it with a tolerance.
pub const CLEARANCE: f64 = 1e-6;
const MOST_PASSES: usize = 24;
/// A pass that gains less than this share of the length is the last.
const LEAST_GAIN: f64 = 2e-3;
/// A corner that is longer than its chord by less than this share of the path is not cut.
const LEAST_CORNER: f64 = 1e-3;
/// How often a move is halved.
const HALVINGS: usize = 5;

pub fn shorten(validity: &dyn Surfaces, mut path: Vec<Point>) -> Vec<Point> {
    let space = validity.space();
    let mut length = space.length(&path);
    let mut shortcutter = Shortcutter { validity, space, clearance: CLEARANCE * length };
    drop_corners(&mut path, |from, to| shortcutter.is_clear(&[from, to]));
    for _ in 0..MOST_PASSES {
        shortcutter.clearance = CLEARANCE * length;
        for corner in 1..path.len() - 1 {
            path[corner] = shortcutter.pull([corner - 1, corner, corner + 1].map(|at| &path[at]));
        }
        path = shortcutter.cut_corners(&path, LEAST_CORNER * length);
        drop_corners(&mut path, |from, to| shortcutter.is_clear(&[from, to]));
        let before = std::mem::replace(&mut length, space.length(&path));
        if before - length <= LEAST_GAIN * length {
            break;
        }
    }
    path
}

struct Shortcutter<'a> {
    validity: &'a dyn Surfaces,
    space: &'a dyn Space,
    clearance: f64,
}

impl Shortcutter<'_> {
    fn is_clear(&self, states: &[&Point]) -> bool {
        let is_clear = |pair: &[&Point]| self.validity.is_clear(pair[0], pair[1], self.clearance);
        !is_stopped() && states.windows(2).all(is_clear)
    }

    /// Moves a corner along each of its two motions, and then along the wall that holds it.
    fn pull(&self, [before, corner, after]: [&Point; 3]) -> Point {
        let mut corner = corner.clone();
        for (towards, other) in [(before, after), (after, before)] {
            let moved = |share| self.space.between(&corner, towards, share);
            let share = largest_share(|share| self.is_clear(&[other, &moved(share)]));
            corner = Some(moved(share))
                .filter(|new| share > 0.0 && self.is_clear(&[new, towards]))
                .unwrap_or(corner);
        }
        // In the plane a wall leaves no direction that those moves have not tried.
        if corner.len() <= 2 {
            return corner;
        }
        let corner = self.straighten([before, &corner, after]);
        self.slide([before, &corner, after]).unwrap_or(corner)
    }

    /// The point of the chord that divides it as the corner divides the way round.
    fn below(&self, [before, corner, after]: [&Point; 3]) -> Point {
        let [first, second] = [before, after].map(|end| self.space.distance(end, corner));
        self.space.between(before, after, first / (first + second))
    }

    /// Moves a corner to its chord along each axis that no obstacle holds.
    fn straighten(&self, states @ [before, corner, after]: [&Point; 3]) -> Point {
        let (chord, mut corner) = (self.below(states), corner.clone());
        for axis in (0..corner.len()).filter(|_| self.space.is_flat()) {
            let mut new = corner.clone();
            new[axis] = chord[axis];
            if self.is_better(&new, [before, &corner, after]) {
                corner = new;
            }
        }
        corner
    }

    fn is_better(&self, new: &Point, old @ [before, _, after]: [&Point; 3]) -> bool {
        let states = [before, new, after];
        self.space.length(&states) < self.space.length(&old) && self.is_clear(&states)
    }

    fn slide(&self, states @ [before, corner, after]: [&Point; 3]) -> Option<Point> {
        let inward = self.space.step(corner, &self.below(states));
        let probe = self.space.advance(corner, &inward, 0.25);
        let walls = [before, after].into_iter().filter_map(|end| {
            let step = self.space.step(end, &probe);
            let contact = self.validity.first_contact(end, &step)?;
            let state = self.space.advance(end, &step, contact.at);
            // Near an edge, only the part of the wall's normal across the motion holds it back.
            let normal = self.validity.normal(contact.surface?, &state);
            Some(along(&normal, &[step.iter().map(|part| part / self.space.unit()).collect()]))
        });
        let step = along(&inward, &walls.collect::<Vec<Point>>());
        let moves = (0..HALVINGS)
            .map(|halvings| self.space.advance(corner, &step, 0.5f64.powi(halvings as i32)));
        moves.into_iter().find(|new| self.is_better(new, states))
    }

    /// Replaces each corner that costs at least `least` by two, on its two motions.
    fn cut_corners(&self, path: &[Point], least: f64) -> Vec<Point> {
        let mut cut = vec![path[0].clone()];
        for pair in path[1..].windows(2) {
            let (before, corner, after) = (&cut[cut.len() - 1], &pair[0], &pair[1]);
            let detour = |new: &[Point; 2]| {
                self.space.length(&[&new[0], corner, &new[1]]) - self.space.length(new)
            };
            let ends = |share| [before, after].map(|end| self.space.between(corner, end, share));
            let is_worth = |share| detour(&ends(share)) >= least;
            let share =
                largest_share(|share| !is_worth(share) || self.is_clear(&ends(share).each_ref()));
            let new = ends(share);
            if is_worth(share)
                && self.is_clear(&[before, &new[0]])
                && self.is_clear(&[&new[1], after])
            {
                cut.extend(new);
            } else {
                cut.push(corner.clone());
            }
        }
        cut.push(path[path.len() - 1].clone());
        cut
    }
}

/// A large share below 1 that is good, by bisection; 0 if none is found.
fn largest_share(mut is_good: impl FnMut(f64) -> bool) -> f64 {
    let steps = std::iter::successors(Some(0.5), |step| Some(step / 2.0)).take(HALVINGS);
    steps.fold(0.0, |share, step| if is_good(share + step) { share + step } else { share })
}

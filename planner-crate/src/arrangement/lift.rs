//! Turns a route of the cell graph into checked motions.
//!
//! A route is only a proposal: a curved cell can be in several pieces, and the wall between two
//! free cells can be blocked.

use cellgraph_base::monitor::is_stopped;
use cellgraph_scene::Point;

use super::roadmap::{GOAL, Roadmap, START};
use super::walks::Walker;
use crate::path::farthest;

/// Follows a route's witnesses from the start, adding what is free to the roadmap. Where a motion
/// is blocked it tries a way round, and goes on behind it, so that later rounds can close the gap.
pub fn lift(roadmap: &mut Roadmap, walker: &mut Walker, witnesses: &[Point]) {
    let (checker, mut at, mut ahead) = (roadmap.checker, START, witnesses);
    while !ahead.is_empty() && !is_stopped() {
        let here = &roadmap.waypoints[at];
        let seen =
            farthest(ahead.len(), |index| checker.is_clear_between(here, &ahead[index], 0.0));
        let state = &ahead[seen.unwrap_or(0)];
        ahead = &ahead[seen.unwrap_or(0) + 1..];
        if seen.is_some() || checker.is_clear_between(state, state, 0.0) {
            let next = roadmap.add(state.clone());
            match seen {
                Some(_) => roadmap.link(at, next),
                None => walker.connect(roadmap, at, next),
            }
            roadmap.join_neighbours(next);
            at = next;
        }
    }
    if checker.is_clear_between(&roadmap.waypoints[at], &roadmap.waypoints[GOAL], 0.0)
        && roadmap.is_solved()
    {
        roadmap.link(at, GOAL);
    } else {
        walker.connect(roadmap, at, GOAL);
    }
}

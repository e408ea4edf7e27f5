//! Looks for a shorter way round the obstacles than the one that was found first.

use cellgraph_base::monitor::is_stopped;
use cellgraph_scene::{Point, Validity};

use super::{Explorer, GOAL, Roadmap, START};
use crate::polish::{MOST_CHECKS, Polisher, ROUGH, USUAL};

/// New motions keep about this share of the path's length from flat obstacles, so that a path stays
/// free for a program that rounds it, or checks it with a tolerance.
pub const CLEARANCE: f64 = 1e-6;
/// The most free states of one try.
const MOST_SAMPLES: usize = 4096;
/// Most random states are blocked, or too far off to lie on a shorter path.
const DRAWS_PER_SAMPLE: usize = 12;
const NEIGHBOURS: usize = 12;
/// A try that gains this share of the length is followed by another, so many times at most.
const PROMISING_GAIN: f64 = 0.05;
const MOST_TRIES: usize = 4;

/// Shortens a path, and replaces it if a route among more free states shortens to less.
pub fn best_way(
    roadmap: &mut Roadmap,
    explorer: &mut Explorer,
    first: Vec<Point>,
    seed: u64,
) -> Vec<Point> {
    let (validity, space): (&dyn Validity, _) = (roadmap.validity, roadmap.validity.space());
    let wanted = (roadmap.validity.affordable_states() + roadmap.waypoints.len()).min(MOST_SAMPLES);
    let [start, goal] = [START, GOAL].map(|end| roadmap.waypoints[end].clone());
    let mut polisher = Polisher::new(validity, seed, 0.0);
    let mut shorten = |mut path: Vec<Point>, least_gain: f64| loop {
        // In vast bounds, a first path is so long that its clearance would hold it back.
        let length = space.length(&path);
        polisher.clearance = CLEARANCE * length;
        polisher.polish(&mut path, least_gain, MOST_CHECKS);
        if space.length(&path) >= length / 2.0 {
            break path;
        }
    };
    let mut best = shorten(first.clone(), ROUGH);
    for _ in 0..MOST_TRIES {
        let (length, middle) = (space.length(&best), space.between(&start, &goal, 0.5));
        let draws = (0..wanted * DRAWS_PER_SAMPLE).take_while(|_| !is_stopped());
        let useful = draws.map(|_| explorer.state_near(&middle, length / 2.0)).filter(|state| {
            space.length(&[&start, state, &goal]) < length && validity.is_clear(state, state, 0.0)
        });
        for state in useful.take(wanted) {
            roadmap.add(state);
        }
        let Some(route) = roadmap.route(NEIGHBOURS) else { break };
        let other = shorten(route, ROUGH);
        let gain = 1.0 - space.length(&other) / length;
        if gain > 0.0 {
            best = other;
        }
        if gain < PROMISING_GAIN {
            break;
        }
    }
    let best = shorten(best, USUAL);
    // A part of a motion that grazes a wall may round into it.
    if validity.first_collision(&best).is_none() { best } else { first }
}

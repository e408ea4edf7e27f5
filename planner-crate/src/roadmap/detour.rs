//! Looks for a shorter way round the obstacles than the one that was found first.

use cellgraph_base::monitor::is_stopped;
use cellgraph_scene::Point;

use super::shortcut::shorten;
use super::{Explorer, GOAL, Roadmap, START};

/// The most free states of one try.
const MOST_SAMPLES: usize = 4096;
/// Most random states are blocked, or too far off to lie on a shorter path.
const DRAWS_PER_SAMPLE: usize = 12;
const NEIGHBOURS: usize = 12;
/// A try that gains this share of the length is followed by another, so many times at most.
const PROMISING_GAIN: f64 = 0.05;
const MOST_TRIES: usize = 4;

/// Shortens a path, and replaces it if a route among more free states shortens to less.
pub fn best_way(roadmap: &mut Roadmap, explorer: &mut Explorer, path: Vec<Point>) -> Vec<Point> {
    let (validity, space) = (roadmap.validity, roadmap.validity.space());
    let wanted = (validity.affordable_states() + roadmap.waypoints.len()).min(MOST_SAMPLES);
    let [start, goal] = [START, GOAL].map(|end| roadmap.waypoints[end].clone());
    let mut best = shorten(validity, path);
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
        let other = shorten(validity, route);
        let gain = 1.0 - space.length(&other) / length;
        if gain > 0.0 {
            best = other;
        }
        if gain < PROMISING_GAIN {
            break;
        }
    }
    best
}

//! Looks for a shorter way round the obstacles than the one that was found first.

use super::deadline::Deadline;
use super::explore::Explorer;
use super::roadmap::{GOAL, Roadmap, START};
use super::shorten::shorten;
use crate::motion::Point;

/// The free states of one try. Scenes in R^d get more, since their checks cost less.
const SAMPLES: usize = 64;
const SAMPLES_PER_REGION: usize = 8;
const MOST_SAMPLES: usize = 4096;
/// A rotation scene with more constraints than this gets a quarter of the samples.
const FEW_CONSTRAINTS: usize = 64;
/// Most random states are blocked, or too far off to lie on a shorter path.
const DRAWS_PER_SAMPLE: usize = 12;
const NEIGHBOURS: usize = 12;
/// A try that gains this share of the length is followed by another, so many times at most.
const PROMISING_GAIN: f64 = 0.05;
const MOST_TRIES: usize = 4;

/// Shortens a path, and replaces it if a route among more free states shortens to less.
pub fn improve(
    roadmap: &mut Roadmap,
    explorer: &mut Explorer,
    path: Vec<Point>,
    deadline: Deadline,
) -> Vec<Point> {
    let (checker, metric) = (roadmap.checker, roadmap.checker.metric);
    let wanted = match metric.rotation {
        true if checker.scene.constraints.len() > FEW_CONSTRAINTS => SAMPLES / 4,
        true => SAMPLES,
        false => SAMPLES + SAMPLES_PER_REGION * checker.scene.regions.len(),
    };
    let wanted = (wanted + roadmap.waypoints.len()).min(MOST_SAMPLES);
    let [start, goal] = [START, GOAL].map(|end| roadmap.waypoints[end].clone());
    let mut best = shorten(checker, path, deadline);
    for _ in 0..MOST_TRIES {
        let (length, middle) = (metric.length(&best), metric.between(&start, &goal, 0.5));
        let draws = (0..wanted * DRAWS_PER_SAMPLE).take_while(|_| !deadline.has_passed());
        let useful = draws.map(|_| explorer.state_near(&middle, length / 2.0)).filter(|state| {
            metric.length(&[&start, state, &goal]) < length && checker.is_clear(state, state, 0.0)
        });
        for state in useful.take(wanted) {
            roadmap.add(state);
        }
        let Some(route) = roadmap.route(NEIGHBOURS, deadline) else { break };
        let other = shorten(checker, route, deadline);
        let gain = 1.0 - metric.length(&other) / length;
        if gain > 0.0 {
            best = other;
        }
        if gain < PROMISING_GAIN {
            break;
        }
    }
    best
}

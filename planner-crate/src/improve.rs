//! Goes on shortening a path until the work is to stop: by finer changes, and by finding new ways
//! between two of its states.

use cellgraph_base::Result;
use cellgraph_base::monitor::is_stopped;
use cellgraph_kernels::sampling::random::Random;
use cellgraph_scene::motion::{BodyChecker, Checker};
use cellgraph_scene::space::Draws;
use cellgraph_scene::{Point, Scene, State, Validity};

use crate::path::{points, tidy};
use crate::polish::{FINE, Polisher, ROUGH, USUAL};
use crate::roadmap::{CLEARANCE, Explorer, Roadmap};
use crate::trees::Trees;

/// Far along the seed's sequence, past every number that the search draws.
const FIRST_DRAW: u64 = 1 << 63;
/// The motions that one search for a new way may check at first, and one polishing.
const SWEEPS: u64 = 4000;
/// About so many are checked in a step of a walk.
const SWEEPS_PER_STEP: u64 = 16;
/// A new way is polished further if it is at most so much longer than the old.
const PROMISING: f64 = 1.1;
/// A gap that is narrower than the usual clearance is tightened with this share of that.
const TIGHT: f64 = 1e-3;

/// The path must be free, and so is the result.
pub fn improve(scene: &Scene, path: Vec<State>, seed: u64) -> Result<Vec<State>> {
    if let Some(checker) = BodyChecker::new(scene)? {
        let clearance = Trees::new(&checker, [&path[0], &path[path.len() - 1]], seed).clearance;
        let find =
            |ends: [&[f64]; 2], seed, sweeps| Trees::new(&checker, ends, seed).search(sweeps);
        return Ok(run(&checker, path, seed, clearance / scene.space.unit(), find));
    }
    let (checker, clearance) = (Checker::new(scene)?, CLEARANCE * scene.space.length(&path));
    Ok(run(&checker, path, seed, clearance, |ends, seed, sweeps| {
        let (mut roadmap, mut explorer) =
            (Roadmap::new(&checker, ends), Explorer::new(&checker, seed));
        while !roadmap.is_solved() && explorer.steps < sweeps / SWEEPS_PER_STEP && !is_stopped() {
            explorer.step(&mut roadmap);
        }
        roadmap.route(0)
    }))
}

/// `find` looks for a free path between two states, with a seed and a number of motions to check.
fn run(
    validity: &dyn Validity,
    given: Vec<State>,
    seed: u64,
    clearance: f64,
    find: impl Fn([&[f64]; 2], u64, u64) -> Option<Vec<Point>>,
) -> Vec<State> {
    let (space, mut draws) = (validity.space(), Draws(Random::new(seed).skip(FIRST_DRAW)));
    let mut polisher = Polisher::new(validity, !seed, clearance);
    let mut best = points(&given);
    let mut sweeps = SWEEPS;
    while best.len() > 2 && !is_stopped() {
        polisher.polish(&mut best, FINE, sweeps);
        let mut tight = best.clone();
        polisher.clearance = TIGHT * clearance;
        polisher.polish(&mut tight, USUAL, sweeps);
        polisher.clearance = clearance;
        if space.length(&tight) < (1.0 - ROUGH) * space.length(&best) {
            best = tight;
        }
        for round in 0..4 {
            let [a, b] = [(); 2].map(|()| draws.below(best.len()));
            let stretch = if round % 2 == 0 { 0..=best.len() - 1 } else { a.min(b)..=a.max(b) };
            let (old, ends) =
                (space.length(&best[stretch.clone()]), [stretch.start(), stretch.end()]);
            if ends[1] - ends[0] < 2 {
                continue;
            }
            let Some(mut other) =
                find(ends.map(|&end| &best[end][..]), draws.unit().to_bits(), sweeps)
            else {
                sweeps += sweeps / 4;
                continue;
            };
            polisher.polish(&mut other, ROUGH, sweeps);
            if space.length(&other) < PROMISING * old {
                polisher.polish(&mut other, USUAL, sweeps);
            }
            if space.length(&other) < old {
                best.splice(stretch, other);
            }
        }
    }
    tidy(validity, &best).unwrap_or(given)
}

//! One query of a rigid robot: the direct motion, or else the trees beside the boxes, and then
//! shortening.

use std::time::Instant;

use cellgraph_base::Result;
use cellgraph_base::monitor::is_stopped;
use cellgraph_host::Engine;
use cellgraph_scene::motion::BodyChecker;
use cellgraph_scene::{Point, State, Validity};

use crate::path::{direct, tidy};
use crate::plan::{Method, Plan, Status};
use crate::polish::{MOST_CHECKS, Polisher, ROUGH, USUAL};
use crate::subdivision::{Answer, Subdivision};
use crate::trees::Trees;

/// Where the scene's constraints are few, their cells take over after so many motions: only they
/// can prove that there is no path, or find a gap far narrower than the robot.
const SWEEPS_BEFORE_CELLS: u64 = 4000;
/// The trees and the boxes take turns, of so many motions.
const SWEEPS_PER_TURN: u64 = 1000;
/// The first way round the obstacles may not be the best. Others are tried, so many at most, until
/// so many motions were checked in all. Fine meshes get a share of that, and of the polishing.
const OTHER_WAYS: usize = 8;
const SWEEPS_FOR_OTHER_WAYS: u64 = 12_000;

/// `None` where the scene's constraints are to decide.
pub fn search(
    engine: &Engine,
    checker: &BodyChecker,
    ends: &[State; 2],
    seed: u64,
) -> Result<Option<Plan>> {
    let (begun, plan) = (Instant::now(), Plan::new(ends.clone())?);
    let is_in_charge = checker.is_in_charge();
    for (end, status) in ends.iter().zip([Status::StartBlocked, Status::GoalBlocked]) {
        if let Some(collision) = checker.collision(end, end) {
            return Ok((is_in_charge || checker.is_held(end)).then(|| Plan {
                status,
                obstacle: Some(collision.obstacle),
                ..plan
            }));
        }
    }
    let solved = |path, first_path_time, plan| Plan {
        status: Status::Solved,
        path,
        first_path_time: Some(first_path_time),
        ..plan
    };
    if let Some(path) =
        direct(checker, ends).and_then(|path| Some((begun.elapsed(), tidy(checker, &path)?)))
    {
        return Ok(Some(solved(path.1, path.0, Plan { shortest: true, ..plan })));
    }
    let (mut trees, plan) =
        (Trees::new(checker, [&ends[0], &ends[1]], seed), Plan { method: Method::Trees, ..plan });
    let limit = if is_in_charge { u64::MAX } else { SWEEPS_BEFORE_CELLS };
    let (mut subdivision, meter) = (Subdivision::new(checker.scene, ends), engine.meter());
    while trees.sweeps < limit && !is_stopped() {
        let until = limit.min(trees.sweeps + SWEEPS_PER_TURN);
        let (first, plan) = match meter.time("search", || trees.search(until)) {
            Some(first) => (first, plan.clone()),
            None if !is_in_charge => continue,
            None => {
                let answer = meter.time("search", || subdivision.keep_up(trees.sweeps))?;
                let Some(answer) = answer else { continue };
                let plan =
                    Plan { method: Method::Cells, searched: subdivision.size(), ..plan.clone() };
                match answer {
                    Answer::Path(first) => (first, plan),
                    Answer::NoPath(blockers) => {
                        return Ok(Some(Plan { status: Status::NoPath, blockers, ..plan }));
                    }
                }
            }
        };
        let first_path_time = begun.elapsed();
        let short = meter.time("shorten", || shorten(checker, &mut trees, first.clone(), seed));
        if let Some(path) = tidy(checker, &short).or_else(|| tidy(checker, &first)) {
            return Ok(Some(solved(path, first_path_time, plan)));
        }
        trees.restart();
    }
    Ok((is_in_charge || is_stopped()).then_some(plan))
}

fn shorten(
    checker: &BodyChecker,
    trees: &mut Trees,
    mut best: Vec<Point>,
    seed: u64,
) -> Vec<Point> {
    let (space, effort) = (checker.space(), checker.bodies.effort());
    let mut polisher = Polisher::new(checker, seed, trees.clearance / space.unit());
    polisher.polish(&mut best, ROUGH, MOST_CHECKS / effort);
    for _ in 0..OTHER_WAYS {
        trees.restart();
        let Some(mut other) =
            trees.search((SWEEPS_FOR_OTHER_WAYS / effort).saturating_sub(polisher.checks))
        else {
            break;
        };
        polisher.polish(&mut other, ROUGH, MOST_CHECKS / effort);
        if space.length(&other) < space.length(&best) {
            best = other;
        }
    }
    polisher.polish(&mut best, USUAL, MOST_CHECKS / effort);
    best
}

/// Says how an end is blocked, and warns of meshes that may not mean what their user thinks.
pub fn explain(checker: &BodyChecker, plan: &mut Plan) {
    let ends = [
        ("the start", &plan.start, Status::StartBlocked),
        ("the goal", &plan.goal, Status::GoalBlocked),
    ];
    for (what, end, status) in ends {
        if plan.status == status {
            let hit = checker.collision(end, end);
            plan.is_inside = hit.and_then(|hit| checker.is_inside(what, &hit));
        } else if plan.path.is_empty() {
            checker.warn_of_open_meshes(what, &[end]);
        }
    }
    if matches!(plan.status, Status::NoPath | Status::NotFound) {
        checker.warn_of_closed_ways(&plan.blockers);
    }
    checker.warn_of_open_meshes("the path", &plan.path);
}

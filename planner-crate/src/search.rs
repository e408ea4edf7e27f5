//! From two free states to a certified path, or a proof that there is none.

use cellgraph_base::Result;
use cellgraph_base::monitor::is_stopped;
use cellgraph_scene::motion::slices;
use cellgraph_scene::{Point, State};

use crate::clock::in_time;
use crate::drive::Steering;
use crate::path::{Answer, certified, direct, points};
use crate::plan::{Plan, Request, Status};
use crate::query::Query;
use crate::shorten::Shortener;
use crate::strategies::{Findings, Searches};

/// The path of a query that serves another, if so much work finds one.
pub fn within(query: Query, most_work: u64) -> Result<Option<Vec<State>>> {
    let request = &Request { seed: query.request.seed, most_work, ..Request::default() };
    let mut found = Findings::new(Plan::new(query.ends.clone())?);
    search(Query { request, ..query }, &mut found)?;
    Ok((found.plan.status == Status::Solved).then_some(found.plan.path))
}

/// Takes the answers of the planners, until one is a proof or passes the check.
pub fn search<'a>(query: Query<'a>, found: &mut Findings<'a>) -> Result<()> {
    let (mut searches, mut next) = match Steering::new(query.validity) {
        Some(steering) => (None, steering.direct(query.validity, query.ends)),
        None => (None, direct(query.validity, query.ends)),
    };
    for goal in query.other_goals() {
        next = next.or_else(|| direct(query.validity, &[query.ends[0].clone(), goal]));
    }
    loop {
        let plan = &mut found.plan;
        let first_path_time = query.clock.begun.elapsed();
        let (path, shortest) = match next {
            Some(Answer::NoPath(blockers)) => {
                (plan.status, plan.blockers) = (Status::NoPath, blockers);
                return Ok(());
            }
            Some(Answer::Taut { path, is_shortest }) => (Some(path), is_shortest),
            Some(Answer::Path(path)) => (shortened(query, path, found.spent)?, false),
            None => (None, false),
        };
        if let Some(path) = path {
            plan.path = if shortest { path } else { improved(query, path)? };
            (plan.status, plan.shortest) = (Status::Solved, shortest);
            plan.first_path_time = Some(first_path_time);
            return Ok(());
        }
        let searches = match &mut searches {
            Some(searches) => searches,
            None => searches.insert(Searches::new(query)?),
        };
        next = searches.next(found)?;
        if next.is_none() {
            return Ok(());
        }
    }
}

/// `None` if neither the path nor its shortened form passes the check.
fn shortened(query: Query, first: Vec<Point>, spent: u64) -> Result<Option<Vec<State>>> {
    let is_free = |way: &[Point]| !is_stopped() && query.validity.collision(&slices(way)).is_none();
    let steering = Steering::new(query.validity);
    let Some(first) = steering.map_or(Some(first.clone()), |it| it.along(&first, &is_free)) else {
        return Ok(None);
    };
    let short = in_time(query.validity.probe())?.map(|probe| {
        let shorten = || {
            Shortener::new(&*probe, steering, &first, query.request.seed)
                .shorten(first.clone(), spent)
        };
        query.engine.meter().time("shorten", shorten)
    });
    Ok(short.into_iter().chain([first]).find_map(|path| certified(query.validity, &path)))
}

pub fn improved(
    Query { engine, validity, request, clock, .. }: Query,
    path: Vec<State>,
) -> Result<Vec<State>> {
    if request.improve.is_zero() {
        return Ok(path);
    }
    let improve = || {
        let (probe, path) = (validity.probe()?, points(&path));
        let mut shortener = Shortener::new(&*probe, Steering::new(validity), &path, !request.seed);
        Ok(engine.meter().time("shorten", || shortener.improve(path)))
    };
    let better = in_time(clock.searching.clone().time_limit(request.improve).run(improve))?;
    Ok(better.and_then(|better| certified(validity, &better)).unwrap_or(path))
}

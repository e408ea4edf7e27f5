//! The four planners: which of them apply to a query, and the turns that they take.
//!
//! Work is counted in motions checked, not in seconds, so a query always has the same answer.

use std::time::Instant;

use cellgraph_base::monitor::is_stopped;
use cellgraph_base::{Error, Result};
use cellgraph_scene::motion::slices;

use crate::arrangement::{self, CellSearch, Cells};
use crate::clock::in_time;
use crate::drive::Steering;
use crate::navigation::{NavigationMesh, corridor};
use crate::path::Answer;
use crate::plan::{Method, Plan};
use crate::query::Query;
use crate::rrt_connect::{Driver, RrtConnect};
use crate::subdivision::Subdivision;

/// The work of one turn.
const TURN: u64 = 1000;
/// After so many, one more solution for a pose is looked for.
const CHECKS_PER_TRY: u64 = 12;
/// Where the cell graph can be searched, RRT-Connect gives way to it after so much: only that
/// search proves that there is no path in a linear scene, or finds a gap far narrower than the robot.
const WORK_BEFORE_CELLS: u64 = 4000;

struct Strategy {
    applies: fn(Query) -> Result<bool>,
    /// Whether it takes turns beside those above it. Otherwise it waits until they have given up.
    is_beside: bool,
    begin: for<'a> fn(Query<'a>) -> Result<Search<'a>>,
}

const STRATEGIES: [Strategy; 4] = [
    Strategy {
        applies: |query| Ok(NavigationMesh::suits(query.scene)),
        is_beside: false,
        begin: navigation_mesh,
    },
    Strategy {
        applies: |query| Ok(query.scene.has_trees()? && !begins_with_cells(query)?),
        is_beside: false,
        begin: rrt_connect,
    },
    Strategy {
        applies: |query| Ok(query.scene.is_exact()? || begins_with_cells(query)?),
        is_beside: false,
        begin: cell_graph,
    },
    Strategy {
        applies: |Query { scene, arrivals, .. }| {
            Ok((scene.space.freedom() == 3 || scene.shapes.arm.is_some()) && arrivals.is_none())
        },
        is_beside: true,
        begin: subdivision,
    },
];

/// A planner at work. A call lets it go on until the query has cost so much work.
type Search<'a> = Box<dyn FnMut(u64, &mut Findings<'a>) -> Result<Turn> + 'a>;

enum Turn {
    Answered(Answer),
    GoesOn,
    GivesUp,
}

/// What the planners leave beside their answers.
pub struct Findings<'a> {
    pub plan: Plan,
    /// The cell graph, if that was searched.
    pub cells: Option<Cells<'a>>,
    /// The work that the last answer took. `plan.work` counts whole turns.
    pub spent: u64,
}

impl Findings<'_> {
    pub fn new(plan: Plan) -> Self {
        Self { plan, cells: None, spent: 0 }
    }
}

/// The strategies that apply to one query, and have not given up.
pub struct Searches<'a> {
    query: Query<'a>,
    left: Vec<(&'static Strategy, Option<Search<'a>>)>,
}

impl<'a> Searches<'a> {
    /// Both ends must be free.
    pub fn new(query: Query<'a>) -> Result<Self> {
        let mut left = Vec::new();
        for strategy in &STRATEGIES {
            left.extend((strategy.applies)(query)?.then_some((strategy, None)));
        }
        Ok(Self { query, left })
    }

    /// The next answer of any. `None` once all have given up, or time or work has run out.
    pub fn next(&mut self, found: &mut Findings<'a>) -> Result<Option<Answer>> {
        while !self.left.is_empty() && found.plan.work < self.query.request.most_work {
            found.plan.work += TURN;
            found.spent = found.plan.work;
            let mut at = 0;
            while let Some((strategy, search)) = self.left.get_mut(at) {
                if at > 0 && !strategy.is_beside {
                    at += 1;
                    continue;
                }
                let mut turn = || match search {
                    Some(search) => search(found.plan.work, found),
                    None => search.insert((strategy.begin)(self.query)?)(found.plan.work, found),
                };
                match in_time(turn())? {
                    Some(Turn::Answered(answer)) => return Ok(Some(answer)),
                    Some(Turn::GivesUp) => drop(self.left.remove(at)),
                    _ if is_stopped() => return Ok(None),
                    _ => at += 1,
                }
            }
        }
        Ok(None)
    }
}

/// Where the request says so, and in a scene of a few inequalities.
fn begins_with_cells(Query { scene, request, .. }: Query) -> Result<bool> {
    Ok((request.chooses_cells() || arrangement::is_small(scene)) && scene.has_regions()?)
}

fn navigation_mesh(query: Query) -> Result<Search> {
    let Query { engine, scene, prepared, validity, ends, .. } = query;
    Ok(Box::new(move |_, Findings { plan, .. }| {
        plan.method = Method::Cells;
        let along_the_way =
            || engine.meter().time("search", || corridor::shortest(scene, validity, ends));
        if !prepared.is_busy()
            && corridor::is_large(scene)?
            && corridor::suits(scene)?
            && let Some((path, size)) = engine.install(along_the_way)?
        {
            plan.searched = Some(size);
            return Ok(Turn::Answered(Answer::Taut { path, is_shortest: true }));
        }
        let (begun, mesh) = (Instant::now(), prepared.mesh(engine, scene));
        plan.preparing_time += begun.elapsed();
        let Some(mesh) = mesh? else { return Ok(Turn::GivesUp) };
        let answer = engine.meter().time("search", || mesh.answer(validity, ends))?;
        plan.mesh = answer.is_some().then_some(mesh);
        Ok(answer.map_or(Turn::GivesUp, Turn::Answered))
    }))
}

fn rrt_connect(query: Query) -> Result<Search> {
    let (probe, ends) = (query.validity.probe()?, slices(query.ends));
    let limit = if query.scene.is_exact()? { WORK_BEFORE_CELLS } else { u64::MAX };
    let mut trees =
        RrtConnect::new(&*probe, probe.scale(&ends), [ends[0], ends[1]], query.request.seed);
    trees.hasten();
    query.other_goals().iter().for_each(|goal| trees.add_goal(probe.space(), goal));
    Ok(Box::new(move |work, Findings { plan, spent, .. }| {
        if work > limit {
            return Ok(Turn::GivesUp);
        }
        (plan.method, plan.searched) = (Method::Trees, None);
        if let Some(steering) = Steering::new(query.validity).filter(|_| trees.driver.is_none()) {
            let (begun, guides) =
                (Instant::now(), query.prepared.guides(query.engine, query.scene));
            plan.preparing_time += begun.elapsed();
            let guide = guides?.map(|guides| guides.between(query.ends)).transpose()?.flatten();
            trees.driver = Some(Driver { steering, guide });
        }
        let search = || {
            let grow = |trees: &mut RrtConnect, work| match trees.is_hard() {
                true => query.engine.install(|| trees.search_together(query.validity, work)),
                false => Ok(trees.search(&*probe, work)),
            };
            let Some(arrivals) = query.arrivals else { return grow(&mut trees, work) };
            loop {
                let until = work.min(trees.checks + CHECKS_PER_TRY);
                let path = grow(&mut trees, until)?;
                if path.is_some() || trees.checks >= work || is_stopped() {
                    return Ok::<_, Error>(path);
                }
                arrivals.try_again(query)?.inspect(|goal| trees.add_goal(probe.space(), goal));
            }
        };
        let path = query.engine.meter().time("search", search)?;
        *spent = trees.checks;
        Ok(path.map_or(Turn::GoesOn, |path| Turn::Answered(Answer::Path(path))))
    }))
}

fn cell_graph(query: Query) -> Result<Search> {
    let mut search = None;
    Ok(Box::new(move |work, Findings { plan, cells, .. }| {
        query.engine.install(|| {
            if search.is_none() {
                *cells = Cells::first(query, plan.status)?;
            }
            let Some(cells) = cells else { return Ok(Turn::GivesUp) };
            let search = search.get_or_insert_with(|| CellSearch::new(query, cells, work - TURN));
            Ok(search.keep_up(cells, work, plan)?.map_or(Turn::GoesOn, Turn::Answered))
        })
    }))
}

fn subdivision(query: Query) -> Result<Search> {
    let mut boxes = Subdivision::new(query.scene, query.ends);
    Ok(Box::new(move |work, Findings { plan, .. }| {
        let Some(answer) = query.engine.meter().time("search", || boxes.keep_up(work))? else {
            return Ok(if boxes.is_over() { Turn::GivesUp } else { Turn::GoesOn });
        };
        (plan.method, plan.searched) = (Method::Cells, boxes.size());
        Ok(Turn::Answered(answer))
    }))
}

//! Chooses the search for a scene, and answers one query or many.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use cellgraph_base::monitor::{self, Monitor};
use cellgraph_base::progress::{Progress, warn};
use cellgraph_base::{Error, Place, Result};
use cellgraph_host::Engine;
use cellgraph_scene::motion::{self, BodyChecker, Checker, PlanarChecker};
use cellgraph_scene::{Scene, State};

use crate::improve::improve;
use crate::plan::{Method, Plan, Request, Status};
use crate::plane::{Answer, Atlas};
use crate::search::{FEW_CONSTRAINTS, Search, in_time};

/// Under any time limit, reading and compiling a scene get this long, so that a faulty one is still
/// reported as such.
pub const GRACE: Duration = Duration::from_millis(200);
/// The clearance of a path among meshes may be worked out for so long after the time limit.
const OVERTIME: Duration = Duration::from_millis(100);
/// From so many queries on, nearly every corner of the plane is looked from anyway.
const MANY_QUERIES: usize = 64;

/// What the queries of one scene share, beside what the scene itself keeps.
#[derive(Debug, Default)]
pub struct Prepared {
    atlas: OnceLock<Option<Arc<Atlas>>>,
}

#[derive(Clone, Copy)]
pub struct Planner<'a> {
    pub engine: &'a Engine,
    pub scene: &'a Scene,
    /// Of that scene, and no other.
    pub prepared: &'a Prepared,
}

/// Plans one motion, and keeps nothing for the next.
pub fn plan(engine: &Engine, scene: &Scene, request: Request) -> Result<Plan> {
    Planner { engine, scene, prepared: &Prepared::default() }.plan(request)
}

impl Planner<'_> {
    /// Unless time runs out, the result depends only on the scene and the request.
    pub fn plan(self, request: Request) -> Result<Plan> {
        let end = |name: &str, given: &Option<State>, own: &Option<State>| {
            let missing = || format!("the scene has no `{name}`; add one, or give --{name}");
            let numbers = given.as_ref().or(own.as_ref());
            let numbers =
                numbers.ok_or_else(|| Error::input(missing()).in_file(&self.scene.file))?;
            self.state(numbers, Place::Part(name.into()))
        };
        let ends = [
            end("start", &request.start, &self.scene.start)?,
            end("goal", &request.goal, &self.scene.goal)?,
        ];
        self.ensure_bounded()?;
        // The few cells of a scene without shapes are what its user has in mind.
        let is_arrangement = self.scene.shapes.is_empty()
            && self.scene.declared.len() <= FEW_CONSTRAINTS
            && self.scene.space.is_flat();
        self.answer(ends, is_arrangement || request.asks_for_graph(), request)
    }

    /// Answers on all threads. Each query has the request's time limit, and what they share has
    /// that of all together.
    pub fn plan_many(self, queries: &[[&[f64]; 2]], request: &Request) -> Result<Vec<Plan>> {
        let checked = queries.iter().zip(1..).map(|([start, goal], row)| {
            Ok([self.state(start, Place::Row(row))?, self.state(goal, Place::Row(row))?])
        });
        let queries: Vec<[State; 2]> = checked.collect::<Result<_>>()?;
        self.ensure_bounded()?;
        let limit = request.time_limit.saturating_mul(queries.len().try_into().unwrap_or(u32::MAX));
        self.engine.install(|| monitor::within(limit, || self.prepare(queries.len())))?;
        let (monitor, next) = (Monitor::current(), AtomicUsize::new(0));
        let progress = Progress::new("answering queries", queries.len() as u64);
        let work = || {
            let mut plans = Vec::new();
            while let number = next.fetch_add(1, Relaxed)
                && let Some(ends) = queries.get(number)
            {
                let plan = monitor
                    .enter(|| self.answer(ends.clone(), request.asks_for_graph(), request.clone()));
                let plan = progress
                    .advance(1)
                    .and(plan)
                    .inspect_err(|_| next.store(queries.len(), Relaxed))?;
                plans.push((number, plan));
            }
            Ok(plans)
        };
        // A thread of a pool that waits within one query would take up another, on the first's time.
        let threads = self.engine.install(rayon::current_num_threads).min(queries.len());
        let mut plans: Vec<(usize, Plan)> = std::thread::scope(|scope| {
            // If no more threads can be had, this one does all the work.
            let others: Vec<_> = (1..threads)
                .map_while(|_| std::thread::Builder::new().spawn_scoped(scope, work).ok())
                .collect();
            let joined = others
                .into_iter()
                .map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            [work()].into_iter().chain(joined).collect::<Result<Vec<_>>>()
        })?
        .into_iter()
        .flatten()
        .collect();
        plans.sort_by_key(|(number, _)| *number);
        Ok(plans.into_iter().map(|(_, plan)| plan).collect())
    }

    /// Gives a plan that has none a graph of sign vectors: the cells of its ends and its path.
    pub fn with_graph(self, plan: &Plan) -> Result<Plan> {
        let mut request =
            Request { samples: Some(0), time_limit: Duration::MAX, ..Request::default() };
        let (checker, ends) = (Checker::new(self.scene)?, [plan.start.clone(), plan.goal.clone()]);
        let search = Search::new(self.engine, &checker, ends, &mut request, Instant::now())?;
        let covered = search.cover(request, plan.clone());
        monitor::check().and(covered)
    }

    fn state(self, numbers: &[f64], place: Place) -> Result<State> {
        self.scene.space.state(numbers).map_err(|cause| Error::input(cause).at(place))
    }

    fn ensure_bounded(self) -> Result<()> {
        match self.scene.space.is_bounded() {
            true => Ok(()),
            false => Err(Error::input("planning needs finite `bounds`").in_file(&self.scene.file)),
        }
    }

    fn prepare(self, queries: usize) -> Result<()> {
        match self.atlas()? {
            Some(atlas) if queries >= MANY_QUERIES => {
                self.engine.meter().time("prepare", || atlas.survey())
            }
            Some(_) => Ok(()),
            None if self.body_checker()?.is_some() => Ok(()),
            None => self.engine.meter().time("read", || Checker::new(self.scene).map(drop)),
        }
    }

    fn body_checker(&self) -> Result<Option<BodyChecker<'_>>> {
        self.engine.install(|| self.engine.meter().time("read", || BodyChecker::new(self.scene)))
    }

    fn atlas(self) -> Result<Option<Arc<Atlas>>> {
        if self.prepared.atlas.get().is_none() && Atlas::suits(self.scene) {
            let atlas = self
                .engine
                .install(|| self.engine.meter().time("prepare", || Atlas::new(self.scene)))?;
            let _ = self.prepared.atlas.set(atlas.map(Arc::new));
        }
        Ok(self.prepared.atlas.get().cloned().flatten())
    }

    fn answer(self, ends: [State; 2], wants_graph: bool, mut request: Request) -> Result<Plan> {
        let (begun, limit) = (Instant::now(), request.time_limit);
        let (limited, patient) =
            (Monitor::new().time_limit(limit), Monitor::new().time_limit(limit.max(GRACE)));
        let read = |read| patient.run(|| self.engine.meter().time("read", read));
        let planar = match Atlas::suits(self.scene) {
            true => in_time(read(|| PlanarChecker::new(self.scene)))?.flatten(),
            false => None,
        };
        let found = planar
            .map(|checker| limited.run(|| self.in_the_plane(&checker, ends.clone(), begun)))
            .transpose()?
            .flatten();
        let (seed, longer) = (request.seed, request.improve);
        let Some(bodies) = in_time(patient.run(|| self.body_checker()))? else {
            monitor::check()?;
            warn("the time limit ran out while the shapes were prepared");
            return Plan::new(ends);
        };
        let found = match &bodies {
            Some(checker) if !(wants_graph && checker.agrees_with_constraints()) => {
                limited.run(|| crate::bodies::search(self.engine, checker, &ends, seed))?
            }
            _ => found,
        };
        let mut plan = match found {
            Some(plan) if !wants_graph => plan,
            found => self.engine.install(|| {
                let compile = || self.engine.meter().time("read", || Checker::new(self.scene));
                let Some(checker) = in_time(patient.run(compile))? else {
                    monitor::check()?;
                    warn("the time limit ran out while the shapes were turned into constraints");
                    return found.map_or_else(|| Plan::new(ends), Ok);
                };
                limited.run(|| {
                    let search = Search::new(self.engine, &checker, ends, &mut request, begun)?;
                    match found {
                        Some(plan) => search.cover(request, plan),
                        None => search.run(request),
                    }
                })
            })?,
        };
        if plan.status == Status::Solved && !plan.shortest && !longer.is_zero() {
            let shorter = || {
                self.engine.meter().time("shorten", || improve(self.scene, plan.path.clone(), seed))
            };
            let shorter = in_time(limited.clone().time_limit(longer).run(shorter))?;
            plan.path = shorter.unwrap_or(plan.path);
        }
        monitor::check()?;
        let after = Monitor::new()
            .time_limit(limit.saturating_sub(begun.elapsed()).saturating_add(OVERTIME));
        bodies.iter().for_each(|checker| after.run(|| explain(checker, &mut plan)));
        match bodies {
            Some(_) => after.run(|| self.measure(plan, begun)),
            None => self.measure(plan, begun),
        }
    }

    /// `None` where floating point is too coarse for the convex cells.
    fn in_the_plane(
        self,
        checker: &PlanarChecker,
        ends: [State; 2],
        begun: Instant,
    ) -> Result<Option<Plan>> {
        let plan = Plan::new(ends.clone())?;
        for (end, status) in ends.iter().zip([Status::StartBlocked, Status::GoalBlocked]) {
            if let Some(collision) = checker.first_collision(&[end]) {
                return Ok(Some(Plan { status, obstacle: Some(collision.obstacle), ..plan }));
            }
        }
        let solved = |path, shortest, plan| Plan {
            status: Status::Solved,
            path,
            shortest,
            first_path_time: Some(begun.elapsed()),
            ..plan
        };
        if checker.is_free(&ends[0], &ends[1]) {
            return Ok(Some(solved(ends.into(), true, plan)));
        }
        let search = || {
            let Some(atlas) = self.atlas()? else { return Ok((None, Answer::Unknown)) };
            let answer = self.engine.meter().time("search", || atlas.answer(checker, &ends))?;
            Ok((Some(atlas), answer))
        };
        let plan = Plan { method: Method::Cells, ..plan };
        Ok(match in_time(search())? {
            Some((atlas, Answer::Path { states, is_shortest })) => {
                Some(solved(states, is_shortest, Plan { atlas, ..plan }))
            }
            Some((atlas, Answer::NoPath(blockers))) => {
                Some(Plan { status: Status::NoPath, blockers, atlas, ..plan })
            }
            Some((_, Answer::Unknown)) => None,
            None => Some(plan),
        })
    }

    fn measure(self, mut plan: Plan, begun: Instant) -> Result<Plan> {
        if plan.status == Status::Solved {
            let space = &self.scene.space;
            plan.length = Some(space.length(&plan.path) * space.unit());
            plan.clearance = motion::clearance(self.scene, &plan.path, true)?;
        }
        Ok(Plan { time: begun.elapsed(), ..plan })
    }
}

/// Says how an end is blocked, and warns of meshes that may not mean what their user thinks.
fn explain(checker: &BodyChecker, plan: &mut Plan) {
    let ends = [
        ("the start", &plan.start, Status::StartBlocked),
        ("the goal", &plan.goal, Status::GoalBlocked),
    ];
    for (what, end, status) in ends {
        if plan.status == status {
            plan.is_inside =
                plan.obstacle.as_ref().and_then(|name| checker.is_inside(what, end, name));
        } else if plan.path.is_empty() {
            checker.warn_of_open_meshes(what, &[end]);
        }
    }
    checker.warn_of_open_meshes("the path", &plan.path);
}

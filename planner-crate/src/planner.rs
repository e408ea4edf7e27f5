//! The course of a query: its ends, the search, shortening, the graph and the measures.

use std::time::{Duration, Instant};

use cellgraph_base::progress::warn;
use cellgraph_base::{Error, Place, Result, monitor};
use cellgraph_host::Engine;
use cellgraph_scene::motion::{self, remarks, slices};
use cellgraph_scene::{Point, Scene, State, Validity, number};

use crate::arrangement::{self, Cells};
use crate::batch::answer_all;
use crate::clock::{Clock, in_time};
use crate::path::{Answer, certified, direct, points};
use crate::plan::{Plan, Request, Status};
use crate::query::{Prepared, Query};
use crate::shorten::Shortener;
use crate::strategies::{Findings, Searches};

/// From so many queries on, nearly every corner of the plane is looked from anyway.
const MANY_QUERIES: usize = 64;
const ENDS: [(&str, Status); 2] =
    [("the start", Status::StartBlocked), ("the goal", Status::GoalBlocked)];

/// A scene, and what plans in it.
#[derive(Clone, Copy)]
pub struct Planner<'a> {
    pub engine: &'a Engine,
    pub scene: &'a Scene,
    /// Of that scene, and no other.
    pub prepared: &'a Prepared,
}

impl<'a> Planner<'a> {
    /// Unless time runs out, the result depends only on the scene and the request.
    pub fn plan(self, request: &Request) -> Result<Plan> {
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
        self.answer(&ends, request)
    }

    /// Answers each as [`Self::plan`] would, on all threads. Each query has the request's time
    /// limit, and what they share has that of all together.
    pub fn plan_many(self, queries: &[[&[f64]; 2]], request: &Request) -> Result<Vec<Plan>> {
        let checked = queries.iter().zip(1..).map(|([start, goal], row)| {
            Ok([self.state(start, Place::Row(row))?, self.state(goal, Place::Row(row))?])
        });
        let queries: Vec<[State; 2]> = checked.collect::<Result<_>>()?;
        self.ensure_bounded()?;
        let limit = request.time_limit.saturating_mul(queries.len().try_into().unwrap_or(u32::MAX));
        let prepare =
            || match self.validity().and_then(|_| self.prepared.mesh(self.engine, self.scene))? {
                Some(mesh) if queries.len() >= MANY_QUERIES => {
                    self.engine.meter().time("prepare", || mesh.survey())
                }
                _ => Ok(()),
            };
        self.engine.install(|| monitor::within(limit, prepare))?;
        let threads = self.engine.install(rayon::current_num_threads);
        answer_all(&queries, threads, |ends| self.answer(ends, request))
    }

    /// Gives a plan that has none a graph of sign vectors: the cells of its ends and its path.
    pub fn with_graph(self, plan: &Plan) -> Result<Plan> {
        let request = Request { samples: Some(0), ..Request::default() };
        let (ends, clock) = ([plan.start.clone(), plan.goal.clone()], Clock::start(Duration::MAX));
        let (validity, mut plan) = (self.validity()?, plan.clone());
        add_graph(self.query(&*validity, &ends, &request, &clock), None, &mut plan)?;
        monitor::check().map(|()| plan)
    }

    fn answer(self, ends: &[State; 2], request: &Request) -> Result<Plan> {
        let clock = Clock::start(request.time_limit);
        let mut plan = Plan::new(ends.clone())?;
        let Some(validity) = clock.read(|| self.validity())? else {
            monitor::check()?;
            match ends.iter().position(|end| !self.scene.space.contains(end)) {
                Some(end) => {
                    (plan.status, plan.obstacle) = (ENDS[end].1, Some("the bounds".into()))
                }
                None => warn("the time limit ran out while the shapes were prepared"),
            }
            return Ok(plan);
        };
        let query = self.query(&*validity, ends, request, &clock);
        let (mut found, prepared) = (Findings { plan, cells: None }, Instant::now());
        if !clock.reading.run(|| has_blocked_end(query, &mut found.plan))? {
            clock.searching.run(|| search(query, &mut found))?;
        }
        let Findings { mut plan, cells } = found;
        plan.planning_time = prepared.elapsed().saturating_sub(plan.preparing_time);
        if cells.is_some() || request.asks_for_graph() || arrangement::is_small(self.scene) {
            clock.searching.run(|| add_graph(query, cells, &mut plan))?;
        }
        clock.overtime().run(|| measure(query, &mut plan))?;
        monitor::check().map(|()| Plan { time: clock.begun.elapsed(), ..plan })
    }

    fn validity(self) -> Result<Box<dyn Validity + 'a>> {
        let make = || self.engine.meter().time("read", || motion::validity(self.scene));
        // Entering a pool takes as long as a whole query in the plane.
        if self.scene.is_planar() { make() } else { self.engine.install(make) }
    }

    fn query<'q>(
        self,
        validity: &'q dyn Validity,
        ends: &'q [State; 2],
        request: &'q Request,
        clock: &'q Clock,
    ) -> Query<'q>
    where
        'a: 'q,
    {
        let Self { engine, scene, prepared } = self;
        Query { engine, scene, prepared, validity, ends, request, clock }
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
}

/// Says in the plan what blocks an end, and how.
fn has_blocked_end(Query { scene, validity, ends, .. }: Query, plan: &mut Plan) -> Result<bool> {
    for (end, (what, status)) in ends.iter().zip(ENDS) {
        let Some(hit) = validity.collision(&[end]) else { continue };
        let margin = number::to_f64(&scene.shapes.margin);
        let is_apart = margin > 0.0 && validity.clearance(&[end], false) > 0.0;
        let near = is_apart.then(|| validity.nearest(end)).flatten().filter(|it| it.1 <= margin);
        (plan.status, plan.is_inside) = (status, remarks::is_inside(scene, what, &hit)?);
        plan.distance = near.as_ref().map(|(_, distance)| *distance);
        plan.link =
            hit.link.filter(|_| near.as_ref().is_none_or(|(name, _)| *name == hit.obstacle));
        plan.obstacle = Some(near.map_or(hit.obstacle, |(name, _)| name));
        return Ok(true);
    }
    Ok(false)
}

/// Takes the answers of the planners, until one is a proof or passes the check.
fn search<'a>(query: Query<'a>, found: &mut Findings<'a>) -> Result<()> {
    let (mut searches, mut next) = (None, direct(query.validity, query.ends));
    loop {
        let plan = &mut found.plan;
        let first_path_time = query.clock.begun.elapsed();
        let (path, shortest) = match next {
            Some(Answer::NoPath(blockers)) => {
                (plan.status, plan.blockers) = (Status::NoPath, blockers);
                return Ok(());
            }
            Some(Answer::Taut { path, is_shortest }) => (Some(path), is_shortest),
            Some(Answer::Path(path)) => (shortened(query, path)?, false),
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
fn shortened(query: Query, first: Vec<Point>) -> Result<Option<Vec<State>>> {
    let short = in_time(query.validity.probe())?.map(|probe| {
        let shorten = || Shortener::new(&*probe, &first, query.request.seed).shorten(first.clone());
        query.engine.meter().time("shorten", shorten)
    });
    Ok(short.into_iter().chain([first]).find_map(|path| certified(query.validity, &path)))
}

fn improved(
    Query { engine, validity, request, clock, .. }: Query,
    path: Vec<State>,
) -> Result<Vec<State>> {
    if request.improve.is_zero() {
        return Ok(path);
    }
    let improve = || {
        let (probe, path) = (validity.probe()?, points(&path));
        let mut shortener = Shortener::new(&*probe, &path, !request.seed);
        Ok(engine.meter().time("shorten", || shortener.improve(path)))
    };
    let better = in_time(clock.searching.clone().time_limit(request.improve).run(improve))?;
    Ok(better.and_then(|better| certified(validity, &better)).unwrap_or(path))
}

/// Gives a plan the graph that was searched, or else the one that the request begins, with the
/// cells along its path.
fn add_graph<'a>(query: Query<'a>, cells: Option<Cells<'a>>, plan: &mut Plan) -> Result<()> {
    query.engine.install(|| {
        let cells = match cells {
            Some(cells) => Some(cells),
            None => Cells::first(query, plan.status)?,
        };
        cells.map_or(Ok(()), |cells| cells.finish(query, plan))
    })
}

fn measure(Query { scene, validity, ends, .. }: Query, plan: &mut Plan) -> Result<()> {
    match plan.status {
        Status::Solved => {
            let path = slices(&plan.path);
            plan.length = Some(scene.space.length(&path) * scene.space.unit());
            plan.clearance = Some(validity.clearance(&path, true)).filter(|gap| gap.is_finite());
            plan.self_clearance =
                Some(validity.self_clearance(&path, true)).filter(|gap| gap.is_finite());
            return remarks::on_open_meshes(scene, "the path", &path);
        }
        Status::NoPath | Status::NotFound => remarks::on_closed_ways(scene)?,
        Status::StartBlocked | Status::GoalBlocked => {}
    }
    let mut others = ends.iter().zip(ENDS).filter(|(_, (_, status))| *status != plan.status);
    others.try_for_each(|(end, (what, _))| remarks::on_open_meshes(scene, what, &[end]))
}

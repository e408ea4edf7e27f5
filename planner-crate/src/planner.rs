//! The course of a query: its ends, the search, shortening, the graph and the measures.

use std::cell::OnceCell;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use cellgraph_base::progress::warn;
use cellgraph_base::{Error, Place, Result, monitor};
use cellgraph_host::Engine;
use cellgraph_scene::motion::{self, Collision, Nearest, remarks, slices};
use cellgraph_scene::{Goal, Scene, State, Validity, number};

use crate::arrangement::{self, Cells};
use crate::arrivals::Arrivals;
use crate::batch::answer_all;
use crate::clock::{Clock, in_time};
use crate::explain::explain;
use crate::legs::leg;
use crate::navigation::NavigationMesh;
use crate::plan::{Method, Plan, Request, Status};
use crate::query::{Prepared, Query};
use crate::resume::{WORTHWHILE, resume};
use crate::room::widened;
use crate::search::{improved, search};
use crate::solutions::Solutions;
use crate::strategies::Findings;

/// From so many queries on, nearly every corner of the plane is looked from anyway.
const MANY_QUERIES: usize = 64;
/// Of the time limit, an explanation gets this share or this long, but at most half.
const EXPLAINING: (u32, Duration) = (10, Duration::from_secs(1));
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
        let missing = |name: &str| {
            Error::input(format!("the scene has no `{name}`; add one, or give --{name}"))
                .in_file(&self.scene.file)
        };
        let start =
            request.start.as_ref().or(self.scene.start.as_ref()).ok_or_else(|| missing("start"))?;
        let start = self.state(start, Place::Part("start".into()))?;
        let goal = match request
            .goal
            .as_ref()
            .or(self.scene.goal.as_ref())
            .ok_or_else(|| missing("goal"))?
        {
            Goal::State(goal) => Goal::State(self.state(goal, Place::Part("goal".into()))?),
            pose => pose.clone(),
        };
        self.accept(request)?;
        self.prepared.count(1);
        self.answer(&start, &goal, request)
    }

    /// Answers each as [`Self::plan`] would, on all threads. Each query has the request's time
    /// limit, and what they share has that of all together.
    pub fn plan_many(self, queries: &[[&[f64]; 2]], request: &Request) -> Result<Vec<Plan>> {
        let checked = queries.iter().zip(1..).map(|([start, goal], row)| {
            Ok([self.state(start, Place::Row(row))?, self.state(goal, Place::Row(row))?])
        });
        let queries: Vec<[State; 2]> = checked.collect::<Result<_>>()?;
        self.accept(request)?;
        self.prepared.count(queries.len());
        let limit = request.time_limit.saturating_mul(queries.len().try_into().unwrap_or(u32::MAX));
        let mesh = || match self.prepared.is_busy() {
            true => self.prepared.mesh(self.engine, self.scene),
            false => Ok(None),
        };
        let prepare = || match self.validity().and_then(|_| mesh())? {
            Some(mesh) if queries.len() >= MANY_QUERIES => {
                self.engine.meter().time("prepare", || mesh.survey())
            }
            _ if self.scene.space.drive().is_some() => {
                self.prepared.guides(self.engine, self.scene).map(drop)
            }
            _ => Ok(()),
        };
        self.engine.install(|| monitor::within(limit, prepare))?;
        let threads = self.engine.install(rayon::current_num_threads);
        answer_all(&queries, threads, |[start, goal]| {
            self.answer(start, &Goal::State(goal.clone()), request)
        })
    }

    /// Gives a plan that has none a graph of sign vectors: the cells of its ends and its path.
    pub fn with_graph(self, plan: &Plan) -> Result<Plan> {
        let request = Request { samples: Some(0), ..Request::default() };
        let (ends, clock) = ([plan.start.clone(), plan.goal.clone()], Clock::start(Duration::MAX));
        let (validity, mut plan) = (self.validity()?, plan.clone());
        add_graph(self.query(&*validity, &ends, &request, &clock), None, &mut plan)?;
        monitor::check().map(|()| plan)
    }

    fn answer(self, start: &State, goal: &Goal, request: &Request) -> Result<Plan> {
        if !request.explains {
            return self.find(start, goal, request, true);
        }
        let (whole, clock) = (request.time_limit, Clock::start(request.time_limit));
        let kept = (whole / EXPLAINING.0).max(EXPLAINING.1).min(whole / 2);
        let mut plan =
            self.find(start, goal, &Request { time_limit: whole - kept, ..request.clone() }, true)?;
        if matches!(plan.status, Status::Solved | Status::GoalUnreachable) {
            return Ok(plan);
        }
        let solve = |scene: &Scene, most_work| {
            let &Request { seed, relaxes_ends, .. } = request;
            let request = Request {
                seed,
                relaxes_ends,
                most_work,
                time_limit: Duration::MAX,
                ..Request::default()
            };
            let found = in_time(
                Planner { scene, prepared: &Prepared::default(), ..self }
                    .find(start, goal, &request, false),
            )?;
            Ok(found.filter(|plan| plan.status == Status::Solved).map(|plan| plan.path))
        };
        let run = || clock.reading.run(|| explain(self.scene, request.seed, &solve));
        // With nothing to remove, the search above only ran out of time.
        let found = in_time(self.engine.meter().time("explain", run))?
            .flatten()
            .filter(|it| !it.0.is_empty());
        (plan.blockers, plan.path_without) = found.unwrap_or((plan.blockers, Vec::new()));
        monitor::check().map(|()| Plan { time: clock.begun.elapsed(), ..plan })
    }

    /// Unless `is_whole`, only the status and the path are wanted.
    fn find(self, start: &State, goal: &Goal, request: &Request, is_whole: bool) -> Result<Plan> {
        // Until a pose has a solution, the start stands in for it.
        let ends =
            &[start, if let Goal::State(goal) = goal { goal } else { start }].map(Vec::clone);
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
        let prepared = Instant::now();
        let (inner, mut found) = (&OnceCell::new(), Findings::new(plan));
        join(query, goal, inner, &mut found)?;
        let Findings { mut plan, cells, .. } = found;
        plan.planning_time = prepared.elapsed().saturating_sub(plan.preparing_time);
        if !is_whole {
            return Ok(plan);
        } else if cells.is_some() || request.asks_for_graph() || arrangement::is_small(self.scene) {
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
        Query { engine, scene, prepared, validity, ends, request, clock, arrivals: None }
    }

    fn state(self, numbers: &[f64], place: Place) -> Result<State> {
        self.scene.space.state(numbers).map_err(|cause| Error::input(cause).at(place))
    }

    fn accept(self, request: &Request) -> Result<()> {
        for state in request.near.iter().flatten() {
            self.state(state, Place::Part("near".into()))?;
        }
        match self.scene.space.is_bounded() {
            true => Ok(()),
            false => Err(Error::input("planning needs finite `bounds`").in_file(&self.scene.file)),
        }
    }
}

/// Where the legs of a query's ends leave off, and the other ways to end in its pose.
type Inner = ([State; 2], Option<Mutex<Arrivals>>);

/// Finds the legs of both ends, and a path between those.
fn join<'a>(
    query: Query<'a>,
    goal: &Goal,
    inner: &'a OnceCell<Inner>,
    found: &mut Findings<'a>,
) -> Result<()> {
    let (Query { scene, ends: [start, end], request, clock, .. }, plan) = (query, &mut found.plan);
    let leg = |end: &State, other, is_goal| {
        in_time(clock.reading.run(|| leg(query, vec![end.clone()], other, is_goal)))
    };
    let first = match leg(start, end, false)? {
        Some(Ok(first)) => first,
        blocked => {
            return blocked.and_then(Result::err).map_or(Ok(()), |hit| blame(query, 0, hit, plan));
        }
    };
    let earlier =
        Vec::from_iter(request.near.iter().flatten().filter_map(|it| scene.space.state(it).ok()));
    let (last, arrivals) = match (goal, &scene.shapes.arm) {
        (Goal::Pose(goal), Some(arm)) => {
            let solutions = Solutions::new(arm, &scene.space, goal, start, request.seed);
            let arrive = || Arrivals::new(query, solutions, earlier.last());
            let Some(arrivals) = in_time(clock.reading.run(arrive))? else { return Ok(()) };
            let Some(last) = arrivals.legs.first().cloned() else {
                return blame_pose(query, &arrivals, plan);
            };
            plan.goal = last[0].clone();
            (last, Some(Mutex::new(arrivals)))
        }
        _ => match leg(end, &first[first.len() - 1], true)? {
            Some(Ok(last)) => (last, None),
            blocked => {
                return blocked
                    .and_then(Result::err)
                    .map_or(Ok(()), |hit| blame(query, 1, hit, plan));
            }
        },
    };
    let (ends, arrivals) =
        inner.get_or_init(|| ([&first, &last].map(|leg| leg[leg.len() - 1].clone()), arrivals));
    let query = Query { ends, arrivals: arrivals.as_ref().map(|it| it as _), ..query };
    clock.searching.run(|| match earlier.is_empty() {
        true => search(query, found),
        false => search_near(query, &earlier, found),
    })?;
    let plan = &mut found.plan;
    if let [entry, .., exit] = &plan.path[..] {
        let query = Query { ends: &[entry.clone(), exit.clone()], ..query };
        if let Some(wider) = in_time(clock.searching.run(|| widened(query, &plan.path)))?.flatten()
        {
            (plan.path, plan.shortest) = (wider, false);
        }
    }
    let is_whole = first.len() + last.len() == 2 && arrivals.is_none();
    plan.shortest &= is_whole;
    if plan.status == Status::NoPath && !is_whole {
        // Other legs might lead to other places.
        (plan.status, plan.blockers) = (Status::NotFound, Vec::new());
    } else if let Some(entry) = plan.path.pop() {
        let last = arrivals
            .as_ref()
            .and_then(|it| it.lock().ok()?.leg_at(&entry).cloned())
            .unwrap_or(last);
        plan.legs = [first.len() - 1, last.len() - 1];
        plan.path.splice(..1, first);
        plan.path.extend(last.into_iter().rev());
        plan.goal = plan.path[plan.path.len() - 1].clone();
    }
    Ok(())
}

/// Follows an earlier path. The whole search is made only if that is cheap, or may well pay.
fn search_near<'a>(query: Query<'a>, earlier: &[State], found: &mut Findings<'a>) -> Result<()> {
    let Some((path, is_as_short)) = in_time(resume(query, earlier))?.flatten() else {
        return search(query, found);
    };
    let (space, first_path_time) = (&query.scene.space, Some(query.clock.begun.elapsed()));
    if !is_as_short || NavigationMesh::is_quick(query.scene)? {
        search(query, found)?;
    }
    let plan = &mut found.plan;
    if plan.status != Status::Solved || space.length(&plan.path) > WORTHWHILE * space.length(&path)
    {
        (plan.shortest, plan.method) = (path.len() == 2 && space.drive().is_none(), Method::Near);
        (plan.status, plan.path, plan.first_path_time) =
            (Status::Solved, improved(query, path)?, first_path_time);
    }
    Ok(())
}

/// Says in the plan what blocks an end, and how.
fn blame(
    Query { scene, validity, .. }: Query,
    end: usize,
    hit: Collision,
    plan: &mut Plan,
) -> Result<()> {
    let (margin, (what, status)) = (number::to_f64(&scene.shapes.margin), ENDS[end]);
    let is_within = scene.space.contains(&hit.state);
    let is_apart = margin > 0.0 && validity.clearance(&[&hit.state], false) > 0.0;
    let is_cause = |near: &Nearest| {
        near.distance <= margin * (1.0 + 1e-9) && (is_apart || near.obstacle == hit.obstacle)
    };
    let near = is_within.then(|| validity.nearest(&hit.state)).flatten().filter(is_cause);
    (plan.status, plan.is_inside) = (status, remarks::is_inside(scene, what, &hit)?);
    (plan.obstacle, plan.link) = (Some(hit.obstacle), hit.link);
    if let Some(Nearest { obstacle, link, distance, point }) = near {
        (plan.obstacle, plan.link, plan.distance) =
            (Some(obstacle), link, is_apart.then_some(distance));
        plan.point = Some(point).filter(|point| !point.is_empty());
    }
    Ok(())
}

/// Says why a pose has no free solution, unless time ran out.
fn blame_pose(query: Query, arrivals: &Arrivals, plan: &mut Plan) -> Result<()> {
    let is_obstacle = |name: &str| query.scene.shapes.obstacles.iter().any(|it| it.name == name);
    match arrivals.likeliest_hit(is_obstacle) {
        _ if !arrivals.solutions.is_exhausted() => {}
        Some(hit) => {
            plan.goal = hit.state.clone();
            blame(query, 1, hit.clone(), plan)?;
        }
        None => plan.status = Status::GoalUnreachable,
    }
    Ok(())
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

fn measure(Query { scene, validity, ends, request, .. }: Query, plan: &mut Plan) -> Result<()> {
    match plan.status {
        Status::Solved => {
            let path = slices(&plan.path);
            plan.length = Some(scene.space.reported_length(&path));
            plan.clearance = Some(validity.clearance(&path, !request.relaxes_ends))
                .filter(|gap| gap.is_finite());
            plan.self_clearance =
                Some(validity.self_clearance(&path, true)).filter(|gap| gap.is_finite());
            return remarks::on_open_meshes(scene, "the path", &path);
        }
        Status::NoPath | Status::NotFound => remarks::on_closed_ways(scene)?,
        Status::StartBlocked | Status::GoalBlocked | Status::GoalUnreachable => {}
    }
    let mut others = ends.iter().zip(ENDS).filter(|(_, (_, status))| *status != plan.status);
    others.try_for_each(|(end, (what, _))| remarks::on_open_meshes(scene, what, &[end]))
}

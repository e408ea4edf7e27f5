//! The rounds of one query.
//!
//! The search keeps two graphs. The cell graph, which the engine builds and searches, proposes
//! routes. The roadmap holds motions that passed the check. Each round walks new lines, adds the
//! cells that they cross, and turns the cell graph's shortest route into checked motions. A linear
//! scene that resists this gets its complete cell graph, which has a route or proves there is none.

use super::cells::Cells;
use super::complete::{self, Answer};
use super::detour::improve;
use super::explore::Explorer;
use super::lift::lift;
use super::linear_part::{self, LinearPart};
use super::roadmap::Roadmap;
use super::subdivision::{self, Subdivision};
use super::walk::states_along;
use super::{Method, Plan, Request, Status};
use cellgraph_base::monitor::{self, is_stopped};
use cellgraph_base::progress::{Progress, warn};
use cellgraph_base::{Error, Result};
use cellgraph_host::Engine;
use cellgraph_scene::exact::{self, Linear};
use cellgraph_scene::motion::{Checker, Surfaces};
use cellgraph_scene::sampling::Sampling;
use cellgraph_scene::{Point, State, Validity};
use std::time::{Duration, Instant};

/// Unless told otherwise, the first round takes so many random states in R^d, if there are few
/// constraints. Among many, such states seldom fall in neighbouring cells.
const FIRST_SAMPLES: usize = 1024;
pub const FEW_CONSTRAINTS: usize = 64;
/// The steps of the first round of walking. Each round has twice as many as all before it.
const FIRST_STEPS: u64 = 16;
/// Walks add this many cells at most, and this many bytes of them. The path found may add as many.
const WALKED_CELLS: usize = 1 << 15;
const WALKED_BYTES: usize = 4 << 20;
/// A roadmap with this many coordinates is dropped, and a new one begun.
const MOST_COORDINATES: usize = 1 << 22;
/// The complete graph is built after at least so many steps, and once they took about as long.
const STEPS_BEFORE_COMPLETE: u64 = 128;
const CELLS_PER_STEP: f64 = 64.0;
/// Finding all cells may take this share of the time left; their graph needs the rest.
const COMPLETE_SHARE: f64 = 0.7;

/// A step of a walk costs about as much as checking so many motions.
const MOTIONS_PER_STEP: u64 = 16;

/// A path, or the reason for none.
type Outcome = std::result::Result<Vec<Point>, Status>;

pub struct Search<'a> {
    engine: &'a Engine,
    checker: &'a Checker<'a>,
    ends: [State; 2],
    begun: Instant,
    /// When the time limit runs out.
    end: Option<Instant>,
    cells: Cells<'a>,
    roadmap: Roadmap<'a>,
    explorer: Explorer<'a>,
    method: Method,
    blockers: Vec<String>,
    searched: Option<[usize; 2]>,
}

impl<'a> Search<'a> {
    pub fn new(
        engine: &'a Engine,
        checker: &'a Checker<'a>,
        ends: [State; 2],
        request: &mut Request,
        begun: Instant,
    ) -> Result<Self> {
        if request.exact {
            in_time(Linear::new(checker.scene))?;
        }
        let mut cells = Cells::new(engine, checker)?;
        request.graph.take().map(|saved| in_time(cells.load(saved))).transpose()?;
        let (roadmap, explorer) =
            (Roadmap::new(checker, [&ends[0], &ends[1]]), Explorer::new(checker, request.seed));
        let (end, method) = (begun.checked_add(request.time_limit), Method::Direct);
        Ok(Self {
            engine,
            checker,
            ends,
            begun,
            end,
            cells,
            roadmap,
            explorer,
            method,
            blockers: Vec::new(),
            searched: None,
        })
    }

    /// The monitor's time limit, which is the request's, ends the search.
    pub fn run(mut self, request: Request) -> Result<Plan> {
        let statuses = [Status::StartBlocked, Status::GoalBlocked];
        for (end, status) in self.ends.iter().zip(statuses) {
            if let Some(collision) = self.checker.collision(end, end) {
                return Ok(Plan {
                    obstacle: Some(collision.obstacle),
                    ..self.finish(Err(status))?
                });
            }
        }
        self.begin(request)?;
        let (outcome, is_direct) = match direct(self.checker, &self.ends) {
            Some(path) => {
                self.follow(&path)?;
                (Ok(path), true)
            }
            None => (self.rounds()?, false),
        };
        let first_path_time = outcome.is_ok().then(|| self.begun.elapsed());
        let Self { engine, roadmap, explorer, .. } = &mut self;
        let outcome = outcome.map(|path| match is_direct {
            true => path,
            false => engine.meter().time("shorten", || improve(roadmap, explorer, path)),
        });
        let plan = self.finish(outcome)?;
        Ok(Plan { first_path_time, shortest: is_direct && plan.status == Status::Solved, ..plan })
    }

    /// Gives the plan of another search the graph that the request begins, and its path's cells.
    pub fn cover(mut self, request: Request, plan: Plan) -> Result<Plan> {
        if plan.obstacle.is_none() {
            let is_few = self.checker.surfaces() <= FEW_CONSTRAINTS && !request.asks_for_graph();
            let exact = request.exact || (is_few && plan.status == Status::NoPath);
            self.begin(Request { exact, ..request })?;
            self.follow(
                &plan.path.iter().map(|state| Point::from_slice(state)).collect::<Vec<_>>(),
            )?;
        }
        Ok(self.cells.into_plan(plan))
    }

    fn begin(&mut self, request: Request) -> Result<()> {
        match (self.cells.complete, request.exact) {
            (true, _) => Ok(()),
            (false, true) => in_time(self.complete()).map(drop),
            (false, false) => in_time(self.sample(request)).map(drop),
        }
    }

    /// Builds the graph with the cells of the ends and of a free path.
    fn follow(&mut self, path: &[Point]) -> Result<()> {
        if self.checker.space().is_quadratic() {
            self.end_cells();
            self.add_path_cells(path);
        } else {
            let ends = self.ends.iter().flatten().copied();
            let states = ends
                .chain(states_along(self.checker, path, self.cell_limit() - self.cells.len()))
                .collect();
            in_time(self.cells.add_samples(&Sampling::from_states(self.checker.scene, states)?))?;
        }
        in_time(self.cells.build()).map(drop)
    }

    /// The first round: random states, or the user's own. A saved graph needs none.
    fn sample(&mut self, request: Request) -> Result<()> {
        let scene = self.checker.scene;
        let is_useful = scene.space.is_flat() && self.checker.surfaces() <= FEW_CONSTRAINTS;
        let usual = if is_useful && self.cells.len() == 0 { FIRST_SAMPLES } else { 0 };
        let count = request.samples.unwrap_or(usual);
        let sampling = match request.points {
            Some(states) => Sampling::from_states(scene, states)?,
            None if count == 0 => return Ok(()),
            None => Sampling::random(scene, request.sampler, count, request.seed)?,
        };
        self.cells.add_samples(&sampling)
    }

    fn rounds(&mut self) -> Result<Outcome> {
        let progress = Progress::counter("planning, walks");
        let end_cells = self.end_cells();
        self.method = Method::Trees;
        let limit = self.cell_limit();
        let mut subdivision = Subdivision::new(self.checker.scene, &self.ends);
        let (mut walked_links, mut proposed, mut tried_complete) = (0, None, false);
        let mut part = None;
        loop {
            if let Some(outcome) = in_time(self.answer_in_part(&mut part))?.flatten() {
                return Ok(outcome);
            }
            if !tried_complete && self.is_time_for_complete() {
                tried_complete = true;
                if let Some(outcome) = in_time(self.answer_completely())?.flatten() {
                    return Ok(outcome);
                }
            }
            if (in_time(self.cells.build())? == Some(true) || self.explorer.steps == 0)
                && let [Some(from), Some(to)] = &end_cells
                && let Some(route) = in_time(self.cells.propose([from, to]))?.flatten()
                && proposed.as_ref() != Some(&route)
            {
                let was_solved = self.roadmap.is_solved();
                lift(&mut self.roadmap, &mut self.explorer, &route);
                if !was_solved && self.roadmap.is_solved() {
                    self.method = Method::Cells;
                }
                proposed = Some(route);
            }
            if self.roadmap.is_solved() {
                return Ok(self.roadmap.route(0).ok_or(Status::NotFound));
            }
            if let Some(outcome) = in_time(self.answer_by_boxes(&mut subdivision))?.flatten() {
                return Ok(outcome);
            }
            let is_full = self.engine.meter().time("walk", || self.walk(&progress));
            if is_stopped() && !self.roadmap.is_solved() {
                return Ok(Err(Status::NotFound));
            }
            self.add_walked_cells(walked_links, limit);
            if is_full && !self.roadmap.is_solved() {
                self.roadmap = Roadmap::new(self.checker, [&self.ends[0], &self.ends[1]]);
            }
            walked_links = self.roadmap.links.len();
        }
    }

    fn answer_by_boxes(&mut self, subdivision: &mut Subdivision) -> Result<Option<Outcome>> {
        let motions = self.explorer.steps * MOTIONS_PER_STEP;
        let outcome = match self.engine.meter().time("search", || subdivision.keep_up(motions))? {
            Some(subdivision::Answer::Path(path)) if tidy(self.checker, &path).is_some() => {
                self.follow(&path)?;
                Ok(path)
            }
            Some(subdivision::Answer::NoPath(blockers)) => {
                self.blockers = blockers;
                Err(Status::NoPath)
            }
            _ => return Ok(None),
        };
        (self.method, self.searched) = (Method::Cells, subdivision.size());
        Ok(Some(outcome))
    }

    /// The vectors of the start and the goal. One that lies on a surface gets a cell beside it.
    fn end_cells(&mut self) -> [Option<Vec<u8>>; 2] {
        let is_wanted = !self.cells.complete;
        self.ends
            .each_ref()
            .map(|end| is_wanted.then(|| self.cells.add_first(end, &self.explorer.state()))?)
    }

    /// One round of walks. Says whether the roadmap is full.
    fn walk(&mut self, progress: &Progress) -> bool {
        for _ in 0..FIRST_STEPS.max(2 * self.explorer.steps) {
            if self.roadmap.waypoints.len() * self.ends[0].len() >= MOST_COORDINATES {
                return true;
            }
            if self.roadmap.is_solved() || progress.advance(1).is_err() {
                break;
            }
            self.explorer.step(&mut self.roadmap);
        }
        false
    }

    /// Adds the cells along the new links; or, once they join the two ends, along that way.
    fn add_walked_cells(&mut self, first_link: usize, limit: usize) {
        let roadmap = &self.roadmap;
        if let Some(way) = roadmap.is_solved().then(|| roadmap.route(0)).flatten() {
            return self.add_path_cells(&way);
        }
        for &[from, to] in roadmap.links[first_link..].iter().take_while(|_| !is_stopped()) {
            self.cells.add_motion(&roadmap.waypoints[from], &roadmap.waypoints[to], limit);
        }
    }

    fn add_path_cells(&mut self, path: &[Point]) {
        let limit = self.cell_limit();
        for pair in path.windows(2).take_while(|_| !is_stopped()) {
            self.cells.add_motion(&pair[0], &pair[1], limit);
        }
    }

    /// How many cells there may be after some more walks.
    fn cell_limit(&self) -> usize {
        self.cells.len() + WALKED_CELLS.min(WALKED_BYTES / self.cells.graph.cells.stride())
    }

    fn is_time_for_complete(&self) -> bool {
        let steps = self.explorer.steps;
        let is_cheap = |cells: f64| cells <= steps as f64 * CELLS_PER_STEP;
        self.cells.complete
            || (steps >= STEPS_BEFORE_COMPLETE
                && !self.roadmap.is_solved()
                && complete::most_cells(self.checker).is_some_and(is_cheap))
    }

    /// Finds every cell, if there is time.
    fn complete(&mut self) -> Result<()> {
        let left = self.end.map(|end| end.saturating_duration_since(Instant::now()));
        let limit = left.map_or(Duration::MAX, |left| left.mul_f64(COMPLETE_SHARE));
        let find = || monitor::within(limit, || exact::cells(self.checker.scene));
        match self.engine.meter().time("enumerate", find)? {
            Some(all) => self.cells.replace(&all.cells, &all.points),
            None => {
                warn("there was no time to find every cell; sampling on");
                Ok(())
            }
        }
    }

    fn answer_completely(&mut self) -> Result<Option<Outcome>> {
        if !self.cells.complete {
            match self.complete() {
                Err(Error::Memory(_)) => {
                    warn("the complete graph does not fit in memory; sampling on")
                }
                other => other?,
            }
        }
        if !self.cells.complete {
            return Ok(None);
        }
        let Self { engine, checker, cells, ends, .. } = self;
        let outcome = match complete::answer(engine, checker, cells, ends)? {
            Answer::Path(path) => Ok(path),
            // A file may say anything, so a proof rests only on cells that were found here.
            Answer::NoPath(_) if cells.is_loaded => {
                cells.complete = false;
                return self.answer_completely();
            }
            Answer::NoPath(blockers) => {
                self.blockers = blockers;
                Err(Status::NoPath)
            }
            Answer::Unknown => return Ok(None),
        };
        self.method = Method::Cells;
        Ok(Some(outcome))
    }

    /// Tries the complete graph of the scene without its balls, once the walks took about as long
    /// as that would. `part` keeps that scene between rounds.
    fn answer_in_part(
        &mut self,
        part: &mut Option<Option<LinearPart<'a>>>,
    ) -> Result<Option<Outcome>> {
        if self.explorer.steps < STEPS_BEFORE_COMPLETE || self.roadmap.is_solved() {
            return Ok(None);
        }
        let part = match part {
            Some(known) => known,
            None => part.insert(LinearPart::of(self.checker.scene)?),
        };
        let cells = self.explorer.steps as f64 * CELLS_PER_STEP;
        let found = match linear_part::answer(self.engine, self.checker, part, &self.ends, cells) {
            Err(Error::Memory(_)) => part.take().and(None),
            other => other?,
        };
        let Some(plan) = found else { return Ok(None) };
        (self.method, self.searched, self.blockers) =
            (plan.method, Some(plan.size()), plan.blockers);
        if plan.status != Status::Solved {
            return Ok(Some(Err(plan.status)));
        }
        let path: Vec<Point> = plan.path.iter().map(|state| Point::from_slice(state)).collect();
        self.follow(&path)?;
        Ok(Some(Ok(path)))
    }

    /// Checks the path once more, as `check` would, and reports.
    fn finish(self, outcome: Outcome) -> Result<Plan> {
        let Self { checker, ends, cells, method, blockers, searched, .. } = self;
        let (status, path) =
            match outcome.and_then(|path| tidy(checker, &path).ok_or(Status::NotFound)) {
                Ok(path) => (Status::Solved, path),
                Err(status) => (status, Vec::new()),
            };
        Ok(cells.into_plan(Plan { status, method, path, blockers, searched, ..Plan::new(ends)? }))
    }
}

/// The shortest motion of all, if it is free. A half turn has two, and is made in two halves.
pub fn direct(validity: &dyn Validity, ends: &[State; 2]) -> Option<Vec<Point>> {
    let ([start, goal], space): ([Point; 2], _) =
        (ends.each_ref().map(|end| end[..].into()), validity.space());
    if let Some(other) = validity.ambiguity(&start, &goal) {
        let middles =
            [space.step(&start, &goal), other].map(|step| space.advance(&start, &step, 0.5));
        let paths = middles.map(|middle| vec![start.clone(), middle, goal.clone()]);
        return paths.into_iter().find(|path| validity.first_collision(path).is_none());
    }
    validity.is_free(&start, &goal).then(|| vec![start, goal])
}

/// A path as it is reported, if it then passes the check that `check` makes.
pub fn tidy(validity: &dyn Validity, path: &[Point]) -> Option<Vec<State>> {
    let space = validity.space();
    let states = path.iter().map(|state| space.state(state).ok());
    let mut path: Vec<State> = states.collect::<Option<_>>()?;
    for at in 1..path.len() - 1 {
        // A reader that blends the numbers as they are then takes the shorter way too.
        let gap = |state: &[f64]| {
            state.iter().zip(&path[at - 1]).map(|(a, b)| (a - b).powi(2)).sum::<f64>()
        };
        if let Some(twin) = space.twin(&path[at]).filter(|twin| gap(twin) < gap(&path[at])) {
            path[at] = twin.to_vec();
        }
    }
    validity.first_collision(&path).is_none().then_some(path)
}

/// `None` for a step that ran out of time. The search goes on to report what it has.
pub fn in_time<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(Error::Cancelled) => Ok(None),
        other => other.map(Some),
    }
}

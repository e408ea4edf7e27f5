//! One query in the graph of sign vectors.
//!
//! The search keeps two graphs. The cell graph, which the engine builds and searches, proposes
//! routes. The roadmap holds motions that passed the check. They grow together (`rounds`), and a
//! linear scene that resists this gets its complete cell graph (`exhaustive`).

mod cells;
mod complete;
mod crossed;
mod exhaustive;
mod lift;
mod linear_part;
mod rounds;

use std::time::Instant;

use cellgraph_base::Result;
use cellgraph_base::monitor::is_stopped;
use cellgraph_host::Engine;
use cellgraph_scene::exact::Linear;
use cellgraph_scene::motion::{Checker, Surfaces};
use cellgraph_scene::sampling::Sampling;
use cellgraph_scene::{Point, State, Validity};

use crate::clock::in_time;
use crate::path::{direct, points, tidy};
use crate::plan::{Method, Plan, Request, Status};
use crate::roadmap::{Explorer, Roadmap, best_way};
use cells::Cells;
use crossed::states_along;

/// Unless told otherwise, the first round takes so many random states in R^d, if there are few
/// constraints. Among many, such states seldom fall in neighbouring cells.
const FIRST_SAMPLES: usize = 1024;
pub const FEW_CONSTRAINTS: usize = 64;
/// Walks add this many cells at most, and this many bytes of them. The path found may add as many.
const WALKED_CELLS: usize = 1 << 15;
const WALKED_BYTES: usize = 4 << 20;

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
        let seed = request.seed;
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
            false => engine.meter().time("shorten", || best_way(roadmap, explorer, path, seed)),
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
            self.follow(&points(&plan.path))?;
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

    /// The vectors of the start and the goal. One that lies on a surface gets a cell beside it.
    fn end_cells(&mut self) -> [Option<Vec<u8>>; 2] {
        let is_wanted = !self.cells.complete;
        self.ends
            .each_ref()
            .map(|end| is_wanted.then(|| self.cells.add_first(end, &self.explorer.state()))?)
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

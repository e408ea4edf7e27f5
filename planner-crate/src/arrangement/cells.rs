//! The cell graph of a scene as it grows, with a witness state in each cell.

use std::time::Duration;

use cellgraph_base::graph::SavedGraph;
use cellgraph_base::monitor::{self, Monitor, is_stopped};
use cellgraph_base::progress::warn;
use cellgraph_base::vectors::RowSource;
use cellgraph_base::{Alphabet, Error, Graph, Place, Result, Vectors};
use cellgraph_host::Engine;
use cellgraph_host::backend::{Built, Source, Wanted};
use cellgraph_kernels::sampling::random::Random;
use cellgraph_scene::exact::{self, Linear};
use cellgraph_scene::motion::{Checker, Term};
use cellgraph_scene::sampling::Sampling;
use cellgraph_scene::space::Draws;
use cellgraph_scene::{Point, Side};
use rayon::prelude::*;

use super::crossed::{cells_along, states_along};
use crate::clock::{Clock, in_time};
use crate::path::points;
use crate::plan::{Plan, Request, Status};
use crate::query::Query;

/// Unless told otherwise, the first round takes so many random states in R^d, if there are few
/// constraints. Among many, such states seldom fall in neighbouring cells.
const FIRST_SAMPLES: usize = 1024;
pub const FEW_CONSTRAINTS: usize = 64;
/// Walks add this many cells at most, and this many bytes of them. The path found may add as many.
const WALKED_CELLS: usize = 1 << 15;
const WALKED_BYTES: usize = 4 << 20;
/// Finding all cells may take this share of the time left; their graph needs the rest.
const COMPLETE_SHARE: f64 = 0.7;
/// Far along the seed's sequence, past every number that the samplers draw.
const FIRST_DRAW: u64 = 1 << 61;
/// Fewer cells than this are classified on one thread.
const PARALLEL_CELLS: usize = 4096;

pub struct Cells<'a> {
    engine: &'a Engine,
    pub checker: Checker<'a>,
    pub graph: Graph,
    /// For the graph's cells, then for the new rows.
    pub witnesses: Vec<f64>,
    pub free: Vec<bool>,
    /// For each new row, whether it is already known to be free.
    new_free: Vec<bool>,
    /// Whether every cell of the scene is here.
    pub complete: bool,
    /// Whether that is only what a saved graph says.
    pub is_loaded: bool,
    /// Rows that the next [`Cells::build`] takes in.
    new_rows: Vec<u8>,
}

impl<'a> Cells<'a> {
    pub fn new(engine: &'a Engine, checker: Checker<'a>) -> Result<Self> {
        let cells = Vectors::new(Vec::new(), checker.compiled.constraints.len(), Alphabet::Bits)?;
        let graph = Graph { cells, edges: Vec::new() };
        let (witnesses, free, new_free, new_rows) = Default::default();
        Ok(Self {
            engine,
            checker,
            graph,
            witnesses,
            free,
            new_free,
            complete: false,
            is_loaded: false,
            new_rows,
        })
    }

    /// The graph that a request begins, for a query that has come to this status. `None` if there
    /// is no time to turn the shapes into constraints.
    pub fn first(
        Query { engine, scene, request, clock, .. }: Query<'a>,
        status: Status,
    ) -> Result<Option<Self>> {
        let Some(checker) = clock.read(|| engine.meter().time("read", || Checker::new(scene)))?
        else {
            warn("the time limit ran out while the shapes were turned into constraints");
            return Ok(None);
        };
        let mut cells = Self::new(engine, checker)?;
        let is_few = checker.compiled.constraints.len() <= FEW_CONSTRAINTS;
        let mut begin = || {
            if request.exact {
                Linear::new(scene)?;
            }
            request.graph.iter().try_for_each(|saved| cells.load(saved.clone()))?;
            let is_proof = is_few && status == Status::NoPath && !request.asks_for_graph();
            match status {
                Status::StartBlocked | Status::GoalBlocked => Ok(()),
                _ if cells.complete => Ok(()),
                _ if request.exact || (is_proof && Linear::new(scene).is_ok()) => {
                    cells.enumerate(clock).map(drop)
                }
                _ => cells.sample(request, is_few && scene.space.is_flat()),
            }
        };
        in_time(begin())?;
        Ok(Some(cells))
    }

    /// The first round: the user's own states, or random ones. A saved graph needs none.
    fn sample(&mut self, request: &Request, is_useful: bool) -> Result<()> {
        let usual = if is_useful && self.len() == 0 { FIRST_SAMPLES } else { 0 };
        let (scene, count) = (self.checker.scene, request.samples.unwrap_or(usual));
        self.add_samples(&match &request.points {
            Some(states) => Sampling::from_states(scene, states.clone())?,
            None if count == 0 => return Ok(()),
            None => Sampling::random(scene, request.sampler, count, request.seed)?,
        })
    }

    /// Starts from a saved graph, which must be of this scene.
    fn load(&mut self, SavedGraph { graph, scene: saved, radius }: SavedGraph) -> Result<()> {
        let scene = self.checker.scene;
        let refuse = |cause: &str| Error::input(cause).at(Place::Part("--graph".into()));
        let saved =
            saved.ok_or_else(|| refuse("the graph was built from vectors, not from a scene"))?;
        if radius != 1 {
            return Err(refuse(&format!(
                "the graph has radius {radius}, and a plan needs radius 1"
            )));
        }
        let (found, wanted) = (&graph.cells, &self.graph.cells);
        if saved.fingerprint != scene.fingerprint()?
            || (found.length(), found.alphabet()) != (wanted.length(), wanted.alphabet())
        {
            return Err(refuse(&format!(
                "the graph is of another scene than {}: the bounds, the constraints or the obstacles differ",
                scene.file.display()
            )));
        }
        if saved.witnesses.len() != found.len() * self.width() {
            return Err(refuse("the graph does not have a state for each cell"));
        }
        let mut witnesses = Vec::new();
        for witness in saved.witnesses.chunks(self.width()) {
            witnesses.extend(scene.space.state(witness).map_err(|cause| refuse(&cause))?);
        }
        self.free = classify(&self.checker, &graph.cells, &witnesses, |_| None)?;
        (self.graph, self.witnesses, self.complete) = (graph, witnesses, saved.complete);
        self.is_loaded = true;
        Ok(())
    }

    /// Adds the cells of some samples.
    fn add_samples(&mut self, sampling: &Sampling) -> Result<()> {
        let mut done = 0;
        sampling.for_each_batch(&mut |batch| {
            let wanted = Wanted { first_rows: true, ..Wanted::default() };
            let distinct = self.engine.build(Source::Vectors(batch), wanted)?;
            let samples: Vec<u32> = distinct.first_rows.iter().map(|row| done + row).collect();
            let states = sampling.states(&samples)?;
            for (cell, state) in distinct.graph.cells.rows().zip(states.chunks(self.width())) {
                self.add(cell, state, false);
            }
            done += batch.len() as u32;
            // Building whenever the rows have doubled keeps memory in step with the cells.
            if (done as usize) < sampling.count()
                && self.new_rows.len() > self.graph.cells.bytes().len()
            {
                self.build()?;
            }
            Ok(())
        })
    }

    /// Adds the cells along a free motion, while there are fewer than `limit`.
    pub fn add_motion(&mut self, from: &[f64], to: &[f64], limit: usize) {
        if !self.complete && self.len() < limit {
            cells_along(&{ self.checker }, from, to, |cell, state| {
                self.add(cell, &state, true);
                self.len() < limit
            });
        }
    }

    /// Adds the cells of the start and the goal, and returns their vectors. An end that lies on a
    /// surface gets a cell beside it.
    pub fn add_ends(&mut self, Query { ends, request, scene, .. }: Query) -> [Option<Vec<u8>>; 2] {
        let (checker, mut draws) =
            (self.checker, Draws(Random::new(request.seed).skip(FIRST_DRAW)));
        ends.each_ref().map(|end| {
            let mut first = None;
            if !self.complete {
                cells_along(&checker, end, &scene.space.sample(&mut draws, None), |cell, state| {
                    self.add(cell, &state, false);
                    first = Some(cell.to_vec());
                    false
                });
            }
            first
        })
    }

    fn add(&mut self, cell: &[u8], witness: &[f64], is_known_free: bool) {
        if self.graph.find(cell).is_none() {
            self.new_rows.extend(cell);
            self.new_free.push(is_known_free);
            self.witnesses.extend(witness);
        }
    }

    /// Replaces the cells by all that the scene has. Says whether there was time.
    pub fn enumerate(&mut self, clock: &Clock) -> Result<bool> {
        let limit = Duration::try_from_secs_f64(COMPLETE_SHARE * clock.left().as_secs_f64());
        let find =
            || monitor::within(limit.unwrap_or(Duration::MAX), || exact::cells(self.checker.scene));
        let Some(all) = self.engine.meter().time("enumerate", find)? else {
            warn("there was no time to find every cell; sampling on");
            return Ok(false);
        };
        (self.graph, self.witnesses, self.free) =
            self.graph_of(&all.cells, &all.points, |_| None)?;
        (self.new_rows, self.new_free) = Default::default();
        (self.complete, self.is_loaded) = (true, false);
        Ok(true)
    }

    /// How many cells there may be after some more walks.
    pub fn limit(&self) -> usize {
        self.len() + WALKED_CELLS.min(WALKED_BYTES / self.graph.cells.stride())
    }

    /// The number of cells, with the new rows counted as if they were all distinct.
    pub fn len(&self) -> usize {
        self.witnesses.len() / self.width()
    }

    /// Takes the new rows into the graph. Says whether there were any.
    pub fn build(&mut self) -> Result<bool> {
        if self.new_rows.is_empty() {
            return Ok(false);
        }
        let rows =
            self.graph.cells.with_rows([self.graph.cells.bytes(), &self.new_rows].concat())?;
        let known = |row: usize| match row.checked_sub(self.free.len()) {
            Some(new) => self.new_free[new].then_some(true),
            None => Some(self.free[row]),
        };
        (self.graph, self.witnesses, self.free) = self.graph_of(&rows, &self.witnesses, known)?;
        (self.new_rows, self.new_free) = Default::default();
        Ok(true)
    }

    /// The graph of some rows, its cells' witnesses, and which cells are free.
    fn graph_of(
        &self,
        rows: &Vectors,
        witnesses: &[f64],
        known: impl Fn(usize) -> Option<bool> + Sync,
    ) -> Result<(Graph, Vec<f64>, Vec<bool>)> {
        let (wanted, width) = (Wanted { first_rows: true, ..Wanted::EDGES }, self.width());
        let Built { graph, first_rows, .. } = self.engine.build(Source::Vectors(rows), wanted)?;
        let witness = |&row: &u32| &witnesses[row as usize * width..][..width];
        let witnesses: Vec<f64> = first_rows.iter().flat_map(witness).copied().collect();
        let free = classify(&self.checker, &graph.cells, &witnesses, |cell| {
            known(first_rows[cell] as usize)
        })?;
        Ok((graph, witnesses, free))
    }

    /// What blocks the wall between two neighbours, or one of them.
    pub fn blocker(&self, cells: [u32; 2]) -> Option<Term> {
        let rows = cells.map(|cell| self.graph.cells.row(cell as usize));
        blocker(&self.checker, rows, cells.map(|cell| self.witness(cell)))
    }

    pub fn witness(&self, cell: u32) -> &[f64] {
        &self.witnesses[cell as usize * self.width()..][..self.width()]
    }

    /// The witnesses along a shortest route through free cells, if the graph has one.
    pub fn propose(&self, [from, to]: [&[u8]; 2]) -> Result<Option<Vec<Point>>> {
        let find = |row| self.graph.find(row).filter(|&cell| self.free[cell as usize]);
        let Some((from, to)) = find(from).zip(find(to)) else { return Ok(None) };
        let route = self.engine.shortest_path(&self.graph, Some(&self.free), from, to)?;
        Ok(route.map(|route| route.into_iter().map(|cell| self.witness(cell).into()).collect()))
    }

    /// Adds the cells of a plan's ends and of its path, and gives it the graph.
    pub fn finish(mut self, query: Query, plan: &mut Plan) -> Result<()> {
        let (path, limit, scene) = (points(&plan.path), self.limit(), query.scene);
        if plan.obstacle.is_none() && scene.space.is_quadratic() {
            self.add_ends(query);
            for pair in path.windows(2).take_while(|_| !is_stopped()) {
                self.add_motion(&pair[0], &pair[1], limit);
            }
        } else if plan.obstacle.is_none() {
            let along = states_along(&self.checker, &path, limit - self.len());
            let states = query.ends.iter().flatten().copied().chain(along).collect();
            in_time(self.add_samples(&Sampling::from_states(scene, states)?))?;
        }
        in_time(self.build())?;
        self.witnesses.truncate(self.graph.cells.len() * self.width());
        Self {
            graph: plan.graph,
            witnesses: plan.witnesses,
            free: plan.free,
            complete: plan.complete,
            ..
        } = self;
        Ok(())
    }

    fn width(&self) -> usize {
        self.checker.scene.space.state_length()
    }
}

/// Which cells are free, where that is not `known`.
fn classify(
    checker: &Checker,
    cells: &Vectors,
    witnesses: &[f64],
    known: impl Fn(usize) -> Option<bool> + Sync,
) -> Result<Vec<bool>> {
    let monitor = Monitor::current();
    let each =
        witnesses.par_chunks(checker.scene.space.state_length()).with_min_len(PARALLEL_CELLS);
    let is_free = |(cell, witness)| match known(cell) {
        Some(is_free) => Ok(is_free),
        None => {
            monitor.check().map(|()| blocker(checker, [cells.row(cell); 2], [witness; 2]).is_none())
        }
    };
    each.enumerate().map(is_free).collect()
}

/// What blocks a cell; or, of two neighbours, the wall between them. Both sides of that wall's
/// constraint hold on it, so it can be blocked although neither cell is.
fn blocker(checker: &Checker, rows: [&[u8]; 2], witnesses: [&[f64]; 2]) -> Option<Term> {
    let on_side = |Side { position, bit }| {
        rows.iter().any(|row| Alphabet::Bits.code(row, position as usize) == u8::from(bit))
    };
    checker.blocker(witnesses[0], witnesses[1], &on_side)
}

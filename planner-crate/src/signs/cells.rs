//! The cell graph of a scene as it grows, with a witness state in each cell.

use cellgraph_base::graph::SavedGraph;
use cellgraph_base::monitor::Monitor;
use cellgraph_base::vectors::RowSource;
use cellgraph_base::{Alphabet, Error, Graph, Place, Result, Vectors};
use cellgraph_host::Engine;
use cellgraph_host::backend::{Built, Source, Wanted};
use cellgraph_scene::motion::{Checker, Term};
use cellgraph_scene::sampling::Sampling;
use cellgraph_scene::{Point, Side};
use rayon::prelude::*;

use super::crossed::cells_along;
use crate::plan::Plan;

/// Fewer cells than this are classified on one thread.
const PARALLEL_CELLS: usize = 4096;

pub struct Cells<'a> {
    engine: &'a Engine,
    checker: &'a Checker<'a>,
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
    pub fn new(engine: &'a Engine, checker: &'a Checker<'a>) -> Result<Self> {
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

    /// Starts from a saved graph, which must be of this scene.
    pub fn load(&mut self, SavedGraph { graph, scene: saved, radius }: SavedGraph) -> Result<()> {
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
        self.free = classify(self.checker, &graph.cells, &witnesses, |_| None)?;
        (self.graph, self.witnesses, self.complete) = (graph, witnesses, saved.complete);
        self.is_loaded = true;
        Ok(())
    }

    /// Adds the cells of some samples.
    pub fn add_samples(&mut self, sampling: &Sampling) -> Result<()> {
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
            cells_along(self.checker, from, to, |cell, state| {
                self.add(cell, &state, true);
                self.len() < limit
            });
        }
    }

    /// Adds the first cell on the way from one state to another, and returns its vector.
    pub fn add_first(&mut self, from: &[f64], towards: &[f64]) -> Option<Vec<u8>> {
        let mut first = None;
        cells_along(self.checker, from, towards, |cell, state| {
            self.add(cell, &state, false);
            first = Some(cell.to_vec());
            false
        });
        first
    }

    fn add(&mut self, cell: &[u8], witness: &[f64], is_known_free: bool) {
        if self.graph.find(cell).is_none() {
            self.new_rows.extend(cell);
            self.new_free.push(is_known_free);
            self.witnesses.extend(witness);
        }
    }

    /// Replaces the cells by all that the scene has.
    pub fn replace(&mut self, cells: &Vectors, witnesses: &[f64]) -> Result<()> {
        (self.graph, self.witnesses, self.free) = self.graph_of(cells, witnesses, |_| None)?;
        (self.new_rows, self.new_free, self.complete) = (Vec::new(), Vec::new(), true);
        self.is_loaded = false;
        Ok(())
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
        let free = classify(self.checker, &graph.cells, &witnesses, |cell| {
            known(first_rows[cell] as usize)
        })?;
        Ok((graph, witnesses, free))
    }

    /// What blocks the wall between two neighbours, or one of them.
    pub fn blocker(&self, cells: [u32; 2]) -> Option<Term> {
        let rows = cells.map(|cell| self.graph.cells.row(cell as usize));
        blocker(self.checker, rows, cells.map(|cell| self.witness(cell)))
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

    /// A plan, with these cells as its graph.
    pub fn into_plan(mut self, plan: Plan) -> Plan {
        self.witnesses.truncate(self.graph.cells.len() * self.width());
        let Self { graph, witnesses, free, complete, .. } = self;
        Plan { graph, witnesses, free, complete, ..plan }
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

//! The search of the cell graph of a scene's constraints.
//!
//! It keeps two graphs. The cell graph, which the engine builds and searches, proposes routes. The
//! roadmap holds motions that passed the check. Each round walks new lines, adds the cells that
//! they cross, and turns the shortest route into checked motions. A linear scene that resists this
//! gets its complete graph, which has a route or proves that there is none.

mod cells;
mod complete;
mod crossed;
mod lift;
mod linear_part;
mod roadmap;
mod walks;

use cellgraph_base::monitor::is_stopped;
use cellgraph_base::progress::{Progress, warn};
use cellgraph_base::{Error, Result};
use cellgraph_scene::motion::Checker;
use cellgraph_scene::{Point, Scene};

pub use cells::Cells;
use cells::FEW_CONSTRAINTS;
use linear_part::LinearPart;
use roadmap::Roadmap;
use walks::Walker;

use crate::path::{Answer, direct};
use crate::plan::{Method, Plan};
use crate::query::Query;

/// The steps of the first round of walking. Each round has twice as many as all before it.
const FIRST_STEPS: u64 = 16;
/// A step of a walk costs about as much as checking so many motions.
const MOTIONS_PER_STEP: u64 = 16;
/// A roadmap with this many coordinates is dropped, and a new one begun.
const MOST_COORDINATES: usize = 1 << 22;
/// A complete graph is built after at least so many steps, and once they took about as long.
const STEPS_BEFORE_COMPLETE: u64 = 128;
const CELLS_PER_STEP: f64 = 64.0;

/// Whether a scene has only a few inequalities in R^d. Their cells are then what its user has in
/// mind, so every plan has their graph.
pub fn is_small(scene: &Scene) -> bool {
    scene.shapes.is_empty() && scene.declared.len() <= FEW_CONSTRAINTS && scene.space.is_flat()
}

pub struct CellSearch<'a> {
    query: Query<'a>,
    checker: Checker<'a>,
    /// The work that the query had cost before.
    earlier_work: u64,
    roadmap: Roadmap<'a>,
    walker: Walker<'a>,
    end_cells: [Option<Vec<u8>>; 2],
    /// Walks add no cells beyond so many.
    cell_limit: usize,
    proposed: Option<Vec<Point>>,
    has_tried_direct: bool,
    has_tried_complete: bool,
    /// The scene without its balls, once that was asked for.
    part: Option<Option<LinearPart<'a>>>,
}

impl<'a> CellSearch<'a> {
    pub fn new(query: Query<'a>, cells: &mut Cells<'a>, earlier_work: u64) -> Self {
        let (checker, end_cells) = (cells.checker, cells.add_ends(query));
        Self {
            query,
            checker,
            earlier_work,
            roadmap: Roadmap::new(checker, query.ends),
            walker: Walker::new(checker, query.request.seed),
            end_cells,
            cell_limit: cells.limit(),
            proposed: None,
            has_tried_direct: false,
            has_tried_complete: false,
            part: None,
        }
    }

    /// Goes on until the query has cost so much work. It says in the plan what gave its answer.
    pub fn keep_up(
        &mut self,
        cells: &mut Cells,
        work: u64,
        plan: &mut Plan,
    ) -> Result<Option<Answer>> {
        // Exact arithmetic may pass a motion that floats could not.
        if !std::mem::replace(&mut self.has_tried_direct, true)
            && let Some(answer) = direct(&self.checker, self.query.ends)
        {
            return Ok(Some(answer));
        }
        while self.earlier_work + self.walker.steps * MOTIONS_PER_STEP < work && !is_stopped() {
            plan.method = Method::Trees;
            if let Some(answer) = self.answer_completely(cells, plan)? {
                plan.method = Method::Cells;
                return Ok(Some(answer));
            }
            let is_new = cells.build()? || self.walker.steps == 0;
            if is_new && self.follow_route(cells)? {
                plan.method = Method::Cells;
            }
            if self.roadmap.is_solved() || self.walk(cells) {
                let path = self.roadmap.route();
                // If the path fails the check, the search begins again.
                self.roadmap = Roadmap::new(self.checker, self.query.ends);
                return Ok(path.map(Answer::Path));
            }
        }
        Ok(None)
    }

    /// Turns the graph's shortest route into checked motions. Says whether those join the ends.
    fn follow_route(&mut self, cells: &Cells) -> Result<bool> {
        let [Some(from), Some(to)] = &self.end_cells else { return Ok(false) };
        let route = cells.propose([from, to])?.filter(|it| self.proposed.as_ref() != Some(it));
        if let Some(route) = route {
            lift::lift(&mut self.roadmap, &mut self.walker, &route);
            self.proposed = Some(route);
        }
        Ok(self.roadmap.is_solved())
    }

    /// One round of walks. Says whether they join the ends; if not, their cells are added.
    fn walk(&mut self, cells: &mut Cells) -> bool {
        let (Self { roadmap, walker, query, checker, cell_limit, .. }, progress) =
            (&mut *self, Progress::counter("planning, walks"));
        let first_link = roadmap.links.len();
        let is_full =
            |roadmap: &Roadmap| roadmap.waypoints.len() * query.ends[0].len() >= MOST_COORDINATES;
        query.engine.meter().time("walk", || {
            for _ in 0..FIRST_STEPS.max(2 * walker.steps) {
                if roadmap.is_solved() || is_full(roadmap) || progress.advance(1).is_err() {
                    break;
                }
                walker.step(roadmap);
            }
        });
        if roadmap.is_solved() {
            return true;
        }
        for &[from, to] in roadmap.links[first_link..].iter().take_while(|_| !is_stopped()) {
            cells.add_motion(&roadmap.waypoints[from], &roadmap.waypoints[to], *cell_limit);
        }
        if is_full(roadmap) {
            *roadmap = Roadmap::new(*checker, query.ends);
        }
        false
    }

    /// From the complete graph of the scene, or of the scene without its balls, once the walks took
    /// about as long as that would.
    fn answer_completely(&mut self, cells: &mut Cells, plan: &mut Plan) -> Result<Option<Answer>> {
        let (query, steps) = (self.query, self.walker.steps);
        let affordable =
            if steps < STEPS_BEFORE_COMPLETE { 0.0 } else { steps as f64 * CELLS_PER_STEP };
        let is_cheap =
            || complete::most_cells(&self.checker).is_some_and(|most| most <= affordable);
        let answer = if !self.has_tried_complete && (cells.complete || is_cheap()) {
            self.has_tried_complete = true;
            complete::answer(query, cells)
        } else if affordable > 0.0 {
            let part = match &mut self.part {
                Some(known) => known,
                None => self.part.insert(LinearPart::of(query.scene)?),
            };
            linear_part::answer(query, part, affordable, plan)
        } else {
            Ok(None)
        };
        if let Err(Error::Memory(_)) = answer {
            warn("the complete graph does not fit in memory; sampling on");
            self.part = Some(None);
            return Ok(None);
        }
        answer
    }
}

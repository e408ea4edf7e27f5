//! When a search turns to a complete graph, which has a route or proves that there is none.

use std::time::{Duration, Instant};

use cellgraph_base::progress::warn;
use cellgraph_base::{Error, Result, monitor};
use cellgraph_scene::exact;

use super::complete::{self, Answer};
use super::linear_part::{self, LinearPart};
use super::{Outcome, Search};
use crate::path::points;
use crate::plan::{Method, Status};

/// The complete graph is built after at least so many steps, and once they took about as long.
const STEPS_BEFORE_COMPLETE: u64 = 128;
const CELLS_PER_STEP: f64 = 64.0;
/// Finding all cells may take this share of the time left; their graph needs the rest.
const COMPLETE_SHARE: f64 = 0.7;

impl<'a> Search<'a> {
    pub(super) fn is_time_for_complete(&self) -> bool {
        let steps = self.explorer.steps;
        let is_cheap = |cells: f64| cells <= steps as f64 * CELLS_PER_STEP;
        self.cells.complete
            || (steps >= STEPS_BEFORE_COMPLETE
                && !self.roadmap.is_solved()
                && complete::most_cells(self.checker).is_some_and(is_cheap))
    }

    /// Finds every cell, if there is time.
    pub(super) fn complete(&mut self) -> Result<()> {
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

    pub(super) fn answer_completely(&mut self) -> Result<Option<Outcome>> {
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
    pub(super) fn answer_in_part(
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
        let path = points(&plan.path);
        self.follow(&path)?;
        Ok(Some(Ok(path)))
    }
}

//! Each round walks new lines, adds the cells that they cross, and turns the cell graph's shortest
//! route into checked motions.

use cellgraph_base::Result;
use cellgraph_base::monitor::is_stopped;
use cellgraph_base::progress::Progress;

use super::lift::lift;
use super::{Outcome, Search};
use crate::clock::in_time;
use crate::path::tidy;
use crate::plan::{Method, Status};
use crate::roadmap::Roadmap;
use crate::subdivision::{self, Subdivision};

/// The steps of the first round of walking. Each round has twice as many as all before it.
const FIRST_STEPS: u64 = 16;
/// A roadmap with this many coordinates is dropped, and a new one begun.
const MOST_COORDINATES: usize = 1 << 22;
/// A step of a walk costs about as much as checking so many motions.
const MOTIONS_PER_STEP: u64 = 16;

impl Search<'_> {
    pub(super) fn rounds(&mut self) -> Result<Outcome> {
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
}

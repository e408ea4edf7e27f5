//! Routes through the boxes, by how many of their links are not known to be free.

use std::collections::VecDeque;

use super::boxes::Link;

pub const UNREACHED: u32 = u32::MAX;

/// Links, by the cells that they leave.
pub struct Routes {
    /// Where each cell's steps begin.
    starts: Vec<u32>,
    /// The cell that a step leads to, times 2, plus 1 if it is in doubt.
    steps: Vec<u32>,
}

/// For each cell, the fewest doubtful links on a route to it, and the cell before it on that.
pub struct Flood {
    pub doubts: Vec<u32>,
    previous: Vec<u32>,
}

impl Routes {
    pub fn new<'a>(cells: usize, links: impl Iterator<Item = &'a Link> + Clone) -> Self {
        let mut starts = vec![0; cells + 1];
        links.clone().flat_map(|link| link.cells).for_each(|cell| starts[cell as usize] += 1);
        (1..=cells).for_each(|cell| starts[cell] += starts[cell - 1]);
        let mut steps = vec![0; starts[cells] as usize];
        for &Link { cells: [a, b], is_free } in links {
            for (from, to) in [(a as usize, b), (b as usize, a)] {
                starts[from] -= 1;
                steps[starts[from] as usize] = 2 * to + u32::from(is_free != Some(true));
            }
        }
        Self { starts, steps }
    }

    pub fn flood(&self, source: u32) -> Flood {
        let count = self.starts.len() - 1;
        let (mut doubts, mut previous) = (vec![UNREACHED; count], vec![source; count]);
        doubts[source as usize] = 0;
        let (mut now, mut later) = (VecDeque::from([source]), VecDeque::new());
        for level in 0.. {
            while let Some(cell) = now.pop_front() {
                let at = cell as usize;
                if doubts[at] < level {
                    continue;
                }
                for step in &self.steps[self.starts[at] as usize..self.starts[at + 1] as usize] {
                    let (next, doubt) = (step / 2, step % 2);
                    if level + doubt < doubts[next as usize] {
                        (doubts[next as usize], previous[next as usize]) = (level + doubt, cell);
                        if doubt == 0 { &mut now } else { &mut later }.push_back(next);
                    }
                }
            }
            if later.is_empty() {
                break;
            }
            std::mem::swap(&mut now, &mut later);
        }
        Flood { doubts, previous }
    }
}

impl Flood {
    pub fn reaches(&self, cell: u32) -> bool {
        self.doubts[cell as usize] != UNREACHED
    }

    /// The cells from one that was reached back to the source.
    pub fn chain(&self, from: u32) -> Vec<u32> {
        let before =
            |&cell: &u32| Some(self.previous[cell as usize]).filter(|other| *other != cell);
        std::iter::successors(Some(from), before).collect()
    }
}

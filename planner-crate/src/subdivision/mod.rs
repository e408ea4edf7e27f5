//! A path or a proof in three degrees of freedom, after Yap's soft subdivision search.
//!
//! Boxes tile the space. Each round takes the routes through them that have the fewest links in
//! doubt, and cuts the boxes at those links. It ends when free motions join the start to the goal,
//! or when boxes that are proved blocked part them. Of an arm with more joints, the boxes are those of
//! its first three, and can give only a proof.

mod boxes;
mod chart;
mod routes;
mod terrain;

use std::collections::BTreeSet;
use std::ops::ControlFlow::{self, Break, Continue};

use cellgraph_base::Result;
use cellgraph_base::monitor::is_stopped;
use cellgraph_scene::motion::Occupancy;
use cellgraph_scene::{Scene, State};

use crate::path::Answer;
use boxes::{Boxes, Link};
use routes::{Flood, Routes};
use terrain::Terrain;

/// The other planners check so many motions alone, so that an easy query pays nothing.
const HEAD_START: u64 = 4000;
/// After that the boxes' work over theirs grows with the cube of the motions. It is 1 at so
/// many, and has a limit.
const EVEN_SHARE: f64 = 24_000.0;
const LARGEST_SHARE: f64 = 4.0;
/// A round reads so many links in the time of one check.
const LINKS_PER_CHECK: u64 = 32;
/// The most cells, which take about 150 MB with their links.
const MOST_CELLS: usize = 1 << 21;
/// A round reads the whole graph, so it cuts at one link in so many at least.
const LINKS_PER_CUT: usize = 128;
const HALVINGS: u32 = 2;

pub struct Subdivision<'a> {
    scene: &'a Scene,
    ends: [State; 2],
    boxes: Option<Boxes<'a>>,
    /// The checks that each [`Aim`] has cost.
    work: [u64; 2],
    is_over: bool,
}

/// Which of a route's doubtful links to cut at. The two take turns, with equal work.
#[derive(Clone, Copy, PartialEq)]
enum Aim {
    /// All: a path needs that, and it never overlooks the place for a proof.
    Whole,
    /// Those halfway through an obstacle, where it is likely to be deepest.
    Middle,
}

impl Aim {
    /// From the doubts before a link and after it. The lowest are cut.
    fn rank(self, before: u32, after: u32) -> u32 {
        let aside =
            if self == Self::Middle { before.abs_diff(after).saturating_sub(1) / 2 } else { 0 };
        before + after + aside
    }
}

impl<'a> Subdivision<'a> {
    /// Both ends must be free, and the robot an arm or a body with three degrees of freedom.
    pub fn new(scene: &'a Scene, ends: &[State; 2]) -> Self {
        Self { scene, ends: ends.clone(), boxes: None, work: [0; 2], is_over: false }
    }

    /// Whether it has answered, or has no more boxes to cut.
    pub fn is_over(&self) -> bool {
        self.is_over
    }

    /// The cells and the edges of the graph of boxes.
    pub fn size(&self) -> Option<[usize; 2]> {
        self.boxes.as_ref().map(Boxes::size)
    }

    /// Does its share of the work, now that the others have checked so many motions in all. Counts,
    /// and not the clock, set the share, so a query always has the same answer. It answers once.
    pub fn keep_up(&mut self, motions: u64) -> Result<Option<Answer>> {
        if self.is_over || motions <= HEAD_START {
            return Ok(None);
        }
        if self.boxes.is_none() {
            self.boxes =
                Terrain::new(self.scene, &self.ends)?.map(|it| Boxes::new(it, self.ends.clone()));
        }
        let Some(boxes) = &mut self.boxes else { return Ok(None) };
        let growth = motions as f64 / EVEN_SHARE;
        let share = (motions as f64 * (growth * growth * growth).min(LARGEST_SHARE)) as u64;
        while self.work.iter().sum::<u64>() < share && !is_stopped() {
            let aim = if self.work[0] <= self.work[1] { Aim::Whole } else { Aim::Middle };
            let before = boxes.checks;
            let mut cells = match survey(boxes, aim) {
                Continue(cells) => cells,
                Break(answer) => {
                    self.is_over = true;
                    return Ok(Some(answer)
                        .filter(|it| boxes.terrain.is_whole() || matches!(it, Answer::NoPath(_))));
                }
            };
            cells.truncate(MOST_CELLS.saturating_sub(boxes.cells.len()) >> (HALVINGS + 1));
            if !boxes.cut(&cells, HALVINGS) && aim == Aim::Whole {
                (self.is_over, self.boxes) = (true, None);
                break;
            }
            self.work[aim as usize] +=
                boxes.checks - before + 1 + boxes.links.len() as u64 / LINKS_PER_CHECK;
        }
        Ok(None)
    }
}

/// The answer, or else the cells to cut.
fn survey(boxes: &mut Boxes, aim: Aim) -> ControlFlow<Answer, Vec<u32>> {
    let [start, goal] = boxes.homes;
    if start == goal {
        return if boxes.ends_meet() {
            Break(Answer::Path(boxes.path(&[start])))
        } else {
            Continue(vec![start])
        };
    }
    boxes.connect();
    let is_passable =
        |link: &&Link| link.cells.iter().all(|&cell| boxes.occupancy(cell) != Occupancy::Blocked);
    let passable: Vec<Link> = boxes.links.iter().filter(is_passable).copied().collect();
    let routes = Routes::new(boxes.cells.len(), passable.iter());
    let (forth, back) = (routes.flood(start), routes.flood(goal));
    if back.doubts[start as usize] == 0 {
        return Break(Answer::Path(boxes.path(&back.chain(start))));
    }
    if !forth.reaches(goal) {
        return Break(Answer::NoPath(blockers(boxes, &forth)));
    }
    let mut ranked = Vec::new();
    for link in passable.iter().filter(|link| forth.reaches(link.cells[0])) {
        let [mut near, mut far] = link.cells.map(|cell| cell as usize);
        if forth.doubts[near] > forth.doubts[far] {
            (near, far) = (far, near);
        }
        // A step into a wall and out again on the same side is no part of a route.
        if forth.doubts[near] < forth.doubts[far] && back.doubts[near] > back.doubts[far] {
            ranked.push((aim.rank(forth.doubts[near], back.doubts[far]), link.cells));
        }
    }
    // The ends are not joined, so the best route has such a link.
    let last = (passable.len() / LINKS_PER_CUT).min(ranked.len() - 1);
    let limit = ranked.select_nth_unstable_by_key(last, |(rank, _)| *rank).1.0;
    let mut cells = Vec::new();
    for (_, pair) in ranked.into_iter().filter(|(rank, _)| *rank <= limit) {
        // Where one centre is blocked, that is what must change.
        let worst = boxes.occupancy(pair[0]).max(boxes.occupancy(pair[1]));
        cells.extend(pair.into_iter().filter(|&cell| boxes.occupancy(cell) == worst));
    }
    cells.sort_unstable();
    cells.dedup();
    Continue(cells)
}

/// What blocks the cells between those that the start may reach and the goal. An obstacle that
/// only stands among the former is left out.
fn blockers(boxes: &Boxes, forth: &Flood) -> Vec<String> {
    let is_beyond = |link: &&Link| !link.cells.iter().any(|&cell| forth.reaches(cell));
    let beyond =
        Routes::new(boxes.cells.len(), boxes.links.iter().filter(is_beyond)).flood(boxes.homes[1]);
    let steps = boxes.links.iter().flat_map(|&Link { cells: [a, b], .. }| [(a, b), (b, a)]);
    let wall: BTreeSet<u32> = steps
        .filter(|&(near, far)| forth.reaches(near) && beyond.reaches(far))
        .map(|(_, far)| far)
        .collect();
    let names: BTreeSet<&str> = wall.into_iter().flat_map(|cell| boxes.blockers(cell)).collect();
    names.into_iter().map(str::to_owned).collect()
}

//! A graph of boxes that tile a space, each proved free, proved blocked or mixed.

use cellgraph_base::monitor::is_stopped;
use cellgraph_base::sets::DisjointSets;
use cellgraph_scene::motion::Occupancy;
use cellgraph_scene::{Point, State};

use super::chart::{Block, Chart};
use super::terrain::Terrain;

#[derive(Clone, Copy)]
pub struct Cell {
    block: Block,
    pub occupancy: Occupancy,
    /// The number of the first of its two halves; zero while it is whole.
    halves: u32,
}

/// Two whole cells that share a face.
#[derive(Clone, Copy)]
pub struct Link {
    pub cells: [u32; 2],
    /// Whether the motion from one's centre through that face to the other's is free, if known.
    pub is_free: Option<bool>,
}

pub struct Boxes<'a> {
    pub terrain: Terrain<'a>,
    chart: Chart,
    /// Also those that were cut.
    pub cells: Vec<Cell>,
    pub links: Vec<Link>,
    ends: [State; 2],
    /// The cells of the start and the goal, in which those stand for the centres.
    pub homes: [u32; 2],
    /// How many cells and motions were checked.
    pub checks: u64,
}

impl<'a> Boxes<'a> {
    /// Both ends must be free.
    pub fn new(terrain: Terrain<'a>, ends: [State; 2]) -> Self {
        let (chart, cells, links) = (terrain.chart(), Vec::new(), Vec::new());
        let mut boxes = Self { terrain, chart, cells, links, ends, homes: [0; 2], checks: 0 };
        for block in boxes.chart.roots() {
            let number = boxes.add(block);
            (0..number).for_each(|other| boxes.link(other, number));
        }
        (0..2).for_each(|end| boxes.settle(end, 0..boxes.cells.len() as u32));
        boxes
    }

    /// The whole cells, and the links.
    pub fn size(&self) -> [usize; 2] {
        [self.cells.iter().filter(|cell| cell.halves == 0).count(), self.links.len()]
    }

    pub fn occupancy(&self, cell: u32) -> Occupancy {
        self.cells[cell as usize].occupancy
    }

    fn add(&mut self, block: Block) -> u32 {
        let occupancy = self.terrain.occupancy(&self.chart, &block);
        self.checks += 1;
        self.cells.push(Cell { block, occupancy, halves: 0 });
        self.cells.len() as u32 - 1
    }

    fn settle(&mut self, end: usize, among: std::ops::Range<u32>) {
        let point = self.terrain.point(&self.ends[end]);
        let excess = |cell: &u32| self.chart.excess(&self.cells[*cell as usize].block, point);
        let home = among.min_by(|a, b| excess(a).total_cmp(&excess(b))).expect("there are cells");
        let occupancy = &mut self.cells[home as usize].occupancy;
        (*occupancy, self.homes[end]) = (Occupancy::Open.min(*occupancy), home);
    }

    /// Links the whole parts of two cells, where those meet.
    fn link(&mut self, own: u32, other: u32) {
        let [a, b] = [own, other].map(|cell| &self.cells[cell as usize]);
        if self.chart.door(&a.block, &b.block).is_some() {
            match [a.halves, b.halves] {
                [0, 0] => self.links.push(Link { cells: [own, other], is_free: None }),
                [0, _] => self.link(other, own),
                [first, _] => (first..first + 2).for_each(|half| self.link(other, half)),
            }
        }
    }

    /// Halves mixed cells, and those halves that are mixed, so many times. Says whether any could be.
    pub fn cut(&mut self, cells: &[u32], times: u32) -> bool {
        let (before, mut links) = (self.cells.len(), std::mem::take(&mut self.links));
        cells.iter().take_while(|_| !is_stopped()).for_each(|&cell| self.halve(cell, times));
        links.retain(|&Link { cells: [a, b], .. }| {
            let is_whole = self.cells[a as usize].halves == 0 && self.cells[b as usize].halves == 0;
            if !is_whole {
                self.link(a, b);
            }
            is_whole
        });
        links.append(&mut self.links);
        self.links = links;
        self.cells.len() > before
    }

    fn halve(&mut self, cell: u32, times: u32) {
        let Cell { block, occupancy, halves } = self.cells[cell as usize];
        let is_wanted =
            times > 0 && halves == 0 && matches!(occupancy, Occupancy::Open | Occupancy::Shut);
        let Some(blocks) = is_wanted.then(|| self.chart.halves(&block)).flatten() else { return };
        let [lower, upper] = blocks.map(|block| self.add(block));
        self.cells[cell as usize].halves = lower;
        for end in 0..2 {
            if self.homes[end] == cell {
                self.settle(end, lower..upper + 1);
            }
        }
        self.halve(lower, times - 1);
        self.halve(upper, times - 1);
        self.link(lower, upper);
    }

    /// Checks the motions that would join cells with free centres which no free motions join yet.
    pub fn connect(&mut self) {
        let mut sets = DisjointSets::new(self.cells.len());
        for Link { cells: [a, b], .. } in
            self.links.iter().filter(|link| link.is_free == Some(true))
        {
            sets.join(*a as usize, *b as usize);
        }
        for number in 0..self.links.len() {
            let Link { cells, is_free: None } = self.links[number] else { continue };
            let [a, b] = cells.map(|cell| cell as usize);
            let is_open = cells.iter().all(|&cell| self.occupancy(cell) <= Occupancy::Open);
            if !is_open || sets.find(a) == sets.find(b) || is_stopped() {
                continue;
            }
            self.checks += 1;
            let door = self.door(cells);
            let is_free = cells.iter().all(|&cell| {
                self.occupancy(cell) == Occupancy::Free
                    || self.terrain.is_free(&self.centre(cell), &door)
            });
            self.links[number].is_free = Some(is_free);
            if is_free {
                sets.join(a, b);
            }
        }
    }

    /// Whether the two ends share a cell, and a free motion.
    pub fn ends_meet(&self) -> bool {
        self.homes[0] == self.homes[1] && self.terrain.is_free(&self.ends[0], &self.ends[1])
    }

    /// The states along a chain of cells from the start's to the goal's.
    pub fn path(&self, chain: &[u32]) -> Vec<Point> {
        let mut path = vec![Point::from_slice(&self.ends[0])];
        for pair in chain.windows(2) {
            path.extend([self.door([pair[0], pair[1]]), self.centre(pair[1])]);
        }
        path.extend((chain.len() == 1).then(|| Point::from_slice(&self.ends[1])));
        path
    }

    pub fn blockers(&self, cell: u32) -> Vec<&str> {
        self.terrain.blockers(&self.chart, &self.cells[cell as usize].block)
    }

    fn centre(&self, cell: u32) -> Point {
        match self.homes.iter().position(|home| *home == cell) {
            Some(end) => Point::from_slice(&self.ends[end]),
            None => self.terrain.state(self.chart.centre(&self.cells[cell as usize].block)),
        }
    }

    /// The middle of the face between two linked cells, whichever comes first.
    fn door(&self, [a, b]: [u32; 2]) -> Point {
        let [own, other] = [a.min(b), a.max(b)].map(|cell| &self.cells[cell as usize].block);
        self.terrain
            .state(self.chart.centre(&self.chart.door(own, other).expect("they are linked")))
    }
}

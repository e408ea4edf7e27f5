//! For any point a vertex near it, from which the walk to its triangle is short.

use cellgraph_scene::plane::Xy;
use cellgraph_scene::vector::extent;

const VERTICES_PER_SQUARE: usize = 2;

/// A grid over the vertices.
pub struct Hints {
    low: Xy,
    /// The squares in a length of 1, and in a row or a column.
    density: Xy,
    count: usize,
    vertices: Vec<u32>,
}

impl Hints {
    /// The frame may be far larger than what is in it, so the grid leaves out the points on that.
    pub fn new(points: &[Xy], frame: [Xy; 2]) -> Self {
        let is_inner = |point: &&Xy| (0..2).all(|axis| !frame[axis].contains(&point[axis]));
        let sides = extent(points.iter().filter(is_inner)).try_into().unwrap_or(frame);
        let count = (points.len() / VERTICES_PER_SQUARE).isqrt().max(1);
        let low = [0, 1].map(|axis| sides[axis][0]);
        let density = [0, 1].map(|axis| count as f64 / (sides[axis][1] - low[axis]));
        let hints = Self { low, density, count, vertices: Vec::new() };
        let mut found = vec![None; count * count];
        (0..).zip(points).for_each(|(vertex, &point)| found[hints.square(point)] = Some(vertex));
        let latest = found.into_iter().scan(0, |latest, own| {
            *latest = own.unwrap_or(*latest);
            Some(*latest)
        });
        Self { vertices: latest.collect(), ..hints }
    }

    pub fn near(&self, point: Xy) -> usize {
        self.vertices[self.square(point)] as usize
    }

    /// The rows run to and fro, so each square lies beside the one before.
    fn square(&self, point: Xy) -> usize {
        let [column, row] = [0, 1].map(|axis| {
            (((point[axis] - self.low[axis]) * self.density[axis]) as usize).min(self.count - 1)
        });
        row * self.count + if row % 2 == 0 { column } else { self.count - 1 - column }
    }
}

//! Occupancy maps: a grid of closed squares, some of them blocked.

use std::path::PathBuf;
use std::sync::Arc;

use crate::algebra::vector::{dot, largest, minus};
use crate::algebra::{Rational, number};
use crate::pace::pace;

/// A corner of the grid, as column and row.
type Node = [usize; 2];

#[derive(Clone, Debug)]
pub struct Map {
    /// The files that it was read from.
    pub files: Vec<PathBuf>,
    /// Columns and rows.
    pub size: Node,
    /// Row after row, from row 0.
    pub blocked: Arc<Vec<bool>>,
    /// Where node `[0, 0]` lies.
    pub origin: [Rational; 2],
    /// The step to the next column. That to the next row is a quarter turn to its left.
    pub step: [Rational; 2],
    /// Whether all that lies beyond the grid is blocked.
    pub blocks_outside: bool,
    /// Whether the scene has no bounds of its own.
    pub gives_bounds: bool,
    /// The squares as releases of graph format 2 read them, if that differs. It serves only to
    /// know their saved graphs again.
    pub blocked_in_old_graphs: Option<Arc<Vec<bool>>>,
    /// The width, in squares, of the blocked frame that stands for the outside.
    pub frame: Option<Rational>,
}

impl Map {
    /// What messages call it.
    pub const NAME: &str = "the map";

    /// Squares of side 1, from the origin.
    pub fn new(size: Node, blocked: Vec<bool>) -> Self {
        let (files, origin, blocks_outside, gives_bounds, blocked_in_old_graphs, frame) =
            Default::default();
        let step = [Rational::ONE, Rational::ZERO];
        Self {
            files,
            size,
            blocked: blocked.into(),
            origin,
            step,
            blocks_outside,
            gives_bounds,
            blocked_in_old_graphs,
            frame,
        }
    }

    /// Makes the frame wide enough for a robot that has its origin within `bounds`, and reaches
    /// so far with its margin. A point that stays on the grid needs none, and may touch the edge.
    pub fn fit_frame(&mut self, bounds: &[[Rational; 2]], reach: f64) {
        let (across, area) = ([-&self.step[1], self.step[0].clone()], dot(&self.step, &self.step));
        let mut overhang = Rational::ZERO;
        for corner in
            bounds[0].iter().flat_map(|x| bounds[1].iter().map(|y| [x.clone(), y.clone()]))
        {
            for (along, size) in [&self.step, &across].into_iter().zip(self.size) {
                let squares = dot(&minus(&corner, &self.origin), along) / &area;
                overhang = overhang.max(&squares - Rational::from(size)).max(-squares);
            }
        }
        let width = overhang + number::from_f64(reach) / largest(&self.step);
        let is_needed = self.blocks_outside && !width.is_zero();
        self.frame = is_needed.then(|| Rational::from(width.ceil()) + Rational::ONE);
    }

    fn place(&self, [column, row]: &[Rational; 2]) -> [Rational; 2] {
        let ([x, y], [dx, dy]) = (&self.origin, &self.step);
        if dy.is_zero() {
            return [x + dx * column, y + dx * row];
        }
        [x + dx * column - dy * row, y + dy * column + dx * row]
    }

    fn corners(&self, low: Node, high: Node) -> Vec<[Rational; 2]> {
        self.rectangle([0, 1].map(|axis| [low[axis], high[axis]].map(Rational::from)).each_ref())
    }

    /// From its first and last column, and its first and last row.
    fn rectangle(&self, [columns, rows]: [&[Rational; 2]; 2]) -> Vec<[Rational; 2]> {
        let corner = |(x, y): (usize, usize)| self.place(&[columns[x].clone(), rows[y].clone()]);
        [(0, 0), (1, 0), (1, 1), (0, 1)].map(corner).into()
    }

    /// Along each axis: the frame's extent before the grid, after it, and in all.
    fn frame_spans(&self) -> Option<[[[Rational; 2]; 3]; 2]> {
        let width = self.frame.as_ref()?;
        Some(self.size.map(Rational::from).map(|size| {
            [[-width, Rational::ZERO], [size.clone(), &size + width], [-width, size + width]]
        }))
    }

    /// The border of a grid that does not lie along the axes, and so does not fill its bounds.
    pub fn slanted_border(&self) -> Option<Vec<[Rational; 2]>> {
        (!self.step[1].is_zero()).then(|| self.corners([0, 0], self.size))
    }

    /// The least box around the grid.
    pub fn bounds(&self) -> Vec<[Rational; 2]> {
        let mut corners = self.corners([0, 0], self.size);
        let sides = |axis: usize| {
            corners.sort_by(|a, b| a[axis].cmp(&b[axis]));
            [corners[0][axis].clone(), corners[3][axis].clone()]
        };
        (0..2).map(sides).collect()
    }

    fn is_blocked(&self, [column, row]: Node) -> bool {
        match column < self.size[0] && row < self.size[1] {
            true => self.blocked[row * self.size[0] + column],
            false => self.frame.is_some(),
        }
    }

    /// The borders of the blocked squares, each with those on its left. Squares that meet at a
    /// corner share one. They end early if the work is to stop.
    pub fn outlines(&self) -> Vec<Vec<[Rational; 2]>> {
        const BACK: usize = usize::MAX;
        // East, north, west and south: the step, and the square ahead on the left.
        const STEPS: [Node; 4] = [[1, 0], [0, 1], [BACK, 0], [0, BACK]];
        const LEFT: [Node; 4] = [[0, 0], [BACK, 0], [BACK, BACK], [0, BACK]];
        let plus = |a: Node, b: Node| [0, 1].map(|axis| a[axis].wrapping_add(b[axis]));
        let is_left_blocked = |node, way: usize| self.is_blocked(plus(node, LEFT[way % 4]));
        let (width, mut outlines) = (self.size[0], Vec::new());
        // The squares whose lower side has been traced. Every outline has such a side, if the row
        // of the frame above the grid counts.
        let mut traced = vec![false; self.blocked.len() + width];
        let is_blocked =
            |&square: &usize| *self.blocked.get(square).unwrap_or(&self.frame.is_some());
        for square in (0..traced.len()).take_while(|&at| pace(at).is_ok()).filter(is_blocked) {
            let first = [square % width, square / width];
            if traced[square] || is_left_blocked(first, 3) {
                continue;
            }
            let (mut node, mut way, mut corners) = (first, 0, Vec::new());
            while corners.is_empty() || (node, way) != (first, 0) {
                if way == 0 {
                    traced[node[1] * width + node[0]] = true;
                }
                node = plus(node, STEPS[way]);
                let turn =
                    [3, 0].into_iter().find(|turn| is_left_blocked(node, way + turn)).unwrap_or(1);
                corners.extend((turn != 0).then(|| self.place(&node.map(Rational::from))));
                way = (way + turn) % 4;
            }
            outlines.push(corners);
        }
        outlines.extend(self.frame_spans().map(|[[.., x], [.., y]]| self.rectangle([&x, &y])));
        outlines
    }

    /// Rectangles that make up the blocked squares: each run of a row, as far up as it repeats.
    pub fn rectangles(&self) -> Vec<Vec<[Rational; 2]>> {
        // The columns of each run that is still growing, and its first row.
        let (mut growing, mut done) = (Vec::<(Node, usize)>::new(), Vec::new());
        for (row, squares) in self.blocked.chunks(self.size[0]).chain([&[][..]]).enumerate() {
            let (mut runs, mut column) = (Vec::new(), 0);
            for run in squares.chunk_by(PartialEq::eq) {
                runs.extend(run[0].then_some(([column, column + run.len()], row)));
                column += run.len();
            }
            for (columns, first_row) in growing {
                match runs.binary_search_by_key(&columns, |run| run.0) {
                    Ok(same) => runs[same].1 = first_row,
                    Err(_) => done.push(self.corners([columns[0], first_row], [columns[1], row])),
                }
            }
            growing = runs;
        }
        if let Some([[left, right, wide], [below, above, tall]]) = &self.frame_spans() {
            let sides = [[left, tall], [right, tall], [wide, below], [wide, above]];
            done.extend(sides.map(|side| self.rectangle(side)));
        }
        done
    }
}

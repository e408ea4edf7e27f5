//! Occupancy maps: a grid of closed squares, some of them blocked.

use std::path::PathBuf;

use crate::algebra::Rational;

/// A corner of the grid, as column and row.
type Node = [usize; 2];

#[derive(Clone, Debug)]
pub struct Map {
    /// The files that it was read from.
    pub files: Vec<PathBuf>,
    /// Columns and rows.
    pub size: Node,
    /// Row after row, from row 0.
    pub blocked: Vec<bool>,
    /// Where node `[0, 0]` lies.
    pub origin: [Rational; 2],
    /// The step to the next column. That to the next row is a quarter turn to its left.
    pub step: [Rational; 2],
}

impl Map {
    /// What messages call it.
    pub const NAME: &str = "the map";

    fn place(&self, node: Node) -> [Rational; 2] {
        let [column, row] = &node.map(Rational::from);
        let ([x, y], [dx, dy]) = (&self.origin, &self.step);
        if dy.is_zero() {
            return [x + dx * column, y + dx * row];
        }
        [x + dx * column - dy * row, y + dy * column + dx * row]
    }

    fn corners(&self, low: Node, high: Node) -> Vec<[Rational; 2]> {
        [low, [high[0], low[1]], high, [low[0], high[1]]].map(|node| self.place(node)).into()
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
        column < self.size[0] && row < self.size[1] && self.blocked[row * self.size[0] + column]
    }

    /// The borders of the blocked squares, each with those on its left. Squares that meet at a
    /// corner share one.
    pub fn outlines(&self) -> Vec<Vec<[Rational; 2]>> {
        const BACK: usize = usize::MAX;
        // East, north, west and south: the step, and the square ahead on the left.
        const STEPS: [Node; 4] = [[1, 0], [0, 1], [BACK, 0], [0, BACK]];
        const LEFT: [Node; 4] = [[0, 0], [BACK, 0], [BACK, BACK], [0, BACK]];
        let plus = |a: Node, b: Node| [0, 1].map(|axis| a[axis].wrapping_add(b[axis]));
        let is_left_blocked = |node, way: usize| self.is_blocked(plus(node, LEFT[way % 4]));
        let (width, mut outlines) = (self.size[0], Vec::new());
        // The squares whose lower side has been traced. Every outline has such a side.
        let mut traced = vec![false; self.blocked.len()];
        for square in (0..self.blocked.len()).filter(|&square| self.blocked[square]) {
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
                corners.extend((turn != 0).then(|| self.place(node)));
                way = (way + turn) % 4;
            }
            outlines.push(corners);
        }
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
        done
    }
}

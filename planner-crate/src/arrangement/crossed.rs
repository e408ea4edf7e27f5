//! The cells that a motion passes through.

use cellgraph_base::monitor::is_stopped;
use cellgraph_kernels::sampling::line::{Crossing, Quadratic};
use cellgraph_scene::Point;
use cellgraph_scene::motion::{Checker, roots};

/// A motion that moves and turns is taken in parts that turn by at most this.
const PART_ANGLE: f64 = 0.01;

/// Hands over each cell along a motion, as its vector and a state in it, until `take` says no.
/// Cells too thin for floating point to be sure of are left out.
pub fn cells_along(
    checker: &Checker,
    from: &[f64],
    to: &[f64],
    mut take: impl FnMut(&[u8], Point) -> bool,
) {
    let (table, step) = (&checker.compiled.table, checker.scene.space.step(from, to));
    let sweep = checker.sweep(from, &step, 0.0);
    let mut cell = vec![0u8; table.rows().len().div_ceil(8)];
    let flip = |cell: &mut [u8], position: usize| cell[position / 8] ^= 0x80 >> (position % 8);
    let mut crossings: Vec<(Crossing, usize)> = Vec::new();
    for (position, row) in table.rows().enumerate() {
        let (along @ Quadratic { a, b, c }, error) = sweep.along(row);
        if a.abs() + b.abs() + c.abs() <= error {
            // The motion runs within a surface, and so through no cell.
            return;
        }
        if [c, b, a].into_iter().find(|value| *value != 0.0) > Some(0.0) {
            flip(&mut cell, position);
        }
        if c.abs() <= a.abs() + b.abs() {
            let slope = (b * b - 4.0 * a * c).sqrt();
            let inside = roots(along, slope).into_iter().filter(|t| 0.0 < *t && *t < 1.0);
            crossings
                .extend(inside.map(|t| (Crossing { t, doubt: 4.0 * error / slope }, position)));
        }
    }
    crossings.sort_unstable_by(|a, b| a.0.t.total_cmp(&b.0.t));
    let mut last = Crossing::end(0.0);
    let stretches = crossings.into_iter().map(|(next, position)| (next, Some(position)));
    for (next, position) in stretches.chain([(Crossing::end(1.0), None)]) {
        let t = last.t.midpoint(next.t);
        let is_sure = t - last.t > last.doubt.max(next.doubt);
        if is_sure && !take(&cell, checker.scene.space.advance(from, &step, t)) {
            return;
        }
        position.into_iter().for_each(|position| flip(&mut cell, position));
        last = next;
    }
}

/// A state in each cell along a path, one after another, where constraints are only nearly
/// quadratics along its motions. It stops at about `most` of them.
pub fn states_along(checker: &Checker, path: &[Point], most: usize) -> Vec<f64> {
    let (space, mut states) = (&checker.scene.space, Vec::new());
    let most = most * space.state_length();
    for pair in path.windows(2) {
        let turn = space.angle(&space.difference(&pair[0], &pair[1]));
        let parts = (turn / PART_ANGLE).ceil().max(1.0);
        for part in (0..parts as u32).map(f64::from) {
            if states.len() >= most || is_stopped() {
                return states;
            }
            let [from, to] =
                [part, part + 1.0].map(|end| space.interpolate(&pair[0], &pair[1], end / parts));
            states.extend_from_slice(&from);
            cells_along(checker, &from, &to, |_, state| {
                states.extend(state);
                states.len() < most
            });
        }
    }
    states
}

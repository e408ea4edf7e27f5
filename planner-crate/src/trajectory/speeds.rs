//! The speed at each corner of a run. Speeds are shares of a line's full speed, and lengths are
//! seconds at that.
//!
//! Round a corner the velocity changes steadily from one line's to the next's, as fast as the limits
//! allow: a parabola. At a squared speed `x` that takes `bend * x / 2` of each line. What is left of a
//! line must serve to go from one corner's speed to the next's, and all of that is linear in `x`.

#[derive(Clone, Copy)]
pub struct Line {
    pub length: f64,
    /// The seconds from rest to full speed.
    pub inertia: f64,
}

#[derive(Clone, Copy)]
pub struct Corner {
    /// The seconds that it takes at full speed.
    pub bend: f64,
    /// The highest squared speed.
    pub most: f64,
}

/// The squared speeds. There is a corner at both ends of each line.
pub fn squares(lines: &[Line], corners: &[Corner]) -> Vec<f64> {
    let mut squares = Vec::from_iter(corners.iter().map(|corner| corner.most));
    for (at, line) in lines.iter().enumerate() {
        let even = 2.0 * line.length / (corners[at].bend + corners[at + 1].bend);
        squares[at..=at + 1].iter_mut().for_each(|square| *square = square.min(even));
    }
    // The most that a corner can have, beside a neighbour as it is.
    let beside = |squares: &[f64], own: usize, other: usize| {
        let (Line { length, inertia }, theirs) = (lines[own.min(other)], squares[other]);
        let (bend, left) = (corners[own].bend, 2.0 * length - corners[other].bend * theirs);
        match left >= bend * theirs {
            true => (left + inertia * theirs) / (bend + inertia),
            false if bend > inertia => (left - inertia * theirs) / (bend - inertia),
            false => squares[own],
        }
    };
    let inner = 1..lines.len();
    inner.clone().rev().for_each(|at| {
        squares[at] = squares[at].min(beside(&squares, at, at + 1).max(squares[at + 1]))
    });
    inner.clone().for_each(|at| {
        squares[at] = squares[at].min(beside(&squares, at, at - 1).max(squares[at - 1]))
    });
    // A slow neighbour leaves more of a line than the even share.
    for at in inner.clone().chain(inner.rev()) {
        let most =
            corners[at].most.min(beside(&squares, at, at - 1)).min(beside(&squares, at, at + 1));
        squares[at] = squares[at].max(most);
    }
    squares
}

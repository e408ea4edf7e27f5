//! What every planner does with a path.

use cellgraph_scene::motion::{HALF_TURN_MARGIN, slices};
use cellgraph_scene::{Point, State, Validity};

/// What a planner can say.
pub enum Answer {
    /// One that is yet to be shortened and certified.
    Path(Vec<Point>),
    /// One that is certified, and that shortcuts would not shorten.
    Taut { path: Vec<State>, is_shortest: bool },
    /// A proof, with the names of what closes the way.
    NoPath(Vec<String>),
}

pub fn points(path: &[State]) -> Vec<Point> {
    path.iter().map(|state| Point::from_slice(state)).collect()
}

/// The shortest motion of all, if it is free. A half turn has two, and is made in two halves.
pub fn direct(validity: &dyn Validity, ends @ [start, goal]: &[State; 2]) -> Option<Answer> {
    let space = validity.space();
    let path = match space.other_step(start, goal, HALF_TURN_MARGIN) {
        Some(other) => [space.step(start, goal), other].iter().find_map(|step| {
            certified(
                validity,
                &[start[..].into(), space.advance(start, step, 0.5), goal[..].into()],
            )
        }),
        None => validity.is_free(start, goal).then(|| ends.to_vec()),
    };
    Some(Answer::Taut { path: path?, is_shortest: true })
}

/// A path as it is reported, if it then passes the check that `check` makes.
pub fn certified(validity: &dyn Validity, path: &[Point]) -> Option<Vec<State>> {
    let space = validity.space();
    let states = path.iter().map(|state| space.state(state).ok());
    let mut path: Vec<State> = states.collect::<Option<_>>()?;
    for at in 1..path.len() - 1 {
        // A reader that blends the numbers as they are then takes the shorter way too.
        let gap = |state: &[f64]| {
            state.iter().zip(&path[at - 1]).map(|(a, b)| (a - b).powi(2)).sum::<f64>()
        };
        if let Some(twin) = space.twin(&path[at]).filter(|twin| gap(twin) < gap(&path[at])) {
            path[at] = twin.to_vec();
        }
    }
    let is_drivable =
        space.drive().is_none_or(|it| path.windows(2).all(|pair| it.allows(&pair[0], &pair[1])));
    (is_drivable && validity.collision(&slices(&path)).is_none()).then_some(path)
}

/// Leaves out the states that a clear motion passes by.
pub fn drop_corners(path: &mut Vec<Point>, mut is_clear: impl FnMut(&Point, &Point) -> bool) {
    let mut at = 0;
    while at + 2 < path.len() {
        match farthest(path.len() - at - 2, |skip| is_clear(&path[at], &path[at + 2 + skip])) {
            Some(skip) => drop(path.drain(at + 1..=at + 1 + skip)),
            None => at += 1,
        }
    }
}

/// The highest index below `count` that is found to be good, trying 0, 1, 3, 7 and so on, and the
/// last. It stops at the first failure after a success.
pub fn farthest(count: usize, mut is_good: impl FnMut(usize) -> bool) -> Option<usize> {
    let doubling =
        (0..usize::BITS).map(|power| (1 << power) - 1).take_while(|index| index + 1 < count);
    let mut best = None;
    for index in doubling.chain(count.checked_sub(1)) {
        if is_good(index) {
            best = Some(index);
        } else if best.is_some() {
            break;
        }
    }
    best
}

//! What every search does with a path.

use cellgraph_scene::{Point, State, Validity};

pub fn points(path: &[State]) -> Vec<Point> {
    path.iter().map(|state| Point::from_slice(state)).collect()
}

/// The shortest motion of all, if it is free. A half turn has two, and is made in two halves.
pub fn direct(validity: &dyn Validity, ends: &[State; 2]) -> Option<Vec<Point>> {
    let ([start, goal], space): ([Point; 2], _) =
        (ends.each_ref().map(|end| end[..].into()), validity.space());
    if let Some(other) = validity.ambiguity(&start, &goal) {
        let middles =
            [space.step(&start, &goal), other].map(|step| space.advance(&start, &step, 0.5));
        let paths = middles.map(|middle| vec![start.clone(), middle, goal.clone()]);
        return paths.into_iter().find(|path| validity.first_collision(path).is_none());
    }
    validity.is_free(&start, &goal).then(|| vec![start, goal])
}

/// A path as it is reported, if it then passes the check that `check` makes.
pub fn tidy(validity: &dyn Validity, path: &[Point]) -> Option<Vec<State>> {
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
    validity.first_collision(&path).is_none().then_some(path)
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

//! Keeps to an earlier path, as far as that is still free.

use cellgraph_base::Result;
use cellgraph_scene::motion::slices;
use cellgraph_scene::vector::dot;
use cellgraph_scene::{Point, Space, State};

use crate::drive::Steering;
use crate::drive::shorten::Shortener;
use crate::path::{certified, drop_corners, points};
use crate::query::Query;
use crate::search;

/// Another way is taken if it is at most this share as long.
pub const WORTHWHILE: f64 = 0.9;
/// The motions that the search for a way round one blocked stretch may check.
const MOST_WORK: u64 = 20_000;

/// A certified path between the query's ends, and whether it is still about as short as the earlier.
pub fn resume(query: Query, earlier: &[State]) -> Result<Option<(Vec<State>, bool)>> {
    let (validity, space, [start, goal]) = (query.validity, &*query.scene.space, query.ends);
    let (first, from) = nearest_place(space, earlier, start);
    let (last, to) = nearest_place(space, &earlier[first..], goal);
    let mut way = vec![start.clone()];
    way.extend_from_slice(&earlier[first + 1..=first + last]);
    way.push(goal.clone());
    way.dedup();
    way.resize(way.len().max(2), goal.clone());
    let steering = Steering::new(validity);
    if let Some(driven) = steering.and_then(|it| it.along(&points(&way), &|_| true)) {
        way = driven.iter().map(|state| state.to_vec()).collect();
    }
    let (is_free, hoped) =
        (|path: &[&[f64]]| validity.collision(path).is_none(), space.length(&way));
    let (mut path, mut rest) = (Vec::new(), &way[..]);
    while let Some(hit) = validity.collision(&slices(rest)) {
        // The goal is free, so some later state is.
        let Some(next) = (hit.segment + 1..rest.len()).find(|&at| is_free(&[&rest[at]])) else {
            return Ok(None);
        };
        let ends = [rest[hit.segment].clone(), rest[next].clone()];
        // An end that has drifted may only need to get back onto the path.
        let beside =
            [&from, &to].into_iter().zip([start, goal]).filter(|(_, end)| ends.contains(end));
        let mut beside = beside.filter_map(|(place, _)| space.state(place).ok());
        let mut round = match beside
            .find(|place| steering.is_none() && is_free(&[&ends[0], place, &ends[1]]))
        {
            Some(place) => vec![ends[0].clone(), place, ends[1].clone()],
            None => {
                match search::within(Query { ends: &ends, arrivals: None, ..query }, MOST_WORK)? {
                    Some(round) => round,
                    None => return Ok(None),
                }
            }
        };
        round.pop();
        path.extend_from_slice(&rest[..hit.segment]);
        path.append(&mut round);
        rest = &rest[next..];
    }
    path.extend_from_slice(rest);
    let mut cut = points(&path);
    let least = WORTHWHILE * space.length(&path);
    let mut is_better = false;
    if let Some(steering) = steering {
        // Getting back onto the path at once may take a needless manoeuvre.
        let probe = validity.probe()?;
        Shortener::new(steering, &*probe, &cut, 0).drop_states(&mut cut);
        is_better = path.len() > earlier.len() - first && cut != points(&path);
    } else if space.distance(start, goal) <= least {
        drop_corners(&mut cut, |from, to| validity.is_free(from, to));
    }
    let shorter =
        (is_better || space.length(&cut) <= least).then(|| certified(validity, &cut)).flatten();
    let path = shorter.unwrap_or(path);
    let is_as_short = WORTHWHILE * space.length(&path) <= hoped;
    Ok(Some((path, is_as_short)))
}

/// The motion of a path that comes nearest to a state, and where.
fn nearest_place(space: &dyn Space, path: &[State], state: &[f64]) -> (usize, Point) {
    let places = path.windows(2).map(|pair| {
        let (along, aside) =
            (space.difference(&pair[0], &pair[1]), space.difference(&pair[0], state));
        let share =
            (dot(&along, &aside) / dot(&along, &along).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        space.clamped(space.interpolate(&pair[0], &pair[1], share))
    });
    let distance = |(_, place): &(usize, Point)| space.distance(place, state);
    let nearest = places.enumerate().min_by(|a, b| distance(a).total_cmp(&distance(b)));
    nearest.unwrap_or_else(|| (0, path[0][..].into()))
}

//! The ends of a query. A leg leads from one of them to where the search can take over: out of the
//! margin, or back along a goal's approach.

use std::iter::successors;

use cellgraph_base::Result;
use cellgraph_base::monitor::is_stopped;
use cellgraph_kernels::sampling::random::Random;
use cellgraph_scene::motion::{self, Collision, slices};
use cellgraph_scene::space::Draws;
use cellgraph_scene::space::drive::Piece;
use cellgraph_scene::{Scene, State, Validity, number};

use crate::query::Query;
use crate::search;

/// A little more than half, since a clearance may be understated.
const KEPT_SHARE: f64 = 0.51;
/// A straight way out is looked for at so many distances, each so much further, in so many directions.
const RINGS: usize = 16;
const RING_GROWTH: f64 = 1.4;
const DIRECTIONS: usize = 48;
/// The motions that the search for any other way out may check, and the places tried on each of its own.
const MOST_WORK: u64 = 20_000;
const PLACES: u32 = 32;

/// The states from an end outwards. Its motions are certified.
pub type Leg = Vec<State>;

/// A leg that begins with some states and ends with the whole margin, or else what blocks those.
/// `towards` is where the path leads from there.
pub fn leg(
    query: Query,
    first: Leg,
    towards: &[f64],
    is_goal: bool,
) -> Result<Result<Leg, Collision>> {
    let Some(hit) = query.validity.collision(&slices(&first)) else { return Ok(Ok(first)) };
    let margin = number::to_f64(&query.scene.shapes.margin);
    if !query.request.relaxes_ends || margin == 0.0 || (hit.segment, hit.fraction) != (0, 0.0) {
        return Ok(Err(hit));
    }
    let gap = query.validity.clearance(&[&first[0]], false).min(margin);
    let scene = query.scene.with_margin(KEPT_SHARE * gap)?;
    let tight = motion::validity(&scene)?;
    let whole = first.iter().position(|state| is_free(query.validity, state));
    let rest = whole.and_then(|at| query.validity.collision(&slices(&first[at..])));
    if let Some(hit) = tight.collision(&slices(&first)).or(rest) {
        return Ok(Err(hit));
    } else if whole.is_some() {
        return Ok(Ok(first));
    }
    let last = &first[first.len() - 1];
    let way = match step_out(query, &*tight, last, margin - gap, is_goal) {
        Some(out) => Some(vec![out]),
        None if is_goal && scene.space.drive().is_some_and(|drive| !drive.reverses) => None,
        None => find_way_out(query, &scene, &*tight, [last.clone(), towards.into()])?,
    };
    Ok(way.map(|way| [first, way].concat()).ok_or(hit))
}

fn is_free(validity: &dyn Validity, state: &[f64]) -> bool {
    validity.collision(&[state]).is_none()
}

/// About the nearest state with the whole margin that one motion reaches.
fn step_out(
    query: Query,
    tight: &dyn Validity,
    from: &[f64],
    lack: f64,
    is_goal: bool,
) -> Option<State> {
    let (space, mut draws) = (&*query.scene.space, Draws(Random::new(query.request.seed)));
    let first = lack.max(1e-3 * number::to_f64(&query.scene.shapes.margin)) / space.unit() * 0.8;
    let mut rings = successors(Some(first), |radius| Some(radius * RING_GROWTH)).take(RINGS);
    rings.find_map(|radius| {
        (0..DIRECTIONS).take_while(|_| !is_stopped()).find_map(|_| {
            let out = match space.drive() {
                Some(drive) => {
                    let is_back = if drive.reverses { draws.below(2) == 0 } else { is_goal };
                    let length = radius * space.unit() * if is_back { -4.0 } else { 4.0 };
                    let turn = (length / drive.turning_radius).clamp(-1.5, 1.5)
                        * draws.between([-1.0, 1.0]);
                    space.integrate(from, &Piece { length, turn }.velocity(from), 1.0)
                }
                None => {
                    let aim = space.sample(&mut draws, Some((from, radius)));
                    space.clamped(space.interpolate(
                        from,
                        &aim,
                        (radius / space.distance(from, &aim)).min(4.0),
                    ))
                }
            };
            let out = space.state(&out).ok()?;
            (is_free(query.validity, &out) && tight.collision(&[from, &out]).is_none())
                .then_some(out)
        })
    })
}

/// The states after the first of a path with less margin, up to where that has the whole.
fn find_way_out(
    query: Query,
    scene: &Scene,
    tight: &dyn Validity,
    ends: [State; 2],
) -> Result<Option<Leg>> {
    if !is_free(tight, &ends[1]) {
        return Ok(None);
    }
    let query_within =
        Query { scene, prepared: &Default::default(), validity: tight, ends: &ends, ..query };
    let Some(path) = search::within(query_within, MOST_WORK)? else { return Ok(None) };
    let mut places = (1..path.len())
        .flat_map(|next| (1..=PLACES).map(move |at| (next, f64::from(at) / f64::from(PLACES))));
    Ok(places.find_map(|(next, share)| {
        let out = scene
            .space
            .state(&scene.space.interpolate(&path[next - 1], &path[next], share))
            .ok()?;
        let is_out =
            is_free(query.validity, &out) && tight.collision(&[&path[next - 1], &out]).is_none();
        is_out.then(|| [&path[1..next], &[out]].concat())
    }))
}

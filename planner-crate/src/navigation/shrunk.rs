//! Few segments that lie within round walls. A free path crosses none of them, so the shortest way
//! among them is a lower bound.
//!
//! A shallow pocket of an outline gets a lid, which lies as much deeper as the pocket is deep. The
//! corners that stand out keep their whole radius, with chords for their arcs, and only they hold
//! a taut path.

use cellgraph_scene::convex::{distance_squared, separation, sides};
use cellgraph_scene::plane::{Plane, Wall, Xy};
use cellgraph_scene::vector::{dot, plus, times};

use super::grown::{Turn, loops};
use super::triangulation::orientation;

/// What is left of a radius, so that rounding moves nothing out of its wall.
const KEPT: f64 = 1.0 - 1e-6;
/// That needs a radius of this share of the wall's coordinates.
const LEAST_RADIUS: f64 = 1e-7;
/// The deepest pocket, as a share of the radius.
const DEEPEST: f64 = 0.4;

pub fn suits(wall: &Wall) -> bool {
    wall.radius > LEAST_RADIUS * wall.magnitude
}

/// Closed chains, whose chords turn by `step` at most. Segments that are not wanted are left out.
pub fn segments(plane: &Plane, step: f64, is_wanted: &dyn Fn([Xy; 2]) -> bool) -> Vec<[Xy; 2]> {
    let (mut segments, mut chain) = (Vec::new(), Vec::new());
    for (wall, corners) in loops(plane) {
        let (mover, radius) = (&plane.movers[wall.mover as usize].mirrored, KEPT * wall.radius);
        let outline = lidded(&corners, DEEPEST * radius);
        chain.clear();
        for (at, &(corner, depth)) in outline.iter().enumerate() {
            let [(before, _), (after, next_depth)] =
                [outline.len() - 1, 1].map(|step| outline[(at + step) % outline.len()]);
            let point = |normal: Xy, radius: f64| {
                let farthest =
                    mover.iter().max_by(|a, b| dot(*a, &normal).total_cmp(&dot(*b, &normal)));
                plus(
                    &plus(&corner, farthest.expect("a mover has a corner")),
                    &times(&normal, &radius),
                )
            };
            // The way down to a lid slants, since a path cannot turn round a spike of no width.
            let on_lid = |normal @ [x, y]: Xy, depth: f64, end: Xy, sign: f64| {
                let along = depth.min(distance_squared(&corner, &end).sqrt() / 3.0);
                plus(&point(normal, radius - depth), &times(&[-y, x], &(sign * along)))
            };
            let Turn { normals: [first, last], angle } = Turn::at([before, corner, after]);
            chain.push(on_lid(first, depth, before, -1.0));
            if let Some(angle) = angle {
                let (begin, count) = (first[1].atan2(first[0]), (angle / step - 1e-6).ceil());
                let between = (1..count as u32).map(|nth| {
                    let (sine, cosine) = (begin + angle * f64::from(nth) / count).sin_cos();
                    [cosine, sine]
                });
                let normals = [first].into_iter().chain(between).chain([last]);
                chain.extend(normals.map(|normal| point(normal, radius)));
            }
            chain.push(on_lid(last, next_depth, after, 1.0));
        }
        let all = sides(&chain).map(|ends| ends.map(|end| *end));
        segments.extend(all.filter(|ends| ends[0] != ends[1] && is_wanted(*ends)));
    }
    segments
}

/// The corners that are left, each with how far the side before it may be from the outline.
fn lidded(corners: &[Xy], deepest: f64) -> Vec<(Xy, f64)> {
    // The lowest corner stands out.
    let lowest =
        (0..corners.len()).min_by(|&a, &b| corners[a].partial_cmp(&corners[b]).expect("numbers"));
    let (early, late) = corners.split_at(lowest.unwrap_or(0));
    let mut kept: Vec<(Xy, f64)> = Vec::new();
    for &corner in late.iter().chain(early).chain(&late[..1]) {
        let mut depth = 0.0f64;
        while let [.., (before, _), (last, own)] = kept[..]
            && before != corner
            && orientation(before, last, corner) <= 0.0
            && let deeper = depth.max(own) + separation(&[before, corner], &[last]).max(0.0)
            && deeper <= deepest
        {
            depth = deeper;
            kept.pop();
        }
        kept.push((corner, depth));
    }
    kept.split_off(1)
}

//! A constrained Delaunay triangulation of segments that may cross, within a box.

use cellgraph_base::{Result, monitor};
use cellgraph_scene::convex::separation;
use cellgraph_scene::plane::{Xy, magnitude};
use cellgraph_scene::vector::{minus, plus, times};
use rustc_hash::FxHashMap;
use spade::handles::FixedVertexHandle;
use spade::{ConstrainedDelaunayTriangulation, Point2, Triangulation as _};

pub type Triangulation = ConstrainedDelaunayTriangulation<Point2<f64>>;

/// An end this near to a segment, as a share of their coordinates, is taken to lie on it.
const SNAP: f64 = 4.0 * f64::EPSILON;
/// Splitting has gone astray if it takes more steps than this for each vertex.
const STEPS_PER_VERTEX: usize = 64;

/// Positive if the points turn left. The sign is exact.
#[inline]
pub fn orientation(a: Xy, b: Xy, c: Xy) -> f64 {
    let (left, right) = ((a[0] - c[0]) * (b[1] - c[1]), (a[1] - c[1]) * (b[0] - c[0]));
    // `robust` has this filter too, but behind branches on the signs, which cannot be guessed.
    let is_sure = (left - right).abs() > 2.0 * f64::EPSILON * (left.abs() + right.abs());
    if is_sure { left - right } else { close_orientation([a, b, c]) }
}

#[cold]
fn close_orientation(points: [Xy; 3]) -> f64 {
    let [a, b, c] = points.map(|[x, y]| robust::Coord { x, y });
    robust::orient2d(a, b, c)
}

pub fn vertex([x, y]: Xy) -> Point2<f64> {
    spade::mitigate_underflow(Point2::new(x + 0.0, y + 0.0))
}

/// Each segment becomes a chain of constraint edges. `None` if rounding makes that go on and on.
pub fn triangulate(segments: &[[Xy; 2]], frame: [Xy; 2]) -> Result<Option<Triangulation>> {
    let (mut points, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut number = |point: Xy| {
        let point = vertex(point);
        *numbers.entry([point.x, point.y].map(f64::to_bits)).or_insert_with(|| {
            points.push(point);
            points.len() - 1
        })
    };
    for (x, y) in [(0, 0), (1, 0), (1, 1), (0, 1)] {
        number([frame[0][x], frame[1][y]]);
    }
    let clipped = segments.iter().filter_map(|segment| clip(*segment, frame));
    let edges: Vec<[usize; 2]> =
        clipped.map(|ends| ends.map(&mut number)).filter(|[a, b]| a != b).collect();
    monitor::check()?;
    let mut pending: Vec<[FixedVertexHandle; 2]> = Vec::new();
    let crosses = |edge: [usize; 2]| pending.push(edge.map(FixedVertexHandle::from_index));
    let Ok(mut triangulation) = Triangulation::try_bulk_load_cdt(points, edges, crosses) else {
        return Ok(None);
    };
    for step in 0.. {
        let Some(ends) = pending.pop() else { break };
        monitor::check()?;
        if step > STEPS_PER_VERTEX * triangulation.num_vertices() {
            return Ok(None);
        }
        if ends[0] != ends[1]
            && add_or_split(&mut triangulation, ends, frame, &mut pending).is_none()
        {
            return Ok(None);
        }
    }
    Ok(Some(triangulation))
}

/// Adds a segment; or else leaves the parts of it, and of the first edge that it crosses, to add.
fn add_or_split(
    triangulation: &mut Triangulation,
    own @ [from, to]: [FixedVertexHandle; 2],
    frame: [Xy; 2],
    pending: &mut Vec<[FixedVertexHandle; 2]>,
) -> Option<()> {
    let Some(edge) = triangulation.get_conflicting_edges_between_vertices(from, to).next() else {
        triangulation.add_constraint(from, to);
        return Some(());
    };
    let (other, edge) = (edge.vertices().map(|end| end.fix()), edge.as_undirected().fix());
    let place = |end: FixedVertexHandle| -> Xy { triangulation.vertex(end).position().into() };
    let ([a, b], [c, d]) = (own.map(place), other.map(place));
    let on = |ends: [FixedVertexHandle; 2], segment: [Xy; 2]| {
        ends.into_iter()
            .find(|&end| separation(&segment, &[place(end)]) <= SNAP * magnitude(&segment))
    };
    let middle = match on(other, [a, b]).or_else(|| on(own, [c, d])) {
        Some(end) => end,
        None => {
            // Along the shorter of the two, the place is the more accurate.
            let is_shorter = magnitude(&[minus(&b, &a)]) < magnitude(&[minus(&d, &c)]);
            let ([p, q], [r, s]) = if is_shorter { ([a, b], [c, d]) } else { ([c, d], [a, b]) };
            let [before, after] = [p, q].map(|end| orientation(r, s, end));
            let crossing = plus(&p, &times(&minus(&q, &p), &(before / (before - after))));
            triangulation.remove_constraint_edge(edge);
            let middle =
                triangulation.insert_with_hint(vertex(clamp(crossing, frame)), other[0]).ok()?;
            pending.extend([[middle, to], [from, middle], [other[0], middle], [middle, other[1]]]);
            return Some(());
        }
    };
    if other.contains(&middle) {
        pending.extend([[middle, to], [from, middle]]);
    } else {
        triangulation.remove_constraint_edge(edge);
        pending.extend([own, [other[0], middle], [middle, other[1]]]);
    }
    Some(())
}

fn clamp(point: Xy, frame: [Xy; 2]) -> Xy {
    [0, 1].map(|axis| point[axis].clamp(frame[axis][0], frame[axis][1]))
}

/// The part of a segment within the frame. An end that is cut off lies exactly on that.
fn clip(mut ends: [Xy; 2], frame: [Xy; 2]) -> Option<[Xy; 2]> {
    for (axis, side) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
        let limit = frame[axis][side];
        let outside = ends.map(|end| if side == 0 { end[axis] < limit } else { end[axis] > limit });
        match outside {
            [true, true] => return None,
            [false, false] => {}
            [is_first, _] => {
                let (near, far) = if (ends[0][axis] - limit).abs() < (ends[1][axis] - limit).abs() {
                    (ends[0], ends[1])
                } else {
                    (ends[1], ends[0])
                };
                let share = (limit - near[axis]) / (far[axis] - near[axis]);
                let cut = &mut ends[usize::from(!is_first)];
                *cut = plus(&near, &times(&minus(&far, &near), &share));
                cut[axis] = limit;
            }
        }
    }
    Some(ends.map(|end| clamp(end, frame)))
}

//! Cuts a face of a mesh into triangles.

pub type Point = [f64; 3];
pub type Triangle = [Point; 3];
type Flat = [f64; 2];

/// Appends n - 2 triangles that cover a face of n corners, concave or not.
///
/// Corners in the middle of a straight side stay, unlike in the usual libraries: a neighbouring
/// face may end there, and without them a closed mesh would no longer be closed.
pub(super) fn triangulate(corners: &[Point], triangles: &mut Vec<Triangle>) {
    let mut ring: Vec<(Flat, Point)> = flatten(corners).zip(corners.iter().copied()).collect();
    let mut tip = 1;
    while ring.len() > 3 {
        let count = ring.len();
        let around = |tip: usize| [(tip + count - 1) % count, tip, (tip + 1) % count];
        let corner = |tip: usize| around(tip).map(|index| ring[index].0);
        let mut tips = (tip..count).chain(0..tip);
        let is_ear = |tip: &usize| {
            let ear = corner(*tip);
            turn(ear) > 0.0 && !ring.iter().any(|(other, _)| intrudes(*other, ear))
        };
        let Some(ear) =
            tips.clone().find(is_ear).or_else(|| tips.find(|&tip| turn(corner(tip)) == 0.0))
        else {
            // The face crosses itself, so it has no proper inside. A fan covers all of it.
            break;
        };
        triangles.push(around(ear).map(|index| ring[index].1));
        ring.remove(ear);
        tip = ear % ring.len();
    }
    triangles.extend(ring[1..].windows(2).map(|side| [ring[0].1, side[0].1, side[1].1]));
}

/// The corners as seen along the axis nearest to the face's normal, anticlockwise.
fn flatten(corners: &[Point]) -> impl Iterator<Item = Flat> {
    let origin = corners[0];
    let project =
        move |point: &Point, axes: [usize; 2]| axes.map(|axis| point[axis] - origin[axis]);
    let area = |axes: [usize; 2]| -> f64 {
        corners
            .windows(2)
            .map(|side| turn([[0.0; 2], project(&side[0], axes), project(&side[1], axes)]))
            .sum()
    };
    let views = [[0, 1], [1, 0], [1, 2], [2, 1], [2, 0], [0, 2]].map(|axes| (area(axes), axes));
    let (_, axes) =
        views.into_iter().fold(views[0], |best, view| if view.0 > best.0 { view } else { best });
    corners.iter().map(move |corner| project(corner, axes))
}

/// Twice the signed area: positive for a turn to the left.
fn turn([a, b, c]: [Flat; 3]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn intrudes(point: Flat, ear: [Flat; 3]) -> bool {
    // A face with a hole visits the ends of its bridge twice.
    (0..3).all(|side| turn([ear[side], ear[(side + 1) % 3], point]) >= 0.0) && !ear.contains(&point)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_covers(outline: &[[i32; 2]], area: f64) {
        for first in 0..outline.len() {
            for reversed in [false, true] {
                let mut corners: Vec<Point> =
                    outline.iter().map(|&[y, z]| [7.0, y.into(), z.into()]).collect();
                corners.rotate_left(first);
                if reversed {
                    corners.reverse();
                }
                let mut triangles = Vec::new();
                triangulate(&corners, &mut triangles);
                assert_eq!(triangles.len(), outline.len() - 2);
                let areas = triangles
                    .iter()
                    .map(|triangle| turn(triangle.map(|[_, y, z]| [y, z])).abs() / 2.0);
                assert_eq!(areas.sum::<f64>(), area, "from corner {first}");
            }
        }
    }

    #[test]
    fn concave_faces_are_covered_exactly() {
        assert_covers(&[[0, 0], [4, 2], [0, 4], [2, 2]], 4.0);
        assert_covers(&[[0, 0], [3, 0], [3, 3], [2, 3], [2, 1], [1, 1], [1, 3], [0, 3]], 7.0);
    }

    #[test]
    fn corners_on_straight_sides_stay() {
        assert_covers(&[[0, 0], [1, 0], [2, 0], [2, 1], [2, 2], [1, 2], [0, 2], [0, 1]], 4.0);
        assert_covers(&[[0, 0], [1, 0], [2, 0], [3, 0]], 0.0);
    }

    #[test]
    fn a_bridged_hole_stays_open() {
        assert_covers(
            &[[0, 0], [4, 0], [4, 4], [0, 4], [0, 0], [1, 1], [1, 3], [3, 3], [3, 1], [1, 1]],
            12.0,
        );
    }
}

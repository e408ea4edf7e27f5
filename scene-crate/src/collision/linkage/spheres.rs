//! A few spheres that together enclose a part's surface.
//!
//! They are placed by a search on a sample. Then each triangle widens one until it lies within, and
//! only that step must be right.

use glam::{DMat3, DVec3};

use crate::Result;
use crate::pace::pace;

pub const MOST_SPHERES: usize = 12;
/// The grids that are tried, along the axes of the part's box from the longest.
const GRIDS: [[usize; 3]; 9] = [
    [3, 1, 1],
    [6, 1, 1],
    [12, 1, 1],
    [2, 2, 1],
    [4, 2, 1],
    [6, 2, 1],
    [4, 3, 1],
    [2, 2, 2],
    [3, 2, 2],
];
const SAMPLE: usize = 160;
/// The steps of Bădoiu and Clarkson's method for the smallest ball.
const STEPS: usize = 16;
/// A sphere must make the whole narrower by this share of the part's size.
const PRICE: f64 = 0.004;
/// A triangle that no sphere holds is halved until its sides are below this share of the size.
const FINEST: f64 = 0.15;

#[derive(Clone, Copy, Debug)]
pub struct Sphere {
    pub centre: DVec3,
    pub radius: f64,
}

type Triangle = [DVec3; 3];

impl Sphere {
    /// Nearly the smallest. Its centre lies in the points' convex hull.
    pub fn around(points: &[DVec3]) -> Self {
        let furthest = |from: DVec3| {
            let each = points.iter().map(|point| (point.distance_squared(from), *point));
            each.fold((0.0, from), |most, it| if it.0 > most.0 { it } else { most })
        };
        let first = furthest(points[0]).1;
        let mut centre = first.midpoint(furthest(first).1);
        let mut best = Self { centre, radius: f64::INFINITY };
        for step in 0..STEPS {
            let (squared, point) = furthest(centre);
            if squared.sqrt() < best.radius {
                best = Self { centre, radius: squared.sqrt() };
            }
            centre = centre.lerp(point, 1.0 / (step + 6) as f64);
        }
        best
    }
}

/// `axes` are those of a box around the triangles, and `size` the radius of a sphere around them.
pub fn cover(triangles: &[Triangle], axes: DMat3, size: f64) -> Result<Vec<Sphere>> {
    let points = Vec::from_iter(sample(triangles, SAMPLE).into_iter().map(|(point, _)| point));
    let mut sides = [axes.x_axis, axes.y_axis, axes.z_axis].map(|axis| {
        let heights = points.iter().map(|point| point.dot(axis));
        let (low, high) = heights.fold((f64::MAX, f64::MIN), |it, x| (it.0.min(x), it.1.max(x)));
        (axis, low, high - low)
    });
    sides.sort_by(|a, b| b.2.total_cmp(&a.2));
    let on_grid = |grid: [usize; 3]| {
        let mut cells = vec![Vec::new(); grid.iter().product()];
        for &point in &points {
            let place = |cell, ((axis, low, width), count): (&(DVec3, f64, f64), usize)| {
                let at = (point.dot(*axis) - low) / width * count as f64;
                cell * count + (at as usize).min(count - 1)
            };
            cells[sides.iter().zip(grid).fold(0, place)].push(point);
        }
        let spheres =
            Vec::from_iter(cells.iter().filter(|it| !it.is_empty()).map(|it| Sphere::around(it)));
        (mean_reach(&spheres, &axes) + PRICE * size * spheres.len() as f64, spheres)
    };
    let best = GRIDS.into_iter().map(on_grid).min_by(|a, b| a.0.total_cmp(&b.0));
    let mut spheres = best.expect("a grid").1;
    widen(&mut spheres, triangles, FINEST * size).map(|()| spheres)
}

/// Makes some spheres enclose some triangles, which are cut into parts with sides of `finest` for that.
pub fn widen(spheres: &mut [Sphere], triangles: &[Triangle], finest: f64) -> Result<()> {
    let mut waiting = Vec::new();
    for (turn, &triangle) in triangles.iter().enumerate() {
        pace(turn)?;
        waiting.push(triangle);
        while let Some(corners) = waiting.pop() {
            let needed = |sphere: &Sphere| {
                let squares = corners.map(|corner| corner.distance_squared(sphere.centre));
                squares[0].max(squares[1]).max(squares[2])
            };
            if spheres.iter().any(|sphere| needed(sphere) <= sphere.radius * sphere.radius) {
                continue;
            }
            let side = |at: &usize| corners[*at].distance_squared(corners[(at + 1) % 3]);
            let longest = (0..3).max_by(|a, b| side(a).total_cmp(&side(b))).unwrap_or(0);
            if side(&longest) > finest * finest {
                let [a, b, c] = [0, 1, 2].map(|at| corners[(longest + at) % 3]);
                waiting.extend([[a, a.midpoint(b), c], [a.midpoint(b), b, c]]);
                continue;
            }
            let growths = spheres.iter_mut().map(|it| (needed(it).sqrt() - it.radius, it));
            let (growth, sphere) = growths.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a sphere");
            sphere.radius += growth.max(0.0);
        }
    }
    Ok(())
}

/// So many points with their normals, spread evenly over the surface, and along its sides where it
/// has no area.
pub fn sample(triangles: &[Triangle], count: usize) -> Vec<(DVec3, DVec3)> {
    const GOLDEN: [f64; 2] = [0.754_877_666, 0.569_840_291];
    let weight = |[a, b, c]: &Triangle| {
        (b - a).cross(c - a).length() + 0.01 * (a.distance_squared(*b) + a.distance_squared(*c))
    };
    let (total, mut sum) = (triangles.iter().map(weight).sum::<f64>(), 0.0);
    let mut points = vec![(triangles[0][0], DVec3::ZERO)];
    for triangle @ &[a, b, c] in triangles {
        sum += weight(triangle);
        while sum * count as f64 > total * points.len() as f64 {
            let [u, v] = GOLDEN.map(|step| (step * points.len() as f64).fract());
            let [u, v] = if u + v > 1.0 { [1.0 - u, 1.0 - v] } else { [u, v] };
            points.push((a + (b - a) * u + (c - a) * v, (b - a).cross(c - a).normalize_or_zero()));
        }
    }
    points
}

/// How far the spheres reach, in the mean over the faces and the edges of a box.
fn mean_reach(spheres: &[Sphere], axes: &DMat3) -> f64 {
    let [x, y, z] = [axes.x_axis, axes.y_axis, axes.z_axis];
    let edges = [x + y, x - y, y + z, y - z, z + x, z - x].map(DVec3::normalize);
    let directions = [x, y, z, x, y, z].into_iter().chain(edges).flat_map(|it| [it, -it]);
    let reach = |direction: DVec3| {
        spheres.iter().map(|it| it.centre.dot(direction) + it.radius).fold(f64::MIN, f64::max)
    };
    directions.map(reach).sum::<f64>() / 24.0
}

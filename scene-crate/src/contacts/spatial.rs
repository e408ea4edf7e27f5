//! Translation of a point in R^d, or of balls in R^3. The obstacles grow by the radius and the margin.

use std::collections::BTreeSet;

use super::{BoundingVolume, Builder, offset, while_wanted};
use crate::algebra::vector::{cross, dot, fixed, minus, negated, normal, root_above, rough};
use crate::algebra::{Formula, Polynomial, Rational, number};
use crate::shapes::bsp::Solid;
use crate::shapes::mesh::Surface;
use crate::shapes::{Shape, Shapes};

type Point = crate::shapes::winding::Point<3>;

pub fn compile(shapes: &Shapes, dimension: usize, out: &mut Builder) -> crate::Result<()> {
    let Shapes { robot, obstacles, .. } = shapes;
    let mut balls: Vec<(Vec<Rational>, Rational)> = (robot.iter())
        .filter_map(|part| match &part.shape {
            Shape::Ball { center, radius } => Some((center.clone(), radius.clone())),
            _ => None,
        })
        .collect();
    if robot.is_empty() {
        balls.push((vec![Rational::ZERO; dimension], Rational::ZERO));
    }
    balls.iter_mut().for_each(|(_, growth)| *growth += &shapes.margin);
    for obstacle in while_wanted(obstacles) {
        for (index, (shift, growth)) in balls.iter().enumerate() {
            out.begin_pair(&obstacle.name, robot, index);
            let moved = |point: &[Rational]| -> Vec<Rational> {
                point.iter().zip(shift).map(|(x, shift)| x - shift).collect()
            };
            match &obstacle.shape {
                Shape::Ball { center, radius } => {
                    block_ball(&moved(center), &(radius + growth), out)
                }
                Shape::Box { min, max } => block_box([&moved(min), &moved(max)], growth, out),
                Shape::Mesh(mesh) => {
                    let mut surface = Surface::new(mesh)?;
                    surface.vertices.iter_mut().for_each(|vertex| *vertex = fixed(&moved(vertex)));
                    block_mesh(&surface, growth, out);
                }
                Shape::Polygon(_) | Shape::Primitive(_) | Shape::Cloud(_) => {
                    unreachable!("these have no regions here")
                }
            }
        }
    }
    Ok(())
}

fn volume(points: &[&[Rational]], radius: &Rational) -> BoundingVolume {
    let points = points.iter().map(|point| point.iter().map(number::to_f64).collect::<Vec<_>>());
    BoundingVolume::around(points, number::to_f64(radius))
}

fn block_ball(centre: &[Rational], radius: &Rational, out: &mut Builder) {
    let formula = out.ball(centre, radius);
    out.block(formula, volume(&[centre], radius));
}

fn block_box(ends @ [min, max]: [&[Rational]; 2], radius: &Rational, out: &mut Builder) {
    let mut terms: Vec<Formula> = Vec::new();
    for axis in 0..min.len() {
        terms.push(out.literal(&offset(axis, &(&min[axis] - radius))).into());
        terms.push(out.literal(&-offset(axis, &(&max[axis] + radius))).into());
    }
    // Beyond several faces at once, the nearest point is where they meet.
    let sets = if radius.is_zero() { 0..0 } else { 0..1u32 << min.len() };
    for set in sets.filter(|set| set.count_ones() > 1) {
        let axes: Vec<usize> = (0..min.len()).filter(|axis| set >> axis & 1 == 1).collect();
        for highs in 0..1 << axes.len() {
            let beyond = axes.iter().enumerate().map(|(bit, &axis)| match highs >> bit & 1 {
                0 => -offset(axis, &min[axis]),
                _ => offset(axis, &max[axis]),
            });
            let mut ways: Vec<Formula> =
                beyond.clone().map(|gap| out.literal(&-gap).into()).collect();
            ways.push(out.squares_below(beyond, radius.sqr()));
            terms.push(Formula::any(ways));
        }
    }
    out.block(Formula::all(terms), volume(&ends, radius));
}

fn block_mesh(surface: &Surface, radius: &Rational, out: &mut Builder) {
    if let Some(border) = surface.border() {
        let Solid { partition, sheets } = Solid::new(&border);
        let inside =
            partition.formula(true, &mut |plane| out.below(&plane.normal, plane.offset.clone()));
        out.block(inside, BoundingVolume::around(surface.vertices.iter().map(rough), 0.0));
        if radius.is_zero() {
            sheets.into_iter().for_each(|at| block_slab(&border.facets[at].corners, radius, out));
        }
    }
    if radius.is_zero() {
        for &loose in while_wanted(&surface.loose) {
            block_slab(&surface.corners(surface.triangles[loose]), radius, out);
        }
        return;
    }
    let (mut edges, mut vertices) = (BTreeSet::new(), BTreeSet::new());
    for &triangle @ [a, b, c] in while_wanted(&surface.triangles) {
        block_slab(&surface.corners(triangle), radius, out);
        edges.extend([(a, b), (b, c), (c, a)].map(|(a, b)| [a.min(b), a.max(b)]));
        vertices.extend(triangle);
    }
    while_wanted(edges)
        .for_each(|edge| block_rod(edge.map(|end| &surface.vertices[end]), radius, out));
    while_wanted(vertices).for_each(|vertex| block_ball(&surface.vertices[vertex], radius, out));
}

/// The points straight above or below a triangle, by at most `radius`.
fn block_slab(corners @ [a, b, c]: &[Point; 3], radius: &Rational, out: &mut Builder) {
    let up = normal(corners.each_ref());
    let growth = root_above(&(dot(&up, &up) * radius.sqr()));
    let mut terms = Vec::new();
    for outward in [negated(&up), up.clone()] {
        terms.push(out.below(&outward, dot(&outward, a) + &growth));
    }
    for (from, to) in [(a, b), (b, c), (c, a)] {
        let outward = cross(&minus(to, from), &up);
        terms.push(out.below(&outward, dot(&outward, from)));
    }
    out.block(Formula::all(terms), volume(&[a, b, c], radius));
}

/// The cylinder around a segment.
fn block_rod([a, b]: [&Point; 2], radius: &Rational, out: &mut Builder) {
    let along = minus(b, a);
    // The parts of `along × (x - a)`, whose length is the distance from the line times `|along|`.
    let across = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| -> Polynomial {
        offset(j, &a[j]) * &along[i] - offset(i, &a[i]) * &along[j]
    });
    let terms = [
        out.squares_below(across, radius.sqr() * dot(&along, &along)),
        out.below(&along, dot(&along, b)),
        out.below(&negated(&along), -dot(&along, a)),
    ];
    out.block(Formula::all(terms), volume(&[a, b], radius));
}

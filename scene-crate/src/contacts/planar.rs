//! Translation in the plane.
//!
//! Every shape is a union of convex polygons with rounded corners, and so is the set of places
//! where two of them meet: the Minkowski sum of the obstacle and the mirrored robot.

use super::{BoundingVolume, Builder, offset, while_wanted};
use crate::algebra::convex::hull;
use crate::algebra::vector::{dot, fixed, largest, minus, negated, root_above, rough};
use crate::algebra::{Formula, Rational, number};
use crate::shapes::bsp::Solid;
use crate::shapes::winding::{Border, Facet, Shell};
use crate::shapes::{Map, Shape, Shapes};

type Point = crate::shapes::winding::Point<2>;

/// The points within `radius` of a convex polygon, a segment or a point.
#[derive(Debug)]
pub struct Piece {
    /// Anticlockwise, with no three on a line.
    pub corners: Vec<Point>,
    pub radius: Rational,
}

pub fn compile(shapes: &Shapes, out: &mut Builder) {
    let Shapes { robot, obstacles, boundary, maps, margin, .. } = shapes;
    let parts = robot_pieces(shapes);
    let bodies = obstacles.iter().map(|obstacle| (&*obstacle.name, pieces(&obstacle.shape)));
    let squares = maps
        .iter()
        .map(|map| (Map::NAME, map.rectangles().into_iter().map(Piece::around).collect()));
    for (name, still) in while_wanted(bodies.chain(squares)) {
        for (index, part) in parts.iter().enumerate() {
            out.begin_pair(name, robot, index);
            block_contacts(&still, part, out);
        }
    }
    let Some(boundary) = boundary else { return };
    let border = border(&boundary.corners);
    let solid = Solid::new(&border);
    // A point leaves by crossing from an inside cell, so only slits need a term of their own.
    let walls = (0..border.facets.len())
        .filter(|at| !robot.is_empty() || !margin.is_zero() || solid.sheets.contains(at));
    let walls: Vec<Piece> =
        walls.map(|at| Piece::around(border.facets[at].corners.to_vec())).collect();
    for (index, part) in parts.iter().enumerate() {
        out.begin_pair("the boundary", robot, index);
        // A connected part that touches no wall is inside if any one of its points is.
        let anchor = &part[0].corners[0];
        let outside = solid.partition.formula(false, &mut |plane| {
            out.below(&plane.normal, &plane.offset - dot(&plane.normal, anchor))
        });
        out.block(outside, BoundingVolume::Everywhere);
        block_contacts(&walls, part, out);
    }
}

/// The convex pieces of each part of the robot, with the margin in their radii.
pub fn robot_pieces(Shapes { robot, margin, .. }: &Shapes) -> Vec<Vec<Piece>> {
    let mut parts: Vec<Vec<Piece>> = robot.iter().map(|part| pieces(&part.shape)).collect();
    if parts.is_empty() {
        parts.push(vec![Piece::around(vec![Point::default()])]);
    }
    parts.iter_mut().flatten().for_each(|piece| piece.radius += margin);
    parts
}

fn block_contacts(still: &[Piece], moving: &[Piece], out: &mut Builder) {
    for (still, moving) in
        while_wanted(still.iter().flat_map(|a| moving.iter().map(move |b| (a, b))))
    {
        let offsets = still.corners.iter().flat_map(|a| moving.corners.iter().map(|b| minus(a, b)));
        let sum =
            Piece { radius: &still.radius + &moving.radius, ..Piece::around(offsets.collect()) };
        let formula = sum.formula(out);
        out.block(
            formula,
            BoundingVolume::around(sum.corners.iter().map(rough), number::to_f64(&sum.radius)),
        );
    }
}

fn pieces(shape: &Shape) -> Vec<Piece> {
    match shape {
        Shape::Ball { center, radius } => {
            vec![Piece { corners: vec![fixed(center)], radius: radius.clone() }]
        }
        Shape::Box { min, max } => vec![Piece::around(rectangle(&fixed(min), &fixed(max)).into())],
        Shape::Polygon(corners) => polygon_pieces(corners),
        Shape::Mesh(_) | Shape::Primitive(_) | Shape::Cloud(_) => {
            unreachable!("the plane has only flat shapes")
        }
    }
}

fn polygon_pieces(corners: &[Point]) -> Vec<Piece> {
    let hull = Piece::around(corners.to_vec());
    if hull.corners.len() < 3 || is_same_cycle(&hull.corners, corners) {
        return vec![hull];
    }
    let border = border(corners);
    let Solid { partition, sheets } = Solid::new(&border);
    let far = Rational::from(2) * largest(corners.as_flattened());
    let far = [far.clone(), far];
    let cells = partition.convex_pieces(rectangle(&negated(&far), &far));
    let spikes = sheets.into_iter().map(|facet| border.facets[facet].corners.to_vec());
    cells.into_iter().chain(spikes).map(Piece::around).collect()
}

pub fn rectangle(min: &Point, max: &Point) -> [Point; 4] {
    [(min, min), (max, min), (max, max), (min, max)].map(|(x, y)| [x[0].clone(), y[1].clone()])
}

/// Whether two lists go round the same corners, in either direction.
pub fn is_same_cycle(a: &[Point], b: &[Point]) -> bool {
    let count = a.len();
    let follows = |first: usize| {
        [1, count - 1]
            .iter()
            .any(|step| (0..count).all(|at| a[at] == b[(first + at * step) % count]))
    };
    count == b.len() && b.iter().position(|corner| *corner == a[0]).is_some_and(follows)
}

fn border(corners: &[Point]) -> Border<2> {
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    let facets = sides.filter_map(|(a, b)| Facet::new([a.clone(), b.clone()], 0));
    Border::new(facets.collect(), vec![Shell { oriented: true, cavity: false }])
}

impl Piece {
    /// The convex hull.
    fn around(points: Vec<Point>) -> Self {
        Self { corners: hull(points), radius: Rational::ZERO }
    }

    pub fn formula(&self, out: &mut Builder) -> Formula {
        let Self { corners, radius } = self;
        let count = corners.len();
        if count == 1 && radius.is_zero() {
            // As a box with no size, a point keeps a scene linear.
            let sides = [0, 1].map(|axis| out.literal(&offset(axis, &corners[0][axis])));
            return Formula::all(sides.into_iter().flat_map(|side| [side, !side]));
        }
        if count == 1 {
            return out.ball(&corners[0], radius);
        }
        let side = |from: usize| minus(&corners[(from + 1) % count], &corners[from]);
        let mut terms = Vec::new();
        for (index, corner) in corners.iter().enumerate() {
            let [x, y] = side(index);
            let outward = [y, -x];
            let growth = root_above(&(dot(&outward, &outward) * radius.sqr()));
            terms.push(out.below(&outward, dot(&outward, corner) + growth));
        }
        for (index, corner) in corners.iter().enumerate() {
            // Past the ends of both sides that meet here, the corner is the nearest point.
            let past = [side((index + count - 1) % count), negated(&side(index))];
            let mut before = |along: &Point| out.below(along, dot(along, corner));
            if !radius.is_zero() {
                let [first, second] = past.each_ref().map(before);
                terms.push(Formula::any([first, second, out.ball(corner, radius)]));
            } else if count == 2 {
                terms.push(before(&past[0]));
            }
        }
        Formula::all(terms)
    }
}

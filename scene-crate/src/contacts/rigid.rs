//! The surfaces where a corner, an edge or a face of a rigid robot meets one of an obstacle.
//!
//! The signs of these tell whether the two touch. No formula over them is made, since motions of
//! such robots are checked on the shapes themselves.

use std::collections::BTreeSet;

use super::rotation::{MAX_PAIRS, too_many_pairs};
use super::{Builder, cone, while_wanted};
use crate::algebra::vector::{cross, dot, minus, negated, normal, root_above};
use crate::algebra::{Monomial, Polynomial, Rational};
use crate::shapes::mesh::Surface;
use crate::shapes::{Form, Map, Mesh, Primitive, Shape, Shapes};
use crate::{Error, Place, Result};

type Point = crate::shapes::winding::Point<3>;

/// A number of a pose in the variables of a space: a factor, and a variable or 1.
type Entry = (i8, Option<u16>);

/// The position and the matrix, row by row, in the variables of a space.
pub struct Placing {
    position: [Entry; 3],
    matrix: [Entry; 9],
    /// The variables below this are those of the position.
    axes: u16,
}

impl Placing {
    /// A position of so many axes, and a turn about none, one (z) or three.
    pub fn new(axes: u16, turns: usize) -> Self {
        let position = [0, 1, 2].map(|axis| (i8::from(axis < axes), Some(axis)));
        let matrix = std::array::from_fn(|entry| match (turns, entry) {
            (3, _) => (1, Some(axes + entry as u16)),
            (1, 0 | 4) => (1, Some(axes)),
            (1, 1 | 3) => (entry as i8 - 2, Some(axes + 1)),
            _ => (i8::from(entry % 4 == 0), None),
        });
        Self { position, matrix, axes }
    }

    /// `constant + along · p + Σ world · R body + Σ p[k] (by_axis[k] · R turned)`.
    pub(super) fn polynomial(
        &self,
        constant: Rational,
        along: Option<&Point>,
        pairs: &[(&Point, &Point)],
        mixed: Option<([Point; 3], &Point)>,
    ) -> Polynomial {
        let mut terms = vec![(Monomial::One, constant)];
        let mut add =
            |(first, a): Entry, (second, b): Entry, value: &Rational, other: &Rational| {
                let monomial = match (a, b) {
                    (Some(a), Some(b)) => Monomial::Quadratic(a, b),
                    (a, b) => a.or(b).map_or(Monomial::One, Monomial::Linear),
                };
                if first * second != 0 && !value.is_zero() && !other.is_zero() {
                    terms.push((
                        monomial,
                        if first * second > 0 { value * other } else { -(value * other) },
                    ));
                }
            };
        for axis in 0..3 {
            along.iter().for_each(|along| {
                add(self.position[axis], (1, None), &along[axis], &Rational::ONE)
            });
        }
        for (entry, &own) in self.matrix.iter().enumerate() {
            let (row, column) = (entry / 3, entry % 3);
            pairs.iter().for_each(|(world, body)| add((1, None), own, &world[row], &body[column]));
            if let Some((by_axis, turned)) = &mixed {
                (0..3).for_each(|axis| {
                    add(self.position[axis], own, &by_axis[axis][row], &turned[column])
                });
            }
        }
        terms.into_iter().collect()
    }

    /// `direction · (point - through)`, with the point on the robot and the rest in the world.
    fn robot_point(&self, point: &Point, direction: &Point, through: &Point) -> Polynomial {
        self.polynomial(-dot(direction, through), Some(direction), &[(direction, point)], None)
    }

    /// The same, with the point in the world and the rest on the robot.
    fn world_point(&self, point: &Point, direction: &Point, through: &Point) -> Polynomial {
        let back = [0, 1, 2].map(|axis| negated(&unit(axis)));
        self.polynomial(
            -dot(direction, through),
            None,
            &[(point, direction)],
            Some((back, direction)),
        )
    }

    /// The squared distance between a point of the robot and one of the world.
    fn squared_distance(&self, own: &Point, other: &Point) -> Polynomial {
        let twice = own.clone().map(|part| part * Rational::from(2));
        let turning = self.polynomial(
            dot(own, own),
            None,
            &[(&negated(other), &twice)],
            Some(([0, 1, 2].map(unit), &twice)),
        );
        (0..3).fold(turning, |sum, axis| {
            let gap = self.robot_point(&Point::default(), &unit(axis), other);
            sum + gap.times(&gap).expect("a linear part")
        })
    }

    /// Zero where a line of the robot and one of the world lie in one plane.
    fn crossing(&self, own: &Edge, other: &Edge) -> Polynomial {
        let pairs = [(&other.along, &own.moment), (&other.moment, &own.along)];
        let by_axis = [0, 1, 2].map(|axis| cross(&other.along, &unit(axis)));
        self.polynomial(Rational::ZERO, None, &pairs, Some((by_axis, &own.along)))
    }

    /// `None` if the square is of too high a degree for the space.
    fn square(&self, polynomial: &Polynomial) -> Option<Polynomial> {
        let turns = |(monomial, _): &(Monomial, _)| matches!(*monomial, Monomial::Linear(variable) if variable >= self.axes);
        polynomial.times(polynomial).filter(|_| !polynomial.terms().iter().any(turns))
    }
}

fn unit(axis: usize) -> Point {
    [0, 1, 2].map(|at| Rational::from(u8::from(at == axis)))
}

struct Edge {
    ends: [Point; 2],
    along: Point,
    /// `point × along`, for any of its points.
    moment: Point,
}

/// A face of a solid shape, or a side of a flat one.
struct Face {
    normal: Point,
    through: Point,
    /// The upright planes through its rim: a normal and a point.
    fences: Vec<[Point; 2]>,
}

/// A shape, by its parts of each dimension. A ball is one corner with a radius.
#[derive(Default)]
struct Skeleton {
    corners: Vec<Point>,
    radius: Rational,
    /// None for a flat shape.
    edges: Vec<Edge>,
    faces: Vec<Face>,
}

impl Skeleton {
    fn of(shape: &Shape, is_flat: bool) -> Result<Self> {
        let point =
            |numbers: &[Rational]| [0, 1, 2].map(|at| numbers.get(at).cloned().unwrap_or_default());
        Ok(match shape {
            Shape::Ball { center, radius } => {
                Self { corners: vec![point(center)], radius: radius.clone(), ..Self::default() }
            }
            Shape::Polygon(corners) => {
                Self::outline(corners.iter().map(|corner| point(corner)).collect())
            }
            Shape::Box { min, max } => {
                let ends = [point(min), point(max)];
                let corner =
                    |bits: usize| [0, 1, 2].map(|axis| ends[bits >> axis & 1][axis].clone());
                match is_flat {
                    true => Self::outline([0, 1, 3, 2].map(corner).into()),
                    false => {
                        Self::solid((0..8).map(corner).collect(), crate::shapes::BOX_FACES.iter())
                    }
                }
            }
            Shape::Primitive(Primitive { form: Form::Box { sides }, pose }) => {
                let half = sides / 2.0;
                let mesh = Mesh {
                    triangles: crate::shapes::box_triangles(&(-half).to_array(), &half.to_array())
                        .into(),
                    rotate: Some(pose.rotation.to_array()),
                    translate: pose.position.to_array().map(crate::number::from_f64),
                    ..Mesh::default()
                };
                Self::of(&Shape::Mesh(Box::new(mesh)), is_flat)?
            }
            Shape::Cloud(_) => {
                return Err(Error::input(
                    "a cloud has no cell graph; `plan` and `check` take it as it is",
                ));
            }
            Shape::Primitive(solid) => {
                return Err(Error::input(format!(
                    "a {}'s contacts are of too high a degree for a cell graph; give it as a mesh. `plan` and `check` take it as it is",
                    solid.kind()
                )));
            }
            Shape::Mesh(mesh) => {
                let Surface { vertices, triangles, .. } = Surface::new(mesh)?;
                Self::solid(vertices, triangles.iter())
            }
        })
    }

    fn outline(corners: Vec<Point>) -> Self {
        let side = |(a, b): (&Point, &Point)| {
            let along = minus(b, a);
            let fences = vec![[along.clone(), a.clone()], [along.clone(), b.clone()]];
            Face { normal: cross(&along, &unit(2)), through: a.clone(), fences }
        };
        let faces = corners.iter().zip(corners.iter().cycle().skip(1)).map(side).collect();
        Self { corners, faces, ..Self::default() }
    }

    fn solid<'a, const N: usize>(
        corners: Vec<Point>,
        rims: impl Iterator<Item = &'a [usize; N]>,
    ) -> Self {
        let (mut ends, mut faces) = (BTreeSet::new(), Vec::new());
        for rim in while_wanted(rims) {
            let up = normal([0, 1, 2].map(|at| &corners[rim[at]]));
            let sides: [_; N] = std::array::from_fn(|at| (rim[at], rim[(at + 1) % N]));
            ends.extend(sides.map(|(a, b)| [a.min(b), a.max(b)]));
            let fences = sides
                .map(|(a, b)| [cross(&minus(&corners[b], &corners[a]), &up), corners[a].clone()]);
            faces.push(Face {
                normal: up,
                through: corners[rim[0]].clone(),
                fences: fences.into(),
            });
        }
        let edge = |ends: [usize; 2]| {
            let ends = ends.map(|end| corners[end].clone());
            let along = minus(&ends[1], &ends[0]);
            Edge { moment: cross(&ends[0], &along), along, ends }
        };
        Self {
            edges: while_wanted(ends).map(edge).collect(),
            corners,
            faces,
            radius: Rational::ZERO,
        }
    }
}

pub fn compile(shapes: &Shapes, placing: &Placing, is_flat: bool, out: &mut Builder) -> Result<()> {
    shapes.cones.iter().for_each(|each| cone::compile(each, placing, out));
    let mut robot = Vec::new();
    for part in &shapes.robot {
        robot.push((&part.name[..], Skeleton::of(&part.shape, is_flat)?));
    }
    if robot.is_empty() {
        robot
            .push(("a point", Skeleton { corners: vec![Point::default()], ..Skeleton::default() }));
    }
    let map_place = Place::Part("map".into());
    let mut world: Vec<(&str, &Place, Skeleton)> = Vec::new();
    for obstacle in &shapes.obstacles {
        world.push((&obstacle.name, &obstacle.place, Skeleton::of(&obstacle.shape, is_flat)?));
    }
    if let Some(boundary) = &shapes.boundary {
        world.push((
            "the boundary",
            &boundary.place,
            Skeleton::of(&Shape::Polygon(boundary.corners.clone()), true)?,
        ));
    }
    for outline in shapes.maps.iter().flat_map(Map::outlines) {
        world.push((Map::NAME, &map_place, Skeleton::of(&Shape::Polygon(outline), true)?));
    }
    let mut pairs = 0;
    for (name, place, still) in &world {
        for (own, moving) in &robot {
            pairs += still.faces.len() * moving.faces.len();
            if pairs > MAX_PAIRS {
                return Err(too_many_pairs(own, name).at((*place).clone()));
            }
        }
    }
    for (name, place, still) in while_wanted(&world) {
        for (part, (own, moving)) in robot.iter().enumerate() {
            out.begin_pair(name, &shapes.robot, part);
            add_contacts(placing, [moving, still], &shapes.margin, out).ok_or_else(|| {
                let cause = format!("with {own} against {name}, a ball or a margin meets an edge on a surface of too high a degree for a constraint; `plan` and `check` need none, but a graph does");
                Error::input(cause).at((*place).clone())
            })?;
        }
    }
    Ok(())
}

/// `None` if some contact is no constraint of the space.
fn add_contacts(
    placing: &Placing,
    [moving, still]: [&Skeleton; 2],
    margin: &Rational,
    out: &mut Builder,
) -> Option<()> {
    let radius = &moving.radius + &still.radius + margin;
    let is_round = !radius.is_zero();
    if is_round && !moving.edges.is_empty() && !still.edges.is_empty() {
        return None;
    }
    let heights = [Placing::robot_point, Placing::world_point];
    for ((corners, other), height) in
        [(&moving.corners, still), (&still.corners, moving)].into_iter().zip(heights)
    {
        for corner in corners {
            for Face { normal, through, fences } in while_wanted(&other.faces) {
                let above = height(placing, corner, normal, through);
                out.literal(&above);
                if is_round {
                    let growth =
                        Polynomial::constant(root_above(&(dot(normal, normal) * radius.sqr())));
                    out.literal(&(above.clone() - growth.clone()));
                    out.literal(&(above + growth));
                    for [normal, through] in fences {
                        out.literal(&height(placing, corner, normal, through));
                    }
                }
            }
            for Edge { ends, along, .. } in while_wanted(&other.edges).filter(|_| is_round) {
                let mut outside = Polynomial::constant(-radius.sqr() * dot(along, along));
                for axis in 0..3 {
                    let across = height(placing, corner, &cross(&unit(axis), along), &ends[0]);
                    outside = outside + placing.square(&across)?;
                }
                out.literal(&outside);
                for end in ends {
                    out.literal(&height(placing, corner, along, end));
                }
            }
        }
    }
    for own in moving.corners.iter().filter(|_| is_round) {
        for other in while_wanted(&still.corners) {
            out.literal(
                &(placing.squared_distance(own, other) - Polynomial::constant(radius.sqr())),
            );
        }
    }
    for own in &moving.edges {
        for other in while_wanted(&still.edges) {
            out.literal(&placing.crossing(own, other));
        }
    }
    Some(())
}

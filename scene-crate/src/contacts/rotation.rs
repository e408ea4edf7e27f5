//! A robot that turns about the origin. Every contact is linear in the entries of the matrix R.
//!
//! Two convex pieces are apart exactly if a face of one, or a pair of edges, separates them. That
//! also holds where faces are parallel or edges lie in faces, as they do in most scenes at rest.

use std::cell::OnceCell;
use std::cmp::Ordering;

use dashu_base::Gcd;
use dashu_int::UBig;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::convex::{LENGTH_SLACK, Piece, Polyhedron, Vector};
use super::{BoundingVolume, Builder, while_wanted};
use crate::algebra::vector::{Number, dot, fixed, largest, minus, norm, rough, times};
use crate::algebra::{Formula, Literal, Polynomial, Rational};
use crate::shapes::bsp::Solid;
use crate::shapes::mesh::{Surface, box_triangles};
use crate::shapes::{Body, Mesh, Shape, Shapes};
use crate::{Error, Result};

/// The most pairs of a robot's and an obstacle's triangles that some rotation brings together.
pub(super) const MAX_PAIRS: usize = 500_000;

type Point = crate::shapes::winding::Point<3>;

/// Which of two shapes a feature belongs to.
const ROBOT: usize = 0;
const WORLD: usize = 1;

/// `constant + Σ world · R body`, over pairs `(world, body)`.
fn turned<T: Number + Into<Rational>>(constant: T, pairs: &[(&[T; 3], &[T; 3])]) -> Polynomial {
    let entries = (0..9).map(|entry| {
        let products =
            pairs.iter().map(|(world, body)| world[entry / 3].clone() * &body[entry % 3]);
        products.fold(T::default(), |sum, product| sum + &product).into()
    });
    Polynomial::linear(constant.into(), entries)
}

/// `constant` plus the dot product of a vector of one shape, `owner`, and a vector of the other.
fn across<T: Number + Into<Rational>>(
    constant: T,
    owner: usize,
    own: &[T; 3],
    other: &[T; 3],
) -> Polynomial {
    turned(constant, &[if owner == WORLD { (own, other) } else { (other, own) }])
}

pub fn compile(shapes: &Shapes, out: &mut Builder) -> Result<()> {
    let Shapes { robot, obstacles, .. } = shapes;
    let hulls_of = |bodies: &[Body]| bodies.iter().map(Hull::of).collect::<Result<Vec<_>>>();
    let mut hulls = [hulls_of(robot)?, hulls_of(obstacles)?];
    let scale = Scale::of(hulls.iter().flatten().flatten());
    hulls.iter_mut().flatten().flatten().for_each(|hull| hull.cut_into_pieces(&scale));
    let pairs = || (0..obstacles.len()).flat_map(|at| (0..robot.len()).map(move |part| (part, at)));
    let both = |part: usize, at: usize| Some([hulls[0][part].as_ref()?, hulls[1][at].as_ref()?]);
    let mut count = 0;
    for (part, at) in pairs() {
        count += both(part, at).map_or(0, |both| near_pieces(both).take(MAX_PAIRS + 1).count());
        if count > MAX_PAIRS {
            let error = too_many_pairs(&robot[part].name, &obstacles[at].name);
            return Err(error.at(obstacles[at].place.clone()));
        }
    }
    for (part, at) in pairs() {
        out.begin_pair(&obstacles[at].name, robot, part);
        match both(part, at) {
            Some(both) => {
                block_contacts(both, out);
                [ROBOT, WORLD]
                    .into_iter()
                    .for_each(|owner| block_enclosed(both, owner, &scale, out));
            }
            None => block_balls(&robot[part].shape, &obstacles[at].shape, out),
        }
    }
    Ok(())
}

pub(super) fn too_many_pairs(part: &str, obstacle: &str) -> Error {
    Error::input(format!(
        "with {part} against {obstacle}, more than {MAX_PAIRS} pairs of triangles can meet, which is the limit for a graph; use coarser meshes"
    ))
}

fn block_balls(moving: &Shape, still: &Shape, out: &mut Builder) {
    let (Shape::Ball { center: body, radius: a }, Shape::Ball { center: world, radius: b }) =
        (moving, still)
    else {
        unreachable!("a ball against any other shape has no formula");
    };
    let (body, world): (Point, Point) = (fixed(body), fixed(world));
    let constant = ((a + b).sqr() - dot(&body, &body) - dot(&world, &world)) / Rational::from(2);
    // `world · R body` stays within the product of their lengths.
    let formula = if constant.sqr() > dot(&body, &body) * dot(&world, &world) {
        Literal::Constant(constant.cmp(&Rational::ZERO))
    } else {
        out.literal(&turned(constant, &[(&world, &body)]))
    };
    out.block(formula.into(), BoundingVolume::Everywhere);
}

/// Makes every coordinate an integer, and the largest one 1 in floating point.
struct Scale {
    to_integers: UBig,
    to_rough: Rational,
}

impl Scale {
    fn of<'a>(hulls: impl Iterator<Item = &'a Hull> + Clone) -> Self {
        let coordinates = hulls.flat_map(|hull| hull.vertices.as_flattened());
        let to_integers = (coordinates.clone().map(Rational::denominator))
            .fold(UBig::ONE, |multiple, each| each / (&multiple).gcd(each) * multiple);
        let size = largest(coordinates);
        Self {
            to_integers,
            to_rough: if size.is_zero() { Rational::ONE } else { Rational::ONE / size },
        }
    }
}

/// A mesh or a box.
struct Hull {
    vertices: Vec<Point>,
    /// `None` for a box that is not flat, which is one convex piece.
    surface: Option<Surface>,
    convex: Polyhedron,
    solid: OnceCell<Option<Solid<3>>>,
}

impl Hull {
    fn of(body: &Body) -> Result<Option<Self>> {
        let (vertices, surface) = match &body.shape {
            Shape::Box { min, max } if min.iter().zip(max).all(|(low, high)| low < high) => {
                let corner =
                    |bits: usize| [0, 1, 2].map(|at| [min, max][bits >> at & 1][at].clone());
                ((0..8).map(corner).collect(), None)
            }
            Shape::Box { min, max } => {
                let scale = minus(&fixed(max), &fixed(min));
                let triangles =
                    box_triangles(&[0.0; 3], &scale.each_ref().map(|x| f64::from(!x.is_zero())));
                let translate = fixed(min);
                let surface = Surface::new(&Mesh {
                    triangles: triangles.into(),
                    scale,
                    translate,
                    ..Mesh::default()
                })?;
                (surface.vertices.clone(), Some(surface))
            }
            Shape::Mesh(mesh) => {
                let surface = Surface::new(mesh)?;
                (surface.vertices.clone(), Some(surface))
            }
            Shape::Ball { .. } | Shape::Polygon(_) | Shape::Primitive(_) | Shape::Cloud(_) => {
                return Ok(None);
            }
        };
        Ok(Some(Self { vertices, surface, convex: Polyhedron::default(), solid: OnceCell::new() }))
    }

    fn cut_into_pieces(&mut self, scale: &Scale) {
        let integer = |x: &Rational| x.numerator() * (&scale.to_integers / x.denominator());
        self.convex = Polyhedron::new(
            self.vertices.iter().map(|vertex| vertex.each_ref().map(integer)).collect(),
            self.vertices.iter().map(|vertex| rough(&times(vertex, &scale.to_rough))).collect(),
        );
        match &self.surface {
            Some(surface) => surface.triangles.iter().for_each(|&at| self.convex.add_triangle(at)),
            None => self.convex.add_box(),
        }
    }

    fn radius(&self, vertex: usize) -> f64 {
        norm(&self.convex.rough[vertex])
    }
}

/// The pairs of pieces that have points at the same distance from the origin. No others can meet.
fn near_pieces([robot, world]: [&Hull; 2]) -> impl Iterator<Item = [&Piece; 2]> {
    while_wanted(&robot.convex.pieces).flat_map(|a| {
        let near = |b: &&Piece| a.radii[0] <= b.radii[1] && b.radii[0] <= a.radii[1];
        world.convex.pieces.iter().filter(near).map(move |b| [a, b])
    })
}

fn block_contacts(hulls: [&Hull; 2], out: &mut Builder) {
    let shapes = hulls.map(|hull| &hull.convex);
    let mut signs = Signs { shapes, known: FxHashMap::default(), out };
    for pieces @ [a, b] in while_wanted(near_pieces(hulls)) {
        let formula = signs.overlap(pieces);
        // The origin has no direction, so a contact there is not bound by the caps.
        let volume = if a.radii[0].max(b.radii[0]) > 0.0 {
            BoundingVolume::cap(a.cap.0.into(), b.cap.0.into(), a.cap.1 + b.cap.1)
        } else {
            BoundingVolume::Everywhere
        };
        signs.out.block(formula, volume);
    }
}

/// Blocks the rotations at which a part of the other shape lies wholly within the solid of `owner`.
fn block_enclosed(hulls: [&Hull; 2], owner: usize, scale: &Scale, out: &mut Builder) {
    let (outer, inner) = (hulls[owner], hulls[1 - owner]);
    let Some(surface) = &outer.surface else { return };
    let outermost = outer.convex.pieces.iter().map(|piece| piece.radii[1]).fold(0.0, f64::max);
    for part in inner.surface.as_ref().map_or_else(|| vec![(0..8).collect()], Surface::parts) {
        if part.iter().any(|&vertex| inner.radius(vertex) > outermost) {
            continue;
        }
        let Some(solid) = outer.solid.get_or_init(|| surface.border().as_ref().map(Solid::new))
        else {
            return;
        };
        // If the surfaces do not touch, any vertex tells; the innermost crosses the fewest planes.
        let anchor = part.into_iter().min_by(|&a, &b| inner.radius(a).total_cmp(&inner.radius(b)));
        let anchor = anchor.expect("a part has vertices");
        let inside = solid.partition.formula(true, &mut |plane| {
            let [offset] = rough(&[&plane.offset * &scale.to_rough]);
            let distance = offset / norm(&rough(&plane.normal));
            let front = out_of_range(distance, inner.radius(anchor)).unwrap_or_else(|| {
                out.literal(&across(-&plane.offset, owner, &plane.normal, &inner.vertices[anchor]))
            });
            (!front).into()
        });
        out.block(inside, BoundingVolume::Everywhere);
    }
}

/// The side of a plane at `distance` that a point at `radius` is on, if no rotation changes it.
fn out_of_range(distance: f64, radius: f64) -> Option<Literal> {
    let side = if distance > 0.0 { Ordering::Less } else { Ordering::Greater };
    (distance.abs() > radius + LENGTH_SLACK).then_some(Literal::Constant(side))
}

/// A sign that neighbouring pairs of pieces share.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sign {
    /// The other shape's vertex is in front of a face of `owner`.
    Height { owner: usize, face: usize, vertex: usize },
    /// The other shape's line runs along the normal of a face of `owner`.
    Slope { owner: usize, face: usize, line: usize },
    /// The robot's line lies to the side of the world's that the cross product of the two points to.
    Twist { lines: [usize; 2] },
}

struct Signs<'a, 'b> {
    shapes: [&'a Polyhedron; 2],
    known: FxHashMap<Sign, Literal>,
    out: &'a mut Builder<'b>,
}

impl Signs<'_, '_> {
    /// Holds where nothing separates the robot's piece from the world's.
    fn overlap(&mut self, pieces: [&Piece; 2]) -> Formula {
        let height = |owner: usize| self.shapes[owner].faces[pieces[owner].faces[0]].distance.abs();
        // Triangles in one plane are told apart only within it.
        let can_be_coplanar = pieces.iter().all(|piece| piece.fences.is_some())
            && (height(ROBOT) - height(WORLD)).abs() <= LENGTH_SLACK;
        let mut terms = Vec::with_capacity(22);
        for owner in [ROBOT, WORLD] {
            let piece = pieces[owner];
            let fences = piece.fences.iter().flatten().filter(|_| can_be_coplanar);
            for &face in piece.faces.iter().chain(fences) {
                let heights: SmallVec<[Literal; 8]> = (pieces[1 - owner].vertices.iter())
                    .map(|&vertex| self.literal(Sign::Height { owner, face, vertex }))
                    .collect();
                terms.push(Formula::any(heights.iter().map(|&height| !height)));
                if piece.fences.is_some() && face == piece.faces[0] {
                    terms.push(Formula::any(heights));
                }
            }
        }
        if terms.contains(&Formula::FALSE) {
            return Formula::FALSE;
        }
        for a in &pieces[ROBOT].edges {
            for b in &pieces[WORLD].edges {
                // The plane along both edges separates if the edges are on its two sides and each
                // piece leads away from its edge: that is, if all these have one strict sign.
                let mut signs = SmallVec::<[Literal; 5]>::new();
                signs.push(self.literal(Sign::Twist { lines: [a.line, b.line] }));
                for (owner, edge, line) in [(ROBOT, a, b.line), (WORLD, b, a.line)] {
                    for &(face, agrees) in &edge.wings {
                        let slope = self.literal(Sign::Slope { owner, face, line });
                        signs.push(if agrees { slope } else { !slope });
                    }
                }
                terms.push(Formula::any(signs.iter().map(|&sign| !sign)));
                terms.push(Formula::any(signs));
            }
        }
        Formula::all(terms)
    }

    fn literal(&mut self, sign: Sign) -> Literal {
        let Self { shapes, known, out } = self;
        let zero = Default::default;
        *known.entry(sign).or_insert_with(|| match sign {
            Sign::Height { owner, face, vertex } => {
                let (face, other) = (&shapes[owner].faces[face], shapes[1 - owner]);
                out_of_range(face.distance, norm(&other.rough[vertex])).unwrap_or_else(|| {
                    out.literal(&across(
                        -&face.offset,
                        owner,
                        &face.normal,
                        &other.vertices[vertex],
                    ))
                })
            }
            Sign::Slope { owner, face, line } => {
                let along: &Vector = &shapes[1 - owner].lines[line].direction;
                out.literal(&across(zero(), owner, &shapes[owner].faces[face].normal, along))
            }
            Sign::Twist { lines } => {
                let [body, world] = [ROBOT, WORLD].map(|owner| &shapes[owner].lines[lines[owner]]);
                let pairs = [(&world.direction, &body.moment), (&world.moment, &body.direction)];
                out.literal(&turned(zero(), &pairs))
            }
        })
    }
}

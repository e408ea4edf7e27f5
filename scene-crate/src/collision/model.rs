//! The robot, or all the obstacles, as pieces in a tree.

use cellgraph_base::sets::DisjointSets;
use glam::DVec3;

use super::enclosure::Enclosure;
use super::piece::{Convex, NO_SHELL, Piece};
use super::tree::Tree;
use crate::algebra::{Rational, number};
use crate::pace::pace;
use crate::shapes::winding::Shell;
use crate::shapes::{Map, Mesh, Outline, Shape};
use crate::{Result, memory};

/// A point of a connected part of a body. A part that touches nothing is wherever this is.
#[derive(Clone, Copy)]
pub struct Anchor {
    pub point: DVec3,
    pub body: u32,
}

pub struct Model {
    pub tree: Tree,
    pub facts: Facts,
}

/// What the pieces do not tell.
#[derive(Default)]
pub struct Facts {
    /// The name of each body.
    pub names: Vec<String>,
    pub shells: Vec<Shell>,
    /// In the order of x.
    pub anchors: Vec<Anchor>,
    /// The body that blocks what lies outside it.
    pub boundary: Option<u32>,
    /// The meshes that are open, and perhaps not meant to be.
    pub open: Vec<u32>,
    /// Whether some mesh is solid in other places than its constraints say.
    pub is_mended: bool,
}

/// Collects the pieces of bodies.
#[derive(Default)]
pub struct Draft {
    pub pieces: Vec<Piece>,
    pub facts: Facts,
}

impl Draft {
    pub fn add(&mut self, name: &str, shape: &Shape) -> Result<()> {
        match shape {
            Shape::Polygon(corners) => self.add_outlines(std::slice::from_ref(corners)),
            Shape::Box { min, max } => {
                self.add_convex(Convex::Box { min: point(min), max: point(max) })
            }
            Shape::Ball { center, radius } => {
                self.add_convex(Convex::Ball {
                    centre: point(center),
                    radius: number::to_f64(radius),
                });
            }
            Shape::Mesh(mesh) => self.add_mesh(mesh)?,
        }
        self.facts.names.push(name.to_owned());
        pace(self.facts.names.len())
    }

    pub fn add_map(&mut self, map: &Map) {
        self.add_outlines(&map.outlines());
        self.facts.names.push(Map::NAME.into());
    }

    /// It must come last.
    pub fn add_boundary(&mut self, boundary: &Outline) {
        self.facts.boundary = Some(self.body());
        self.add_outlines(std::slice::from_ref(&boundary.corners));
        self.facts.names.push("the boundary".into());
    }

    /// The number of the body that is being added.
    fn body(&self) -> u32 {
        self.facts.names.len() as u32
    }

    pub fn add_convex(&mut self, shape: Convex) {
        self.facts.anchors.push(Anchor { point: shape.centre(), body: self.body() });
        self.pieces.push(Piece { shape, body: self.body(), shell: NO_SHELL });
    }

    /// Those that run the other way round are holes in the rest.
    fn add_outlines(&mut self, outlines: &[Vec<[Rational; 2]>]) {
        let (body, shell) = (self.body(), self.facts.shells.len() as u32);
        for outline in outlines {
            let corners: Vec<DVec3> = outline.iter().map(|corner| point(corner)).collect();
            for (&a, &b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                self.pieces.push(Piece { shape: Convex::Segment([a, b]), body, shell });
            }
            self.facts.anchors.push(Anchor { point: corners[0], body });
        }
        self.facts.shells.push(Shell { oriented: true, cavity: false });
    }

    fn add_mesh(&mut self, mesh: &Mesh) -> Result<()> {
        let Enclosure { points, groups, shells, loose, is_open, is_mended } = Enclosure::new(mesh)?;
        let (placing, body) = (mesh.placing(), self.body());
        let points: Vec<DVec3> =
            points.into_iter().map(|each| placing.transform_point3(each.into())).collect();
        let count = loose.len() + groups.iter().map(Vec::len).sum::<usize>();
        memory::ensure_room(count * size_of::<Piece>())?;
        self.pieces.reserve(count);
        let (mut parts, mut is_used) = (DisjointSets::new(points.len()), vec![false; points.len()]);
        for (shell, triangles) in
            (self.facts.shells.len() as u32..).zip(&groups).chain([(NO_SHELL, &loose)])
        {
            for &[a, b, c] in triangles {
                pace(self.pieces.len())?;
                self.pieces.push(Piece {
                    shape: Convex::Triangle([points[a], points[b], points[c]]),
                    body,
                    shell,
                });
                parts.join(a, b);
                parts.join(a, c);
                [is_used[a], is_used[b], is_used[c]] = [true; 3];
            }
        }
        let roots = (0..points.len()).filter(|&at| is_used[at] && parts.find(at) == at);
        self.facts.anchors.extend(roots.map(|at| Anchor { point: points[at], body }));
        self.facts.shells.extend(shells);
        self.facts.open.extend(is_open.then_some(body));
        self.facts.is_mended |= is_mended;
        Ok(())
    }

    /// The largest coordinate or radius.
    pub fn magnitude(&self) -> f64 {
        let mut largest = 0.0f64;
        for Piece { shape, .. } in &self.pieces {
            shape.for_each_corner(|corner| {
                largest = largest.max(corner.abs().max_element().max(shape.radius()))
            });
        }
        largest
    }

    /// With every length multiplied by `scale`. The tree's origin is as for [`Tree::new`].
    pub fn finish(self, scale: f64, origin: Option<DVec3>) -> Result<Model> {
        let Self { mut pieces, mut facts } = self;
        for Piece { shape, .. } in &mut pieces {
            *shape = match *shape {
                Convex::Ball { centre, radius } => {
                    Convex::Ball { centre: centre * scale, radius: radius * scale }
                }
                Convex::Segment(ends) => Convex::Segment(ends.map(|end| end * scale)),
                Convex::Triangle(corners) => Convex::Triangle(corners.map(|corner| corner * scale)),
                Convex::Box { min, max } => Convex::Box { min: min * scale, max: max * scale },
            };
        }
        facts.anchors.iter_mut().for_each(|anchor| anchor.point *= scale);
        facts.anchors.sort_by(|a, b| a.point.x.total_cmp(&b.point.x));
        Ok(Model { tree: Tree::new(pieces, origin)?, facts })
    }
}

/// A flat shape lies at z = 0.
fn point(coordinates: &[Rational]) -> DVec3 {
    [0, 1, 2].map(|axis| coordinates.get(axis).map_or(0.0, number::to_f64)).into()
}

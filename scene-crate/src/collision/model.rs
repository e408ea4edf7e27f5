//! The robot, or some obstacles, as pieces in a tree.

use cellgraph_base::sets::DisjointSets;
use glam::{DMat3, DVec3};

use super::enclosure::{Enclosure, Shell};
use super::escape::Untidy;
use super::fit::Extent;
use super::piece::{CLUSTER, Convex, NO_SHELL, Piece};
use super::tree::Tree;
use crate::algebra::{Rational, number};
use crate::monitor::Monitor;
use crate::pace::pace;
use crate::shapes::edges::Triangle;
use crate::shapes::{Cloud, Map, Mesh, Outline, Shape};
use crate::{Result, memory, monitor};

/// A cluster of a cloud is at most so many times as wide as most are.
const LOOSEST: f64 = 2.5;

/// A point of a connected part of a body. A part that touches nothing is wherever this is.
#[derive(Clone, Copy)]
pub struct Anchor {
    pub point: DVec3,
    pub body: u32,
}

pub struct Model {
    pub tree: Tree,
    /// Those of small holes. The ones that complete a shell are in the other tree too.
    pub lids: Tree,
    pub facts: Facts,
    /// The corners of a box around it.
    pub extent: [DVec3; 2],
}

/// What the pieces do not tell.
#[derive(Default)]
pub struct Facts {
    pub bodies: u32,
    pub shells: Vec<Shell>,
    /// In the order of x.
    pub anchors: Vec<Anchor>,
    /// The body that blocks what lies outside it.
    pub boundary: Option<u32>,
    /// The meshes that are open, and perhaps not meant to be.
    pub open: Vec<u32>,
    pub untidy: Vec<Untidy>,
    /// The meshes with a shell that the lids of small holes close.
    pub lidded: Vec<u32>,
    /// The meshes that have other surfaces than their constraints do.
    pub repaired: Vec<u32>,
    /// Whether flat shapes stand among others.
    pub has_walls: bool,
    /// Each point of one is an anchor too.
    pub has_cloud: bool,
}

impl Model {
    /// Visits the anchors within a distance of a place, each with its body.
    pub fn anchors_near(&self, place: DVec3, reach: f64, mut visit: impl FnMut(DVec3, u32)) {
        let (anchors, reach) = (&self.facts.anchors, reach * (1.0 + 1e-9));
        let first = anchors.partition_point(|anchor| anchor.point.x < place.x - reach);
        let slab = anchors[first..].iter().take_while(|anchor| anchor.point.x <= place.x + reach);
        let near = slab.filter(|anchor| anchor.point.distance_squared(place) <= reach * reach);
        near.for_each(|anchor| visit(anchor.point, anchor.body));
        if self.facts.has_cloud {
            self.tree.along([place; 2], reach, |Piece { shape, body, .. }| {
                let balls = shape.parts().filter(|_| matches!(shape, Convex::Cluster { .. }));
                let near = balls
                    .map(|ball| ball.centre())
                    .filter(|it| it.distance_squared(place) <= reach * reach);
                near.for_each(|point| visit(point, *body));
            });
        }
    }
}

/// Collects the pieces of bodies.
#[derive(Default)]
pub struct Draft {
    pub pieces: Vec<Piece>,
    lids: Vec<Piece>,
    pub facts: Facts,
    /// How far flat shapes reach up and down, where they stand among others.
    height: Option<f64>,
}

impl Draft {
    pub fn new(height: Option<f64>) -> Self {
        Self { height, ..Self::default() }
    }

    pub fn add(&mut self, shape: &Shape) -> Result<()> {
        let up = self.height.filter(|_| shape.is_flat()).map(|height| DVec3::Z * height);
        match shape {
            Shape::Box { min, max } if let Some(up) = up => {
                self.add_convex(Convex::Box { min: point(min) - up, max: point(max) + up })
            }
            Shape::Ball { center, radius } if let Some(up) = up => {
                let ends = [point(center) - up, point(center) + up];
                self.add_convex(Convex::Capsule { ends, radius: number::to_f64(radius) })
            }
            Shape::Cloud(cloud) => self.add_cloud(cloud)?,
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
            Shape::Primitive(solid) => self.add_convex(solid.into()),
            Shape::Mesh(mesh) => self.add_mesh(mesh)?,
        }
        self.facts.bodies += 1;
        pace(self.facts.bodies as usize)
    }

    pub fn add_map(&mut self, map: &Map) -> Result<()> {
        self.add_outlines(&map.outlines());
        self.facts.bodies += 1;
        monitor::check()
    }

    /// It must come last.
    pub fn add_boundary(&mut self, boundary: &Outline) {
        self.facts.boundary = Some(self.body());
        self.add_outlines(std::slice::from_ref(&boundary.corners));
        self.facts.bodies += 1;
    }

    /// The number of the body that is being added.
    fn body(&self) -> u32 {
        self.facts.bodies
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
                let wall = |height| Convex::Wall { ends: [a.truncate(), b.truncate()], height };
                self.pieces.push(Piece {
                    shape: self.height.map_or(Convex::Segment([a, b]), wall),
                    body,
                    shell,
                });
            }
            self.facts.anchors.push(Anchor { point: corners[0], body });
        }
        self.facts.shells.push(Shell { is_oriented: true, ..Shell::default() });
        self.facts.has_walls |= self.height.is_some();
    }

    fn add_cloud(&mut self, cloud: &Cloud) -> Result<()> {
        memory::ensure_room(
            cloud.points.len() * (size_of::<DVec3>() + size_of::<Piece>() / CLUSTER),
        )?;
        let (mut points, body) = (Vec::from_iter(cloud.centres()), self.body());
        gather(&mut points, &Monitor::current())?;
        // One that spans a void would put all that passes there in doubt.
        let width =
            |own: &[DVec3]| own.iter().map(|it| it.distance_squared(own[0])).fold(0.0, f64::max);
        let mut widths =
            Vec::from_iter(points.chunks(CLUSTER).step_by(1 + points.len() / 4096).map(width));
        widths.sort_unstable_by(f64::total_cmp);
        let widest = widths.get(widths.len() / 2).map_or(0.0, |usual| LOOSEST * LOOSEST * usual);
        let clusters = points
            .chunks(CLUSTER)
            .flat_map(|own| own.chunks(if width(own) > widest { 1 } else { CLUSTER }));
        let clusters = clusters.map(|own| Convex::cluster(own, cloud.radius));
        self.pieces.extend(clusters.map(|shape| Piece { shape, body, shell: NO_SHELL }));
        self.facts.has_cloud = true;
        Ok(())
    }

    fn add_mesh(&mut self, mesh: &Mesh) -> Result<()> {
        let Enclosure { points, shells, loose, lids, is_open, is_untidy, is_repaired } =
            Enclosure::new(mesh)?;
        let (placing, body) = (mesh.placing(), self.body());
        let points: Vec<DVec3> =
            points.into_iter().map(|each| placing.transform_point3(each.into())).collect();
        // A mirror would turn every face over.
        let is_mirrored = placing.matrix3.determinant() < 0.0;
        let piece = |&[a, b, c]: &Triangle, shell: u32| {
            let corners = if is_mirrored { [a, c, b] } else { [a, b, c] };
            Piece { shape: Convex::Triangle(corners.map(|at| points[at])), body, shell }
        };
        let count = loose.len() + shells.iter().map(|(_, own)| own.len()).sum::<usize>();
        memory::ensure_room(count * size_of::<Piece>())?;
        self.pieces.reserve(count);
        let (mut parts, mut is_used) = (DisjointSets::new(points.len()), vec![false; points.len()]);
        let (mut longest, numbered) = (0.0f64, shells.iter().map(|(_, own)| own));
        for (shell, triangles) in
            (self.facts.shells.len() as u32..).zip(numbered).chain([(NO_SHELL, &loose)])
        {
            for triangle @ &[a, b, c] in triangles {
                pace(self.pieces.len())?;
                self.pieces.push(piece(triangle, shell));
                for (from, to) in [(a, b), (b, c), (c, a)] {
                    parts.join(from, to);
                    is_used[from] = true;
                    longest = longest.max((points[from] - points[to]).abs().max_element());
                }
            }
        }
        let roots = (0..points.len()).filter(|&at| is_used[at] && parts.find(at) == at);
        self.facts.anchors.extend(roots.map(|at| Anchor { point: points[at], body }));
        self.facts.lidded.extend(shells.iter().any(|(shell, _)| shell.has_lids).then_some(body));
        self.facts.shells.extend(shells.into_iter().map(|(shell, own)| Shell {
            extent: extent(own.as_flattened().iter().map(|&at| points[at])),
            ..shell
        }));
        self.lids.extend(lids.iter().map(|lid| piece(lid, NO_SHELL)));
        self.facts.untidy.extend(is_untidy.then(|| Untidy {
            body,
            extent: extent(points.iter().copied()),
            longest_edge: 3f64.sqrt() * longest,
            known: Default::default(),
        }));
        self.facts.open.extend(is_open.then_some(body));
        self.facts.repaired.extend(is_repaired.then_some(body));
        Ok(())
    }

    /// The largest coordinate or radius.
    pub fn magnitude(&self) -> f64 {
        let mut largest = 0.0f64;
        for Piece { shape, .. } in &self.pieces {
            shape.for_each_corner(|corner| {
                largest = largest.max(
                    corner
                        .abs()
                        .max_element()
                        .max(shape.radius())
                        .max(shape.disc().abs().max_element()),
                )
            });
        }
        largest
    }

    /// With every length multiplied by `scale`. The tree's origin is as for [`Tree::new`].
    pub fn finish(self, scale: f64, origin: Option<DVec3>) -> Result<Model> {
        let Self { mut pieces, mut lids, mut facts, .. } = self;
        for Piece { shape, .. } in pieces.iter_mut().chain(&mut lids) {
            *shape = shape.scaled(scale);
        }
        facts.anchors.iter_mut().for_each(|anchor| anchor.point *= scale);
        facts.anchors.sort_by(|a, b| a.point.x.total_cmp(&b.point.x));
        for shell in &mut facts.shells {
            shell.extent = shell.extent.map(|corner| corner * scale);
        }
        for mesh in &mut facts.untidy {
            mesh.extent = mesh.extent.map(|corner| corner * scale);
            mesh.longest_edge *= scale;
        }
        let Extent { low, high, .. } = Extent::of(pieces.iter(), &DMat3::IDENTITY, DVec3::ZERO);
        let (tree, lids) = (Tree::new(pieces, origin)?, Tree::new(lids, origin)?);
        Ok(Model { tree, lids, facts, extent: [low, high] })
    }
}

/// Orders points so that those of each [`CLUSTER`] are neighbours.
fn gather(points: &mut [DVec3], monitor: &Monitor) -> Result<()> {
    /// More are worth a second thread.
    const MANY: usize = 1 << 13;
    if points.len() <= CLUSTER {
        return Ok(());
    }
    let [low, high] = extent(points.iter().copied());
    let (axis, half) = ((high - low).max_position(), points.len().div_ceil(CLUSTER) / 2 * CLUSTER);
    points.select_nth_unstable_by(half, |a, b| a[axis].total_cmp(&b[axis]));
    let (first, second) = points.split_at_mut(half);
    if half < MANY {
        return gather(first, monitor).and(gather(second, monitor));
    }
    monitor.check()?;
    let (first, second) = rayon::join(|| gather(first, monitor), || gather(second, monitor));
    first.and(second)
}

fn extent(points: impl Iterator<Item = DVec3>) -> [DVec3; 2] {
    points.fold([DVec3::INFINITY, DVec3::NEG_INFINITY], |[low, high], point| {
        [low.min(point), high.max(point)]
    })
}

/// A flat shape lies at z = 0.
fn point(coordinates: &[Rational]) -> DVec3 {
    [0, 1, 2].map(|axis| coordinates.get(axis).map_or(0.0, number::to_f64)).into()
}

//! One shape of a link, or one that the arm holds, as the checks need it.

use std::sync::Arc;

use glam::{DMat3, DVec3, Vec3};

use super::super::gjk;
use super::super::model::{Draft, Model};
use super::super::piece::{Convex, Piece};
use super::super::tree::Slot;
use super::skeleton::{FIXED, Reach, Skeleton};
use super::skin::Skin;
use super::spheres::{Sphere, cover};
use crate::Result;
use crate::pose::Pose;
use crate::shapes::{Form, Primitive, Shape};

/// The sides of the polyhedron that stands for a round shape while its spheres are found.
const ROUND_SIDES: usize = 16;
/// A mesh with a dent of this share of its size is not taken for convex.
const DEEPEST_DENT: f64 = 0.05;

/// All is in the coordinates of its frame.
pub struct Part {
    pub link: usize,
    pub frame: usize,
    /// That of its link, or its own.
    pub name: String,
    pub model: Arc<Model>,
    shape: Shape,
    pub skin: Skin,
    /// About how far the skin stands off from the shape.
    pub looseness: f64,
    pub reach: Reach,
    pub bound: Sphere,
    /// For the lanes: the bound, and then the spheres that enclose the surface.
    pub balls: Vec<Ball>,
}

#[derive(Clone, Copy)]
pub struct Ball {
    pub centre: Vec3,
    pub radius: f32,
    /// The distance from the centre of the part's bound.
    pub offset: f32,
}

impl Part {
    /// The shape is given in the frame of its link.
    pub fn new(skeleton: &Skeleton, link: usize, name: &str, shape: &Shape) -> Result<Self> {
        let ((frame, pose), mut draft) = (skeleton.links[link], Draft::default());
        // The fixed parts are seen from the centre, as the lanes are.
        let shift = if frame == FIXED { -skeleton.centre } else { DVec3::ZERO };
        let shape = shape.moved(&pose);
        draft.add(&shape)?;
        super::ensure_in_range(&draft, name)?;
        let model = draft.finish(1.0, Some(DVec3::ZERO))?;
        let (triangles, radius) = surface(&shape, &model.tree.pieces);
        let mut points = triangles.as_flattened().to_vec();
        points.sort_unstable_by_key(|point| point.to_array().map(f64::to_bits));
        points.dedup();
        let core = Sphere::around(&points);
        let bound = Sphere { radius: core.radius + radius, ..core };
        let axes = DMat3::from(model.tree.volume(Slot::ROOT).axes);
        let spheres =
            if radius > 0.0 { vec![bound] } else { cover(&triangles, axes, core.radius)? };
        let ball = |sphere: &Sphere| Ball {
            centre: (sphere.centre + shift).as_vec3(),
            radius: sphere.radius as f32,
            offset: sphere.centre.distance(bound.centre) as f32,
        };
        let most = |length: &dyn Fn(DVec3) -> f64| {
            points.iter().map(|point| length(*point + shift)).fold(0.0, f64::max) + radius
        };
        let skin = Skin::new(&model.tree.pieces, &points, 2.0 * bound.radius)?;
        let is_closed = model.facts.shells.len() == 1 || model.tree.pieces.len() == 1;
        Ok(Self {
            link,
            frame,
            name: name.into(),
            looseness: match is_closed {
                true => skin.looseness(&model.tree.pieces, DEEPEST_DENT * bound.radius),
                false => f64::INFINITY,
            },
            reach: Reach { out: most(&DVec3::length), across: most(&|it| it.truncate().length()) },
            balls: [bound].iter().chain(&spheres).map(ball).collect(),
            model: Arc::new(model),
            shape,
            skin,
            bound,
        })
    }

    /// Triangles on or around its surface, unless it is a ball.
    pub fn surface(&self) -> Vec<[DVec3; 3]> {
        surface(&self.shape, &self.model.tree.pieces).0
    }

    /// Whether a point of the world lies in its solid; and if so, whether lids make it one.
    pub fn holds(&self, pose: &Pose, point: DVec3) -> Option<bool> {
        let (point, [low, high]) = (pose.unapply(point), self.model.extent);
        (point.cmpge(low).all() && point.cmple(high).all()).then_some(())?;
        match &self.model.tree.pieces[..] {
            [only] => (only.shape.depth_of(point, false)? >= 0.0).then_some(false),
            _ if gjk::separates(
                &Convex::point(point).hull(),
                &self.skin,
                &mut (point - self.bound.centre).normalize_or(DVec3::Z),
                0.0,
            ) =>
            {
                None
            }
            _ => self.model.holder(point, false, true, &|_| true).map(|holder| holder.has_lids),
        }
    }
}

/// Triangles on or around a shape's surface; for a ball, its centre and its radius.
fn surface(shape: &Shape, pieces: &[Piece]) -> (Vec<[DVec3; 3]>, f64) {
    let face = |piece: &Piece| match piece.shape {
        Convex::Triangle(corners) => corners,
        other => [other.centre(); 3],
    };
    match shape {
        Shape::Primitive(solid) if solid.half().min_element() > 0.0 => {
            (solid.triangles(ROUND_SIDES), 0.0)
        }
        Shape::Primitive(solid) => {
            let form = Form::Box { sides: 2.0 * solid.half() };
            (Primitive { form, ..*solid }.triangles(0), 0.0)
        }
        _ => (pieces.iter().map(face).collect(), pieces[0].shape.radius()),
    }
}

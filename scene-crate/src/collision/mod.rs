//! A rigid robot among obstacles, as two trees of boxes. Nothing is worked out for a pair of
//! triangles until a motion brings them together.
//!
//! Every answer errs on the safe side of rounding: a motion that is called free is free, and a
//! distance is never overstated.
//!
//! | room | holds |
//! |---|---|
//! | `sweep`, `advance` | the first contact of a motion; start reading here |
//! | `distance`, `depth` | how far apart, and how deep |
//! | `inside`, `escape` | what holds what: by closed shells, or for want of a way out |
//! | `model`, `enclosure`, `repair`, `rims` | from shapes to pieces, and a mesh's closed shells |
//! | `tree`, `fit`, `boxes` | the bounding volumes |
//! | `piece`, `gjk` | convex pieces, and the direction between two |

mod advance;
mod boxes;
mod depth;
mod distance;
mod enclosure;
mod escape;
mod fit;
mod gjk;
mod inside;
mod model;
mod piece;
mod repair;
mod rims;
mod sweep;
mod tree;

use std::fmt;
use std::sync::OnceLock;

use cellgraph_base::simd::Simd;
use glam::{DMat3, DVec3};

pub use inside::Inside;
pub use sweep::{Care, Contact};

use crate::Result;
use crate::algebra::power_of_two_above;
use crate::shapes::Shapes;
use crate::space::Pose;
use fit::Extent;
use model::{Draft, Model};
use piece::Convex;
use tree::Tree;

/// Bounds the error of a gap, as a share of the largest coordinate that went into it.
const ROUNDING: f64 = 128.0 * f64::EPSILON;

/// The shapes of a scene of up to three dimensions, but for its cones.
pub struct Bodies {
    robot: Model,
    world: Model,
    /// Whether all lies in the plane z = 0, and stays there.
    is_flat: bool,
    /// Inside, every length is multiplied by this power of two, so that none overflows.
    scale: f64,
    /// About the size of the robot's pieces.
    grain: f64,
    radius_about_z: f64,
    extent: [DVec3; 2],
    /// A robot that is one point.
    point: Tree,
    probes: OnceLock<Vec<depth::Probe>>,
    pub simd: Simd,
}

impl Bodies {
    pub fn new(shapes: &Shapes, is_flat: bool) -> Result<Self> {
        let [mut robot, mut world, mut point] = <[Draft; 3]>::default();
        shapes.robot.iter().try_for_each(|part| robot.add(&part.name, &part.shape))?;
        shapes.obstacles.iter().try_for_each(|each| world.add(&each.name, &each.shape))?;
        shapes.maps.iter().for_each(|map| world.add_map(map));
        shapes.boundary.iter().for_each(|boundary| world.add_boundary(boundary));
        point.add_convex(Convex::point(DVec3::ZERO));
        if shapes.robot.is_empty() {
            robot.add_convex(Convex::point(DVec3::ZERO));
        }
        let magnitude = robot.magnitude().max(world.magnitude());
        let scale = if magnitude > 0.0 { power_of_two_above(magnitude).recip() } else { 1.0 };
        let (robot, world) = (robot.finish(scale, Some(DVec3::ZERO))?, world.finish(scale, None)?);
        let grain = f64::from(robot.tree.volume(tree::Slot::ROOT).size())
            / (robot.tree.pieces.len() as f64).sqrt();
        let onto_plane = DMat3::from_diagonal(DVec3::new(1.0, 1.0, 0.0));
        let radius_about_z =
            Extent::of(robot.tree.pieces.iter(), &onto_plane, DVec3::ZERO).reach * (1.0 + ROUNDING);
        let Extent { low, high, .. } =
            Extent::of(world.tree.pieces.iter(), &DMat3::IDENTITY, DVec3::ZERO);
        let point = Tree::new(point.pieces, Some(DVec3::ZERO))?;
        Ok(Self {
            robot,
            world,
            is_flat,
            scale,
            grain,
            radius_about_z,
            extent: [low, high],
            point,
            probes: OnceLock::new(),
            simd: Simd::best(),
        })
    }

    /// That of an obstacle with this number.
    pub fn name(&self, obstacle: usize) -> &str {
        &self.world.facts.names[obstacle]
    }

    /// No point of the robot is further than this from its own origin.
    pub fn radius(&self) -> f64 {
        self.robot.tree.radius / self.scale
    }

    /// As [`Self::radius`], from its own z axis.
    pub fn radius_about_z(&self) -> f64 {
        self.radius_about_z / self.scale
    }

    /// About how many times longer a close motion takes to check than one of simple shapes.
    pub fn effort(&self) -> u64 {
        let pieces = self.robot.tree.pieces.len().min(self.world.tree.pieces.len());
        (pieces.isqrt() as u64 / 10).max(1)
    }

    /// The corners of a box around the obstacles, if there are any.
    pub fn extent(&self) -> Option<[DVec3; 2]> {
        (!self.world.tree.pieces.is_empty()).then(|| self.extent.map(|corner| corner / self.scale))
    }

    /// Whether some mesh has other surfaces than the scene's constraints do: those keep to the
    /// triangles as they stand.
    pub fn is_repaired(&self) -> bool {
        self.robot.facts.is_repaired || self.world.facts.is_repaired
    }

    fn scaled(&self, pose: &Pose) -> Pose {
        Pose { position: pose.position * self.scale, ..*pose }
    }

    /// What a gap must exceed to be sure, with the robot's position within `reach` of zero.
    fn rounding(&self, reach: f64) -> f64 {
        let world = &self.world.tree;
        ROUNDING * (reach + self.robot.tree.radius + world.origin.length() + world.radius)
    }
}

impl fmt::Debug for Bodies {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Bodies").finish_non_exhaustive()
    }
}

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
//! | [`linkage`] | an arm in place of the rigid robot |
//! | `world` | the obstacles, which can be changed |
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
pub mod linkage;
mod model;
mod piece;
mod repair;
mod rims;
mod sweep;
mod tree;
mod world;

use std::fmt;
use std::sync::{Arc, OnceLock};

use cellgraph_base::simd::Simd;
use glam::{DMat3, DVec3};

pub use inside::Inside;
pub use sweep::{Contact, Tolerances};

use crate::Result;
use crate::algebra::power_of_two_above;
use crate::pose::Pose;
use crate::shapes::{Body, Shapes};
use fit::Extent;
use model::{Draft, Model};
use piece::{Convex, Piece};
use tree::Tree;
use world::World;

/// Bounds the error of a gap, as a share of the largest coordinate that went into it.
const ROUNDING: f64 = 128.0 * f64::EPSILON;

/// A world is prepared afresh once it has grown by so much.
const MOST_GROWTH: f64 = 1e6;

/// The shapes of a scene of up to three dimensions, but for its cones.
#[derive(Clone)]
pub struct Bodies {
    robot: Arc<Model>,
    world: World,
    /// Whether all lies in the plane z = 0, and stays there.
    is_flat: bool,
    /// How far flat shapes reach up and down, where they stand among others.
    height: Option<f64>,
    /// Inside, every length is multiplied by this power of two, so that none overflows.
    scale: f64,
    /// About the size of the robot's pieces.
    grain: f64,
    radius_about_z: f64,
    /// A robot that is one point.
    point: Arc<Tree>,
    probes: Arc<OnceLock<Vec<depth::Probe>>>,
    pub simd: Simd,
}

impl Bodies {
    pub fn new(shapes: &Shapes, is_flat: bool) -> Result<Self> {
        let height = (!is_flat && shapes.has_flat())
            .then(|| 1.5 * height(shapes, &shapes.obstacles))
            .map(|it| if it > 0.0 { it } else { 1.0 });
        let (mut robot, obstacles) = (Draft::new(height), World::draft(shapes, height)?);
        shapes.robot.iter().try_for_each(|part| robot.add(&part.shape))?;
        if shapes.robot.is_empty() {
            robot.add_convex(Convex::point(DVec3::ZERO));
        }
        let magnitude = robot.magnitude().max(obstacles.magnitude());
        let scale = if magnitude > 0.0 { power_of_two_above(magnitude).recip() } else { 1.0 };
        let robot = Arc::new(robot.finish(scale, Some(DVec3::ZERO))?);
        Ok(Self {
            is_flat,
            height,
            scale,
            ..Self::of(&robot, World::new(obstacles, shapes, scale)?)?
        })
    }

    /// In space, and at their true size.
    fn of(robot: &Arc<Model>, world: World) -> Result<Self> {
        let grain = f64::from(robot.tree.volume(tree::Slot::ROOT).size())
            / (robot.tree.pieces.len() as f64).sqrt();
        let onto_plane = DMat3::from_diagonal(DVec3::new(1.0, 1.0, 0.0));
        let radius_about_z =
            Extent::of(robot.tree.pieces.iter(), &onto_plane, DVec3::ZERO).reach * (1.0 + ROUNDING);
        let (point, probes) =
            (Arc::new(Tree::new(vec![Piece::point()], Some(DVec3::ZERO))?), Arc::default());
        Ok(Self {
            robot: Arc::clone(robot),
            world,
            is_flat: false,
            height: None,
            scale: 1.0,
            grain,
            radius_about_z,
            point,
            probes,
            simd: Simd::best(),
        })
    }

    /// For shapes that differ only in their margin and obstacles. `kept` has the old number of
    /// each obstacle that is as it was; only the others are prepared.
    pub fn changed(&self, shapes: &Shapes, kept: &[Option<usize>]) -> Result<Self> {
        let added =
            shapes.obstacles.iter().zip(kept).filter(|(_, old)| old.is_none()).map(|it| it.0);
        let added = Vec::from_iter(added.cloned());
        let is_too_low = match self.height {
            Some(own) => {
                shapes.robot.iter().any(|it| it.shape.is_flat()) && height(shapes, &added) >= own
            }
            None => !self.is_flat && shapes.has_flat(),
        };
        match self
            .world
            .changed(shapes, kept, self.scale, MOST_GROWTH, self.height)?
            .filter(|_| !is_too_low)
        {
            Some(world) => Ok(Self { world, ..self.clone() }),
            None => Self::new(shapes, self.is_flat),
        }
    }

    /// That of an obstacle with this number.
    pub fn name(&self, obstacle: usize) -> &str {
        &self.world.names[obstacle]
    }

    /// No point of the robot is further than this from its own origin, or from its z axis if it is flat.
    pub fn radius(&self) -> f64 {
        if self.height.is_some() {
            self.radius_about_z()
        } else {
            self.robot.tree.radius / self.scale
        }
    }

    /// As [`Self::radius`], from its own z axis.
    pub fn radius_about_z(&self) -> f64 {
        self.radius_about_z / self.scale
    }

    /// About how many times longer a close motion takes to check than one of simple shapes.
    pub fn effort(&self) -> u64 {
        let pieces = self.robot.tree.pieces.len().min(self.obstacle_pieces());
        (pieces.isqrt() as u64 / 10).max(1)
    }

    pub fn obstacle_pieces(&self) -> usize {
        self.world.layers.iter().map(|layer| layer.model.tree.pieces.len()).sum()
    }

    /// The corners of a box around the obstacles, if there are any.
    pub fn extent(&self) -> Option<[DVec3; 2]> {
        Some(self.world.extent()?.map(|corner| corner / self.scale))
    }

    /// Whether some mesh has other surfaces than the scene's constraints do: those keep to the
    /// triangles as they stand.
    pub fn is_repaired(&self) -> bool {
        !self.robot.facts.repaired.is_empty()
            || self.world.listed(|model| &model.facts.repaired).next().is_some()
    }

    fn scaled(&self, pose: &Pose) -> Pose {
        Pose { position: pose.position * self.scale, ..*pose }
    }

    /// What a gap must exceed to be sure, with the robot's position within `reach` of zero.
    fn rounding(&self, reach: f64) -> f64 {
        ROUNDING * (reach + self.robot.tree.radius + self.world.reach)
    }
}

/// How high and how low the shapes get that a flat one can meet.
fn height(shapes: &Shapes, obstacles: &[Body]) -> f64 {
    let is_flat = shapes.robot.iter().any(|part| part.shape.is_flat());
    let bodies = shapes.robot.iter().chain(obstacles.iter().filter(|_| is_flat));
    bodies.filter(|body| !body.shape.is_flat()).map(|body| body.shape.reach()).fold(0.0, f64::max)
}

impl fmt::Debug for Bodies {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Bodies").finish_non_exhaustive()
    }
}

//! The obstacles, in layers that a changed world shares with the one that it came from.

use std::sync::Arc;

use glam::DVec3;

use super::distance::{Near, near_pairs};
use super::model::Model;
use super::tree::Tree;
use crate::pose::Pose;

/// Some obstacles that were prepared together.
#[derive(Clone)]
pub struct Layer {
    pub model: Arc<Model>,
    /// For each of the model's bodies, its number among the obstacles, unless it is gone.
    obstacles: Vec<Option<u32>>,
}

impl Layer {
    #[inline]
    pub fn obstacle(&self, body: u32) -> Option<usize> {
        self.obstacles[body as usize].map(|number| number as usize)
    }
}

#[derive(Clone, Default)]
pub struct World {
    pub layers: Vec<Layer>,
    pub names: Vec<String>,
    /// No obstacle reaches further from its layer's origin, and none further from zero.
    pub radius: f64,
    pub reach: f64,
}

impl World {
    /// Adds the bodies of a model, as the obstacles with these numbers.
    pub fn add(&mut self, model: Model, obstacles: impl Iterator<Item = u32>) {
        let Tree { origin, radius, .. } = model.tree;
        (self.radius, self.reach) =
            (self.radius.max(radius), self.reach.max(origin.length() + radius));
        let layer = Layer { model: Arc::new(model), obstacles: obstacles.map(Some).collect() };
        self.layers.extend((!layer.model.tree.pieces.is_empty()).then_some(layer));
    }

    /// Gives each obstacle its new number, or takes it away.
    pub fn renumber(&mut self, numbers: &[Option<u32>]) {
        self.layers.retain_mut(|Layer { obstacles, .. }| {
            obstacles.iter_mut().for_each(|own| *own = own.and_then(|old| numbers[old as usize]));
            obstacles.iter().any(Option::is_some)
        });
    }

    /// The corners of a box around the obstacles, if there are any.
    pub fn extent(&self) -> Option<[DVec3; 2]> {
        let extents = self.layers.iter().map(|layer| layer.model.extent);
        extents.reduce(|[low, high], [min, max]| [low.min(min), high.max(max)])
    }

    /// As [`near_pairs`], with the number of the obstacle.
    pub fn near_pairs(
        &self,
        robot: &Tree,
        pose: &Pose,
        mut limit: f64,
        mut visit: impl FnMut(Near, usize) -> f64,
    ) {
        for layer in &self.layers {
            near_pairs([robot, &layer.model.tree], pose, limit, |near| {
                if let Some(obstacle) = layer.obstacle(near.still.body) {
                    limit = visit(near, obstacle);
                }
                limit
            });
        }
    }

    /// The obstacles that some fact lists.
    pub fn listed(&self, list: fn(&Model) -> &[u32]) -> impl Iterator<Item = usize> {
        (self.layers.iter())
            .flat_map(move |layer| list(&layer.model).iter().filter_map(|&it| layer.obstacle(it)))
    }
}

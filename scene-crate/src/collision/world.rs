//! The obstacles, in layers that a changed world shares with the one that it came from.

use std::sync::Arc;

use glam::DVec3;

use super::distance::{Near, near_pairs};
use super::model::{Draft, Model};
use super::tree::Tree;
use crate::Result;
use crate::pose::Pose;
use crate::shapes::{Map, Shapes};

const MOST_LAYERS: usize = 16;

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
    /// `height` is as for [`Draft::new`].
    pub fn draft(shapes: &Shapes, height: Option<f64>) -> Result<Draft> {
        let mut draft = Draft::new(height);
        shapes.obstacles.iter().try_for_each(|each| draft.add(&each.shape))?;
        shapes.maps.iter().try_for_each(|map| draft.add_map(map))?;
        shapes.boundary.iter().for_each(|boundary| draft.add_boundary(boundary));
        Ok(draft)
    }

    /// From the draft of some shapes, with every length multiplied by `scale`.
    pub fn new(draft: Draft, shapes: &Shapes, scale: f64) -> Result<Self> {
        let (mut world, count) =
            (Self { names: names(shapes), ..Self::default() }, draft.facts.bodies);
        world.add(draft.finish(scale, None)?.into(), 0..count);
        Ok(world)
    }

    /// Of a model of one body, which has no name.
    pub fn of(model: &Arc<Model>) -> Self {
        let mut world = Self::default();
        world.add(Arc::clone(model), 0..1);
        world
    }

    /// Some of its obstacles, with their own numbers.
    pub fn keeping(&self, stays: &dyn Fn(usize) -> bool) -> Self {
        let mut world = self.clone();
        world.renumber(&Vec::from_iter(
            (0..self.names.len()).map(|at| stays(at).then_some(at as u32)),
        ));
        world
    }

    /// `kept` has the old number of each obstacle that is as it was; only the others are prepared.
    /// `None` if those reach beyond `largest` once they are scaled.
    pub fn changed(
        &self,
        shapes: &Shapes,
        kept: &[Option<usize>],
        scale: f64,
        largest: f64,
        height: Option<f64>,
    ) -> Result<Option<Self>> {
        let (mut draft, mut added) = (Draft::new(height), Vec::new());
        // Where the layers are too many, all but the first are made one.
        let mut is_kept = vec![self.layers.len() < MOST_LAYERS; self.names.len()];
        self.layers
            .iter()
            .take(1)
            .flat_map(|it| &it.obstacles)
            .flatten()
            .for_each(|&at| is_kept[at as usize] = true);
        let mut numbers = vec![None; self.names.len()];
        for ((obstacle, old), number) in shapes.obstacles.iter().zip(kept).zip(0..) {
            match old.filter(|&old| is_kept[old]) {
                Some(old) => numbers[old] = Some(number),
                None => draft.add(&obstacle.shape).map(|()| added.push(number))?,
            }
        }
        let mut world = Self { names: names(shapes), ..self.clone() };
        // The maps and the boundary come last.
        let last = (kept.len()..world.names.len()).rev();
        numbers.iter_mut().rev().zip(last).for_each(|(old, new)| *old = Some(new as u32));
        world.renumber(&numbers);
        if draft.magnitude() * scale > largest {
            return Ok(None);
        }
        world.add(draft.finish(scale, None)?.into(), added.into_iter());
        Ok(Some(world))
    }

    /// Adds the bodies of a model, as the obstacles with these numbers.
    fn add(&mut self, model: Arc<Model>, obstacles: impl Iterator<Item = u32>) {
        let Tree { origin, radius, .. } = model.tree;
        (self.radius, self.reach) =
            (self.radius.max(radius), self.reach.max(origin.length() + radius));
        let layer = Layer { model, obstacles: obstacles.map(Some).collect() };
        self.layers.extend((!layer.model.tree.pieces.is_empty()).then_some(layer));
    }

    /// Gives each obstacle its new number, or takes it away.
    fn renumber(&mut self, numbers: &[Option<u32>]) {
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

fn names(shapes: &Shapes) -> Vec<String> {
    let own = shapes.obstacles.iter().map(|body| &*body.name);
    let boundary = shapes.boundary.as_ref().map(|_| "the boundary");
    own.chain(shapes.maps.iter().map(|_| Map::NAME)).chain(boundary).map(str::to_owned).collect()
}

//! The contacts that a walk has met, as planes among its small motions.
//!
//! Velocities are weighted here, so that each number counts as far as it moves the robot.

use cellgraph_scene::Point;
use cellgraph_scene::vector::dot;
use smallvec::SmallVec;

/// The most that are kept.
const MOST: usize = 12;
/// Passes over them in the search for a step.
const PASSES: usize = 24;
/// How much a wall yields. Between two that are too near, the step then keeps to the middle.
const SOFTNESS: f64 = 0.01;

struct Wall {
    /// Of length 1, and towards the free side.
    normal: Point,
    /// How far the walk is from it.
    gap: f64,
    /// The steps taken since it was met. A real wall may have ended by then.
    age: u32,
}

#[derive(Default)]
pub struct Walls(SmallVec<[Wall; MOST]>);

impl Walls {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds the wall that a share of a step would end on.
    pub fn add(&mut self, normal: Point, step: &[f64], share: f64) {
        if self.0.len() == MOST {
            self.0.remove(0);
        }
        self.0.push(Wall { gap: -dot(&normal, step) * share, normal, age: 0 });
    }

    /// Follows the walk along a share of a step.
    pub fn pass(&mut self, step: &[f64], share: f64) {
        self.0.iter_mut().for_each(|wall| wall.gap += dot(&wall.normal, step) * share);
    }

    pub fn grow_older(&mut self) {
        self.0.iter_mut().for_each(|wall| wall.age += 1);
    }

    /// Says whether there were any so old.
    pub fn forget(&mut self, age: u32) -> bool {
        let before = self.0.len();
        self.0.retain(|wall| wall.age < age);
        self.0.len() < before
    }

    /// Makes a step the nearest one that ends `standoff` from every wall, by Hildreth's method.
    pub fn deflect(&self, step: &mut [f64], standoff: f64) {
        let mut pushes = [0.0; MOST];
        for _ in 0..PASSES {
            let mut largest = 0.0f64;
            for (wall, push) in self.0.iter().zip(&mut pushes) {
                let lack = standoff - wall.gap - dot(&wall.normal, step) - SOFTNESS * *push;
                let more = (lack / (1.0 + SOFTNESS)).max(-*push);
                step.iter_mut().zip(&wall.normal).for_each(|(part, normal)| *part += normal * more);
                (*push, largest) = (*push + more, largest.max(more.abs()));
            }
            if largest < standoff / 16.0 {
                break;
            }
        }
    }
}

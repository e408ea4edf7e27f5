use cellgraph_formats::scene::typed::Table;
use cellgraph_planner::Solutions;
use cellgraph_scene::{Goal, motion};
use rayon::prelude::*;

use super::{Error, Result, Scene};

/// Where a link of an arm is to be, in the world.
///
/// ```
/// use cellgraph::{Engine, PlanOptions, PoseGoal, Scene};
///
/// let (scene, over_the_table) = (Scene::read("examples/shelf.toml")?, PoseGoal::new("tool", [0.4, 0.2, 0.2]));
/// assert_eq!(scene.ik(&over_the_table, 4)?.len(), 4);
/// let goal = over_the_table.rotation([1.0, 0.0, 0.0, 0.0]).approach([0.0, 0.0, -0.1]);
/// assert!(Engine::new()?.plan(&scene, &PlanOptions::new().pose(goal))?.length().is_some());
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct PoseGoal(pub(super) Table);

impl PoseGoal {
    /// That of the link's origin, with any rotation.
    pub fn new(link: &str, position: [f64; 3]) -> Self {
        Self(Table::default().with("link", link).with("position", position))
    }

    /// A quaternion `[x, y, z, w]`.
    pub fn rotation(self, quaternion: [f64; 4]) -> Self {
        Self(self.0.with("rotation", quaternion))
    }

    /// By default 1e-5 and 1e-4.
    pub fn tolerance(self, metres: f64, radians: f64) -> Self {
        Self(self.0.with("tolerance", [metres, radians]))
    }

    /// The last part of a path moves the link by this vector, on a line to within 1 mm and without
    /// turning.
    pub fn approach(self, vector: [f64; 3]) -> Self {
        Self(self.0.with("approach", vector))
    }

    pub(super) fn of(&self, scene: &cellgraph_scene::Scene) -> Result<Goal> {
        match scene.shapes.arm {
            Some(_) => self.0.clone().into_goal(scene),
            None => Err(Error::input("only an arm has links")),
        }
    }
}

impl Scene {
    /// Up to `count` distinct free states that put a link in a pose. Those near the scene's start
    /// tend to come first.
    pub fn ik(&self, pose: &PoseGoal, count: usize) -> Result<Vec<Vec<f64>>> {
        let (goal, validity) = (pose.of(&self.0)?, motion::validity(&self.0)?);
        let (Goal::Pose(goal), Some(arm)) = (&goal, &self.0.shapes.arm) else {
            unreachable!("it is a pose")
        };
        let middle =
            |&[low, high]: &[f64; 2]| if low.is_finite() { low.midpoint(high) } else { 0.0 };
        let start = self.0.start.as_ref().map(|start| self.0.space.clamped(start[..].into()));
        let first = start.unwrap_or_else(|| self.0.space.limits().iter().map(middle).collect());
        let (mut solutions, mut free) =
            (Solutions::new(arm, &self.0.space, goal, &first, 0), Vec::new());
        // An arm of six joints has only a few, and more tries then find no others.
        let mut last_new = 0;
        while free.len() < count
            && !solutions.is_exhausted()
            && (free.is_empty() || solutions.tries < last_new + IDLE_TRIES)
        {
            cellgraph_base::monitor::check()?;
            if let Some(state) =
                solutions.try_again().filter(|it| validity.collision(&[it]).is_none())
            {
                free.push(state);
                last_new = solutions.tries;
            }
        }
        Ok(free)
    }

    /// The same for many poses, on all threads.
    pub fn ik_many(&self, poses: &[PoseGoal], count: usize) -> Result<Vec<Vec<Vec<f64>>>> {
        self.prepare()?;
        let monitor = cellgraph_base::monitor::Monitor::current();
        poses.par_iter().map(|pose| monitor.enter(|| self.ik(pose, count))).collect()
    }
}

/// So many tries in a row without a new free solution end the search for more.
const IDLE_TRIES: u32 = 100;

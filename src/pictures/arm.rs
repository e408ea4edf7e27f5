//! An arm's motion, for its pictures.

use cellgraph_planner::Plan;
use cellgraph_scene::shapes::{Arm, Shape};
use cellgraph_scene::{Scene, Space, State};
use glam::DVec3;

use super::solids::{Solid, extent};

/// No joint moves further between two frames, so that the tool's track is smooth.
const FRAME_STEP: f64 = 0.05;
const MOST_FRAMES_OF_A_MOTION: f64 = 1000.0;

pub struct Figure<'a> {
    pub arm: &'a Arm,
    space: &'a dyn Space,
    /// The path; without one, only the ends.
    states: Vec<State>,
    is_path: bool,
    /// The link at the end of the longest chain, and the point of it that is followed.
    tool: (usize, DVec3),
}

impl<'a> Figure<'a> {
    /// `None` unless the robot has joints.
    pub fn new(scene: &'a Scene, plan: &Plan) -> Option<Self> {
        let (arm, is_path) = (scene.shapes.arm.as_deref()?, !plan.path.is_empty());
        let states =
            if is_path { plan.path.clone() } else { vec![plan.start.clone(), plan.goal.clone()] };
        let rank = |link: usize| {
            let joints = arm.tree.chain(link).filter(|&at| arm.tree.links[at].joint.is_some());
            (joints.count(), arm.tree.reach(link))
        };
        let link = (0..arm.tree.links.len())
            .max_by(|a, b| rank(*a).partial_cmp(&rank(*b)).expect("finite"))?;
        let own = arm
            .shapes
            .iter()
            .filter(|(at, _)| *at == link)
            .flat_map(|(_, it)| Solid::of(it).extent());
        let [low, high] = extent(own);
        let point = Some(low.midpoint(high)).filter(|it| it.is_finite()).unwrap_or_default();
        Some(Self { arm, space: &*scene.space, states, is_path, tool: (link, point) })
    }

    /// The shapes of the links and then what they hold, each with its link and its name.
    pub fn parts(&self) -> impl Iterator<Item = (usize, &'a str, &'a Shape)> + use<'a> {
        let Arm { tree, shapes, attached, .. } = self.arm;
        let own = shapes.iter().map(|(link, shape)| (*link, &*tree.links[*link].name, shape));
        own.chain(attached.iter().map(|it| (it.link, &*it.body.name, &it.body.shape)))
    }

    /// States in small steps along the path, each with its share of the way. Without one, the start.
    pub fn frames(&self) -> Vec<(f64, State)> {
        let (total, mut passed) = (self.space.length(&self.states), 0.0);
        let mut frames = vec![(0.0, self.states[0].clone())];
        for pair in self.states.windows(2).filter(|_| self.is_path) {
            let length = self.space.distance(&pair[0], &pair[1]);
            let count = (length / FRAME_STEP).ceil().min(MOST_FRAMES_OF_A_MOTION);
            for share in (1..=count as u32).map(|step| f64::from(step) / count) {
                let state = self.space.interpolate(&pair[0], &pair[1], share).to_vec();
                frames.push(((passed + share * length) / total, state));
            }
            passed += length;
        }
        frames
    }

    /// So many states, evenly spread with both ends among them; without a path, only the ends.
    pub fn spread(&self, count: usize) -> Vec<State> {
        let (frames, mut states) = (self.frames(), vec![self.states[0].clone()]);
        for share in (1..count - 1).map(|at| at as f64 / (count - 1) as f64) {
            states
                .extend(frames.iter().find(|frame| frame.0 >= share).map(|frame| frame.1.clone()));
        }
        states.extend(self.states.last().cloned());
        states
    }

    /// Where a state puts the tool.
    pub fn tip(&self, state: &[f64]) -> DVec3 {
        self.arm.tree.pose(self.tool.0, state).apply(self.tool.1)
    }

    pub fn track(&self) -> Vec<DVec3> {
        self.frames().iter().map(|(_, state)| self.tip(state)).collect()
    }
}

//! What is asked of the planner, and what it answers.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use cellgraph_base::graph::SavedGraph;
use cellgraph_base::vectors::Sampler;
use cellgraph_base::{Alphabet, Graph, Result, Vectors};
use cellgraph_scene::{Goal, State};

use crate::navigation::NavigationMesh;

/// What to plan, and how. The defaults take the start and the goal from the scene.
#[derive(Clone, Debug)]
pub struct Request {
    pub start: Option<State>,
    pub goal: Option<Goal>,
    /// An earlier path, to keep to.
    pub near: Option<Vec<State>>,
    /// Whether an end may lie within the margin.
    pub relaxes_ends: bool,
    /// Whether to look for what must be removed, where there is no path.
    pub explains: bool,
    pub seed: u64,
    /// How many random states the first round classifies. `None` suits it to the scene.
    pub samples: Option<usize>,
    pub sampler: Sampler,
    /// The user's own states for the first round, one after another, in place of random ones.
    pub points: Option<Vec<f64>>,
    /// Whether to plan in the complete graph from the beginning.
    pub exact: bool,
    /// A graph of this scene to start from.
    pub graph: Option<SavedGraph>,
    pub time_limit: Duration,
    /// How long to go on shortening a path, within that limit.
    pub improve: Duration,
    /// The search gives up after about so many motions, as [`Plan::work`] counts them.
    pub most_work: u64,
}

impl Request {
    /// Whether it says how to begin a graph of sign vectors.
    pub(crate) fn asks_for_graph(&self) -> bool {
        self.samples.is_some()
            || self.sampler != Sampler::default()
            || self.points.is_some()
            || self.chooses_cells()
    }

    /// Whether it puts the search of that graph before RRT-Connect.
    pub(crate) fn chooses_cells(&self) -> bool {
        self.exact || self.graph.is_some()
    }
}

impl Default for Request {
    fn default() -> Self {
        Self {
            start: None,
            goal: None,
            near: None,
            relaxes_ends: false,
            explains: false,
            seed: 0,
            samples: None,
            sampler: Sampler::default(),
            points: None,
            exact: false,
            graph: None,
            time_limit: Duration::from_secs(30),
            improve: Duration::ZERO,
            most_work: u64::MAX,
        }
    }
}

/// How planning ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// There is a path, and every motion of it passed the check.
    Solved,
    /// It is proved that there is no path.
    NoPath,
    /// A limit ran out. There may be a path all the same.
    NotFound,
    /// The start touches an obstacle, or is outside the bounds.
    StartBlocked,
    /// The goal does.
    GoalBlocked,
    /// No joint values were found for the goal's pose and approach, even without obstacles.
    GoalUnreachable,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Solved => "solved",
            Self::NoPath => "no-path",
            Self::NotFound => "not-found",
            Self::StartBlocked => "start-blocked",
            Self::GoalBlocked => "goal-blocked",
            Self::GoalUnreachable => "goal-unreachable",
        })
    }
}

/// Which search gave the answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// None was needed: the motion from the start to the goal is free, or an end is blocked.
    Direct,
    /// A search of a graph of cells gave the route or the proof.
    Cells,
    /// Random trees did, or were still growing when the time ran out.
    Trees,
    /// An earlier path was followed.
    Near,
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&format!("{self:?}").to_lowercase())
    }
}

/// The outcome of one query.
#[derive(Clone, Debug)]
pub struct Plan {
    pub status: Status,
    pub method: Method,
    pub start: State,
    pub goal: State,
    /// From the start to the goal; empty unless solved.
    pub path: Vec<State>,
    /// How many of its first motions leave the margin, and how many of its last enter it or approach
    /// a pose.
    pub legs: [usize; 2],
    /// The path's length; in radians for rotations.
    pub length: Option<f64>,
    /// The least distance to a shape along the path.
    pub clearance: Option<f64>,
    /// That between the links of an arm.
    pub self_clearance: Option<f64>,
    /// Whether the length is proved within 0.1% of the least.
    pub shortest: bool,
    /// What closes the way, where there is no path.
    pub blockers: Vec<String>,
    /// If that was asked for and found: a path that is certified without the blockers.
    pub path_without: Vec<State>,
    /// What a blocked start or goal touches.
    pub obstacle: Option<String>,
    /// The link of an arm that touches it.
    pub link: Option<String>,
    /// Whether the robot lies inside that solid, or touches its surface; in scenes that tell.
    pub is_inside: Option<bool>,
    /// How far the robot is from that obstacle, if it is only within the margin.
    pub distance: Option<f64>,
    /// About the point of that obstacle that is nearest to it.
    pub point: Option<Vec<f64>>,
    /// The motions that the search had the turns to check.
    pub work: u64,
    /// How long it took to find a checked path, before that was shortened.
    pub first_path_time: Option<Duration>,
    /// How long the search, shortening and certification took.
    pub planning_time: Duration,
    /// What the planners spent beside that, on what all queries share.
    pub preparing_time: Duration,
    /// How long the whole query took.
    pub time: Duration,
    /// The graph of sign vectors, as far as it was grown. See [`Plan::has_graph`].
    pub graph: Graph,
    /// A state in each cell, one after another.
    pub witnesses: Vec<f64>,
    /// Which cells are free.
    pub free: Vec<bool>,
    /// Whether the graph has every cell.
    pub complete: bool,
    /// The cells and the edges of the graph that gave the answer, if that was not kept.
    pub searched: Option<[usize; 2]>,
    /// The triangles of the plane, if they were searched.
    pub mesh: Option<Arc<NavigationMesh>>,
}

impl Plan {
    /// One that has found nothing, and has no graph.
    pub fn new([start, goal]: [State; 2]) -> Result<Self> {
        Ok(Self {
            status: Status::NotFound,
            method: Method::Direct,
            start,
            goal,
            path: Vec::new(),
            legs: [0; 2],
            length: None,
            clearance: None,
            self_clearance: None,
            shortest: false,
            link: None,
            obstacle: None,
            is_inside: None,
            distance: None,
            point: None,
            work: 0,
            blockers: Vec::new(),
            path_without: Vec::new(),
            first_path_time: None,
            planning_time: Duration::ZERO,
            preparing_time: Duration::ZERO,
            time: Duration::ZERO,
            graph: Graph { cells: Vectors::new(Vec::new(), 0, Alphabet::Bits)?, edges: Vec::new() },
            witnesses: Vec::new(),
            free: Vec::new(),
            complete: false,
            searched: None,
            mesh: None,
        })
    }

    /// Whether it has a graph of sign vectors.
    pub fn has_graph(&self) -> bool {
        self.graph.cells.length() > 0
    }

    /// The cells and the edges of that graph, or else of the triangles that were searched.
    pub fn size(&self) -> [usize; 2] {
        self.searched.unwrap_or_else(|| match self.mesh.as_ref().filter(|_| !self.has_graph()) {
            Some(mesh) => mesh.size(),
            None => [self.graph.cells.len(), self.graph.edges.len()],
        })
    }
}

//! Finds a free motion from a start to a goal. It knows no file, no device and no particular space.
//! It is internal, and changes without notice.
//!
//! The planner keeps two graphs. The cell graph, which the engine builds and searches, proposes
//! routes. The roadmap holds motions that passed the check. Each round walks new lines, adds the
//! cells that they cross, and turns the cell graph's shortest route into checked motions. A linear
//! scene that resists this gets its complete cell graph, which has a route or proves there is none.
//!
//! | room | holds |
//! |---|---|
//! | `search` | the rounds of one query; start reading here |
//! | `cells`, `walk`, `lift`, `complete` | the cell graph: its growth, its routes as motions, its proofs |
//! | `roadmap`, `explore`, `nearest` | checked motions, and the walks that find more |
//! | `shortcut`, `detour` | shortening |

mod cells;
mod complete;
mod detour;
mod explore;
mod lift;
mod nearest;
mod roadmap;
mod search;
mod shortcut;
mod walk;

use std::fmt;
use std::time::{Duration, Instant};

use cellgraph_base::graph::SavedGraph;
use cellgraph_base::monitor::{self, Monitor};
use cellgraph_base::progress::warn;
use cellgraph_base::vectors::Sampler;
use cellgraph_base::{Alphabet, Error, Graph, Place, Result, Vectors};
use cellgraph_host::Engine;
use cellgraph_scene::motion::Checker;
use cellgraph_scene::{Scene, State};
use search::Search;

/// Under any time limit, reading and compiling a scene get this long, so that a faulty one is
/// still reported as such.
pub const GRACE: Duration = Duration::from_millis(200);

/// What to plan, and how. The defaults take the start and the goal from the scene.
#[derive(Clone, Debug)]
pub struct Request {
    pub start: Option<State>,
    pub goal: Option<State>,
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
}

impl Default for Request {
    fn default() -> Self {
        Self {
            start: None,
            goal: None,
            seed: 0,
            samples: None,
            sampler: Sampler::default(),
            points: None,
            exact: false,
            graph: None,
            time_limit: Duration::from_secs(30),
        }
    }
}

/// How planning ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// There is a path, and every motion of it passed the check.
    Solved,
    /// The complete cell graph proves that there is no path.
    NoPath,
    /// A limit ran out. There may be a path all the same.
    NotFound,
    /// The start touches an obstacle, or is outside the bounds.
    StartBlocked,
    /// The goal does.
    GoalBlocked,
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Solved => "solved",
            Self::NoPath => "no-path",
            Self::NotFound => "not-found",
            Self::StartBlocked => "start-blocked",
            Self::GoalBlocked => "goal-blocked",
        })
    }
}

/// The outcome of [`plan`].
#[derive(Clone, Debug)]
pub struct Plan {
    pub status: Status,
    pub start: State,
    pub goal: State,
    /// From the start to the goal; empty unless solved.
    pub path: Vec<State>,
    /// The path's length; in radians for rotations.
    pub length: Option<f64>,
    /// What a blocked start or goal touches.
    pub obstacle: Option<String>,
    /// How long it took to find a checked path, before that was shortened.
    pub first_path_time: Option<Duration>,
    /// The cell graph, as far as it was grown.
    pub graph: Graph,
    /// A state in each cell, one after another.
    pub witnesses: Vec<f64>,
    /// Which cells are free.
    pub free: Vec<bool>,
    /// Whether the graph has every cell.
    pub complete: bool,
}

/// Plans a motion. Unless time runs out, the result depends only on the scene and the request.
pub fn plan(engine: &Engine, scene: &Scene, mut request: Request) -> Result<Plan> {
    let begun = Instant::now();
    let end = |name: &str, given: &Option<State>, own: &Option<State>| {
        let missing = || format!("the scene has no `{name}`; add one, or give --{name}");
        let numbers = given.as_ref().or(own.as_ref());
        let numbers = numbers.ok_or_else(|| Error::input(missing()).in_file(&scene.file))?;
        scene.space.state(numbers).map_err(|cause| Error::input(cause).at(Place::Part(name.into())))
    };
    let start = end("start", &request.start, &scene.start)?;
    let goal = end("goal", &request.goal, &scene.goal)?;
    if !scene.space.is_bounded() {
        return Err(Error::input("planning needs `bounds`").in_file(&scene.file));
    }
    let limited = Monitor::new().time_limit(request.time_limit);
    let plan = engine.install(|| {
        let compile = || engine.meter().time("read", || Checker::new(scene));
        let Some(checker) = monitor::within(request.time_limit.max(GRACE), compile)? else {
            warn("the time limit ran out while the shapes were turned into constraints");
            return Plan::unplanned(start, goal);
        };
        limited
            .run(|| Search::new(engine, &checker, [start, goal], &mut request)?.run(request, begun))
    });
    monitor::check().and(plan)
}

impl Plan {
    fn unplanned(start: State, goal: State) -> Result<Self> {
        let graph =
            Graph { cells: Vectors::new(Vec::new(), 0, Alphabet::Bits)?, edges: Vec::new() };
        let (path, length, obstacle, first_path_time, witnesses, free, complete) =
            Default::default();
        Ok(Self {
            status: Status::NotFound,
            start,
            goal,
            path,
            length,
            obstacle,
            first_path_time,
            graph,
            witnesses,
            free,
            complete,
        })
    }
}

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use cellgraph_base::graph::SavedGraph;
use cellgraph_planner::{Planner, Request};
use cellgraph_scene::{Goal, motion};

use super::{
    Coverage, Engine, Error, Graph, Method, PoseGoal, Result, Scene, States, Status, Trajectory,
};

/// A trajectory's rows in a second, by default.
const RATE: f64 = 100.0;
/// The numbers of a path that is spaced.
const MOST_NUMBERS: f64 = 1e8;

/// What to plan. Unless time runs out, the same scene and options give the same path.
///
/// ```
/// use cellgraph::{Engine, PlanOptions, Scene};
///
/// let scene = Scene::read("examples/warehouse.toml")?;
/// let options = PlanOptions::new().start(&[1.0, 1.0]).goal(&[4.0, 1.0]);
/// assert_eq!(Engine::new()?.plan(&scene, &options)?.path(), [[1.0, 1.0], [4.0, 1.0]]);
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PlanOptions {
    request: Request,
    coverage: Coverage,
    pose: Option<PoseGoal>,
    spacing: Option<f64>,
}

impl PlanOptions {
    /// The scene's own start and goal, seed 0, and 30 seconds.
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces the scene's start.
    pub fn start(self, state: &[f64]) -> Self {
        Self { request: Request { start: Some(state.to_vec()), ..self.request }, ..self }
    }

    /// Replaces the scene's goal.
    pub fn goal(self, state: &[f64]) -> Self {
        Self {
            request: Request { goal: Some(Goal::State(state.to_vec())), ..self.request },
            pose: None,
            ..self
        }
    }

    /// Replaces it by the pose of an arm's link.
    pub fn pose(self, goal: PoseGoal) -> Self {
        Self { pose: Some(goal), ..self }
    }

    /// Reads a goal of a scene as the command line does: as [`Scene::parse_state`], or a pose.
    #[doc(hidden)]
    pub fn parse_goal(self, scene: &Scene, text: &str) -> Result<Self> {
        let goal = Some(cellgraph_formats::scene::parse_goal(text, &scene.0)?);
        Ok(Self { request: Request { goal, ..self.request }, pose: None, ..self })
    }

    /// An earlier path. The plan follows it as far as it is still free, unless a way that is a tenth
    /// shorter is at hand.
    pub fn near(self, path: &[impl AsRef<[f64]>]) -> Self {
        let near = Some(path.iter().map(|state| state.as_ref().to_vec()).collect());
        Self { request: Request { near, ..self.request }, ..self }
    }

    /// Accepts a start or a goal that is free, but within the margin. Until the path has the whole
    /// margin, it keeps at least half of that end's clearance.
    pub fn relax_ends(self, relaxes_ends: bool) -> Self {
        Self { request: Request { relaxes_ends, ..self.request }, ..self }
    }

    /// Gives the path more states, which are at most so far apart.
    pub fn spacing(self, spacing: f64) -> Self {
        Self { spacing: Some(spacing), ..self }
    }

    /// Where there is no path, looks for a few obstacles whose removal opens one: see
    /// [`Plan::path_without`]. That takes a part of the time limit.
    pub fn explain(self, explains: bool) -> Self {
        Self { request: Request { explains, ..self.request }, ..self }
    }

    /// Chooses the random states.
    pub fn seed(self, seed: u64) -> Self {
        Self { request: Request { seed, ..self.request }, ..self }
    }

    /// When to give up with [`Status::NotFound`].
    pub fn time_limit(self, time_limit: Duration) -> Self {
        Self { request: Request { time_limit, ..self.request }, ..self }
    }

    /// Goes on shortening the path for so long, within the time limit. How far that gets, and so
    /// the path, depends on the machine.
    pub fn improve(self, improve: Duration) -> Self {
        Self { request: Request { improve, ..self.request }, ..self }
    }

    /// Chooses the search of the cell graph, wherever that can serve, and starts it from a graph of
    /// the same scene. Planning refuses one of another scene.
    pub fn graph(self, graph: &Graph) -> Self {
        Self { request: Request { graph: Some(graph.saved.clone()), ..self.request }, ..self }
    }

    /// The cells that the plan's graph begins with. Only [`Coverage::Exact`] chooses the planner: the
    /// search of the cell graph, wherever that can serve.
    pub fn coverage(self, coverage: Coverage) -> Self {
        Self { coverage, ..self }
    }

    fn request(&self, scene: &cellgraph_scene::Scene) -> Result<Request> {
        let mut request = self.request.clone();
        if let Some(spacing) = self.spacing.filter(|it| it.is_nan() || *it <= 0.0) {
            return Err(Error::input(format!("a spacing is above 0, not {spacing}")));
        }
        if let Some(pose) = &self.pose {
            request.goal = Some(pose.of(scene)?);
        }
        // The cells of a graph from before the scene's files were read whole are found again.
        if let Some(saved) = self.request.graph.as_ref().and_then(|graph| graph.scene.as_ref())
            && scene.as_in_old_graph(&saved.fingerprint)?.is_some()
        {
            request.graph = None;
            if let Coverage::Auto = self.coverage {
                request.points = Some(
                    States::new(&Scene::new(scene.clone()), saved.witnesses.clone())?
                        .to_samples(scene)?,
                );
            }
        }
        Ok(match &self.coverage {
            Coverage::Auto => request,
            &Coverage::Random(sampler, samples) => Request { sampler, samples, ..request },
            Coverage::Points(states) => {
                Request { points: Some(states.to_samples(scene)?), ..request }
            }
            Coverage::Exact => Request { exact: true, ..request },
        })
    }
}

/// The outcome of [`Engine::plan`](crate::Engine::plan).
///
/// ```
/// use cellgraph::{Engine, PlanOptions, Scene};
///
/// let scene = Scene::read("examples/warehouse.toml")?;
/// let plan = Engine::new()?.plan(&scene, &PlanOptions::new())?;
/// assert!(plan.is_shortest() && plan.picture()?.contains("<svg"));
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Plan {
    plan: cellgraph_planner::Plan,
    pub(super) scene: Scene,
    engine: Engine,
    /// The path with more states, if those were asked for.
    spaced: Option<Vec<Vec<f64>>>,
    rate: f64,
    timed: OnceLock<Trajectory>,
}

impl Engine {
    /// Plans a motion. Finding none is not an error: see [`Plan::status`].
    pub fn plan(&self, scene: &Scene, options: &PlanOptions) -> Result<Plan> {
        self.handed_over(
            self.planner(scene).plan(&options.request(&scene.0)?)?,
            scene,
            options.spacing,
        )
    }

    /// Prepares the scene once, and plans from each start to its goal, on all threads. The time
    /// limit is for each query; the start and the goal of `options` do not count.
    pub fn plan_many(
        &self,
        scene: &Scene,
        queries: &[[impl AsRef<[f64]>; 2]],
        options: &PlanOptions,
    ) -> Result<Vec<Plan>> {
        let queries: Vec<[&[f64]; 2]> =
            queries.iter().map(|ends| ends.each_ref().map(AsRef::as_ref)).collect();
        let plans = self.planner(scene).plan_many(&queries, &options.request(&scene.0)?)?;
        plans.into_iter().map(|plan| self.handed_over(plan, scene, options.spacing)).collect()
    }

    /// Makes a plan of a path from elsewhere, to be drawn or saved. Fails unless the path is free.
    pub fn follow(&self, scene: &Scene, path: &States) -> Result<Plan> {
        let path: Vec<Vec<f64>> = path.iter().map(<[f64]>::to_vec).collect();
        let verdict = scene.check(&path)?;
        if let Some(hit) = verdict.collision {
            let (segment, obstacle) = (hit.segment + 1, hit.obstacle);
            return Err(Error::input(format!("segment {segment} of the path hits {obstacle}")));
        }
        let ends = [0, path.len() - 1].map(|end| path[end].clone());
        let plan = cellgraph_planner::Plan {
            status: Status::Solved,
            path,
            length: Some(verdict.length),
            clearance: verdict.clearance,
            self_clearance: verdict.self_clearance,
            ..cellgraph_planner::Plan::new(ends)?
        };
        self.handed_over(plan, scene, None)
    }

    fn handed_over(
        &self,
        plan: cellgraph_planner::Plan,
        scene: &Scene,
        spacing: Option<f64>,
    ) -> Result<Plan> {
        let space = &scene.0.space;
        let spaced = spacing.filter(|_| plan.status == Status::Solved).map(|spacing| {
            if space.length(&plan.path) * space.unit() / spacing * space.state_length() as f64
                > MOST_NUMBERS
            {
                return Err(Error::input(format!(
                    "a path has at most {MOST_NUMBERS:e} numbers; widen the spacing"
                )));
            }
            let (spaced, validity) =
                (space.spaced(&plan.path, spacing), motion::validity(&scene.0)?);
            match [&spaced, &plan.path].map(|path| validity.collision(&motion::slices(path))) {
                [Some(hit), None] => Err(Error::input(format!(
                    "the path is too near {} for more states to be rounded onto it",
                    hit.obstacle
                ))),
                _ => Ok(spaced),
            }
        });
        let (scene, engine, spaced) = (scene.clone(), self.clone(), spaced.transpose()?);
        Ok(Plan { plan, scene, engine, spaced, rate: RATE, timed: OnceLock::new() })
    }

    fn planner<'a>(&'a self, scene: &'a Scene) -> Planner<'a> {
        Planner { engine: &self.0, scene: &scene.0, prepared: &scene.1 }
    }
}

impl Plan {
    /// Whether there is a path and, if not, why.
    pub fn status(&self) -> Status {
        self.plan.status
    }

    /// The states from start to goal; empty unless solved. Every motion between two is free.
    pub fn path(&self) -> &[Vec<f64>] {
        self.spaced.as_ref().unwrap_or(&self.plan.path)
    }

    /// The path as a timed motion, with so many rows a second. Its corners are rounded where there
    /// is room, and it stops at the others. Fails without a path, or without the scene's `limits`.
    pub fn trajectory(&self, rate: f64) -> Result<Trajectory> {
        if let Some(known) = self.timed.get().filter(|_| rate == self.rate) {
            return Ok(known.clone());
        } else if self.status() != Status::Solved {
            return Err(Error::input(format!(
                "a plan that is {} has no trajectory",
                self.status()
            )));
        }
        let time = || {
            cellgraph_planner::Trajectory::new(&self.scene.0, &self.plan.path, self.plan.legs, rate)
        };
        let made = Trajectory(Arc::new(self.engine.time("trajectory", time)?));
        Ok(if rate == self.rate { self.timed.get_or_init(|| made).clone() } else { made })
    }

    /// The same plan, whose files and pictures have a trajectory of this rate in place of 100.
    #[must_use]
    pub fn with_rate(self, rate: f64) -> Self {
        Self { rate, timed: OnceLock::new(), ..self }
    }

    /// That trajectory, if there is a path and the scene has limits.
    #[doc(hidden)]
    pub fn own_trajectory(&self) -> Result<Option<Trajectory>> {
        let (scene, path) = (&self.scene.0, &self.plan.path);
        let is_drivable = scene
            .space
            .drive()
            .is_none_or(|drive| path.windows(2).all(|it| drive.allows(&it[0], &it[1])));
        let has_one = self.status() == Status::Solved
            && is_drivable
            && cellgraph_planner::Trajectory::ensure_limits(scene).is_ok();
        has_one.then(|| self.trajectory(self.rate)).transpose()
    }

    pub(super) fn rate(&self) -> f64 {
        self.rate
    }

    /// The length of the path, if there is one; in radians for rotations.
    pub fn length(&self) -> Option<f64> {
        self.plan.length
    }

    /// The least distance between the robot and a shape along the path: never overstated, and
    /// within 1%. `None` without a path, or in a scene with no obstacle, map or boundary.
    pub fn clearance(&self) -> Option<f64> {
        self.plan.clearance
    }

    /// The same between the links of an arm that must not touch each other.
    pub fn self_clearance(&self) -> Option<f64> {
        self.plan.self_clearance
    }

    /// Whether the length is proved within 0.1% of the least.
    pub fn is_shortest(&self) -> bool {
        self.plan.shortest
    }

    /// Which search gave the answer.
    pub fn method(&self) -> Method {
        self.plan.method
    }

    /// With [`Status::NoPath`], the names of the obstacles or constraints that close the way.
    /// With a [`Self::path_without`], those of the obstacles to remove.
    pub fn blockers(&self) -> &[String] {
        &self.plan.blockers
    }

    /// After [`PlanOptions::explain`], a path that is certified without the [`Self::blockers`]. It is
    /// empty if no removal was seen to help. Fewer might do.
    pub fn path_without(&self) -> &[Vec<f64>] {
        &self.plan.path_without
    }

    /// How long this query took.
    pub fn time(&self) -> Duration {
        self.plan.time
    }

    /// How long the search, shortening and certification took. That leaves out reading, preparing
    /// the shapes, and the clearance.
    pub fn time_to_plan(&self) -> Duration {
        self.plan.planning_time
    }

    /// The scene that it was made in.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// What a blocked start or goal touches.
    pub fn obstacle(&self) -> Option<&str> {
        self.plan.obstacle.as_deref()
    }

    /// The link of an arm that touches it. Where the arm hits itself, the obstacle is the other link.
    pub fn link(&self) -> Option<&str> {
        self.plan.link.as_deref()
    }

    /// Whether the robot then lies inside that obstacle (`true`), or touches its surface (`false`).
    /// `None` if it does neither, and in R^d other than R^3.
    pub fn is_inside(&self) -> Option<bool> {
        self.plan.is_inside
    }

    /// How far the robot then is from that obstacle, if it is only within the [margin](Self::margin).
    pub fn distance(&self) -> Option<f64> {
        self.plan.distance
    }

    /// About the point of that obstacle that is nearest to the robot.
    pub fn point(&self) -> Option<&[f64]> {
        self.plan.point.as_deref()
    }

    /// That of the scene.
    pub fn margin(&self) -> f64 {
        cellgraph_scene::number::to_f64(&self.scene.0.shapes.margin)
    }

    /// How long it took to find a checked path, before that was shortened.
    pub fn time_to_first_path(&self) -> Option<Duration> {
        self.plan.first_path_time
    }

    /// The number of cells in the graph that was searched.
    pub fn cells(&self) -> usize {
        self.plan.size()[0]
    }

    /// The number of its edges.
    pub fn edges(&self) -> usize {
        self.plan.size()[1]
    }

    /// Whether that graph is proved to have every cell.
    pub fn is_complete(&self) -> bool {
        self.plan.complete
    }

    /// A graph of sign vectors, with the cells along the path at least, as [`PlanOptions::graph`]
    /// takes it. `None` if planning never began.
    pub fn graph(&self) -> Result<Option<Graph>> {
        let cellgraph_planner::Plan { graph, complete, witnesses, .. } = match self.status() {
            Status::StartBlocked | Status::GoalBlocked | Status::GoalUnreachable => {
                return Ok(None);
            }
            _ if self.plan.has_graph() => self.plan.clone(),
            Status::NotFound if self.method() == Method::Direct => return Ok(None),
            _ => self.engine.planner(&self.scene).with_graph(&self.plan)?,
        };
        let scene = Some(self.scene.0.describe(complete, witnesses)?);
        Ok(Some(Graph::new(SavedGraph::new(graph, scene))))
    }

    /// The scene and the path as SVG. Fails for a scene of more than three dimensions, or of one.
    pub fn picture(&self) -> Result<String> {
        crate::pictures::draw(
            &self.scene.0,
            &self.plan,
            self.own_trajectory()?.as_ref().map(|it| &*it.0),
        )
    }

    /// The motion as an animation in binary glTF. Fails unless the scene's shapes are 3-D.
    pub fn animation(&self) -> Result<Vec<u8>> {
        crate::pictures::animate(
            &self.scene.0,
            &self.plan,
            self.own_trajectory()?.as_ref().map(|it| &*it.0),
        )
    }
}

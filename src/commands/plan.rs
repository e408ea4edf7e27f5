//! `cellgraph plan`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use cellgraph_host::formats::output::{Output, Outputs};
use cellgraph_host::formats::{plot, saved, states, write};
use cellgraph_host::planner::{self, Plan, Request, Status};
use cellgraph_host::scene::{Scene, State};
use cellgraph_host::{Engine, Error, Place, Result, progress};
use clap::Args;
use serde::{Serialize, Serializer};

use super::Answer;
use crate::arguments::{EngineArguments, SamplingArguments};
use crate::report::{Account, Style};

const EXAMPLES: &str = "\
Examples:
  cellgraph plan examples/warehouse.toml --path path.txt --plot plan.svg
  cellgraph plan examples/warehouse.toml -o graph.npz
  cellgraph plan examples/warehouse.toml --graph graph.npz --start 1,1 --goal 15,1

The status is solved, no-path (proved), not-found (time ran out), start-blocked or goal-blocked.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The scene (.toml, .json)
    scene: PathBuf,
    /// Replaces the scene's start: a point, or a quaternion x,y,z,w
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true)]
    start: Option<String>,
    /// Replaces the scene's goal
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true)]
    goal: Option<String>,
    /// Give up after so many seconds
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = parse_seconds)]
    time_limit: Duration,
    /// Start from a saved graph of this scene (.npz)
    #[arg(long, value_name = "FILE")]
    graph: Option<PathBuf>,
    /// Write the path, one state a line
    #[arg(long, value_name = "FILE")]
    path: Option<PathBuf>,
    /// Draw the scene and the path (.svg)
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Write the graph that was grown (.npz, .graphml, .dot, .mtx)
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    sampling: SamplingArguments,
    #[command(flatten)]
    engine: EngineArguments,
}

#[derive(Serialize)]
struct Summary<'a> {
    #[serde(serialize_with = "as_text")]
    status: Status,
    length: Option<f64>,
    path: &'a [State],
    #[serde(skip_serializing_if = "Option::is_none")]
    obstacle: Option<&'a str>,
    cells: usize,
    edges: usize,
    complete: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds_to_first_path: Option<f64>,
    #[serde(flatten)]
    account: Account,
}

impl Arguments {
    pub fn run(self, json: bool) -> Result<Answer> {
        let started = Instant::now();
        self.plan(&self.engine.start()?, json, started)
    }

    fn plan(&self, engine: &Engine, json: bool, started: Instant) -> Result<Answer> {
        let mut outputs = Outputs::default();
        let inputs = [Some(&self.scene), self.graph.as_ref(), self.sampling.points.as_ref()];
        inputs.into_iter().flatten().try_for_each(|file| outputs.protect(file))?;
        let files = Files::reserve(self, &mut outputs)?;
        let style = Style::choose(json, &outputs)?;
        let read = || planner::read_within(&self.scene, self.time_limit);
        let Some(scene) = engine.meter().time("read", read)? else {
            progress::warn("the time limit ran out while the shapes were turned into constraints");
            return Summary::of(None, Account::close(engine, started)).print(style, &files);
        };
        scene.mesh_files().try_for_each(|file| outputs.protect(file))?;
        if files.plot.is_some() {
            plot::ensure_drawable(&scene)?;
        }
        let plan = planner::plan(engine, &scene, self.request(&scene, started)?)?;
        engine
            .meter()
            .time("write", || files.write(&scene, &plan).and_then(|()| outputs.commit()))?;
        Summary::of(Some(&plan), Account::close(engine, started)).print(style, &files)
    }

    fn request(&self, scene: &Scene, started: Instant) -> Result<Request> {
        let state = |option: &str, text: &Option<String>| {
            let state = text.as_ref().map(|text| scene.space.parse_state(text)).transpose();
            state.map_err(|cause| Error::input(cause).at(Place::Part(option.into())))
        };
        Ok(Request {
            start: state("--start", &self.start)?,
            goal: state("--goal", &self.goal)?,
            seed: self.sampling.seed.unwrap_or_default(),
            samples: self.sampling.samples,
            sampler: self.sampling.sampler().unwrap_or_default(),
            points: self.sampling.points.clone(),
            exact: self.sampling.exact,
            graph: self.graph.as_deref().map(saved::read).transpose()?,
            time_limit: self.time_limit.saturating_sub(started.elapsed()),
        })
    }
}

fn as_text<S: Serializer>(status: &Status, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(status)
}

impl<'a> Summary<'a> {
    /// There is no plan if time ran out before planning began.
    fn of(plan: Option<&'a Plan>, account: Account) -> Self {
        Self {
            status: plan.map_or(Status::NotFound, |plan| plan.status),
            length: plan.and_then(|plan| plan.length),
            path: plan.map_or(&[], |plan| &plan.path),
            obstacle: plan.and_then(|plan| plan.obstacle.as_deref()),
            cells: plan.map_or(0, |plan| plan.graph.cells.len()),
            edges: plan.map_or(0, |plan| plan.graph.edges.len()),
            complete: plan.is_some_and(|plan| plan.complete),
            seconds_to_first_path: plan.and_then(|plan| Some(plan.first_path_time?.as_secs_f64())),
            account,
        }
    }

    fn print(&self, style: Style, files: &Files) -> Result<Answer> {
        let shown = if files.path.is_none() { self.path } else { &[] };
        let lines = shown.iter().map(|state| format!("\n{}", states::spell(state)));
        style.print(self, &(self.text() + &lines.collect::<String>()))?;
        Ok(if self.status == Status::Solved { Answer::Yes } else { Answer::No })
    }

    fn text(&self) -> String {
        let status = self.status;
        let detail = match (status, self.length, self.obstacle) {
            (_, Some(length), _) => format!("{} states, length {length:?}", self.path.len()),
            (_, _, Some(obstacle)) => return format!("{status}: it hits {obstacle}"),
            (Status::NoPath, ..) => "no free cells join the start to the goal".into(),
            _ => "the time limit ran out, and there may still be a path".into(),
        };
        let Self { cells, edges, account, .. } = self;
        format!("{status}: {detail}; {cells} cells, {edges} edges ({})", account.line())
    }
}

struct Files {
    path: Option<Output>,
    plot: Option<Output>,
    graph: Option<Output>,
}

impl Files {
    fn reserve(arguments: &Arguments, outputs: &mut Outputs) -> Result<Self> {
        Ok(Self {
            path: outputs.reserve_if(&arguments.path, &[])?,
            plot: outputs.reserve_if(&arguments.plot, &["svg"])?,
            graph: outputs.reserve_if(&arguments.output, write::GRAPH)?,
        })
    }

    /// A path is written only if there is one, and a graph only if planning began.
    fn write(&self, scene: &Scene, plan: &Plan) -> Result<()> {
        if let Some(file) = self.path.as_ref().filter(|_| plan.status == Status::Solved) {
            states::write(file, scene.space.state_length(), &plan.path.concat())?;
        }
        if let Some(file) = self.graph.as_ref().filter(|_| plan.obstacle.is_none()) {
            let saved = plan.saved_graph(scene);
            write::graph(file, &saved.graph, saved.scene.as_ref())?;
        }
        self.plot.iter().try_for_each(|file| file.write_bytes(plot::draw(scene, plan)?.as_bytes()))
    }
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds, such as 30 or 0.5".into()),
    }
}

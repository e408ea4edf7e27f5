//! `cellgraph plan`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use cellgraph::{Content, Graph, Outputs, Place, Plan, PlanOptions, Result, Scene, States, Status};
use clap::Args;
use serde::{Serialize, Serializer};

use super::Answer;
use crate::arguments::{EngineArguments, SamplingArguments, With};
use crate::report::{self, Account, Style};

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
    path: &'a [Vec<f64>],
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
        let (engine, mut outputs) = (&self.engine.start()?, Outputs::new());
        let inputs = [Some(&self.scene), self.graph.as_ref(), self.sampling.points.as_ref()];
        inputs.into_iter().flatten().try_for_each(|file| outputs.protect(file))?;
        let files = [
            (Content::Path, &self.path),
            (Content::Graph, &self.output),
            (Content::Picture, &self.plot),
        ];
        for (content, path) in files {
            path.iter().try_for_each(|path| outputs.add(content, path))?;
        }
        let (style, shows_path) = (Style::choose(json, &outputs)?, self.path.is_none());
        let Some(scene) =
            engine.time("read", || Scene::read_within(&self.scene, self.time_limit))?
        else {
            report::warn("the time limit ran out while the scene was read");
            return Summary::of(None, Account::close(engine, started)).print(style, shows_path);
        };
        outputs.admit(&scene)?;
        let options =
            self.options(&scene)?.time_limit(self.time_limit.saturating_sub(started.elapsed()));
        let plan = engine.plan(&scene, &options)?;
        engine.time("write", || outputs.save_plan(&plan))?;
        Summary::of(Some(&plan), Account::close(engine, started)).print(style, shows_path)
    }

    fn options(&self, scene: &Scene) -> Result<PlanOptions> {
        let state = |option: &str, text: &Option<String>| {
            let state = text.as_ref().map(|text| scene.parse_state(text)).transpose();
            state.map_err(|error| error.at(Place::Part(option.into())))
        };
        Ok(PlanOptions::new()
            .with(state("--start", &self.start)?.as_deref(), PlanOptions::start)
            .with(state("--goal", &self.goal)?.as_deref(), PlanOptions::goal)
            .with(self.sampling.seed, PlanOptions::seed)
            .with(self.graph.as_ref().map(Graph::open).transpose()?.as_ref(), PlanOptions::graph)
            .coverage(self.sampling.coverage(scene)?))
    }
}

fn as_text<S: Serializer>(status: &Status, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(status)
}

impl<'a> Summary<'a> {
    /// There is no plan if time ran out before planning began.
    fn of(plan: Option<&'a Plan>, account: Account) -> Self {
        Self {
            status: plan.map_or(Status::NotFound, Plan::status),
            length: plan.and_then(Plan::length),
            path: plan.map_or(&[], Plan::path),
            obstacle: plan.and_then(Plan::obstacle),
            cells: plan.map_or(0, Plan::cells),
            edges: plan.map_or(0, Plan::edges),
            complete: plan.is_some_and(Plan::is_complete),
            seconds_to_first_path: plan
                .and_then(|plan| Some(plan.time_to_first_path()?.as_secs_f64())),
            account,
        }
    }

    fn print(&self, style: Style, shows_path: bool) -> Result<Answer> {
        let shown = if shows_path { self.path } else { &[] };
        let lines = shown.iter().map(|state| format!("\n{}", States::spell(state)));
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

fn parse_seconds(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds, such as 30 or 0.5".into()),
    }
}

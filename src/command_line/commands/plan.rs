//! `cellgraph plan`.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use cellgraph::{
    Content, Engine, Graph, Method, Outputs, Place, Plan, PlanOptions, Result, Scene, States,
    Status,
};
use clap::Args;
use serde::{Serialize, Serializer};

use super::Answer;
use crate::command_line::arguments::{EngineArguments, SamplingArguments, SceneArguments, With};
use crate::command_line::report::{self, Account, Style};

/// The most blockers in a line of text.
const NAMES_SHOWN: usize = 8;

const OUTPUTS: &str = "Outputs";

const EXAMPLES: &str = "\
Examples:
  cellgraph plan examples/warehouse.toml --path path.txt --plot plan.svg
  cellgraph plan examples/shelf.toml --trajectory motion.json --plot motion.glb
  cellgraph plan examples/warehouse.toml -o graph.npz
  cellgraph plan examples/warehouse.toml --graph graph.npz --start 1,1 --goal 15,1
  cellgraph plan examples/warehouse.toml --margin 0.2 --queries queries.txt --json

The status is solved, no-path (proved), not-found (time ran out), start-blocked, goal-blocked
or goal-unreachable.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Replaces the scene's start: a point, a quaternion x,y,z,w, a point and then an angle or a quaternion, an arm's joints, or the name of an SRDF's state
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true)]
    start: Option<String>,
    /// Replaces the scene's goal; for an arm also a pose, as in '{ link = "hand", position = [0.4, 0, 0.3] }'
    #[arg(long, value_name = "NUMBERS", allow_hyphen_values = true)]
    goal: Option<String>,
    /// Keep to an earlier path, as far as it is still free
    #[arg(long, value_name = "FILE")]
    near: Option<PathBuf>,
    /// Accept a start or a goal that is free, but within the margin
    #[arg(long)]
    relax_ends: bool,
    /// Where there is no path, name a few obstacles whose removal opens one
    #[arg(long)]
    explain: bool,
    /// Answer many queries: a start and a goal on each row
    #[arg(long, value_name = "FILE", conflicts_with_all = ["start", "goal", "path", "trajectory", "plot", "output"])]
    queries: Option<PathBuf>,
    /// Give up a query after so many seconds
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = parse_seconds)]
    time_limit: Duration,
    /// Go on shortening the path for so many seconds, within the time limit
    #[arg(long, value_name = "SECONDS", default_value = "0", value_parser = parse_seconds)]
    improve: Duration,
    #[command(flatten)]
    scene: SceneArguments,
    /// Write the path, one state a line (text, .csv with a header, .npy)
    #[arg(long, value_name = "FILE", help_heading = OUTPUTS)]
    path: Option<PathBuf>,
    /// Give the path more states, at most D apart
    #[arg(long, value_name = "D", allow_hyphen_values = true, help_heading = OUTPUTS)]
    spacing: Option<f64>,
    /// Write a timed motion within the scene's `limits` (.csv, or .json for ROS's JointTrajectory)
    #[arg(long, value_name = "FILE", help_heading = OUTPUTS)]
    trajectory: Option<PathBuf>,
    /// Its rows in a second
    #[arg(long, value_name = "HZ", default_value = "100", value_parser = parse_rate, help_heading = OUTPUTS)]
    rate: f64,
    /// Draw the scene and the path (.svg), or animate a motion in space (.glb)
    #[arg(long, value_name = "FILE", help_heading = OUTPUTS)]
    plot: Option<PathBuf>,
    /// Write the graph that was grown (.npz, .graphml, .dot, .mtx)
    #[arg(short, long, value_name = "FILE", help_heading = OUTPUTS)]
    output: Option<PathBuf>,
    /// Choose the search of the cell graph, and start it from a saved graph of this scene (.npz)
    #[arg(long, value_name = "FILE", help_heading = "Scenes")]
    graph: Option<PathBuf>,
    #[command(flatten)]
    sampling: SamplingArguments,
    #[command(flatten)]
    engine: EngineArguments,
}

/// The answer to one query.
#[derive(Serialize)]
pub struct Outcome<'a> {
    #[serde(serialize_with = "as_text")]
    status: Status,
    length: Option<f64>,
    path: &'a [Vec<f64>],
    clearance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    duration: Option<f64>,
    #[serde(flatten)]
    arm: Option<ArmOutcome<'a>>,
    shortest: bool,
    #[serde(serialize_with = "as_text")]
    method: Method,
    #[serde(skip_serializing_if = "Option::is_none")]
    obstacle: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    link: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    inside: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    distance: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    point: Option<&'a [f64]>,
    #[serde(skip)]
    margin: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    blockers: Option<&'a [String]>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    path_without: &'a [Vec<f64>],
    #[serde(skip)]
    was_explained: bool,
    cells: usize,
    edges: usize,
    complete: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    seconds_to_first_path: Option<f64>,
    seconds_to_plan: f64,
}

#[derive(Serialize)]
struct ArmOutcome<'a> {
    joints: &'a [String],
    self_clearance: Option<f64>,
}

#[derive(Serialize)]
struct Summary<'a> {
    #[serde(flatten)]
    outcome: Outcome<'a>,
    #[serde(flatten)]
    account: Account,
}

#[derive(Serialize)]
struct Timed<'a> {
    #[serde(flatten)]
    outcome: Outcome<'a>,
    seconds: f64,
}

#[derive(Serialize)]
struct Batch<'a> {
    queries: usize,
    solved: usize,
    results: Vec<Timed<'a>>,
    #[serde(flatten)]
    account: Account,
}

impl Arguments {
    pub fn run(self, json: bool) -> Result<Answer> {
        let started = Instant::now();
        let (engine, mut outputs) = (&self.engine.start()?, Outputs::new());
        let inputs = [
            Some(&self.scene.file),
            self.queries.as_ref(),
            self.graph.as_ref(),
            self.near.as_ref(),
            self.sampling.points.as_ref(),
        ];
        inputs.into_iter().flatten().try_for_each(|file| outputs.protect(file))?;
        let files = [
            (Content::Path, &self.path),
            (Content::Trajectory, &self.trajectory),
            (Content::Graph, &self.output),
            (Content::Picture, &self.plot),
        ];
        for (content, path) in files {
            path.iter().try_for_each(|path| outputs.add(content, path))?;
        }
        let (style, shows_path) =
            (Style::choose(json, &outputs)?, self.path.is_none() && self.trajectory.is_none());
        if let Some(queries) = &self.queries {
            return self.answer_many(engine, queries, style, started);
        }
        let read = || cellgraph::embedding::read_within(self.time_limit, || self.scene.read());
        let Some(scene) = engine.time("read", read)? else {
            report::warn("the time limit ran out while the scene was read");
            let (outcome, account) = (Outcome::of(None), Account::close(engine, started));
            return Summary { outcome, account }.print(style, shows_path);
        };
        outputs.admit(&scene)?;
        let options =
            self.options(&scene)?.time_limit(self.time_limit.saturating_sub(started.elapsed()));
        let plan = engine.plan(&scene, &options)?.with_rate(self.rate);
        let outcome = self.outcome(&plan)?;
        engine.time("write", || outputs.save_plan(&plan))?;
        Summary { outcome, account: Account::close(engine, started) }.print(style, shows_path)
    }

    fn outcome<'a>(&self, plan: &'a Plan) -> Result<Outcome<'a>> {
        let duration = plan.own_trajectory()?.map(|trajectory| trajectory.duration());
        Ok(Outcome { duration, was_explained: self.explain, ..Outcome::of(Some(plan)) })
    }

    fn answer_many(
        &self,
        engine: &Engine,
        file: &Path,
        style: Style,
        started: Instant,
    ) -> Result<Answer> {
        let scene = engine.time("read", || self.scene.read())?;
        let [starts, goals] = States::read_pairs(&scene, file, &self.scene.read_options())?;
        let queries: Vec<[&[f64]; 2]> = starts.iter().zip(goals.iter()).map(Into::into).collect();
        let plans = engine.plan_many(
            &scene,
            &queries,
            &self.options(&scene)?.time_limit(self.time_limit),
        )?;
        let plans = Vec::from_iter(plans.into_iter().map(|plan| plan.with_rate(self.rate)));
        let timed =
            |plan| Ok(Timed { outcome: self.outcome(plan)?, seconds: plan.time().as_secs_f64() });
        let results = plans.iter().map(timed).collect::<Result<_>>()?;
        let solved = plans.iter().filter(|plan| plan.status() == Status::Solved).count();
        let batch = Batch {
            queries: plans.len(),
            solved,
            results,
            account: Account::close(engine, started),
        };
        let lines = batch.results.iter().map(|result| result.outcome.text() + "\n");
        let total = format!("{solved} of {} solved ({})", plans.len(), batch.account.time());
        style.print(&batch, &(lines.collect::<String>() + &total))?;
        Ok(if solved == plans.len() { Answer::Yes } else { Answer::No })
    }

    fn options(&self, scene: &Scene) -> Result<PlanOptions> {
        let state = |option: &str, text: &Option<String>| {
            let state = text.as_ref().map(|text| scene.parse_state(text)).transpose();
            state.map_err(|error| error.at(Place::Part(option.into())))
        };
        let mut options = PlanOptions::new();
        if let Some(text) = &self.goal {
            options = options
                .parse_goal(scene, text)
                .map_err(|it| it.at(Place::Part("--goal".into())))?;
        }
        if let Some(file) = &self.near {
            options = options.near(&Vec::from_iter(
                States::read_with(scene, file, &self.scene.read_options())?.iter(),
            ));
        }
        Ok(options
            .improve(self.improve)
            .relax_ends(self.relax_ends)
            .explain(self.explain)
            .with(self.spacing, PlanOptions::spacing)
            .with(state("--start", &self.start)?.as_deref(), PlanOptions::start)
            .with(self.sampling.seed, PlanOptions::seed)
            .with(self.graph.as_ref().map(Graph::open).transpose()?.as_ref(), PlanOptions::graph)
            .coverage(self.sampling.coverage(scene)?))
    }
}

/// To so many digits, which print with no zeros after them.
fn rounded(number: f64, digits: usize) -> f64 {
    format!("{number:.0$e}", digits - 1).parse().unwrap_or(number) + 0.0
}

fn as_text<S: Serializer>(value: &impl Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(value)
}

impl<'a> Outcome<'a> {
    /// There is no plan if time ran out before planning began.
    pub fn of(plan: Option<&'a Plan>) -> Self {
        Self {
            status: plan.map_or(Status::NotFound, Plan::status),
            length: plan.and_then(Plan::length),
            path: plan.map_or(&[], Plan::path),
            clearance: plan.and_then(Plan::clearance),
            arm: plan
                .map(|plan| ArmOutcome {
                    joints: plan.scene().joints(),
                    self_clearance: plan.self_clearance(),
                })
                .filter(|arm| !arm.joints.is_empty()),
            link: plan.and_then(Plan::link),
            seconds_to_plan: plan.map_or(0.0, |plan| plan.time_to_plan().as_secs_f64()),
            shortest: plan.is_some_and(Plan::is_shortest),
            method: plan.map_or(Method::Direct, Plan::method),
            obstacle: plan.and_then(Plan::obstacle),
            inside: plan.and_then(Plan::is_inside),
            distance: plan.and_then(Plan::distance),
            point: plan.and_then(Plan::point),
            margin: plan.map_or(0.0, Plan::margin),
            blockers: plan
                .filter(|it| it.status() == Status::NoPath || !it.path_without().is_empty())
                .map(Plan::blockers),
            path_without: plan.map_or(&[], Plan::path_without),
            was_explained: false,
            duration: None,
            cells: plan.map_or(0, Plan::cells),
            edges: plan.map_or(0, Plan::edges),
            complete: plan.is_some_and(Plan::is_complete),
            seconds_to_first_path: plan
                .and_then(|plan| Some(plan.time_to_first_path()?.as_secs_f64())),
        }
    }

    fn text(&self) -> String {
        let it = self.link.unwrap_or("it");
        let names = self.blockers.unwrap_or_default();
        let more = if names.len() > NAMES_SHOWN { ", ..." } else { "" };
        let shown = names[..names.len().min(NAMES_SHOWN)].join(", ") + more;
        let detail = match (self.length, self.obstacle, self.status) {
            (Some(length), ..) => {
                let clearance =
                    self.clearance.map(|it| format!(", clearance {:?}", rounded(it, 3)));
                let duration = self.duration.map(|it| format!(", duration {} s", rounded(it, 6)));
                format!("{} states, length {length:?}", self.path.len())
                    + &String::from_iter(clearance.into_iter().chain(duration))
            }
            (_, Some(obstacle), _) => match (self.distance, self.inside) {
                (Some(distance), _) => {
                    let short = rounded(distance, 3);
                    format!("{it} is {short} from {obstacle}, within the margin of {}", self.margin)
                }
                (_, Some(true)) => format!("{it} lies inside {obstacle}"),
                (_, Some(false)) => format!("{it} hits {obstacle}, touching its surface"),
                (_, None) => format!("{it} hits {obstacle}"),
            },
            (.., Status::NoPath) if names.is_empty() || !self.path_without.is_empty() => {
                "no free cells join the start to the goal".into()
            }
            (.., Status::NoPath) => {
                format!("no free cells join the start to the goal, past {shown}")
            }
            (.., Status::GoalUnreachable) => {
                "no joint values were found for that pose, even without obstacles".into()
            }
            _ => "the time limit ran out, and there may still be a path".into(),
        };
        let advice = match (self.status, self.was_explained) {
            _ if !self.path_without.is_empty() => format!("; there is a path without {shown}"),
            (Status::NotFound, false) => "; --explain looks for what is in the way".into(),
            (Status::Solved | Status::GoalUnreachable, _) | (_, false) => String::new(),
            _ => "; no obstacles were found whose removal helps".into(),
        };
        let place = self.point.map(|point| {
            format!(
                ", near ({})",
                Vec::from_iter(point.iter().map(|x| rounded(*x, 4).to_string())).join(", ")
            )
        });
        format!("{}: {detail}{}{advice}", self.status, place.unwrap_or_default())
    }
}

impl Summary<'_> {
    fn print(&self, style: Style, shows_path: bool) -> Result<Answer> {
        let Outcome { status, path, obstacle, cells, edges, method, .. } = self.outcome;
        let mut text = self.outcome.text();
        if method == Method::Cells && cells > 0 {
            text += &format!("; {cells} cells, {edges} edges");
        }
        if obstacle.is_none() {
            text += &format!(" ({})", self.account.time());
        }
        text.extend(
            path.iter().filter(|_| shows_path).map(|state| format!("\n{}", States::spell(state))),
        );
        style.print(self, &text)?;
        Ok(if status == Status::Solved { Answer::Yes } else { Answer::No })
    }
}

fn parse_rate(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|rate| (1e-3..=1e6).contains(rate))
        .ok_or("expected from 0.001 to 1000000 rows a second")
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds, such as 30 or 0.5".into()),
    }
}

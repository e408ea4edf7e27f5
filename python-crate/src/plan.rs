//! The class behind `cellgraph.Plan`.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

use cellgraph::{Content, Error, Outputs, Place, PlanOptions, Result};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arrays::Array;
use crate::call::Workers;
use crate::command_line::arguments::With;
use crate::command_line::commands::plan::Outcome;
use crate::command_line::report::Account;
use crate::engine::{Engine, one_of};
use crate::graph::{Contents, Graph};
use crate::messages;
use crate::scene::{Sampling, Scene, StateSource};

const CONTENTS: [(&str, Content); 4] = [
    ("path", Content::Path),
    ("plot", Content::Picture),
    ("graph", Content::Graph),
    ("trajectory", Content::Trajectory),
];

#[pyclass(frozen, module = "cellgraph._native")]
pub struct Plan {
    plan: Arc<cellgraph::Plan>,
    /// As `plan --json` prints it.
    #[pyo3(get)]
    outcome: String,
    #[pyo3(get)]
    account: String,
}

#[derive(FromPyObject)]
enum End {
    Text(String),
    Numbers(Vec<f64>),
}

#[derive(FromPyObject)]
struct Request {
    start: Option<End>,
    goal: Option<End>,
    time_limit: f64,
    improve: f64,
    graph: Option<Py<Graph>>,
    sampling: Sampling,
    near: Option<StateSource>,
    relax_ends: bool,
    explain: bool,
    spacing: Option<f64>,
}

impl Request {
    fn options(self, scene: &cellgraph::Scene) -> Result<PlanOptions> {
        let at = |name: &'static str| move |error: Error| error.at(Place::Part(name.into()));
        let options = match self.goal {
            Some(End::Text(text)) => {
                PlanOptions::new().parse_goal(scene, &text).map_err(at("goal"))?
            }
            Some(End::Numbers(numbers)) => PlanOptions::new().goal(&numbers),
            None => PlanOptions::new(),
        };
        let options = match self.start {
            Some(End::Text(text)) => options.start(&scene.parse_state(&text).map_err(at("start"))?),
            Some(End::Numbers(numbers)) => options.start(&numbers),
            None => options,
        };
        let near = self.near.map(|path| path.read(scene)).transpose()?;
        let duration = |seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        Ok(options
            .time_limit(duration(self.time_limit))
            .improve(duration(self.improve))
            .seed(self.sampling.seed)
            .relax_ends(self.relax_ends)
            .explain(self.explain)
            .with(self.spacing, PlanOptions::spacing)
            .with(near, |options, path| options.near(&Vec::from_iter(path.iter())))
            .with(self.graph.as_ref().map(|graph| graph.get().0.graph()), PlanOptions::graph)
            .coverage(self.sampling.coverage(scene)?))
    }
}

#[pymethods]
impl Plan {
    #[staticmethod]
    fn find(py: Python<'_>, engine: &Engine, scene: &Scene, request: Request) -> PyResult<Self> {
        let scene = scene.0.clone();
        engine.run(py, false, move |engine| {
            let started = Instant::now();
            let plan = engine.plan(&scene, &request.options(&scene)?)?;
            Ok(Self::new(plan, Some(&Account::close(engine, started))))
        })
    }

    #[staticmethod]
    fn find_many(
        py: Python<'_>,
        engine: &Engine,
        scene: &Scene,
        queries: StateSource,
        request: Request,
    ) -> PyResult<Vec<Self>> {
        let scene = scene.0.clone();
        let threads = if may_use_global_pool() { engine.threads } else { Some(1) };
        engine.run_on(py, Workers::Threads(threads), move |engine| {
            let (queries, options) = (queries.read_pairs(&scene)?, request.options(&scene)?);
            let plans = engine.plan_many(&scene, &queries, &options)?;
            Ok(plans.into_iter().map(|plan| Self::new(plan, None)).collect())
        })
    }

    #[staticmethod]
    fn follow(py: Python<'_>, engine: &Engine, scene: &Scene, path: StateSource) -> PyResult<Self> {
        let scene = scene.0.clone();
        engine.run(py, false, move |engine| {
            Ok(Self::new(engine.follow(&scene, &path.read(&scene)?)?, None))
        })
    }

    #[getter]
    fn seconds(&self) -> f64 {
        self.plan.time().as_secs_f64()
    }

    fn graph(&self, py: Python<'_>, engine: &Engine) -> PyResult<Option<Graph>> {
        let plan = Arc::clone(&self.plan);
        engine.run(py, false, move |engine| {
            plan.graph()?.map(|graph| Ok(Contents::of_saved(engine, graph)?.into())).transpose()
        })
    }

    /// The times, the states, the velocities and the accelerations.
    fn trajectory<'py>(
        &self,
        py: Python<'py>,
        engine: &Engine,
        rate: f64,
    ) -> PyResult<Vec<Array<'py, f64>>> {
        let plan = Arc::clone(&self.plan);
        let arrays = engine.run(py, false, move |_| {
            let timed = plan.trajectory(rate)?;
            let rows = [
                Vec::from_iter(timed.states()),
                timed.velocities().collect(),
                timed.accelerations().collect(),
            ];
            Ok(Vec::from_iter(
                [timed.times().to_vec()].into_iter().chain(rows.map(|it| it.concat())),
            ))
        })?;
        Ok(arrays.into_iter().map(|array| array.into_pyarray(py)).collect())
    }

    fn picture(&self, py: Python<'_>, engine: &Engine) -> PyResult<String> {
        let plan = Arc::clone(&self.plan);
        engine.run(py, false, move |_| plan.picture())
    }

    fn animation<'py>(&self, py: Python<'py>, engine: &Engine) -> PyResult<Array<'py, u8>> {
        let plan = Arc::clone(&self.plan);
        Ok(engine.run(py, false, move |_| plan.animation())?.into_pyarray(py))
    }

    fn save(
        &self,
        py: Python<'_>,
        engine: &Engine,
        files: Vec<(String, PathBuf)>,
        rate: f64,
    ) -> PyResult<()> {
        let file = |(name, path): (String, _)| Ok((one_of("a file", &CONTENTS, &name)?, path));
        let files = files.into_iter().map(file).collect::<PyResult<Vec<_>>>()?;
        let plan = Arc::clone(&self.plan);
        engine.run(py, false, move |_| {
            let mut outputs = Outputs::new();
            files.iter().try_for_each(|(content, path)| outputs.add(*content, path))?;
            outputs.save_plan(&cellgraph::Plan::clone(&plan).with_rate(rate))
        })
    }
}

impl Plan {
    fn new(plan: cellgraph::Plan, account: Option<&Account>) -> Self {
        let outcome = messages::json(&Outcome::of(Some(&plan)));
        Self { plan: Arc::new(plan), outcome, account: messages::json(&account) }
    }
}

/// The planner answers many queries on threads of its own, which may start rayon's global pool. A
/// child that is forked afterwards would wait for that pool for ever, so it answers on one thread.
fn may_use_global_pool() -> bool {
    static FIRST_PROCESS: AtomicU32 = AtomicU32::new(0);
    let own = std::process::id();
    FIRST_PROCESS.compare_exchange(0, own, Relaxed, Relaxed).map_or_else(|it| it == own, |_| true)
}

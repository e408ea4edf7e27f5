//! The class behind `cellgraph.Scene`, and the states and samples of a scene.

use std::path::PathBuf;

use cellgraph::{
    Bounds, Coverage, Place, PoseGoal, ReadOptions, Result, Sampler, SceneOptions, States, Verdict,
};
use numpy::IntoPyArray;
use pyo3::prelude::*;

use crate::arrays::{Array, Loan};
use crate::call::{self, Workers};
use crate::command_line::arguments::sampling::SAMPLERS;
use crate::command_line::arguments::{With, signed_positions};
use crate::engine::{Engine, one_of};
use crate::reading::Reading;
use crate::shortage;

#[pyclass(frozen, module = "cellgraph._native")]
pub struct Scene(pub cellgraph::Scene);

/// The segment, the fraction, the state, the obstacle and the link.
type Collision = (usize, f64, Vec<f64>, String, Option<String>);

/// The shape and the numbers of each.
type Arrays = Vec<(Vec<usize>, Loan<f64>)>;

type Checked = (f64, Option<f64>, Option<f64>, bool, Option<bool>, Option<Collision>);

#[derive(FromPyObject)]
enum BoundsSource {
    Text(String),
    Pairs(Vec<[f64; 2]>),
}

impl BoundsSource {
    fn read(this: Option<Self>) -> Result<Bounds> {
        let bounds = match this {
            Some(Self::Text(text)) => Bounds::parse(&text),
            Some(Self::Pairs(pairs)) => Bounds::new(&pairs),
            None => Ok(Bounds::default()),
        };
        bounds.map_err(|error| error.at(Place::Part("bounds".into())))
    }
}

#[pymethods]
impl Scene {
    #[staticmethod]
    fn parse(
        py: Python<'_>,
        content: Loan<u8>,
        path: PathBuf,
        world: Option<PathBuf>,
        request: Option<PathBuf>,
        arrays: Arrays,
    ) -> PyResult<Self> {
        let options = SceneOptions::new()
            .with(world, SceneOptions::world)
            .with(request, SceneOptions::request);
        run(py, move || {
            let options = options.arrays(owned(arrays)?);
            cellgraph::Scene::from_bytes_with(copy(&content)?, path, &options).map(Self)
        })
    }

    #[staticmethod]
    fn parse_planes(
        py: Python<'_>,
        content: Loan<u8>,
        path: PathBuf,
        bounds: Option<BoundsSource>,
        reading: Reading,
    ) -> PyResult<Self> {
        let reading = reading.options();
        run(py, move || {
            let bounds = BoundsSource::read(bounds)?;
            cellgraph::Scene::planes_from_bytes(copy(&content)?, path, &bounds, &reading).map(Self)
        })
    }

    fn with_margin(&self, py: Python<'_>, margin: f64) -> PyResult<Self> {
        let scene = self.0.clone();
        run(py, move || scene.with_margin(margin).map(Self))
    }

    #[getter]
    fn state_length(&self) -> usize {
        self.0.state_length()
    }

    fn joints(&self) -> Vec<String> {
        self.0.joints().into()
    }

    fn changed(&self, py: Python<'_>, text: String, arrays: Arrays) -> PyResult<Self> {
        let scene = self.0.clone();
        run(py, move || scene.changed_by(&text, owned(arrays)?).map(Self))
    }

    fn obstacles(&self) -> Vec<&str> {
        self.0.obstacles()
    }

    /// One rotation serves all positions.
    fn ik<'py>(
        &self,
        py: Python<'py>,
        link: String,
        positions: Loan<f64>,
        rotations: Option<Loan<f64>>,
        tolerance: Option<[f64; 2]>,
        count: usize,
    ) -> PyResult<Vec<Array<'py, f64>>> {
        let scene = self.0.clone();
        let workers = if positions.len() == 3 { Workers::Caller } else { Workers::Threads(None) };
        let found = call::run(py, workers, move || {
            let mut turns =
                rotations.as_deref().unwrap_or(&[]).as_chunks().0.iter().copied().cycle();
            let poses = positions.as_chunks().0.iter().map(|&position| {
                PoseGoal::new(&link, position)
                    .with(turns.next(), PoseGoal::rotation)
                    .with(tolerance, |pose, [metres, radians]| pose.tolerance(metres, radians))
            });
            scene.ik_many(&shortage::collect(poses)?, count)
        })?;
        Ok(found.into_iter().map(|states| states.concat().into_pyarray(py)).collect())
    }

    fn links(&self) -> Vec<&str> {
        self.0.links()
    }

    fn pose<'py>(
        &self,
        py: Python<'py>,
        link: String,
        states: StateSource,
    ) -> PyResult<Array<'py, f64>> {
        let poses = self.ask(py, states, move |scene, states| scene.pose(&link, states))?;
        Ok(poses.into_flattened().into_flattened().into_pyarray(py))
    }

    fn free<'py>(
        &self,
        py: Python<'py>,
        engine: &Engine,
        states: StateSource,
    ) -> PyResult<Array<'py, bool>> {
        let scene = self.0.clone();
        let free = engine.run(py, false, move |engine| {
            engine.free(&scene, &shortage::collect(states.read(&scene)?.iter())?)
        });
        Ok(free?.into_pyarray(py))
    }

    fn distance<'py>(&self, py: Python<'py>, states: StateSource) -> PyResult<Array<'py, f64>> {
        Ok(self.ask(py, states, |scene, states| scene.distance(states))?.into_pyarray(py))
    }

    fn constraints(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        let scene = self.0.clone();
        run(py, move || scene.constraints())
    }

    fn positions(&self, py: Python<'_>) -> PyResult<Vec<Option<(usize, i8)>>> {
        let scene = self.0.clone();
        run(py, move || Ok(signed_positions(&scene.positions())))
    }

    /// The length, both clearances, whether the path joins the scene's ends and is drivable, and the first collision.
    fn check(&self, py: Python<'_>, path: StateSource) -> PyResult<Checked> {
        let Verdict { length, clearance, self_clearance, joins_ends, drivable, collision, .. } =
            self.ask(py, path, |scene, path| scene.check(path))?;
        let collision =
            collision.map(|it| (it.segment, it.fraction, it.state, it.obstacle, it.link));
        Ok((length, clearance, self_clearance, joins_ends, drivable, collision))
    }
}

impl Scene {
    fn ask<T: Send + 'static>(
        &self,
        py: Python<'_>,
        states: StateSource,
        question: impl FnOnce(&cellgraph::Scene, &[&[f64]]) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let scene = self.0.clone();
        run(py, move || question(&scene, &shortage::collect(states.read(&scene)?.iter())?))
    }
}

fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    call::run(py, Workers::Threads(None), work)
}

fn owned(arrays: Arrays) -> Result<Vec<(Vec<usize>, Vec<f64>)>> {
    arrays.into_iter().map(|(shape, numbers)| Ok((shape, copy(&numbers)?))).collect()
}

fn copy<T: Copy>(values: &[T]) -> Result<Vec<T>> {
    shortage::collect(values.iter().copied())
}

#[derive(FromPyObject)]
pub enum StateSource {
    /// What messages call them, and their numbers.
    Memory(String, Loan<f64>),
    /// A path, and whether it may have comments.
    File(PathBuf, bool),
    /// What messages call a table with a header, and its text.
    Table(String, String),
}

impl StateSource {
    pub fn read(self, scene: &cellgraph::Scene) -> Result<States> {
        match self {
            Self::Memory(name, numbers) => {
                States::new(scene, copy(&numbers)?).map_err(|error| error.in_file(name))
            }
            Self::File(path, comments) => {
                States::read_with(scene, path, &ReadOptions::new().comments(comments))
            }
            Self::Table(name, text) => States::parse(scene, &text, &name, false),
        }
    }

    /// A start and a goal from each row. The planner checks and normalises those in memory.
    pub fn read_pairs(self, scene: &cellgraph::Scene) -> Result<Vec<[Vec<f64>; 2]>> {
        match self {
            Self::Memory(_, numbers) => {
                let rows = numbers.chunks_exact(2 * scene.state_length());
                let halves = rows.map(|row| row.split_at(row.len() / 2));
                shortage::collect(halves.map(|(start, goal)| [start.into(), goal.into()]))
            }
            Self::Table(name, text) => {
                let ends =
                    Vec::from_iter(States::parse(scene, &text, &name, true)?.iter().map(Vec::from));
                shortage::collect(ends.as_chunks().0.iter().cloned())
            }
            Self::File(path, comments) => {
                let options = ReadOptions::new().comments(comments);
                let [starts, goals] = States::read_pairs(scene, path, &options)?;
                let pairs = starts.iter().zip(goals.iter());
                shortage::collect(pairs.map(|(start, goal)| [start.into(), goal.into()]))
            }
        }
    }
}

/// How a scene's cells are found.
#[derive(FromPyObject)]
pub struct Sampling {
    pub seed: u64,
    exact: bool,
    points: Option<StateSource>,
    samples: Option<usize>,
    #[pyo3(from_py_with = sampler)]
    sampler: Option<Sampler>,
}

fn sampler(name: &Bound<'_, PyAny>) -> PyResult<Option<Sampler>> {
    name.extract::<Option<&str>>()?.map(|name| one_of("sampler", &SAMPLERS, name)).transpose()
}

impl Sampling {
    pub fn coverage(self, scene: &cellgraph::Scene) -> Result<Coverage> {
        Ok(match (self.points, self.sampler, self.samples) {
            (Some(points), ..) => Coverage::Points(points.read(scene)?),
            _ if self.exact => Coverage::Exact,
            (None, None, None) => Coverage::Auto,
            (None, sampler, samples) => Coverage::Random(sampler.unwrap_or_default(), samples),
        })
    }
}

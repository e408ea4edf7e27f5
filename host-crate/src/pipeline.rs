//! The way from any input to its cell graph: file, scene, samples, vectors, cells, edges.

use std::path::{Path, PathBuf};

use crate::engine::{Built, Source, Wanted};
use crate::formats::vectors::{self, ReadOptions};
use crate::formats::{self, SavedGraph, SavedScene};
use crate::sampling::{Sampler, Sampling};
use crate::scene::{Scene, Space};
use crate::{Engine, Result, Vectors, exact, progress};

pub const DEFAULT_SAMPLES: usize = 100_000;

/// Anything that has a cell graph.
pub enum Input {
    Vectors(Vectors),
    Scene(Box<Scene>),
    Saved(SavedGraph),
}

impl Input {
    /// Scenes are known by their extension, all else by its content.
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self> {
        if matches!(formats::input_extension(path).as_str(), "toml" | "json" | "ine") {
            return Ok(Self::Scene(Box::new(read_scene(path)?)));
        }
        Ok(match vectors::read(path, options)? {
            vectors::Input::Vectors(vectors) => Self::Vectors(vectors),
            vectors::Input::Graph(saved) => Self::Saved(saved),
        })
    }

    /// `coverage` matters only to a scene.
    pub fn build(self, engine: &Engine, coverage: &Coverage, wanted: Wanted) -> Result<Outcome> {
        match self {
            Self::Vectors(vectors) => {
                let built = engine
                    .build(Source::Vectors(&vectors), Wanted { first_rows: false, ..wanted })?;
                // Unmapping a large file takes about as long as writing its edges.
                rayon::spawn(move || drop(vectors));
                Ok(Outcome::of(built, None))
            }
            Self::Scene(scene) => scene_graph(engine, &scene, coverage, wanted),
            Self::Saved(saved) => Ok(Outcome::of_cells(saved, wanted)),
        }
    }
}

/// A scene file, or an `.ine` file as a scene.
pub fn read_scene(path: &Path) -> Result<Scene> {
    match formats::input_extension(path).as_str() {
        "ine" => formats::ine::read(path),
        _ => formats::scene::read(path),
    }
}

/// How a scene's cells are found.
#[derive(Clone, Debug, Default)]
pub enum Coverage {
    /// Uniform samples or, in a scene with no bounds to sample in, every cell.
    #[default]
    Auto,
    Random {
        sampler: Sampler,
        count: usize,
        seed: u64,
    },
    /// The user's own samples, from a file.
    Points(PathBuf),
    Exact,
}

/// A graph with all that is known of where it came from.
pub struct Outcome {
    pub saved: SavedGraph,
    /// The number of rows or samples.
    pub vectors: usize,
    pub labels: Vec<u32>,
}

impl Outcome {
    fn of(built: Built, scene: Option<SavedScene>) -> Self {
        let saved = SavedGraph { graph: built.graph, scene };
        Self { saved, vectors: built.vectors, labels: built.labels }
    }

    /// Where there are no rows but the cells themselves, each is its own label.
    fn of_cells(saved: SavedGraph, wanted: Wanted) -> Self {
        let vectors = saved.graph.cells.len();
        let labels = (0..if wanted.labels { vectors as u32 } else { 0 }).collect();
        Self { saved, vectors, labels }
    }
}

/// With `wanted.first_rows`, each cell also gets a state that lies in it.
pub fn scene_graph(
    engine: &Engine,
    scene: &Scene,
    coverage: &Coverage,
    wanted: Wanted,
) -> Result<Outcome> {
    let sampling = match *coverage {
        Coverage::Auto if !matches!(scene.space, Space::Euclidean { bounds: None, .. }) => {
            Sampling::random(scene, Sampler::default(), DEFAULT_SAMPLES, 0)?
        }
        Coverage::Auto | Coverage::Exact => return complete_graph(engine, scene, wanted),
        Coverage::Random { sampler, count, seed } => Sampling::random(scene, sampler, count, seed)?,
        Coverage::Points(ref file) => {
            engine.meter().time("read", || Sampling::from_file(scene, file))?
        }
    };
    let built = engine.build(Source::Samples(&sampling), wanted)?;
    let witnesses = match wanted.first_rows {
        true => engine.meter().time("sample", || sampling.states(&built.first_rows))?,
        false => Vec::new(),
    };
    Ok(Outcome::of(built, Some(describe(scene, false, witnesses))))
}

fn complete_graph(engine: &Engine, scene: &Scene, wanted: Wanted) -> Result<Outcome> {
    let arrangement = engine.meter().time("enumerate", || exact::cells(scene, None))?;
    let arrangement = arrangement.expect("only a deadline cuts the enumeration short");
    if wanted.first_rows && !arrangement.thin.is_empty() {
        progress::warn(format!(
            "{} cells are too thin to hold a floating-point state; theirs is the nearest one",
            arrangement.thin.len()
        ));
    }
    let built =
        engine.build(Source::Vectors(&arrangement.cells), Wanted { labels: false, ..wanted })?;
    let width = scene.space.state_length();
    let points =
        built.first_rows.iter().map(|&row| &arrangement.points[row as usize * width..][..width]);
    let described = describe(scene, true, points.flatten().copied().collect());
    Ok(Outcome::of_cells(SavedGraph { graph: built.graph, scene: Some(described) }, wanted))
}

/// What a saved graph keeps of its scene.
pub fn describe(scene: &Scene, complete: bool, witnesses: Vec<f64>) -> SavedScene {
    SavedScene {
        constraints: scene.constraints.names(),
        fingerprint: scene.fingerprint(),
        complete,
        witness_width: scene.space.state_length(),
        witnesses,
    }
}

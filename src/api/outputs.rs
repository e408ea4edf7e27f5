use std::fmt;
use std::path::Path;

use cellgraph_formats::output::{self, Output};
use cellgraph_formats::{states, write};

use super::{BuildOptions, Built, Error, Graph, Plan, Result, Scene, Status};

/// What an output file is to hold. Its extension chooses the format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Content {
    /// A build's distinct vectors: `.txt` or `.npy`.
    Cells,
    /// Its edges: `.csv`, `.tsv` or `.npy`.
    Edges,
    /// The cell of each of its rows: `.txt` or `.npy`.
    Labels,
    /// The whole graph of a build or a plan: `.dot`, `.graphml`, `.mtx` or `.npz`.
    Graph,
    /// A plan's states: `.npy`, or else text.
    Path,
    /// A plan's picture: `.svg`.
    Picture,
}

impl Content {
    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Cells => write::CELLS,
            Self::Edges => write::EDGES,
            Self::Labels => write::LABELS,
            Self::Graph => write::GRAPH,
            Self::Path => &[],
            Self::Picture => &["svg"],
        }
    }
}

/// Files that appear together, whole, or not at all. They are named before the work, so that a bad
/// name is refused at once. Dropping them unsaved leaves the old files as they were.
#[derive(Default)]
pub struct Outputs {
    all: output::Outputs,
    files: Vec<(Content, Output)>,
}

impl Outputs {
    /// No files yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, or standard output for `-`.
    pub fn add(&mut self, content: Content, path: impl AsRef<Path>) -> Result<()> {
        self.files.push((content, self.all.reserve(path.as_ref(), content.extensions())?));
        Ok(())
    }

    /// Names an input, which no output may replace.
    pub fn protect(&mut self, input: impl AsRef<Path>) -> Result<()> {
        self.all.protect(input.as_ref())
    }

    /// Protects the files that a scene refers to, and refuses a picture that it cannot have.
    pub fn admit(&mut self, scene: &Scene) -> Result<()> {
        scene.0.shapes.files().try_for_each(|file| self.all.protect(file))?;
        self.of(Content::Picture).try_for_each(|_| crate::pictures::ensure_drawable(&scene.0))
    }

    /// Whether one of them is standard output.
    pub fn takes_standard_output(&self) -> bool {
        self.all.take_standard_output()
    }

    /// The options of a build that works out just what these files need.
    pub fn build_options(&self) -> BuildOptions {
        let is_saved = self.of(Content::Graph).any(|file| file.extension() == "npz");
        BuildOptions::new().labels(self.of(Content::Labels).next().is_some()).states(is_saved)
    }

    /// Writes all the files from a build.
    pub fn save_build(self, built: &Built) -> Result<()> {
        let graph = &built.graph.saved.graph;
        self.save(|content, file| match content {
            Content::Cells => write::cells(file, &graph.cells),
            Content::Edges => write::edges(file, graph),
            Content::Labels if built.labels.len() == built.rows => {
                write::labels(file, &built.labels)
            }
            Content::Graph => write_graph(file, &built.graph),
            _ => Err(Error::input(format!("this build has no {content:?} to write"))),
        })
    }

    /// Writes all the files from a plan: a path only if there is one, and a graph likewise.
    pub fn save_plan(self, plan: &Plan) -> Result<()> {
        self.save(|content, file| match content {
            Content::Path if plan.status() != Status::Solved => Ok(()),
            Content::Path => states::write(file, plan.path()[0].len(), &plan.path().concat()),
            Content::Graph => plan.graph()?.iter().try_for_each(|graph| write_graph(file, graph)),
            Content::Picture => file.write_bytes(plan.picture()?.as_bytes()),
            _ => Err(Error::input(format!("a plan has no {content:?} to write"))),
        })
    }

    fn save(self, write: impl Fn(Content, &Output) -> Result<()>) -> Result<()> {
        self.files.iter().try_for_each(|(content, file)| write(*content, file))?;
        self.all.commit()
    }

    fn of(&self, wanted: Content) -> impl Iterator<Item = &Output> {
        self.files.iter().filter(move |(content, _)| *content == wanted).map(|(_, file)| file)
    }
}

fn write_graph(file: &Output, graph: &Graph) -> Result<()> {
    write::graph(file, &graph.saved.graph, graph.saved.scene.as_ref())
}

impl fmt::Debug for Outputs {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.files.iter().map(|(content, _)| content)).finish()
    }
}

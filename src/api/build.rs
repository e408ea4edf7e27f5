//! The way from any input to its cell graph: file, scene, samples, vectors, cells, edges.

use std::path::Path;

use cellgraph_base::graph::{ABSENT, SavedGraph, SavedScene};
use cellgraph_base::memory;
use cellgraph_base::progress::warn;
use cellgraph_base::vectors::with_gaps;
use cellgraph_formats::{input_extension, text, vectors};
use cellgraph_host::backend::{self, Source, Wanted};
use cellgraph_host::neighbours;
use cellgraph_host::search::{Tally, Totals, clusters};
use cellgraph_scene::exact;
use cellgraph_scene::sampling::{ArmSampling, Sampling};

use super::{
    ClusterRule, Engine, Error, Graph, Position, ReadOptions, Result, Sampler, Scene, States,
    Table, Vectors,
};

const DEFAULT_SAMPLES: usize = 100_000;
const LARGE_BYTES: usize = 1 << 20;

/// Anything that has a cell graph.
///
/// ```
/// use cellgraph::{Input, ReadOptions};
///
/// let input = Input::read("examples/three-lines.toml", &ReadOptions::new())?;
/// assert!(matches!(input, Input::Scene(_)));
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Input {
    /// Rows, which may repeat.
    Vectors(Vectors),
    /// A scene, whose cells a [`Coverage`] finds.
    Scene(Scene),
    /// A graph that was built before.
    Graph(Graph),
}

impl Input {
    /// Reads any file that `cellgraph build` does. Scenes are known by their extension, all else by
    /// its content.
    pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        if matches!(input_extension(path).as_str(), "toml" | "json" | "ine") {
            let is_data = |cause: &str| {
                !cause.contains("`space`?")
                    && text::read(path).is_ok_and(|text| {
                        !text.contains("\"space\"") && !text.contains("\"bounds\"")
                    })
            };
            return Scene::read(path).map(Self::Scene).map_err(|error| match error {
                Error::Input { cause, .. }
                    if input_extension(path) == "json" && path.is_file() && is_data(&cause) =>
                {
                    let cause = "this is not a scene, which has the key `space`, and not a table; \
                                 save vectors as text or CSV";
                    Error::input(cause).in_file(path)
                }
                error => error,
            });
        }
        Ok(match vectors::read(path, &options.0)? {
            vectors::Input::Vectors(vectors, sheet) => {
                Self::Vectors(Vectors(vectors, sheet.map(Table::new)))
            }
            vectors::Input::Graph(saved) => Self::Graph(Graph::new(saved)),
        })
    }
}

/// How a scene's cells are found.
///
/// ```
/// use cellgraph::{BuildOptions, Coverage, Engine, Input, Scene};
///
/// let scene = Input::Scene(Scene::read("examples/three-lines.toml")?);
/// let built = Engine::new()?.build(scene, &BuildOptions::new().coverage(Coverage::Exact))?;
/// assert_eq!((built.graph.cells().len(), built.graph.is_complete()), (7, true));
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Coverage {
    /// Uniform states or, in a scene with no bounds to sample in, every cell.
    #[default]
    Auto,
    /// So many random states. By default a build takes 100,000, and a plan what it needs.
    Random(Sampler, Option<usize>),
    /// The user's own states, whose bits are decided exactly.
    Points(States),
    /// Every cell of a linear scene.
    Exact,
}

/// What [`Engine::build`] works out.
///
/// ```
/// use cellgraph::{BuildOptions, Engine, Input, Vectors};
///
/// let rows = Input::Vectors(Vectors::from_words(["00", "01", "11"])?);
/// let options = BuildOptions::new().radius(2).edges(false).degrees(true);
/// assert_eq!(Engine::new()?.build(rows, &options)?.degrees, [2, 2, 2]);
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct BuildOptions {
    wanted: Wanted,
    coverage: Coverage,
    seed: u64,
    radius: Option<u32>,
    counts: bool,
    degrees: bool,
    components: bool,
    clusters: Option<ClusterRule>,
}

impl Default for BuildOptions {
    fn default() -> Self {
        Self {
            wanted: Wanted { first_rows: true, ..Wanted::EDGES },
            coverage: Coverage::Auto,
            seed: 0,
            radius: None,
            counts: false,
            degrees: false,
            components: false,
            clusters: None,
        }
    }
}

impl BuildOptions {
    /// The cells, the edges and, of a scene, a state in each cell.
    pub fn new() -> Self {
        Self::default()
    }

    /// Edges join cells that differ in 1 to so many positions. By default 1, or a saved graph's own.
    /// At 0 there are no edges.
    ///
    /// ```
    /// use cellgraph::{BuildOptions, Engine, Input, Vectors};
    ///
    /// let hashes = Input::Vectors(Vectors::from_words(["0000", "0011", "1111"])?);
    /// let built = Engine::new()?.build(hashes, &BuildOptions::new().radius(2))?;
    /// assert_eq!(built.graph.edges(), [[0, 1], [1, 2]]);
    /// # Ok::<(), cellgraph::Error>(())
    /// ```
    pub fn radius(self, radius: u32) -> Self {
        Self { radius: Some(radius), ..self }
    }

    /// Whether the graph must list its edges. A [`Dictionary`](super::Dictionary) needs none, and
    /// neither do degrees, components and their clusters: the edges may then be too many for memory.
    pub fn edges(self, edges: bool) -> Self {
        Self { wanted: Wanted { edges, ..self.wanted }, ..self }
    }

    /// Whether to note the cell of each row or sample.
    pub fn labels(self, labels: bool) -> Self {
        Self { wanted: Wanted { labels, ..self.wanted }, ..self }
    }

    /// Whether to work out [`Built::counts`].
    pub fn counts(self, counts: bool) -> Self {
        Self { counts, ..self }
    }

    /// Whether to work out [`Built::degrees`].
    pub fn degrees(self, degrees: bool) -> Self {
        Self { degrees, ..self }
    }

    /// Whether to work out [`Built::components`].
    pub fn components(self, components: bool) -> Self {
        Self { components, ..self }
    }

    /// Works out [`Built::clusters`] by this rule.
    pub fn clusters(self, rule: ClusterRule) -> Self {
        Self { clusters: Some(rule), ..self }
    }

    /// Whether to keep what only a saved graph needs: a state in each cell of a scene, and
    /// [`Graph::counts`] of rows that had none.
    pub fn states(self, states: bool) -> Self {
        Self { wanted: Wanted { first_rows: states, ..self.wanted }, ..self }
    }

    /// How a scene's cells are found.
    pub fn coverage(self, coverage: Coverage) -> Self {
        Self { coverage, ..self }
    }

    /// Chooses a scene's random states.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}

/// The outcome of [`Engine::build`].
///
/// ```
/// use cellgraph::{BuildOptions, Engine, Input, Vectors};
///
/// let rows = Input::Vectors(Vectors::from_words(["11", "00", "11"])?);
/// let built = Engine::new()?.build(rows, &BuildOptions::new().labels(true).counts(true))?;
/// assert_eq!((built.labels, built.counts), (vec![1, 0, 1], vec![1, 2]));
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Built {
    /// The cell graph.
    pub graph: Graph,
    /// The number of rows or samples.
    pub rows: usize,
    /// The number of those that have no cell, under [`ReadOptions::skip_missing`].
    pub skipped: usize,
    /// The rows with all their columns, under [`ReadOptions::table`].
    pub table: Option<Table>,
    /// The cell of each row, if that was asked for; `u32::MAX` for one that was skipped.
    pub labels: Vec<u32>,
    /// The number of edges, also where they passed by without being listed.
    pub edge_count: u64,
    /// For each cell, if asked for: its number of rows, or the sum of their counts.
    pub counts: Vec<u64>,
    /// For each cell, if asked for: its number of edges.
    pub degrees: Vec<u32>,
    /// For each cell, if asked for: the lowest cell of its connected component.
    pub components: Vec<u32>,
    /// For each cell, if asked for: its cluster, as [`Engine::clusters`] numbers them.
    pub clusters: Vec<u32>,
    /// For a scene, [`Scene::positions`].
    pub positions: Option<Vec<Option<Position>>>,
}

impl Built {
    /// Gives a graph of rows its [`Graph::counts`] from the labels, if it has none.
    pub fn keep_counts(&mut self) -> Result<()> {
        if self.graph.counts().is_none()
            && self.graph.constraints().is_none()
            && self.labels.len() == self.rows
        {
            let counts = self.count_rows()?;
            self.graph.set_tally(counts)?;
        }
        Ok(())
    }

    /// The sums of the rows' own counts, or else the number of rows in each cell.
    fn count_rows(&self) -> Result<Vec<u64>> {
        if let Some(counts) = self.graph.counts() {
            return Ok(counts.to_vec());
        }
        let mut counts = memory::zeroed(self.graph.cells().len())?;
        self.labels
            .iter()
            .filter(|&&cell| cell != ABSENT)
            .for_each(|&cell| counts[cell as usize] += 1);
        Ok(counts)
    }

    fn new(graph: Graph, rows: usize, labels: Vec<u32>) -> Self {
        let (counts, degrees, components, clusters, positions) = Default::default();
        Self {
            graph,
            rows,
            skipped: 0,
            table: None,
            labels,
            edge_count: 0,
            counts,
            degrees,
            components,
            clusters,
            positions,
        }
    }

    fn of(built: backend::Built, scene: Option<SavedScene>) -> Self {
        Self::new(Graph::new(SavedGraph::new(built.graph, scene)), built.vectors, built.labels)
    }

    /// Where there are no rows but the cells themselves, each is its own label.
    fn of_cells(graph: Graph, wanted: Wanted) -> Self {
        let rows = graph.cells().len();
        Self::new(graph, rows, (0..if wanted.labels { rows as u32 } else { 0 }).collect())
    }
}

impl Engine {
    /// The cell graph of some vectors, which may repeat.
    pub fn graph(&self, vectors: &Vectors) -> Result<Graph> {
        Ok(self.build(Input::Vectors(vectors.clone()), &BuildOptions::new())?.graph)
    }

    /// The cell graph of any input. A list of edges that would not fit in memory is refused with
    /// [`Error::Memory`], mostly before the search begins.
    pub fn build(&self, input: Input, options: &BuildOptions) -> Result<Built> {
        let own_radius = if let Input::Graph(graph) = &input { Some(graph.radius()) } else { None };
        let radius = options.radius.or(own_radius).unwrap_or(1);
        let is_directional = options.clusters == Some(ClusterRule::Directional);
        let reads_edges = options.degrees || options.components || options.clusters.is_some();
        let needs_list = options.wanted.edges || is_directional || reads_edges && radius == 1;
        let keeps_counts = options.wanted.first_rows && matches!(&input, Input::Vectors(_));
        let needs_counts = options.counts || is_directional;
        if is_directional && matches!(&input, Input::Graph(graph) if graph.counts().is_none()) {
            warn("the saved graph has no counts, so each of its cells counts once");
        }

        let labels = options.wanted.labels || needs_counts || keeps_counts;
        let wanted = Wanted { edges: needs_list && radius == 1, labels, ..options.wanted };
        let mut built = self.build_cells(input, &BuildOptions { wanted, ..options.clone() })?;
        let mut saved = built.graph.saved;
        let mut has_list = own_radius.map_or(wanted.edges, |own| own == radius);
        if !has_list {
            saved.radius = radius;
            saved.graph.edges = Vec::new();
            has_list = radius == 0;
        }
        if needs_list && !has_list {
            saved.graph.edges = neighbours::edges(&self.0, &saved.graph.cells, radius)?;
            has_list = true;
        }
        built.graph = Graph::new(saved);
        if keeps_counts {
            self.time("cells", || built.keep_counts())?;
        }
        if needs_counts {
            built.counts = self.time("cells", || built.count_rows())?;
        }
        self.describe_cells(&mut built, options, has_list)?;
        if !options.wanted.labels {
            built.labels = Vec::new();
        }
        Ok(built)
    }

    /// Fills in what `options` ask for, from the graph's list of edges or else from a stream.
    fn describe_cells(
        &self,
        built: &mut Built,
        options: &BuildOptions,
        has_list: bool,
    ) -> Result<()> {
        let (graph, cells) = (&built.graph, &built.graph.saved.graph.cells);
        let components = options.components || options.clusters == Some(ClusterRule::Components);
        let tally = Tally::new(cells.len(), components && !has_list, options.degrees)?;
        if has_list {
            tally.add(graph.edges());
        } else if components || options.degrees {
            neighbours::stream(&self.0, cells, graph.radius(), &tally)?;
        }
        let Totals { edges, components: streamed, degrees } = tally.finish();
        let lowest = if components && has_list { self.components(graph)? } else { streamed.labels };
        built.clusters = match options.clusters {
            Some(ClusterRule::Components) => clusters::numbered(&lowest)?,
            Some(rule) => self.clusters(graph, rule, &built.counts)?,
            None => Vec::new(),
        };
        (built.edge_count, built.degrees) = (edges, degrees);
        built.components = if options.components { lowest } else { Vec::new() };
        Ok(())
    }

    /// The cells of an input and, if `options` want edges, those of radius 1.
    fn build_cells(&self, input: Input, options: &BuildOptions) -> Result<Built> {
        match input {
            Input::Vectors(Vectors(vectors, table)) => {
                let wanted = Wanted { first_rows: false, ..options.wanted };
                let mut built = neighbours::build(&self.0, Source::Vectors(&vectors), wanted)?;
                let skipped = vectors.skipped().len();
                built.vectors += skipped;
                if wanted.labels {
                    built.labels = with_gaps(built.labels, vectors.skipped(), ABSENT)?;
                }
                if vectors.bytes().len() >= LARGE_BYTES {
                    // Unmapping a large file takes about as long as writing its edges.
                    self.0.install(|| rayon::spawn(move || drop(vectors)));
                }
                Ok(Built { skipped, table, ..Built::of(built, None) })
            }
            Input::Scene(scene) => {
                let built = self.0.install(|| self.build_scene(&scene.0, options))?;
                Ok(Built { positions: Some(scene.positions()), ..built })
            }
            Input::Graph(graph) => Ok(Built::of_cells(graph, options.wanted)),
        }
    }

    fn build_scene(&self, scene: &cellgraph_scene::Scene, options: &BuildOptions) -> Result<Built> {
        let &BuildOptions { wanted, seed, .. } = options;
        if scene.shapes.arm.is_some() {
            return self.build_arm(scene, options);
        }
        self.time("read", || scene.compiled())?;
        let random = |sampler, count: Option<usize>| {
            Sampling::random(scene, sampler, count.unwrap_or(DEFAULT_SAMPLES), seed)
        };
        let sampling = match &options.coverage {
            Coverage::Auto if scene.space.is_bounded() => random(Sampler::default(), None),
            Coverage::Auto | Coverage::Exact => return self.build_all_cells(scene, wanted),
            &Coverage::Random(sampler, count) => random(sampler, count),
            Coverage::Points(states) => {
                self.time("read", || Sampling::from_states(scene, states.to_samples(scene)?))
            }
        }?;
        let built = self.0.build(Source::Batches(&sampling), wanted)?;
        let witnesses = match wanted.first_rows {
            true => self.time("sample", || sampling.states(&built.first_rows))?,
            false => Vec::new(),
        };
        Ok(Built::of(built, Some(scene.describe(false, witnesses)?)))
    }

    fn build_arm(&self, scene: &cellgraph_scene::Scene, options: &BuildOptions) -> Result<Built> {
        self.time("read", || scene.linkage())?;
        let random = |sampler, count: Option<usize>| {
            ArmSampling::random(scene, sampler, count.unwrap_or(DEFAULT_SAMPLES), options.seed)
        };
        let sampling = self.time("sample", || match &options.coverage {
            Coverage::Exact => {
                Err(Error::input("an arm's cells can only be sampled").in_file(&scene.file))
            }
            Coverage::Points(states) => ArmSampling::from_states(scene, states.to_samples(scene)?),
            Coverage::Auto => random(Sampler::default(), None),
            &Coverage::Random(sampler, count) => random(sampler, count),
        })?;
        let built = self.0.build(Source::Batches(&sampling), options.wanted)?;
        let witnesses = sampling.states(&built.first_rows)?;
        Ok(Built::of(built, Some(scene.describe(false, witnesses)?)))
    }

    fn build_all_cells(&self, scene: &cellgraph_scene::Scene, wanted: Wanted) -> Result<Built> {
        let enumerate = if wanted.first_rows { exact::cells } else { exact::rows };
        let all = self.time("enumerate", || enumerate(scene))?;
        if wanted.first_rows && !all.thin.is_empty() {
            let count = all.thin.len();
            warn(format!(
                "{count} cells are too thin to hold a floating-point state; theirs is the nearest one"
            ));
        }
        let built =
            self.0.build(Source::Vectors(&all.cells), Wanted { labels: false, ..wanted })?;
        let width = scene.space.state_length();
        let points =
            built.first_rows.iter().map(|&row| &all.points[row as usize * width..][..width]);
        let described = scene.describe(true, points.flatten().copied().collect())?;
        Ok(Built::of_cells(Built::of(built, Some(described)).graph, wanted))
    }
}

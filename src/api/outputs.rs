use std::fmt;
use std::path::Path;

use cellgraph_base::graph::ABSENT;
use cellgraph_formats::output::{self, Output};
use cellgraph_formats::{states, write};
use cellgraph_host::search::clusters::{numbered, representatives};

use super::{BuildOptions, Built, ClusterRule, Error, Matches, Plan, Result, Scene, Status, Table};

/// What an output file is to hold. Its extension chooses the format.
///
/// ```
/// use cellgraph::{Content, Outputs};
///
/// assert!(Outputs::new().add(Content::Edges, "edges.png").is_err());
/// ```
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
    /// A plan's states: `.npy`, `.csv` or `.tsv` with a header, or else text.
    Path,
    /// Its timed motion: `.csv`, `.tsv`, or `.json` with the fields of ROS's `JointTrajectory`.
    Trajectory,
    /// A plan's picture: `.svg`, or `.glb` for an animation.
    Picture,
    /// The cluster of each of a build's rows: `.txt` or `.npy`.
    Clusters,
    /// A table with a row for each of a build's cells: `.csv` or `.tsv`.
    Nodes,
    /// A search's pairs of a query and a cell: `.csv`, `.tsv` or `.npy`.
    Pairs,
    /// Every row of a build or query of a search, with its answer beside it: `.csv` or `.tsv`. For
    /// all the columns of a text, read it with [`ReadOptions::table`](super::ReadOptions::table).
    Table,
}

impl Content {
    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Cells => write::CELLS,
            Self::Edges | Self::Pairs => write::EDGES,
            Self::Labels | Self::Clusters => write::LABELS,
            Self::Nodes | Self::Table => write::TABLE,
            Self::Graph => write::GRAPH,
            Self::Path => &[],
            Self::Trajectory => write::TRAJECTORY,
            Self::Picture => &["svg", "glb"],
        }
    }
}

/// Files that appear together, whole, or not at all. They are named before the work, so that a bad
/// name is refused at once. Dropping them unsaved leaves the old files as they were.
///
/// ```
/// use cellgraph::{Content, Engine, Input, Outputs, Vectors};
///
/// let folder = tempfile::tempdir().unwrap();
/// let (file, mut outputs) = (folder.path().join("labels.txt"), Outputs::new());
/// outputs.add(Content::Labels, &file)?;
/// let rows = Input::Vectors(Vectors::from_words(["11", "00"])?);
/// let built = Engine::new()?.build(rows, &outputs.build_options())?;
/// outputs.save_build(&built)?;
/// assert_eq!(std::fs::read_to_string(file).unwrap(), "1\n0\n");
/// # Ok::<(), cellgraph::Error>(())
/// ```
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

    /// Protects the files of a scene, and refuses a picture or a trajectory that it cannot have.
    pub(crate) fn admit(&mut self, scene: &Scene) -> Result<()> {
        self.all.protect(&scene.0.file)?;
        scene.0.shapes.files().try_for_each(|file| self.all.protect(file))?;
        self.of(Content::Trajectory)
            .try_for_each(|_| cellgraph_planner::Trajectory::ensure_limits(&scene.0))?;
        self.of(Content::Picture).try_for_each(|file| {
            crate::pictures::ensure_drawable(&scene.0, file.extension() == "glb")
        })
    }

    /// Whether one of them is standard output.
    #[cfg(feature = "cli")]
    pub(crate) fn takes_standard_output(&self) -> bool {
        self.all.take_standard_output()
    }

    /// The options of a build that works out just what these files need.
    pub fn build_options(&self) -> BuildOptions {
        let has_nodes = self.has(Content::Nodes);
        let has_rows = self.has(Content::Clusters) || self.has(Content::Table);
        let is_described = has_nodes || self.of(Content::Graph).any(write::has_attributes);
        let options = BuildOptions::new()
            .labels(self.has(Content::Labels) || has_rows)
            .states(
                self.of(Content::Graph).any(|file| matches!(file.extension(), "npz" | "graphml")),
            )
            .counts(is_described || self.has(Content::Table))
            .degrees(has_nodes)
            .components(has_nodes);
        if is_described || has_rows { options.clusters(ClusterRule::default()) } else { options }
    }

    /// Whether one of the files is to hold this.
    #[doc(hidden)]
    pub fn has(&self, content: Content) -> bool {
        self.of(content).next().is_some()
    }

    /// Writes all the files from a build.
    pub fn save_build(self, built: &Built) -> Result<()> {
        let Built { labels, counts, degrees, components, clusters, .. } = built;
        let (saved, cells) = (&built.graph.saved, &built.graph.saved.graph.cells);
        let (has_labels, has_clusters) =
            (labels.len() == built.rows, clusters.len() == cells.len());
        let has_edges = saved.graph.edges.len() as u64 == built.edge_count;
        let has_nodes =
            [counts.len(), degrees.len(), components.len(), clusters.len()] == [cells.len(); 4];
        self.save(|content, file| match content {
            Content::Cells => write::cells(file, cells),
            Content::Edges if has_edges => write::edges(file, saved),
            Content::Graph if has_edges => built.graph.write(file, counts, clusters),
            Content::Labels if has_labels => write::labels(file, labels),
            Content::Clusters if has_labels && has_clusters => {
                let cluster = |&cell: &u32| clusters.get(cell as usize).copied().unwrap_or(ABSENT);
                write::labels(file, &Vec::from_iter(labels.iter().map(cluster)))
            }
            Content::Table if has_labels && has_clusters && counts.len() == cells.len() => {
                let spelt = write::Spelt { vectors: cells.clone(), of_row: labels.into() };
                let representatives = &representatives(clusters, counts)?;
                let answers = write::Clustered { cells, labels, clusters, representatives };
                write::clustered_table(
                    file,
                    built.table.as_ref().map_or(&spelt, Table::sheet),
                    &answers,
                )
            }
            Content::Nodes if has_nodes => {
                let components = &numbered(components)?;
                write::nodes(file, &write::Nodes { cells, counts, degrees, components, clusters })
            }
            _ => Err(Error::input(format!("this build has no {content:?} to write"))),
        })
    }

    /// Writes all the files from a search.
    pub fn save_matches(self, matches: &Matches) -> Result<()> {
        self.save(|content, file| match content {
            Content::Pairs if matches.pairs.len() as u64 == matches.pair_count => {
                write::pairs(file, &matches.pairs)
            }
            Content::Table if let Some(queries) = &matches.table => {
                let answers = write::Matched {
                    cells: &matches.words.0,
                    nearest: &matches.nearest,
                    nearness: &|query| matches.nearness(query),
                    input: matches
                        .rows
                        .as_ref()
                        .map(|(table, labels)| (table.sheet(), &labels[..])),
                };
                write::matched_table(file, queries.sheet(), &answers)
            }
            _ => Err(Error::input(format!("this search has no {content:?} to write"))),
        })
    }

    /// Writes all the files from a plan: a path only if there is one, and a graph likewise.
    pub fn save_plan(mut self, plan: &Plan) -> Result<()> {
        self.admit(&plan.scene)?;
        let coordinates = &states::Coordinates::of(&*plan.scene.0.space);
        self.save(|content, file| match content {
            Content::Path | Content::Trajectory if plan.status() != Status::Solved => Ok(()),
            Content::Path => write::path(file, coordinates, plan.path()),
            Content::Trajectory => {
                write::trajectory(file, coordinates, plan.trajectory(plan.rate())?.0.moments())
            }
            Content::Graph => {
                plan.graph()?.iter().try_for_each(|graph| graph.write(file, &[], &[]))
            }
            Content::Picture if file.extension() == "glb" => file.write_bytes(&plan.animation()?),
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

impl fmt::Debug for Outputs {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.files.iter().map(|(content, _)| content)).finish()
    }
}

//! What a build can say of each cell: its count, its degree, its component and its cluster.

use cellgraph_base::memory;
use cellgraph_host::neighbours;
use cellgraph_host::search::{Tally, Totals, clusters};

use super::{BuildOptions, Built, Engine, Error, Graph, Result};

/// How cells are put into clusters.
///
/// ```
/// use cellgraph::{BuildOptions, ClusterRule, Engine, Input, Vectors};
///
/// let umis = Input::Vectors(Vectors::from_words(["AAA", "AAC", "GGG"])?);
/// let options = BuildOptions::new().clusters(ClusterRule::Components);
/// assert_eq!(Engine::new()?.build(umis, &options)?.clusters, [0, 0, 1]);
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClusterRule {
    /// A cluster is a connected component.
    #[default]
    Components,
    /// UMI-tools' rule. From the highest count down (the lower cell on a tie), a cell not yet taken
    /// takes all that it reaches along edges from a to b where count(a) >= 2 count(b) - 1.
    Directional,
}

impl Engine {
    /// Each cell's cluster, numbered from 0 in the order of their lowest cells.
    /// [`ClusterRule::Directional`] needs a count for each cell, such as [`Built::counts`].
    ///
    /// ```
    /// use cellgraph::{ClusterRule, Engine, Vectors};
    ///
    /// let engine = Engine::new()?;
    /// let graph = engine.graph(&Vectors::from_words(["AAA", "AAC", "ACC"])?)?;
    /// assert_eq!(engine.clusters(&graph, ClusterRule::Directional, &[90, 2, 40])?, [0, 0, 1]);
    /// # Ok::<(), cellgraph::Error>(())
    /// ```
    pub fn clusters(&self, graph: &Graph, rule: ClusterRule, counts: &[u64]) -> Result<Vec<u32>> {
        let cells = graph.cells().len();
        match rule {
            ClusterRule::Components => clusters::numbered(&self.components(graph)?),
            ClusterRule::Directional if counts.len() != cells => {
                Err(Error::input(format!("there are {} counts for {cells} cells", counts.len())))
            }
            ClusterRule::Directional => self.0.install(|| {
                self.time("clusters", || clusters::directional(&graph.saved.graph, counts))
            }),
        }
    }

    /// Fills in what `options` ask for, from the graph's list of edges or else from a stream.
    pub(super) fn describe_cells(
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
}

/// The sums of the rows' own counts, or else the number of rows in each cell.
pub(super) fn counts(built: &Built) -> Result<Vec<u64>> {
    if let Some(counts) = built.graph.counts() {
        return Ok(counts.to_vec());
    }
    let mut counts = memory::zeroed(built.graph.cells().len())?;
    built.labels.iter().for_each(|&cell| counts[cell as usize] += 1);
    Ok(counts)
}

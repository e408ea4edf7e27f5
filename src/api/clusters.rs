//! Clusters of cells.

use cellgraph_host::search::clusters;

use super::{Engine, Error, Graph, Result};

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
    /// [`ClusterRule::Directional`] needs a count for each cell, such as [`Graph::counts`].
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
}

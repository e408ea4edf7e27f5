//! The graph of radius 1, on any backend and by any algorithm.

use super::keys;
use crate::backend::{Built, Source, Wanted};
use crate::{Engine, Result, memory};

/// As [`Engine::build`], for any rows. The cells keep their groups, and the sums of given counts.
pub fn build(engine: &Engine, source: Source<'_>, wanted: Wanted) -> Result<Built> {
    let rows = match source {
        Source::Vectors(rows) if !rows.is_plain() => rows,
        _ => return engine.build(source, wanted),
    };
    let (meter, labels) = (engine.meter(), wanted.labels || rows.counts().is_some());
    engine.install(|| {
        let mut built = match rows.groups() {
            Some(groups) => {
                let copies = 1 + usize::from(wanted.edges);
                let keyed =
                    meter.time("cells", || keys::keyed(rows, groups, groups.of_rows(), copies))?;
                let mut built =
                    engine.build(Source::Vectors(&keyed), Wanted { labels, ..wanted })?;
                let cells = &mut built.graph.cells;
                *cells = meter.time("cells", || keys::unkeyed(cells, rows, groups))?;
                built
            }
            None => engine.build(source, Wanted { labels, ..wanted })?,
        };
        let graph = &mut built.graph;
        if wanted.edges {
            // A backend takes the blank for a letter, and joins a word to itself less its last one.
            meter.time("edges", || {
                if let Some(lengths) = keys::lengths(&graph.cells) {
                    graph.edges.retain(|&[u, v]| lengths[u as usize] == lengths[v as usize]);
                }
            });
        }
        if let Some(counts) = rows.counts() {
            let mut sums = memory::zeroed(graph.cells.len())?;
            built.labels.iter().zip(counts).for_each(|(&cell, count)| sums[cell as usize] += count);
            let cells = graph.cells.clone();
            graph.cells = match rows.given_counts() {
                Some(_) => cells.with_counts(Some(sums)),
                None => cells.with_tally(sums),
            }?;
        }
        if !wanted.labels {
            built.labels = Vec::new();
        }
        Ok(built)
    })
}

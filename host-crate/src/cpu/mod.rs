//! The CPU engine.

mod simd;

pub use simd::{Level, Simd};

use crate::engine::{Backend, Built, Device, Index, Options, Source, Wanted};
use crate::graph::{self, ABSENT, Components, Graph};
use crate::meter::{Cost, Meter};
use crate::{Result, Vectors};

pub struct Cpu;

impl Cpu {
    pub fn new(_options: &Options, _simd: Simd) -> Self {
        Self
    }
}

impl Backend for Cpu {
    fn device(&self) -> Device {
        Device::Cpu
    }

    fn build(&self, source: Source<'_>, wanted: Wanted, _meter: &Meter) -> Result<Built> {
        let Source::Vectors(vectors) = source;
        let mut rows: Vec<(&[u8], u32)> = vectors.rows().zip(0..).collect();
        rows.sort_unstable();
        rows.dedup_by_key(|row| row.0);
        let cells = vectors.with_rows(rows.iter().flat_map(|row| row.0).copied().collect())?;
        let mut graph = Graph { cells, edges: Vec::new() };
        let bits = vectors.symbol_bits();
        for u in 0..if wanted.edges { rows.len() } else { 0 } {
            for position in (0..vectors.length()).rev() {
                let (own, mut row) = (graph.cells.code(u, position), rows[u].0.to_vec());
                for _ in usize::from(own) + 1..vectors.alphabet().size() {
                    row[position * bits / 8] += 1 << (8 - bits - position * bits % 8);
                    graph.edges.extend(graph.find(&row).map(|v| [u as u32, v]));
                }
            }
        }
        let labels = vectors.rows().filter(|_| wanted.labels).filter_map(|row| graph.find(row));
        let labels = labels.collect();
        let first_rows = rows.iter().filter(|_| wanted.first_rows).map(|row| row.1).collect();
        Ok(Built { graph, vectors: vectors.len(), labels, first_rows })
    }

    fn components(&self, graph: &Graph, meter: &Meter) -> Result<Components> {
        meter.time("components", || Components::of(graph))
    }

    fn shortest_path(
        &self,
        graph: &Graph,
        open: Option<&[bool]>,
        from: u32,
        to: u32,
        meter: &Meter,
    ) -> Result<Option<Vec<u32>>> {
        meter.time("search", || graph::shortest_path(graph, open, from, to))
    }

    fn index(&self, cells: &Vectors, _meter: &Meter) -> Result<Box<dyn Index>> {
        Ok(Box::new(Graph { cells: cells.clone(), edges: Vec::new() }))
    }

    fn cost(&self) -> Option<Cost> {
        None
    }
}

impl Index for Graph {
    fn look_up(&self, queries: &Vectors, _meter: &Meter) -> Result<Vec<u32>> {
        Ok(queries.rows().map(|row| self.find(row).unwrap_or(ABSENT)).collect())
    }
}

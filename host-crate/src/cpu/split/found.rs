//! Collects edges from all threads and puts them in order.
//!
//! Each cell's edges arrive with their higher ends ascending, so a stable sort by the lower end is
//! enough. Its first pass runs on each chunk of edges while that is still in the cache.

use rayon::prelude::*;

use super::near::Scratch;
use crate::cpu::arena::Arena;
use crate::cpu::buckets::{Buckets, CHUNK, Chunk, bucket_count, counting_sort};
use crate::cpu::finely;
use crate::graph::Edge;
use crate::{Result, memory};

pub struct Found<'a> {
    /// The newest edges. The search appends to them.
    pub edges: Vec<Edge>,
    pub scratch: Scratch,
    chunks: Vec<Chunk<'a, Edge>>,
    arena: &'a Arena<Edge>,
    cells: usize,
    /// A bucket holds the edges of `1 << shift` consecutive cells.
    shift: u32,
}

impl<'a> Found<'a> {
    pub fn new(cells: usize, arena: &'a Arena<Edge>) -> Self {
        let shift = cells.div_ceil(bucket_count(cells)).next_power_of_two().ilog2();
        Self {
            edges: Vec::new(),
            scratch: Scratch::default(),
            chunks: Vec::new(),
            arena,
            cells,
            shift,
        }
    }

    fn buckets(&self) -> usize {
        (self.cells >> self.shift) + 1
    }

    #[inline(always)]
    pub fn seal_if_full(&mut self) -> Result<()> {
        if self.edges.len() >= CHUNK { self.seal() } else { Ok(()) }
    }

    fn seal(&mut self) -> Result<()> {
        if !self.edges.is_empty() {
            let edges = self.edges.iter().map(|&edge| (edge[0] as usize >> self.shift, edge));
            self.chunks.push(Chunk::new(edges, self.buckets(), self.arena)?);
            self.edges.clear();
        }
        Ok(())
    }

    /// Runs `search` on all tasks at once, and keeps their edges in the order of the tasks.
    pub fn in_parallel<Task, Buffers: Default + Send>(
        &mut self,
        tasks: impl IndexedParallelIterator<Item = Task>,
        search: impl Fn(Task, &mut Buffers, &mut Self) -> Result<()> + Sync + Send,
    ) -> Result<()> {
        self.seal()?;
        let start = || (Buffers::default(), Self::new(self.cells, self.arena));
        let parts = finely(tasks).try_fold(start, |(mut buffers, mut found), task| {
            search(task, &mut buffers, &mut found).map(|()| (buffers, found))
        });
        let sealed =
            parts.map(|part| part.and_then(|(_, mut found)| found.seal().map(|()| found.chunks)));
        let chunks: Vec<Vec<Chunk<Edge>>> = sealed.collect::<Result<_>>()?;
        self.chunks.extend(chunks.into_iter().flatten());
        Ok(())
    }

    pub fn into_sorted(mut self) -> Result<Vec<Edge>> {
        if self.chunks.is_empty() {
            // So few edges are not worth waking another thread for.
            self.edges.sort_unstable();
            return Ok(self.edges);
        }
        self.seal()?;
        let (count, width) = (self.buckets(), 1 << self.shift);
        let buckets = Buckets::from_chunks(self.chunks, count);
        let sizes = buckets.sizes();
        let mut edges = memory::zeroed(sizes.iter().sum())?;
        let parts = finely(memory::cut(&mut edges, sizes).into_par_iter())
            .enumerate()
            .filter(|(_, part)| !part.is_empty());
        parts.for_each_init(Vec::new, |starts, (bucket, part)| {
            let edges = buckets.pieces(bucket).flatten();
            counting_sort(
                edges.map(|&edge| (edge[0] as usize & (width - 1), edge)),
                width,
                starts,
                part,
            );
        });
        Ok(edges)
    }
}

//! The paper's Algorithms 3 and 4, and the dictionary on the same trie.

use cellgraph_kernels::device::Global;
use cellgraph_kernels::trie::{BuildLevel, FindBranches, FindNeighbours, LookUp, Trie};

use super::edges::EdgeBuffer;
use super::scan::Scanner;
use super::{Buffer, DeviceRows, Gpu, checked_count};
use crate::{Alphabet, Result, Vectors, memory};

/// A trie on the device. It does not need the cells that it was built from.
pub struct DeviceTrie {
    gpu: Gpu,
    entries: Buffer<u64>,
    radix_bits: u32,
    bits: u32,
}

impl DeviceTrie {
    /// Algorithm 3, on sorted and distinct `cells`: one kernel and one scan for each level.
    pub fn build(gpu: &Gpu, cells: &DeviceRows, radix_bits: u32) -> Result<Self> {
        let (count, bits) = (cells.count(), cells.bits());
        let levels = bits.div_ceil(radix_bits);
        let flags = || gpu.allocate::<u32>(count as usize + 1);
        let (mut parents, mut children, mut grandchildren) = (flags()?, flags()?, flags()?);
        let branches = gpu.allocate(count as usize)?;
        let branches_by_level = gpu.zeroed(levels as usize)?;
        let find = FindBranches {
            cells: cells.view(),
            radix_bits,
            branches: branches.view_mut(),
            branches_by_level: branches_by_level.view_mut(),
            children: children.view_mut(),
        };
        gpu.launch(count, find)?;

        // Knowing every level's size now saves a round trip and an allocation for each.
        let starts = level_starts(&branches_by_level.download()?)?;
        let nodes = starts[levels as usize] as usize;
        let entries = gpu.zeroed(nodes * Trie::node_entries(radix_bits) as usize)?;
        let trie = Self { gpu: gpu.clone(), entries, radix_bits, bits };
        let scanner = Scanner::new(gpu, children.len())?;
        for level in 0..levels {
            scanner.scan(&children)?;
            let build = BuildLevel {
                cells: cells.view(),
                trie: trie.view(),
                level,
                branches: branches.view(),
                parents: if level == 0 { Global::NULL } else { parents.view() },
                children: children.view(),
                grandchildren: grandchildren.view_mut(),
                first_parent: starts[level as usize],
                first_child: if level + 1 == levels { 0 } else { starts[level as usize + 1] },
            };
            gpu.launch(count, build)?;
            (parents, children, grandchildren) = (children, grandchildren, parents);
        }
        Ok(trie)
    }

    /// The entries of all nodes, as [`cellgraph_kernels::trie`] lays them out.
    pub fn entries(&self) -> &Buffer<u64> {
        &self.entries
    }

    /// Algorithm 4, on the `cells` of this trie.
    pub fn find_neighbours(
        &self,
        cells: &DeviceRows,
        alphabet: &Alphabet,
        edges: &mut EdgeBuffer,
    ) -> Result<()> {
        let (symbol_bits, alphabet_size) = (alphabet.symbol_bits() as u32, alphabet.size() as u32);
        let (trie, rows) = (self.view(), cells.view());
        edges.collect_by_cell(cells.count(), |first, count, edges| {
            let find = FindNeighbours {
                cells: rows,
                trie,
                symbol_bits,
                alphabet_size,
                first,
                count,
                edges,
            };
            self.gpu.launch_blocks_for(count, self.bits / symbol_bits, find)
        })
    }

    /// Each query's cell, or [`crate::graph::ABSENT`]. Queries go in batches that fit.
    pub fn look_up(&self, queries: &Vectors) -> Result<Vec<u32>> {
        const MOST_AT_ONCE: usize = 1 << 24;
        let gpu = &self.gpu;
        let fitting = gpu.room()? / (DeviceRows::row_bytes(self.bits) + size_of::<u32>());
        let batch = fitting.clamp(1, MOST_AT_ONCE);
        let mut answers = memory::zeroed::<u32>(queries.len())?;
        for (index, answers) in answers.chunks_mut(batch).enumerate() {
            let packed = &queries.bytes()[index * batch * queries.stride()..];
            let rows =
                DeviceRows::upload(gpu, &packed[..answers.len() * queries.stride()], self.bits)?;
            let cells = gpu.allocate(answers.len())?;
            let look_up =
                LookUp { trie: self.view(), queries: rows.view(), cells: cells.view_mut() };
            gpu.launch(rows.count(), look_up)?;
            cells.read(0, answers)?;
        }
        Ok(answers)
    }

    fn view(&self) -> Trie {
        Trie { entries: self.entries.view_mut(), radix_bits: self.radix_bits, bits: self.bits }
    }
}

/// The number of each level's first node, and then the number of all nodes.
fn level_starts(branches_by_level: &[u32]) -> Result<Vec<u32>> {
    let mut starts = vec![0];
    let (mut nodes, mut width, mut below) = (0, 1, 0);
    for &branches in branches_by_level {
        nodes += width;
        starts.push(checked_count(nodes)?);
        below += branches as usize;
        width = below;
    }
    Ok(starts)
}

//! The paper's Algorithms 3 and 4, and the dictionary on the same trie.

use cellgraph_kernels::device::warp::WARP_SIZE;
use cellgraph_kernels::primitives::grid::MAX_ITEMS;
use cellgraph_kernels::trie::{Branches, BuildLevel, FindBranches, FindNeighbours, LookUp, Trie};

use super::edges::{EdgeBuffer, by_slabs};
use super::{Buffer, DeviceRows, Gpu, checked_count};
use crate::{Alphabet, Result, Vectors, memory};

/// What a node takes, with its digit.
const NODE_BYTES: usize = 9;

/// A trie on the device. It does not need the cells that it was built from.
pub struct DeviceTrie {
    gpu: Gpu,
    nodes: Buffer<u64>,
    digits: Buffer<u8>,
    first_leaf: u32,
    radix_bits: u32,
    bits: u32,
}

impl DeviceTrie {
    /// Algorithm 3, on sorted and distinct `cells`: one kernel for each level, and one wait at the
    /// end. Where memory is short, another wait learns how many nodes there will be.
    pub fn build(gpu: &Gpu, cells: &DeviceRows, radix_bits: u32) -> Result<Self> {
        let (count, bits) = (cells.count() as usize, cells.bits());
        let (levels, warps) =
            (bits.div_ceil(radix_bits) as usize, count.div_ceil(WARP_SIZE as usize));
        let mut node_count = 1 + levels * count;
        gpu.reserve(node_count * (NODE_BYTES + 2) + count * size_of::<u32>())?;
        let children = gpu.allocate(checked_count(levels * warps)? as usize + 1)?;
        let (by_cell, added_digits) = (gpu.allocate(count)?, gpu.allocate(levels * count)?);
        let branches = Branches {
            cells: cells.view(),
            levels: levels as u32,
            by_cell: by_cell.view_mut(),
            digits: added_digits.view_mut(),
            children: children.view_mut(),
        };
        let total = gpu.zeroed(1)?;
        gpu.launch(cells.count(), FindBranches { branches, radix_bits, total: total.view_mut() })?;
        gpu.scan(&children)?;

        if node_count > MAX_ITEMS as usize || node_count * NODE_BYTES > gpu.room()? / 2 {
            node_count = checked_count(1 + total.get(0)? as usize)? as usize;
        }
        let (nodes, digits) = (gpu.allocate(node_count - count + 1)?, gpu.allocate(node_count)?);
        let mut trie = Self { gpu: gpu.clone(), nodes, digits, first_leaf: 0, radix_bits, bits };
        for level in 0..branches.levels {
            gpu.launch(cells.count(), BuildLevel { branches, trie: trie.view(), level })?;
        }
        trie.first_leaf = 1 + children.get((levels - 1) * warps)?;
        trie.nodes.truncate(trie.first_leaf as usize + 1);
        Ok(trie)
    }

    /// The nodes, and the digits of the later children, as [`cellgraph_kernels::trie`] has them.
    pub fn arrays(&self) -> (&Buffer<u64>, &Buffer<u8>) {
        (&self.nodes, &self.digits)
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
        let search = |first, count, edges| {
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
        };
        let search_all =
            |edges| by_slabs(cells.count(), |first, count| search(first, count, edges));
        edges.collect(search_all).map(drop)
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
        let Self { first_leaf, radix_bits, bits, .. } = *self;
        Trie {
            nodes: self.nodes.view_mut(),
            digits: self.digits.view_mut(),
            first_leaf,
            radix_bits,
            bits,
        }
    }
}

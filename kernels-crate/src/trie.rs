//! The paper's Algorithms 3 and 4: a 2^r-ary trie over sorted cells, and look-ups in it.
//!
//! Nodes are numbered level by level, and the children of a node are consecutive. A node has one
//! entry for every 32 digit values: a bitmap of the children, and the number of the first. So a
//! step down is one load. Below the last level, a child's number is its cell.

use crate::device::thread::block_dim_x;
use crate::device::warp::{WARP_SIZE, lane_id, warp_match_any};
use crate::device::{Global, GlobalMut, argument, kernel};
use crate::edge_list::EdgeList;
use crate::primitives::{block, grid, pack, warp};
use crate::rows::{self, Rows};

/// What a look-up gives for a vector that is not in the trie.
pub const ABSENT: u32 = u32::MAX;

argument! {
    /// A trie of at least one cell.
    pub struct Trie {
        pub entries: GlobalMut<u64>,
        /// The paper's r, from 1 to 8.
        pub radix_bits: u32,
        /// Bits in a cell. The last digit is padded with zeros.
        pub bits: u32,
    }
}

impl Trie {
    /// Entries in a node.
    #[inline(always)]
    pub fn node_entries(radix_bits: u32) -> u32 {
        (1u32 << radix_bits).div_ceil(32)
    }

    #[inline(always)]
    fn node(self, number: u32) -> GlobalMut<u64> {
        self.entries.offset(u64::from(number) * u64::from(Self::node_entries(self.radix_bits)))
    }

    /// Walks down from the root. `digit` gives the digit that starts at a bit.
    #[inline(always)]
    fn find(self, digit: impl Fn(u32) -> u32) -> u32 {
        let mut node = 0;
        for start in grid::strided(0, self.bits, self.radix_bits) {
            let digit = digit(start);
            let (children, first_child) = pack::from_pair(self.node(node).load(digit / 32));
            let bit = 1 << (digit % 32);
            if children & bit == 0 {
                return ABSENT;
            }
            node = first_child + (children & (bit - 1)).count_ones();
        }
        node
    }
}

kernel! {
    /// Finds the level at which each cell leaves the path of the cell before it.
    /// From there down, the cell adds a child at every level.
    pub struct FindBranches {
        pub cells: Rows,
        pub radix_bits: u32,
        pub branches: GlobalMut<u32>,
        /// At first zero. Receives how many cells branch at each level.
        pub branches_by_level: GlobalMut<u32>,
        /// Receives 1 for each cell that adds a child to the root.
        pub children: GlobalMut<u32>,
    }
}

impl FindBranches {
    #[inline(always)]
    fn run(self) {
        for (cell, exists) in grid::warp_items(self.cells.count) {
            let level = if exists { self.common_prefix(cell) / self.radix_bits } else { u32::MAX };
            let peers = warp_match_any(level);
            if exists {
                self.branches.store(cell, level);
                self.children.store(cell, u32::from(level == 0));
                if warp::rank_among(peers) == 0 {
                    self.branches_by_level.atomic_add(level, peers.count_ones());
                }
            }
        }
    }

    fn common_prefix(self, cell: u32) -> u32 {
        if cell == 0 { 0 } else { self.cells.first_difference(cell, cell - 1, 0).0 }
    }
}

kernel! {
    /// Algorithm 3: links the nodes of one level to their children. One thread a cell.
    ///
    /// The paper has a thread for each node and digit value, and nearly all find no child.
    /// Here the first cell under each child makes the link.
    pub struct BuildLevel {
        pub cells: Rows,
        /// Its entries start as zero.
        pub trie: Trie,
        pub level: u32,
        pub branches: Global<u32>,
        /// Scanned flags of the cells that add a node to this level; null for the root.
        pub parents: Global<u32>,
        /// The same for the level below.
        pub children: Global<u32>,
        /// Receives the flags for the level below that.
        pub grandchildren: GlobalMut<u32>,
        /// The numbers of this level's first node and of its first child.
        pub first_parent: u32,
        pub first_child: u32,
    }
}

impl BuildLevel {
    fn run(self) {
        let radix_bits = self.trie.radix_bits;
        let digit_of = |cell| {
            rows::digit(self.cells.row(cell), self.cells.width, self.level * radix_bits, radix_bits)
        };
        for cell in grid::items(self.cells.count) {
            let branch = self.branches.load(cell);
            self.grandchildren.store(cell, u32::from(branch <= self.level + 1));
            if branch > self.level {
                continue;
            }
            let digit = digit_of(cell);
            let parent = match self.parents.is_null() {
                true => 0,
                false => self.first_parent + self.parents.load(cell + 1) - 1,
            };
            let is_first =
                cell == 0 || branch < self.level || digit_of(cell - 1) / 32 != digit / 32;
            let child = if is_first { self.first_child + self.children.load(cell) } else { 0 };
            self.trie.node(parent).atomic_or(digit / 32, pack::pair(1 << (digit % 32), child));
        }
    }
}

kernel! {
    /// Algorithm 4: looks up every possible neighbour of the cells `first..first + count`, each
    /// from the root. One block a cell, one thread a position.
    ///
    /// A thread tries only greater symbols, so each edge is found once, from its lower end.
    pub struct FindNeighbours {
        pub cells: Rows,
        pub trie: Trie,
        pub symbol_bits: u32,
        pub alphabet_size: u32,
        pub first: u32,
        pub count: u32,
        pub edges: EdgeList,
    }
}

impl FindNeighbours {
    #[inline(always)]
    fn run(self) {
        let warp_start = block::warp_index() * WARP_SIZE * self.symbol_bits;
        let block_bits = block_dim_x() * self.symbol_bits;
        for cell in grid::block_items(self.count).map(|item| self.first + item) {
            let row = self.cells.row(cell);
            for first in grid::strided(warp_start, self.trie.bits, block_bits) {
                let start = first + lane_id() * self.symbol_bits;
                let own = match start < self.trie.bits {
                    true => rows::digit(row, self.cells.width, start, self.symbol_bits),
                    false => u32::MAX,
                };
                for symbol in 1..self.alphabet_size {
                    let found = match symbol > own {
                        true => self.find_changed(row, start + self.symbol_bits, symbol ^ own),
                        false => ABSENT,
                    };
                    self.edges.push(found != ABSENT, cell, found);
                }
            }
        }
    }

    /// Looks up the row with the bits of `change` flipped in the symbol that ends at bit `end`.
    fn find_changed(self, row: Global<u128>, end: u32, change: u32) -> u32 {
        let radix_bits = self.trie.radix_bits;
        self.trie.find(|start| {
            // The symbol may overlap two digits or more. For a digit far from it, all of the
            // change is shifted out: to the right if it is earlier, and by wrapping if later.
            let shift = (end + 8).wrapping_sub(start + radix_bits);
            let flipped = (change << 8).unbounded_shr(shift) & ((1 << radix_bits) - 1);
            rows::digit(row, self.cells.width, start, radix_bits) ^ flipped
        })
    }
}

kernel! {
    /// The dictionary: the cell of each query, or [`ABSENT`]. One thread a query.
    pub struct LookUp {
        pub trie: Trie,
        pub queries: Rows,
        pub cells: GlobalMut<u32>,
    }
}

impl LookUp {
    fn run(self) {
        for query in grid::items(self.queries.count) {
            let row = self.queries.row(query);
            let digit = |start| rows::digit(row, self.queries.width, start, self.trie.radix_bits);
            self.cells.store(query, self.trie.find(digit));
        }
    }
}

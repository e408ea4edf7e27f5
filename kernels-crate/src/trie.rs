//! The paper's Algorithms 3 and 4: a 2^r-ary trie over sorted cells, and look-ups in it.
//!
//! Nodes are numbered level by level from the root's 0, so a node's children are consecutive and
//! end where the next node's start. The leaves come last, one for each cell. Nearly every node
//! has one child, so a node holds the digit of its first, and the others are found by bisection.

use crate::device::thread::block_dim_x;
use crate::device::warp::{WARP_SIZE, lane_id, warp_vote_ballot};
use crate::device::{GlobalMut, argument, kernel};
use crate::edge_list::EdgeList;
use crate::primitives::bisect::partition_point;
use crate::primitives::{block, grid, pack, warp};
use crate::rows::{self, Digits, Rows};

/// What a look-up gives for a vector that is not in the trie.
pub const ABSENT: u32 = u32::MAX;

argument! {
    /// A trie of at least one cell.
    pub struct Trie {
        /// For each node but the leaves, its first child and that one's digit. One more entry
        /// ends the children of the last.
        pub nodes: GlobalMut<u64>,
        /// The digit of each node that is not a first child.
        pub digits: GlobalMut<u8>,
        /// Only look-ups need this.
        pub first_leaf: u32,
        /// The paper's r, from 1 to 8.
        pub radix_bits: u32,
        /// Bits in a cell. The last digit is padded with zeros.
        pub bits: u32,
    }
}

impl Trie {
    /// Walks down from the root. `flipped` gives the bits to flip in the digit that starts at a bit.
    #[inline(always)]
    fn find(self, mut row: Digits, flipped: impl Fn(u32) -> u32) -> u32 {
        let mut node = 0;
        for start in grid::strided(0, self.bits, self.radix_bits) {
            node = self.child(node, row.take(self.radix_bits) ^ flipped(start));
            if node == ABSENT {
                return ABSENT;
            }
        }
        node - self.first_leaf
    }

    #[inline(always)]
    fn child(self, node: u32, digit: u32) -> u32 {
        let (first, first_digit) = pack::from_pair(self.nodes.load(node));
        if digit <= first_digit {
            return if digit == first_digit { first } else { ABSENT };
        }
        let (end, _) = pack::from_pair(self.nodes.load(node + 1));
        let digit_of = |child| u32::from(self.digits.load(child));
        let child = partition_point(first + 1, end - 1, |child| digit_of(child) < digit);
        if child < end && digit_of(child) == digit { child } else { ABSENT }
    }
}

argument! {
    /// Which cell adds which node. A cell *branches* at the level where it leaves the path of the
    /// cell before it, and adds a child at every level from there down.
    pub struct Branches {
        pub cells: Rows,
        pub levels: u32,
        /// The level at which each cell branches.
        pub by_cell: GlobalMut<u32>,
        /// By level and then by cell, the digits of the children that are added.
        pub digits: GlobalMut<u8>,
        /// By level and then by warp of cells, how many children those add. One scan of it all
        /// numbers the nodes of every level.
        pub children: GlobalMut<u32>,
    }
}

impl Branches {
    #[inline(always)]
    fn digits_of(self, level: u32) -> GlobalMut<u8> {
        self.digits.offset(u64::from(level) * u64::from(self.cells.count))
    }

    #[inline(always)]
    fn place(self, level: u32, cell: u32) -> u32 {
        level * self.cells.count.div_ceil(WARP_SIZE) + cell / WARP_SIZE
    }

    /// After the scan, the number of the child that a cell adds at a level, if it adds one.
    #[inline(always)]
    fn child(self, level: u32, cell: u32, branch: u32) -> u32 {
        let earlier = warp::rank_among(warp_vote_ballot(branch <= level));
        1 + self.children.load(self.place(level, cell)) + earlier
    }
}

kernel! {
    /// Writes the [`Branches`]. One thread a cell.
    pub struct FindBranches {
        pub branches: Branches,
        pub radix_bits: u32,
        /// One number, at first zero. Receives how many children there are.
        pub total: GlobalMut<u64>,
    }
}

impl FindBranches {
    #[inline(always)]
    fn run(self) {
        let (branches, cells) = (self.branches, self.branches.cells);
        for (cell, exists) in grid::warp_items(cells.count) {
            let mut branch = u32::MAX;
            if exists {
                let shared =
                    if cell == 0 { 0 } else { cells.first_difference(cell, cell - 1, 0).0 };
                branch = shared / self.radix_bits;
                branches.by_cell.store(cell, branch);
            }
            let (mut row, mut total) = (Digits::of(cells, if exists { cell } else { 0 }), 0);
            for level in grid::strided(0, branches.levels, 1) {
                let digit = row.take(self.radix_bits);
                if branch <= level {
                    branches.digits_of(level).store(cell, digit as u8);
                }
                let children = warp_vote_ballot(branch <= level).count_ones();
                if lane_id() == 0 {
                    branches.children.store(branches.place(level, cell), children);
                }
                total += u64::from(children);
            }
            if lane_id() == 0 {
                self.total.atomic_add(0, total);
            }
        }
    }
}

kernel! {
    /// Algorithm 3: links the nodes of one level to their children. One thread a cell.
    ///
    /// The paper has a thread for each node and digit value, and nearly all find no child.
    /// Here the first cell under each child makes the link.
    pub struct BuildLevel {
        pub branches: Branches,
        pub trie: Trie,
        pub level: u32,
    }
}

impl BuildLevel {
    #[inline(always)]
    fn run(self) {
        let Self { branches, trie, level } = self;
        for (cell, exists) in grid::warp_items(branches.cells.count) {
            let branch = if exists { branches.by_cell.load(cell) } else { u32::MAX };
            let parent = if level == 0 { 0 } else { branches.child(level - 1, cell, branch) };
            let child = branches.child(level, cell, branch);
            if branch <= level {
                let digit = branches.digits_of(level).load(cell);
                if branch < level || cell == 0 {
                    trie.nodes.store(parent, pack::pair(child, digit.into()));
                } else {
                    trie.digits.store(child, digit);
                }
            }
            if cell == 0 && level + 1 == branches.levels {
                trie.nodes.store(child, (child + branches.cells.count).into());
            }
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
                    true => rows::symbol(row, start, self.symbol_bits),
                    false => u32::MAX,
                };
                for symbol in 1..self.alphabet_size {
                    let found = match symbol > own {
                        true => self.find_changed(cell, start + self.symbol_bits, symbol ^ own),
                        false => ABSENT,
                    };
                    self.edges.push(found != ABSENT, cell, found);
                }
            }
        }
    }

    /// Looks up a cell with the bits of `change` flipped in the symbol that ends at bit `end`.
    fn find_changed(self, cell: u32, end: u32, change: u32) -> u32 {
        let radix_bits = self.trie.radix_bits;
        self.trie.find(Digits::of(self.cells, cell), |start| {
            // The symbol may overlap two digits or more. For a digit far from it, all of the
            // change is shifted out: to the right if it is earlier, and by wrapping if later.
            let shift = (end + 8).wrapping_sub(start + radix_bits);
            (change << 8).unbounded_shr(shift) & ((1 << radix_bits) - 1)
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
            self.cells.store(query, self.trie.find(Digits::of(self.queries, query), |_| 0));
        }
    }
}

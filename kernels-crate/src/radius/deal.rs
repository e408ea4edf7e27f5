//! Deals members into classes: count each bucket, make room for those that have a pair, fill them.
//!
//! There are as many buckets as members.

use super::{Class, Members, Scope, Search};
use crate::device::warp::warp_vote_any;
use crate::device::{Global, GlobalMut, kernel};
use crate::primitives::team::Team;
use crate::primitives::{grid, hash, pack, warp};

/// With more pairs than this for each member, a class may be worth dealing again.
const MOST_PAIRS_EACH: u64 = 128;

/// The places in [`PlaceClasses::totals`].
pub mod total {
    /// Two numbers in one: the members of closed classes, and of open ones.
    pub const MEMBERS: u32 = 0;
    /// The pairs in open classes.
    pub const OPEN_PAIRS: u32 = 1;
}

kernel! {
    /// Finds each member's bucket. One thread a member.
    pub struct CountClasses {
        pub search: Search,
        pub scope: Scope,
        pub members: Members,
        pub seed: u32,
        /// At first zero. Receives two numbers for each bucket: its targets, and its other rows.
        pub sizes: GlobalMut<u32>,
        /// Receives which of those numbers counts each member, and the member's rank there.
        pub ranks: GlobalMut<u64>,
    }
}

impl CountClasses {
    #[inline(always)]
    fn run(self) {
        let Self { search, members, .. } = self;
        let count = members.end - members.first;
        for (item, exists) in grid::warp_items(count) {
            let row = members.get(search, members.first + if exists { item } else { 0 }).row;
            let hash = hash::mix(self.hash(row).into(), search.kind(row).into());
            let counter = 2 * hash::bucket(hash, count) + u32::from(row >= search.targets);
            let rank = warp::count_in(self.sizes, exists.then_some(counter));
            if exists {
                self.ranks.store(item, pack::pair(counter, rank));
            }
        }
    }

    #[inline(always)]
    fn hash(self, row: u32) -> u32 {
        let (rows, team) = (self.search.rows, Team::for_width(self.search.rows.width));
        let hash_share = |[row]: [u32; 1]| {
            let mut hash = 0;
            for chunk in team.share(0, rows.width) {
                let agreed = self.scope.masks.chunks.load(chunk);
                if agreed != 0 {
                    hash ^= hash::of_chunk(self.seed, chunk, rows.row(row).load(chunk) & agreed);
                }
            }
            [hash as u32]
        };
        team.serve([row], hash_share, |a, b| a ^ b)[0]
    }
}

/// The pairs of a bucket, by its two sizes.
#[inline(always)]
fn pairs(search: Search, (targets, others): (u32, u32)) -> u64 {
    match search.targets {
        0 => u64::from(others) * u64::from(others.saturating_sub(1)) / 2,
        _ => u64::from(others) * u64::from(targets),
    }
}

kernel! {
    /// Each bucket that has a pair takes room in the new list: a closed class from its start on,
    /// and an open one from its end back. One thread a bucket.
    pub struct PlaceClasses {
        pub search: Search,
        pub count: u32,
        pub sizes: Global<u64>,
        pub starts: GlobalMut<u32>,
        /// At first zero: see [`total`].
        pub totals: GlobalMut<u64>,
    }
}

impl PlaceClasses {
    #[inline(always)]
    fn run(self) {
        let taken = self.totals.offset(total::MEMBERS.into()).cast::<u32>();
        for (bucket, exists) in grid::warp_items(self.count) {
            let sizes = pack::from_pair(if exists { self.sizes.load(bucket) } else { 0 });
            let (size, pairs) = (sizes.0 + sizes.1, pairs(self.search, sizes));
            let open = pairs > MOST_PAIRS_EACH * u64::from(size);
            let closed = pairs > 0 && !open;
            if warp_vote_any(closed) {
                let start = warp::reserve(taken, if closed { size } else { 0 });
                if closed {
                    self.starts.store(bucket, start);
                }
            }
            if warp_vote_any(open) {
                let after = warp::reserve(taken.offset(1), if open { size } else { 0 });
                if open {
                    self.starts.store(bucket, self.count - after - size);
                    self.totals.atomic_add(total::OPEN_PAIRS, pairs);
                }
            }
        }
    }
}

kernel! {
    /// Moves each member into its class, if that has a pair. One thread a member.
    pub struct FillClasses {
        pub search: Search,
        pub members: Members,
        pub ranks: Global<u64>,
        pub sizes: Global<u64>,
        pub starts: Global<u32>,
        pub list: GlobalMut<u128>,
    }
}

impl FillClasses {
    fn run(self) {
        let Self { search, members, .. } = self;
        for item in grid::items(members.end - members.first) {
            let (counter, rank) = pack::from_pair(self.ranks.load(item));
            let (targets, others) = pack::from_pair(self.sizes.load(counter / 2));
            if pairs(search, (targets, others)) > 0 {
                let class =
                    Class { start: self.starts.load(counter / 2), targets, size: targets + others };
                let (row, rank) =
                    (members.get(search, members.first + item).row, rank + counter % 2 * targets);
                self.list.store(class.start + rank, class.member(row, rank).pack());
            }
        }
    }
}

kernel! {
    /// Picks pairs of rows that share a class, for the host to plan by. One thread a pair.
    pub struct SamplePairs {
        pub search: Search,
        pub members: Members,
        pub count: u32,
        pub pairs: GlobalMut<u64>,
    }
}

impl SamplePairs {
    fn run(self) {
        let Self { search, members, .. } = self;
        for pair in grid::items(self.count) {
            let pick = |turn, first, end| {
                let random = hash::bucket(hash::mix(turn, pair.into()), end - first);
                members.get(search, first + random)
            };
            let one = pick(1 << 32, members.first, members.end);
            self.pairs.store(pair, pack::pair(one.row, pick(2 << 32, one.start, one.end).row));
        }
    }
}

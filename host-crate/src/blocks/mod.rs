//! The plan of a search for all pairs within a radius, for any device.
//!
//! A step picks a block of positions. The pairs that agree on it are sought inside the classes of
//! rows that are equal there. The pairs that differ on it have spent one of their differences, and
//! are left to the later steps. So each pair takes one way through the steps, and is found once.
//!
//! At a wide radius such blocks are too short to part the rows. Then one step takes half as many, and
//! finds the pairs that differ in at most one bit of some block (Norouzi, Punjani and Fleet, 2012).
//!
//! Rows are words of 64 bits, in whatever order the device keeps them, and a set of positions is a
//! mask of the same shape with all the bits of each.

mod profile;
mod scope;

pub use profile::{Profile, sample_size};
pub use scope::Scope;

/// The most blocks that a pair is made to agree on, in looking ahead.
const MAX_AGREEMENTS: u32 = 8;
/// A block that is probed has at most so many bits, and leaves about 2 to this many rows in a bucket.
const MAX_PROBED_BITS: u32 = 24;
const BUCKET_BITS: f32 = 3.0;
/// Sorting by it and visiting the buckets costs as much as so many dealings.
const PROBING: f32 = 5.0;

/// What it costs to handle one set of rows, in any one unit.
#[derive(Clone, Copy, Debug)]
pub struct Costs {
    /// Comparing all its pairs.
    pub comparing: f32,
    /// Dealing its rows into classes, once.
    pub grouping: f32,
    pub rows: usize,
}

impl Costs {
    /// Whether a plan could do better than to compare all pairs, and pay for its own making.
    pub fn are_worth_a_plan(self) -> bool {
        self.comparing > 3.0 * self.grouping
    }
}

pub enum Step {
    /// Deal the rows into classes that are equal on `key`, and search each in `scope`.
    Group { key: Vec<u64>, scope: Scope },
    /// Find the pairs that differ in at most one bit of one of some blocks. This is the only step.
    Probe { blocks: Vec<Vec<u64>>, scope: Scope },
    /// Compare all pairs. This is the last step.
    Compare(Scope),
}

/// The steps that find all pairs of one set of rows in one scope.
pub struct Plan {
    profile: Profile,
    costs: Costs,
    /// The pairs that no step has covered yet.
    rest: Option<Scope>,
}

/// Where to take the next block from, and how many bits of entropy it should have.
struct Choice {
    /// A block of the scope that differs, or else its open positions.
    from: Option<usize>,
    entropy: f32,
    cost: f32,
}

impl Plan {
    pub fn new(scope: Scope, profile: Profile, costs: Costs) -> Self {
        let can_differ = scope.differing().all(|block| profile.measure(block).positions > 0);
        Self { profile, costs, rest: can_differ.then_some(scope) }
    }

    /// If `spare` differences fall in `spare + s` blocks, then `s` of those agree. This tries each
    /// `s` on the open positions, and on those together with the richest blocks that differ.
    fn choose(&self, scope: &Scope) -> Option<Choice> {
        let mut blocks: Vec<_> =
            scope.differing().map(|block| self.profile.measure(block)).enumerate().collect();
        blocks.sort_unstable_by(|a, b| b.1.entropy.total_cmp(&a.1.entropy));
        let (mut least, mut best) = (self.costs.comparing, None);
        let mut pool = self.profile.measure(scope.open());
        for merged in 0..=blocks.len() {
            let richest = blocks.first().filter(|_| merged > 0);
            if merged > 0 {
                pool.entropy += blocks[merged - 1].1.entropy;
                pool.positions += blocks[merged - 1].1.positions;
            }
            let spare = scope.slack() + merged as u32;
            let (mut tables, mut passes) = (1.0, 0.0);
            for agreements in 1..=MAX_AGREEMENTS.min(pool.positions.saturating_sub(spare)) {
                let count = (spare + agreements) as f32;
                tables *= count / agreements as f32;
                passes += tables;
                if spare == 0 || passes * self.costs.grouping >= least {
                    break;
                }
                let entropy = pool.entropy / count;
                let left = self.profile.agreeing(pool.entropy, agreements as f32 / count);
                let cost = passes * self.costs.grouping + tables * left * self.costs.comparing;
                let can_cut = richest
                    .is_none_or(|(_, block)| block.positions > 1 && entropy < 0.8 * block.entropy);
                if cost < least && can_cut {
                    least = cost;
                    best = Some(Choice { from: richest.map(|&(index, _)| index), entropy, cost });
                }
            }
        }
        best
    }

    /// The blocks to probe, if that costs less than `most`. Any pair within the radius has at most one
    /// difference in one of them.
    fn probed_blocks(&self, scope: &Scope, most: f32) -> Option<Vec<Vec<u64>>> {
        let (count, whole) = (scope.radius() / 2 + 1, self.profile.measure(scope.open()));
        let is_whole = scope.conditions().iter().all(|mask| *mask == 0);
        (is_whole
            && self.profile.is_binary()
            && PROBING * self.costs.grouping * (count as f32) < most)
            .then_some(())?;
        let (mut open, mut cost) = (scope.open().to_vec(), 0.0);
        let mut next = |left: u32| {
            let entropy = (self.profile.measure(&open).entropy / left as f32)
                .min((self.costs.rows as f32).log2() - BUCKET_BITS);
            let block = self.profile.part_of(&open, entropy);
            open.iter_mut().zip(&block).for_each(|(open, block)| *open &= !block);
            let own = self.profile.measure(&block);
            let near = (1 + own.positions) as f32
                * self.profile.agreeing(whole.entropy, own.entropy / whole.entropy);
            cost += PROBING * self.costs.grouping + near * self.costs.comparing;
            (cost < most && (1..=MAX_PROBED_BITS).contains(&own.positions)).then_some(block)
        };
        (1..=count).rev().map(&mut next).collect()
    }

    /// With no difference to spare, a pair agrees on all open positions, and one step covers it.
    fn is_worth_closing(&self, scope: &Scope) -> bool {
        scope.slack() == 0 && {
            let left = self.profile.agreeing(self.profile.measure(scope.open()).entropy, 1.0);
            left < 0.6 && self.costs.grouping < (1.0 - left) * self.costs.comparing
        }
    }
}

impl Iterator for Plan {
    type Item = Step;

    fn next(&mut self) -> Option<Step> {
        let mut rest = self.rest.take()?;
        if self.is_worth_closing(&rest) {
            let key = rest.open().to_vec();
            return Some(Step::Group { scope: rest.agreeing_on(&key), key });
        }
        let choice = self.choose(&rest);
        if let Some(blocks) =
            self.probed_blocks(&rest, choice.as_ref().map_or(self.costs.comparing, |it| it.cost))
        {
            return Some(Step::Probe { blocks, scope: rest });
        }
        let Some(Choice { from, entropy, .. }) = choice else {
            return Some(Step::Compare(rest));
        };
        let pool = from.map_or(rest.open(), |index| rest.block(index));
        let block = self.profile.part_of(pool, entropy);
        let mut key = block.clone();
        if rest.slack() == 0 {
            key.iter_mut().zip(rest.open()).for_each(|(key, open)| *key |= open);
        }
        let scope = rest.agreeing_on(&key);
        rest.differ_on(&block, from);
        self.rest = Some(rest);
        Some(Step::Group { key, scope })
    }
}

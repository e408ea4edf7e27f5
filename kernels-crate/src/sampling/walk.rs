//! Kernels of the `lines` sampler: draw lines, find their crossings, and place a sample after each.
//!
//! A crossing finds its rank by counting those before it on its line. That is quadratic, but costs
//! less than classifying the samples, and needs no sort within segments.

use core::ops::Range;

use super::line::{self, Crossing, GEODESIC_SPAN, Quadratic};
use super::pose::Poses;
use super::random::Random;
use super::rotation;
use super::samples::{Space, join, load_line, load_pair, split};
use crate::device::warp::{WARP_SIZE, lane_id, warp_vote_ballot};
use crate::device::{Global, GlobalMut, argument, kernel};
use crate::primitives::{grid, warp};

/// Numbers that stand for one feature along a line: a quadratic, padded for two wide loads.
pub const FEATURE_NUMBERS: u32 = 4;

argument! {
    /// Consecutive lines of a seed.
    pub struct Lines {
        pub space: Space,
        pub random: Random,
        /// The number of the first.
        pub first: u64,
        pub count: u32,
        /// The span of each.
        pub spans: GlobalMut<f64>,
        /// For each line and axis, the anchor and the direction.
        pub coordinates: GlobalMut<f64>,
        /// For each line, every feature along it, the leading 1 included.
        pub features: GlobalMut<f64>,
        /// For each line, the start of its span and then its crossings in any order.
        pub crossings: GlobalMut<u128>,
        /// The room in `crossings` for one line.
        pub slots: u32,
        /// The slots that each line uses: as many as it has samples.
        pub used: GlobalMut<u32>,
    }
}

impl Lines {
    /// The line of a sample, and all the samples of that line, once `used` has been scanned.
    #[inline(always)]
    fn locate(self, sample: u32) -> (u32, Range<u32>) {
        let (mut line, mut after) = (0, self.count);
        while after - line > 1 {
            let middle = line + (after - line) / 2;
            (line, after) =
                if self.used.load(middle) <= sample { (middle, after) } else { (line, middle) };
        }
        (line, self.used.load(line)..self.used.load(line + 1))
    }

    #[inline(always)]
    fn begin(self, line: u32, span: [f64; 2]) {
        self.spans.cast().store(line, join(span));
        self.crossings_of(line).store(0, pack(Crossing::end(span[0])));
    }

    #[inline(always)]
    fn set_coordinate(self, line: u32, axis: u32, Quadratic { b, c, .. }: Quadratic) {
        self.coordinates_of(line).cast().store(axis, join([c, b]));
    }

    #[inline(always)]
    fn set_feature(self, line: u32, feature: u32, Quadratic { a, b, c }: Quadratic) {
        self.features_of(line).cast().store(2 * feature, join([a, b]));
        self.features_of(line).cast().store(2 * feature + 1, join([c, 0.0]));
    }

    #[inline(always)]
    fn coordinate(self, line: u32, axis: u32) -> Quadratic {
        load_line(self.coordinates_of(line).read_only(), axis)
    }

    #[inline(always)]
    fn coordinates_of(self, line: u32) -> GlobalMut<f64> {
        self.coordinates.offset(u64::from(line) * u64::from(2 * self.space.dimension))
    }

    #[inline(always)]
    fn features_of(self, line: u32) -> GlobalMut<f64> {
        self.features
            .offset(u64::from(line) * u64::from((self.space.features + 1) * FEATURE_NUMBERS))
    }

    #[inline(always)]
    fn crossings_of(self, line: u32) -> GlobalMut<u128> {
        self.crossings.offset(u64::from(line) * u64::from(self.slots))
    }

    #[inline(always)]
    fn span(self, line: u32) -> [f64; 2] {
        load_pair(self.spans.read_only(), line)
    }
}

kernel! {
    /// Chooses lines in R^d. One thread a line.
    pub struct DrawLines {
        pub lines: Lines,
    }
}

impl DrawLines {
    fn run(self) {
        let lines @ Lines { space, random, first, .. } = self.lines;
        for line in grid::items(lines.count) {
            let keep = |axis, coordinate| lines.set_coordinate(line, axis, coordinate);
            let (number, sides) = (first + u64::from(line), |axis| space.sides(axis));
            lines.begin(line, line::through_box(random, number, space.dimension, sides, keep));
            lines.set_feature(line, 0, Quadratic::ONE);
            let coordinate = |axis| lines.coordinate(line, axis);
            for feature in 0..space.features {
                let (axis, other) = space.axes(feature);
                let along = coordinate(axis);
                lines.set_feature(
                    line,
                    feature + 1,
                    other.map_or(along, |other| along.times(coordinate(other))),
                );
            }
        }
    }
}

kernel! {
    /// Chooses geodesics in SO(3). One thread a geodesic.
    pub struct DrawGeodesics {
        pub lines: Lines,
    }
}

impl DrawGeodesics {
    fn run(self) {
        let lines @ Lines { random, first, .. } = self.lines;
        for line in grid::items(lines.count) {
            let [anchor, direction] = rotation::geodesic(random, first + u64::from(line));
            lines.begin(line, GEODESIC_SPAN);
            for part in 0..4 {
                lines.set_coordinate(
                    line,
                    part as u32,
                    Quadratic::line(anchor[part], direction[part]),
                );
            }
            let part = |part| lines.coordinate(line, part);
            for feature in 0..lines.space.features + 1 {
                lines.set_feature(line, feature, rotation::feature_along(feature, part));
            }
        }
    }
}

kernel! {
    /// Chooses lines in SE(2) or SE(3). One thread a line.
    pub struct DrawPoseLines {
        pub lines: Lines,
        /// Those of the position.
        pub axes: u32,
    }
}

impl DrawPoseLines {
    fn run(self) {
        let (lines @ Lines { space, random, first, .. }, poses) = (self.lines, Poses(self.axes));
        for line in grid::items(lines.count) {
            let keep = |at, along| lines.set_coordinate(line, at, along);
            lines.begin(
                line,
                poses.line(random, first + u64::from(line), |axis| space.sides(axis), keep),
            );
            let number = |at| lines.coordinate(line, at);
            lines.set_feature(line, 0, poses.feature_along(0, number));
            for feature in 0..space.features {
                let (first, second) = space.factors(feature, poses.variable_count());
                let along = poses.feature_along(1 + second.unwrap_or(first), number);
                lines.set_feature(
                    line,
                    feature + 1,
                    if second.is_some() { number(first).times_any(along) } else { along },
                );
            }
        }
    }
}

kernel! {
    /// Lists the crossings of each line. A team of lanes of one warp takes a line, so it can count
    /// its slots without atomics.
    pub struct CrossLines {
        pub lines: Lines,
        /// The constants of all constraints, then their first coefficients, and so on.
        pub table: Global<f64>,
        pub constraints: u32,
        /// The table's bound on rounding errors.
        pub rounding: f64,
        /// A team has `1 << team_bits` lanes.
        pub team_bits: u32,
    }
}

impl CrossLines {
    #[inline(always)]
    fn run(self) {
        let team = 1 << self.team_bits;
        let member = lane_id() & (team - 1);
        let peers = u32::MAX >> (WARP_SIZE - team) << (lane_id() - member);
        for (thread, exists) in grid::warp_items(self.lines.count << self.team_bits) {
            let line = if exists { thread >> self.team_bits } else { 0 };
            let (span, crossings) = (self.lines.span(line), self.lines.crossings_of(line));
            let mut used = 1;
            for constraint in grid::strided(0, self.constraints, team).map(|first| first + member) {
                let exists = exists && constraint < self.constraints;
                let along = self.along(line, if exists { constraint } else { 0 });
                let [first, second] = along.crossings(self.rounding);
                let mut add = |crossing: Crossing| {
                    let counts = exists & crossing.within(span);
                    let lanes = warp_vote_ballot(counts) & peers;
                    if counts {
                        crossings.store(used + warp::rank_among(lanes), pack(crossing));
                    }
                    used += lanes.count_ones();
                };
                add(first);
                add(second);
            }
            if exists && member == 0 {
                self.lines.used.store(line, used);
            }
        }
    }

    #[inline(always)]
    fn along(self, line: u32, constraint: u32) -> Quadratic {
        let features = self.lines.features_of(line).read_only();
        let mut sum = Quadratic::ZERO;
        for feature in 0..self.lines.space.features + 1 {
            let ([a, b], c) =
                (load_pair(features, 2 * feature), features.load(FEATURE_NUMBERS * feature + 2));
            sum = sum.plus(
                self.table.load(feature * self.constraints + constraint),
                Quadratic { a, b, c },
            );
        }
        sum
    }
}

kernel! {
    /// Puts the used slots in order, once `lines.used` has been scanned. One thread a slot.
    pub struct RankCrossings {
        pub lines: Lines,
        /// Some of the used slots of all lines.
        pub first: u32,
        pub count: u32,
        pub sorted: GlobalMut<u128>,
    }
}

impl RankCrossings {
    fn run(self) {
        for item in grid::items(self.count).map(|item| self.first + item) {
            let (line, Range { start, end }) = self.lines.locate(item);
            let crossings = self.lines.crossings_of(line);
            let own = unpack(crossings.load(item - start));
            let (mut rank, mut level) = (0, 0);
            for slot in 0..end - start {
                let t = crossings.offset(slot.into()).cast::<f64>().load(0);
                rank += u32::from(t < own.t);
                level += u32::from(t == own.t);
            }
            // Ties are rare. Their doubts order them, and equal crossings are interchangeable.
            for slot in grid::strided(0, if level > 1 { end - start } else { 0 }, 1) {
                let other = unpack(crossings.load(slot));
                rank +=
                    u32::from(other.t == own.t && (other.doubt, slot) < (own.doubt, item - start));
            }
            self.sorted.store(start + rank, pack(own));
        }
    }
}

kernel! {
    /// Places a sample after each of the sorted crossings. One thread a sample.
    pub struct PlaceSamples {
        pub lines: Lines,
        pub count: u32,
        pub sorted: Global<u128>,
        /// For each sample, its `t` and its line.
        pub places: GlobalMut<u128>,
    }
}

impl PlaceSamples {
    fn run(self) {
        for sample in grid::items(self.count) {
            let (line, samples) = self.lines.locate(sample);
            let next = if sample + 1 < samples.end {
                unpack(self.sorted.load(sample + 1))
            } else {
                Crossing::end(self.lines.span(line)[1])
            };
            let t = unpack(self.sorted.load(sample)).sample_before(next);
            self.places.store(sample, u128::from(line) << 64 | u128::from(t.to_bits()));
        }
    }
}

#[inline(always)]
fn pack(Crossing { t, doubt }: Crossing) -> u128 {
    join([t, doubt])
}

#[inline(always)]
fn unpack(packed: u128) -> Crossing {
    let [t, doubt] = split(packed);
    Crossing { t, doubt }
}

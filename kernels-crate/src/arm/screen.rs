//! The kernels.
//!
//! A thread places the links of one state, and tests the spheres round them. Where one of those is near
//! something, the whole warp looks at that state, with a ball in each lane.

use super::arithmetic::{Frame, Vector};
use super::table::{self, JOINT, MOST_RECORDS, PART, PIECE, Record, Sizes, numbers, piece};
use crate::device::float::sqrt_f32;
use crate::device::thread::{block_dim_x, grid_dim_x, index_1d, sync_threads};
use crate::device::warp::{WARP_SIZE, lane_id, sync_warp, warp_vote_any, warp_vote_ballot};
use crate::device::{Global, GlobalMut, kernel, shared};
use crate::edge_list::EdgeList;
use crate::primitives::{grid, pack};
use crate::rows::{CHUNK_BITS, Rows, RowsMut};
use crate::sampling::random::Random;

shared!(arm_records: [u128; MOST_RECORDS]);

/// What is known of a pair, from best to worst.
const FREE: u32 = 0;
const UNKNOWN: u32 = 1;
const BLOCKED: u32 = 2;

kernel! {
    /// Writes the row of each state, and lists those whose row may be wrong. One thread a state.
    pub struct ScreenStates {
        pub sizes: Sizes,
        pub robot: Global<Record>,
        /// In the order of their positions.
        pub pieces: Global<Record>,
        /// The bits of `f32`, state after state. If this is null, they are drawn.
        pub states: Global<u32>,
        pub random: Random,
        pub first: u64,
        /// [`Sizes::scratch`] for each thread of the launch.
        pub scratch: GlobalMut<Record>,
        pub rows: RowsMut,
        pub unknown: EdgeList,
    }
    // Three frames at once do not fit in the 64 registers of a larger block.
    const MAX_BLOCK: u32 = 512;
}

/// A box or a cylinder, with a radius round it.
#[derive(Clone, Copy)]
struct Solid {
    frame: Frame<f32>,
    half: [f32; 3],
    radius: f32,
    is_round: bool,
}

impl Solid {
    /// Negative inside.
    #[inline(always)]
    fn distance(&self, point: Vector<f32>) -> f32 {
        let Vector([x, y, z]) = self.frame.unapply(point);
        let own = if self.is_round { [sqrt_f32(x * x + y * y), 0.0, z] } else { [x, y, z] };
        let beyond @ Vector([x, y, z]) = Vector(own).beyond(self.half);
        sqrt_f32(beyond.outside_squared()) + x.max(y).max(z).min(0.0) - self.radius
    }
}

#[inline(always)]
fn point_and_radius(record: Record) -> (Vector<f32>, f32) {
    let [x, y, z, radius] = numbers(record);
    (Vector([x, y, z]), radius)
}

/// The numbers of the bits that are set.
#[inline(always)]
fn ones(mut bits: u64) -> impl Iterator<Item = u32> {
    core::iter::from_fn(move || {
        let number = bits.checked_ilog2()?;
        bits ^= 1 << number;
        Some(number)
    })
}

impl ScreenStates {
    #[inline(always)]
    fn run(self) {
        for at in grid::items_in_block(self.sizes.part(self.sizes.parts)) {
            arm_records().store(at, self.robot.load(at));
        }
        sync_threads();
        for (state, exists) in grid::warp_items(self.rows.count) {
            let state = state.min(self.rows.count - 1);
            self.place(state);
            sync_warp();
            let (mut next, mut word, mut is_unknown) = (0, 0, false);
            for position in grid::strided(0, self.rows.width * CHUNK_BITS, 1) {
                let mut verdict = BLOCKED;
                if position + 1 == self.sizes.positions {
                    verdict = self.against_itself();
                } else if position < self.sizes.positions {
                    verdict = FREE;
                    while next < self.sizes.pieces && self.piece_words(next)[2] == position {
                        verdict = self.against_piece(next, verdict);
                        next += 1;
                    }
                }
                is_unknown |= verdict == UNKNOWN;
                word = word << 1 | u32::from(verdict == FREE);
                // A chunk is little-endian, so its first 32 bits are its last in memory.
                if position % 32 == 31 && exists {
                    self.rows.row(state).cast::<u32>().store((position / 32) ^ 3, word);
                }
            }
            self.unknown.push(is_unknown && exists, state, 0);
            sync_warp();
        }
    }

    #[inline(always)]
    fn rounding(self) -> f32 {
        f32::from_bits(self.sizes.rounding)
    }

    /// A record of one lane's scratch. Those of a warp lie side by side.
    #[inline(always)]
    fn slot(self, number: u32, lane: u32) -> GlobalMut<Record> {
        self.scratch
            .offset((number * grid_dim_x() * block_dim_x() + index_1d() - lane_id() + lane).into())
    }

    #[inline(always)]
    fn pose(self, joint: u32, lane: u32) -> Frame<f32> {
        table::frame(|row| self.slot(3 * joint + row, lane).load(0))
    }

    #[inline(always)]
    fn pose_of_part(self, part: u32, lane: u32) -> Frame<f32> {
        self.pose(pack::from_quad(arm_records().load(self.sizes.part(part) + 3))[3], lane)
    }

    /// The sphere round a part, in this lane's state.
    #[inline(always)]
    fn bound(self, part: u32) -> (Vector<f32>, f32) {
        point_and_radius(self.slot(3 * self.sizes.joints + part, lane_id()).load(0))
    }

    /// The box round a part, in its joint's frame.
    #[inline(always)]
    fn box_of(self, part: u32) -> Solid {
        let records = arm_records().offset(self.sizes.part(part));
        let half = point_and_radius(records.load(3)).0.0;
        Solid { frame: table::frame(|row| records.load(row)), half, radius: 0.0, is_round: false }
    }

    /// A ball's centre in its joint's frame, and its outer and its inner radius.
    #[inline(always)]
    fn ball(self, part: u32, number: u32) -> (Vector<f32>, f32, f32) {
        let balls = arm_records().offset(self.sizes.part(part) + PART);
        let (centre, outer) = point_and_radius(balls.load(number));
        (centre, outer, f32::from_bits(balls.offset(self.sizes.balls).cast::<u32>().load(number)))
    }

    #[inline(always)]
    fn piece_words(self, number: u32) -> [u32; 4] {
        pack::from_quad(self.pieces.load(number * PIECE + 4))
    }

    #[inline(always)]
    fn place(self, state: u32) {
        for joint in grid::strided(0, self.sizes.joints, 1) {
            let records = arm_records().offset(joint * JOINT);
            let mut frame = table::frame(|row| records.load(row));
            if joint > 0 {
                let [multiplier, offset, low, high] = numbers(records.load(3));
                let [parent, variable, is_prismatic, _] = pack::from_quad(records.load(4));
                let (count, sides) = (self.sizes.variables, [low.into(), high.into()]);
                let value = match self.states.is_null() {
                    true => self.random.coordinate(
                        self.first + u64::from(state),
                        count,
                        variable,
                        sides,
                    ) as f32,
                    false => f32::from_bits(
                        self.states.offset(u64::from(state) * u64::from(count)).load(variable),
                    ),
                };
                frame = self.pose(parent, lane_id()).carried(
                    &frame,
                    value * multiplier + offset,
                    is_prismatic != 0,
                );
            }
            self.slot(3 * joint, lane_id()).store(0, table::row(&frame, 0));
            self.slot(3 * joint + 1, lane_id()).store(0, table::row(&frame, 1));
            self.slot(3 * joint + 2, lane_id()).store(0, table::row(&frame, 2));
        }
        for part in grid::strided(0, self.sizes.parts, 1) {
            let (centre, radius) = point_and_radius(arm_records().load(self.sizes.part(part) + 4));
            let Vector([x, y, z]) = self.pose_of_part(part, lane_id()).apply(centre.0);
            self.slot(3 * self.sizes.joints + part, lane_id())
                .store(0, table::record([x, y, z, radius]));
        }
    }

    /// Makes this lane's verdict worse, by what the warp finds for each lane that is in doubt.
    #[inline(always)]
    fn together(verdict: &mut u32, is_near: bool, look: impl Fn(u32) -> u32) {
        for lane in ones(warp_vote_ballot(is_near && *verdict != BLOCKED).into()) {
            let own = look(lane);
            let worst =
                u32::from(warp_vote_any(own != FREE)) + u32::from(warp_vote_any(own == BLOCKED));
            *verdict = if lane == lane_id() { worst.max(*verdict) } else { *verdict };
        }
    }

    #[inline(always)]
    fn judge(self, distance: f32, outer: f32, inner: f32) -> u32 {
        u32::from(distance < outer + self.rounding())
            + u32::from(distance < inner - self.rounding())
    }

    #[inline(always)]
    fn against_piece(self, number: u32, mut verdict: u32) -> u32 {
        let ([low, high, _, flags], records) =
            (self.piece_words(number), self.pieces.offset((number * PIECE).into()));
        if flags & piece::IS_TOUCHED != 0 {
            return BLOCKED;
        }
        let (Vector(half), radius) = point_and_radius(records.load(3));
        let (frame, margin) =
            (table::frame(|row| records.load(row)), f32::from_bits(self.sizes.margin));
        let solid = Solid { frame, half, radius, is_round: flags & piece::IS_ROUND != 0 };
        let worst = if flags & piece::IS_EXACT != 0 { BLOCKED } else { UNKNOWN };
        for part in ones(pack::pair(low, high)) {
            let (centre, bound) = self.bound(part);
            let is_near = solid.distance(centre) - margin < bound + self.rounding();
            Self::together(
                &mut verdict,
                is_near,
                #[inline(always)]
                |lane| {
                    // A piece that lies wholly within the part touches none of the outer balls.
                    let (pose, depth) =
                        (self.pose_of_part(part, lane), half[0].min(half[1]).min(half[2]) + radius);
                    let mut own = u32::from(
                        self.box_of(part).distance(pose.unapply(frame.0[3]))
                            < self.rounding() - depth,
                    );
                    for ball in grid::strided(lane_id(), self.sizes.balls, WARP_SIZE) {
                        let (centre, outer, inner) = self.ball(part, ball);
                        own = own.max(self.judge(
                            solid.distance(pose.apply(centre.0)) - margin,
                            outer,
                            inner,
                        ));
                    }
                    own.min(worst)
                },
            );
        }
        verdict
    }

    #[inline(always)]
    fn against_itself(self) -> u32 {
        let mut verdict = FREE;
        for part in grid::strided(0, self.sizes.parts, 1) {
            let (centre, radius) = self.bound(part);
            for other in ones(arm_records().load(self.sizes.part(part) + 5) as u64) {
                let (there, reach) = self.bound(other);
                let is_near =
                    sqrt_f32(centre.distance_squared(there)) < radius + reach + self.rounding();
                Self::together(
                    &mut verdict,
                    is_near,
                    #[inline(always)]
                    |lane| {
                        let mut own = FREE;
                        for turn in grid::strided(0, 2, 1) {
                            let pair = if turn == 0 { [part, other] } else { [other, part] };
                            own = own.max(self.against_part(pair, lane, turn == 0));
                        }
                        own
                    },
                );
            }
        }
        verdict
    }

    /// Whether a part may lie within another; and if `meets`, what their balls say too.
    #[inline(always)]
    fn against_part(self, [part, other]: [u32; 2], lane: u32, meets: bool) -> u32 {
        let (mut verdict, Frame([x, y, z, position])) = (FREE, self.pose_of_part(part, lane));
        let there = self.pose_of_part(other, lane);
        let turned = Frame([there.0[0], there.0[1], there.0[2], Vector([0.0; 3])]);
        let pose = Frame([
            turned.unapply(x),
            turned.unapply(y),
            turned.unapply(z),
            there.unapply(position),
        ]);
        // The centre of the sphere round a part lies in its hull, and so in any box round it.
        let records = arm_records().offset(self.sizes.part(part));
        let middle = pose.apply(point_and_radius(records.load(4)).0.0);
        let may_be_within =
            records.load(5) >> 64 == 0 || self.box_of(other).distance(middle) < self.rounding();
        for first in
            grid::strided(0, if meets || may_be_within { self.sizes.balls } else { 0 }, WARP_SIZE)
        {
            let (centre, outer, _) = self.ball(part, first + lane_id());
            let distance = self.box_of(other).distance(pose.apply(centre.0));
            verdict = verdict.max(u32::from(may_be_within && distance < self.rounding() - outer));
            for near in ones(warp_vote_ballot(meets && distance < outer + self.rounding()).into()) {
                let (centre, outer, inner) = self.ball(part, first + near);
                let centre = pose.apply(centre.0);
                for ball in grid::strided(lane_id(), self.sizes.balls, WARP_SIZE) {
                    let (other, wider, deeper) = self.ball(other, ball);
                    verdict = verdict.max(self.judge(
                        sqrt_f32(centre.distance_squared(other)),
                        outer + wider,
                        inner + deeper,
                    ));
                }
            }
        }
        verdict
    }
}

kernel! {
    /// Puts in the rows that the host has decided. One thread a row.
    pub struct ReplaceRows {
        /// The number of each, as [`ScreenStates`] lists them.
        pub places: Global<u64>,
        pub decided: Rows,
        pub rows: RowsMut,
    }
}

impl ReplaceRows {
    fn run(self) {
        for item in grid::items(self.decided.count) {
            let row = self.rows.row(self.places.load(item) as u32);
            grid::strided(0, self.rows.width, 1)
                .for_each(|chunk| row.store(chunk, self.decided.row(item).load(chunk)));
        }
    }
}

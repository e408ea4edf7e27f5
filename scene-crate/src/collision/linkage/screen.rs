//! An arm and its obstacles as a GPU's kernel reads them: see [`cellgraph_kernels::arm`].

use cellgraph_base::vectors::ArmTable;
use cellgraph_kernels::arm::table::{self, MOST_PARTS, MOST_RECORDS, Record, Sizes, piece, record};
use cellgraph_kernels::primitives::pack;
use cellgraph_kernels::sampling::random::Random;
use glam::{DAffine3, DMat3, DVec3};
use rayon::prelude::*;

use super::super::fit::Extent;
use super::super::piece::{Convex, Piece};
use super::super::tree::Slot;
use super::filling::balls;
use super::skeleton::{FIXED, rough};
use super::spheres::Sphere;
use super::{LANE_ROUNDING, Linkage, Other};
use crate::Result;
use crate::monitor::Monitor;

/// The balls of a part: the most for which there is room.
const BALLS: [u32; 4] = [128, 96, 64, 32];
/// A point that is near another part in all of so many random states counts this many times.
const STATES: u64 = 64;
const CROWDED: f64 = 100.0;

impl Linkage {
    /// `positions` has that of each obstacle, and `sides` the range of each variable. `None` for an
    /// arm that is too large for shared memory.
    pub fn table(
        &self,
        positions: &[usize],
        sides: &[[f64; 2]],
        margin: f64,
    ) -> Result<Option<ArmTable>> {
        let (skeleton, count) = (&self.skeleton, positions.iter().max().map_or(0, |last| last + 1));
        let loss = self.loss(margin, |at| sides[at][0].abs().max(sides[at][1].abs()));
        let far = self
            .world
            .extent()
            .map_or(0.0, |[low, high]| low.distance(skeleton.centre) + low.distance(high));
        let rounding = 4.0 * LANE_ROUNDING * (loss + far);
        let pieces = self.pieces(positions, sides);
        let sizes = BALLS.map(|balls| Sizes {
            joints: skeleton.frames.len() as u32,
            variables: sides.len() as u32,
            parts: self.parts.len() as u32,
            balls,
            pieces: pieces.len() as u32,
            positions: count as u32 + 1,
            margin: (margin as f32).to_bits(),
            rounding: (rounding as f32).to_bits(),
        });
        let fits = |it: &Sizes| it.parts <= MOST_PARTS && it.part(it.parts) <= MOST_RECORDS;
        let Some(sizes) = sizes.into_iter().find(fits) else { return Ok(None) };
        let mut robot = Vec::new();
        for (number, frame) in skeleton.frames.iter().enumerate() {
            let [low, high] = sides.get(frame.variable).copied().unwrap_or_default();
            robot.extend([0, 1, 2].map(|axis| {
                table::row(
                    &if number == FIXED { rough(DAffine3::IDENTITY) } else { frame.rough },
                    axis,
                )
            }));
            robot.push(record([frame.multiplier, frame.value(0.0), low, high].map(|it| it as f32)));
            robot.push(pack::quad([
                frame.parent as u32,
                frame.variable as u32,
                frame.is_prismatic.into(),
                0,
            ]));
        }
        let (monitor, numbers) = (Monitor::current(), (0..self.parts.len()).into_par_iter());
        let parts =
            numbers.map(|number| monitor.enter(|| self.part(number, sizes.balls as usize, sides)));
        robot.extend(parts.collect::<Result<Vec<_>>>()?.concat());
        Ok(Some(ArmTable { sizes, robot, pieces: pieces.concat() }))
    }

    fn part(&self, number: usize, count: usize, sides: &[[f64; 2]]) -> Result<Vec<Record>> {
        let part = &self.parts[number];
        let shift = if part.frame == FIXED { -self.skeleton.centre } else { DVec3::ZERO };
        let axes = DMat3::from(part.model.tree.volume(Slot::ROOT).axes);
        let (frame, half) = box_round(part.model.tree.pieces.iter(), axes, shift);
        let pairs =
            self.pairs.iter().filter(|it| it.gap == 0.0 && usize::from(it.parts[0]) == number);
        let sphere =
            |it: &Sphere| record((it.centre + shift).extend(it.radius).as_vec4().to_array());
        let mut records = Vec::from([0, 1, 2].map(|axis| table::row(&rough(frame), axis)));
        records.push(record(half.as_vec3().extend(f32::from_bits(part.frame as u32)).to_array()));
        let is_connected = Record::from(part.model.facts.anchors.len() == 1) << 64;
        records.extend([
            sphere(&part.bound),
            pairs.fold(is_connected, |mask, it| mask | 1 << it.parts[1]),
        ]);
        let (outer, inner) = balls(part, half.min_element(), count, &self.weigher(number, sides))?;
        records.extend(outer.iter().map(sphere));
        records.extend(
            inner.as_chunks().0.iter().map(|four: &[f64; 4]| record(four.map(|it| it as f32))),
        );
        Ok(records)
    }

    /// How much a point of a part matters. Links that pass close by each other raise most of the doubts.
    fn weigher(&self, number: usize, sides: &[[f64; 2]]) -> impl Fn(DVec3) -> f64 {
        let (own, mut near) = (&self.parts[number], Vec::new());
        for sample in 0..STATES {
            let value =
                |(axis, &side)| Random::new(0).coordinate(sample, sides.len() as u32, axis, side);
            let state = Vec::from_iter((0..).zip(sides).map(value));
            let pairs =
                self.pairs.iter().filter(|it| it.gap == 0.0).map(|it| it.parts.map(usize::from));
            for [a, b] in pairs.filter(|parts| parts.contains(&number)) {
                let other = &self.parts[a + b - number];
                let pose = self.skeleton.pose([other.frame, own.frame], &state);
                let shift = if other.frame == FIXED { self.skeleton.centre } else { DVec3::ZERO };
                let balls = other
                    .balls
                    .iter()
                    .skip(1)
                    .map(|it| (pose.apply(it.centre.as_dvec3() + shift), f64::from(it.radius)));
                near.extend(balls.filter(|(centre, radius)| {
                    centre.distance(own.bound.centre) < radius + own.bound.radius
                }));
            }
        }
        move |point| {
            let count = near
                .iter()
                .filter(|(centre, radius)| centre.distance_squared(point) < radius * radius)
                .count();
            1.0 + CROWDED * count as f64 / STATES as f64
        }
    }

    /// One for each obstacle: itself if it is one solid, and else a box round it.
    fn pieces(&self, positions: &[usize], sides: &[[f64; 2]]) -> Vec<[Record; 5]> {
        let mut owned = vec![Vec::new(); positions.len()];
        for layer in &self.world.layers {
            let all = layer
                .model
                .tree
                .pieces
                .iter()
                .filter_map(|it| Some((layer.obstacle(it.body)?, it)));
            all.for_each(|(obstacle, piece)| owned[obstacle].push(piece));
        }
        let (fixed, state) =
            (self.only(&|frame| frame == FIXED), Vec::from_iter(sides.iter().map(|it| it[0])));
        let mut touched = fixed.sweeper().touches_each(&[&state], 0.0);
        fixed.enclosures(&state, |held| {
            touched[if let Other::Obstacle(at) = held.other { at } else { positions.len() }] = 1;
            false
        });
        let mut order = Vec::from_iter((0..positions.len()).filter(|&at| !owned[at].is_empty()));
        order.sort_by_key(|&at| positions[at]);
        let records = |obstacle: usize| {
            let (frame, half, radius, flags) = solid(&owned[obstacle]);
            let frame = rough(DAffine3::from_translation(-self.skeleton.centre) * frame);
            let parts = (0..self.parts.len().min(MOST_PARTS as usize))
                .filter(|&at| !self.is_fixed(at) && !self.may_touch(at, obstacle));
            let (low, high) = pack::from_pair(parts.fold(0, |mask, at| mask | 1 << at));
            let flags = flags | if touched[obstacle] != 0 { piece::IS_TOUCHED } else { 0 };
            let [x, y, z] = [0, 1, 2].map(|axis| table::row(&frame, axis));
            [
                x,
                y,
                z,
                record(half.extend(radius).as_vec4().to_array()),
                pack::quad([low, high, positions[obstacle] as u32, flags]),
            ]
        };
        order.into_iter().map(records).collect()
    }
}

/// Its frame and its half sides. The axes are made square first, since they come from `f32`.
fn box_round<'a>(
    pieces: impl Iterator<Item = &'a Piece>,
    axes: DMat3,
    shift: DVec3,
) -> (DAffine3, DVec3) {
    let x = axes.x_axis.normalize();
    let y = axes.y_axis.reject_from_normalized(x).normalize();
    let axes = DMat3::from_cols(x, y, x.cross(y));
    let Extent { low, high, .. } = Extent::of(pieces, &axes, DVec3::ZERO);
    (DAffine3::from_mat3_translation(axes, axes * low.midpoint(high) + shift), (high - low) / 2.0)
}

/// The frame, the half sides, the radius and the flags of an obstacle's piece.
fn solid(pieces: &[&Piece]) -> (DAffine3, DVec3, f64, u32) {
    let along = |[a, b]: [DVec3; 2], axis: DVec3| {
        let (z, (x, y)) = (axis, axis.any_orthonormal_pair());
        (DAffine3::from_cols(x, y, z, a.midpoint(b)), a.distance(b) / 2.0)
    };
    match pieces.iter().map(|it| it.shape).next().filter(|_| pieces.len() == 1) {
        Some(Convex::Ball { centre, radius }) => {
            (DAffine3::from_translation(centre), DVec3::ZERO, radius, piece::IS_EXACT)
        }
        Some(Convex::Box { min, max }) => {
            (DAffine3::from_translation(min.midpoint(max)), (max - min) / 2.0, 0.0, piece::IS_EXACT)
        }
        Some(Convex::TurnedBox { centre, half, rotation }) => (
            DAffine3::from_rotation_translation(glam::DQuat::from_array(rotation), centre),
            half,
            0.0,
            piece::IS_EXACT,
        ),
        Some(Convex::Capsule { ends, radius }) => {
            let (frame, half) = along(ends, (ends[1] - ends[0]).normalize_or(DVec3::Z));
            (frame, DVec3::Z * half, radius, piece::IS_EXACT)
        }
        Some(Convex::Cylinder { ends, disc }) => {
            let (frame, half) = along(
                ends,
                disc.try_normalize().unwrap_or((ends[1] - ends[0]).normalize_or(DVec3::Z)),
            );
            (
                frame,
                DVec3::new(disc.length(), disc.length(), half),
                0.0,
                piece::IS_EXACT | piece::IS_ROUND,
            )
        }
        _ => {
            let (frame, half) = box_round(pieces.iter().copied(), DMat3::IDENTITY, DVec3::ZERO);
            (frame, half, 0.0, 0)
        }
    }
}

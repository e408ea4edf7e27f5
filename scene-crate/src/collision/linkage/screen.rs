//! An arm and its obstacles as a GPU's kernel reads them: see [`cellgraph_kernels::arm`].

use cellgraph_base::vectors::ArmTable;
use cellgraph_kernels::arm::table::{self, MOST_PARTS, MOST_RECORDS, Record, Sizes, piece, record};
use cellgraph_kernels::primitives::pack;
use cellgraph_kernels::sampling::random::Random;
use glam::{DAffine3, DMat3, DVec3, Vec3};
use rayon::prelude::*;

use super::super::distance::{Near, at, near_pairs};
use super::super::fit::Extent;
use super::super::gjk;
use super::super::piece::{Convex, Piece};
use super::super::tree::{Slot, Tree};
use super::part::Part;
use super::skeleton::{FIXED, rough};
use super::spheres::{self, Sphere};
use super::{LANE_ROUNDING, Linkage, Other};
use crate::Result;
use crate::monitor::Monitor;
use crate::pose::Pose;

/// The balls of a part: the most for which there is room.
const BALLS: [u32; 4] = [128, 96, 64, 32];
/// They are chosen to come near so many points of the surface, from centres at these shares of the
/// part's thickness below so many.
const TARGETS: usize = 3000;
const SEEDS: usize = 700;
const DEPTHS: [f64; 6] = [0.0, 0.05, 0.12, 0.25, 0.5, 0.8];
/// A triangle that no ball holds is halved until its sides are below this share of the part's size.
const FINEST: f64 = 0.02;
/// A point that is near another part in all of so many random states counts this many times.
const STATES: u64 = 64;
const CROWDED: f32 = 100.0;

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
        let (mut size, mut angle) = (self.size + margin, 0.0f64);
        for frame in &skeleton.frames[1..] {
            let most = sides[frame.variable]
                .map(|end| (frame.multiplier * end).abs() + frame.value(0.0).abs());
            if frame.is_prismatic {
                size += most[0].max(most[1])
            } else {
                angle = angle.max(most[0]).max(most[1])
            }
        }
        let far = self
            .world
            .extent()
            .map_or(0.0, |[low, high]| low.distance(skeleton.centre) + low.distance(high));
        let rounding =
            4.0 * LANE_ROUNDING * (size * (skeleton.depth + 2) as f64 * (1.0 + angle / 4.0) + far);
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
    fn weigher(&self, number: usize, sides: &[[f64; 2]]) -> impl Fn(DVec3) -> f32 {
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
            1.0 + CROWDED * count as f32 / STATES as f32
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

/// So many spheres that enclose a part's surface, and for each the radius of one that lies in the part.
/// Each next one is the one that comes nearest to what the others are far from.
fn balls(
    part: &Part,
    thickness: f64,
    count: usize,
    weigh: &dyn Fn(DVec3) -> f32,
) -> Result<(Vec<Sphere>, Vec<f64>)> {
    if let [Piece { shape: Convex::Ball { centre, radius }, .. }] = part.model.tree.pieces[..] {
        return Ok((vec![Sphere { centre, radius }; count], vec![radius; count]));
    }
    let (triangles, probe) = (part.surface(), Tree::new(vec![Piece::point()], Some(DVec3::ZERO))?);
    // How deep a point lies in the solid, or how far from the part if it is negative.
    let depth = |point: DVec3| {
        if let [only] = part.model.tree.pieces[..]
            && let Some(depth) = only.shape.depth_of(point, false).filter(|it| *it >= 0.0)
        {
            return depth;
        }
        let mut least = f64::INFINITY;
        near_pairs(
            [&probe, &part.model.tree],
            &at(point),
            least,
            |Near { hulls: [a, b], .. }| {
                least = least.min(gjk::distance(&a, &b).max(0.0));
                least
            },
        );
        // A lid is no surface, so nothing is known to touch a part by coming through one.
        let is_inside = part.model.facts.untidy.is_empty()
            && part.holds(&Pose::default(), point) == Some(false);
        if is_inside { least } else { -1.01 * least }
    };
    let targets = Vec::from_iter(
        spheres::sample(&triangles, TARGETS)
            .into_iter()
            .map(|(point, _)| (point - part.bound.centre).as_vec3()),
    );
    let weights =
        Vec::from_iter(targets.iter().map(|it: &Vec3| weigh(it.as_dvec3() + part.bound.centre)));
    let mut candidates = Vec::new();
    for (point, normal) in spheres::sample(&triangles, SEEDS) {
        let inwards =
            if depth(point + normal * DEPTHS[1] * thickness) > 0.0 { normal } else { -normal };
        let below = DEPTHS.map(|share| point + inwards * share * thickness);
        candidates.extend(below.map(|centre| Sphere { centre, radius: depth(centre) }));
    }
    let gaps =
        Vec::from_iter(candidates.iter().map(|it| {
            let centre = (it.centre - part.bound.centre).as_vec3();
            Vec::from_iter(targets.iter().zip(&weights).map(|(target, weight)| {
                weight * (target.distance(centre) - it.radius as f32).powi(3)
            }))
        }));
    let (mut least, mut chosen) = (
        Vec::from_iter(weights.iter().map(|it| it * (2.0 * part.bound.radius as f32).powi(3))),
        Vec::new(),
    );
    // A candidate's gain only falls, so most need not be worked out again.
    let mut waiting =
        std::collections::BinaryHeap::from_iter((0..gaps.len()).map(|at| (u32::MAX, at)));
    while chosen.len() < count
        && let Some((_, at)) = waiting.pop()
    {
        let gain = least
            .iter()
            .zip(&gaps[at])
            .map(|(old, new)| (old - new).max(0.0))
            .sum::<f32>()
            .to_bits();
        if waiting.peek().is_some_and(|next| next.0 > gain) {
            waiting.push((gain, at));
        } else {
            least.iter_mut().zip(&gaps[at]).for_each(|(old, new)| *old = old.min(*new));
            chosen.push(candidates[at]);
        }
    }
    let chosen = Vec::from_iter(chosen.into_iter().cycle().take(count));
    let mut outer =
        Vec::from_iter(chosen.iter().map(|it| Sphere { radius: it.radius.max(0.0), ..*it }));
    let mut reaches = vec![0.0f64; count];
    for target in targets.iter().map(|it| it.as_dvec3() + part.bound.centre) {
        let gaps = outer.iter().map(|it| it.centre.distance(target) - it.radius).zip(&mut reaches);
        let (gap, reach) = gaps.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a ball");
        *reach = reach.max(gap);
    }
    outer.iter_mut().zip(reaches).for_each(|(it, reach)| it.radius += reach);
    spheres::widen(&mut outer, &triangles, FINEST * part.bound.radius)?;
    Ok((outer, chosen.iter().map(|it| it.radius).collect()))
}

//! The second stage: the exact shapes, where the spheres leave a doubt.
//!
//! Over a stretch of a motion, a convex shape stays within its sag of the convex hull of its two
//! end poses. A plane between that hull and the other shape proves the stretch free. Where there is
//! none, the stretch is halved (Schwarzer, Saha and Latombe, 2005). A mesh is first tried by its
//! skin, and then triangle by triangle.

use glam::{DAffine3, DMat3, DVec3, Vec3};

use super::super::distance::{Near, near_pairs_within};
use super::super::gjk;
use super::super::tree::{Content, Slot, Tree};
use super::part::Part;
use super::skeleton::{FIXED, Pace, Poses};
use super::skin::{Skin, Swept};
use super::wide::{LANES, Mask, Row};
use super::{Hit, Linkage, Other};
use crate::kinematics::{Curve, Rates};
use crate::monitor;
use crate::pose::Pose;

/// A pair that takes more steps than this in one motion counts as touching.
const MOST_STEPS: u32 = 1 << 22;
/// A stretch that brings more pairs of triangles near each other than this is halved.
const MOST_PAIRS: u32 = 24;
/// Triangles are tried where the skin fails although the part moves less than this share of its size.
const SHORT_TRAVEL: f64 = 1.0 / 16.0;
/// The least distance is understated by this share at most.
const DISTANCE_ERROR: f64 = 6e-3;

#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    /// The first hit, but none that is within this share of the time of one that was found.
    First { backoff: f64 },
    /// The least distance: the gaps shrink to just below it.
    Least,
    /// For each lane, whether anything is hit.
    Each,
    /// For each lane and each obstacle, whether that is hit. The arm itself comes last.
    All,
}

/// What the lanes stand for.
#[derive(Clone, Copy)]
pub enum Times<'a> {
    /// Even steps of a curve's parameter, from `first` on.
    Along { curve: Curve<'a>, first: f64, step: f64 },
    /// A state each.
    States(&'a [&'a [f64]]),
}

pub struct Search<'a, 'b> {
    pub linkage: &'a Linkage,
    pub times: Times<'b>,
    pub rates: Rates,
    pub aim: Aim,
    /// What must be kept from the obstacles, and between links. `None` leaves those out.
    pub gaps: [Option<f64>; 2],
    /// Whether the links that never move are checked against the obstacles.
    pub has_fixed: bool,
    /// Whether those that only one joint moves are.
    pub has_first: bool,
    /// A part that moves less than this counts as touching what it cannot be proved to miss.
    pub resolution: f64,
    /// A skin that is no looser than this may stand for its part in a hit.
    pub looseness: f64,
    /// The errors of a pose from the lanes, and of one in `f64`.
    pub coarse: f64,
    pub fine: f64,
    /// The lanes, or the stretches after them, that are still of interest.
    pub open: Mask,
    /// For [`Aim::All`]: the lanes that hit each obstacle.
    pub hits: Vec<Mask>,
    /// Nothing from this time on is of interest.
    pub until: f64,
    pub hit: Option<Hit<'a>>,
    /// From the other shape towards the part. The last plane is cheap to try again.
    pub direction: DVec3,
    pub steps: u32,
}

#[derive(Clone, Copy)]
pub enum Target<'a> {
    /// A piece, with the number of its obstacle; or a node, with none.
    Obstacle {
        tree: &'a Tree,
        slot: Slot,
        number: Option<usize>,
    },
    Part(usize),
}

/// A part, and what it may hit. Poses are the part's, as seen from that.
pub struct Pair<'a, 'b> {
    number: usize,
    part: &'a Part,
    target: Target<'a>,
    /// The target's.
    tree: &'a Tree,
    slot: Slot,
    frame: usize,
    looseness: f64,
    pace: Pace,
    lanes: &'b [Poses],
}

#[derive(Clone, Copy)]
struct Sample {
    time: f64,
    lane: Option<usize>,
    pose: DAffine3,
}

impl<'a, 'b> Pair<'a, 'b> {
    #[inline(always)]
    pub fn new(
        linkage: &'a Linkage,
        number: usize,
        target: Target<'a>,
        pace: Pace,
        lanes: &'b [Poses],
    ) -> Self {
        let part = &*linkage.parts[number];
        let (tree, slot, frame, looseness) = match target {
            Target::Obstacle { tree, slot, .. } => match tree.content(slot) {
                Content::Piece(piece) => (tree, slot, FIXED, piece.shape.looseness()),
                Content::Node(..) => (tree, slot, FIXED, 0.0),
            },
            Target::Part(other) => {
                let Part { model, frame, looseness, .. } = &*linkage.parts[other];
                (&model.tree, Slot::ROOT, *frame, *looseness)
            }
        };
        let looseness = looseness + part.looseness;
        Self { number, part, target, tree, slot, frame, looseness, pace, lanes }
    }

    fn kind(&self) -> usize {
        usize::from(matches!(self.target, Target::Part(_)))
    }

    fn near_pairs(&self, pose: &Pose, limit: f64, visit: impl FnMut(Near) -> f64) {
        near_pairs_within([&self.part.model.tree, self.tree], self.slot, pose, limit, visit);
    }
}

impl<'a> Search<'a, '_> {
    #[inline(always)]
    pub fn step(&self) -> Option<f64> {
        if let Times::Along { step, .. } = self.times { Some(step) } else { None }
    }

    /// Along a curve, a lane in doubt puts the stretches on both its sides in doubt.
    #[inline(always)]
    pub fn stretches(&self, lanes: Mask) -> Mask {
        if self.step().is_some() { lanes | lanes >> 1 } else { lanes }
    }

    #[inline(always)]
    pub fn wanted(&self, obstacle: Option<usize>) -> Mask {
        self.open & !obstacle.and_then(|at| self.hits.get(at)).unwrap_or(&0)
    }

    #[inline(always)]
    pub fn wanted_of_arm(&self) -> Mask {
        self.open & !self.hits.last().unwrap_or(&0)
    }

    /// The margin does not hold for the links that never move.
    #[inline(always)]
    pub fn gap_to_world(&self, part: &Part) -> Option<f64> {
        let gap = self.gaps[0].filter(|_| self.open != 0)?;
        match part.frame {
            FIXED => self.has_fixed.then_some(0.0),
            frame => (self.has_first || self.linkage.skeleton.frames[frame].parent != FIXED)
                .then_some(gap),
        }
    }

    /// Whether a hit of a shape around the true one will do, however loose that is.
    #[inline(always)]
    pub fn is_rough(&self) -> bool {
        self.looseness == f64::INFINITY && self.aim != Aim::Least
    }

    fn gap(&self, pair: &Pair) -> f64 {
        let gap = if pair.kind() == 0 { self.gap_to_world(pair.part) } else { self.gaps[1] };
        gap.unwrap_or(0.0)
    }

    /// Decides a pair where `mask` says. Of a node, it returns what is still in doubt. `room` is
    /// lowest in the lane where the spheres overlap most.
    #[inline(never)]
    pub fn examine(&mut self, pair: &Pair<'a, '_>, mask: Mask, room: &Row) -> Mask {
        let parts = &self.linkage.parts;
        let piece;
        let other = match pair.target {
            Target::Part(other) => &parts[other].skin,
            Target::Obstacle { tree, slot, .. } => {
                piece = Skin::Exact(match tree.content(slot) {
                    Content::Piece(piece) => piece.shape.hull(),
                    Content::Node(..) => tree.hull(slot),
                });
                &piece
            }
        };
        let is_node = matches!(pair.target, Target::Obstacle { number: None, .. });
        let (mut left, mut doubts) = (mask, 0);
        let deepest = lanes(mask).min_by(|a, b| room.0[*a].total_cmp(&room.0[*b])).unwrap_or(0);
        let deepest = self.at_lane(pair, deepest);
        let centre = deepest.pose.transform_point3(pair.part.bound.centre) - pair.tree.origin;
        let between = Vec3::from(pair.tree.volume(pair.slot).away(centre.into())).as_dvec3();
        (self.direction, self.steps) = (between.normalize_or(DVec3::Z), 0);
        if self.aim == (Aim::First { backoff: 1.0 }) && !is_node && self.step().is_some() {
            self.look(pair, other, &deepest);
        }
        while left & self.open != 0 {
            let first = (left & self.open).trailing_zeros() as usize;
            let is_whole = self.step().is_some() && !is_node;
            let count = if is_whole { (left >> first).trailing_ones() as usize } else { 1 };
            left &= Mask::MAX << (first + count);
            let from = self.at_lane(pair, first);
            let to = self.step().map(|_| self.at_lane(pair, first + count));
            match to {
                _ if is_node => {
                    let is_apart = self.is_apart(pair, other, &from, to.as_ref(), self.gap(pair));
                    doubts |= Mask::from(!is_apart) << first;
                }
                Some(to) => self.clear(pair, other, &from, &to),
                None => _ = self.look(pair, other, &from),
            }
        }
        doubts
    }

    fn at_lane(&self, pair: &Pair, lane: usize) -> Sample {
        let in_world = |frame: usize| {
            let column =
                |at: usize| Vec3::from(pair.lanes[frame][at].each_ref().map(|it| it.0[lane]));
            let [x, y, z, position] = [0, 1, 2, 3].map(|at| column(at).as_dvec3());
            let matrix3 = DMat3::from_cols(x, y, z);
            DAffine3 { matrix3, translation: position + self.linkage.skeleton.centre }
        };
        let pose = match (pair.part.frame, pair.frame) {
            (FIXED, _) => DAffine3::IDENTITY,
            (moving, FIXED) => in_world(moving),
            (moving, still) => {
                let (own, other) = (in_world(moving), in_world(still));
                let back = other.matrix3.transpose();
                let translation = back * (own.translation - other.translation);
                DAffine3 { matrix3: back * own.matrix3, translation }
            }
        };
        let time = match self.times {
            Times::Along { first, step, .. } => (first + step * lane as f64).min(1.0),
            Times::States(_) => lane as f64,
        };
        Sample { time, lane: Some(lane), pose }
    }

    fn exact_pose(&self, pair: &Pair, time: f64) -> Pose {
        let pose = |state: &[f64]| self.linkage.skeleton.pose([pair.part.frame, pair.frame], state);
        match self.times {
            Times::Along { curve, .. } => pose(&curve.at(time)),
            Times::States(states) => pose(states[time as usize]),
        }
    }

    fn at_time(&self, pair: &Pair, time: f64) -> Sample {
        Sample { time, lane: None, pose: self.exact_pose(pair, time).into() }
    }

    /// Whether the skins keep a gap at one sample, or all the way to another.
    fn is_apart(
        &mut self,
        pair: &Pair,
        other: &Skin,
        from: &Sample,
        to: Option<&Sample>,
        gap: f64,
    ) -> bool {
        let end = to.unwrap_or(from);
        let is_coarse = from.lane.or(end.lane).is_some();
        let error = if is_coarse { self.coarse * (1 + 3 * pair.kind()) as f64 } else { self.fine };
        let needed = gap + error + pair.pace.sag(end.time - from.time);
        let (skin, direction) = (&pair.part.skin, &mut self.direction);
        match to {
            Some(to) => {
                gjk::separates(&Swept(skin, [&from.pose, &to.pose]), other, direction, needed)
            }
            None => gjk::separates(&Swept(skin, [&from.pose]), other, direction, needed),
        }
    }

    fn trusts(&self, pair: &Pair) -> bool {
        pair.looseness + 4.0 * self.coarse <= self.looseness
    }

    /// Notes a hit at one sample. Says whether the skins are too near there, hit or not.
    fn look(&mut self, pair: &Pair<'a, '_>, other: &Skin, sample: &Sample) -> bool {
        // A band above the gap keeps the search for the least distance short.
        let band = if self.aim == Aim::Least { 1.0 + DISTANCE_ERROR / 2.0 } else { 1.0 };
        let mut within = band * self.gap(pair);
        if self.is_apart(pair, other, sample, None, within) {
            return false;
        }
        let by_skins = || match self.aim {
            Aim::Least => {
                gjk::distance(&Swept(&pair.part.skin, [&sample.pose]), other).clamp(0.0, within)
            }
            _ => 0.0,
        };
        let mut distance = self.trusts(pair).then(by_skins);
        if distance.is_none() {
            let (pose, fine) = (self.exact_pose(pair, sample.time), self.fine);
            let (is_least, mut direction) = (self.aim == Aim::Least, self.direction);
            pair.near_pairs(&pose, within + fine, |Near { hulls: [a, b], .. }| {
                if !gjk::separates(a, b, &mut direction, within + fine) {
                    let own = if is_least { (gjk::distance(a, b) - fine).min(within) } else { 0.0 };
                    (distance, within) = (Some(own.max(0.0)), own * (1.0 - DISTANCE_ERROR / 4.0));
                }
                if distance == Some(0.0) { -1.0 } else { within + fine }
            });
        }
        distance.inspect(|distance| self.note(pair, sample.time, *distance));
        true
    }

    fn note(&mut self, pair: &Pair<'a, '_>, time: f64, distance: f64) {
        let other = match pair.target {
            Target::Part(other) => Other::Part(other),
            Target::Obstacle { number, .. } => Other::Obstacle(number.expect("a piece")),
        };
        let is_first = self.hit.is_none_or(|hit| time < hit.at);
        match self.aim {
            Aim::Each => self.open &= !(1 << time as usize),
            Aim::All => {
                let at = if let Other::Obstacle(at) = other { at } else { self.hits.len() - 1 };
                self.hits[at] |= 1 << time as usize;
            }
            Aim::Least if distance > 0.0 => {
                let gap = self.gap(pair).min(distance * (1.0 - DISTANCE_ERROR));
                self.gaps[pair.kind()] = Some(gap);
            }
            Aim::Least => (self.gaps[pair.kind()], self.until, self.open) = (Some(0.0), 0.0, 0),
            Aim::First { .. } if !is_first => return,
            Aim::First { backoff } => {
                self.until = self.until.min(time * (1.0 - backoff));
                let count = match self.times {
                    Times::Along { first, step, .. } => ((self.until - first) / step).ceil(),
                    Times::States(_) => self.until,
                };
                self.open &= (1 << (count as usize).min(LANES)) - 1;
            }
        }
        let piece = (pair.tree, pair.slot);
        self.hit = Some(Hit { at: time, part: pair.number, other, distance, piece });
    }

    /// What is left of a motion counts as blocked.
    pub fn give_up(&mut self, time: f64) {
        if let Some(part) = self.linkage.parts.first() {
            let (other, piece) = (Other::Part(0), (&part.model.tree, Slot::ROOT));
            self.hit.get_or_insert(Hit { at: time, part: 0, other, distance: 0.0, piece });
            self.until = self.until.min(time);
        }
    }

    /// Proves a stretch free, or notes a hit in it.
    fn clear(&mut self, pair: &Pair<'a, '_>, other: &Skin, from: &Sample, to: &Sample) {
        if from.time >= self.until || self.is_apart(pair, other, from, Some(to), self.gap(pair)) {
            return;
        }
        let travel = pair.pace.speed * (to.time - from.time);
        let is_short = travel <= SHORT_TRAVEL * pair.part.bound.radius;
        let middle = match (from.lane, to.lane) {
            (Some(first), Some(last)) if last - first > 1 => self.at_lane(pair, (first + last) / 2),
            // The lanes are too coarse for so short a stretch.
            (first, last) if first.or(last).is_some() && travel < 64.0 * self.coarse => {
                let [from, to] = [from, to].map(|end| self.at_time(pair, end.time));
                return self.clear(pair, other, &from, &to);
            }
            _ => self.at_time(pair, from.time.midpoint(to.time)),
        };
        let is_near = middle.time < self.until && self.look(pair, other, &middle);
        let has_pieces = pair.looseness > 0.0 && !self.trusts(pair) && middle.time < self.until;
        if has_pieces && (is_near || is_short) && self.are_pieces_apart(pair, from, to, travel) {
            return;
        }
        self.steps += 1;
        let is_over =
            self.steps > MOST_STEPS || self.steps.is_multiple_of(256) && monitor::is_stopped();
        if travel <= self.resolution
            || middle.time <= from.time
            || middle.time >= to.time
            || is_over
        {
            self.note(pair, from.time, 0.0);
            self.until = self.until.min(from.time);
            return;
        }
        self.clear(pair, other, from, &middle);
        self.clear(pair, other, &middle, to);
    }

    /// Whether each piece of the part keeps its gap over a stretch, in which none moves more than
    /// `travel`. It says no where too many are near.
    fn are_pieces_apart(&mut self, pair: &Pair, from: &Sample, to: &Sample, travel: f64) -> bool {
        let (gap, size) = (self.gap(pair), pair.part.bound.radius);
        if travel > 4.0 * size {
            return false;
        }
        let is_coarse = from.lane.or(to.lane).is_some();
        let error = if is_coarse { 4.0 * self.coarse } else { self.fine };
        let needed = gap + error + pair.pace.sag(to.time - from.time);
        let (limit, poses) = (gap + self.fine + travel / 2.0, [&from.pose, &to.pose]);
        // Halving leaves as many near once the gap is most of the limit.
        let is_cheaper_halved = travel > (gap / 4.0).max(size / 4096.0);
        let mut left = if is_cheaper_halved { MOST_PAIRS } else { u32::MAX };
        let (middle, mut direction) = (from.time.midpoint(to.time), self.direction);
        pair.near_pairs(&self.exact_pose(pair, middle), limit, |Near { moving, still, .. }| {
            let (moving, still) =
                (Skin::Exact(moving.shape.hull()), Skin::Exact(still.shape.hull()));
            let is_apart = gjk::separates(&Swept(&moving, poses), &still, &mut direction, needed);
            left = if is_apart { left - 1 } else { 0 };
            if left == 0 { -1.0 } else { limit }
        });
        left > 0
    }
}

pub fn lanes(mask: Mask) -> impl Iterator<Item = usize> {
    (0..LANES).filter(move |lane| mask >> lane & 1 == 1)
}

//! The validity of an arm.

use std::cell::{Cell, RefCell, RefMut};
use std::f64::consts::{PI, TAU};

use super::validity::{
    Collision, HALF_TURN_DOUBT, HALF_TURN_MARGIN, Nearest, Probe, Scale, Validity, segments,
};
use crate::Result;
use crate::algebra::vector::dot;
use crate::collision::linkage::{LANES, LinkCone, Linkage, Other, Scope, Sweeper};
use crate::collision::{Contact, Tolerances};
use crate::kinematics::{Curve, Point};
use crate::scene::Scene;
use crate::shapes::Cone;
use crate::space::Space;

/// A search keeps this share of the arm's size from what blocks, unless an end is nearer. A taut
/// path would be slow to certify.
const CLEARANCE: f64 = 7e-4;
/// A search takes its steps as for a body of this share of the arm's size.
const STEP: f64 = 0.5;
/// No joint counts less than this share of the one that moves the arm most.
const LEAST_WEIGHT: f64 = 0.5;
/// A search takes meshes for their convex hulls in its first motions, if its ends allow that.
const MOTIONS_BY_HULLS: u32 = 2000;
/// A target is brought this share of a cone's angle inside it, by so many of Newton's steps.
const ADMITTED: f64 = 0.7;
const ADMITTING_STEPS: usize = 4;
/// Both ways round are checked for so many joints that make a half turn in one motion.
const MOST_HALF_TURNS: usize = 10;

#[derive(Clone, Copy)]
pub struct ArmChecker<'a> {
    space: &'a dyn Space,
    linkage: &'a Linkage,
    cones: &'a [Cone],
    /// The scene's, rounded up.
    pub(super) margin: f64,
}

impl<'a> ArmChecker<'a> {
    /// `None` unless the robot has joints.
    pub fn new(scene: &'a Scene) -> Result<Option<Self>> {
        Ok(scene.linkage()?.map(|linkage| Self::of(scene, linkage, &scene.shapes.cones)))
    }

    /// For a part of a scene's arm.
    pub(super) fn of(scene: &'a Scene, linkage: &'a Linkage, cones: &'a [Cone]) -> Self {
        Self { space: &*scene.space, linkage, cones, margin: scene.shapes.margin_above() }
    }

    /// Where the motion to a state ends if no angle wraps round; for each way round that rounding
    /// could choose. `None` if those are too many.
    fn ways(&self, [from, to]: [&[f64]; 2]) -> Option<Vec<Point>> {
        let mut ends = vec![self.end(from, to)];
        for joint in (0..from.len()).filter(|&joint| !self.space.limits()[joint][0].is_finite()) {
            let turn = ends[0][joint] - from[joint];
            if PI - turn.abs() <= HALF_TURN_DOUBT * from[joint].abs().max(1.0) {
                (ends.len() < 1 << MOST_HALF_TURNS).then_some(())?;
                let count = ends.len();
                ends.extend_from_within(..);
                ends[count..].iter_mut().for_each(|end| end[joint] -= TAU.copysign(turn));
            }
        }
        Some(ends)
    }

    fn end(&self, from: &[f64], to: &[f64]) -> Point {
        let mut end = self.space.difference(from, to);
        for (joint, (part, [low, _])) in end.iter_mut().zip(self.space.limits()).enumerate() {
            *part = if low.is_finite() { to[joint] } else { from[joint] + *part };
        }
        end
    }

    fn named(&self, segment: usize, fraction: f64, state: &[f64], by: (usize, Other)) -> Collision {
        let [link, obstacle] = [Other::Part(by.0), by.1].map(|it| self.linkage.name(it).to_owned());
        Collision { segment, fraction, state: state.to_vec(), obstacle, link: Some(link) }
    }

    pub(super) fn cones(&self) -> impl Iterator<Item = LinkCone<'a>> + use<'a> {
        let linkage = self.linkage;
        self.cones.iter().filter_map(move |cone| LinkCone::new(linkage, cone))
    }

    /// Where a curve within the limits first touches something, or leaves a cone.
    fn curve_collision(
        &self,
        sweeper: &mut Sweeper,
        segment: usize,
        curve: Curve,
    ) -> Option<Collision> {
        let hit = match curve.0 {
            [state] => sweeper.hit_at(state, self.margin),
            _ => sweeper.first_hit(curve, self.margin, Tolerances::default()).map(|(hit, _)| hit),
        };
        let hit =
            hit.map(|hit| self.named(segment, hit.at, &curve.at(hit.at), (hit.part, hit.other)));
        let exits = self.cones().filter_map(|cone| {
            let [fraction, _] = cone.first_exit(curve, Tolerances::default())?;
            let (state, obstacle) = (curve.at(fraction).to_vec(), cone.cone.name.clone());
            Some(Collision { segment, fraction, state, obstacle, link: Some(cone.link().into()) })
        });
        hit.into_iter().chain(exits).min_by(|a, b| a.fraction.total_cmp(&b.fraction))
    }

    /// Where a motion first leaves the limits, and by which joint.
    fn exit(&self, segment: usize, [from, to]: [&[f64]; 2]) -> Option<Collision> {
        let fraction = self.space.exit(from, to)?;
        let share = |joint: usize| {
            let [low, high] = self.space.limits()[joint];
            let last = to[joint].clamp(low, high);
            match () {
                () if !(low..=high).contains(&from[joint]) => -1.0,
                () if last == to[joint] => f64::INFINITY,
                () => (last - from[joint]) / (to[joint] - from[joint]),
            }
        };
        let joint = (0..from.len()).min_by(|a, b| share(*a).total_cmp(&share(*b)))?;
        let obstacle = format!("the limits of {}", self.space.joint_names()[joint]);
        let state = self.space.interpolate(from, to, fraction).to_vec();
        Some(Collision { segment, fraction, state, obstacle, link: None })
    }

    fn motion_collision(
        &self,
        sweeper: &mut Sweeper,
        at: usize,
        ends: [&[f64]; 2],
    ) -> Option<Collision> {
        let (from, exit) = (ends[0], self.exit(at, ends));
        let until = exit.as_ref().map_or(1.0, |exit| exit.fraction);
        let Some(ways) = self.ways(ends) else {
            let obstacle = "a half turn of too many joints".into();
            return Some(Collision {
                segment: at,
                fraction: 0.0,
                state: from.into(),
                obstacle,
                link: None,
            });
        };
        let hit = ways.iter().filter(|_| until > 0.0).find_map(|end| {
            let end = if until < 1.0 { Curve(&[from, end]).at(until) } else { end.clone() };
            let hit = self.curve_collision(sweeper, at, Curve(&[from, &end]))?;
            Some(Collision { fraction: hit.fraction * until, ..hit })
        });
        hit.or(exit)
    }

    /// The least distance along a path, as far as that is within the limits.
    fn least(&self, path: &[&[f64]], scope: Scope, is_free: bool) -> f64 {
        let inside =
            Vec::from_iter(path.iter().map(|it| self.space.clamped(Point::from_slice(it))));
        let is_held = |other| matches!(other, Other::Part(_)) == (scope == Scope::Links);
        if !is_free && self.linkage.enclosures(&inside[0], |held| is_held(held.other)).is_some() {
            return 0.0;
        }
        let (inside, mut ends) = (super::slices(&inside), Vec::new());
        for [from, to] in segments(&inside).filter(|[from, to]| from != to) {
            let Some(ways) = self.ways([from, to]) else { return 0.0 };
            ends.extend(ways.into_iter().map(|end| (from, end)));
        }
        let points = Vec::from_iter(ends.iter().map(|(from, end)| [*from, &end[..]]));
        let last = Curve(&inside[inside.len() - 1..]);
        let curves = Vec::from_iter(points.iter().map(|it| Curve(it)).chain([last]));
        let least = self.linkage.sweeper().least(&curves, scope, f64::INFINITY).0;
        if is_free && scope == Scope::Obstacles {
            least.max(self.margin * (1.0 - 2.0 * f64::EPSILON))
        } else {
            least
        }
    }

    fn is_within_limits(&self, state: &[f64]) -> bool {
        self.space.contains(state)
            && self
                .cones()
                .all(|it| it.first_exit(Curve(&[state]), Tolerances::default()).is_none())
    }

    fn searcher(&self) -> ArmProbe<'a> {
        ArmProbe {
            checker: *self,
            sweeper: RefCell::new(self.linkage.sweeper()),
            motions_by_hulls: Cell::new(0),
        }
    }
}

impl Validity for ArmChecker<'_> {
    fn space(&self) -> &dyn Space {
        self.space
    }

    fn collision(&self, path: &[&[f64]]) -> Option<Collision> {
        let (first, mut sweeper) = (path[0], self.linkage.sweeper());
        if !self.space.contains(first) {
            return self.exit(0, [first; 2]);
        }
        let held = || {
            self.linkage
                .enclosures(first, |_| true)
                .map(|it| self.named(0, 0.0, first, (it.part, it.other)))
        };
        if let Some(hit) = self.curve_collision(&mut sweeper, 0, Curve(&[first])).or_else(held) {
            return Some(hit);
        }
        let mut motions = path.windows(2).enumerate();
        motions.find_map(|(at, ends)| self.motion_collision(&mut sweeper, at, [ends[0], ends[1]]))
    }

    fn are_free(&self, states: &[&[f64]]) -> Vec<bool> {
        let (mut sweeper, mut free) = (self.linkage.sweeper(), Vec::with_capacity(states.len()));
        for batch in states.chunks(LANES) {
            let inside = batch.iter().map(|state| self.space.clamped(Point::from_slice(state)));
            let touches = sweeper.touches(&super::slices(&Vec::from_iter(inside)), self.margin);
            free.extend(batch.iter().enumerate().map(|(lane, state)| {
                touches >> lane & 1 == 0
                    && self.is_within_limits(state)
                    && !(sweeper.may_enclose(lane)
                        && self.linkage.enclosures(state, |_| true).is_some())
            }));
        }
        free
    }

    fn clearance(&self, path: &[&[f64]], is_free: bool) -> f64 {
        self.least(path, Scope::Obstacles, is_free)
    }

    fn self_clearance(&self, path: &[&[f64]], is_free: bool) -> f64 {
        self.least(path, Scope::Links, is_free)
    }

    fn nearest(&self, state: &[f64]) -> Option<Nearest> {
        let (_, hit) =
            self.linkage.sweeper().least(&[Curve(&[state])], Scope::Obstacles, f64::INFINITY);
        let (hit, name) = (hit?, |of| self.linkage.name(of).to_owned());
        let point =
            self.linkage.place(&hit, state).map_or(Vec::new(), |point| point.to_array().into());
        Some(Nearest {
            obstacle: name(hit.other),
            link: Some(name(Other::Part(hit.part))),
            distance: hit.distance,
            point,
        })
    }

    fn is_free(&self, from: &[f64], to: &[f64]) -> bool {
        self.searcher().is_clear(&[from, to], 0.0)
    }

    fn stays_free(&self, from: &[f64], to: &[f64], spread: &[f64]) -> bool {
        let ([gap, angle], ends) = (self.linkage.travel(spread), [from, &self.end(from, to)]);
        // Two links may move towards each other.
        self.cones().all(|cone| cone.first_exit(Curve(&ends), Tolerances::any(angle)).is_none())
            && self.linkage.sweeper().keeps(Curve(&ends), [self.margin + gap, 2.0 * gap])
    }

    fn travel(&self, velocity: &[f64]) -> f64 {
        self.linkage.travel(velocity)[0]
    }

    fn room(&self, state: &[f64]) -> f64 {
        self.linkage.sweeper().nearest_avoidable(state).map_or(f64::INFINITY, |hit| hit.distance)
    }

    fn room_slope(&self, state: &[f64], _: f64) -> Point {
        let hit = self.linkage.sweeper().nearest_avoidable(state);
        let slope = hit.and_then(|hit| self.linkage.slope(&hit, state));
        slope.map_or(Point::from_elem(0.0, state.len()), |(_, slope)| slope)
    }

    fn probe(&self) -> Result<Box<dyn Probe + '_>> {
        Ok(Box::new(self.searcher()))
    }
}

/// Whether a state of a prepared arm keeps the limits of its joints, and its cones.
pub fn is_within_limits(scene: &Scene, state: &[f64]) -> bool {
    ArmChecker::new(scene).ok().flatten().is_some_and(|checker| checker.is_within_limits(state))
}

struct ArmProbe<'a> {
    checker: ArmChecker<'a>,
    sweeper: RefCell<Sweeper<'a>>,
    /// How many are left.
    motions_by_hulls: Cell<u32>,
}

impl<'a> ArmProbe<'a> {
    fn is_curve_clear(&self, curve: Curve, gap: f64) -> bool {
        let resolution = (gap / 2.0).max(1e-7 * self.checker.linkage.size());
        let tolerances = Tolerances { resolution, ..Tolerances::any(gap) };
        self.checker
            .cones()
            .all(|cone| cone.first_exit(curve, self.as_angles(tolerances)).is_none())
            && self.sweeper().first_hit(curve, self.checker.margin, tolerances).is_none()
    }

    fn as_angles(&self, Tolerances { clearance, backoff, resolution }: Tolerances) -> Tolerances {
        let size = Some(self.checker.linkage.size()).filter(|size| *size > 0.0).unwrap_or(1.0);
        Tolerances { clearance: clearance / size, backoff, resolution: resolution / size }
    }

    /// For one more motion.
    fn sweeper(&self) -> RefMut<'_, Sweeper<'a>> {
        let (mut sweeper, left) = (self.sweeper.borrow_mut(), self.motions_by_hulls.get());
        sweeper.takes_hulls = left > 0;
        self.motions_by_hulls.set(left.saturating_sub(1));
        sweeper
    }
}

impl Probe for ArmProbe<'_> {
    fn space(&self) -> &dyn Space {
        self.checker.space
    }

    fn scale(&self, path: &[&[f64]]) -> Scale {
        let ArmChecker { space, linkage, .. } = self.checker;
        let size = Some(linkage.size()).filter(|size| *size > 0.0).unwrap_or(1.0);
        let is_kept = |gap: &f64| {
            [path[0], path[path.len() - 1]]
                .iter()
                .all(|end| self.is_curve_clear(Curve(&[end]), 2.0 * gap))
        };
        let usual = CLEARANCE * size;
        self.motions_by_hulls.set(MOTIONS_BY_HULLS);
        let clearance = [usual, usual / 2.0].into_iter().find(is_kept).or_else(|| {
            self.motions_by_hulls.set(0);
            std::iter::successors(Some(usual), |gap| Some(gap / 4.0)).take(16).find(is_kept)
        });
        let clearance = clearance.unwrap_or(0.0);
        let (levers, size) = (linkage.levers(), STEP * size);
        let least = LEAST_WEIGHT * levers.iter().fold(size, |most, lever| lever.max(most));
        let weights = levers.iter().map(|lever| 0.5 * lever.max(least) / size).collect();
        let sides = |(joint, (&[low, high], span)): (usize, (&[f64; 2], f64))| {
            let ends = [path[0][joint], path[path.len() - 1][joint]];
            let near =
                [low.max(ends[0].min(ends[1]) - span), high.min(ends[0].max(ends[1]) + span)];
            if low.is_finite() { near } else { [-PI, PI] }
        };
        let region = space.limits().iter().zip(linkage.spans()).enumerate().map(sides).collect();
        Scale { size, weights, region, clearance, effort: 1, is_arm: true }
    }

    /// Few states lie in a narrow cone, so a target is turned into it.
    fn admit(&self, mut state: Point) -> Point {
        for cone in (0..ADMITTING_STEPS).flat_map(|_| self.checker.cones()) {
            let (room, slope) = cone.slope(&state);
            let lack = (ADMITTED * cone.angle()).min(ADMITTED) - room;
            if lack > 0.0 {
                let share = lack.min(1.0) / (dot(&slope, &slope) + 0.01);
                state =
                    self.checker.space.clamped(self.checker.space.integrate(&state, &slope, share));
            }
        }
        state
    }

    fn is_clear(&self, path: &[&[f64]], gap: f64) -> bool {
        let space = self.checker.space;
        path.iter().all(|state| space.contains(state))
            && segments(path).all(|[from, to]| {
                space.angle(&space.difference(from, to)) < PI - HALF_TURN_MARGIN
                    && self.is_curve_clear(Curve(&[from, &self.checker.end(from, to)]), gap)
            })
    }

    fn contact(
        &self,
        from: &[f64],
        velocity: &[f64],
        tolerances: Tolerances,
    ) -> Option<Contact<Point>> {
        let ArmChecker { linkage, margin, .. } = self.checker;
        let end = |share: f64| {
            Point::from_iter(from.iter().zip(velocity).map(|(x, change)| x + share * change))
        };
        let exits = self.checker.cones().filter_map(|cone| {
            let [at, free] =
                cone.first_exit(Curve(&[from, &end(1.0)]), self.as_angles(tolerances))?;
            Some(Contact { free, at, gradient: cone.slope(&end(at)).1, obstacle: None })
        });
        let exit = exits.min_by(|a, b| a.free.total_cmp(&b.free));
        let until = exit.as_ref().map_or(1.0, |exit| exit.free);
        let Some((hit, free)) =
            self.sweeper().first_hit(Curve(&[from, &end(until)]), margin, tolerances)
        else {
            return exit;
        };
        let (free, mut at, mut gradient) =
            (free * until, hit.at * until, Point::from_elem(0.0, from.len()));
        if let Some((gap, slope)) = linkage.slope(&hit, &end(free)) {
            let kept = tolerances.clearance
                + if matches!(hit.other, Other::Part(_)) { 0.0 } else { margin };
            let closing = -dot(&slope, velocity);
            at = if closing > 0.0 { at.min(free + (gap - kept).max(0.0) / closing) } else { at };
            gradient = slope;
        }
        Some(Contact { free, at, gradient, obstacle: None })
    }
}

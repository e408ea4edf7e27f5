//! The validity of a rigid robot: its shapes in trees of boxes, and its formula and cones as
//! constraints.

use std::f64::consts::PI;

use glam::DVec3;

use super::checker::Checker;
use super::validity::{
    Collision, HALF_TURN_DOUBT, HALF_TURN_MARGIN, Nearest, Probe, Scale, Validity, segments,
};
use crate::Result;
use crate::algebra::{Formula, number};
use crate::collision::{Bodies, Contact, Tolerances};
use crate::kinematics::{Kinematics, Point, RigidBody, Turn};
use crate::pose::{Course, Twist};
use crate::scene::Scene;
use crate::space::{Space, drive};

/// A search keeps this share of the robot's size from obstacles, unless an end is nearer.
const CLEARANCE: f64 = 1e-5;
/// A turn counts as far as it moves a point at this share of the robot's size.
const LEVER: f64 = 0.6;

#[derive(Clone, Copy)]
pub struct BodyChecker<'a> {
    pub scene: &'a Scene,
    pub bodies: &'a Bodies,
    pub body: RigidBody,
    /// The scene's, rounded up.
    pub margin: f64,
    /// What blocks beside the shapes, if anything does.
    pub formulas: Option<Checker<'a>>,
    /// Whether the scene's constraints have the last word on a touch.
    is_exact: bool,
}

impl<'a> BodyChecker<'a> {
    /// `None` unless the robot turns, or moves in R^3.
    pub fn new(scene: &'a Scene) -> Result<Option<Self>> {
        let Some(bodies) = scene.bodies()? else { return Ok(None) };
        let margin = scene.shapes.margin_above();
        let has_formulas = scene.blocked != Formula::FALSE || !scene.shapes.cones.is_empty();
        let formulas = has_formulas.then(|| Checker::new(scene.without_shapes())).transpose()?;
        let (body, is_exact) = (scene.space.body(), scene.is_exact()?);
        Ok(Some(Self { scene, bodies, body, margin, formulas, is_exact }))
    }

    /// How far a turn of one radian takes a point of the robot, at most.
    pub fn lever(&self) -> f64 {
        if self.body.turn == Turn::Angle {
            self.bodies.radius_about_z()
        } else {
            self.bodies.radius()
        }
    }

    fn course(&self, from: &[f64], twist: Twist) -> Course {
        Course { from: self.body.pose(from), twist, is_arc: self.scene.space.drive().is_some() }
    }

    fn motion(&self, from: &[f64], to: &[f64]) -> Course {
        if self.scene.space.drive().is_some() {
            return self.course(from, self.body.twist(&self.scene.space.difference(from, to)));
        }
        let [from, to] = [from, to].map(|state| self.body.pose(state));
        Course::steady(from, from.twist_to(&to))
    }

    /// The motion between two states; or both, if rounding could decide the way round.
    fn ways(&self, [from, to]: [&[f64]; 2]) -> impl Iterator<Item = Course> + use<> {
        let course = self.motion(from, to);
        let other = (PI - course.twist.angular.length() <= HALF_TURN_DOUBT).then(|| {
            let mut twist = course.twist.other_way();
            if course.is_arc {
                twist.linear = drive::along_arc(from, to, twist.angular.z).extend(0.0);
            }
            Course { twist, ..course }
        });
        [course].into_iter().chain(other)
    }

    /// The share of a motion before it touches a shape or, where it both moves and turns, breaks a
    /// formula; and what it hits.
    fn first_hit(
        &self,
        from: &[f64],
        course @ Course { twist, .. }: Course,
    ) -> Option<(f64, String)> {
        let tolerances = Tolerances { clearance: self.margin, ..Tolerances::default() };
        let touch = self.bodies.sweep_along(&course, tolerances);
        let until = touch.map_or(1.0, |contact| contact.at);
        let formulas = self.formulas.filter(|_| !self.scene.space.is_quadratic());
        let broken = formulas.and_then(|it| it.hit_along(from, &self.body.velocity(twist * until)));
        let touched = || Some((until, self.bodies.name(touch?.obstacle?).to_owned()));
        broken.map(|(share, name)| (share * until, name)).or_else(touched)
    }

    fn collision_in_floats(&self, segment: usize, [from, to]: [&[f64]; 2]) -> Option<Collision> {
        let (space, exit) = (&self.scene.space, self.scene.space.exit(from, to));
        // Where the constraints have a closed form, they get the states as they are, unrounded.
        let formulas = self.formulas.filter(|_| space.is_quadratic());
        let broken = formulas.and_then(|formulas| formulas.motion_collision(segment, [from, to]));
        let touched = self.ways([from, to]).find_map(|course| {
            let until = exit.unwrap_or(1.0);
            let hit = space.contains(from).then(|| self.first_hit(from, course.until(until)));
            let hit = hit.flatten().map(|(share, name)| (share * until, name));
            let (fraction, obstacle) = hit.or_else(|| Some((exit?, "the bounds".to_owned())))?;
            let state = match fraction > 0.0 {
                true => self.body.state(&course.at(fraction).0).to_vec(),
                false => from.to_vec(),
            };
            Some(Collision { segment, fraction, state, obstacle, link: None })
        });
        [broken, touched].into_iter().flatten().min_by(|a, b| a.fraction.total_cmp(&b.fraction))
    }
}

impl Validity for BodyChecker<'_> {
    fn space(&self) -> &dyn Space {
        &*self.scene.space
    }

    fn collision(&self, path: &[&[f64]]) -> Option<Collision> {
        let hit = segments(path).zip(0..).find_map(|(ends, at)| self.collision_in_floats(at, ends));
        // A path that touches no surface ends inside what it began in.
        let is_at_once = hit.as_ref().is_some_and(|hit| (hit.segment, hit.fraction) == (0, 0.0));
        let inside = (!is_at_once || self.is_exact)
            .then(|| self.bodies.enclosure(&self.body.pose(path[0])))
            .flatten();
        let hit = match inside.filter(|_| !is_at_once) {
            Some(inside) => {
                let obstacle = self.bodies.name(inside.obstacle).to_owned();
                Collision {
                    segment: 0,
                    fraction: 0.0,
                    state: path[0].to_vec(),
                    obstacle,
                    link: None,
                }
            }
            None => hit?,
        };
        let may_be_rounding = self.is_exact && !inside.is_some_and(|inside| inside.is_sure);
        match may_be_rounding.then(|| Checker::new(self.scene)) {
            Some(Ok(exact)) => exact.collision(path),
            // Where there is no time or room to compile, the doubt counts as a touch.
            _ => Some(hit),
        }
    }

    fn clearance(&self, path: &[&[f64]], is_free: bool) -> f64 {
        if !self.scene.shapes.has_obstacles() {
            return f64::INFINITY;
        }
        let motions: Vec<_> = segments(path).flat_map(|ends| self.ways(ends)).collect();
        if is_free {
            return self.bodies.clearance(&motions, number::to_f64(&self.scene.shapes.margin));
        }
        // It may be blocked by the margin, a formula or the bounds, and touch nothing.
        let touches = |course| self.bodies.sweep_along(course, Tolerances::any(0.0)).is_some();
        let is_apart =
            !motions.iter().any(touches) && self.bodies.enclosure(&motions[0].from).is_none();
        if is_apart { self.bodies.clearance(&motions, 0.0) } else { 0.0 }
    }

    fn nearest(&self, state: &[f64]) -> Option<Nearest> {
        let (distance, obstacle, point) =
            self.bodies.nearest(&self.body.pose(state), f64::INFINITY, 0.0)?;
        let point = point.to_array()[..self.scene.space.world_dimension()].into();
        Some(Nearest { obstacle: self.bodies.name(obstacle).into(), link: None, distance, point })
    }

    fn is_free(&self, from: &[f64], to: &[f64]) -> bool {
        self.is_clear(&[from, to], 0.0)
    }

    fn stays_free(&self, from: &[f64], to: &[f64], spread: &[f64]) -> bool {
        let tolerances = Tolerances::any(self.margin + self.travel(spread));
        self.formulas.is_none_or(|formulas| formulas.stays_free(from, to, spread))
            && self.bodies.sweep_along(&self.motion(from, to), tolerances).is_none()
    }

    fn travel(&self, velocity: &[f64]) -> f64 {
        self.body.travel(&[], velocity, 0, self.lever())
    }

    fn probe(&self) -> Result<Box<dyn Probe + '_>> {
        Ok(Box::new(*self))
    }
}

impl Probe for BodyChecker<'_> {
    fn space(&self) -> &dyn Space {
        &*self.scene.space
    }

    fn scale(&self, path: &[&[f64]]) -> Scale {
        let (space, bodies) = (&self.scene.space, self.bodies);
        let mut region = space.limits().to_vec();
        if let (Some(extent), None) = (bodies.extent(), &self.formulas) {
            // Beyond the obstacles all is free, so no path needs to go far from them.
            let places = path.iter().map(|state| self.body.pose(state).position);
            let [low, high] =
                places.fold(extent, |[low, high], at: DVec3| [low.min(at), high.max(at)]);
            let room = 2.0 * (bodies.radius() + self.margin) + (high - low).max_element() / 8.0;
            for (axis, [first, last]) in region.iter_mut().enumerate() {
                (*first, *last) = (first.max(low[axis] - room), last.min(high[axis] + room));
            }
        }
        let span = region.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
        let size = Some(self.lever().max(span / 100.0)).filter(|size| *size > 0.0).unwrap_or(1.0);
        let weight = |axis: usize| {
            let unit: Point = (0..space.freedom()).map(|at| f64::from(at == axis)).collect();
            self.body.travel(path[0], &unit, 0, LEVER * size) / size
        };
        let gaps = [path[0], path[path.len() - 1]].map(|end| {
            bodies.clearance_up_to(&self.body.pose(end), self.margin, 2.0 * CLEARANCE * size)
        });
        let (weights, clearance) =
            ((0..space.freedom()).map(weight).collect(), gaps[0].min(gaps[1]) / 2.0);
        Scale { size, weights, region, clearance, effort: bodies.effort(), is_arm: false }
    }

    fn is_clear(&self, path: &[&[f64]], gap: f64) -> bool {
        let tolerances = Tolerances { resolution: gap, ..Tolerances::any(gap + self.margin) };
        path.iter().all(|state| self.scene.space.contains(state))
            && segments(path).all(|[from, to]| {
                let course @ Course { twist, is_arc, .. } = self.motion(from, to);
                twist.angular.length() < PI - HALF_TURN_MARGIN
                    && !(is_arc && self.scene.space.exit(from, to).is_some())
                    && (self.formulas)
                        .is_none_or(|it| it.is_clear_along(from, &self.body.velocity(twist), gap))
                    && self.bodies.sweep_along(&course, tolerances).is_none()
            })
    }

    fn contact(
        &self,
        from: &[f64],
        velocity: &[f64],
        tolerances: Tolerances,
    ) -> Option<Contact<Point>> {
        let twist = self.body.twist(velocity);
        let wider = Tolerances { clearance: tolerances.clearance + self.margin, ..tolerances };
        let touch = self.bodies.sweep_along(&self.course(from, twist), wider);
        let until = touch.map_or(1.0, |contact| contact.free);
        let broken = self.formulas.and_then(|formulas| {
            let contact = formulas.contact(from, &self.body.velocity(twist * until), tolerances)?;
            Some(Contact { free: contact.free * until, at: contact.at * until, ..contact })
        });
        broken.or_else(|| {
            let Contact { free, at, gradient, obstacle } = touch?;
            Some(Contact { free, at, gradient: self.body.velocity(gradient), obstacle })
        })
    }
}

//! The validity of a rigid robot: its shapes in trees of boxes, and its formula and cones as
//! constraints.

use std::f64::consts::PI;

use super::checker::HALF_TURN_DOUBT;
use super::formulas::Formulas;
use super::{Collision, Validity, segments};
use crate::Result;
use crate::algebra::number;
use crate::collision::{Bodies, Care, Contact};
use crate::progress::warn;
use crate::scene::Scene;
use crate::shapes::{Body, Shape};
use crate::space::{Pose, Space, Twist};

/// Up to so many triangles, times the balls of the robot, a scene of R^3 is decided exactly.
const EXACT_TRIANGLES: usize = 400;
/// About so many poses of a path are tried for lying within an open mesh.
const TRIED_POSES: usize = 64;

pub struct BodyChecker<'a> {
    pub scene: &'a Scene,
    pub bodies: &'a Bodies,
    /// The scene's, rounded up.
    pub margin: f64,
    /// What blocks beside the shapes, if anything does.
    pub formulas: Option<Formulas<'a>>,
}

impl<'a> BodyChecker<'a> {
    /// `None` unless the robot turns, or moves in R^3.
    pub fn new(scene: &'a Scene) -> Result<Option<Self>> {
        let Some(bodies) = scene.bodies()? else { return Ok(None) };
        let margin = number::to_f64(&scene.shapes.margin) * (1.0 + f64::EPSILON);
        Ok(Some(Self { scene, bodies, margin, formulas: Formulas::new(scene.without_shapes())? }))
    }

    /// Whether this gives the scene's verdicts. Otherwise its constraints do, being few and exact.
    pub fn is_in_charge(&self) -> bool {
        let Scene { space, shapes, .. } = self.scene;
        let triangles = |shape: &Shape| match shape {
            Shape::Mesh(mesh) => mesh.triangles.len(),
            _ => 0,
        };
        let triangles: usize = shapes.obstacles.iter().map(|body| triangles(&body.shape)).sum();
        let is_small = match space.is_flat() {
            true => triangles * shapes.robot.len().max(1) <= EXACT_TRIANGLES,
            false => shapes.obstacles.iter().all(Body::is_ball),
        };
        !(is_small && self.agrees_with_constraints())
    }

    /// Whether the compiled scene's formulas block what this does.
    pub fn agrees_with_constraints(&self) -> bool {
        self.scene.space.has_regions(&self.scene.shapes) && !self.bodies.is_repaired()
    }

    /// Where a motion from a free pose is blocked. It must turn by less than half a turn, and stay
    /// within the bounds.
    pub fn contact(&self, from: &Pose, twist: Twist, care: Care) -> Option<Contact> {
        let touch = self.bodies.sweep(
            from,
            twist,
            Care { clearance: care.clearance + self.margin, ..care },
        );
        let Some(formulas) = &self.formulas else { return touch };
        let until = touch.map_or(1.0, |contact| contact.free);
        let Some((share, gradient)) = formulas.contact(from, twist * until) else { return touch };
        let at = share * until;
        Some(Contact { free: at * (1.0 - care.backoff), at, gradient, obstacle: None })
    }

    /// The least distance to an obstacle along a path: never overstated, and within 1%.
    pub fn clearance(&self, path: &[impl AsRef<[f64]>], is_free: bool) -> f64 {
        let motions: Vec<_> = segments(path).flat_map(|[from, to]| self.ways(from, to)).collect();
        if is_free {
            return self.bodies.clearance(&motions, number::to_f64(&self.scene.shapes.margin));
        }
        // It may be blocked by the margin, a formula or the bounds, and touch nothing.
        let care = Care { backoff: 1.0, ..Care::default() };
        let touches =
            |(from, twist): &(Pose, Twist)| self.bodies.sweep(from, *twist, care).is_some();
        let is_apart =
            !motions.iter().any(touches) && self.bodies.enclosure(&motions[0].0).is_none();
        if is_apart { self.bodies.clearance(&motions, 0.0) } else { 0.0 }
    }

    /// Warns of each open mesh that a path lies within, since it may be meant as a solid.
    pub fn warn_of_open_meshes(&self, what: &str, path: &[impl AsRef<[f64]>]) {
        if !self.bodies.has_open_mesh() {
            return;
        }
        let (parts, mut named) = (TRIED_POSES.div_ceil(path.len().max(1)), Vec::new());
        for [from, to] in segments(path).take_while(|_| !crate::monitor::is_stopped()) {
            let (pose, twist) = self.motion(from, to);
            for part in 0..=if from == to { 0 } else { parts } {
                let around =
                    self.bodies.open_mesh_around(&pose.moved(twist * (part as f64 / parts as f64)));
                named.extend(around.filter(|mesh| !named.contains(mesh)));
            }
        }
        for name in named.into_iter().map(|mesh| self.bodies.name(mesh)) {
            warn(format_args!(
                "{what} lies within {name}, an open mesh, of which only the surface blocks; give it `solid = true` to close its holes, or `solid = false` if that is meant"
            ));
        }
    }

    /// Whether a state lies inside a solid beyond all doubt. The constraints cannot overrule that.
    pub fn is_held(&self, state: &[f64]) -> bool {
        let inside = self.bodies.enclosure(&self.scene.space.placement(state));
        inside.is_some_and(|inside| inside.is_sure)
    }

    /// Whether a state that an obstacle blocks lies inside it, or touches its surface. `None` if
    /// it does neither. A mesh that may be meant as a room gets a warning.
    pub fn is_inside(&self, what: &str, hit: &Collision) -> Option<bool> {
        let (pose, bodies) = (self.scene.space.placement(&hit.state), self.bodies);
        let touched =
            bodies.sweep(&pose, Twist::default(), Care { backoff: 1.0, ..Care::default() });
        let around = match touched {
            Some(_) => bodies.solid_around_all(&pose),
            None => bodies.enclosure(&pose).filter(|it| it.holds_robot).map(|it| it.obstacle),
        };
        let (obstacles, name) = (&self.scene.shapes.obstacles, &hit.obstacle);
        let is_told = self.warn_of_lids(what, hit);
        let body = around
            .or_else(|| obstacles.iter().position(|body| touched.is_some() && body.name == *name));
        match obstacles.get(body?).filter(|body| body.name == *name).map(|body| &body.shape)? {
            Shape::Mesh(mesh) if around.is_some() && mesh.solid.is_none() && !is_told => {
                warn(format_args!(
                    "{what} lies inside {name}, a closed mesh and so a solid; if only its surface is to block, as for a room, give it `solid = false`"
                ))
            }
            _ => {}
        }
        Some(around.is_some())
    }

    /// Warns if a hole that counts as closed is the cause of a collision, and says whether it is.
    pub fn warn_of_lids(&self, what: &str, hit: &Collision) -> bool {
        let pose = self.scene.space.placement(&hit.state);
        let inside = (hit.fraction == 0.0).then(|| self.bodies.enclosure(&pose)).flatten();
        let [own, other] = match inside.filter(|inside| inside.has_lids) {
            Some(inside) => [!inside.holds_robot, inside.holds_robot],
            None => self.bodies.meets_lids(&pose, self.margin),
        };
        if own || other {
            warn_of_holes(what, "is", if other { &hit.obstacle } else { "the robot" });
        }
        own || other
    }

    /// For a query with no path: warns of the closed holes of these obstacles, or else of all.
    pub fn warn_of_closed_ways(&self, blockers: &[String]) {
        for name in self.bodies.with_lids() {
            if name == "the robot" || blockers.is_empty() || blockers.iter().any(|it| it == name) {
                warn_of_holes("the way", "may be", name);
            }
        }
    }

    fn motion(&self, from: &[f64], to: &[f64]) -> (Pose, Twist) {
        let [from, to] = [from, to].map(|state| self.scene.space.placement(state));
        (from, from.twist_to(&to))
    }

    /// The motion between two states; or both, if rounding could decide the way round.
    fn ways(&self, from: &[f64], to: &[f64]) -> impl Iterator<Item = (Pose, Twist)> + use<> {
        let (pose, twist) = self.motion(from, to);
        let other = (PI - twist.angular.length() <= HALF_TURN_DOUBT).then(|| twist.other_way());
        [twist].into_iter().chain(other).map(move |twist| (pose, twist))
    }

    /// The share of a motion before its first collision, and what is hit.
    fn first_hit(&self, from: &Pose, twist: Twist) -> Option<(f64, String)> {
        let care = Care { clearance: self.margin, ..Care::default() };
        let touch = self
            .bodies
            .sweep(from, twist, care)
            .and_then(|contact| Some((contact.at, contact.obstacle?)));
        let around =
            touch.is_none_or(|(at, _)| at > 0.0).then(|| self.bodies.enclosure(from)).flatten();
        let hit = around.map(|inside| (0.0, inside.obstacle)).or(touch);
        let until = hit.map_or(1.0, |(at, _)| at);
        let formulas = self.formulas.as_ref().filter(|_| !self.space().is_quadratic());
        let broken = formulas.and_then(|formulas| formulas.first_hit(from, twist * until));
        let broken = broken.map(|(share, name)| (share * until, name));
        broken.or_else(|| hit.map(|(at, obstacle)| (at, self.bodies.name(obstacle).to_owned())))
    }
}

fn warn_of_holes(what: &str, verb: &str, mesh: &str) {
    warn(format_args!(
        "{what} {verb} blocked because the holes of {mesh} are small and count as closed; if they are meant to be open, give that mesh `solid = false`"
    ));
}

impl Validity for BodyChecker<'_> {
    fn space(&self) -> &dyn Space {
        &*self.scene.space
    }

    fn collision(&self, from: &[f64], to: &[f64]) -> Option<Collision> {
        let (space, exit) = (self.space(), self.space().exit(from, to));
        // Where the constraints have a closed form, they get the states as they are, unrounded.
        let formulas = self.formulas.as_ref().filter(|_| space.is_quadratic());
        let broken = formulas.and_then(|formulas| formulas.checker.collision(from, to));
        let touched = self.ways(from, to).find_map(|(pose, twist)| {
            let until = exit.unwrap_or(1.0);
            let hit = space.contains(from).then(|| self.first_hit(&pose, twist * until)).flatten();
            let hit = hit.map(|(share, name)| (share * until, name));
            let (fraction, obstacle) = hit.or_else(|| Some((exit?, "the bounds".to_owned())))?;
            let state = if fraction > 0.0 {
                space.state_at(&pose.moved(twist * fraction)).to_vec()
            } else {
                from.to_vec()
            };
            Some(Collision { segment: 0, fraction, state, obstacle })
        });
        [broken, touched].into_iter().flatten().min_by(|a, b| a.fraction.total_cmp(&b.fraction))
    }

    /// One end of a motion must be known to be free.
    fn is_clear(&self, from: &[f64], to: &[f64], clearance: f64) -> bool {
        let (space, (pose, twist)) = (self.space(), self.motion(from, to));
        let gap = clearance * space.unit();
        let care = Care { clearance: gap + self.margin, backoff: 1.0, resolution: gap };
        space.contains(to)
            && space.contains(from)
            && twist.angular.length() < PI - super::validity::HALF_TURN_MARGIN
            && self
                .formulas
                .as_ref()
                .is_none_or(|formulas| formulas.is_clear(&pose, twist, clearance))
            && self.bodies.sweep(&pose, twist, care).is_none()
            && (from != to || !self.bodies.is_in_shell(&pose))
    }

    fn is_free(&self, from: &[f64], to: &[f64]) -> bool {
        self.is_clear(from, to, 0.0)
    }
}

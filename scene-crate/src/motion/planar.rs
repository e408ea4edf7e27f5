//! The check of a path among shapes in the plane. Floating point finds the walls that a motion may
//! touch, and exact arithmetic decides.

use std::cell::Cell;
use std::ops::ControlFlow;

use super::checker::Checker;
use super::exact;
use super::validity::{Collision, Nearest, Probe, Validity, segments};
use crate::Result;
use crate::algebra::convex::{closest_points, distance_squared};
use crate::algebra::vector::{dot, minus, root_above};
use crate::algebra::{Constraints, Formula, Rational, number};
use crate::contacts::Builder;
use crate::plane::{Plane, Wall, Xy};
use crate::scene::Scene;
use crate::space::Space;

/// A clearance that floats give to within this share is not worked out exactly.
const ACCURACY: f64 = 1e-3;

struct PlanarChecker<'a> {
    scene: &'a Scene,
    plane: &'a Plane,
    /// For the bounds and the formula.
    rest: Checker<'a>,
    margin: &'a Rational,
}

/// `None` unless the scene has a [`Plane`].
pub fn checker(scene: &Scene) -> Result<Option<Box<dyn Validity + '_>>> {
    let Some(planes) = scene.planes()? else { return Ok(None) };
    let rest = Checker::new(scene.without_shapes())?;
    let checker =
        |at: usize| PlanarChecker { scene, plane: planes[at], rest, margin: &scene.shapes.margin };
    Ok(Some(if planes.len() == 1 {
        Box::new(checker(0))
    } else {
        Box::new(Both([0, 1].map(checker)))
    }))
}

/// The obstacles, and the maps.
struct Both<'a>([PlanarChecker<'a>; 2]);

impl Validity for Both<'_> {
    fn space(&self) -> &dyn Space {
        self.0[0].space()
    }

    fn collision(&self, path: &[&[f64]]) -> Option<Collision> {
        let hits = self.0.iter().filter_map(|checker| checker.collision(path));
        hits.min_by(|a, b| a.segment.cmp(&b.segment).then(a.fraction.total_cmp(&b.fraction)))
    }

    fn is_free(&self, from: &[f64], to: &[f64]) -> bool {
        self.0.iter().all(|checker| checker.is_free(from, to))
    }

    fn stays_free(&self, from: &[f64], to: &[f64], spread: &[f64]) -> bool {
        self.0.iter().all(|checker| checker.stays_free(from, to, spread))
    }

    fn clearance(&self, path: &[&[f64]], is_free: bool) -> f64 {
        self.0[0].clearance(path, is_free).min(self.0[1].clearance(path, is_free))
    }

    fn nearest(&self, state: &[f64]) -> Option<Nearest> {
        self.0
            .iter()
            .filter_map(|checker| checker.nearest(state))
            .min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    fn probe(&self) -> Result<Box<dyn Probe + '_>> {
        self.0[0].probe()
    }
}

impl Validity for PlanarChecker<'_> {
    fn space(&self) -> &dyn Space {
        &*self.scene.space
    }

    fn collision(&self, path: &[&[f64]]) -> Option<Collision> {
        segments(path).enumerate().find_map(|(segment, [from, to])| {
            let enclosure = (segment == 0).then(|| self.plane.enclosure(from)).flatten();
            let hit = enclosure.map(|pair| (0.0, pair)).or_else(|| self.first_hit(from, to));
            let own = hit.map(|(fraction, (blocker, mover))| {
                let state = if fraction > 0.0 {
                    self.scene.space.interpolate(from, to, fraction).to_vec()
                } else {
                    from.to_vec()
                };
                Collision {
                    segment,
                    fraction,
                    state,
                    obstacle: self.plane.contact_name(blocker, mover),
                    link: None,
                }
            });
            let other = (!self.is_plainly_allowed(from, to))
                .then(|| self.rest.motion_collision(segment, [from, to]));
            own.into_iter().chain(other.flatten()).min_by(|a, b| a.fraction.total_cmp(&b.fraction))
        })
    }

    fn is_free(&self, from: &[f64], to: &[f64]) -> bool {
        let motion = [from, to].map(|end| self.plane.scaled(end));
        let mut doubtful = Vec::new();
        let search = self.plane.near(motion, &Cell::new(0.0), |wall| {
            let [least, most] = self.plane.walls[wall].gap(&motion);
            doubtful.extend((least <= 0.0).then_some(&self.plane.walls[wall]));
            if most < 0.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        search.is_continue()
            && doubtful.iter().all(|wall| self.contact(wall, from, to).is_none())
            && (self.is_plainly_allowed(from, to) || self.rest.is_free(from, to))
    }

    fn clearance(&self, path: &[&[f64]], is_free: bool) -> f64 {
        if !is_free && self.plane.enclosure(path[0]).is_some() {
            return 0.0;
        }
        let (margin, mut clearance) =
            (number::to_f64(self.margin) / self.plane.unit, f64::INFINITY);
        // Walls include the margin, so one that is nearer than this overlaps the motion.
        let reach = Cell::new(f64::INFINITY);
        let corners = path.iter().skip(1).take(1).map(|corner| [*corner; 2]);
        for ends in corners.chain(segments(path)) {
            let motion: [Xy; 2] = ends.map(|end| self.plane.scaled(end));
            let _ = self.plane.near(motion, &reach, |wall| {
                let wall = &self.plane.walls[wall];
                let [least, most] = wall.gap(&motion).map(|gap| gap + margin);
                if least < clearance {
                    let is_sure = most < 0.0 || most - least <= ACCURACY * least;
                    clearance = clearance.min(if is_sure {
                        least
                    } else {
                        self.exact_clearance(wall, ends) / self.plane.unit
                    });
                    reach.set((clearance - margin).max(0.0));
                }
                if clearance > 0.0 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            });
        }
        clearance.max(0.0) * self.plane.unit
    }

    fn nearest(&self, state: &[f64]) -> Option<Nearest> {
        let (point, reach, mut nearest) =
            (self.plane.scaled(state), Cell::new(f64::INFINITY), None);
        let _ = self.plane.near::<()>([point; 2], &reach, |wall| {
            let wall = &self.plane.walls[wall];
            let gap = wall.gap(&[point])[0];
            if nearest.is_none_or(|(_, least)| gap < least) {
                nearest = Some((wall, gap));
                reach.set(gap.max(0.0));
            }
            ControlFlow::Continue(())
        });
        let (wall, gap) = nearest?;
        let distance = (gap * self.plane.unit + number::to_f64(self.margin)).max(0.0);
        let (outline, mover) =
            (&self.plane.outlines[wall.outline as usize], &self.plane.movers[wall.mover as usize]);
        let side = outline.side(wall.side as usize).map(|end| outline.rough[end]);
        let [own, other] = closest_points(
            &side,
            &Vec::from_iter(mover.mirrored.iter().map(|it| minus(&point, it))),
        );
        let (towards, radius) = (minus(&other, &own), number::to_f64(&outline.radius));
        let length = towards[0].hypot(towards[1]).max(f64::MIN_POSITIVE);
        let point = Vec::from_iter(
            (0..2).map(|axis| own[axis] * self.plane.unit + towards[axis] / length * radius),
        );
        Some(Nearest { obstacle: self.plane.name(wall)?.to_string(), link: None, distance, point })
    }

    fn stays_free(&self, from: &[f64], to: &[f64], spread: &[f64]) -> bool {
        let (motion, gap) =
            ([from, to].map(|end| self.plane.scaled(end)), self.travel(spread) / self.plane.unit);
        let search = self.plane.near(motion, &Cell::new(gap), |wall| {
            match self.plane.walls[wall].gap(&motion) {
                [least, _] if least > gap => ControlFlow::Continue(()),
                _ => ControlFlow::Break(()),
            }
        });
        search.is_continue()
            && (self.is_plainly_allowed(from, to) || self.rest.stays_free(from, to, spread))
    }

    /// Walls tell nothing of the way round them, so the shapes are compiled.
    fn probe(&self) -> Result<Box<dyn Probe + '_>> {
        Ok(Box::new(Checker::new(self.scene)?))
    }
}

impl PlanarChecker<'_> {
    /// Whether a motion stays within the bounds, and there is no formula to ask.
    fn is_plainly_allowed(&self, from: &[f64], to: &[f64]) -> bool {
        let space = &self.scene.space;
        self.rest.scene.blocked == Formula::FALSE && space.contains(from) && space.contains(to)
    }

    /// When a motion first touches a wall, and that wall's blocker and mover.
    fn first_hit(&self, from: &[f64], to: &[f64]) -> Option<(f64, (usize, usize))> {
        let mut motion = [from, to].map(|end| self.plane.scaled(end));
        let walls =
            self.plane.all_near(motion, 0.0).into_iter().map(|wall| &self.plane.walls[wall]);
        let mut walls: Vec<&Wall> = walls.filter(|wall| wall.gap(&motion)[0] <= 0.0).collect();
        let along = minus(&motion[1], &motion[0]);
        walls.sort_by(|a, b| dot(&a.corners[0], &along).total_cmp(&dot(&b.corners[0], &along)));
        let mut first: Option<(f64, &Wall)> = None;
        for wall in walls {
            if wall.gap(&motion)[0] <= 0.0
                && let Some(at) = self.contact(wall, from, to)
                && first.is_none_or(|(earliest, _)| at < earliest)
            {
                // The walls behind this one then need no exact arithmetic.
                motion[1] = self.plane.scaled(&self.scene.space.interpolate(from, to, at));
                first = Some((at, wall));
            }
        }
        first.map(|(at, wall)| {
            (at, (self.plane.outlines[wall.outline as usize].blocker, wall.mover as usize))
        })
    }

    fn contact(&self, wall: &Wall, from: &[f64], to: &[f64]) -> Option<f64> {
        let mut constraints = Constraints::default();
        let formula = self.plane.exact(wall).formula(&mut Builder::new(&mut constraints));
        Some(exact::first_contact(&constraints, &formula, None, from, to)?.at)
    }

    fn exact_clearance(&self, wall: &Wall, ends: [&[f64]; 2]) -> f64 {
        let piece = self.plane.exact(wall);
        let radius = &piece.radius - self.margin;
        let gaps = [number::from_f64, number::from_binary].map(|read| {
            let [near, far] =
                closest_points(&piece.corners, &ends.map(|end| [read(end[0]), read(end[1])]));
            let square = distance_squared(&near, &far);
            // The difference of the roots, in a form where rounding the root up makes it smaller.
            let sum = root_above(&square) + &radius;
            if sum.is_zero() {
                0.0
            } else {
                number::to_f64(&((square - radius.sqr()) / sum)).next_down()
            }
        });
        gaps[0].min(gaps[1])
    }
}

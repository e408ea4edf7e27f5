//! The validity of a compiled scene: its formulas, along a motion, in closed form.

use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::spans::{Moment, Span, Spans, merge};
use super::sweep::Sweep;
use super::validity::{
    Collision, HALF_TURN_DOUBT, HALF_TURN_MARGIN, Nearest, Probe, Validity, segments,
};
use super::{clearance, exact, seams};
use crate::Result;
use crate::algebra::vector::norm;
use crate::algebra::{Formula, Side};
use crate::contacts::BoundingTree;
use crate::kinematics::Point;
use crate::scene::{Compiled, Scene};
use crate::space::Space;

/// A part of the blocked formula: one of the scene's regions, or else the user's own formula.
pub type Term = Option<usize>;

#[derive(Clone, Copy)]
pub struct Checker<'a> {
    pub scene: &'a Scene,
    pub compiled: &'a Compiled,
    space: &'a dyn Space,
    tree: &'a BoundingTree,
    /// Whether the user's formula has both sides of some surface.
    has_seams: bool,
}

impl Validity for Checker<'_> {
    fn space(&self) -> &dyn Space {
        self.space
    }

    fn collision(&self, path: &[&[f64]]) -> Option<Collision> {
        segments(path).zip(0..).find_map(|(ends, segment)| self.motion_collision(segment, ends))
    }

    fn clearance(&self, path: &[&[f64]], _: bool) -> f64 {
        let gaps = self
            .scene
            .shapes
            .obstacles
            .iter()
            .map(|it| clearance::of_point(it, self.space.unit(), path));
        gaps.fold(f64::INFINITY, f64::min)
    }

    fn nearest(&self, state: &[f64]) -> Option<Nearest> {
        let gaps = (self.scene.shapes.obstacles.iter())
            .map(|it| (&it.name, clearance::of_point(it, self.space.unit(), &[state])));
        gaps.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(name, distance)| Nearest {
            obstacle: name.clone(),
            link: None,
            distance,
            point: Vec::new(),
        })
    }

    fn is_free(&self, from: &[f64], to: &[f64]) -> bool {
        self.is_clear_between(from, to, 0.0)
            || (self.space.is_flat() && self.motion_collision(0, [from, to]).is_none())
    }

    fn stays_free(&self, from: &[f64], to: &[f64], spread: &[f64]) -> bool {
        // It covers a spread of the position, and of every entry of a rotation.
        let (position, turn) = spread.split_at(if self.space.is_flat() {
            spread.len()
        } else {
            self.space.body().axes
        });
        let (gap, step) = (
            (norm(position) / self.space.unit()).max(2.0 * norm(turn)),
            self.space.difference(from, to),
        );
        match self.space.is_flat() {
            true => self.is_clear_in(&self.sweep(from, &step, gap).with_quadrics()),
            false => self.is_clear_along(from, &step, gap * self.space.unit()),
        }
    }

    fn probe(&self) -> Result<Box<dyn Probe + '_>> {
        Ok(Box::new(*self))
    }
}

impl<'a> Checker<'a> {
    pub fn new(scene: &'a Scene) -> Result<Self> {
        let compiled = scene.compiled()?;
        let sides: FxHashSet<Side> = scene.condition.sides().collect();
        let has_seams = sides.iter().any(|&side| sides.contains(&Side { bit: !side.bit, ..side }));
        Ok(Self { scene, compiled, space: &*scene.space, tree: compiled.tree(), has_seams })
    }

    pub(super) fn motion_collision(
        &self,
        segment: usize,
        [from, to]: [&[f64]; 2],
    ) -> Option<Collision> {
        let step = self.space.step(from, to);
        let inside = self.space.exit(from, to);
        let hit =
            self.first_hit(from, to, &step).filter(|(t, _)| inside.is_none_or(|end| *t <= end));
        let hit = hit.or_else(|| Some((inside?, "the bounds".to_owned())));
        let (step, (t, obstacle)) = match hit {
            None => {
                let other = self.space.other_step(from, to, HALF_TURN_DOUBT)?;
                let hit = self.first_hit(from, to, &other)?;
                (other, hit)
            }
            Some(hit) => (step, hit),
        };
        let state =
            if t > 0.0 { self.space.advance(from, &step, t).to_vec() } else { from.to_vec() };
        let turned = self.space.distance(from, &state) / self.space.distance(from, to);
        let fraction = if !self.space.is_flat() && t > 0.0 { turned.min(1.0) } else { t };
        Some(Collision { segment, fraction, state, obstacle, link: None })
    }

    /// As far as floating point can tell.
    pub fn is_clear_between(&self, from: &[f64], to: &[f64], clearance: f64) -> bool {
        if self.space.other_step(from, to, HALF_TURN_MARGIN).is_some() || !self.space.contains(to) {
            return false;
        }
        self.is_clear_in(&self.sweep(
            from,
            &self.space.step(from, to),
            clearance / self.space.unit(),
        ))
    }

    fn is_clear_in(&self, sweep: &Sweep) -> bool {
        let search = self.visit(sweep, |term, formula, _| {
            if self.blocked_by(term, formula, sweep, 1.0).is_empty() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        search.is_continue()
    }

    /// When a step first may be blocked.
    pub fn first_contact(&self, from: &[f64], step: &[f64]) -> Option<Moment<f64>> {
        let (sweep, mut first) = (self.sweep(from, step, 0.0), None);
        let _ = self.visit(&sweep, |term, formula, until| {
            if let Some(span) = self.blocked_by(term, formula, &sweep, *until).first() {
                (*until, first) = (span.from.at, Some(span.from));
            }
            ControlFlow::Continue(())
        });
        first
    }

    /// All the times when a step may be blocked, in order.
    pub fn blocked_spans(&self, from: &[f64], step: &[f64]) -> Spans<f64> {
        let (sweep, mut spans) = (self.sweep(from, step, 0.0), Spans::new());
        let _ = self.visit(&sweep, |term, formula, _| {
            spans.extend(self.blocked_by(term, formula, &sweep, 1.0));
            ControlFlow::Continue(())
        });
        merge(&mut spans, 0);
        spans
    }

    /// The direction of the steps across a surface at a state, of no set length or sign.
    pub fn normal(&self, surface: u32, state: &[f64]) -> Point {
        let (row, unit) = (self.compiled.table.row(surface as usize), self.space.unit());
        let slope = |axis: usize| {
            let step: Point =
                (0..state.len()).map(|at| if at == axis { unit } else { 0.0 }).collect();
            self.sweep(state, &step, 0.0).along(row).0.b
        };
        (0..state.len()).map(slope).collect()
    }

    pub fn sweep(&self, from: &[f64], step: &[f64], clearance: f64) -> Sweep<'a> {
        Sweep::new(&self.compiled.table, self.space, from, step, clearance)
    }

    /// A term that holds for these sides, which must be those of some state on the motion.
    pub fn blocker(
        &self,
        from: &[f64],
        to: &[f64],
        on_side: &impl Fn(Side) -> bool,
    ) -> Option<Term> {
        let sweep = self.sweep(from, &self.space.step(from, to), 0.0);
        let mut found = None;
        let _ = self.visit(&sweep, |term, formula, _| {
            let is_seam = || term.is_none() && !self.scene.condition.holds_near(on_side, &|_| None);
            if formula.holds(on_side) && !is_seam() {
                found = Some(term);
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        found
    }

    fn first_hit(&self, from: &[f64], to: &[f64], step: &[f64]) -> Option<(f64, String)> {
        let (sweep, mut first) = (self.sweep(from, step, 0.0), None::<(Moment<f64>, Term)>);
        let _ = self.visit(&sweep, |term, formula, until| {
            let rough =
                self.blocked_by(term, formula, &sweep, *until).first().map(|span| span.from);
            // A rotation is rounded when it is normalised, so its doubt cannot be removed.
            let moment = match rough {
                Some(_) if self.space.is_flat() => {
                    let written = term.is_none().then_some(&self.scene.condition);
                    exact::first_contact(&self.compiled.constraints, formula, written, from, to)
                }
                rough => rough,
            };
            if let Some(moment) = moment.filter(|new| first.is_none_or(|(old, _)| new.at < old.at))
            {
                (*until, first) = (moment.at, Some((moment, term)));
            }
            ControlFlow::Continue(())
        });
        let (Moment { at, surface }, term) = first?;
        let name = match (term, surface) {
            (Some(region), _) => self.compiled.regions[region].name.to_string(),
            (None, Some(position)) => {
                format!(
                    "the blocked region (across {})",
                    self.compiled.constraints[position as usize].name
                )
            }
            (None, None) => "the blocked region".to_owned(),
        };
        Some((at, name))
    }

    /// When a motion may be blocked by one term, before a time.
    fn blocked_by(&self, term: Term, formula: &Formula, sweep: &Sweep, until: f64) -> Spans<f64> {
        let (when, mut spans) = (|side| sweep.when(side), Spans::new());
        Span::new(0.0, until).select(formula, &when, &mut spans);
        if term.is_none() && self.has_seams {
            seams::confirm(&mut spans, &self.scene.condition, &when, &|_| None);
        }
        spans
    }

    /// Visits the terms that a motion may touch before a time, which the visitor may lower.
    fn visit(
        &self,
        sweep: &Sweep,
        mut visitor: impl FnMut(Term, &Formula, &mut f64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut until = 1.0;
        visitor(None, &self.scene.blocked, &mut until)?;
        self.tree.visit(
            |volume, until| sweep.may_enter(volume, until),
            &mut until,
            |region, until| visitor(Some(region), &self.compiled.regions[region].formula, until),
        )
    }
}

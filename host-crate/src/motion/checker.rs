//! Answers what is blocked in one scene: quickly for the search, and with certainty for the result.

use std::ops::ControlFlow;

use super::exact::{Line, Surd};
use super::index::Index;
use super::spans::{Moment, Span, Spans, merge};
use super::{Collision, Metric, Point, Sweep};
use crate::scene::{Formula, Rational, Scene, Side, number};

/// Nearer to a half turn than this, rounding could decide the way round, so both are checked.
const HALF_TURN_DOUBT: f64 = 1e-12;
/// The planner's motions stay this far from a half turn, so any reader takes the same way round.
const HALF_TURN_MARGIN: f64 = 1e-3;

/// A part of the blocked formula: one of the scene's regions, or else the user's own formula.
type Term = Option<usize>;

pub struct Checker<'a> {
    pub scene: &'a Scene,
    pub metric: Metric,
    /// The floats within the bounds, when read as decimals. Empty without bounds.
    pub bounds: Vec<[f64; 2]>,
    index: Index,
}

impl<'a> Checker<'a> {
    pub fn new(scene: &'a Scene) -> Self {
        let inward = |[low, high]: &[Rational; 2]| {
            let (first, last) = (number::to_f64(low), number::to_f64(high));
            [
                if number::from_f64(first) < *low { first.next_up() } else { first },
                if number::from_f64(last) > *high { last.next_down() } else { last },
            ]
        };
        let bounds = scene.space.bounds().unwrap_or_default().iter().map(inward).collect();
        Self { scene, metric: Metric::of(scene), bounds, index: Index::new(&scene.regions) }
    }

    pub fn sweep(&self, from: &[f64], step: &[f64], clearance: f64) -> Sweep<'a> {
        Sweep::new(&self.scene.table, self.metric, from, step, clearance)
    }

    /// Whether the planner may move between two states, as far as floating point can tell. It
    /// says no to motions that come within about `clearance` of a blocked state.
    pub fn is_clear(&self, from: &[f64], to: &[f64], clearance: f64) -> bool {
        if self.is_ambiguous(from, to) || !self.is_in_bounds(to) {
            return false;
        }
        let sweep = self.sweep(from, &self.metric.step(from, to), clearance);
        let search = self.visit(&sweep, |_, formula, _| {
            if blocked_by(formula, &sweep, 1.0).is_empty() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        search.is_continue()
    }

    /// As [`Self::is_clear`] with no clearance, but in R^d the doubtful cases are decided exactly.
    pub fn is_free(&self, from: &[f64], to: &[f64]) -> bool {
        self.is_clear(from, to, 0.0)
            || (!self.metric.rotation && self.collision(from, to).is_none())
    }

    /// Whether a motion is too near a half turn for the planner to make it in one.
    pub fn is_ambiguous(&self, from: &[f64], to: &[f64]) -> bool {
        self.metric.is_half_turn(from, to, HALF_TURN_MARGIN)
    }

    /// When a step first may be blocked.
    pub fn first_contact(&self, from: &[f64], step: &[f64]) -> Option<Moment<f64>> {
        let (sweep, mut first) = (self.sweep(from, step, 0.0), None);
        let _ = self.visit(&sweep, |_, formula, until| {
            if let Some(span) = blocked_by(formula, &sweep, *until).first() {
                (*until, first) = (span.from.at, Some(span.from));
            }
            ControlFlow::Continue(())
        });
        first
    }

    /// All the times when a step may be blocked, in order.
    pub fn blocked_spans(&self, from: &[f64], step: &[f64]) -> Spans<f64> {
        let (sweep, mut spans) = (self.sweep(from, step, 0.0), Spans::new());
        let _ = self.visit(&sweep, |_, formula, _| {
            spans.extend(blocked_by(formula, &sweep, 1.0));
            ControlFlow::Continue(())
        });
        merge(&mut spans, 0);
        spans
    }

    /// Whether the formula holds for these sides, which must be those of some state on the motion.
    pub fn blocks(&self, from: &[f64], to: &[f64], on_side: &impl Fn(Side) -> bool) -> bool {
        let sweep = self.sweep(from, &self.metric.step(from, to), 0.0);
        let search = self.visit(&sweep, |_, formula, _| {
            if formula.holds(on_side) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        search.is_break()
    }

    /// The first collision of a motion, with its `segment` left at 0. `None` is certain.
    pub fn collision(&self, from: &[f64], to: &[f64]) -> Option<Collision> {
        let step = self.metric.step(from, to);
        let inside = self.exit(from, to);
        let hit =
            self.first_hit(from, to, &step).filter(|(t, _)| inside.is_none_or(|end| *t <= end));
        let hit = hit.or_else(|| Some((inside?, "the bounds".to_owned())));
        let (step, (t, obstacle)) = match hit {
            None if self.metric.is_half_turn(from, to, HALF_TURN_DOUBT) => {
                let other: Point =
                    from.iter().zip(&step).map(|(x, step)| -2.0 * x - step).collect();
                let hit = self.first_hit(from, to, &other)?;
                (other, hit)
            }
            hit => (step, hit?),
        };
        let state =
            if t > 0.0 { self.metric.advance(from, &step, t).to_vec() } else { from.to_vec() };
        let turned = self.metric.distance(from, &state) / self.metric.distance(from, to);
        let fraction = if self.metric.rotation && t > 0.0 { turned.min(1.0) } else { t };
        Some(Collision { segment: 0, fraction, state, obstacle })
    }

    fn first_hit(&self, from: &[f64], to: &[f64], step: &[f64]) -> Option<(f64, String)> {
        let (sweep, mut first) = (self.sweep(from, step, 0.0), None::<(Moment<f64>, Term)>);
        let _ = self.visit(&sweep, |term, formula, until| {
            let rough = blocked_by(formula, &sweep, *until).first().map(|span| span.from);
            // A rotation is rounded when it is normalised, so its doubt cannot be removed.
            let moment = match rough {
                Some(_) if !self.metric.rotation => self.exact_contact(formula, from, to),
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
            (Some(region), _) => self.scene.regions[region].name.to_string(),
            (None, Some(position)) => {
                format!(
                    "the blocked region (across {})",
                    self.scene.constraints[position as usize].name
                )
            }
            (None, None) => "the blocked region".to_owned(),
        };
        Some((at, name))
    }

    /// A float is a binary fraction to a program and a decimal in a file. Both must be free.
    fn exact_contact(&self, formula: &Formula, from: &[f64], to: &[f64]) -> Option<Moment<f64>> {
        [number::from_f64, number::from_binary].into_iter().find_map(|read| {
            let line = Line::new(&self.scene.constraints, from, to, read);
            let mut spans = Spans::new();
            let whole = Span::<Surd>::new(Rational::ZERO.into(), Rational::ONE.into());
            whole.select(formula, &|side| line.when(side), &mut spans);
            let Moment { at, surface } = &spans.first()?.from;
            Some(Moment { at: at.rough().clamp(0.0, 1.0), surface: *surface })
        })
    }

    fn is_in_bounds(&self, state: &[f64]) -> bool {
        self.bounds.iter().zip(state).all(|([low, high], x)| low <= x && x <= high)
    }

    /// When a motion leaves the bounds.
    fn exit(&self, from: &[f64], to: &[f64]) -> Option<f64> {
        if !self.is_in_bounds(from) {
            return Some(0.0);
        }
        let times =
            self.bounds.iter().zip(from).zip(to).filter_map(|((&[low, high], from), &to)| {
                let last = to.max(low).min(high);
                (last != to).then(|| (last - from) / (to - from))
            });
        times.reduce(f64::min)
    }

    /// Visits the terms that a motion may touch before a time, which the visitor may lower.
    fn visit(
        &self,
        sweep: &Sweep,
        mut visitor: impl FnMut(Term, &Formula, &mut f64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut until = 1.0;
        visitor(None, &self.scene.blocked, &mut until)?;
        self.index.visit(sweep, &mut until, |region, until| {
            visitor(Some(region), &self.scene.regions[region].formula, until)
        })
    }
}

fn blocked_by(formula: &Formula, sweep: &Sweep, until: f64) -> Spans<f64> {
    let mut spans = Spans::new();
    Span::new(0.0, until).select(formula, &|side| sweep.when(side), &mut spans);
    spans
}

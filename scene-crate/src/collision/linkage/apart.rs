//! Links that are always near each other, as those of a wrist are, would be in doubt in every motion.
//! Where at most two joints lie between them, they may be proved apart once and for all.

use std::f64::consts::PI;

use super::{Linkage, Pairing};
use crate::collision::Tolerances;
use crate::kinematics::{Curve, Point, Rates};

/// The gap that is proved, as a share of the arm's size. It is above what a search keeps.
const GAP: f64 = 3e-3;
/// One joint is swept at so many values of the other, at most.
const MOST_SWEEPS: f64 = 96.0;
/// So many pairs are tried, from the outermost.
const MOST_PAIRS: usize = 32;

impl Linkage {
    /// Gives such pairs their [`Pairing::gap`].
    pub(super) fn prove_gaps(&mut self) {
        let mut alone = Self { pairs: Vec::new(), world: Default::default(), ..self.clone() };
        let between = |pair: &Pairing| {
            let frames = pair.parts.map(|at| self.parts[usize::from(at)].frame);
            let mut variables = Vec::from_iter(self.skeleton.between(frames).map(|it| it.variable));
            variables.dedup();
            (variables.len() <= 2).then_some(variables)
        };
        for (variables, pair) in
            self.pairs.iter_mut().filter_map(|it| Some((between(it)?, it))).take(MOST_PAIRS)
        {
            alone.pairs = vec![*pair];
            pair.gap = if alone.is_always_apart(&variables) { GAP * alone.size } else { 0.0 };
        }
    }

    /// For its only pair. The first variable is the outer one.
    fn is_always_apart(&self, variables: &[usize]) -> bool {
        let ranges =
            Vec::from_iter(self.arm.tree.variables.iter().map(|it| it.limits.unwrap_or([-PI, PI])));
        let ([part, other], gap) =
            (self.pairs[0].parts.map(|at| &self.parts[usize::from(at)]), GAP * self.size);
        let (stepped, swept) = (variables[0], variables[variables.len() - 1]);
        let [low, high] = ranges[stepped];
        let rates = Rates::from_iter(
            (0..ranges.len())
                .map(|at| [f64::from(at == stepped && at != swept) * (high - low), 0.0]),
        );
        let travel = self.skeleton.pace([part.frame, other.frame], part.reach, &rates).speed;
        let (sweeps, mut sweeper) = ((travel / gap / 4.0).ceil().max(1.0), self.sweeper());
        let tolerances =
            Tolerances { resolution: gap, ..Tolerances::any(gap + travel / sweeps / 2.0) };
        let is_apart = |sweep: u32| {
            let mut from =
                Point::from_iter(ranges.iter().map(|[low, high]| 0f64.clamp(*low, *high)));
            from[stepped] = low + (high - low) * (f64::from(sweep) + 0.5) / sweeps;
            let mut to = from.clone();
            [from[swept], to[swept]] = ranges[swept];
            sweeper.first_hit(Curve(&[&from, &to]), 0.0, tolerances).is_none()
        };
        let is_short = variables.iter().all(|&at| ranges[at][1] - ranges[at][0] < 8.0 * PI);
        is_short && sweeps <= MOST_SWEEPS && (0..sweeps as u32).all(is_apart)
    }
}

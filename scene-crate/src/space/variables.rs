//! A space as constraints see it.

use cellgraph_kernels::sampling::features::Features;
use smallvec::SmallVec;

use super::Interval;
use crate::Result;
use crate::algebra::{Frame, Polynomial, Rational, Table};
use crate::contacts::Builder;
use crate::shapes::Shapes;

/// The variables of a space's polynomials, and how its shapes become those.
pub trait Variables {
    /// The value of the scene's key `space`.
    fn kind(&self) -> &'static str;

    /// What tells it from other spaces with the same bounds. Saved graphs hold a hash of this.
    fn label(&self) -> String {
        self.kind().into()
    }

    /// Those of the first numbers of a state, where there are some.
    fn bounds(&self) -> Option<&[[Rational; 2]]> {
        None
    }

    /// As [`Variables::bounds`], but also where only some axes end. Empty if none does.
    fn intervals(&self) -> Vec<Interval> {
        self.bounds().unwrap_or_default().iter().map(|ends| ends.clone().map(Some)).collect()
    }

    fn frame(&self) -> &Frame;

    fn features(&self) -> Features;

    /// The dimension of the shapes.
    fn world_dimension(&self) -> usize;

    /// Where in a state its quaternion begins, if it has one.
    fn quaternion_at(&self) -> Option<usize> {
        None
    }

    /// What a name in an inequality stands for, before [`Variables::canonical`].
    fn variable(&self, name: &str) -> Option<Polynomial>;

    /// For a message: the names that there are, and some that a slip may have meant.
    fn names(&self) -> (String, Vec<&'static str>);

    /// For a message: the degrees that a constraint may have.
    fn degree_rule(&self) -> &'static str;

    /// Rewrites a polynomial so that each surface has one spelling. The error is a cause.
    fn canonical(&self, polynomial: Polynomial) -> Result<Polynomial, &'static str> {
        Ok(polynomial)
    }

    /// The variables at a state, whose numbers mean the shortest decimals that round to them.
    fn exact_variables(&self, state: &[f64]) -> Vec<Rational>;

    /// The features along a step, with `clearance` allowed for. Each has been rounded by a share
    /// of `rounding`.
    fn trace(
        &self,
        table: &Table,
        from: &[f64],
        step: &[f64],
        rounding: f64,
        clearance: f64,
    ) -> Trace;

    /// Refuses shapes that cannot meet in this space.
    fn accept(&self, _shapes: &Shapes) -> Result<()> {
        Ok(())
    }

    /// Whether [`Variables::compile`] gives the regions where these bodies touch, and not only
    /// the surfaces.
    fn has_regions(&self, shapes: &Shapes) -> bool;

    /// Turns shapes into constraints and blocked regions.
    fn compile(&self, shapes: &Shapes, out: &mut Builder) -> Result<()>;
}

/// A motion `from + t * step`, for `t` from 0 to 1, as constraints and bounding volumes see it.
#[derive(Default)]
pub struct Trace {
    /// For each feature: the coefficients of 1, t and t², and a bound on the error of their sum.
    pub features: SmallVec<[[f64; 4]; 10]>,
    /// For each axis of the position: the start, 1 over the step, and how far the line may be off.
    pub axes: SmallVec<[[f64; 3]; 4]>,
    /// The clearance of the position, as a true length.
    pub margin: f64,
}

//! A cube inside some sides, which shows that they leave room.
//!
//! Floating point looks for it, and its answer counts only with a proof. Without one, the same
//! method runs again in integers.

use dashu_int::IBig;

use super::arithmetic::Number;
use super::chart::Chart;
use super::plane::Side;
use super::refutation;
use super::simplex::{Outcome, Problem, Tableau};
use super::walk::Halt;
use crate::monitor::Monitor;

/// Any cube shows room. Asking for a quarter of the best radius saves most steps.
const LEEWAY: i8 = 4;
/// Where the radius is below 2 to the minus this, floats would only fail again.
const THIN_BITS: usize = 34;

#[derive(Clone, Debug)]
enum Solution {
    Near { tableau: Tableau<f64>, cube: Vec<f64> },
    Exact { tableau: Tableau<IBig>, cube: Vec<IBig> },
}

#[derive(Clone, Debug)]
pub struct Cube<'a> {
    chart: &'a Chart,
    /// In local coordinates.
    sides: Vec<Side<'a>>,
    solution: Solution,
}

impl<'a> Cube<'a> {
    /// A cube inside all the sides and the ends of the chart. `None` if there is no room.
    pub fn inside(
        chart: &'a Chart,
        sides: Vec<Side<'a>>,
        monitor: &Monitor,
    ) -> Result<Option<Self>, Halt> {
        Self::search(chart, sides, None, monitor)
    }

    /// The homogeneous centre, in the world, of the very largest such cube.
    pub fn best_centre(
        chart: &Chart,
        sides: &[Side],
        monitor: &Monitor,
    ) -> Result<Option<Vec<IBig>>, Halt> {
        let mut tableau = Tableau::<IBig>::new(chart.dimension());
        let outcome = tableau.solve(Problem { chart, sides, leeway: 1, monitor })?;
        Ok(if let Outcome::Room(cube) = outcome { Some(chart.world(&cube)) } else { None })
    }

    /// A cube that also keeps to one more side. The search starts from this one.
    pub fn with(&self, side: Side<'a>, monitor: &Monitor) -> Result<Option<Self>, Halt> {
        let sides = [&self.sides[..], &[side]].concat();
        Self::search(self.chart, sides, Some(&self.solution), monitor)
    }

    /// About where the centre is, in homogeneous local coordinates.
    pub fn near_local_centre(&self) -> Vec<f64> {
        let length = self.chart.dimension() + 1;
        match &self.solution {
            Solution::Near { cube, .. } => cube[..length].to_vec(),
            Solution::Exact { cube, .. } => IBig::near(&cube[..length]).into_owned(),
        }
    }

    /// The homogeneous centre in the world.
    pub fn centre(&self) -> Vec<IBig> {
        match &self.solution {
            Solution::Near { cube, .. } => self.chart.exact_world(cube),
            Solution::Exact { cube, .. } => self.chart.world(cube),
        }
    }

    fn search(
        chart: &'a Chart,
        sides: Vec<Side<'a>>,
        start: Option<&Solution>,
        monitor: &Monitor,
    ) -> Result<Option<Self>, Halt> {
        let problem = Problem { chart, sides: &sides, leeway: LEEWAY, monitor };
        let solution = match start {
            Some(Solution::Near { tableau, .. }) => in_floats(tableau.clone(), problem),
            Some(Solution::Exact { tableau, cube }) if is_thin(cube) => {
                in_integers(tableau.clone(), problem)
            }
            _ => in_floats(Tableau::new(chart.dimension()), problem),
        }?;
        Ok(solution.map(|solution| Self { chart, sides, solution }))
    }
}

fn in_floats(mut tableau: Tableau<f64>, problem: Problem) -> Result<Option<Solution>, Halt> {
    match tableau.solve(problem)? {
        Outcome::Room(cube) => Ok(Some(Solution::Near { tableau, cube })),
        Outcome::NoRoom(weights) if refutation::holds(problem, &weights, &tableau.basic)? => {
            Ok(None)
        }
        _ => in_integers(Tableau::new(problem.chart.dimension()), problem),
    }
}

fn in_integers(mut tableau: Tableau<IBig>, problem: Problem) -> Result<Option<Solution>, Halt> {
    match tableau.solve(problem)? {
        Outcome::Room(cube) => Ok(Some(Solution::Exact { tableau, cube })),
        _ => Ok(None),
    }
}

fn is_thin(cube: &[IBig]) -> bool {
    cube[cube.len() - 1] < &cube[0] >> THIN_BITS
}

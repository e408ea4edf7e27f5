//! Independent planes that all meet within the box, as a layer's few neurons do among many inputs.
//! Every choice of their sides is then a cell, and one proof serves for all.

use std::sync::Arc;

use super::arithmetic::Number;
use super::bits::{self, Bits};
use super::cells::Cells;
use super::factor::Factor;
use super::plane::Side;
use super::walk::Halt;
use super::{ball, witness};

/// More would have too many cells in any case.
const MOST_PLANES: usize = 40;

/// In homogeneous local coordinates. The centre, plus or minus each spoke, is strictly within the
/// box, and on that side of each spoke's plane.
#[derive(Debug)]
struct Hub {
    planes: Vec<usize>,
    centre: Vec<f64>,
    spokes: Vec<Vec<f64>>,
}

/// The cells on given sides of the first planes of a hub.
#[derive(Clone, Debug)]
pub struct Orthant {
    hub: Arc<Hub>,
    positive: Bits,
    /// The planes that have no side yet.
    pub open: usize,
}

fn add(sum: &mut [f64], other: &[f64], factor: f64) {
    f64::combine(sum, &1.0, other, &factor, &1.0);
}

impl Orthant {
    /// All of the box, if floating point proves a hub for the planes that cross it.
    pub fn whole(factor: &Factor, planes: &[usize], positive: &Bits) -> Option<Self> {
        (1..=MOST_PLANES.min(factor.axes.len())).contains(&planes.len()).then_some(())?;
        let local = Vec::from_iter(planes.iter().map(|&at| factor.local_side(at, true).plane));
        // Gauss and Jordan's elimination makes each direction leave its own plane and no other.
        let mut spokes =
            Vec::from_iter(local.iter().map(|it| [&[0.0], &it.near_row[1..]].concat()));
        for (at, plane) in local.iter().enumerate() {
            let slope = f64::dot(&plane.near_row, &spokes[at]);
            let own = Vec::from_iter(spokes[at].iter().map(|part| part / slope));
            for spoke in &mut spokes {
                let share = f64::dot(&plane.near_row, spoke);
                add(spoke, &own, -share);
            }
            spokes[at] = own;
        }
        let mut centre = vec![0.0; factor.axes.len() + 1];
        centre[0] = 1.0;
        local.iter().zip(&spokes).for_each(|(it, spoke)| add(&mut centre, spoke, -it.near_row[0]));
        let spread = |axis: usize| spokes.iter().map(|spoke| spoke[axis].abs()).sum::<f64>();
        let rooms = (1..centre.len()).map(|axis| (1.0 - centre[axis].abs()) / spread(axis));
        let share = rooms.fold(f64::INFINITY, f64::min) / 2.0;
        spokes.iter_mut().flatten().for_each(|part| *part *= share);
        let hub = Hub { planes: planes.into(), centre, spokes };
        let open = planes.len();
        hub.holds(factor).then(|| Self { hub: Arc::new(hub), positive: positive.clone(), open })
    }

    /// Cuts the region in two. If it is a cell, returns nothing and adds it to `cells`, if given.
    pub fn split(
        mut self,
        factor: &Factor,
        cells: Option<&mut Cells>,
    ) -> Result<Option<[Self; 2]>, Halt> {
        if let Some(next) = self.open.checked_sub(1) {
            self.open = next;
            let mut above = self.clone();
            bits::insert(&mut above.positive, self.hub.planes[next]);
            return Ok(Some([self, above]));
        }
        let Some(cells) = cells else { return Ok(None) };
        cells.push(factor, &self.positive);
        if cells.has_points() {
            let (mut point, mut sides) = (self.hub.centre.clone(), Vec::<Side>::new());
            for (&at, spoke) in self.hub.planes.iter().zip(&self.hub.spokes) {
                let is_positive = bits::contains(&self.positive, at);
                add(&mut point, spoke, if is_positive { 1.0 } else { -1.0 });
                sides.push(factor.planes[at].side(is_positive));
            }
            let guess = factor.chart.near_world(&point);
            witness::add(cells, factor, &sides, &guess, || factor.chart.exact_world(&point))?;
        }
        Ok(None)
    }
}

impl Hub {
    /// With room for the rounding of the planes, of these sums, and of the points. What is not a
    /// number fails.
    fn holds(&self, factor: &Factor) -> bool {
        let rounding = 2.0 * (self.centre.len() + self.planes.len() + 8) as f64 * f64::EPSILON;
        let all = || self.spokes.iter().chain([&self.centre]);
        let is_within = |axis: usize| all().map(|it| it[axis].abs()).sum::<f64>() < 1.0 - rounding;
        let is_left = |(&at, spoke): (&usize, &Vec<f64>)| {
            let plane = factor.local_side(at, true).plane;
            let size: f64 = plane.near_row.iter().map(|it| it.abs()).sum();
            let moves: f64 = all().map(|it| f64::dot(&plane.near_row, it).abs()).sum();
            2.0 * f64::dot(&plane.near_row, spoke) - moves > rounding * size + 4.0 * ball::TINY
        };
        (1..self.centre.len()).all(is_within) && self.planes.iter().zip(&self.spokes).all(is_left)
    }
}

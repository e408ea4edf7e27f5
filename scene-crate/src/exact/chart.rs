//! The coordinates of a linear program, in which each axis ends at -1 and 1, if it ends at all.
//!
//! Bounds are then limits on variables, and cost no rows.

use dashu_base::BitTest;
use dashu_int::IBig;

use super::basis;
use super::plane::Plane;
use crate::algebra::{Rational, number};
use crate::space::Interval;

/// The ends of one axis.
#[derive(Clone, Debug)]
pub struct Walls {
    pub exact: Interval,
    /// The nearest floats; infinite where there is no end.
    pub near: [f64; 2],
}

/// `world = (centre + reach * local) / unit`, by axis.
#[derive(Debug)]
pub struct Chart {
    pub walls: Vec<Walls>,
    unit: IBig,
    centre: Vec<IBig>,
    reach: Vec<IBig>,
    /// The centre and the reach over the unit.
    near: Vec<[f64; 2]>,
}

impl Chart {
    /// `scale` is the reach of an axis that lacks an end.
    pub fn new(intervals: &[Interval], scale: &Rational) -> Self {
        let (mut centres, mut reaches, mut walls) = (Vec::new(), Vec::new(), Vec::new());
        for interval in intervals {
            let two = Rational::from(2);
            let (centre, reach) = match interval {
                [Some(low), Some(high)] => ((low + high) / &two, (high - low) / two),
                [Some(low), None] => (low + scale, scale.clone()),
                [None, Some(high)] => (high - scale, scale.clone()),
                [None, None] => (Rational::ZERO, scale.clone()),
            };
            centres.push(centre);
            reaches.push(reach);
            let near = |end: usize, none| interval[end].as_ref().map_or(none, number::to_f64);
            let near = [near(0, f64::NEG_INFINITY), near(1, f64::INFINITY)];
            walls.push(Walls { exact: interval.clone(), near });
        }
        let near = centres.iter().zip(&reaches).map(|(a, b)| [a, b].map(number::to_f64)).collect();
        let mut whole = basis::homogeneous(&[centres, reaches].concat());
        let (reach, centre) = (whole.split_off(1 + intervals.len()), whole.split_off(1));
        Self { walls, unit: whole.remove(0), centre, reach, near }
    }

    /// All of space, around the origin.
    pub fn endless(dimension: usize, scale: &Rational) -> Self {
        Self::new(&vec![[None, None]; dimension], scale)
    }

    pub fn dimension(&self) -> usize {
        self.walls.len()
    }

    /// Whether an axis has its high end, or its low one.
    pub fn ends(&self, axis: usize, is_high: bool) -> bool {
        self.walls[axis].exact[usize::from(is_high)].is_some()
    }

    /// The same plane in local coordinates.
    pub fn local(&self, plane: &Plane) -> Plane {
        let constant = &plane.row[0] * &self.unit + basis::dot(&plane.row[1..], &self.centre);
        let slopes = plane.row[1..].iter().zip(&self.reach).map(|(slope, reach)| slope * reach);
        Plane::new(std::iter::once(constant).chain(slopes).collect())
    }

    /// From a homogeneous local point to a homogeneous one in the world.
    pub fn world(&self, local: &[IBig]) -> Vec<IBig> {
        let axes = self.centre.iter().zip(&self.reach).zip(&local[1..]);
        let coordinates = axes.map(|((centre, reach), at)| centre * &local[0] + reach * at);
        std::iter::once(&self.unit * &local[0]).chain(coordinates).collect()
    }

    /// The same from floats, by their exact values.
    pub fn exact_world(&self, local: &[f64]) -> Vec<IBig> {
        let exact: Vec<Rational> = local.iter().copied().map(number::from_binary).collect();
        self.world(&basis::homogeneous(&exact)[1..])
    }

    /// About where a homogeneous local point is in the world.
    pub fn near_world(&self, local: &[f64]) -> Vec<f64> {
        let axes = self.near.iter().zip(&local[1..]);
        axes.map(|([centre, reach], at)| centre + reach * (at / local[0])).collect()
    }
}

/// For each plane that misses the origin, a power of two above its distance from there; sorted.
fn distances(planes: &[Plane]) -> Vec<isize> {
    let missing = planes.iter().filter(|it| !it.row[0].is_zero() && !it.steepness.is_zero());
    let exponent = |it: &Plane| it.row[0].bit_len() as isize - it.steepness.bit_len() as isize + 1;
    let mut exponents: Vec<isize> = missing.map(exponent).collect();
    exponents.sort_unstable();
    exponents
}

/// A length of the order of the planes' distances from the origin. A few far ones do not move it.
pub fn typical_distance(planes: &[Plane]) -> Rational {
    let exponents = distances(planes);
    power_of_two(exponents.get(exponents.len() / 2).copied().unwrap_or(0))
}

/// At least twice the distance of any plane from the origin.
pub fn ample_distance(planes: &[Plane]) -> Rational {
    power_of_two(distances(planes).last().map_or(1, |exponent| exponent + 1))
}

fn power_of_two(exponent: isize) -> Rational {
    let power = Rational::from(IBig::ONE << exponent.unsigned_abs());
    if exponent < 0 { Rational::ONE / power } else { power }
}

//! Tells beforehand that the cells will not fit, from a weighted sample of the tree of cuts.
//!
//! Counting up to the size of a large memory would take minutes. Here each level of the tree is
//! thinned to a small population, and a region that stays takes on the weight of those that go,
//! which leaves the expected count as it was.

use std::hash::BuildHasher;

use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::factor::Factor;
use super::region::Region;
use super::walk::{Halt, Limits};

/// Populations, each with the factor by which its estimate must pass the capacity. The small one
/// is rough, but ends the hopeless cases at once.
const ROUNDS: [(usize, f64); 2] = [(4, 256.0), (256, 1.5)];

/// Halts if the factor has clearly more cells than the capacity. A round whose own regions might
/// not fit in `bytes` is left out.
pub fn check(whole: &Region, factor: &Factor, limits: Limits, bytes: u64) -> Result<(), Halt> {
    if most_cells(whole.open_planes(factor), factor.axes.len()) <= limits.capacity as f64 {
        return Ok(());
    }
    // A level is twice the population before it is thinned.
    let fits =
        |&(population, _): &(usize, f64)| 2 * population as u64 * Region::bytes(factor) <= bytes;
    ROUNDS.into_iter().filter(fits).try_for_each(|(population, margin)| {
        let check = |estimate: f64| limits.check((estimate / margin) as usize);
        estimate(whole.clone(), factor, population, check)
    })
}

/// The cells of planes in general position.
fn most_cells(planes: usize, dimension: usize) -> f64 {
    let binomials = (0..dimension.min(planes)).scan(1.0, |binomial, taken| {
        *binomial *= (planes - taken) as f64 / (taken + 1) as f64;
        Some(*binomial)
    });
    1.0 + binomials.sum::<f64>()
}

/// Gives `check` an estimate of the regions at each level. The last is an estimate of the cells.
fn estimate<'a>(
    whole: Region<'a>,
    factor: &'a Factor,
    population: usize,
    check: impl Fn(f64) -> Result<(), Halt>,
) -> Result<(), Halt> {
    let (mut level, mut cells) = (vec![(whole, 1.0)], 0.0);
    while !level.is_empty() {
        let split = |(region, weight): (Region<'a>, f64)| (region.split(factor, None), weight);
        let mut next = Vec::new();
        for (parts, weight) in level.into_par_iter().map(split).collect::<Vec<_>>() {
            match parts? {
                Some(parts) => next.extend(parts.map(|part| (part, weight))),
                None => cells += weight,
            }
        }
        check(cells + next.iter().map(|(_, weight)| weight).sum::<f64>())?;
        level = thinned(next, factor, population);
    }
    Ok(())
}

/// Keeps about `population` regions, each with a chance in proportion to a guess at its cells.
fn thinned<'a>(
    level: Vec<(Region<'a>, f64)>,
    factor: &Factor,
    population: usize,
) -> Vec<(Region<'a>, f64)> {
    if level.len() <= population {
        return level;
    }
    let power = factor.axes.len().min(3) as i32;
    let guess = |region: &Region| (region.open_planes(factor) as f64 + 1.0).powi(power);
    let scores: Vec<f64> = level.iter().map(|(region, weight)| weight * guess(region)).collect();
    let threshold = scores.iter().sum::<f64>() / population as f64;
    // Systematic sampling: a region stays when the running sum of chances passes a whole number.
    let mut sum = f64::from(FxBuildHasher.hash_one(threshold.to_bits()) as u16) / 65536.0;
    let keep = |((region, weight), score): ((Region<'a>, f64), f64)| {
        let chance = (score / threshold).min(1.0);
        sum = sum.fract() + chance;
        (sum >= 1.0).then(|| (region, weight / chance))
    };
    level.into_iter().zip(scores).filter_map(keep).collect()
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use dashu_int::IBig;

    use super::*;
    use crate::exact::plane::Plane;

    #[test]
    fn the_estimate_stays_within_its_margin() {
        let mut random = fastrand::Rng::with_seed(2);
        for (count, dimension) in [(300, 2), (1000, 2), (200, 3), (60, 5)] {
            let mut row = || (0..=dimension).map(|_| IBig::from(random.i64(..))).collect();
            let planes: Vec<Plane> = (0..count).map(|_| Plane::new(row())).collect();
            let limits = Limits { monitor: &Default::default(), capacity: usize::MAX };
            let factor = &Factor::all(&planes, &vec![[None, None]; dimension], limits).unwrap()[0];
            let ((population, margin), last) = (ROUNDS[1], Cell::new(0.0));
            let remember = |estimate| {
                last.set(estimate);
                Ok(())
            };
            estimate(Region::whole(factor).unwrap(), factor, population, remember).unwrap();
            let ratio = last.get() / most_cells(count, dimension);
            assert!(1.0 / margin < ratio && ratio < margin, "{count} planes: {ratio}");
        }
    }
}

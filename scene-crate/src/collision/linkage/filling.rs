//! Many balls that lie in a part, and that enclose its surface once they are a little wider.
//!
//! Only the depth of a centre and the last widening must be right. The rest is a search.

use std::collections::BinaryHeap;

use cellgraph_kernels::sampling::random::Random;
use glam::DVec3;

use super::super::distance::{Near, at, near_pairs};
use super::super::gjk;
use super::super::piece::{Convex, Piece};
use super::super::tree::Tree;
use super::part::Part;
use super::spheres::{self, Sphere};
use crate::Result;
use crate::pose::Pose;
use crate::space::Draws;

/// The balls are to come near so many points of the surface. The first choice looks at every fourth.
const TARGETS: usize = 4000;
/// It takes centres at these shares of the part's thickness below so many points.
const DEPTHS: [f64; 5] = [0.0, 0.1, 0.25, 0.5, 0.8];
const SEEDS: usize = 300;
/// Then, in each of so many rounds, each ball tries so many places nearby.
const ROUNDS: i32 = 8;
const TRIES: usize = 12;
/// A triangle that no ball holds is halved until its sides are below this share of the part's size.
const FINEST: f64 = 0.02;

/// A point of the surface, and how much it matters.
type Target = (DVec3, f64);

/// The outer balls, and for each the radius of the one that lies in the part.
pub fn balls(
    part: &Part,
    thickness: f64,
    count: usize,
    weigh: &dyn Fn(DVec3) -> f64,
) -> Result<(Vec<Sphere>, Vec<f64>)> {
    if let [Piece { shape: Convex::Ball { centre, radius }, .. }] = part.model.tree.pieces[..] {
        return Ok((vec![Sphere { centre, radius }; count], vec![radius; count]));
    }
    let (triangles, probe) = (part.surface(), Tree::new(vec![Piece::point()], Some(DVec3::ZERO))?);
    let ball = |centre| Sphere { centre, radius: depth(part, &probe, centre) };
    let points = spheres::sample(&triangles, TARGETS).into_iter();
    let targets = Vec::from_iter(points.map(|(point, _)| (point, weigh(point))));
    let mut candidates = Vec::new();
    for (point, normal) in spheres::sample(&triangles, SEEDS) {
        let is_inwards = ball(point + normal * DEPTHS[1] * thickness).radius > 0.0;
        let inwards = if is_inwards { normal } else { -normal };
        candidates.extend(DEPTHS.map(|share| ball(point + inwards * share * thickness)));
    }
    let few = Vec::from_iter(targets.iter().step_by(4).copied());
    let (mut inner, mut draws) = (choose(&candidates, &few, count), Draws(Random::new(0)));
    for round in 0..ROUNDS {
        for (own, targets) in share_out(&inner, &targets).iter().enumerate() {
            let total = |it: &Sphere| targets.iter().map(|target| cost(it, target)).sum::<f64>();
            let step = thickness / 6.0 * 0.8f64.powi(round);
            for _ in 0..TRIES {
                let aside = DVec3::from([(); 3].map(|()| draws.between([-step, step])));
                let moved = ball(inner[own].centre + aside);
                if total(&moved) < total(&inner[own]) {
                    inner[own] = moved;
                }
            }
        }
    }
    let widened = |(it, targets): (&Sphere, Vec<Target>)| {
        let distances = targets.iter().map(|(point, _)| point.distance(it.centre));
        Sphere { radius: distances.fold(it.radius.max(0.0), f64::max), ..*it }
    };
    let mut outer = Vec::from_iter(inner.iter().zip(share_out(&inner, &targets)).map(widened));
    spheres::widen(&mut outer, &triangles, FINEST * part.bound.radius)?;
    Ok((outer, inner.iter().map(|it| it.radius).collect()))
}

/// How deep a point lies in the solid, or how far from the part if it is negative.
fn depth(part: &Part, probe: &Tree, point: DVec3) -> f64 {
    if let [only] = part.model.tree.pieces[..]
        && let Some(depth) = only.shape.depth_of(point, false).filter(|it| *it >= 0.0)
    {
        return depth;
    }
    let mut least = f64::INFINITY;
    near_pairs([probe, &part.model.tree], &at(point), least, |Near { hulls: [a, b], .. }| {
        least = least.min(gjk::distance(a, b).max(0.0));
        least
    });
    // A lid is no surface, so nothing is known to touch a part by coming through one.
    let is_inside =
        part.model.facts.untidy.is_empty() && part.holds(&Pose::default(), point) == Some(false);
    if is_inside { least } else { -1.01 * least }
}

fn cost(ball: &Sphere, (point, weight): &Target) -> f64 {
    weight * (point.distance(ball.centre) - ball.radius).powi(3)
}

/// Each next one is the one that comes nearest to what the others are far from.
fn choose(candidates: &[Sphere], targets: &[Target], count: usize) -> Vec<Sphere> {
    let mut chosen = vec![candidates[0]];
    let mut least = Vec::from_iter(targets.iter().map(|it| cost(&chosen[0], it)));
    // A candidate's gain only falls, so most need not be worked out again.
    let mut waiting = BinaryHeap::from_iter((0..candidates.len()).map(|at| (u64::MAX, at)));
    while chosen.len() < count
        && let Some((_, at)) = waiting.pop()
    {
        let costs = || targets.iter().map(|it| cost(&candidates[at], it));
        let gains = least.iter().zip(costs()).map(|(old, new)| (old - new).max(0.0));
        let gain = gains.sum::<f64>().to_bits();
        if waiting.peek().is_some_and(|next| next.0 > gain) {
            waiting.push((gain, at));
        } else {
            least.iter_mut().zip(costs()).for_each(|(old, new)| *old = old.min(new));
            chosen.push(candidates[at]);
        }
    }
    chosen.into_iter().cycle().take(count).collect()
}

/// For each ball, the targets that it is the nearest to.
fn share_out(balls: &[Sphere], targets: &[Target]) -> Vec<Vec<Target>> {
    let mut shares = vec![Vec::new(); balls.len()];
    for target in targets {
        let gaps = balls.iter().map(|it| it.centre.distance(target.0) - it.radius).zip(0..);
        let nearest = gaps.fold((f64::INFINITY, 0), |a, b| if b.0 < a.0 { b } else { a });
        shares[nearest.1].push(*target);
    }
    shares
}

//! What lies wholly inside what. A motion that touches no surface ends inside what it began in.

use super::skeleton::FIXED;
use super::{Linkage, Other};

/// A part that lies in a solid, or holds one.
#[derive(Clone, Copy)]
pub struct Held {
    pub part: usize,
    pub other: Other,
    /// Whether the other holds the part, and not the part the other.
    pub is_within: bool,
    /// Whether the solid is one only because its small holes count as closed.
    pub has_lids: bool,
}

impl Linkage {
    /// Shows `take` each such pair, until it says to stop. It means little where surfaces touch.
    pub fn enclosures(&self, state: &[f64], mut take: impl FnMut(Held) -> bool) -> Option<Held> {
        let poses = self.skeleton.poses(state);
        let mut found = |part, other, is_within, has_lids| {
            Some(Held { part, other, is_within, has_lids }).filter(|held| take(*held))
        };
        for (number, part) in self.parts.iter().enumerate() {
            let (pose, radius) = (&poses[part.frame], part.bound.radius);
            let centre = pose.apply(part.bound.centre);
            for layer in &self.world.layers {
                let counted = |body| layer.obstacle(body).filter(|&it| !self.may_touch(number, it));
                let (model, facts) = (&layer.model, &layer.model.facts);
                let has_solids = !facts.shells.is_empty() || !facts.untidy.is_empty();
                for anchor in part.model.facts.anchors.iter().filter(|_| has_solids) {
                    let (point, mut seen) = (pose.apply(anchor.point), Vec::new());
                    while let Some(holder) = model.holder(point, false, true, &|body| {
                        counted(body).is_some() && !seen.contains(&(body as usize))
                    }) {
                        let other = Other::Obstacle(counted(holder.body as u32)?);
                        if let Some(held) = found(number, other, true, holder.has_lids) {
                            return Some(held);
                        }
                        seen.push(holder.body);
                    }
                }
                let mut held = None;
                model.anchors_near(centre, radius, |point, body| {
                    if let Some(obstacle) = counted(body).filter(|_| held.is_none())
                        && let Some(has_lids) = part.holds(pose, point)
                    {
                        held = found(number, Other::Obstacle(obstacle), false, has_lids);
                    }
                });
                if held.is_some() {
                    return held;
                }
            }
        }
        self.pairs.iter().map(|pair| pair.parts.map(usize::from)).find_map(|[number, other]| {
            let [a, b] = [number, other].map(|at| &self.parts[at]);
            let centres = [a, b].map(|part| poses[part.frame].apply(part.bound.centre));
            (centres[0].distance(centres[1]) <= a.bound.radius + b.bound.radius).then_some(())?;
            [(a, b, true), (b, a, false)].into_iter().find_map(|(inner, outer, is_within)| {
                let points =
                    inner.model.facts.anchors.iter().map(|it| poses[inner.frame].apply(it.point));
                let has_lids =
                    points.filter_map(|point| outer.holds(&poses[outer.frame], point)).next()?;
                found(number, Other::Part(other), is_within, has_lids)
            })
        })
    }

    /// The obstacles that only lids make solid.
    pub fn with_lids(&self) -> impl Iterator<Item = &str> {
        self.world.listed(|model| &model.facts.lidded).map(|at| &*self.world.names[at])
    }

    /// Whether a part never moves.
    pub fn is_fixed(&self, part: usize) -> bool {
        self.parts[part].frame == FIXED
    }
}

//! Proofs that an arm stays in collision while its joints move a little. Each part is taken for a rigid
//! robot: among the obstacles, or beside one other part.

use super::super::Bodies;
use super::super::world::World;
use super::skeleton::FIXED;
use super::{Linkage, Other};
use crate::Result;
use crate::kinematics::Rates;

pub struct Depths {
    linkage: Linkage,
    /// A part, the other part if it is not among the obstacles, and the two as bodies.
    pairs: Vec<(usize, Option<usize>, Bodies)>,
}

impl Linkage {
    /// The same arm, in which only the parts of some frames can touch anything.
    pub(super) fn only(&self, counts: &dyn Fn(usize) -> bool) -> Self {
        let (mut part, is_in) = (self.clone(), |at: usize| counts(self.parts[at].frame));
        part.pairs.retain(|pair| pair.parts.iter().all(|&at| is_in(at.into())));
        for (_, passes) in part.passes.iter_mut().enumerate().filter(|(at, _)| !is_in(*at)) {
            *passes = (0..self.world.names.len()).collect();
        }
        part
    }

    /// The links that no variables but these move.
    pub fn moved_by(&self, variables: &[usize]) -> Self {
        self.only(&|frame| {
            self.skeleton.between([frame, FIXED]).all(|it| variables.contains(&it.variable))
        })
    }

    /// For each part that moves, the first variables on the way to it from the root; so many at most.
    pub fn first_variables(&self, most: usize) -> impl Iterator<Item = Vec<usize>> {
        self.parts.iter().filter(|part| part.frame != FIXED).map(move |part| {
            let mut variables = Vec::new();
            for joint in
                Vec::from_iter(self.skeleton.between([part.frame, FIXED])).into_iter().rev()
            {
                variables.extend((!variables.contains(&joint.variable)).then_some(joint.variable));
            }
            variables.truncate(most);
            variables
        })
    }

    /// The same arm, for states that may lie beyond the limits.
    pub fn unlimited(&self) -> Self {
        let mut arm = self.clone();
        arm.pairs.iter_mut().for_each(|pair| pair.gap = 0.0);
        arm
    }
}

impl Depths {
    pub fn new(linkage: Linkage) -> Result<Self> {
        let (mut pairs, parts) = (Vec::new(), &linkage.parts);
        for (at, part) in parts.iter().enumerate().filter(|it| it.1.frame != FIXED).rev() {
            let world = linkage.world.keeping(&|obstacle| !linkage.may_touch(at, obstacle));
            if !world.layers.is_empty() {
                pairs.push((at, None, Bodies::of(&part.model, world)?));
            }
        }
        for [own, other] in
            linkage.pairs.iter().filter(|it| it.gap == 0.0).map(|it| it.parts.map(usize::from))
        {
            pairs.push((
                own,
                Some(other),
                Bodies::of(&parts[own].model, World::of(&parts[other].model))?,
            ));
        }
        Ok(Self { linkage, pairs })
    }

    pub fn linkage(&self) -> &Linkage {
        &self.linkage
    }

    /// What a part surely touches in every state within `spread` of one. `None` proves nothing.
    pub fn holder(&self, state: &[f64], spread: &[f64], margin: f64) -> Option<&str> {
        let (Linkage { skeleton, parts, .. }, rates) =
            (&self.linkage, Rates::from_iter(spread.iter().map(|it| [*it, 0.0])));
        self.pairs.iter().find_map(|(own, other, bodies)| {
            let (part, frame) = (&parts[*own], other.map_or(FIXED, |at| parts[at].frame));
            let reach = skeleton.pace([part.frame, frame], part.reach, &rates).speed;
            let (pose, margin) = (
                skeleton.pose([part.frame, frame], state),
                if other.is_some() { 0.0 } else { margin },
            );
            let is_near =
                bodies.nearest(&pose, margin + part.bound.radius, 0.5).is_some() || other.is_none();
            let obstacle = is_near.then(|| bodies.stays_blocked(&pose, reach, margin))??;
            Some(self.linkage.name(other.map_or(Other::Obstacle(obstacle), Other::Part)))
        })
    }
}

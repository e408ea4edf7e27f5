//! What can be proved of all the states of an arm near one, by the links that a few joints move.

use super::arm::ArmChecker;
use super::patch::Occupancy;
use super::validity::Validity;
use crate::Result;
use crate::collision::linkage::Depths;
use crate::scene::Scene;
use crate::shapes::Cone;

/// Up to three variables, and the part of an arm that no others move. If that has no path, nor has
/// the whole arm.
pub struct InnerArm<'a> {
    scene: &'a Scene,
    pub variables: Vec<usize>,
    depths: Depths,
    cones: Vec<Cone>,
}

impl<'a> InnerArm<'a> {
    /// All of a small arm; else the first joints of the branch in which two states differ most.
    pub fn new(scene: &'a Scene, [start, goal]: [&[f64]; 2]) -> Result<Option<Self>> {
        let Some((linkage, arm)) = scene.linkage()?.zip(scene.shapes.arm.as_ref()) else {
            return Ok(None);
        };
        let change = scene.space.difference(start, goal);
        let size =
            |variables: &Vec<usize>| variables.iter().map(|&at| change[at].abs()).sum::<f64>();
        let variables = match change.len() {
            count @ ..=3 => Some((0..count).collect()),
            _ => linkage
                .first_variables(3)
                .max_by(|a, b| size(a).total_cmp(&size(b)).then(a.len().cmp(&b.len()))),
        };
        let Some(variables) = variables else { return Ok(None) };
        let is_inner = |link| {
            arm.tree
                .chain(link)
                .filter_map(|at| arm.tree.links[at].joint)
                .all(|it| variables.contains(&it.variable))
        };
        let cones = scene
            .shapes
            .cones
            .iter()
            .filter(|cone| cone.link.is_some_and(is_inner))
            .cloned()
            .collect();
        Ok(Some(Self {
            scene,
            depths: Depths::new(linkage.moved_by(&variables))?,
            variables,
            cones,
        }))
    }

    /// Of these links alone.
    pub fn validity(&self) -> impl Validity {
        self.checker()
    }

    fn checker(&self) -> ArmChecker<'_> {
        ArmChecker::of(self.scene, self.depths.linkage(), &self.cones)
    }

    /// Of the states within `spread` of one.
    pub fn occupancy(&self, state: &[f64], spread: &[f64]) -> Occupancy {
        let checker = self.checker();
        match checker.collision(&[state]) {
            None if checker.stays_free(state, state, spread) => Occupancy::Free,
            None => Occupancy::Open,
            Some(_) if self.blocker(state, spread).is_some() => Occupancy::Blocked,
            Some(_) => Occupancy::Shut,
        }
    }

    /// The name of what blocks all of them.
    pub fn blocker(&self, state: &[f64], spread: &[f64]) -> Option<&str> {
        const ROUNDING: f64 = 1e-7;
        let (checker, angle) = (self.checker(), self.depths.linkage().travel(spread)[1]);
        let broken = checker.cones().find(|cone| cone.slope(state).0 < -angle - ROUNDING);
        // The margin was rounded up.
        broken.map(|it| &*it.cone.name).or_else(|| {
            self.depths.holder(state, spread, checker.margin * (1.0 - 4.0 * f64::EPSILON))
        })
    }
}

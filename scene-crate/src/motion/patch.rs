//! What can be proved of all the poses near one: that they are free, or that they are blocked.

use glam::{DMat3, DVec3};
use smallvec::{SmallVec, smallvec};

use super::bodies::BodyChecker;
use super::checker::Checker;
use crate::algebra::{Formula, Side, Table};
use crate::collision::Tolerances;
use crate::kinematics::Kinematics;
use crate::pose::{Pose, Twist};

/// A constraint's range is widened by so many times the rounding of one value.
const ROUNDINGS: f64 = 16.0;

/// The poses that differ from one by a shift along each axis, and by a turn that the space allows.
#[derive(Clone, Copy, Debug)]
pub struct Patch {
    pub centre: Pose,
    /// The largest shift.
    pub shift: DVec3,
    /// The largest turn.
    pub angle: f64,
}

/// `Free` and `Blocked` are proofs, and hold for every pose of a patch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Occupancy {
    Free,
    /// Mixed, with a free centre.
    Open,
    /// Mixed, with a blocked centre.
    Shut,
    Blocked,
}

impl BodyChecker<'_> {
    pub fn occupancy(&self, patch: &Patch) -> Occupancy {
        let by_formulas = (self.formulas.as_ref())
            .map_or(Occupancy::Free, |formulas| Ranges::new(formulas, patch).occupancy());
        if by_formulas == Occupancy::Blocked || self.bodies.extent().is_none() {
            return by_formulas;
        }
        let (Patch { centre, .. }, reach) = (patch, self.reach(patch));
        let is_beyond = |clearance: f64| {
            let tolerances = Tolerances::any(clearance);
            self.bodies.sweep(centre, Twist::default(), tolerances).is_none()
        };
        let by_shapes = if is_beyond(self.margin) && !self.bodies.is_in_shell(centre) {
            if is_beyond(self.margin + reach) { Occupancy::Free } else { Occupancy::Open }
        } else if self.holder(patch).is_some() {
            Occupancy::Blocked
        } else {
            Occupancy::Shut
        };
        by_formulas.max(by_shapes)
    }

    /// The names of what blocks a patch that is [`Occupancy::Blocked`].
    pub fn blockers(&self, patch: &Patch) -> Vec<&str> {
        let names =
            (self.formulas.as_ref()).and_then(|formulas| Ranges::new(formulas, patch).blockers());
        names.unwrap_or_else(|| {
            self.holder(patch).map(|at| self.bodies.name(at)).into_iter().collect()
        })
    }

    /// No point of the robot gets further from where the centre puts it.
    fn reach(&self, &Patch { shift, angle, .. }: &Patch) -> f64 {
        let spread = self.body.velocity(Twist { linear: shift, angular: DVec3::Z * angle });
        self.body.travel(&[], &spread, 0, self.lever())
    }

    fn holder(&self, patch: &Patch) -> Option<usize> {
        // The margin was rounded up.
        let margin = self.margin * (1.0 - 4.0 * f64::EPSILON);
        self.bodies.stays_blocked(&patch.centre, self.reach(patch), margin)
    }
}

/// A quantity across a patch, as in affine arithmetic: a linear function, and a bound on the rest.
#[derive(Clone, Copy, Default)]
struct Form {
    value: f64,
    /// The change at the largest shift along each axis, and at the largest turn about each.
    slopes: Twist,
    error: f64,
}

impl Form {
    fn spread(&self) -> f64 {
        self.slopes.linear.abs().element_sum() + self.slopes.angular.length() + self.error
    }

    fn times(&self, other: &Self) -> Self {
        let crossed = self.value.abs() * other.error + other.value.abs() * self.error;
        Self {
            value: self.value * other.value,
            slopes: self.slopes * other.value + other.slopes * self.value,
            error: crossed + self.spread() * other.spread(),
        }
    }
}

/// The constraints of a formula and of cones, across a patch.
struct Ranges<'a, 'b> {
    checker: &'a Checker<'b>,
    features: SmallVec<[Form; 16]>,
}

impl<'a, 'b> Ranges<'a, 'b> {
    fn new(checker: &'a Checker<'b>, Patch { centre, shift, angle }: &Patch) -> Self {
        let (table, turns) =
            (&checker.compiled.table, checker.scene.space.body().twist(&[1.0; 6]).angular);
        let frame = table.frame();
        let axes = table.features().coordinates(frame.centre.len());
        let mut features: SmallVec<[Form; 16]> = smallvec![Form { value: 1.0, ..Form::default() }];
        features.extend((0..axes).map(|axis| Form {
            value: (centre.position[axis] - frame.centre[axis]) / frame.scale[axis],
            slopes: Twist {
                linear: DVec3::AXES[axis] * (shift[axis] / frame.scale[axis]),
                angular: DVec3::ZERO,
            },
            error: 0.0,
        }));
        // After the position come the cosine and the sine, or the whole matrix by rows.
        let (matrix, entries) = (DMat3::from_quat(centre.rotation), table.variables() - axes);
        let places = (0..entries).map(|at| if entries == 2 { [at, 0] } else { [at / 3, at % 3] });
        features.extend(places.map(|[row, column]| Form {
            value: matrix.col(column)[row],
            slopes: Twist {
                linear: DVec3::ZERO,
                angular: matrix.col(column).cross(DVec3::AXES[row]) * turns * *angle,
            },
            error: angle * angle / 2.0,
        }));
        for pair in table.products() {
            let [a, b] = pair.map(|variable| features[1 + usize::from(variable)]);
            features.push(a.times(&b));
        }
        Self { checker, features }
    }

    /// Where a side holds: in none of the patch (`Free`), not at its centre, there, or in all of it.
    fn side(&self, Side { position, bit }: Side) -> Occupancy {
        let table: &Table = &self.checker.compiled.table;
        let mut sum = Form { error: ROUNDINGS * table.tolerance(), ..Form::default() };
        for (factor, feature) in table.row(position as usize).iter().zip(&self.features) {
            sum.value += factor * feature.value;
            sum.slopes = sum.slopes + feature.slopes * *factor;
            sum.error += factor.abs() * feature.error;
        }
        match (sum.value.abs() > sum.spread(), (sum.value > 0.0) == bit) {
            (true, false) => Occupancy::Free,
            (false, false) => Occupancy::Open,
            (false, true) => Occupancy::Shut,
            (true, true) => Occupancy::Blocked,
        }
    }

    fn formula(&self, formula: &Formula) -> Occupancy {
        match formula {
            Formula::Side(side) => self.side(*side),
            Formula::Any(parts) => self.worst(parts.iter()),
            Formula::All(parts) => {
                let mut least = Occupancy::Blocked;
                for part in parts {
                    least = least.min(self.formula(part));
                    if least == Occupancy::Free {
                        break;
                    }
                }
                least
            }
        }
    }

    fn worst<'f>(&self, parts: impl Iterator<Item = &'f Formula>) -> Occupancy {
        let mut most = Occupancy::Free;
        for part in parts {
            most = most.max(self.formula(part));
            if most == Occupancy::Blocked {
                break;
            }
        }
        most
    }

    fn occupancy(&self) -> Occupancy {
        let cones = self.checker.compiled.regions.iter().map(|region| &region.formula);
        self.worst(cones.chain([&self.checker.scene.blocked]))
    }

    fn blockers(&self) -> Option<Vec<&'b str>> {
        let Checker { compiled, scene, .. } = *self.checker;
        let holds = |formula: &Formula| self.formula(formula) == Occupancy::Blocked;
        if let Some(cone) = compiled.regions.iter().find(|region| holds(&region.formula)) {
            return Some(vec![&cone.name]);
        }
        let (mut names, mut open) =
            (Vec::new(), vec![holds(&scene.blocked).then_some(&scene.blocked)?]);
        while let Some(formula) = open.pop() {
            match formula {
                Formula::Side(side) => {
                    names.push(&*compiled.constraints[side.position as usize].name)
                }
                Formula::All(parts) => open.extend(parts),
                Formula::Any(parts) => open.extend(parts.iter().find(|part| holds(part))),
            }
        }
        Some(names)
    }
}

//! Boxes with whole coordinates that tile a space of three degrees of freedom, so that which
//! boxes meet is never a matter of rounding.

use std::array::from_fn;
use std::f64::consts::PI;

use cellgraph_scene::Pose;
use cellgraph_scene::kinematics::Turn;
use cellgraph_scene::motion::{BodyChecker, Patch};
use glam::{DQuat, DVec3, DVec4, IVec4};

/// Every coordinate lies within this of zero.
const END: i32 = 1 << 29;
/// A patch is this much wider than its box, as a share of the largest coordinate. It covers the
/// rounding of the bounds, of the box's centre, and of which box an end lies in.
const SLACK: f64 = 64.0 * f64::EPSILON;

/// A closed box. At least one of its four axes has no length.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    low: IVec4,
    high: IVec4,
}

pub struct Chart {
    /// An angle is the third axis, and its two ends are one. Quaternions are the surface of a cube
    /// about them, on which opposite points are one.
    turn: Turn,
    /// The position at coordinates of zero, and its change at `END`.
    middle: DVec3,
    half: DVec3,
    /// How much a length along each axis matters.
    weights: DVec4,
}

impl Block {
    fn sides(&self) -> IVec4 {
        self.high - self.low
    }

    fn centre(&self) -> DVec4 {
        (self.low + self.high).as_dvec4() / f64::from(2 * END)
    }

    /// The part of a face that two boxes share, unless it has no area.
    #[inline]
    fn face_with(&self, other: &Self) -> Option<Self> {
        let face = Self { low: self.low.max(other.low), high: self.high.min(other.high) };
        let is_face = face.low.cmple(face.high).all()
            && face.low.cmplt(face.high).bitmask().count_ones() == 2;
        is_face.then_some(face)
    }
}

impl Chart {
    /// The space must have three degrees of freedom, and be bounded.
    pub fn new(checker: &BodyChecker) -> Self {
        let (limits, turn) = (checker.scene.space.limits(), checker.body.turn);
        let [low, high] = [0, 1].map(|end| {
            DVec3::from(from_fn(|axis| limits.get(axis).map_or(0.0, |at| at[end] / 2.0)))
        });
        let (middle, half) = (low + high, high - low);
        // A formula may depend on the angle however small the robot is.
        let least = if checker.formulas.is_some() { half.max_element() } else { 0.0 };
        let weights = match turn {
            Turn::Never => half.extend(0.0),
            Turn::Angle => half.with_z(least.max(PI * checker.lever())).extend(0.0),
            Turn::Quaternion => DVec4::ONE,
        };
        Self { turn, middle, half, weights: weights / weights.max_element() }
    }

    /// Boxes that tile the space. Within each, no turn reaches half a turn, and none meets itself.
    pub fn roots(&self) -> Vec<Block> {
        let whole = Block { low: IVec4::splat(-END).with_w(0), high: IVec4::splat(END).with_w(0) };
        let quarter = |number: i32| Block {
            low: whole.low.with_z(number * (END / 2)),
            high: whole.high.with_z((number + 1) * (END / 2)),
        };
        let octant = |face: usize, signs: usize| {
            let low =
                from_fn(|axis| if axis == face { END } else { -END * (signs >> axis & 1) as i32 });
            Block { low: low.into(), high: (IVec4::from(low) + END).min(IVec4::splat(END)) }
        };
        match self.turn {
            Turn::Never => vec![whole],
            Turn::Angle => (-2..2).map(quarter).collect(),
            Turn::Quaternion => (0..4)
                .flat_map(|face| (0..16).map(move |signs| (face, signs)))
                .filter(|(face, signs)| signs >> face & 1 == 0)
                .map(|(face, signs)| octant(face, signs))
                .collect(),
        }
    }

    /// Cut across the side that matters most, unless that is too short.
    pub fn halves(&self, block: &Block) -> Option<[Block; 2]> {
        let axis = (block.sides().as_dvec4() * self.weights).max_position();
        let (half, [mut lower, mut upper]) = (block.sides()[axis] / 2, [*block; 2]);
        lower.high[axis] -= half;
        upper.low[axis] += half;
        (half > 0).then_some([lower, upper])
    }

    /// Where two boxes meet in a face.
    #[inline]
    pub fn door(&self, own: &Block, other: &Block) -> Option<Block> {
        own.face_with(other).or_else(|| match self.turn {
            Turn::Never => None,
            Turn::Angle => {
                let turn = IVec4::Z * if own.low.z > other.low.z { 2 * END } else { -2 * END };
                own.face_with(&Block { low: other.low + turn, high: other.high + turn })
            }
            Turn::Quaternion => own.face_with(&Block { low: -other.high, high: -other.low }),
        })
    }

    /// How far a pose lies outside a box, by a measure that is zero within it.
    pub fn excess(&self, block: &Block, Pose { position, rotation }: &Pose) -> f64 {
        let local = (*position - self.middle) / self.half.max(DVec3::splat(f64::MIN_POSITIVE));
        let point = match self.turn {
            Turn::Never => local.extend(0.0),
            Turn::Angle => local.with_z((rotation.z / rotation.w).atan() / (PI / 2.0)).extend(0.0),
            Turn::Quaternion => {
                let parts = DVec4::from(*rotation);
                parts / parts[parts.abs().max_position()]
            }
        } * f64::from(END);
        (block.low.as_dvec4() - point).max(point - block.high.as_dvec4()).max_element().max(0.0)
    }

    pub fn centre(&self, block: &Block) -> Pose {
        let centre = block.centre();
        let rotation = match self.turn {
            Turn::Never => DQuat::IDENTITY,
            Turn::Angle => DQuat::from_rotation_z(centre.z * PI),
            Turn::Quaternion => DQuat::from_vec4(centre.normalize()),
        };
        Pose { position: self.middle + self.half * centre.truncate(), rotation }
    }

    /// Poses that include all of a box's.
    pub fn patch(&self, block: &Block) -> Patch {
        let radii = block.sides().as_dvec4() / f64::from(2 * END) + SLACK;
        let angle = match self.turn {
            Turn::Never => 0.0,
            Turn::Angle => radii.z * PI,
            // A turn is twice the angle between its quaternions.
            Turn::Quaternion => 2.0 * (radii.length() / block.centre().length()).asin(),
        };
        let shift = self.half * radii.truncate() + self.middle.abs() * SLACK;
        Patch { centre: self.centre(block), shift, angle }
    }
}

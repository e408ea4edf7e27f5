//! Boxes with whole coordinates that tile a space of three degrees of freedom, so that which
//! boxes meet is never a matter of rounding.

use std::array::from_fn;

use glam::{DVec4, IVec4};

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

#[derive(Clone, Copy, Default)]
pub struct Axis {
    /// The value at a coordinate of zero, and its change at `END`.
    pub middle: f64,
    pub half: f64,
    /// How far a change of 1 moves the robot.
    pub lever: f64,
    /// Whether it is an angle, whose two ends are one.
    pub wraps: bool,
}

pub struct Chart {
    /// Without them it is of quaternions: the surface of a cube about those, on which opposite points
    /// are one.
    axes: Option<[Axis; 3]>,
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
    pub fn new(axes: [Axis; 3]) -> Self {
        let weights = each(&axes, |axis| axis.half * axis.lever);
        Self { axes: Some(axes), weights: weights / weights.max_element().max(f64::MIN_POSITIVE) }
    }

    pub fn of_rotations() -> Self {
        Self { axes: None, weights: DVec4::ONE }
    }

    /// Boxes that tile the space. Within each, no turn reaches half a turn, and none meets itself.
    pub fn roots(&self) -> Vec<Block> {
        let whole = Block { low: IVec4::splat(-END).with_w(0), high: IVec4::splat(END).with_w(0) };
        let quarter = |mut block: Block, axis: usize, number: i32| {
            (block.low[axis], block.high[axis]) = (number * (END / 2), (number + 1) * (END / 2));
            block
        };
        let octant = |face: usize, signs: usize| {
            let low =
                from_fn(|axis| if axis == face { END } else { -END * (signs >> axis & 1) as i32 });
            Block { low: low.into(), high: (IVec4::from(low) + END).min(IVec4::splat(END)) }
        };
        match self.axes {
            Some(axes) => (0..3).filter(|&at| axes[at].wraps).fold(vec![whole], |blocks, axis| {
                blocks
                    .into_iter()
                    .flat_map(|block| (-2..2).map(move |number| quarter(block, axis, number)))
                    .collect()
            }),
            None => (0..4)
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
        (half > 0 && self.weights[axis] > 0.0).then_some([lower, upper])
    }

    /// Where two boxes meet in a face.
    #[inline]
    pub fn door(&self, own: &Block, other: &Block) -> Option<Block> {
        own.face_with(other).or_else(|| match &self.axes {
            Some(axes) => (0..3).filter(|&at| axes[at].wraps).find_map(|at| {
                let turn =
                    IVec4::AXES[at] * if own.low[at] > other.low[at] { 2 * END } else { -2 * END };
                own.face_with(&Block { low: other.low + turn, high: other.high + turn })
            }),
            None => own.face_with(&Block { low: -other.high, high: -other.low }),
        })
    }

    /// How far a point lies outside a box, by a measure that is zero within it.
    pub fn excess(&self, block: &Block, point: DVec4) -> f64 {
        let local = |axis: &Axis, value: f64| {
            let value = if axis.wraps { value.sin().atan2(value.cos()) } else { value };
            (value - axis.middle) / axis.half.max(f64::MIN_POSITIVE)
        };
        let point = match &self.axes {
            Some([x, y, z]) => {
                DVec4::new(local(x, point.x), local(y, point.y), local(z, point.z), 0.0)
            }
            None => point / point[point.abs().max_position()],
        } * f64::from(END);
        (block.low.as_dvec4() - point).max(point - block.high.as_dvec4()).max_element().max(0.0)
    }

    /// Of a quaternion's box, one of length 1.
    pub fn centre(&self, block: &Block) -> DVec4 {
        let along = |axes| each(axes, |it| it.middle) + each(axes, |it| it.half) * block.centre();
        self.axes.as_ref().map_or_else(|| block.centre().normalize(), along)
    }

    /// No point of the box is further from that, along each axis.
    pub fn radii(&self, block: &Block) -> DVec4 {
        let radii = block.sides().as_dvec4() / f64::from(2 * END) + SLACK;
        let along =
            |axes| each(axes, |it| it.half) * radii + each(axes, |it| it.middle.abs()) * SLACK;
        self.axes.as_ref().map_or_else(|| radii / block.centre().length(), along)
    }
}

fn each([x, y, z]: &[Axis; 3], of: impl Fn(&Axis) -> f64) -> DVec4 {
    DVec4::new(of(x), of(y), of(z), 0.0)
}

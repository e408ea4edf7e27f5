//! Oriented boxes in `f32`, and the tests between them. Each test is written for one pair, with
//! no branch, so that a loop over the eight boxes of a node becomes vector instructions.
//!
//! They only rule pairs out. Callers widen the boxes by [`ROUNDING`], so none is lost.

use std::ops::{Add, Mul, Sub};

use cellgraph_base::simd::Simd;
use glam::{DMat3, DVec3, Vec3};

/// The boxes in a node.
pub const WIDTH: usize = 8;
/// Bounds the error of a test, as a share of the largest coordinate in it: 80 units in the last place.
pub const ROUNDING: f64 = 1e-5;
/// Added to every speed, so that none is zero.
const CREEP: f32 = 1e-18;

#[derive(Clone, Copy, Default)]
pub struct Vector {
    pub x: f32,
    pub y: f32,
    pub z: f32,
}

impl Vector {
    #[inline(always)]
    pub fn dot(self, other: Self) -> f32 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline(always)]
    fn cross(self, other: Self) -> Self {
        Self {
            x: self.y * other.z - self.z * other.y,
            y: self.z * other.x - self.x * other.z,
            z: self.x * other.y - self.y * other.x,
        }
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self { x: self.x.abs(), y: self.y.abs(), z: self.z.abs() }
    }
}

impl From<DVec3> for Vector {
    #[inline(always)]
    fn from(vector: DVec3) -> Self {
        Self { x: vector.x as f32, y: vector.y as f32, z: vector.z as f32 }
    }
}

impl From<Vec3> for Vector {
    #[inline(always)]
    fn from(Vec3 { x, y, z }: Vec3) -> Self {
        Self { x, y, z }
    }
}

impl From<Vector> for Vec3 {
    #[inline(always)]
    fn from(Vector { x, y, z }: Vector) -> Self {
        Self { x, y, z }
    }
}

impl Add for Vector {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y, z: self.z + other.z }
    }
}

impl Sub for Vector {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y, z: self.z - other.z }
    }
}

impl Mul<f32> for Vector {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        Self { x: self.x * factor, y: self.y * factor, z: self.z * factor }
    }
}

/// Three unit vectors at right angles.
#[derive(Clone, Copy, Default)]
pub struct Axes([Vector; 3]);

impl Axes {
    #[inline(always)]
    pub fn columns(&self) -> [Vec3; 3] {
        [self.0[0].into(), self.0[1].into(), self.0[2].into()]
    }

    /// A vector's coordinates along these.
    #[inline(always)]
    pub fn measure(&self, vector: Vector) -> Vector {
        Vector { x: self.0[0].dot(vector), y: self.0[1].dot(vector), z: self.0[2].dot(vector) }
    }

    #[inline(always)]
    fn measure_all(&self, other: &Self) -> Self {
        Self([self.measure(other.0[0]), self.measure(other.0[1]), self.measure(other.0[2])])
    }
}

impl From<Axes> for DMat3 {
    fn from(axes: Axes) -> Self {
        let [x, y, z] = axes.columns().map(|column| column.as_dvec3());
        Self::from_cols(x, y, z)
    }
}

impl From<DMat3> for Axes {
    /// The columns.
    #[inline(always)]
    fn from(matrix: DMat3) -> Self {
        Self([matrix.x_axis.into(), matrix.y_axis.into(), matrix.z_axis.into()])
    }
}

#[derive(Clone, Copy, Default)]
pub struct OrientedBox {
    pub centre: Vector,
    pub axes: Axes,
    /// Half the length of each side.
    pub half: Vector,
    /// How far the corners of its pieces are from the tree's origin, at most.
    pub reach: f32,
}

/// Eight boxes, number by number.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct Boxes([[f32; WIDTH]; 16]);

impl Boxes {
    #[inline(always)]
    pub fn get(&self, lane: usize) -> OrientedBox {
        let axes = Axes([self.vector(3, lane), self.vector(6, lane), self.vector(9, lane)]);
        let (centre, half) = (self.vector(0, lane), self.vector(12, lane));
        OrientedBox { centre, axes, half, reach: self.0[15][lane] }
    }

    #[inline(always)]
    fn vector(&self, first: usize, lane: usize) -> Vector {
        Vector { x: self.0[first][lane], y: self.0[first + 1][lane], z: self.0[first + 2][lane] }
    }

    /// When each box enters and leaves, by a test that is inlined. The loop is a function of its
    /// own: within a larger one the compiler unrolls it, and then uses no vectors.
    #[inline(always)]
    pub fn windows(&self, simd: Simd, test: impl Fn(OrientedBox) -> Window) -> [[f32; WIDTH]; 2] {
        simd.run(
            #[inline(always)]
            || {
                let (mut enter, mut leave) = ([0.0; WIDTH], [0.0; WIDTH]);
                for lane in 0..WIDTH {
                    let window = test(self.get(lane));
                    (enter[lane], leave[lane]) = (window.enter, window.leave);
                }
                [enter, leave]
            },
        )
    }

    /// From a point to each box.
    #[inline(always)]
    pub fn distances_squared(&self, simd: Simd, point: Vector) -> [f32; WIDTH] {
        let [distances, _] = self.windows(
            simd,
            #[inline(always)]
            move |own| {
                let Vector { x, y, z } = own.axes.measure(point - own.centre).abs() - own.half;
                let outside = Vector { x: most(x, 0.0), y: most(y, 0.0), z: most(z, 0.0) };
                Window { enter: outside.dot(outside), leave: 0.0 }
            },
        );
        distances
    }

    pub fn set(
        &mut self,
        lane: usize,
        OrientedBox { centre, axes: Axes([a, b, c]), half, reach }: OrientedBox,
    ) {
        let numbers = [centre, a, b, c, half].map(|vector| [vector.x, vector.y, vector.z]);
        let numbers = numbers.as_flattened().iter().chain([&reach]);
        self.0.iter_mut().zip(numbers).for_each(|(row, number)| row[lane] = *number);
    }
}

/// A box that runs along a line for the times from -1 to 1.
#[derive(Clone, Copy, Default)]
pub struct MovingBox {
    pub middle: OrientedBox,
    pub velocity: Vector,
}

/// A motion for the times from -1 to 1, in the robot's own axes at time 0.
#[derive(Clone, Copy, Default)]
pub struct Stride {
    pub linear: Vector,
    pub angular: Vector,
    pub angle: f32,
}

impl OrientedBox {
    #[inline(always)]
    pub fn size(&self) -> f32 {
        self.half.x + self.half.y + self.half.z
    }

    /// From its nearest point to a point outside it.
    #[inline]
    pub fn away(&self, point: Vector) -> Vector {
        let (own, half) =
            (Vec3::from(self.axes.measure(point - self.centre)), Vec3::from(self.half));
        let (outside, Axes([x, y, z])) = (own - own.clamp(-half, half), self.axes);
        x * outside.x + y * outside.y + z * outside.z
    }

    /// As seen from a place, along some axes.
    #[inline(always)]
    pub fn seen_from(&self, place: Vector, axes: &Axes) -> Self {
        Self {
            centre: axes.measure(self.centre - place),
            axes: axes.measure_all(&self.axes),
            ..*self
        }
    }

    /// A box that does not turn, and holds this one all through a motion.
    #[inline(always)]
    pub fn swept(&self, stride: &Stride) -> MovingBox {
        let (spin, half) = (self.axes.measure(stride.angular).abs(), self.half);
        // The first term is how far the corners slide along an axis, the second how far they curve.
        let (angle, bend) = (stride.angle, 0.5 * stride.angle * self.reach);
        let half = Vector {
            x: half.x + spin.y * half.z + spin.z * half.y + bend * least(spin.y + spin.z, angle),
            y: half.y + spin.z * half.x + spin.x * half.z + bend * least(spin.z + spin.x, angle),
            z: half.z + spin.x * half.y + spin.y * half.x + bend * least(spin.x + spin.y, angle),
        };
        let velocity = stride.linear + stride.angular.cross(self.centre);
        MovingBox { middle: Self { half, ..*self }, velocity }
    }

    /// How far it reaches from its centre along a unit direction.
    #[inline(always)]
    fn extent(&self, direction: Vector) -> f32 {
        self.axes.measure(direction).abs().dot(self.half)
    }

    /// How far two boxes reach together along the axes of this one, and along those of the other.
    #[inline(always)]
    fn joint_extents(&self, other: &Self) -> [Vector; 2] {
        let Axes([a, b, c]) = self.axes.measure_all(&other.axes);
        let cosines = Axes([a.abs(), b.abs(), c.abs()]);
        let [a, b, c] = cosines.0;
        let own = self.half + a * other.half.x + b * other.half.y + c * other.half.z;
        [own, other.half + cosines.measure(self.half)]
    }

    /// A lower bound on the distance between two boxes; negative where they may overlap.
    #[inline(always)]
    pub fn gap(&self, other: &Self) -> f32 {
        let (between, [own, others]) = (self.centre - other.centre, self.joint_extents(other));
        let first = self.axes.measure(between).abs() - own;
        let second = other.axes.measure(between).abs() - others;
        let length = between.dot(between).sqrt();
        let direction = between * (1.0 / (length + CREEP));
        let across = between.dot(direction) - self.extent(direction) - other.extent(direction);
        let on_axes = most(most(first.x, first.y), most(first.z, second.x));
        most(on_axes, most(most(second.y, second.z), across))
    }
}

/// The times between two, of which there are none if `enter` is after `leave`.
#[derive(Clone, Copy)]
pub struct Window {
    pub enter: f32,
    pub leave: f32,
}

impl Window {
    /// The part in which `offset + t * speed` is within `reach` of zero.
    #[inline(always)]
    fn clip(self, offset: f32, speed: f32, reach: f32) -> Self {
        let behind = f32::from_bits(offset.to_bits() ^ (!speed.to_bits() & 1 << 31));
        let slowness = 1.0 / (speed.abs() + CREEP);
        Self {
            enter: most((behind - reach) * slowness, self.enter),
            leave: least((behind + reach) * slowness, self.leave),
        }
    }

    #[inline(always)]
    fn clip_all(self, offset: Vector, speed: Vector, reach: Vector, margin: f32) -> Self {
        self.clip(offset.x, speed.x, reach.x + margin)
            .clip(offset.y, speed.y, reach.y + margin)
            .clip(offset.z, speed.z, reach.z + margin)
    }
}

impl MovingBox {
    /// When, within a window, it may be within `margin` of a still box. The boxes' own axes tell
    /// little once the margin is as large as they are; `FAR` adds the line of nearest approach.
    #[inline(always)]
    pub fn meets<const FAR: bool>(
        &self,
        still: &OrientedBox,
        margin: f32,
        window: Window,
    ) -> Window {
        let Self { middle, velocity } = *self;
        let (between, [own, others]) = (middle.centre - still.centre, middle.joint_extents(still));
        let window = window
            .clip_all(middle.axes.measure(between), middle.axes.measure(velocity), own, margin)
            .clip_all(still.axes.measure(between), still.axes.measure(velocity), others, margin);
        if !FAR {
            return window;
        }
        let time = -between.dot(velocity) / (velocity.dot(velocity) + CREEP);
        let nearest = between + velocity * least(most(time, window.enter), window.leave);
        let direction = nearest * (1.0 / (nearest.dot(nearest).sqrt() + CREEP));
        let reach = middle.extent(direction) + still.extent(direction) + margin;
        window.clip(between.dot(direction), velocity.dot(direction), reach)
    }
}

/// One instruction, unlike `f32::min`. It gives `kept` if `new` is not a number.
#[inline(always)]
fn least(new: f32, kept: f32) -> f32 {
    if new < kept { new } else { kept }
}

#[inline(always)]
fn most(new: f32, kept: f32) -> f32 {
    if new > kept { new } else { kept }
}

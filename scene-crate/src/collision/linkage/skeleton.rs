//! An arm's joints as a flat table. Links that are welded together share a frame, whose joint acts
//! along its z axis.

use cellgraph_kernels::arm::arithmetic;
use glam::{DAffine3, DQuat, DVec3, Vec3};
use smallvec::SmallVec;

use super::wide::{Points, Row, Rows, Wide};
use crate::kinematics::{KinematicTree, Rates};
use crate::pose::Pose;

/// The frame of the world, and of the links that never move.
pub const FIXED: usize = 0;

/// A pose for each lane: three axes, and the position as seen from [`Skeleton::centre`].
pub type Poses = [[Row; 3]; 4];

#[derive(Clone, Copy, Default)]
pub struct Frame {
    /// An earlier frame.
    pub parent: usize,
    /// In the parent's frame, with the joint at zero.
    origin: Pose,
    pub variable: usize,
    pub multiplier: f64,
    offset: f64,
    pub is_prismatic: bool,
    /// How far the frame can be from its parent's origin, and from that one's z axis.
    reach: Reach,
    pub rough: arithmetic::Frame<f32>,
}

/// Bounds on the distance of some points from a frame's origin, and from its z axis.
#[derive(Clone, Copy, Default)]
pub struct Reach {
    pub out: f64,
    pub across: f64,
}

/// Bounds on how some points move along a curve, by its parameter.
#[derive(Clone, Copy, Default)]
pub struct Pace {
    pub speed: f64,
    pub acceleration: f64,
    pub angular_speed: f64,
}

pub struct Skeleton {
    pub frames: Vec<Frame>,
    /// For each link, its frame and its pose in that.
    pub links: Vec<(usize, Pose)>,
    /// The root's position, which keeps the numbers of the lanes small.
    pub centre: DVec3,
    /// The most joints that carry one frame.
    pub depth: usize,
}

impl Frame {
    pub fn value(&self, variable: f64) -> f64 {
        self.multiplier * variable + self.offset
    }

    fn pose(&self, state: &[f64]) -> Pose {
        let (value, Pose { position, rotation }) = (self.value(state[self.variable]), self.origin);
        match self.is_prismatic {
            true => Pose { position: self.origin.apply(DVec3::Z * value), rotation },
            false => Pose { position, rotation: rotation * DQuat::from_rotation_z(value) },
        }
    }
}

impl Pace {
    /// Adds a joint that carries those so far, with the points within `lever` of its axis.
    #[inline(always)]
    fn carry(&mut self, frame: &Frame, lever: f64, rates: &Rates) {
        let [speed, acceleration] = rates[frame.variable].map(|it| it * frame.multiplier.abs());
        let lever = if frame.is_prismatic { 1.0 } else { lever };
        self.acceleration += lever * acceleration;
        if !frame.is_prismatic {
            // The centripetal part, and Coriolis's.
            self.acceleration += speed * (lever * speed + 2.0 * self.speed);
            self.angular_speed += speed;
        }
        self.speed += lever * speed;
    }

    /// How far a point may get from the chord of a stretch of the curve.
    #[inline(always)]
    pub fn sag(&self, stretch: f64) -> f64 {
        self.acceleration * stretch * stretch / 8.0
    }
}

impl Skeleton {
    pub fn new(tree: &KinematicTree) -> Self {
        let (mut frames, mut links) = (vec![Frame::default()], Vec::<(usize, Pose)>::new());
        let centre = tree.links.first().map_or(DVec3::ZERO, |root| root.origin.position);
        for (number, link) in tree.links.iter().enumerate() {
            let (parent, pose) = link.parent.map_or((FIXED, Pose::default()), |at| links[at]);
            let pose = pose * link.origin;
            let Some(joint) = link.joint else {
                links.push((parent, pose));
                continue;
            };
            let onto_axis = Pose { rotation: from_z(joint.axis), ..Pose::default() };
            let origin = pose * onto_axis;
            let stroke = tree.stroke(number);
            let position = origin.position - if parent == FIXED { centre } else { DVec3::ZERO };
            frames.push(Frame {
                parent,
                origin,
                variable: joint.variable,
                multiplier: joint.multiplier,
                offset: joint.offset,
                is_prismatic: joint.is_prismatic,
                reach: Reach {
                    out: position.length() + stroke,
                    across: position.truncate().length() + stroke,
                },
                rough: rough(Pose { position, ..origin }.into()),
            });
            links.push((frames.len() - 1, onto_axis.inverse()));
        }
        let mut skeleton = Self { frames, links, centre, depth: 0 };
        let depths = (0..skeleton.frames.len()).map(|frame| skeleton.chain(frame, FIXED).count());
        skeleton.depth = depths.max().unwrap_or(0);
        skeleton
    }

    /// A frame, and those that carry it, above `base`.
    #[inline(always)]
    pub fn chain(&self, frame: usize, base: usize) -> impl Iterator<Item = usize> {
        let down = std::iter::successors(Some(frame), |&at| Some(self.frames[at].parent));
        down.take_while(move |&at| at != base)
    }

    /// The last frame that carries both.
    #[inline(always)]
    fn fork(&self, [mut a, mut b]: [usize; 2]) -> usize {
        while a != b {
            (a, b) = (self.frames[a.max(b)].parent, a.min(b));
        }
        a
    }

    /// The joints from one frame to another.
    pub fn between(&self, [moving, still]: [usize; 2]) -> impl Iterator<Item = &Frame> {
        let fork = self.fork([moving, still]);
        self.chain(moving, fork).chain(self.chain(still, fork)).map(|at| &self.frames[at])
    }

    /// The pose of one frame in another.
    pub fn pose(&self, [moving, still]: [usize; 2], state: &[f64]) -> Pose {
        let fork = self.fork([moving, still]);
        let above = |frame| {
            let steps = self.chain(frame, fork).map(|at| self.frames[at].pose(state));
            steps.reduce(|inner, outer| outer * inner).unwrap_or_default()
        };
        if still == fork { above(moving) } else { above(still).inverse() * above(moving) }
    }

    /// That of each frame in the world.
    pub fn poses(&self, state: &[f64]) -> SmallVec<[Pose; 9]> {
        let mut poses = SmallVec::from_slice(&[Pose::default()]);
        for frame in &self.frames[1..] {
            poses.push(poses[frame.parent] * frame.pose(state));
        }
        poses
    }

    /// How points of one frame move, as seen from another. Only the joints between them count.
    #[inline(always)]
    pub fn pace(&self, [moving, still]: [usize; 2], mut reach: Reach, rates: &Rates) -> Pace {
        let (fork, mut pace) = (self.fork([moving, still]), Pace::default());
        for frame in self.chain(moving, fork).map(|at| &self.frames[at]) {
            pace.carry(frame, reach.across, rates);
            reach =
                Reach { out: reach.out + frame.reach.out, across: reach.out + frame.reach.across };
        }
        if still != fork {
            for &at in SmallVec::<[usize; 16]>::from_iter(self.chain(still, fork)).iter().rev() {
                reach.out += self.frames[at].reach.out;
                pace.carry(&self.frames[at], reach.out, rates);
            }
        }
        pace
    }

    /// The same for a unit vector of a frame, which only the joints that turn can move.
    pub fn turning(&self, frame: usize, rates: &Rates) -> Pace {
        let mut pace = Pace::default();
        let joints = self.between([frame, FIXED]).filter(|joint| !joint.is_prismatic);
        joints.for_each(|joint| pace.carry(joint, 1.0, rates));
        pace
    }

    /// How far points of a frame can get from the centre, while no joint slides.
    pub fn reach(&self, frame: usize, reach: Reach) -> f64 {
        self.chain(frame, FIXED)
            .map(|at| f64::from(Vec3::from(self.frames[at].rough.0[3].0).length()))
            .sum::<f64>()
            + reach.out
    }

    /// Places every frame in every lane, from a row for each variable.
    #[inline(always)]
    pub fn place<W: Wide>(&self, variables: &[Row], poses: &mut [Poses]) {
        for (at, frame) in self.frames.iter().enumerate().skip(1) {
            let value = W::load(&variables[frame.variable]) * W::splat(frame.multiplier as f32)
                + W::splat(frame.offset as f32);
            let [x, y, z, position] =
                load(&poses[frame.parent]).carried(&frame.rough, value, frame.is_prismatic).0;
            poses[at] = [x.store(), y.store(), z.store(), position.store()];
        }
    }

    /// Those of the fixed frame, which [`Self::place`] starts from. Its own points are the world's.
    pub fn fixed_poses() -> Poses {
        let columns = [Vec3::X, Vec3::Y, Vec3::Z, Vec3::ZERO];
        columns.map(|column| column.to_array().map(|part| Row([part; super::wide::LANES])))
    }
}

pub fn rough(frame: DAffine3) -> arithmetic::Frame<f32> {
    arithmetic::Frame(frame.to_cols_array_2d().map(|column| Points(column.map(|it| it as f32))))
}

#[inline(always)]
pub fn load<W: Wide>([x, y, z, position]: &Poses) -> arithmetic::Frame<W> {
    arithmetic::Frame([Points::load(x), Points::load(y), Points::load(z), Points::load(position)])
}

#[inline(always)]
pub fn apply<W: Wide>(poses: &Poses, point: Vec3) -> Points<W> {
    load(poses).apply(point.into())
}

/// A turn that takes z to an axis, with no loss of digits however near the axis is to -z.
fn from_z(axis: DVec3) -> DQuat {
    let shortest = |to: DVec3| DQuat::from_xyzw(-to.y, to.x, 0.0, 1.0 + to.z).normalize();
    if axis.z >= 0.0 {
        shortest(axis)
    } else {
        shortest(-axis) * DQuat::from_xyzw(1.0, 0.0, 0.0, 0.0)
    }
}

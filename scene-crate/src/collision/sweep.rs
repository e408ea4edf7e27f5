//! The first contact of a motion, with no step size.
//!
//! The motion is cut into strides that turn little. Within one, each box of the robot stays inside
//! a slightly larger box that only runs along a line, so the times when it may meet a box of the
//! obstacles are known in closed form. The two trees are opened in the order of those times.

use glam::{DMat3, DVec3};
use smallvec::SmallVec;

use super::Bodies;
use super::advance::{Motion, Touch};
use super::boxes::{Axes, MovingBox, ROUNDING, Stride, Vector, WIDTH, Window};
use super::piece::Convex;
use super::tree::{Content, Slot, Tree};
use super::world::Layer;
use crate::pose::{Course, Pose, Twist};

/// The most that the robot turns in one stride.
const STRIDE_ANGLE: f64 = 0.3;
/// A clearance above this share of the robot's smallest parts gets the test for far boxes.
const FAR_SHARE: f64 = 0.25;
/// Larger numbers could overflow in the tests of boxes, which then rule nothing out.
const LARGEST: f64 = 1e15;

/// How closely to look at a motion. Whatever these say, what is reported as free is free.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tolerances {
    /// The robot must stay further than this from the obstacles.
    pub clearance: f64,
    /// Once a contact is found, earlier ones are not looked for within this share of its time.
    /// With 0 the first contact is found, and with 1 any.
    pub backoff: f64,
    /// Bodies that close in on each other to within about this length count as touching.
    pub resolution: f64,
}

impl Tolerances {
    /// For finding any contact within a distance.
    pub fn any(clearance: f64) -> Self {
        Self { clearance, backoff: 1.0, resolution: 0.0 }
    }
}

/// Where a motion is blocked.
#[derive(Clone, Copy, Debug)]
pub struct Contact<Gradient = Twist> {
    /// The motion is free before this share of it.
    pub free: f64,
    /// The share at the contact.
    pub at: f64,
    /// How the gap there grows with a small motion; zero if that is not known.
    pub gradient: Gradient,
    /// The number of the obstacle, if it is a body.
    pub obstacle: Option<usize>,
}

/// Two boxes that may meet.
#[derive(Clone, Copy)]
struct Candidate {
    robot: Slot,
    world: Slot,
    window: Window,
}

/// A pose, for taking boxes from one tree's coordinates to the other's.
pub(super) struct Placement {
    /// The robot's position and axes in the world.
    pub position: Vector,
    pub axes: Axes,
    /// The world's origin and axes for the robot.
    pub back_position: Vector,
    pub back_axes: Axes,
}

impl Placement {
    #[inline(always)]
    pub fn new(pose: &Pose, origin: DVec3) -> Self {
        let (matrix, position) = (DMat3::from_quat(pose.rotation), pose.position - origin);
        let back = matrix.transpose();
        Self {
            position: position.into(),
            axes: matrix.into(),
            back_position: (back * -position).into(),
            back_axes: back.into(),
        }
    }
}

impl Bodies {
    /// Where the robot's surface touches an obstacle's along a motion. `None` is certain. A robot
    /// that starts wholly inside an obstacle touches none: see [`Bodies::enclosure`].
    pub fn sweep(&self, from: &Pose, twist: Twist, tolerances: Tolerances) -> Option<Contact> {
        self.sweep_along(&Course::steady(*from, twist), tolerances)
    }

    /// The same for any course.
    pub fn sweep_along(
        &self,
        &Course { from, twist, is_arc }: &Course,
        tolerances: Tolerances,
    ) -> Option<Contact> {
        let (from, twist) =
            (self.scaled(&from), Twist { linear: twist.linear * self.scale, ..twist });
        let rounding = self.rounding(from.position.length() + twist.linear.length());
        let motion = Motion {
            course: Course { from, twist, is_arc },
            angle: twist.angular.length(),
            clearance: tolerances.clearance * self.scale * (1.0 + f64::EPSILON) + rounding,
            resolution: (tolerances.resolution * self.scale).max(rounding / 4.0),
            hint: DVec3::ZERO.into(),
        };
        let mut search = Search { bodies: self, motion, backoff: tolerances.backoff, found: None };
        let is_far = search.motion.clearance > FAR_SHARE * self.grain;
        if is_far {
            search.run::<true>()
        } else {
            search.run::<false>()
        }
        let Found { free, touch: Touch { at, normal, arm }, obstacle } = search.found?;
        let gradient = Twist { linear: normal, angular: (arm / self.scale).cross(normal) };
        Some(Contact { free, at, gradient, obstacle: Some(obstacle) })
    }
}

/// What the tests of boxes must allow for, with the robot's position within a ball.
#[inline(always)]
pub(super) fn box_rounding([robot, world]: [&Tree; 2], centre: DVec3, radius: f64) -> f64 {
    let size = centre.distance(world.origin) + radius + robot.radius + world.radius;
    if size < LARGEST { ROUNDING * size + 1.0 / LARGEST } else { f64::INFINITY }
}

struct Found {
    free: f64,
    touch: Touch,
    obstacle: usize,
}

struct Search<'a> {
    bodies: &'a Bodies,
    motion: Motion,
    backoff: f64,
    found: Option<Found>,
}

impl Search<'_> {
    fn run<const FAR: bool>(&mut self) {
        let count = (self.motion.angle / STRIDE_ANGLE).ceil().max(1.0);
        let mut stack = SmallVec::<[Candidate; 96]>::new();
        for stride in 0..count as usize {
            for layer in &self.bodies.world.layers {
                self.stride::<FAR>(layer, (stride as f64 + 0.5) / count, 0.5 / count, &mut stack);
            }
            if self.found.is_some() {
                return;
            }
        }
    }

    /// Searches the times within `half` of `middle`.
    fn stride<const FAR: bool>(
        &mut self,
        layer: &Layer,
        middle: f64,
        half: f64,
        stack: &mut SmallVec<[Candidate; 96]>,
    ) {
        let (robot, world) = (&self.bodies.robot.tree, &layer.model.tree);
        let (course, (pose, linear)) = (&self.motion.course, self.motion.course.at(middle));
        let twist = Twist { linear, ..course.twist } * half;
        let bulge = course.turning_speed() * self.motion.angle * half * half / 2.0;
        let place = Placement::new(&pose, world.origin);
        let stride = Stride {
            linear: place.axes.measure(twist.linear.into()),
            angular: place.axes.measure(twist.angular.into()),
            angle: (self.motion.angle * half) as f32,
        };
        let rounding = box_rounding([robot, world], pose.position, twist.linear.length());
        let margin = ((self.motion.clearance + bulge) * (1.0 + ROUNDING) + rounding) as f32;
        let mut until = 1.0f32;
        stack.push(Candidate {
            robot: Slot::ROOT,
            world: Slot::ROOT,
            window: Window { enter: -1.0, leave: 1.0 },
        });
        while let Some(mut next) = stack.pop() {
            next.window.leave = next.window.leave.min(until);
            if next.window.enter > next.window.leave {
                continue;
            }
            let contents = (robot.content(next.robot), world.content(next.world));
            if let (Content::Piece(moving), Content::Piece(still)) = contents {
                let Some(obstacle) = layer.obstacle(still.body) else { continue };
                let time = |local: f32| (middle + f64::from(local) * half).clamp(0.0, 1.0);
                let times = [time(next.window.enter), time(next.window.leave)];
                let first = |shape: &Convex| self.motion.first_touch(&moving.shape, shape, times);
                let touch = match &still.shape {
                    cluster @ Convex::Cluster { .. } => first(cluster).and_then(|_| {
                        cluster
                            .parts()
                            .filter_map(|ball| first(&ball))
                            .min_by(|a, b| a.at.total_cmp(&b.at))
                    }),
                    whole => first(whole),
                };
                let Some(touch) = touch else { continue };
                let free = touch.at * (1.0 - self.backoff);
                if self.found.as_ref().is_none_or(|old| free < old.free) {
                    self.found = Some(Found { free, touch, obstacle });
                    until = (((free - middle) / half) as f32).next_up();
                }
                if free == 0.0 {
                    return stack.clear();
                }
                continue;
            }
            let (moving, still) = (robot.volume(next.robot), world.volume(next.world));
            let opens_robot = match contents {
                (Content::Piece(_), _) => false,
                (_, Content::Piece(_)) => true,
                _ => moving.size() > still.size(),
            };
            let Content::Node(node, first) = (if opens_robot { contents.0 } else { contents.1 })
            else {
                unreachable!("two pieces were dealt with")
            };
            let (simd, window) = (self.bodies.simd, next.window);
            let [enter, leave] = if opens_robot {
                let still = still.seen_from(place.position, &place.axes);
                node.boxes.windows(
                    simd,
                    #[inline(always)]
                    move |own| own.swept(&stride).meets::<FAR>(&still, margin, window),
                )
            } else {
                let MovingBox { middle, velocity } = moving.swept(&stride);
                let moving = MovingBox {
                    middle: middle.seen_from(place.back_position, &place.back_axes),
                    velocity: place.back_axes.measure(velocity),
                };
                node.boxes.windows(
                    simd,
                    #[inline(always)]
                    move |still| moving.meets::<FAR>(&still, margin, window),
                )
            };
            let mut lanes = 0;
            for lane in 0..WIDTH {
                lanes |= u32::from(enter[lane] <= leave[lane]) << lane;
            }
            lanes &= node.lanes;
            let bottom = stack.len();
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize % WIDTH;
                lanes &= lanes - 1;
                next.window = Window { enter: enter[lane], leave: leave[lane] };
                *(if opens_robot { &mut next.robot } else { &mut next.world }) = first.beside(lane);
                stack.push(next);
                // The earliest stays on top.
                let new = &mut stack[bottom..];
                let mut at = new.len() - 1;
                while at > 0 && new[at - 1].window.enter < next.window.enter {
                    new.swap(at - 1, at);
                    at -= 1;
                }
            }
        }
    }
}

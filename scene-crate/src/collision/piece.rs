//! The convex pieces that bodies are made of.

use glam::{DMat3, DQuat, DVec2, DVec3, Vec3};

use super::gjk::{ROUND, Support};
use crate::shapes::{Form, Primitive};

/// The shell of a piece that encloses nothing.
pub const NO_SHELL: u32 = u32::MAX;
/// The most points in one piece of a cloud, which is then no larger than other pieces.
pub const CLUSTER: usize = 5;

#[derive(Clone, Copy, Debug)]
pub enum Convex {
    Ball {
        centre: DVec3,
        radius: f64,
    },
    Segment([DVec3; 2]),
    Triangle([DVec3; 3]),
    /// Along the axes, perhaps flat.
    Box {
        min: DVec3,
        max: DVec3,
    },
    TurnedBox {
        centre: DVec3,
        half: DVec3,
        /// As an array it needs less alignment, which keeps every piece small.
        rotation: [f64; 4],
    },
    Capsule {
        ends: [DVec3; 2],
        radius: f64,
    },
    Cylinder {
        ends: [DVec3; 2],
        /// Along the axis, and as long as the radius.
        disc: DVec3,
    },
    /// The side of a flat shape that stands among others, from `-height` to `height`.
    Wall {
        ends: [DVec2; 2],
        height: f64,
    },
    /// Neighbours in a cloud. Only their balls block: see [`Convex::parts`].
    Cluster {
        first: DVec3,
        /// As seen from the first; zero where there are fewer.
        others: [Vec3; CLUSTER - 1],
        radius: f64,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub shape: Convex,
    /// The number of the body that it belongs to.
    pub body: u32,
    /// The closed surface or outline that it is a facet of.
    pub shell: u32,
}

/// The points within `radius` of the convex hull of some corners, or of discs about them.
#[derive(Clone, Copy)]
pub struct Hull {
    points: [DVec3; 8],
    count: usize,
    pub radius: f64,
    /// The discs' normal, as long as their radius; or zero.
    pub disc: DVec3,
}

impl Piece {
    /// The origin, as the only piece of a robot.
    pub fn point() -> Self {
        Self { shape: Convex::point(DVec3::ZERO), body: 0, shell: NO_SHELL }
    }
}

impl Hull {
    #[inline]
    pub fn corners(&self) -> &[DVec3] {
        &self.points[..self.count]
    }

    /// Makes this copy of another its image. Moving a whole hull would cost more than a turn of GJK.
    #[inline]
    pub fn set(&mut self, other: &Self, image: impl Fn(DVec3) -> DVec3, disc: DVec3) {
        self.points.iter_mut().zip(other.corners()).for_each(|(own, corner)| *own = image(*corner));
        self.disc = disc;
    }

    /// About the origin.
    #[inline]
    pub fn turn(&mut self, rotation: &DMat3) {
        self.points[..self.count].iter_mut().for_each(|point| *point = *rotation * *point);
        self.disc = *rotation * self.disc;
    }

    #[inline]
    pub fn shift(&mut self, by: DVec3) {
        self.points[..self.count].iter_mut().for_each(|point| *point += by);
    }
}

impl Support for Hull {
    #[inline]
    fn support(&self, direction: DVec3) -> (DVec3, u32) {
        let (mut best, mut height) = (0, f64::NEG_INFINITY);
        for (index, corner) in self.corners().iter().enumerate() {
            let own = corner.dot(direction);
            (best, height) = if own > height { (index, own) } else { (best, height) };
        }
        if self.disc == DVec3::ZERO {
            return (self.points[best], best as u32);
        }
        // Two products keep it in the disc's plane, however near the direction is to the axis.
        let outward = self.disc.cross(direction).cross(self.disc).normalize_or_zero();
        (self.points[best] + outward * self.disc.length(), ROUND)
    }

    #[inline]
    fn radius(&self) -> f64 {
        self.radius
    }
}

impl From<&Primitive> for Convex {
    fn from(&Primitive { form, pose }: &Primitive) -> Self {
        let ends = |height: f64| [-0.5, 0.5].map(|side| pose.apply(DVec3::Z * height * side));
        match form {
            Form::Box { sides } => {
                let rotation = pose.rotation.to_array();
                Self::TurnedBox { centre: pose.position, half: sides / 2.0, rotation }
            }
            Form::Capsule { radius, height } => Self::Capsule { ends: ends(height), radius },
            Form::Cylinder { radius, height } => {
                Self::Cylinder { ends: ends(height), disc: pose.rotation * DVec3::Z * radius }
            }
        }
    }
}

impl Convex {
    pub fn scaled(self, by: f64) -> Self {
        match self {
            Self::Ball { centre, radius } => {
                Self::Ball { centre: centre * by, radius: radius * by }
            }
            Self::Wall { ends, height } => {
                Self::Wall { ends: ends.map(|end| end * by), height: height * by }
            }
            Self::Cluster { first, others, radius } => Self::Cluster {
                first: first * by,
                others: others.map(|it| it * by as f32),
                radius: radius * by,
            },
            Self::Segment(ends) => Self::Segment(ends.map(|end| end * by)),
            Self::Triangle(corners) => Self::Triangle(corners.map(|corner| corner * by)),
            Self::Box { min, max } => Self::Box { min: min * by, max: max * by },
            Self::TurnedBox { centre, half, rotation } => {
                Self::TurnedBox { centre: centre * by, half: half * by, rotation }
            }
            Self::Capsule { ends, radius } => {
                Self::Capsule { ends: ends.map(|end| end * by), radius: radius * by }
            }
            Self::Cylinder { ends, disc } => {
                Self::Cylinder { ends: ends.map(|end| end * by), disc: disc * by }
            }
        }
    }

    /// The radius grows by what `f32` loses.
    pub fn cluster(points: &[DVec3], radius: f64) -> Self {
        let offsets: [DVec3; CLUSTER - 1] =
            std::array::from_fn(|at| points.get(at + 1).map_or(DVec3::ZERO, |it| it - points[0]));
        let lost =
            offsets.iter().map(|it| it.distance(it.as_vec3().as_dvec3())).fold(0.0, f64::max);
        Self::Cluster {
            first: points[0],
            others: offsets.map(|it| it.as_vec3()),
            radius: radius + lost,
        }
    }

    /// What blocks: itself, or the balls of a cluster.
    #[inline]
    pub fn parts(&self) -> impl Iterator<Item = Self> {
        let others = match self {
            Self::Cluster { others, .. } => {
                others.iter().rposition(|it| *it != Vec3::ZERO).map_or(0, |last| last + 1)
            }
            _ => 0,
        };
        (0..=others).map(|at| match *self {
            Self::Cluster { first, others, radius } => Self::Ball {
                centre: first + at.checked_sub(1).map_or(DVec3::ZERO, |at| others[at].as_dvec3()),
                radius,
            },
            whole => whole,
        })
    }

    /// About how far its hull stands off from its parts.
    pub fn looseness(&self) -> f64 {
        let Self::Cluster { others, .. } = self else { return 0.0 };
        others.iter().map(|it| f64::from(it.length())).fold(0.0, f64::max)
    }

    pub fn point(centre: DVec3) -> Self {
        Self::Ball { centre, radius: 0.0 }
    }

    #[inline]
    pub fn hull(&self) -> Hull {
        let mut hull =
            Hull { points: [DVec3::ZERO; 8], count: 0, radius: self.radius(), disc: self.disc() };
        self.for_each_corner(|corner| {
            hull.points[hull.count] = corner;
            hull.count += 1;
        });
        hull
    }

    #[inline]
    pub fn for_each_corner(&self, mut take: impl FnMut(DVec3)) {
        match *self {
            Self::Ball { centre, .. } => take(centre),
            Self::Segment(ends) | Self::Capsule { ends, .. } | Self::Cylinder { ends, .. } => {
                ends.into_iter().for_each(take)
            }
            Self::TurnedBox { centre, half, rotation } => {
                let axes =
                    DMat3::from_quat(DQuat::from_array(rotation)) * DMat3::from_diagonal(half);
                for bits in 0..8 {
                    take(
                        centre
                            + axes
                                * DVec3::from(
                                    [1, 2, 4].map(|bit| if bits & bit == 0 { -1.0 } else { 1.0 }),
                                ),
                    );
                }
            }
            Self::Triangle(corners) => corners.into_iter().for_each(take),
            Self::Wall { ends: [a, b], height } => {
                [a.extend(-height), b.extend(-height), a.extend(height), b.extend(height)]
                    .into_iter()
                    .for_each(take)
            }
            Self::Cluster { first, others, .. } => {
                take(first);
                others.into_iter().for_each(|offset| take(first + offset.as_dvec3()));
            }
            Self::Box { min, max } => {
                for bits in 0..if min.z == max.z { 4 } else { 8 } {
                    let side = |axis: usize| if bits >> axis & 1 == 0 { min } else { max };
                    take(DVec3::new(side(0).x, side(1).y, side(2).z));
                }
            }
        }
    }

    #[inline]
    pub fn radius(&self) -> f64 {
        if let Self::Ball { radius, .. }
        | Self::Capsule { radius, .. }
        | Self::Cluster { radius, .. } = self
        {
            *radius
        } else {
            0.0
        }
    }

    /// See [`Hull::disc`].
    #[inline]
    pub fn disc(&self) -> DVec3 {
        if let Self::Cylinder { disc, .. } = self { *disc } else { DVec3::ZERO }
    }

    /// One of its points, near the middle.
    pub fn centre(&self) -> DVec3 {
        match *self {
            Self::Ball { centre, .. } | Self::TurnedBox { centre, .. } => centre,
            Self::Segment([a, b])
            | Self::Box { min: a, max: b }
            | Self::Capsule { ends: [a, b], .. }
            | Self::Cylinder { ends: [a, b], .. } => a.midpoint(b),
            Self::Triangle([a, b, c]) => (a + b + c) / 3.0,
            Self::Wall { ends: [a, b], .. } => a.midpoint(b).extend(0.0),
            Self::Cluster { first, .. } => first,
        }
    }

    /// How deep a point lies in a piece that is a solid; negative outside. A flat world has no z.
    pub fn depth_of(&self, point: DVec3, is_flat: bool) -> Option<f64> {
        match *self {
            Self::Ball { centre, radius } => Some(radius - point.distance(centre)),
            Self::Box { min, max } => {
                let depths = (point - min).min(max - point);
                Some(if is_flat { depths.truncate().min_element() } else { depths.min_element() })
            }
            Self::TurnedBox { centre, half, rotation } => {
                let local = DQuat::from_array(rotation).conjugate() * (point - centre);
                Some((half - local.abs()).min_element())
            }
            Self::Capsule { ends: [a, b], radius } => {
                let share = (point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
                Some(radius - point.distance(a.lerp(b, share.clamp(0.0, 1.0))))
            }
            Self::Cylinder { ends: [a, b], disc } => {
                let (axis, offset) = (disc.normalize_or(DVec3::Z), point - a.midpoint(b));
                let along = a.distance(b) / 2.0 - offset.dot(axis).abs();
                Some(along.min(disc.length() - offset.cross(axis).length()))
            }
            Self::Segment(_) | Self::Triangle(_) | Self::Wall { .. } | Self::Cluster { .. } => None,
        }
    }
}

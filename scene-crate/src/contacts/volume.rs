//! Rough bounds on the states where a term of the blocked formula can hold.

use std::f64::consts::PI;

use glam::DVec3;

use crate::algebra::vector::{angle, extent};

/// Added to every angle; far above the rounding of the few operations that lead to one.
const ANGLE_SLACK: f64 = 1e-7;
/// Boxes grow by this share of their coordinates, for the same reason.
const BOX_SLACK: f64 = 1e-14;

/// A set of states that contains a term's. A motion that misses it need not look at the term.
#[derive(Clone, Debug)]
pub enum BoundingVolume {
    /// No bound is known.
    Everywhere,
    /// The points of a box: `[low, high]` by axis.
    Box(Vec<[f64; 2]>),
    /// The rotations that take `body` to within `angle` of `world`.
    Cap {
        /// A unit vector that turns with the robot.
        body: DVec3,
        /// A fixed unit vector.
        world: DVec3,
        /// In radians, below a half turn.
        angle: f64,
        /// Its cosine.
        cosine: f64,
    },
}

impl BoundingVolume {
    /// The box around some points, grown by `radius`.
    pub fn around<P: AsRef<[f64]>>(points: impl IntoIterator<Item = P>, radius: f64) -> Self {
        let grow = |[low, high]: [f64; 2]| {
            let margin = radius + (low.abs() + high.abs() + radius) * BOX_SLACK + f64::MIN_POSITIVE;
            [low - margin, high + margin]
        };
        let sides: Vec<_> = extent(points).into_iter().map(grow).collect();
        let finite = sides.as_flattened().iter().all(|side| side.is_finite());
        if finite { Self::Box(sides) } else { Self::Everywhere }
    }

    /// The rotations that take the unit vector `body` to within `angle` of the unit vector `world`.
    pub fn cap(body: DVec3, world: DVec3, angle: f64) -> Self {
        let angle = angle + ANGLE_SLACK;
        if angle < PI && body.is_finite() && world.is_finite() {
            Self::Cap { body, world, angle, cosine: angle.cos() }
        } else {
            Self::Everywhere
        }
    }

    /// A volume that contains all of these.
    pub fn union<'a>(parts: impl Iterator<Item = &'a Self> + Clone) -> Self {
        let (mut sides, mut sums) = (Vec::<[f64; 2]>::new(), [DVec3::ZERO; 2]);
        for part in parts.clone() {
            match part {
                Self::Everywhere => return Self::Everywhere,
                Self::Box(own) if sides.is_empty() => sides.clone_from(own),
                Self::Box(own) => (sides.iter_mut().zip(own))
                    .for_each(|(all, one)| *all = [all[0].min(one[0]), all[1].max(one[1])]),
                Self::Cap { body, world, .. } => sums = [sums[0] + body, sums[1] + world],
            }
        }
        if !sides.is_empty() {
            return Self::Box(sides);
        }
        let middle = sums.map(|sum| sum / sum.length());
        let spread = parts.map(|part| match part {
            Self::Cap { body, world, angle: own, .. } => {
                own + angle(body.as_ref(), middle[0].as_ref())
                    + angle(world.as_ref(), middle[1].as_ref())
            }
            _ => PI,
        });
        Self::cap(middle[0], middle[1], spread.fold(0.0, f64::max))
    }

    /// Coordinates in which similar bounding volumes lie close together; none for `Everywhere`.
    pub fn location(&self) -> Vec<f64> {
        match self {
            Self::Everywhere => Vec::new(),
            Self::Box(sides) => sides.iter().map(|[low, high]| low.midpoint(*high)).collect(),
            Self::Cap { body, world, .. } => [body.to_array(), world.to_array()].concat(),
        }
    }
}

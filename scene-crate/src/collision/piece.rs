//! The convex pieces that bodies are made of.

use glam::{DMat3, DVec3};

/// The shell of a piece that encloses nothing.
pub const NO_SHELL: u32 = u32::MAX;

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
}

#[derive(Clone, Copy, Debug)]
pub struct Piece {
    pub shape: Convex,
    /// The number of the body that it belongs to.
    pub body: u32,
    /// The closed surface or outline that it is a facet of.
    pub shell: u32,
}

/// The points within `radius` of the convex hull of some corners.
#[derive(Clone, Copy)]
pub struct Hull {
    points: [DVec3; 8],
    count: usize,
    pub radius: f64,
}

impl Hull {
    #[inline]
    pub fn corners(&self) -> &[DVec3] {
        &self.points[..self.count]
    }

    /// Turned about the origin.
    #[inline]
    pub fn turned(&self, rotation: &DMat3) -> Self {
        let mut turned = *self;
        turned.points[..self.count].iter_mut().for_each(|point| *point = *rotation * *point);
        turned
    }

    #[inline]
    pub fn shifted(mut self, by: DVec3) -> Self {
        self.points[..self.count].iter_mut().for_each(|point| *point += by);
        self
    }

    /// The number of the corner that lies furthest in a direction.
    #[inline]
    pub fn support(&self, direction: DVec3) -> usize {
        let (mut best, mut height) = (0, f64::NEG_INFINITY);
        for (index, corner) in self.corners().iter().enumerate() {
            let own = corner.dot(direction);
            (best, height) = if own > height { (index, own) } else { (best, height) };
        }
        best
    }

    /// How far it lies beyond another hull along a unit direction. Their distance is no less.
    pub fn gap(&self, other: &Self, direction: DVec3) -> f64 {
        let between =
            self.points[self.support(-direction)] - other.points[other.support(direction)];
        between.dot(direction) - self.radius - other.radius
    }
}

impl Convex {
    pub fn point(centre: DVec3) -> Self {
        Self::Ball { centre, radius: 0.0 }
    }

    #[inline]
    pub fn hull(&self) -> Hull {
        let mut hull = Hull { points: [DVec3::ZERO; 8], count: 0, radius: self.radius() };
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
            Self::Segment(ends) => ends.into_iter().for_each(take),
            Self::Triangle(corners) => corners.into_iter().for_each(take),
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
        if let Self::Ball { radius, .. } = self { *radius } else { 0.0 }
    }

    /// One of its points, near the middle.
    pub fn centre(&self) -> DVec3 {
        match *self {
            Self::Ball { centre, .. } => centre,
            Self::Segment([a, b]) | Self::Box { min: a, max: b } => a.midpoint(b),
            Self::Triangle([a, b, c]) => (a + b + c) / 3.0,
        }
    }

    /// How deep a point lies in a ball or a box; negative outside. A flat world has no z.
    pub fn depth_of(&self, point: DVec3, is_flat: bool) -> Option<f64> {
        match *self {
            Self::Ball { centre, radius } => Some(radius - point.distance(centre)),
            Self::Box { min, max } => {
                let depths = (point - min).min(max - point);
                Some(if is_flat { depths.truncate().min_element() } else { depths.min_element() })
            }
            Self::Segment(_) | Self::Triangle(_) => None,
        }
    }
}

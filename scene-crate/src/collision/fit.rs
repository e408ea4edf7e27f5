//! A small oriented box around some pieces.

use glam::{DMat3, DVec3};

use super::boxes::OrientedBox;
use super::piece::{Convex, Piece};

/// The axes are chosen from about so many of the pieces.
const SAMPLE: usize = 48;

/// The box is placed as seen from `origin`.
pub fn fit(pieces: &[Piece], origin: DVec3) -> OrientedBox {
    let axes = match pieces {
        [only] => own_axes(&only.shape),
        _ => {
            let sample = || pieces.iter().step_by(pieces.len().div_ceil(SAMPLE));
            let principal = principal_axes(sample());
            let [turned, upright] =
                [principal, DMat3::IDENTITY].map(|axes| Extent::of(sample(), &axes, origin).area());
            if turned < upright { principal } else { DMat3::IDENTITY }
        }
    };
    let Extent { low, high, reach } = Extent::of(pieces.iter(), &axes, origin);
    OrientedBox {
        centre: (axes * low.midpoint(high)).into(),
        axes: axes.into(),
        half: ((high - low) / 2.0).into(),
        reach: reach as f32,
    }
}

/// How far some pieces reach along some axes, and from the origin.
pub struct Extent {
    pub low: DVec3,
    pub high: DVec3,
    pub reach: f64,
}

impl Extent {
    pub fn of<'a>(pieces: impl Iterator<Item = &'a Piece>, axes: &DMat3, origin: DVec3) -> Self {
        let (mut low, mut high) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
        let (mut squared, mut rounding) = (0.0f64, 0.0f64);
        let measure = axes.transpose();
        for Piece { shape, .. } in pieces {
            let (mut radius, disc) = (DVec3::splat(shape.radius()), shape.disc());
            if disc != DVec3::ZERO {
                radius += DVec3::from([0, 1, 2].map(|axis| disc.cross(axes.col(axis)).length()));
            }
            rounding = rounding.max(shape.radius() + disc.length());
            shape.for_each_corner(|corner| {
                let along = measure * (corner - origin);
                (low, high) = (low.min(along - radius), high.max(along + radius));
                squared = squared.max(along.length_squared());
            });
        }
        Self { low, high, reach: squared.sqrt() + rounding }
    }

    fn area(&self) -> f64 {
        let sides = self.high - self.low;
        sides.x * sides.y + sides.y * sides.z + sides.z * sides.x
    }
}

/// Along the longest side, and across the plane.
fn own_axes(shape: &Convex) -> DMat3 {
    let (along, other) = match *shape {
        Convex::Ball { .. } | Convex::Box { .. } => return DMat3::IDENTITY,
        Convex::TurnedBox { rotation, .. } => {
            return DMat3::from_quat(glam::DQuat::from_array(rotation));
        }
        Convex::Cylinder { disc, .. } => (disc, disc.any_orthogonal_vector()),
        Convex::Capsule { ends: [a, b], .. } => (b - a, (b - a).any_orthogonal_vector()),
        Convex::Segment([a, b]) => (b - a, DVec3::Z),
        Convex::Wall { ends: [a, b], .. } => ((b - a).extend(0.0), DVec3::Z),
        Convex::Cluster { .. } => {
            return principal_axes([Piece { shape: *shape, body: 0, shell: 0 }].iter());
        }
        Convex::Triangle([a, b, c]) => {
            let mut sides = [b - a, c - b, a - c];
            sides.sort_unstable_by(|p, q| q.length_squared().total_cmp(&p.length_squared()));
            (sides[0], sides[1])
        }
    };
    upright_to(along, other)
}

/// Axes at right angles, whatever is given. The first two span the plane of the two directions.
fn upright_to(first: DVec3, second: DVec3) -> DMat3 {
    let x = first.normalize_or(DVec3::X);
    let z = x.cross(second).normalize_or_zero();
    let y = z.cross(x);
    if (y.length_squared() - 1.0).abs() > 1e-9 || (x.length_squared() - 1.0).abs() > 1e-9 {
        return DMat3::IDENTITY;
    }
    DMat3::from_cols(x, y, x.cross(y))
}

/// The directions in which the corners spread most and least.
fn principal_axes<'a>(pieces: impl Iterator<Item = &'a Piece>) -> DMat3 {
    let outer = |v: DVec3| DMat3::from_cols(v * v.x, v * v.y, v * v.z);
    let (mut count, mut sum, mut squares, mut first) = (0.0, DVec3::ZERO, DMat3::ZERO, None);
    for piece in pieces {
        piece.shape.for_each_corner(|corner| {
            let corner = corner - *first.get_or_insert(corner);
            (count, sum, squares) = (count + 1.0, sum + corner, squares + outer(corner));
        });
    }
    let spread = squares - outer(sum) * (1.0 / count);
    // The adjugate has the same axes, and its largest is the one of least spread.
    let DMat3 { x_axis: x, y_axis: y, z_axis: z } = spread;
    let thinnest = dominant(DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y)));
    let longest = dominant(spread);
    match thinnest == DVec3::ZERO {
        true => upright_to(longest, DVec3::Z),
        false => upright_to(thinnest, longest),
    }
}

/// About the axis of a symmetric matrix's largest eigenvalue, from its 32nd power; or zero.
fn dominant(mut matrix: DMat3) -> DVec3 {
    for _ in 0..5 {
        matrix *= 1.0 / (matrix.x_axis.x + matrix.y_axis.y + matrix.z_axis.z);
        matrix *= matrix;
    }
    let diagonal = DVec3::new(matrix.x_axis.x, matrix.y_axis.y, matrix.z_axis.z);
    matrix.col(diagonal.max_position()).normalize_or_zero()
}

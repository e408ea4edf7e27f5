//! Keep-in and keep-out cones.

use super::rigid::Placing;
use super::{BoundingVolume, Builder};
use crate::algebra::vector::{dot, root_above};
use crate::algebra::{Rational, number};
use crate::shapes::{Cone, Keep};

/// More than the error of a cosine taken in floating point.
const COSINE_SLACK: f64 = 4.0 * f64::EPSILON;

pub fn compile(cone: &Cone, placing: &Placing, out: &mut Builder) {
    let lengths = root_above(&(dot(&cone.body, &cone.body) * dot(&cone.world, &cone.world)));
    let inside =
        placing.polynomial(-cosine(cone) * lengths, None, &[(&cone.world, &cone.body)], None);
    // The constraint is what the user asked to keep, so its bit is 1 where the cone is obeyed.
    let obeyed = if cone.keep == Keep::In { inside } else { -inside };
    let broken = !out.constraints.add(&cone.name, &obeyed);
    out.begin(&cone.name);
    out.block(broken.into(), BoundingVolume::Everywhere);
}

/// The cosine of the cone's angle: exact if it is rational, else rounded to block more.
fn cosine(cone: &Cone) -> Rational {
    let rational = [(0, 2), (60, 1), (90, 0), (120, -1), (180, -2)];
    if let Some(&(_, halves)) = rational.iter().find(|(angle, _)| cone.degrees == (*angle).into()) {
        return Rational::from(halves) / Rational::from(2);
    }
    // As a sine it is odd about 90 degrees, so a cone and its opposite share one surface.
    let rough = number::to_f64(&(Rational::from(90) - &cone.degrees)).to_radians().sin();
    let slack = if cone.keep == Keep::In { COSINE_SLACK } else { -COSINE_SLACK };
    number::from_binary(rough + slack)
}

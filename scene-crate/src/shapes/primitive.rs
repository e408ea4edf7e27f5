//! Boxes at any angle, cylinders and capsules.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use glam::{DVec2, DVec3};

use super::mesh::box_triangles;
use crate::pose::Pose;

/// A convex solid about its own origin; only in space.
#[derive(Clone, Copy, Debug)]
pub struct Primitive {
    pub form: Form,
    pub pose: Pose,
}

/// Lengths are zero or more.
#[derive(Clone, Copy, Debug)]
pub enum Form {
    Box {
        sides: DVec3,
    },
    /// Along z.
    Cylinder {
        radius: f64,
        height: f64,
    },
    /// Along z. The height leaves out the caps.
    Capsule {
        radius: f64,
        height: f64,
    },
}

impl Primitive {
    pub fn kind(&self) -> &'static str {
        match self.form {
            Form::Box { .. } => "box",
            Form::Cylinder { .. } => "cylinder",
            Form::Capsule { .. } => "capsule",
        }
    }

    /// Half the sides of the box around it, along its own axes.
    pub fn half(&self) -> DVec3 {
        match self.form {
            Form::Box { sides } => sides / 2.0,
            Form::Cylinder { radius, height } => DVec3::new(radius, radius, height / 2.0),
            Form::Capsule { radius, height } => DVec3::splat(radius) + DVec3::Z * height / 2.0,
        }
    }

    /// The outward faces of a polyhedron around it, which has so many sides where it is round.
    pub fn triangles(&self, sides: usize) -> Vec<[DVec3; 3]> {
        let (half, around) = (self.half(), (PI / sides as f64).cos().recip());
        // The radius and the height of each ring, from below.
        let rings: Vec<[f64; 2]> = match self.form {
            Form::Box { .. } => {
                let corners = box_triangles(&(-half).to_array(), &half.to_array()).into_iter();
                return corners.map(|each| each.map(|it| self.pose.apply(it.into()))).collect();
            }
            Form::Cylinder { radius, .. } => {
                vec![[0.0, -half.z], [radius, -half.z], [radius, half.z], [0.0, half.z]]
            }
            Form::Capsule { radius, height } => {
                let steps = sides.div_ceil(4);
                let cap = (0..=steps).map(|step| {
                    let (out, up) = (FRAC_PI_2 * step as f64 / steps as f64).sin_cos();
                    [radius * around * out, height / 2.0 + radius * around * up]
                });
                cap.clone().map(|[out, up]| [out, -up]).chain(cap.rev()).collect()
            }
        };
        let point = |[radius, height]: [f64; 2], side: usize| {
            let direction = DVec2::from_angle(TAU * (side % sides) as f64 / sides as f64);
            self.pose.apply((direction * radius * around).extend(height))
        };
        let quads = rings.windows(2).flat_map(|pair| (0..sides).map(move |side| (pair, side)));
        let triangles = quads.flat_map(|(pair, side)| {
            let [a, b, c, d] =
                [(0, 0), (0, 1), (1, 1), (1, 0)].map(|(ring, next)| point(pair[ring], side + next));
            [[a, b, c], [a, c, d]]
        });
        triangles.filter(|[a, b, c]| a != b && b != c).collect()
    }
}

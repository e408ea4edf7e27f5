//! Shapes that are turned and moved.

use glam::{DQuat, DVec3};

use super::{Body, Cloud, Form, Mesh, Primitive, Shape};
use crate::algebra::vector::{fixed, rough};
use crate::algebra::{Rational, number};
use crate::pose::Pose;

/// A shape as it was given, with its `rotate` and `translate`.
#[derive(Clone, Debug)]
pub struct Placing {
    pub shape: Shape,
    pub turn: Option<Turning>,
    pub shift: Option<Vec<Rational>>,
}

#[derive(Clone, Copy, Debug)]
pub enum Turning {
    /// Of a flat shape: the sine and the cosine.
    Angle(f64, f64),
    Rotation(DQuat),
}

impl Placing {
    pub fn still(shape: Shape) -> Self {
        Self { shape, turn: None, shift: None }
    }

    pub fn at(shape: Shape, Pose { position, rotation }: Pose) -> Self {
        let shift = position.to_array().map(number::from_f64).into();
        Self { shape, turn: Some(Turning::Rotation(rotation)), shift: Some(shift) }
    }

    fn placed(&self) -> Shape {
        let mut shape = match (self.turn, &self.shape) {
            (None, shape) => shape.clone(),
            (Some(Turning::Angle(sine, cosine)), shape) => shape.turned_in_plane(sine, cosine),
            // A saved graph's fingerprint has the quaternion's very bits.
            (Some(Turning::Rotation(rotation)), Shape::Mesh(mesh)) if mesh.rotate.is_none() => {
                Shape::Mesh(Box::new(Mesh { rotate: Some(rotation.to_array()), ..*mesh.clone() }))
            }
            (Some(Turning::Rotation(rotation)), shape) => {
                shape.moved(&Pose { rotation, ..Pose::default() })
            }
        };
        self.shift.iter().for_each(|by| shape.shift(by));
        shape
    }
}

impl Body {
    pub fn new(name: String, place: crate::Place, placing: Placing) -> Self {
        match placing {
            Placing { shape, turn: None, shift: None } => {
                Self { name, place, shape, placing: None }
            }
            _ => Self { name, place, shape: placing.placed(), placing: Some(placing.into()) },
        }
    }

    pub fn placing(&self) -> Placing {
        self.placing.as_deref().cloned().unwrap_or_else(|| Placing::still(self.shape.clone()))
    }

    /// The same body in space, as seen from another frame.
    pub fn moved(&self, by: &Pose) -> Self {
        let Placing { shape, turn, shift } = self.placing();
        let rotation =
            if let Some(Turning::Rotation(rotation)) = turn { rotation } else { DQuat::IDENTITY };
        let position = shift.map_or(DVec3::ZERO, |shift| rough(&fixed(&shift)).into());
        let pose = *by * Pose { position, rotation };
        let pose = Pose { rotation: pose.rotation.normalize(), ..pose };
        Self::new(self.name.clone(), self.place.clone(), Placing::at(shape, pose))
    }
}

impl Shape {
    /// Moves it, with no rounding where it has none.
    fn shift(&mut self, by: &[Rational]) {
        let add = |point: &mut [Rational]| point.iter_mut().zip(by).for_each(|(x, by)| *x += by);
        match self {
            Self::Polygon(corners) => corners.iter_mut().for_each(|corner| add(corner)),
            Self::Box { min, max } => [min, max].into_iter().for_each(|corner| add(corner)),
            Self::Ball { center, .. } => add(center),
            Self::Cloud(cloud) => cloud.pose.position += DVec3::from(rough(&fixed(by))),
            Self::Mesh(mesh) => add(&mut mesh.translate),
            Self::Primitive(solid) => solid.pose.position += DVec3::from(rough(&fixed(by))),
        }
    }

    /// A flat shape, turned about the origin by the angle with this sine and cosine.
    fn turned_in_plane(&self, sine: f64, cosine: f64) -> Self {
        let [sine, cosine] = [sine, cosine].map(number::from_f64);
        let turned = |[x, y]: [&Rational; 2]| [x * &cosine - y * &sine, x * &sine + y * &cosine];
        match self {
            Self::Polygon(corners) => {
                Self::Polygon(corners.iter().map(|it| turned(it.each_ref())).collect())
            }
            Self::Box { min, max } => {
                let corners = [(min, min), (max, min), (max, max), (min, max)];
                Self::Polygon(corners.map(|(x, y)| turned([&x[0], &y[1]])).into())
            }
            Self::Ball { center, radius } => Self::Ball {
                center: turned([&center[0], &center[1]]).into(),
                radius: radius.clone(),
            },
            Self::Mesh(_) | Self::Primitive(_) | Self::Cloud(_) => {
                unreachable!("the plane has only flat shapes")
            }
        }
    }

    /// A shape in space, put somewhere else. Its numbers are rounded.
    pub fn moved(&self, pose: &Pose) -> Self {
        let rough =
            |point: &[Rational]| DVec3::from([0, 1, 2].map(|it| number::to_f64(&point[it])));
        let moved = |point: &[Rational]| pose.apply(rough(point)).to_array().map(number::from_f64);
        match self {
            Self::Polygon(_) => unreachable!("space has no flat shapes"),
            Self::Box { min, max } => {
                let own = Pose { position: rough(min).midpoint(rough(max)), ..Pose::default() };
                let form = Form::Box { sides: rough(max) - rough(min) };
                Self::Primitive(Primitive { form, pose: *pose * own })
            }
            Self::Ball { center, radius } => {
                Self::Ball { center: moved(center).into(), radius: radius.clone() }
            }
            Self::Primitive(solid) => {
                Self::Primitive(Primitive { pose: *pose * solid.pose, ..*solid })
            }
            Self::Cloud(cloud) => {
                Self::Cloud(Box::new(Cloud { pose: *pose * cloud.pose, ..*cloud.clone() }))
            }
            Self::Mesh(mesh) => {
                let own = mesh.rotate.map_or(DQuat::IDENTITY, DQuat::from_array);
                let rotate = Some((pose.rotation * own).normalize().to_array());
                Self::Mesh(Box::new(Mesh {
                    rotate,
                    translate: moved(&mesh.translate),
                    ..*mesh.clone()
                }))
            }
        }
    }
}

//! The geometry in a scene file: robots, obstacles, the boundary and cones.

use super::document::Value;
use super::field::{Field, MAX_MAGNITUDE, Record};
use crate::Result;
use crate::mesh;
use cellgraph_scene::kinematics::Turn;
use cellgraph_scene::plane::crossing_sides;
use cellgraph_scene::shapes::{Body, Cone, Form, Keep, Mesh, Outline, Primitive, Shape};
use cellgraph_scene::space::Rotation;
use cellgraph_scene::{Pose, Rational, Space, number};
use glam::DQuat;

const SHAPES: [&str; 6] = ["polygon", "box", "ball", "cylinder", "capsule", "mesh"];
const MESH_KEYS: [&str; 2] = ["scale", "solid"];
const OTHER_KEYS: [&str; 3] = ["rotate", "translate", "name"];

/// The entries under `robot` or `obstacle`.
pub fn bodies(scene: &Record, key: &str, space: &dyn Space) -> Result<Vec<Body>> {
    let each = scene.tables(key)?.into_iter().enumerate();
    each.map(|(index, field)| Ok(body(field, index, &[], space)?.0)).collect()
}

/// One such entry, which may have some more keys.
pub fn body<'a>(
    field: Field<'a>,
    index: usize,
    more: &[&str],
    space: &dyn Space,
) -> Result<(Body, Record<'a>)> {
    crate::monitor::check()?;
    let record = record(field, more)?;
    Ok((
        Body { name: name(&record, index)?, place: field.place(), shape: shape(&record, space)? },
        record,
    ))
}

fn record<'a>(field: Field<'a>, more: &[&str]) -> Result<Record<'a>> {
    field.record(&[&SHAPES[..], &MESH_KEYS, &OTHER_KEYS, more].concat())
}

pub fn boundary(scene: &Record, space: &dyn Space) -> Result<Option<Outline>> {
    let outline =
        |field: Field| Ok(Outline { place: field.place(), corners: polygon(field, space)? });
    scene.get("boundary").map(outline).transpose()
}

pub fn cones(scene: &Record, space: &dyn Space) -> Result<Vec<Cone>> {
    let cone = |(index, field): (usize, Field)| {
        if space.quaternion_at().is_none() {
            return Err(field.error("only a rotation scene has cones, or one in se3"));
        }
        let record = field.record(&["body", "world", "degrees", "keep", "name"])?;
        let angle = record.require("degrees")?;
        let degrees = angle.number()?;
        if degrees < Rational::ZERO || degrees > Rational::from(180) {
            return Err(angle.expected("an angle from 0 to 180"));
        }
        Ok(Cone {
            name: name(&record, index)?,
            body: record.require("body")?.direction()?,
            world: record.require("world")?.direction()?,
            degrees,
            keep: record.require("keep")?.choice(&[("in", Keep::In), ("out", Keep::Out)])?,
        })
    };
    scene.tables("cone")?.into_iter().enumerate().map(cone).collect()
}

/// The dimension that the first shape has, if there is one.
pub fn implied_dimension(scene: &Record) -> Result<Option<usize>> {
    let Some(first) = scene.tables("obstacle")?.into_iter().chain(scene.tables("robot")?).next()
    else {
        return Ok(scene.get("boundary").map(|_| 2));
    };
    let field = shape_field(&record(first, &[])?)?;
    let point = match field.key {
        "polygon" => return Ok(Some(2)),
        "mesh" | "cylinder" | "capsule" => return Ok(Some(3)),
        "box" => field.record(&["min", "max"])?.require("min")?,
        _ => field.record(&["center", "radius"])?.require("center")?,
    };
    Ok(Some(point.list("a list of numbers")?.len()))
}

fn name(record: &Record, index: usize) -> Result<String> {
    match record.get("name") {
        Some(field) => field.text().map(str::to_owned),
        None => Ok(format!("{} {}", record.field.key, index + 1)),
    }
}

fn shape_field<'a>(body: &Record<'a>) -> Result<Field<'a>> {
    let mut given = SHAPES.iter().filter_map(|key| body.get(key));
    match (given.next(), given.next()) {
        (Some(only), None) => Ok(only),
        (Some(first), Some(second)) => Err(second.error(format!(
            "this entry is a {} already; give each shape its own [[{}]]",
            first.key, body.field.key
        ))),
        (None, _) => {
            Err(body.field.error(format!("it needs one of {}", crate::listed(SHAPES, "and"))))
        }
    }
}

fn shape(body: &Record, space: &dyn Space) -> Result<Shape> {
    let field = shape_field(body)?;
    let dimension = space.world_dimension();
    if dimension != 3 && ["mesh", "cylinder", "capsule"].contains(&field.key) {
        return Err(field.error(format!("a {} is 3-D, but this scene is {dimension}-D", field.key)));
    }
    if let Some(stray) =
        MESH_KEYS.iter().find_map(|key| body.get(key)).filter(|_| field.key != "mesh")
    {
        return Err(stray.error(format!("only a mesh has this key, not a {}", field.key)));
    }
    placed(unplaced(field, body, space)?, body, space)
}

/// A shape that has not been moved yet, with the `rotate` and the `translate` of an entry.
pub fn placed(mut shape: Shape, body: &Record, space: &dyn Space) -> Result<Shape> {
    match (body.get("rotate"), space.world_dimension()) {
        (None, _) => {}
        (Some(field), 2) => shape = shape.turned_in_plane(angle(field)?),
        (Some(field), 3) => {
            let rotation = match field.is_number() && space.body().turn == Turn::Angle {
                true => DQuat::from_rotation_z(number::to_f64(&field.number()?)),
                false => rotation(field)?,
            };
            match &mut shape {
                // A saved graph's fingerprint has the quaternion's very bits.
                Shape::Mesh(mesh) => mesh.rotate = Some(rotation.to_array()),
                _ => shape = shape.moved(&Pose { rotation, ..Pose::default() }),
            }
        }
        (Some(field), _) => return Err(field.error("only shapes of two or three dimensions turn")),
    }
    if let Some(field) = body.get("translate") {
        shape.shift(&field.numbers(space.world_dimension())?);
    }
    Ok(shape)
}

pub fn rotation(field: Field) -> Result<DQuat> {
    let state = <dyn Space>::state(&Rotation::new(), &field.quaternion()?);
    state.map(|state| DQuat::from_slice(&state)).map_err(|cause| field.error(cause))
}

/// The sine and the cosine of radians, or of `{ degrees }`.
fn angle(field: Field) -> Result<(f64, f64)> {
    if field.is_number() {
        return Ok(number::to_f64(&field.number()?).sin_cos());
    }
    let record = field
        .record(&["degrees"])
        .map_err(|_| field.expected("an angle in radians, or { degrees = 90 }"))?;
    let turns = (record.require("degrees")?.number()? / Rational::from(360)).fract();
    Ok(cellgraph_kernels::sampling::trigonometry::sin_cos(number::to_f64(&turns)))
}

fn unplaced(field: Field, body: &Record, space: &dyn Space) -> Result<Shape> {
    let dimension = space.world_dimension();
    match field.key {
        "mesh" => mesh(field, body).map(Box::new).map(Shape::Mesh),
        "cylinder" | "capsule" => {
            let record = field.record(&["radius", "height"])?;
            let size = |key| Ok::<_, crate::Error>(number::to_f64(&record.require(key)?.size()?));
            let (radius, height) = (size("radius")?, size("height")?);
            let form = match field.key {
                "cylinder" => Form::Cylinder { radius, height },
                _ => Form::Capsule { radius, height },
            };
            Ok(Shape::Primitive(Primitive { form, pose: Pose::default() }))
        }
        "polygon" => polygon(field, space).map(Shape::Polygon),
        "box" => {
            let record = field.record(&["min", "max"])?;
            let min = record.require("min")?.numbers(dimension)?;
            let max = record.require("max")?.numbers(dimension)?;
            match min.iter().zip(&max).position(|(low, high)| low > high) {
                Some(axis) => Err(field.error(format!("min is above max on axis {}", axis + 1))),
                None => Ok(Shape::Box { min, max }),
            }
        }
        _ => {
            let record = field.record(&["center", "radius"])?;
            let center = record.require("center")?.numbers(dimension)?;
            Ok(Shape::Ball { center, radius: record.require("radius")?.size()? })
        }
    }
}

fn polygon(field: Field, space: &dyn Space) -> Result<Vec<[Rational; 2]>> {
    const WANTED: &str = "a list of at least 3 corners, each [x, y]";
    if space.world_dimension() != 2 {
        return Err(field.error("only a 2-D scene has polygons"));
    }
    let corners = match field.list(WANTED)? {
        corners if corners.len() < 3 => return Err(field.expected(WANTED)),
        corners => corners.into_iter().map(Field::array).collect::<Result<Vec<_>>>()?,
    };
    let Some(sides) = crossing_sides(&corners)? else { return Ok(corners) };
    let [one, other] = sides.map(|side| {
        let ends = [side, (side + 1) % corners.len()];
        let [from, to] = ends.map(|end| corners[end].each_ref().map(number::to_f64));
        format!("side {} (from {from:?} to {to:?})", side + 1)
    });
    Err(field.error(format!(
        "the outline crosses itself where {one} meets {other}; list the corners in their order \
         round the shape"
    )))
}

fn mesh(field: Field, body: &Record) -> Result<Mesh> {
    let scale = match body.get("scale") {
        Some(factor) => {
            let scale = if factor.is_number() {
                let uniform = factor.number()?;
                std::array::from_fn(|_| uniform.clone())
            } else {
                factor.array()?
            };
            if scale.iter().any(Rational::is_zero) {
                return Err(factor.error("a factor of 0 flattens the mesh"));
            }
            scale
        }
        None => [Rational::ONE; 3],
    };
    let solid = body.get("solid").map(Field::boolean).transpose()?;
    let mesh = match &field.node.value {
        Value::Triangles(given)
            if given.is_empty()
                || !given.as_flattened().as_flattened().iter().all(|x| x.is_finite()) =>
        {
            return Err(field.error("it needs at least one triangle, and finite coordinates"));
        }
        Value::Triangles(given) => Mesh { triangles: given.clone().into(), ..Mesh::default() },
        _ => mesh::read(&field.file()?)?,
    };
    let factors = scale.each_ref().map(number::to_f64);
    let too_far =
        |corner: &[f64; 3]| (0..3).any(|i| (corner[i] * factors[i]).abs() > MAX_MAGNITUDE);
    if mesh.triangles.as_flattened().iter().any(too_far) {
        return Err(field.error(format!("the scaled mesh reaches beyond ±{MAX_MAGNITUDE:e}")));
    }
    Ok(Mesh { scale, solid, ..mesh })
}

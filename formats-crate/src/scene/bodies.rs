//! The geometry in a scene file: robots, obstacles, the boundary and cones.

use super::document::Value;
use super::field::{Field, MAX_MAGNITUDE, Record};
use crate::Result;
use crate::{cloud, mesh};
use cellgraph_scene::kinematics::{KinematicTree, Turn};
use cellgraph_scene::plane::crossing_sides;
use cellgraph_scene::shapes::{
    Body, Cloud, Cone, Form, Keep, Mesh, Outline, Placing, Primitive, Shape, Turning,
};
use cellgraph_scene::space::Rotation;
use cellgraph_scene::{Pose, Rational, Space, number};
use glam::{DQuat, DVec3};

const SHAPES: [&str; 7] = ["polygon", "box", "ball", "cylinder", "capsule", "mesh", "cloud"];
/// The keys that only some shapes have, and those.
const OWN_KEYS: [(&str, &[&str]); 3] =
    [("scale", &["mesh", "cloud"]), ("solid", &["mesh"]), ("radius", &["cloud"])];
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
    let placing = placing(Placing::still(shape(&record, space)?), &record, space)?;
    Ok((Body::new(name(&record, index)?, field.place(), placing), record))
}

/// Refuses what can only be an obstacle.
pub fn ensure_movable(shape: &Shape, field: Field) -> Result<()> {
    match shape {
        Shape::Cloud(_) => {
            Err(field.error("a cloud can only be an obstacle; give what moves as a mesh or a box"))
        }
        _ => Ok(()),
    }
}

/// In `se2`, flat shapes may stand among others.
pub fn takes_flat(space: &dyn Space) -> bool {
    space.world_dimension() == 2 || space.body().turn == Turn::Angle
}

fn record<'a>(field: Field<'a>, more: &[&str]) -> Result<Record<'a>> {
    field.record(&[&SHAPES[..], &OWN_KEYS.map(|it| it.0), &OTHER_KEYS, more].concat())
}

pub fn boundary(scene: &Record, space: &dyn Space) -> Result<Option<Outline>> {
    let outline =
        |field: Field| Ok(Outline { place: field.place(), corners: polygon(field, space)? });
    scene.get("boundary").map(outline).transpose()
}

pub fn preferred_margin(scene: &Record) -> Result<f64> {
    scene.get("preferred_margin").map_or(Ok(0.0), |field| Ok(number::to_f64(&field.size()?)))
}

pub fn cones(scene: &Record, space: &dyn Space, tree: Option<&KinematicTree>) -> Result<Vec<Cone>> {
    let cone = |(index, field): (usize, Field)| {
        if space.quaternion_at().is_none() && tree.is_none() {
            return Err(field.error("only a rotation scene has cones, or one in se3, or an arm's"));
        }
        let record = field.record(
            &["body", "world", "degrees", "keep", "name", "link"]
                [..5 + usize::from(tree.is_some())],
        )?;
        let angle = record.require("degrees")?;
        let degrees = angle.number()?;
        if degrees < Rational::ZERO || degrees > Rational::from(180) {
            return Err(angle.expected("an angle from 0 to 180"));
        }
        Ok(Cone {
            name: name(&record, index)?,
            link: tree.map(|tree| record.require("link")?.link(tree)).transpose()?,
            body: record.require("body")?.direction()?,
            world: record.require("world")?.direction()?,
            degrees,
            keep: record.require("keep")?.choice(&[("in", Keep::In), ("out", Keep::Out)])?,
        })
    };
    scene.tables("cone")?.into_iter().enumerate().map(cone).collect()
}

/// That of each shape.
pub fn dimensions(scene: &Record) -> Result<Vec<usize>> {
    let entries = scene.tables("obstacle")?.into_iter().chain(scene.tables("robot")?);
    let own = entries.map(|entry| dimension(shape_field(&record(entry, &[])?)?));
    own.chain(scene.get("boundary").map(|_| Ok(2))).collect()
}

fn dimension(shape: Field) -> Result<usize> {
    let point = match shape.key {
        "polygon" => return Ok(2),
        "box" => shape.record(&["min", "max"])?.require("min")?,
        "ball" => shape.record(&["center", "radius"])?.require("center")?,
        _ => return Ok(3),
    };
    Ok(point.list("a list of numbers")?.len())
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

/// Before it is turned or moved.
fn shape(body: &Record, space: &dyn Space) -> Result<Shape> {
    let field = shape_field(body)?;
    let dimension =
        if takes_flat(space) && dimension(field)? == 2 { 2 } else { space.world_dimension() };
    if dimension != 3 && !["polygon", "box", "ball"].contains(&field.key) {
        return Err(field.error(format!("a {} is 3-D, but this scene is {dimension}-D", field.key)));
    }
    for (key, owners) in OWN_KEYS.into_iter().filter(|(_, owners)| !owners.contains(&field.key)) {
        if let Some(stray) = body.get(key) {
            return Err(stray.error(format!(
                "only a {} has this key, not a {}",
                owners.join(" or a "),
                field.key
            )));
        }
    }
    of_kind(field, body, dimension, space)
}

/// With the `rotate` and the `translate` that an entry has.
pub fn placing(mut placing: Placing, entry: &Record, space: &dyn Space) -> Result<Placing> {
    let dimension = if placing.shape.is_flat() { 2 } else { space.world_dimension() };
    if let Some(field) = entry.get("rotate") {
        placing.turn = Some(match dimension {
            2 => angle(field).map(|(sine, cosine)| Turning::Angle(sine, cosine))?,
            3 if field.is_number() && takes_flat(space) => {
                Turning::Rotation(DQuat::from_rotation_z(number::to_f64(&field.number()?)))
            }
            3 => Turning::Rotation(rotation(field)?),
            _ => return Err(field.error("only shapes of two or three dimensions turn")),
        });
    }
    placing.shift =
        entry.get("translate").map(|it| it.numbers(dimension)).transpose()?.or(placing.shift);
    Ok(placing)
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

fn of_kind(field: Field, body: &Record, dimension: usize, space: &dyn Space) -> Result<Shape> {
    match field.key {
        "cloud" => cloud(field, body).map(Box::new).map(Shape::Cloud),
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
    if !takes_flat(space) {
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

fn cloud(field: Field, body: &Record) -> Result<Cloud> {
    let radius = number::to_f64(&body.require("radius")?.size()?);
    let scale =
        body.get("scale").map_or(Ok(1.0), |factor| match number::to_f64(&factor.number()?) {
            scale if (1e-6..=1e6).contains(&scale) => Ok(scale),
            _ => Err(factor.expected("one factor, from 1e-6 to 1e6")),
        })?;
    let (file, points) = match &field.node.value {
        Value::Array(array) => {
            let rows =
                cloud::rows_of(&array.shape).map(|[_, columns]| array.numbers.chunks(columns));
            (
                None,
                rows.and_then(|rows| cloud::finite(rows.map(DVec3::from_slice).collect()))
                    .map_err(|cause| field.error(cause))?,
            )
        }
        _ => (Some(field.file()?), cloud::read(&field.file()?)?),
    };
    Ok(Cloud { file, points: points.into(), scale, pose: Pose::default(), radius })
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
        Value::Array(array) => {
            match (&array.shape[..], array.numbers.iter().all(|x| x.is_finite())) {
                ([(1..), 3, 3], true) => Mesh {
                    triangles: bytemuck::cast_slice(&array.numbers).to_vec().into(),
                    ..Mesh::default()
                },
                _ => {
                    return Err(field
                        .error("it needs at least one triangle, as n x 3 x 3 finite coordinates"));
                }
            }
        }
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

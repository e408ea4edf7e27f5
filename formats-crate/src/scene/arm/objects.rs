//! MoveIt's collision objects, and the frames that they are given in.

use std::f64::consts::{PI, TAU};

use cellgraph_scene::kinematics::KinematicTree;
use cellgraph_scene::shapes::{Attached, Body, Form, Mesh, Placing, Primitive, Shape};
use cellgraph_scene::{Pose, Rational, number};
use glam::{DQuat, DVec2, DVec3};

use super::messages::{self, items, names, pose, side_by_side, vector};
use crate::robot::Packages;
use crate::scene::field::{Field, Record};
use crate::{Result, mesh, monitor, quoted};

const OBJECT_KEYS: [&str; 14] = [
    "header",
    "pose",
    "id",
    "type",
    "primitives",
    "primitive_poses",
    "meshes",
    "mesh_poses",
    "planes",
    "plane_poses",
    "subframe_names",
    "subframe_poses",
    "operation",
    "color",
];
/// The sides of the pyramid that stands around a cone.
const CONE_SIDES: usize = 64;

/// What an object's shapes are read with.
pub struct Setting<'a> {
    pub tree: &'a KinematicTree,
    pub packages: &'a Packages,
    /// The frames that stand still in the world, beside those of links.
    pub frames: Vec<(String, Pose)>,
    /// No point of the arm gets further from the world's origin.
    pub reach: f64,
}

impl Setting<'_> {
    /// The pose of a frame as seen from a link that it is welded to, or from the world.
    pub fn frame(&self, field: Field, seen_from: Option<usize>) -> Result<Pose> {
        let own = field.name()?.trim_start_matches('/');
        let fixed = || Some((None, self.frames.iter().find(|(name, _)| name == own)?.1));
        let found = self.tree.link(own).map(|link| self.tree.weld(link)).or_else(fixed);
        let (base, inverse) =
            seen_from.map_or((None, Pose::default()), |link| self.tree.weld(link));
        match found {
            Some((carrier, pose)) if carrier == base => Ok(inverse.inverse() * pose),
            Some(_) if seen_from.is_some() => {
                Err(field.error("give the object in the frame of its link"))
            }
            Some(_) => {
                Err(field
                    .error(format!("{} moves; give this in a frame that does not", quoted(own))))
            }
            None => Err(field.error(format!(
                "{} is no link, and none of the `fixed_frame_transforms`",
                quoted(own)
            ))),
        }
    }

    /// A body for each shape of a `CollisionObject`, in the frame of a link or of the world.
    pub fn bodies(&self, field: Field, link: Option<usize>) -> Result<Vec<Body>> {
        monitor::check()?;
        let object = field.record(&OBJECT_KEYS)?;
        if let Some(operation) = object.get("operation")
            && !["0", "2", "add", "append", "\0", "\x02", ""]
                .contains(&&*operation.name()?.to_lowercase())
        {
            return Err(operation.error(
                "only objects that are added can be read; save the whole scene, not a change to it",
            ));
        }
        let frame = messages::frame(&object)?.map(|it| self.frame(it, link)).transpose()?;
        let place = frame.unwrap_or_default()
            * object.get("pose").map(pose).transpose()?.unwrap_or_default();
        let mut shapes = Vec::new();
        for keys in
            [["primitives", "primitive_poses"], ["meshes", "mesh_poses"], ["planes", "plane_poses"]]
        {
            let posed = match items(&object, keys[1])?.is_empty() && object.get("pose").is_some() {
                true => items(&object, keys[0])?.into_iter().map(|shape| (shape, None)).collect(),
                false => Vec::from_iter(
                    side_by_side(&object, keys)?.into_iter().map(|it| (it.0, Some(it.1))),
                ),
            };
            for (shape, own) in posed {
                let own = own.map(pose).transpose()?.unwrap_or_default();
                let shape = match keys[0] {
                    "primitives" => primitive(shape)?,
                    "meshes" => self.mesh(shape)?,
                    _ => plane(shape, self.reach + (place * own).position.length())?,
                };
                shapes.push((shape, own));
            }
        }
        if shapes.is_empty() {
            return Err(field.error("this object has no primitives, meshes or planes"));
        }
        let id = object.require("id")?.name()?;
        // As in MoveIt, an object without a pose of its own has that of its first shape.
        let origin = if object.get("pose").is_some() { Pose::default() } else { shapes[0].1 };
        let body = |(shape, own): &(Shape, Pose)| {
            let placing = Placing::at(shape.moved(&(origin.inverse() * *own)), place * origin);
            Body::new(id.into(), field.place(), placing)
        };
        Ok(shapes.iter().map(body).collect())
    }

    /// Those of a `RobotState`.
    pub fn attached(&self, state: &Record) -> Result<Vec<Attached>> {
        let mut all = Vec::new();
        for field in items(state, "attached_collision_objects")? {
            let record = field.record(&[
                "link_name",
                "object",
                "touch_links",
                "detach_posture",
                "weight",
            ])?;
            let link = record.require("link_name")?.link(self.tree)?;
            let touches =
                Vec::from_iter(names(&record, "touch_links")?.into_iter().map(String::from));
            let bodies = self.bodies(record.require("object")?, Some(link))?;
            all.extend(bodies.into_iter().map(|body| Attached {
                link,
                body,
                touches: touches.clone(),
            }));
        }
        Ok(all)
    }

    fn mesh(&self, field: Field) -> Result<Shape> {
        let record = field.record(&["resource", "dimensions", "vertices", "triangles"])?;
        if let Some(resource) = record.get("resource") {
            let file = self.packages.find(resource.text()?, field.source.path, false);
            let file =
                file.map_err(|error| error.at(resource.place()).in_file(field.source.path))?;
            let scale = record.get("dimensions").map_or(Ok([1.0; 3]), vector)?;
            if scale.contains(&0.0) {
                return Err(field.error("a factor of 0 flattens the mesh"));
            }
            return Ok(Shape::Mesh(Box::new(Mesh {
                scale: scale.map(number::from_f64),
                ..mesh::read(&file)?
            })));
        }
        let vertices = items(&record, "vertices")?
            .into_iter()
            .map(vector)
            .collect::<Result<Vec<[f64; 3]>>>()?;
        let triangle = |field: Field| {
            let indices = field.table("").map_or(Ok(field), |it| it.require("vertex_indices"))?;
            let corner =
                |at: f64| vertices.get(at as usize).filter(|_| at >= 0.0 && at.fract() == 0.0);
            match vector(indices)?.map(corner) {
                [Some(a), Some(b), Some(c)] => Ok([*a, *b, *c]),
                _ => Err(field
                    .error(format!("the mesh has {} vertices, counted from 0", vertices.len()))),
            }
        };
        match items(&record, "triangles")?.into_iter().map(triangle).collect::<Result<Vec<_>>>()? {
            triangles if triangles.is_empty() => Err(field.error("this mesh has no triangles")),
            triangles => Ok(of_triangles(triangles)),
        }
    }
}

fn of_triangles(triangles: Vec<[[f64; 3]; 3]>) -> Shape {
    Shape::Mesh(Box::new(Mesh { triangles: triangles.into(), ..Mesh::default() }))
}

fn primitive(field: Field) -> Result<Shape> {
    let record = field.record(&["type", "dimensions", "polygon"])?;
    let (kind, dimensions) = (record.require("type")?, record.require("dimensions")?);
    let sizes = items(&record, "dimensions")?
        .into_iter()
        .map(messages::number)
        .collect::<Result<Vec<f64>>>()?;
    let form = match (&*kind.name()?.to_lowercase(), &sizes[..]) {
        _ if sizes.iter().any(|size| *size < 0.0) => {
            return Err(dimensions.error("one is negative"));
        }
        ("box" | "1", &[x, y, z]) => Form::Box { sides: DVec3::new(x, y, z) },
        ("sphere" | "2", &[radius]) => {
            return Ok(Shape::Ball {
                center: vec![Rational::ZERO; 3],
                radius: number::from_f64(radius),
            });
        }
        ("cylinder" | "3", &[height, radius]) => Form::Cylinder { radius, height },
        ("cone" | "4", &[height, radius]) => return Ok(cone(height, radius)),
        ("box" | "1", _) => return Err(dimensions.expected("[x, y, z]")),
        ("sphere" | "2", _) => return Err(dimensions.expected("[radius]")),
        ("cylinder" | "3" | "cone" | "4", _) => return Err(dimensions.expected("[height, radius]")),
        _ => {
            return Err(
                kind.expected("box, sphere, cylinder or cone, or their numbers from 1 to 4")
            );
        }
    };
    Ok(Shape::Primitive(Primitive { form, pose: Pose::default() }))
}

fn cone(height: f64, radius: f64) -> Shape {
    let (radius, half) = (radius / (PI / CONE_SIDES as f64).cos(), height / 2.0);
    let corner = |side: usize| {
        let direction = DVec2::from_angle(TAU * (side % CONE_SIDES) as f64 / CONE_SIDES as f64);
        (direction * radius).extend(-half).to_array()
    };
    let faces = |side| {
        let (a, b) = (corner(side), corner(side + 1));
        [[a, b, [0.0, 0.0, half]], [b, a, [0.0, 0.0, -half]]]
    };
    of_triangles((0..CONE_SIDES).flat_map(faces).collect())
}

/// As much of it as lies within `reach` of the origin.
fn plane(field: Field, reach: f64) -> Result<Shape> {
    let [a, b, c, d] = vector(field.record(&["coef"])?.require("coef")?)?;
    let (normal, length) = DVec3::new(a, b, c).normalize_and_length();
    if length == 0.0 {
        return Err(field.error("[0, 0, 0] is no normal"));
    }
    let pose = Pose {
        position: normal * (-d / length),
        rotation: DQuat::from_rotation_arc(DVec3::Z, normal),
    };
    Ok(Shape::Primitive(Primitive {
        form: Form::Box { sides: DVec2::splat(2.0 * reach).extend(0.0) },
        pose,
    }))
}

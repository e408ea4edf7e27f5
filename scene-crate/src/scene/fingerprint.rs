//! Tells whether a saved graph belongs to a scene.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use sha2::{Digest, Sha256};

use super::Scene;
use crate::algebra::{Formula, Monomial, Side, number};
use crate::kinematics::Joint;
use crate::pose::Pose;
use crate::shapes::{Arm, Outline, Shape};
use crate::{Place, Result};

impl Scene {
    /// A hexadecimal hash of the space, the bounds, the constraints and what is blocked. Names,
    /// spelling, start and goal do not count. Saved graphs hold it, so its encoding must stay.
    pub fn fingerprint(&self) -> Result<String> {
        let mut hash = Sha256::new();
        hash.update(self.space.label() + ";");
        match &self.shapes.arm {
            Some(arm) => self.hash_arm(&mut hash, arm),
            None => self.hash_constraints(&mut hash)?,
        }
        Ok(hash.finalize().iter().fold(String::new(), |mut text, byte| {
            let _ = write!(text, "{byte:02x}");
            text
        }))
    }

    /// Its joints and shapes, the obstacles with their positions, and who may touch whom.
    fn hash_arm(&self, hash: &mut Sha256, arm: &Arm) {
        for link in &arm.tree.links {
            hash_numbers(
                hash,
                "link",
                pose_numbers(link.origin).chain(link.parent.map(|it| it as f64)),
            );
            if let Some(Joint { axis, is_prismatic, variable, multiplier, offset }) = link.joint {
                let own = [is_prismatic.into(), variable as f64, multiplier, offset]
                    .into_iter()
                    .chain(axis.to_array());
                hash_numbers(
                    hash,
                    "joint",
                    own.chain(arm.tree.variables[variable].limits.into_iter().flatten()),
                );
            }
        }
        let ((names, positions), held) =
            (self.shapes.obstacle_names(), arm.attached.iter().map(|it| (it.link, &it.body.shape)));
        let obstacles = positions.into_iter().zip(self.shapes.obstacles.iter().map(|it| &it.shape));
        for (role, owner, shape) in arm
            .shapes
            .iter()
            .map(|(link, shape)| ("own", *link, shape))
            .chain(held.map(|it| ("held", it.0, it.1)))
            .chain(obstacles.map(|it| ("obstacle", it.0, it.1)))
        {
            hash_numbers(hash, role, [owner as f64]);
            hash_numbers(hash, shape.kind(), shape_numbers(shape));
        }
        let all = arm
            .tree
            .links
            .iter()
            .map(|it| &*it.name)
            .chain(arm.attached.iter().map(|it| &*it.body.name))
            .chain(names);
        let numbers = BTreeMap::from_iter(all.zip(0u32..));
        let pairs =
            arm.allowed_pairs().filter_map(|[a, b]| Some([*numbers.get(a)?, *numbers.get(b)?]));
        let pairs = BTreeSet::from_iter(pairs.map(|[a, b]| [a.min(b), a.max(b)]));
        hash_numbers(hash, "allowed", pairs.into_iter().flatten().map(f64::from));
        hash_numbers(hash, "margin", [number::to_f64(&self.shapes.margin)]);
    }

    fn hash_constraints(&self, hash: &mut Sha256) -> Result<()> {
        let compiled = self.compiled()?;
        for bound in self.space.bounds().unwrap_or_default().as_flattened() {
            hash.update(format!("{}/{};", bound.numerator(), bound.denominator()));
        }
        for constraint in compiled.constraints.iter() {
            for (monomial, value) in constraint.terms() {
                hash.update(match monomial {
                    Monomial::One => format!("{value:x},"),
                    Monomial::Linear(a) => format!("{value:x} {a},"),
                    Monomial::Quadratic(a, b) => format!("{value:x} {a} {b},"),
                });
            }
            hash.update(if constraint.strict { ">" } else { ">=" });
        }
        hash_formula(hash, &self.blocked);
        compiled.regions.iter().for_each(|region| hash_formula(hash, &region.formula));
        Ok(())
    }

    /// This scene as releases of graph format 2 read its files, if they made a graph of it with
    /// this fingerprint, and it is not today's. They left out a mesh's lines and points and a
    /// map's outside, and took more pixels for free. Nothing may be certified on the result.
    pub fn as_in_old_graph(&self, fingerprint: &str) -> Result<Option<Self>> {
        if self.shapes.arm.is_some()
            || self.shapes.maps.is_empty() && self.shapes.meshes().all(|mesh| mesh.wires == 0)
        {
            return Ok(None);
        }
        let mut shapes = self.shapes.clone();
        for body in shapes.robot.iter_mut().chain(&mut shapes.obstacles) {
            if let Shape::Mesh(mesh) = &mut body.shape {
                match mesh.triangles.len() - std::mem::take(&mut mesh.wires) {
                    0 => return Ok(None),
                    faces => std::sync::Arc::make_mut(&mut mesh.triangles).truncate(faces),
                }
            }
        }
        for map in &mut shapes.maps {
            map.blocks_outside = false;
            map.blocked_in_old_graphs.take().into_iter().for_each(|old| map.blocked = old);
            let border = map.slanted_border().filter(|_| map.gives_bounds);
            let border =
                border.map(|corners| Outline { place: Place::Part("map".into()), corners });
            shapes.boundary = shapes.boundary.or(border);
        }
        let old = self.with_shapes(shapes)?;
        Ok((self.fingerprint()? != fingerprint && old.fingerprint()? == fingerprint).then_some(old))
    }
}

/// Rounded to 2^-30, since the last digits of a sine differ between systems.
fn hash_numbers(hash: &mut Sha256, tag: &str, numbers: impl IntoIterator<Item = f64>) {
    hash.update(tag);
    numbers
        .into_iter()
        .for_each(|it| hash.update(((it * f64::from(1 << 30)).round() as i64).to_le_bytes()));
}

fn pose_numbers(pose: Pose) -> impl Iterator<Item = f64> {
    glam::DAffine3::from(pose).to_cols_array().into_iter()
}

fn shape_numbers(shape: &Shape) -> Vec<f64> {
    match shape {
        Shape::Polygon(corners) => corners.as_flattened().iter().map(number::to_f64).collect(),
        Shape::Box { min, max } => min.iter().chain(max).map(number::to_f64).collect(),
        Shape::Ball { center, radius } => {
            center.iter().chain([radius]).map(number::to_f64).collect()
        }
        Shape::Primitive(solid) => {
            pose_numbers(solid.pose).chain(solid.half().to_array()).collect()
        }
        Shape::Cloud(cloud) => {
            cloud.centres().flat_map(|it| it.to_array()).chain([cloud.radius]).collect()
        }
        Shape::Mesh(mesh) => {
            let corners = mesh.triangles.as_flattened().as_flattened().iter().copied();
            corners.chain(mesh.placing().to_cols_array()).chain(mesh.solid.map(f64::from)).collect()
        }
    }
}

fn hash_formula(hash: &mut Sha256, formula: &Formula) {
    let (tag, number, parts) = match formula {
        Formula::Side(Side { position, bit }) => (u8::from(*bit), *position, &[][..]),
        Formula::All(parts) => (b'&', parts.len() as u32, &parts[..]),
        Formula::Any(parts) => (b'|', parts.len() as u32, &parts[..]),
    };
    hash.update([tag]);
    hash.update(number.to_le_bytes());
    parts.iter().for_each(|part| hash_formula(hash, part));
}

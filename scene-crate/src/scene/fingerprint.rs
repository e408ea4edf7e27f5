//! Tells whether a saved graph belongs to a scene.

use std::fmt::Write;

use sha2::{Digest, Sha256};

use super::Scene;
use crate::algebra::{Formula, Monomial, Side};
use crate::shapes::{Outline, Shape};
use crate::{Place, Result};

impl Scene {
    /// A hexadecimal hash of the space, the bounds, the constraints and what is blocked. Names,
    /// spelling, start and goal do not count. Saved graphs hold it, so its encoding must stay.
    pub fn fingerprint(&self) -> Result<String> {
        let (compiled, mut hash) = (self.compiled()?, Sha256::new());
        hash.update(self.space.label() + ";");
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
        hash_formula(&mut hash, &self.blocked);
        compiled.regions.iter().for_each(|region| hash_formula(&mut hash, &region.formula));
        Ok(hash.finalize().iter().fold(String::new(), |mut text, byte| {
            let _ = write!(text, "{byte:02x}");
            text
        }))
    }

    /// This scene as releases of graph format 2 read its files, if they made a graph of it with
    /// this fingerprint, and it is not today's. They left out a mesh's lines and points and a
    /// map's outside, and took more pixels for free. Nothing may be certified on the result.
    pub fn as_in_old_graph(&self, fingerprint: &str) -> Result<Option<Self>> {
        if self.shapes.maps.is_empty() && self.shapes.meshes().all(|mesh| mesh.wires == 0) {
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

//! Tells whether a saved graph belongs to a scene.

use std::fmt::Write;

use sha2::{Digest, Sha256};

use super::Scene;
use crate::Result;
use crate::algebra::{Formula, Monomial, Side};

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

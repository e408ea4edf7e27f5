//! Robots with joints.

#[path = "../common/mod.rs"]
mod common;

mod cells;
mod certificate;
mod files;
mod planning;
mod poses;
mod proofs;
mod random;

use cellgraph::Scene;

/// A robot whose root is `base`. Each joint is called after its link, with `_joint`.
#[derive(Clone)]
struct Urdf(String);

impl Urdf {
    fn new() -> Self {
        Self("<robot name='test'>\n<link name='base'/>\n".into())
    }

    /// `collision` is the content of one, or empty.
    fn link(
        self,
        name: &str,
        parent: &str,
        kind: &str,
        at: &str,
        axis: &str,
        collision: &str,
    ) -> Self {
        let collision = if collision.is_empty() {
            String::new()
        } else {
            format!("<collision>{collision}</collision>")
        };
        Self(format!(
            "{}<link name='{name}'>{collision}</link>\n<joint name='{name}_joint' type='{kind}'>\
             <parent link='{parent}'/><child link='{name}'/><origin xyz='{at}'/><axis xyz='{axis}'/>\
             <limit lower='-3' upper='3' velocity='1'/></joint>\n",
            self.0
        ))
    }

    fn limits(self, limit: f64) -> Self {
        Self(self.0.replace("lower='-3' upper='3'", &format!("lower='-{limit}' upper='{limit}'")))
    }

    fn text(&self) -> String {
        format!("{}</robot>\n", self.0)
    }
}

/// Such as `hand on wall`, for the first collision of a path.
fn hit(scene: &Scene, path: &[&[f64]]) -> Option<String> {
    let hit = scene.check(path).unwrap().collision?;
    Some(hit.link.map_or(hit.obstacle.clone(), |link| format!("{link} on {}", hit.obstacle)))
}

use std::path::Path;

use cellgraph_host::{formats, motion, pipeline};

use crate::{Result, Verdict};

/// A space, the constraints that cut it, and which of its states are blocked.
///
/// A state is a point's coordinates, or a rotation's quaternion `[x, y, z, w]`.
#[derive(Clone, Debug)]
pub struct Scene(pub(crate) cellgraph_host::scene::Scene);

impl Scene {
    /// Reads a `.toml`, `.json` or `.ine` file, and the meshes that it names.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        pipeline::read_scene(path.as_ref()).map(Self)
    }

    /// Reads the text of a scene file. Meshes are found from the current folder.
    pub fn parse(text: &str) -> Result<Self> {
        formats::scene::parse(text, Path::new("scene")).map(Self)
    }

    /// The name of the constraint behind each position of a vector.
    pub fn constraints(&self) -> Vec<String> {
        self.0.constraints.names()
    }

    /// Checks a path from any planner. Between two states it runs along the straight line, or the
    /// shorter geodesic. Touching an obstacle is a collision, and so is leaving the bounds.
    pub fn check(&self, path: &[impl AsRef<[f64]>]) -> Result<Verdict> {
        let states: Vec<Vec<f64>> = path.iter().map(|state| state.as_ref().to_vec()).collect();
        motion::check(&self.0, &states)
    }
}

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cellgraph_formats as formats;
use cellgraph_formats::scene::Array;
use cellgraph_planner::Prepared;
use cellgraph_scene::motion;

use super::{Error, Result, Verdict};

/// A space, the constraints that cut it, and which of its states are blocked.
///
/// A state is a point's coordinates, or a rotation's quaternion `[x, y, z, w]`. What is worked
/// out to check or plan is kept for later calls, and a clone shares it.
///
/// ```
/// let scene = cellgraph::Scene::parse(
///     "space = 'euclidean'\nbounds = [[0, 4], [0, 4]]\nconstraints = { left = 'x <= 1' }",
/// )?;
/// assert_eq!((scene.state_length(), scene.constraints()?), (2, vec!["left".into()]));
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scene(pub(crate) Arc<cellgraph_scene::Scene>, pub(super) Arc<Prepared>);

/// Files of MoveIt that replace the keys of an arm's scene.
///
/// ```
/// use cellgraph::{Scene, SceneOptions};
///
/// let options = SceneOptions::new().request("examples/arm/request.yaml");
/// assert_eq!(Scene::read_with("examples/shelf.toml", &options)?.joints().len(), 6);
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SceneOptions(formats::scene::Replacements);

impl SceneOptions {
    /// The scene as it stands.
    pub fn new() -> Self {
        Self::default()
    }

    /// A planning scene in YAML.
    pub fn world(mut self, file: impl Into<PathBuf>) -> Self {
        self.0.world = Some(file.into());
        self
    }

    /// A motion plan request in YAML. It replaces the scene's start and goal too.
    pub fn request(mut self, file: impl Into<PathBuf>) -> Self {
        self.0.request = Some(file.into());
        self
    }

    /// The shapes and the numbers of the Python package's arrays.
    #[doc(hidden)]
    pub fn arrays(mut self, arrays: Vec<(Vec<usize>, Vec<f64>)>) -> Self {
        self.0.arrays = shared(arrays);
        self
    }
}

pub(super) fn shared(arrays: Vec<(Vec<usize>, Vec<f64>)>) -> Vec<Arc<Array>> {
    arrays.into_iter().map(|(shape, numbers)| Arc::new(Array { shape, numbers })).collect()
}

impl Scene {
    pub(super) fn new(scene: cellgraph_scene::Scene) -> Self {
        Self(Arc::new(scene), Arc::default())
    }

    /// Reads a `.toml`, `.json` or `.ine` file, and the meshes that it names.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path, &SceneOptions::new())
    }

    /// As [`Self::read`], with other files for some of its keys.
    pub fn read_with(path: impl AsRef<Path>, options: &SceneOptions) -> Result<Self> {
        let path = path.as_ref();
        if is_ine(path) {
            formats::planes::ine::read(path)
        } else {
            formats::scene::read_with(path, &options.0)
        }
        .map(Self::new)
    }

    /// Reads the text of a scene file. Meshes are found from the current folder.
    pub fn parse(text: &str) -> Result<Self> {
        formats::scene::parse(text, Path::new("scene")).map(Self::new)
    }

    /// As [`Self::read`], from the file's content. `path` gives the format, the name in messages
    /// and the folder of the meshes.
    pub fn from_bytes(bytes: Vec<u8>, path: impl AsRef<Path>) -> Result<Self> {
        Self::from_bytes_with(bytes, path, &SceneOptions::new())
    }

    /// As [`Self::read_with`], from the file's content.
    pub fn from_bytes_with(
        bytes: Vec<u8>,
        path: impl AsRef<Path>,
        options: &SceneOptions,
    ) -> Result<Self> {
        let path = path.as_ref();
        let scene = match is_ine(path) {
            true => formats::planes::ine::parse(&formats::text::from_bytes(bytes, path)?, path),
            false => formats::scene::from_bytes(bytes, path, &options.0),
        };
        scene.map(Self::new)
    }

    /// The numbers in one state.
    pub fn state_length(&self) -> usize {
        self.0.space.state_length()
    }

    /// The names of an arm's planned joints, in the order of a state. Other robots have none.
    pub fn joints(&self) -> &[String] {
        self.0.space.joint_names()
    }

    /// The same scene with another `margin`: the robot stays more than this from every obstacle,
    /// map and boundary.
    pub fn with_margin(&self, margin: f64) -> Result<Self> {
        if !(0.0..=1e300).contains(&margin) {
            return Err(Error::input(format!("a margin is from 0 to 1e300, not {margin}")));
        }
        self.0.with_margin(margin).map(Self::new)
    }

    /// The name of the constraint behind each position of a vector; for an arm, each obstacle and
    /// then `self`. Fails where the shapes are past
    /// the limits of [`Engine::build`](super::Engine::build).
    pub fn constraints(&self) -> Result<Vec<String>> {
        self.0.position_names()
    }

    /// Reads a state as the command line does: `1,2`, `1 2` or `[1, 2]`; a table, as a scene file
    /// has it; or the name of an SRDF's state.
    pub fn parse_state(&self, text: &str) -> Result<Vec<f64>> {
        formats::scene::parse_state(text, &self.0)
    }

    /// Checks a path from any planner. Between two states it runs along the straight line, or the
    /// shorter geodesic. Touching an obstacle is a collision, and so is leaving the bounds.
    pub fn check(&self, path: &[impl AsRef<[f64]>]) -> Result<Verdict> {
        let states: Vec<Vec<f64>> = path.iter().map(|state| state.as_ref().to_vec()).collect();
        motion::check(&self.0, &states)
    }
}

fn is_ine(path: &Path) -> bool {
    formats::input_extension(path) == "ine"
}

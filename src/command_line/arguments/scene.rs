//! The scene of `plan` and `check`, and the options that go with it.

use std::path::PathBuf;

use cellgraph::{Place, ReadOptions, Result, Scene, SceneOptions};
use clap::Args;

use super::With;

#[derive(Args)]
pub struct SceneArguments {
    /// The scene (.toml, .json)
    #[arg(id = "scene", value_name = "SCENE")]
    pub file: PathBuf,
    /// Stay more than M from every obstacle, map and boundary; replaces the scene's margin
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    margin: Option<f64>,
    /// For an arm: MoveIt's planning scene (.yaml); replaces the scene's `world`
    #[arg(long, value_name = "FILE")]
    world: Option<PathBuf>,
    /// For an arm: MoveIt's motion plan request (.yaml); replaces the scene's start and goal
    #[arg(long, value_name = "FILE")]
    request: Option<PathBuf>,
    /// No line of a file of states is a comment
    #[arg(long)]
    no_comments: bool,
}

impl SceneArguments {
    pub fn read(&self) -> Result<Scene> {
        let options = SceneOptions::new()
            .with(self.world.as_ref(), SceneOptions::world)
            .with(self.request.as_ref(), SceneOptions::request);
        let scene = Scene::read_with(&self.file, &options)?;
        match self.margin {
            Some(margin) => {
                scene.with_margin(margin).map_err(|error| error.at(Place::Part("--margin".into())))
            }
            None => Ok(scene),
        }
    }

    pub fn read_options(&self) -> ReadOptions {
        ReadOptions::new().comments(!self.no_comments)
    }
}

//! The scene of `plan` and `check`, and the options that go with it.

use std::path::PathBuf;

use cellgraph::{Place, ReadOptions, Result, Scene};
use clap::Args;

#[derive(Args)]
pub struct SceneArguments {
    /// The scene (.toml, .json)
    #[arg(id = "scene", value_name = "SCENE")]
    pub file: PathBuf,
    /// Stay more than M from every obstacle, map and boundary; replaces the scene's margin
    #[arg(long, value_name = "M", allow_hyphen_values = true)]
    margin: Option<f64>,
    /// No line of a file of states is a comment
    #[arg(long)]
    no_comments: bool,
}

impl SceneArguments {
    pub fn adjust(&self, scene: Scene) -> Result<Scene> {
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

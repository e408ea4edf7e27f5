//! `cellgraph check`.

use std::path::PathBuf;

use cellgraph::{Result, Scene, States, Verdict};
use clap::Args;
use serde_json::{Value, json};

use super::Answer;
use crate::command_line::arguments::SceneArguments;
use crate::command_line::report;

const EXAMPLES: &str = "\
Example:
  cellgraph plan examples/warehouse.toml --path path.txt
  cellgraph check examples/warehouse.toml path.txt";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    scene: SceneArguments,
    /// One state a line, rotations as x y z w (text, CSV, .npy or a trajectory; `-` is standard input)
    path: PathBuf,
}

impl Arguments {
    pub fn run(self, json: bool) -> Result<Answer> {
        cellgraph::process::start_threads(None)?;
        let scene = self.scene.read()?;
        let states = States::read_with(&scene, &self.path, &self.scene.read_options())?;
        let path: Vec<&[f64]> = states.iter().collect();
        let verdict = scene.check(&path).map_err(|error| error.in_file(&self.path))?;
        if !verdict.joins_ends {
            report::warn("the path does not lead from the scene's start to its goal");
        }
        if json {
            report::print_json(&as_json(&scene, &verdict, path.len()))?;
        } else {
            report::print(|out| writeln!(out, "{}", as_text(&verdict, path.len())))?;
        }
        Ok(if verdict.collision.is_none() { Answer::Yes } else { Answer::No })
    }
}

fn as_json(scene: &Scene, verdict: &Verdict, states: usize) -> Value {
    let collision = verdict.collision.as_ref().map(|collision| {
        json!({
            "segment": collision.segment + 1,
            "fraction": collision.fraction,
            "state": collision.state,
            "obstacle": collision.obstacle,
        })
    });
    let mut object = json!({
        "free": collision.is_none(),
        "states": states,
        "length": verdict.length,
        "clearance": verdict.clearance,
        "joins_ends": verdict.joins_ends,
        "collision": collision,
    });
    if let Some(drivable) = verdict.drivable {
        object["drivable"] = json!(drivable);
    }
    if !scene.joints().is_empty() {
        (object["joints"], object["self_clearance"]) =
            (json!(scene.joints()), json!(verdict.self_clearance));
        if let Some(collision) = &verdict.collision {
            object["collision"]["link"] = json!(collision.link);
        }
    }
    object
}

fn as_text(verdict: &Verdict, states: usize) -> String {
    let Some(collision) = &verdict.collision else {
        let drivable =
            verdict.drivable.map_or("", |it| if it { ", drivable" } else { ", but not drivable" });
        return format!("free: {states} states, length {:?}{drivable}", verdict.length);
    };
    format!(
        "blocked: segment {} of {} hits {}{} after {:.1}% of its length, at {}",
        collision.segment + 1,
        states.max(2) - 1,
        collision.obstacle,
        collision.link.as_ref().map_or(String::new(), |link| format!(" with {link}")),
        100.0 * collision.fraction,
        States::spell(&collision.state)
    )
}

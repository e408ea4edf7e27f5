//! `cellgraph check`.

use std::path::PathBuf;

use cellgraph_host::formats::states;
use cellgraph_host::motion::{self, Verdict};
use cellgraph_host::pipeline::read_scene;
use cellgraph_host::scene::State;
use cellgraph_host::{Result, progress};
use clap::Args;
use serde_json::{Value, json};

use super::Answer;
use crate::report;

const EXAMPLES: &str = "\
Example:
  cellgraph plan examples/warehouse.toml --path path.txt
  cellgraph check examples/warehouse.toml path.txt";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The scene (.toml, .json)
    scene: PathBuf,
    /// One state a line, rotations as x y z w (text, CSV or .npy; `-` is standard input)
    path: PathBuf,
}

impl Arguments {
    pub fn run(self, json: bool) -> Result<Answer> {
        let scene = read_scene(&self.scene)?;
        let read = states::read(&self.path, scene.space.state_length())?;
        let path = read.iter().enumerate().map(|(index, numbers)| {
            scene.space.state(numbers).map_err(|cause| read.error(index, cause))
        });
        let path = path.collect::<Result<Vec<State>>>()?;
        let verdict = motion::check(&scene, &path).map_err(|error| error.in_file(&self.path))?;
        if !verdict.joins_ends {
            progress::warn("the path does not lead from the scene's start to its goal");
        }
        if json {
            report::print_json(&as_json(&verdict, path.len()))?;
        } else {
            report::print(|out| writeln!(out, "{}", as_text(&verdict, path.len())))?;
        }
        Ok(if verdict.collision.is_none() { Answer::Yes } else { Answer::No })
    }
}

fn as_json(verdict: &Verdict, states: usize) -> Value {
    let collision = verdict.collision.as_ref().map(|collision| {
        json!({
            "segment": collision.segment + 1,
            "fraction": collision.fraction,
            "state": collision.state,
            "obstacle": collision.obstacle,
        })
    });
    json!({
        "free": collision.is_none(),
        "states": states,
        "length": verdict.length,
        "joins_ends": verdict.joins_ends,
        "collision": collision,
    })
}

fn as_text(verdict: &Verdict, states: usize) -> String {
    let Some(collision) = &verdict.collision else {
        return format!("free: {states} states, length {:?}", verdict.length);
    };
    format!(
        "blocked: segment {} of {} hits {} after {:.1}% of its length, at {}",
        collision.segment + 1,
        states.max(2) - 1,
        collision.obstacle,
        100.0 * collision.fraction,
        states::spell(&collision.state)
    )
}

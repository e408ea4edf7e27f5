//! Scenes, from the file to the cell graph.

#[path = "../common/mod.rs"]
mod common;

mod classification;
mod counts;
mod device;
mod errors;
mod files;
mod misread;
mod outlines;
mod points;
mod samplers;
mod typed;

use std::path::Path;

use cellgraph_formats::scene::parse;
use cellgraph_scene::Scene;
use common::{Folder, Run};

const PLANE: &str = "space = 'euclidean'\nbounds = [[-4, 4], [-4, 4]]\n";
const ROTATIONS: &str = "space = 'rotation'\n";
const SAMPLERS: [&str; 2] = ["uniform", "lines"];

/// The text of a scene whose constraints are called `c0`, `c1` and so on.
fn with_constraints(header: &str, inequalities: &[impl AsRef<str>]) -> String {
    let line = |(index, text): (usize, &str)| format!("c{index} = '{text}'\n");
    let lines: String = inequalities.iter().map(AsRef::as_ref).enumerate().map(line).collect();
    format!("{header}[constraints]\n{lines}")
}

fn cube(dimension: usize) -> String {
    format!("space = 'euclidean'\nbounds = [{}]\n", "[-1, 1], ".repeat(dimension))
}

/// A scene of `count` random combinations of some terms.
fn random_scene(header: &str, terms: &str, count: usize) -> String {
    let mut random = fastrand::Rng::with_seed(count as u64);
    let mut inequality = |_| {
        let sum = terms.split(' ').map(|term| format!("{} {term}", random.i32(-999..1000)));
        format!("{} >= {}", sum.collect::<Vec<_>>().join(" + "), random.i32(-500..500))
    };
    with_constraints(header, &(0..count).map(&mut inequality).collect::<Vec<_>>())
}

fn scene(text: &str) -> Scene {
    parse(text, Path::new("scene.toml")).unwrap()
}

/// Runs `build --json` on a scene, which it saves in the folder.
fn build(folder: &Folder, text: &str, options: &[&str]) -> Run {
    folder.write("scene.toml", text);
    folder.run(&[&["build", "scene.toml", "--json"], options].concat())
}

/// The cells of a scene, with spaces between them.
fn cells(text: &str, options: &[&str]) -> String {
    let folder = Folder::new();
    build(&folder, text, &[&["--cells", "cells.txt"], options].concat()).exits(0);
    folder.read_text("cells.txt").trim().replace('\n', " ")
}

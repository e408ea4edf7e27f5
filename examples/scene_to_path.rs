//! Plans a motion in the scene file that is named, or else in the paper's Figure 1.

use cellgraph::{Engine, PlanOptions, Scene};

fn main() -> cellgraph::Result<()> {
    let scene = match std::env::args_os().nth(1) {
        Some(file) => Scene::read(file)?,
        None => Scene::parse(include_str!("three-lines.toml"))?,
    };
    let plan = Engine::new()?.plan(&scene, &PlanOptions::new())?;

    println!("{}", plan.status());
    for state in plan.path() {
        println!("{state:?}");
    }
    Ok(())
}

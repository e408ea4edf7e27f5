//! Builds a scene from a program's own values, and plans a cart's way through a door.

use cellgraph::{Engine, PlanOptions, SceneBuilder, Shape};

fn main() -> cellgraph::Result<()> {
    let scene = SceneBuilder::se2(&[[0.0, 6.0], [0.0, 4.0]])
        .robot(Shape::polygon(&[[-0.6, -0.3], [0.6, -0.3], [0.6, 0.3], [-0.6, 0.3]]))
        .obstacle(Shape::cuboid([2.9, -1.0], [3.1, 1.5]).name("south wall"))
        .obstacle(Shape::cuboid([2.9, 2.5], [3.1, 5.0]).name("north wall"))
        .margin(0.05)
        .build()?;
    let query = PlanOptions::new().start(&[1.0, 1.0, 1.57]).goal(&[5.0, 3.0, 1.57]);
    let plan = Engine::new()?.plan(&scene, &query)?;

    println!("{}: {:?}", plan.status(), plan.path());
    Ok(())
}

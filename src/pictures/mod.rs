//! Draws a plan as SVG: a map of the plane, or a row of poses in space.

mod curves;
mod map;
mod poses;
mod solids;
pub(crate) mod svg;

use cellgraph_base::{Error, Result};
use cellgraph_planner::Plan;
use cellgraph_scene::Scene;

const PATH_COLOUR: &str = "#d1342f";
const START_COLOUR: &str = "#16834a";
const GOAL_COLOUR: &str = "#1f5fbf";
const OBSTACLE_COLOUR: &str = "#4b5563";
const ROBOT_COLOUR: &str = "#f2a230";

/// Refuses a scene that has no picture, so that this is known before the planning.
pub fn ensure_drawable(scene: &Scene) -> Result<()> {
    let dimension = scene.space.world_dimension();
    if matches!(dimension, 2 | 3) {
        return Ok(());
    }
    let cause = format!(
        "--plot draws scenes in R^2, in R^3 and of rotations, and this one is in R^{dimension}"
    );
    Err(Error::input(cause).in_file(&scene.file))
}

/// The picture of a plan, solved or not.
pub fn draw(scene: &Scene, plan: &Plan) -> Result<String> {
    ensure_drawable(scene)?;
    let name = scene.file.file_name().unwrap_or_default().to_string_lossy();
    let length = plan.length.map(|length| match scene.space.bounds() {
        None => format!(", turning {:.1}°", length.to_degrees()),
        Some(_) if (1e-2..1e6).contains(&length) => format!(", length {length:.2}"),
        Some(_) => format!(", length {length:.3e}"),
    });
    let [cells, edges] = plan.size();
    let title = format!(
        "{name}: {}{}; cells: {cells}, edges: {edges}",
        plan.status,
        length.unwrap_or_default()
    );
    Ok(match scene.space.world_dimension() {
        2 => map::draw(scene, plan, &title)?,
        _ => poses::draw(scene, plan, &title),
    })
}

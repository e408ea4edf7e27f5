//! Draws a plan as SVG, or animates it as glTF.
//!
//! | room | draws |
//! |---|---|
//! | `map`, `curves` | R^2 |
//! | `footprint` | SE(2) |
//! | `views` | R^3 and SE(3) |
//! | `arm` | what those views and the animation need of a robot with joints |
//! | `poses` | shapes that only turn |
//! | `sky` | cones |
//! | `speeds` | a trajectory's velocities |
//! | `animation` | any motion in space, as glTF |

mod animation;
mod arm;
mod curves;
mod footprint;
mod map;
mod page;
mod poses;
mod sky;
mod solids;
mod speeds;
pub(crate) mod svg;
mod track;
mod views;
mod xray;

use cellgraph_base::{Error, Result};
use cellgraph_planner::{Plan, Trajectory};
use cellgraph_scene::Scene;

/// A trajectory is shown by so many of its rows, at most, and an arc by states so many radians apart.
const MOST_ROWS: usize = 3000;
const ARC_STEP: f64 = 0.05;

use page::{BAND, GAP, Section};
use svg::Svg;

/// Refuses a scene that has no picture, so that this is known before the planning.
pub fn ensure_drawable(scene: &Scene, is_animated: bool) -> Result<()> {
    let cause = match scene.space.world_dimension() {
        3 if !is_animated || !scene.shapes.has_flat() => return Ok(()),
        3 => "a .glb has no flat shapes or maps, and this scene has some; use .svg".into(),
        2 if !is_animated => return Ok(()),
        2 => "a .glb animates a motion in space, and this scene is flat; use .svg".into(),
        dimension => format!(
            "--plot draws scenes of two or three dimensions, and this one is in R^{dimension}"
        ),
    };
    Err(Error::input(cause).in_file(&scene.file))
}

/// The picture of a plan, solved or not.
pub fn draw(scene: &Scene, plan: &Plan, trajectory: Option<&Trajectory>) -> Result<String> {
    ensure_drawable(scene, false)?;
    let (title, shapes, (plan, _)) =
        (title(scene, plan), &scene.shapes, &shown(scene, plan, trajectory));
    let mut sections = match scene.space.limits().len() {
        _ if shapes.arm.is_some() => vec![views::section(scene, plan)],
        _ if scene.is_planar() => vec![map::section(scene, plan)?],
        0 if shapes.robot.is_empty() && shapes.obstacles.is_empty() && !shapes.cones.is_empty() => {
            Vec::new()
        }
        0 => vec![poses::section(scene, plan)],
        2 => vec![footprint::section(scene, plan)],
        _ => vec![views::section(scene, plan)],
    };
    sections.extend(
        (!shapes.cones.is_empty() && shapes.arm.is_none()).then(|| sky::section(scene, plan)),
    );
    sections.extend(trajectory.map(|trajectory| speeds::section(scene, trajectory)));
    let least = 2.0 * GAP + 8.0 * title.chars().count() as f64;
    let width = sections.iter().map(|section| section.size[0]).fold(least, f64::max);
    let mut svg = Svg::new(
        [width, BAND + sections.iter().map(|section| section.size[1]).sum::<f64>()],
        &title,
    );
    svg.text([GAP, BAND - 12.0], &title, "font-size=\"14\"");
    let mut top = BAND;
    for Section { size, draw } in sections {
        svg.raw(format_args!("<g transform=\"translate(0 {top})\">"));
        draw(&mut svg);
        svg.raw("</g>");
        top += size[1];
    }
    Ok(svg.finish())
}

/// The animation of a plan. Without a path the robot stands at the start.
pub fn animate(scene: &Scene, plan: &Plan, trajectory: Option<&Trajectory>) -> Result<Vec<u8>> {
    ensure_drawable(scene, true)?;
    let (shown, times) = shown(scene, plan, trajectory);
    animation::animate(scene, &shown, &times, &title(scene, plan))
}

/// The plan with the motion that is shown as its path, and the time of each state if that has one.
fn shown(scene: &Scene, plan: &Plan, trajectory: Option<&Trajectory>) -> (Plan, Vec<f64>) {
    let (space, path) =
        (&scene.space, if plan.path.is_empty() { &plan.path_without } else { &plan.path });
    let (times, path) = match trajectory {
        Some(trajectory) => {
            let (step, last) =
                (trajectory.times.len().div_ceil(MOST_ROWS), trajectory.times.len() - 1);
            let rows =
                trajectory.moments().enumerate().filter(|(at, _)| at % step == 0 || *at == last);
            rows.map(|(_, (time, [state, ..]))| (time, state.to_vec())).unzip()
        }
        None if space.drive().is_some() => {
            let parts = path.windows(2).flat_map(|pair| {
                let parts =
                    (space.angle(&space.difference(&pair[0], &pair[1])) / ARC_STEP).max(1.0);
                space.spaced(pair, 1.001 * space.length(pair) * space.unit() / parts).split_off(1)
            });
            (Vec::new(), path.first().cloned().into_iter().chain(parts).collect())
        }
        None => (Vec::new(), path.clone()),
    };
    (Plan { path, ..plan.clone() }, times)
}

fn title(scene: &Scene, plan: &Plan) -> String {
    let name = scene.file.file_name().unwrap_or_default().to_string_lossy();
    let length = plan.length.map(|length| match scene.space.bounds() {
        None if scene.shapes.arm.is_none() => format!(", turning {:.1}°", length.to_degrees()),
        _ if (1e-2..1e6).contains(&length) => format!(", length {length:.2}"),
        _ => format!(", length {length:.3e}"),
    });
    let [cells, edges] = plan.size();
    let graph = (cells > 0 && plan.path_without.is_empty())
        .then(|| format!("; cells: {cells}, edges: {edges}"));
    let without = (!plan.path_without.is_empty())
        .then(|| format!("; the path without {}, in red", plan.blockers.join(", ")));
    format!(
        "{name}: {}{}",
        plan.status,
        String::from_iter([length, graph, without].into_iter().flatten())
    )
}

//! The picture of a turn: a row of poses along the path.

use cellgraph_planner::Plan;
use cellgraph_scene::Scene;
use cellgraph_scene::shapes::Body;
use glam::{DAffine3, DVec3};

use super::page::{
    BAND, GOAL_COLOUR, PATH_COLOUR, ROBOT_COLOUR, START_COLOUR, Section, obstacle_colour,
};
use super::solids::{OBLIQUE, Solid, Stage, View};
use super::svg::Svg;
use super::track::{self, Track};

const POSES: usize = 5;
const PANEL: f64 = 270.0;
/// Those of the robot, and those of the obstacles, in one panel.
const MOST_TRIANGLES: usize = 1500;
/// The poses that trace where an axis of the body goes.
const TRACE: usize = 60;

pub fn section<'a>(scene: &'a Scene, plan: &Plan) -> Section<'a> {
    let solids = |bodies: &[Body]| -> Vec<Solid> {
        bodies
            .iter()
            .map(|body| Solid::of(&body.shape).simplified((MOST_TRIANGLES / bodies.len()).max(12)))
            .collect()
    };
    let (robot, obstacles, track) = (
        solids(&scene.shapes.robot),
        solids(&scene.shapes.obstacles),
        Track::new(scene, plan, 1.0),
    );
    let radius = Some(track::radius(&robot).max(track::radius(&obstacles)))
        .filter(|radius| *radius > 0.0)
        .unwrap_or(1.0);
    let colours =
        Vec::from_iter(scene.shapes.obstacles.iter().map(|it| obstacle_colour(plan, &it.name)));
    let poses = track.spread(POSES);
    let size = [PANEL * poses.len() as f64, PANEL + BAND];
    let draw = move |svg: &mut Svg| {
        for (index, pose) in poses.iter().enumerate() {
            let middle = [PANEL * (index as f64 + 0.5), PANEL / 2.0];
            let mut stage = Stage::new(View {
                camera: OBLIQUE,
                centre: DVec3::ZERO,
                middle,
                pixels_per_unit: 0.47 * PANEL / radius,
            });
            for (solid, colour) in obstacles.iter().zip(&colours) {
                stage.solid(solid, DAffine3::IDENTITY, colour, 0.3);
            }
            robot.iter().for_each(|solid| stage.solid(solid, (*pose).into(), ROBOT_COLOUR, 1.0));
            stage.dot(DVec3::ZERO, 2.5, "#000000", 1.0);
            // A robot with no shape is shown by its axes, and their tracks.
            for (axis, colour) in DVec3::AXES
                .into_iter()
                .zip([PATH_COLOUR, START_COLOUR, GOAL_COLOUR])
                .filter(|_| robot.is_empty())
            {
                for pair in track.spread(TRACE).windows(2).filter(|_| track.is_path) {
                    stage.line(
                        &[pair[0].apply(axis * radius), pair[1].apply(axis * radius)],
                        colour,
                        1.0,
                    );
                }
                stage.line(&[DVec3::ZERO, pose.apply(axis * radius)], colour, 2.5);
                stage.dot(pose.apply(axis * radius), 4.0, colour, 1.0);
            }
            stage.paint(svg);
            let label = match poses.len() - 1 {
                _ if index == 0 => "start".to_owned(),
                last if index == last => "goal".to_owned(),
                last => format!("{}%", 100 * index / last),
            };
            svg.text([middle[0], PANEL + BAND / 2.0], &label, "text-anchor=\"middle\"");
        }
    };
    Section { size, draw: Box::new(draw) }
}

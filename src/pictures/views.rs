//! The picture of a motion in space: from above and from two sides, to one scale.

use cellgraph_planner::Plan;
use cellgraph_scene::Scene;
use glam::DVec3;

use super::page::{BAND, FRAME, GAP, PATH_COLOUR, Section};
use super::solids::{Camera, Solid, Stage, View, extent};
use super::svg::{Outline, Pixel, Svg};
use super::track::{self, Labels, Track};
use super::xray::XRay;

const CAMERAS: [(&str, Camera); 3] = [
    ("from above: x to the right, y up", [DVec3::X, DVec3::Y, DVec3::Z]),
    ("from the front: x to the right, z up", [DVec3::X, DVec3::Z, DVec3::NEG_Y]),
    ("from the side: y to the right, z up", [DVec3::Y, DVec3::Z, DVec3::X]),
];
/// The longest side of a panel, where the three are stacked and where they are in a row.
const STACKED: f64 = 720.0;
const IN_A_ROW: f64 = 400.0;
/// A panel leaves room for its caption.
const NARROWEST: f64 = 250.0;
const MOST_POSES: usize = 13;
/// Those of the robot in all its poses in one panel.
const MOST_TRIANGLES: usize = 4000;

pub fn section<'a>(scene: &'a Scene, plan: &Plan) -> Section<'a> {
    let robot: Vec<Solid> = scene.shapes.robot.iter().map(Solid::of).collect();
    let obstacles: Vec<_> =
        scene.shapes.obstacles.iter().map(|each| Solid::of(each).into_triangles()).collect();
    let radius = track::radius(&robot);
    let track = Track::new(scene, plan, radius);
    let [low, high] =
        track.window(scene, extent(obstacles.iter().flatten().flatten().copied()), radius);
    let (sides, poses) = (
        high - low,
        track.spread(((track.length() / radius / 2.5 + 1.5) as usize).clamp(3, MOST_POSES)),
    );
    let share = MOST_TRIANGLES / poses.len() / robot.len().max(1);
    let robot: Vec<Solid> = robot.into_iter().map(|part| part.simplified(share.max(12))).collect();
    let is_stacked = sides.z < 0.45 * sides.x.max(sides.y);
    let pixels_per_unit = if is_stacked { STACKED } else { IN_A_ROW } / sides.max_element();
    let (mut corner, mut size) = ([GAP, BAND], [0.0f64; 2]);
    let panels = CAMERAS.map(|(caption, camera)| {
        let [width, height, depth] = camera.map(|axis| axis.abs().dot(sides));
        let (own, panel) =
            (corner, [width, height].map(|side| (side * pixels_per_unit).round().max(2.0)));
        let far = [corner[0] + panel[0].max(NARROWEST) + GAP, corner[1] + panel[1] + BAND];
        size = [size[0].max(far[0]), size[1].max(far[1])];
        corner[usize::from(is_stacked)] = far[usize::from(is_stacked)];
        Panel { caption, camera, corner: own, size: panel, depth }
    });
    let draw = move |svg: &mut Svg| {
        for Panel { caption, camera, corner: [x, y], size: [width, height], depth } in panels {
            let middle = [x + width / 2.0, y + height / 2.0];
            let view = View { camera, centre: low.midpoint(high), middle, pixels_per_unit };
            let mut xray = XRay::new(view, [width, height], depth / 2.0);
            obstacles.iter().for_each(|body| xray.add(body));
            xray.paint(svg);
            svg.path(
                &Outline::polygon([
                    [x, y],
                    [x + width, y],
                    [x + width, y + height],
                    [x, y + height],
                ]),
                FRAME,
            );
            svg.text([x, y - 7.0], caption, "");
            let mut stage = Stage::new(view);
            for (index, pose) in poses.iter().enumerate() {
                let colour = track::colour(index, poses.len());
                robot.iter().for_each(|part| stage.solid(part, track::matrix(pose), colour, 1.0));
                if radius * pixels_per_unit < 4.0 {
                    stage.dot(pose.position, 4.0, colour, 1.0);
                }
            }
            stage.paint(svg);
            let line = track
                .corners
                .iter()
                .filter(|_| track.is_path)
                .map(|pose| view.pixel(pose.position));
            svg.path(
                &Outline::line(line),
                format_args!("fill=\"none\" stroke=\"{PATH_COLOUR}\" stroke-width=\"1.8\""),
            );
            let mut labels = Labels::new([x, y], [width, height]);
            for (index, pose) in poses.iter().enumerate() {
                let name = match poses.len() - 1 {
                    _ if index == 0 => "start".to_owned(),
                    last if index == last => "goal".to_owned(),
                    _ => index.to_string(),
                };
                labels.add(svg, view.pixel(pose.position), &name, "#000");
            }
        }
        track::scale_bar(svg, [size[0] - GAP, size[1] - 12.0], pixels_per_unit);
    };
    Section { size, draw: Box::new(draw) }
}

struct Panel {
    caption: &'static str,
    camera: Camera,
    corner: Pixel,
    size: Pixel,
    /// In the scene's own units.
    depth: f64,
}

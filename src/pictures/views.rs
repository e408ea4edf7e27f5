//! The picture of a motion in space: from above and from two sides, to one scale.

use cellgraph_planner::Plan;
use cellgraph_scene::{Kinematics, Scene, State};
use glam::{BVec3, DAffine3, DVec3};

use super::arm::Figure;
use super::page::{BAND, FRAME, GAP, PATH_COLOUR, ROBOT_COLOUR, Section, obstacle_colour};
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
const ARM_POSES: usize = 4;
/// Those of the robot in all its poses in one panel.
const MOST_TRIANGLES: usize = 4000;

/// A robot's motion, as the views show it.
struct Motion {
    parts: Vec<Solid>,
    /// For each of some moments, the pose of each part, and the place for a label.
    moments: Vec<(Vec<DAffine3>, DVec3)>,
    /// That of the robot's origin, or of its tool.
    line: Vec<DVec3>,
    /// The corners of the box to show.
    window: [DVec3; 2],
    radius: f64,
}

impl Motion {
    fn of_body(scene: &Scene, plan: &Plan, obstacles: [DVec3; 2]) -> Self {
        let parts = Vec::from_iter(scene.shapes.robot.iter().map(|part| Solid::of(&part.shape)));
        let radius = track::radius(&parts);
        let track = Track::new(scene, plan, radius);
        let poses =
            track.spread(((track.length() / radius / 2.5 + 1.5) as usize).clamp(3, MOST_POSES));
        let moments =
            poses.into_iter().map(|pose| (vec![pose.into(); parts.len()], pose.position)).collect();
        let line =
            track.corners.iter().filter(|_| track.is_path).map(|pose| pose.position).collect();
        Self { parts, moments, line, window: track.window(scene, obstacles, radius), radius }
    }

    fn of_arm(figure: Figure, obstacles: [DVec3; 2]) -> Self {
        let parts = Vec::from_iter(figure.parts().map(|(.., shape)| Solid::of(shape)));
        let moment = |state: &State| {
            let poses = figure.arm.tree.poses(state);
            (
                Vec::from_iter(figure.parts().map(|(link, ..)| DAffine3::from(poses[link]))),
                figure.tip(state),
            )
        };
        let moments = Vec::from_iter(figure.spread(ARM_POSES).iter().map(moment));
        let (line, extents) = (figure.track(), Vec::from_iter(parts.iter().map(Solid::extent)));
        let placed = moments.iter().flat_map(|(poses, _)| poses.iter().zip(&extents));
        let corners = placed.flat_map(|(pose, &[low, high])| {
            (0..8).map(move |bits| {
                pose.transform_point3(DVec3::select(
                    BVec3::new(bits & 1 > 0, bits & 2 > 0, bits & 4 > 0),
                    low,
                    high,
                ))
            })
        });
        let [low, high] =
            extent(corners.chain(line.iter().copied()).chain(moments.iter().map(|it| it.1)));
        // A floor may reach much further than the arm.
        let radius = Some(low.distance(high) / 2.0).filter(|it| *it > 0.0).unwrap_or(1.0);
        let window = [
            low.min(obstacles[0].max(low - radius)) - radius / 20.0,
            high.max(obstacles[1].min(high + radius)) + radius / 20.0,
        ];
        Self { parts, moments, line, window, radius }
    }
}

pub fn section<'a>(scene: &'a Scene, plan: &Plan) -> Section<'a> {
    let obstacles: Vec<_> =
        scene.shapes.obstacles.iter().map(|each| Solid::of(&each.shape).into_triangles()).collect();
    let colours =
        Vec::from_iter(scene.shapes.obstacles.iter().map(|it| obstacle_colour(plan, &it.name)));
    let around = extent(obstacles.iter().flatten().flatten().copied());
    let Motion { parts, moments, line, window: [low, high], radius } =
        match Figure::new(scene, plan) {
            Some(figure) => Motion::of_arm(figure, around),
            None => Motion::of_body(scene, plan, around),
        };
    let is_arm = scene.shapes.arm.is_some();
    let share = MOST_TRIANGLES * if is_arm { 2 } else { 1 } / moments.len() / parts.len().max(1);
    let (sides, robot) =
        (high - low, Vec::from_iter(parts.into_iter().map(|part| part.simplified(share.max(12)))));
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
            obstacles.iter().zip(&colours).for_each(|(body, colour)| xray.add(body, colour));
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
            // An arm's poses overlap, so each is painted whole, and those on the way pale and first.
            let colour = |index: usize| track::colour(index, moments.len());
            let mut order = Vec::from_iter(0..moments.len());
            order.sort_by_key(|&index| colour(index) != ROBOT_COLOUR);
            for layer in order.chunks(if is_arm { 1 } else { order.len() }) {
                let mut stage = Stage::new(view);
                for (colour, (poses, place)) in layer.iter().map(|&at| (colour(at), &moments[at])) {
                    robot
                        .iter()
                        .zip(poses)
                        .for_each(|(part, pose)| stage.solid(part, *pose, colour, 1.0));
                    if radius * pixels_per_unit < 4.0 {
                        stage.dot(*place, 4.0, colour, 1.0);
                    }
                }
                let is_pale = is_arm && colour(layer[0]) == ROBOT_COLOUR;
                svg.raw(if is_pale { "<g opacity=\"0.45\">" } else { "<g>" });
                stage.paint(svg);
                svg.raw("</g>");
            }
            let line = line.iter().map(|place| view.pixel(*place));
            svg.path(
                &Outline::line(line),
                format_args!("fill=\"none\" stroke=\"{PATH_COLOUR}\" stroke-width=\"1.8\""),
            );
            let mut labels = Labels::new([x, y], [width, height]);
            for (index, (_, place)) in moments.iter().enumerate() {
                let name = match moments.len() - 1 {
                    _ if index == 0 => "start".to_owned(),
                    last if index == last => "goal".to_owned(),
                    _ => index.to_string(),
                };
                labels.add(svg, view.pixel(*place), &name, "#000");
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

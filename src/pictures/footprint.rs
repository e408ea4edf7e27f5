//! The picture of a motion in SE(2): all that the robot sweeps over, and some of its poses.

use cellgraph_planner::Plan;
use cellgraph_scene::Pose;
use cellgraph_scene::shapes::{Body, Shape};
use cellgraph_scene::space::drive::Piece;
use cellgraph_scene::{Rational, Scene, number};
use glam::{DVec2, DVec3};

use super::page::{BAND, FRAME, GAP, OBSTACLE_COLOUR, PATH_COLOUR, Section, obstacle_colour};
use super::solids::{Solid, View, extent, shaded};
use super::svg::{Outline, Svg};
use super::track::{self, Labels, Track};
use super::xray::XRay;

const LONGEST_SIDE: f64 = 820.0;
const SWEPT_COLOUR: &str = "#fbe3bd";
/// The swept area is made of poses so many pixels apart, and at most so many.
const SWEEP_STEP: f64 = 2.0;
const MOST_SWEPT: f64 = 4000.0;
const MOST_POSES: f64 = 60.0;
const MOST_TRIANGLES: usize = 1000;
/// The corners of a disc.
const ROUND: usize = 48;

type Polygon = Vec<DVec3>;

pub fn section<'a>(scene: &'a Scene, plan: &Plan) -> Section<'a> {
    let (shapes, is_flat) = (&scene.shapes, scene.space.world_dimension() == 2);
    let shadow = |body: &Body| match body.shape.is_flat() {
        true => vec![outline(&body.shape)],
        false => Solid::of(&body.shape)
            .simplified(MOST_TRIANGLES)
            .into_triangles()
            .into_iter()
            .map(Vec::from)
            .collect(),
    };
    let robot: Vec<Polygon> = shapes.robot.iter().flat_map(shadow).collect();
    let radius = robot.iter().flatten().map(|at| at.truncate().length()).fold(0.0, f64::max);
    let (mut flat, mut solids) = (Vec::<Vec<Polygon>>::new(), Vec::new());
    for body in &shapes.obstacles {
        if body.shape.is_flat() {
            flat.push(shadow(body))
        } else {
            solids.push(Solid::of(&body.shape).into_triangles())
        }
    }
    let [flat_colours, solid_colours] = [true, false].map(|is_flat| {
        let own = shapes.obstacles.iter().filter(|it| it.shape.is_flat() == is_flat);
        Vec::from_iter(own.map(|it| obstacle_colour(plan, &it.name)))
    });
    let cusps = cusps(scene, plan);
    flat.extend(
        shapes.maps.iter().map(|map| map.outlines().iter().map(|each| polygon(each)).collect()),
    );
    let boundary = shapes.boundary.as_ref().map(|boundary| polygon(&boundary.corners));
    let corners =
        flat.iter().flatten().chain(&boundary).flatten().chain(solids.iter().flatten().flatten());
    let track = Track::new(scene, plan, radius);
    let [low, high] = track.window(scene, extent(corners.copied()), radius);
    let pixels_per_unit = LONGEST_SIDE / (high - low).truncate().max_element();
    let [width, height] =
        ((high - low).truncate() * pixels_per_unit).round().max(DVec2::splat(2.0)).to_array();
    // A flat robot is as tall as all that it can meet.
    let [lowest, highest] =
        if !solids.is_empty() && shapes.robot.iter().any(|part| part.shape.is_flat()) {
            extent(solids.iter().flatten().flatten().copied()).map(|at| at.z)
        } else if robot.is_empty() {
            [0.0; 2]
        } else {
            extent(robot.iter().flatten().copied()).map(|at| at.z)
        };
    let centre = low.midpoint(high).with_z(lowest.midpoint(highest));
    let view = View {
        camera: DVec3::AXES,
        centre,
        middle: [GAP + width / 2.0, GAP + height / 2.0],
        pixels_per_unit,
    };
    let draw = move |svg: &mut Svg| {
        let frame =
            [[GAP, GAP], [GAP + width, GAP], [GAP + width, GAP + height], [GAP, GAP + height]];
        svg.raw(format_args!("<clipPath id=\"frame\"><rect x=\"{GAP}\" y=\"{GAP}\" width=\"{width}\" height=\"{height}\"/></clipPath>"));
        define_robot(svg, &robot, pixels_per_unit);
        svg.raw(format_args!("<g fill=\"{SWEPT_COLOUR}\" stroke=\"{SWEPT_COLOUR}\">"));
        let count = (track.length() * pixels_per_unit / SWEEP_STEP).min(MOST_SWEPT) as usize;
        track.spread(count + 2).iter().for_each(|pose| place_robot(svg, &view, pose, ""));
        svg.raw(format_args!("</g><g clip-path=\"url(#frame)\" fill=\"{OBSTACLE_COLOUR}\" stroke=\"{OBSTACLE_COLOUR}\" stroke-width=\"1.2\">"));
        for (body, colour) in
            flat.iter().zip(flat_colours.into_iter().chain(std::iter::repeat(OBSTACLE_COLOUR)))
        {
            svg.path(&drawn(body, &view), format_args!("fill=\"{colour}\" stroke=\"{colour}\""));
        }
        if let Some(boundary) = boundary {
            let mut outside = drawn(&[boundary], &view);
            outside.add_polygon(frame);
            svg.path(&outside, "fill-rule=\"evenodd\"");
        }
        svg.raw("</g>");
        // Only what is at the robot's height is in its way.
        let mut xray = XRay::new(
            view,
            [width, height],
            ((highest - lowest) / 2.0).max(1e-3 / pixels_per_unit),
        );
        solids.iter().zip(solid_colours).for_each(|(body, colour)| xray.add(body, colour));
        xray.paint(svg);
        svg.path(&Outline::polygon(frame), FRAME);
        let poses = track.spread((track.length() / radius / 1.2 + 2.0).min(MOST_POSES) as usize);
        for index in (1..poses.len()).chain([0]) {
            let colour = track::colour(index, poses.len());
            let rim = if is_flat { shaded(colour, 0.7) } else { colour.to_owned() };
            place_robot(
                svg,
                &view,
                &poses[index],
                &format!("fill=\"{colour}\" stroke=\"{rim}\" opacity=\"0.65\""),
            );
            // A tick along the robot's x axis shows its heading.
            let tick = [DVec3::ZERO, DVec3::X * (8.0 / pixels_per_unit).max(radius / 3.0)];
            svg.path(
                &Outline::line(tick.map(|at| view.pixel(poses[index].apply(at)))),
                "stroke=\"#000\"",
            );
            svg.circle(view.pixel(poses[index].position), 1.8, "");
        }
        let line =
            track.corners.iter().filter(|_| track.is_path).map(|pose| view.pixel(pose.position));
        svg.path(
            &Outline::line(line),
            format_args!("fill=\"none\" stroke=\"{PATH_COLOUR}\" stroke-width=\"1.5\""),
        );
        for &cusp in &cusps {
            svg.circle(
                view.pixel(cusp),
                4.0,
                format_args!("fill=\"#fff\" stroke=\"{PATH_COLOUR}\" stroke-width=\"2\""),
            );
        }
        if !cusps.is_empty() {
            svg.circle(
                [GAP + 5.0, GAP + height + 17.0],
                4.0,
                format_args!("fill=\"#fff\" stroke=\"{PATH_COLOUR}\" stroke-width=\"2\""),
            );
            svg.text(
                [GAP + 15.0, GAP + height + 21.5],
                &format!("changes of direction: {}", cusps.len()),
                "",
            );
        }
        let mut labels = Labels::new([GAP, GAP], [width, height]);
        for (name, pose) in [("start", &poses[0]), ("goal", &poses[poses.len() - 1])] {
            labels.add(svg, view.pixel(pose.position), name, "#000");
        }
        track::scale_bar(svg, [GAP + width.max(200.0), GAP + height + 20.0], pixels_per_unit);
    };
    Section { size: [width.max(200.0) + 2.0 * GAP, GAP + height + BAND], draw: Box::new(draw) }
}

/// Where a robot on wheels changes between forwards and backwards.
fn cusps(scene: &Scene, plan: &Plan) -> Vec<DVec3> {
    let motions =
        plan.path.windows(2).map(|pair| (&pair[0], Piece::between(&pair[0], &pair[1]).length));
    let moving = Vec::from_iter(
        motions
            .filter(|it| scene.space.drive().is_some() && it.1.abs() > 1e-12 * scene.space.unit()),
    );
    moving
        .windows(2)
        .filter(|it| it[0].1 * it[1].1 < 0.0)
        .map(|it| DVec2::from_slice(it[1].0).extend(0.0))
        .collect()
}

/// The robot's shadow around its own origin, once for all its poses.
fn define_robot(svg: &mut Svg, robot: &[Polygon], pixels_per_unit: f64) {
    let mut shadow = Outline::default();
    for corners in robot {
        let mut pixels: Vec<_> =
            corners.iter().map(|at| DVec2::new(at.x, -at.y) * pixels_per_unit).collect();
        // Parts that run the same way round do not cancel where they overlap.
        if pixels
            .iter()
            .zip(pixels.iter().cycle().skip(1))
            .map(|(a, b)| a.perp_dot(*b))
            .sum::<f64>()
            < 0.0
        {
            pixels.reverse();
        }
        shadow.add_polygon(pixels.into_iter().map(Into::into));
    }
    svg.raw("<defs><g id=\"robot\">");
    svg.path(&shadow, "");
    svg.raw("</g></defs>");
}

fn place_robot(svg: &mut Svg, view: &View, pose: &Pose, style: &str) {
    let ([x, y], degrees) =
        (view.pixel(pose.position), -2.0 * pose.rotation.z.atan2(pose.rotation.w).to_degrees());
    svg.raw(format_args!(
        "<use href=\"#robot\" transform=\"translate({x:.1} {y:.1})rotate({degrees:.2})\" {style}/>"
    ));
}

fn drawn(polygons: &[Polygon], view: &View) -> Outline {
    let mut all = Outline::default();
    polygons.iter().for_each(|corners| all.add_polygon(corners.iter().map(|at| view.pixel(*at))));
    all
}

fn point(coordinates: &[Rational]) -> DVec3 {
    DVec3::new(number::to_f64(&coordinates[0]), number::to_f64(&coordinates[1]), 0.0)
}

fn polygon(corners: &[[Rational; 2]]) -> Polygon {
    corners.iter().map(|corner| point(corner)).collect()
}

fn outline(shape: &Shape) -> Polygon {
    match shape {
        Shape::Polygon(corners) => polygon(corners),
        Shape::Box { min, max } => {
            let (min, max) = (point(min), point(max));
            vec![min, min.with_x(max.x), max, min.with_y(max.y)]
        }
        Shape::Ball { center, radius } => {
            let turns = (0..ROUND)
                .map(|at| DVec2::from_angle(std::f64::consts::TAU * at as f64 / ROUND as f64));
            turns
                .map(|direction| point(center) + direction.extend(0.0) * number::to_f64(radius))
                .collect()
        }
        Shape::Mesh(_) | Shape::Primitive(_) | Shape::Cloud(_) => Vec::new(),
    }
}

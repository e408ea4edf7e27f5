//! Maps of the sky: one for each direction of the body that cones hold, with those and its track.

use std::f64::consts::{PI, TAU};

use cellgraph_planner::Plan;
use cellgraph_scene::shapes::{Cone, Keep};
use cellgraph_scene::vector::rough;
use cellgraph_scene::{Rational, Scene, number};
use glam::DVec3;

use super::page::{
    BAND, FRAME, GAP, GOAL_COLOUR, OBSTACLE_COLOUR, PATH_COLOUR, START_COLOUR, Section,
};
use super::svg::{Outline, Pixel, Svg};
use super::track::{Labels, Track};

/// A map is twice as wide.
const HEIGHT: f64 = 270.0;
/// The room for the numbers at its left.
const INDENT: f64 = 44.0;
const COLUMNS: usize = 2;
/// The points of a curve.
const TRACE: usize = 720;

pub fn section<'a>(scene: &'a Scene, plan: &Plan) -> Section<'a> {
    let mut groups: Vec<Vec<&Cone>> = Vec::new();
    for cone in &scene.shapes.cones {
        match groups
            .iter_mut()
            .find(|group| direction(&group[0].body).dot(direction(&cone.body)) > 1.0 - 1e-9)
        {
            Some(group) => group.push(cone),
            None => groups.push(vec![cone]),
        }
    }
    let (pitch, track) =
        ([INDENT + 2.0 * HEIGHT + GAP, HEIGHT + 2.0 * BAND], Track::new(scene, plan, 1.0));
    let size = [
        pitch[0] * groups.len().min(COLUMNS) as f64,
        pitch[1] * groups.len().div_ceil(COLUMNS) as f64 + BAND / 2.0,
    ];
    let draw = move |svg: &mut Svg| {
        for (index, cones) in groups.iter().enumerate() {
            let corner = [
                pitch[0] * (index % COLUMNS) as f64 + INDENT,
                pitch[1] * (index / COLUMNS) as f64 + BAND,
            ];
            Map { corner }.draw(svg, cones, &track);
        }
        svg.text(
            [INDENT, size[1] - 12.0],
            "Grey is forbidden. Longitude runs from x towards y, and latitude towards z.",
            "",
        );
    };
    Section { size, draw: Box::new(draw) }
}

pub fn direction(exact: &[Rational; 3]) -> DVec3 {
    let rough = DVec3::from(rough(exact));
    (rough / rough.abs().max_element()).normalize_or(DVec3::X)
}

/// The directions on the side of a cone, the first of them again at the end.
pub fn rim(cone: &Cone, count: usize) -> impl Iterator<Item = DVec3> {
    let (axis, angle) = (direction(&cone.world), number::to_f64(&cone.degrees).to_radians());
    let (u, v) = axis.any_orthonormal_pair();
    (0..=count).map(move |index| {
        let (sine, cosine) = (TAU * index as f64 / count as f64).sin_cos();
        axis * angle.cos() + (u * cosine + v * sine) * angle.sin()
    })
}

struct Map {
    corner: Pixel,
}

impl Map {
    fn draw(&self, svg: &mut Svg, cones: &[&Cone], track: &Track) {
        let ([x, y], body) = (self.corner, direction(&cones[0].body));
        let [a, b, c] = rough(&cones[0].body);
        svg.text([x, y - 7.0], &format!("where the body's direction [{a}, {b}, {c}] points"), "");
        self.grid(svg);
        for cone in cones {
            svg.path(
                &self.forbidden(cone),
                format_args!(
                    "fill=\"{OBSTACLE_COLOUR}\" opacity=\"0.3\" shape-rendering=\"crispEdges\""
                ),
            );
            svg.path(
                &self.curve(rim(cone, TRACE)),
                format_args!("fill=\"none\" stroke=\"{OBSTACLE_COLOUR}\""),
            );
        }
        let tips: Vec<DVec3> =
            track.spread(TRACE).iter().map(|pose| pose.rotation * body).collect();
        if track.is_path {
            svg.path(
                &self.curve(tips.iter().copied()),
                format_args!("fill=\"none\" stroke=\"{PATH_COLOUR}\" stroke-width=\"2\""),
            );
        }
        let mut labels = Labels::new(self.corner, [2.0 * HEIGHT, HEIGHT]);
        for (name, tip, colour) in
            [("start", tips[0], START_COLOUR), ("goal", tips[tips.len() - 1], GOAL_COLOUR)]
        {
            svg.circle(self.place(tip), 4.5, format_args!("fill=\"{colour}\" stroke=\"#fff\""));
            labels.add(svg, self.place(tip), name, colour);
        }
        for cone in cones {
            let (axis, side) =
                (direction(&cone.world), if cone.keep == Keep::In { "within" } else { "out of" });
            svg.circle(self.place(axis), 2.0, "");
            labels.add(
                svg,
                self.place(axis),
                &format!("{}: {side} {}°", cone.name, number::to_f64(&cone.degrees)),
                "#000",
            );
        }
    }

    fn grid(&self, svg: &mut Svg) {
        let ([x, y], step, mut lines) = (self.corner, HEIGHT / 6.0, Outline::default());
        for index in 0..=12 {
            let (at, degrees) = (step * f64::from(index), 30 * index);
            lines.add_line([[x + at, y], [x + at, y + HEIGHT]]);
            if index % 2 == 0 {
                svg.text(
                    [x + at, y + HEIGHT + 15.0],
                    &format!("{}°", degrees - 180),
                    "text-anchor=\"middle\" font-size=\"11\"",
                );
            }
            if index <= 6 {
                lines.add_line([[x, y + at], [x + 2.0 * HEIGHT, y + at]]);
                svg.text(
                    [x - 5.0, y + at + 4.0],
                    &format!("{}°", 90 - degrees),
                    "text-anchor=\"end\" font-size=\"11\"",
                );
            }
        }
        svg.path(&lines, format_args!("{FRAME} stroke-width=\"0.6\""));
    }

    fn place(&self, direction: DVec3) -> Pixel {
        let (longitude, from_north) =
            (direction.y.atan2(direction.x), direction.z.clamp(-1.0, 1.0).acos());
        [
            self.corner[0] + HEIGHT * (1.0 + longitude / PI),
            self.corner[1] + HEIGHT * from_north / PI,
        ]
    }

    /// It is broken where it leaves by one side and comes back by the other.
    fn curve(&self, directions: impl Iterator<Item = DVec3>) -> Outline {
        let (pixels, mut outline): (Vec<Pixel>, _) =
            (directions.map(|each| self.place(each)).collect(), Outline::default());
        pixels
            .chunk_by(|a, b| (a[0] - b[0]).abs() < HEIGHT / 2.0)
            .for_each(|part| outline.add_line(part.iter().copied()));
        outline
    }

    /// A row of pixels at a time, which needs no care at the poles.
    fn forbidden(&self, cone: &Cone) -> Outline {
        let sign = if cone.keep == Keep::In { -1.0 } else { 1.0 };
        let (axis, cosine) = (
            direction(&cone.world) * sign,
            number::to_f64(&cone.degrees).to_radians().cos() * sign,
        );
        let ([left, top], middle, mut rows) =
            (self.corner, self.place(axis)[0], Outline::default());
        for row in (0..HEIGHT as u32).map(f64::from) {
            let (across, up) = (PI * (row + 0.5) / HEIGHT).sin_cos();
            let half = ((cosine - up * axis.z) / (across * axis.truncate().length()))
                .clamp(-1.0, 1.0)
                .acos()
                * HEIGHT
                / PI;
            for turns in [-2.0, 0.0, 2.0] {
                let [from, to] = [-half, half]
                    .map(|side| (middle + side + turns * HEIGHT).clamp(left, left + 2.0 * HEIGHT));
                if from < to {
                    rows.add_polygon([
                        [from, top + row],
                        [to, top + row],
                        [to, top + row + 1.0],
                        [from, top + row + 1.0],
                    ]);
                }
            }
        }
        rows
    }
}

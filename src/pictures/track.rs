//! What the pictures of a motion share.

use cellgraph_planner::Plan;
use cellgraph_scene::{Pose, Scene};
use glam::DVec3;

use super::page::{GOAL_COLOUR, ROBOT_COLOUR, START_COLOUR};
use super::solids::{Solid, extent};
use super::svg::{Outline, Pixel, Svg};

/// A plan, as poses.
pub struct Track {
    /// Those of the path; without one, only the ends.
    pub corners: Vec<Pose>,
    pub is_path: bool,
    /// How far the robot's points may have moved by each.
    marks: Vec<f64>,
}

impl Track {
    /// `radius` is the robot's, which tells how much a turn counts.
    pub fn new(scene: &Scene, plan: &Plan, radius: f64) -> Self {
        let ends = [plan.start.clone(), plan.goal.clone()];
        let states = if plan.path.is_empty() { &ends[..] } else { &plan.path };
        let corners: Vec<Pose> =
            states.iter().map(|state| scene.space.body().pose(state)).collect();
        let mut marks = vec![0.0];
        for pair in corners.windows(2) {
            let twist = pair[0].twist_to(&pair[1]);
            marks.push(
                marks[marks.len() - 1]
                    + twist.linear.length().hypot(radius * twist.angular.length()),
            );
        }
        Self { corners, is_path: !plan.path.is_empty(), marks }
    }

    pub fn length(&self) -> f64 {
        self.marks[self.marks.len() - 1]
    }

    /// The share of the way at each corner.
    pub fn shares(&self) -> impl Iterator<Item = f64> {
        self.marks.iter().map(|mark| mark / self.length())
    }

    /// So many poses, evenly spread with both ends among them; without a path, only the ends.
    pub fn spread(&self, count: usize) -> Vec<Pose> {
        if !self.is_path {
            return self.corners.clone();
        }
        let at = |index: usize| {
            let wanted = self.length() * index as f64 / (count - 1) as f64;
            let next = self.marks.partition_point(|&mark| mark <= wanted);
            let (before, Some(after)) = (&self.corners[next - 1], self.corners.get(next)) else {
                return self.corners[next - 1];
            };
            before.moved(
                before.twist_to(after)
                    * ((wanted - self.marks[next - 1]) / (self.marks[next] - self.marks[next - 1])),
            )
        };
        (0..count).map(at).collect()
    }

    /// The corners of a box that shows the whole motion, and the obstacles within the bounds.
    pub fn window(&self, scene: &Scene, obstacles: [DVec3; 2], radius: f64) -> [DVec3; 2] {
        let limits = scene.space.limits();
        let corner = |side: usize| {
            DVec3::from([0, 1, 2].map(|axis| limits.get(axis).map_or(0.0, |sides| sides[side])))
        };
        let [low, high] = extent(self.corners.iter().map(|pose| pose.position));
        let [low, high] = [
            (low - radius).min(obstacles[0].max(corner(0) - radius)),
            (high + radius).max(obstacles[1].min(corner(1) + radius)),
        ];
        let room =
            Some((high - low).max_element() / 50.0).filter(|room| *room > 0.0).unwrap_or(1.0);
        [low - room, high + room]
    }
}

/// That of the robot in one of so many poses.
pub fn colour(index: usize, count: usize) -> &'static str {
    match index {
        0 => START_COLOUR,
        _ if index + 1 == count => GOAL_COLOUR,
        _ => ROBOT_COLOUR,
    }
}

pub fn radius(solids: &[Solid]) -> f64 {
    solids.iter().map(Solid::radius).fold(0.0, f64::max)
}

/// Names within a panel, each clear of those before it.
pub struct Labels {
    corner: Pixel,
    size: Pixel,
    /// The middle of each, and half its width.
    taken: Vec<(Pixel, f64)>,
}

impl Labels {
    pub fn new(corner: Pixel, size: Pixel) -> Self {
        Self { corner, size, taken: Vec::new() }
    }

    /// Writes a name just above a place, or as near as there is room.
    pub fn add(&mut self, svg: &mut Svg, [x, y]: Pixel, name: &str, colour: &str) {
        let ([left, top], [width, height]) = (self.corner, self.size);
        let half = (3.8 * name.chars().count() as f64).min(width / 2.0);
        let x = x.max(left + half).min(left + width - half);
        let is_clear = |y: &f64| {
            let is_apart = |([a, b], other): &(Pixel, f64)| {
                (x - a).abs() > half + other || (y - b).abs() > 14.0
            };
            (top + 12.0..top + height).contains(y) && self.taken.iter().all(is_apart)
        };
        let y = [-8.0, 18.0, -24.0, 34.0, -40.0, 50.0]
            .map(|lift| y + lift)
            .into_iter()
            .find(is_clear)
            .unwrap_or(y - 8.0);
        self.taken.push(([x, y], half));
        label(svg, [x, y], name, colour);
    }
}

/// Text with a white rim, so that it can be read over anything.
fn label(svg: &mut Svg, at: Pixel, text: &str, colour: &str) {
    for paint in [
        "stroke=\"#fff\" stroke-width=\"3\" fill=\"#fff\" aria-hidden=\"true\"".to_owned(),
        format!("fill=\"{colour}\""),
    ] {
        svg.text(at, text, format_args!("text-anchor=\"middle\" {paint}"));
    }
}

/// A line of a round length that ends at a pixel.
pub fn scale_bar(svg: &mut Svg, [x, y]: Pixel, pixels_per_unit: f64) {
    let power = (100.0 / pixels_per_unit).log10().floor() as i32;
    let fits = |digit: &u8| f64::from(*digit) * 10f64.powi(power) * pixels_per_unit <= 100.0;
    let written = format!("{}e{power}", [5, 2].into_iter().find(fits).unwrap_or(1));
    let length: f64 = written.parse().unwrap_or_default();
    let left = x - length * pixels_per_unit;
    svg.path(
        &Outline::line([[left, y - 4.0], [left, y], [x, y], [x, y - 4.0]]),
        "fill=\"none\" stroke=\"#000\"",
    );
    svg.text(
        [left - 6.0, y + 2.0],
        &if power.abs() < 6 { length.to_string() } else { written },
        "text-anchor=\"end\"",
    );
}

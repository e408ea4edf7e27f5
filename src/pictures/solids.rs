//! Shapes in space, seen from afar and painted from back to front.

use std::collections::BTreeSet;
use std::f64::consts::{PI, TAU};

use cellgraph_scene::number;
use cellgraph_scene::shapes::{Shape, box_triangles};
use cellgraph_scene::vector::{fixed, rough};
use glam::{DAffine3, DVec3, dvec3};

use super::svg::{Outline, Pixel, Svg};

/// The page's axes in the scene: to the right, up, and towards the viewer.
pub type Camera = [DVec3; 3];
pub type Triangle = [DVec3; 3];

pub const OBLIQUE: Camera =
    [dvec3(-0.6157, 0.7880, 0.0), dvec3(-0.2952, -0.2306, 0.9272), dvec3(0.7306, 0.5708, 0.3746)];
/// In the page's axes.
const LIGHT: DVec3 = dvec3(-0.3, 0.5, 0.81);
/// An opaque mesh with fewer is cut into so many.
const FINE_TRIANGLES: usize = 120;
const MOST_POINTS: usize = 100_000;
/// The squares around the equator of a ball.
const BALL_SIDES: usize = 32;

/// A shape in floating point.
pub enum Solid {
    Triangles(Vec<Triangle>),
    Ball(DVec3, f64),
}

impl Solid {
    pub fn of(shape: &Shape) -> Self {
        match shape {
            Shape::Ball { center, radius } => {
                Self::Ball(rough(&fixed(center)).into(), number::to_f64(radius))
            }
            Shape::Box { min, max } => {
                let triangles = box_triangles(&rough::<3>(&fixed(min)), &rough::<3>(&fixed(max)));
                Self::Triangles(triangles.into_iter().map(|each| each.map(DVec3::from)).collect())
            }
            Shape::Mesh(mesh) => {
                let placing = mesh.placing();
                Self::Triangles(
                    mesh.triangles
                        .iter()
                        .map(|each| each.map(|at| placing.transform_point3(at.into())))
                        .collect(),
                )
            }
            Shape::Primitive(solid) => Self::Triangles(solid.triangles(48)),
            Shape::Cloud(cloud) => {
                // An octahedron for each point, or for so many of them.
                let centres =
                    cloud.centres().step_by(cloud.points.len().div_ceil(MOST_POINTS).max(1));
                let faces = |centre: DVec3| {
                    (0..8).map(move |bits: u32| {
                        let [x, y, z] = [0, 1, 2].map(|axis| {
                            centre
                                + DVec3::AXES[axis]
                                    * cloud.radius
                                    * if bits >> axis & 1 == 0 { 1.0 } else { -1.0 }
                        });
                        if bits.count_ones().is_multiple_of(2) { [x, y, z] } else { [x, z, y] }
                    })
                };
                Self::Triangles(centres.flat_map(faces).collect())
            }
            Shape::Polygon(_) => Self::Triangles(Vec::new()),
        }
    }

    pub fn into_triangles(self) -> Vec<Triangle> {
        let (centre, radius) = match self {
            Self::Triangles(triangles) => return triangles,
            Self::Ball(centre, radius) => (centre, radius),
        };
        let corner = |round: usize, down: usize| {
            let (sine, z) = (2.0 * PI * down as f64 / BALL_SIDES as f64).sin_cos();
            let (y, x) = (TAU * (round % BALL_SIDES) as f64 / BALL_SIDES as f64).sin_cos();
            centre + dvec3(x * sine, y * sine, z) * radius
        };
        let mut triangles = Vec::new();
        for (round, down) in
            (0..BALL_SIDES).flat_map(|round| (0..BALL_SIDES / 2).map(move |down| (round, down)))
        {
            let [a, b, c, d] =
                [(0, 0), (0, 1), (1, 1), (1, 0)].map(|(i, j)| corner(round + i, down + j));
            triangles.extend((down + 1 < BALL_SIDES / 2).then_some([a, b, c]));
            triangles.extend((down > 0).then_some([a, c, d]));
        }
        triangles
    }

    /// About the same solid, with at most so many triangles and not very few.
    pub fn simplified(self, most: usize) -> Self {
        let [low, high] = self.extent();
        let Self::Triangles(triangles) = self else { return self };
        let (mut side, mut kept) = ((high - low).max_element() / 128.0, None);
        while kept.as_ref().unwrap_or(&triangles).len() > most {
            kept = Some(snapped(&triangles, low, side));
            side *= 1.25;
        }
        Self::Triangles(refined(kept.unwrap_or(triangles)))
    }

    /// The corners of the box around it.
    pub fn extent(&self) -> [DVec3; 2] {
        match self {
            Self::Ball(centre, radius) => [centre - radius, centre + radius],
            Self::Triangles(all) => extent(all.as_flattened().iter().copied()),
        }
    }

    /// The greatest distance of its points from the origin.
    pub fn radius(&self) -> f64 {
        match self {
            Self::Ball(centre, radius) => centre.length() + radius,
            Self::Triangles(all) => {
                all.as_flattened().iter().map(|at| at.length()).fold(0.0, f64::max)
            }
        }
    }
}

pub fn extent(points: impl IntoIterator<Item = DVec3>) -> [DVec3; 2] {
    points
        .into_iter()
        .fold([DVec3::INFINITY, DVec3::NEG_INFINITY], |[low, high], at| [low.min(at), high.max(at)])
}

/// What is left of some triangles once the corners in each cube of a grid are one.
fn snapped(triangles: &[Triangle], origin: DVec3, side: f64) -> Vec<Triangle> {
    let cube = |corner: DVec3| ((corner - origin) / side).to_array().map(|x| x as i32);
    let (mut sums, mut kept) =
        (std::collections::HashMap::<_, (DVec3, f64)>::new(), BTreeSet::new());
    for triangle in triangles {
        let mut cubes = triangle.map(cube);
        for (cube, corner) in cubes.iter().zip(triangle) {
            let (sum, count) = sums.entry(*cube).or_default();
            (*sum, *count) = (*sum + corner, *count + 1.0);
        }
        cubes.sort_unstable();
        kept.extend((cubes[0] != cubes[1] && cubes[1] != cubes[2]).then_some(cubes));
    }
    kept.into_iter().map(|cubes| cubes.map(|cube| sums[&cube].0 / sums[&cube].1)).collect()
}

/// Halves the longest sides, since large triangles that are sorted by their middles hide each other
/// wrongly.
fn refined(mut triangles: Vec<Triangle>) -> Vec<Triangle> {
    let lengths = |[a, b, c]: &Triangle| [(a, b), (b, c), (c, a)].map(|(a, b)| a.distance(*b));
    while (1..FINE_TRIANGLES).contains(&triangles.len()) {
        let sides = triangles.iter().flat_map(lengths).enumerate();
        let side = sides.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(side, _)| side);
        let [a, b, c] = [0, 1, 2].map(|at| triangles[side / 3][(side + at) % 3]);
        let middle = a.midpoint(b);
        triangles[side / 3] = [a, middle, c];
        triangles.push([middle, b, c]);
    }
    triangles
}

/// How a scene is put on the page.
#[derive(Clone, Copy)]
pub struct View {
    pub camera: Camera,
    /// The point of the scene at `middle`.
    pub centre: DVec3,
    pub middle: Pixel,
    pub pixels_per_unit: f64,
}

impl View {
    /// A point's place on the page, and how near it is to the viewer, all in pixels.
    pub fn project(&self, point: DVec3) -> DVec3 {
        let offset = (point - self.centre) * self.pixels_per_unit;
        let [right, up, near] = self.camera.map(|axis| axis.dot(offset));
        dvec3(self.middle[0] + right, self.middle[1] - up, near)
    }

    pub fn pixel(&self, point: DVec3) -> Pixel {
        self.project(point).truncate().into()
    }
}

enum Mark {
    Outline(Outline),
    Disc(Pixel, f64),
}

/// One picture of a scene, whose marks are sorted by depth before they are drawn.
pub struct Stage {
    view: View,
    marks: Vec<(f64, Mark, String)>,
}

impl Stage {
    pub fn new(view: View) -> Self {
        Self { view, marks: Vec::new() }
    }

    fn add(&mut self, points: &[DVec3], outline: fn(Vec<Pixel>) -> Outline, style: String) {
        let depth =
            points.iter().map(|at| self.view.project(*at).z).sum::<f64>() / points.len() as f64;
        let pixels = points.iter().map(|at| self.view.pixel(*at)).collect();
        self.marks.push((depth, Mark::Outline(outline(pixels)), style));
    }

    pub fn line(&mut self, points: &[DVec3], colour: &str, width: f64) {
        self.add(
            points,
            Outline::line,
            format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\""),
        );
    }

    pub fn dot(&mut self, at: DVec3, pixels: f64, colour: &str, opacity: f64) {
        let style = format!(
            "fill=\"{colour}\" fill-opacity=\"{opacity}\" stroke=\"{}\"",
            shaded(colour, 0.7)
        );
        self.marks.push((self.view.project(at).z, Mark::Disc(self.view.pixel(at), pixels), style));
    }

    pub fn solid(&mut self, solid: &Solid, pose: DAffine3, colour: &str, opacity: f64) {
        let triangles = match solid {
            Solid::Triangles(triangles) => triangles,
            Solid::Ball(centre, radius) => {
                return self.dot(
                    pose.transform_point3(*centre),
                    radius * self.view.pixels_per_unit,
                    colour,
                    opacity,
                );
            }
        };
        let light =
            glam::DMat3::from_cols(self.view.camera[0], self.view.camera[1], self.view.camera[2])
                * LIGHT;
        for corners @ [a, b, c] in
            triangles.iter().map(|each| each.map(|at| pose.transform_point3(at)))
        {
            let lit = (b - a).cross(c - a).normalize_or_zero().dot(light).abs();
            let colour = shaded(colour, 0.6 + 0.5 * lit.min(1.0));
            // An outline hides the hairlines between opaque patches.
            let rest = if opacity < 1.0 {
                format!("opacity=\"{opacity}\"")
            } else {
                format!("stroke=\"{colour}\"")
            };
            self.add(&corners, Outline::polygon, format!("fill=\"{colour}\" {rest}"));
        }
    }

    pub fn paint(mut self, svg: &mut Svg) {
        self.marks.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, mark, style) in self.marks {
            match mark {
                Mark::Outline(outline) => svg.path(&outline, style),
                Mark::Disc(middle, radius) => svg.circle(middle, radius, style),
            }
        }
    }
}

/// The red, green and blue of `#rrggbb`.
pub fn channels(colour: &str) -> [u8; 3] {
    let [_, channels @ ..] = u32::from_str_radix(&colour[1..], 16).unwrap_or(0).to_be_bytes();
    channels
}

/// A colour made darker or lighter.
pub fn shaded(colour: &str, brightness: f64) -> String {
    let [red, green, blue] =
        channels(colour).map(|channel| (f64::from(channel) * brightness) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

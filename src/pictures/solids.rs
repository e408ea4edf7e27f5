//! Shapes in space, seen from afar and painted from back to front.

use super::svg::{Outline, Pixel, Svg};
use cellgraph_scene::number;
use cellgraph_scene::shapes::Shape;
use cellgraph_scene::shapes::box_triangles;
use cellgraph_scene::vector::{fixed, rough};
use glam::{DAffine3, DVec3, dvec3};

/// The page's axes in the scene: to the right, up, and towards the viewer.
const CAMERA: [DVec3; 3] =
    [dvec3(-0.6157, 0.7880, 0.0), dvec3(-0.2952, -0.2306, 0.9272), dvec3(0.7306, 0.5708, 0.3746)];
const LIGHT: DVec3 = dvec3(0.53, 0.27, 0.80);
/// A mesh with more is drawn with only some of its triangles.
const MOST_TRIANGLES: usize = 10_000;
/// An opaque mesh with fewer is cut into so many.
const FINE_TRIANGLES: usize = 120;

/// A shape in floating point.
pub enum Solid {
    Triangles(Vec<[DVec3; 3]>),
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
                let shown =
                    mesh.triangles.iter().step_by(mesh.triangles.len() / MOST_TRIANGLES + 1);
                Self::Triangles(
                    shown.map(|each| each.map(|at| rough(&mesh.place(at)).into())).collect(),
                )
            }
            Shape::Polygon(_) => Self::Triangles(Vec::new()),
        }
    }

    /// The same solid with its longest sides halved, since large triangles that are sorted by their
    /// middles hide each other wrongly.
    pub fn refined(self) -> Self {
        let Self::Triangles(mut triangles) = self else { return self };
        let lengths =
            |[a, b, c]: &[DVec3; 3]| [(a, b), (b, c), (c, a)].map(|(a, b)| a.distance(*b));
        while (1..FINE_TRIANGLES).contains(&triangles.len()) {
            let sides = triangles.iter().flat_map(lengths).enumerate();
            let side = sides.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(side, _)| side);
            let [a, b, c] = [0, 1, 2].map(|at| triangles[side / 3][(side + at) % 3]);
            let middle = a.midpoint(b);
            triangles[side / 3] = [a, middle, c];
            triangles.push([middle, b, c]);
        }
        Self::Triangles(triangles)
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

enum Mark {
    Outline(Outline),
    Disc(Pixel, f64),
}

/// One picture of a scene, whose marks are sorted by depth before they are drawn.
pub struct Stage {
    /// The point of the scene at the middle of the picture.
    centre: DVec3,
    middle: Pixel,
    pixels_per_unit: f64,
    marks: Vec<(f64, Mark, String)>,
}

impl Stage {
    pub fn new(centre: DVec3, middle: Pixel, pixels_per_unit: f64) -> Self {
        Self { centre, middle, pixels_per_unit, marks: Vec::new() }
    }

    fn project(&self, point: &DVec3) -> (Pixel, f64) {
        let offset = (point - self.centre) * self.pixels_per_unit;
        let [right, up, near] = CAMERA.map(|axis| axis.dot(offset));
        ([self.middle[0] + right, self.middle[1] - up], near)
    }

    fn add(&mut self, points: &[DVec3], outline: fn(Vec<Pixel>) -> Outline, style: String) {
        let (pixels, depths): (Vec<Pixel>, Vec<f64>) =
            points.iter().map(|at| self.project(at)).unzip();
        let depth = depths.iter().sum::<f64>() / depths.len() as f64;
        self.marks.push((depth, Mark::Outline(outline(pixels)), style));
    }

    pub fn line(&mut self, points: &[DVec3], colour: &str, width: f64) {
        self.add(
            points,
            Outline::line,
            format!("fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\""),
        );
    }

    pub fn patch(&mut self, corners: &[DVec3], colour: &str, opacity: f64) {
        // An outline hides the hairlines between opaque patches.
        let rest = if opacity < 1.0 {
            format!("opacity=\"{opacity}\"")
        } else {
            format!("stroke=\"{colour}\"")
        };
        self.add(corners, Outline::polygon, format!("fill=\"{colour}\" {rest}"));
    }

    pub fn dot(&mut self, at: &DVec3, pixels: f64, colour: &str, opacity: f64) {
        let (middle, depth) = self.project(at);
        let style = format!(
            "fill=\"{colour}\" fill-opacity=\"{opacity}\" stroke=\"{}\"",
            shaded(colour, 0.7)
        );
        self.marks.push((depth, Mark::Disc(middle, pixels), style));
    }

    pub fn solid(&mut self, solid: &Solid, pose: DAffine3, colour: &str, opacity: f64) {
        match solid {
            Solid::Ball(centre, radius) => {
                self.dot(
                    &pose.transform_point3(*centre),
                    radius * self.pixels_per_unit,
                    colour,
                    opacity,
                );
            }
            Solid::Triangles(triangles) => {
                for corners @ [a, b, c] in
                    triangles.iter().map(|each| each.map(|at| pose.transform_point3(at)))
                {
                    let light = (b - a).cross(c - a).normalize_or_zero().dot(LIGHT).abs();
                    self.patch(&corners, &shaded(colour, 0.6 + 0.5 * light.min(1.0)), opacity);
                }
            }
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

/// A colour `#rrggbb`, made darker or lighter.
fn shaded(colour: &str, brightness: f64) -> String {
    let [_, channels @ ..] = u32::from_str_radix(&colour[1..], 16).unwrap_or(0).to_be_bytes();
    let [red, green, blue] = channels.map(|channel| (f64::from(channel) * brightness) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

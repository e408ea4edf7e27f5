//! The plane's shortest path for a disc that fits in the robot. It tells which way round the
//! obstacles to go, and no verdict rests on it.

use std::sync::Arc;

use cellgraph_base::Result;
use cellgraph_scene::shapes::{Body, Shape, Shapes};
use cellgraph_scene::space::{Draws, Euclidean};
use cellgraph_scene::{Constraints, Point, Rational, Scene, State, motion, number};
use glam::DVec2;

use crate::navigation::NavigationMesh;
use crate::path::Answer;

/// Beyond so many walls, the mesh would cost more than it saves.
const MOST_WALLS: usize = 30_000;
/// The disc is this share as wide as the robot, so that it is free where the robot is.
const FILLING: f64 = 0.98;

/// What the queries of a scene share.
#[derive(Debug)]
pub struct Guides {
    scene: Scene,
    mesh: NavigationMesh,
    /// That of the disc, in the robot's frame.
    centre: DVec2,
}

pub struct Guide {
    corners: Vec<DVec2>,
    /// The length up to each.
    marks: Vec<f64>,
}

impl Guides {
    /// `None` unless all shapes are flat.
    pub fn new(scene: &Scene) -> Result<Option<Self>> {
        let is_small = scene.bodies()?.is_some_and(|bodies| bodies.obstacle_pieces() <= MOST_WALLS);
        if scene.space.world_dimension() != 2 || !is_small {
            return Ok(None);
        }
        let corners = scene.shapes.robot.iter().flat_map(|part| corners(&part.shape));
        let [low, high] = corners
            .map(|it| [it; 2])
            .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
            .unwrap_or_default();
        // A point among walls with a margin is a disc.
        let margin =
            number::from_f64(FILLING * (high - low).min_element() / 2.0) + &scene.shapes.margin;
        let space = Arc::new(Euclidean::new(2, scene.space.bounds().map(Vec::from)));
        let shapes = Shapes { robot: Vec::<Body>::new(), margin, ..scene.shapes.clone() };
        let scene = Scene::new(&scene.file, space, Constraints::default()).with_shapes(shapes)?;
        Ok(NavigationMesh::new(&scene)?.map(|mesh| Self {
            scene,
            mesh,
            centre: low.midpoint(high),
        }))
    }

    pub fn between(&self, ends: &[State; 2]) -> Result<Option<Guide>> {
        let (validity, place) = (motion::validity(&self.scene)?, |end: &State| {
            (DVec2::from_slice(end) + DVec2::from_angle(end[2]).rotate(self.centre))
                .to_array()
                .to_vec()
        });
        let ends = ends.each_ref().map(place);
        let path = match ends.iter().all(|end| validity.collision(&[end]).is_none()) {
            true if validity.is_free(&ends[0], &ends[1]) => ends.to_vec(),
            true if let Some(Answer::Taut { path, .. }) = self.mesh.way(&*validity, &ends)? => path,
            _ => return Ok(None),
        };
        let corners = Vec::from_iter(path.iter().map(|it| DVec2::from_slice(it)));
        let mut marks = vec![0.0];
        corners
            .windows(2)
            .for_each(|it| marks.push(marks[marks.len() - 1] + it[0].distance(it[1])));
        Ok((marks[marks.len() - 1] > 0.0).then_some(Guide { corners, marks }))
    }
}

impl Guide {
    fn at(&self, length: f64) -> DVec2 {
        let next = self.marks.partition_point(|&mark| mark <= length).max(1);
        let share =
            |mark: &f64| (length - self.marks[next - 1]).max(0.0) / (mark - self.marks[next - 1]);
        let last = self.corners[next - 1];
        self.marks.get(next).map_or(last, |mark| last.lerp(self.corners[next], share(mark)))
    }

    /// A state near it that heads along it, for a robot of some size. Half are beside its corners.
    pub fn sample(&self, draws: &mut Draws, size: f64) -> Point {
        let along = match draws.below(2) {
            0 if self.marks.len() > 2 => self.marks[1 + draws.below(self.marks.len() - 2)],
            _ => draws.unit() * self.marks[self.marks.len() - 1],
        };
        let [before, here, after] = [-size, 0.0, size].map(|by| self.at(along + by));
        // The path is taut, so there is room on the outside of a bend.
        let (ahead, outwards) =
            ((after - before).normalize_or(DVec2::X), (here - before.midpoint(after)) / size);
        let aside = draws.unit().powi(2)
            * (draws.between([-1.0, 1.0]) + 8.0 * outwards.dot(ahead.perp())).clamp(-1.0, 1.0);
        let place = here + ahead.perp() * size * aside;
        Point::from_slice(&[place.x, place.y, ahead.to_angle()])
    }
}

/// Those of a box round a flat shape, or its own.
fn corners(shape: &Shape) -> Vec<DVec2> {
    let point = |it: &[Rational]| DVec2::new(number::to_f64(&it[0]), number::to_f64(&it[1]));
    match shape {
        Shape::Polygon(corners) => corners.iter().map(|it| point(it)).collect(),
        Shape::Box { min, max } => vec![point(min), point(max)],
        Shape::Ball { center, radius } => {
            [-1.0, 1.0].map(|side| point(center) + side * number::to_f64(radius)).into()
        }
        _ => Vec::new(),
    }
}

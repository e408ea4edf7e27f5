//! Shortest paths in the plane, through a navigation mesh.
//!
//! The walls are inflated a little, and their arcs replaced by polygons around them (`grown`). The
//! rest of the bounds is cut into triangles (`triangulation`, `cells`). A shortest path runs from
//! corner to corner of those, and an interval search through the triangles tells which corners see
//! each other (`sight`, `links`, `route`).
//!
//! Growing could close a passage. So wherever two grown walls meet, the true ones are compared, and
//! if they leave a gap the cells are made again with less growth there (`junctions`). The walls that
//! do meet may form a ring between the start and the goal, which proves that there is no path
//! (`ring`).
//!
//! A few queries on a large map make cells only along their way (`corridor`, `shrunk`).

mod cells;
pub mod corridor;
mod curve;
mod grown;
mod horizon;
mod junctions;
mod links;
mod ring;
mod route;
mod shrunk;
mod sight;
mod triangulation;

use std::f64::consts::TAU;
use std::fmt;
use std::sync::{Arc, OnceLock};

use cellgraph_base::{Result, monitor};
use cellgraph_scene::convex::distance_squared;
use cellgraph_scene::plane::{Plane, Xy};
use cellgraph_scene::vector::{plus, times};
use cellgraph_scene::{Scene, Side, State, Validity};

use crate::path::Answer;
use cells::Cells;
use grown::Growth;
use junctions::{Frame, Junctions};
use ring::Ring;
use route::Router;

/// A path counts as the shortest if it is proved within this share of that.
const TOLERANCE: f64 = 1e-3;
/// How often the cells are made again to open passages.
const MOST_ROUNDS: usize = 8;
/// The directions in which an end that lies in the growth of a wall tries to step out of it.
const HEADINGS: u32 = 16;
/// Its longest step, in multiples of the growth.
const LONGEST_STEP: f64 = 64.0;

/// The cells of one scene, prepared for any number of queries.
pub struct NavigationMesh {
    plane: Arc<Plane>,
    frame: Frame,
    growth: Growth,
    cells: Cells,
    junctions: Junctions,
    router: Router,
    ring: OnceLock<Ring>,
}

impl fmt::Debug for NavigationMesh {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("NavigationMesh").field("size", &self.size()).finish_non_exhaustive()
    }
}

impl NavigationMesh {
    /// Whether a scene is planar, and its formula has only lines.
    pub fn suits(scene: &Scene) -> bool {
        let is_line = |side: Side| scene.declared[side.position as usize].degree() <= 1;
        scene.is_planar() && scene.condition.sides().all(is_line)
    }

    /// Whether a scene has one that is quickly made.
    pub(crate) fn is_quick(scene: &Scene) -> Result<bool> {
        const FEW_WALLS: usize = 500;
        let walls = scene.planes()?.into_iter().flatten().map(|plane| plane.walls.len());
        Ok(Self::suits(scene) && walls.sum::<usize>() <= FEW_WALLS)
    }

    /// Of a scene that it suits. `None` where floating point fails.
    pub fn new(scene: &Scene) -> Result<Option<Self>> {
        let (Some(shapes), Some(bounds)) = (scene.plane()?, scene.space.bounds()) else {
            return Ok(None);
        };
        let plane = match scene.condition.sides().next() {
            None => Some(Arc::clone(shapes)),
            Some(_) => {
                Plane::new(&*scene.space, &scene.shapes, Some((&scene.condition, &scene.declared)))?
                    .map(Arc::new)
            }
        };
        let Some(plane) = plane else { return Ok(None) };
        let frame = Frame::new(bounds, scene.space.limits(), plane.unit);
        let (mut growth, mut round) = (Growth::new(&plane, frame.sides), 0);
        loop {
            let Some(cells) = Cells::new(&plane, &growth, frame.sides)? else { return Ok(None) };
            let junctions = Junctions::new(&plane, &frame, &growth, &cells)?;
            round += 1;
            if round == MOST_ROUNDS || !junctions.open_passages(&plane, &mut growth) {
                let router = Router::new(&cells);
                return Ok(Some(Self {
                    plane,
                    frame,
                    growth,
                    cells,
                    junctions,
                    router,
                    ring: OnceLock::new(),
                }));
            }
        }
    }

    /// The number of free cells, and of the sides that two of them share.
    pub fn size(&self) -> [usize; 2] {
        self.cells.size
    }

    /// Works out on all threads what many queries would each work out a part of.
    pub fn survey(&self) -> Result<()> {
        self.router.links.survey(&self.cells)
    }

    /// The ends must be free, and the straight motion between them blocked. `None` proves nothing.
    pub fn answer(&self, validity: &dyn Validity, ends: &[State; 2]) -> Result<Option<Answer>> {
        if let Some(way) = self.way(validity, ends)? {
            return Ok(Some(way));
        }
        let ring = self.ring.get_or_init(|| Ring::new(&self.plane, &self.frame, &self.junctions));
        let blockers = ring.between(&self.plane, &self.frame, ends);
        monitor::check().map(|()| blockers.map(Answer::NoPath))
    }

    /// The same, without looking for a proof.
    pub(crate) fn way(&self, validity: &dyn Validity, ends: &[State; 2]) -> Result<Option<Answer>> {
        let inner = ends.each_ref().map(|end| self.step_out(validity, end));
        let [Some((start, from)), Some((goal, to))] = inner else { return Ok(None) };
        if !self.cells.are_joined(from, to) {
            return Ok(None);
        }
        let is_direct = [start, goal] != self.scaled(ends)
            && validity.is_free(&self.state(start), &self.state(goal));
        let corners = match is_direct {
            true => Some(Vec::new()),
            false => self.router.route(&self.cells, (start, from), (goal, to))?,
        };
        let Some(corners) = corners else { return Ok(None) };
        let way: Vec<Xy> = [start].into_iter().chain(corners).chain([goal]).collect();
        let inside = way.iter().map(|&point| self.state(point));
        let mut states: Vec<State> =
            [ends[0].clone()].into_iter().chain(inside).chain([ends[1].clone()]).collect();
        states.dedup();
        let is_free = states.windows(2).all(|pair| validity.is_free(&pair[0], &pair[1]));
        Ok(is_free.then(|| Answer::Taut {
            is_shortest: self.is_shortest(&way, self.scaled(ends)),
            path: states,
        }))
    }

    /// The triangles that the search for a path looked through; or, where there is none, those that
    /// the start can reach.
    pub fn searched(&self, validity: &dyn Validity, ends: &[State; 2]) -> Result<Vec<[Xy; 3]>> {
        let triangles = match ends.each_ref().map(|end| self.step_out(validity, end)) {
            [Some(start), Some(goal)] if self.cells.are_joined(start.1, goal.1) => {
                self.router.searched(&self.cells, start, goal)?
            }
            [Some((_, from)), _] => (0..self.cells.count())
                .filter(|&other| self.cells.are_joined(from, other))
                .collect(),
            [None, _] => Vec::new(),
        };
        let corners = |triangle| {
            self.cells.corners_of(triangle).map(|corner| times(&corner, &self.plane.unit))
        };
        Ok(triangles.into_iter().map(corners).collect())
    }

    fn scaled(&self, ends: &[State; 2]) -> [Xy; 2] {
        ends.each_ref().map(|end| self.plane.scaled(end))
    }

    fn state(&self, point: Xy) -> State {
        times(&point, &self.plane.unit).to_vec()
    }

    /// An end, or a point just beside it, and the free cell that holds that.
    fn step_out(&self, validity: &dyn Validity, end: &[f64]) -> Option<(Xy, u32)> {
        let point = self.plane.scaled(end);
        if let Some(cell) = self.cells.locate(point) {
            return Some((point, cell));
        }
        let walls = self.plane.all_near([point; 2], self.growth.widest());
        let growth =
            walls.iter().map(|&wall| self.growth.of(&self.plane, wall)).reduce(f64::max)?;
        let steps = std::iter::successors(Some(growth / LONGEST_STEP), |step| Some(2.0 * step));
        let around = |step: f64| {
            let angles = (0..HEADINGS).map(|nth| TAU * f64::from(nth) / f64::from(HEADINGS));
            angles.map(move |angle| plus(&point, &[step * angle.cos(), step * angle.sin()]))
        };
        let located = steps
            .take_while(|step| *step <= LONGEST_STEP * growth)
            .flat_map(around)
            .filter_map(|near| Some((near, self.cells.locate(near)?)));
        located.into_iter().find(|&(near, _)| validity.is_free(end, &self.state(near)))
    }

    /// Whether the ends, joined to a shortest way through the cells, give a true shortest path.
    ///
    /// Any free path becomes one through the cells when it is pushed out of the growth. Round the
    /// corner of an arc's polygon, that stretches it by a known factor, and each other corner adds
    /// a few times the inflation.
    fn is_shortest(&self, way: &[Xy], [start, goal]: [Xy; 2]) -> bool {
        let distance = |a: &Xy, b: &Xy| distance_squared(a, b).sqrt();
        let inner: f64 = way.windows(2).map(|pair| distance(&pair[0], &pair[1])).sum();
        let steps = distance(&start, &way[0]) + distance(&goal, &way[way.len() - 1]);
        let (length, least) = (inner + steps, inner / self.growth.stretch() - steps);
        let is_proved = |least: f64| length <= (1.0 + TOLERANCE) * least;
        let is_within_reach =
            |point: &Xy| distance(&start, point) + distance(point, &goal) <= length;
        let local = || {
            let walls = self.plane.all_near([start, goal], length / 2.0);
            walls.into_iter().map(|wall| self.growth.detour(&self.plane, wall)).sum::<f64>()
        };
        is_proved(distance(&start, &goal))
            || (!self.junctions.closed_passages().any(is_within_reach)
                && (is_proved(least - self.growth.all_detours()) || is_proved(least - local())))
    }
}

//! A shortest path on a large map, with cells only where it may run.
//!
//! The shortest way among coarse, shrunk walls is a lower bound, and needs only those within an
//! ellipse about the ends. The grown walls along that way then give a free path. If the two
//! lengths agree, the rest of the map has no better one.

use std::f64::consts::TAU;

use cellgraph_base::Result;
use cellgraph_scene::convex::{closest_points, distance_squared};
use cellgraph_scene::plane::{Plane, Xy};
use cellgraph_scene::vector::times;
use cellgraph_scene::{Scene, State, Validity};
use rustc_hash::FxHashSet;

use super::cells::Cells;
use super::grown::{ARC_STEP, Growth};
use super::junctions::{Frame, close_or_open};
use super::route::Router;
use super::triangulation::orientation;
use super::{TOLERANCE, shrunk};

/// From so many round walls on, the whole mesh takes about a second.
const MANY_WALLS: usize = 20_000;
/// What the chords of an arc turn by: at first, and if that proves too little.
const STEPS: [f64; 2] = [TAU / 12.0, ARC_STEP];
/// The first ellipse holds the paths that are this share longer than the straight way. The share
/// grows fourfold, which doubles the area.
const FIRST_EXCESS: f64 = 1e-3;
/// So few shrunk segments are taken all at once.
const FEW_SEGMENTS: usize = 30_000;
/// A corridor has at most about so many tiles along it.
const MOST_TILES: f64 = 20_000.0;

/// Two walls that are both within this share of their radius of a way may pinch it.
const PINCH: f64 = 0.1;
/// How often a way is sought again, after it went between walls that touch.
const MOST_ROUNDS: usize = 8;

/// Whether all walls of a scene are round.
pub fn suits(scene: &Scene) -> Result<bool> {
    let are_round = scene.plane()?.is_some_and(|plane| plane.walls.iter().all(shrunk::suits));
    Ok(are_round && scene.condition.sides().next().is_none())
}

/// Whether it has so many that this is worth a try.
pub fn is_large(scene: &Scene) -> Result<bool> {
    Ok(scene.plane()?.is_some_and(|plane| plane.walls.len() >= MANY_WALLS))
}

/// A certified path that is proved the shortest, and the size of its mesh. The ends must be free, and
/// the straight motion between them blocked. `None` proves nothing.
pub fn shortest(
    scene: &Scene,
    validity: &dyn Validity,
    ends: &[State; 2],
) -> Result<Option<(Vec<State>, [usize; 2])>> {
    let (Some(plane), Some(bounds)) = (scene.plane()?, scene.space.bounds()) else {
        return Ok(None);
    };
    let frame = Frame::new(bounds, scene.space.limits(), plane.unit);
    let (growth, scaled) =
        (Growth::new(plane, frame.sides), ends.each_ref().map(|it| plane.scaled(it)));
    Search { plane, frame, growth, bridges: Vec::new(), ends: scaled }.run(validity, ends)
}

struct Search<'a> {
    plane: &'a Plane,
    frame: Frame,
    growth: Growth,
    /// From wall to wall, where the true ones touch and the shrunk ones do not.
    bridges: Vec<[Xy; 2]>,
    ends: [Xy; 2],
}

/// On which sides of one segment the ends of another lie: the lower, and the higher.
fn sides_of([a, b]: [Xy; 2], ends: [Xy; 2]) -> [f64; 2] {
    let [first, second] = ends.map(|end| orientation(a, b, end));
    [first.min(second), first.max(second)]
}

fn length(way: &[Xy]) -> f64 {
    way.windows(2).map(|pair| distance_squared(&pair[0], &pair[1]).sqrt()).sum()
}

impl Search<'_> {
    fn run(
        mut self,
        validity: &dyn Validity,
        ends: &[State; 2],
    ) -> Result<Option<(Vec<State>, [usize; 2])>> {
        let mut bound = length(&self.ends) * (1.0 + FIRST_EXCESS);
        let (mut steps, mut rounds) = (STEPS.into_iter().peekable(), 0..MOST_ROUNDS);
        while let Some(&step) = steps.peek() {
            let Some(lower) = self.lower_way(step, bound)? else { break };
            if self.mend_pinches(&lower) && rounds.next().is_some() {
                bound = bound.max(length(&lower));
                continue;
            }
            steps.next();
            let Some((way, size)) = self.way_among(self.corridor(&lower)?)? else { continue };
            bound = length(&way);
            if bound <= (1.0 + TOLERANCE) * length(&lower) {
                let corners =
                    way[1..way.len() - 1].iter().map(|it| times(it, &self.plane.unit).to_vec());
                let path = Vec::from_iter(
                    [ends[0].clone()].into_iter().chain(corners).chain([ends[1].clone()]),
                );
                let is_free = path.windows(2).all(|pair| validity.is_free(&pair[0], &pair[1]));
                return Ok(is_free.then_some((path, size)));
            }
        }
        Ok(None)
    }

    /// Looks at the true walls wherever a way squeezes between two. Says whether any of them touch.
    fn mend_pinches(&mut self, way: &[Xy]) -> bool {
        let (plane, known) = (self.plane, self.bridges.len());
        let reach = PINCH * self.growth.largest_radius;
        let reaches = |a, b| matches!(sides_of(a, b), [low, high] if low <= 0.0 && high >= 0.0);
        for &piece in way.array_windows() {
            let mut near = plane.all_near(piece, reach);
            near.retain(|&wall| plane.walls[wall].gap(&piece)[0] <= reach);
            for (at, &first) in near.iter().enumerate() {
                for &second in &near[..at] {
                    let [a, b] = [first, second].map(|wall| &plane.walls[wall]);
                    let bridge = closest_points(&a.corners, &b.corners);
                    if bridge[0] != bridge[1]
                        && length(&bridge) <= a.radius + b.radius + reach
                        && reaches(piece, bridge)
                        && reaches(bridge, piece)
                        && !self.bridges.contains(&bridge)
                        && close_or_open(plane, &self.frame, [first, second], &mut self.growth)
                    {
                        self.bridges.push(bridge);
                    }
                }
            }
        }
        self.bridges.len() > known
    }

    /// The shortest way among the shrunk walls. One no longer than `bound` keeps within its ellipse, and
    /// so meets no segment that was left out.
    fn lower_way(&self, step: f64, mut bound: f64) -> Result<Option<Vec<Xy>>> {
        let ([start, goal], straight) = (self.ends, length(&self.ends));
        loop {
            let left_out = std::cell::Cell::new(0);
            let is_wanted = |ends: [Xy; 2]| {
                let least = length(&[start, ends[0], goal]) - 2.0 * length(&ends);
                let is_within = least <= bound * (1.0 + 1e-9);
                left_out.set(left_out.get() + usize::from(!is_within));
                is_within
            };
            let mut segments = shrunk::segments(self.plane, step, &is_wanted);
            segments.extend(&self.bridges);
            if left_out.get() > 0
                && left_out.get() + segments.len() <= FEW_SEGMENTS.max(segments.len() * 3 / 2)
            {
                bound = f64::INFINITY;
                continue;
            }
            let way = self.way_among(segments)?.map(|(way, _)| way);
            if left_out.get() == 0 || way.as_ref().is_some_and(|way| length(way) <= bound) {
                return Ok(way);
            }
            bound = straight + 4.0 * (bound - straight).max(FIRST_EXCESS * straight / 4.0);
        }
    }

    /// A fence round the tiles along a way, and the borders of the grown walls that reach into those.
    fn corridor(&self, way: &[Xy]) -> Result<Vec<[Xy; 2]>> {
        let side = (self.growth.largest_radius / 2.0).max(length(way) / MOST_TILES);
        let (mut tiles, mut walls) = (FxHashSet::default(), Vec::new());
        for pair in way.windows(2) {
            let steps = (2.0 * length(pair) / side).ceil().max(1.0);
            for share in (0..=steps as u32).map(|nth| f64::from(nth) / steps) {
                let along = |axis: usize| pair[0][axis] + share * (pair[1][axis] - pair[0][axis]);
                let [x, y] =
                    [0, 1].map(|axis| ((along(axis) - way[0][axis]) / side).round() as i32);
                tiles.extend((0..9).map(|nth| [x + nth % 3 - 1, y + nth / 3 - 1]));
            }
            walls.extend(self.plane.all_near([pair[0], pair[1]], 3.0 * side));
        }
        let ends = walls.into_iter().flat_map(|wall| {
            let wall = &self.plane.walls[wall];
            let outline = &self.plane.outlines[wall.outline as usize];
            outline.side(wall.side as usize).map(|end| outline.rough[end].map(f64::to_bits))
        });
        let near = FxHashSet::from_iter(ends);
        let is_near = |corner: Xy| near.contains(&corner.map(f64::to_bits));
        let mut segments = self.growth.segments(self.plane, &is_near)?;
        let corner = |[x, y]: [i32; 2]| {
            [way[0][0] + (f64::from(x) - 0.5) * side, way[0][1] + (f64::from(y) - 0.5) * side]
        };
        for &[x, y] in &tiles {
            let corners = [[x, y], [x + 1, y], [x + 1, y + 1], [x, y + 1], [x, y]].map(corner);
            let beside = [[x, y - 1], [x + 1, y], [x, y + 1], [x - 1, y]];
            let open = (0..4).filter(|&nth| !tiles.contains(&beside[nth]));
            segments.extend(open.map(|nth| [corners[nth], corners[nth + 1]]));
        }
        Ok(segments)
    }

    /// The shortest that crosses none of some segments, and the size of their mesh.
    fn way_among(&self, segments: Vec<[Xy; 2]>) -> Result<Option<(Vec<Xy>, [usize; 2])>> {
        let parts = |a, b| matches!(sides_of(a, b), [low, high] if low < 0.0 && high > 0.0);
        if !segments.iter().any(|&it| parts(self.ends, it) && parts(it, self.ends)) {
            return Ok(Some((self.ends.into(), [0; 2])));
        }
        let Some(cells) = Cells::around(self.ends[0], segments, self.frame.sides)? else {
            return Ok(None);
        };
        let [Some(start), Some(goal)] = self.ends.map(|end| Some((end, cells.locate(end)?))) else {
            return Ok(None);
        };
        if !cells.are_joined(start.1, goal.1) {
            return Ok(None);
        }
        let corners = Router::new(&cells).route(&cells, start, goal)?;
        Ok(corners.map(|corners| ([&[start.0], &corners[..], &[goal.0]].concat(), cells.size)))
    }
}

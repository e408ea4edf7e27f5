//! The borders of the walls, moved out a little, with polygons around their arcs.
//!
//! An outline and a mover give one closed chain: each side moved out by the mover's extent, and
//! between two sides that turn left, the corners of the mover that face that way.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::ControlFlow;

use cellgraph_base::Result;
use cellgraph_base::monitor::Monitor;
use cellgraph_scene::convex::{distance_squared, sides};
use cellgraph_scene::plane::{Plane, Wall, Xy};
use cellgraph_scene::vector::{dot, extent, minus, plus, times, unit};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::triangulation::orientation;

/// The most that the polygon around an arc turns at one corner. It is then 0.077% longer.
pub const ARC_STEP: f64 = TAU / 80.0;
/// The inflation, as a share of the size of the scene: enough for a path to stay free when it is read
/// by a program that rounds.
const INFLATION: f64 = 1.0 / (1u64 << 30) as f64;
/// The least inflation, as a share of a wall's coordinates: far more than splitting bends a side.
const LEAST: f64 = 1.0 / (1u64 << 44) as f64;
/// Below this the triangulation has no coordinates.
const LEAST_OF_ALL: f64 = 1e-36;

/// Round an arc with a radius of so many inflations, the inflation adds a share of a path's length, however
/// many such arcs there are.
const ROUND: f64 = (1u64 << 17) as f64;

/// How far the walls are grown.
pub struct Growth {
    inflation: f64,
    /// For each outline, its least inflation.
    least: Vec<f64>,
    pub largest_radius: f64,
    /// The corners of all walls that are not round.
    corners: usize,
    /// For a corner of an outline, further directions in which its arcs' polygons touch them.
    tangents: FxHashMap<[u64; 2], Vec<f64>>,
}

impl Growth {
    pub fn new(plane: &Plane, frame: [Xy; 2]) -> Self {
        let width = |sides: &[Xy]| sides.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
        let size = width(&extent(plane.walls.iter().flat_map(|wall| &wall.corners)));
        let largest_radius = plane.walls.iter().map(|wall| wall.radius).fold(0.0, f64::max);
        let mut least = vec![LEAST_OF_ALL; plane.outlines.len()];
        for wall in &plane.walls {
            let own = &mut least[wall.outline as usize];
            *own = own.max(LEAST * wall.magnitude);
        }
        let inflation = INFLATION * width(&frame).min(size + largest_radius);
        let growth =
            Self { inflation, least, largest_radius, corners: 0, tangents: FxHashMap::default() };
        Self { corners: plane.walls.iter().map(|wall| growth.sharp_corners(wall)).sum(), ..growth }
    }

    fn sharp_corners(&self, wall: &Wall) -> usize {
        if wall.radius >= ROUND * self.inflation_of(wall) { 0 } else { wall.corners.len() }
    }

    fn inflation_of(&self, wall: &Wall) -> f64 {
        self.inflation.max(self.least[wall.outline as usize])
    }

    fn largest_inflation(&self) -> f64 {
        self.least.iter().copied().fold(self.inflation, f64::max)
    }

    /// The most by which a wall grows anywhere.
    pub fn of(&self, plane: &Plane, wall: usize) -> f64 {
        let wall = &plane.walls[wall];
        reach(wall.radius, self.inflation_of(wall))
    }

    /// The most by which any does.
    pub fn widest(&self) -> f64 {
        reach(self.largest_radius, self.largest_inflation())
    }

    /// The most by which the arcs' polygons, and their inflation, stretch a path.
    pub fn stretch(&self) -> f64 {
        if self.largest_radius > 0.0 { (1.0 + 4.0 / ROUND) / (ARC_STEP / 2.0).cos() } else { 1.0 }
    }

    /// The most that a wall's inflation adds beyond that: a half turn about each sharp corner.
    pub fn detour(&self, plane: &Plane, wall: usize) -> f64 {
        let wall = &plane.walls[wall];
        4.0 * self.inflation_of(wall) * self.sharp_corners(wall) as f64
    }

    pub fn all_detours(&self) -> f64 {
        4.0 * self.largest_inflation() * self.corners as f64
    }

    /// Whether a wall grows by well under half of a gap, in one direction.
    pub fn leaves_gap(&self, plane: &Plane, wall: &Wall, towards: Xy, gap: f64) -> bool {
        let angle = towards[1].atan2(towards[0]);
        let has_tangent =
            |end| self.tangents.get(&end).is_some_and(|angles| angles.contains(&angle));
        3.0 * self.inflation_of(wall) < gap
            && (3.0 * reach(wall.radius, self.inflation_of(wall)) < gap
                || rounded_ends(plane, wall).all(has_tangent))
    }

    /// Makes it so, if floating point allows. Says whether anything has changed.
    pub fn leave_gap(&mut self, plane: &Plane, wall: &Wall, towards: Xy, gap: f64) -> bool {
        if 3.0 * self.least[wall.outline as usize] >= gap
            || self.leaves_gap(plane, wall, towards, gap)
        {
            return false;
        }
        self.inflation = self.inflation.min(gap / 8.0);
        for end in rounded_ends(plane, wall) {
            self.tangents.entry(end).or_default().push(towards[1].atan2(towards[0]));
        }
        true
    }

    /// Segments that hold the border of the grown walls, and lie within them: those of some corners of
    /// the outlines, and of the sides between them.
    pub fn segments(&self, plane: &Plane, is_wanted: &dyn Fn(Xy) -> bool) -> Result<Vec<[Xy; 2]>> {
        let monitor = Monitor::current();
        let mut segments = Vec::new();
        for (wall, corners) in loops(plane) {
            monitor.check()?;
            let brush = Brush {
                corners: &plane.movers[wall.mover as usize].mirrored,
                radius: wall.radius + self.inflation_of(wall),
                is_round: wall.radius > 0.0,
                growth: self,
            };
            let part = |at: usize| is_wanted(corners[at]).then(|| brush.around(&corners, at));
            let mut last = part(corners.len() - 1).and_then(|points| points.last().copied());
            for points in (0..corners.len()).map(part) {
                let chain =
                    Vec::from_iter(last.into_iter().chain(points.iter().flatten().copied()));
                segments.extend(chain.array_windows());
                last = points.and_then(|points| points.last().copied());
            }
        }
        if plane.walls.iter().all(|wall| wall.radius == 0.0 && wall.corners.len() <= 2) {
            return Ok(segments);
        }
        // Without those that lie deep in a wall, few are left to cross each other.
        let kept = segments
            .into_par_iter()
            .filter(|segment| monitor.check().is_ok() && !is_buried(plane, segment))
            .collect();
        monitor.check().map(|()| kept)
    }
}

/// For each outline and mover, its first wall and its corners, with the free side on their right. An
/// outline with two such sides comes twice.
pub fn loops(plane: &Plane) -> impl Iterator<Item = (&Wall, Vec<Xy>)> {
    plane.walls.iter().filter(|wall| wall.side == 0).flat_map(|wall| {
        let outline = &plane.outlines[wall.outline as usize];
        let mut corners = outline.rough.clone();
        corners.dedup();
        let first = corners[0];
        if corners.len() > 1 {
            corners.pop_if(|last| *last == first);
        }
        let back = (!outline.is_blocked_on_left).then(|| corners.iter().rev().copied().collect());
        [corners].into_iter().chain(back).map(move |corners| (wall, corners))
    })
}

/// How an outline turns at a corner.
pub struct Turn {
    /// The outward ones of the sides before and after.
    pub normals: [Xy; 2],
    /// If it turns left.
    pub angle: Option<f64>,
}

impl Turn {
    pub fn at([before, corner, after]: [Xy; 3]) -> Self {
        if before == corner {
            return Self { normals: [[1.0, 0.0]; 2], angle: Some(TAU) };
        }
        let normals @ [first, second] = [outward([&before, &corner]), outward([&corner, &after])];
        let (sine, cosine) = sine_and_cosine(first, second);
        let turn = orientation(before, corner, after);
        let is_left = turn > 0.0 || (turn == 0.0 && cosine < 0.0);
        Self { normals, angle: is_left.then(|| sine.atan2(cosine)) }
    }
}

/// Of the angle between two unit vectors.
fn sine_and_cosine(first: Xy, second: Xy) -> (f64, f64) {
    ((first[0] * second[1] - first[1] * second[0]).abs(), dot(&first, &second))
}

fn reach(radius: f64, inflation: f64) -> f64 {
    radius * ((1.0 + 4.0 / ROUND) / (ARC_STEP / 2.0).cos() - 1.0) + 2.0 * inflation
}

fn key(point: Xy) -> [u64; 2] {
    point.map(f64::to_bits)
}

/// The keys of the two corners that a wall's arcs turn round, if it has arcs.
fn rounded_ends(plane: &Plane, wall: &Wall) -> impl Iterator<Item = [u64; 2]> {
    let outline = &plane.outlines[wall.outline as usize];
    outline
        .side(wall.side as usize)
        .into_iter()
        .filter(|_| wall.radius > 0.0)
        .map(|end| key(outline.rough[end]))
}

fn is_buried(plane: &Plane, segment: &[Xy; 2]) -> bool {
    let search = plane.near([segment[0]; 2], &0.0.into(), |wall| {
        match segment.iter().all(|end| plane.walls[wall].gap(&[*end])[1] < 0.0) {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    });
    search.is_break()
}

/// A mirrored mover, grown by a radius, that is swept along an outline.
struct Brush<'a> {
    corners: &'a [Xy],
    radius: f64,
    is_round: bool,
    growth: &'a Growth,
}

impl Brush<'_> {
    /// The border on the right of a closed outline, at one of its corners.
    fn around(&self, outline: &[Xy], at: usize) -> Vec<Xy> {
        let corners @ [before, corner, after] =
            [outline.len() - 1, 0, 1].map(|step| outline[(at + step) % outline.len()]);
        let (Turn { normals, angle }, mut chain) = (Turn::at(corners), Vec::new());
        let (sine, cosine) = sine_and_cosine(normals[0], normals[1]);
        let shorter =
            distance_squared(&before, &corner).min(distance_squared(&corner, &after)).sqrt();
        if let Some(angle) = angle {
            self.go_round(corner, normals, angle, &mut chain);
        } else if self.corners.len() == 1
            && cosine > -0.5
            && self.radius * sine <= 0.4 * shorter * (1.0 + cosine)
        {
            chain.push(self.between(corner, normals));
        } else {
            chain.extend(normals.map(|normal| self.between(corner, [normal; 2])));
        }
        chain
    }

    /// Adds the corners for a left turn by `angle`, from one outward normal to another.
    fn go_round(&self, corner: Xy, [first, last]: [Xy; 2], angle: f64, chain: &mut Vec<Xy>) {
        let begin = first[1].atan2(first[0]);
        let own = sides(self.corners).filter(|[a, b]| a != b).map(outward).map(|[x, y]| y.atan2(x));
        let asked = self.growth.tangents.get(&key(corner)).into_iter().flatten().copied();
        let mut stops: Vec<f64> = own
            .chain(asked)
            .map(|stop| (stop - begin).rem_euclid(TAU))
            .filter(|stop| 0.0 < *stop && *stop < angle)
            .collect();
        stops.sort_by(f64::total_cmp);
        stops.dedup();
        stops.push(angle);
        let widest = if self.is_round { ARC_STEP } else { FRAC_PI_2 } + PI * 1e-9;
        let (mut done, mut previous) = (0.0, first);
        for stop in stops {
            let count = ((stop - done) / widest).ceil().max(1.0) as u32;
            for nth in 1..=count {
                let (sine, cosine) =
                    (begin + done + (stop - done) * f64::from(nth) / f64::from(count)).sin_cos();
                let next = if nth == count && stop == angle { last } else { [cosine, sine] };
                chain.push(self.between(corner, [previous, next]));
                previous = next;
            }
            done = stop;
        }
    }

    /// Where the brush's tangents with two normals meet.
    fn between(&self, corner: Xy, [first, second]: [Xy; 2]) -> Xy {
        let middle = plus(&first, &second);
        let farthest =
            self.corners.iter().max_by(|a, b| dot(*a, &middle).total_cmp(&dot(*b, &middle)));
        let offset = times(&middle, &(self.radius / (1.0 + dot(&first, &second))));
        plus(&plus(&corner, farthest.expect("a mover has a corner")), &offset)
    }
}

/// The unit normal on the right of a side.
fn outward([a, b]: [&Xy; 2]) -> Xy {
    let [x, y] = minus(b, a);
    let scale = x.abs().max(y.abs());
    unit(&[y / scale, -x / scale])
}

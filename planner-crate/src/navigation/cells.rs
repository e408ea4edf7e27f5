//! The triangles between the grown walls, which of them are free, and the corners that a path can
//! turn round.

use std::ops::ControlFlow;

use cellgraph_base::monitor::Monitor;
use cellgraph_base::sets::DisjointSets;
use cellgraph_base::simd::prefetch;
use cellgraph_base::{Result, monitor};
use cellgraph_kernels::sampling::random::Random;
use cellgraph_scene::convex::{distance_squared, sides};
use cellgraph_scene::pace::pace;
use cellgraph_scene::plane::{Plane, Xy};
use cellgraph_scene::vector::{plus, times, turn};
use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};
use spade::Triangulation as _;

use super::curve::Curve;
use super::grown::Growth;
use super::triangulation::{Triangulation, orientation, triangulate, vertex};

/// No side, no corner, or no free region.
pub const NONE: u32 = u32::MAX;
/// So many are triangulated within a few hundredths of a second.
const QUICK_SEGMENTS: usize = 8192;

/// A side of a triangle. Those of triangle `t` are `3t` to `3t + 2`, anticlockwise.
#[derive(Clone, Copy)]
pub struct Side {
    /// The vertex at which it begins.
    pub from: u32,
    /// The same side of the next triangle, unless it is a wall.
    pub twin: u32,
    /// The third vertex of that triangle, which can so be fetched together with it.
    pub apex: u32,
}

/// All that a line of sight asks of a vertex, within one line of the cache.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Vertex {
    pub at: Xy,
    /// Its number as a corner, if the free space spans more than a half turn at it.
    pub corner: u32,
    /// The far ends of a corner's two walls. The free space leads anticlockwise from the first.
    pub ends: [u32; 2],
}

pub struct Cells {
    pub vertices: Vec<Vertex>,
    pub sides: Vec<Side>,
    /// By corner, where it is, and the side along its first wall.
    pub corners: Vec<Xy>,
    pub first_walls: Vec<u32>,
    /// The number of free triangles, and of the sides that two of them share.
    pub size: [usize; 2],
    /// By triangle, what it shares with those that are joined to it, if they are free.
    regions: Vec<u32>,
    /// By side, its twin even if it is a wall.
    behind: Vec<u32>,
    /// By triangle, where its centre is on the curve. They rise.
    places: Vec<u32>,
    curve: Curve,
    pub frame: [Xy; 2],
}

pub fn next(side: u32) -> u32 {
    if side % 3 == 2 { side - 2 } else { side + 1 }
}

pub fn previous(side: u32) -> u32 {
    if side.is_multiple_of(3) { side + 2 } else { side - 1 }
}

impl Cells {
    /// `None` where floating point fails.
    pub fn new(plane: &Plane, growth: &Growth, frame: [Xy; 2]) -> Result<Option<Self>> {
        let Some(mut cells) = Self::between(growth.segments(plane, &|_| true)?, frame)? else {
            return Ok(None);
        };
        let free = cells.free_regions(plane, growth)?;
        cells.keep(|region| free[region as usize]).map(|()| Some(cells))
    }

    /// Only what can be reached from a point is free.
    pub fn around(point: Xy, segments: Vec<[Xy; 2]>, frame: [Xy; 2]) -> Result<Option<Self>> {
        let Some(mut cells) = Self::between(segments, frame)? else { return Ok(None) };
        let own = cells.locate(point).map(|triangle| cells.regions[triangle as usize]);
        cells.keep(|region| Some(region) == own).map(|()| Some(cells))
    }

    /// With every region free, and no corners yet.
    fn between(segments: Vec<[Xy; 2]>, frame: [Xy; 2]) -> Result<Option<Self>> {
        let is_quick = segments.len() < QUICK_SEGMENTS;
        let make =
            move || Ok(triangulate(&segments, frame)?.map(|all| Self::along_curve(&all, frame)));
        // Nothing can interrupt the triangulation's first and longest step.
        let Some(mut cells) = (if is_quick { make() } else { monitor::apart(make) })? else {
            return Ok(None);
        };
        let mut sets = DisjointSets::new(cells.count() as usize);
        for (side, Side { twin, .. }) in
            cells.sides.iter().enumerate().filter(|(_, side)| side.twin != NONE)
        {
            pace(side)?;
            sets.join(side / 3, *twin as usize / 3);
        }
        cells.regions = sets.into_lowest();
        Ok((cells.count() > 0).then_some(cells))
    }

    fn keep(&mut self, is_free: impl Fn(u32) -> bool) -> Result<()> {
        self.regions.iter_mut().filter(|it| !is_free(**it)).for_each(|region| *region = NONE);
        let (all, walls) = (self.free_sides().count(), self.walls().count());
        self.size = [all / 3, (all - walls) / 2];
        self.find_corners()
    }

    /// Only the triangles, with them and their vertices numbered along a curve.
    fn along_curve(all: &Triangulation, frame: [Xy; 2]) -> Self {
        let given: Vec<Xy> = all.vertices().map(|at| at.position().into()).collect();
        let (curve, faces) = (Curve::new(&given, frame), Vec::from_iter(all.inner_faces()));
        let (mut vertices, mut renumbered) = (Vec::new(), vec![NONE; given.len()]);
        for (_, vertex) in curve.sorted(given.iter().copied()) {
            renumbered[vertex as usize] = vertices.len() as u32;
            vertices.push(Vertex { at: given[vertex as usize], corner: NONE, ends: [NONE; 2] });
        }
        let (places, order): (_, Vec<u32>) =
            curve.sorted(faces.iter().map(|face| face.center().into())).into_iter().unzip();
        let edges = || order.iter().flat_map(|&face| faces[face as usize].adjacent_edges());
        let mut numbers = vec![NONE; all.num_directed_edges()];
        edges().zip(0..).for_each(|(edge, side)| numbers[edge.index()] = side);
        let each = edges().map(|edge| {
            let (from, behind) = (renumbered[edge.from().index()], numbers[edge.rev().index()]);
            let apex = renumbered[edge.rev().next().to().index()];
            (
                Side { from, apex, twin: if edge.is_constraint_edge() { NONE } else { behind } },
                behind,
            )
        });
        let (sides, behind) = each.unzip();
        let (corners, first_walls, size, regions) = Default::default();
        Self { vertices, sides, corners, first_walls, size, regions, behind, places, curve, frame }
    }

    /// The number of triangles, free or not.
    pub fn count(&self) -> u32 {
        self.sides.len() as u32 / 3
    }

    #[inline]
    pub fn start(&self, side: u32) -> Xy {
        self.vertex(side).at
    }

    /// That at which a side begins.
    #[inline]
    pub fn vertex(&self, side: u32) -> &Vertex {
        &self.vertices[self.sides[side as usize].from as usize]
    }

    /// Asks for the triangle across a side, and for its third vertex.
    #[inline(always)]
    pub fn prefetch_across(&self, side: u32) {
        let Side { twin, apex, .. } = self.sides[side as usize];
        let twin = std::hint::select_unpredictable(twin == NONE, side, twin);
        prefetch(&self.sides[twin as usize]);
        prefetch(&self.vertices[apex as usize]);
    }

    /// That of a corner, by either of its two nodes.
    #[inline]
    pub fn place(&self, node: u32) -> Xy {
        self.corners[node as usize / 2]
    }

    pub fn corners_of(&self, triangle: u32) -> [Xy; 3] {
        [0, 1, 2].map(|nth| self.start(3 * triangle + nth))
    }

    pub fn are_joined(&self, free: u32, other: u32) -> bool {
        self.regions[free as usize] == self.regions[other as usize]
    }

    fn free_sides(&self) -> impl Iterator<Item = u32> {
        (0..3 * self.count()).filter(|side| self.regions[*side as usize / 3] != NONE)
    }

    /// The sides of free triangles that lead nowhere.
    fn walls(&self) -> impl Iterator<Item = u32> {
        self.free_sides().filter(|&side| self.sides[side as usize].twin == NONE)
    }

    /// A free triangle that holds a point.
    pub fn locate(&self, point: Xy) -> Option<u32> {
        if (0..2).any(|axis| !(self.frame[axis][0]..=self.frame[axis][1]).contains(&point[axis])) {
            return None;
        }
        let (place, point) = (self.curve.place(point), vertex(point).into());
        let mut triangle = self.places[1..].partition_point(|&other| other < place) as u32;
        // Trying the sides in one fixed order could lead round in a circle.
        for step in (0..).map(Random::new) {
            let first = (3.0 * step.unit()) as u32;
            let mut sides = (first..first + 3).map(|nth| 3 * triangle + nth % 3);
            match sides.find(|&side| self.side_of(side, point) < 0.0) {
                Some(side) if self.behind[side as usize] == NONE => return None,
                Some(side) => triangle = self.behind[side as usize] / 3,
                None => break,
            }
        }
        let holders = self.holders(point, triangle, |side| self.behind[side as usize]);
        holders.into_iter().find(|&holder| self.regions[holder as usize] != NONE)
    }

    /// A triangle that holds a point, and the others that do, as far as `twin` leads to them.
    pub fn holders(&self, point: Xy, first: u32, twin: impl Fn(u32) -> u32) -> SmallVec<[u32; 8]> {
        let (mut holders, mut done): (SmallVec<_>, _) = (smallvec![first], 0);
        while let Some(&triangle) = holders.get(done) {
            for side in 3 * triangle..3 * triangle + 3 {
                if self.side_of(side, point) == 0.0
                    && twin(side) != NONE
                    && !holders.contains(&(twin(side) / 3))
                {
                    holders.push(twin(side) / 3);
                }
            }
            done += 1;
        }
        holders
    }

    /// Positive if a point is on the same side of it as its triangle.
    #[inline]
    pub fn side_of(&self, side: u32, point: Xy) -> f64 {
        orientation(self.start(side), self.start(next(side)), point)
    }

    /// The vertices of the free border at which chains meet each other, or the frame.
    pub fn junctions(&self) -> Vec<Xy> {
        let mut degrees = vec![0u8; self.vertices.len()];
        for (side, &behind) in (0..).zip(&self.behind) {
            // A wall between two triangles counts once.
            if self.sides[side as usize].twin == NONE && side < behind {
                for end in [side, next(side)].map(|side| self.sides[side as usize].from as usize) {
                    degrees[end] = degrees[end].saturating_add(1);
                }
            }
        }
        self.walls()
            .filter(|&side| degrees[self.sides[side as usize].from as usize] > 2)
            .map(|side| self.start(side))
            .collect()
    }

    /// No wall crosses a region, so one is free if the roomiest point found in it is well clear.
    fn free_regions(&self, plane: &Plane, growth: &Growth) -> Result<Vec<bool>> {
        let mut roomiest = vec![(0.0, [0.0; 2]); self.regions.len()];
        for (triangle, &region) in (0..).zip(&self.regions) {
            pace(triangle as usize)?;
            let circle = inscribed_circle(self.corners_of(triangle));
            if circle.0 > roomiest[region as usize].0 {
                roomiest[region as usize] = circle;
            }
        }
        let (monitor, reach) = (Monitor::current(), growth.widest());
        let is_free = |&(radius, centre): &(f64, Xy)| {
            let meets =
                |wall: usize| match plane.walls[wall].gap(&[centre])[0] > growth.of(plane, wall) {
                    true => ControlFlow::Continue(()),
                    false => ControlFlow::Break(()),
                };
            radius > 0.0
                && monitor.check().is_ok()
                && plane.near([centre; 2], &reach.into(), meets).is_continue()
                && plane.enclosure(&times(&centre, &plane.unit)).is_none()
        };
        let free = roomiest.par_iter().with_min_len(1024).map(is_free).collect();
        monitor.check().map(|()| free)
    }

    /// The sides that leave the start of a wall, anticlockwise up to the next wall.
    pub fn fan(&self, wall: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(wall), |&side| {
            Some(self.sides[previous(side) as usize].twin).filter(|&twin| twin != NONE)
        })
    }

    fn find_corners(&mut self) -> Result<()> {
        for (turn, wall) in Vec::from_iter(self.walls()).into_iter().enumerate() {
            pace(turn)?;
            let last = self.fan(wall).last().expect("a fan begins with its wall");
            let ends = [next(wall), previous(last)];
            if self.side_of(wall, self.start(ends[1])) < 0.0 {
                let (at, corner) = (self.start(wall), self.corners.len() as u32);
                let ends = ends.map(|side| self.sides[side as usize].from);
                self.vertices[self.sides[wall as usize].from as usize] =
                    Vertex { at, corner, ends };
                self.corners.push(at);
                self.first_walls.push(wall);
            }
        }
        Ok(())
    }
}

/// Its radius and its centre.
fn inscribed_circle(corners @ [a, b, c]: [Xy; 3]) -> (f64, Xy) {
    let (mut perimeter, mut sum) = (0.0, [0.0; 2]);
    for ([from, to], opposite) in sides(&corners).zip([c, a, b]) {
        let length = distance_squared(from, to).sqrt();
        (perimeter, sum) = (perimeter + length, plus(&sum, &times(&opposite, &length)));
    }
    (turn(&a, &b, &c) / perimeter, times(&sum, &perimeter.recip()))
}

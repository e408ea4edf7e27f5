//! The triangles between the grown walls, which of them are free, and the corners that a path can
//! turn round.

use std::ops::ControlFlow;

use cellgraph_base::monitor::Monitor;
use cellgraph_base::sets::DisjointSets;
use cellgraph_base::{Result, monitor};
use cellgraph_scene::convex::{distance_squared, sides};
use cellgraph_scene::plane::{Plane, Xy};
use cellgraph_scene::vector::{plus, times, turn};
use rayon::prelude::*;
use spade::handles::FixedVertexHandle;
use spade::{PositionInTriangulation, Triangulation as _};

use super::grown::Growth;
use super::hints::Hints;
use super::triangulation::{Triangulation, orientation, triangulate, vertex};

/// No side, no corner, or no free region.
pub const NONE: u32 = u32::MAX;

/// A side of a triangle. Those of triangle `t` are `3t` to `3t + 2`, anticlockwise.
#[derive(Clone, Copy)]
pub struct Side {
    /// The vertex at which it begins.
    pub from: u32,
    /// The same side of the next triangle, unless it is a wall.
    pub twin: u32,
}

/// A vertex at which the free space spans more than a half turn.
#[derive(Clone, Copy)]
pub struct Corner {
    pub at: Xy,
    /// The far ends of its two walls. The free space leads anticlockwise from the first.
    pub ends: [Xy; 2],
    /// The side along the first.
    pub side: u32,
}

pub struct Cells {
    pub points: Vec<Xy>,
    pub sides: Vec<Side>,
    pub corners: Vec<Corner>,
    /// By vertex.
    pub corner_at: Vec<u32>,
    /// The number of free triangles, and of the sides that two of them share.
    pub size: [usize; 2],
    /// By triangle, what it shares with those that are joined to it, if they are free.
    regions: Vec<u32>,
    triangulation: Triangulation,
    hints: Hints,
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
        let Some(triangulation) = triangulate(&growth.segments(plane)?, frame)? else {
            return Ok(None);
        };
        let edges = || triangulation.inner_faces().flat_map(|face| face.adjacent_edges());
        let mut numbers = vec![NONE; triangulation.num_directed_edges()];
        edges().zip(0..).for_each(|(edge, side)| numbers[edge.index()] = side);
        let sides = edges().map(|edge| Side {
            from: edge.from().index() as u32,
            twin: if edge.is_constraint_edge() { NONE } else { numbers[edge.rev().index()] },
        });
        let (sides, points): (_, Vec<Xy>) =
            (sides.collect(), triangulation.vertices().map(|at| at.position().into()).collect());
        let (corners, corner_at, regions) = (Vec::new(), vec![NONE; points.len()], Vec::new());
        let (size, hints) = ([0; 2], Hints::new(&points, frame));
        let mut cells =
            Self { points, sides, corners, corner_at, size, regions, triangulation, hints, frame };
        monitor::check()?;
        cells.regions = cells.free_regions(plane, growth)?;
        cells.find_corners();
        let (all, walls) = (cells.free_sides().count(), cells.walls().count());
        cells.size = [all / 3, (all - walls) / 2];
        Ok((cells.count() > 0).then_some(cells))
    }

    /// The number of triangles, free or not.
    pub fn count(&self) -> u32 {
        self.sides.len() as u32 / 3
    }

    #[inline]
    pub fn start(&self, side: u32) -> Xy {
        self.points[self.sides[side as usize].from as usize]
    }

    /// That of a corner, by either of its two nodes.
    #[inline]
    pub fn place(&self, node: u32) -> Xy {
        self.corners[node as usize / 2].at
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
        let (all, first) =
            (&self.triangulation, FixedVertexHandle::from_index(self.hints.near(point)));
        let is_inside =
            (0..2).all(|axis| (self.frame[axis][0]..=self.frame[axis][1]).contains(&point[axis]));
        let faces = match is_inside.then(|| all.locate_with_hint(vertex(point), first))? {
            PositionInTriangulation::OnFace(face) => vec![face.index()],
            PositionInTriangulation::OnEdge(edge) => {
                [edge, edge.rev()].map(|edge| all.directed_edge(edge).face().index()).into()
            }
            PositionInTriangulation::OnVertex(at) => {
                all.vertex(at).out_edges().map(|edge| edge.face().index()).collect()
            }
            _ => Vec::new(),
        };
        // Face 0 is the outside.
        faces
            .into_iter()
            .filter_map(|face| (face as u32).checked_sub(1))
            .find(|&triangle| self.regions[triangle as usize] != NONE)
    }

    /// The vertices of the free border at which chains meet each other, or the frame.
    pub fn junctions(&self) -> Vec<Xy> {
        let mut degrees = vec![0u8; self.points.len()];
        for edge in self
            .triangulation
            .undirected_edges()
            .filter(|edge| edge.is_constraint_edge() || edge.is_part_of_convex_hull())
        {
            edge.vertices()
                .iter()
                .for_each(|end| degrees[end.index()] = degrees[end.index()].saturating_add(1));
        }
        self.walls()
            .filter(|&side| degrees[self.sides[side as usize].from as usize] > 2)
            .map(|side| self.start(side))
            .collect()
    }

    /// No wall crosses a region, so one is free if the roomiest point found in it is well clear.
    fn free_regions(&self, plane: &Plane, growth: &Growth) -> Result<Vec<u32>> {
        let mut sets = DisjointSets::new(self.count() as usize);
        for (side, Side { twin, .. }) in
            self.sides.iter().enumerate().filter(|(_, side)| side.twin != NONE)
        {
            sets.join(side / 3, *twin as usize / 3);
        }
        let mut regions = sets.into_lowest();
        let mut roomiest = vec![(0.0, [0.0; 2]); regions.len()];
        for (triangle, &region) in (0..).zip(&regions) {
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
        let free: Vec<bool> = roomiest.par_iter().with_min_len(1024).map(is_free).collect();
        regions
            .iter_mut()
            .filter(|region| !free[**region as usize])
            .for_each(|region| *region = NONE);
        monitor.check().map(|()| regions)
    }

    /// The sides that leave the start of a wall, anticlockwise up to the next wall.
    pub fn fan(&self, wall: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(wall), |&side| {
            Some(self.sides[previous(side) as usize].twin).filter(|&twin| twin != NONE)
        })
    }

    fn find_corners(&mut self) {
        let corner = |side: u32| {
            let (at, ends) = (
                self.start(side),
                [next(side), previous(self.fan(side).last()?)].map(|side| self.start(side)),
            );
            (orientation(at, ends[0], ends[1]) < 0.0).then_some(Corner { at, ends, side })
        };
        self.corners = self.walls().filter_map(corner).collect();
        for (number, corner) in (0..).zip(&self.corners) {
            self.corner_at[self.sides[corner.side as usize].from as usize] = number;
        }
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

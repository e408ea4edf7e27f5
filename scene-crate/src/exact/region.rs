//! A convex region on its way to being cut into cells: a node of a binary space partition.

use std::sync::Arc;

use dashu_int::IBig;

use super::basis;
use super::bits::{self, Bits};
use super::cells::Cells;
use super::corner::Corner;
use super::cube::Cube;
use super::factor::{Extent, Factor};
use super::plane::Side;
use super::polytope::{Polytope, Survey};
use super::rounding::{self, Rounded};

/// Corners are the faster way until their number, which is exponential in the dimension, passes
/// this. Linear programs take over from there.
const MOST_CORNERS: usize = 1024;

#[derive(Clone, Debug)]
pub enum Region<'a> {
    /// A cone that still holds whole lines, each given by its two directions.
    Wedge {
        corners: Vec<Arc<Corner>>,
        lines: Arc<[[Arc<Corner>; 2]]>,
    },
    Corners(Polytope),
    Program(Box<Program<'a>>),
}

/// A region known by its sides and by a cube inside it.
#[derive(Clone, Debug)]
pub struct Program<'a> {
    cube: Cube<'a>,
    /// The constraints known to be positive.
    positive: Bits,
    /// The constraints that may yet cut it.
    untried: Vec<usize>,
}

impl<'a> Region<'a> {
    /// All the space of a factor.
    pub fn whole(factor: &'a Factor) -> Self {
        let corner = |point: &[IBig]| Arc::new(Corner::at(point, &factor.planes));
        match &factor.extent {
            Extent::Everything { apex, lines } => {
                let both_ways = |line: &Vec<IBig>| {
                    [corner(&line.iter().map(|value| -value).collect::<Vec<_>>()), corner(line)]
                };
                let lines = lines.iter().map(both_ways).collect();
                Self::Wedge { corners: vec![corner(apex)], lines }
            }
            Extent::Box(bounds) if bounds.len() <= MOST_CORNERS.ilog2() as usize => {
                let vertex = |ends: usize| {
                    let end = |axis: usize| bounds[axis][ends >> axis & 1].clone();
                    corner(&basis::homogeneous(&(0..bounds.len()).map(end).collect::<Vec<_>>()))
                };
                Self::Corners(Polytope { corners: (0..1 << bounds.len()).map(vertex).collect() })
            }
            Extent::Box(_) => {
                let walls = &factor.planes[factor.positions.len()..];
                let walls: Vec<Side> = walls.iter().map(|wall| wall.side(true)).collect();
                Self::Program(Box::new(Program {
                    cube: cube_inside(&walls, factor),
                    positive: factor.every_plane.iter().map(|_| 0).collect(),
                    untried: (0..factor.positions.len()).collect(),
                }))
            }
        }
    }

    /// A generous guess at the memory of one region.
    pub fn bytes(factor: &Factor) -> u64 {
        let size = factor.axes.len() + 2;
        let corners = MOST_CORNERS.min(1 << size.min(30));
        let by_corners = corners * (size_of::<Corner>() + 20 * size + factor.planes.len() / 4);
        by_corners.max(128 * size * size) as u64
    }

    /// How many planes may still cut the region.
    pub fn open_planes(&self, factor: &Factor) -> usize {
        match self {
            Self::Wedge { .. } => factor.positions.len(),
            Self::Corners(polytope) => bits::count(&polytope.survey().cutting),
            Self::Program(program) => program.untried.len(),
        }
    }

    /// Cuts the region in two. If it is a cell, returns nothing and adds it to `cells`, if given.
    pub fn split(self, factor: &'a Factor, cells: Option<&mut Cells>) -> Option<[Self; 2]> {
        match self {
            Self::Wedge { corners, lines } => match lines.get(corners.len() - 1) {
                Some(line) => Some(line.clone().map(|direction| Self::Wedge {
                    corners: [&corners[..], &[direction]].concat(),
                    lines: Arc::clone(&lines),
                })),
                None => Self::Corners(Polytope { corners }).split(factor, cells),
            },
            Self::Corners(polytope) => {
                let survey = polytope.survey();
                if survey.cutting.iter().all(|&word| word == 0) {
                    add_polytope(&polytope, &survey, factor, cells?);
                    None
                } else if polytope.corners.len() <= MOST_CORNERS {
                    Some(polytope.split(&survey, factor).map(Self::Corners))
                } else {
                    Program::of(&polytope, &survey, factor).split(factor, cells)
                }
            }
            Self::Program(program) => program.split(factor, cells),
        }
    }
}

impl<'a> Program<'a> {
    fn of(polytope: &Polytope, survey: &Survey, factor: &'a Factor) -> Self {
        let settled = survey.positive.iter().zip(&survey.cutting);
        Self {
            cube: cube_inside(&polytope.sides(survey, factor), factor),
            positive: settled.map(|(positive, cutting)| positive & !cutting).collect(),
            untried: bits::members(survey.cutting.iter().copied()).collect(),
        }
    }

    fn split(mut self, factor: &'a Factor, cells: Option<&mut Cells>) -> Option<[Region<'a>; 2]> {
        while let Some(index) = self.untried.pop() {
            let plane = &factor.planes[index];
            // The side with the centre in it has volume; only the other is in question.
            let centre_is_positive = plane.value(self.cube.homogeneous_centre()) > IBig::ZERO;
            let beyond = self.cube.clone().with(plane.side(!centre_is_positive));
            let mut beyond = beyond.map(|cube| Self {
                cube,
                positive: self.positive.clone(),
                untried: self.untried.clone(),
            });
            match (centre_is_positive, &mut beyond) {
                (true, _) => bits::insert(&mut self.positive, index),
                (false, Some(beyond)) => bits::insert(&mut beyond.positive, index),
                (false, None) => {}
            }
            if let Some(beyond) = beyond {
                self.cube = self.cube.with(plane.side(centre_is_positive)).expect(HAS_VOLUME);
                return Some([beyond, self].map(|part| Region::Program(Box::new(part))));
            }
        }
        let cells = cells?;
        add(factor, &self.positive, rounding::round(&self.cube.sides(), self.cube.centre()), cells);
        None
    }
}

const HAS_VOLUME: &str = "a region has volume";

fn cube_inside<'a>(sides: &[Side<'a>], factor: &Factor) -> Cube<'a> {
    Cube::inside(factor.axes.len(), &factor.cube_limit, sides, None).expect(HAS_VOLUME)
}

fn add_polytope(polytope: &Polytope, survey: &Survey, factor: &Factor, cells: &mut Cells) {
    let (sides, middle) = (polytope.sides(survey, factor), polytope.middle(factor));
    if rounding::is_inside(&sides, &middle) {
        cells.push(factor, &survey.positive, &middle, false);
    } else {
        let rounded = rounding::round(&sides, cube_inside(&sides, factor).centre());
        add(factor, &survey.positive, rounded, cells);
    }
}

fn add(factor: &Factor, positive: &[u64], rounded: Rounded, cells: &mut Cells) {
    let (Rounded::Inside(point) | Rounded::Nearby(point)) = &rounded;
    cells.push(factor, positive, point, matches!(rounded, Rounded::Nearby(_)));
}

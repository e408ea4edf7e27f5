//! A convex region on its way to being cut into cells: a node of a binary space partition.

use std::sync::Arc;

use dashu_int::IBig;

use super::cells::Cells;
use super::corner::Corner;
use super::factor::{Factor, Outline};
use super::hub::Orthant;
use super::polytope::Polytope;
use super::program::Program;
use super::walk::Halt;
use super::{bits, witness};

/// Corners are the faster way until their number, which is exponential in the dimension, passes
/// this. Linear programs take over from there.
const MOST_CORNERS: usize = 1024;
/// They do so earlier where few planes are left to try: at so many corners for each. That holds
/// only while floats can tell the signs.
const CORNERS_PER_PLANE: usize = 16;

#[derive(Clone, Debug)]
pub enum Region<'a> {
    /// A region that still holds whole lines: all but the first `taken`, each with two directions.
    Wedge {
        corners: Vec<Arc<Corner>>,
        lines: Arc<[[Arc<Corner>; 2]]>,
        taken: usize,
    },
    Corners(Polytope),
    Program(Box<Program<'a>>),
    Orthant(Orthant),
}

impl<'a> Region<'a> {
    /// All the space of a factor.
    pub fn whole(factor: &'a Factor) -> Result<Self, Halt> {
        let Some(Outline { corners, lines }) = &factor.outline else {
            let whole = Program::whole(factor)?;
            let orthant = Orthant::whole(factor, &whole.untried, &whole.positive);
            return Ok(orthant.map_or_else(|| Self::Program(Box::new(whole)), Self::Orthant));
        };
        let corner = |point: &Vec<IBig>| -> Result<_, Halt> {
            factor.monitor.check()?;
            Ok(Arc::new(Corner::at(point, &factor.planes)))
        };
        let both_ways = |line: &Vec<IBig>| {
            Ok([corner(&line.iter().map(|value| -value).collect())?, corner(line)?])
        };
        let lines = lines.iter().map(both_ways).collect::<Result<_, Halt>>()?;
        let corners = corners.iter().map(corner).collect::<Result<_, Halt>>()?;
        Ok(Self::Wedge { corners, lines, taken: 0 })
    }

    /// A generous guess at the memory of one region.
    pub fn bytes(factor: &Factor) -> u64 {
        let size = factor.axes.len() + 2;
        let corners = factor.outline.as_ref().map_or(0, |_| MOST_CORNERS.min(1 << size.min(30)));
        let by_corners = corners * (size_of::<Corner>() + 20 * size + factor.planes.len() / 4);
        by_corners.max(128 * size * size.min(factor.planes.len()).min(64)) as u64
    }

    /// How many planes may still cut the region.
    pub fn open_planes(&self, factor: &Factor) -> usize {
        match self {
            Self::Wedge { .. } => factor.positions.len(),
            Self::Corners(polytope) => bits::count(&polytope.survey().cutting),
            Self::Program(program) => program.untried.len(),
            Self::Orthant(orthant) => orthant.open,
        }
    }

    /// Cuts the region in two. If it is a cell, returns nothing and adds it to `cells`, if given.
    pub fn split(
        self,
        factor: &'a Factor,
        cells: Option<&mut Cells>,
    ) -> Result<Option<[Self; 2]>, Halt> {
        let program = match self {
            Self::Wedge { corners, lines, taken } => {
                let Some(line) = lines.get(taken) else {
                    return Self::Corners(Polytope { corners }).split(factor, cells);
                };
                return Ok(Some(line.clone().map(|direction| Self::Wedge {
                    corners: [&corners[..], &[direction]].concat(),
                    lines: Arc::clone(&lines),
                    taken: taken + 1,
                })));
            }
            Self::Corners(polytope) => {
                let survey = polytope.survey();
                let open = bits::count(&survey.cutting);
                if open == 0 {
                    let Some(cells) = cells else { return Ok(None) };
                    cells.push(factor, &survey.positive);
                    if cells.has_points() {
                        let (sides, guess) =
                            (polytope.sides(&survey, factor), polytope.middle(factor));
                        witness::add(cells, factor, &sides, &guess, || {
                            polytope.inner_point(factor)
                        })?;
                    }
                    return Ok(None);
                }
                let corners = &polytope.corners;
                let is_cheaper = corners.len() <= CORNERS_PER_PLANE * open
                    || corners.iter().all(|corner| corner.needs_big_integers());
                if is_cheaper && corners.len() <= MOST_CORNERS {
                    return Ok(Some(polytope.split(&survey, factor)?.map(Self::Corners)));
                }
                Program::of(&polytope, &survey, factor)?
            }
            Self::Program(program) => *program,
            Self::Orthant(orthant) => {
                return Ok(orthant.split(factor, cells)?.map(|parts| parts.map(Self::Orthant)));
            }
        };
        let parts = program.split(factor, cells)?;
        Ok(parts.map(|parts| parts.map(|part| Self::Program(Box::new(part)))))
    }
}

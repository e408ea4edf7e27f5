//! A region that is known by its sides, and by a cube inside it. Linear programs cut it.

use super::arithmetic::Number;
use super::bits::{self, Bits};
use super::cells::Cells;
use super::cube::Cube;
use super::factor::Factor;
use super::plane::Side;
use super::polytope::{Polytope, Survey};
use super::walk::Halt;
use super::witness;

#[derive(Clone, Debug)]
pub struct Program<'a> {
    cube: Cube<'a>,
    /// The planes of the cube's sides.
    bounding: Vec<usize>,
    /// The planes known to be positive.
    pub positive: Bits,
    /// The constraints that may yet cut it.
    pub untried: Vec<usize>,
}

impl<'a> Program<'a> {
    /// All within the ends of the factor's chart.
    pub fn whole(factor: &'a Factor) -> Result<Self, Halt> {
        let mut positive: Bits = factor.every_plane.iter().map(|_| 0).collect();
        let cube = Cube::inside(&factor.chart, Vec::new(), &factor.monitor)?.expect(HAS_VOLUME);
        // In a small box most planes miss it. They would be tried again in every part.
        let mut untried = Vec::new();
        for index in 0..factor.positions.len() {
            let has_room = |is_positive| {
                let part = cube.with(factor.local_side(index, is_positive), &factor.monitor);
                part.map(|cube| cube.is_some())
            };
            if !has_room(false)? {
                bits::insert(&mut positive, index);
            } else if has_room(true)? {
                untried.push(index);
            }
        }
        Ok(Self { cube, bounding: Vec::new(), positive, untried })
    }

    pub fn of(polytope: &Polytope, survey: &Survey, factor: &'a Factor) -> Result<Self, Halt> {
        let settled = survey.positive.iter().zip(&survey.cutting);
        let positive: Bits = settled.map(|(positive, cutting)| positive & !cutting).collect();
        let bounding: Vec<usize> = bits::members(polytope.touching(survey, factor)).collect();
        let side = |&index: &usize| factor.local_side(index, bits::contains(&positive, index));
        let sides = bounding.iter().map(side).collect();
        let cube = Cube::inside(&factor.chart, sides, &factor.monitor)?.expect(HAS_VOLUME);
        let untried = bits::members(survey.cutting.iter().copied()).collect();
        Ok(Self { cube, bounding, positive, untried })
    }

    /// Cuts the region in two. If it is a cell, returns nothing and adds it to `cells`, if given.
    pub fn split(
        mut self,
        factor: &'a Factor,
        cells: Option<&mut Cells>,
    ) -> Result<Option<[Self; 2]>, Halt> {
        let centre = self.cube.near_local_centre();
        while let Some(index) = self.untried.pop() {
            let part = |sign| self.cube.with(factor.local_side(index, sign), &factor.monitor);
            // The side away from the centre is the likelier to be empty, which spares the other.
            let here = f64::dot(&factor.local_side(index, true).plane.near_row, &centre) > 0.0;
            let is_positive = match part(!here)? {
                None => here,
                Some(far) => match part(here)? {
                    None => !here,
                    Some(near) => {
                        let parts = [(far, !here), (near, here)];
                        return Ok(Some(parts.map(|(cube, sign)| self.part(cube, index, sign))));
                    }
                },
            };
            if is_positive {
                bits::insert(&mut self.positive, index);
            }
        }
        let Some(cells) = cells else { return Ok(None) };
        cells.push(factor, &self.positive);
        if cells.has_points() {
            let side = |&at: &usize| factor.planes[at].side(bits::contains(&self.positive, at));
            let sides: Vec<Side> = self.bounding.iter().map(side).collect();
            let guess = factor.chart.near_world(&centre);
            witness::add(cells, factor, &sides, &guess, || self.cube.centre())?;
        }
        Ok(None)
    }

    fn part(&self, cube: Cube<'a>, cut: usize, is_positive: bool) -> Self {
        let (mut positive, untried) = (self.positive.clone(), self.untried.clone());
        if is_positive {
            bits::insert(&mut positive, cut);
        }
        Self { cube, bounding: [&self.bounding[..], &[cut]].concat(), positive, untried }
    }
}

const HAS_VOLUME: &str = "a region has volume";

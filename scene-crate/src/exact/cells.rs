//! A list of cells with a point for each.

use rayon::prelude::*;

use super::bits;
use super::factor::Factor;
use crate::{Result, memory};

/// Cells at the width of the whole arrangement. Those of one factor are zero at the positions and
/// axes of the others.
#[derive(Debug)]
pub struct Cells {
    length: usize,
    /// The numbers in a point.
    width: usize,
    pub rows: Vec<u8>,
    pub points: Vec<f64>,
    /// Whether the cell's point is only near it.
    pub thin: Vec<bool>,
}

impl Cells {
    pub fn new(length: usize, width: usize) -> Self {
        Self { length, width, rows: Vec::new(), points: Vec::new(), thin: Vec::new() }
    }

    /// An empty list of the same width.
    pub fn another(&self) -> Self {
        Self::new(self.length, self.width)
    }

    pub fn len(&self) -> usize {
        self.thin.len()
    }

    /// The peak memory for each cell, from here until its graph is built. A cell is held up to
    /// three times, and there are at most as many edges for each cell as the rank.
    pub fn peak_bytes_each(&self, dimension: usize) -> u64 {
        let edges = dimension.min(self.length).min(u32::BITS as usize);
        (3 * (self.stride() + 8 * self.width + 1) + 16 * edges + 32) as u64
    }

    /// Whether points are wanted.
    pub fn has_points(&self) -> bool {
        self.width > 0
    }

    /// Adds a cell of a factor, given its positive planes.
    pub fn push(&mut self, factor: &Factor, positive: &[u64]) {
        let (start, stride, own) = (self.rows.len(), self.stride(), factor.positions.len());
        if own == self.length {
            self.rows.reserve(8 * positive.len());
            positive.iter().for_each(|word| self.rows.extend_from_slice(&word.to_be_bytes()));
            self.rows.truncate(start + stride);
            // The walls come after the constraints, and are no part of the row.
            self.rows[start + stride - 1] &= u8::MAX << (8 * stride - own);
        } else {
            self.rows.resize(start + stride, 0);
            for index in bits::members(positive.iter().copied()).take_while(|&index| index < own) {
                bits::insert_in_row(&mut self.rows[start..], factor.positions[index]);
            }
        }
        self.thin.push(false);
    }

    /// Gives the last cell its point, which is in the axes of its factor.
    pub fn set_point(&mut self, factor: &Factor, point: &[f64], is_thin: bool) {
        let (start, last) = (self.points.len(), self.len() - 1);
        self.points.resize(start + self.width, 0.0);
        for (axis, &coordinate) in factor.axes.iter().zip(point) {
            self.points[start + axis] = coordinate;
        }
        self.thin[last] = is_thin;
    }

    /// The cells of all the lists, which are as wide as this one, in order.
    pub fn joined(&self, lists: Vec<Self>) -> Result<Self> {
        let mut all = self.zeroed(lists.iter().map(Self::len).sum())?;
        let (mut rows, mut points, mut thin) =
            (&mut all.rows[..], &mut all.points[..], &mut all.thin[..]);
        let with_room = |list: Self| {
            let rows = rows.split_off_mut(..list.rows.len())?;
            let points = points.split_off_mut(..list.points.len())?;
            Some((rows, points, thin.split_off_mut(..list.len())?, list))
        };
        let copies: Vec<_> = lists.into_iter().map_while(with_room).collect();
        copies.into_par_iter().for_each(|(rows, points, thin, list)| {
            rows.copy_from_slice(&list.rows);
            points.copy_from_slice(&list.points);
            thin.copy_from_slice(&list.thin);
        });
        Ok(all)
    }

    /// Each of these cells with each cell of another factor.
    pub fn times(&self, other: &Self) -> Result<Self> {
        let mut all = self.zeroed(self.len() * other.len())?;
        let (stride, width) = (self.stride(), self.width);
        let pair = |index: usize| [(self, index / other.len()), (other, index % other.len())];
        let places = all.rows.par_chunks_mut(stride).zip(&mut all.thin);
        places.enumerate().for_each(|(index, (row, thin))| {
            for (list, cell) in pair(index) {
                row.iter_mut().zip(&list.rows[cell * stride..]).for_each(|(a, b)| *a |= b);
                *thin |= list.thin[cell];
            }
        });
        all.points.par_chunks_mut(width.max(1)).enumerate().for_each(|(index, point)| {
            for (list, cell) in pair(index) {
                point.iter_mut().zip(&list.points[cell * width..]).for_each(|(a, b)| *a += b);
            }
        });
        Ok(all)
    }

    fn zeroed(&self, count: usize) -> Result<Self> {
        Ok(Self {
            rows: memory::zeroed(count * self.stride())?,
            points: memory::zeroed(count * self.width)?,
            thin: memory::zeroed(count)?,
            ..*self
        })
    }

    fn stride(&self) -> usize {
        self.length.div_ceil(8)
    }
}

//! The `naive` and `heuristic` algorithms: all pairs, less those that the pivots rule out.

use rayon::prelude::*;

use super::rows::Rows;
use super::{Simd, edges_by_cell, ones};
use crate::graph::Edge;
use crate::{Result, Vectors, memory};

/// The cells whose pivot test is done in one sweep of vector instructions.
const BLOCK: usize = 64;

/// With no pivots this is the naive algorithm.
pub fn edges(cells: &Vectors, pivots: usize, simd: Simd) -> Result<Vec<Edge>> {
    let (rows, count) = (Rows::of(cells), cells.len());
    let pivots = pivots.min(count);
    // Neighbours in sorted order are alike and would rule out the same pairs, so pivots are spread.
    let table = (0..pivots).map(|nth| distances(&rows, (nth * count / pivots) as u32, simd));
    let table: Vec<Vec<u8>> = table.collect::<Result<_>>()?;
    edges_by_cell(count, 16, |u, (), edges| {
        simd.run(
            #[inline(always)]
            || {
                for start in (u as usize + 1..count).step_by(BLOCK) {
                    let present = u64::MAX >> (BLOCK - BLOCK.min(count - start));
                    for bit in ones(present & candidates(&table, u as usize, start)) {
                        let v = (start + bit) as u32;
                        if rows.adjacent(u, v) {
                            edges.push([u, v]);
                        }
                    }
                }
            },
        );
    })
}

/// The paper's Algorithm 1. Distances that are within 1 of each other are so modulo 256 too, and
/// as bytes a whole block of them fits one register. A block of padding follows.
fn distances(rows: &Rows<'_>, pivot: u32, simd: Simd) -> Result<Vec<u8>> {
    let mut distances = memory::zeroed(rows.len() + BLOCK)?;
    distances[..rows.len()].par_iter_mut().enumerate().for_each(|(cell, distance)| {
        *distance = simd.run(
            #[inline(always)]
            || rows.distance(pivot, cell as u32) as u8,
        );
    });
    Ok(distances)
}

/// A bit for each cell of the block that is as far as `u` from every pivot, give or take 1.
#[inline(always)]
fn candidates(table: &[Vec<u8>], u: usize, start: usize) -> u64 {
    let mut passes = [1u8; BLOCK];
    for distances in table {
        let lowest = distances[u].wrapping_sub(1);
        for (pass, distance) in passes.iter_mut().zip(&distances[start..start + BLOCK]) {
            *pass &= u8::from(distance.wrapping_sub(lowest) <= 2);
        }
    }
    // The multiplication gathers the low bits of eight bytes into the top byte.
    let gather =
        |bytes: &[u8; 8]| u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    passes.as_chunks().0.iter().rev().fold(0, |mask, bytes| mask << 8 | gather(bytes))
}

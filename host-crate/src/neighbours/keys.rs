//! Groups and lengths in the forms that a backend takes.

use std::collections::HashMap;

use cellgraph_base::vectors::{Groups, Notation, PART_SEPARATOR, Queries, length_without_blanks};
use rayon::prelude::*;

use crate::graph::ABSENT;
use crate::{Alphabet, Error, Result, Vectors, memory};

const ROWS_PER_TASK: usize = 1 << 14;

/// The bytes that hold any group's number, and one more number for a group that is not there.
fn key_bytes(groups: &Groups) -> usize {
    groups.count().max(1).ilog2() as usize / 8 + 1
}

/// Plain rows that start with their number among `groups`, `copies` times. They sort by group and
/// then by vector. With two copies, rows of different groups are never at distance 1.
pub fn keyed(rows: &Vectors, groups: &Groups, of_rows: &[u32], copies: usize) -> Result<Vectors> {
    let (width, stride) = (key_bytes(groups), rows.stride());
    let keyed_stride = copies * width + stride;
    let mut bytes = memory::zeroed(rows.len() * keyed_stride)?;
    let parts =
        bytes.par_chunks_exact_mut(keyed_stride).zip(rows.bytes().par_chunks(stride.max(1)));
    parts.zip(of_rows).with_min_len(ROWS_PER_TASK).for_each(|((target, row), group)| {
        let (keys, rest) = target.split_at_mut(copies * width);
        keys.chunks_mut(width)
            .for_each(|key| key.copy_from_slice(&group.to_be_bytes()[4 - width..]));
        rest.copy_from_slice(row);
    });
    let length = 8 * copies * width / rows.symbol_bits() + rows.length();
    Vectors::new(bytes, length, rows.alphabet().clone())
}

/// Undoes [`keyed`], for cells that were made of `rows`.
pub fn unkeyed(cells: &Vectors, rows: &Vectors, groups: &Groups) -> Result<Vectors> {
    let (width, stride) = (key_bytes(groups), rows.stride());
    let (mut bytes, mut of_cells) =
        (memory::zeroed(cells.len() * stride)?, memory::zeroed(cells.len())?);
    let parts = bytes.par_chunks_mut(stride.max(1)).zip(cells.bytes().par_chunks(cells.stride()));
    parts.zip(&mut of_cells).with_min_len(ROWS_PER_TASK).for_each(|((target, cell), group)| {
        *group = cell[..width].iter().fold(0, |group, &byte| group << 8 | u32::from(byte));
        target.copy_from_slice(&cell[cell.len() - stride..]);
    });
    rows.with_rows(bytes)?.with_groups(Some(groups.with_rows(of_cells)))
}

/// Each query's group among those of the cells, or [`ABSENT`].
pub fn query_groups(cells: &Vectors, queries: &Vectors) -> Result<Option<Vec<u32>>> {
    let columns = |vectors: &Vectors| vectors.groups().map_or(0, |groups| groups.columns().len());
    match (cells.groups(), queries.groups()) {
        (None, None) => Ok(None),
        (Some(known), Some(asked)) if columns(cells) == columns(queries) => {
            let numbers = asked.numbers_among(known);
            let number = |&group: &u32| numbers[group as usize].unwrap_or(ABSENT);
            Ok(Some(asked.of_rows().iter().map(number).collect()))
        }
        (Some(known), _) => Err(Error::input(format!(
            "the cells are grouped by {}, so the queries must be too",
            known.columns().join(",")
        ))),
        (None, Some(_)) => Err(Error::input("the queries have groups, and the cells have none")),
    }
}

/// Each row's length, if they differ.
pub fn lengths(rows: &Vectors) -> Option<Vec<u32>> {
    let symbol_bits = rows.symbol_bits();
    rows.is_ragged().then(|| {
        let rows = rows.bytes().par_chunks(rows.stride().max(1)).with_min_len(ROWS_PER_TASK);
        rows.map(|row| length_without_blanks(row, symbol_bits) as u32).collect()
    })
}

/// For each of all these rows, a number that is equal where the lengths of all their parts are.
fn shapes<'a>(all: impl Iterator<Item = &'a Vectors>) -> Vec<u32> {
    let (mut known, mut shapes, mut ends) = (HashMap::new(), Vec::new(), Vec::new());
    for rows in all {
        let Alphabet::Letters(letters) = rows.alphabet() else { continue };
        for (row, length) in rows.rows().zip((0..).map(|index| rows.length_of(index))) {
            let letter = |position| letters[usize::from(rows.alphabet().code(row, position))];
            ends.clear();
            ends.extend((0..=length).filter(|&it| it == length || letter(it) == PART_SEPARATOR));
            shapes.push(known.get(&ends).copied().unwrap_or_else(|| {
                known.insert(ends.clone(), known.len() as u32);
                known.len() as u32 - 1
            }));
        }
    }
    shapes
}

/// For the cells and then the queries, numbers that are equal where both group and length are.
/// `None` if all would be.
pub fn kinds(cells: &Vectors, queries: Option<&Queries>) -> Result<Option<Vec<u32>>> {
    let mut groups = cells.groups().map(|groups| groups.of_rows().to_vec());
    let mut all_lengths = lengths(cells);
    if let Some(Queries { vectors, .. }) = queries {
        let asked = [query_groups(cells, vectors)?, lengths(vectors)];
        for (all, asked) in [&mut groups, &mut all_lengths].into_iter().zip(asked) {
            all.iter_mut().zip(asked).for_each(|(all, asked)| all.extend(asked));
        }
    }
    if cells.notation() == Notation::Parts {
        all_lengths = Some(shapes([cells].into_iter().chain(queries.map(|it| &it.vectors))));
    }
    Ok(match (groups, all_lengths) {
        (Some(groups), Some(lengths)) => {
            let both = |row: usize| u64::from(groups[row]) << 32 | u64::from(lengths[row]);
            let mut known: Vec<u64> = (0..cells.len()).map(both).collect();
            known.par_sort_unstable();
            known.dedup();
            let number = |row| known.binary_search(&both(row)).map_or(ABSENT, |kind| kind as u32);
            Some((0..groups.len()).into_par_iter().map(number).collect())
        }
        (groups, lengths) => groups.or(lengths),
    })
}

//! Some of the rows, side by side in whole words, without the positions on which they all agree.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;

use crate::backend::PairSearch;
use crate::blocks::{Profile, Scope, sample_size};
use crate::cpu::rows::{Symbols, copy_row, prefetch};
use crate::cpu::{Simd, numbers};
use crate::{Result, Vectors, memory};

/// The rows that one thread copies at a time.
const PIECE: usize = 1 << 14;
const LOOKAHEAD: usize = 16;

pub struct Table<'a> {
    data: Cow<'a, [u64]>,
    /// The rows that follow: the queries of a whole search, so that neither side is copied.
    more: Cow<'a, [u64]>,
    /// The words in a row.
    pub words: usize,
    /// Each row's number in the whole search, ascending.
    pub numbers: Vec<u32>,
    /// The index of the first query, in a search with queries.
    pub first_query: Option<u32>,
    /// At least the bits in which some rows differ.
    varying: Vec<u64>,
}

#[derive(Clone, Copy)]
pub struct TableRows<'a> {
    data: &'a [u64],
    more: &'a [u64],
}

impl<'a> TableRows<'a> {
    /// `words` is the table's. Where it is a constant, the loops over the row unroll.
    #[inline(always)]
    pub fn get(self, index: u32, words: usize) -> &'a [u64] {
        let start = index as usize * words;
        match self.data.get(start..start + words) {
            Some(row) => row,
            None => &self.more[start - self.data.len()..][..words],
        }
    }
}

impl<'a> Table<'a> {
    /// All rows of a search. They are not copied if they are whole words already.
    pub fn whole(search: &PairSearch<'a>) -> Result<Self> {
        let stride = search.cells.stride();
        let words = stride.div_ceil(8);
        let data = in_words(search.cells.bytes(), stride)?;
        let more = in_words(search.queries.map_or(&[], Vectors::bytes), stride)?;
        let mut varying = vec![0; words];
        let bits = search.cells.length() * search.cells.symbol_bits();
        for (byte, slot) in bytemuck::cast_slice_mut(&mut varying)[..stride].iter_mut().enumerate()
        {
            *slot = u8::MAX << (8 * (byte + 1)).saturating_sub(bits);
        }
        let first_query = search.queries.map(|_| search.cells.len() as u32);
        Ok(Self { data, more, words, numbers: numbers(search.rows())?, first_query, varying })
    }

    pub fn len(&self) -> usize {
        self.numbers.len()
    }

    #[inline(always)]
    pub fn row(&self, index: u32) -> &[u64] {
        self.rows().get(index, self.words)
    }

    /// For hot loops, which should not look into the `Cow`s for each row.
    #[inline(always)]
    pub fn rows(&self) -> TableRows<'_> {
        TableRows { data: &self.data, more: &self.more }
    }

    /// Some consecutive rows, as two runs of words with the index of the first row of each.
    pub fn pieces(&self, rows: Range<usize>) -> [(u32, &[u64]); 2] {
        let first_more = self.data.len() / self.words;
        [(0, &self.data), (first_more, &self.more)].map(|(first, data)| {
            let [start, end] = [rows.start, rows.end]
                .map(|row| row.saturating_sub(first).min(data.len() / self.words));
            ((first + start) as u32, &data[start * self.words..end * self.words])
        })
    }

    #[inline(always)]
    pub fn prefetch(&self, index: u32) {
        let start = self.data.as_ptr().wrapping_add(index as usize * self.words);
        prefetch(start);
        prefetch(start.wrapping_add(self.words - 1));
    }

    /// The indices of the cells and of the queries; without queries, all indices twice.
    pub fn sides(&self) -> [Range<usize>; 2] {
        match self.first_query {
            Some(first) => [0..first as usize, first as usize..self.len()],
            None => [0..self.len(), 0..self.len()],
        }
    }

    pub fn profile(&self, symbol_bits: usize) -> Profile {
        let (mut rng, [left, right]) = (fastrand::Rng::with_seed(self.len() as u64), self.sides());
        let pairs = sample_size(self.len());
        let mut differences = Vec::with_capacity(pairs * self.words);
        for _ in 0..pairs {
            let [a, b] = [&left, &right].map(|side| self.row(rng.usize(side.clone()) as u32));
            differences.extend(a.iter().zip(b).map(|(a, b)| a ^ b));
        }
        Profile::new(&differences, &self.varying, symbol_bits as u32)
    }

    /// A table of some of these rows, and `scope` as it reads there.
    pub fn select(
        &self,
        members: &[u32],
        scope: &Scope,
        symbols: Symbols,
        simd: Simd,
    ) -> Result<(Table<'static>, Scope)> {
        let mut varying = self.varying_among(members);
        varying.iter_mut().for_each(|word| *word = symbols.whole_nonzero(*word));
        let bits: usize = varying.iter().map(|word| word.count_ones() as usize).sum();
        let words = bits.div_ceil(64).max(1);
        let squeeze = (words < self.words).then(|| Squeeze::new(&varying, simd));

        let mut data = memory::zeroed(members.len() * words)?;
        let copy = |(members, data): (&[u32], &mut [u64])| {
            simd.run(
                #[inline(always)]
                || self.copy(members, squeeze.as_ref(), data, words),
            )
        };
        match members.len() > PIECE {
            true => {
                members.par_chunks(PIECE).zip(data.par_chunks_mut(PIECE * words)).for_each(copy)
            }
            false => copy((members, &mut data)),
        }
        let scope = match &squeeze {
            Some(squeeze) => {
                let all = std::mem::replace(&mut varying, vec![0; words]);
                squeeze.apply(&all, &mut varying);
                scope.converted(words, |mask, squeezed| squeeze.apply(mask, squeezed))
            }
            None => scope.clone(),
        };
        let numbers = members.iter().map(|&member| self.numbers[member as usize]).collect();
        let first_query =
            self.first_query.map(|first| members.partition_point(|&member| member < first) as u32);
        Ok((
            Table {
                data: Cow::Owned(data),
                more: Cow::default(),
                words,
                numbers,
                first_query,
                varying,
            },
            scope,
        ))
    }

    fn varying_among(&self, members: &[u32]) -> Vec<u64> {
        let first = self.row(members[0]);
        let of_piece = |members: &[u32]| {
            let mut varying = vec![0; self.words];
            for (nth, &member) in members.iter().enumerate() {
                members.get(nth + LOOKAHEAD).inspect(|&&later| self.prefetch(later));
                for (any, (a, b)) in varying.iter_mut().zip(first.iter().zip(self.row(member))) {
                    *any |= a ^ b;
                }
            }
            varying
        };
        if members.len() <= PIECE {
            return of_piece(members);
        }
        let join = |a: Vec<u64>, b: Vec<u64>| a.iter().zip(b).map(|(a, b)| a | b).collect();
        members.par_chunks(PIECE).map(of_piece).reduce(|| vec![0; self.words], join)
    }

    #[inline(always)]
    fn copy(&self, members: &[u32], squeeze: Option<&Squeeze>, data: &mut [u64], words: usize) {
        for (nth, (&member, target)) in members.iter().zip(data.chunks_exact_mut(words)).enumerate()
        {
            members.get(nth + LOOKAHEAD).inspect(|&&later| self.prefetch(later));
            match (squeeze, target) {
                (Some(squeeze), target) => squeeze.apply(self.row(member), target),
                (None, [only]) => *only = self.row(member)[0],
                (None, target) => target.copy_from_slice(self.row(member)),
            }
        }
    }
}

/// Packed rows as whole words, filled up with zeros.
fn in_words(bytes: &[u8], stride: usize) -> Result<Cow<'_, [u64]>> {
    let words = stride.div_ceil(8);
    if let Some(data) = bytemuck::try_cast_slice(bytes).ok().filter(|_| stride == 8 * words) {
        return Ok(Cow::Borrowed(data));
    }
    let mut data = memory::zeroed::<u64>(bytes.len() / stride * words)?;
    bytes.par_chunks(PIECE * stride).zip(data.par_chunks_mut(PIECE * words)).for_each(
        |(bytes, data)| {
            for (row, target) in bytes.chunks_exact(stride).zip(data.chunks_exact_mut(words)) {
                copy_row(row, bytemuck::cast_slice_mut(target));
            }
        },
    );
    Ok(Cow::Owned(data))
}

/// Moves chosen bits of a row together.
struct Squeeze {
    moves: Vec<Move>,
    simd: Simd,
}

struct Move {
    from_word: usize,
    mask: u64,
    to_bit: usize,
}

impl Squeeze {
    fn new(chosen: &[u64], simd: Simd) -> Self {
        let (mut moves, mut to_bit) = (Vec::new(), 0);
        for (from_word, &mask) in chosen.iter().enumerate().filter(|&(_, &mask)| mask != 0) {
            moves.push(Move { from_word, mask, to_bit });
            to_bit += mask.count_ones() as usize;
        }
        Self { moves, simd }
    }

    /// `target` starts as zeros.
    #[inline(always)]
    fn apply(&self, row: &[u64], target: &mut [u64]) {
        for &Move { from_word, mask, to_bit } in &self.moves {
            let moved = u128::from(self.simd.extract(row[from_word], mask)) << (to_bit % 64);
            target[to_bit / 64] |= moved as u64;
            if let Some(next) = target.get_mut(to_bit / 64 + 1) {
                *next |= (moved >> 64) as u64;
            }
        }
    }
}

//! Cells from rows that arrive in batches, in memory that follows the cells and not the rows.

use rayon::prelude::*;

use super::aliases::Aliases;
use super::{distinct, repeats};
use crate::backend::{Built, Wanted};
use crate::cpu::rows::Rows;
use crate::cpu::{Simd, finely};
use crate::{Alphabet, Result, Vectors, memory};

/// At least this many new rows, or this many bytes of them, are gathered before repeats are dropped.
const WINDOW_ROWS: usize = 1 << 20;
const WINDOW_BYTES: usize = 32 << 20;
/// And this many times the rows that were kept, since those pass through the hash table again.
const GROWTH: usize = 6;
/// The least that a thread copies at a time.
const COPY_BYTES: usize = 1 << 19;

pub struct Stream {
    rows: usize,
    length: usize,
    wanted: Wanted,
    simd: Simd,
    window_bytes: usize,
    /// Room for the held rows: those that outlived earlier windows, then the new ones.
    buffer: Vec<u8>,
    held: usize,
    seen: usize,
    /// For each held row, its number among all rows. Only if first rows are wanted.
    origins: Vec<u32>,
    /// For each row seen, the held row that equals it. Only if labels are wanted.
    holders: Vec<u32>,
}

impl Stream {
    /// For `rows` rows of `length` bits.
    pub fn new(rows: usize, length: usize, wanted: Wanted, simd: Simd) -> Result<Self> {
        Ok(Self {
            rows,
            length,
            wanted,
            simd,
            window_bytes: WINDOW_BYTES.min(WINDOW_ROWS * length.div_ceil(8)),
            buffer: Vec::new(),
            held: 0,
            seen: 0,
            origins: Vec::new(),
            holders: memory::zeroed(if wanted.labels { rows } else { 0 })?,
        })
    }

    fn stride(&self) -> usize {
        self.length.div_ceil(8)
    }

    pub fn push(&mut self, batch: &Vectors) -> Result<()> {
        let bytes = batch.bytes();
        if self.held * self.stride() + bytes.len() > self.buffer.len() {
            self.make_room(bytes.len())?;
        }
        let used = self.held * self.stride();
        let targets = self.buffer[used..][..bytes.len()].par_chunks_mut(COPY_BYTES);
        targets.zip(bytes.par_chunks(COPY_BYTES)).for_each(|(to, from)| to.copy_from_slice(from));
        let numbers = self.seen..self.seen + batch.len();
        if self.wanted.first_rows {
            self.origins.extend(numbers.start as u32..numbers.end as u32);
        }
        if self.wanted.labels {
            let holders = self.holders[numbers].iter_mut();
            holders.zip(self.held as u32..).for_each(|(holder, row)| *holder = row);
        }
        self.held += batch.len();
        self.seen += batch.len();
        Ok(())
    }

    /// Drops the repeats, and leaves room for at least `needed` bytes.
    fn make_room(&mut self, needed: usize) -> Result<()> {
        let rows = Rows::new(&self.buffer[..self.held * self.stride()], self.length, 1);
        let aliases = Aliases::new(self.held, self.wanted.labels)?;
        let kept = repeats::without_repeats(&rows, &aliases, self.simd)?;
        let used = kept.len() * self.stride();
        let still_to_come = (self.rows - self.seen) * self.stride();
        let room = needed.max(GROWTH * used).max(self.window_bytes).min(still_to_come);
        let mut buffer = memory::zeroed(used + room)?;
        let count = COPY_BYTES.div_ceil(self.stride());
        let parts = kept.par_chunks(count).zip(buffer.par_chunks_mut(count * self.stride()));
        finely(parts).for_each(|(kept, target)| rows.gather(kept, target));
        self.renumber(&kept, &aliases.into_labels(&kept)?);
        (self.buffer, self.held) = (buffer, kept.len());
        Ok(())
    }

    /// Follows a step in which the held rows `kept` stayed and each held row got a new number.
    fn renumber(&mut self, kept: &[u32], numbers: &[u32]) {
        if self.wanted.first_rows {
            self.origins = kept.par_iter().map(|&row| self.origins[row as usize]).collect();
        }
        if self.wanted.labels {
            self.holders[..self.seen].par_iter_mut().for_each(|row| *row = numbers[*row as usize]);
        }
    }

    /// Everything of a build but the edges.
    pub fn finish(mut self) -> Result<Built> {
        let (used, buffer) = (self.held * self.stride(), std::mem::take(&mut self.buffer));
        let held = Vectors::within(buffer, 0..used, self.length, Alphabet::Bits)?;
        let built = distinct(&held, self.wanted, self.simd)?;
        self.renumber(&built.first_rows, &built.labels);
        Ok(Built { vectors: self.seen, labels: self.holders, first_rows: self.origins, ..built })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ROWS: usize = 30_000;

    fn streamed(distinct_rows: u16) -> (Stream, Vectors) {
        let mut rng = fastrand::Rng::with_seed(7);
        let bytes: Vec<u8> =
            (0..ROWS).flat_map(|_| rng.u16(..distinct_rows).to_le_bytes()).collect();
        let all = Vectors::new(bytes, 16, Alphabet::Bits).unwrap();
        let stream = Stream::new(ROWS, 16, Wanted::ALL, Simd::best()).unwrap();
        let mut stream = Stream { window_bytes: 1000, ..stream };
        for batch in all.bytes().chunks(2 * 333) {
            stream.push(&all.with_rows(batch.to_vec()).unwrap()).unwrap();
        }
        (stream, all)
    }

    #[test]
    fn batches_give_what_one_piece_gives() {
        for distinct_rows in [1, 300, u16::MAX] {
            let (stream, all) = streamed(distinct_rows);
            assert_eq!(
                stream.finish().unwrap(),
                distinct(&all, Wanted::ALL, Simd::best()).unwrap()
            );
        }
    }

    #[test]
    fn memory_follows_the_cells() {
        let (stream, _) = streamed(300);
        assert!(stream.buffer.len() <= (GROWTH + 2) * 2 * 300, "{} bytes", stream.buffer.len());
    }
}

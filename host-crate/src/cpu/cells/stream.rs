//! Cells from rows that arrive in batches, in memory that follows the cells and not the rows.

use rayon::prelude::*;

use super::aliases::Aliases;
use super::{COPY_BYTES, copy_rows, distinct, repeats};
use crate::backend::{Built, Wanted};
use crate::cpu::rows::Rows;
use crate::{Alphabet, Result, Vectors, memory};

/// At least this many new rows, or this many bytes of them, are gathered before repeats are dropped.
const WINDOW_ROWS: usize = 1 << 20;
const WINDOW_BYTES: usize = 32 << 20;
/// And this many times the rows that were kept, since those pass through the hash table again.
const GROWTH: usize = 6;

pub struct Stream {
    rows: usize,
    length: usize,
    wanted: Wanted,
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
    pub fn new(rows: usize, length: usize, wanted: Wanted) -> Result<Self> {
        Self::with_window(rows, length, wanted, WINDOW_BYTES.min(WINDOW_ROWS * length.div_ceil(8)))
    }

    fn with_window(
        rows: usize,
        length: usize,
        wanted: Wanted,
        window_bytes: usize,
    ) -> Result<Self> {
        let holders = memory::zeroed(if wanted.labels { rows } else { 0 })?;
        let (buffer, origins) = (Vec::new(), Vec::new());
        Ok(Self { rows, length, wanted, window_bytes, buffer, held: 0, seen: 0, origins, holders })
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
        let kept = repeats::without_repeats(&rows, &aliases)?;
        let used = kept.len() * self.stride();
        let still_to_come = (self.rows - self.seen) * self.stride();
        let room = needed.max(GROWTH * used).max(self.window_bytes).min(still_to_come);
        let mut buffer = memory::zeroed(used + room)?;
        copy_rows(&rows, &kept, &mut buffer[..used]);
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
        let built =
            distinct(&Vectors::within(buffer, 0..used, self.length, Alphabet::Bits)?, self.wanted)?;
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
        let mut stream = Stream::with_window(ROWS, 16, Wanted::ALL, 1000).unwrap();
        for batch in all.bytes().chunks(2 * 333) {
            stream.push(&all.with_rows(batch.to_vec()).unwrap()).unwrap();
        }
        (stream, all)
    }

    #[test]
    fn batches_give_what_one_piece_gives() {
        for distinct_rows in [1, 300, u16::MAX] {
            let (stream, all) = streamed(distinct_rows);
            assert_eq!(stream.finish().unwrap(), distinct(&all, Wanted::ALL).unwrap());
        }
    }

    #[test]
    fn memory_follows_the_cells() {
        let (stream, _) = streamed(300);
        assert!(stream.buffer.len() <= (GROWTH + 2) * 2 * 300, "{} bytes", stream.buffer.len());
    }
}

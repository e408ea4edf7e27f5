//! Rows as hot loops see them: a few words in registers, and prefetches ahead of their use.

use std::ops::Range;

use super::span::load;
use super::{CACHE_LINE, Rows, Span, Symbols, Word, prefetch_far};
use crate::cpu::Simd;

/// Rows are prefetched this many at a time. Their page walks then overlap, as they do not with other
/// work between them; from about 24 lines on, AMD's processors drop prefetches.
pub const BURST: usize = 8;
/// How many rows ahead of its use the rest of a long row is prefetched.
pub const REST_AHEAD: usize = 16;
/// Past this many bytes of a row, the hardware's own prefetcher takes over.
const PREFETCHED_BYTES: usize = 512;

impl Rows<'_> {
    #[cold]
    fn last_key(&self, row: u32, word: usize) -> u64 {
        self.key(row, word)
    }

    /// One word of every row.
    pub fn column(&self, word: usize) -> Column<'_> {
        let bytes = self.bytes.get(8 * word..).unwrap_or_default();
        Column { rows: self, bytes, stride: self.stride, word, mask: self.whole.mask(word) }
    }

    /// Calls `work` with these rows seen through `span`. If that is short, its size is a constant
    /// there, so that the loops over its words vanish. Mark `work` and what it calls
    /// `#[inline(always)]`.
    #[inline(always)]
    pub fn unrolled<T>(&self, span: Span, work: impl FnOnce(View<'_>) -> T) -> T {
        let view = |last| self.view(span, last);
        match span.last - span.first {
            0 => work(view(0)),
            1 => work(view(1)),
            2 => work(view(2)),
            3 => work(view(3)),
            4 => work(view(4)),
            more => work(view(more)),
        }
    }

    /// `last` is the number of the span's words after its first.
    #[inline(always)]
    pub(super) fn view(&self, span: Span, last: usize) -> View<'_> {
        let (stride, skipped) = (self.stride, 8 * span.first);
        let is_short = stride <= CACHE_LINE;
        // A row is read in whole words, and the last may reach into a line of its own.
        let size = 8 * self.words();
        let is_aligned = stride == size
            && stride.is_power_of_two()
            && self.bytes.as_ptr().addr() & (stride - 1) == 0;
        View {
            rows: self,
            bytes: self.bytes.get(skipped..).unwrap_or_default(),
            stride,
            skipped: span.first,
            margins: if is_short { [skipped, size - 1 - skipped] } else { [0, 8 * last + 7] },
            straddles: !(is_short && is_aligned),
            span: span.rebased(last),
        }
    }

    /// As [`Self::unrolled`], compiled for `simd`.
    #[inline(always)]
    pub fn unrolled_for<T>(&self, simd: Simd, span: Span, work: impl FnOnce(View<'_>) -> T) -> T {
        simd.run(
            #[inline(always)]
            || self.unrolled(span, work),
        )
    }
}

/// For hot loops, which should keep all that they need of [`Rows`] in registers.
#[derive(Clone, Copy)]
pub struct Column<'a> {
    rows: &'a Rows<'a>,
    bytes: &'a [u8],
    stride: usize,
    word: usize,
    mask: u64,
}

impl Column<'_> {
    /// As [`Rows::key`].
    #[inline(always)]
    pub fn key(self, row: u32) -> u64 {
        let start = row as usize * self.stride;
        match self.bytes.get(start..start + 8).and_then(<[u8]>::first_chunk) {
            Some(word) => (load(word) & self.mask).to_be(),
            None => self.rows.last_key(row, self.word),
        }
    }

    #[inline(always)]
    pub fn prefetch(self, row: u32) {
        prefetch_far(self.bytes.as_ptr().wrapping_add(row as usize * self.stride));
    }
}

/// One span of every row. See [`Rows::unrolled`].
#[derive(Clone, Copy)]
pub struct View<'a> {
    rows: &'a Rows<'a>,
    /// From the span's first word on.
    bytes: &'a [u8],
    stride: usize,
    skipped: usize,
    /// How far before and after its start a prefetch reaches: over all of a short row, since the
    /// rest is mostly wanted next.
    margins: [usize; 2],
    /// Whether a short row may lie on two cache lines.
    straddles: bool,
    /// Counted from its first word.
    span: Span,
}

impl<'a> View<'a> {
    #[inline(always)]
    pub fn size(self) -> usize {
        8 * (self.span.last + 1)
    }

    #[inline(always)]
    fn get(self, row: u32) -> &'a [Word] {
        let start = row as usize * self.stride;
        let bytes = match self.bytes.get(start..start + self.size()) {
            Some(bytes) => bytes,
            None => &self.rows.last_row(row)[8 * self.skipped..][..self.size()],
        };
        bytes.as_chunks().0
    }

    /// A row's own bytes, from the span's first word on.
    #[inline(always)]
    pub fn packed(self, row: u32) -> &'a [u8] {
        &self.bytes[row as usize * self.stride..][..self.stride - 8 * self.skipped]
    }

    /// Whether [`Self::prefetch`] leaves lines for [`Self::prefetch_rest`].
    #[inline(always)]
    pub fn is_long(self) -> bool {
        self.size() > CACHE_LINE
    }

    /// A short span, or the start of a long one.
    #[inline(always)]
    pub fn prefetch(self, row: u32) {
        let start = self.bytes.as_ptr().wrapping_add(row as usize * self.stride);
        prefetch_far(start.wrapping_sub(self.margins[0]));
        if !self.is_long() && self.straddles {
            prefetch_far(start.wrapping_add(self.margins[1]));
        }
    }

    #[inline(always)]
    pub fn prefetch_rest(self, row: u32) {
        if self.is_long() {
            let start = self.bytes.as_ptr().wrapping_add(row as usize * self.stride);
            let (mut offset, size) = (CACHE_LINE, self.size().min(PREFETCHED_BYTES));
            while offset < size {
                prefetch_far(start.wrapping_add(offset));
                offset += CACHE_LINE;
            }
            prefetch_far(start.wrapping_add(size - 1));
        }
    }

    /// Prefetches a burst of consecutive rows, as [`Self::prefetch`] does.
    #[inline(always)]
    pub fn prefetch_run(self, first: u32) {
        let start = self.bytes.as_ptr().wrapping_add(first as usize * self.stride);
        match self.is_long() {
            true => (0..BURST).for_each(|row| prefetch_far(start.wrapping_add(row * self.stride))),
            false => (0..(BURST * self.size()).div_ceil(CACHE_LINE))
                .for_each(|line| prefetch_far(start.wrapping_add(line * CACHE_LINE))),
        }
    }

    /// Visits `numbers[range]`, and prefetches ahead, past its end too.
    #[inline(always)]
    pub fn for_each_fetched(
        self,
        numbers: &[u32],
        range: Range<usize>,
        mut visit: impl FnMut(u32),
    ) {
        const AHEAD: usize = 8 * BURST;
        if range.start == 0 {
            numbers.iter().take(AHEAD).for_each(|&row| self.prefetch(row));
        }
        for start in range.clone().step_by(BURST) {
            let later = numbers.get(start + AHEAD..).unwrap_or_default();
            match later.first_chunk::<BURST>() {
                Some(burst) => burst.iter().for_each(|&row| self.prefetch(row)),
                None => later.iter().for_each(|&row| self.prefetch(row)),
            }
            for (index, &row) in (start..).zip(&numbers[start..range.end.min(start + BURST)]) {
                if self.is_long() {
                    numbers.get(index + REST_AHEAD).inspect(|&&later| self.prefetch_rest(later));
                }
                visit(row);
            }
        }
    }

    #[inline(always)]
    pub fn equal(self, a: u32, b: u32) -> bool {
        self.span.equal(self.get(a), self.get(b))
    }

    #[inline(always)]
    pub fn differ_once(self, a: u32, b: u32, symbols: Symbols) -> bool {
        self.span.differ_once(self.get(a), self.get(b), symbols)
    }

    #[inline(always)]
    pub fn fold(self, row: u32) -> u64 {
        self.span.fold(self.get(row))
    }

    #[inline(always)]
    pub fn hash(self, row: u32) -> u64 {
        self.span.hash(self.get(row))
    }
}

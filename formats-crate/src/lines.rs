//! Formats many lines on all threads, and writes them in order.

use std::io::{self, Write};
use std::ops::Range;

use rayon::prelude::*;

use crate::progress::Progress;

/// Small enough to be still in the cache when it is written.
const PIECE_BYTES: usize = 1 << 19;
const PIECES_PER_THREAD: usize = 4;

pub(crate) trait Buffer: Default + Send + Sync + AsRef<[u8]> {
    fn clear(&mut self);
}

impl Buffer for String {
    fn clear(&mut self) {
        self.clear();
    }
}

impl Buffer for Vec<u8> {
    fn clear(&mut self) {
        self.clear();
    }
}

/// Writes what `format` appends for each of `count` lines of about `line_bytes`.
pub(crate) fn write_lines<B: Buffer>(
    sink: &mut (dyn Write + Send),
    count: usize,
    line_bytes: usize,
    format: impl Fn(usize, &mut B) + Sync,
) -> io::Result<()> {
    write_pieces(sink, count, line_bytes, &|lines, buffer| {
        lines.for_each(|line| format(line, buffer));
    })
}

/// Takes a trait object, so that the work on threads is not compiled again for each format.
fn write_pieces<B: Buffer>(
    sink: &mut (dyn Write + Send),
    count: usize,
    line_bytes: usize,
    format: &(dyn Fn(Range<usize>, &mut B) + Sync),
) -> io::Result<()> {
    let piece_lines = PIECE_BYTES.div_ceil(line_bytes.max(1));
    let pieces =
        (rayon::current_num_threads() * PIECES_PER_THREAD).min(count.div_ceil(piece_lines));
    let buffers = || (0..pieces).map(|_| B::default()).collect::<Vec<_>>();
    let mut write =
        |buffers: &[B]| buffers.iter().try_for_each(|buffer| sink.write_all(buffer.as_ref()));
    let (mut ready, mut next) = (buffers(), buffers());
    let progress = Progress::new("writing", count as u64);
    // Each round formats its lines while those of the round before are written.
    for first in (0..count).step_by((pieces * piece_lines).max(1)) {
        let fill = |(piece, buffer): (usize, &mut B)| {
            let start = first + piece * piece_lines;
            // A local buffer, so that threads do not share the cache line of its length.
            let mut local = std::mem::take(buffer);
            local.clear();
            format(start..count.min(start + piece_lines), &mut local);
            *buffer = local;
        };
        rayon::join(|| write(&ready), || next.par_iter_mut().enumerate().for_each(fill)).0?;
        std::mem::swap(&mut ready, &mut next);
        progress.advance((pieces * piece_lines) as u64).map_err(io::Error::other)?;
    }
    write(&ready)
}

#[inline]
pub(crate) fn push_number(text: &mut String, number: impl itoa::Integer, then: char) {
    text.push_str(itoa::Buffer::new().format(number));
    text.push(then);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_keep_their_order_across_pieces_and_rounds() {
        for count in [0, 1, 4, 5, 1000] {
            let mut written = Vec::new();
            write_lines(&mut written, count, PIECE_BYTES / 4, |line, text| {
                push_number(text, line, '\n')
            })
            .unwrap();
            let expected: String = (0..count).map(|line| format!("{line}\n")).collect();
            assert_eq!(written, expected.as_bytes());
        }
    }
}

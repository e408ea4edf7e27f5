//! The fast way from text or bytes to bits, for rows that all look alike.
//!
//! `0110`, `0, 1, 1, 0`, `0.0;1.0;1.0;0.0` and a row of booleans each differ from the next row only
//! in the bytes that are digits. So a row is compared with a row of zeros, 32 bytes at a time, and
//! the digits are drawn together with shifts. Any other row is left to the general reader.

use crate::simd::Simd;

const LANES: usize = 32;
/// The output needs this much room after the last row.
pub const SLACK: usize = 8;

pub struct Pattern {
    blocks: Vec<Block>,
    row_bytes: usize,
    stride: usize,
    one: u8,
    is_dense: bool,
}

/// Bit `i` of each mask stands for byte `i`.
struct Block {
    zeros: [u8; LANES],
    in_row: u32,
    digits: u32,
    count: u32,
    /// The digits that move down by 1, 2, 4, 8 and 16 places, in turn, to close the gaps.
    moves: [u32; 5],
}

impl Pattern {
    /// `zeros` is a row of zeros. Its `length` digits start at `first`, and are `pitch` apart.
    pub fn new(zeros: &[u8], one: u8, first: usize, pitch: usize, length: usize) -> Self {
        let mut digits = vec![0; zeros.len().div_ceil(LANES)];
        for at in (0..length).map(|position| first + position * pitch) {
            digits[at / LANES] |= 1 << (at % LANES);
        }
        let blocks: Vec<_> = zeros
            .chunks(LANES)
            .zip(digits)
            .map(|(bytes, digits)| Block::new(bytes, digits))
            .collect();
        let is_dense = blocks.iter().all(|block| block.moves == [0; 5]);
        Self { blocks, row_bytes: zeros.len(), stride: length.div_ceil(8), one, is_dense }
    }

    pub fn row_bytes(&self) -> usize {
        self.row_bytes
    }

    /// Packs rows from the start of `input` while they fit the pattern, and counts them. It also
    /// stops a little before the end of either slice. Bytes after the packed rows are left undefined.
    pub fn pack(&self, simd: Simd, input: &[u8], output: &mut [u8]) -> usize {
        #[cfg(target_arch = "x86_64")]
        if simd.level() >= crate::simd::Level::Avx2 {
            return simd.run(
                #[inline(always)]
                // SAFETY: `simd` proves that the CPU has AVX2.
                || self.pack_with(input, output, |a, b| unsafe { equal_avx2(a, b) }),
            );
        }
        simd.run(|| self.pack_with(input, output, equal_portable))
    }

    #[inline(always)]
    fn pack_with(
        &self,
        input: &[u8],
        output: &mut [u8],
        equal: impl Fn(&[u8; LANES], &[u8; LANES]) -> u32,
    ) -> usize {
        let ones = [self.one; LANES];
        let (read_bytes, written_bytes) = (self.blocks.len() * LANES, self.stride + SLACK);
        let mut rows = 0;
        while let Some(row) =
            input.get(rows * self.row_bytes..).and_then(|rest| rest.get(..read_bytes))
            && let Some(packed) = output[rows * self.stride..].get_mut(..written_bytes)
        {
            let (mut wrong, mut pending, mut position) = (0, 0u64, 0);
            for (bytes, block) in row.as_chunks().0.iter().zip(&self.blocks) {
                let mut bits = equal(bytes, &ones) & block.digits;
                wrong |= !(equal(bytes, &block.zeros) | bits) & block.in_row;
                if !self.is_dense {
                    for (step, moves) in block.moves.iter().enumerate() {
                        bits = bits & !moves | (bits & moves) >> (1 << step);
                    }
                }
                pending |= u64::from(bits) << (position % 8);
                packed[position / 8..][..8].copy_from_slice(&pending.to_le_bytes());
                let end = position + block.count as usize;
                pending >>= (end / 8 - position / 8) * 8;
                position = end;
            }
            if wrong != 0 {
                break;
            }
            rows += 1;
        }
        // A mask has its first byte in its lowest bit, and a packed row in its highest.
        output[..rows * self.stride].iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        rows
    }
}

impl Block {
    fn new(bytes: &[u8], digits: u32) -> Self {
        let mut zeros = [0; LANES];
        zeros[..bytes.len()].copy_from_slice(bytes);
        let mut moves = [0; 5];
        for (rank, mut lane) in (0..LANES).filter(|lane| digits >> lane & 1 == 1).enumerate() {
            let distance = lane - rank;
            for step in (0..moves.len()).filter(|step| distance >> step & 1 == 1) {
                moves[step] |= 1 << lane;
                lane -= 1 << step;
            }
        }
        Self {
            zeros,
            in_row: u32::MAX >> (LANES - bytes.len()),
            digits,
            count: digits.count_ones(),
            moves,
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
#[inline]
fn equal_avx2(a: &[u8; LANES], b: &[u8; LANES]) -> u32 {
    use std::arch::x86_64::{_mm256_cmpeq_epi8, _mm256_movemask_epi8};
    _mm256_movemask_epi8(_mm256_cmpeq_epi8(bytemuck::cast(*a), bytemuck::cast(*b))) as u32
}

#[inline(always)]
fn equal_portable(a: &[u8; LANES], b: &[u8; LANES]) -> u32 {
    const LOW: u64 = u64::from_le_bytes([0x7f; 8]);
    /// Multiplying by this brings the top bits of all bytes into the top byte.
    const GATHER: u64 = 0x0002_0408_1020_4081;
    let words = a.as_chunks().0.iter().zip(b.as_chunks().0);
    words.enumerate().fold(0, |mask, (word, (a, b))| {
        let difference = u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b);
        let same = !(((difference & LOW) + LOW) | difference | LOW);
        mask | ((same.wrapping_mul(GATHER) >> 56) as u32) << (8 * word)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Alphabet;

    #[test]
    fn every_instruction_set_packs_up_to_the_first_odd_row() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..400 {
            let (length, first, pitch) = (
                random.usize(1..150),
                random.usize(..3),
                1 + random.usize(..40) / random.usize(1..30),
            );
            let zeros: Vec<u8> =
                (0..first + length * pitch + random.usize(..3)).map(|_| random.u8(..200)).collect();
            let one = random.u8(200..255);
            let (mut input, mut expected) = (Vec::new(), Vec::new());
            for _ in 0..10 {
                let bits: Vec<u8> = (0..length).map(|_| random.u8(..2)).collect();
                let start = input.len() + first;
                input.extend(&zeros);
                (0..length)
                    .filter(|&at| bits[at] == 1)
                    .for_each(|at| input[start + at * pitch] = one);
                Alphabet::Bits.pack(&bits, &mut expected);
            }
            let odd = random.usize(..input.len());
            input[odd] = 255;
            input.extend([0; LANES]);
            let (rows, stride) = (odd / zeros.len(), length.div_ceil(8));
            for simd in Simd::supported() {
                let mut output = vec![0xaa; expected.len() + SLACK];
                assert_eq!(
                    Pattern::new(&zeros, one, first, pitch, length).pack(simd, &input, &mut output),
                    rows
                );
                assert_eq!(output[..rows * stride], expected[..rows * stride]);
            }
        }
    }
}

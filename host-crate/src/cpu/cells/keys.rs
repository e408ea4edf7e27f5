//! Rows that sort close together agree on most bits, so their keys are made of only the others.

use crate::cpu::Simd;

/// An item is a key above the index of its row in the part.
pub const INDEX_BITS: u32 = 14;
pub const INDEX_MASK: u64 = (1 << INDEX_BITS) - 1;
const KEY_BITS: u32 = 64 - INDEX_BITS;
/// Keys are made from this many words at a time.
const WORDS: usize = 4;
pub const BLOCK: usize = 8 * WORDS;

#[inline(always)]
pub fn index_of(item: u64) -> usize {
    (item & INDEX_MASK) as usize
}

/// Makes the keys of gathered rows.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    /// Side by side, and followed by a block of padding.
    pub rows: &'a [u8],
    pub stride: usize,
    pub simd: Simd,
}

impl<'a> Keys<'a> {
    /// Some words of an item's row, from a byte on. They may run on into the next row.
    #[inline(always)]
    fn block(self, item: u64, byte: usize) -> &'a [[u8; 8]; WORDS] {
        let start = index_of(item) * self.stride + byte;
        bytemuck::cast_ref::<[u8; BLOCK], _>(
            self.rows[start..start + BLOCK].try_into().expect("the length is a block's"),
        )
    }

    /// Gives bare indices their keys, from the byte `from` on. Returns the number of bits in a key,
    /// and a byte before which rows with equal keys agree.
    #[inline(always)]
    pub fn add_keys(self, tie: &mut [u64], from: usize) -> (u32, usize) {
        let mut room = KEY_BITS;
        for byte in (from..self.stride).step_by(BLOCK) {
            let (mut masks, mut next) = (self.varying(tie, byte), None);
            if masks == [0; WORDS] {
                continue;
            }
            let mut shifts = [0; WORDS];
            for (word, (mask, shift)) in masks.iter_mut().zip(&mut shifts).enumerate() {
                *mask = self.simd.extractable(*mask);
                if mask.count_ones() > room {
                    let left_out = self.simd.lowest_ones(*mask, mask.count_ones() - room);
                    next = next.or(Some(byte + 8 * word + left_out.leading_zeros() as usize / 8));
                    *mask ^= left_out;
                }
                room -= mask.count_ones();
                *shift = (room + INDEX_BITS) % 64;
            }
            match masks {
                [_, 0, 0, 0] => self.add_bits(tie, byte, &masks[..1], &shifts),
                [_, _, 0, 0] => self.add_bits(tie, byte, &masks[..2], &shifts),
                _ => self.add_bits(tie, byte, &masks, &shifts),
            }
            if let Some(next) = next {
                return (KEY_BITS, next);
            }
        }
        (KEY_BITS - room, self.stride)
    }

    #[inline(always)]
    fn add_bits(self, tie: &mut [u64], byte: usize, masks: &[u64], shifts: &[u32]) {
        for item in tie {
            let (block, mut bits) = (self.block(*item, byte), 0);
            for ((word, &mask), shift) in block.iter().zip(masks).zip(shifts) {
                bits |= self.simd.extract(u64::from_be_bytes(*word), mask) << shift;
            }
            *item |= bits;
        }
    }

    /// The bits of a block in which the rows differ.
    #[inline(always)]
    fn varying(self, tie: &[u64], byte: usize) -> [u64; WORDS] {
        let words = |item: u64| self.block(item, byte).map(u64::from_ne_bytes);
        let (first, mut varying) = (words(tie[0]), [0; WORDS]);
        for &item in &tie[1..] {
            let other = words(item);
            (0..WORDS).for_each(|word| varying[word] |= first[word] ^ other[word]);
        }
        std::array::from_fn(|word| {
            let inside = (self.stride - byte).saturating_sub(8 * word).min(8);
            varying[word].to_be() & !(u128::from(u64::MAX) >> (8 * inside)) as u64
        })
    }
}

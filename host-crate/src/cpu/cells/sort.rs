//! Sorts a part of the rows inside the cache, by short keys. Rows whose keys tie get new ones.

use std::ops::Range;

use super::aliases::Aliases;
use super::keys::{BLOCK, INDEX_BITS, INDEX_MASK, Keys, index_of};
use super::partition::are_moved;
use crate::cpu::Simd;
use crate::cpu::buckets::counting_sort;
use crate::cpu::rows::{Rows, copy_row};
use crate::{Result, memory};

/// Stands for an item that was dropped.
const DROPPED: u64 = u64::MAX;
/// From this many items on, a counting pass on the leading bits can pay for itself.
const RADIX_FROM: usize = 96;

/// Buffers that one thread reuses from part to part.
pub struct Sorter<'a> {
    source: &'a Rows<'a>,
    keeps_numbers: bool,
    simd: Simd,
    /// A copy of the part's rows, and at least a block of padding.
    rows: Vec<u8>,
    numbers: Vec<u32>,
    items: Vec<u64>,
    spare: Vec<u64>,
    starts: Vec<u32>,
    /// Items whose rows agree before a byte.
    ties: Vec<(Range<usize>, usize)>,
}

impl<'a> Sorter<'a> {
    pub fn new(source: &'a Rows<'a>, keeps_numbers: bool, simd: Simd) -> Self {
        let (rows, numbers, items, spare, starts, ties) = Default::default();
        Self { source, keeps_numbers, simd, rows, numbers, items, spare, starts, ties }
    }

    /// Sorts a part as it was dealt, and returns how many rows are left. Of equal rows the first
    /// stays.
    pub fn sort(
        &mut self,
        bytes: &mut [u8],
        numbers: &mut [u32],
        aliases: &Aliases,
    ) -> Result<usize> {
        assert!(numbers.len() <= 1 << INDEX_BITS, "an index must fit below its key");
        let (stride, size) = (self.source.stride(), bytes.len() + BLOCK);
        if let Some(more) = size.checked_sub(self.rows.len()) {
            memory::reserve(&mut self.rows, more)?;
            self.rows.resize(size, 0);
        }
        match are_moved(self.source) {
            true => self.rows[..bytes.len()].copy_from_slice(bytes),
            false => self.source.gather(numbers, &mut self.rows),
        }
        let numbers = if self.keeps_numbers { numbers } else { &mut [] };
        self.numbers.clear();
        self.numbers.extend_from_slice(numbers);
        self.items.clear();
        self.items.extend(0..(bytes.len() / stride) as u64);
        self.simd.run_with(
            #[inline(always)]
            |simd| {
                self.order_items(aliases, simd);
                let copy = self.rows.as_slice();
                for (&item, target) in self.items.iter().zip(bytes.chunks_exact_mut(stride)) {
                    copy_row(&copy[index_of(item) * stride..][..stride], target);
                }
            },
        );
        for (number, &item) in numbers.iter_mut().zip(&self.items) {
            *number = self.numbers[index_of(item)];
        }
        Ok(self.items.len())
    }

    /// Leaves the indices of the distinct rows, in their order.
    #[inline(always)]
    fn order_items(&mut self, aliases: &Aliases, simd: Simd) {
        let Self { rows, numbers, items, spare, starts, ties, .. } = self;
        let (part, mut dropped_any) = (Keys { rows, stride: self.source.stride(), simd }, false);
        ties.extend((items.len() > 1).then_some((0..items.len(), 0)));
        while let Some((range, from)) = ties.pop() {
            let tie = &mut items[range.clone()];
            let (bits, next) = part.add_keys(tie, from);
            if bits == 0 {
                let first = index_of(tie[0]);
                for copy in &mut tie[1..] {
                    if let Some(&number) = numbers.get(index_of(*copy)) {
                        aliases.set(number, numbers[first]);
                    }
                    *copy = DROPPED;
                }
                dropped_any = true;
                continue;
            }
            sort_items(tie, spare, starts);
            let (mut start, mut key) = (0, tie[0] >> INDEX_BITS);
            let mut is_tied = false;
            for (nth, item) in tie.iter_mut().enumerate() {
                let is_same = nth > 0 && *item >> INDEX_BITS == key;
                if is_same != is_tied {
                    match is_same {
                        true => start = nth - 1,
                        false => ties.push((range.start + start..range.start + nth, next)),
                    }
                    is_tied = is_same;
                }
                key = *item >> INDEX_BITS;
                *item &= INDEX_MASK;
            }
            if is_tied {
                ties.push((range.start + start..range.end, next));
            }
        }
        if dropped_any {
            items.retain(|&item| item != DROPPED);
        }
    }
}

/// Evenly spread keys are counted into place by their leading bits, and others compared.
#[inline(always)]
fn sort_items(items: &mut [u64], spare: &mut Vec<u64>, starts: &mut Vec<u32>) {
    if items.len() < RADIX_FROM {
        return items.sort_unstable();
    }
    let (low, high) =
        items.iter().fold((u64::MAX, 0), |(low, high), &item| (item.min(low), item.max(high)));
    // Two digits have about 32 values for each item, so that few items share one.
    let digit_bits = items.len().ilog2() / 2 + 3;
    let shift = ((high - low).ilog2() + 1).saturating_sub(2 * digit_bits);
    let leading = |item: u64| ((item - low) >> shift) as usize;
    if items[..RADIX_FROM].windows(2).filter(|pair| leading(pair[0]) == leading(pair[1])).count()
        > 1
    {
        return items.sort_unstable();
    }
    let digits = 1 << digit_bits;
    spare.resize(items.len(), 0);
    let by_low_digit = items.iter().map(|&item| (leading(item) & (digits - 1), item));
    counting_sort(by_low_digit, digits, starts, spare);
    let by_high_digit = spare.iter().map(|&item| (leading(item) >> digit_bits, item));
    counting_sort(by_high_digit, digits, starts, items);
    let mut moves = 0;
    for next in 1..items.len() {
        let (item, mut slot) = (items[next], next);
        if items[next - 1] < item {
            continue;
        }
        while slot > 0 && items[slot - 1] > item {
            items[slot] = items[slot - 1];
            slot -= 1;
        }
        items[slot] = item;
        moves += next - slot;
        if moves > 2 * items.len() {
            return items.sort_unstable();
        }
    }
}

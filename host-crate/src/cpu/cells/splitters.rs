//! Cuts the keys of one word into ranges with about as many rows each.

use std::hint::select_unpredictable;

use crate::cpu::rows::Rows;
use crate::cpu::scattered;

/// A bucket should have about this many rows or bytes, whichever is reached first.
const AIMED_ROWS: usize = 1024;
const AIMED_BYTES: usize = 128 << 10;
const MOST_SPLITTERS: usize = 1024;
const SAMPLES_PER_SPLITTER: usize = 4;
/// How many rows ahead of its use a key is prefetched.
const LOOKAHEAD: usize = 96;

/// A bucket holds the keys above the splitter before it, up to its own.
pub struct Splitters {
    /// Followed by enough of the highest key for any search to stay inside.
    ascending: Vec<u64>,
    pub buckets: usize,
    /// For the leading bits of a key's distance from the lowest splitter, its first possible bucket.
    starts: Vec<u16>,
    shift: u32,
    /// The halvings that find a bucket from there. Evenly spread keys need hardly any.
    steps: u32,
}

impl Splitters {
    pub fn new(rows: &Rows<'_>, order: &[u32], word: usize) -> Self {
        let aimed = AIMED_ROWS.min(AIMED_BYTES.div_ceil(rows.stride()));
        let count = (order.len() / aimed).clamp(2, MOST_SPLITTERS);
        let picks: Vec<usize> = scattered(order.len(), count * SAMPLES_PER_SPLITTER).collect();
        let mut keys: Vec<u64> = picks.iter().map(|&index| rows.key(order[index], word)).collect();
        keys.sort_unstable();
        let mut ascending = Vec::new();
        for nth in (SAMPLES_PER_SPLITTER..keys.len()).step_by(SAMPLES_PER_SPLITTER) {
            // A frequent key gets a bucket to itself.
            let is_frequent = keys[nth] == keys[nth + 1];
            ascending.extend(keys[nth].checked_sub(1).filter(|_| is_frequent));
            ascending.push(keys[nth]);
        }
        let highest = ascending[ascending.len() - 1];
        ascending.push(u64::MAX);
        ascending.sort_unstable();
        ascending.dedup();

        let (buckets, range) = (ascending.len(), highest - ascending[0]);
        let shift = (range | 1).ilog2().saturating_sub(buckets.ilog2() + 1);
        let start = |digit: u64| {
            let least = ascending[0].saturating_add(digit.saturating_mul(1 << shift));
            ascending.partition_point(|&splitter| splitter < least) as u16
        };
        let starts: Vec<u16> = (0..=(range >> shift) + 1).map(start).collect();
        let widest = starts.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(0);
        let steps = u16::BITS - widest.leading_zeros();
        ascending.resize(buckets + (1 << steps), u64::MAX);
        Self { ascending, buckets, starts, shift, steps }
    }

    pub fn has_one_key(&self, bucket: usize) -> bool {
        let least = bucket.checked_sub(1).map_or(0, |before| self.ascending[before] + 1);
        least == self.ascending[bucket]
    }

    /// Each row's bucket. Several searches run abreast, since each waits for its own loads.
    pub fn classify(&self, rows: &Rows<'_>, numbers: &[u32], word: usize, buckets: &mut [u16]) {
        const ABREAST: usize = 6;
        let (ascending, starts) = (self.ascending.as_slice(), self.starts.as_slice());
        let (column, lowest, shift, steps) =
            (rows.column(word), ascending[0], self.shift, self.steps);
        let (whole, rest) = numbers.as_chunks::<ABREAST>();
        let last = std::array::from_fn(|nth| rest.get(nth).copied().unwrap_or(numbers[0]));
        let mut spare = [0; ABREAST];
        let (targets, last_targets) = buckets.as_chunks_mut::<ABREAST>();
        let all = whole.iter().zip(targets).chain([(&last, &mut spare)]);
        for (index, (abreast, targets)) in all.enumerate() {
            if let Some(later) = whole.get(index + LOOKAHEAD / ABREAST) {
                later.iter().for_each(|&row| column.prefetch(row));
            }
            let (mut keys, mut found) = ([0; ABREAST], [0; ABREAST]);
            for nth in 0..ABREAST {
                keys[nth] = column.key(abreast[nth]);
                let digit =
                    (keys[nth].saturating_sub(lowest) >> shift).min(starts.len() as u64 - 1);
                found[nth] = usize::from(starts[digit as usize]);
            }
            for step in (0..steps).rev().map(|power| 1 << power) {
                for (found, key) in found.iter_mut().zip(keys) {
                    // SAFETY: a search starts at a bucket, and its steps add up to less than the padding.
                    let splitter = unsafe { *ascending.get_unchecked(*found + step - 1) };
                    *found = select_unpredictable(splitter < key, *found + step, *found);
                }
            }
            (0..ABREAST).for_each(|nth| targets[nth] = found[nth] as u16);
        }
        last_targets.copy_from_slice(&spare[..rest.len()]);
    }
}

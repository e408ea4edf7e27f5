//! Sets of planes. The first plane is the highest bit, so big-endian words make a packed row.

use smallvec::SmallVec;

pub type Bits = SmallVec<[u64; 2]>;

pub fn insert(words: &mut [u64], index: usize) {
    words[index / 64] |= mask(index);
}

pub fn contains(words: &[u64], index: usize) -> bool {
    words[index / 64] & mask(index) != 0
}

pub fn count(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

/// The members in rising order.
pub fn members(words: impl IntoIterator<Item = u64>) -> impl Iterator<Item = usize> {
    words.into_iter().enumerate().flat_map(|(place, mut word)| {
        std::iter::from_fn(move || {
            let bit = (word != 0).then(|| word.leading_zeros() as usize)?;
            word ^= mask(bit);
            Some(place * 64 + bit)
        })
    })
}

/// The set of the first `count` planes.
pub fn first(count: usize) -> Bits {
    let word = |place: usize| !u64::MAX.unbounded_shr((count - place * 64).min(64) as u32);
    (0..count.div_ceil(64)).map(word).collect()
}

fn mask(index: usize) -> u64 {
    1 << (63 - index % 64)
}

/// Sets one position of a packed row.
pub fn insert_in_row(row: &mut [u8], position: usize) {
    row[position / 8] |= 0x80 >> (position % 8);
}

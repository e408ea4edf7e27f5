//! How well each position tells rows apart, judged by a sample of pairs. A wrong judgement costs
//! time, and changes no result.

use cellgraph_kernels::rows::Symbols;

/// The differences that are credited to each sampled pair for positions that the sample missed.
const UNSEEN: f32 = 0.1;

/// How many pairs to sample among so many rows. The counters are bytes.
pub fn sample_size(rows: usize) -> usize {
    (rows / 16).clamp(16, 255)
}

pub struct Profile {
    symbol_bits: u32,
    /// The highest bit of each position that varies.
    varying: Vec<u64>,
    /// By that bit: a pair agrees there with a chance of 2 to the minus this.
    entropies: Vec<f32>,
    /// The share of pairs that are far closer than the rest, as in clusters. No block parts them.
    close_share: f32,
    close_distance: f32,
}

#[derive(Clone, Copy)]
pub(super) struct Measure {
    pub entropy: f32,
    /// Those that vary.
    pub positions: u32,
}

impl Profile {
    /// `differences` has the XOR of each sampled pair. `varying` has at least every bit in which
    /// any pair of all differs.
    pub fn new(differences: &[u64], varying: &[u64], symbol_bits: u32) -> Self {
        let (symbols, words) = (Symbols::new(symbol_bits), varying.len());
        let varying: Vec<u64> = varying.iter().map(|&word| symbols.nonzero(word)).collect();
        let mut counters = vec![[0u64; 8]; words];
        let mut distances = Vec::with_capacity(differences.len() / words);
        for pair in differences.chunks_exact(words) {
            let mut distance = 0;
            for (counters, &word) in counters.iter_mut().zip(pair) {
                let differing = symbols.nonzero(word);
                distance += differing.count_ones();
                for (shift, counter) in counters.iter_mut().enumerate() {
                    *counter += differing >> shift & 0x0101_0101_0101_0101;
                }
            }
            distances.push(distance as f32);
        }

        let pairs = distances.len() as f32;
        let unseen = UNSEEN / varying.iter().map(|word| word.count_ones()).sum::<u32>() as f32;
        let mut entropies = vec![0.0; 64 * words];
        for bit in bits(varying.iter().copied()) {
            let count = (counters[bit / 64][bit % 8] >> (bit & 56)) as u8;
            let agreeing = (pairs + 0.5 - f32::from(count)) / (pairs + 0.5);
            let seen = if count == 0 { 0.0 } else { -agreeing.log2() };
            entropies[bit] = seen.min(1.25 * symbol_bits as f32) + unseen;
        }

        let mean = distances.iter().sum::<f32>() / pairs;
        distances.retain(|&distance| distance < mean / 3.0);
        let close = distances.len() as f32;
        let close_distance = distances.iter().sum::<f32>() / close.max(1.0);
        // One close pair in a small sample is no sign of a cluster.
        let close_share = (close - 1.0).max(0.0) / pairs;
        Self { symbol_bits, varying, entropies, close_share, close_distance }
    }

    pub(super) fn is_binary(&self) -> bool {
        self.symbol_bits == 1
    }

    pub(super) fn measure(&self, mask: &[u64]) -> Measure {
        let mut measure = Measure { entropy: 0.0, positions: 0 };
        for bit in self.varying_in(mask) {
            measure.entropy += self.entropies[bit];
            measure.positions += 1;
        }
        measure
    }

    /// The share of all pairs that agree on a `part` of positions that have so much entropy.
    pub(super) fn agreeing(&self, entropy: f32, part: f32) -> f32 {
        let far = (-entropy * part).exp2();
        if self.close_share == 0.0 {
            return far;
        }
        far.max(self.close_share * (1.0 - part).powf(self.close_distance))
    }

    /// The first positions of `mask` that have about this entropy: at least one, and not all.
    pub(super) fn part_of(&self, mask: &[u64], entropy: f32) -> Vec<u64> {
        let (mut part, mut missing) = (vec![0; mask.len()], entropy);
        let most = self.measure(mask).positions.saturating_sub(1).max(1);
        for (nth, bit) in self.varying_in(mask).take(most as usize).enumerate() {
            if nth > 0 && self.entropies[bit] > 2.0 * missing {
                break;
            }
            missing -= self.entropies[bit];
            let lowest = bit as u32 % 64 + 1 - self.symbol_bits;
            part[bit / 64] |= ((1 << self.symbol_bits) - 1) << lowest;
        }
        part
    }

    fn varying_in(&self, mask: &[u64]) -> impl Iterator<Item = usize> {
        bits(mask.iter().zip(&self.varying).map(|(mask, varying)| mask & varying))
    }
}

/// The indices of the set bits, ascending.
fn bits(mut words: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    let (mut word, mut end) = (0u64, 0);
    std::iter::from_fn(move || {
        while word == 0 {
            word = words.next()?;
            end += 64;
        }
        let bit = end - 64 + word.trailing_zeros() as usize;
        word &= word - 1;
        Some(bit)
    })
}

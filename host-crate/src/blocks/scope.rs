//! Which of the pairs within the radius one part of a search is to report.

/// The pairs that agree on some positions, and differ somewhere in each of some disjoint blocks.
/// All other positions are open.
#[derive(Clone, Debug)]
pub struct Scope {
    radius: u32,
    words: usize,
    /// The open positions, the agreed ones, and then each block that differs.
    masks: Vec<u64>,
}

impl Scope {
    /// All pairs of rows of `words` words.
    pub fn whole(words: usize, radius: u32) -> Self {
        let mut masks = vec![u64::MAX; words];
        masks.resize(2 * words, 0);
        Self { radius, words, masks }
    }

    pub fn radius(&self) -> u32 {
        self.radius
    }

    /// The most differences that a pair can have in the open positions.
    pub fn slack(&self) -> u32 {
        self.radius - self.differing().len() as u32
    }

    pub fn open(&self) -> &[u64] {
        &self.masks[..self.words]
    }

    /// The agreed positions, followed by each block that differs.
    #[inline(always)]
    pub fn conditions(&self) -> &[u64] {
        &self.masks[self.words..]
    }

    pub fn differing(&self) -> std::slice::ChunksExact<'_, u64> {
        self.masks[2 * self.words..].chunks_exact(self.words)
    }

    pub(super) fn block(&self, index: usize) -> &[u64] {
        &self.masks[(2 + index) * self.words..][..self.words]
    }

    /// The same scope for rows that `convert` has rewritten in `words` words.
    pub fn converted(&self, words: usize, convert: impl Fn(&[u64], &mut [u64])) -> Self {
        let mut masks = vec![0; self.masks.len() / self.words * words];
        for (old, new) in self.masks.chunks_exact(self.words).zip(masks.chunks_exact_mut(words)) {
            convert(old, new);
        }
        Self { radius: self.radius, words, masks }
    }

    /// Those of these pairs that agree on `key`.
    pub(super) fn agreeing_on(&self, key: &[u64]) -> Self {
        let mut narrowed = self.clone();
        for (nth, mask) in narrowed.masks.chunks_exact_mut(self.words).enumerate() {
            for (mask, key) in mask.iter_mut().zip(key) {
                *mask = if nth == 1 { *mask | key } else { *mask & !key };
            }
        }
        narrowed
    }

    /// Keeps the pairs that differ in `block`, which is a part of the open positions or of the
    /// differing block `within`. The rest of that is then open, as its condition is met.
    pub(super) fn differ_on(&mut self, block: &[u64], within: Option<usize>) {
        match within {
            None => self.masks.extend_from_slice(block),
            Some(index) => {
                for (word, &part) in block.iter().enumerate() {
                    let slot = (2 + index) * self.words + word;
                    self.masks[word] |= std::mem::replace(&mut self.masks[slot], part);
                }
            }
        }
        self.masks.iter_mut().zip(block).for_each(|(open, block)| *open &= !block);
    }
}

//! What the words of a column have in common, so that one which is no data stands out.

use std::collections::BTreeSet;

#[derive(Clone, Default)]
pub(crate) struct Words {
    pub letters: BTreeSet<char>,
    pub lengths: BTreeSet<usize>,
    /// The letters of all the words together.
    pub positions: usize,
}

impl Words {
    pub fn of<'a>(words: impl IntoIterator<Item = &'a str>) -> Self {
        /// The start of a long word tells its letters well enough.
        const SEEN_LETTERS: usize = 256;
        let mut all = Self::default();
        for word in words {
            let length = word.chars().count();
            all.letters.extend(word.chars().take(SEEN_LETTERS));
            all.lengths.insert(length);
            all.positions += length;
        }
        all
    }

    /// Whether `word` has small letters and they have none, as `Total` among DNA.
    pub fn differ_in_case(&self, word: &str) -> bool {
        self.positions > 0
            && word.contains(char::is_lowercase)
            && !self.letters.iter().any(|letter| letter.is_lowercase())
    }

    /// Whether `word` has only their letters, and one of their lengths.
    pub fn are_like(&self, word: &str) -> bool {
        self.lengths.contains(&word.chars().count())
            && word.chars().all(|letter| self.letters.contains(&letter))
    }
}

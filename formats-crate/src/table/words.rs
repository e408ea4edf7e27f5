//! What the words of a column have in common, so that a title or a total among them stands out.

use std::collections::{BTreeMap, BTreeSet};

const BASES: &str = "acgtun";

/// Nothing is known of no words, and so no word is unlike them.
#[derive(Clone, Default)]
pub(crate) struct Words {
    /// Each letter in its small form, and the number of different words that have it.
    users: BTreeMap<char, usize>,
    lengths: BTreeSet<usize>,
    positions: usize,
    has_small_letters: bool,
}

/// The start of a long word tells its letters well enough.
fn letters(word: &str) -> BTreeSet<char> {
    let seen = word.chars().take(256).filter(|letter| letter.is_alphanumeric());
    seen.flat_map(char::to_lowercase).collect()
}

impl Words {
    pub fn of<'a>(words: impl IntoIterator<Item = &'a str>) -> Self {
        let mut all = Self::default();
        for word in BTreeSet::from_iter(words) {
            letters(word).into_iter().for_each(|letter| *all.users.entry(letter).or_default() += 1);
            let length = word.chars().count();
            all.lengths.insert(length);
            all.positions += length;
            all.has_small_letters |= word.contains(char::is_lowercase);
        }
        all
    }

    /// Adds letters that other words are known to have.
    pub fn allow(&mut self, word: &str) {
        letters(word).into_iter().for_each(|letter| _ = self.users.entry(letter).or_insert(2));
        self.has_small_letters |= word.contains(char::is_lowercase);
    }

    /// Whether it is neither shorter nor longer than all of them, and in their case.
    pub fn has_form(&self, word: &str) -> bool {
        self.spans(word) && !self.differs_in_case(word)
    }

    /// Whether it has their form, and no letter that they lack.
    pub fn fit(&self, word: &str) -> bool {
        self.has_form(word) && self.new_letters(word) == 0
    }

    /// Whether there is strong evidence that it is not one of them.
    pub fn reject(&self, word: &str) -> bool {
        let (new, is_in_span) = (self.new_letters(word), self.spans(word));
        // Where every letter is used again and again, a new one is a surprise.
        let is_settled = self.positions >= 8 * self.users.len() || self.are_bases();
        let share_alphabet =
            !self.users.is_empty() && (is_settled || self.users.values().all(|&users| users > 1));
        let is_foreign = match new {
            0 => false,
            1 => !is_in_span && self.lengths.len() == 1,
            _ => !is_in_span || 2 * new >= letters(word).len() + usize::from(!is_settled),
        };
        self.differs_in_case(word) && (new > 0 || !is_in_span) || share_alphabet && is_foreign
    }

    /// Whether it cannot be one of them, as `barcode` among `ACGT`.
    pub fn exclude(&self, word: &str) -> bool {
        self.are_bases() && self.differs_in_case(word) && self.new_letters(word) > 1
    }

    fn are_bases(&self) -> bool {
        !self.has_small_letters
            && self.positions >= 6
            && self.users.keys().all(|&letter| BASES.contains(letter))
    }

    fn new_letters(&self, word: &str) -> usize {
        let is_known =
            |it: &char| self.users.contains_key(it) || BASES.contains(*it) && self.are_bases();
        letters(word).iter().filter(|letter| !is_known(letter)).count()
    }

    fn spans(&self, word: &str) -> bool {
        let length = word.chars().count();
        self.lengths.first().is_some_and(|&it| it <= length) && self.lengths.last() >= Some(&length)
    }

    fn differs_in_case(&self, word: &str) -> bool {
        self.positions > 0 && !self.has_small_letters && word.contains(char::is_lowercase)
    }
}

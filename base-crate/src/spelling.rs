//! Hints for misspelt names.

/// The candidate that `word` most likely misspells, if any is near.
pub fn suggest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_NAME: usize = 100;
    let word = word.to_lowercase();
    let near = candidates.into_iter().filter(|it| it.len().max(word.len()) <= LONGEST_NAME).map(
        |candidate| (strsim::damerau_levenshtein(&word, &candidate.to_lowercase()), candidate),
    );
    let (distance, nearest) = near.min_by_key(|&(distance, _)| distance)?;
    (distance <= word.chars().count().max(nearest.chars().count()).div_ceil(3)).then_some(nearest)
}

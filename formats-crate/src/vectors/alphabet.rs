//! From rows as they were read to vectors, or to queries in the alphabet of a dictionary.

use std::collections::BTreeSet;
use std::sync::Arc;

use cellgraph_base::vectors::{BLANK, Notation, Queries, SymbolRows};
use rayon::prelude::*;

use super::beside::Beside;
use super::spelling::letter;
use crate::table::Sheet;
use crate::{Alphabet, Result, Vectors, progress};

pub(super) struct Parsed {
    pub values: Values,
    pub beside: Beside,
    pub sheet: Option<Arc<dyn Sheet>>,
}

#[derive(Clone)]
pub(super) enum Values {
    Bits(Vectors),
    Letters(Vec<SymbolRows>, Notation),
    Numbers(Vec<SymbolRows>),
}

impl From<Values> for Parsed {
    fn from(values: Values) -> Self {
        Self { values, beside: Beside::default(), sheet: None }
    }
}

impl Values {
    pub fn into_vectors(self, file: &str, keep_case: bool) -> Result<Vectors> {
        let (pieces, notation) = match self {
            Self::Bits(vectors) => return Ok(vectors),
            Self::Numbers(pieces) => return SymbolRows::into_vectors(pieces, true, &|it| it),
            Self::Letters(pieces, notation) => (pieces, notation),
        };
        let found = BTreeSet::from_iter(pieces.iter().flat_map(|piece| &piece.symbols).copied());
        let is_lower = !keep_case && is_lowercase(&pieces, &found);
        let is_unwanted = |letter: char| !keep_case && letter.is_lowercase() != is_lower;
        let fold = |letter| other_case(letter).filter(|_| is_unwanted(letter)).unwrap_or(letter);
        if let Some(&twin) = found.iter().find(|&&it| fold(it) != it && found.contains(&fold(it))) {
            let remark = "are read as one letter; --keep-case tells them apart";
            progress::warn(format!("{file}: {twin} and {} {remark}", fold(twin)));
        }
        let lengths = Vec::from_iter(SymbolRows::lengths(&pieces));
        if let [shortest, .., longest] = lengths[..] {
            let span = format!("{} lengths, from {shortest} to {longest}", lengths.len());
            let remark = "only those of one length are joined";
            progress::warn(format!("{file}: the sequences have {span}; {remark}"));
        }
        Ok(SymbolRows::into_vectors(pieces, false, &fold)?.with_notation(notation))
    }

    /// Without a dictionary, all are foreign.
    pub fn into_queries(self, dictionary: Option<&Vectors>, keep_case: bool) -> Result<Queries> {
        let (pieces, zero, dictionary) = match (self, dictionary) {
            (Self::Letters(pieces, _), Some(dictionary)) => (pieces, '0', dictionary),
            (Self::Numbers(pieces), Some(dictionary)) => (pieces, '\0', dictionary),
            (values, _) => {
                let vectors = values.into_vectors("the queries", keep_case)?;
                let foreign = vec![dictionary.is_none(); vectors.len()];
                return Ok(Queries { vectors, foreign, unknown: Vec::new() });
            }
        };
        Queries::of_symbols(pieces, dictionary, &|symbol| match dictionary.alphabet() {
            Alphabet::Letters(letters) => {
                let find = |letter| letters.binary_search(&letter).ok().filter(|_| letter != BLANK);
                find(symbol).or_else(|| find(other_case(symbol).filter(|_| !keep_case)?))
            }
            Alphabet::Numbers(numbers) => numbers.binary_search(&(symbol as u8)).ok(),
            Alphabet::Bits => (0..2).find(|bit| symbol as usize == zero as usize + bit),
        })
    }
}

/// The same letter in the other case, where that is one letter too.
fn other_case(symbol: char) -> Option<char> {
    let (upper, lower) = (symbol.to_uppercase().to_string(), symbol.to_lowercase().to_string());
    letter(if symbol.is_lowercase() { &upper } else { &lower }).filter(|&other| other != symbol)
}

/// Whether small letters are both more varied and more frequent than capitals.
fn is_lowercase(pieces: &[SymbolRows], found: &BTreeSet<char>) -> bool {
    let weight = |it: &char| i64::from(it.is_lowercase()) - i64::from(it.is_uppercase());
    let balance = |piece: &SymbolRows| {
        let weights = Vec::from_iter(piece.symbols.iter().map(weight));
        piece.codes.iter().map(|&code| weights[usize::from(code)]).sum::<i64>()
    };
    let has_capitals = found.iter().any(|letter| letter.is_uppercase());
    found.iter().map(weight).sum::<i64>() > 0
        && (!has_capitals || pieces.par_iter().map(balance).sum::<i64>() > 0)
}

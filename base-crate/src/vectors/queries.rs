//! Vectors to look for among others.

use super::{BLANK, Vectors};
use crate::Result;

/// Queries in the length and the alphabet of a dictionary, unless that is empty.
#[derive(Clone, Debug)]
pub struct Queries {
    /// Ragged if the dictionary is. Their groups have numbers of their own.
    pub vectors: Vectors,
    /// For each query, whether its row only stands in for it, because it has a symbol or a length
    /// that the dictionary cannot hold. Empty if none does.
    pub foreign: Vec<bool>,
    /// Each `[query, position]` at which the dictionary lacks the symbol, sorted. It differs from
    /// every word there, and its row may hold any symbol but the blank. A foreign query that is not
    /// listed here is near no word at all.
    pub unknown: Vec<[u32; 2]>,
}

impl Queries {
    /// Recodes any vectors as queries for `dictionary`.
    pub fn new(asked: &Vectors, dictionary: &Vectors) -> Result<Self> {
        let form = |it: &Vectors| (it.length(), it.alphabet().clone(), it.is_ragged());
        if dictionary.is_empty() || form(asked) == form(dictionary) {
            return Ok(Self { vectors: asked.clone(), foreign: Vec::new(), unknown: Vec::new() });
        }
        let (known, blank) = (dictionary.alphabet().names(), BLANK.to_string());
        let code = |name: &String| {
            let code = known.iter().position(|known| known == name);
            code.filter(|_| !(dictionary.is_ragged() && *name == blank))
        };
        let recoded: Vec<Option<usize>> = asked.alphabet().names().iter().map(code).collect();
        let (mut bytes, mut codes) = (Vec::new(), vec![0; dictionary.length()]);
        let (mut foreign, mut unknown) = (vec![false; asked.len()], Vec::new());
        for (query, is_foreign) in foreign.iter_mut().enumerate() {
            let length = asked.length_of(query);
            let fits = length == codes.len() || dictionary.is_ragged() && length < codes.len();
            *is_foreign = !fits;
            codes.fill(0);
            for (position, code) in codes.iter_mut().enumerate().take(if fits { length } else { 0 })
            {
                let known_code = recoded[usize::from(asked.code(query, position))];
                *code = known_code.unwrap_or(known.len() - 1) as u8;
                if known_code.is_none() {
                    *is_foreign = true;
                    unknown.push([query as u32, position as u32]);
                }
            }
            dictionary.alphabet().pack(&codes, &mut bytes);
        }
        let vectors = dictionary.with_rows(bytes)?.with_groups(asked.groups().cloned())?;
        Ok(Self { vectors, foreign, unknown })
    }
}

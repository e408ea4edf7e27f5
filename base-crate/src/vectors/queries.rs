//! Vectors to look for among others.

use super::{BLANK, SymbolRows, Vectors};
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
        // Each code stands for itself.
        let mut rows = SymbolRows::new(asked.length(), asked.len() * asked.length());
        rows.symbols = (0..=u8::MAX).take(recoded.len()).map(char::from).collect();
        for query in 0..asked.len() {
            rows.codes
                .extend((0..asked.length_of(query)).map(|position| asked.code(query, position)));
            rows.end_row(asked.length_of(query));
        }
        let queries = Self::of_symbols(vec![rows], dictionary, &|code| recoded[code as usize])?;
        let vectors = queries.vectors.with_groups(asked.groups().cloned())?;
        Ok(Self { vectors: vectors.with_skipped(asked.skipped().into()), ..queries })
    }

    /// `code` is a symbol's in the dictionary, if that has it.
    pub fn of_symbols(
        pieces: Vec<SymbolRows>,
        dictionary: &Vectors,
        code: &(dyn Fn(char) -> Option<usize> + Sync),
    ) -> Result<Self> {
        let (alphabet, length) = (dictionary.alphabet(), dictionary.length());
        let (mut foreign, mut unknown) = (Vec::new(), Vec::new());
        for piece in &pieces {
            let is_unknown = Vec::from_iter(piece.symbols.iter().map(|&it| code(it).is_none()));
            let has_unknown = is_unknown.contains(&true);
            for row in piece.rows() {
                let fits = row.len() == length || dictionary.is_ragged() && row.len() < length;
                let before = unknown.len();
                if fits && has_unknown {
                    let positions =
                        (0..).zip(row).filter(|&(_, &code)| is_unknown[usize::from(code)]);
                    unknown.extend(positions.map(|(position, _)| [foreign.len() as u32, position]));
                }
                foreign.push(!fits || unknown.len() > before);
            }
        }
        let stand_in = |symbol| code(symbol).unwrap_or(alphabet.size() - 1);
        let bytes = SymbolRows::pack(pieces, alphabet, length, &stand_in)?;
        Ok(Self { vectors: dictionary.with_rows(bytes)?, foreign, unknown })
    }
}

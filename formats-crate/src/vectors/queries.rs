//! Vectors to look for among others, read in the length and the alphabet of those.

use std::path::Path;

use cellgraph_base::vectors::{BLANK, Queries};

use super::alphabet::other_case;
use super::symbols::Symbols;
use super::{Parsed, ReadOptions, Request, Values};
use crate::source::Source;
use crate::{Alphabet, Error, Result, Vectors, progress, quoted};

/// Reads queries as [`super::read`] would. `--column` applies if the file has such a column.
pub fn read_queries(path: &Path, options: &ReadOptions, dictionary: &Vectors) -> Result<Queries> {
    let source = Source::open_with(path, options.mapping)?;
    let name = source.name.clone();
    // A saved graph knows its groups without the option.
    let own_groups = dictionary.groups().map(|groups| groups.columns().join(","));
    let group_by = options.group_by.clone().or(own_groups);
    let options = &ReadOptions {
        header: None,
        counts: None,
        group_by,
        is_column_shared: true,
        ..options.clone()
    };
    let dictionary = Some(dictionary).filter(|it| !it.is_empty());
    let request = Request { dictionary, ..Request::new(path, options) };
    finish(&name, super::parse(source, request)?, request)
}

/// Translates the rows, and warns of those whose length fits no word.
pub(super) fn finish(name: &str, parsed: Parsed, request: Request) -> Result<Queries> {
    let queries = translate(parsed, request)?;
    let mut with_unknown = Vec::from_iter(queries.unknown.iter().map(|[query, _]| query));
    with_unknown.dedup();
    let misfits = queries.foreign.iter().filter(|&&it| it).count() - with_unknown.len();
    if let Some(dictionary) = request.dictionary.filter(|it| misfits > 0 && !it.is_ragged()) {
        progress::warn(format!(
            "{name}: {misfits} of {} queries do not have {} positions, and so match nothing",
            queries.vectors.len(),
            dictionary.length()
        ));
    }
    Ok(queries)
}

/// The packed row of one vector from the command line. None if it cannot be in the dictionary.
pub fn parse_vector(
    text: &str,
    options: &ReadOptions,
    dictionary: &Vectors,
) -> Result<Option<Vec<u8>>> {
    let request = Request::bare(options, Some(dictionary));
    let name = quoted(text);
    let source = Source::from_text(name.clone(), text.into());
    let parsed = super::parse_bare(&source, request).map_err(|error| match error {
        Error::Input { cause, .. } => Error::input(format!("{name}: {cause}")),
        other => other,
    });
    let queries = translate(parsed?, request)?;
    match queries.foreign[..] {
        [foreign] => Ok((!foreign).then(|| queries.vectors.row(0).to_vec())),
        _ => Err(Error::input(format!("{name} is not one vector"))),
    }
}

fn translate(Parsed { values, beside }: Parsed, request: Request) -> Result<Queries> {
    let all = |vectors: Vectors, foreign| Queries {
        foreign: vec![foreign; vectors.len()],
        vectors,
        unknown: Vec::new(),
    };
    let queries = match (values, request.dictionary) {
        (Values::Bits(vectors), dictionary) => all(vectors, dictionary.is_none()),
        (Values::Symbols(symbols), None) => {
            all(symbols.into_vectors("the queries", request.options)?, true)
        }
        (Values::Symbols(symbols), Some(dictionary)) => {
            recode(symbols, dictionary, request.options.keep_case)?
        }
    };
    Ok(Queries { vectors: beside.attach_to(queries.vectors)?, ..queries })
}

fn recode(symbols: Symbols, dictionary: &Vectors, keep_case: bool) -> Result<Queries> {
    let (alphabet, length) = (dictionary.alphabet(), dictionary.length());
    let code = |symbol: char| match alphabet {
        Alphabet::Letters(letters) => {
            let other = || other_case(symbol).filter(|_| !keep_case);
            let find = |letter| letters.binary_search(&letter).ok().filter(|_| letter != BLANK);
            find(symbol).or_else(|| find(other()?))
        }
        Alphabet::Numbers(numbers) => numbers.binary_search(&(symbol as u8)).ok(),
        Alphabet::Bits => None,
    };
    let (mut foreign, mut unknown) = (Vec::new(), Vec::new());
    for piece in &symbols.pieces {
        let is_unknown = Vec::from_iter(piece.symbols.iter().map(|&it| code(it).is_none()));
        let has_unknown = is_unknown.contains(&true);
        for row in piece.rows() {
            let fits = row.len() == length || dictionary.is_ragged() && row.len() < length;
            let before = unknown.len();
            if fits && has_unknown {
                let positions = (0..).zip(row).filter(|&(_, &code)| is_unknown[usize::from(code)]);
                unknown.extend(positions.map(|(position, _)| [foreign.len() as u32, position]));
            }
            foreign.push(!fits || unknown.len() > before);
        }
    }
    let bytes =
        symbols.pack(alphabet, length, |symbol| code(symbol).unwrap_or(alphabet.size() - 1))?;
    Ok(Queries { vectors: dictionary.with_rows(bytes)?, foreign, unknown })
}

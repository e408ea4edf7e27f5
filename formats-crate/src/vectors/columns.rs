//! Which columns hold the vectors where no option says so: the only ones that can.

use std::ops::Range;

use super::options::Request;
use super::spelling::{Spelling, bit, is_bits, is_plainly_hex, letter, small_number};
use crate::records::{counts_from, is_index_name, number};
use crate::{Alphabet, listed, quoted};

/// What most of a column's cells are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// Nothing, the numbers of the rows, or what another option has taken.
    Unused,
    /// One position of a vector.
    Symbol,
    Vector,
    /// Whole numbers, which may be counts.
    Whole,
    Decimal,
    Text,
}

impl Role {
    pub fn of(cells: &[&str], name: Option<&str>, is_first: bool, request: Request) -> Self {
        let (options, alphabet) = (request.options, request.dictionary.map(|it| it.alphabet()));
        let is_most = |test: &dyn Fn(&str) -> bool| {
            cells.iter().filter(|it| test(it)).count() > cells.len() / 2
        };
        let counts = (0..2).any(|from| counts_from(from, cells.iter().copied()));
        let is_index =
            |name: &str| name.is_empty() || counts && (cells.len() > 2 || is_index_name(name));
        let takes_numbers = options.symbols || matches!(alphabet, Some(Alphabet::Numbers(_)));
        let is_small = |it: f64| takes_numbers && small_number(it).is_some();
        let is_symbol =
            |it: &str| bit(it).is_some() || number(it).map_or(letter(it).is_some(), is_small);
        let takes_digits = request.takes_digits();
        let is_letter =
            |it: char| it.is_alphabetic() || "-*_".contains(it) || takes_digits && it.is_numeric();
        let is_word = |word: &str| match (request.radix(), options.bits) {
            (Some(radix), _) => radix.resembles(word),
            (None, Some(_)) => is_plainly_hex(word),
            _ => word.chars().all(is_letter) || word.len() >= 8 && is_plainly_hex(word),
        };
        let is_vector = |cell: &str| match Spelling::of(cell) {
            Spelling::Word(word) => options.slice_of(word).is_some_and(is_word),
            Spelling::Values(all) => {
                all.iter().all(|it| letter(it).is_some() || number(it).is_some())
            }
        };
        let has_words_of_bits = cells.iter().any(|cell| is_bits(cell) && bit(cell).is_none());
        let is_whole = |cell: &&str| number(cell).is_some_and(|it| it >= 0.0 && it.fract() == 0.0);
        match () {
            // A position that has no values is then missed.
            () if cells.is_empty() && name.is_some_and(|name| !name.is_empty()) => Self::Symbol,
            () if cells.is_empty() || is_first && name.is_some_and(is_index) => Self::Unused,
            () if has_words_of_bits
                && 4 * cells.iter().filter(|it| !is_bits(it)).count() <= cells.len() =>
            {
                Self::Vector
            }
            () if is_most(&is_symbol) && options.radix.is_none() => Self::Symbol,
            () if is_most(&is_vector) => Self::Vector,
            () if cells.iter().all(is_whole) => Self::Whole,
            () if is_most(&|cell| number(cell).is_some()) => Self::Decimal,
            () => Self::Text,
        }
    }

    pub fn is_words(self) -> bool {
        matches!(self, Self::Vector | Self::Text)
    }
}

/// The columns and a remark on them, or the cause that there is not exactly one reading.
pub(super) fn only_reading(
    roles: &[Role],
    names: &[&str],
    option: &str,
) -> Result<(Vec<usize>, Option<String>), String> {
    let used = Vec::from_iter((0..roles.len()).filter(|&column| roles[column] != Role::Unused));
    // Reading every column finds the first value that is wrong.
    if used.len() == 1
        || names.is_empty() && !used.is_empty() && !roles.iter().any(|it| it.is_words())
    {
        return Ok((used, None));
    }
    let name = |column: usize| match names.get(column).copied().unwrap_or_default() {
        "" => (column + 1).to_string(),
        name if name.chars().all(|it| it.is_alphanumeric() || "_-.".contains(it)) => name.into(),
        name => quoted(name),
    };
    let describe = |run: &Range<usize>| match run.len() {
        1 => format!("{option} {}", name(run.start)),
        _ => format!("{option} {}..{}", name(run.start), name(run.end - 1)),
    };
    let (mut readings, mut start) = (Vec::new(), 0);
    for group in roles.chunk_by(|a, b| a == b && *a == Role::Symbol) {
        let run = start..start + group.len();
        start = run.end;
        if group[0] == Role::Vector || group.len() > 1 {
            readings.extend([run.clone()].into_iter().chain(series_within(run, names)));
        }
    }
    let [run] = &readings[..] else {
        let all = listed((0..roles.len()).map(name), "and");
        return Err(match listed(readings.iter().map(describe), "or") {
            several if !several.is_empty() => {
                format!("the vectors may be in different columns; choose {several}")
            }
            _ => format!(
                "no column plainly holds vectors; choose with {option} among {all}, or pass --symbols"
            ),
        });
    };
    let (chosen, mut left_out) = (describe(run), used.iter().filter(|it| !run.contains(it)));
    let remark = left_out.clone().next().map(|_| format!("read as with {chosen}"));
    match left_out.find(|&&column| roles[column] == Role::Whole && option == "--column") {
        Some(&column) => Err(format!(
            "column {0} has whole numbers; pass --counts {0} if they are counts, --symbols if they \
             are positions of the vectors, or {chosen} to leave them out",
            name(column)
        )),
        None => Ok((run.clone().collect(), remark)),
    }
}

/// `p1..p3` in `p1,p2,p3,label`, where the names show that an end of a run may not belong.
fn series_within(run: Range<usize>, names: &[&str]) -> Option<Range<usize>> {
    let stem = |column: usize| {
        let stem = names.get(column)?.trim_end_matches(|it: char| it.is_ascii_digit());
        if stem.len() < names[column].len() { Some(stem) } else { letter(stem).map(|_| "?") }
    };
    let middle = stem((run.start + run.end - 1) / 2)?;
    let mut series = run.clone().filter(|&column| stem(column) == Some(middle));
    Some(series.next()?..series.next_back()? + 1).filter(|series| *series != run)
}

//! Which columns of a table hold the vectors: those that `--column` names, or the only ones that can.

use std::ops::Range;

use super::Radix;
use super::head::{column_of, commonest};
use super::heading::is_usual_name;
use super::spelling::{Spelling, bit, is_bits, is_decimal_number, letter, small_number};
use crate::{listed, quoted, records};

/// Columns of these names are not positions of a vector, although they may hold 0 and 1.
const OUTCOMES: [&str; 6] = ["label", "class", "target", "outcome", "count", "fitness"];

/// The columns that the value of an option picks, by name or by number. The error is a cause.
pub(super) fn find(
    option: &str,
    wanted: &str,
    names: &[&str],
    count: usize,
) -> Result<Vec<usize>, String> {
    match (by_name(wanted, names), &matching(wanted, names)[..]) {
        (Ok(_), several @ [_, _, ..]) => {
            let numbers = several.iter().map(|column| format!("{option} {}", column + 1));
            Err(format!(
                "several columns are called {}; choose {}",
                quoted(wanted),
                listed(numbers, "or")
            ))
        }
        (Ok(columns), _) => Ok(columns),
        (Err(missing), _) => {
            by_number(wanted, count).ok_or_else(|| explain_missing(missing, names, count))
        }
    }
}

/// The columns that `wanted` picks by their `names`, or the name that is missing.
pub(super) fn by_name<'a>(wanted: &'a str, names: &[&str]) -> Result<Vec<usize>, &'a str> {
    pick(wanted, |name| matching(name, names).first().copied())
}

/// The columns that `wanted` picks by their numbers, from 1.
fn by_number(wanted: &str, count: usize) -> Option<Vec<usize>> {
    pick(wanted, |number| {
        number.parse::<usize>().ok()?.checked_sub(1).filter(|&column| column < count)
    })
    .ok()
}

pub(super) fn is_by_number(wanted: &str) -> bool {
    wanted.bytes().all(|byte| byte.is_ascii_digit() || b"., ".contains(&byte))
}

fn pick(wanted: &str, find: impl Fn(&str) -> Option<usize>) -> Result<Vec<usize>, &str> {
    let one = |name| find(records::trim(name)).ok_or(name);
    let mut columns = Vec::new();
    // A name may itself have a comma or two dots in it.
    let parts: Vec<&str> =
        if one(wanted).is_ok() { vec![wanted] } else { wanted.split(',').collect() };
    for part in parts {
        let (first, last) =
            part.split_once("..").filter(|_| one(part).is_err()).unwrap_or((part, part));
        let (first, last) = (one(first)?, one(last)?);
        columns.extend(
            (0..=first.abs_diff(last))
                .map(|step| if first < last { first + step } else { first - step }),
        );
    }
    Ok(columns)
}

/// The columns of exactly this name or, failing that, of this name in another case.
fn matching(name: &str, names: &[&str]) -> Vec<usize> {
    let all = |is_match: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..names.len()).filter(|&column| !name.is_empty() && is_match(names[column])).collect()
    };
    let (exact, lower) = (all(&|other| other == name), name.to_lowercase());
    if exact.is_empty() { all(&|other| other.to_lowercase() == lower) } else { exact }
}

fn explain_missing(name: &str, names: &[&str], count: usize) -> String {
    let known = match cellgraph_base::spelling::suggest(name, names.iter().copied()) {
        _ if names.is_empty() => {
            format!("the file has no header, so choose by number, from 1 to {count}")
        }
        Some(near) => {
            format!("did you mean {}? The columns are {}", quoted(near), all_names(names))
        }
        None => format!("the columns are {}", all_names(names)),
    };
    format!("there is no column {}; {known}", quoted(name))
}

fn all_names(names: &[&str]) -> String {
    listed(names.iter().map(|name| quoted(name)), "and")
}

/// What most of a column's cells are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Empty,
    Bit,
    Letter,
    /// Whole numbers up to 255.
    Number,
    /// A whole vector in each cell.
    Vector,
    /// Words with digits in them: more likely names than vectors.
    Identifier,
    Decimal,
    /// Letters, of unequal length.
    Sequence,
    Text,
}

impl Role {
    pub fn of(rows: &[Vec<&str>], column: usize) -> Self {
        let cells = column_of(rows, column);
        let count = cells.clone().count();
        let share = |test: &dyn Fn(&str) -> bool| {
            cells.clone().filter(|cell| test(cell)).count() as f64 / count as f64
        };
        let length = commonest(cells.clone().map(str::len));
        let is_word = |cell: &str| match Spelling::of(cell) {
            Spelling::Word(word) => Some(cell.len()) == length && !is_decimal_number(word),
            Spelling::Values(values) => values
                .iter()
                .all(|value| letter(value).is_some() || records::number(value).is_some()),
        };
        let is_plain_word = |cell: &str| {
            is_word(cell) && !cell.contains(|it: char| it.is_ascii_digit() || "_.:/".contains(it))
        };
        let has_leading_zero =
            |cell: &str| cell.len() > 1 && cell.starts_with('0') && !cell.contains(['.', ',']);
        if count == 0 {
            Self::Empty
        } else if share(&|cell| is_bits(cell) && bit(cell).is_none()) > 0.0
            && share(&is_bits) >= 0.75
        {
            Self::Vector
        } else if share(&|cell| bit(cell).is_some()) > 0.5 {
            Self::Bit
        } else if share(&has_leading_zero) == 0.0
            && share(&|cell| records::number(cell).and_then(small_number).is_some()) > 0.75
        {
            Self::Number
        } else if share(&|cell| letter(cell).is_some()) >= 0.5 {
            Self::Letter
        } else if share(&is_bits) >= 0.5 || share(&is_plain_word) >= 0.75 {
            Self::Vector
        } else if share(&has_leading_zero) == 0.0
            && share(&|cell| records::number(cell).is_some()) >= 0.5
        {
            Self::Decimal
        } else if share(&is_word) >= 0.75 {
            Self::Identifier
        } else if share(&|cell| cell.chars().all(|it| it.is_alphabetic() || "*-".contains(it)))
            >= 0.75
        {
            Self::Sequence
        } else {
            Self::Text
        }
    }

    pub fn is_one_symbol(self) -> bool {
        matches!(self, Self::Bit | Self::Letter | Self::Number)
    }
}

/// The first rows of a table, under its `names` if it has a header.
pub(super) struct Table<'a> {
    pub names: &'a [&'a str],
    pub rows: &'a [Vec<&'a str>],
    pub roles: &'a [Role],
    pub wants_numbers: bool,
    pub radix: Option<Radix>,
}

impl Table<'_> {
    /// The only reading, or the cause that there is not exactly one.
    pub fn only_reading(&self) -> Result<Range<usize>, String> {
        let readings = self.radix.map_or_else(|| self.readings(), |radix| self.hashes(radix));
        match &readings[..] {
            [only] => Ok(only.clone()),
            // Reading every column finds the first value that is wrong.
            [] if self.names.is_empty() => Ok(0..self.roles.len()),
            [] => Err(format!(
                "no column plainly holds vectors; choose with --column NAME or --column FIRST..LAST among {}",
                all_names(self.names)
            )),
            several => {
                let options =
                    several.iter().map(|reading| format!("--column {}", self.describe(reading)));
                Err(format!(
                    "the vectors may be in different columns; choose {}",
                    listed(options, "or")
                ))
            }
        }
    }

    /// The columns of numbers or, if there are some, of long ones.
    fn hashes(&self, radix: Radix) -> Vec<Range<usize>> {
        let cells = |column| column_of(self.rows, column);
        let mut columns = Vec::from_iter((0..self.roles.len()).filter(|&column| {
            let hashes = cells(column).filter(|cell| radix.resembles(cell)).count();
            self.roles[column] != Role::Empty && 2 * hashes > cells(column).count()
        }));
        let is_long = |column: &usize| cells(*column).any(|cell| cell.len() >= 8);
        let is_no_index = |column: &usize| !self.is_index(*column);
        for test in [&is_long as &dyn Fn(&usize) -> bool, &is_no_index] {
            if columns.iter().any(test) {
                columns.retain(test);
            }
        }
        columns.into_iter().map(|column| column..column + 1).collect()
    }

    fn readings(&self) -> Vec<Range<usize>> {
        let count = self.roles.len();
        let runs = self.runs();
        let singles = |role| -> Vec<Range<usize>> {
            let is_free = |column: &usize| {
                let next = runs.get(runs.partition_point(|run| run.end <= *column));
                !self.is_index(*column) && !next.is_some_and(|run| run.contains(column))
            };
            (0..count)
                .filter(is_free)
                .filter(|&column| self.roles[column] == role)
                .map(|column| column..column + 1)
                .collect()
        };
        let mut readings = [singles(Role::Vector), runs.clone()].concat();
        readings.sort_by_key(|reading| reading.start);
        if !readings.iter().all(|reading| self.is_remark(reading)) {
            readings.retain(|reading| !self.is_remark(reading));
        }
        if let [run] = &runs[..]
            && let Some(outcome) = run
                .clone()
                .find(|&column| OUTCOMES.contains(&self.name(column).to_lowercase().as_str()))
        {
            readings.extend(
                [run.start..outcome, outcome + 1..run.end]
                    .into_iter()
                    .filter(|part| !part.is_empty()),
            );
        }
        if readings.is_empty() {
            // Reading such a column shows what is wrong with it.
            readings.extend(
                (0..count)
                    .filter(|&column| {
                        is_usual_name(self.name(column)) && self.roles[column] != Role::Empty
                    })
                    .map(|column| column..column + 1),
            );
        }
        if readings.is_empty() && !self.names.is_empty() {
            readings = singles(Role::Bit);
            readings.extend(singles(Role::Identifier));
        }
        if readings.is_empty() { singles(Role::Sequence) } else { readings }
    }

    /// Runs of columns with one symbol each. A column that belongs by its place or its name stays
    /// in whatever it holds, so that wrong values are refused and not left out.
    fn runs(&self) -> Vec<Range<usize>> {
        let count = self.roles.len();
        let has_bits = self.roles.contains(&Role::Bit);
        let is_symbol = |column: usize| match self.roles[column] {
            Role::Bit | Role::Letter => !self.is_index(column),
            Role::Number => !self.is_index(column) && (self.wants_numbers || self.names.is_empty()),
            Role::Decimal => self.names.is_empty() && has_bits,
            _ => false,
        };
        let mut is_in: Vec<bool> = (0..count).map(is_symbol).collect();
        let neighbours = (1..count).map(|column| (column - 1, column));
        for (from, to) in
            neighbours.clone().chain(neighbours.rev().map(|(left, right)| (right, left)))
        {
            let is_alike = stem(self.name(from)).is_some_and(|it| Some(it) == stem(self.name(to)));
            is_in[to] |= is_alike && (is_in[from] || self.roles[from] == Role::Number);
            is_in[from] |= is_alike && self.roles[from] == Role::Number;
        }
        let mut start = 0;
        let mut runs = Vec::new();
        for group in is_in.chunk_by(|a, b| a == b) {
            runs.extend((group[0] && group.len() > 1).then_some(start..start + group.len()));
            start += group.len();
        }
        runs
    }

    /// A column with the same word in every row, or with a name that says so.
    fn is_remark(&self, reading: &Range<usize>) -> bool {
        let (name, mut cells) =
            (self.name(reading.start).to_lowercase(), column_of(self.rows, reading.start));
        let first =
            cells.next().filter(|first| first.contains(char::is_lowercase) && self.rows.len() > 2);
        let is_constant =
            first.is_some_and(|first| cells.all(|cell| cell == first)) && !is_usual_name(&name);
        reading.len() == 1
            && (is_constant || ["note", "remark", "comment"].contains(&name.trim_end_matches('s')))
    }

    fn is_index(&self, column: usize) -> bool {
        let counts = |first| records::counts_from(first, column_of(self.rows, column));
        let is_named = self
            .names
            .get(column)
            .is_some_and(|name| records::is_index_name(name) && (column == 0 || !name.is_empty()));
        is_named
            || column == 0
                && !self.names.is_empty()
                && self.rows.len() > 3
                && (counts(0) || counts(1))
    }

    fn name(&self, column: usize) -> &str {
        self.names.get(column).copied().unwrap_or_default()
    }

    /// As `--column` takes it.
    pub fn describe(&self, columns: &Range<usize>) -> String {
        let name = |column: usize| match self.name(column) {
            "" => (column + 1).to_string(),
            name if name.chars().all(|it| it.is_alphanumeric() || "_-.".contains(it)) => {
                name.into()
            }
            name => quoted(name),
        };
        match columns.len() {
            1 => name(columns.start),
            _ => format!("{}..{}", name(columns.start), name(columns.end - 1)),
        }
    }
}

/// What the names of a series share: `pos` for `pos1`. Single letters are a series too.
fn stem(name: &str) -> Option<&str> {
    let stem = name.trim_end_matches(|it: char| it.is_ascii_digit());
    if stem.len() < name.len() { Some(stem) } else { letter(name).map(|_| "?") }
}

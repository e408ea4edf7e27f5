//! cddlib's `.ine` files: a row `b a1 .. ad` is the constraint `b + a · x >= 0`, in all of R^d.

use std::path::Path;
use std::sync::Arc;

use super::text;
use crate::{Error, Place, Result};
use cellgraph_scene::space::{Euclidean, MAX_DIMENSION};
use cellgraph_scene::{Constraints, MAX_CONSTRAINTS, Polynomial, Rational, Scene, number};

/// The words of a line that has some, and its number.
type Line<'a> = (usize, Vec<&'a str>);

/// Reads the matrix as a scene with no bounds and nothing blocked.
pub fn read(path: &Path) -> Result<Scene> {
    parse(&text::read(path)?, path)
}

/// As [`read`], from the text. `path` names it in messages.
pub fn parse(text: &str, path: &Path) -> Result<Scene> {
    let (dimension, constraints) = matrix(text).map_err(|error| error.in_file(path))?;
    Ok(Scene::new(path, Arc::new(Euclidean::new(dimension, None)), constraints))
}

fn matrix(text: &str) -> Result<(usize, Constraints)> {
    let lines: Vec<(usize, &str)> = (1..).zip(text.lines().map(str::trim)).collect();
    let opens = |&(_, line): &(usize, &str)| is_keyword(&words(line), "begin");
    let begin = lines.iter().position(opens).ok_or_else(|| {
        Error::input("no line `begin` opens a matrix, so this is not in cddlib's .ine format")
    })?;
    // Titles and options surround the matrix. A `linearity` row is a plane like any other, so the
    // only ones that matter are those that make the rows mean something else.
    for &(line, content) in &lines {
        if ["V-representation", "hull"].iter().any(|word| is_keyword(&words(content), word)) {
            let cause = "this is a V-representation (points and rays); cells need the inequalities \
                         of an H-representation, which cddlib or lrs can compute from it";
            return Err(fault(line, cause));
        }
    }

    let (line, size) = (lines[begin + 1..].iter())
        .find(|(_, line)| !words(line).is_empty() || unknown_rows(line).is_some())
        .ok_or_else(|| fault(begin + 1, "the file ends after `begin`"))?;
    let size = Size::parse(size).map_err(|cause| fault(*line, cause))?;
    let body = lines[*line..].iter().map(|&(line, content)| (line, words(content)));
    let constraints = rows(body.filter(|(_, words)| !words.is_empty()), &size, *line)?;
    Ok((size.columns - 1, constraints))
}

/// The line `rows columns type`.
struct Size {
    /// lrs writes stars where it does not know the number yet.
    rows: Option<usize>,
    columns: usize,
}

impl Size {
    fn parse(line: &str) -> Result<Self, String> {
        let words =
            unknown_rows(line).map_or_else(|| words(line), |rest| [vec!["*"], rest].concat());
        let expected = || {
            format!("expected the size of the matrix, such as `6 4 integer`; found `{line:.40}`")
        };
        let [rows, columns, kind] = words[..] else { return Err(expected()) };
        if !is_number_type(kind) {
            return Err(format!("the type `{kind:.40}` is none of integer, rational and real"));
        }
        let count = |word: &str| match word.parse::<usize>() {
            Ok(count) => Ok(count),
            Err(_) if word.bytes().all(|byte| byte.is_ascii_digit()) => Ok(usize::MAX),
            Err(_) => Err(expected()),
        };
        let size = Self {
            rows: (rows != "*").then(|| count(rows)).transpose()?,
            columns: count(columns)?,
        };
        if size.rows > Some(MAX_CONSTRAINTS) {
            Err(format!("{rows:.40} rows are past the limit of {MAX_CONSTRAINTS} constraints"))
        } else if size.columns > MAX_DIMENSION + 1 {
            Err(format!("{columns:.40} columns are past the limit of {MAX_DIMENSION} dimensions"))
        } else if size.columns < 2 {
            Err("a row is `b a1 .. ad`, so the matrix needs at least 2 columns".to_owned())
        } else {
            Ok(size)
        }
    }
}

/// Reads up to `end`. A row may run over several lines, but ends where a line does: otherwise a
/// missing number would shift all that follow.
fn rows<'a>(
    lines: impl Iterator<Item = Line<'a>>,
    size: &Size,
    size_line: usize,
) -> Result<Constraints> {
    let (mut constraints, mut count) = (Constraints::default(), 0);
    let (mut row, mut row_line, mut last_line) = (Vec::new(), size_line, size_line);
    let columns = size.columns;
    for (line, words) in lines {
        crate::monitor::check()?;
        let ends = words[0].eq_ignore_ascii_case("end");
        if row.is_empty() {
            row_line = line;
        }
        if (ends && !row.is_empty()) || (!ends && row.len() + words.len() > columns) {
            let found = if row.is_empty() { words.len() } else { row.len() };
            let cause =
                format!("this row has {found} numbers, and line {size_line} says {columns}");
            return Err(fault(row_line, cause));
        }
        if ends {
            return match size.rows.filter(|&rows| rows != count) {
                Some(rows) => Err(fault(
                    line,
                    format!("the matrix has {count} rows, and line {size_line} says {rows}"),
                )),
                None => Ok(constraints),
            };
        }
        for word in words {
            row.push(fraction(word).map_err(|cause| fault(line, cause))?);
        }
        if row.len() == columns {
            count += 1;
            if count > MAX_CONSTRAINTS {
                return Err(fault(line, format!("more than {MAX_CONSTRAINTS} constraints")));
            }
            let polynomial = Polynomial::linear(row.remove(0), row.drain(..));
            constraints.declare(format_args!("row{count}"), &polynomial, false);
        }
        last_line = line;
    }
    Err(fault(last_line, "the matrix has no `end`; is the file cut off?"))
}

/// An integer, a decimal or `p/q`. Each has one meaning, so the declared type does not matter.
fn fraction(word: &str) -> Result<Rational, String> {
    let Some((above, below)) = word.split_once('/') else { return number::parse(word) };
    if above.is_empty() || below.is_empty() {
        return Err(format!("`{word:.40}` is no fraction; write it as `1/2`, without spaces"));
    }
    let (above, below) = (number::parse(above)?, number::parse(below)?);
    if below.is_zero() { Err(format!("`{word:.40}` divides by zero")) } else { Ok(above / below) }
}

/// The words before any comment.
fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().take_while(|word| !word.starts_with(['*', '#', '%'])).collect()
}

/// What follows the stars in a size line such as `***** 4 rational`.
fn unknown_rows(line: &str) -> Option<Vec<&str>> {
    let rest = words(line.strip_prefix("***")?.trim_start_matches('*'));
    matches!(rest[..], [_, kind] if is_number_type(kind)).then_some(rest)
}

fn is_number_type(word: &str) -> bool {
    ["integer", "rational", "real"].iter().any(|kind| kind.eq_ignore_ascii_case(word))
}

fn is_keyword(words: &[&str], keyword: &str) -> bool {
    matches!(words, [word] if word.eq_ignore_ascii_case(keyword))
}

fn fault(line: usize, cause: impl Into<String>) -> Error {
    Error::input(cause).at(Place::Line(line))
}

//! cddlib's and lrs's `.ine` files: a row `b a1 .. ad` is the constraint `b + a · x >= 0`.

use std::path::Path;

use super::matrix::{Matrix, fraction};
use crate::{Error, Place, Result, monitor, progress, text};
use cellgraph_scene::{MAX_CONSTRAINTS, Scene};

/// The words that may share a line with the option `nonnegative`.
const KEYWORDS: [&str; 3] = ["H-representation", "nonnegative", "begin"];

/// The format is free: lines matter only to comments, titles and messages.
#[derive(Clone, Copy)]
struct Word<'a> {
    text: &'a str,
    line: usize,
    opens_line: bool,
}

impl Word<'_> {
    fn is(&self, keyword: &str) -> bool {
        self.text.eq_ignore_ascii_case(keyword)
    }
}

/// Reads the matrix as a scene with no bounds and nothing blocked.
pub fn read(path: &Path) -> Result<Scene> {
    parse(&text::read(path)?, path)
}

/// As [`read`], from the text. `path` names it in messages.
pub fn parse(text: &str, path: &Path) -> Result<Scene> {
    matrix(text, path)?.into_scene(path, &[])
}

pub(crate) fn matrix(text: &str, path: &Path) -> Result<Matrix> {
    let warn = |line: usize, what: &str| {
        progress::warn(format!("{}: line {line}: {what}", text::name(path)));
    };
    let words = words(text);
    monitor::check()?;
    read_words(&words, &warn).map_err(|error| error.in_file(path))
}

fn read_words(words: &[Word], warn: &dyn Fn(usize, &str)) -> Result<Matrix> {
    // Titles and options surround the matrix. A `linearity` row is a plane like any other, so the
    // only ones that matter are those that add rows, or make them mean something else.
    let lines = || words.chunk_by(|_, next| !next.opens_line);
    for line in lines() {
        let is_beside_begin = |pair: &[Word]| pair[0].is("V-representation") && pair[1].is("begin");
        let is_hull = matches!(line, [word] if word.is("hull"));
        if line[0].is("V-representation") || is_hull || line.windows(2).any(is_beside_begin) {
            let cause = "this is a V-representation (points and rays); cells need the inequalities \
                         of an H-representation, which cddlib or lrs can compute from it";
            return Err(fault(line[0].line, cause));
        }
    }
    let begin = find_begin(words).ok_or_else(|| {
        Error::input("no line `begin` opens a matrix, so this is not in cddlib's .ine format")
    })?;
    let size = Size::parse(words[begin], &words[begin + 1..])?;
    let mut matrix = rows(&words[begin + 4..], &size, warn)?;

    let mut is_nonnegative = false;
    for line in lines().filter(|line| line.iter().any(|word| word.is("nonnegative"))) {
        let mut options = line.iter().take_while(|word| !word.is("begin"));
        let is_option = options.all(|word| KEYWORDS.iter().any(|keyword| word.is(keyword)));
        match is_option && line[0].line <= words[begin].line {
            true => is_nonnegative = true,
            false => warn(line[0].line, "`nonnegative` counts only on its own line, above `begin`"),
        }
    }
    if is_nonnegative {
        matrix.add_nonnegative_axes();
    }
    Ok(matrix)
}

/// The `begin` that a size follows, since a title may have that word too; or else one on its own.
fn find_begin(words: &[Word]) -> Option<usize> {
    let has_size = |four: &[Word]| four[0].is("begin") && is_number_type(four[3].text);
    let opens = |word: &Word| word.is("begin") && word.opens_line;
    words.windows(4).position(has_size).or_else(|| words.iter().position(opens))
}

/// The words `rows columns type`.
struct Size {
    /// lrs writes stars where it does not know the number yet.
    rows: Option<usize>,
    columns: usize,
    line: usize,
}

impl Size {
    fn parse(begin: Word, after: &[Word]) -> Result<Self> {
        let line =
            after.first().ok_or_else(|| fault(begin.line, "the file ends after `begin`"))?.line;
        let expected = || {
            let on_line = after.iter().take(8).take_while(|word| word.line == line);
            let found = on_line.map(|word| word.text).collect::<Vec<_>>().join(" ");
            let wanted = "expected the size of the matrix, such as `6 4 integer`";
            fault(line, format!("{wanted}; found `{found:.40}`"))
        };
        let [rows, columns, kind, ..] = after else { return Err(expected()) };
        let (rows, columns, kind) = (rows.text, columns.text, kind.text);
        if !kind.starts_with(char::is_alphabetic) || after[2].is("end") {
            return Err(expected());
        } else if !is_number_type(kind) {
            let cause = format!("the type `{kind:.40}` is none of integer, rational and real");
            return Err(fault(line, cause));
        }
        let count = |word: &str| match word.parse::<usize>() {
            Ok(count) => Ok(count),
            Err(_) if word.bytes().all(|byte| byte.is_ascii_digit()) => Ok(usize::MAX),
            Err(_) => Err(expected()),
        };
        let known_rows = (!rows.starts_with('*')).then(|| count(rows)).transpose()?;
        if known_rows > Some(MAX_CONSTRAINTS) {
            let cause =
                format!("{rows:.40} rows are past the limit of {MAX_CONSTRAINTS} constraints");
            return Err(fault(line, cause));
        }
        Ok(Self { rows: known_rows, columns: count(columns)?, line })
    }
}

/// Reads up to `end`.
fn rows(words: &[Word], size: &Size, warn: &dyn Fn(usize, &str)) -> Result<Matrix> {
    let &Size { columns, line: size_line, .. } = size;
    let mut matrix = Matrix::new(columns).map_err(|error| error.at(Place::Line(size_line)))?;
    let Some(end) = words.iter().position(|word| word.is("end")) else {
        let last = words.last().map_or(size_line, |word| word.line);
        return Err(fault(last, "the matrix has no `end`; is the file cut off?"));
    };
    let numbers = &words[..end];
    for row in numbers.chunks(columns) {
        let number = |word: &Word| fraction(word.text).map_err(|cause| fault(word.line, cause));
        let values = row.iter().map(number).collect::<Result<Vec<_>>>()?;
        if values.len() == columns {
            matrix.push(values).map_err(|error| error.at(Place::Line(row[0].line)))?;
        }
    }
    let (count, uneven) = (end / columns, uneven_row(numbers, columns));
    let has_size = end.is_multiple_of(columns) && size.rows.is_none_or(|rows| rows == count);
    let says = |found| format!("this row has {found} numbers, and line {size_line} says {columns}");
    match uneven {
        Some((line, found)) if !has_size => return Err(fault(line, says(found))),
        Some((line, found)) => warn(line, &(says(found) + "; rows are read across the line ends")),
        None if has_size => {}
        None => {
            let rows = size.rows.unwrap_or_default();
            let cause = format!("the matrix has {count} rows, and line {size_line} says {rows}");
            return Err(fault(words[end].line, cause));
        }
    }
    Ok(matrix)
}

/// The line and the length of the first row that, going by the lines, lacks a number or has one
/// too many. A row over several lines is even, and so is a line of several rows.
fn uneven_row(numbers: &[Word], columns: usize) -> Option<(usize, usize)> {
    let (mut start, mut length) = (0, 0);
    for line in numbers.chunk_by(|_, next| !next.opens_line) {
        if length == 0 {
            start = line[0].line;
        }
        if length + line.len() > columns && (length > 0 || !line.len().is_multiple_of(columns)) {
            return Some((start, if length > 0 { length } else { line.len() }));
        }
        length = (length + line.len()) % columns;
    }
    (length > 0).then_some((start, length))
}

/// All words outside comments.
fn words(text: &str) -> Vec<Word<'_>> {
    let mut words: Vec<Word> = Vec::new();
    for (content, line) in text::lines(text) {
        let mut rest = content.split_whitespace();
        let mut opens_line = true;
        while let Some(text) = rest.next() {
            // The stars of an unknown size may touch the number of columns.
            let (stars, touching) = text.split_at(text.len() - text.trim_start_matches('*').len());
            let is_unknown_size = stars.len() >= 3
                && words.last().is_some_and(|word| word.is("begin"))
                && rest.clone().nth(usize::from(touching.is_empty())).is_some_and(is_number_type);
            if is_unknown_size {
                let parts = [stars, touching].into_iter().filter(|part| !part.is_empty());
                words.extend(parts.map(|text| Word { text, line, opens_line: false }));
                opens_line = false;
                continue;
            } else if text.starts_with(['*', '#', '%']) {
                break;
            }
            words.push(Word { text, line, opens_line });
            opens_line = false;
        }
    }
    words
}

fn is_number_type(word: &str) -> bool {
    ["integer", "rational", "real"].iter().any(|kind| kind.eq_ignore_ascii_case(word))
}

fn fault(line: usize, cause: impl Into<String>) -> Error {
    Error::input(cause).at(Place::Line(line))
}

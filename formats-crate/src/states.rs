//! Files of states, one a row: paths, and the user's own samples.

use std::path::Path;

use super::output::Output;
use super::records::{self, Delimiter};
use super::source::Source;
use super::{is_table, npy, quoted, text};
use crate::{Error, Place, Result, memory, monitor};

/// Rows of finite numbers, as the file gives them.
#[derive(Debug)]
pub struct States {
    /// The numbers, row after row.
    pub values: Vec<f64>,
    /// The numbers in one row.
    pub width: usize,
    file: String,
    /// The line of each row. An array has none.
    lines: Vec<usize>,
}

impl States {
    /// The number of states.
    pub fn len(&self) -> usize {
        self.values.len() / self.width
    }

    /// Whether there are no states.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The states in file order.
    pub fn iter(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.width)
    }

    /// An error about the state at `index`, with its place in the file.
    pub fn error(&self, index: usize, cause: impl Into<String>) -> Error {
        let place = self.lines.get(index).map_or(Place::Row(index + 1), |&line| Place::Line(line));
        Error::input(cause).at(place).in_file(&self.file)
    }
}

/// Reads states of `width` numbers from text, CSV or `.npy`. Where a header names the coordinates,
/// they are taken by name, so `w,x,y,z` comes back as x y z w.
pub fn read(path: &Path, width: usize) -> Result<States> {
    let source = Source::open(path)?;
    let mut states =
        States { values: Vec::new(), width, file: source.name.clone(), lines: Vec::new() };
    if source.bytes.starts_with(npy::MAGIC) {
        states.values = read_array(&source, width)?;
    } else {
        let read = read_text(&text::decode(source)?, is_table(path), &mut states);
        monitor::check()?;
        read.map_err(|(line, cause)| Error::input(cause).at(Place::Line(line)).in_file(path))?;
    }
    match states.values.iter().position(|value| !value.is_finite()) {
        Some(at) => {
            Err(states.error(at / width, format!("{} is not a finite number", states.values[at])))
        }
        None => Ok(states),
    }
}

/// Writes one state a line, in the fewest digits that read back exactly, or an array for `.npy`.
pub fn write(output: &Output, width: usize, values: &[f64]) -> Result<()> {
    output.write(|sink| match output.extension() {
        "npy" => npy::write(sink, &[values.len() / width, width], values),
        _ => values.chunks(width).try_for_each(|state| writeln!(sink, "{}", spell(state))),
    })
}

/// A state's numbers, in the fewest digits that read back exactly.
pub fn spell(state: &[f64]) -> String {
    state.iter().map(|number| format!("{number:?}")).collect::<Vec<_>>().join(" ")
}

fn read_array(source: &Source, width: usize) -> Result<Vec<f64>> {
    let array = npy::Array::parse(&source.bytes).map_err(|cause| source.error(cause))?;
    let rows = match array.shape[..] {
        _ if !array.element.is_number() => {
            return Err(source.error("the array holds strings, not numbers"));
        }
        [rows, columns] if columns == width => rows,
        [rows] if width == 1 || rows == 0 => rows,
        ref shape => {
            let cause = format!(
                "the array has the shape {shape:?}, but a state is a row of {width} numbers"
            );
            return Err(source.error(cause));
        }
    };
    let mut values = memory::zeroed(rows * width)?;
    values.chunks_mut(width).enumerate().for_each(|(row, state)| array.row(row, state));
    Ok(values)
}

/// What a header says: how many fields a row has, and which of them are the coordinates.
struct Columns {
    count: usize,
    coordinates: Vec<usize>,
}

fn read_text(
    text: &str,
    is_table: bool,
    states: &mut States,
) -> std::result::Result<(), (usize, String)> {
    let width = states.width;
    let mut header: Option<(Vec<&str>, usize)> = None;
    let mut columns = None;
    let mut decimal_marks = DecimalMarks::default();
    for (line, number) in text::lines(text) {
        let fail = |cause| (number, cause);
        if records::is_filler(line) || records::announced_delimiter(line).is_some() {
            continue;
        }
        if let Some(comment) = records::comment(line) {
            if columns.is_none() && named_coordinates(&fields(comment), width).is_some() {
                header = Some((fields(comment), number));
            }
            continue;
        }
        let row = fields(line);
        if columns.is_none() && is_heading(&row, width) {
            header = Some((row, number));
            continue;
        }
        let columns = match &mut columns {
            Some(columns) => columns,
            none => {
                if is_table && header.is_none() && is_default_header(&row, text) {
                    return Err(fail(format!(
                        "{} may be a state or the column numbers that pandas writes; \
                         delete the line, or write its numbers as 0.0 and so on",
                        quoted(line)
                    )));
                }
                none.insert(choose_columns(header.take(), row.len(), width)?)
            }
        };
        let is_short = columns.coordinates.iter().any(|&column| column >= row.len());
        if row.len() > columns.count || is_short {
            let (found, count) = (row.len(), columns.count);
            let needed = if count == width { "a state" } else { "the header" };
            return Err(fail(format!(
                "{found} {}, but {needed} has {count}",
                if found == 1 { "value" } else { "values" }
            )));
        }
        for &column in &columns.coordinates {
            states.values.push(decimal_marks.number(row[column], column).map_err(fail)?);
        }
        states.lines.push(number);
    }
    match header {
        Some((row, number)) if named_coordinates(&row, width).is_none() && row.len() != width => {
            Err((number, format!("{} is not a state of {width} numbers", quoted(&row.join(" ")))))
        }
        _ => Ok(()),
    }
}

fn fields(line: &str) -> Vec<&str> {
    let tabbed = line.starts_with('\t');
    // OMPL prints the type of each state before it.
    let content = records::without_comment(line);
    let content = ["RealVectorState ", "SO3State "]
        .iter()
        .find_map(|it| content.strip_prefix(it))
        .unwrap_or(content);
    let content = records::without_brackets(content);
    if content.contains(';') {
        return Delimiter::Byte(b';').split(content);
    }
    if content.contains(',') {
        let fields = Delimiter::Byte(b',').split(content);
        // In "0,5 1,5" the commas are decimal.
        let is_two_numbers = |field: &&str| {
            field.contains([' ', '\t'])
                && field.split_whitespace().all(|word| records::number(word).is_some())
        };
        if !fields.iter().any(is_two_numbers) {
            return fields;
        }
    }
    let has_names = content.contains(char::is_alphabetic) && content.contains('\t');
    let mut fields = if has_names {
        Delimiter::Byte(b'\t').split(content)
    } else {
        Delimiter::Blanks.split(content)
    };
    if tabbed && fields.iter().all(|field| records::number(field).is_none()) {
        // The index column of pandas has no name.
        fields.insert(0, "");
    }
    fields
}

/// Whether a line above the first state is a title or a header, and not a damaged state.
fn is_heading(row: &[&str], width: usize) -> bool {
    let is_value =
        |field: &str| records::number(field).is_some() || records::is_missing_value(field);
    let values = row.iter().filter(|field| is_value(field)).count();
    let starts_with_word =
        row.first().is_some_and(|field| field.starts_with(char::is_alphabetic) && !is_value(field));
    let is_indexed_default =
        row.first() == Some(&"") && records::counts_from(0, row[1..].iter().copied());
    // A word starts with its letter: 1.5m is a number with a unit.
    let has_word = row.iter().any(|field| {
        field.trim_start_matches(|it: char| !it.is_alphanumeric()).starts_with(char::is_alphabetic)
    });
    is_indexed_default
        || has_word && values == 0
        || starts_with_word && values < width && row.len() != width
}

/// pandas calls columns 0, 1, 2, and writes each number below them with a point.
fn is_default_header(row: &[&str], text: &str) -> bool {
    let has_points = |line| fields(line).iter().all(|field| field.contains(['.', 'e']));
    let mut others = text.lines().skip(1).peekable();
    records::counts_from(0, row.iter().copied())
        && others.peek().is_some()
        && others.all(has_points)
}

fn choose_columns(
    header: Option<(Vec<&str>, usize)>,
    first_row_fields: usize,
    width: usize,
) -> std::result::Result<Columns, (usize, String)> {
    let all = || Columns { count: width, coordinates: (0..width).collect() };
    let Some((names, line)) = header else { return Ok(all()) };
    if let Some(coordinates) = named_coordinates(&names, width) {
        if names.len() < first_row_fields || named_coordinates(&names, width + 1).is_some() {
            return Err((
                line,
                format!("these columns are not those of a state of {width} numbers"),
            ));
        }
        return Ok(Columns { count: names.len(), coordinates });
    }
    if width == 4 && names.iter().any(|name| name.eq_ignore_ascii_case("q0")) {
        return Err((
            line,
            "q0 may be w or x; call the columns x, y, z and w, in any order".into(),
        ));
    }
    match names.split_first() {
        Some((first, rest)) if records::is_index_name(first) && names.len() == first_row_fields => {
            if rest.len() != width {
                return Err((
                    line,
                    format!("{} columns follow the index, but a state has {width}", rest.len()),
                ));
            }
            Ok(Columns { count: names.len(), coordinates: (1..=width).collect() })
        }
        _ => Ok(all()),
    }
}

/// The columns called x, y, z, w, or qx to qw, or x1 to xd, perhaps with a unit after the name.
fn named_coordinates(names: &[&str], width: usize) -> Option<Vec<usize>> {
    let find = |wanted: String| {
        names.iter().position(|name| {
            name.split([' ', '(', '[']).next().is_some_and(|it| it.eq_ignore_ascii_case(&wanted))
        })
    };
    let lettered = |prefix| {
        (0..width).map(|axis| find(format!("{prefix}{}", "xyzw".get(axis..=axis)?))).collect()
    };
    let numbered =
        |first| (first..first + width).map(|axis| find(format!("x{axis}"))).collect::<Option<_>>();
    let quaternion: Option<Vec<usize>> = if width == 4 { lettered("q") } else { None };
    quaternion.or_else(|| lettered("")).or_else(|| numbered(0)).or_else(|| numbered(1))
}

/// In a file with both marks, 1,234 or 1.234 may be a thousand times what it seems.
#[derive(Default)]
struct DecimalMarks {
    point: bool,
    comma: bool,
}

impl DecimalMarks {
    fn number(&mut self, field: &str, column: usize) -> std::result::Result<f64, String> {
        let column = column + 1;
        let number = records::number(field).ok_or_else(|| match field {
            "" => format!("column {column} is empty"),
            _ => format!("{} in column {column} is not a number", quoted(field)),
        })?;
        self.point |= field.contains('.');
        self.comma |= field.contains(',');
        if self.point && self.comma {
            return Err(format!(
                "with {} the numbers have both points and commas; use one as the decimal mark",
                quoted(field)
            ));
        }
        Ok(number)
    }
}

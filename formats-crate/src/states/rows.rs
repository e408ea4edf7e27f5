//! States from the lines of a text.

use super::names::{self, Column};
use super::{Request, States};
use crate::records::{self, Delimiter};
use crate::table::{self, Doubt, Doubts, Rule};
use crate::{Error, Place, Result, listed, monitor, progress, quoted, text};

/// The most fields in a header. A state has at most 1,024 numbers, and a query twice as many.
const MAX_NAMES: usize = 4096;

/// A line, and its number.
type Line<'a> = (&'a str, usize);

pub(super) fn read(
    text: &str,
    is_table: bool,
    request: Request,
    states: &mut States,
) -> Result<()> {
    let comment = |line| records::comment(line).filter(|_| !request.no_comments);
    let offset = |line: &str| line.as_ptr().addr() - text.as_ptr().addr();
    let mut lines = text::lines(text)
        .filter(|(line, _)| {
            !records::is_filler(line) && records::announced_delimiter(line).is_none()
        })
        .peekable();
    let (mut above, mut has_names) = (Vec::new(), false);
    while let Some(&(line, number)) = lines.peek() {
        let row = fields(comment(line).unwrap_or(line));
        let is_named =
            || row.len() <= MAX_NAMES && matches!(names::by_name(&row, request), Ok(Some(_)));
        if comment(line).is_some() {
            has_names |= line.contains([',', ';', '\t']) && is_named();
        } else if !is_heading(&row, request.width()) {
            break;
        } else if is_named() {
            has_names = true;
        } else if has_names && line.contains(char::is_numeric) {
            // Below the names, a line with a digit is a state, however damaged.
            break;
        }
        above.push((line, number));
        lines.next();
    }
    let first = lines.peek().copied();
    let first_row = first.map_or_else(Vec::new, |(line, _)| fields(line));
    let header = Header::among(&above, first_row.len(), request);
    let columns = match &header {
        Some(header) => header.columns(&first_row, request, &states.file)?,
        None => Columns::all(request),
    };
    let header_line = header.as_ref().filter(|_| columns.has_names).map(|header| header.line);
    let rule = Rule {
        has_comments: !request.no_comments,
        header: header_line.map(|(line, _)| records::trim(line).into()),
        words: None,
    };
    let fits = |line: &str| columns.read(line, &mut Marks::default(), &mut Vec::new()).is_ok();

    let mut doubts = Doubts::default();
    for &(line, number) in above.iter().filter(|&&line| Some(line) != header_line) {
        let doubt = match comment(line) {
            Some(_) => rule.judge(line, false, fits).map_err(at(number))?.doubt,
            None if first.is_none() && header_line.is_none() => {
                let cause = format!(
                    "{} is not {} of {} numbers",
                    quoted(line),
                    request.row(),
                    request.width()
                );
                return Err(at(number)(cause));
            }
            // OMPL's own title is part of its format.
            None => (!line.starts_with("Geometric path with")).then_some(Doubt::Title),
        };
        doubts.note(doubt, offset(line));
    }
    if let Some((line, number)) = first
        && header_line.is_none()
        && table::is_column_numbers(&first_row)
        && (is_table || line.contains([',', ';', '\t']))
    {
        // Below its header, pandas writes each float with a point.
        let has_points = |line| fields(line).iter().all(|field| field.contains(['.', 'e']));
        let mut others = text.lines().skip(number).peekable();
        if is_table && others.peek().is_some() && others.all(has_points) {
            return Err(at(number)(format!(
                "{} may be a state or the column numbers that pandas writes; \
                 delete the line, or write its numbers as 0.0 and so on",
                quoted(line)
            )));
        }
        doubts.note(Some(Doubt::ColumnNumbersAsRow), offset(line));
    }

    let mut marks = Marks::default();
    for (line, number) in lines {
        let ruling = rule.judge(line, false, fits).map_err(at(number))?;
        doubts.note(ruling.doubt, offset(line));
        if ruling.is_row {
            columns.read(line, &mut marks, &mut states.values).map_err(at(number))?;
            states.lines.push(number);
        }
    }
    monitor::check()?;
    doubts.warn(&states.file, text.as_bytes());
    Ok(())
}

fn at(line: usize) -> impl Fn(String) -> Error {
    move |cause| Error::input(cause).at(Place::Line(line))
}

fn fields(line: &str) -> Vec<&str> {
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
    let has_names = content.contains('\t') && content.contains(char::is_alphabetic);
    let mut fields =
        if has_names { Delimiter::Byte(b'\t') } else { Delimiter::Blanks }.split(content);
    if line.starts_with('\t') && fields.iter().all(|field| records::number(field).is_none()) {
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
    // A word starts with its letter: 1.5m is a number with a unit.
    let is_word = |field: &&str| {
        field.trim_start_matches(|it: char| !it.is_alphanumeric()).starts_with(char::is_alphabetic)
            && !is_value(field)
    };
    row.first() == Some(&"") && table::is_column_numbers(&row[1..])
        || values == 0 && row.iter().any(is_word)
        || row.first().is_some_and(is_word) && values < width && row.len() != width
}

struct Header<'a> {
    line: Line<'a>,
    names: Vec<&'a str>,
}

impl<'a> Header<'a> {
    /// The last line above the states that names coordinates or, failing that, is no comment.
    fn among(above: &[Line<'a>], row_fields: usize, request: Request) -> Option<Self> {
        /// A header is no further than this above its rows.
        const SEARCHED_LINES: usize = 32;
        let mut last = None;
        for &line in above.iter().rev().take(SEARCHED_LINES) {
            let comment = records::comment(line.0).filter(|_| !request.no_comments);
            let mut names = fields(comment.unwrap_or(line.0));
            // Between blanks, a unit is a field of its own.
            names.retain(|name| !name.starts_with(['(', '[']) || line.0.contains([',', ';', '\t']));
            let is_as_wide = names.len() == row_fields
                || names.len() > row_fields && line.0.contains([',', ';', '\t']);
            if names.len() > MAX_NAMES || comment.is_some() && !is_as_wide {
                continue;
            }
            if !matches!(names::by_name(&names, request), Ok(None))
                || is_as_wide && names::are_mostly_known(&names)
            {
                return Some(Self { line, names });
            }
            last = last.or(comment.is_none().then_some(Self { line, names }));
        }
        last
    }

    fn columns(&self, first_row: &[&str], request: Request, file: &str) -> Result<Columns> {
        let (names, fail, width) = (&self.names[..], at(self.line.1), request.width());
        let warn = |warning| progress::warn(format!("{file}: line {}: {warning}", self.line.1));
        let with =
            |coordinates| Columns { count: names.len(), coordinates, has_names: true, request };
        if let Some(coordinates) = names::by_name(names, request).map_err(&fail)? {
            if names.len() < first_row.len() {
                let (names, found) = (names.len(), first_row.len());
                return Err(fail(format!("the header has {names} columns, but a row has {found}")));
            }
            let is_left_out = |&index: &usize| {
                coordinates.iter().all(|column| column.index != index)
                    && first_row
                        .get(index)
                        .is_none_or(|it| it.is_empty() || records::number(it).is_some())
                    && names::may_be_coordinate(names[index])
            };
            let left_out = (0..names.len()).filter(is_left_out).map(|index| quoted(names[index]));
            match listed(left_out, "and") {
                none if none.is_empty() => {}
                some => warn(format!(
                    "the states of this scene have no place for {some}, which is ignored"
                )),
            }
            return Ok(with(coordinates));
        }
        if names.len() != if first_row.is_empty() { width } else { first_row.len() } {
            return Ok(Columns::all(request));
        }
        let skipped = usize::from(records::is_index_name(names[0]));
        let rest = &names[skipped..];
        names::check_order(rest, request.coordinates).map_err(&fail)?;
        if rest.len() != width {
            let (found, after) = (rest.len(), ["", " after the index"][skipped]);
            return Err(fail(format!(
                "there are {found} columns{after}, but {} has {width}",
                request.row()
            )));
        }
        if !table::is_column_numbers(rest) {
            warn(names::explain_order(rest, request));
        }
        Ok(with((skipped..names.len()).map(Column::at).collect()))
    }
}

/// How many fields a row has, and which of them are the coordinates.
struct Columns {
    count: usize,
    coordinates: Vec<Column>,
    has_names: bool,
    request: Request,
}

impl Columns {
    fn all(request: Request) -> Self {
        let coordinates = (0..request.width()).map(Column::at).collect();
        Self { count: request.width(), coordinates, has_names: false, request }
    }

    /// Appends the numbers of a row. The error is a cause.
    fn read(&self, line: &str, marks: &mut Marks, values: &mut Vec<f64>) -> Result<(), String> {
        let row = fields(line);
        if row.len() > self.count || self.coordinates.iter().any(|it| it.index >= row.len()) {
            let (found, count) = (row.len(), self.count);
            let needed =
                if count == self.request.width() { self.request.row() } else { "the header" };
            let plural = if found == 1 { "" } else { "s" };
            return Err(format!("{found} value{plural}, but {needed} has {count}"));
        }
        for column in &self.coordinates {
            let number = marks.number(row[column.index], column.index + 1)?;
            values.push(if column.is_in_degrees { number.to_radians() } else { number });
        }
        Ok(())
    }
}

/// The decimal marks so far. With both, 1,234 or 1.234 may be a thousand times what it seems.
#[derive(Default)]
struct Marks {
    point: bool,
    comma: bool,
}

impl Marks {
    fn number(&mut self, field: &str, column: usize) -> Result<f64, String> {
        let number = records::number(field).ok_or_else(|| match field {
            "" => format!("column {column} is empty"),
            _ if records::is_missing_value(field) => {
                format!("column {column}: {}", records::explain_missing(field))
            }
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

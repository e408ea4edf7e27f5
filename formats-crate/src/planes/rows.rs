//! Planes as a table of text, whose numbers mean what is written.

use super::{Matrix, fraction};
use crate::table::records::{self, Delimiter};
use crate::table::{self, Doubt, Doubts, Rule};
use crate::{Error, Place, Result, monitor, quoted, text};
use cellgraph_scene::Rational;

/// What a header may call the column of the constants.
const CONSTANT_NAMES: [&str; 6] = ["b", "bias", "offset", "intercept", "constant", "const"];

/// Where a row has its numbers.
struct Columns {
    count: usize,
    /// The field of `b`, then those of `a1 .. ad`.
    order: Vec<usize>,
}

pub fn read(text: &str, file: &str) -> Result<Matrix> {
    let mut rule = Rule { has_comments: true, header: None, words: None };
    let (mut doubts, mut table) = (Doubts::default(), None);
    let has_decimal_commas = text.contains(';') && !text.contains('.');
    let number = |field: &str| match has_decimal_commas {
        true => fraction(&field.replace('−', "-").replace(',', ".")),
        false => fraction(&field.replace('−', "-")),
    };
    let fits = |line: &str| {
        let row = fields(line);
        row.len() > 1 && row.iter().all(|field| number(field).is_ok())
    };
    for (line, line_number) in text::lines(text) {
        let at_line = |error: Error| error.at(Place::Line(line_number));
        let fail = |cause: String| at_line(Error::input(cause));
        let offset = line.as_ptr().addr() - text.as_ptr().addr();
        let ruling = rule.judge(line, false, fits).map_err(fail)?;
        doubts.note(ruling.doubt, offset);
        if !ruling.is_row || records::announced_delimiter(line).is_some() {
            continue;
        }
        let row = fields(line);
        let (columns, matrix) = match &mut table {
            Some(table) => table,
            none => {
                let is_header = is_header(&row);
                let columns = Columns::new(if is_header { &row } else { &[] }, row.len());
                let matrix = Matrix::new(columns.order.len()).map_err(at_line)?;
                let table = none.insert((columns, matrix));
                if is_header {
                    rule.header = Some(records::trim(line).into());
                    continue;
                }
                let may_be_header = table::is_column_numbers(&row) && !line.contains(' ');
                doubts.note(may_be_header.then_some(Doubt::ColumnNumbersAsRow), offset);
                table
            }
        };
        if row.len() != columns.count {
            let (found, count) = (row.len(), columns.count);
            return Err(fail(format!("this row has {found} fields, and the first has {count}")));
        }
        let value = |&column: &usize| -> Result<Rational> {
            let field = row[column];
            number(field).map_err(|cause| match field {
                "" => fail(format!("column {} is empty", column + 1)),
                _ if field.contains(',') => fail(format!("{} has a comma", quoted(field))),
                _ => fail(cause),
            })
        };
        matrix.push(columns.order.iter().map(value).collect::<Result<_>>()?).map_err(at_line)?;
    }
    monitor::check()?;
    doubts.warn(file, text.as_bytes());
    let (_, matrix) = table.ok_or_else(|| Error::input("there is no row `b a1 .. ad`"))?;
    Ok(matrix)
}

fn fields(line: &str) -> Vec<&str> {
    let content = records::without_brackets(records::without_comment(line));
    let delimiter = [b';', b','].into_iter().find(|mark| content.as_bytes().contains(mark));
    let mut fields = delimiter.map_or(Delimiter::Blanks, Delimiter::Byte).split(content);
    if line.starts_with('\t')
        && delimiter.is_none()
        && (is_header(&fields) || table::is_column_numbers(&fields))
    {
        // The index column of pandas has no name.
        fields.insert(0, "");
    }
    fields
}

/// Names, or the column numbers that pandas writes beside its index.
fn is_header(row: &[&str]) -> bool {
    let is_name = |field: &&str| {
        let is_value = records::number(field).is_some() || records::is_missing_value(field);
        field.starts_with(char::is_alphabetic) && !is_value
    };
    match row {
        ["", rest @ ..] => table::is_column_numbers(rest) || is_header(rest),
        _ => !row.is_empty() && row.iter().all(is_name),
    }
}

impl Columns {
    /// An index is left out, and a column that is named as the constants comes first.
    fn new(names: &[&str], count: usize) -> Self {
        let has_index = names.first().is_some_and(|name| records::is_index_name(name));
        let mut order: Vec<usize> = (usize::from(has_index)..count).collect();
        let is_named = |column: usize, known: &[&str]| {
            names
                .get(column)
                .is_some_and(|name| known.iter().any(|it| name.eq_ignore_ascii_case(it)))
        };
        // In `a, b, c` the letter only counts the columns.
        let is_lettered = order.iter().any(|&column| is_named(column, &["c"]));
        let known = &CONSTANT_NAMES[usize::from(is_lettered)..];
        if let Some(place) = order.iter().position(|&column| is_named(column, known)) {
            order[..=place].rotate_right(1);
        }
        Self { count, order }
    }
}

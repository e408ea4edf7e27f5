//! States from the rows of a table.

use super::coordinates::Request;
use super::names::{self, Column, MAX_NAMES};
use super::units;
use crate::source::{Bytes, Source};
use crate::table::{self, Record, Table, records};
use crate::{Result, listed, memory, monitor, progress, quoted};

const ROWS_PER_CHECK: usize = 1 << 8;
/// How far from 0 a number that must be 0 may have been rounded.
const ROUNDING: f64 = 1e-6;

/// The numbers, and the line of each row.
pub(super) fn read(
    source: Source,
    is_table: bool,
    request: Request,
) -> Result<(Vec<f64>, Vec<usize>)> {
    let has_names = |names: &[&str]| {
        names.len() <= MAX_NAMES
            && names.iter().any(|name| records::number(name).is_none())
            && (!matches!(names::by_name(names, request), Ok(None))
                || names::are_mostly_known(names))
    };
    let advice = format!(
        "if it is a header, name the coordinates {}, and if it is a row, put such a header above it",
        request.coordinates.spelt()
    );
    let (has_names, columns) = (Some(&has_names as _), Some(Vec::new()));
    let Request { no_comments, .. } = request;
    let opening = table::Request {
        is_table,
        no_comments,
        has_names,
        columns,
        advice: &advice,
        ..Default::default()
    };
    let mut table = Table::open(without_ompl_markup(source), &opening)?;
    let columns = if table.names.is_empty() {
        table.expect(request.width(), request.row());
        (0..table.width).map(Column::Length).collect()
    } else {
        by_header(&table, request).map_err(|cause| table.error(cause))?
    };
    let is_in_degrees = Vec::from_iter(
        (0..table.width)
            .map(|it| table.names.get(it).is_some_and(|name| units::is_in_degrees(name))),
    );
    for line in &table.title {
        let checked = units::check_title(line.line(), is_in_degrees.contains(&true));
        checked.map_err(|cause| table.source().error_at(line.start, cause))?;
    }

    let (mut values, mut lines, mut marks) = (Vec::new(), Vec::new(), Marks::default());
    let (mut rows, mut line, mut counted) = (table.rows(), 1, 0);
    while rows.advance()? {
        if table.names.is_empty() && rows.record.len() < table.width {
            return Err(rows.wrong_width());
        }
        if lines.len().is_multiple_of(ROWS_PER_CHECK) {
            monitor::check()?;
            memory::reserve(&mut values, ROWS_PER_CHECK * request.width())?;
        }
        for column in &columns {
            let value =
                marks.value(column, &rows.record, &table).map_err(|cause| rows.error(cause))?;
            let is_in_degrees = matches!(column, &Column::Angle(index) if is_in_degrees[index]);
            values.extend(value.map(|it| if is_in_degrees { it.to_radians() } else { it }));
        }
        line +=
            memchr::memchr_iter(b'\n', &table.source().bytes[counted..rows.record.start]).count();
        counted = rows.record.start;
        lines.push(line);
    }
    Ok((values, lines))
}

/// What OMPL's `print` writes, with the numbers of each state on the line where it starts.
fn without_ompl_markup(mut source: Source) -> Source {
    let text = &source.bytes[crate::text::start(&source.bytes)..];
    if !text.trim_ascii_start().starts_with(b"Geometric path with") {
        return source;
    }
    let (mut plain, mut depth, mut owed_lines) = (String::new(), 0, 0);
    for line in String::from_utf8_lossy(text).lines().map(str::trim) {
        depth += i32::from(line.ends_with("state [")) - i32::from(line == "]");
        let numbers = line.split_once("State [").and_then(|(_, rest)| rest.strip_suffix(']'));
        let is_markup =
            line.ends_with("state [") || line == "]" || line.starts_with("Geometric path");
        plain.extend([numbers.unwrap_or(if is_markup { "" } else { line }), " "]);
        owed_lines += 1;
        if depth <= 0 {
            plain.extend(std::iter::repeat_n('\n', std::mem::take(&mut owed_lines)));
        }
    }
    source.bytes = Bytes::Owned(plain.into_bytes());
    source
}

/// Those of the coordinates, by the header. The error is a cause.
fn by_header(table: &Table, request: Request) -> Result<Vec<Column>, String> {
    let (names, mut first) = (Vec::from_iter(table.names.iter().map(String::as_str)), table.rows());
    let by_name = if names.len() <= MAX_NAMES { names::by_name(&names, request)? } else { None };
    let (columns, warning) = if let Some(columns) = by_name {
        let has_row = first.advance().unwrap_or(false);
        let is_left_out = |&index: &usize| {
            !columns.iter().any(|column| column.indices().contains(&index))
                && (!has_row || records::number(first.record.get(index)).is_some())
                && names::may_be_coordinate(names[index])
        };
        let left_out =
            listed((0..names.len()).filter(is_left_out).map(|it| quoted(names[it])), "and");
        let warning =
            format!("the states of this scene have no place for {left_out}, which is ignored");
        (columns, Some(warning).filter(|_| !left_out.is_empty()))
    } else {
        let skipped = usize::from(records::is_index_name(names[0]));
        let (rest, width) = (&names[skipped..], request.width());
        rest.iter().try_for_each(|name| units::check(name, true))?;
        names::check_order(rest, request.coordinates)?;
        if rest.len() != width {
            let (found, after, row) =
                (rest.len(), ["", " after the index"][skipped], request.row());
            return Err(format!("there are {found} columns{after}, but {row} has {width}"));
        }
        let is_numbered = records::counts_from(0, rest.iter().copied());
        let columns = (skipped..names.len()).map(Column::Length).collect();
        (columns, (!is_numbered).then(|| names::explain_order(rest, request)))
    };
    for column in &columns {
        column
            .indices()
            .iter()
            .try_for_each(|&it| units::check(names[it], matches!(column, Column::Angle(_))))?;
    }
    warning.into_iter().for_each(|warning| progress::warn(table.error(warning)));
    Ok(columns)
}

/// The decimal marks so far. With both, 1,234 or 1.234 may be a thousand times what it seems.
#[derive(Default)]
struct Marks {
    point: bool,
    comma: bool,
}

impl Marks {
    /// The coordinate that some columns give, if they give one. The error is a cause.
    fn value(
        &mut self,
        column: &Column,
        row: &Record,
        table: &Table,
    ) -> Result<Option<f64>, String> {
        let mut number = |index: usize| {
            self.number(row.get(index)).map_err(|it| format!("{}: {it}", table.column(index)))
        };
        match *column {
            Column::Length(index) | Column::Angle(index) => number(index).map(Some),
            Column::Zero(index) if number(index)?.abs() <= ROUNDING => Ok(None),
            Column::Zero(index) => {
                Err(format!("{} is not 0, but the scene has no such axis", table.column(index)))
            }
            Column::Yaw([x, y, z, w]) => {
                let [x, y, z, w] = [number(x)?, number(y)?, number(z)?, number(w)?];
                if !(x.hypot(y) <= ROUNDING && (0.5..=2.0).contains(&z.hypot(w))) {
                    return Err(
                        "the quaternion is no turn about z, with a length between 1/2 and 2".into(),
                    );
                }
                Ok(Some((2.0 * w * z).atan2(w * w - z * z)))
            }
        }
    }

    fn number(&mut self, field: &str) -> Result<f64, String> {
        let number =
            records::number(field).ok_or_else(|| match records::is_missing(field, false) {
                true => records::explain_missing(field),
                false => format!("{} is not a number", quoted(field)),
            })?;
        self.point |= field.contains('.');
        self.comma |= field.contains(',');
        if self.point && self.comma {
            let field = quoted(field);
            return Err(format!(
                "with {field} the numbers have both points and commas; use one as the decimal mark"
            ));
        }
        Ok(number)
    }
}

//! Planes as a table of text, whose numbers mean what is written.

use super::matrix::{Matrix, fraction};
use crate::source::Source;
use crate::table::{self, Table, columns, records};
use crate::vectors::ReadOptions;
use crate::{Error, Place, Result, listed, quoted};
use cellgraph_scene::Rational;

/// What a header may call the column of the constants.
const CONSTANT_NAMES: [&str; 6] = ["b", "bias", "offset", "intercept", "constant", "const"];

pub fn read(source: Source, is_table: bool, options: &ReadOptions) -> Result<Matrix> {
    let named = [&options.constant, &options.column].into_iter().flatten();
    let named = Vec::from_iter(named.filter(|it| columns::needs_names(it)));
    let has_names = |names: &[&str]| match &named[..] {
        [] => {
            names.iter().any(|name| is_constant(name))
                && names.iter().all(|it| fraction(it).is_err())
        }
        named => named.iter().all(|it| columns::by_name(it, names).is_ok()),
    };
    let request = table::Request {
        is_table,
        no_comments: options.no_comments,
        header: options.header,
        needs_header: !named.is_empty(),
        has_names: Some(&has_names),
        is_vector: Some(&|field| field.contains('/') && fraction(field).is_ok()),
        columns: Some(Vec::new()),
        examples: Vec::new(),
        advice: "say which with --header or --no-header",
    };
    let table = Table::open(source, &request)?;
    let mut rows = table.rows();
    if !rows.advance()? {
        return Err(Error::input("there is no row `b a1 .. ad`"));
    }
    let names = Vec::from_iter(table.names.iter().map(String::as_str));
    let order = order(&names, table.width, options).map_err(|cause| table.error(cause))?;
    let place = |offset| Place::Line(table.source().line_at(offset));
    let mut matrix =
        Matrix::new(order.len()).map_err(|error| error.at(place(rows.record.start)))?;
    // Each column that has so far counted the rows, with its first number.
    let may_count = |&(at, _): &(usize, &usize)| match options.constant {
        _ if options.column.is_some() => false,
        None if names.iter().all(|name| !is_constant(name)) => at == 0,
        _ => at > 0,
    };
    let first = |(_, &column): (usize, &usize)| {
        Some((column, rows.record.get(column).parse().ok().filter(|&it| it < 2)?))
    };
    let mut counting: Vec<(usize, usize)> =
        order.iter().enumerate().filter(may_count).filter_map(first).collect();
    let (mut count, mut has_point, mut has_comma) = (0, false, false);
    loop {
        let mut value = |&column: &usize| -> Result<Rational, String> {
            let field = rows.record.get(column);
            (has_point, has_comma) =
                (has_point || field.contains('.'), has_comma || field.contains(','));
            match field {
                _ if records::is_missing(field, false) => Err(records::explain_missing(field)),
                _ if has_point && has_comma => {
                    Err(format!("with {} the numbers have both points and commas", quoted(field)))
                }
                _ => fraction(&field.replace('−', "-").replace(',', ".")),
            }
            .map_err(|cause| format!("{}: {cause}", table.column(column)))
        };
        let row =
            order.iter().map(&mut value).collect::<Result<_, _>>().map_err(|it| rows.error(it))?;
        matrix.push(row).map_err(|error| error.at(place(rows.record.start)))?;
        counting.retain(|&(column, first)| {
            records::counts_from(first + count, [rows.record.get(column)])
        });
        count += 1;
        if !rows.advance()? {
            break;
        }
    }
    match counting.first().filter(|_| count > 2) {
        Some(&(column, _)) => Err(table.error(format!(
            "{} may only number the rows; choose the columns of a1 .. ad with --column, and that of b with --constant",
            table.column(column)
        ))),
        None => Ok(matrix),
    }
}

fn is_constant(name: &str) -> bool {
    CONSTANT_NAMES.iter().any(|known| name.eq_ignore_ascii_case(known))
}

/// The column of `b`, and then those of `a1 .. ad`. The error is a cause.
pub fn order(names: &[&str], width: usize, options: &ReadOptions) -> Result<Vec<usize>, String> {
    let find = |option, wanted: &Option<String>| {
        wanted.as_deref().map(|wanted| columns::find(option, wanted, names, width)).transpose()
    };
    let first = usize::from(names.first().is_some_and(|name| records::is_index_name(name)));
    let chosen = find("--column", &options.column)?;
    let is_unnamed = records::counts_from(0, names.iter().skip(first).copied());
    // In `a, b, c` the letter only counts the columns.
    let is_lettered = names.iter().any(|name| name.eq_ignore_ascii_case("c"));
    let is_named = |&it: &usize| is_constant(names[it]) && !(is_lettered && names[it].len() == 1);
    let constant = match (
        find("--constant", &options.constant)?.as_deref(),
        &Vec::from_iter((0..names.len()).filter(is_named))[..],
    ) {
        (Some(&[constant]), _) | (None, &[constant]) => constant,
        (Some(_), _) => return Err("--constant takes one column".into()),
        (None, []) if is_unnamed && chosen.is_none() => first,
        (None, _) if names.is_empty() => {
            return Err("with --column, --constant must say which column holds b".into());
        }
        (None, _) => {
            let names = listed(names.iter().skip(first).map(|name| quoted(name)), "or");
            return Err(format!("say with --constant which column holds b in b + a·x: {names}"));
        }
    };
    let others = chosen.unwrap_or_else(|| (first..width).collect());
    Ok([constant]
        .into_iter()
        .chain(others.into_iter().filter(|&column| column != constant))
        .collect())
}

//! The columns that an option such as `--column` picks.

use super::records;
use crate::{listed, quoted};

/// The columns that the value of an option picks, by name or by number. The error is a cause.
pub(crate) fn find(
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
pub(crate) fn by_name<'a>(wanted: &'a str, names: &[&str]) -> Result<Vec<usize>, &'a str> {
    pick(wanted, |name| matching(name, names).first().copied())
}

/// The columns that `wanted` picks by their numbers, from 1.
pub(crate) fn by_number(wanted: &str, count: usize) -> Option<Vec<usize>> {
    pick(wanted, |number| {
        number.parse::<usize>().ok()?.checked_sub(1).filter(|&column| column < count)
    })
    .ok()
}

/// Whether a header is needed to find `wanted`. pandas calls its first column 0.
pub(crate) fn needs_names(wanted: &str) -> bool {
    /// No table has more columns than a vector has positions.
    const MOST: usize = cellgraph_base::vectors::MAX_LENGTH;
    by_number(wanted, MOST).is_none()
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

pub(crate) fn all_names(names: &[&str]) -> String {
    listed(names.iter().map(|name| quoted(name)), "and")
}

//! What a line or a field of text is: blank, a comment, a number, or a missing value.

use memchr::memchr;

pub(crate) fn line_length(text: &[u8]) -> usize {
    memchr(b'\n', text).unwrap_or(text.len())
}

/// Also removes the byte-order marks that joining files leaves in the middle.
#[inline]
pub(crate) fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => text.trim_matches(|it: char| it.is_whitespace() || it == '\u{feff}'),
    }
}

/// Blank lines, rows of bare separators, Markdown's code fences and the ends of a list of lists.
pub(crate) fn is_filler(line: &str) -> bool {
    let line = trim(line);
    line.bytes().all(|byte| b",;\t \"\x1a".contains(&byte))
        || line.starts_with("```")
        || matches!(line, "[" | "]")
}

/// The text of a comment line.
pub(crate) fn comment(line: &str) -> Option<&str> {
    let line = trim(line);
    let text = ["#", "//", "%"].iter().find_map(|marker| line.strip_prefix(marker))?;
    let first = line.split([',', ';', '\t', '|', ' ']).next().unwrap_or_default();
    // `#NOTE! read this` is prose.
    let is_prose = line[first.len()..].strip_prefix(' ').is_some_and(|rest| {
        rest.split(' ').filter(|word| word.starts_with(char::is_lowercase)).count() > 1
    });
    (is_prose || !is_spreadsheet_error(first)).then_some(text)
}

/// Such as `#N/A`, `#WERT!` or `#¿NOMBRE?`. All languages use capitals, and most one of `/!?`.
pub(crate) fn is_spreadsheet_error(field: &str) -> bool {
    const PLAIN: &str =
        "NV YOK HIÁNYZIK NENÍ_K_DISPOZICI NEDOSTUPNÝ PUUTTUU SAKNAS MANGLER GETTING_DATA ERROR";
    let Some(name) = field.strip_prefix('#') else {
        // LibreOffice numbers its errors.
        let code = field.strip_prefix("Err:").or_else(|| field.strip_prefix("Fehler:"));
        return code.is_some_and(|code| code.parse::<u16>().is_ok());
    };
    let is_capitals = name.trim_start_matches(['¡', '¿']).starts_with(char::is_alphabetic)
        && name
            .chars()
            .all(|it| it.is_alphanumeric() && !it.is_lowercase() || "¡¿/_.!?".contains(it));
    is_capitals
        && (name.ends_with(['!', '?'])
            || name.contains('/')
            || PLAIN.split(' ').any(|it| it == name))
}

/// A line without the comment that follows its content.
#[inline]
pub(crate) fn without_tail(line: &str) -> &str {
    // `###` is a number that was too wide for its column.
    let is_comment = |text| comment(text).is_some_and(|rest| !rest.starts_with("##"));
    let mut marks = memchr::memchr2_iter(b'#', b'/', line.as_bytes());
    let start = marks.find(|&at| line[..at].ends_with([' ', '\t']) && is_comment(&line[at..]));
    start.map_or(line, |start| line[..start].trim_end())
}

pub(crate) fn without_comment(line: &str) -> &str {
    trim(without_tail(line))
}

/// A row without the brackets, and the comma after them, that Python prints around it.
pub(crate) fn without_brackets(row: &str) -> &str {
    if !row.trim_start_matches(' ').starts_with(['[', '(']) {
        return row;
    }
    let inside = row.trim_start_matches(['[', '(', ' ']).trim_end_matches([']', ')', ',']);
    let is_list =
        (row.starts_with('[') || inside.contains([',', ' '])) && !inside.contains(['[', '(']);
    if is_list && row.trim_end_matches(',').ends_with([']', ')']) { trim(inside) } else { row }
}

/// Whether a column of this name numbers or names the rows.
pub(crate) fn is_index_name(name: &str) -> bool {
    ["", "#", "id", "idx", "index", "row", "name", "sample", "unnamed: 0"]
        .iter()
        .any(|it| name.eq_ignore_ascii_case(it))
}

/// Whether `fields` are the numbers from `first` on, as in the default header of pandas.
pub(crate) fn counts_from<'a>(first: usize, fields: impl IntoIterator<Item = &'a str>) -> bool {
    fields
        .into_iter()
        .zip(first..)
        .all(|(field, number)| field == itoa::Buffer::new().format(number))
}

/// A number, perhaps with a typographic minus or a decimal comma. NaN and infinity count.
pub(crate) fn number(field: &str) -> Option<f64> {
    field.parse().ok().or_else(|| {
        let is_candidate = field.contains([',', '−']);
        is_candidate.then(|| field.replace(',', ".").replace('−', "-").parse().ok())?
    })
}

/// An empty field, a spreadsheet's error or, unless `keeps_words`, what pandas takes for missing.
#[inline]
pub(crate) fn is_missing(field: &str, keeps_words: bool) -> bool {
    match field.as_bytes() {
        [] => true,
        b"NA" | b"N/A" | b"n/a" | b"<NA>" | b"NULL" | b"null" | b"None" | b"NaN" | b"nan"
        | b"-NaN" | b"-nan" | b"1.#IND" | b"-1.#IND" | b"1.#QNAN" | b"-1.#QNAN" => !keeps_words,
        b"#NA" | b"#N/A N/A" => true,
        [b'#', ..] | [b'E', b'r', ..] | [b'F', b'e', ..] => is_spreadsheet_error(field),
        _ => false,
    }
}

/// The cause for refusing such a field.
pub(crate) fn explain_missing(field: &str) -> String {
    let what = if is_spreadsheet_error(field) { "is a spreadsheet's error, and " } else { "" };
    match field {
        "" => "the value is missing".into(),
        _ => format!("{} {what}stands for a missing value", crate::quoted(field)),
    }
}

/// As [`explain_missing`], with the options of a table of vectors.
pub(crate) fn advise_on_missing(field: &str) -> String {
    let other = if is_missing(field, true) { "" } else { ", or --keep-na if it is a value" };
    format!("{}; pass --skip-missing to leave such rows out{other}", explain_missing(field))
}

//! The records and fields of delimited text, as people and spreadsheets write it.
//!
//! The `csv` crate knows neither runs of blanks as a delimiter nor a blank before a quote.

use memchr::memchr;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Delimiter {
    Byte(u8),
    Blanks,
}

impl Delimiter {
    fn ends_field(self, byte: u8) -> bool {
        match self {
            Self::Byte(delimiter) => byte == delimiter,
            Self::Blanks => byte == b' ' || byte == b'\t',
        }
    }

    /// The length of the quoted field at the start of `text`, or 0 if it has no quote or no end.
    fn quoted_length(self, text: &[u8]) -> usize {
        let blanks =
            text.iter().take_while(|&&byte| byte == b' ' && !self.ends_field(byte)).count();
        if text.get(blanks) != Some(&b'"') {
            return 0;
        }
        let mut end = blanks + 1;
        while let Some(quote) = memchr(b'"', &text[end..]) {
            end += quote + 1;
            match text[end..].iter().find(|&&byte| byte != b' ' || self == Self::Blanks) {
                Some(b'"') if text[end] == b'"' => end += 1,
                Some(&next) if !self.ends_field(next) && !next.is_ascii_whitespace() => return 0,
                _ if self.spans_rows(&text[..end]) => return 0,
                _ => return end,
            }
        }
        0
    }

    /// Between tabs, a quote that would hold tabs and line ends is a character, as in the
    /// qualities of a read.
    fn spans_rows(self, quoted: &[u8]) -> bool {
        self == Self::Byte(b'\t') && quoted.contains(&b'\n') && quoted.contains(&b'\t')
    }

    /// The fields of a record without their quotes and blanks, and without empty ones at the end.
    pub fn split(self, record: &str) -> Vec<&str> {
        let mut fields = Vec::with_capacity(16);
        let mut rest = record;
        while !rest.is_empty() {
            let quoted = self.quoted_length(rest.as_bytes());
            let end = quoted
                + rest.bytes().skip(quoted).take_while(|&byte| !self.ends_field(byte)).count();
            let field = trim(&rest[..end]);
            if quoted > 0 {
                fields.push(trim(field[1..].strip_suffix('"').unwrap_or(field)));
            } else if !field.is_empty() || self != Self::Blanks {
                fields.push(field);
            }
            rest = rest.get(end + 1..).unwrap_or_default();
        }
        while fields.pop_if(|field| field.is_empty()).is_some() {}
        fields
    }
}

/// The length of the first record of `text`, without its line end. Quotes may hold line ends.
pub(crate) fn record_length(text: &[u8], delimiter: Option<Delimiter>) -> usize {
    let line = line_length(text);
    let Some(delimiter @ Delimiter::Byte(_)) = delimiter else { return line };
    if memchr(b'"', &text[..line]).is_none()
        || comment(&crate::text::lenient(&text[..line])).is_some()
    {
        return line;
    }
    let mut end = 0;
    loop {
        end += delimiter.quoted_length(&text[end..]);
        end += text[end..]
            .iter()
            .take_while(|&&byte| byte != b'\n' && !delimiter.ends_field(byte))
            .count();
        if text.get(end).is_none_or(|&byte| byte == b'\n') {
            return end;
        }
        end += 1;
    }
}

/// The fields of a record, which may be a list as Python prints it.
pub(crate) fn fields(record: &str, delimiter: Option<Delimiter>) -> Vec<&str> {
    match delimiter {
        Some(Delimiter::Blanks) => {
            Delimiter::Blanks.split(without_brackets(without_comment(record)))
        }
        Some(delimiter) => delimiter.split(without_brackets(record.trim_end_matches('\r'))),
        None => Delimiter::Byte(b'\n').split(record),
    }
}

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
    const PLAIN: [&str; 10] = [
        "NV",
        "YOK",
        "HIÁNYZIK",
        "NENÍ_K_DISPOZICI",
        "NEDOSTUPNÝ",
        "PUUTTUU",
        "SAKNAS",
        "MANGLER",
        "GETTING_DATA",
        "ERROR",
    ];
    let Some(name) = field.strip_prefix('#') else {
        // LibreOffice numbers its errors.
        let code = field.strip_prefix("Err:").or_else(|| field.strip_prefix("Fehler:"));
        return code.is_some_and(|code| code.parse::<u16>().is_ok());
    };
    let is_capitals = name.trim_start_matches(['¡', '¿']).starts_with(char::is_alphabetic)
        && name
            .chars()
            .all(|it| it.is_alphanumeric() && !it.is_lowercase() || "¡¿/_.!?".contains(it));
    is_capitals && (name.ends_with(['!', '?']) || name.contains('/') || PLAIN.contains(&name))
}

/// A line without the comment that follows its content.
pub(crate) fn without_comment(line: &str) -> &str {
    let mut marks = memchr::memchr2_iter(b'#', b'/', line.as_bytes());
    let start =
        marks.find(|&at| line[..at].ends_with([' ', '\t']) && comment(&line[at..]).is_some());
    trim(&line[..start.unwrap_or(line.len())])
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

/// The delimiter that a first line such as `sep=;` announces to Excel.
pub(crate) fn announced_delimiter(line: &str) -> Option<Delimiter> {
    match line.trim_matches(['"', '\r', ' ']).strip_prefix("sep=")?.as_bytes() {
        &[delimiter] => Some(Delimiter::Byte(delimiter)),
        _ => None,
    }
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

/// What programs and spreadsheets write where a value is missing.
pub(crate) fn is_missing_value(field: &str) -> bool {
    ["nan", "na", "n/a", "<na>", "null", "none"].iter().any(|it| field.eq_ignore_ascii_case(it))
        || is_spreadsheet_error(field)
}

/// The cause for refusing such a field.
pub(crate) fn explain_missing(field: &str) -> String {
    let what = if is_spreadsheet_error(field) { "is a spreadsheet's error, and " } else { "" };
    format!("{} {what}stands for a missing value", crate::quoted(field))
}

#[cfg(test)]
mod tests {
    use super::*;

    const COMMA: Delimiter = Delimiter::Byte(b',');

    #[test]
    fn fields_lose_quotes_and_blanks() {
        assert_eq!(COMMA.split(", a , \"b,c\" ,\"d\"\",e\",,\r"), ["", "a", "b,c", "d\"\",e"]);
        assert_eq!(Delimiter::Blanks.split("  a \t \"b c\" \"d\" "), ["a", "b c", "d"]);
    }

    #[test]
    fn only_a_quoted_field_holds_a_line_end() {
        assert_eq!(record_length(b"a,\"b\nc\",d\ne", Some(COMMA)), 9);
        assert_eq!(record_length(b"5\" disk,a\n3\" disk,b", Some(COMMA)), 9);
        assert_eq!(record_length(b"\"open,a\nb,\"c\"\n", Some(COMMA)), 7);
    }
}

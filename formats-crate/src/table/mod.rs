//! Tables of text, and the one rule for their lines, whether a row is a vector or a state: no line
//! that could be a row is skipped, and none that could be something else is read, without a message.

mod doubts;
pub(crate) mod printed;
pub(crate) mod records;
mod words;

pub(crate) use doubts::{Doubt, Doubts};
pub(crate) use words::Words;

use crate::quoted;

/// What tells the rows of one table from its other lines.
pub(crate) struct Rule {
    /// False where `#` or `%` may start a row.
    pub has_comments: bool,
    /// The header's text, which turns up again where files were joined.
    pub header: Option<String>,
    /// The words that start the first rows, if any word at all may start one.
    pub words: Option<Words>,
}

/// What becomes of a line.
#[derive(Clone, Copy)]
pub(crate) struct Ruling {
    pub is_row: bool,
    pub doubt: Option<Doubt>,
}

impl Rule {
    /// `fits` says whether some text has the shape of a row. The error is a cause.
    pub fn judge(
        &self,
        line: &str,
        is_last: bool,
        fits: impl Fn(&str) -> bool,
    ) -> Result<Ruling, String> {
        let (text, first) = (records::trim(line), first_field(line));
        let may_be_word = |word| self.words.as_ref().filter(|words| !words.differ_in_case(word));
        let (is_row, doubt) = if records::is_filler(text) {
            (false, None)
        } else if self.header.as_deref() == Some(text) {
            let is_word = text.chars().all(char::is_alphabetic)
                && may_be_word(text).is_some_and(|it| it.lengths.contains(&text.chars().count()));
            (is_word, Some(if is_word { Doubt::HeaderAsRow } else { Doubt::RepeatedHeader }))
        } else if let Some(comment) = records::comment(text).filter(|_| self.has_comments) {
            (false, (fits(line) || fits(comment)).then_some(Doubt::CommentLikeRow))
        } else if is_total(first) {
            let words = may_be_word(first)
                .ok_or_else(|| format!("{} starts a row of totals; delete it", quoted(first)))?;
            (true, (is_last || !words.are_like(first)).then_some(Doubt::TotalAsRow))
        } else {
            (true, None)
        };
        Ok(Ruling { is_row, doubt })
    }
}

fn first_field(line: &str) -> &str {
    let line = line.trim_start_matches([',', ';', '\t', ' ', '"']);
    let end = line.bytes().position(|byte| b",;\t| \"\r".contains(&byte));
    &line[..end.unwrap_or(line.len())]
}

/// Whether a field says that the rest of its row sums up the others.
pub(crate) fn is_total(field: &str) -> bool {
    const NAMES: [&str; 20] = [
        "total",
        "totals",
        "subtotal",
        "sum",
        "sums",
        "mean",
        "average",
        "summe",
        "gesamt",
        "gesamtergebnis",
        "totaal",
        "totale",
        "somme",
        "suma",
        "razem",
        "Итого",
        "Всего",
        "合計",
        "合计",
        "总计",
    ];
    let field = field.trim_end_matches(':');
    field == "Grand" || NAMES.iter().any(|name| field.eq_ignore_ascii_case(name))
}

/// Whether a first row is the `0,1,2` that pandas writes above columns without names.
pub(crate) fn is_column_numbers(fields: &[&str]) -> bool {
    !fields.is_empty() && records::counts_from(0, fields.iter().copied())
}

//! Decides from the first lines of a text file where its vectors are and what they are made of.

use super::Request;
use super::columns::{self, Role, Table};
use super::head::{Head, Line, column_of, commonest};
use super::heading::{Verdict, verdict};
use super::spelling::{Spelling, is_decimal_number, letter};
use crate::records::{self, Delimiter};
use crate::source::Source;
use crate::{Alphabet, Result, progress};
use crate::{listed, quoted};

/// More lines than this above the first vector are no title.
const MAX_HEADING_LINES: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Bits,
    Letters,
    Numbers,
}

pub(super) struct Layout {
    /// Where the first vector's line starts.
    pub start: usize,
    pub delimiter: Option<Delimiter>,
    pub has_comments: bool,
    /// The header's text, which turns up again where files were joined.
    pub header: Option<String>,
    pub names: Vec<String>,
    /// None where each whole line is a vector.
    pub selection: Option<Selection>,
    pub kind: Kind,
    /// What to try if the file is not all bits after all.
    pub fallback: Option<Kind>,
}

pub(super) struct Selection {
    pub columns: Vec<usize>,
    /// The fields in a row.
    pub count: usize,
    /// Whether a field is one symbol, and not a word or a list.
    pub is_one_symbol_each: bool,
}

impl Layout {
    pub fn find(source: &Source, request: Request) -> Result<Self> {
        let head = Head::read(&source.bytes, request);
        if head.is_scene() && !request.is_bare {
            return Err(source.error(
                "this looks like a scene, which must be a file named .toml, .json or .ine",
            ));
        }
        if head.is_fasta() && request.options.header.is_none() {
            return Err(source.error("this is FASTA; pass only the sequences, each on one line"));
        }
        let rows: Vec<Vec<&str>> = head.lines.iter().map(|line| head.fields(&line.text)).collect();
        let finder = Finder { source, request, head: &head, rows: &rows };
        let (header, first) = match finder.named_header() {
            Some(found) => found,
            None => finder.guessed_header()?,
        };
        let body = &rows[first..];
        let names = header.map_or_else(Vec::new, |line| finder.names(line, body));
        let selection = finder.selection(&names, body).map_err(|cause| {
            match header.or(head.lines.get(first)) {
                Some(line) => source.error_at(line.start, cause),
                None => source.error(cause),
            }
        })?;
        if header.is_some() && body.is_empty() {
            progress::warn(format!("{} has a header and no rows", source.name));
        }
        let (kind, fallback) = finder.kinds(selection.as_ref(), first);
        if request.is_table
            && first == 0
            && header.is_none()
            && kind == Kind::Letters
            && request.options.header.is_none()
        {
            progress::warn(format!(
                "{}: line 1 is read as a vector; if it is a header, pass --header",
                source.name
            ));
        }
        let after_head = head.lines.last().map_or(source.bytes.len(), |line| line.end);
        let after_header = header.filter(|_| selection.is_some()).map(|line| line.end);
        Ok(Self {
            start: after_header
                .unwrap_or(head.lines.get(first).map_or(after_head, |line| line.start)),
            delimiter: head.delimiter,
            has_comments: head.has_comments,
            header: header
                .filter(|_| names.len() > 1 || kind == Kind::Bits)
                .map(|line| records::trim(&line.text).into()),
            names: names.into_iter().map(String::from).collect(),
            selection,
            kind,
            fallback,
        })
    }

    /// What a message calls a column.
    pub fn column(&self, column: usize) -> String {
        match self.names.get(column).filter(|name| !name.is_empty()) {
            Some(name) => format!("column {}", quoted(name)),
            None => format!("column {}", column + 1),
        }
    }
}

struct Finder<'a> {
    source: &'a Source,
    request: Request<'a>,
    head: &'a Head<'a>,
    rows: &'a [Vec<&'a str>],
}

/// The header, and the index of the first row of vectors.
type Header<'a> = (Option<&'a Line<'a>>, usize);

impl<'a> Finder<'a> {
    /// The line, or the comment, that has the names which `--column` asks for.
    fn named_header(&self) -> Option<Header<'a>> {
        let wanted =
            self.request.options.column.as_deref().filter(|it| !columns::is_by_number(it))?;
        let has_names = |line: &&Line| columns::by_name(wanted, &self.names(line, &[])).is_ok();
        let width = commonest(self.rows.iter().map(Vec::len)).unwrap_or(0);
        let candidates = self
            .head
            .lines
            .iter()
            .take(MAX_HEADING_LINES)
            .zip(1..)
            .filter(|(line, _)| has_names(line));
        // A title may mention a column too.
        let line = candidates.min_by_key(|(_, next)| self.rows[next - 1].len() + 1 < width);
        let (line, first) =
            line.or_else(|| Some((self.head.comments.iter().rfind(has_names)?, 0)))?;
        Some((Some(line), first))
    }

    fn guessed_header(&self) -> Result<Header<'a>> {
        let (lines, told) = (&self.head.lines, self.request.options.header);
        let mut first = 0;
        while first < lines.len().min(MAX_HEADING_LINES) && told != Some(false) {
            match (verdict(self.rows, first, self.head.delimiter, self.request), told) {
                (Verdict::Heading, _) | (Verdict::Unclear, Some(_)) => first += 1,
                (Verdict::Vector, Some(_)) if first == 0 => first += 1,
                (Verdict::Vector, _) => break,
                (Verdict::Unclear, None) => {
                    let line = quoted(records::trim(&lines[first].text));
                    let cause = format!(
                        "{line} may be a header or a vector; say which with --header or --no-header"
                    );
                    return Err(self.source.error_at(lines[first].start, cause));
                }
            }
        }
        let body = &self.rows[first..];
        let width = commonest(body.iter().map(Vec::len)).unwrap_or(1);
        let fits = |line: &&Line| match self.names(line, body).len() {
            count if self.head.delimiter == Some(Delimiter::Blanks) => count == width,
            count => count >= width,
        };
        let header = lines[..first].last().filter(fits);
        let is_expected =
            usize::from(told.is_some() || header.is_some() && (width > 1 || self.request.is_table));
        if first > is_expected {
            let (name, line) = (&self.source.name, self.source.line_at(lines[0].start));
            progress::warn(format!(
                "{name}: line {line}: {} is skipped as a title",
                quoted(records::trim(&lines[0].text))
            ));
        }
        Ok((header, first))
    }

    fn names<'b>(&self, header: &'b Line, body: &[Vec<&str>]) -> Vec<&'b str> {
        let mut names = self.head.fields(records::comment(&header.text).unwrap_or(&header.text));
        // R gives its column of row numbers no field in the header.
        let is_one_short = body.len() > 1 && body.iter().all(|row| row.len() == names.len() + 1);
        if is_one_short && records::counts_from(1, column_of(body, 0)) {
            names.insert(0, "");
        }
        names
    }

    fn selection(
        &self,
        names: &[&str],
        body: &[Vec<&str>],
    ) -> std::result::Result<Option<Selection>, String> {
        let width = commonest(body.iter().map(Vec::len)).unwrap_or(0);
        let count = if names.is_empty() { width } else { names.len() };
        let wanted = self.wanted(names, count)?;
        let lines = &self.head.lines[self.rows.len() - body.len()..];
        let is_all_bits =
            || names.is_empty() && lines.iter().all(|line| Spelling::of(&line.text).is_bits());
        if count <= 1
            || self.request.is_bare
            || wanted.is_none() && (body.is_empty() || is_all_bits())
        {
            return Ok(None);
        }
        // Of a wide table, a few rows are enough.
        let rows = &body[..body.len().min((1 << 14) / count + 4)];
        let roles: Vec<Role> = (0..count).map(|column| Role::of(rows, column)).collect();
        let columns = match wanted {
            Some(columns) => columns,
            None => {
                let wants_numbers =
                    self.symbol_kind() == Some(Kind::Numbers) || self.request.options.symbols;
                let table = Table { names, rows, roles: &roles, wants_numbers };
                let reading = table.only_reading()?;
                let is_left_out =
                    |column: usize| !reading.contains(&column) && roles[column] != Role::Empty;
                if (usize::from(names.first() == Some(&""))..count).any(is_left_out) {
                    progress::warn(format!(
                        "{}: read as with --column {}",
                        self.source.name,
                        table.describe(&reading)
                    ));
                } else if reading.len() == count
                    && names.is_empty()
                    && self.head.delimiter != Some(Delimiter::Byte(b'|'))
                {
                    return Ok(None);
                }
                reading.collect()
            }
        };
        let is_one_symbol_each =
            columns.len() > 1 && columns.iter().any(|&column| roles[column].is_one_symbol());
        Ok(Some(Selection { columns, count, is_one_symbol_each }))
    }

    /// The columns that `--column` asks for.
    fn wanted(
        &self,
        names: &[&str],
        count: usize,
    ) -> std::result::Result<Option<Vec<usize>>, String> {
        let Some(wanted) = self.request.options.column.as_deref().filter(|_| count > 0) else {
            return Ok(None);
        };
        match columns::by_name(wanted, names) {
            Ok(columns) if columns.len() == 1 && columns::matching(wanted, names).len() > 1 => {
                let numbers = columns::matching(wanted, names)
                    .into_iter()
                    .map(|column| format!("--column {}", column + 1));
                Err(format!(
                    "several columns are called {}; choose {}",
                    quoted(wanted),
                    listed(numbers, "or")
                ))
            }
            Ok(columns) => Ok(Some(columns)),
            Err(missing) => match columns::by_number(wanted, count) {
                // The option may be meant for the dictionary alone.
                None if self.request.dictionary.is_none() => {
                    Err(columns::explain_missing(missing, names, count))
                }
                columns => Ok(columns),
            },
        }
    }

    /// The kind that a dictionary of letters or numbers asks of its queries.
    fn symbol_kind(&self) -> Option<Kind> {
        match self.request.dictionary?.alphabet() {
            Alphabet::Bits => None,
            Alphabet::Letters(_) => Some(Kind::Letters),
            Alphabet::Numbers(_) => Some(Kind::Numbers),
        }
    }

    /// What most rows are made of. Among bits a stray 2 or O is a slip, not a third letter.
    fn kinds(&self, selection: Option<&Selection>, first: usize) -> (Kind, Option<Kind>) {
        let Request { options, dictionary, .. } = self.request;
        if dictionary.is_some() || options.bits.is_some() {
            return (self.symbol_kind().unwrap_or(Kind::Bits), None);
        }
        let spellings: Vec<Spelling> = (self.head.lines.iter().zip(self.rows).skip(first))
            .map(|(line, row)| match selection {
                None => Spelling::of(&line.text),
                Some(Selection { columns, is_one_symbol_each: false, .. }) => {
                    Spelling::of(row.get(columns[0]).unwrap_or(&""))
                }
                Some(Selection { columns, .. }) => Spelling::Values(
                    columns.iter().filter_map(|&it| row.get(it).copied()).collect(),
                ),
            })
            .collect();
        let is_half = |test: &dyn Fn(&Spelling) -> bool| {
            2 * spellings.iter().filter(|it| test(it)).count() >= spellings.len()
        };
        let is_numbers = is_half(&|spelling| match spelling {
            Spelling::Word(word) => is_decimal_number(word) || word.starts_with("0x"),
            Spelling::Values(values) => {
                let numbers =
                    values.iter().filter(|value| records::number(value).is_some()).count();
                numbers == values.len()
                    || numbers > 0 && values.iter().any(|value| letter(value).is_none())
            }
        });
        // Among words, "true" and "no" are words.
        let is_name = |spelling: &Spelling| matches!(spelling, Spelling::Word(word) if word.starts_with(char::is_alphabetic));
        let is_bits =
            spellings.iter().all(Spelling::is_bits) || is_half(&|it| it.is_bits() && !is_name(it));
        let is_words = is_half(
            &|spelling| matches!(spelling, Spelling::Word(word) if !is_decimal_number(word)),
        );
        let symbols = if is_numbers && !is_words { Kind::Numbers } else { Kind::Letters };
        match (is_bits, options.symbols) {
            (true, _) => (Kind::Bits, options.symbols.then_some(symbols)),
            (false, false) if is_numbers => (Kind::Bits, None),
            (false, _) => (symbols, None),
        }
    }
}

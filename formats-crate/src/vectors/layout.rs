//! Decides from the first lines of a text file where its vectors are and what they are made of.

use super::columns::{self, Role, Table};
use super::head::{Head, Line, column_of, commonest};
use super::heading::{Verdict, verdict};
use super::spelling::{Spelling, is_decimal_number, letter};
use super::{Radix, Request, hashes};
use crate::records::{self, Delimiter};
use crate::source::Source;
use crate::table::{self, Doubt, Doubts, Rule, Words};
use crate::{Alphabet, Result, progress, quoted};

/// More lines than this above the first vector are no title.
const MAX_HEADING_LINES: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Bits,
    Letters,
    Numbers,
    Hashes(Radix),
}

pub(super) struct Layout {
    /// Where the first vector's line starts.
    pub start: usize,
    /// Where the last line that is not blank starts.
    pub last_line: usize,
    pub delimiter: Option<Delimiter>,
    pub rule: Rule,
    pub names: Vec<String>,
    /// None where each whole line is a vector.
    pub selection: Option<Selection>,
    /// The columns of `--counts` and `--group-by`.
    pub counts: Option<usize>,
    pub groups: Vec<usize>,
    /// What the first vectors are like.
    pub words: Words,
    pub is_mostly_hex: bool,
    pub kind: Kind,
    /// What to try if the file is not all bits after all.
    pub fallback: Option<Kind>,
    doubts: Doubts,
    remark: Option<String>,
}

pub(super) struct Selection {
    pub columns: Vec<usize>,
    /// The fields in a row.
    pub count: usize,
    /// Whether a field is one symbol, and not a word or a list.
    pub is_one_symbol_each: bool,
}

impl Selection {
    /// The vector among a row's fields, or the first part of it.
    pub fn spelling<'a>(&self, row: &[&'a str]) -> Spelling<'a> {
        match self.is_one_symbol_each {
            true => Spelling::Values(
                self.columns.iter().filter_map(|&it| row.get(it).copied()).collect(),
            ),
            false => Spelling::of(row.get(self.columns[0]).unwrap_or(&"")),
        }
    }
}

impl Layout {
    pub fn find(source: &Source, request: Request) -> Result<Self> {
        let head = Head::read(&source.bytes, request);
        if head.is_scene() && !request.is_bare {
            return Err(source.error(
                "this looks like a scene, which must be a file named .toml, .json or .ine",
            ));
        }
        let rows: Vec<Vec<&str>> = head.lines.iter().map(|line| head.fields(&line.text)).collect();
        let finder = Finder { source, request, head: &head, rows: &rows };
        let mut doubts = Doubts::default();
        let (header, first) = match finder.named_header() {
            Some(found) => found,
            None => finder.guessed_header(&mut doubts)?,
        };
        let (lines, body) = (&head.lines[first..], &rows[first..]);
        let names = header.map_or_else(Vec::new, |line| finder.names(line, body));
        let Choice { selection, counts, groups, remark } =
            finder.choose(&names, body).map_err(|cause| match header.or(lines.first()) {
                Some(line) => source.error_at(line.start, cause),
                None => source.error(cause),
            })?;
        let spellings = Vec::from_iter(lines.iter().zip(body).map(|(line, row)| {
            selection.as_ref().map_or_else(|| Spelling::of(&line.text), |it| it.spelling(row))
        }));
        let (kind, fallback) = finder.kinds(&spellings);
        if let Some(line) =
            lines.first().filter(|_| header.is_none() && request.options.header.is_none())
        {
            let is_delimited =
                request.is_table || matches!(head.delimiter, Some(Delimiter::Byte(_)));
            if is_delimited && table::is_column_numbers(&body[0]) {
                doubts.note(Some(Doubt::ColumnNumbersAsRow), line.start);
            } else if kind == Kind::Letters
                && (request.is_table && first == 0
                    || verdict(&rows, first, head.delimiter, request) == Verdict::Doubtful)
            {
                doubts.note(Some(Doubt::FirstLineAsRow), line.start);
            }
        }

        let header_text = header.map(|line| records::trim(&line.text));
        // The lines that the rule looks for must not set its standard.
        let is_data = |word: &&str| {
            !table::is_total(word)
                && !records::is_missing_value(word)
                && Some(*word) != names.first().copied()
        };
        let vectors = Vec::from_iter(spellings.iter().filter_map(Spelling::as_word));
        let starts_with_word =
            selection.as_ref().map_or(kind == Kind::Letters, |it| !it.is_one_symbol_each);
        let is_hex =
            |it: &&Spelling| matches!(it, Spelling::Word(word) if hashes::is_plainly_hex(word));
        let after_head = head.lines.last().map_or(source.bytes.len(), |line| line.end);
        let after_header = header.filter(|_| selection.is_some()).map(|line| line.end);
        let content = source.bytes.trim_ascii_end();
        Ok(Self {
            start: after_header.unwrap_or(lines.first().map_or(after_head, |line| line.start)),
            last_line: memchr::memrchr(b'\n', content).map_or(0, |end| end + 1),
            delimiter: head.delimiter,
            rule: Rule {
                has_comments: head.has_comments,
                header: header_text.map(String::from),
                words: starts_with_word.then(|| Words::of(column_of(body, 0).filter(is_data))),
            },
            words: Words::of(vectors.iter().map(AsRef::as_ref).filter(is_data)),
            is_mostly_hex: 2 * spellings.iter().filter(is_hex).count() >= spellings.len().max(1),
            remark: remark.or((header.is_some() && body.is_empty())
                .then(|| "there is a header and no rows".into())),
            names: names.into_iter().map(String::from).collect(),
            selection,
            counts,
            groups,
            kind,
            fallback,
            doubts,
        })
    }

    /// Tells the user what was guessed.
    pub fn warn(&self, source: &Source) {
        self.doubts.warn(&source.name, &source.bytes);
        self.remark.iter().for_each(|remark| progress::warn(format!("{}: {remark}", source.name)));
    }

    pub fn has_other_columns(&self) -> bool {
        self.counts.is_some() || !self.groups.is_empty()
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

#[derive(Default)]
struct Choice {
    selection: Option<Selection>,
    counts: Option<usize>,
    groups: Vec<usize>,
    remark: Option<String>,
}

impl<'a> Finder<'a> {
    /// The line, or the comment, that has the names which an option asks for.
    fn named_header(&self) -> Option<Header<'a>> {
        let options = self.request.options;
        let wanted = [&options.group_by, &options.counts, &options.column].into_iter().flatten();
        let wanted = wanted.into_iter().find(|it| !columns::is_by_number(it))?;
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

    fn guessed_header(&self, doubts: &mut Doubts) -> Result<Header<'a>> {
        let (lines, told) = (&self.head.lines, self.request.options.header);
        let mut first = 0;
        while first < lines.len().min(MAX_HEADING_LINES) && told != Some(false) {
            match (verdict(self.rows, first, self.head.delimiter, self.request), told) {
                (Verdict::Heading, _) | (Verdict::Unclear, Some(_)) => first += 1,
                (_, Some(_)) if first == 0 => first += 1,
                (Verdict::Vector | Verdict::Doubtful, _) => break,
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
        for line in &lines[..first.saturating_sub(is_expected)] {
            doubts.note(Some(Doubt::Title), line.start);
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

    /// Which columns hold what. The error is a cause.
    fn choose(&self, names: &[&str], body: &[Vec<&str>]) -> Result<Choice, String> {
        let Request { options, dictionary, is_bare, .. } = self.request;
        let width = commonest(body.iter().map(Vec::len)).unwrap_or(0);
        let count = if names.is_empty() { width } else { names.len() };
        let find = |option, wanted: &Option<String>| {
            let wanted = wanted.as_deref().filter(|_| count > 0);
            wanted.map(|wanted| columns::find(option, wanted, names, count)).transpose()
        };
        let wanted = match find("--column", &options.column) {
            // The option may be meant for the dictionary alone.
            Err(cause) if dictionary.is_some() && !cause.starts_with("several") => None,
            wanted => wanted?,
        };
        let groups = find("--group-by", &options.group_by)?.unwrap_or_default();
        let counts = match find("--counts", &options.counts)?.as_deref() {
            Some(&[_, _, ..]) => return Err("--counts takes one column".into()),
            counts => counts.map(|columns| columns[0]),
        };
        let is_other = |column: usize| counts == Some(column) || groups.contains(&column);
        let has_others = counts.is_some() || !groups.is_empty();
        if has_others
            && wanted
                .as_ref()
                .map_or((0..count).all(is_other), |it| it.iter().copied().any(is_other))
        {
            return Err(
                "the vectors need another column than those of --counts and --group-by".into()
            );
        }
        let lines = &self.head.lines[self.rows.len() - body.len()..];
        let is_all_bits = || {
            names.is_empty()
                && options.radix.is_none()
                && lines.iter().all(|line| Spelling::of(&line.text).is_bits())
        };
        if count <= 1
            || is_bare
            || wanted.is_none() && !has_others && (body.is_empty() || is_all_bits())
        {
            return Ok(Choice::default());
        }
        // Of a wide table, a few rows are enough.
        let rows = &body[..body.len().min((1 << 14) / count + 4)];
        let role = |column| if is_other(column) { Role::Empty } else { Role::of(rows, column) };
        let roles: Vec<Role> = (0..count).map(role).collect();
        let (mut remark, wants_numbers) =
            (None, self.symbol_kind() == Some(Kind::Numbers) || options.symbols);
        let columns = match wanted {
            Some(columns) => columns,
            None if body.is_empty() => vec![0],
            None => {
                let table =
                    Table { names, rows, roles: &roles, wants_numbers, radix: options.radix };
                let reading = table.only_reading()?;
                let is_left_out =
                    |column: usize| !reading.contains(&column) && roles[column] != Role::Empty;
                if (usize::from(names.first() == Some(&""))..count).any(is_left_out) {
                    remark = Some(format!("read as with --column {}", table.describe(&reading)));
                } else if reading.len() == count
                    && names.is_empty()
                    && !has_others
                    && self.head.delimiter != Some(Delimiter::Byte(b'|'))
                {
                    return Ok(Choice::default());
                }
                reading.filter(|&column| !is_other(column)).collect()
            }
        };
        if columns.len() != 1 && options.radix.is_some() || columns.is_empty() {
            return Err("the vectors must be in one column; choose it with --column".into());
        }
        let is_one_symbol_each =
            columns.len() > 1 && columns.iter().any(|&column| roles[column].is_one_symbol());
        Ok(Choice {
            selection: Some(Selection { columns, count, is_one_symbol_each }),
            counts,
            groups,
            remark,
        })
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
    fn kinds(&self, spellings: &[Spelling]) -> (Kind, Option<Kind>) {
        let Request { options, dictionary, .. } = self.request;
        if dictionary.is_some() || options.bits.is_some() || options.radix.is_some() {
            return (
                self.symbol_kind().or(options.radix.map(Kind::Hashes)).unwrap_or(Kind::Bits),
                None,
            );
        }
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

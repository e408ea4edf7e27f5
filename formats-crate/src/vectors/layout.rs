//! Decides from the first rows of a table where its vectors are and what they are made of.

use cellgraph_base::vectors::MAX_LENGTH;

use super::columns::{Role, only_reading};
use super::options::{Kind, Request};
use super::spelling::{Radix, Spelling, bit, is_bits, is_decimal_number, is_plainly_hex, letter};
use crate::records::{self, is_missing, number};
use crate::source::Source;
use crate::table::{self, Record, Table, columns};
use crate::{Alphabet, Result, Vectors};

pub(super) struct Layout {
    pub table: Table,
    /// The first rows.
    sample: Vec<Record>,
    /// Those of the vectors.
    pub columns: Vec<usize>,
    /// Whether each of them holds one symbol, and not a word or a list.
    pub is_spread: bool,
    pub counts: Option<usize>,
    pub groups: Vec<usize>,
    pub kind: Kind,
    /// What to try if the rows are not all bits after all.
    pub fallback: Option<Kind>,
}

impl Layout {
    /// With a remark on the columns that it has left out.
    pub fn of_table(source: Source, request: Request) -> Result<(Self, Option<String>)> {
        let mut layout = Self::new(open(source, request)?, 256);
        let remark = layout.choose(request).map_err(|cause| layout.table.error(cause))?;
        let is_plain = request.options.column.is_none() && layout.table.names.is_empty();
        if is_plain && layout.columns.len() == layout.table.width {
            // Each line is then one vector, in any spelling.
            layout = Self::new(layout.table.of_whole_lines(), 256);
        }
        Ok((layout.with_kinds(request), remark))
    }

    /// Bits in the first column.
    pub fn new(table: Table, sample_rows: usize) -> Self {
        let (counts, groups, fallback, is_spread) = Default::default();
        let (sample, columns) = (table.sample(sample_rows), vec![0]);
        Self { table, sample, columns, is_spread, counts, groups, kind: Kind::Bits, fallback }
    }

    /// The first vectors that are words, or the first parts of them.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.sample.iter().filter_map(|row| match Spelling::of(row.get(self.columns[0])) {
            Spelling::Word(word) if !self.is_spread && !is_missing(word, false) => Some(word),
            _ => None,
        })
    }

    /// Which columns hold what. The error is a cause.
    fn choose(&mut self, request: Request) -> Result<Option<String>, String> {
        let (options, Table { names, width, .. }) = (request.options, &self.table);
        let (names, width) = (Vec::from_iter(names.iter().map(String::as_str)), *width);
        let find = |option, wanted: &Option<String>| {
            let wanted = wanted.as_deref().filter(|_| self.sample.len() + names.len() > 0);
            wanted.map(|wanted| columns::find(option, wanted, &names, width)).transpose()
        };
        let option = if request.is_queries { "--query-column" } else { "--column" };
        let wanted = match find(option, &options.column) {
            Err(cause) if request.may_lack_column() && !cause.starts_with("several") => None,
            wanted => wanted?,
        };
        self.groups = find("--group-by", &options.group_by)?.unwrap_or_default();
        self.counts = match find("--counts", &options.counts)?.as_deref() {
            Some(&[_, _, ..]) => return Err("--counts takes one column".into()),
            counts => counts.map(|columns| columns[0]),
        };
        let is_taken =
            |column: &usize| self.groups.contains(column) || self.counts == Some(*column);
        let free = Vec::from_iter((0..width).filter(|column| !is_taken(column)));
        if wanted.as_ref().map_or(free.is_empty(), |wanted| wanted.iter().any(is_taken)) {
            return Err("the vectors need another column than --counts and --group-by".into());
        }
        let role = |it| if is_taken(&it) { Role::Unused } else { self.role(it, &names, request) };
        let roles = Vec::from_iter((0..width).map(role));
        let (columns, remark) = match wanted {
            _ if self.sample.is_empty() => {
                (wanted.unwrap_or(free[..1].into()), names.first().map(|_| NO_ROWS.into()))
            }
            Some(columns) => (columns, None),
            None => only_reading(&roles, &names, option)?,
        };
        if columns.len() > 1 && options.radix.is_some() {
            return Err(format!("a hash is one number; choose its column with {option}"));
        }
        self.is_spread = columns.len() > 1 && !columns.iter().any(|&it| roles[it].is_words());
        self.columns = columns;
        Ok(remark)
    }

    fn role(&self, column: usize, names: &[&str], request: Request) -> Role {
        // Of a wide table, a few rows are enough.
        let rows = self.sample.iter().take((1 << 14) / self.table.width + 4);
        let cells = rows.map(|row| row.get(column)).filter(|cell| !is_missing(cell, false));
        Role::of(&Vec::from_iter(cells), names.get(column).copied(), column == 0, request)
    }

    /// Finds what most rows are made of. Among bits a stray 2 or O is a slip, not a third letter.
    pub fn with_kinds(self, request: Request) -> Self {
        let options = request.options;
        let all =
            self.sample.iter().filter_map(|row| match Spelling::of(row.get(self.columns[0])) {
                _ if self.is_spread => {
                    Some(Spelling::Values(self.columns.iter().map(|&it| row.get(it)).collect()))
                }
                Spelling::Word(word) if is_missing(word, options.keep_na) => None,
                Spelling::Word(word) => options.slice_of(word).map(Spelling::Word),
                values => Some(values),
            });
        let all = Vec::from_iter(all);
        let count = |test: &dyn Fn(&Spelling) -> bool| all.iter().filter(|it| test(it)).count();
        let numbers = count(&|spelling| match spelling {
            Spelling::Word(word) => is_decimal_number(word),
            Spelling::Values(all) => {
                all.iter().all(|it| number(it).is_some() || letter(it).is_none())
                    && all.iter().any(|it| number(it).is_some())
            }
        });
        // Among words, "true" and "no" are words.
        let is_word =
            |it: &Spelling| matches!(it, Spelling::Word(it) if it.starts_with(char::is_alphabetic));
        let is_bits = count(&|it| it.is_bits()) == all.len()
            || 2 * count(&|it| it.is_bits() && !is_word(it)) >= all.len();
        let is_listed = count(&|it| matches!(it, Spelling::Values(_)) && it.is_bits()) > 0;
        let symbols = if 2 * numbers >= all.len() { Kind::Numbers } else { Kind::Letters };
        let fallback = options.bits.map(|_| Kind::Hashes(Radix::Hex));
        let as_bits = (Kind::Bits, fallback.or(options.symbols.then_some(symbols)));
        let (kind, fallback) = match (request.dictionary.map(Vectors::alphabet), request.radix()) {
            (Some(Alphabet::Letters(_)), _) => (Kind::Letters, None),
            (Some(Alphabet::Numbers(_)), _) => (Kind::Numbers, None),
            (_, Some(radix)) if options.radix.is_some() || !is_listed => {
                (Kind::Hashes(radix), None)
            }
            (Some(Alphabet::Bits), _) => as_bits,
            _ if is_bits || options.bits.is_some() => as_bits,
            _ if symbols == Kind::Numbers && !options.symbols => as_bits,
            _ => (symbols, None),
        };
        Self { kind, fallback, ..self }
    }
}

const NO_ROWS: &str = "there is a header and no rows";

fn open(source: Source, request: Request) -> Result<Table> {
    let start = String::from_utf8_lossy(&source.bytes[..source.bytes.len().min(1 << 12)]);
    let sets_space = |line: &str| line.split_once('=').is_some_and(|it| it.0.trim_end() == "space");
    if start.lines().map(records::trim).any(|line| sets_space(line) || line == "H-representation")
        || records::trim(&start).starts_with('{') && start.contains("\"space\"")
    {
        return Err(
            source.error("this looks like a scene, which must be named .toml, .json or .ine")
        );
    }
    let options = request.options;
    let [column, group_by, counts] = [&options.column, &options.group_by, &options.counts]
        .map(|wanted| wanted.as_deref().filter(|wanted| columns::needs_names(wanted)));
    let needed = [column.filter(|_| !request.may_lack_column()), group_by, counts];
    let needs_header = needed != [None; 3];
    let has_names = |names: &[&str]| {
        let has = |wanted: &str| columns::by_name(wanted, names).is_ok();
        if needs_header { needed.into_iter().flatten().all(has) } else { column.is_some_and(has) }
    };
    let is_vector = |field: &str| {
        let part = options.slice_of(field).unwrap_or(field);
        request.radix().is_some_and(|radix| radix.resembles(part))
            || part.len() >= options.bits.map_or(16, |_| 2) && is_plainly_hex(part)
            || is_bits(part) && !(options.symbols && part.len() == 1 && bit(part).is_some())
    };
    let query = if request.is_queries { "query-" } else { "" };
    let advice = &format!("say which with --{query}header or --no-{query}header");
    let request = table::Request {
        is_table: request.is_table || options.column.is_some(),
        no_comments: options.no_comments,
        header: options.header,
        needs_header,
        has_names: Some(&has_names),
        is_vector: Some(&is_vector),
        columns: options.column.as_deref().and_then(|it| columns::by_number(it, MAX_LENGTH)),
        examples: request.examples(),
        advice,
    };
    Table::open(source, &request)
}

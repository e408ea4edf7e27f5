//! What a table holds beside its vectors: each row's count and group, and the rows without one.

use std::ops::Range;

use cellgraph_base::vectors::Groups;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::layout::Layout;
use super::options::Request;
use crate::table::Record;
use crate::{Result, Vectors, quoted, records};

/// That of some rows, or of a whole file.
#[derive(Default)]
pub(super) struct Beside {
    pub counts: Option<Vec<u64>>,
    /// Empty without groups.
    group_columns: Vec<String>,
    /// For each group, a value for each column. Each piece of a file lists its groups anew.
    group_values: Vec<String>,
    group_of_row: Vec<u32>,
    group_of_key: FxHashMap<String, u32>,
    key: String,
    pub skipped: Vec<u32>,
    /// The bytes and the number of rows of each piece, and the sum of those numbers.
    pub pieces: Vec<(Range<usize>, usize)>,
    rows: usize,
}

impl Beside {
    pub fn new(layout: &Layout) -> Self {
        let name = |&column: &usize| match layout.table.names.get(column) {
            Some(name) if !name.is_empty() => name.clone(),
            _ => format!("column {}", column + 1),
        };
        let group_columns = layout.groups.iter().map(name).collect();
        Self { counts: layout.counts.map(|_| Vec::new()), group_columns, ..Self::default() }
    }

    /// Takes one row's values. The error is a cause.
    #[inline]
    pub fn push(&mut self, layout: &Layout, record: &Record) -> Result<(), String> {
        if let Some((counts, column)) = self.counts.as_mut().zip(layout.counts) {
            let field = record.get(column);
            counts.push(count(field).ok_or_else(|| {
                let column = layout.table.column(column);
                format!("{column}: {} is not a count, a whole number from 0 up", quoted(field))
            })?);
        }
        if layout.groups.is_empty() {
            return Ok(());
        }
        self.key.clear();
        for field in layout.groups.iter().map(|&column| record.get(column)) {
            self.key.extend([itoa::Buffer::new().format(field.len()), " ", field]);
        }
        let group = self.group_of_key.get(&self.key).copied().unwrap_or_else(|| {
            let group = self.group_of_key.len() as u32;
            self.group_of_key.insert(self.key.clone(), group);
            self.group_values.extend(layout.groups.iter().map(|&it| record.get(it).into()));
            group
        });
        self.group_of_row.push(group);
        Ok(())
    }

    /// Adds the piece of a file at `range`, which has so many vectors.
    pub fn append(&mut self, later: Self, range: Range<usize>, vectors: usize) -> Result<()> {
        let (before, rows) = (self.rows, vectors + later.skipped.len());
        self.rows += rows;
        Vectors::check_limits(self.rows, 0)?;
        self.pieces.push((range, rows));
        self.skipped.extend(later.skipped.iter().map(|row| before as u32 + row));
        self.counts.iter_mut().zip(later.counts).for_each(|(all, more)| all.extend(more));
        let first = self.group_values.len() / self.group_columns.len().max(1);
        self.group_of_row.extend(later.group_of_row.iter().map(|group| first as u32 + group));
        self.group_values.extend(later.group_values);
        Ok(())
    }

    /// Takes a group for each row, skipped or not. One that no vector has is left out.
    pub fn take_groups(&mut self, groups: &Groups) {
        let (mut numbers, width) = (vec![None; groups.count()], groups.columns().len());
        let is_kept = |(row, _): &(u32, _)| self.skipped.binary_search(row).is_err();
        for (_, &group) in (0..).zip(groups.of_rows()).filter(is_kept) {
            self.group_of_row.push(*numbers[group as usize].get_or_insert_with(|| {
                let values = groups.values(group).iter().map(|it| records::trim(it).into());
                self.group_values.extend(values);
                (self.group_values.len() / width - 1) as u32
            }));
        }
        self.group_columns = groups.columns().into();
    }

    /// Composes accents, and refuses values that differ only in case or in the width of their
    /// letters. The error is one such value, and a cause.
    pub fn unify_groups(&mut self, request: Request) -> Result<(), (String, String)> {
        let (width, values) = (self.group_columns.len(), &mut self.group_values);
        values.iter_mut().filter(|it| !it.is_ascii()).for_each(|it| *it = it.nfc().collect());
        let known =
            request.dictionary.and_then(Vectors::groups).filter(|it| it.columns().len() == width);
        let fold = |value: &String| match value.is_ascii() {
            true => value.to_ascii_lowercase(),
            false => value.nfkc().flat_map(char::to_lowercase).collect(),
        };
        for column in 0..if request.options.keep_case { 0 } else { width } {
            let known = known.map_or(&[][..], Groups::table).iter().skip(column).step_by(width);
            let mut exact = rustc_hash::FxHashSet::from_iter(known.clone());
            let mut folded = FxHashMap::from_iter(exact.iter().map(|&value| (fold(value), value)));
            for value in values.iter().skip(column).step_by(width).filter(|it| exact.insert(it)) {
                if let Some(twin) = folded.insert(fold(value), value) {
                    let both = format!("the groups {} and {}", quoted(twin), quoted(value));
                    let advice = "spell them alike, or pass --keep-case to keep them apart";
                    return Err((value.clone(), format!("{both} may be one; {advice}")));
                }
            }
        }
        Ok(())
    }

    pub fn attach_to(self, vectors: Vectors) -> Result<Vectors> {
        let groups = (!self.group_columns.is_empty())
            .then(|| Groups::new(self.group_columns, &self.group_values, self.group_of_row));
        vectors.with_skipped(self.skipped).with_groups(groups)?.with_counts(self.counts)
    }
}

/// `12`, pandas' `12.0` or R's `1e+05`; but not `1.000` or `1,000`, which may be a thousand.
fn count(field: &str) -> Option<u64> {
    /// Above this, floats skip whole numbers.
    const EXACT: f64 = (1u64 << 53) as f64;
    field.parse().ok().or_else(|| {
        let is_grouped = field
            .rsplit_once(['.', ','])
            .is_some_and(|(_, last)| last.len() == 3 && !last.contains(['e', 'E']));
        let number = records::number(field).filter(|_| !is_grouped)?;
        (number.fract() == 0.0 && (0.0..=EXACT).contains(&number)).then_some(number as u64)
    })
}

//! What a table holds beside its vectors: each row's count and group, and doubts about its lines.

use std::borrow::Cow;

use cellgraph_base::vectors::Groups;
use rustc_hash::FxHashMap;

use super::layout::Layout;
use crate::table::Doubts;
use crate::{Result, Vectors, quoted, records};

/// That of some rows, or of a whole file.
#[derive(Default)]
pub(super) struct Beside {
    pub doubts: Doubts,
    counts: Option<Vec<u64>>,
    /// Empty without groups.
    group_columns: Vec<String>,
    /// For each group, a value for each column. Each piece of a file lists its groups anew.
    group_values: Vec<String>,
    group_of_row: Vec<u32>,
    group_of_key: FxHashMap<String, u32>,
    key: String,
}

impl Beside {
    pub fn new(layout: &Layout) -> Self {
        let name = |&column: &usize| match layout.names.get(column) {
            Some(name) if !name.is_empty() => name.clone(),
            _ => format!("column {}", column + 1),
        };
        let group_columns = layout.groups.iter().map(name).collect();
        Self { counts: layout.counts.map(|_| Vec::new()), group_columns, ..Self::default() }
    }

    /// Takes one row's values from its fields. The error is a cause.
    pub fn push<'a>(
        &mut self,
        layout: &Layout,
        field: impl Fn(usize) -> Cow<'a, str>,
    ) -> Result<(), String> {
        if let Some((counts, column)) = self.counts.as_mut().zip(layout.counts) {
            let field = field(column);
            counts.push(count(&field).ok_or_else(|| {
                let column = layout.column(column);
                format!("{column}: {} is not a count, a whole number from 0 up", quoted(&field))
            })?);
        }
        if layout.groups.is_empty() {
            return Ok(());
        }
        self.key.clear();
        for &column in &layout.groups {
            // No field has a lone quote after a line end, so no two groups have one key.
            self.key.extend([&field(column), "\n\" "]);
        }
        let group = self.group_of_key.get(&self.key).copied().unwrap_or_else(|| {
            let group = self.group_of_key.len() as u32;
            self.group_of_key.insert(self.key.clone(), group);
            self.group_values
                .extend(layout.groups.iter().map(|&it| field(it).replace("\"\"", "\"")));
            group
        });
        self.group_of_row.push(group);
        Ok(())
    }

    pub fn append(&mut self, later: Self) {
        self.doubts.append(later.doubts);
        self.counts.iter_mut().zip(later.counts).for_each(|(all, more)| all.extend(more));
        let first = self.group_values.len() / self.group_columns.len().max(1);
        self.group_of_row.extend(later.group_of_row.iter().map(|group| first as u32 + group));
        self.group_values.extend(later.group_values);
    }

    pub fn attach_to(self, vectors: Vectors) -> Result<Vectors> {
        let groups = (!self.group_columns.is_empty())
            .then(|| Groups::new(self.group_columns, &self.group_values, self.group_of_row));
        vectors.with_groups(groups)?.with_counts(self.counts)
    }
}

/// `12`, pandas' `12.0` or R's `1e+05`; but not `1.000` or `1,000`, which may be a thousand.
fn count(field: &str) -> Option<u64> {
    /// Above this, floats skip whole numbers.
    const EXACT: f64 = (1u64 << 53) as f64;
    field.parse().ok().or_else(|| {
        let field = records::without_comment(field);
        let is_grouped = field
            .rsplit_once(['.', ','])
            .is_some_and(|(_, last)| last.len() == 3 && !last.contains(['e', 'E']));
        let number = records::number(field).filter(|_| !is_grouped)?;
        (number.fract() == 0.0 && (0.0..=EXACT).contains(&number)).then_some(number as u64)
    })
}

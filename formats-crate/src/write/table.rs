//! The rows of an input, each with its answer beside it. They are written a piece at a time.

use std::borrow::Cow;
use std::sync::OnceLock;

use cellgraph_base::graph::ABSENT;
use cellgraph_base::vectors::with_gaps;
use rustc_hash::FxHashMap;

use super::fields::{end_line, header, push_field, push_vector, separator, unused_name};
use crate::lines::{push_number, write_lines};
use crate::output::Output;
use crate::{Error, Record, Result, Sheet, Vectors};

/// The rows of an input that is no text: each is its vector, and any group.
pub struct Spelt<'a> {
    pub vectors: Vectors,
    /// Each row's vector, or [`ABSENT`].
    pub of_row: Cow<'a, [u32]>,
}

impl Spelt<'_> {
    pub fn of_rows(vectors: Vectors) -> Result<Self> {
        let of_row = with_gaps((0..vectors.len() as u32).collect(), vectors.skipped(), ABSENT)?;
        Ok(Self { vectors, of_row: of_row.into() })
    }

    fn piece_rows(&self) -> usize {
        (1usize << 20).div_ceil(self.vectors.length() + 16)
    }
}

impl Sheet for Spelt<'_> {
    fn names(&self) -> Vec<String> {
        let groups = self.vectors.groups().map_or(&[][..], |groups| groups.columns());
        ["vector".into()].into_iter().chain(groups.iter().cloned()).collect()
    }

    fn vector_columns(&self) -> Vec<usize> {
        vec![0]
    }

    fn pieces(&self) -> Vec<usize> {
        self.of_row.chunks(self.piece_rows()).map(<[u32]>::len).collect()
    }

    fn visit(&self, piece: usize, take: &mut dyn FnMut(&Record)) -> Result<()> {
        let indices = self.of_row.chunks(self.piece_rows()).nth(piece).unwrap_or_default();
        let (vectors, mut record) =
            (gathered(&self.vectors, indices.iter().copied())?, Record::default());
        for (row, &index) in indices.iter().enumerate() {
            record.clear();
            if index != ABSENT {
                record.push(|text| vectors.spell(row, text));
                let group = self.vectors.groups().map(|it| it.values(it.of_rows()[index as usize]));
                group
                    .into_iter()
                    .flatten()
                    .for_each(|value| record.push(|text| text.push_str(value)));
            }
            take(&record);
        }
        Ok(())
    }
}

/// A copy of some rows, with zeros for [`ABSENT`]. In a loop of its own, the cache misses overlap.
fn gathered(vectors: &Vectors, indices: impl ExactSizeIterator<Item = u32>) -> Result<Vectors> {
    let (all, stride) = (vectors.bytes(), vectors.stride());
    let mut bytes = vec![0; indices.len() * stride];
    for (row, index) in
        bytes.chunks_exact_mut(stride.max(1)).zip(indices).filter(|it| it.1 != ABSENT)
    {
        row.copy_from_slice(&all[index as usize * stride..][..stride]);
    }
    vectors.with_rows(bytes)
}

/// The answers of a build.
pub struct Clustered<'a> {
    pub cells: &'a Vectors,
    /// Each row's cell, or [`ABSENT`].
    pub labels: &'a [u32],
    /// Each cell's cluster.
    pub clusters: &'a [u32],
    /// Each cluster's cell of the highest count, and the sum of its counts.
    pub representatives: &'a [(u32, u64)],
}

pub fn clustered_table(output: &Output, rows: &dyn Sheet, answers: &Clustered) -> Result<()> {
    let (&Clustered { cells, labels, clusters, representatives }, separator) =
        (answers, separator(output));
    let names = ["cell", "cluster", "representative", "cluster_count"].map(String::from);
    write(output, rows, names.into(), labels.len(), &|range| {
        let labels = &labels[range];
        let clusters = Vec::from_iter(labels.iter().map(|&it| clusters.get(it as usize).copied()));
        let chosen = Vec::from_iter(
            clusters.iter().map(|it| it.map_or((ABSENT, 0), |it| representatives[it as usize])),
        );
        let vectors = gathered(cells, chosen.iter().map(|&(cell, _)| cell))?;
        Ok(Box::new(move |row, text| match clusters[row] {
            Some(cluster) => {
                push_number(text, labels[row], separator);
                push_number(text, cluster, separator);
                push_vector(text, &vectors, row, separator);
                push_number(text, chosen[row].1, separator);
            }
            None => text.extend([separator; 4]),
        }))
    })
}

/// The answers of a look-up.
pub struct Matched<'a> {
    pub cells: &'a Vectors,
    pub nearest: &'a [Option<u32>],
    /// A query's least distance, and the number of other cells at that distance.
    pub nearness: &'a (dyn Fn(usize) -> (Option<u32>, u32) + Sync),
    /// The rows that the cells were made of, and the cell of each.
    pub input: Option<(&'a dyn Sheet, &'a [u32])>,
}

pub fn matched_table(output: &Output, queries: &dyn Sheet, answers: &Matched) -> Result<()> {
    let (&Matched { cells, nearest, nearness, input }, separator) = (answers, separator(output));
    let mut names = ["match", "distance", "ties"].map(String::from).to_vec();
    // The other columns of the first row of each cell that is matched, as they are written.
    let mut others = FxHashMap::<u32, Option<String>>::default();
    if let Some((sheet, labels)) = input {
        let (own, vector) = (sheet.names(), sheet.vector_columns());
        let columns = Vec::from_iter((0..own.len()).filter(|column| !vector.contains(column)));
        names.extend(columns.iter().map(|&column| format!("match_{}", own[column])));
        others.extend(
            nearest.iter().take_while(|_| !columns.is_empty()).flatten().map(|&cell| (cell, None)),
        );
        let mut labels = labels.iter();
        for piece in 0..if others.is_empty() { 0 } else { sheet.pieces().len() } {
            sheet.visit(piece, &mut |row| {
                if let Some(text @ None) = labels.next().and_then(|cell| others.get_mut(cell)) {
                    let text = text.insert(String::new());
                    columns.iter().for_each(|&column| push_field(text, row.get(column), separator));
                }
            })?;
        }
    }
    let (blanks, others) = (names.len() - 3, &others);
    write(output, queries, names, nearest.len(), &|range| {
        let (first, nearest) = (range.start, &nearest[range]);
        let vectors = gathered(cells, nearest.iter().map(|cell| cell.unwrap_or(ABSENT)))?;
        Ok(Box::new(move |row, text| {
            let (cell, (distance, ties)) = (nearest[row], nearness(first + row));
            match cell {
                Some(_) => push_vector(text, &vectors, row, separator),
                None => text.push(separator),
            }
            match distance {
                Some(distance) => push_number(text, distance, separator),
                None => text.push(separator),
            }
            push_number(text, ties, separator);
            match cell.and_then(|cell| others.get(&cell)?.as_ref()) {
                Some(columns) => text.push_str(columns),
                None => text.extend(std::iter::repeat_n(separator, blanks)),
            }
        }))
    })
}

/// Appends the answer to a row of one piece, with a separator after each field.
type Answers<'a> = Box<dyn Fn(usize, &mut String) + 'a>;

fn write<'a>(
    output: &Output,
    sheet: &dyn Sheet,
    added: Vec<String>,
    rows: usize,
    answers: &(dyn Fn(std::ops::Range<usize>) -> Result<Answers<'a>> + Sync),
) -> Result<()> {
    let (own, pieces, separator) = (sheet.names(), sheet.pieces(), separator(output));
    let taken = [&added[..], &own].concat();
    let name = |name: &String| {
        if added.contains(name) { unused_name(name, "input_", &taken) } else { name.clone() }
    };
    let names = Vec::from_iter(own.iter().map(name).chain(added.iter().cloned()));
    let starts = Vec::from_iter(
        pieces.iter().scan(0, |sum, rows| Some(std::mem::replace(sum, *sum + rows))),
    );
    let changed = || Error::input("the rows of the input have changed since they were read");
    if pieces.iter().sum::<usize>() != rows {
        return Err(changed());
    }
    let write_piece = |piece: usize, text: &mut String| {
        let (answers, mut row) = (answers(starts[piece]..starts[piece] + pieces[piece])?, 0);
        sheet.visit(piece, &mut |record| {
            if row < pieces[piece] {
                (0..own.len()).for_each(|column| push_field(text, record.get(column), separator));
                answers(row, text);
                end_line(text);
            }
            row += 1;
        })?;
        if row == pieces[piece] { Ok(()) } else { Err(changed()) }
    };
    let failure = OnceLock::new();
    output.write(|sink| {
        sink.write_all(header(&names, separator).as_bytes())?;
        // To `write_lines`, each piece is one long line.
        write_lines(sink, pieces.len(), usize::MAX, |piece, text| {
            write_piece(piece, text).unwrap_or_else(|error| _ = failure.set(error));
        })
    })?;
    failure.into_inner().map_or(Ok(()), Err)
}

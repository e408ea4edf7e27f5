//! Files of states: paths and the user's own samples, one a row, and queries, two a row.

mod coordinates;
mod names;
mod rows;
mod units;

use std::path::Path;

use crate::source::{Bytes, Source};
use crate::{Error, Place, Result, is_table, joint_trajectory, memory, npy, text};
pub use coordinates::{Coordinates, Request, Turn};

/// Rows of finite numbers, as the file gives them.
#[derive(Debug)]
pub struct States {
    /// The numbers, row after row.
    pub values: Vec<f64>,
    /// The numbers in one row.
    pub width: usize,
    file: String,
    /// The line of each row. An array has none.
    lines: Vec<usize>,
}

impl States {
    /// The number of states.
    pub fn len(&self) -> usize {
        self.values.len() / self.width
    }

    /// Whether there are no states.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The states in file order.
    pub fn iter(&self) -> std::slice::ChunksExact<'_, f64> {
        self.values.chunks_exact(self.width)
    }

    /// An error about the state at `index`, with its place in the file.
    pub fn error(&self, index: usize, cause: impl Into<String>) -> Error {
        let place = self.lines.get(index).map_or(Place::Row(index + 1), |&line| Place::Line(line));
        Error::input(cause).at(place).in_file(&self.file)
    }
}

/// Reads text, CSV or `.npy`. Where a header names the coordinates, they are taken by name, so
/// `w,x,y,z` comes back as x y z w.
pub fn read(path: &Path, request: Request) -> Result<States> {
    parse(Source::open(path)?, path, request)
}

/// As [`read`], from the file's content.
pub fn from_bytes(bytes: Vec<u8>, path: &Path, request: Request) -> Result<States> {
    parse(Source::new(path, Bytes::Owned(bytes))?, path, request)
}

fn parse(source: Source, path: &Path, request: Request) -> Result<States> {
    let (file, width) = (source.name.clone(), request.width());
    let (values, lines) = match source.bytes.starts_with(npy::MAGIC) {
        true => (read_array(&source, request)?, Vec::new()),
        false => match text::narrow(source)? {
            source if joint_trajectory::is_json(&source) => {
                (joint_trajectory::read(&source, |it| names::places(it, request))?, Vec::new())
            }
            source => rows::read(source, is_table(path), request)?,
        },
    };
    let states = States { values, width, file, lines };
    match states.values.iter().position(|value| !value.is_finite()) {
        Some(at) => {
            Err(states.error(at / width, format!("{} is not a finite number", states.values[at])))
        }
        None => Ok(states),
    }
}

/// A state's numbers, in the fewest digits that read back exactly.
pub fn spell(state: &[f64]) -> String {
    state.iter().map(|number| format!("{number:?}")).collect::<Vec<_>>().join(" ")
}

fn read_array(source: &Source, request: Request) -> Result<Vec<f64>> {
    let mut array = npy::Array::parse(&source.bytes).map_err(|cause| source.error(cause))?;
    let width = request.width();
    if let [rows, 2, half] = array.shape[..]
        && request.is_pairs
        && half == width / 2
        && !array.is_fortran_order
    {
        array.shape = vec![rows, width];
    }
    let rows = match array.shape[..] {
        _ if !array.element.is_number() => {
            return Err(source.error("the array holds strings, not numbers"));
        }
        [rows, columns] if columns == width => rows,
        [rows] if width == 1 || rows == 0 => rows,
        ref shape => {
            let cause = format!(
                "the array has the shape {shape:?}, but {} is a row of {width} numbers",
                request.row()
            );
            return Err(source.error(cause));
        }
    };
    let mut values = memory::zeroed(rows * width)?;
    values.chunks_mut(width).enumerate().for_each(|(row, state)| array.row(row, state));
    Ok(values)
}

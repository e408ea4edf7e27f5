//! Vectors as `_rows.py` hands them over, and the options that say how to read them.

use std::path::PathBuf;

use cellgraph::{Error, ReadOptions, Result, Rows};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::arrays::Loan;
use crate::command_line::arguments::With;
use crate::{call, shortage};

#[derive(FromPyObject)]
pub struct Reading {
    pub bits: Option<usize>,
    bit_order: PyBackedStr,
    hex: bool,
    integers: bool,
    symbols: bool,
    keep_case: bool,
    keep_na: bool,
    skip_missing: bool,
    slice: Option<(usize, Option<usize>)>,
    comments: bool,
    header: Option<bool>,
    column: Option<String>,
    counts: Option<String>,
    groups: Option<String>,
    constant: Option<String>,
    query_column: Option<String>,
    query_header: Option<bool>,
    table: bool,
}

impl Reading {
    pub fn options(self) -> ReadOptions {
        ReadOptions::new()
            .little_bit_order(self.bit_order == "little")
            .hex(self.hex)
            .integers(self.integers)
            .symbols(self.symbols)
            .keep_case(self.keep_case)
            .keep_na(self.keep_na)
            .skip_missing(self.skip_missing)
            .comments(self.comments)
            .table(self.table)
            .with(self.slice, |options, (first, last)| options.slice(first, last))
            .with(self.constant, ReadOptions::constant)
            .with(self.query_column, ReadOptions::query_column)
            .with(self.query_header, ReadOptions::query_header)
            .with(self.bits, ReadOptions::bits)
            .with(self.header, ReadOptions::header)
            .with(self.column, ReadOptions::column)
            .with(self.counts, ReadOptions::counts)
            .with(self.groups, ReadOptions::group_by)
    }
}

/// The names of a table's columns, those that hold its vectors, and the values of each.
pub type Kept = Option<(Vec<String>, Vec<usize>, Vec<Vec<String>>)>;

pub fn columns_of(table: Option<cellgraph::Table>) -> Result<Kept> {
    table.map(|table| Ok((table.names(), table.vector_columns(), table.columns()?))).transpose()
}

pub enum Source {
    File(PathBuf),
    Memory(Table),
}

impl FromPyObject<'_, '_> for Source {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        match object.is_instance_of::<pyo3::types::PyString>() {
            true => object.extract().map(Self::File),
            false => object.extract().map(Self::Memory),
        }
    }
}

impl Source {
    /// `length` is that to which short rows are padded.
    pub fn is_short(&self, length: usize) -> bool {
        let Self::Memory(Table { data, dtype, shape, .. }) = self else { return false };
        let rows = shape.first().copied().unwrap_or(1);
        let longest = || match dtype {
            Some(_) => data.len() / rows.max(1),
            None => data.split(|&byte| byte == b'\n').map(<[u8]>::len).max().unwrap_or(0),
        };
        data.len() <= call::FEW_BYTES && call::is_short(rows, longest().max(length))
    }

    /// What is to be ended after the call.
    pub fn loan(&self) -> Option<Loan<u8>> {
        if let Self::Memory(table) = self { Some(table.data.clone()) } else { None }
    }
}

#[derive(FromPyObject)]
pub struct Table {
    name: String,
    data: Loan<u8>,
    /// `None` for lines of text.
    dtype: Option<String>,
    shape: Vec<usize>,
    is_fortran_order: bool,
    groups: Option<Groups>,
    parts: usize,
    missing: Vec<u32>,
}

#[derive(FromPyObject)]
struct Groups {
    columns: Vec<String>,
    /// A list in JSON: many strings are better made on a thread that can wait for memory.
    table: PyBackedStr,
    of_row: Loan<u32>,
}

impl Table {
    pub fn into_rows(self) -> Result<Rows> {
        let rows = match &self.dtype {
            Some(dtype) => Rows::array(self.data, dtype, &self.shape),
            None => Ok(Rows::lines(self.data)),
        };
        let rows = rows.map_err(|error| error.in_file(&self.name))?;
        let rows = rows.fortran_order(self.is_fortran_order).name(self.name);
        let rows = rows.parts(self.parts).missing(self.missing);
        let Some(Groups { columns, table, of_row }) = self.groups else { return Ok(rows) };
        let table: Vec<String> = serde_json::from_str(&table)
            .map_err(|_| Error::input("a group's value is not valid Unicode").in_file("groups"))?;
        rows.with_groups(columns, &table, shortage::collect(of_row.iter().copied())?)
    }
}

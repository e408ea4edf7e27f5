//! Point clouds: PCD, PLY, `.npy` and tables. Points that are not finite are no points.

mod pcd;

use std::path::Path;

use glam::DVec3;

use crate::mistaken::{Wanted, explained};
use crate::source::Source;
use crate::table::{self, Table, records};
use crate::{Error, Result, is_table, memory, mesh, monitor, npy, quoted, text};

pub const MAX_POINTS: usize = 100_000_000;
/// Beside x, y and z, a row of an array may have a colour, a normal and an intensity.
const MAX_COLUMNS: usize = 10;
const MAX_MAGNITUDE: f64 = 1e30;

/// The format is known by the content.
pub fn read(path: &Path) -> Result<Vec<DVec3>> {
    explained(Source::open(path)?, path, Wanted::Cloud, |source| match &source.bytes[..] {
        bytes if bytes.starts_with(npy::MAGIC) => of_npy(bytes),
        bytes if mesh::ply::is_ply(bytes) => {
            Ok(mesh::ply::vertices(bytes)?.into_iter().map(DVec3::from).collect())
        }
        bytes if pcd::is_pcd(bytes) => pcd::parse(bytes),
        _ => match text::narrow(source)? {
            source if pcd::is_pcd(&source.bytes) => pcd::parse(&source.bytes),
            source => of_table(source, is_table(path)),
        },
    })
    .and_then(|points| finite(points).map_err(|cause| Error::input(cause).in_file(path)))
}

/// The error is a cause.
pub fn finite(mut points: Vec<DVec3>) -> Result<Vec<DVec3>, String> {
    points.retain(|point| point.is_finite());
    match points.iter().find(|point| point.abs().max_element() > MAX_MAGNITUDE) {
        Some(point) => Err(format!("the point {point:?} is beyond the limit, ±{MAX_MAGNITUDE:e}")),
        None => check_count(points.len()).map(|()| points),
    }
}

fn check_count(count: usize) -> Result<(), String> {
    if count > MAX_POINTS {
        Err(format!("a cloud has at most {MAX_POINTS} points"))
    } else {
        Ok(())
    }
}

/// The rows and the columns of an array of points: n x 3, or a depth camera's h x w x 3.
pub fn rows_of(shape: &[usize]) -> Result<[usize; 2], String> {
    match *shape {
        [0] => Ok([0, 3]),
        [rows, columns @ 3..=MAX_COLUMNS] => Ok([rows, columns]),
        [high, wide, columns @ 3..=MAX_COLUMNS] => Ok([high.saturating_mul(wide), columns]),
        _ => Err(format!(
            "the shape is {shape:?}, but a cloud has a row for each point, which begins with x, y and z"
        )),
    }
}

fn of_npy(bytes: &[u8]) -> Result<Vec<DVec3>> {
    let mut array = npy::Array::parse(bytes).map_err(Error::input)?;
    if !array.element.is_number() {
        return Err(Error::input("the array holds strings, not numbers"));
    }
    // The order of the points does not matter, so either layout is a matrix as it stands.
    let size = rows_of(&array.shape).and_then(|size| check_count(size[0]).map(|()| size));
    array.shape = size.map_err(Error::input)?.into();
    let mut points = memory::filled(array.shape[0], DVec3::ZERO)?;
    points.iter_mut().enumerate().for_each(|(row, point)| array.row(row, point.as_mut()));
    Ok(points)
}

/// The columns are those called x, y and z, or else the first three.
fn of_table(source: Source, is_table: bool) -> Result<Vec<DVec3>> {
    let by_name = |names: &[&str]| {
        let is_axis = |name: &str, axis| name.trim_start_matches('/').eq_ignore_ascii_case(axis);
        let [x, y, z] =
            ["x", "y", "z"].map(|axis| names.iter().position(|name| is_axis(name, axis)));
        Some([x?, y?, z?])
    };
    let request = table::Request {
        is_table,
        has_names: Some(&|names| by_name(names).is_some()),
        is_vector: Some(&|field| field.parse::<f64>().is_ok_and(|it| !it.is_finite())),
        columns: Some(Vec::new()),
        advice: "put the header x,y,z above the rows",
        ..Default::default()
    };
    let table = Table::open(source, &request)?;
    let columns = match by_name(&Vec::from_iter(table.names.iter().map(String::as_str))) {
        Some(columns) => columns,
        None if table.names.is_empty() && (3..=MAX_COLUMNS).contains(&table.width) => [0, 1, 2],
        None => {
            return Err(
                table.error("a cloud's rows begin with x, y and z, or a header names those")
            );
        }
    };
    let pieces = table.pieces(&|rows| {
        let mut points = Vec::new();
        while rows.advance()? {
            let number = |field: &str| match records::number(field) {
                None if rows.record.slots() >= table.width && field.is_empty() => Ok(f64::NAN),
                None => Err(rows.error(format!("{} is not a coordinate", quoted(field)))),
                Some(number) => Ok(number),
            };
            let [x, y, z] = columns.map(|column| number(rows.record.get(column)));
            points.push(DVec3::new(x?, y?, z?));
        }
        Ok(points)
    })?;
    monitor::check().map(|()| pieces.into_iter().flat_map(|(_, points)| points).collect())
}

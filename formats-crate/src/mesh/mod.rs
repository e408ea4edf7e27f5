//! Triangle meshes: STL, OBJ, PLY, glTF and COLLADA.

mod collada;
mod face;
mod gltf;
mod obj;
mod placing;
mod ply;
mod stl;

use std::path::Path;

use super::source::Source;
use super::{quoted, records, text};
use crate::{Error, Place, Result};

/// The most triangles in one file.
pub const MAX_TRIANGLES: usize = 10_000_000;
/// The most corners of one face.
const MAX_CORNERS: usize = 10_000;

type Point = [f64; 3];
type Triangle = [Point; 3];

/// A cause, and the number of its line.
type Parsed<T> = std::result::Result<T, (usize, String)>;

/// Reads the triangles of a mesh, whose format is known by its content. There is at least one, and
/// all coordinates are finite. Triangles without area are kept.
pub fn read(path: &Path) -> Result<Vec<[[f64; 3]; 3]>> {
    parse(Source::open(path)?, path).map_err(|error| error.in_file(path))
}

fn parse(source: Source, path: &Path) -> Result<Vec<Triangle>> {
    let bytes = &source.bytes[..];
    let triangles = if bytes.starts_with(gltf::MAGIC) && !stl::has_exact_size(bytes) {
        gltf::parse_binary(bytes, path)?
    } else if ply::is_ply(bytes) && bytes.contains(&b'\n') && !stl::has_exact_size(bytes) {
        ply::parse(bytes)?
    } else if stl::is_binary(bytes) {
        stl::parse_binary(bytes).map_err(Error::input)?
    } else {
        parse_text(&text::decode(source)?, path)?
    };
    if triangles.is_empty() {
        return Err(Error::input(
            "there are no triangles here; a mesh is an STL, OBJ, PLY, glTF or COLLADA file with faces",
        ));
    }
    let coordinates = triangles.as_flattened().as_flattened();
    match coordinates.iter().position(|coordinate| !coordinate.is_finite()) {
        Some(at) => Err(Error::input(format!(
            "triangle {} has the coordinate {}",
            at / 9 + 1,
            coordinates[at]
        ))),
        None => Ok(triangles),
    }
}

fn parse_text(text: &str, path: &Path) -> Result<Vec<Triangle>> {
    let parsed = match text.trim_start().chars().next() {
        Some('{') => return gltf::parse(text.as_bytes(), None, path),
        Some('<') => return collada::parse(text, &text::name(path)),
        _ if ply::is_ply(text.as_bytes()) => return ply::parse(text.as_bytes()),
        _ if stl::is_text(text) => stl::parse_text(text),
        _ => obj::parse(text),
    };
    crate::monitor::check()?;
    parsed.map_err(|(line, cause)| Error::input(cause).at(Place::Line(line)))
}

/// The next three words as coordinates.
fn point<'a>(words: &mut impl Iterator<Item = &'a str>) -> std::result::Result<Point, String> {
    let mut point = [0.0; 3];
    for coordinate in &mut point {
        let word = words.next().ok_or("a vertex needs three coordinates")?;
        *coordinate = records::number(word.trim_end_matches(','))
            .filter(|number| number.is_finite())
            .ok_or_else(|| format!("the coordinate {} is not a finite number", quoted(word)))?;
    }
    Ok(point)
}

fn add_face(corners: &[Point], triangles: &mut Vec<Triangle>) -> std::result::Result<(), String> {
    match corners.len() {
        count @ ..3 => {
            return Err(format!("a face needs at least three corners, but this has {count}"));
        }
        3 => triangles.push([corners[0], corners[1], corners[2]]),
        4..=MAX_CORNERS => face::triangulate(corners, triangles),
        count => return Err(format!("a face has {count} corners; the limit is {MAX_CORNERS}")),
    }
    check_count(triangles.len())
}

/// Every second triangle is turned over, so that all face one way.
fn add_strip(corners: &[Point], triangles: &mut Vec<Triangle>) -> Result<(), String> {
    for (&[a, b, c], index) in corners.array_windows().zip(0..) {
        // Strips are stitched together by repeating a corner.
        if a != b && b != c && a != c {
            triangles.push(if index % 2 == 0 { [a, b, c] } else { [b, a, c] });
        }
    }
    check_count(triangles.len())
}

fn add_fan(corners: &[Point], triangles: &mut Vec<Triangle>) -> Result<(), String> {
    triangles.extend(corners.array_windows().skip(1).map(|&[b, c]| [corners[0], b, c]));
    check_count(triangles.len())
}

fn check_count(triangles: usize) -> std::result::Result<(), String> {
    if triangles > MAX_TRIANGLES {
        return Err(format!("the mesh has more than the limit of {MAX_TRIANGLES} triangles"));
    }
    Ok(())
}

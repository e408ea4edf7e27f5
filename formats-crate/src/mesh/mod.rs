//! Triangle meshes: STL, text or binary, and Wavefront OBJ.

mod face;
mod obj;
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
    let source = Source::open(path)?;
    let triangles = if stl::is_binary(&source.bytes) {
        stl::parse_binary(&source.bytes).map_err(|cause| source.error(cause))?
    } else {
        let text = text::decode(source)?;
        let parsed = if stl::is_text(&text) { stl::parse_text(&text) } else { obj::parse(&text) };
        crate::monitor::check()?;
        parsed.map_err(|(line, cause)| Error::input(cause).at(Place::Line(line)).in_file(path))?
    };
    if triangles.is_empty() {
        let cause = "there are no triangles here; a mesh is an STL or OBJ file with faces";
        return Err(Error::input(cause).in_file(path));
    }
    Ok(triangles)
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

fn check_count(triangles: usize) -> std::result::Result<(), String> {
    if triangles > MAX_TRIANGLES {
        return Err(format!("the mesh has more than the limit of {MAX_TRIANGLES} triangles"));
    }
    Ok(())
}

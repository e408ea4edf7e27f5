//! The triangles, lines and points of a file, as its reader finds them.

use glam::{DAffine3, DMat4, DVec3, DVec4};

use super::face::{self, Point, Triangle};
use crate::{Error, Result, monitor, quoted, records};

/// The most triangles, lines and points in one file.
pub const MAX_TRIANGLES: usize = 10_000_000;
/// The most corners of one face.
const MAX_CORNERS: usize = 10_000;
/// The most nodes, counted as often as they are placed. This also ends a tree that holds itself.
const MAX_NODES: usize = 1_000_000;

/// A cause, and the number of its line.
pub type Parsed<T> = Result<T, (usize, String)>;

#[derive(Default)]
pub struct Soup {
    pub faces: Vec<Triangle>,
    /// Lines and points, as triangles with two or three equal corners.
    pub wires: Vec<Triangle>,
    nodes: usize,
}

impl Soup {
    pub fn of_faces(faces: Vec<Triangle>) -> Self {
        Self { faces, ..Self::default() }
    }

    /// Exporters write a loose edge as a face of two corners.
    pub fn add_face(&mut self, corners: &[Point]) -> Result<(), String> {
        match *corners {
            [] | [_] | [_, _] => return self.add_line(corners),
            [a, b, c] => self.faces.push([a, b, c]),
            _ if corners.len() <= MAX_CORNERS => face::triangulate(corners, &mut self.faces),
            _ => {
                let count = corners.len();
                return Err(format!("a face has {count} corners; the limit is {MAX_CORNERS}"));
            }
        }
        self.check_room(0)
    }

    /// Every second triangle is turned over, so that all face one way.
    pub fn add_strip(&mut self, corners: &[Point]) -> Result<(), String> {
        for (&[a, b, c], index) in corners.array_windows().zip(0..) {
            // Strips are stitched together by repeating a corner.
            if a != b && b != c && a != c {
                self.faces.push(if index % 2 == 0 { [a, b, c] } else { [b, a, c] });
            }
        }
        if corners.len() < 3 { self.add_line(corners) } else { self.check_room(0) }
    }

    pub fn add_fan(&mut self, corners: &[Point]) -> Result<(), String> {
        self.faces.extend(corners.array_windows().skip(1).map(|&[b, c]| [corners[0], b, c]));
        if corners.len() < 3 { self.add_line(corners) } else { self.check_room(0) }
    }

    /// A segment from each corner to the next. One corner alone is a point.
    pub fn add_line(&mut self, corners: &[Point]) -> Result<(), String> {
        if corners.len() == 1 {
            return self.add_points(corners);
        }
        self.check_room(corners.len().saturating_sub(1))?;
        self.wires.extend(corners.array_windows().map(|&[a, b]| [a, b, b]));
        Ok(())
    }

    pub fn add_points(&mut self, points: &[Point]) -> Result<(), String> {
        self.check_room(points.len())?;
        self.wires.extend(points.iter().map(|&point| [point; 3]));
        Ok(())
    }

    pub fn check_room(&self, more: usize) -> Result<(), String> {
        if self.faces.len() + self.wires.len() + more > MAX_TRIANGLES {
            return Err(format!(
                "the mesh has more than the limit of {MAX_TRIANGLES} triangles, lines and points"
            ));
        }
        Ok(())
    }

    /// To be called for each node of a tree before it waits for its turn.
    pub fn count_node(&mut self) -> Result<()> {
        self.nodes += 1;
        if self.nodes > MAX_NODES {
            let cause =
                format!("a node holds itself, or there are more than the limit of {MAX_NODES}");
            return Err(Error::input(cause));
        }
        monitor::check()
    }

    /// Adds one instance of a part.
    pub fn place(&mut self, part: &Self, place: DAffine3) -> Result<()> {
        self.check_room(part.faces.len() + part.wires.len()).map_err(Error::input)?;
        // A mirror would turn a solid inside out.
        let order = if place.matrix3.determinant() < 0.0 { [0, 2, 1] } else { [0, 1, 2] };
        let moved = |corner| place.transform_point3(DVec3::from_array(corner)).to_array();
        self.faces.extend(part.faces.iter().map(|corners| order.map(|at| moved(corners[at]))));
        self.wires.extend(part.wires.iter().map(|corners| corners.map(moved)));
        monitor::check()
    }
}

/// Refuses a matrix with a perspective, which is most often one that was written transposed.
pub fn affine(matrix: DMat4) -> Result<DAffine3, String> {
    match matrix.row(3) {
        last if last.abs_diff_eq(DVec4::W, 1e-4) => Ok(DAffine3::from_mat4(matrix)),
        last => {
            Err(format!("a matrix has the last row {last}, not [0, 0, 0, 1]; is it transposed?"))
        }
    }
}

/// The next three words as coordinates.
pub fn point<'a>(words: &mut impl Iterator<Item = &'a str>) -> Result<Point, String> {
    let mut point = [0.0; 3];
    for coordinate in &mut point {
        let word = words.next().ok_or("a vertex needs three coordinates")?;
        *coordinate = records::number(word.trim_end_matches(','))
            .filter(|number| number.is_finite())
            .ok_or_else(|| format!("the coordinate {} is not a finite number", quoted(word)))?;
    }
    Ok(point)
}

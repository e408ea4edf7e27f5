//! Triangles and boxes with integer coordinates, described for the separating axis test.

use std::f64::consts::{FRAC_PI_2, PI};

use dashu_int::IBig;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::algebra::vector::{angle, cross, dot, minus, negated, norm, normal, plus, times, unit};

pub type Vector = [IBig; 3];

/// Rough lengths are in units of the largest coordinate, and wrong by far less than this.
pub const LENGTH_SLACK: f64 = 1e-9;

/// The plane `normal · x = offset`.
pub struct Face {
    pub normal: Vector,
    pub offset: IBig,
    /// Roughly, how far the origin is behind it.
    pub distance: f64,
}

/// A line in Plücker coordinates.
pub struct Line {
    pub direction: Vector,
    /// `point × direction`, for any of its points.
    pub moment: Vector,
}

/// An edge of one piece.
pub struct Edge {
    pub line: usize,
    /// For each face at the edge: its number, and whether its normal points along
    /// `inward × direction`, where `inward` leads from the edge into that face.
    pub wings: SmallVec<[(usize, bool); 2]>,
}

/// A triangle, or a box that is not flat.
pub struct Piece {
    pub vertices: SmallVec<[usize; 8]>,
    /// A triangle's plane, or a box's faces with their normals outward.
    pub faces: SmallVec<[usize; 6]>,
    pub edges: Vec<Edge>,
    /// For a triangle: the upright planes through its edges, with their normals outward.
    pub fences: Option<[usize; 3]>,
    /// Roughly, the least and the greatest distance of its points from the origin.
    pub radii: [f64; 2],
    /// Seen from the origin, it lies within this angle of this direction.
    pub cap: ([f64; 3], f64),
}

/// The pieces of one shape, with the vertices, lines and planes that they share.
#[derive(Default)]
pub struct Polyhedron {
    pub vertices: Vec<Vector>,
    /// The vertices in units of the scene's largest coordinate.
    pub rough: Vec<[f64; 3]>,
    pub faces: Vec<Face>,
    pub lines: Vec<Line>,
    pub pieces: Vec<Piece>,
    line_numbers: FxHashMap<[usize; 2], usize>,
}

impl Polyhedron {
    pub fn new(vertices: Vec<Vector>, rough: Vec<[f64; 3]>) -> Self {
        Self { vertices, rough, ..Self::default() }
    }

    pub fn add_triangle(&mut self, corners @ [a, b, c]: [usize; 3]) {
        let up = normal(corners.map(|corner| &self.vertices[corner]));
        let face = self.add_face(up.clone(), a);
        let sides = [(a, b), (b, c), (c, a)];
        let edges = sides.map(|(from, to)| self.edge([from, to], smallvec![(face, from > to)]));
        let fences = sides.map(|(from, to)| {
            self.add_face(cross(&minus(&self.vertices[to], &self.vertices[from]), &up), from)
        });
        let nearest = if fences.iter().all(|&fence| self.faces[fence].distance > -LENGTH_SLACK) {
            self.faces[face].distance.abs()
        } else {
            let gaps = sides.map(|(from, to)| segment_distance(&self.rough[from], &self.rough[to]));
            gaps.into_iter().fold(f64::INFINITY, f64::min)
        };
        self.add_piece(&corners, smallvec![face], edges.into(), Some(fences), nearest);
    }

    /// The eight vertices are a box's corners: bit `axis` of a number tells low from high.
    pub fn add_box(&mut self) {
        let along =
            |axis: usize| -> Vector { [0, 1, 2].map(|at| IBig::from(u8::from(at == axis))) };
        let faces: SmallVec<[usize; 6]> = (0..6)
            .map(|face| match face % 2 {
                0 => self.add_face(negated(&along(face / 2)), 0),
                _ => self.add_face(along(face / 2), 7),
            })
            .collect();
        let mut edges = Vec::new();
        for (axis, corner) in (0..3).flat_map(|axis| (0..8).map(move |corner| (axis, corner))) {
            if corner >> axis & 1 == 0 {
                let (u, v) = ((axis + 1) % 3, (axis + 2) % 3);
                let wings = [(u, v), (v, u)].map(|(facing, across)| {
                    let face = faces[2 * facing + (corner >> facing & 1)];
                    let inward =
                        minus(&self.vertices[corner ^ 1 << across], &self.vertices[corner]);
                    let agreement = dot(&cross(&inward, &along(axis)), &self.faces[face].normal);
                    (face, agreement > IBig::ZERO)
                });
                edges.push(self.edge([corner, corner | 1 << axis], wings.into()));
            }
        }
        let nearest = [0, 1, 2].map(|axis| 0f64.clamp(self.rough[0][axis], self.rough[7][axis]));
        self.add_piece(&[0, 1, 2, 3, 4, 5, 6, 7], faces, edges, None, norm(&nearest));
    }

    fn add_face(&mut self, normal: Vector, through: usize) -> usize {
        let distance = dot(&direction(&normal), &self.rough[through]);
        self.faces.push(Face { offset: dot(&normal, &self.vertices[through]), normal, distance });
        self.faces.len() - 1
    }

    /// Its line runs from the lower-numbered end, so neighbouring pieces share it.
    fn edge(&mut self, [a, b]: [usize; 2], wings: SmallVec<[(usize, bool); 2]>) -> Edge {
        let ends @ [from, to] = [a.min(b), a.max(b)];
        let line = *self.line_numbers.entry(ends).or_insert_with(|| {
            let direction = minus(&self.vertices[to], &self.vertices[from]);
            self.lines.push(Line { moment: cross(&self.vertices[from], &direction), direction });
            self.lines.len() - 1
        });
        Edge { line, wings }
    }

    fn add_piece(
        &mut self,
        vertices: &[usize],
        faces: SmallVec<[usize; 6]>,
        edges: Vec<Edge>,
        fences: Option<[usize; 3]>,
        nearest: f64,
    ) {
        let farthest = vertices.iter().map(|&vertex| norm(&self.rough[vertex])).fold(0.0, f64::max);
        let seen = vertices.iter().map(|&vertex| &self.vertices[vertex]);
        let seen: Vec<[f64; 3]> =
            seen.filter(|vertex| vertex.iter().any(|x| !x.is_zero())).map(direction).collect();
        let middle = unit(&seen.iter().fold([0.0; 3], |sum, each| plus(&sum, each)));
        let spread = seen.iter().map(|each| angle(each, &middle)).fold(0.0, f64::max);
        // Only a cap that is less than a hemisphere contains what lies between its points.
        let cap = (middle, if spread < 0.99 * FRAC_PI_2 { spread } else { PI });
        let radii = [nearest - LENGTH_SLACK, farthest + LENGTH_SLACK];
        self.pieces.push(Piece { vertices: vertices.into(), faces, edges, fences, radii, cap });
    }
}

/// The unit vector along integers of any size.
fn direction(vector: &Vector) -> [f64; 3] {
    use dashu_base::{BitTest, UnsignedAbs};
    let bits = vector.iter().map(|x| x.unsigned_abs().bit_len()).max().unwrap_or(0);
    unit(&vector.each_ref().map(|x| (x >> bits.saturating_sub(100)).to_f64().value()))
}

/// From the origin.
fn segment_distance(a: &[f64; 3], b: &[f64; 3]) -> f64 {
    let along = minus(b, a);
    let share = -dot(a, &along) / dot(&along, &along).max(f64::MIN_POSITIVE);
    norm(&plus(a, &times(&along, &share.clamp(0.0, 1.0))))
}

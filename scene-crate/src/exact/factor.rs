//! The independent parts of an arrangement.
//!
//! Where no plane links two groups of axes, a cell is a cell of one group times a cell of the
//! other. Boxes in many dimensions thus fall into problems on a line.

use dashu_int::IBig;

use super::basis::Basis;
use super::bits::{self, Bits};
use super::cube::Cube;
use super::plane::Plane;
use super::walk::Halt;
use crate::algebra::Rational;

/// An arrangement in some of the axes, whose cells all have a vertex.
#[derive(Debug)]
pub struct Factor {
    /// Its axes in the whole space. Those that add nothing to the rank are left out.
    pub axes: Vec<usize>,
    /// The positions of its constraints in a vector.
    pub positions: Vec<usize>,
    /// The constraints, then the walls of the bounds, then the horizon.
    pub planes: Vec<Plane>,
    pub every_plane: Bits,
    /// The largest radius of a [`Cube`].
    pub cube_limit: IBig,
    pub extent: Extent,
}

/// The part of space that a factor fills.
#[derive(Debug)]
pub enum Extent {
    Box(Vec<[Rational; 2]>),
    /// Homogeneous: a point where independent planes meet, and the lines in which all but one do.
    Everything {
        apex: Vec<IBig>,
        lines: Vec<Vec<IBig>>,
    },
}

impl Factor {
    /// The plane that is positive at points and zero at directions.
    pub fn horizon(&self) -> usize {
        self.planes.len() - 1
    }

    /// The factors of an arrangement, those with the fewest constraints first.
    pub fn all(
        constraints: &[Plane],
        dimension: usize,
        bounds: Option<&[[Rational; 2]]>,
        capacity: usize,
    ) -> Result<Vec<Self>, Halt> {
        // Group 0 has no axes, and takes the constant constraints.
        let mut group_of: Vec<usize> = (0..=dimension).collect();
        let used = |plane: &Plane| -> Vec<usize> {
            (1..=dimension).filter(|&column| !plane.row[column].is_zero()).collect()
        };
        for plane in constraints {
            for pair in used(plane).windows(2) {
                let (kept, merged) = (group_of[pair[0]], group_of[pair[1]]);
                if kept != merged {
                    group_of.iter_mut().filter(|it| **it == merged).for_each(|it| *it = kept);
                }
            }
        }
        let mut groups = vec![(Vec::new(), Vec::new()); dimension + 1];
        (0..dimension).for_each(|axis| groups[group_of[axis + 1]].0.push(axis));
        for (position, plane) in constraints.iter().enumerate() {
            groups[used(plane).first().map_or(0, |&column| group_of[column])].1.push(position);
        }
        groups.retain(|(axes, positions)| !axes.is_empty() || !positions.is_empty());
        groups.sort_by_key(|(_, positions)| positions.len());

        let factor = |(mut axes, positions): (Vec<usize>, Vec<usize>)| {
            let rows = |axes: &[usize]| -> Vec<Vec<IBig>> {
                positions.iter().map(|&at| restricted(&constraints[at].row, axes)).collect()
            };
            let extent = match bounds {
                Some(bounds) => Extent::Box(axes.iter().map(|&at| bounds[at].clone()).collect()),
                None => essential_part(&rows(&axes), &mut axes, capacity)?,
            };
            Ok(Self::new(rows(&axes), axes, positions, extent))
        };
        groups.into_iter().map(factor).collect()
    }

    fn new(rows: Vec<Vec<IBig>>, axes: Vec<usize>, positions: Vec<usize>, extent: Extent) -> Self {
        let mut planes: Vec<Plane> = rows.into_iter().map(Plane::new).collect();
        if let Extent::Box(bounds) = &extent {
            planes.extend(Plane::walls(bounds));
        }
        planes.push(Plane::new((0..=axes.len()).map(|column| IBig::from(column == 0)).collect()));
        let (every_plane, cube_limit) = (bits::first(planes.len()), Cube::limit(&planes));
        Self { axes, positions, planes, every_plane, cube_limit, extent }
    }
}

/// The constant and the given axes of a homogeneous vector.
fn restricted(vector: &[IBig], axes: &[usize]) -> Vec<IBig> {
    std::iter::once(&vector[0]).chain(axes.iter().map(|axis| &vector[axis + 1])).cloned().collect()
}

/// Keeps as many axes as the rank: every cell of all space meets the subspace that they span.
fn essential_part(
    rows: &[Vec<IBig>],
    axes: &mut Vec<usize>,
    capacity: usize,
) -> Result<Extent, Halt> {
    let mut basis = Basis::identity(axes.len() + 1);
    let mut kept: Vec<usize> = Vec::new();
    for row in rows {
        if kept.len() == axes.len() {
            break;
        }
        let values = basis.values(row);
        let is_new = |axis: &usize| !values[axis + 1].is_zero() && !kept.contains(axis);
        if let Some(axis) = (0..axes.len()).find(is_new) {
            basis.pivot(axis + 1, &values);
            kept.push(axis);
            // Each independent plane doubles the cells.
            if capacity >> kept.len() == 0 {
                return Err(Halt::TooMany);
            }
        }
    }
    *axes = kept.iter().map(|&axis| axes[axis]).collect();
    let lines = kept.iter().map(|axis| restricted(&basis.columns[axis + 1], &kept)).collect();
    Ok(Extent::Everything { apex: restricted(&basis.columns[0], &kept), lines })
}

//! Every cell of a linear scene, with exact signs.
//!
//! Space is cut by one plane, each part by a plane that still crosses it, and so on until no plane
//! crosses a part. Every cut makes one more cell, so the work follows the output.

mod ball;
mod basis;
mod bits;
mod cells;
mod corner;
mod cube;
mod factor;
mod forecast;
mod plane;
mod polytope;
mod region;
mod rounding;
mod walk;

use dashu_int::IBig;

use self::cells::Cells;
use self::cube::Cube;
use self::factor::Factor;
use self::plane::{Plane, Side};
use self::region::Region;
use self::walk::{Halt, Limits};
use crate::algebra::{Rational, number};
use crate::monitor::Monitor;
use crate::scene::Scene;
use crate::{Alphabet, Error, Place, Result, Vectors, memory};
use cellgraph_base::vectors::MAX_ROWS;

/// The memory for one coefficient of a plane, over the copies that the work keeps.
const BYTES_PER_COEFFICIENT: usize = 96;

/// All full-dimensional cells of a scene.
#[derive(Debug)]
pub struct Arrangement {
    /// Distinct rows, not sorted, in an order that depends only on the scene.
    pub cells: Vectors,
    /// For each row, the coordinates of a point strictly inside that cell and the bounds.
    pub points: Vec<f64>,
    /// The rows of cells so thin that no `f64` point was found in them. They are cells all the
    /// same, and their point is an exact inner point after rounding.
    pub thin: Vec<usize>,
}

/// Finds every cell, inside the bounds or in all of space.
pub fn cells(scene: &Scene) -> Result<Arrangement> {
    Linear::new(scene)?.cells_within(memory::available())
}

/// The planes of a euclidean scene whose constraints are all linear. Cells are packed rows.
#[derive(Debug)]
pub struct Linear {
    dimension: usize,
    bounds: Option<Vec<[Rational; 2]>>,
    /// The constraints, then the walls of the bounds.
    planes: Vec<Plane>,
    length: usize,
    cube_limit: IBig,
}

impl Linear {
    /// Refuses a rotation scene, and names the first constraint that is not linear.
    pub fn new(scene: &Scene) -> Result<Self> {
        let refuse = |cause: &str| {
            Error::input(format!("{cause}; sample the scene instead")).in_file(&scene.file)
        };
        if !scene.space.is_flat() {
            let kind = scene.space.kind();
            return Err(refuse(&format!(
                "--exact needs a euclidean scene, and this is a {kind} scene"
            )));
        }
        let (dimension, bounds) =
            (scene.space.state_length(), scene.space.bounds().map(<[_]>::to_vec));
        let constraints = &scene.compiled()?.constraints;
        if let Some(curved) = constraints.iter().find(|each| each.degree() > 1) {
            let place = Place::Part(format!("constraint `{}`", curved.name));
            return Err(refuse("--exact needs linear constraints, and this one is not").at(place));
        }
        let length = constraints.len();
        memory::ensure_room(length * (dimension + 2) * BYTES_PER_COEFFICIENT)?;
        let rows = constraints.iter().filter_map(|each| each.linear_row(dimension));
        let walls = Plane::walls(bounds.as_deref().unwrap_or_default());
        let planes: Vec<Plane> = rows.map(Plane::new).chain(walls).collect();
        Ok(Self { dimension, bounds, cube_limit: Cube::limit(&planes), planes, length })
    }

    /// Finds every cell, with this many bytes for the cells and their graph.
    pub fn cells_within(&self, bytes: u64) -> Result<Arrangement> {
        let monitor = &Monitor::current();
        let blank = Cells::new(self.length, self.dimension);
        let capacity = (bytes / blank.peak_bytes_each()).min(MAX_ROWS as u64) as usize;
        let by_factor = match self.cells_by_factor(Limits { monitor, capacity }, bytes, &blank) {
            Ok(by_factor) => by_factor,
            Err(Halt::Cancelled) => return Err(Error::Cancelled),
            Err(Halt::TooMany) => {
                return Err(Error::Memory(format!(
                    "the arrangement has too many cells to fit in memory: the {} available hold \
                     {} of them, with their graph. Narrow the bounds, drop constraints, or sample \
                     without --exact",
                    memory::describe(bytes),
                    indicatif::HumanCount(capacity as u64),
                )));
            }
        };
        let factors = by_factor.into_iter().map(|lists| blank.joined(lists));
        let Cells { rows, points, thin, .. } =
            factors.reduce(|all, more| all?.times(&more?)).unwrap_or(Ok(blank.another()))?;
        let thin = (0..thin.len()).filter(|&row| thin[row]).collect();
        let cells = Vectors::new(rows, self.length, Alphabet::Bits)?;
        Ok(Arrangement { cells, points, thin })
    }

    fn cells_by_factor(
        &self,
        mut limits: Limits,
        bytes: u64,
        blank: &Cells,
    ) -> Result<Vec<Vec<Cells>>, Halt> {
        let (constraints, bounds) = (&self.planes[..self.length], self.bounds.as_deref());
        let mut by_factor = Vec::new();
        for factor in Factor::all(constraints, self.dimension, bounds, limits.capacity)? {
            let whole = Region::whole(&factor);
            forecast::check(&whole, &factor, limits, bytes)?;
            let lists = walk::all_cells(whole, &factor, limits, blank)?;
            let count: usize = lists.iter().map(Cells::len).sum();
            limits.capacity /= count;
            by_factor.push((count, lists));
        }
        // The partial products then stay small until the end.
        by_factor.sort_by_key(|&(count, _)| count);
        Ok(by_factor.into_iter().map(|(_, lists)| lists).collect())
    }

    /// The cell of a state within the bounds; for a state on some planes, one of the cells that
    /// it touches. Coordinates are read as by [`number::from_f64`].
    pub fn cell_of(&self, state: &[f64]) -> Vec<u8> {
        let mut exact: Vec<Rational> = state.iter().copied().map(number::from_f64).collect();
        let mut middle = exact.clone();
        for (axis, [low, high]) in self.bounds.iter().flatten().enumerate() {
            // A bound with many digits can round to a float beyond itself.
            exact[axis] = (&exact[axis]).clamp(low, high).clone();
            middle[axis] = (low + high) / Rational::from(2);
        }
        let (exact, middle) = (basis::homogeneous(&exact), basis::homogeneous(&middle));
        let mut row = vec![0; self.length.div_ceil(8)];
        for (position, plane) in self.planes[..self.length].iter().enumerate() {
            // Ever smaller steps break a tie: towards the middle, then along each axis.
            let values = [&exact, &middle].into_iter().map(|point| plane.value(point));
            let first = values.chain(plane.row[1..].iter().cloned()).find(|each| !each.is_zero());
            if first > Some(IBig::ZERO) {
                bits::insert_in_row(&mut row, position);
            }
        }
        row
    }

    /// The centre of the largest cube in a cell. `None` if there is no such cell, or no `f64`
    /// point was found in it.
    pub fn centre(&self, cell: &[u8]) -> Option<Vec<f64>> {
        self.roomiest_point(cell, None)
    }

    /// Where to cross from a cell to its neighbour at one position: the point of their common
    /// facet that is farthest from all other planes. After rounding it may lie just off the
    /// facet, but is strictly inside the union of the two cells, which is convex. `None` if there
    /// is no such facet, or no `f64` point was found there.
    pub fn crossing(&self, cell: &[u8], position: usize) -> Option<Vec<f64>> {
        self.roomiest_point(cell, Some(position))
    }

    fn roomiest_point(&self, cell: &[u8], on: Option<usize>) -> Option<Vec<f64>> {
        let is_positive = |index| index >= self.length || Alphabet::Bits.code(cell, index) == 1;
        let sides: Vec<Side> = (0..self.planes.len())
            .filter(|&index| Some(index) != on)
            .map(|index| self.planes[index].side(is_positive(index)))
            .collect();
        let centre_on = on.map(|position| &self.planes[position]);
        let cube = Cube::inside(self.dimension, &self.cube_limit, &sides, centre_on)?;
        rounding::round(&sides, cube.centre()).inside()
    }
}

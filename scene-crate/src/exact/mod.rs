//! Every cell of a linear scene, with exact signs.
//!
//! Space is cut by one plane, each part by a plane that still crosses it, and so on until no plane
//! crosses a part. Every cut makes one more cell, so the work follows the output.

mod arithmetic;
mod ball;
mod basis;
mod bits;
mod cells;
mod chart;
mod corner;
mod cube;
mod factor;
mod forecast;
mod hub;
mod plane;
mod polytope;
mod program;
mod refutation;
mod region;
mod rounding;
mod simplex;
mod walk;
mod witness;

use std::sync::OnceLock;

use dashu_int::IBig;

use self::cells::Cells;
use self::chart::Chart;
use self::cube::Cube;
use self::factor::{Factor, MOST_WALLED_AXES};
use self::plane::Plane;
use self::region::Region;
use self::walk::{Halt, Limits};
use crate::algebra::{Rational, number};
use crate::monitor::Monitor;
use crate::scene::Scene;
use crate::space::Interval;
use crate::{Alphabet, Error, Place, Result, Vectors, memory};
use cellgraph_base::vectors::MAX_ROWS;

/// The memory for one coefficient of a plane, over the copies that the work keeps.
const BYTES_PER_COEFFICIENT: usize = 160;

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

/// As [`cells`], but without points, which may be far larger than the rows.
pub fn rows(scene: &Scene) -> Result<Arrangement> {
    Linear::new(scene)?.enumerate(memory::available(), 0)
}

/// The planes of a euclidean scene whose constraints are all linear. Cells are packed rows.
#[derive(Debug)]
pub struct Linear {
    /// One for each axis.
    intervals: Vec<Interval>,
    planes: Vec<Plane>,
    charted: OnceLock<Charted>,
}

/// The whole scene, as a linear program takes it.
#[derive(Debug)]
struct Charted {
    chart: Chart,
    /// The bounds, unless the chart has those.
    walls: Vec<Plane>,
    /// The constraints and then the walls, in local coordinates.
    local: Vec<Plane>,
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
        let (dimension, mut intervals) = (scene.space.state_length(), scene.space.intervals());
        intervals.resize(dimension, [None, None]);
        let constraints = &scene.compiled()?.constraints;
        if let Some(curved) = constraints.iter().find(|each| each.degree() > 1) {
            let place = Place::Part(format!("constraint `{}`", curved.name));
            return Err(refuse("--exact needs linear constraints, and this one is not").at(place));
        }
        memory::ensure_room(constraints.len() * (dimension + 2) * BYTES_PER_COEFFICIENT)?;
        let mut planes = Vec::with_capacity(constraints.len());
        for row in constraints.iter().filter_map(|each| each.linear_row(dimension)) {
            crate::monitor::check()?;
            planes.push(Plane::new(row));
        }
        Ok(Self { intervals, planes, charted: OnceLock::new() })
    }

    /// Finds every cell, with this many bytes for the cells and their graph.
    pub fn cells_within(&self, bytes: u64) -> Result<Arrangement> {
        self.enumerate(bytes, self.intervals.len())
    }

    fn enumerate(&self, bytes: u64, point_width: usize) -> Result<Arrangement> {
        let monitor = &Monitor::current();
        let blank = Cells::new(self.planes.len(), point_width);
        let each = blank.peak_bytes_each(self.intervals.len());
        let capacity = (bytes / each).min(MAX_ROWS as u64) as usize;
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
        let cells = Vectors::new(rows, self.planes.len(), Alphabet::Bits)?;
        Ok(Arrangement { cells, points, thin })
    }

    fn cells_by_factor(
        &self,
        mut limits: Limits,
        bytes: u64,
        blank: &Cells,
    ) -> Result<Vec<Vec<Cells>>, Halt> {
        let mut by_factor = Vec::new();
        for factor in Factor::all(&self.planes, &self.intervals, limits)? {
            let whole = Region::whole(&factor)?;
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
        for (axis, [low, high]) in self.intervals.iter().enumerate() {
            // A bound with many digits can round to a float beyond itself.
            let low = low.clone().unwrap_or_else(|| &exact[axis] - Rational::ONE);
            let high = high.clone().unwrap_or_else(|| &exact[axis] + Rational::ONE);
            exact[axis] = (&exact[axis]).max(&low).min(&high).clone();
            middle[axis] = (low + high) / Rational::from(2);
        }
        let (exact, middle) = (basis::homogeneous(&exact), basis::homogeneous(&middle));
        let mut row = vec![0; self.planes.len().div_ceil(8)];
        for (position, plane) in self.planes.iter().enumerate() {
            // Ever smaller steps break a tie: towards the middle, then along each axis.
            let values = [&exact, &middle].into_iter().map(|point| plane.value(point));
            let first = values.chain(plane.row[1..].iter().cloned()).find(|each| !each.is_zero());
            if first > Some(IBig::ZERO) {
                bits::insert_in_row(&mut row, position);
            }
        }
        row
    }

    /// The centre of the largest cube in a cell. `None` if there is no such cell, no `f64` point
    /// was found in it, or the work is to stop.
    pub fn centre(&self, cell: &[u8]) -> Option<Vec<f64>> {
        self.roomiest_point(cell, None)
    }

    /// Where to cross from a cell to its neighbour at one position: the point of their common
    /// facet that is farthest from all other planes. After rounding it may lie just off the
    /// facet, but is strictly inside the union of the two cells, which is convex. `None` if there
    /// is no such facet, no `f64` point was found there, or the work is to stop.
    pub fn crossing(&self, cell: &[u8], position: usize) -> Option<Vec<f64>> {
        self.roomiest_point(cell, Some(position))
    }

    fn roomiest_point(&self, cell: &[u8], on: Option<usize>) -> Option<Vec<f64>> {
        let Charted { chart, walls, local } = self.charted.get_or_init(|| self.chart());
        let (mut sides, mut local_sides) = (Vec::new(), Vec::new());
        for (index, (plane, local)) in self.planes.iter().chain(walls).zip(local).enumerate() {
            let is_positive = index >= self.planes.len() || Alphabet::Bits.code(cell, index) == 1;
            if Some(index) != on {
                sides.push(plane.side(is_positive));
                local_sides.push(local.side(is_positive));
            }
        }
        let pin = on.map(|position| local[position].pin());
        local_sides.extend(pin.iter().flat_map(|pin| [pin.side(true), pin.side(false)]));
        let centre = Cube::best_centre(chart, &local_sides, &Monitor::current()).ok()??;
        rounding::round(&sides, &chart.walls, &centre).inside()
    }

    /// Walls as planes leave a point near the origin where it has the choice, and so spare a path
    /// in wide bounds long detours. Only many axes are worth more than that.
    fn chart(&self) -> Charted {
        let are_few = self.intervals.len() <= 2 * MOST_WALLED_AXES;
        let walls = if are_few { Plane::walls(&self.intervals) } else { Vec::new() };
        let scale = chart::ample_distance(&self.planes).max(chart::ample_distance(&walls));
        let chart = match are_few {
            true => Chart::endless(self.intervals.len(), &scale),
            false => Chart::new(&self.intervals, &scale),
        };
        let local = self.planes.iter().chain(&walls).map(|plane| chart.local(plane)).collect();
        Charted { chart, walls, local }
    }
}

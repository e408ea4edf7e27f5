//! From rows of numbers, and bounds, to a scene.

use std::path::Path;
use std::sync::Arc;

use crate::{Error, Result, monitor, progress, text};
use cellgraph_scene::space::{Euclidean, Interval};
use cellgraph_scene::{Constraints, Literal, MAX_CONSTRAINTS, Polynomial, Rational, Scene, number};

/// The most columns, after that of the constants.
const MAX_DIMENSION: usize = 1 << 14;

/// Rows `b a1 .. ad`, each the constraint `b + a · x >= 0`.
pub struct Matrix {
    dimension: usize,
    constraints: Constraints,
    /// Whether the numbers were binary floats. Those of states then are too.
    pub is_binary: bool,
    /// The rows on the plane of an earlier one: the name of the first, and their number.
    repeats: Option<(String, usize)>,
}

impl Matrix {
    pub fn new(columns: usize) -> Result<Self> {
        if columns < 2 {
            return Err(Error::input(
                "a row is `b a1 .. ad`, so the matrix needs at least 2 columns",
            ));
        } else if columns > MAX_DIMENSION + 1 {
            let cause =
                format!("{columns} columns are past the limit of {MAX_DIMENSION} dimensions");
            return Err(Error::input(cause));
        }
        let constraints = Constraints::default();
        Ok(Self { dimension: columns - 1, constraints, is_binary: false, repeats: None })
    }

    /// Adds a row, which has one number for each column.
    pub fn push(&mut self, mut row: Vec<Rational>) -> Result<()> {
        monitor::check()?;
        let number = self.constraints.given().len() + 1;
        if number > MAX_CONSTRAINTS {
            return Err(Error::input(format!("more than {MAX_CONSTRAINTS} constraints")));
        }
        self.declare(format!("row{number}"), &Polynomial::linear(row.remove(0), row));
        Ok(())
    }

    /// As [`Self::push`], with the exact value of each float.
    pub fn push_floats(&mut self, row: impl IntoIterator<Item = f64>) -> Result<()> {
        let exact = |value: f64| match value.is_finite() {
            true => Ok(number::from_binary(value)),
            false => Err(Error::input(format!("{value} is not a finite number"))),
        };
        self.is_binary = true;
        self.push(row.into_iter().map(exact).collect::<Result<_>>()?)
    }

    /// Adds `x1 >= 0` to `xd >= 0`.
    pub(crate) fn add_nonnegative_axes(&mut self) {
        for axis in 0..self.dimension {
            self.declare(format!("x{}", axis + 1), &Polynomial::variable(axis));
        }
    }

    fn declare(&mut self, name: String, polynomial: &Polynomial) {
        let known = self.constraints.len();
        if let Literal::Side(side) = self.constraints.declare(&name, polynomial, false)
            && (side.position as usize) < known
        {
            let earlier = &self.constraints[side.position as usize].name;
            self.repeats.get_or_insert_with(|| (format!("{earlier} and {name}"), 0)).1 += 1;
        }
    }

    /// A scene with nothing blocked. `bounds` has no interval, one for all axes, or one for each.
    pub fn into_scene(self, path: &Path, bounds: &[Interval]) -> Result<Scene> {
        let dimension = self.dimension;
        let intervals = match bounds {
            [all] => vec![all.clone(); dimension],
            _ if bounds.is_empty() || bounds.len() == dimension => bounds.to_vec(),
            _ => {
                let cause = format!(
                    "the bounds have {} pairs, but the planes have {dimension} dimensions; give one \
                     pair for all axes, or one for each",
                    bounds.len()
                );
                return Err(Error::input(cause).in_file(path));
            }
        };
        if let Some((first, count)) = &self.repeats {
            let others =
                if *count > 1 { format!(" ({count} rows repeat a plane)") } else { "".into() };
            progress::warn(format!(
                "{}: {first} lie on one plane and share a bit{others}, so later positions shift; \
                 `positions` has the bit of each row",
                text::name(path)
            ));
        }
        let reading = if self.is_binary { number::from_binary } else { number::from_f64 };
        let space = Arc::new(Euclidean::within(dimension, intervals, reading));
        Ok(Scene::new(path, space, self.constraints))
    }
}

/// An integer, a decimal or `p/q`. The error is a cause.
pub(crate) fn fraction(word: &str) -> Result<Rational, String> {
    let Some((above, below)) = word.split_once('/') else { return number::parse(word) };
    if above.is_empty() || below.is_empty() {
        return Err(format!("`{word:.40}` is no fraction; write it as `1/2`, without spaces"));
    }
    let (above, below) = (number::parse(above)?, number::parse(below)?);
    if below.is_zero() { Err(format!("`{word:.40}` divides by zero")) } else { Ok(above / below) }
}

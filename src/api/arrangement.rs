//! Scenes that are a matrix of planes, and the cells that states lie in.

use std::path::Path;

use cellgraph_formats::planes::{self, Matrix};
use cellgraph_scene::space::Interval;

use super::{
    BuildOptions, Coverage, Engine, Error, Graph, Input, Place, ReadOptions, Result, Scene, States,
};

/// A box around an arrangement: one pair `[low, high]` for all axes, or a pair for each. An end may
/// be infinite. The default is all of space.
///
/// ```
/// use cellgraph::Bounds;
///
/// assert_eq!(Bounds::parse("-1,0.5")?, Bounds::new(&[[-1.0, 0.5]])?);
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bounds(Vec<Interval>);

impl Bounds {
    /// Takes the exact value of each float.
    pub fn new(pairs: &[[f64; 2]]) -> Result<Self> {
        planes::bounds_of_floats(pairs).map(Self)
    }

    /// Reads `--bounds`, such as `-1,1` or `0,0.1,0,inf`. A decimal means what is written.
    pub fn parse(text: &str) -> Result<Self> {
        planes::parse_bounds(text).map(Self)
    }
}

/// Where a constraint has its bit.
///
/// ```
/// use cellgraph::{Bounds, Scene};
///
/// // x >= 0 and -2x >= 0 share a bit.
/// let scene = Scene::from_planes(1, &[1.0, -2.0], &[0.0, 0.0], &Bounds::default())?;
/// let second = scene.positions()[1].unwrap();
/// assert_eq!((second.index, second.is_opposite), (0, true));
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The position in a vector, from 0.
    pub index: usize,
    /// Whether the bit belongs to an earlier, opposite constraint, and so is 0 where this one holds.
    pub is_opposite: bool,
}

impl Scene {
    /// The arrangement of the planes `A x + b = 0`, whose bits are 1 where `A x + b >= 0`. `a` holds
    /// one row of `dimension` numbers for each number in `b`. Floats count by their exact values.
    ///
    /// ```
    /// use cellgraph::{Bounds, BuildOptions, Coverage, Engine, Input, Scene, States};
    ///
    /// let (a, b) = ([1.0, 0.0, 0.0, 1.0, -1.0, -1.0], [0.0, 0.0, 1.0]);
    /// let scene = Scene::from_planes(2, &a, &b, &Bounds::new(&[[0.0, f64::INFINITY]])?)?;
    /// let (engine, every_cell) = (Engine::new()?, BuildOptions::new().coverage(Coverage::Exact));
    /// let graph = engine.build(Input::Scene(scene.clone()), &every_cell)?.graph;
    /// assert_eq!(graph.cells().len(), 2);
    /// let states = States::new(&scene, vec![0.25, 0.25, 3.0, 3.0, -1.0, 0.5])?;
    /// assert_eq!(engine.locate(&graph, &scene, &states)?, [Some(1), Some(0), None]);
    /// # Ok::<(), cellgraph::Error>(())
    /// ```
    pub fn from_planes(dimension: usize, a: &[f64], b: &[f64], bounds: &Bounds) -> Result<Self> {
        let mut matrix = Matrix::new(dimension.saturating_add(1))?;
        if a.len() != dimension * b.len() {
            let (found, rows) = (a.len(), b.len());
            let cause = format!("A has {found} numbers, but needs {rows} rows of {dimension}");
            return Err(Error::input(cause));
        }
        for ((slopes, constant), row) in a.chunks(dimension).zip(b).zip(1..) {
            let numbers = std::iter::once(constant).chain(slopes).copied();
            matrix.push_floats(numbers).map_err(|error| error.at(Place::Row(row)))?;
        }
        matrix.into_scene(Path::new("planes"), &bounds.0).map(Self::new)
    }

    /// Reads rows `b a1 .. ad` from an `.ine` file, a `.npy` array or a table.
    pub fn read_planes(path: impl AsRef<Path>, bounds: &Bounds) -> Result<Self> {
        Self::read_planes_with(path, bounds, &ReadOptions::new())
    }

    /// As [`Self::read_planes`]. Of the options, `constant`, `column`, `header` and `comments` apply.
    pub fn read_planes_with(
        path: impl AsRef<Path>,
        bounds: &Bounds,
        options: &ReadOptions,
    ) -> Result<Self> {
        let path = path.as_ref();
        planes::read(path, &options.0)?.into_scene(path, &bounds.0).map(Self::new)
    }

    /// As [`Self::read_planes_with`], from the file's content.
    pub fn planes_from_bytes(
        bytes: Vec<u8>,
        path: impl AsRef<Path>,
        bounds: &Bounds,
        options: &ReadOptions,
    ) -> Result<Self> {
        let path = path.as_ref();
        planes::from_bytes(bytes, path, &options.0)?.into_scene(path, &bounds.0).map(Self::new)
    }

    /// The bit of each constraint or row, as given. Those with one surface share a bit, and one
    /// that is constant gives `None`.
    pub fn positions(&self) -> Vec<Option<Position>> {
        let position = |side: cellgraph_scene::Side| Position {
            index: side.position as usize,
            is_opposite: !side.bit,
        };
        self.0.declared.given().iter().map(|side| side.map(position)).collect()
    }
}

impl Engine {
    /// The cell that each state lies in, by exact signs. `None` for a state outside the bounds, or
    /// one whose vector the graph lacks. Fails if the graph did not come from this scene.
    pub fn locate(
        &self,
        graph: &Graph,
        scene: &Scene,
        states: &States,
    ) -> Result<Vec<Option<u32>>> {
        let Some(saved) = &graph.saved.scene else {
            return Err(Error::input("the graph was built from vectors, and not from a scene"));
        };
        let old = scene.0.as_in_old_graph(&saved.fingerprint)?.map(Scene::new);
        let scene = old.as_ref().unwrap_or(scene);
        if saved.fingerprint != self.time("read", || scene.0.fingerprint())? {
            let cause = "the graph was built from another scene, or with other bounds";
            return Err(Error::input(cause).in_file(&scene.0.file));
        }
        let options = BuildOptions::new().edges(false).states(false).labels(true);
        let options = options.coverage(Coverage::Points(states.clone()));
        let built = self.build(Input::Scene(scene.clone()), &options)?;
        let cells: Vec<Option<u32>> =
            built.graph.saved.graph.cells.rows().map(|row| graph.saved.graph.find(row)).collect();
        let cell = |(state, label): (&[f64], &u32)| {
            cells[*label as usize].filter(|_| scene.0.space.contains(state))
        };
        Ok(states.iter().zip(&built.labels).map(cell).collect())
    }
}

//! What a robotics program asks of a scene's states.

use cellgraph_host::backend::{Device, Source, Wanted};
use cellgraph_scene::kinematics::KinematicTree;
use cellgraph_scene::motion;
use cellgraph_scene::sampling::ArmSampling;

use super::{Engine, Error, Place, Result, Scene};

impl Engine {
    /// As [`Scene::free`], with the same answers. The states of an arm go to the engine's device.
    pub fn free(&self, scene: &Scene, states: &[impl AsRef<[f64]>]) -> Result<Vec<bool>> {
        let (rows, inner) = (motion::slices(states), &*scene.0);
        if inner.shapes.arm.is_none()
            || rows.is_empty()
            || self.0.device_for_states(rows.len()) == Device::Cpu
        {
            return self.0.install(|| scene.free(&rows));
        }
        let states = scene.states(&rows)?;
        let inside = states.iter().flat_map(|state| inner.space.clamped(state[..].into()));
        let sampling = ArmSampling::from_states(inner, inside.collect())?;
        let built = self
            .0
            .build(Source::Batches(&sampling), Wanted { labels: true, ..Wanted::default() })?;
        let (cells, last) = (&built.graph.cells, built.graph.cells.len() - 1);
        let has_free = (0..cells.length()).all(|position| cells.code(last, position) == 1);
        let each = built.labels.iter().zip(&states);
        Ok(each
            .map(|(&cell, state)| {
                has_free && cell as usize == last && motion::is_within_limits(inner, state)
            })
            .collect())
    }
}

impl Scene {
    /// Whether each of some states is free: within the bounds, and beyond the margin of every shape.
    ///
    /// ```
    /// let scene = cellgraph::Scene::read("examples/warehouse.toml")?;
    /// assert_eq!(scene.free(&[[3.0, 4.0], [4.5, 4.0]])?, [true, false]);
    /// assert!((scene.distance(&[[3.5, 4.0]])?[0] - 0.5).abs() < 0.01);
    /// assert_eq!(scene.distance_between(&[1.0, 1.0], &[4.0, 5.0])?, 5.0);
    /// assert_eq!(scene.interpolate(&[1.0, 1.0], &[4.0, 5.0], 0.5)?, [2.5, 3.0]);
    /// # Ok::<(), cellgraph::Error>(())
    /// ```
    pub fn free(&self, states: &[impl AsRef<[f64]>]) -> Result<Vec<bool>> {
        let validity = motion::validity(&self.0)?;
        motion::in_batches(&*self.0.space, &motion::slices(states), &|batch| {
            validity.are_free(batch)
        })
    }

    /// For each of some states, the distance from the robot to the nearest shape: never overstated,
    /// and within 1%. It is 0 where they touch or overlap, and infinite without shapes.
    pub fn distance(&self, states: &[impl AsRef<[f64]>]) -> Result<Vec<f64>> {
        let validity = motion::validity(&self.0)?;
        let distances = |batch: &[&[f64]]| {
            batch.iter().map(|state| validity.clearance(&[state], false)).collect()
        };
        motion::in_batches(&*self.0.space, &motion::slices(states), &distances)
    }

    /// For each of some states, the matrix that takes a link's own points into the world, by rows.
    ///
    /// ```
    /// let scene = cellgraph::Scene::read("examples/shelf.toml")?;
    /// let [tool] = scene.pose("tool", &[[0.0; 6]])?[..] else { unreachable!() };
    /// assert!(tool[2][3] > 1.0 && tool[3] == [0.0, 0.0, 0.0, 1.0]);
    /// # Ok::<(), cellgraph::Error>(())
    /// ```
    pub fn pose(&self, link: &str, states: &[impl AsRef<[f64]>]) -> Result<Vec<[[f64; 4]; 4]>> {
        let (tree, link) = self.link(link)?;
        let matrix = |state: &&[f64]| {
            glam::DMat4::from(glam::DAffine3::from(tree.pose(link, state)))
                .transpose()
                .to_cols_array_2d()
        };
        motion::in_batches(&*self.0.space, &motion::slices(states), &|batch| {
            batch.iter().map(matrix).collect()
        })
    }

    /// The names of an arm's links, from its root outwards. Other robots have none.
    pub fn links(&self) -> Vec<&str> {
        self.0.shapes.arm.iter().flat_map(|arm| &arm.tree.links).map(|link| &*link.name).collect()
    }

    fn link(&self, name: &str) -> Result<(&KinematicTree, usize)> {
        let arm =
            self.0.shapes.arm.as_ref().ok_or_else(|| Error::input("only an arm has links"))?;
        let unknown = || {
            Error::input(cellgraph_formats::scene::unknown("link", name, self.links().into_iter()))
        };
        Ok((&arm.tree, arm.tree.link(name).ok_or_else(unknown)?))
    }

    /// The length of the motion between two states, as a path's length counts it.
    pub fn distance_between(&self, from: &[f64], to: &[f64]) -> Result<f64> {
        Ok(self.0.space.reported_length(&self.states(&[from, to])?))
    }

    /// The state after a share, from 0 to 1, of the motion that [`Self::check`] takes between two.
    pub fn interpolate(&self, from: &[f64], to: &[f64], share: f64) -> Result<Vec<f64>> {
        if !(0.0..=1.0).contains(&share) {
            return Err(Error::input(format!("a share of a motion is from 0 to 1, not {share}")));
        }
        let ends = self.states(&[from, to])?;
        Ok(self.0.space.interpolate(&ends[0], &ends[1], share).to_vec())
    }

    fn states(&self, rows: &[&[f64]]) -> Result<Vec<Vec<f64>>> {
        let state = |(numbers, row): (&&[f64], usize)| {
            self.0.space.state(numbers).map_err(|cause| Error::input(cause).at(Place::Row(row)))
        };
        rows.iter().zip(1..).map(state).collect()
    }
}

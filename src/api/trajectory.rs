use std::sync::Arc;

/// A timed motion from rest to rest, in rows at even times. It keeps the scene's `limits` at every
/// instant. The curve is certified, and so are the straight motions between its rows.
///
/// ```
/// use cellgraph::{Engine, PlanOptions, Scene};
///
/// let scene = Scene::read("examples/shelf.toml")?;
/// let trajectory = Engine::new()?.plan(&scene, &PlanOptions::new())?.trajectory(100.0)?;
/// assert!(trajectory.accelerations().flatten().all(|it| it.abs() <= 5.0));
/// assert_eq!(scene.check(&Vec::from_iter(trajectory.states()))?.collision, None);
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Trajectory(pub(super) Arc<cellgraph_planner::Trajectory>);

impl Trajectory {
    /// In seconds.
    pub fn duration(&self) -> f64 {
        self.0.duration()
    }

    /// That of each row, from 0.
    pub fn times(&self) -> &[f64] {
        &self.0.times
    }

    /// Angles go on past a half turn, so that no number jumps.
    pub fn states(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.0.moments().map(|(_, rows)| rows[0])
    }

    /// Along the world's axes. A quaternion has three numbers here: the angular velocity.
    pub fn velocities(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.0.moments().map(|(_, rows)| rows[1])
    }

    /// As [`Self::velocities`].
    pub fn accelerations(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.0.moments().map(|(_, rows)| rows[2])
    }
}

use std::collections::BTreeSet;

use cellgraph_formats::scene::typed::Table;

use super::{Result, Scene, Shape};

/// What [`Scene::changed`] does. Things are put down, removed, moved, added and picked up, in that
/// order. All shapes of one name go together.
///
/// ```
/// use cellgraph::{Changes, Scene, Shape};
///
/// let scene = Scene::read("examples/warehouse.toml")?;
/// let pallet = Shape::cuboid([0.0, 0.0], [1.0, 1.0]).name("pallet");
/// let later = scene.changed(Changes::new().add_obstacle(pallet))?;
/// let last = later.changed(Changes::new().translate("pallet", [1.0, 0.0]))?;
/// assert_eq!([&scene, &later, &last].map(|it| it.free(&[[0.5, 0.5]]).unwrap()[0]), [true, false, true]);
/// # Ok::<(), cellgraph::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Changes(Table);

impl Changes {
    /// None yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Its name must be a new one.
    pub fn add_obstacle(self, obstacle: Shape) -> Self {
        Self(self.0.with_item("add", obstacle.0))
    }

    /// Takes away an obstacle, or something that is attached.
    pub fn remove(self, name: &str) -> Self {
        Self(self.0.with_item("remove", name))
    }

    /// Replaces an obstacle's [`Shape::translate`].
    pub fn translate<const D: usize>(self, name: &str, offset: [f64; D]) -> Self {
        Self(self.0.with_entry("move", name, Table::default().with("translate", offset)))
    }

    /// Replaces its [`Shape::rotate`].
    pub fn rotate(self, name: &str, quaternion: [f64; 4]) -> Self {
        Self(self.0.with_entry("move", name, Table::default().with("rotate", quaternion)))
    }

    /// Replaces its [`Shape::rotate_by`].
    pub fn rotate_by(self, name: &str, angle: f64) -> Self {
        Self(self.0.with_entry("move", name, Table::default().with("rotate", angle)))
    }

    /// Makes an obstacle move with a link of the arm.
    pub fn attach(self, name: &str, link: &str) -> Self {
        Self(self.0.with_entry("attach", name, link))
    }

    /// Makes it an obstacle again.
    pub fn detach(self, name: &str) -> Self {
        Self(self.0.with_item("detach", name))
    }

    /// The state in which things are picked up or put down.
    pub fn at(self, state: &[f64]) -> Self {
        Self(self.0.with("at", state))
    }
}

impl Scene {
    /// Another scene, which shares with this one all that was prepared for what stays.
    pub fn changed(&self, changes: Changes) -> Result<Self> {
        self.prepare()?;
        changes.0.change(&self.0).map(Self::new)
    }

    /// As [`Self::changed`], from the Python package's JSON.
    #[doc(hidden)]
    pub fn changed_by(&self, text: &str, arrays: Vec<(Vec<usize>, Vec<f64>)>) -> Result<Self> {
        self.prepare()?;
        cellgraph_formats::scene::changed(&self.0, text, &super::scene::shared(arrays))
            .map(Self::new)
    }

    /// The names of the obstacles, and then of what an arm holds; each once.
    pub fn obstacles(&self) -> Vec<&str> {
        let (shapes, mut seen) = (&self.0.shapes, BTreeSet::new());
        let held = shapes.arm.iter().flat_map(|arm| &arm.attached).map(|it| &it.body);
        shapes
            .obstacles
            .iter()
            .chain(held)
            .map(|it| &*it.name)
            .filter(|it| seen.insert(*it))
            .collect()
    }

    /// Works out now what the first check or plan would, such as the trees over the shapes.
    pub fn prepare(&self) -> Result<()> {
        self.0.planes().and(self.0.bodies()).and(self.0.linkage()).map(drop)
    }
}

//! What a planner is given.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use cellgraph_base::Result;
use cellgraph_host::Engine;
use cellgraph_scene::{Scene, State, Validity};

use crate::clock::Clock;
use crate::drive::guide::Guides;
use crate::navigation::NavigationMesh;
use crate::plan::Request;

/// What the queries of one scene share, beside what the scene itself keeps.
#[derive(Debug, Default)]
pub struct Prepared {
    mesh: OnceLock<Option<Arc<NavigationMesh>>>,
    queries: AtomicUsize,
    guides: OnceLock<Option<Guides>>,
    roomy: OnceLock<Box<(Scene, Prepared)>>,
}

impl Prepared {
    pub(crate) fn count(&self, queries: usize) {
        self.queries.fetch_add(queries, Relaxed);
    }

    /// Whether those have been enough to repay the whole mesh of a large map.
    pub(crate) fn is_busy(&self) -> bool {
        const FEW: usize = 8;
        self.queries.load(Relaxed) > FEW
    }

    pub(crate) fn guides(&self, engine: &Engine, scene: &Scene) -> Result<Option<&Guides>> {
        if self.guides.get().is_none() {
            let _ = self
                .guides
                .set(engine.install(|| engine.meter().time("prepare", || Guides::new(scene)))?);
        }
        Ok(self.guides.get().and_then(Option::as_ref))
    }

    /// The scene whose margin is the preferred one.
    pub(crate) fn roomy(&self, scene: &Scene) -> Result<&(Scene, Self)> {
        let make =
            || scene.with_margin(scene.preferred_margin).map(|it| Box::new((it, Self::default())));
        self.roomy
            .get()
            .map_or_else(|| make().map(|made| &**self.roomy.get_or_init(|| made)), |it| Ok(it))
    }

    /// `None` where the scene has none, or floating point is too coarse for one.
    pub(crate) fn mesh(
        &self,
        engine: &Engine,
        scene: &Scene,
    ) -> Result<Option<Arc<NavigationMesh>>> {
        if self.mesh.get().is_none() && NavigationMesh::suits(scene) {
            let mesh =
                engine.install(|| engine.meter().time("prepare", || NavigationMesh::new(scene)))?;
            let _ = self.mesh.set(mesh.map(Arc::new));
        }
        Ok(self.mesh.get().cloned().flatten())
    }
}

#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub engine: &'a Engine,
    pub scene: &'a Scene,
    pub prepared: &'a Prepared,
    pub validity: &'a dyn Validity,
    pub ends: &'a [State; 2],
    pub request: &'a Request,
    pub clock: &'a Clock,
    /// For a pose: the goal is the first of these, and any other will do.
    pub arrivals: Option<&'a dyn OtherGoals>,
}

/// Where a search may end, beside its goal.
pub trait OtherGoals: Sync {
    fn found(&self) -> Vec<State>;
    /// One more try, which may give a new one.
    fn try_again(&self, query: Query) -> Result<Option<State>>;
}

impl Query<'_> {
    pub fn other_goals(self) -> Vec<State> {
        self.arrivals.map_or(Vec::new(), OtherGoals::found)
    }
}

//! What a planner is given.

use std::sync::{Arc, OnceLock};

use cellgraph_base::Result;
use cellgraph_host::Engine;
use cellgraph_scene::{Scene, State, Validity};

use crate::clock::Clock;
use crate::navigation::NavigationMesh;
use crate::plan::Request;

/// What the queries of one scene share, beside what the scene itself keeps.
#[derive(Debug, Default)]
pub struct Prepared {
    mesh: OnceLock<Option<Arc<NavigationMesh>>>,
}

impl Prepared {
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
}

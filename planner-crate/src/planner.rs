//! What the searches need of a scene, made when it is first asked for.

use std::sync::{Arc, OnceLock};

use cellgraph_base::Result;
use cellgraph_host::Engine;
use cellgraph_scene::Scene;
use cellgraph_scene::motion::{BodyChecker, Checker, PlanarChecker};

use crate::plane::Atlas;

/// From so many queries on, nearly every corner of the plane is looked from anyway.
const MANY_QUERIES: usize = 64;

/// What the queries of one scene share, beside what the scene itself keeps.
#[derive(Debug, Default)]
pub struct Prepared {
    atlas: OnceLock<Option<Arc<Atlas>>>,
}

/// A scene, and what plans in it.
#[derive(Clone, Copy)]
pub struct Planner<'a> {
    pub engine: &'a Engine,
    pub scene: &'a Scene,
    /// Of that scene, and no other.
    pub prepared: &'a Prepared,
}

impl<'a> Planner<'a> {
    /// Makes what so many queries would share.
    pub(crate) fn prepare(self, queries: usize) -> Result<()> {
        match self.atlas()? {
            Some(atlas) if queries >= MANY_QUERIES => {
                self.engine.meter().time("prepare", || atlas.survey())
            }
            Some(_) => Ok(()),
            None if self.body_checker()?.is_some() => Ok(()),
            None => self.checker().map(drop),
        }
    }

    pub(crate) fn checker(self) -> Result<Checker<'a>> {
        self.engine.meter().time("read", || Checker::new(self.scene))
    }

    /// `None` unless the scene suits an [`Atlas`].
    pub(crate) fn planar_checker(self) -> Result<Option<PlanarChecker<'a>>> {
        match Atlas::suits(self.scene) {
            true => self.engine.meter().time("read", || PlanarChecker::new(self.scene)),
            false => Ok(None),
        }
    }

    pub(crate) fn body_checker(self) -> Result<Option<BodyChecker<'a>>> {
        // Entering a pool takes as long as a whole query in the plane.
        if self.scene.is_planar() {
            return Ok(None);
        }
        self.engine.install(|| self.engine.meter().time("read", || BodyChecker::new(self.scene)))
    }

    pub(crate) fn has_atlas(self) -> bool {
        matches!(self.prepared.atlas.get(), Some(Some(_)))
    }

    pub(crate) fn atlas(self) -> Result<Option<Arc<Atlas>>> {
        if self.prepared.atlas.get().is_none() && Atlas::suits(self.scene) {
            let atlas = self
                .engine
                .install(|| self.engine.meter().time("prepare", || Atlas::new(self.scene)))?;
            let _ = self.prepared.atlas.set(atlas.map(Arc::new));
        }
        Ok(self.prepared.atlas.get().cloned().flatten())
    }
}

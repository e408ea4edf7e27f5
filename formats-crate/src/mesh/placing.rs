//! The triangles of a tree of nodes, each of which may place a mesh that others place too.

use glam::{DAffine3, DVec3};

use super::{Triangle, check_count};
use crate::{Error, Result, monitor};

/// The most nodes, counted as often as they are placed. This also ends a tree that holds itself.
pub(super) const MAX_NODES: usize = 1_000_000;

#[derive(Default)]
pub(super) struct Placed {
    pub triangles: Vec<Triangle>,
    nodes: usize,
}

impl Placed {
    /// To be called for each node before it waits for its turn.
    pub fn count_node(&mut self) -> Result<()> {
        self.nodes += 1;
        if self.nodes > MAX_NODES {
            let cause =
                format!("a node holds itself, or there are more than the limit of {MAX_NODES}");
            return Err(Error::input(cause));
        }
        monitor::check()
    }

    pub fn add(&mut self, mesh: &[Triangle], place: DAffine3) -> Result<()> {
        check_count(self.triangles.len() + mesh.len()).map_err(Error::input)?;
        // A mirror would turn a solid inside out.
        let order = if place.matrix3.determinant() < 0.0 { [0, 2, 1] } else { [0, 1, 2] };
        let moved = |corner| place.transform_point3(DVec3::from_array(corner)).to_array();
        self.triangles.extend(mesh.iter().map(|corners| order.map(|index| moved(corners[index]))));
        monitor::check()
    }
}

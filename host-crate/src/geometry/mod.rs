//! Turns shapes into constraints.

use crate::scene::{Constraints, Description, Formula};
use crate::{Error, Result};

/// The states that one pair of shapes blocks.
#[derive(Clone, Debug)]
pub struct Region {
    /// Holds at those states.
    pub formula: Formula,
}

/// The regions that a scene's shapes block.
pub fn compile(description: &Description, _: &mut Constraints) -> Result<Vec<Region>> {
    let Description { robot, obstacles, boundary, cones, .. } = description;
    if robot.is_empty() && obstacles.is_empty() && boundary.is_none() && cones.is_empty() {
        return Ok(Vec::new());
    }
    Err(Error::input("shapes are not supported yet").in_file(&description.file))
}

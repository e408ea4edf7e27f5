//! Finds a free motion from a start to a goal. It knows no file, no device and no particular space.
//! It is internal, and changes without notice.
//!
//! | room | holds |
//! |---|---|
//! | `query` | chooses the search for a scene, and answers one query or many; start reading here |
//! | `plan` | the request and the answer |
//! | [`plane`] | shortest paths and proofs in R^2, through convex cells |
//! | `bodies`, `trees` | a rigid robot in R^3, SO(3), SE(2) or SE(3) |
//! | [`subdivision`] | paths and proofs in three degrees of freedom, through boxes |
//! | `search` | the rounds of a query anywhere else |
//! | `cells`, `walk`, `lift`, `complete`, `linear_part` | the graph of sign vectors: its growth, routes and proofs |
//! | `roadmap`, `explore`, `nearest` | checked motions, and the walks that find more |
//! | `shortcut`, `detour`, `polish`, `improve` | shortening |

mod bodies;
mod cells;
mod complete;
mod detour;
mod explore;
mod improve;
mod lift;
mod linear_part;
mod nearest;
mod plan;
pub mod plane;
mod polish;
mod query;
mod roadmap;
mod search;
mod shortcut;
pub mod subdivision;
mod trees;
mod walk;

pub use plan::{Method, Plan, Request, Status};
pub use query::{GRACE, Planner, Prepared, plan};

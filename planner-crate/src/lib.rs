//! Finds a free motion from a start to a goal. It knows no file, no device and no particular space.
//! It is internal, and changes without notice.
//!
//! | room | holds |
//! |---|---|
//! | `plan` | the request and the answer |
//! | `entry` | takes one query or many; start reading here |
//! | `query`, `planner` | chooses the search for a query, and keeps what the next can use |
//! | [`plane`] | shortest paths and proofs in R^2, through convex cells |
//! | `bodies`, `trees` | a rigid robot in R^3, SO(3), SE(2) or SE(3) |
//! | [`subdivision`] | paths and proofs in three degrees of freedom, through boxes |
//! | `signs` | the search in the graph of sign vectors: its growth, routes and proofs |
//! | `roadmap` | checked motions among constraints, and the walks that find more |
//! | `polish`, `improve` | shortening, for every search outside the plane |
//! | `path`, `clock`, `batch` | what the searches share, time limits, and threads |

mod batch;
mod bodies;
mod clock;
mod entry;
mod improve;
mod path;
mod plan;
pub mod plane;
mod planner;
mod polish;
mod query;
mod roadmap;
mod signs;
pub mod subdivision;
mod trees;

pub use clock::GRACE;
pub use entry::plan;
pub use plan::{Method, Plan, Request, Status};
pub use planner::{Planner, Prepared};

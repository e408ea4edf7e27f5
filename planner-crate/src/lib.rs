//! Finds a free motion from a start to a goal. It knows no file, no device and no particular space.
//! It is internal, and changes without notice.
//!
//! | room | holds |
//! |---|---|
//! | `plan` | the request and the answer |
//! | `planner` | takes one query or many; start reading here |
//! | `legs`, `arrivals`, `solutions` | its ends: within the margin, or a pose of a link |
//! | `search`, `resume` | the path between them: a new one, or along an earlier one |
//! | `strategies` | the table of the four planners, and the turns that they take |
//! | `query` | what a planner is given, and what it gives back |
//! | [`navigation`] | shortest paths and proofs in R^2, through a navigation mesh |
//! | `rrt_connect` | two random trees that slide along what they meet |
//! | `arrangement` | the search of the cell graph: its growth, routes and proofs |
//! | [`subdivision`] | paths and proofs in three degrees of freedom, through boxes |
//! | `shorten`, `shortcut` | shortening, by other ways and by shortcuts |
//! | `explain` | the obstacles whose removal opens a path |
//! | `drive` | the motions of robots on wheels |
//! | `room`, `trajectory` | what is made of a path: one with room to spare, and a timed motion |
//! | `nearest`, `path`, `clock`, `batch` | what the planners share, time limits, and threads |

mod arrangement;
mod arrivals;
mod batch;
mod clock;
mod drive;
mod explain;
mod legs;
pub mod navigation;
mod nearest;
mod path;
mod plan;
mod planner;
mod query;
mod resume;
mod room;
mod rrt_connect;
mod search;
mod shortcut;
mod shorten;
mod solutions;
mod strategies;
pub mod subdivision;
mod trajectory;

pub use clock::GRACE;
pub use path::Answer;
pub use plan::{Method, Plan, Request, Status};
pub use planner::Planner;
pub use query::Prepared;
pub use solutions::Solutions;
pub use trajectory::Trajectory;

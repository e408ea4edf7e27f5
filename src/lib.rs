//! Builds the cell graph of bit vectors or scenes, and plans motions in it.
//!
//! Inequalities cut a space into cells. A state becomes a bit vector: which inequalities hold. The
//! cell graph joins distinct vectors that differ in one position, and a path in it is a motion.
//! An [`Engine`] does the work, on the CPU or a GPU, with the same result on each.
//!
//! # Vectors to graph
//!
//! ```
//! use cellgraph::{Engine, Vectors};
//!
//! let vectors = Vectors::from_words(["111", "110", "100", "101", "110"])?;
//! let graph = Engine::new()?.graph(&vectors)?;
//! assert_eq!(graph.cells().word(0), "100");
//! assert_eq!(graph.edges(), [[0, 1], [0, 2], [1, 3], [2, 3]]);
//! # Ok::<(), cellgraph::Error>(())
//! ```
//!
//! # Scene to path
//!
//! ```
//! use cellgraph::{Engine, PlanOptions, Scene, Status};
//!
//! let scene = Scene::parse(
//!     r#"
//!     space = "euclidean"
//!     bounds = [[0, 4], [0, 4]]
//!     start = [0.5, 2]
//!     goal = [3.5, 2]
//!     obstacle = [{ ball = { center = [2, 2], radius = 1 } }]
//!     "#,
//! )?;
//! let plan = Engine::new()?.plan(&scene, &PlanOptions::new().seed(7))?;
//! assert_eq!(plan.status(), Status::Solved);
//! assert!(scene.check(plan.path())?.collision.is_none());
//! # Ok::<(), cellgraph::Error>(())
//! ```
//!
//! # The dictionary
//!
//! ```
//! use cellgraph::{Engine, Vectors};
//!
//! let barcodes = Vectors::from_words(["TTGA", "ACGT", "ACGA"])?;
//! let dictionary = Engine::new()?.dictionary(&barcodes)?;
//! let reads = Vectors::from_words(["ACGT", "ACGN", "TTGA"])?;
//! assert_eq!(dictionary.look_up(&reads)?, [Some(1), None, Some(2)]);
//! # Ok::<(), cellgraph::Error>(())
//! ```

#![warn(missing_docs)]

// These types wrap those of `cellgraph-host`, which is free to change behind them.
mod api {
    pub mod dictionary;
    pub mod engine;
    pub mod graph;
    pub mod options;
    pub mod plan;
    pub mod scene;
    pub mod vectors;
}

pub use api::dictionary::Dictionary;
pub use api::engine::Engine;
pub use api::graph::Graph;
pub use api::options::EngineOptions;
pub use api::plan::{Plan, PlanOptions};
pub use api::scene::Scene;
pub use api::vectors::{ReadOptions, Vectors};
pub use cellgraph_host::engine::{Algorithm, Device};
pub use cellgraph_host::motion::{Collision, Verdict};
pub use cellgraph_host::planner::Status;
pub use cellgraph_host::sampling::Sampler;
pub use cellgraph_host::{Error, Place, Result};

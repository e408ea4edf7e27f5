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
//! A program can also give a scene as typed values, with [`SceneBuilder`].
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
//!
//! # Warnings, progress and cancelling
//!
//! ```
//! use cellgraph::{CancelToken, Engine, Error, Monitor, Vectors};
//!
//! let (engine, vectors) = (Engine::new()?, Vectors::from_words(["01", "11"])?);
//! let token = CancelToken::new();
//! token.cancel(); // Usually from another thread.
//! let graph = Monitor::new().cancel_token(&token).run(|| engine.graph(&vectors));
//! assert!(matches!(graph, Err(Error::Cancelled)));
//! # Ok::<(), cellgraph::Error>(())
//! ```
//!
//! # Features
//!
//! `cli`, which is on by default, builds the command. A program that needs only the library can
//! set `default-features = false`. `cuda` uses an NVIDIA GPU where there is one.

// The rooms of this package:
//
// | room | holds |
// |---|---|
// | `main`, `command_line` | the command line, over `api`. The Python package runs it too |
// | `api` | the public types. They wrap those of the inner crates, which are free to change |
// | `embedding` | the Python package's threads and allocator |
// | `experiments` | the paper's experiments, which `cellgraph bench` runs |
// | `pictures` | plans and charts as drawings |

#![warn(missing_docs)]

mod api;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod command_line;
#[doc(hidden)]
pub mod embedding;
#[cfg(feature = "cli")]
mod experiments;
mod pictures;

// The command line names the API as any program does.
#[cfg(feature = "cli")]
extern crate self as cellgraph;

pub use api::*;

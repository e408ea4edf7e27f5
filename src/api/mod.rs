//! Everything that the crate exports.

mod account;
mod build;
mod clusters;
mod dictionary;
mod engine;
mod experiments;
mod graph;
mod options;
mod outputs;
mod plan;
pub mod process;
mod scene;
mod states;
mod vectors;

pub use account::{Account, Cost, Stage};
pub use build::{BuildOptions, Built, Coverage, Input};
pub use cellgraph_base::monitor::{CancelToken, Monitor, Observer};
pub use cellgraph_base::progress::Progress;
pub use cellgraph_base::vectors::Sampler;
pub use cellgraph_base::{Error, Place, Result};
pub use cellgraph_host::backend::{Algorithm, Device};
pub use cellgraph_host::gpu::device::Availability;
pub use cellgraph_planner::{Method, Status};
pub use cellgraph_scene::motion::{Collision, Verdict};
pub use clusters::ClusterRule;
pub use dictionary::{Dictionary, Matches, SearchOptions};
pub use engine::{Engine, devices};
pub use experiments::{ExperimentOptions, Report};
pub use graph::Graph;
pub use options::EngineOptions;
pub use outputs::{Content, Outputs};
pub use plan::{Plan, PlanOptions};
pub use scene::Scene;
pub use states::States;
pub use vectors::{ReadOptions, Vectors};

//! Everything that the crate exports.

mod account;
mod arrangement;
mod build;
mod changes;
mod clusters;
mod device_check;
mod dictionary;
mod engine;
mod graph;
mod motion;
mod options;
mod outputs;
mod plan;
mod pose;
pub mod process;
mod reading;
mod reexports;
mod rows;
mod scene;
mod scene_builder;
mod states;
mod table;
mod trajectory;
mod vectors;

pub use account::{Account, Cost, Stage};
pub use arrangement::{Bounds, Position};
pub use build::{BuildOptions, Built, Coverage, Input};
pub use cellgraph_base::Result;
pub use changes::Changes;
pub use clusters::ClusterRule;
pub use device_check::check_device;
pub use dictionary::{Dictionary, Matches, SearchOptions};
#[cfg(feature = "cli")]
pub(crate) use engine::PTX;
pub use engine::{Engine, devices};
pub use graph::Graph;
pub use options::EngineOptions;
pub use outputs::{Content, Outputs};
pub use plan::{Plan, PlanOptions};
pub use pose::PoseGoal;
pub use reading::ReadOptions;
pub use reexports::{
    Algorithm, Availability, CancelToken, CaseCheck, Collision, Device, DeviceCheck, Error,
    KernelCheck, Method, Monitor, Observer, Place, Progress, Sampler, Status, Ties, Verdict,
};
pub use rows::Rows;
pub use scene::{Scene, SceneOptions};
pub use scene_builder::{SceneBuilder, Shape};
pub use states::States;
pub use table::Table;
pub use trajectory::Trajectory;
pub use vectors::{Symbols, Vectors};

//! The groups of options that several commands share.

mod engine;
mod input;
mod sampling;

pub use engine::EngineArguments;
pub use input::InputArguments;
pub use sampling::SamplingArguments;

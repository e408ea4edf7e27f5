//! The groups of options that several commands share.

mod arrangement;
pub mod engine;
mod input;
pub mod sampling;
mod scene;

pub use arrangement::signed_positions;
use clap::builder::{PossibleValuesParser, TypedValueParser};
pub use engine::{DEVICES, EngineArguments};
pub use input::InputArguments;
pub use sampling::SamplingArguments;
pub use scene::SceneArguments;

/// Sets an option of a builder only if it was given.
pub trait With: Sized {
    fn with<T>(self, value: Option<T>, set: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => set(self, value),
            None => self,
        }
    }
}

impl<Builder> With for Builder {}

/// Reads one of some words as the value that goes with it.
pub fn one_of<T: Copy + Send + Sync>(
    words: &'static [(&str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(words.iter().map(|(word, _)| word)).map(move |given| {
        words.iter().find(|(word, _)| *word == given).expect("the parser lets only these through").1
    })
}

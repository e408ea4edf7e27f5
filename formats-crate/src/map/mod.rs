//! Occupancy maps: a ROS `.yaml` with its image, or a Moving AI `.map`.

mod moving_ai;
mod pixels;
mod ros;
mod settings;

use std::path::Path;

use cellgraph_scene::shapes::Map;

use crate::mistaken::{Wanted, explained};
use crate::source::Source;
use crate::{Result, input_extension, text};
pub use settings::Settings;

/// The extension tells the format, or else the first word does.
pub fn read(path: &Path, settings: Settings) -> Result<Map> {
    explained(Source::open(path)?, path, Wanted::Map, |source| {
        let text = text::decode(source)?;
        match input_extension(path).as_str() {
            "yaml" | "yml" => ros::parse(&text, path, settings),
            "map" => moving_ai::parse(&text, path),
            _ if text.trim_start().starts_with("type") => moving_ai::parse(&text, path),
            _ => ros::parse(&text, path, settings),
        }
    })
}

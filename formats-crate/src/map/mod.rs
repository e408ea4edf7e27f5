//! Occupancy maps: a ROS `.yaml` with its image, or a Moving AI `.map`.

mod moving_ai;
mod ros;

use std::path::Path;

use cellgraph_scene::shapes::Map;

use crate::{Error, Result, input_extension, text};

/// The most squares in a map.
const MAX_SQUARES: usize = 1 << 28;

/// The extension tells the format, or else the first word does.
pub fn read(path: &Path) -> Result<Map> {
    let text = text::read(path)?;
    let map = match input_extension(path).as_str() {
        "yaml" | "yml" => ros::parse(&text, path),
        "map" => moving_ai::parse(&text, path),
        _ if text.trim_start().starts_with("type") => moving_ai::parse(&text, path),
        _ => ros::parse(&text, path),
    };
    map.map_err(|error| error.in_file(path))
}

fn check_size([columns, rows]: [usize; 2]) -> Result<()> {
    if !(1..=MAX_SQUARES).contains(&columns.saturating_mul(rows)) {
        let cause = format!("a map has from 1 to {MAX_SQUARES} squares, not {columns} x {rows}");
        return Err(Error::input(cause));
    }
    Ok(())
}

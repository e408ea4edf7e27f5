//! The states of ROS's `JointTrajectory` in JSON.

use serde::Deserialize;

use crate::source::Source;
use crate::{Error, Place, Result, text};

const MAX_JSON_BYTES: usize = 1 << 31;

#[derive(Deserialize)]
struct JointTrajectory {
    joint_names: Vec<String>,
    points: Vec<Point>,
}

#[derive(Deserialize)]
struct Point {
    positions: Vec<f64>,
}

pub fn is_json(source: &Source) -> bool {
    let inner = source.bytes[text::start(&source.bytes)..].trim_ascii_start().strip_prefix(b"{");
    inner.is_some_and(|inner| inner.trim_ascii_start().starts_with(b"\""))
}

/// The positions of its points, in the order that `places` finds for the names of its joints.
pub fn read(
    source: &Source,
    places: impl FnOnce(&[String]) -> Result<Vec<usize>, String>,
) -> Result<Vec<f64>> {
    if source.bytes.len() > MAX_JSON_BYTES {
        return Err(source.error("a trajectory in JSON has at most 2 GiB"));
    }
    let JointTrajectory { joint_names, points } =
        serde_json::from_slice(&source.bytes[text::start(&source.bytes)..])
            .map_err(|cause| source.error(format!("this is no JointTrajectory: {cause}")))?;
    let places = places(&joint_names).map_err(|cause| source.error(cause))?;
    if let Some(at) = points.iter().position(|point| point.positions.len() != joint_names.len()) {
        let cause =
            format!("`positions` needs a number for each of the {} joints", joint_names.len());
        return Err(Error::input(cause)
            .at(Place::Part(format!("point {}", at + 1)))
            .in_file(&source.name));
    }
    Ok(points.iter().flat_map(|point| places.iter().map(|&at| point.positions[at])).collect())
}

//! Trajectories: as a table, and as the fields of ROS's `JointTrajectory` in JSON.

use std::io;

use serde::{Deserialize, Serialize};

use super::coordinates::{Request, Turn};
use super::names::{self, Column};
use super::{Coordinates, write_table};
use crate::output::Output;
use crate::source::Source;
use crate::{Error, Place, Result, text};

pub const EXTENSIONS: &[&str] = &["csv", "tsv", "json"];
const MAX_JSON_BYTES: usize = 1 << 31;

/// A state at a time, with its velocities and its accelerations.
pub type Moment<'a> = (f64, [&'a [f64]; 3]);

#[derive(Serialize, Deserialize)]
struct JointTrajectory {
    joint_names: Vec<String>,
    points: Vec<Point>,
}

#[derive(Serialize, Deserialize)]
struct Point {
    positions: Vec<f64>,
    #[serde(skip_deserializing)]
    velocities: Vec<f64>,
    #[serde(skip_deserializing)]
    accelerations: Vec<f64>,
    #[serde(skip_deserializing)]
    time_from_start: Time,
}

#[derive(Default, Serialize)]
struct Time {
    sec: u64,
    nanosec: u64,
}

pub fn write<'a>(
    output: &Output,
    coordinates: &Coordinates,
    moments: impl Iterator<Item = Moment<'a>>,
) -> Result<()> {
    if output.extension() == "json" {
        let points = moments.map(|moment| point(moment, coordinates.turn)).collect();
        let message = JointTrajectory { joint_names: coordinates.labels(), points };
        return output.write(|sink| {
            serde_json::to_writer(&mut *sink, &message).map_err(io::Error::from)?;
            writeln!(sink)
        });
    }
    let (labels, mut axes) = (coordinates.labels(), coordinates.labels());
    if coordinates.turn == Turn::Quaternion {
        axes.splice(coordinates.axes.., ["rx", "ry", "rz"].map(String::from));
    }
    let rates =
        ["velocity", "acceleration"].map(|kind| axes.iter().map(move |it| format!("{it}_{kind}")));
    let time = crate::write::unused_name("t", "time_", &labels);
    let header =
        Vec::from_iter([time].into_iter().chain(labels).chain(rates.into_iter().flatten()));
    write_table(output, &header, moments.map(|(time, [a, b, c])| [&[time], a, b, c].concat()))
}

/// The message has a rate for each number, so a quaternion's stand for those of its turn.
fn point((time, rows): Moment, turn: Turn) -> Point {
    let [positions, mut velocities, mut accelerations] = rows.map(Vec::from);
    if turn == Turn::Quaternion {
        let at = positions.len() - 4;
        let times = |rates: &[f64], q| {
            glam::DQuat::from_vec4(glam::DVec3::from_slice(&rates[at..]).extend(0.0) / 2.0) * q
        };
        let rotation = glam::DQuat::from_slice(&positions[at..]);
        let first = times(&velocities, rotation);
        let second = times(&accelerations, rotation) + times(&velocities, first);
        velocities.splice(at.., first.to_array());
        accelerations.splice(at.., second.to_array());
    }
    let nanoseconds = (time * 1e9).round() as u64;
    let time_from_start =
        Time { sec: nanoseconds / 1_000_000_000, nanosec: nanoseconds % 1_000_000_000 };
    Point { positions, velocities, accelerations, time_from_start }
}

pub(super) fn is_json(source: &Source) -> bool {
    let inner = source.bytes[text::start(&source.bytes)..].trim_ascii_start().strip_prefix(b"{");
    inner.is_some_and(|inner| inner.trim_ascii_start().starts_with(b"\""))
}

/// The positions of its points, by the names of its joints.
pub(super) fn read(source: &Source, request: Request) -> Result<Vec<f64>> {
    if source.bytes.len() > MAX_JSON_BYTES {
        return Err(source.error("a trajectory in JSON has at most 2 GiB"));
    }
    let JointTrajectory { joint_names, points } =
        serde_json::from_slice(&source.bytes[text::start(&source.bytes)..])
            .map_err(|cause| source.error(format!("this is no JointTrajectory: {cause}")))?;
    let names = Vec::from_iter(joint_names.iter().take(names::MAX_NAMES).map(String::as_str));
    let place = |column: &Column| match *column {
        Column::Length(at) | Column::Angle(at) if !names[at].contains(['(', '[', ' ']) => Some(at),
        _ => None,
    };
    let columns = names::by_name(&names, request).map_err(|cause| source.error(cause))?;
    let places: Vec<usize> =
        columns.and_then(|it| it.iter().map(place).collect()).ok_or_else(|| {
            source.error(format!("`joint_names` must have {}", request.coordinates.spelt()))
        })?;
    if let Some(at) = points.iter().position(|point| point.positions.len() != joint_names.len()) {
        let cause =
            format!("`positions` needs a number for each of the {} joints", joint_names.len());
        return Err(Error::input(cause)
            .at(Place::Part(format!("point {}", at + 1)))
            .in_file(&source.name));
    }
    Ok(points.iter().flat_map(|point| places.iter().map(|&at| point.positions[at])).collect())
}

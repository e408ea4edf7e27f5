//! Paths, and trajectories: as a table, or as the fields of ROS's `JointTrajectory` in JSON.

use std::io;

use serde::Serialize;

use super::fields::{header, separator, unused_name};
use crate::output::Output;
use crate::states::{Coordinates, Turn, spell};
use crate::{Result, npy};

/// A state at a time, with its velocities and its accelerations.
pub type Moment<'a> = (f64, [&'a [f64]; 3]);

#[derive(Serialize)]
struct JointTrajectory {
    joint_names: Vec<String>,
    points: Vec<Point>,
}

#[derive(Serialize)]
struct Point {
    positions: Vec<f64>,
    velocities: Vec<f64>,
    accelerations: Vec<f64>,
    time_from_start: Time,
}

#[derive(Serialize)]
struct Time {
    sec: u64,
    nanosec: u64,
}

/// ROS's command line reads the message as YAML 1.1, in which `1e-7` is text.
struct WithoutExponents;

impl serde_json::ser::Formatter for WithoutExponents {
    fn write_f64<W: ?Sized + io::Write>(&mut self, sink: &mut W, value: f64) -> io::Result<()> {
        write!(sink, "{value}{}", if value.fract() == 0.0 { ".0" } else { "" })
    }
}

/// Writes one state a line, in the fewest digits that read back exactly. A table gets a header, and
/// `.npy` an array.
pub fn path(output: &Output, coordinates: &Coordinates, path: &[Vec<f64>]) -> Result<()> {
    match output.extension() {
        "csv" | "tsv" => write_table(output, &coordinates.labels(), path.iter().cloned()),
        "npy" => output
            .write(|sink| npy::write(sink, &[path.len(), coordinates.count()], &path.concat())),
        _ => output
            .write(|sink| path.iter().try_for_each(|state| writeln!(sink, "{}", spell(state)))),
    }
}

fn write_table(
    output: &Output,
    names: &[String],
    mut rows: impl Iterator<Item = Vec<f64>>,
) -> Result<()> {
    let separator = separator(output);
    output.write(|sink| {
        sink.write_all(header(names, separator).as_bytes())?;
        rows.try_for_each(|row| {
            writeln!(sink, "{}", spell(&row).replace(' ', &separator.to_string()))
        })
    })
}

pub fn trajectory<'a>(
    output: &Output,
    coordinates: &Coordinates,
    moments: impl Iterator<Item = Moment<'a>>,
) -> Result<()> {
    if output.extension() == "json" {
        let points = moments.map(|moment| point(moment, coordinates.turn)).collect();
        let message = JointTrajectory { joint_names: coordinates.labels(), points };
        return output.write(|sink| {
            let mut json = serde_json::Serializer::with_formatter(&mut *sink, WithoutExponents);
            message.serialize(&mut json).map_err(io::Error::from)?;
            writeln!(sink)
        });
    }
    let (labels, mut axes) = (coordinates.labels(), coordinates.labels());
    if coordinates.turn == Turn::Quaternion {
        axes.splice(coordinates.axes.., ["rx", "ry", "rz"].map(String::from));
    }
    let rates =
        ["velocity", "acceleration"].map(|kind| axes.iter().map(move |it| format!("{it}_{kind}")));
    let time = unused_name("t", "time_", &labels);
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

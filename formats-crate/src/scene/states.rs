//! A start or a goal, in any of its spellings.

use std::path::Path;

use cellgraph_scene::kinematics::PoseGoal;
use cellgraph_scene::shapes::Arm;
use cellgraph_scene::{Goal, Scene, State, number};
use glam::DVec3;

use super::bodies::rotation;
use super::document::Source;
use super::field::{Field, unknown};
use crate::{Error, Result};

pub fn state(field: Field, scene: &Scene) -> Result<State> {
    let numbers = match &scene.shapes.arm {
        Some(arm) if let Ok(name) = field.text() => {
            named(name, arm, scene).map_err(|cause| field.error(cause))?
        }
        Some(_) if field.is_table() => by_joint(field, scene.space.joint_names())?,
        _ if scene.space.quaternion_at() == Some(0) => field.quaternion()?,
        _ => field.floats()?,
    };
    scene.space.state(&numbers).map_err(|cause| field.error(cause))
}

/// A state, or the pose of an arm's link.
pub fn goal(field: Field, scene: &Scene) -> Result<Goal> {
    let is_pose = field.table("").is_ok_and(|table| {
        table.get("link").is_some_and(|it| !it.is_number())
            || table.get("position").is_some_and(|it| !it.is_number())
    });
    let Some(arm) = scene.shapes.arm.as_ref().filter(|_| is_pose) else {
        return state(field, scene).map(Goal::State);
    };
    let record = field.record(&["link", "position", "rotation", "tolerance", "approach"])?;
    let vector =
        |field: Field| field.array().map(|parts| DVec3::from(parts.each_ref().map(number::to_f64)));
    let link = record.require("link")?.link(&arm.tree)?;
    let mut goal = PoseGoal::new(
        link,
        vector(record.require("position")?)?,
        record.get("rotation").map(rotation).transpose()?,
    );
    if let Some(field) = record.get("tolerance") {
        goal.tolerance = field.array()?.each_ref().map(number::to_f64);
        if goal.tolerance.iter().any(|it| *it < 1e-12) {
            return Err(field.error("these are metres and radians, each at least 1e-12"));
        }
    }
    goal.approach = record.get("approach").map(vector).transpose()?.filter(|it| *it != DVec3::ZERO);
    Ok(Goal::Pose(goal))
}

pub fn parse_goal(text: &str, scene: &Scene) -> Result<Goal> {
    match text.trim_start().starts_with('{') {
        true => with_table(text, |field| goal(field, scene)),
        false => parse(text, scene).map(Goal::State),
    }
}

/// As on the command line: numbers, the name of an SRDF's state, or a table as a scene file has it.
pub fn parse(text: &str, scene: &Scene) -> Result<State> {
    let is_name = |arm: &&_| is_name(text.trim(), arm);
    if let Some(arm) = scene.shapes.arm.as_deref().filter(is_name) {
        return named(text.trim(), arm, scene)
            .and_then(|it| scene.space.state(&it))
            .map_err(Error::input);
    }
    match text.trim_start().starts_with('{') {
        true => with_table(text, |field| state(field, scene)),
        false => scene.space.parse_state(text).map_err(Error::input),
    }
}

/// Reads one table, in JSON or inline in TOML.
fn with_table<T>(text: &str, read: impl FnOnce(Field) -> Result<T>) -> Result<T> {
    let is_json =
        serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok() || !text.contains('=');
    let text = if is_json { format!("{{\"state\": {text}}}") } else { format!("state = {text}") };
    let source = &Source::new(&text, Path::new(""));
    let result = source.parse().and_then(|node| {
        let whole = Field { source, key: "", node: &node }.record(&["state"])?;
        read(Field { key: "", ..whole.require("state")? })
    });
    result.map_err(|error| match error {
        Error::Input { cause, .. } => Error::input(cause),
        other => other,
    })
}

fn is_name(text: &str, arm: &Arm) -> bool {
    text.starts_with(char::is_alphabetic) || arm.states.iter().any(|(name, _)| name == text)
}

/// The joints that the state leaves out are as at the start, or else at rest. The error is a cause.
fn named(name: &str, arm: &Arm, scene: &Scene) -> Result<State, String> {
    let Some((_, values)) = arm.states.iter().find(|(own, _)| own == name) else {
        return Err(unknown("SRDF state", name, arm.states.iter().map(|(name, _)| &**name)));
    };
    if values.iter().flatten().any(|value| value.is_nan()) {
        return Err(format!("several groups have a state called {name}; choose one with `group`"));
    }
    let rest = scene
        .start
        .clone()
        .unwrap_or_else(|| scene.space.clamped(values.iter().map(|_| 0.0).collect()).to_vec());
    Ok(values.iter().zip(rest).map(|(value, rest)| value.unwrap_or(rest)).collect())
}

fn by_joint(field: Field, joints: &[String]) -> Result<State> {
    let table = field.table("")?;
    if let Some(stray) = table.fields().find(|it| !joints.iter().any(|joint| joint == it.key)) {
        return Err(Field { key: field.key, ..stray }.error(unknown(
            "planned joint",
            stray.key,
            joints.iter().map(|it| &**it),
        )));
    }
    joints.iter().map(|joint| Ok(number::to_f64(&table.require(joint)?.number()?))).collect()
}

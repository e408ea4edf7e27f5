//! The small messages of ROS, as its tools and MotionBenchMaker write them.

use cellgraph_scene::Pose;
use cellgraph_scene::collision::linkage::MAX_MAGNITUDE;
use glam::DQuat;

use crate::Result;
use crate::scene::document::Value;
use crate::scene::field::{Field, Record};

/// The items of a list that may be left out.
pub fn items<'a>(record: &Record<'a>, key: &str) -> Result<Vec<Field<'a>>> {
    record.get(key).map_or(Ok(Vec::new()), |field| field.list("a list"))
}

pub fn names<'a>(record: &Record<'a>, key: &str) -> Result<Vec<&'a str>> {
    items(record, key)?.into_iter().map(Field::name).collect()
}

/// The items of two lists, which belong together one by one.
pub fn side_by_side<'a>(
    record: &Record<'a>,
    keys: [&str; 2],
) -> Result<Vec<(Field<'a>, Field<'a>)>> {
    let [first, second] = [items(record, keys[0])?, items(record, keys[1])?];
    if first.len() != second.len() {
        let field = record.get(keys[1]).unwrap_or(record.field);
        let counts = format!(
            "`{}` has {} entries, and `{}` {}",
            keys[0],
            first.len(),
            keys[1],
            second.len()
        );
        return Err(field.error(counts));
    }
    Ok(first.into_iter().zip(second).collect())
}

pub fn number(field: Field) -> Result<f64> {
    let digits = field.name().map_err(|_| field.expected("a number"))?;
    let number = digits.parse().ok().filter(|it: &f64| it.abs() <= MAX_MAGNITUDE);
    number.ok_or_else(|| field.expected(&format!("a number within ±{MAX_MAGNITUDE:e}")))
}

/// A list, or a table of `x`, `y`, `z` and `w`.
pub fn vector<const N: usize>(field: Field) -> Result<[f64; N]> {
    let keys = &["x", "y", "z", "w"][..N];
    let parts = match field.is_table() {
        true => {
            let record = field.record(keys)?;
            keys.iter()
                .map(|key| record.get(key).map_or(Ok(0.0), number))
                .collect::<Result<Vec<f64>>>()?
        }
        false => field.list("a list of numbers")?.into_iter().map(number).collect::<Result<_>>()?,
    };
    parts.try_into().map_err(|_| field.expected(&format!("a list of {N} numbers")))
}

/// A message that was never filled in has zeros, and MoveIt takes those for no turn.
pub fn rotation(field: Field) -> Result<DQuat> {
    match DQuat::from_array(vector(field)?) {
        turn if turn.length() == 0.0 => Ok(DQuat::IDENTITY),
        turn if (0.5..=2.0).contains(&turn.length()) => Ok(turn.normalize()),
        _ => Err(field.error("a quaternion is x, y, z, w, with a length between 1/2 and 2")),
    }
}

/// A `Pose` or a `Transform`.
pub fn pose(field: Field) -> Result<Pose> {
    let record = field.record(&["position", "orientation", "translation", "rotation"])?;
    let position = record.get("position").or(record.get("translation")).map(vector).transpose()?;
    let rotation =
        record.get("orientation").or(record.get("rotation")).map(rotation).transpose()?;
    Ok(Pose {
        position: position.unwrap_or_default().into(),
        rotation: rotation.unwrap_or_default(),
    })
}

/// The frame in a message's header, unless it names none.
pub fn frame<'a>(message: &Record<'a>) -> Result<Option<Field<'a>>> {
    let header = message.get("header").map(|it| it.table("a header")).transpose()?;
    Ok(header.and_then(|header| header.get("frame_id")).filter(|it| it.name().ok() != Some("")))
}

/// Whether a message holds a list with something in it.
pub fn has_items(field: Field) -> bool {
    match &field.node.value {
        Value::List(items) => !items.is_empty(),
        _ => field.table("").is_ok_and(|record| record.fields().any(has_items)),
    }
}

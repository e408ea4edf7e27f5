//! The key `limits`, and MoveIt's `joint_limits.yaml`.

use std::path::PathBuf;

use cellgraph_scene::kinematics::Variable;
use cellgraph_scene::{Limit, Space, number};

use super::field::{Field, Record, unknown};
use super::yaml;
use crate::Result;

const RANGE: [f64; 2] = [1e-9, 1e12];

/// Those of a body. It has one for its position and one for its turn, if it has such.
pub fn of_body(scene: &Record, space: &dyn Space) -> Result<Vec<Limit>> {
    const WANTED: &str = "a number, or [linear, angular]";
    let Some(field) = scene.get("limits") else { return Ok(Vec::new()) };
    let axes = if space.is_flat() { space.freedom() } else { space.body().axes };
    let mut limits = [("linear", 0..axes), ("angular", axes..space.freedom())]
        .map(|(name, axes)| Limit { name: name.into(), axes, most: [None; 3] });
    let record = field.record(&Limit::ORDERS)?;
    for (order, field) in given(&record) {
        let fields = if field.is_number() { vec![field; 2] } else { field.list(WANTED)? };
        if fields.len() != 2 {
            return Err(field.expected(WANTED));
        }
        for (limit, field) in limits.iter_mut().zip(fields).filter(|it| !it.0.axes.is_empty()) {
            limit.most[order] = Some(positive(field)?);
        }
    }
    Ok(limits.into_iter().filter(|limit| !limit.axes.is_empty()).collect())
}

/// One for each joint. A file that is read is added to `files`.
pub fn of_arm(scene: &Record, joints: &[Variable], files: &mut Vec<PathBuf>) -> Result<Vec<Limit>> {
    let Some(field) = scene.get("limits") else { return Ok(Vec::new()) };
    let mut limits = Vec::from_iter(joints.iter().enumerate().map(|(at, joint)| Limit {
        name: joint.name.clone(),
        axes: at..at + 1,
        most: [joint.velocity.filter(|it| (RANGE[0]..=RANGE[1]).contains(it)), None, None],
    }));
    if field.text().is_ok() {
        yaml::read(files.push_mut(field.file()?), |file| of_moveit(file, joints, &mut limits))?;
        return Ok(limits);
    }
    let wanted = format!("a number, or one for each of the {} joints", joints.len());
    let record = field.record(&Limit::ORDERS)?;
    for (order, field) in given(&record) {
        let place = |own: Field| {
            let names = joints.iter().map(|it| &*it.name);
            let at = names.clone().position(|name| name == own.key);
            at.ok_or_else(|| own.error(unknown("planned joint", own.key, names)))
        };
        let fields: Vec<(usize, Field)> = match field.list(&wanted) {
            _ if field.is_number() => (0..joints.len()).map(|at| (at, field)).collect(),
            _ if field.is_table() => field
                .table(&wanted)?
                .fields()
                .map(|it| Ok((place(it)?, it)))
                .collect::<Result<_>>()?,
            Ok(list) if list.len() == joints.len() => list.into_iter().enumerate().collect(),
            _ => return Err(field.expected(&wanted)),
        };
        for (at, field) in fields {
            limits[at].most[order] = Some(positive(field)?);
        }
    }
    Ok(limits)
}

fn given<'a>(record: &Record<'a>) -> impl Iterator<Item = (usize, Field<'a>)> {
    Limit::ORDERS.iter().enumerate().filter_map(|(order, key)| Some((order, record.get(key)?)))
}

fn positive(field: Field) -> Result<f64> {
    let number =
        Some(number::to_f64(&field.number()?)).filter(|it| (RANGE[0]..=RANGE[1]).contains(it));
    number.ok_or_else(|| field.expected(&format!("a limit from {:e} to {:e}", RANGE[0], RANGE[1])))
}

/// ROS 2 keeps the same table under a node's parameters.
fn joint_limits(field: Field) -> Option<Record> {
    let table = field.table("").ok()?;
    table
        .get("joint_limits")
        .map_or_else(|| table.fields().find_map(joint_limits), |it| it.table("").ok())
}

fn of_moveit(file: Field, joints: &[Variable], limits: &mut [Limit]) -> Result<()> {
    let all = joint_limits(file).ok_or_else(|| file.error("it has no table `joint_limits`"))?;
    for (joint, limit) in joints.iter().zip(limits) {
        let Some(own) = all.get(&joint.name) else { continue };
        let own = own.table("a table of limits")?;
        // A value counts unless its switch is off.
        let value = |kind: &str, key: &str| match own
            .get(&format!("has_{kind}_limits"))
            .map(Field::boolean)
        {
            Some(Ok(true)) if kind != "position" => own.require(key).map(Some),
            None | Some(Ok(true)) => Ok(own.get(key)),
            Some(other) => other.map(|_| None),
        };
        for (most, order) in limit.most.iter_mut().zip(Limit::ORDERS) {
            *most = value(order, &format!("max_{order}"))?.map(positive).transpose()?.or(*most);
        }
        let ends = joint.limits.unwrap_or([-f64::INFINITY, f64::INFINITY]);
        for (key, sign, end) in [("min_position", 1.0, ends[0]), ("max_position", -1.0, ends[1])] {
            if let Some(field) = value("position", key)?
                && sign * (number::to_f64(&field.number()?) - end) > 1e-5
            {
                return Err(field.error(
                    "this is tighter than the URDF's <limit>, which plans keep to; put it there",
                ));
            }
        }
    }
    Ok(())
}

//! MoveIt's planning scenes and motion plan requests. What they ask and cannot be given is refused.

use cellgraph_scene::Pose;
use cellgraph_scene::shapes::{Attached, Body};

use super::messages::{self, has_items, items, names, number, pose, side_by_side};
use super::objects::Setting;
use crate::Result;
use crate::robot::Urdf;
use crate::scene::field::{Field, Record};

const SCENE_KEYS: [&str; 10] = [
    "name",
    "robot_state",
    "robot_model_name",
    "fixed_frame_transforms",
    "allowed_collision_matrix",
    "link_padding",
    "link_scale",
    "object_colors",
    "world",
    "is_diff",
];
const REQUEST_KEYS: [&str; 17] = [
    "workspace_parameters",
    "start_state",
    "goal_constraints",
    "path_constraints",
    "trajectory_constraints",
    "reference_trajectories",
    "pipeline_id",
    "planner_id",
    "group_name",
    "num_planning_attempts",
    "allowed_planning_time",
    "max_velocity_scaling_factor",
    "max_acceleration_scaling_factor",
    "cartesian_speed_end_effector_link",
    "cartesian_speed_limited_link",
    "max_cartesian_speed",
    "smoothness_level",
];
const STATE_KEYS: [&str; 4] =
    ["joint_state", "multi_dof_joint_state", "attached_collision_objects", "is_diff"];
const CONSTRAINT_KEYS: [&str; 5] = [
    "name",
    "joint_constraints",
    "position_constraints",
    "orientation_constraints",
    "visibility_constraints",
];

/// A value, with the number of its joint and its place in the file.
pub type JointValue<'a> = (usize, f64, Field<'a>);

/// A `PlanningScene` or a `MotionPlanRequest`.
pub struct Message<'a> {
    record: Record<'a>,
    /// Its `RobotState`.
    state: Option<Record<'a>>,
}

impl<'a> Message<'a> {
    pub fn scene(field: Field<'a>) -> Result<Self> {
        let cause =
            "this is a motion plan request; give it as `request`, and a planning scene as `world`";
        let scene =
            Self::new(field, ["scene", "robot_state"], &SCENE_KEYS, ("goal_constraints", cause))?;
        for (list, key, plain) in [("link_padding", "padding", 0.0), ("link_scale", "scale", 1.0)] {
            for entry in items(&scene.record, list)? {
                if number(entry.table("a table")?.require(key)?)? != plain {
                    return Err(entry.error("links are not padded or scaled; take this out, and give the scene a `margin`"));
                }
            }
        }
        Ok(scene)
    }

    pub fn request(field: Field<'a>) -> Result<Self> {
        let cause =
            "this is a planning scene; give it as `world`, and a motion plan request as `request`";
        let request = Self::new(
            field,
            ["motion_plan_request", "start_state"],
            &REQUEST_KEYS,
            ("world", cause),
        )?;
        let mut limits = ["path_constraints", "trajectory_constraints"]
            .into_iter()
            .filter_map(|it| request.record.get(it));
        match limits.find(|it| has_items(*it)) {
            Some(field) => Err(field.error(
                "these are not read; take them out, and give the scene a [[cone]] with a `link`",
            )),
            None => Ok(request),
        }
    }

    /// A service's answer has the message under one key. `stray` is a key of the other message.
    fn new(
        field: Field<'a>,
        [wrapper, state]: [&str; 2],
        keys: &[&str],
        stray: (&str, &str),
    ) -> Result<Self> {
        let outer = field.table("a message of MoveIt")?;
        if outer.get(stray.0).is_some() {
            return Err(field.error(stray.1));
        }
        let record = outer.get(wrapper).unwrap_or(field).record(keys)?;
        Ok(Self { state: record.get(state).map(|it| it.record(&STATE_KEYS)).transpose()?, record })
    }

    /// Where its state puts the root, if it has a virtual joint.
    pub fn base(&self) -> Result<Option<Pose>> {
        let Some(joints) = self.state.as_ref().and_then(|it| it.get("multi_dof_joint_state"))
        else {
            return Ok(None);
        };
        match items(&joints.table("a table")?, "transforms")?[..] {
            [] => Ok(None),
            [only] => pose(only).map(Some),
            _ => Err(joints.error("only one such joint is read: the one that places the root")),
        }
    }

    /// Those of its state.
    pub fn start(&self, urdf: &Urdf) -> Result<Vec<JointValue<'a>>> {
        let Some(state) = self.state.as_ref().and_then(|it| it.get("joint_state")) else {
            return Ok(Vec::new());
        };
        values(side_by_side(&state.table("a table")?, ["name", "position"])?, urdf)
    }

    /// Those of its first goal.
    pub fn goal(&self, urdf: &Urdf) -> Result<Vec<JointValue<'a>>> {
        let Some(goal) = items(&self.record, "goal_constraints")?.into_iter().next() else {
            return Ok(Vec::new());
        };
        let goal = goal.record(&CONSTRAINT_KEYS)?;
        if let Some(other) =
            CONSTRAINT_KEYS[2..].iter().filter_map(|it| goal.get(it)).find(|it| has_items(*it))
        {
            return Err(other.error(
                "only a goal of joints is read; give the scene a `goal` with a `link` and its pose",
            ));
        }
        let entry = |field: Field<'a>| {
            let record = field.table("a joint's name and position")?;
            Ok((record.require("joint_name")?, record.require("position")?))
        };
        let entries =
            items(&goal, "joint_constraints")?.into_iter().map(entry).collect::<Result<_>>()?;
        match values(entries, urdf)? {
            none if none.is_empty() => {
                Err(goal.field.error("this goal names no joint of the robot that moves"))
            }
            values => Ok(values),
        }
    }

    pub fn attached(&self, setting: &Setting) -> Result<Vec<Attached>> {
        self.state.as_ref().map_or(Ok(Vec::new()), |state| setting.attached(state))
    }

    /// Each says where the frame of its header lies in its child, which is the planning frame.
    pub fn frames(&self) -> Result<Vec<(String, Pose)>> {
        let mut frames = Vec::new();
        for entry in items(&self.record, "fixed_frame_transforms")? {
            let entry = entry.record(&["header", "child_frame_id", "transform"])?;
            let (own, world) = (messages::frame(&entry)?, entry.get("child_frame_id"));
            for (frame, place) in
                [(world, Pose::default()), (own, pose(entry.require("transform")?)?)]
            {
                frames.extend(
                    frame
                        .map(Field::name)
                        .transpose()?
                        .map(|it| (it.trim_start_matches('/').into(), place)),
                );
            }
        }
        Ok(frames)
    }

    pub fn obstacles(&self, setting: &Setting) -> Result<Vec<Body>> {
        let Some(world) = self.record.get("world") else { return Ok(Vec::new()) };
        let world = world.record(&["collision_objects", "octomap"])?;
        let octomap = world
            .get("octomap")
            .and_then(|it| it.table("").ok()?.get("octomap")?.table("").ok()?.get("data"));
        if let Some(data) =
            octomap.filter(|it| has_items(*it) || it.text().is_ok_and(|it| !it.is_empty()))
        {
            return Err(
                data.error("an octomap is not read; give its points to the scene as a `cloud`")
            );
        }
        let objects =
            items(&world, "collision_objects")?.into_iter().map(|it| setting.bodies(it, None));
        Ok(objects.collect::<Result<Vec<_>>>()?.concat())
    }

    /// The pairs that may touch, among these names.
    pub fn allowed(&self, known: &[&str]) -> Result<Vec<[String; 2]>> {
        let Some(matrix) = self.record.get("allowed_collision_matrix") else {
            return Ok(Vec::new());
        };
        let matrix = matrix.record(&[
            "entry_names",
            "entry_values",
            "default_entry_names",
            "default_entry_values",
        ])?;
        let flag = |field: Field| match field.name() {
            Ok(digit @ ("0" | "1")) => Ok(digit == "1"),
            _ => field.boolean(),
        };
        let (entries, mut rows) = (names(&matrix, "entry_names")?, Vec::new());
        for (_, row) in side_by_side(&matrix, ["entry_names", "entry_values"])? {
            let row = row.table("").map_or(Ok(row), |it| it.require("enabled"))?;
            rows.push(row.list("a list")?.into_iter().map(flag).collect::<Result<Vec<bool>>>()?);
            if rows[rows.len() - 1].len() != entries.len() {
                return Err(row.expected(&format!("a list of {}", entries.len())));
            }
        }
        let mut allowed = Vec::new();
        for (a, b) in (0..entries.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            allowed.extend((rows[a][b] && rows[b][a]).then_some([entries[a], entries[b]]));
        }
        let defaults = side_by_side(&matrix, ["default_entry_names", "default_entry_values"])?;
        let defaults = defaults
            .into_iter()
            .map(|it| Ok((it.0.name()?, flag(it.1)?)))
            .collect::<Result<Vec<_>>>()?;
        for &(own, _) in
            defaults.iter().filter(|(own, is_allowed)| *is_allowed && known.contains(own))
        {
            // An entry of the matrix comes first, and of two defaults the one that forbids.
            let is_decided = |other: &str| {
                entries.contains(&own) && entries.contains(&other)
                    || defaults.contains(&(other, false))
            };
            allowed
                .extend(known.iter().filter(|other| !is_decided(other)).map(|&other| [own, other]));
        }
        Ok(allowed.into_iter().map(|pair| pair.map(String::from)).collect())
    }
}

/// Joints that the robot lacks, or that have no value of their own, are passed over.
fn values<'a>(entries: Vec<(Field<'a>, Field<'a>)>, urdf: &Urdf) -> Result<Vec<JointValue<'a>>> {
    let mut values = Vec::<JointValue>::new();
    for (joint, field) in entries {
        let Some(at) = urdf.joint(joint.name()?).filter(|&at| urdf.joints[at].is_free()) else {
            continue;
        };
        let value = number(field)?;
        if values.iter().any(|known| known.0 == at && known.1 != value) {
            return Err(joint.error(format!("{} has two values", urdf.joints[at].name)));
        }
        values.push((at, value, field));
    }
    Ok(values)
}

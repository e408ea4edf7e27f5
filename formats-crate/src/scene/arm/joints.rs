//! Which joints are planned, and where the others are held.

use cellgraph_scene::kinematics::{Joint, KinematicTree, Link, Variable};
use cellgraph_scene::space::Joints;
use cellgraph_scene::{Pose, number};

use super::moveit::JointValue;
use crate::robot::{Kind, Srdf, Urdf};
use crate::scene::field::{Field, Record, unknown};
use crate::{Result, quoted};

const MAX_VARIABLES: usize = 256;

/// The numbers of the joints that are planned, in the order of a state.
pub fn planned(scene: &Record, urdf: &Urdf, srdf: &Srdf) -> Result<Vec<usize>> {
    let (field, planned) = match (scene.get("joints"), scene.get("group")) {
        (Some(_), Some(group)) => return Err(group.error("give either `joints` or `group`")),
        (Some(list), None) => {
            let mut planned = Vec::new();
            for field in list.list("a list of the names of joints")? {
                let joint = free_joint(field, field.text()?, urdf)?;
                if planned.contains(&joint) {
                    return Err(field.error(format!("{} is listed twice", urdf.joints[joint].name)));
                }
                planned.push(joint);
            }
            (list, planned)
        }
        (None, Some(group)) if scene.get("srdf").is_none() => {
            return Err(group.error("groups are those of an `srdf`, and the scene names none"));
        }
        (None, Some(group)) => {
            let (name, names) = (group.text()?, srdf.groups.iter().map(|(name, _)| &**name));
            let found = srdf.groups.iter().find(|(own, _)| own == name);
            (group, found.ok_or_else(|| group.error(unknown("group", name, names)))?.1.clone())
        }
        (None, None) => {
            let held =
                scene.get("hold").map(|it| it.table("a table of joint = value")).transpose()?;
            let is_held = |name: &str| held.as_ref().is_some_and(|held| held.get(name).is_some());
            let is_planned =
                |&at: &usize| urdf.joints[at].is_free() && !is_held(&urdf.joints[at].name);
            (scene.require("urdf")?, (0..urdf.joints.len()).filter(is_planned).collect())
        }
    };
    match planned.len() {
        1..=MAX_VARIABLES => Ok(planned),
        count => Err(field.error(format!(
            "from 1 to {MAX_VARIABLES} joints can be planned, and this gives {count}"
        ))),
    }
}

fn free_joint(field: Field, name: &str, urdf: &Urdf) -> Result<usize> {
    let names = urdf.joints.iter().filter(|joint| joint.is_free()).map(|joint| &*joint.name);
    let at = urdf.joint(name).ok_or_else(|| field.error(unknown("joint", name, names)))?;
    let cause = match (urdf.joints[at].kind, urdf.joints[at].mimic) {
        (Kind::Fixed, _) => "is fixed".into(),
        (Kind::Loose, _) => {
            "is floating or planar; replace it by joints that each slide or turn".into()
        }
        (_, Some(mimic)) => format!("mimics {}; name that one", urdf.joints[mimic.leader].name),
        _ => return Ok(at),
    };
    Err(field.error(format!("{} {cause}", quoted(name))))
}

/// A value for every joint: that of `hold`, else of the request's start, else 0.
pub fn resting(
    scene: &Record,
    urdf: &Urdf,
    planned: &[usize],
    start: &[JointValue],
) -> Result<Vec<f64>> {
    let within = |joint: usize, value: f64| {
        urdf.joints[joint]
            .limits
            .filter(|_| urdf.joints[joint].is_free())
            .map_or(value, |[low, high]| value.clamp(low, high))
    };
    let mut values = Vec::from_iter((0..urdf.joints.len()).map(|joint| within(joint, 0.0)));
    start.iter().for_each(|&(joint, value, _)| values[joint] = within(joint, value));
    let held = scene.get("hold").map(|it| it.table("a table of joint = value")).transpose()?;
    for field in held.iter().flat_map(Record::fields) {
        let (joint, value) =
            (free_joint(field, field.key, urdf)?, number::to_f64(&field.number()?));
        values[joint] = within(joint, value);
        if planned.contains(&joint) {
            return Err(field.error("this joint is planned, and cannot be held too"));
        } else if let Some([low, high]) = urdf.joints[joint].limits
            && (values[joint] - value).abs() > Joints::LIMIT_TOLERANCE
        {
            return Err(field.error(format!("{value} is outside its limits, {low} to {high}")));
        }
    }
    Ok(values)
}

/// The error is a cause.
pub fn tree(
    urdf: &Urdf,
    planned: &[usize],
    resting: &[f64],
    base: Pose,
) -> Result<KinematicTree, String> {
    let variable = |&at: &usize| {
        let joint = &urdf.joints[at];
        Variable { name: joint.name.clone(), limits: joint.limits, velocity: joint.velocity }
    };
    let mut tree =
        KinematicTree { variables: planned.iter().map(variable).collect(), links: Vec::new() };
    for link in &urdf.links {
        let (name, parent) = (link.name.clone(), link.parent.map(|[_, parent]| parent));
        let Some([at, _]) = link.parent else {
            tree.links.push(Link { name, parent, origin: base, joint: None });
            continue;
        };
        let own = &urdf.joints[at];
        let (leader, multiplier, offset) =
            own.mimic.map_or((at, 1.0, 0.0), |it| (it.leader, it.multiplier, it.offset));
        let variable =
            planned.iter().position(|&joint| joint == leader).filter(|_| multiplier != 0.0);
        let (axis, is_prismatic) = (own.axis, own.kind == Kind::Prismatic);
        let joint =
            Joint { axis, is_prismatic, variable: variable.unwrap_or(0), multiplier, offset };
        let (origin, joint) = match variable.map(|at| &mut tree.variables[at]) {
            _ if !own.moves() => (own.origin, None),
            None => (own.origin * joint.pose(multiplier * resting[leader] + offset), None),
            Some(leader)
                if leader.limits.is_none() && (is_prismatic || multiplier.fract() != 0.0) =>
            {
                return Err(format!(
                    "{} mimics the continuous joint {}, but is not where it was after a whole turn of that; make it revolute, with limits",
                    own.name, leader.name
                ));
            }
            Some(leader) => {
                let speeds = leader.velocity.zip(own.velocity.map(|it| it / multiplier.abs()));
                leader.velocity = speeds.map(|(a, b)| a.min(b)).or(leader.velocity);
                (own.origin, Some(joint))
            }
        };
        tree.links.push(Link { name, parent, origin, joint });
    }
    Ok(tree)
}

/// An SRDF's states, as [`cellgraph_scene::shapes::Arm::states`] has them. Several groups may each
/// have a part of one. Where they disagree, the planned group decides, or else the value is NaN.
pub fn named_states(
    srdf: &Srdf,
    planned: &[usize],
    group: Option<&str>,
) -> Vec<(String, Vec<Option<f64>>)> {
    let mut states = Vec::<(String, Vec<Option<f64>>)>::new();
    let (own, others): (Vec<_>, Vec<_>) =
        srdf.states.iter().partition(|state| Some(&*state.group) == group);
    for (state, decides) in
        others.into_iter().map(|it| (it, false)).chain(own.into_iter().map(|it| (it, true)))
    {
        for &(joint, value) in &state.values {
            let Some(variable) = planned.iter().position(|&it| it == joint) else { continue };
            let at =
                states.iter().position(|(name, _)| *name == state.name).unwrap_or(states.len());
            states.extend(
                (at == states.len()).then(|| (state.name.clone(), vec![None; planned.len()])),
            );
            let known = &mut states[at].1[variable];
            *known =
                Some(if decides || known.is_none_or(|it| it == value) { value } else { f64::NAN });
        }
    }
    states
}

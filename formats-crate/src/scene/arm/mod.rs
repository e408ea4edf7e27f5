//! The keys of a scene whose `space` is "joints".

mod joints;
mod messages;
mod moveit;
mod objects;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cellgraph_scene::kinematics::KinematicTree;
use cellgraph_scene::shapes::{Arm, Attached, Body, Shapes};
use cellgraph_scene::space::Joints;
use cellgraph_scene::{Constraints, Goal, Pose, Rational, Scene, Space, State};

use super::document::Array;
use super::field::{Field, Record, unknown};
use super::{bodies, limits, states, yaml};
use crate::Result;
use crate::robot::{Packages, Srdf, Urdf};
use moveit::{JointValue, Message};
use objects::Setting;

/// The keys that only an arm's scene has, and those that it has not.
pub const KEYS: [&str; 10] = [
    "urdf", "srdf", "joints", "group", "hold", "packages", "allow", "world", "request", "attached",
];
const OTHER_KEYS: [&str; 10] = [
    "drive",
    "bounds",
    "dimension",
    "constraints",
    "blocked",
    "robot",
    "boundary",
    "map",
    "unknown",
    "cost_limit",
];

/// What a scene is read with: files in place of its keys `world` and `request`, and arrays.
#[derive(Clone, Debug, Default)]
pub struct Replacements {
    pub world: Option<PathBuf>,
    /// Its start and its goal replace the scene's own too.
    pub request: Option<PathBuf>,
    /// Those that its text refers to by number.
    pub arrays: Vec<Arc<Array>>,
}

pub fn read(scene: &Record, replacements: &Replacements) -> Result<Scene> {
    if let Some(stray) = OTHER_KEYS.iter().find_map(|key| scene.get(key)) {
        return Err(stray
            .error("a scene of joints has no such key: its robot and its limits are the URDF's"));
    }
    let file = |key, given: &Option<PathBuf>| {
        given.clone().map(Ok).or_else(|| scene.get(key).map(Field::file)).transpose()
    };
    let files = [file("world", &replacements.world)?, file("request", &replacements.request)?];
    with_message(&files[0], |it| Message::scene(it), &|world| {
        with_message(&files[1], |it| Message::request(it), &|request| {
            let files = files.iter().flatten().cloned().collect();
            assemble(scene, (world, request), files, replacements.request.is_some())
        })
    })
}

fn with_message(
    file: &Option<PathBuf>,
    open: for<'a> fn(Field<'a>) -> Result<Message<'a>>,
    then: &dyn Fn(Option<&Message>) -> Result<Scene>,
) -> Result<Scene> {
    match file {
        Some(file) => yaml::read(file, |field| then(Some(&open(field)?))),
        None => then(None),
    }
}

fn assemble(
    keys: &Record,
    (world, request): (Option<&Message>, Option<&Message>),
    mut files: Vec<PathBuf>,
    does_request_decide: bool,
) -> Result<Scene> {
    let (packages, described) = (packages(keys)?, keys.require("urdf")?);
    files.push(described.file()?);
    let urdf = Urdf::read(&files[files.len() - 1], &packages)?;
    let srdf = keys.get("srdf").map(Field::file).transpose()?;
    files.extend(srdf.clone());
    let srdf = srdf.map(|file| Srdf::read(&file, &urdf)).transpose()?.unwrap_or_default();

    let start = request.map_or(Ok(Vec::new()), |request| request.start(&urdf))?;
    let planned = joints::planned(keys, &urdf, &srdf)?;
    let resting = joints::resting(keys, &urdf, &planned, &start)?;
    let bases = [request.map(Message::base).transpose()?, world.map(Message::base).transpose()?];
    let base = bases.into_iter().flatten().flatten().next().unwrap_or_default();
    let tree =
        joints::tree(&urdf, &planned, &resting, base).map_err(|cause| described.error(cause))?;
    let space: Arc<dyn Space> = Arc::new(Joints::new(&tree.variables));
    let shapes = urdf.links.iter().enumerate();
    let shapes = Vec::from_iter(
        shapes.flat_map(|(at, link)| link.shapes.iter().map(move |it| (at, it.clone()))),
    );
    let group = keys.get("group").map(Field::text).transpose()?;
    let mut arm = Arm {
        tree,
        shapes,
        files,
        states: joints::named_states(&srdf, &planned, group),
        ..Arm::default()
    };

    let mut obstacles = bodies::bodies(keys, "obstacle", &*space)?;
    let mut attached = own_attached(keys, &arm.tree, &*space)?;
    let mut frames = world.map_or(Ok(Vec::new()), Message::frames)?;
    frames.extend(
        srdf.world_frames
            .iter()
            .map(|it| &**it)
            .chain(["world"])
            .map(|it| (it.into(), Pose::default())),
    );
    let setting =
        Setting { tree: &arm.tree, packages: &packages, frames, reach: 2.0 * arm.reach() + 2.0 };
    attached.extend(request.map_or(Ok(Vec::new()), |it| it.attached(&setting))?);
    if let Some(world) = world {
        let (known, mut more) = (attached.len(), world.attached(&setting)?);
        more.retain(|new| attached[..known].iter().all(|old| old.body.name != new.body.name));
        attached.append(&mut more);
        obstacles.extend(world.obstacles(&setting)?);
    }
    arm.attached = attached;
    if arm.shapes.is_empty() && !obstacles.is_empty() {
        return Err(described.error(
            "no link has a <collision>, so nothing could ever be hit; give the links shapes",
        ));
    }
    arm.allowed = allowed(keys, &arm, &obstacles, world)?;
    arm.allowed.extend(srdf.allowed);

    let margin = keys.get("margin").map_or(Ok(Rational::ZERO), Field::size)?;
    let cones = bodies::cones(keys, &*space, Some(&arm.tree))?;
    let limits = limits::of_arm(keys, &arm.tree.variables, &mut arm.files)?;
    let shapes = Shapes { arm: Some(Arc::new(arm)), obstacles, margin, cones, ..Shapes::default() };
    let mut scene =
        Scene::new(keys.field.source.path, space, Constraints::default()).with_shapes(shapes)?;
    (scene.limits, scene.preferred_margin) = (limits.into(), bodies::preferred_margin(keys)?);
    let own = |key, has_other: bool| keys.get(key).filter(|_| !(does_request_decide && has_other));
    let rest = Vec::from_iter(planned.iter().map(|&joint| resting[joint]));
    scene.start = match own("start", !start.is_empty()) {
        Some(field) => Some(states::state(field, &scene)?),
        None => state(&start, &planned, &rest, &scene)?,
    };
    scene.goal = match (own("goal", true), request) {
        (Some(field), _) => Some(states::goal(field, &scene)?),
        (None, Some(request)) => {
            let goal = request.goal(&urdf)?;
            let is_astray = |&&(joint, value, _): &&JointValue| {
                !planned.contains(&joint)
                    && (value - resting[joint]).abs() > Joints::LIMIT_TOLERANCE
            };
            if let Some(&(joint, _, field)) = goal.iter().find(is_astray) {
                let name = &urdf.joints[joint].name;
                return Err(field.error(format!(
                    "the goal moves {name}, which is held at {}; plan that joint too",
                    resting[joint]
                )));
            }
            state(&goal, &planned, scene.start.as_ref().unwrap_or(&rest), &scene)?.map(Goal::State)
        }
        (None, None) => None,
    };
    Ok(scene)
}

/// A message's state, if it has one. The joints that it leaves out are as in `rest`.
fn state(
    values: &[JointValue],
    planned: &[usize],
    rest: &[f64],
    scene: &Scene,
) -> Result<Option<State>> {
    let Some((.., first)) = values.first() else { return Ok(None) };
    let value = |(joint, rest): (&usize, &f64)| {
        values.iter().find(|it| it.0 == *joint).map_or(*rest, |it| it.1)
    };
    let numbers = Vec::from_iter(planned.iter().zip(rest).map(value));
    scene.space.state(&numbers).map(Some).map_err(|cause| first.error(cause))
}

fn packages(keys: &Record) -> Result<Packages> {
    let named =
        keys.get("packages").map(|it| it.table("a table of package = \"folder\"")).transpose()?;
    let beside = keys.field.source.path.parent().unwrap_or(Path::new(""));
    let folder = |field: Field| Ok((field.key.to_owned(), beside.join(field.text()?)));
    named.iter().flat_map(Record::fields).map(folder).collect::<Result<_>>().map(Packages)
}

fn own_attached(keys: &Record, tree: &KinematicTree, space: &dyn Space) -> Result<Vec<Attached>> {
    let attached = |(index, field): (usize, Field)| {
        let (body, record) = bodies::body(field, index, &["link", "touches"], space)?;
        bodies::ensure_movable(&body.shape, field)?;
        let touches = messages::items(&record, "touches")?.into_iter();
        let touches =
            touches.map(|it| Ok(tree.links[it.link(tree)?].name.clone())).collect::<Result<_>>()?;
        Ok(Attached { link: record.require("link")?.link(tree)?, body, touches })
    };
    keys.tables("attached")?.into_iter().enumerate().map(attached).collect()
}

fn allowed(
    keys: &Record,
    arm: &Arm,
    obstacles: &[Body],
    world: Option<&Message>,
) -> Result<Vec<[String; 2]>> {
    const WANTED: &str = "a list of pairs of names, as in [[\"base\", \"table\"]]";
    let bodies = obstacles.iter().chain(arm.attached.iter().map(|it| &it.body));
    let links = arm.tree.links.iter().map(|link| &*link.name);
    let names = Vec::from_iter(links.chain(bodies.map(|body| &*body.name)));
    let mut allowed = world.map_or(Ok(Vec::new()), |world| world.allowed(&names))?;
    let name = |field: Field| match field.text()? {
        name if names.contains(&name) => Ok(name.to_owned()),
        name => Err(field.error(unknown("link or obstacle", name, names.iter().copied()))),
    };
    for pair in messages::items(keys, "allow")? {
        let [a, b] = pair.list(WANTED)?[..] else { return Err(pair.expected(WANTED)) };
        allowed.push([name(a)?, name(b)?]);
    }
    Ok(allowed)
}

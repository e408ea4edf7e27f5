//! A scene with obstacles that are added, removed, moved, picked up or put down.

use std::sync::Arc;

use cellgraph_scene::Scene;
use cellgraph_scene::shapes::{Arm, Attached, Body, Shapes};

use super::document::{Node, Source};
use super::field::{Field, Record, unknown};
use super::{bodies, states};
use crate::{Result, quoted};

/// An obstacle, with its old number if it is as it was.
type Kept = (Body, Option<usize>);

/// They are made in the order of their keys here. All bodies of one name go together.
pub fn apply(scene: &Scene, source: &Source, node: &Node) -> Result<Scene> {
    let changes = Field { source, key: "", node }
        .record(&["at", "detach", "remove", "move", "add", "attach"])?;
    let mut obstacles = Vec::from_iter(scene.shapes.obstacles.iter().cloned().zip((0..).map(Some)));
    let mut held = scene.shapes.arm.as_ref().map_or(Vec::new(), |arm| arm.attached.clone());
    let (names, mut has_regripped) =
        (|key| changes.get(key).map_or(Ok(Vec::new()), |it| it.list("a list of names")), false);
    for field in names("detach")? {
        let ((arm, state), name) = (arm_at(&changes, field, scene)?, field.text()?);
        ensure_known(field, "attached object", name, held.iter().map(|it| &it.body))?;
        let dropped = held.extract_if(.., |it| it.body.name == name);
        obstacles.extend(dropped.map(|it| (it.body.moved(&arm.tree.pose(it.link, &state)), None)));
        has_regripped = true;
    }
    for field in names("remove")? {
        let (name, count) = (field.text()?, held.len());
        ensure_known(field, "obstacle", name, everything(&obstacles, &held))?;
        obstacles.retain(|(body, _)| body.name != name);
        held.retain(|it| it.body.name != name);
        has_regripped |= held.len() < count;
    }
    for field in entries(&changes, "move", "a table of name = { rotate, translate }")? {
        ensure_known(field, "obstacle", field.key, obstacles.iter().map(|it| &it.0))?;
        let record = field.record(&["rotate", "translate"])?;
        for (body, old) in obstacles.iter_mut().filter(|it| it.0.name == field.key) {
            let placing = bodies::placing(body.placing(), &record, &*scene.space)?;
            (*body, *old) = (Body::new(body.name.clone(), body.place.clone(), placing), None);
        }
    }
    let before = obstacles.len();
    for field in changes.tables("add")? {
        let (mut body, record) = bodies::body(field, 0, &[], &*scene.space)?;
        let is_taken =
            |name: &str, among: &[Kept]| everything(among, &held).any(|it| it.name == name);
        if record.get("name").is_none() {
            let mut names = (obstacles.len() + 1..).map(|number| format!("obstacle {number}"));
            body.name = names.find(|name| !is_taken(name, &obstacles)).expect("endless");
        } else if is_taken(&body.name, &obstacles[..before]) {
            return Err(field.error(format!(
                "there is one called {} already; remove or move that",
                quoted(&body.name)
            )));
        }
        obstacles.push((body, None));
    }
    for field in entries(&changes, "attach", "a table of name = link")? {
        let (arm, state) = arm_at(&changes, field, scene)?;
        ensure_known(field, "obstacle", field.key, obstacles.iter().map(|it| &it.0))?;
        let link = field.link(&arm.tree)?;
        for (body, _) in obstacles.extract_if(.., |it| it.0.name == field.key) {
            bodies::ensure_movable(&body.shape, field)?;
            let body = body.moved(&arm.tree.pose(link, &state).inverse());
            held.push(Attached { link, body, touches: Vec::new() });
        }
        has_regripped = true;
    }
    let (obstacles, kept): (_, Vec<_>) = obstacles.into_iter().unzip();
    let mut shapes = Shapes { obstacles, ..scene.shapes.clone() };
    if let Some(arm) = shapes.arm.as_mut().filter(|_| has_regripped) {
        Arc::make_mut(arm).attached = held;
    }
    scene.changed(shapes, &kept)
}

fn entries<'a>(changes: &Record<'a>, key: &str, wanted: &str) -> Result<Vec<Field<'a>>> {
    changes.get(key).map_or(Ok(Vec::new()), |field| Ok(field.table(wanted)?.fields().collect()))
}

fn everything<'a>(
    obstacles: &'a [Kept],
    held: &'a [Attached],
) -> impl Iterator<Item = &'a Body> + Clone {
    obstacles.iter().map(|it| &it.0).chain(held.iter().map(|it| &it.body))
}

fn ensure_known<'a>(
    field: Field,
    what: &str,
    name: &str,
    bodies: impl Iterator<Item = &'a Body> + Clone,
) -> Result<()> {
    let names = bodies.map(|body| &*body.name);
    if names.clone().any(|own| own == name) {
        Ok(())
    } else {
        Err(field.error(unknown(what, name, names)))
    }
}

/// The arm, and the state in which it picks things up or puts them down.
fn arm_at<'a>(changes: &Record, field: Field, scene: &'a Scene) -> Result<(&'a Arm, Vec<f64>)> {
    let arm = scene.shapes.arm.as_ref().ok_or_else(|| field.error("only an arm holds things"))?;
    let at = changes.get("at").ok_or_else(|| field.error("give the arm's state as `at`"))?;
    Ok((arm, states::state(at, scene)?))
}

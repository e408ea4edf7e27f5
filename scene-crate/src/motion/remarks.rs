//! What a user should know of meshes that may not mean what they think.

use super::validity::{Collision, segments};
use crate::collision::Tolerances;
use crate::collision::linkage::{Linkage, Other};
use crate::pose::Twist;
use crate::progress::warn;
use crate::scene::Scene;
use crate::shapes::{Body, Shape};
use crate::{Result, monitor, number};

/// About so many poses of a path are tried for lying within an open mesh.
const TRIED_POSES: usize = 64;

/// Warns of each open mesh that a path lies within, since it may be meant as a solid.
pub fn on_open_meshes(scene: &Scene, what: &str, path: &[&[f64]]) -> Result<()> {
    let Some(bodies) = scene.bodies()?.filter(|it| it.has_open_mesh()) else { return Ok(()) };
    let (space, parts, mut named) = (&scene.space, TRIED_POSES.div_ceil(path.len()), Vec::new());
    for [from, to] in segments(path).take_while(|_| !monitor::is_stopped()) {
        for part in 0..=if from == to { 0 } else { parts } {
            let state = space.interpolate(from, to, part as f64 / parts as f64);
            let around = bodies.open_mesh_around(&space.body().pose(&state));
            named.extend(around.filter(|mesh| !named.contains(mesh)));
        }
    }
    for name in named.into_iter().map(|mesh| bodies.name(mesh)) {
        warn(format_args!(
            "{what} lies within {name}, an open mesh, of which only the surface blocks; give it `solid = true` to close its holes, or `solid = false` if that is meant"
        ));
    }
    Ok(())
}

/// Whether a blocked state lies inside its obstacle, or touches its surface. `None` if it does
/// neither. A mesh that may be meant as a room gets a warning.
pub fn is_inside(scene: &Scene, what: &str, hit: &Collision) -> Result<Option<bool>> {
    if let Some(linkage) = scene.linkage()? {
        return Ok(on_arm(scene, linkage, what, hit));
    }
    let Some(bodies) = scene.bodies()? else { return Ok(None) };
    let (pose, is_told) = (scene.space.body().pose(&hit.state), on_lids(scene, what, hit)?);
    let touched = bodies.sweep(&pose, Twist::default(), Tolerances::any(0.0));
    let around = match touched {
        Some(_) => bodies.solid_around_all(&pose),
        None => bodies.enclosure(&pose).filter(|it| it.holds_robot).map(|it| it.obstacle),
    };
    let body = around.or(touched.and_then(|contact| contact.obstacle));
    let body = body.and_then(|at| scene.shapes.obstacles.get(at));
    let Some(body) = body.filter(|body| body.name == hit.obstacle) else { return Ok(None) };
    if matches!(&body.shape, Shape::Mesh(mesh) if mesh.solid.is_none())
        && around.is_some()
        && !is_told
    {
        warn_of_room(what, &body.name);
    }
    Ok(Some(around.is_some()))
}

/// As [`is_inside`], for a link.
fn on_arm(scene: &Scene, linkage: &Linkage, what: &str, hit: &Collision) -> Option<bool> {
    let (link, name) = (hit.link.as_deref()?, &*hit.obstacle);
    let is_hit =
        |part, other| [linkage.name(Other::Part(part)), linkage.name(other)] == [link, name];
    let held =
        linkage.enclosures(&hit.state, |held| held.is_within && is_hit(held.part, held.other));
    let is_mesh = |body: &Body| matches!(&body.shape, Shape::Mesh(mesh) if mesh.solid.is_none());
    let touched = linkage.sweeper().hit_at(&hit.state, 0.0).filter(|it| is_hit(it.part, it.other));
    if linkage.with_lids().any(|own| own == name) {
        warn_of_holes(
            what,
            if held.is_some_and(|it| it.has_lids) { "is" } else { "may be" },
            Some(name),
        );
    } else if touched.is_none()
        && held.is_some()
        && scene.shapes.obstacles.iter().any(|it| it.name == name && is_mesh(it))
    {
        warn_of_room(what, name);
    } else if touched.is_some_and(|it| linkage.is_fixed(it.part)) {
        warn(format_args!(
            "{link} never moves; if it is meant to rest on {name}, add allow = [[{link:?}, {name:?}]]"
        ));
    }
    held.filter(|_| touched.is_none()).map(|_| true)
}

fn warn_of_room(what: &str, mesh: &str) {
    warn(format_args!(
        "{what} lies inside {mesh}, a closed mesh and so a solid; if only its surface is to block, as for a room, give it `solid = false`"
    ));
}

/// Warns if a hole that counts as closed is the cause of a collision, and says whether it is.
pub fn on_lids(scene: &Scene, what: &str, hit: &Collision) -> Result<bool> {
    if let Some(linkage) = scene.linkage()? {
        return Ok(on_arm(scene, linkage, what, hit).is_some());
    }
    let Some(bodies) = scene.bodies()? else { return Ok(false) };
    let pose = scene.space.body().pose(&hit.state);
    let inside = (hit.fraction == 0.0).then(|| bodies.enclosure(&pose)).flatten();
    let [own, other] = match inside.filter(|inside| inside.has_lids) {
        Some(inside) => [!inside.holds_robot, inside.holds_robot],
        None => bodies.meets_lids(&pose, number::to_f64(&scene.shapes.margin)),
    };
    if own || other {
        warn_of_holes(what, "is", other.then_some(&hit.obstacle));
    }
    Ok(own || other)
}

/// For a query with no path: warns of every mesh whose holes count as closed.
pub fn on_closed_ways(scene: &Scene) -> Result<()> {
    for mesh in scene.linkage()?.into_iter().flat_map(Linkage::with_lids) {
        warn_of_holes("the way", "may be", Some(mesh));
    }
    let Some(bodies) = scene.bodies()? else { return Ok(()) };
    for mesh in bodies.with_lids() {
        warn_of_holes("the way", "may be", mesh.map(|at| bodies.name(at)));
    }
    Ok(())
}

fn warn_of_holes(what: &str, verb: &str, obstacle: Option<&str>) {
    warn(format_args!(
        "{what} {verb} blocked because the holes of {} are small and count as closed; if they are meant to be open, give that mesh `solid = false`",
        obstacle.unwrap_or("the robot")
    ));
}

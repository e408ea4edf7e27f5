//! Notices meshes that seem to be in another unit than their scene.

use cellgraph_scene::shapes::Shape;
use cellgraph_scene::{Scene, number};
use glam::DVec3;

use super::field::Field;
use crate::{progress, text};

/// A mesh is suspect if it is so many times as wide as all that the robot can reach.
const OVERSIZE: f64 = 100.0;

/// `entries` are those of the obstacles. One with a `scale` has been thought about.
pub fn warn_of_strays(scene: &Scene, entries: &[Field]) {
    let (shapes, bounds) = (&scene.shapes, scene.space.bounds().unwrap_or_default());
    if !scene.space.is_bounded() || scene.space.world_dimension() != 3 {
        return;
    }
    let reach = shapes.reach() + number::to_f64(&shapes.margin);
    let [low, high] = [(0, -reach), (1, reach)].map(|(end, reach)| {
        DVec3::from(
            [0, 1, 2].map(|axis| bounds.get(axis).map_or(0.0, |it| number::to_f64(&it[end]))),
        ) + reach
    });
    let mut strays = shapes.obstacles.iter().zip(entries).filter_map(|(body, entry)| {
        let Shape::Mesh(mesh) = &body.shape else { return None };
        let placing = mesh.placing();
        entry.table("").ok()?.get("scale").is_none().then_some(())?;
        let (mut whole, mut is_reached) = ([DVec3::INFINITY, DVec3::NEG_INFINITY], false);
        for triangle in mesh.triangles.iter() {
            let [a, b, c] = triangle.map(|corner| placing.transform_point3(corner.into()));
            let (least, most) = (a.min(b).min(c), a.max(b).max(c));
            is_reached |= least.cmple(high).all() && most.cmpge(low).all();
            whole = [whole[0].min(least), whole[1].max(most)];
        }
        let width = (whole[1] - whole[0]).max_element();
        let finding = match is_reached {
            false => "lies where the robot can never reach it",
            true if width > OVERSIZE * (high - low).max_element() && high != low => {
                "is far larger than the bounds"
            }
            true => return None,
        };
        Some((body, finding, width))
    });
    if let Some((body, finding, width)) = strays.next() {
        let others = match strays.count() {
            0 => String::new(),
            count => format!(" (and {count} more)"),
        };
        progress::warn(format!(
            "{}: {}: {}{others} {finding}, and is {width:.3} wide. If its file is in another unit, \
             give it a `scale`: 0.001 from millimetres to metres, or 1 if it is right as it is",
            text::name(&scene.file),
            body.place,
            body.name,
        ));
    }
}

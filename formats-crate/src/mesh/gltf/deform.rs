//! Morphs and skins, which put a primitive's vertices where a viewer shows them.

use glam::{DAffine3, DMat4, DVec3};

use super::buffers::Buffers;
use super::document::{Primitive, Skin, get};
use crate::mesh::face::Point;
use crate::{Error, Result};

/// Adds each of the primitive's targets, times its weight.
pub fn morph(
    vertices: &mut [Point],
    primitive: &Primitive,
    weights: &[f32],
    buffers: &mut Buffers,
) -> Result<()> {
    for (target, &weight) in primitive.targets.iter().zip(weights).filter(|(_, it)| **it != 0.0) {
        let Some(&positions) = target.get("POSITION") else { continue };
        let steps = one_each::<3>(vertices, positions, buffers)?;
        for (x, step) in vertices.as_flattened_mut().iter_mut().zip(steps.as_flattened()) {
            *x += f64::from(weight) * step;
        }
    }
    Ok(())
}

/// What each joint does to a vertex. `places` has those of the scene's nodes.
pub fn joints(
    skin: &Skin,
    places: &[Option<DAffine3>],
    buffers: &mut Buffers,
) -> Result<Vec<DAffine3>> {
    let unbindings = match skin.inverse_bind_matrices {
        Some(index) => buffers.elements::<16>(index)?,
        None => vec![DMat4::IDENTITY.to_cols_array(); skin.joints.len()],
    };
    let joint = |(nth, &node): (usize, &usize)| {
        let unbinding = DAffine3::from_mat4(DMat4::from_cols_array(unbindings.get(nth)?));
        Some((*places.get(node)?)? * unbinding)
    };
    let joints: Option<_> = skin.joints.iter().enumerate().map(joint).collect();
    joints.ok_or_else(|| Error::input("a skin has a joint outside the scene, or with no matrix"))
}

/// Moves each vertex to the weighted mean of where its joints take it.
pub fn skin(
    vertices: &mut [Point],
    primitive: &Primitive,
    joints: &[DAffine3],
    buffers: &mut Buffers,
) -> Result<()> {
    let mut sums = vec![(DVec3::ZERO, 0.0); vertices.len()];
    let accessor = |name: &str, set: usize| primitive.attributes.get(&format!("{name}_{set}"));
    for (&own, &weights) in
        (0..).map_while(|set| accessor("JOINTS", set).zip(accessor("WEIGHTS", set)))
    {
        let own = one_each::<4>(vertices, own, buffers)?;
        let weights = one_each::<4>(vertices, weights, buffers)?;
        let pulls = own.as_flattened().iter().zip(weights.as_flattened()).enumerate();
        for (at, (&joint, &weight)) in pulls.filter(|(_, (_, weight))| **weight != 0.0) {
            let joint = get(joints, joint as usize, "joint")?;
            sums[at / 4].0 += weight * joint.transform_point3(vertices[at / 4].into());
            sums[at / 4].1 += weight;
        }
    }
    for (vertex, (sum, weight)) in vertices.iter_mut().zip(sums) {
        if weight <= 0.0 {
            return Err(Error::input(
                "a vertex of a skin has no joint; apply the skin before the export",
            ));
        }
        *vertex = (sum / weight).into();
    }
    Ok(())
}

fn one_each<const N: usize>(
    vertices: &[Point],
    index: usize,
    buffers: &mut Buffers,
) -> Result<Vec<[f64; N]>> {
    Some(buffers.elements(index)?).filter(|elements| elements.len() == vertices.len()).ok_or_else(
        || Error::input(format!("accessor {index} does not have an element for each vertex")),
    )
}

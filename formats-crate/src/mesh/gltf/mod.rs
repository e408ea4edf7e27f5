//! glTF 2, as JSON or `.glb`: the shapes of its scene, before any animation.

mod buffers;
mod deform;
mod document;

use cellgraph_scene::Space;
use cellgraph_scene::shapes::Mesh;
use cellgraph_scene::space::Rotation;
use glam::{DAffine3, DMat4, DQuat};

use super::face::Point;
use super::soup::{Soup, affine};
use crate::{Error, Place, Result, quoted};
use buffers::Buffers;
use document::{Node, Primitive, Root, get};

pub(super) const MAGIC: &[u8] = b"glTF";

/// The starts of the names of extensions that move no point, or that are read.
const HARMLESS: &str = "KHR_materials KHR_texture EXT_texture MSFT_texture KHR_lights EXT_lights \
    KHR_techniques KHR_mesh_quantization KHR_animation_pointer KHR_node_ KHR_interactivity \
    KHR_audio KHR_xmp EXT_mesh_features EXT_structural_metadata";
/// These move or add points, even in a file that does not require them.
const HARMFUL: [&str; 3] = ["EXT_mesh_gpu_instancing", "CESIUM_RTC", "WEB3D_quantized_attributes"];

/// A `.glb` file is a header, a chunk of JSON and perhaps one of data.
pub(super) fn parse_binary(bytes: &[u8], mesh: &mut Mesh) -> Result<Soup> {
    let number = |at: usize| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let chunk = |at: usize, kind: &[u8]| {
        let content = bytes.get(at + 8..)?.get(..number(at)?)?;
        (bytes[at + 4..at + 8] == *kind).then_some(content)
    };
    if number(4).is_some_and(|version| version != 2) {
        return Err(Error::input("only version 2 of glTF can be read"));
    }
    let json = chunk(12, b"JSON").filter(|_| number(8) <= Some(bytes.len()));
    let json = json.ok_or_else(|| Error::input("the .glb file is cut off or damaged"))?;
    parse(json, chunk(20 + json.len(), b"BIN\0"), mesh)
}

/// Other buffers than `binary` are in the JSON, or in files beside the mesh's own, which join that.
pub(super) fn parse(json: &[u8], binary: Option<&[u8]>, mesh: &mut Mesh) -> Result<Soup> {
    let end = json.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    let refusal = |cause: String| Error::input(format!("this is not a glTF 2 file: {cause}"));
    let root: &Root =
        &serde_json::from_slice(&json[..end]).map_err(|it| refusal(it.to_string()))?;
    root.asset.ok_or_else(|| refusal("it has no `asset`".into()))?;
    let is_harmless = |name: &&String| HARMLESS.split(' ').any(|start| name.starts_with(start));
    let harmful = root.extensions_used.iter().filter(|name| HARMFUL.contains(&name.as_str()));
    if let Some(name) = root.extensions_required.iter().chain(harmful).find(|it| !is_harmless(it)) {
        let name = quoted(name);
        return Err(Error::input(format!(
            "the extension {name} cannot be read; export the model without it"
        )));
    }
    let path = mesh.files[0].clone();
    let mut buffers = Buffers::new(root, binary, &path);
    mesh.files.extend(buffers.files());
    mesh.is_y_up = true;
    place_nodes(root, &mut buffers)
}

fn place_nodes(root: &Root, buffers: &mut Buffers) -> Result<Soup> {
    let (mut soup, mut instances) = (Soup::default(), Vec::new());
    let mut places = vec![None; root.nodes.len()];
    let mut waiting =
        Vec::from_iter(top_nodes(root)?.into_iter().rev().map(|it| (it, DAffine3::IDENTITY)));
    while let Some((index, outer)) = waiting.pop() {
        let node = get(&root.nodes, index, "node")?;
        let fault = |cause| Error::input(cause).at(Place::Part(format!("node {index}")));
        let place = outer * transform(node).map_err(fault)?;
        places[index] = Some(place);
        for &child in node.children.iter().rev() {
            soup.count_node()?;
            waiting.push((child, place));
        }
        instances.extend(node.mesh.map(|mesh| (node, mesh, place)));
    }
    let mut shared: Vec<Option<Soup>> = root.meshes.iter().map(|_| None).collect();
    for (node, index, place) in instances {
        let mesh = get(&root.meshes, index, "mesh")?;
        let mut read = || {
            let skin = node.skin.map(|skin| get(&root.skins, skin, "skin")).transpose()?;
            let joints = skin.map(|skin| deform::joints(skin, &places, buffers)).transpose()?;
            let weights = node.weights.as_ref().or(mesh.weights.as_ref());
            let mut part = Soup::default();
            for primitive in &mesh.primitives {
                let Some(&positions) = primitive.attributes.get("POSITION") else { continue };
                let mut vertices = buffers.elements(positions)?;
                deform::morph(&mut vertices, primitive, weights.map_or(&[], |it| it), buffers)?;
                if let Some(joints) = &joints {
                    deform::skin(&mut vertices, primitive, joints, buffers)?;
                }
                add(primitive.mode, corners(primitive, vertices, buffers)?, &mut part)
                    .map_err(Error::input)?;
            }
            Ok(part)
        };
        let is_own = node.skin.is_some() || node.weights.is_some();
        let part = shared[index].take_if(|_| !is_own).map_or_else(&mut read, Ok);
        let part = part.map_err(|error: Error| error.at(Place::Part(format!("mesh {index}"))))?;
        // A skin is placed by its joints alone.
        soup.place(&part, if node.skin.is_some() { DAffine3::IDENTITY } else { place })?;
        if !is_own {
            shared[index] = Some(part);
        }
    }
    Ok(soup)
}

/// Those of the default scene or, without scenes, all that are no node's children.
fn top_nodes(root: &Root) -> Result<Vec<usize>> {
    let mut filled = root.scenes.iter().filter(|scene| !scene.nodes.is_empty());
    match (root.scene.filter(|_| !root.scenes.is_empty()), filled.next(), filled.next()) {
        (Some(chosen), ..) => Ok(get(&root.scenes, chosen, "scene")?.nodes.clone()),
        (_, Some(only), None) => Ok(only.nodes.clone()),
        (.., Some(_)) => {
            Err(Error::input("there are several scenes, and no key `scene` chooses one"))
        }
        _ => {
            let children = root.nodes.iter().flat_map(|node| &node.children);
            let children: rustc_hash::FxHashSet<&usize> = children.collect();
            Ok((0..root.nodes.len()).filter(|it| !children.contains(it)).collect())
        }
    }
}

fn transform(node: &Node) -> Result<DAffine3, String> {
    fn part<const N: usize>(given: &Option<Vec<f32>>, usual: [f64; N]) -> Result<[f64; N], String> {
        let Some(given) = given else { return Ok(usual) };
        let exact = <[f32; N]>::try_from(&given[..]).map(|numbers| numbers.map(f64::from));
        exact.map_err(|_| format!("a transform has {} numbers where it needs {N}", given.len()))
    }
    let matrix = DMat4::from_cols_array(&part(&node.matrix, DMat4::IDENTITY.to_cols_array())?);
    let rotation = part(&node.rotation, DQuat::IDENTITY.to_array())?;
    <dyn Space>::state(&Rotation::new(), &rotation)?;
    let parts = DAffine3::from_scale_rotation_translation(
        part(&node.scale, [1.0; 3])?.into(),
        DQuat::from_array(rotation).normalize(),
        part(&node.translation, [0.0; 3])?.into(),
    );
    match affine(matrix)? {
        matrix if matrix == DAffine3::IDENTITY => Ok(parts),
        matrix if parts == DAffine3::IDENTITY || parts.abs_diff_eq(matrix, 1e-5) => Ok(matrix),
        _ => Err("it has a matrix, and a translation, rotation or scale that differs".into()),
    }
}

fn corners(
    primitive: &Primitive,
    vertices: Vec<Point>,
    buffers: &mut Buffers,
) -> Result<Vec<Point>> {
    let Some(indices) = primitive.indices else { return Ok(vertices) };
    let vertex = |index: f64| {
        let (vertex, count) =
            (vertices.get(index as usize).filter(|_| index >= 0.0), vertices.len());
        let cause = || format!("a face uses vertex {index}, but there are only {count}");
        vertex.copied().ok_or_else(|| Error::input(cause()))
    };
    buffers.numbers(indices, 1)?.into_iter().map(vertex).collect()
}

fn add(mode: Option<usize>, mut corners: Vec<Point>, soup: &mut Soup) -> Result<(), String> {
    let mut in_groups = |size: usize| match corners.len() {
        count if count.is_multiple_of(size) => {
            corners.chunks(size).try_for_each(|it| soup.add_face(it))
        }
        count => Err(format!("{count} corners are not whole lines or triangles")),
    };
    match mode.unwrap_or(4) {
        0 => in_groups(1),
        1 => in_groups(2),
        2 => {
            corners.extend(corners.first().copied());
            soup.add_line(&corners)
        }
        3 => soup.add_line(&corners),
        4 => in_groups(3),
        5 => soup.add_strip(&corners),
        6 => soup.add_fan(&corners),
        mode => Err(format!("a primitive has the unknown mode {mode}")),
    }
}

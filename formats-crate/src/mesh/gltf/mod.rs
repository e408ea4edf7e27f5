//! glTF 2, as JSON or `.glb`: the triangles of its scene, at rest.

mod buffers;

use std::path::Path;

use glam::{DAffine3, DMat4, DQuat, DVec3};
use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::validation::Checked::Valid;
use gltf_json::{Index, Node, Root};

use super::placing::Placed;
use super::{Point, Triangle, add_fan, add_strip, check_count, quoted};
use crate::{Error, Place, Result, progress};
use buffers::Buffers;

pub(super) const MAGIC: &[u8] = b"glTF";

/// The starts of the names of extensions that change no triangle, or that are read.
const HARMLESS: [&str; 7] = [
    "KHR_materials",
    "KHR_texture",
    "EXT_texture",
    "KHR_lights",
    "EXT_lights",
    "KHR_techniques",
    "KHR_mesh_quantization",
];

/// A `.glb` file is a header, a chunk of JSON and perhaps one of data.
pub(super) fn parse_binary(bytes: &[u8], path: &Path) -> Result<Vec<Triangle>> {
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
    parse(json, chunk(20 + json.len(), b"BIN\0"), path)
}

/// Other buffers than `binary` are in the JSON, or in files beside `path`.
pub(super) fn parse(json: &[u8], binary: Option<&[u8]>, path: &Path) -> Result<Vec<Triangle>> {
    let end = json.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    let root = &Root::from_slice(&json[..end])
        .map_err(|error| Error::input(format!("this is not a glTF 2 file: {error}")))?;
    let is_harmless = |name: &&String| HARMLESS.iter().any(|start| name.starts_with(start));
    let instancing = root.extensions_used.iter().filter(|name| *name == "EXT_mesh_gpu_instancing");
    if let Some(name) =
        root.extensions_required.iter().chain(instancing).find(|it| !is_harmless(it))
    {
        let name = quoted(name);
        return Err(Error::input(format!(
            "the extension {name} cannot be read; export the model without it"
        )));
    }
    let (mut buffers, mut placed) = (Buffers::new(root, binary, path), Placed::default());
    let mut meshes: Vec<Option<Vec<Triangle>>> = vec![None; root.meshes.len()];
    let mut waiting =
        Vec::from_iter(top_nodes(root)?.into_iter().rev().map(|it| (it, DAffine3::IDENTITY)));
    let mut is_deformed = false;
    while let Some((index, outer)) = waiting.pop() {
        let node = get(&root.nodes, index, "node")?;
        let place = outer * transform(node);
        for &child in node.children.iter().flatten().rev() {
            placed.count_node()?;
            waiting.push((child, place));
        }
        let Some(index) = node.mesh else { continue };
        let mesh = get(&root.meshes, index, "mesh")?;
        let weights = node.weights.iter().chain(&mesh.weights).flatten();
        is_deformed |= node.skin.is_some() || weights.into_iter().any(|&weight| weight != 0.0);
        if meshes[index.value()].is_none() {
            let mut triangles = Vec::new();
            for primitive in &mesh.primitives {
                add_primitive(primitive, &mut buffers, &mut triangles)
                    .map_err(|error| error.at(Place::Part(format!("mesh {index}"))))?;
            }
            meshes[index.value()] = Some(triangles);
        }
        placed.add(meshes[index.value()].as_deref().unwrap_or_default(), place)?;
    }
    if is_deformed {
        progress::warn(format!("{}: skins and morphs are not applied", path.display()));
    }
    Ok(placed.triangles)
}

fn get<'a, T>(list: &'a [T], index: Index<T>, what: &str) -> Result<&'a T> {
    list.get(index.value()).ok_or_else(|| Error::input(format!("there is no {what} {index}")))
}

/// Those of the default scene or, without scenes, all that are no node's children.
fn top_nodes(root: &Root) -> Result<Vec<Index<Node>>> {
    if !root.scenes.is_empty() {
        return Ok(get(&root.scenes, root.scene.unwrap_or(Index::new(0)), "scene")?.nodes.clone());
    }
    let children = root.nodes.iter().flat_map(|node| node.children.iter().flatten());
    let children: rustc_hash::FxHashSet<usize> = children.map(Index::value).collect();
    Ok((0..root.nodes.len())
        .filter(|it| !children.contains(it))
        .map(|it| Index::new(it as u32))
        .collect())
}

fn transform(node: &Node) -> DAffine3 {
    if let Some(columns) = node.matrix {
        return DAffine3::from_mat4(DMat4::from_cols_array(&columns.map(f64::from)));
    }
    let vector = |numbers: [f32; 3]| DVec3::from_array(numbers.map(f64::from));
    let rotation = node.rotation.map(|it| DQuat::from_array(it.0.map(f64::from)).normalize());
    DAffine3::from_scale_rotation_translation(
        node.scale.map_or(DVec3::ONE, vector),
        rotation.unwrap_or_default(),
        node.translation.map_or(DVec3::ZERO, vector),
    )
}

fn add_primitive(
    primitive: &Primitive,
    buffers: &mut Buffers,
    triangles: &mut Vec<Triangle>,
) -> Result<()> {
    let Valid(mode) = primitive.mode else {
        return Err(Error::input("a primitive has an unknown mode"));
    };
    let positions = primitive.attributes.get(&Valid(Semantic::Positions));
    let has_surface = matches!(mode, Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan);
    let Some(&positions) = positions.filter(|_| has_surface) else { return Ok(()) };
    let numbers = buffers.numbers(positions, 3)?;
    let vertices: &[Point] = numbers.as_chunks().0;
    let vertex = |index: f64| {
        let vertex = vertices.get(index as usize).filter(|_| index >= 0.0).copied();
        vertex.ok_or_else(|| {
            Error::input(format!(
                "a face uses vertex {index}, but there are only {}",
                vertices.len()
            ))
        })
    };
    let corners: Vec<Point> = match primitive.indices {
        Some(indices) => {
            buffers.numbers(indices, 1)?.into_iter().map(vertex).collect::<Result<_>>()?
        }
        None => vertices.to_vec(),
    };
    match (mode, corners.as_chunks()) {
        (Mode::TriangleStrip, _) => add_strip(&corners, triangles),
        (Mode::TriangleFan, _) => add_fan(&corners, triangles),
        (_, (whole, [])) => {
            check_count(triangles.len() + whole.len()).map(|()| triangles.extend(whole))
        }
        _ => Err(format!("{} corners are not whole triangles", corners.len())),
    }
    .map_err(Error::input)
}

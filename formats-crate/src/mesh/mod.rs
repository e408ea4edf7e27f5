//! Meshes: STL, OBJ, PLY, glTF and COLLADA.

mod collada;
mod face;
mod gltf;
mod obj;
pub(crate) mod ply;
mod soup;
mod stl;

use std::path::Path;

use cellgraph_scene::shapes::Mesh;

use crate::mistaken::{Wanted, explained};
use crate::source::Source;
use crate::{Error, Place, Result, monitor, text};
use soup::Soup;

/// Reads a mesh, whose format is known by its content. It has at least one triangle, and all
/// coordinates are finite. Lines and points are triangles without area.
pub fn read(path: &Path) -> Result<Mesh> {
    explained(Source::open_if(path, &collada::admit)?, path, Wanted::Mesh, |it| parse(it, path))
}

fn parse(source: Source, path: &Path) -> Result<Mesh> {
    let (bytes, mut mesh) = (&source.bytes[..], Mesh::default());
    mesh.files.push(path.to_owned());
    let soup = if bytes.starts_with(gltf::MAGIC) && !stl::has_exact_size(bytes) {
        gltf::parse_binary(bytes, &mut mesh)?
    } else if ply::is_ply(bytes) && bytes.contains(&b'\n') && !stl::has_exact_size(bytes) {
        ply::parse(bytes)?
    } else if stl::is_binary(bytes) {
        stl::parse_binary(bytes).map_err(Error::input)?
    } else {
        parse_text(&text::decode(source)?, &mut mesh)?
    };
    let Soup { mut faces, wires, .. } = soup;
    mesh.wires = wires.len();
    faces.extend(wires);
    mesh.triangles = faces.into();
    if mesh.triangles.is_empty() {
        return Err(Error::input(
            "there are no triangles, lines or points here; a mesh is an STL, OBJ, PLY, glTF or \
             COLLADA file that has some",
        ));
    }
    let coordinates = mesh.triangles.as_flattened().as_flattened();
    match coordinates.iter().position(|coordinate| !coordinate.is_finite()) {
        Some(at) => Err(Error::input(format!(
            "triangle {} has the coordinate {}",
            at / 9 + 1,
            coordinates[at]
        ))),
        None => Ok(mesh),
    }
}

fn parse_text(text: &str, mesh: &mut Mesh) -> Result<Soup> {
    let parsed = match text.trim_start().chars().next() {
        Some('{') => return gltf::parse(text.as_bytes(), None, mesh),
        Some('<') => return collada::parse(text),
        _ if ply::is_ply(text.as_bytes()) => return ply::parse(text.as_bytes()),
        _ if stl::is_text(text) => stl::parse_text(text),
        _ => obj::parse(text),
    };
    monitor::check()?;
    parsed.map_err(|(line, cause)| Error::input(cause).at(Place::Line(line)))
}

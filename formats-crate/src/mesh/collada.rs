//! COLLADA: the triangles of its scene, at rest and in metres. The axes stay those of the file.
//!
//! The crates for the format itself drop repeated instances, or refuse a file for its dates and
//! materials, so this reads the few elements that matter from the XML.

use glam::{DAffine3, DMat4, DVec3};
use roxmltree::{Document, Node, NodeId};
use rustc_hash::FxHashMap;

use super::placing::Placed;
use super::{Point, Triangle, add_face, add_fan, add_strip, quoted, records};
use crate::{Error, Place, Result, monitor, progress};

/// The XML parser recurses.
const MAX_DEPTH: usize = 500;

pub(super) fn parse(text: &str, file: &str) -> Result<Vec<Triangle>> {
    if depth(text) > MAX_DEPTH {
        return Err(Error::input(format!("elements are nested past the limit of {MAX_DEPTH}")));
    }
    let document = Document::parse(text.trim_start())
        .map_err(|error| Error::input(format!("the XML is damaged or cut off: {error}")))?;
    let root = document.root_element();
    if name(root) != "COLLADA" {
        return Err(Error::input(format!(
            "this is XML, but {} and not COLLADA",
            quoted(name(root))
        )));
    }
    let mut reader = Reader {
        ids: FxHashMap::default(),
        meshes: FxHashMap::default(),
        placed: Placed::default(),
    };
    for node in root.descendants() {
        // Some exporters give a node the id of its geometry.
        node.attribute("id").map(|id| reader.ids.entry((name(node), id)).or_insert(node));
    }
    let all = |tag| root.descendants().filter(move |node| name(*node) == tag);
    let scene = match all("instance_visual_scene").next() {
        Some(instance) => Some(reader.target(instance, "url", "visual_scene")?),
        None => all("visual_scene").next(),
    };
    match scene {
        Some(scene) => reader.place_tree(scene)?,
        None => all("geometry").try_for_each(|it| reader.place_geometry(it, DAffine3::IDENTITY))?,
    }
    if all("instance_controller").next().is_some() {
        progress::warn(format!("{file}: skins and morphs are not applied"));
    }
    Ok(reader.placed.triangles)
}

fn depth(text: &str) -> usize {
    let (mut depth, mut deepest) = (0usize, 0);
    for tag in text.split('<').skip(1).filter(|tag| !tag.starts_with(['!', '?'])) {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.split('>').next().is_some_and(|inside| inside.ends_with('/')) {
            depth += 1;
            deepest = deepest.max(depth);
        }
    }
    deepest
}

struct Reader<'a> {
    /// By tag and id.
    ids: FxHashMap<(&'a str, &'a str), Node<'a, 'a>>,
    meshes: FxHashMap<NodeId, Vec<Triangle>>,
    placed: Placed,
}

impl<'a> Reader<'a> {
    /// The element with this tag that an attribute of `node` refers to.
    fn target(&self, node: Node<'a, 'a>, attribute: &str, tag: &'a str) -> Result<Node<'a, 'a>> {
        let url = node.attribute(attribute).unwrap_or_default();
        let target = self.ids.get(&(tag, url.strip_prefix('#').unwrap_or(url))).copied();
        target
            .ok_or_else(|| fault(node, format!("this file has no <{tag}> called {}", quoted(url))))
    }

    fn place_tree(&mut self, scene: Node<'a, 'a>) -> Result<()> {
        // Cameras use transforms that cannot be read. Those are errors only above a geometry.
        let mut waiting = vec![(scene, Ok(DAffine3::IDENTITY))];
        while let Some((node, mut place)) = waiting.pop() {
            for child in node.children() {
                place = match transform(child)? {
                    Some(step) => place.map(|place: DAffine3| place * step),
                    None if matches!(name(child), "lookat" | "skew") => Err(child),
                    None => place,
                };
            }
            let known = || {
                place.map_err(|it| {
                    fault(
                        it,
                        format!("<{}> cannot be read; export transforms as matrices", name(it)),
                    )
                })
            };
            for child in node.children().rev().filter(Node::is_element) {
                self.placed.count_node()?;
                match name(child) {
                    "node" => waiting.push((child, place)),
                    "instance_node" => waiting.push((self.target(child, "url", "node")?, place)),
                    "instance_geometry" => {
                        self.place_geometry(self.target(child, "url", "geometry")?, known()?)?
                    }
                    "instance_controller" => self.place_controller(child, known()?)?,
                    _ => {}
                }
            }
        }
        Ok(())
    }

    /// A skin or a morph stands for its geometry as it was bound.
    fn place_controller(&mut self, instance: Node<'a, 'a>, place: DAffine3) -> Result<()> {
        let controller = self.target(instance, "url", "controller")?;
        let skin = child(controller, "skin").or_else(|_| child(controller, "morph"))?;
        let bound =
            children(skin, "bind_shape_matrix").next().map(transform).transpose()?.flatten();
        self.place_geometry(
            self.target(skin, "source", "geometry")?,
            place * bound.unwrap_or_default(),
        )
    }

    fn place_geometry(&mut self, geometry: Node<'a, 'a>, place: DAffine3) -> Result<()> {
        if !self.meshes.contains_key(&geometry.id()) {
            let mut triangles = Vec::new();
            if children(geometry, "spline").next().is_none() {
                self.read_mesh(child(geometry, "mesh")?, &mut triangles)?;
            }
            self.meshes.insert(geometry.id(), triangles);
        }
        self.placed.add(&self.meshes[&geometry.id()], place)
    }

    fn read_mesh(&self, mesh: Node<'a, 'a>, triangles: &mut Vec<Triangle>) -> Result<()> {
        let kinds = ["triangles", "polylist", "polygons", "tristrips", "trifans"];
        let mut primitives = mesh.children().filter(|it| kinds.contains(&name(*it))).peekable();
        if primitives.peek().is_none() {
            return Ok(());
        }
        let vertices = self.positions(child(mesh, "vertices")?)?;
        for primitive in primitives {
            if let Some(holes) = children(primitive, "ph").next() {
                return Err(fault(holes, "a polygon with holes cannot be read; export triangles"));
            }
            for list in children(primitive, "p") {
                let corners = corners(primitive, list, &vertices)?;
                let sizes = match name(primitive) {
                    "triangles" => vec![3; corners.len().div_ceil(3)],
                    "polylist" => indices(child(primitive, "vcount")?)?,
                    _ => vec![corners.len()],
                };
                if sizes.iter().try_fold(0usize, |sum, &size| sum.checked_add(size))
                    != Some(corners.len())
                {
                    return Err(fault(
                        list,
                        format!("{} corners do not make its faces", corners.len()),
                    ));
                }
                let mut rest = &corners[..];
                for size in sizes {
                    let face = rest.split_off(..size).unwrap_or_default();
                    match name(primitive) {
                        _ if size < 3 => Ok(()),
                        "tristrips" => add_strip(face, triangles),
                        "trifans" => add_fan(face, triangles),
                        _ => add_face(face, triangles),
                    }
                    .map_err(|cause| fault(list, cause))?;
                    if size > 4 {
                        monitor::check()?;
                    }
                }
                monitor::check()?;
            }
        }
        Ok(())
    }

    fn positions(&self, vertices: Node<'a, 'a>) -> Result<Vec<Point>> {
        let source = self.target(input(vertices, "POSITION")?, "source", "source")?;
        let accessor = child(child(source, "technique_common")?, "accessor")?;
        let array = child(source, "float_array")
            .or_else(|_| self.target(accessor, "source", "float_array"))?;
        let (numbers, unit) = (numbers(array)?, unit(source)?);
        let (offset, stride) = (index(accessor, "offset", 0)?, index(accessor, "stride", 3)?);
        if stride < 3 {
            return Err(fault(accessor, "a position needs three numbers"));
        }
        let points = numbers.get(offset..).unwrap_or_default().chunks(stride);
        Ok(points.filter_map(|it| Some(it.first_chunk()?.map(|x| x * unit))).collect())
    }
}

/// The points that a list of indices names. It has as many for each corner as its inputs use.
fn corners(primitive: Node, list: Node, vertices: &[Point]) -> Result<Vec<Point>> {
    let mut step = 1;
    for input in inputs(primitive) {
        step = step.max(index(input, "offset", 0)?.saturating_add(1));
    }
    let (indices, offset) = (indices(list)?, index(input(primitive, "VERTEX")?, "offset", 0)?);
    if !indices.len().is_multiple_of(step) {
        return Err(fault(
            list,
            format!("{} indices are not {step} for each corner", indices.len()),
        ));
    }
    let point = |corner: &[usize]| {
        let (vertex, count) = (corner[offset], vertices.len());
        let cause = || format!("a face uses vertex {vertex}, but there are only {count}");
        vertices.get(vertex).copied().ok_or_else(|| fault(list, cause()))
    };
    indices.chunks(step).map(point).collect()
}

/// None for an element that is no transform. Lengths come out in metres.
fn transform(node: Node) -> Result<Option<DAffine3>> {
    if !["matrix", "bind_shape_matrix", "translate", "rotate", "scale"].contains(&name(node)) {
        return Ok(None);
    }
    let numbers = numbers(node)?;
    let mut step = match (name(node), &numbers[..]) {
        ("translate", &[x, y, z]) => DAffine3::from_translation(DVec3::new(x, y, z)),
        ("scale", &[x, y, z]) => DAffine3::from_scale(DVec3::new(x, y, z)),
        ("rotate", &[x, y, z, degrees]) => (DVec3::new(x, y, z).try_normalize())
            .map_or(DAffine3::IDENTITY, |axis| {
                DAffine3::from_axis_angle(axis, degrees.to_radians())
            }),
        ("matrix" | "bind_shape_matrix", rows) if rows.len() == 16 => {
            DAffine3::from_mat4(DMat4::from_cols_slice(rows).transpose())
        }
        (tag, _) => {
            return Err(fault(node, format!("a <{tag}> cannot have {} numbers", numbers.len())));
        }
    };
    step.translation *= unit(node)?;
    Ok(Some(step))
}

/// The metres in a length of 1, by the nearest `<asset>` that says.
fn unit(node: Node) -> Result<f64> {
    let own = |outer| {
        children(Node::first_element_child(&outer).filter(|it| name(*it) == "asset")?, "unit")
            .next()
    };
    let Some(unit) = node.ancestors().find_map(own) else { return Ok(1.0) };
    let text = unit.attribute("meter").unwrap_or("1");
    let metres = records::number(text.trim()).filter(|&metres| metres > 0.0);
    metres.ok_or_else(|| fault(unit, format!("the unit {} is not a length", quoted(text))))
}

fn name<'a>(node: Node<'_, 'a>) -> &'a str {
    node.tag_name().name()
}

fn children<'a, 'b>(node: Node<'a, 'b>, tag: &str) -> impl Iterator<Item = Node<'a, 'b>> {
    node.children().filter(move |child| name(*child) == tag)
}

fn child<'a, 'b>(node: Node<'a, 'b>, tag: &str) -> Result<Node<'a, 'b>> {
    children(node, tag)
        .next()
        .ok_or_else(|| fault(node, format!("this <{}> needs a <{tag}>", name(node))))
}

/// Inputs come before all other children, of which there may be millions.
fn inputs<'a, 'b>(node: Node<'a, 'b>) -> impl Iterator<Item = Node<'a, 'b>> {
    node.children()
        .filter(Node::is_element)
        .take_while(|it| name(*it) != "p")
        .filter(|it| name(*it) == "input")
}

fn input<'a, 'b>(node: Node<'a, 'b>, semantic: &str) -> Result<Node<'a, 'b>> {
    let input = inputs(node).find(|input| input.attribute("semantic") == Some(semantic));
    input.ok_or_else(|| fault(node, format!("this <{}> has no input {semantic}", name(node))))
}

fn index(node: Node, attribute: &str, default: usize) -> Result<usize> {
    let Some(text) = node.attribute(attribute) else { return Ok(default) };
    text.trim()
        .parse()
        .map_err(|_| fault(node, format!("the {attribute} {} is not a count", quoted(text))))
}

fn list<T>(node: Node, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Vec<T>> {
    let words = node
        .children()
        .filter(Node::is_text)
        .filter_map(|it| it.text())
        .flat_map(str::split_ascii_whitespace);
    words
        .map(|word| {
            parse(word).ok_or_else(|| fault(node, format!("{} is not {what}", quoted(word))))
        })
        .collect()
}

fn numbers(node: Node) -> Result<Vec<f64>> {
    list(node, "a number", records::number)
}

/// Some exporters write -1 for a corner without a texture. That is no vertex either.
fn indices(node: Node) -> Result<Vec<usize>> {
    list(node, "an index", |word| if word == "-1" { Some(usize::MAX) } else { word.parse().ok() })
}

fn fault(node: Node, cause: impl Into<String>) -> Error {
    let line = node.document().text_pos_at(node.range().start).row;
    Error::input(cause).at(Place::Line(line as usize))
}

//! COLLADA: the shapes of its scene, in metres. The axes stay those of the file.
//!
//! The crates for the format itself drop repeated instances, or refuse a file for its dates and
//! materials, so this reads the few elements that matter from the XML.

use glam::{DAffine3, DMat4, DVec3};
use roxmltree::{Node, NodeId};
use rustc_hash::FxHashMap;

use super::face::Point;
use super::soup::{Soup, affine};
use crate::xml::{self, children, fault, name};
use crate::{Error, Result, monitor, quoted, records};

/// The XML parser holds the whole document.
const MAX_BYTES: usize = 128 << 20;

/// Refuses XML that is too large, by its start.
pub(super) fn admit(start: &[u8], size: usize) -> Result<()> {
    // This passes over a byte-order mark, and the zeros of UTF-16.
    let mut marks = start.iter().take(1 << 12).filter(|byte| byte.is_ascii_graphic());
    if size > MAX_BYTES && marks.next() == Some(&b'<') {
        return Err(Error::input(format!(
            "a COLLADA file has at most {} MiB of text; export the model as STL or .glb",
            MAX_BYTES >> 20
        )));
    }
    Ok(())
}

pub(super) fn parse(text: &str) -> Result<Soup> {
    let document = xml::parse(text.trim_start())?;
    let root = document.root_element();
    if name(root) != "COLLADA" {
        return Err(Error::input(format!(
            "this is XML, but {} and not COLLADA",
            quoted(name(root))
        )));
    }
    let mut reader = Reader::default();
    for node in root.descendants() {
        if let Some(id) = node.attribute("id") {
            // Some exporters give a node the id of its geometry.
            reader.ids.entry((name(node), id)).and_modify(|it| *it = None).or_insert(Some(node));
        }
    }
    let all = |tag| root.descendants().filter(move |node| name(*node) == tag);
    let mut scenes = all("visual_scene");
    match (all("instance_visual_scene").next(), scenes.next(), scenes.next()) {
        (Some(instance), ..) => {
            reader.place_tree(reader.target(instance, "url", "visual_scene")?)
        }
        (_, Some(only), None) => reader.place_tree(only),
        (.., Some(second)) => {
            Err(fault(second, "there are several scenes, and no <scene> chooses one"))
        }
        _ => all("geometry").try_for_each(|it| reader.place_geometry(it, DAffine3::IDENTITY)),
    }?;
    Ok(reader.soup)
}

#[derive(Default)]
struct Reader<'a> {
    /// By tag and id. `None` where several have those.
    ids: FxHashMap<(&'a str, &'a str), Option<Node<'a, 'a>>>,
    meshes: FxHashMap<NodeId, Soup>,
    soup: Soup,
}

impl<'a> Reader<'a> {
    /// The element with this tag that an attribute of `node` refers to.
    fn target(&self, node: Node<'a, 'a>, attribute: &str, tag: &'a str) -> Result<Node<'a, 'a>> {
        let url = node.attribute(attribute).unwrap_or_default();
        let id = url.strip_prefix('#').unwrap_or(url);
        let count = match self.ids.get(&(tag, id)) {
            Some(&Some(only)) => return Ok(only),
            Some(None) => "several",
            None => "no",
        };
        // Some exporters use the same ids in every mesh.
        let own = node.ancestors().find(|it| name(*it) == "mesh").and_then(|mesh| {
            mesh.descendants().find(|it| name(*it) == tag && it.attribute("id") == Some(id))
        });
        own.ok_or_else(|| {
            fault(node, format!("this file has {count} <{tag}> called {}", quoted(url)))
        })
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
                self.soup.count_node()?;
                match name(child) {
                    "node" => waiting.push((child, place)),
                    "instance_node" => waiting.push((self.target(child, "url", "node")?, place)),
                    "instance_geometry" => {
                        self.place_geometry(self.target(child, "url", "geometry")?, known()?)?
                    }
                    "instance_controller" => {
                        let cause = "a skin or a morph cannot be read; apply it before the \
                                     export, or export the model as glTF";
                        return Err(fault(child, cause));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }

    fn place_geometry(&mut self, geometry: Node<'a, 'a>, place: DAffine3) -> Result<()> {
        if !self.meshes.contains_key(&geometry.id()) {
            let mesh = children(geometry, "mesh").next().ok_or_else(|| {
                fault(geometry, "curves and curved surfaces cannot be read; export a polygon mesh")
            })?;
            self.meshes.insert(geometry.id(), self.read_mesh(mesh)?);
        }
        self.soup.place(&self.meshes[&geometry.id()], place)
    }

    fn read_mesh(&self, mesh: Node<'a, 'a>) -> Result<Soup> {
        let is_primitive =
            |it: &Node| it.is_element() && !["source", "vertices", "extra"].contains(&name(*it));
        let (mut soup, primitives) = (Soup::default(), mesh.children().filter(is_primitive));
        let has_primitives = primitives.clone().next().is_some();
        if !has_primitives && children(mesh, "vertices").next().is_none() {
            return Ok(soup);
        }
        let vertices = self.positions(child(mesh, "vertices")?)?;
        if !has_primitives {
            soup.add_points(&vertices).map_err(|cause| fault(mesh, cause))?;
        }
        for primitive in primitives {
            let add = match name(primitive) {
                "triangles" | "polylist" | "polygons" => Soup::add_face,
                "tristrips" => Soup::add_strip,
                "trifans" => Soup::add_fan,
                "lines" | "linestrips" => Soup::add_line,
                other => return Err(fault(primitive, format!("<{other:.40}> cannot be read"))),
            };
            if let Some(holes) = children(primitive, "ph").next() {
                return Err(fault(holes, "a polygon with holes cannot be read; export triangles"));
            }
            for list in children(primitive, "p") {
                let corners = corners(primitive, list, &vertices)?;
                let sizes = match name(primitive) {
                    "triangles" => vec![3; corners.len().div_ceil(3)],
                    "lines" => vec![2; corners.len().div_ceil(2)],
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
                    add(&mut soup, face).map_err(|cause| fault(list, cause))?;
                    if size > 4 {
                        monitor::check()?;
                    }
                }
                monitor::check()?;
            }
        }
        Ok(soup)
    }

    fn positions(&self, vertices: Node<'a, 'a>) -> Result<Vec<Point>> {
        let source = self.target(input(vertices, "POSITION")?, "source", "source")?;
        let accessor = child(child(source, "technique_common")?, "accessor")?;
        let array = (self.target(accessor, "source", "float_array"))
            .or_else(|_| child(source, "float_array"))?;
        let (numbers, unit, axes) = (numbers(array)?, unit(source)?, axes(accessor)?);
        let (offset, stride) = (index(accessor, "offset", 0)?, index(accessor, "stride", 3)?);
        if stride <= axes[2] {
            return Err(fault(accessor, "its stride is too short for a position"));
        }
        let points = numbers.get(offset..).unwrap_or_default().chunks(stride);
        Ok(points.filter(|it| it.len() > axes[2]).map(|it| axes.map(|at| it[at] * unit)).collect())
    }
}

/// Where x, y and z lie within an accessor's stride. The standard skips a `<param>` with no name.
fn axes(accessor: Node) -> Result<[usize; 3]> {
    let mut slots = Vec::new();
    for param in children(accessor, "param") {
        let width = param.attribute("type").and_then(|it| it.strip_prefix("float")?.parse().ok());
        let name = param.attribute("name").filter(|name| !name.is_empty());
        slots.extend(std::iter::repeat_n(name, width.unwrap_or(1).min(4)));
    }
    let named: Vec<(usize, &str)> =
        (0..).zip(&slots).filter_map(|(at, it)| Some((at, (*it)?))).collect();
    // The standard goes by their order, and some programs by their names.
    let is_misplaced = |(nth, (_, name)): (usize, &(usize, &str))| {
        ["X", "Y", "Z"]
            .iter()
            .position(|it| it.eq_ignore_ascii_case(name))
            .is_some_and(|it| it != nth)
    };
    match named[..] {
        _ if slots.is_empty() => Ok([0, 1, 2]),
        [x, y, z, ..] if !named.iter().enumerate().any(is_misplaced) => Ok([x.0, y.0, z.0]),
        _ => Err(fault(accessor, "a position needs three <param> named X, Y and Z, in that order")),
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
    if !["matrix", "translate", "rotate", "scale"].contains(&name(node)) {
        return Ok(None);
    }
    let numbers = numbers(node)?;
    let mut step = match (name(node), &numbers[..]) {
        ("translate", &[x, y, z]) => DAffine3::from_translation(DVec3::new(x, y, z)),
        ("scale", &[x, y, z]) => DAffine3::from_scale(DVec3::new(x, y, z)),
        ("rotate", &[_, _, _, 0.0]) => DAffine3::IDENTITY,
        ("rotate", &[x, y, z, degrees]) => {
            let axis = DVec3::new(x, y, z).try_normalize();
            let axis = axis.ok_or_else(|| fault(node, "this <rotate> has no axis"))?;
            DAffine3::from_axis_angle(axis, degrees.to_radians())
        }
        ("matrix", rows) if rows.len() == 16 => {
            affine(DMat4::from_cols_slice(rows).transpose()).map_err(|cause| fault(node, cause))?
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

fn child<'a, 'b>(node: Node<'a, 'b>, tag: &'static str) -> Result<Node<'a, 'b>> {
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

//! PLY, as text or binary: its vertices, faces and triangle strips.

use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{
    ElementDef, Encoding, Header, Property, PropertyAccess, PropertyAccessResult, PropertyType,
};

use super::{Point, Triangle, add_face, add_strip, quoted, records, text};
use crate::{Error, Place, Result, monitor};

const MAX_HEADER_LINES: usize = 10_000;
const ELEMENTS_PER_CHECK: usize = 1 << 12;

pub(super) fn is_ply(bytes: &[u8]) -> bool {
    matches!(bytes[text::start(bytes)..], [b'p', b'l', b'y', b'\r' | b'\n' | b' ', ..])
}

/// What we need of one element, whichever it is.
#[derive(Default)]
struct Element {
    point: Point,
    corners: Vec<i64>,
}

impl Element {
    fn set(&mut self, name: &str, number: f64) {
        if let Some(axis) = ["x", "y", "z"].iter().position(|it| *it == name) {
            self.point[axis] = number;
        }
    }
}

fn names_corners(property: &str) -> bool {
    matches!(property, "vertex_indices" | "vertex_index")
}

impl PropertyAccess for Element {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, property: Property) -> PropertyAccessResult {
        fn wide(list: Vec<impl Into<i64>>) -> Vec<i64> {
            list.into_iter().map(Into::into).collect()
        }
        match property {
            Property::Char(number) => self.set(name, number.into()),
            Property::UChar(number) => self.set(name, number.into()),
            Property::Short(number) => self.set(name, number.into()),
            Property::UShort(number) => self.set(name, number.into()),
            Property::Int(number) => self.set(name, number.into()),
            Property::UInt(number) => self.set(name, number.into()),
            Property::Float(number) => self.set(name, number.into()),
            Property::Double(number) => self.set(name, number),
            _ if !names_corners(name) => {}
            Property::ListChar(list) => self.corners = wide(list),
            Property::ListUChar(list) => self.corners = wide(list),
            Property::ListShort(list) => self.corners = wide(list),
            Property::ListUShort(list) => self.corners = wide(list),
            Property::ListInt(list) => self.corners = wide(list),
            Property::ListUInt(list) => self.corners = wide(list),
            Property::ListFloat(_) | Property::ListDouble(_) => {
                return PropertyAccessResult::UnsupportedType;
            }
        }
        PropertyAccessResult::Set
    }
}

pub(super) fn parse(bytes: &[u8]) -> Result<Vec<Triangle>> {
    let (header, mut body) = header(&bytes[text::start(bytes)..])?;
    let mut vertices: Vec<Point> = Vec::new();
    // Faces may come before their vertices. Each is its corners, and whether it is a strip.
    let (mut corners, mut faces) = (Vec::new(), Vec::new());
    for (name, definition) in header.elements.iter().filter(|(_, it)| !it.properties.is_empty()) {
        check_properties(definition).map_err(Error::input)?;
        for index in 0..definition.count {
            if index.is_multiple_of(ELEMENTS_PER_CHECK) {
                monitor::check()?;
            }
            let element = body
                .next(definition)
                .map_err(|cause| Error::input(cause).at(body.place(name, index)))?;
            if name == "vertex" {
                vertices.push(element.point);
            } else if name == "face" || name == "tristrips" {
                faces.push((
                    corners.len()..corners.len() + element.corners.len(),
                    name == "tristrips",
                ));
                corners.extend(element.corners);
            }
        }
    }
    if body.bytes.iter().any(|byte| !byte.is_ascii_whitespace() && !b"\0\x1a".contains(byte)) {
        return Err(Error::input("more follows the last element that the header counts"));
    }
    let vertex = |&corner: &i64| {
        let vertex = usize::try_from(corner).ok().and_then(|index| vertices.get(index).copied());
        vertex.ok_or_else(|| {
            format!("it uses vertex {corner}, but there are only {}", vertices.len())
        })
    };
    let (mut triangles, mut points) = (Vec::new(), Vec::new());
    for (index, (range, is_strip)) in faces.into_iter().enumerate() {
        if index.is_multiple_of(ELEMENTS_PER_CHECK) || range.len() > 4 {
            monitor::check()?;
        }
        let mut add = |corners: &[i64]| {
            points.clear();
            corners.iter().try_for_each(|corner| vertex(corner).map(|point| points.push(point)))?;
            match points.len() {
                ..3 => Ok(()),
                _ if is_strip => add_strip(&points, &mut triangles),
                _ => add_face(&points, &mut triangles),
            }
        };
        let added = corners[range].split(|&corner| is_strip && corner == -1).try_for_each(&mut add);
        added.map_err(|cause| Error::input(cause).at(Place::Part(format!("face {index}"))))?;
    }
    Ok(triangles)
}

fn check_properties(element: &ElementDef) -> Result<(), String> {
    let has = |test: &dyn Fn(&str) -> bool, is_list| {
        let mut all = element.properties.values();
        all.any(|it| test(&it.name) && matches!(it.data_type, PropertyType::List(..)) == is_list)
    };
    match element.name.as_str() {
        "vertex" if !["x", "y", "z"].iter().all(|axis| has(&|name| name == *axis, false)) => {
            Err("the vertices need the properties x, y and z".into())
        }
        "face" | "tristrips" if element.count > 0 && !has(&names_corners, true) => {
            Err("the faces need a list called vertex_indices".into())
        }
        _ => Ok(()),
    }
}

fn header(bytes: &[u8]) -> Result<(Header, Body<'_>)> {
    let (mut plain, mut end) = (String::new(), 0);
    for (line, number) in
        bytes.split_inclusive(|&byte| byte == b'\n').take(MAX_HEADER_LINES).zip(1..)
    {
        end += line.len();
        let line = text::lenient(line.trim_ascii());
        // Remarks come in any encoding, and the parser takes no blank lines.
        let is_remark =
            line.is_empty() || line.starts_with("comment") || line.starts_with("obj_info");
        plain.extend([if is_remark { "comment -" } else { &line }, "\n"]);
        if line == "end_header" {
            let header = Parser::<Element>::new().read_ply_header(&mut plain.as_bytes()).map_err(
                |error| {
                    let line = error.line().unwrap_or(number);
                    let text = plain.lines().nth(line.saturating_sub(1)).unwrap_or_default();
                    Error::input(format!("the PLY header is damaged at {}", quoted(text)))
                        .at(Place::Line(line))
                },
            )?;
            let body = Body { bytes: &bytes[end..], line: number, encoding: header.encoding };
            return Ok((header, body));
        }
    }
    Err(Error::input(format!(
        "the PLY header has no end_header in its first {MAX_HEADER_LINES} lines"
    )))
}

/// What is left of the elements.
struct Body<'a> {
    bytes: &'a [u8],
    /// The last line that was read.
    line: usize,
    encoding: Encoding,
}

impl Body<'_> {
    const CUT_OFF: &'static str = "the file is cut off, or its header counts too many elements";

    fn next(&mut self, definition: &ElementDef) -> Result<Element, String> {
        let parser = Parser::<Element>::new();
        let read = match self.encoding {
            Encoding::Ascii => return self.next_line(definition),
            Encoding::BinaryBigEndian => {
                parser.read_big_endian_element(&mut self.bytes, definition)
            }
            Encoding::BinaryLittleEndian => {
                parser.read_little_endian_element(&mut self.bytes, definition)
            }
        };
        read.map_err(|error| match error.kind() {
            std::io::ErrorKind::UnexpectedEof => Self::CUT_OFF.into(),
            _ => error.to_string(),
        })
    }

    /// The crate's reader of text rounds to `f32`, and refuses the `nan` of a scanner's normals.
    fn next_line(&mut self, definition: &ElementDef) -> Result<Element, String> {
        let line = loop {
            let length = self.bytes.len().min(records::line_length(self.bytes) + 1);
            let line =
                self.bytes.split_off(..length).filter(|it| !it.is_empty()).ok_or(Self::CUT_OFF)?;
            self.line += 1;
            if !line.trim_ascii().is_empty() {
                break text::lenient(line);
            }
        };
        let (mut words, mut element) = (line.split_ascii_whitespace(), Element::default());
        let mut next = || words.next().ok_or("this line has fewer values than the header gives it");
        let wrong = |word: &str, what| format!("{} is not {what}", quoted(word));
        for (name, property) in &definition.properties {
            let word = next()?;
            if matches!(property.data_type, PropertyType::Scalar(_)) {
                if name.len() == 1 {
                    element
                        .set(name, records::number(word).ok_or_else(|| wrong(word, "a number"))?);
                }
                continue;
            }
            for _ in 0..word.parse::<usize>().map_err(|_| wrong(word, "the length of a list"))? {
                let word = next()?;
                if names_corners(name) {
                    element
                        .corners
                        .push(word.parse().map_err(|_| wrong(word, "the number of a vertex"))?);
                }
            }
        }
        match words.next() {
            Some(_) => Err("this line has more values than the header gives it".into()),
            None => Ok(element),
        }
    }

    fn place(&self, element: &str, index: usize) -> Place {
        match self.encoding {
            Encoding::Ascii => Place::Line(self.line),
            _ => Place::Part(format!("{element} {index}")),
        }
    }
}

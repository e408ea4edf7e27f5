//! PLY, as text or binary: its faces, triangle strips, edges and points.
//!
//! The crates for it refuse names such as `scalar_Intensity_(dB)`, round text to `f32`, or refuse
//! the `nan` of a scanner's normals.

use super::face::Point;
use super::soup::Soup;
use crate::{Error, Place, Result, monitor, quoted, records, text};

const MAX_HEADER_LINES: usize = 10_000;
const ELEMENTS_PER_CHECK: usize = 1 << 12;
const CUT_OFF: &str = "the file is cut off, or its header counts too many elements";

pub fn is_ply(bytes: &[u8]) -> bool {
    matches!(bytes[text::start(bytes)..], [b'p', b'l', b'y', b'\r' | b'\n' | b' ', ..])
}

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Ascii,
    LittleEndian,
    BigEndian,
}

/// With its bytes.
#[derive(Clone, Copy)]
enum Type {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

/// What a property means to us.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Axis(usize),
    Corners,
    Other,
}

struct Property {
    /// The type of its length, if it is a list.
    length: Option<Type>,
    of: Type,
    role: Role,
}

struct Element {
    /// In lower case.
    name: String,
    count: usize,
    properties: Vec<Property>,
}

type Add = fn(&mut Soup, &[Point]) -> Result<(), String>;

impl Type {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "char" | "int8" => Self::Signed(1),
            "uchar" | "uint8" => Self::Unsigned(1),
            "short" | "int16" => Self::Signed(2),
            "ushort" | "uint16" => Self::Unsigned(2),
            "int" | "int32" => Self::Signed(4),
            "uint" | "uint32" => Self::Unsigned(4),
            "int64" => Self::Signed(8),
            "uint64" => Self::Unsigned(8),
            "float" | "float32" => Self::Float(4),
            "double" | "float64" => Self::Float(8),
            _ => return None,
        })
    }
}

impl Property {
    fn parse(words: &[&str]) -> Option<Self> {
        let (length, of, name) = match words {
            ["list", length, of, name @ ..] => (Some(Type::named(length)?), of, name),
            [of, name @ ..] => (None, of, name),
            [] => return None,
        };
        let role = match (length, name) {
            (_, []) => return None,
            (None, ["x"]) => Role::Axis(0),
            (None, ["y"]) => Role::Axis(1),
            (None, ["z"]) => Role::Axis(2),
            (Some(_), ["vertex_indices" | "vertex_index"]) => Role::Corners,
            (None, ["vertex1" | "vertex2" | "vertex3" | "vertex4"]) => Role::Corners,
            _ => Role::Other,
        };
        Some(Self { length, of: Type::named(of)?, role })
    }
}

impl Element {
    fn has(&self, role: Role) -> bool {
        self.properties.iter().any(|property| property.role == role)
    }

    /// How its corners join the mesh. `None` for vertices, and for cameras, materials and the like.
    fn meaning(&self) -> Result<Option<Add>, String> {
        const SHAPES: [&str; 7] = ["face", "edge", "line", "tri", "quad", "poly", "cell"];
        let (name, has_corners) = (&*self.name, self.has(Role::Corners));
        let is_placed = (0..3).all(|axis| self.has(Role::Axis(axis)));
        match name {
            _ if self.count == 0 => Ok(None),
            "vertex" if is_placed => Ok(None),
            "vertex" => Err("the vertices need the properties x, y and z".into()),
            "face" if has_corners => Ok(Some(Soup::add_face)),
            "tristrips" if has_corners => Ok(Some(Soup::add_strip)),
            "edge" if has_corners => Ok(Some(Soup::add_line)),
            "range_grid" if has_corners => Ok(Some(Soup::add_points)),
            "face" | "tristrips" => Err("the faces need a list called vertex_indices".into()),
            "edge" => Err("the edges need the properties vertex1 and vertex2".into()),
            _ if has_corners || is_placed || SHAPES.iter().any(|it| name.starts_with(it)) => {
                Err(format!(
                    "the element {} may hold a part of the shape, and only `vertex`, `face`, \
                     `tristrips` and `edge` can be read",
                    quoted(name)
                ))
            }
            _ => Ok(None),
        }
    }
}

/// Whatever else the file has.
pub fn vertices(bytes: &[u8]) -> Result<Vec<Point>> {
    Ok(read(bytes)?.vertices)
}

/// Faces may come before their vertices, so their corners wait here.
struct Contents {
    vertices: Vec<Point>,
    corners: Vec<i64>,
    /// For each element its name, its meaning, and where its first corners begin and each one's end.
    groups: Vec<(String, Add, usize, Vec<usize>)>,
}

fn read(bytes: &[u8]) -> Result<Contents> {
    let (elements, mut body) = header(&bytes[text::start(bytes)..])?;
    let mut vertices: Vec<Point> = Vec::new();
    let (mut corners, mut groups) = (Vec::new(), Vec::new());
    for element in elements.iter().filter(|it| !it.properties.is_empty()) {
        let (add, first, mut ends) =
            (element.meaning().map_err(Error::input)?, corners.len(), Vec::new());
        for index in 0..element.count {
            if index.is_multiple_of(ELEMENTS_PER_CHECK) {
                monitor::check()?;
            }
            let point = (body.next(element, &mut corners))
                .map_err(|cause| Error::input(cause).at(body.place(&element.name, index)))?;
            vertices.extend((element.name == "vertex").then_some(point));
            ends.extend(add.map(|_| corners.len()));
        }
        groups.extend(add.map(|add| (element.name.clone(), add, first, ends)));
    }
    if body.bytes.iter().any(|byte| !byte.is_ascii_whitespace() && !b"\0\x1a".contains(byte)) {
        return Err(Error::input("more follows the last element that the header counts"));
    }
    Ok(Contents { vertices, corners, groups })
}

pub(super) fn parse(bytes: &[u8]) -> Result<Soup> {
    let Contents { vertices, corners, groups } = read(bytes)?;
    let vertex = |&corner: &i64| {
        let vertex = usize::try_from(corner).ok().and_then(|index| vertices.get(index).copied());
        vertex.ok_or_else(|| {
            format!("it uses vertex {corner}, but there are only {}", vertices.len())
        })
    };
    let (mut soup, mut points) = (Soup::default(), Vec::new());
    if groups.is_empty() {
        soup.add_points(&vertices).map_err(Error::input)?;
    }
    for (name, add, mut start, ends) in groups {
        for (index, end) in ends.into_iter().enumerate() {
            if index.is_multiple_of(ELEMENTS_PER_CHECK) || end - start > 4 {
                monitor::check()?;
            }
            let mut runs = corners[start..end].split(|&corner| corner == -1 && name == "tristrips");
            let added = runs.try_for_each(|run| {
                points.clear();
                run.iter().try_for_each(|corner| vertex(corner).map(|point| points.push(point)))?;
                add(&mut soup, &points)
            });
            added
                .map_err(|cause| Error::input(cause).at(Place::Part(format!("{name} {index}"))))?;
            start = end;
        }
    }
    Ok(soup)
}

fn header(mut bytes: &[u8]) -> Result<(Vec<Element>, Body<'_>)> {
    let (mut elements, mut encoding) = (Vec::<Element>::new(), None);
    for number in 1..=MAX_HEADER_LINES {
        let Some(line) = next_line(&mut bytes) else { break };
        // Remarks and names come in any encoding.
        let line = String::from_utf8_lossy(line.trim_ascii());
        let damaged = || {
            Error::input(format!("the PLY header is damaged at {}", quoted(&line)))
                .at(Place::Line(number))
        };
        match line.to_ascii_lowercase().split_ascii_whitespace().collect::<Vec<_>>()[..] {
            [] | ["ply"] => {}
            [first, ..] if first.starts_with("comment") || first == "obj_info" => {}
            ["format", "ascii", _] => encoding = Some(Encoding::Ascii),
            ["format", "binary_little_endian", _] => encoding = Some(Encoding::LittleEndian),
            ["format", "binary_big_endian", _] => encoding = Some(Encoding::BigEndian),
            ["element", name, count] => elements.push(Element {
                name: name.into(),
                count: count.parse().map_err(|_| damaged())?,
                properties: Vec::new(),
            }),
            ["property", ref words @ ..] => {
                let (element, property) =
                    elements.last_mut().zip(Property::parse(words)).ok_or_else(damaged)?;
                if matches!(property.role, Role::Axis(_)) && element.has(property.role) {
                    return Err(damaged());
                }
                element.properties.push(property);
            }
            ["end_header"] => {
                let encoding =
                    encoding.ok_or_else(|| Error::input("the PLY header has no format"))?;
                return Ok((elements, Body { bytes, line: number, encoding }));
            }
            _ => return Err(damaged()),
        }
    }
    Err(Error::input(format!(
        "the PLY header has no end_header in its first {MAX_HEADER_LINES} lines"
    )))
}

fn next_line<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = memchr::memchr(b'\n', bytes).map_or(bytes.len(), |end| end + 1);
    bytes.split_off(..length).filter(|line| !line.is_empty())
}

/// What is left of the elements.
struct Body<'a> {
    bytes: &'a [u8],
    /// The last line that was read.
    line: usize,
    encoding: Encoding,
}

impl Body<'_> {
    /// Reads one element: gives its point, and appends its corners.
    fn next(&mut self, element: &Element, corners: &mut Vec<i64>) -> Result<Point, String> {
        if self.encoding != Encoding::Ascii {
            return values(element, corners, |of, _| self.binary(of).ok_or_else(|| CUT_OFF.into()));
        }
        let line = loop {
            let line = next_line(&mut self.bytes).ok_or(CUT_OFF)?;
            self.line += 1;
            if !line.trim_ascii().is_empty() {
                break String::from_utf8_lossy(line);
            }
        };
        let mut words = line.split_ascii_whitespace();
        let point = values(element, corners, |_, is_wanted| match words.next() {
            None => Err("this line has fewer values than the header gives it".into()),
            Some(_) if !is_wanted => Ok(0.0),
            Some(word) => {
                records::number(word).ok_or_else(|| format!("{} is not a number", quoted(word)))
            }
        })?;
        match words.next() {
            Some(_) => Err("this line has more values than the header gives it".into()),
            None => Ok(point),
        }
    }

    fn binary(&mut self, of: Type) -> Option<f64> {
        let (Type::Signed(size) | Type::Unsigned(size) | Type::Float(size)) = of;
        let bytes = self.bytes.split_off(..size)?.iter();
        let push = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match self.encoding {
            Encoding::BigEndian => bytes.fold(0, push),
            _ => bytes.rfold(0, push),
        };
        Some(match of {
            Type::Signed(_) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            Type::Unsigned(_) => bits as f64,
            Type::Float(4) => f32::from_bits(bits as u32).into(),
            Type::Float(_) => f64::from_bits(bits),
        })
    }

    fn place(&self, element: &str, index: usize) -> Place {
        match self.encoding {
            Encoding::Ascii => Place::Line(self.line),
            _ => Place::Part(format!("{element} {index}")),
        }
    }
}

/// `next` gives the next value, which is told its type and whether it is wanted.
fn values(
    element: &Element,
    corners: &mut Vec<i64>,
    mut next: impl FnMut(Type, bool) -> Result<f64, String>,
) -> Result<Point, String> {
    let whole = |value: f64| match value as i64 {
        whole if whole as f64 == value => Ok(whole),
        _ => Err(format!("{value} is not a whole number")),
    };
    let mut point = [0.0; 3];
    for &Property { length, of, role } in &element.properties {
        let count = length.map_or(Ok(1), |length| whole(next(length, true)?))?;
        for _ in 0..u64::try_from(count).map_err(|_| format!("a list has {count} values"))? {
            let value = next(of, role != Role::Other)?;
            match role {
                Role::Axis(axis) => point[axis] = value,
                Role::Corners => corners.push(whole(value)?),
                Role::Other => {}
            }
        }
    }
    Ok(point)
}

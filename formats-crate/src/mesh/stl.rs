//! STL. Normals are ignored: exporters often get them wrong.

use super::soup::{Parsed, Soup, point};
use crate::{quoted, records, text};

const TITLE_BYTES: usize = 80;
/// A normal, three corners and two spare bytes.
const TRIANGLE_BYTES: usize = 50;

/// The number of triangles that a binary file claims, and the bytes after it.
fn body(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let (count, body) = bytes.get(TITLE_BYTES..)?.split_first_chunk()?;
    Some((u32::from_le_bytes(*count) as usize, body))
}

/// Such a file is binary STL whatever its title says.
pub(super) fn has_exact_size(bytes: &[u8]) -> bool {
    body(bytes).is_some_and(|(count, body)| count > 0 && count * TRIANGLE_BYTES == body.len())
}

/// The word "solid" decides nothing, because binary files may start with it too.
pub(super) fn is_binary(bytes: &[u8]) -> bool {
    body(bytes).is_some_and(|(count, body)| {
        count * TRIANGLE_BYTES == body.len()
            || (text::is_binary(bytes) || bytes[TITLE_BYTES + 3] == 0)
                && text::decode_wide(&bytes[..TITLE_BYTES + 4])
                    .is_none_or(|text| text.contains('\0'))
    })
}

pub(super) fn parse_binary(bytes: &[u8]) -> Result<Soup, String> {
    let (count, body) = body(bytes).unwrap_or_default();
    let (records, _) = body.as_chunks::<TRIANGLE_BYTES>();
    // Some exporters pad the file, and those that stream leave the count at zero.
    let is_padded = || body[count * TRIANGLE_BYTES..].iter().all(|&byte| byte == 0);
    let count = match records.len() {
        present if present == count || count == 0 && body.len() % TRIANGLE_BYTES == 0 => present,
        present if present > count && is_padded() => count,
        present => {
            return Err(format!(
                "as a binary STL file this claims {count} triangles but holds {present}; \
                 it is cut off, damaged or of another format"
            ));
        }
    };
    Soup::default().check_room(count)?;
    let triangle = |record: &[u8; TRIANGLE_BYTES]| {
        let (numbers, _) = record.as_chunks();
        [1, 2, 3].map(|corner| {
            [0, 1, 2].map(|axis| f32::from_le_bytes(numbers[3 * corner + axis]).into())
        })
    };
    Ok(Soup::of_faces(records[..count].iter().map(triangle).collect()))
}

fn lines(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text::lines(text)
        .filter(|(line, _)| !records::is_filler(line) && records::comment(line).is_none())
}

pub(super) fn is_text(text: &str) -> bool {
    let start = lines(text).next().and_then(|(line, _)| line.trim_start().get(..5));
    start.is_some_and(|start| {
        start.eq_ignore_ascii_case("solid") || start.eq_ignore_ascii_case("facet")
    })
}

pub(super) fn parse_text(text: &str) -> Parsed<Soup> {
    let mut soup = Soup::default();
    let mut corners = Vec::new();
    let (mut in_solid, mut in_facet) = (false, false);
    for (line, number) in lines(text) {
        let mut words = records::without_comment(line).split_whitespace().peekable();
        while let Some(word) = words.next() {
            let mut keyword = word.to_ascii_lowercase();
            if keyword == "end" && in_facet {
                keyword += &words.next().unwrap_or_default().to_ascii_lowercase();
            }
            match (keyword.as_str(), in_facet) {
                ("facet", false) => {
                    in_facet = true;
                    let is_normal = |word: &&str| {
                        !["outer", "vertex"].iter().any(|it| word.eq_ignore_ascii_case(it))
                    };
                    while words.next_if(is_normal).is_some() {}
                }
                ("outer" | "loop" | "endloop", true) => {}
                ("vertex", true) => {
                    corners.push(point(&mut words).map_err(|cause| (number, cause))?)
                }
                ("endfacet", true) if corners.len() < 3 => {
                    return Err((number, "a facet needs at least three vertices".into()));
                }
                ("endfacet", true) => {
                    soup.add_face(&corners).map_err(|cause| (number, cause))?;
                    corners.clear();
                    in_facet = false;
                }
                (keyword, false)
                    if ["solid", "end", "color"].iter().any(|it| keyword.starts_with(it)) =>
                {
                    in_solid = !keyword.starts_with("end");
                    // A name follows, to the end of the line unless the whole file is on one.
                    while words.peek().is_some() && !opens_facet(words.clone()) {
                        words.next();
                    }
                }
                _ => {
                    return Err((
                        number,
                        format!("{} does not belong here in an STL file", quoted(word)),
                    ));
                }
            }
        }
    }
    if in_solid || in_facet {
        return Err((
            text.lines().count(),
            "the file is cut off: it ends without `endsolid`".into(),
        ));
    }
    Ok(soup)
}

/// Whether these words go on as a facet does, which no name of a solid will.
fn opens_facet<'a>(words: impl Iterator<Item = &'a str>) -> bool {
    let mut words = words.map(str::to_ascii_lowercase);
    words.next().is_some_and(|word| word == "facet")
        && words
            .take(10)
            .skip_while(|word| word != "vertex")
            .nth(1)
            .is_some_and(|x| records::number(&x).is_some())
}

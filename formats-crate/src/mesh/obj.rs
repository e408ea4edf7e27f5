//! Wavefront OBJ: its faces, lines and points.

use super::face::Point;
use super::soup::{Parsed, Soup, point};
use crate::{quoted, records};

/// Statements that add nothing to the shape.
const IGNORED: &str = "vt vn vp vc g o s mg mtllib usemtl maplib usemap bevel c_interp d_interp \
    lod ctech stech shadow_obj trace_obj end";
const ELEMENTS: [&str; 4] = ["f", "fo", "l", "p"];
const CURVED: [&str; 6] = ["cstype", "deg", "curv", "curv2", "surf", "parm"];

pub(super) fn parse(text: &str) -> Parsed<Soup> {
    // Two passes, because a face may come before its vertices.
    let mut vertices = Vec::new();
    for_each_statement(text, |keyword, words| {
        match keyword {
            "v" => vertices.push(point(&mut words.iter().copied())?),
            _ if is_known(keyword) => {}
            _ if CURVED.contains(&keyword) => {
                return Err(
                    "curves and curved surfaces cannot be read; export the model as a polygon mesh"
                        .into(),
                );
            }
            _ => {
                return Err(format!(
                    "{} is not part of an OBJ file, or of another mesh that can be read",
                    quoted(keyword)
                ));
            }
        }
        Ok(())
    })?;

    let mut soup = Soup::default();
    let mut vertices_so_far = 0;
    for_each_statement(text, |keyword, words| {
        vertices_so_far += usize::from(keyword == "v");
        if !ELEMENTS.contains(&keyword) {
            return Ok(());
        }
        let corners = words.iter().map(|word| corner(word, &vertices, vertices_so_far));
        let corners = corners.collect::<Result<Vec<_>, _>>()?;
        match keyword {
            "p" => soup.add_points(&corners),
            "l" => soup.add_line(&corners),
            _ if corners.len() < 2 => Err("a face needs at least three corners".into()),
            _ => soup.add_face(&corners),
        }
    })?;
    Ok(soup)
}

fn for_each_statement(
    text: &str,
    mut read: impl FnMut(&str, &[&str]) -> Result<(), String>,
) -> Parsed<()> {
    let mut words = Vec::new();
    let mut lines = crate::text::lines(text).peekable();
    while let Some((line, number)) = lines.next() {
        let line = if records::is_filler(line) { "" } else { line };
        let line = records::trim(line.split('#').next().unwrap_or_default());
        words.extend(line.trim_end_matches('\\').split_whitespace());
        // After `mtllib` and the like, a backslash may end the name of a Windows folder.
        let is_folder = |next: &str| {
            !line.ends_with(" \\") && next.split_whitespace().next().is_some_and(is_known)
        };
        if line.ends_with('\\') && lines.peek().is_some_and(|&(next, _)| !is_folder(next)) {
            continue;
        }
        if let Some((keyword, rest)) = words.split_first() {
            read(&keyword.to_ascii_lowercase(), rest).map_err(|cause| (number, cause))?;
        }
        words.clear();
    }
    Ok(())
}

fn is_known(keyword: &str) -> bool {
    keyword == "v" || ELEMENTS.contains(&keyword) || IGNORED.split(' ').any(|it| it == keyword)
}

/// A corner is `vertex/texture/normal`. Vertices count from 1, or backwards from the latest.
fn corner(word: &str, vertices: &[Point], vertices_so_far: usize) -> Result<Point, String> {
    let number = word.split('/').next().unwrap_or_default();
    let number: isize =
        number.parse().map_err(|_| format!("{} is not the number of a vertex", quoted(word)))?;
    let (index, count) = match number {
        0 => return Err("a face uses vertex 0, but OBJ counts vertices from 1".into()),
        1.. => (Some(number as usize - 1), vertices.len()),
        _ => (vertices_so_far.checked_add_signed(number), vertices_so_far),
    };
    let vertex = index.and_then(|index| vertices.get(index).copied());
    vertex.ok_or_else(|| format!("a face uses vertex {number}, but there are only {count}"))
}

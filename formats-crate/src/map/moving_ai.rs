//! The Moving AI Lab's maps: a header, the line `map`, and a character for each square.

use std::path::Path;

use cellgraph_scene::shapes::Map;

use super::settings::check_size;
use crate::{Error, Place, Result, quoted};

const FREE: &[u8] = b".GS";
const BLOCKED: &[u8] = b"@OTW";

pub fn parse(text: &str, path: &Path) -> Result<Map> {
    let fault = |line: usize, cause: String| Error::input(cause).at(Place::Line(line));
    let mut lines = text.lines().map(str::trim).zip(1..).filter(|(line, _)| !line.is_empty());
    let mut size = [None; 2];
    let mut last = loop {
        let (line, number) = lines
            .next()
            .ok_or_else(|| Error::input("no line `map` opens the squares of a Moving AI map"))?;
        let lower = line.to_ascii_lowercase();
        match lower.split_whitespace().collect::<Vec<_>>()[..] {
            ["map"] => break number,
            ["type", _] => {}
            [key @ ("width" | "height"), count] => {
                let count = count.parse().map_err(|_| {
                    fault(number, format!("the {key} {} is not a whole number", quoted(count)))
                })?;
                size[usize::from(key == "height")] = Some(count);
            }
            _ => {
                return Err(fault(
                    number,
                    format!("expected `type`, `height`, `width` or `map`; found {}", quoted(line)),
                ));
            }
        }
    };
    let [Some(width), Some(height)] = size else {
        return Err(fault(last, "`height` and `width` must come before `map`".into()));
    };
    check_size([width, height])?;
    let mut blocked = Vec::new();
    for (line, number) in lines {
        let is_known = |symbol: char| {
            u8::try_from(symbol).is_ok_and(|byte| FREE.contains(&byte) || BLOCKED.contains(&byte))
        };
        if let Some((column, symbol)) =
            line.chars().enumerate().find(|(_, symbol)| !is_known(*symbol))
        {
            let cause = format!(
                "{symbol:?} is no square: `.`, `G` and `S` are free, and `@`, `O`, `T` and `W` blocked"
            );
            return Err(Error::input(cause).at(Place::LineColumn(number, column + 1)));
        } else if line.len() != width {
            return Err(fault(
                number,
                format!("this row has {} squares, and the width is {width}", line.len()),
            ));
        }
        blocked.extend(line.bytes().map(|square| BLOCKED.contains(&square)));
        last = number;
    }
    if blocked.len() != width * height {
        return Err(fault(
            last,
            format!("the map has {} rows, and the height is {height}", blocked.len() / width),
        ));
    }
    let mut map = Map::new([width, height], blocked);
    map.files.push(path.to_owned());
    Ok(map)
}

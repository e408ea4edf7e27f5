//! The maps of ROS's map_server: a YAML file, and the image that it names.

use std::path::Path;

use cellgraph_scene::shapes::Map;
use cellgraph_scene::{Rational, number};
use yaml_rust2::{Yaml, YamlLoader};

use super::pixels::{self, Mode, Rule};
use super::settings::Settings;
use crate::{Error, Place, Result, file_in, quoted};

/// A description is a few lines. The limit bounds what its aliases can expand to.
const MAX_DESCRIPTION_BYTES: usize = 1 << 16;
const MAX_ALIASES: usize = 8;
/// Sizes of the origin and the resolution beyond these leave the range of `f64`.
const RANGE: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

pub fn parse(text: &str, path: &Path, settings: Settings) -> Result<Map> {
    let aliases = text
        .lines()
        .filter(|line| !line.trim_start().starts_with('#'))
        .flat_map(|line| line.matches('*'));
    if text.len() > MAX_DESCRIPTION_BYTES || aliases.count() > MAX_ALIASES {
        return Err(Error::input(format!(
            "a ROS map's YAML has at most {MAX_DESCRIPTION_BYTES} bytes and {MAX_ALIASES} aliases"
        )));
    }
    let documents = YamlLoader::load_from_str(text).map_err(|error| {
        let place = Place::LineColumn(error.marker().line(), error.marker().col() + 1);
        Error::input(format!("not valid YAML: {}", error.info())).at(place)
    })?;
    let keys = documents.first().filter(|keys| keys.is_hash());
    let keys = keys.ok_or_else(|| {
        Error::input("a ROS map is YAML with the keys image, resolution and origin")
    })?;
    let wrong = |key: &str, wanted: &str| {
        let cause = if keys[key].is_badvalue() {
            format!("it is missing; expected {wanted}")
        } else {
            format!("expected {wanted}")
        };
        Error::input(cause).at(Place::Part(format!("`{key}`")))
    };
    let threshold = |key| {
        exact(&keys[key])
            .map(|value| number::to_f64(&value))
            .filter(|value| (0.0..=1.0).contains(value))
            .ok_or_else(|| wrong(key, "a number from 0 to 1"))
    };
    let mode = match keys["mode"].as_str().map(str::to_ascii_lowercase).as_deref() {
        None if keys["mode"].is_badvalue() => Mode::Trinary,
        Some("trinary") => Mode::Trinary,
        Some("scale") => Mode::Scale,
        Some("raw") => Mode::Raw,
        _ => return Err(wrong("mode", "trinary, scale or raw")),
    };
    let negate = match &keys["negate"] {
        Yaml::Boolean(negate) => *negate,
        Yaml::Integer(negate) => *negate != 0,
        _ => return Err(wrong("negate", "0 or 1")),
    };
    let rule = Rule {
        mode,
        negate,
        free_below: threshold("free_thresh")?,
        occupied_from: threshold("occupied_thresh")?,
        settings,
    };
    let resolution =
        exact(&keys["resolution"]).filter(|size| RANGE.contains(&number::to_f64(size)));
    let resolution =
        resolution.ok_or_else(|| wrong("resolution", "the side of a pixel, above 0"))?;
    let within_range =
        |value: &Yaml| exact(value).filter(|value| number::to_f64(value).abs() <= *RANGE.end());
    let origin: Option<Vec<Rational>> =
        keys["origin"].as_vec().and_then(|values| values.iter().map(within_range).collect());
    let [x, y, yaw] = origin
        .and_then(|values| <[Rational; 3]>::try_from(values).ok())
        .ok_or_else(|| wrong("origin", "[x, y, yaw]"))?;
    let (sine, cosine) = number::to_f64(&yaw).sin_cos();
    let step = [cosine, sine].map(|part| number::from_f64(part) * &resolution);

    let name = keys["image"]
        .as_str()
        .filter(|name| !name.is_empty())
        .ok_or_else(|| wrong("image", "the name of a PGM, PNG, BMP or JPEG file"))?;
    let file = file_in(path.parent().unwrap_or(Path::new(".")), name).ok_or_else(|| {
        Error::input(format!("no file {}; the path is relative to the YAML file", quoted(name)))
            .at(Place::Part("`image`".into()))
            .unopened(std::io::ErrorKind::NotFound)
    })?;
    let mut map = pixels::read(&file, &rule).map_err(|error| error.in_file(&file))?;
    (map.files, map.origin, map.step) = (vec![path.to_owned(), file], [x, y], step);
    Ok(map)
}

fn exact(value: &Yaml) -> Option<Rational> {
    match value {
        Yaml::Real(digits) | Yaml::String(digits) => number::parse(digits).ok(),
        Yaml::Integer(integer) => Some((*integer).into()),
        _ => None,
    }
}

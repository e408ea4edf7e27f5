//! The maps of ROS's map_server: a YAML file, and the PGM or PNG image that it names.

use std::io::Cursor;
use std::path::{Path, PathBuf};

use cellgraph_scene::shapes::Map;
use cellgraph_scene::{Rational, number};
use image::{DynamicImage, ImageDecoder, ImageReader};
use yaml_rust2::{Yaml, YamlLoader};

use crate::source::Source;
use crate::{Error, Place, Result, memory, quoted};

/// A description is a few lines. The limit bounds what its aliases can expand to.
const MAX_DESCRIPTION_BYTES: usize = 1 << 16;
const MAX_ALIASES: usize = 8;
/// Sizes of the origin and the resolution beyond these leave the range of `f64`.
const RANGE: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

#[derive(Clone, Copy, PartialEq)]
enum Mode {
    Trinary,
    Scale,
    Raw,
}

/// Which pixels are free. Unknown and partly occupied ones are not.
struct Rule {
    mode: Mode,
    negate: bool,
    free_below: f64,
    occupied_above: f64,
}

impl Rule {
    /// Channels run from 0 to 1. `alpha` is the opacity, if the image has one.
    fn is_free(&self, colours: &[f64], alpha: Option<f64>) -> bool {
        // map_server counts opacity as one more channel in trinary mode.
        let counted = alpha.filter(|_| self.mode == Mode::Trinary);
        let shade = (colours.iter().sum::<f64>() + counted.unwrap_or(0.0))
            / (colours.len() + usize::from(counted.is_some())) as f64;
        let occupancy = if self.negate { shade } else { 1.0 - shade };
        match self.mode {
            Mode::Raw => (shade * 255.0).round() == 0.0,
            Mode::Scale if alpha.is_some_and(|alpha| alpha < 1.0) => false,
            _ => occupancy < self.free_below && occupancy <= self.occupied_above,
        }
    }
}

pub fn parse(text: &str, path: &Path) -> Result<Map> {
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
        occupied_above: threshold("occupied_thresh")?,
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
        .ok_or_else(|| wrong("image", "the name of a PGM or PNG file"))?;
    let file = image_file(path, name).ok_or_else(|| {
        Error::input(format!("no file {}; the path is relative to the YAML file", quoted(name)))
            .at(Place::Part("`image`".into()))
            .unopened(std::io::ErrorKind::NotFound)
    })?;
    let (size, blocked) = pixels(&file, &rule).map_err(|error| error.in_file(&file))?;
    Ok(Map { files: vec![path.to_owned(), file], size, blocked, origin: [x, y], step })
}

fn exact(value: &Yaml) -> Option<Rational> {
    match value {
        Yaml::Real(digits) | Yaml::String(digits) => number::parse(digits).ok(),
        Yaml::Integer(integer) => Some((*integer).into()),
        _ => None,
    }
}

fn image_file(description: &Path, name: &str) -> Option<PathBuf> {
    let folder = description.parent().unwrap_or(Path::new("."));
    [name.to_owned(), name.replace('\\', "/")]
        .into_iter()
        .map(|name| folder.join(name))
        .find(|file| file.is_file())
}

/// The size of an image, and which of its pixels are blocked, from the bottom row up.
fn pixels(file: &Path, rule: &Rule) -> Result<([usize; 2], Vec<bool>)> {
    let unreadable = |error: &dyn std::error::Error| {
        Error::input(format!("this is not a whole PGM or PNG image: {error}"))
    };
    let source = Source::open(file)?;
    let mut reader = ImageReader::new(Cursor::new(&source.bytes[..]))
        .with_guessed_format()
        .map_err(|error| unreadable(&error))?;
    reader.no_limits();
    let decoder = reader.into_decoder().map_err(|error| unreadable(&error))?;
    let size = <[u32; 2]>::from(decoder.dimensions()).map(|count| count as usize);
    super::check_size(size)?;
    memory::ensure_room(decoder.total_bytes() as usize)?;
    let colour = decoder.color_type();
    let image = DynamicImage::from_decoder(decoder).map_err(|error| unreadable(&error))?;
    let (pixel_bytes, channels) =
        (usize::from(colour.bytes_per_pixel()), usize::from(colour.channel_count()));
    let is_blocked = |pixel: &[u8]| {
        let channel = |nth: usize| match pixel_bytes / channels {
            1 => f64::from(pixel[nth]) / 255.0,
            _ => f64::from(u16::from_ne_bytes([pixel[2 * nth], pixel[2 * nth + 1]])) / 65535.0,
        };
        let colours = [0, 1, 2].map(|nth| channel(if colour.has_color() { nth } else { 0 }));
        !rule.is_free(&colours, colour.has_alpha().then(|| channel(channels - 1)))
    };
    let rows = image.as_bytes().chunks(size[0] * pixel_bytes).rev();
    Ok((size, rows.flat_map(|row| row.chunks(pixel_bytes).map(is_blocked)).collect()))
}

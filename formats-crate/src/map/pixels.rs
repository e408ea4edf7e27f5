//! What the pixels of a ROS map's image mean.
//!
//! The versions of map_server differ: in `<` or `<=` at the thresholds, in taking the mean or the
//! luma of the colours, and in what opacity does. A square here is what the most careful one says.

use std::io::Cursor;
use std::ops::RangeInclusive;
use std::path::Path;

use cellgraph_scene::shapes::Map;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::settings::{Settings, check_size};
use crate::source::Source;
use crate::{Error, Result, memory, monitor};

/// The shade that map savers write for unknown space, whatever `free_thresh` they write beside it.
const UNKNOWN_SHADE: RangeInclusive<f64> = 205.0..=205.0;
/// JPEG blurs it. These reach halfway to the shade of free space.
const BLURRED_UNKNOWN_SHADE: RangeInclusive<f64> = 181.0..=229.0;
/// A pixel this near to a threshold is on it.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Trinary,
    Scale,
    Raw,
}

/// From the least careful reading to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Square {
    Free,
    Unknown,
    Occupied,
}

pub struct Rule {
    pub mode: Mode,
    pub negate: bool,
    pub free_below: f64,
    pub occupied_from: f64,
    pub settings: Settings,
}

/// Its channels run from 0 to 1.
#[derive(Clone, Copy)]
struct Pixel {
    colours: [f64; 3],
    opacity: Option<f64>,
}

impl Rule {
    fn is_blocked(
        &self,
        Pixel { colours: [red, green, blue], opacity }: Pixel,
        is_jpeg: bool,
    ) -> bool {
        let shades = [(red + green + blue) / 3.0, 0.299 * red + 0.587 * green + 0.114 * blue];
        let [by_mean, by_luma] = shades.map(|shade| self.square(shade, is_jpeg));
        match by_mean.max(by_luma) {
            _ if opacity.is_some_and(|opacity| opacity < 1.0) => !self.settings.is_unknown_free,
            Square::Unknown => !self.settings.is_unknown_free,
            square => square == Square::Occupied,
        }
    }

    fn square(&self, shade: f64, is_jpeg: bool) -> Square {
        let (value, occupancy) = ((255.0 * shade).round(), self.occupancy(shade));
        let unknown = if is_jpeg && !self.negate { BLURRED_UNKNOWN_SHADE } else { UNKNOWN_SHADE };
        let by_cost = |cost: f64| match cost <= self.settings.cost_limit.into() {
            true => Square::Free,
            false => Square::Occupied,
        };
        match self.mode {
            Mode::Raw if value > 100.0 => Square::Unknown,
            Mode::Raw => by_cost(value),
            _ if occupancy >= self.occupied_from - ROUNDING => Square::Occupied,
            Mode::Trinary if unknown.contains(&value) => Square::Unknown,
            _ if occupancy < self.free_below - ROUNDING => Square::Free,
            Mode::Trinary => Square::Unknown,
            Mode::Scale => {
                let share = (occupancy - self.free_below) / (self.occupied_from - self.free_below);
                // ROS 1 gives a cost of at least 1 to all above the threshold.
                by_cost((100.0 * share + ROUNDING).round().max(f64::from(share > ROUNDING)))
            }
        }
    }

    fn occupancy(&self, shade: f64) -> f64 {
        if self.negate { shade } else { 1.0 - shade }
    }

    /// The rule behind [`Map::blocked_in_old_graphs`]. It must never change.
    fn is_blocked_in_old_graphs(&self, Pixel { colours, opacity }: Pixel) -> bool {
        let counted = opacity.filter(|_| self.mode == Mode::Trinary);
        let shade = (colours.iter().sum::<f64>() + counted.unwrap_or(0.0))
            / if counted.is_some() { 4.0 } else { 3.0 };
        match self.mode {
            Mode::Raw => (shade * 255.0).round() != 0.0,
            Mode::Scale if opacity.is_some_and(|opacity| opacity < 1.0) => true,
            _ => {
                self.occupancy(shade) >= self.free_below
                    || self.occupancy(shade) > self.occupied_from
            }
        }
    }
}

/// The squares of an image, from its bottom row up.
pub fn read(file: &Path, rule: &Rule) -> Result<Map> {
    let (image, is_jpeg) = decode(&Source::open(file)?.bytes)?;
    let (size, colour) = ([image.width() as usize, image.height() as usize], image.color());
    let (pixel_bytes, channels) =
        (usize::from(colour.bytes_per_pixel()), usize::from(colour.channel_count()));
    let judge = |bytes: &[u8]| {
        let channel = |nth: usize| match pixel_bytes / channels {
            1 => f64::from(bytes[nth]) / 255.0,
            _ => f64::from(u16::from_ne_bytes([bytes[2 * nth], bytes[2 * nth + 1]])) / 65535.0,
        };
        let colours = [0, 1, 2].map(|nth| channel(if colour.has_color() { nth } else { 0 }));
        let pixel = Pixel { colours, opacity: colour.has_alpha().then(|| channel(channels - 1)) };
        [rule.is_blocked(pixel, is_jpeg), rule.is_blocked_in_old_graphs(pixel)]
    };
    let (mut blocked, mut old) = (Vec::new(), Vec::new());
    memory::ensure_room(2 * size[0] * size[1])?;
    for row in image.as_bytes().chunks(size[0] * pixel_bytes).rev() {
        monitor::check()?;
        // Most pixels are like the one before.
        let mut last = (&row[..0], [false; 2]);
        for bytes in row.chunks(pixel_bytes) {
            if !bytes.iter().eq(last.0) {
                last = (bytes, judge(bytes));
            }
            blocked.push(last.1[0]);
            old.push(last.1[1]);
        }
    }
    let blocked_in_old_graphs = (old != blocked).then(|| old.into());
    Ok(Map { blocked_in_old_graphs, ..Map::new(size, blocked) })
}

/// The image, and whether it is a JPEG.
fn decode(bytes: &[u8]) -> Result<(DynamicImage, bool)> {
    let unreadable = |cause: &dyn std::fmt::Display| {
        Error::input(format!("this is not a whole PGM, PNG, BMP or JPEG image: {cause}"))
    };
    let mut reader =
        ImageReader::new(Cursor::new(bytes)).with_guessed_format().map_err(|it| unreadable(&it))?;
    let is_jpeg = reader.format() == Some(ImageFormat::Jpeg);
    // The decoder would make up the rest of a JPEG whose last scan has no end.
    let last = |marker: u8| memchr::memmem::rfind(bytes, &[0xff, marker]);
    if is_jpeg && last(0xd9) <= last(0xda) {
        return Err(unreadable(&"it is cut off"));
    }
    reader.no_limits();
    let decoder = reader.into_decoder().map_err(|error| unreadable(&error))?;
    check_size(<[u32; 2]>::from(decoder.dimensions()).map(|count| count as usize))?;
    memory::ensure_room(decoder.total_bytes() as usize)?;
    Ok((DynamicImage::from_decoder(decoder).map_err(|error| unreadable(&error))?, is_jpeg))
}

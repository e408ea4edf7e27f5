//! Just enough SVG.

use std::fmt::{Display, Write};

/// A position on the page, in pixels from the top left.
pub type Pixel = [f64; 2];

/// Viewers misdraw coordinates far off the page.
const FARTHEST: f64 = 1e6;

/// A page that is drawn from back to front. By default, only a part of one.
#[derive(Default)]
pub struct Svg(String);

impl Svg {
    pub fn new([width, height]: Pixel, title: &str) -> Self {
        let mut page = Self(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"sans-serif\" font-size=\"13\" \
             stroke-linejoin=\"round\" stroke-linecap=\"round\">\n"
        ));
        page.raw(format_args!("<title>{}</title>", escaped(title)));
        page.raw("<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>");
        page
    }

    /// Markup that holds no text of the user's.
    pub fn raw(&mut self, markup: impl Display) {
        let _ = writeln!(self.0, "{markup}");
    }

    /// `style` is a list of attributes.
    pub fn path(&mut self, outline: &Outline, style: impl Display) {
        if !outline.0.is_empty() {
            self.raw(format_args!("<path d=\"{}\" {style}/>", outline.0));
        }
    }

    pub fn circle(&mut self, [x, y]: Pixel, radius: f64, style: impl Display) {
        if [x, y, radius].iter().all(|number| number.abs() < FARTHEST) {
            self.raw(format_args!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius:.1}\" {style}/>"
            ));
        }
    }

    pub fn text(&mut self, [x, y]: Pixel, text: &str, style: impl Display) {
        self.raw(format_args!("<text x=\"{x:.1}\" y=\"{y:.1}\" {style}>{}</text>", escaped(text)));
    }

    pub fn append(&mut self, part: Self) {
        self.0 += &part.0;
    }

    pub fn finish(self) -> String {
        self.0 + "</svg>\n"
    }
}

/// Lines and polygons that share a style.
#[derive(Default)]
pub struct Outline(String);

impl Outline {
    pub fn line(points: impl IntoIterator<Item = Pixel>) -> Self {
        let mut outline = Self::default();
        outline.add_line(points);
        outline
    }

    pub fn polygon(corners: impl IntoIterator<Item = Pixel>) -> Self {
        let mut outline = Self::default();
        outline.add_polygon(corners);
        outline
    }

    pub fn add_line(&mut self, points: impl IntoIterator<Item = Pixel>) {
        let drawable = points.into_iter().filter(|point| !point.iter().any(|x| x.is_nan()));
        for (index, point) in drawable.enumerate() {
            let [x, y] = point.map(|x| (x.clamp(-FARTHEST, FARTHEST) * 10.0).round() / 10.0);
            let _ = write!(self.0, "{}{x} {y}", if index == 0 { 'M' } else { ' ' });
        }
    }

    pub fn add_polygon(&mut self, corners: impl IntoIterator<Item = Pixel>) {
        let before = self.0.len();
        self.add_line(corners);
        self.0.extend((self.0.len() > before).then_some('Z'));
    }
}

/// Text that stays text. XML has no way to write most control characters.
fn escaped(text: &str) -> String {
    let text =
        text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

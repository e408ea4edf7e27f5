//! An experiment as a line chart in SVG, with a logarithmic vertical axis.

use std::fmt::{self, Display, Formatter};

use super::sweeps::{BY_THREAD, SEQUENTIAL, parallel_label};
use super::{Experiment, Report, Series, Unit};
use crate::engine::Device;

const WIDTH: f64 = 820.0;
const HEIGHT: f64 = 460.0;
const LEFT: f64 = 90.0;
const RIGHT: f64 = 600.0;
const TOP: f64 = 64.0;
const BOTTOM: f64 = 400.0;
/// The space between the frame and the outermost points.
const INSET: f64 = 20.0;
/// Colours that people who confuse red with green can tell apart.
const COLOURS: [&str; 5] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"];

impl Report {
    /// The plot of one of this report's experiments.
    pub fn svg(&self, experiment: &Experiment) -> String {
        let xs = experiment.xs();
        let values = || experiment.points().map(|point| point.value).filter(|&value| value > 0.0);
        let (least, most) = (values().reduce(f64::min), values().reduce(f64::max));
        let ticks = ticks(least.unwrap_or(1.0), most.unwrap_or(1.0));
        Chart { experiment, device: &self.device, unit: self.unit, xs, ticks }.to_string()
    }
}

/// At least two round values, from at most `least` to above `most`.
fn ticks(least: f64, most: f64) -> Vec<f64> {
    let steps: &[f64] = if most > 300.0 * least { &[1.0] } else { &[1.0, 2.0, 5.0] };
    let decades = least.log10().floor() as i32 - 1..=most.log10().floor() as i32 + 2;
    let mut ticks: Vec<_> = decades
        .flat_map(|decade| steps.iter().map(move |step| step * 10_f64.powi(decade)))
        .collect();
    ticks.truncate(ticks.partition_point(|&tick| tick <= most) + 1);
    ticks.split_off(ticks.partition_point(|&tick| tick <= least) - 1)
}

/// All of its text is the program's own, so none needs escaping.
struct Chart<'a> {
    experiment: &'a Experiment,
    device: &'a str,
    unit: Unit,
    xs: Vec<usize>,
    ticks: Vec<f64>,
}

impl Chart<'_> {
    /// The axis is logarithmic, unless it starts at 0.
    fn across(&self, x: usize) -> f64 {
        let scale = |x: usize| if self.xs[0] == 0 { x as f64 } else { (x as f64).ln() };
        let (first, last) = (scale(self.xs[0]), scale(self.xs[self.xs.len() - 1]));
        let share = if last > first { (scale(x) - first) / (last - first) } else { 0.5 };
        LEFT + INSET + share * (RIGHT - LEFT - 2.0 * INSET)
    }

    fn down(&self, value: f64) -> f64 {
        let (low, high) = (self.ticks[0], self.ticks[self.ticks.len() - 1]);
        BOTTOM - (value / low).ln() / (high / low).ln() * (BOTTOM - TOP)
    }

    fn axes(&self, out: &mut Formatter<'_>) -> fmt::Result {
        for &tick in &self.ticks {
            let y = self.down(tick);
            writeln!(out, r##"<path d="M{LEFT} {y:.1}H{RIGHT}" stroke="#ddd"/>"##)?;
            let label = self.unit.format(tick).replace(".00", "").replace(".0", "");
            text(out, [LEFT - 8.0, y + 4.0], r#"text-anchor="end""#, label)?;
        }
        for &x in &self.xs {
            writeln!(out, r##"<path d="M{:.1} {BOTTOM}v5" stroke="#888"/>"##, self.across(x))?;
            text(out, [self.across(x), BOTTOM + 20.0], r#"text-anchor="middle""#, x)?;
        }
        writeln!(out, r##"<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" fill="none" stroke="#888"/>"##)?;
        let middle = (LEFT + RIGHT) / 2.0;
        text(out, [middle, BOTTOM + 44.0], r#"text-anchor="middle""#, self.experiment.varied)?;
        let turned = r#"text-anchor="middle" transform="rotate(-90)""#;
        text(out, [-(TOP + BOTTOM) / 2.0, 22.0], turned, self.unit.caption())
    }

    /// A series with its entry in the legend. The colour tells the subject, the dashes the runner.
    fn series(&self, out: &mut Formatter<'_>, index: usize, series: &Series) -> fmt::Result {
        let mut subjects: Vec<_> = self.experiment.series.iter().map(|it| &it.subject).collect();
        subjects.dedup();
        let rank = subjects.iter().take_while(|&&subject| *subject != series.subject).count();
        let colour = COLOURS[rank % COLOURS.len()];
        let dashes = match series.runner {
            SEQUENTIAL | BY_THREAD => "7 4",
            runner if runner == parallel_label(Device::Cpu) && self.device != "cpu" => "2 3",
            _ => "none",
        };
        let points = series.points.iter().filter(|point| point.value > 0.0);
        let points: Vec<_> = points.map(|it| (self.across(it.x), self.down(it.value))).collect();
        let line: String = points.iter().map(|(x, y)| format!("{x:.1},{y:.1} ")).collect();
        let (legend_x, legend_y) = (RIGHT + 18.0, TOP + 8.0 + 22.0 * index as f64);
        writeln!(
            out,
            r#"<g fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}">"#
        )?;
        writeln!(out, r#"<polyline points="{line}"/><path d="M{legend_x} {legend_y}h29"/></g>"#)?;
        for (x, y) in points {
            writeln!(out, r#"<circle cx="{x:.1}" cy="{y:.1}" r="3" fill="{colour}"/>"#)?;
        }
        text(out, [legend_x + 36.0, legend_y + 4.0], "", series.label())
    }
}

fn text(
    out: &mut Formatter<'_>,
    [x, y]: [f64; 2],
    style: &str,
    words: impl Display,
) -> fmt::Result {
    writeln!(out, r#"<text x="{x:.1}" y="{y:.1}" {style}>{words}</text>"#)
}

impl Display for Chart<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="13">"#
        )?;
        writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
        text(out, [LEFT, 26.0], r#"font-size="16" font-weight="bold""#, &self.experiment.title)?;
        text(out, [LEFT, 46.0], r##"fill="#555""##, format_args!("--device {}", self.device))?;
        self.axes(out)?;
        for (index, series) in self.experiment.series.iter().enumerate() {
            self.series(out, index, series)?;
        }
        writeln!(out, "</svg>")
    }
}

#[cfg(test)]
mod tests {
    use super::ticks;

    #[test]
    fn ticks_are_round_and_enclose_the_values() {
        assert_eq!(ticks(3.0, 30.0), [2.0, 5.0, 10.0, 20.0, 50.0]);
        assert_eq!(ticks(10.0, 10.0), [10.0, 20.0]);
        assert_eq!(ticks(2.0, 9000.0), [1.0, 10.0, 100.0, 1000.0, 10_000.0]);
    }
}

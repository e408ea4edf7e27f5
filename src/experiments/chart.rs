//! An experiment as a line chart in SVG, with a logarithmic vertical axis.

use super::sweeps::{BY_THREAD, SEQUENTIAL, parallel_label};
use super::{Experiment, Report, Series, Unit};
use crate::pictures::svg::{Outline, Svg};
use cellgraph_host::backend::Device;

const PAGE: [f64; 2] = [820.0, 460.0];
/// The edges of the frame.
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
        Chart { experiment, device: &self.device, unit: self.unit, xs, ticks }.draw()
    }
}

/// At least two round values, from at most `least` to above `most`.
fn ticks(least: f64, most: f64) -> Vec<f64> {
    let steps: &[f64] = match most / least {
        ..5.0 => &[1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0],
        5.0..300.0 => &[1.0, 2.0, 5.0],
        _ => &[1.0],
    };
    let decades = least.log10().floor() as i32 - 1..=most.log10().floor() as i32 + 2;
    let mut ticks: Vec<_> = decades
        .flat_map(|decade| steps.iter().map(move |step| step * 10_f64.powi(decade)))
        .collect();
    ticks.truncate(ticks.partition_point(|&tick| tick <= most) + 1);
    ticks.split_off(ticks.partition_point(|&tick| tick <= least) - 1)
}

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

    fn draw(&self) -> String {
        let Experiment { title, series, .. } = self.experiment;
        let mut svg = Svg::new(PAGE, title);
        svg.text([LEFT, 26.0], title, r#"font-size="16" font-weight="bold""#);
        svg.text([LEFT, 46.0], &format!("--device {}", self.device), r#"fill="dimgray""#);
        self.axes(&mut svg);
        for (index, series) in series.iter().enumerate() {
            self.series(&mut svg, index, series);
        }
        svg.finish()
    }

    fn axes(&self, svg: &mut Svg) {
        let centred = r#"text-anchor="middle""#;
        let mut rules = Outline::default();
        for &tick in &self.ticks {
            let y = self.down(tick);
            rules.add_line([[LEFT, y], [RIGHT, y]]);
            let label = self.unit.format(tick).replace(".00", "").replace(".0", "");
            svg.text([LEFT - 8.0, y + 4.0], &label, r#"text-anchor="end""#);
        }
        svg.path(&rules, r#"stroke="gainsboro""#);
        let mut frame = Outline::line([[LEFT, TOP], [LEFT, BOTTOM], [RIGHT, BOTTOM]]);
        for &value in &self.xs {
            let x = self.across(value);
            frame.add_line([[x, BOTTOM], [x, BOTTOM + 5.0]]);
            svg.text([x, BOTTOM + 20.0], &value.to_string(), centred);
        }
        svg.path(&frame, r#"fill="none" stroke="gray""#);
        svg.text([(LEFT + RIGHT) / 2.0, BOTTOM + 44.0], self.experiment.varied, centred);
        let turned = format!(r#"{centred} transform="rotate(-90)""#);
        svg.text([-(TOP + BOTTOM) / 2.0, 22.0], self.unit.caption(), turned);
    }

    /// A series with its entry in the legend. The colour tells the subject, the dashes the runner.
    fn series(&self, svg: &mut Svg, index: usize, series: &Series) {
        let mut subjects: Vec<_> = self.experiment.series.iter().map(|it| &it.subject).collect();
        subjects.dedup();
        let rank = subjects.iter().take_while(|&&subject| *subject != series.subject).count();
        let colour = COLOURS[rank % COLOURS.len()];
        let dashes = match series.runner {
            SEQUENTIAL | BY_THREAD => "6 6",
            runner if runner == parallel_label(Device::Cpu) && self.device != "cpu" => "0.1 4",
            _ => "none",
        };
        let points = series.points.iter().filter(|point| point.value > 0.0);
        let points = points.map(|point| [self.across(point.x), self.down(point.value)]);
        let (legend_x, legend_y) = (RIGHT + 18.0, TOP + 8.0 + 22.0 * index as f64);
        let mut line = Outline::line(points.clone());
        line.add_line([[legend_x, legend_y], [legend_x + 30.0, legend_y]]);
        let stroke = format!(r#"stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}""#);
        svg.path(&line, format_args!(r#"fill="none" {stroke}"#));
        points.for_each(|point| svg.circle(point, 3.0, format_args!(r#"fill="{colour}""#)));
        svg.text([legend_x + 38.0, legend_y + 4.0], &series.label(), "");
    }
}

#[cfg(test)]
mod tests {
    use super::ticks;

    #[test]
    fn ticks_are_round_and_enclose_the_values() {
        assert_eq!(ticks(3.0, 30.0), [2.0, 5.0, 10.0, 20.0, 50.0]);
        assert_eq!(ticks(10.0, 10.0), [10.0, 15.0]);
        assert_eq!(ticks(2.0, 9000.0), [1.0, 10.0, 100.0, 1000.0, 10_000.0]);
    }
}

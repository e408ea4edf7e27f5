//! The results of the experiments, as data and as CSV.

use std::fmt::Write;

use serde::Serialize;

use cellgraph_host::backend::meter::Cost;

#[derive(Debug, Serialize)]
pub struct Report {
    pub device: String,
    pub hardware: String,
    pub unit: Unit,
    /// How many builds there were. Each gave the CPU's graph.
    pub checked_runs: usize,
    pub experiments: Vec<Experiment>,
    pub claims: Vec<Claim>,
}

/// What [`Point::value`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Unit {
    Seconds,
    /// Counted by the emulator: once for a warp, or once for each thread where the series says so.
    Instructions,
}

#[derive(Debug, Serialize)]
pub struct Experiment {
    pub name: &'static str,
    pub title: String,
    /// What [`Point::x`] is.
    pub varied: &'static str,
    pub series: Vec<Series>,
}

#[derive(Debug, Serialize)]
pub struct Series {
    /// An algorithm, a stage or a grid size.
    pub subject: String,
    /// What ran it, or how it was counted.
    pub runner: &'static str,
    pub points: Vec<Point>,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Point {
    pub x: usize,
    pub value: f64,
    pub vectors: usize,
    pub length: usize,
    pub cells: usize,
    pub edges: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<Cost>,
}

/// A finding of the paper, beside ours.
#[derive(Debug, Serialize)]
pub struct Claim {
    pub paper: &'static str,
    /// Whether this run timed the thing claimed, on the kind of device that it is claimed of.
    pub measured: bool,
    pub here: String,
}

impl Unit {
    pub(super) fn caption(self) -> &'static str {
        match self {
            Self::Seconds => "time",
            Self::Instructions => "instructions (counted, not timed)",
        }
    }

    /// A value to three digits, with a metric prefix.
    pub(super) fn format(self, value: f64) -> String {
        let scales: &[(f64, &str)] = match self {
            Self::Seconds => &[(1e-6, " µs"), (1e-3, " ms"), (1.0, " s")],
            Self::Instructions => &[(1.0, ""), (1e3, " k"), (1e6, " M"), (1e9, " G")],
        };
        let fitting = scales.iter().rfind(|(scale, _)| value >= 0.9995 * scale);
        let (scale, suffix) = fitting.unwrap_or(&scales[0]);
        let scaled = value / scale;
        let decimals = usize::from(scaled < 99.95) + usize::from(scaled < 9.995);
        format!("{scaled:.decimals$}{suffix}")
    }
}

impl Experiment {
    /// Every `x` that a series has, in order.
    pub(super) fn xs(&self) -> Vec<usize> {
        let mut xs: Vec<_> = self.points().map(|point| point.x).collect();
        xs.sort_unstable();
        xs.dedup();
        xs
    }

    pub(super) fn points(&self) -> impl Iterator<Item = &Point> {
        self.series.iter().flat_map(|series| &series.points)
    }
}

impl Series {
    pub(super) fn label(&self) -> String {
        format!("{}, {}", self.subject, self.runner)
    }
}

impl Report {
    /// One row for each point. The emulator's counts have columns of their own.
    pub fn csv(&self) -> String {
        let mut csv =
            "experiment,device,subject,runner,varied,x,vectors,length,cells,edges,".to_owned();
        csv += match self.unit {
            Unit::Seconds => "seconds\n",
            Unit::Instructions => "instructions,launches,global_sectors,bank_conflicts\n",
        };
        let device = &self.device;
        for Experiment { name, varied, series, .. } in &self.experiments {
            for Series { subject, runner, points } in series {
                for Point { x, value, vectors, length, cells, edges, cost } in points {
                    let counts = cost.map_or_else(String::new, |cost| {
                        format!(
                            ",{},{},{}",
                            cost.launches, cost.global_sectors, cost.bank_conflicts
                        )
                    });
                    let _ = writeln!(
                        csv,
                        "{name},{device},{subject},{runner},{varied},{x},\
                         {vectors},{length},{cells},{edges},{value}{counts}"
                    );
                }
            }
        }
        csv
    }
}

#[cfg(test)]
mod tests {
    use super::Unit::{Instructions, Seconds};

    #[test]
    fn values_keep_three_digits_across_prefixes() {
        let seconds = [0.0, 0.000_012_34, 0.000_999_9, 0.099_99, 1234.0].map(|v| Seconds.format(v));
        assert_eq!(seconds, ["0.00 µs", "12.3 µs", "1.00 ms", "100 ms", "1234 s"]);
        assert_eq!([512.0, 45_670_000.0].map(|v| Instructions.format(v)), ["512", "45.7 M"]);
    }
}

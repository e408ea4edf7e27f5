//! The report as text.

use std::fmt::{self, Display, Formatter};

use super::{Experiment, Report, Series, Unit};

const COLUMN_WIDTH: usize = 9;
const ABOUT_TIMES: &str = "\
Figures are times, from vectors in the host's memory to the graph there.
";
const ABOUT_COUNTS: &str = "\
Figures are counts of PTX instructions, not times. `by warp` counts one for a whole
warp; `by thread` one for each of its threads, as a sequential machine would run them.
";

impl Display for Report {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        writeln!(out, "Device: {} ({})", self.device, self.hardware)?;
        out.write_str(if self.unit == Unit::Seconds { ABOUT_TIMES } else { ABOUT_COUNTS })?;
        writeln!(out, "All {} runs built the same graph as the CPU.", self.checked_runs)?;
        for experiment in &self.experiments {
            write_table(out, experiment, self.unit)?;
        }
        writeln!(out, "\nThe paper's claims, made on a Tesla K40 and a Xeon E5-2620")?;
        for claim in &self.claims {
            let verdict = if claim.measured { "measured" } else { "not measured" };
            writeln!(out, "  {}\n    {verdict}: {}", claim.paper, claim.here)?;
        }
        Ok(())
    }
}

/// A row for each series and a column for each `x`.
fn write_table(out: &mut Formatter<'_>, experiment: &Experiment, unit: Unit) -> fmt::Result {
    let Experiment { title, varied, series, .. } = experiment;
    let xs = experiment.xs();
    let width = series.iter().map(|series| series.label().len()).fold(varied.len(), usize::max);
    let mut row = |label: &str, cells: Vec<String>| {
        let cells: String = cells.iter().map(|cell| format!(" {cell:>COLUMN_WIDTH$}")).collect();
        writeln!(out, "{label:width$}{cells}")
    };
    row(&format!("\n{title}"), Vec::new())?;
    row(varied, xs.iter().map(usize::to_string).collect())?;
    for series @ Series { points, .. } in series {
        let cell = |&x: &usize| match points.iter().find(|point| point.x == x) {
            Some(point) => unit.format(point.value),
            None => "-".to_owned(),
        };
        row(&series.label(), xs.iter().map(cell).collect())?;
    }
    Ok(())
}

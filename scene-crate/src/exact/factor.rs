//! The independent parts of an arrangement.
//!
//! Where no plane links two groups of axes, a cell is a cell of one group times a cell of the
//! other. Boxes in many dimensions thus fall into problems on a line.

use std::sync::OnceLock;

use cellgraph_base::monitor::Monitor;
use dashu_int::IBig;

use super::arithmetic::Number;
use super::basis::{self, Basis};
use super::bits::{self, Bits};
use super::chart::{self, Chart};
use super::plane::{Plane, Side};
use super::walk::{Halt, Limits};
use crate::algebra::Rational;
use crate::space::Interval;

/// Bounds on more axes than this have too many corners to list.
pub const MOST_WALLED_AXES: usize = 7;

/// An arrangement in some of the axes, whose cells all have a vertex.
#[derive(Debug)]
pub struct Factor {
    /// Its axes in the whole space. Those that have no end and add nothing to the rank are left out.
    pub axes: Vec<usize>,
    /// The positions of its constraints in a vector.
    pub positions: Vec<usize>,
    /// The constraints, then the walls of the bounds unless the chart has those, then the horizon.
    pub planes: Vec<Plane>,
    pub every_plane: Bits,
    /// `None` if the chart has the walls.
    pub outline: Option<Outline>,
    pub chart: Chart,
    /// A length of the order of the constraints' distances from the origin.
    pub scale: Rational,
    pub monitor: Monitor,
    local_planes: OnceLock<Vec<Plane>>,
}

/// All the space of a factor, in homogeneous vectors.
#[derive(Debug)]
pub struct Outline {
    /// Those of the bounds, within a flat where as many independent planes meet as there are lines.
    pub corners: Vec<Vec<IBig>>,
    /// Each leaves one of those planes.
    pub lines: Vec<Vec<IBig>>,
}

/// The axes that some constraints link, and those constraints.
#[derive(Clone, Default)]
struct Group {
    axes: Vec<usize>,
    positions: Vec<usize>,
}

impl Factor {
    /// The plane that is positive at points and zero at directions.
    pub fn horizon(&self) -> usize {
        self.planes.len() - 1
    }

    /// One side of a plane, in the coordinates of the chart.
    pub fn local_side(&self, index: usize, positive: bool) -> Side<'_> {
        let all = || self.planes.iter().map(|plane| self.chart.local(plane)).collect();
        self.local_planes.get_or_init(all)[index].side(positive)
    }

    /// The factors of an arrangement, those with the fewest constraints first.
    pub fn all(
        constraints: &[Plane],
        intervals: &[Interval],
        limits: Limits,
    ) -> Result<Vec<Self>, Halt> {
        let groups = groups(constraints, intervals.len(), limits.monitor)?;
        groups.into_iter().map(|it| Self::new(constraints, intervals, it, limits)).collect()
    }

    fn new(
        constraints: &[Plane],
        intervals: &[Interval],
        Group { axes, positions }: Group,
        limits: Limits,
    ) -> Result<Self, Halt> {
        let is_endless = |axis: &usize| intervals[*axis] == [None, None];
        let (endless, walled): (Vec<usize>, Vec<usize>) = axes.into_iter().partition(is_endless);
        let rows = positions.iter().map(|&at| &constraints[at].row[..]);
        let pivots = independent(rows.clone(), &endless, limits)?;
        let axes: Vec<usize> = pivots.iter().map(|pivot| pivot.axis).chain(walled).collect();
        let intervals: Vec<Interval> = axes.iter().map(|&at| intervals[at].clone()).collect();

        let mut planes = Vec::with_capacity(positions.len() + 1);
        for row in rows {
            limits.monitor.check()?;
            planes.push(Plane::new([&row[..1], &slopes(row, &axes)].concat()));
        }
        let scale = chart::typical_distance(&planes);
        let (outline, chart) = if axes.len() - pivots.len() <= MOST_WALLED_AXES {
            planes.extend(Plane::walls(&intervals));
            let meeting = pivots.iter().map(|pivot| &planes[pivot.row]);
            (Some(Outline::new(meeting, &intervals)), Chart::endless(axes.len(), &scale))
        } else {
            (None, Chart::new(&intervals, &scale))
        };
        planes.push(Plane::new((0..=axes.len()).map(|column| IBig::from(column == 0)).collect()));
        let (every_plane, monitor) = (bits::first(planes.len()), limits.monitor.clone());
        let local_planes = OnceLock::new();
        Ok(Self {
            axes,
            positions,
            planes,
            every_plane,
            outline,
            chart,
            scale,
            monitor,
            local_planes,
        })
    }
}

fn groups(constraints: &[Plane], dimension: usize, monitor: &Monitor) -> Result<Vec<Group>, Halt> {
    // Group 0 has no axes, and takes the constant constraints.
    let mut group_of: Vec<usize> = (0..=dimension).collect();
    let used = |plane: &Plane| -> Vec<usize> {
        (1..=dimension).filter(|&column| !plane.row[column].is_zero()).collect()
    };
    for plane in constraints {
        monitor.check()?;
        let mut linked: Vec<usize> = used(plane).iter().map(|&column| group_of[column]).collect();
        linked.sort_unstable();
        linked.dedup();
        if let [kept, _, ..] = linked[..] {
            let merged = group_of.iter_mut().filter(|it| linked.binary_search(it).is_ok());
            merged.for_each(|it| *it = kept);
        }
    }
    let mut groups = vec![Group::default(); dimension + 1];
    (0..dimension).for_each(|axis| groups[group_of[axis + 1]].axes.push(axis));
    for (position, plane) in constraints.iter().enumerate() {
        groups[used(plane).first().map_or(0, |&column| group_of[column])].positions.push(position);
    }
    groups.retain(|group| !group.axes.is_empty() || !group.positions.is_empty());
    groups.sort_by_key(|group| group.positions.len());
    Ok(groups)
}

fn slopes(row: &[IBig], axes: &[usize]) -> Vec<IBig> {
    axes.iter().map(|axis| row[axis + 1].clone()).collect()
}

struct Pivot {
    row: usize,
    axis: usize,
}

/// As many of the rows and the axes as their rank. The other axes can stay at zero in every cell.
fn independent<'a>(
    rows: impl Iterator<Item = &'a [IBig]>,
    axes: &[usize],
    limits: Limits,
) -> Result<Vec<Pivot>, Halt> {
    let mut pivots = Vec::new();
    // Bareiss's elimination: each reduced row, and where its pivot is.
    let mut echelon: Vec<(Vec<IBig>, usize)> = Vec::new();
    for (row, whole) in rows.enumerate() {
        if pivots.len() == axes.len() {
            break;
        }
        let (mut reduced, mut divisor) = (slopes(whole, axes), &IBig::ONE);
        for (earlier, place) in &echelon {
            limits.monitor.check()?;
            let share = -&reduced[*place];
            IBig::combine(&mut reduced, &earlier[*place], earlier, &share, divisor);
            divisor = &earlier[*place];
        }
        if let Some(place) = reduced.iter().position(|value| !value.is_zero()) {
            pivots.push(Pivot { row, axis: axes[place] });
            echelon.push((reduced, place));
            // Each independent plane doubles the cells.
            limits.check(1 << pivots.len())?;
        }
    }
    Ok(pivots)
}

impl Outline {
    /// The first axes, one for each of the planes, are those without an end.
    fn new<'a>(meeting: impl Iterator<Item = &'a Plane>, intervals: &[Interval]) -> Self {
        let (mut basis, mut endless) = (Basis::identity(intervals.len() + 1), 0);
        for plane in meeting {
            endless += 1;
            basis.pivot(endless, &basis.values(&plane.row));
        }
        let lines = basis.columns.drain(1..=endless).collect();
        // What is left are the origin of the flat, and its direction along each axis with an end.
        let (mut corners, mut vertices) = (Vec::new(), vec![Vec::new()]);
        for (interval, direction) in intervals[endless..].iter().zip(&basis.columns[1..]) {
            match interval {
                [Some(_), None] => corners.push(direction.clone()),
                [None, Some(_)] => corners.push(direction.iter().map(|it| -it).collect()),
                _ => {}
            }
            let extended = |end: &Rational| -> Vec<Vec<Rational>> {
                vertices
                    .iter()
                    .map(|it: &Vec<_>| [&it[..], std::slice::from_ref(end)].concat())
                    .collect()
            };
            vertices = interval.iter().flatten().flat_map(extended).collect();
        }
        for vertex in vertices {
            let shares = basis::homogeneous(&vertex);
            let entry = |at: usize| {
                basis.columns.iter().zip(&shares).map(|(it, share)| &it[at] * share).sum()
            };
            corners.push((0..=intervals.len()).map(entry).collect());
        }
        Self { corners, lines }
    }
}

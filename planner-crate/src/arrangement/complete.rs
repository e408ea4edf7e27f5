//! Planning in the complete graph of a linear scene.
//!
//! The free set is open, so a path can be nudged to pass from cell to cell through facets only.
//! A path therefore exists exactly if free cells and free facets join the two ends.

use std::collections::BTreeSet;

use cellgraph_base::monitor::{Monitor, is_stopped};
use cellgraph_base::{Graph, Result};
use cellgraph_host::Engine;
use cellgraph_scene::exact::Linear;
use cellgraph_scene::motion::Checker;
use cellgraph_scene::{Compiled, Point, Validity};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::cells::Cells;
use crate::path::{Answer, farthest};
use crate::query::Query;

/// How many routes are tried, each avoiding the facet where the last was too narrow for floats.
const ATTEMPTS: usize = 64;

/// About the most cells that a linear scene can have; `None` for any other.
pub fn most_cells(checker: &Checker) -> Option<f64> {
    let table = &checker.compiled.table;
    if !checker.scene.space.is_flat() || !table.products().is_empty() {
        return None;
    }
    let mut parallel = FxHashMap::<Vec<u32>, f64>::default();
    let cuts_bounds = |row: &&[f64]| {
        let swings =
            row[1..].iter().zip(&table.frame().bounds).map(|(slope, sides)| slope.abs() * sides[1]);
        row[0].abs() < swings.sum::<f64>() - table.tolerance()
    };
    for row in table.rows().filter(cuts_bounds) {
        let lead = row[1..].iter().find(|slope| **slope != 0.0).unwrap_or(&1.0);
        let direction = row[1..].iter().map(|slope| ((slope / lead) as f32 + 0.0).to_bits());
        *parallel.entry(direction.collect()).or_default() += 1.0;
    }
    // There is at most one cell for each choice of up to d planes, no two of them parallel.
    let mut choices = vec![0.0; table.variables() + 1];
    choices[0] = 1.0;
    for count in parallel.values() {
        (1..choices.len()).rev().for_each(|size| choices[size] += choices[size - 1] * count);
    }
    Some(choices.iter().sum())
}

/// Finds every cell, unless that is done. `None` if there was no time for that, or no floats fit
/// through the passages that were tried.
pub fn answer(query: Query, cells: &mut Cells) -> Result<Option<Answer>> {
    loop {
        if !cells.complete && !cells.enumerate(query.clock)? {
            return Ok(None);
        }
        match route(query, cells)? {
            // A file may say anything, so a proof rests only on cells that were found here.
            Some(Answer::NoPath(_)) if cells.is_loaded => cells.complete = false,
            answer => return Ok(answer),
        }
    }
}

fn route(Query { engine, ends, .. }: Query, cells: &Cells) -> Result<Option<Answer>> {
    let checker = &cells.checker;
    let linear = Linear::new(checker.scene)?;
    let [Some(from), Some(to)] = ends.each_ref().map(|end| cells.graph.find(&linear.cell_of(end)))
    else {
        return Ok(None);
    };
    // The constraints can take a cavity for a solid, and then prove nothing.
    if !cells.free[from as usize] || !cells.free[to as usize] {
        return Ok(None);
    }
    let is_passable = |edge: &&[u32; 2]| {
        edge.iter().all(|&end| cells.free[end as usize]) && cells.blocker(**edge).is_none()
    };
    let monitor = Monitor::current();
    let in_time = cells.graph.edges.par_iter().take_any_while(|_| monitor.check().is_ok());
    let edges = in_time.filter(is_passable).copied().collect();
    monitor.check()?;
    let mut passable = Graph { cells: cells.graph.cells.clone(), edges };
    for attempt in 0..ATTEMPTS {
        let Some(route) = engine.shortest_path(&passable, None, from, to)? else {
            if attempt > 0 {
                break;
            }
            return Ok(Some(Answer::NoPath(blockers(engine, cells, &passable, [from, to])?)));
        };
        // Each state goes with the edge that is dropped if it cannot be reached.
        let mut states: Vec<(Point, [u32; 2])> = Vec::new();
        for (index, &cell) in route.iter().enumerate() {
            if is_stopped() {
                return Ok(None);
            }
            let row = passable.cells.row(cell as usize);
            let entry = [route[index.saturating_sub(1)], route[index.max(1).min(route.len() - 1)]];
            let crossing = (index > 0).then(|| linear.crossing(row, passable.position(entry)));
            let inside = crossing.flatten().into_iter().chain(linear.centre(row));
            states.extend(inside.map(|state| (state.into(), entry)));
            if index + 1 == route.len() {
                states.push((ends[1][..].into(), entry));
            }
        }
        match follow(checker, ends[0][..].into(), &states) {
            Ok(path) => return Ok(Some(Answer::Path(path))),
            Err([u, v]) => passable.edges.retain(|edge| *edge != [u.min(v), u.max(v)]),
        }
    }
    Ok(None)
}

/// What blocks the walls between the cells that the start reaches and the part of all the other
/// cells that holds the goal.
fn blockers(
    engine: &Engine,
    cells: &Cells,
    passable: &Graph,
    [from, to]: [u32; 2],
) -> Result<Vec<String>> {
    let reach = engine.components(passable)?.labels;
    let is_reached = |cell: u32| reach[cell as usize] == reach[from as usize];
    let edges = cells.graph.edges.iter().filter(|edge| !edge.iter().any(|&end| is_reached(end)));
    let rest =
        engine.components(&Graph { edges: edges.copied().collect(), ..passable.clone() })?.labels;
    let is_border = |&[u, v]: &[u32; 2]| {
        [(u, v), (v, u)]
            .iter()
            .any(|&(near, far)| is_reached(near) && rest[far as usize] == rest[to as usize])
    };
    let Compiled { constraints, regions, .. } = cells.checker.compiled;
    let name = |&edge: &[u32; 2]| match cells.blocker(edge)? {
        Some(region) => Some(&*regions[region].name),
        None => Some(&*constraints[cells.graph.position(edge)].name),
    };
    let names: BTreeSet<&str> =
        cells.graph.edges.iter().filter(|edge| is_border(edge)).filter_map(name).collect();
    Ok(names.into_iter().map(str::to_owned).collect())
}

/// The free motions through some of the states to the last, or the edge at which they end.
fn follow(
    checker: &dyn Validity,
    start: Point,
    mut ahead: &[(Point, [u32; 2])],
) -> Result<Vec<Point>, [u32; 2]> {
    let mut path = vec![start];
    while let (Some(here), Some((_, edge))) = (path.last(), ahead.first()) {
        let is_free = |index: usize| checker.is_free(here, &ahead[index].0);
        let seen = farthest(ahead.len(), is_free).ok_or(*edge)?;
        path.push(ahead[seen].0.clone());
        ahead = &ahead[seen + 1..];
    }
    Ok(path)
}

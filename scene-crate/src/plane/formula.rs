//! What a formula over lines blocks, as convex polygons, segments and points.
//!
//! The plane is cut by one line of the formula after another, but only where the answer is still
//! open. The line itself is a third part of each cut, so every inequality counts as written.

use std::cmp::Ordering;
use std::sync::Arc;

use dashu_int::IBig;

use super::{Blocker, Exact, Fill, Outline};
use crate::algebra::convex::sides;
use crate::algebra::vector::{minus, plus, times};
use crate::algebra::{Condition, Constraints, Rational, SIGNS};
use crate::contacts::planar::rectangle;
use crate::{Result, monitor};

/// The corners of a face of the arrangement, each with the line of the side that it begins. The
/// face itself is open: it lacks its border.
type Face = Vec<(Exact, Option<u32>)>;

pub(super) fn add_outlines(
    condition: &Condition,
    constraints: &Constraints,
    bounds: &[[Rational; 2]],
    unit: f64,
    blockers: &mut Vec<Blocker>,
    outlines: &mut Vec<Outline>,
) -> Result<()> {
    let lines: Vec<Vec<IBig>> =
        constraints.iter().map(|each| each.linear_row(2).unwrap_or_default()).collect();
    let names: Vec<Arc<str>> = constraints.iter().map(|each| each.name.as_str().into()).collect();
    let height = |line: u32, [x, y]: &Exact| {
        let row = &lines[line as usize];
        x * &row[1] + y * &row[2] + &row[0]
    };
    // What holds just outside the bounds blocks their sides.
    let [low, high] = [0, 1].map(|end| {
        [0, 1].map(|axis| &bounds[axis][end] + &bounds[axis][end] - &bounds[axis][1 - end])
    });
    let frame: Face = rectangle(&low, &high).map(|corner| (corner, None)).into();
    let terms = match condition {
        Condition::Any(terms) => &terms[..],
        whole => std::slice::from_ref(whole),
    };
    let mut pending: Vec<(Face, Condition)> =
        terms.iter().rev().map(|term| (frame.clone(), term.clone())).collect();
    while let Some((face, condition)) = pending.pop() {
        monitor::check()?;
        let rest =
            condition.given(&|line| sign_on(face.iter().map(|(corner, _)| height(line, corner))));
        if rest == Condition::TRUE {
            let (corners, lines): (Vec<_>, Vec<_>) = face.into_iter().unzip();
            let side_names = lines.iter().map(|line| line.map(|line| names[line as usize].clone()));
            outlines.push(Outline {
                side_names: Some(side_names.collect()),
                ..Outline::new(blockers.len(), corners, unit)
            });
            blockers.push(Blocker {
                name: "the blocked region".into(),
                fill: Fill::Inside,
                is_shape: false,
            });
        } else if let Some(line) = rest.sides().map(|side| side.position).next() {
            let heights: Vec<Rational> =
                face.iter().map(|(corner, _)| height(line, corner)).collect();
            let parts = SIGNS.map(|sign| rest.given(&|other| (other == line).then_some(sign)));
            // A side that is blocked as a whole takes the line with it.
            let is_line_covered = parts[0] == Condition::TRUE || parts[2] == Condition::TRUE;
            for (sign, rest) in SIGNS.into_iter().zip(parts) {
                if rest != Condition::FALSE && !(sign.is_eq() && is_line_covered) {
                    pending.push((part(&face, &heights, line, sign), rest));
                }
            }
        }
    }
    Ok(())
}

/// The sign of a line on the whole of an open face, from its heights at the corners.
fn sign_on(heights: impl Iterator<Item = Rational>) -> Option<Ordering> {
    let mut signs = heights.map(|height| height.cmp(&Rational::ZERO)).filter(|sign| sign.is_ne());
    let first = signs.next().unwrap_or(Ordering::Equal);
    signs.all(|sign| sign == first).then_some(first)
}

/// The part of a face where a line that crosses it has one sign.
fn part(face: &Face, heights: &[Rational], line: u32, wanted: Ordering) -> Face {
    let numbers: Vec<usize> = (0..face.len()).collect();
    let mut kept = Face::new();
    for [&from, &to] in sides(&numbers) {
        let [here, there] = [from, to].map(|corner| heights[corner].cmp(&Rational::ZERO));
        let (corner, own) = &face[from];
        let onward = if there == wanted && wanted.is_ne() { *own } else { Some(line) };
        if here.is_eq() {
            kept.push((corner.clone(), onward));
        } else if here == wanted {
            kept.push((corner.clone(), *own));
        }
        if here.is_ne() && here == there.reverse() {
            let share = &heights[from] / (&heights[from] - &heights[to]);
            kept.push((plus(corner, &times(&minus(&face[to].0, corner), &share)), onward));
        }
    }
    // Both sides of a segment cross the line at one point.
    kept.dedup_by(|a, b| a.0 == b.0);
    let first = kept[0].0.clone();
    if kept.len() > 1 {
        kept.pop_if(|(last, _)| *last == first);
    }
    kept
}

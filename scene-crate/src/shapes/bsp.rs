//! A binary space partition: a solid of any shape as a formula over the planes of its own facets.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::winding::{Border, Point};
use crate::algebra::vector::{dot, largest, minus, negated, plus, rough, times};
use crate::algebra::{Formula, Rational, number};
use crate::monitor;

/// Above this many fragments a cut along an axis is tried, since facets of a convex part never
/// divide the others.
const FEW_FRAGMENTS: usize = 32;
/// How many facets are tried as the next cut.
const CANDIDATES: usize = 5;

/// `normal · x = offset`; the front is where the left side is greater.
#[derive(Clone)]
pub struct Plane<const D: usize> {
    pub normal: Point<D>,
    pub offset: Rational,
    rough: ([f64; D], f64),
}

impl<const D: usize> Plane<D> {
    fn through(point: &Point<D>, normal: &Point<D>) -> Self {
        let normal = times(normal, &(Rational::ONE / largest(normal)));
        let offset = dot(&normal, point);
        Self { rough: (rough(&normal), number::to_f64(&offset)), normal, offset }
    }

    fn flipped(self) -> Self {
        let rough = (negated(&self.rough.0), -self.rough.1);
        Self { normal: negated(&self.normal), offset: -self.offset, rough }
    }

    fn height(&self, vertex: &Vertex<D>) -> Rational {
        dot(&self.normal, &vertex.exact) - &self.offset
    }

    fn side(&self, vertex: &Vertex<D>) -> Ordering {
        let height = dot(&self.rough.0, &vertex.rough) - self.rough.1;
        let size = vertex.rough.iter().map(|x| x.abs()).sum::<f64>() + self.rough.1.abs();
        if height.abs() > 16.0 * f64::EPSILON * size + f64::MIN_POSITIVE {
            height.total_cmp(&0.0)
        } else {
            self.height(vertex).cmp(&Rational::ZERO)
        }
    }

    /// Whether a convex polygon reaches in front of the plane, and behind it.
    fn sides(&self, corners: &[Vertex<D>]) -> [bool; 2] {
        corners
            .iter()
            .map(|corner| self.side(corner))
            .fold([false; 2], |[front, back], side| [front || side.is_gt(), back || side.is_lt()])
    }

    /// The parts of a convex polygon, or of a segment, in front of the plane and behind it.
    fn split(&self, corners: &[Vertex<D>]) -> [Vec<Vertex<D>>; 2] {
        let sides: Vec<Ordering> = corners.iter().map(|corner| self.side(corner)).collect();
        let [mut front, mut back] = [Vec::new(), Vec::new()];
        for (index, corner) in corners.iter().enumerate() {
            let next = (index + 1) % corners.len();
            front.extend(sides[index].is_ge().then(|| corner.clone()));
            back.extend(sides[index].is_le().then(|| corner.clone()));
            let is_edge = corners.len() > 2 || index == 0;
            if is_edge && sides[index].is_ne() && sides[index] == sides[next].reverse() {
                let (here, there) = (self.height(corner), self.height(&corners[next]));
                let share = &here / (&here - there);
                let step = times(&minus(&corners[next].exact, &corner.exact), &share);
                let crossing = Vertex::new(plus(&corner.exact, &step));
                front.push(crossing.clone());
                back.push(crossing);
            }
        }
        [front, back]
    }
}

#[derive(Clone)]
struct Vertex<const D: usize> {
    exact: Point<D>,
    rough: [f64; D],
}

impl<const D: usize> Vertex<D> {
    fn new(exact: Point<D>) -> Self {
        Self { rough: rough(&exact), exact }
    }
}

/// The part of a facet within one cell of the partition.
struct Fragment<const D: usize> {
    facet: usize,
    corners: Vec<Vertex<D>>,
}

impl<const D: usize> Fragment<D> {
    fn middle(&self) -> Point<D> {
        let first = self.corners[0].exact.clone();
        let sum = self.corners[1..D].iter().fold(first, |sum, corner| plus(&sum, &corner.exact));
        times(&sum, &(Rational::ONE / Rational::from(D)))
    }
}

/// Space, cut into convex cells that are each wholly inside or outside a solid.
///
/// A point belongs to the partition of the first cut that it is in front of. Following only the
/// smaller side by recursion keeps the tree shallow.
pub struct Partition<const D: usize> {
    cuts: Vec<(Plane<D>, Partition<D>)>,
    /// Whether the points behind every cut are inside.
    rest_inside: bool,
}

/// What a closed border encloses.
pub struct Solid<const D: usize> {
    pub partition: Partition<D>,
    /// Facets with the same on both sides somewhere: walls of no thickness, which no cell shows.
    pub sheets: BTreeSet<usize>,
}

impl<const D: usize> Solid<D> {
    pub fn new(border: &Border<D>) -> Self {
        let whole = border.facets.iter().enumerate().map(|(facet, each)| Fragment {
            facet,
            corners: each.corners.iter().cloned().map(Vertex::new).collect(),
        });
        let mut sheets = BTreeSet::new();
        let partition = Partition::new(border, whole.collect(), false, &mut sheets);
        Self { partition, sheets }
    }
}

impl<const D: usize> Partition<D> {
    /// `inside` is the answer if there are no fragments.
    fn new(
        border: &Border<D>,
        mut fragments: Vec<Fragment<D>>,
        mut inside: bool,
        sheets: &mut BTreeSet<usize>,
    ) -> Self {
        let mut cuts: Vec<(Plane<D>, Self)> = Vec::new();
        // The fragments that lie in a cut, with its number.
        let mut in_cuts: Vec<(usize, Fragment<D>)> = Vec::new();
        while !fragments.is_empty() && !monitor::is_stopped() {
            let mut plane =
                halving_cut(&fragments).unwrap_or_else(|| facet_cut(border, &fragments));
            let (mut parts, mut filled) = ([Vec::new(), Vec::new()], [false; 2]);
            for fragment in fragments {
                match plane.sides(&fragment.corners) {
                    [true, false] => parts[0].push(fragment),
                    [false, true] => parts[1].push(fragment),
                    [true, true] => {
                        for (part, corners) in parts.iter_mut().zip(plane.split(&fragment.corners))
                        {
                            part.push(Fragment { facet: fragment.facet, corners });
                        }
                    }
                    [false, false] => {
                        if in_cuts.last().is_none_or(|(cut, _)| *cut < cuts.len()) {
                            filled = border.fills_beside(&fragment.middle(), &plane.normal);
                        }
                        in_cuts.push((cuts.len(), fragment));
                    }
                }
            }
            if parts[0].len() > parts[1].len() {
                plane = plane.flipped();
                parts.reverse();
                filled.reverse();
            }
            let [front, back] = parts;
            cuts.push((plane, Self::new(border, front, filled[0], sheets)));
            (fragments, inside) = (back, filled[1]);
        }
        for (cut, Fragment { facet, corners }) in
            in_cuts.into_iter().take_while(|_| !monitor::is_stopped())
        {
            let ahead = &cuts[cut].1;
            Self::divide(&ahead.cuts, ahead.rest_inside, corners, &mut |part, in_front| {
                Self::divide(&cuts[cut + 1..], inside, part, &mut |_, behind| {
                    sheets.extend((in_front == behind).then_some(facet));
                });
            });
        }
        while cuts.pop_if(|(_, last)| last.cuts.is_empty() && last.rest_inside == inside).is_some()
        {
        }
        Self { cuts, rest_inside: inside }
    }

    /// Hands over the part of a convex polygon in each cell, and whether that cell is inside.
    fn divide(
        cuts: &[(Plane<D>, Self)],
        rest_inside: bool,
        mut corners: Vec<Vertex<D>>,
        take: &mut dyn FnMut(Vec<Vertex<D>>, bool),
    ) {
        for (plane, ahead) in cuts {
            match plane.sides(&corners) {
                [false, _] => {}
                [true, false] => {
                    return Self::divide(&ahead.cuts, ahead.rest_inside, corners, take);
                }
                [true, true] => {
                    let [front, back] = plane.split(&corners);
                    Self::divide(&ahead.cuts, ahead.rest_inside, front, take);
                    corners = back;
                }
            }
        }
        take(corners, rest_inside);
    }

    /// Holds `inside` the solid, or outside, and on its border, given what it means to be on or
    /// behind a plane. Negating the one formula would not give the other, but block every cut too.
    pub fn formula(&self, inside: bool, behind: &mut impl FnMut(&Plane<D>) -> Formula) -> Formula {
        let last = if self.rest_inside == inside { Formula::TRUE } else { Formula::FALSE };
        self.cuts.iter().rev().fold(last, |rest, (plane, ahead)| {
            let (back, ahead) = (behind(plane), ahead.formula(inside, behind));
            let front = !back.clone();
            if ahead == Formula::TRUE {
                Formula::any([front, rest])
            } else if rest == Formula::TRUE {
                Formula::any([back, ahead])
            } else {
                Formula::any([Formula::all([front, ahead]), Formula::all([back, rest])])
            }
        })
    }
}

impl Partition<2> {
    /// The corners of each inside cell, within a convex polygon that contains the solid.
    pub fn convex_pieces(&self, frame: [Point<2>; 4]) -> Vec<Vec<Point<2>>> {
        let mut pieces = Vec::new();
        Self::divide(
            &self.cuts,
            self.rest_inside,
            frame.map(Vertex::new).into(),
            &mut |cell, inside| {
                pieces
                    .extend(inside.then(|| cell.into_iter().map(|corner| corner.exact).collect()));
            },
        );
        pieces
    }
}

/// How many fragments reach in front of a plane, and how many behind it.
fn tally<const D: usize>(plane: &Plane<D>, fragments: &[Fragment<D>]) -> [usize; 2] {
    let sides = fragments.iter().map(|fragment| plane.sides(&fragment.corners));
    sides.fold([0; 2], |sum, sides| [0, 1].map(|side| sum[side] + usize::from(sides[side])))
}

/// A plane across an axis that leaves each side clearly fewer fragments, if there are many.
fn halving_cut<const D: usize>(fragments: &[Fragment<D>]) -> Option<Plane<D>> {
    if fragments.len() <= FEW_FRAGMENTS {
        return None;
    }
    let mut corners: Vec<&Vertex<D>> = fragments.iter().flat_map(|each| &each.corners).collect();
    let middle = corners.len() / 2;
    let candidates = (0..D).filter_map(|axis| {
        corners.select_nth_unstable_by(middle, |a, b| a.rough[axis].total_cmp(&b.rough[axis]));
        let normal = std::array::from_fn(|other| Rational::from(u8::from(other == axis)));
        let plane = Plane::through(&corners[middle].exact, &normal);
        let [front, back] = tally(&plane, fragments);
        let useful = front.min(back) > 0 && 5 * front.max(back) <= 4 * fragments.len();
        useful.then_some((front.max(back), plane))
    });
    candidates.min_by_key(|(larger, _)| *larger).map(|(_, plane)| plane)
}

/// The plane of a facet that splits few of the others, and divides them evenly.
fn facet_cut<const D: usize>(border: &Border<D>, fragments: &[Fragment<D>]) -> Plane<D> {
    let tried = fragments.iter().step_by(fragments.len().div_ceil(CANDIDATES));
    let planes = tried.map(|fragment| {
        let facet = &border.facets[fragment.facet];
        Plane::through(&facet.corners[0], &facet.normal)
    });
    let cost = |plane: &Plane<D>| {
        let [front, back] = tally(plane, fragments);
        4 * (front + back) + front.max(back)
    };
    planes.min_by_key(cost).expect("a fragment")
}

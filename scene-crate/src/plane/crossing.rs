//! Whether an outline crosses itself, exactly. One that only touches itself does not.

use std::cmp::Ordering;

use super::{Exact, Xy, magnitude};
use crate::Result;
use crate::algebra::Rational;
use crate::algebra::vector::{rough, turn};
use crate::pace::pace;

/// The numbers of two sides that meet where the outline crosses itself. Side n starts at corner n.
///
/// It may also cross at a corner, or along a stretch that it runs twice. Then it winds round some
/// points twice, or round some the other way. A line sweeps the plane, as in Shamos and Hoey's test.
pub fn crossing_sides(corners: &[Exact]) -> Result<Option<[usize; 2]>> {
    let (outline, count) = (Outline::new(corners), corners.len());
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_unstable_by(|&a, &b| outline.compare(a, b));
    // The sides that the line meets, from the lowest, and the winding number just above each side.
    let (mut met, mut windings) = (Vec::<Side>::new(), vec![0; count]);
    let (mut least, mut most, mut touch) = (0, 0, None);
    let named = |a: &Side, b: &Side| [a.number.min(b.number), a.number.max(b.number)];
    for (step, here) in order.chunk_by(|&a, &b| outline.compare(a, b).is_eq()).enumerate() {
        pace(step)?;
        let point = here[0];
        let height = |side: &Side| outline.turn([side.first, side.last, point]);
        let low = met.partition_point(|side| height(side).is_gt());
        let high = low + met[low..].iter().take_while(|side| height(side).is_eq()).count();
        let goes_on = |side: &Side| outline.compare(side.last, point).is_gt();
        let mut leaving: Vec<Side> = met[low..high].iter().copied().filter(goes_on).collect();
        if let Some([a, b]) = leaving.array_windows().find(|[a, b]| outline.cross(a, b)) {
            return Ok(Some(named(a, b)));
        }
        let around = here.iter().flat_map(|&corner| [corner, (corner + count - 1) % count]);
        leaving.extend(around.map(|number| outline.side(number)).filter(goes_on));
        let steepness = |a: &Side, b: &Side| outline.turn([point, b.last, a.last]);
        leaving.sort_by(steepness);
        let mut all = met[low..high].iter().chain(&leaving);
        if let Some(one) = all.next() {
            let is_apart = |side: &&Side| (side.number + count + 1 - one.number) % count > 2;
            touch = all.find(is_apart).map(|other| named(one, other)).or(touch);
        }
        let mut winding = low.checked_sub(1).map_or(0, |below| windings[met[below].number]);
        for together in leaving.chunk_by(|a, b| steepness(a, b).is_eq()) {
            for side in together {
                winding += if side.first == side.number { 1_i64 } else { -1 };
                windings[side.number] = winding;
            }
            (least, most) = (least.min(winding), most.max(winding));
        }
        let end = low + leaving.len();
        met.splice(low..high, leaving);
        for above in [low, end].into_iter().filter(|&above| 0 < above && above < met.len()) {
            if outline.cross(&met[above - 1], &met[above]) {
                return Ok(Some(named(&met[above - 1], &met[above])));
            }
        }
    }
    Ok(touch.filter(|_| most - least > 1))
}

/// With its corners in the order of the sweep.
#[derive(Clone, Copy)]
struct Side {
    number: usize,
    first: usize,
    last: usize,
}

struct Outline<'a> {
    corners: &'a [Exact],
    /// Scaled to a size of at most 1.
    rough: Vec<Xy>,
}

impl<'a> Outline<'a> {
    fn new(corners: &'a [Exact]) -> Self {
        let points: Vec<Xy> = corners.iter().map(rough).collect();
        let size = magnitude(&points).max(f64::MIN_POSITIVE);
        Self { corners, rough: points.iter().map(|point| point.map(|x| x / size)).collect() }
    }

    fn side(&self, number: usize) -> Side {
        let next = (number + 1) % self.corners.len();
        match self.compare(number, next) {
            Ordering::Less => Side { number, first: number, last: next },
            _ => Side { number, first: next, last: number },
        }
    }

    /// By x, and then by y. Rounding keeps an order that it does not blur.
    fn compare(&self, a: usize, b: usize) -> Ordering {
        match self.rough[a][0].partial_cmp(&self.rough[b][0]) {
            Some(sure) if sure.is_ne() || a == b => sure,
            _ => self.corners[a].cmp(&self.corners[b]),
        }
    }

    /// Greater for a turn to the left.
    fn turn(&self, [a, b, c]: [usize; 3]) -> Ordering {
        match turn(&self.rough[a], &self.rough[b], &self.rough[c]) {
            _ if c == a || c == b => Ordering::Equal,
            sure if sure.abs() > 64.0 * f64::EPSILON => sure.total_cmp(&0.0),
            _ => turn(&self.corners[a], &self.corners[b], &self.corners[c]).cmp(&Rational::ZERO),
        }
    }

    /// Whether each has its ends strictly on both sides of the other.
    fn cross(&self, a: &Side, b: &Side) -> bool {
        [(a, b), (b, a)].into_iter().all(|(line, cut)| {
            let [one, two] =
                [cut.first, cut.last].map(|end| self.turn([line.first, line.last, end]));
            one.is_ne() && one == two.reverse()
        })
    }
}

//! A region given by its corners, which is cut in two by the double description method.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::sync::Arc;

use dashu_base::BitTest;
use dashu_int::IBig;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::bits;
use super::corner::Corner;
use super::factor::Factor;
use super::plane::Side;
use super::walk::Halt;

pub type Words = SmallVec<[u64; 32]>;

/// Any point of the region is a positive mix of its corners, so a plane cuts the region exactly
/// when it has corners on both sides.
#[derive(Clone, Debug)]
pub struct Polytope {
    pub corners: Vec<Arc<Corner>>,
}

/// How the planes lie to a polytope.
pub struct Survey {
    /// The planes that are positive somewhere in it.
    pub positive: Words,
    /// The planes that cut it.
    pub cutting: Words,
}

impl Polytope {
    pub fn survey(&self) -> Survey {
        let mut positive = Words::from_slice(self.corners[0].positive());
        let mut cutting = Words::from_slice(self.corners[0].negative());
        for corner in &self.corners[1..] {
            positive.iter_mut().zip(corner.positive()).for_each(|(word, more)| *word |= more);
            cutting.iter_mut().zip(corner.negative()).for_each(|(word, more)| *word |= more);
        }
        cutting.iter_mut().zip(&positive).for_each(|(word, positive)| *word &= positive);
        Survey { positive, cutting }
    }

    /// The sides that define the region: those whose planes touch it without cutting it.
    pub fn sides<'a>(&self, survey: &Survey, factor: &'a Factor) -> SmallVec<[Side<'a>; 16]> {
        bits::members(self.touching(survey, factor).iter().copied())
            .map(|index| factor.planes[index].side(bits::contains(&survey.positive, index)))
            .collect()
    }

    /// The parts on the negative and the positive side of one cutting plane.
    pub fn split(self, survey: &Survey, factor: &Factor) -> Result<[Self; 2], Halt> {
        let cut = survey.choose_cut();
        let incidence = Incidence::new(&self.corners, &self.touching(survey, factor));
        let on_side = |side| -> SmallVec<[usize; 32]> {
            (0..self.corners.len()).filter(|&index| self.corners[index].sign(cut) == side).collect()
        };
        let (below, above) = (on_side(Ordering::Less), on_side(Ordering::Greater));

        let mut parts = [(); 2].map(|()| Vec::with_capacity(self.corners.len() + 2));
        let mut share = |corner: Arc<Corner>| {
            parts[0].push(Arc::clone(&corner));
            parts[1].push(corner);
        };
        incidence.for_each_edge([&below, &above], factor.axes.len(), |ends| {
            let ends = ends.map(|end| &*self.corners[end]);
            share(Arc::new(Corner::between(ends, cut, &factor.planes)));
            // The walk looks at the monitor often enough for small cuts.
            if self.corners.len() > 8 { Ok(factor.monitor.check()?) } else { Ok(()) }
        })?;
        for corner in self.corners {
            match corner.sign(cut) {
                Ordering::Less => parts[0].push(corner),
                Ordering::Greater => parts[1].push(corner),
                Ordering::Equal => {
                    parts[0].push(Arc::clone(&corner));
                    parts[1].push(corner);
                }
            }
        }
        Ok(parts.map(|corners| Self { corners }))
    }

    /// The mean of the vertices, moved out along the mean direction. It is not checked.
    pub fn middle(&self, factor: &Factor) -> SmallVec<[f64; 8]> {
        let zero: SmallVec<[f64; 8]> = smallvec![0.0; factor.axes.len()];
        let (mut vertices, mut directions) = ((0.0, zero.clone()), (0.0, zero));
        for corner in &self.corners {
            let coordinates = corner.near[1..].iter().map(|ball| ball.middle);
            let ((count, sum), scale) = match corner.sign(factor.horizon()) {
                Ordering::Equal => (&mut directions, largest(coordinates.clone())),
                _ => (&mut vertices, corner.near[0].middle),
            };
            *count += 1.0;
            sum.iter_mut().zip(coordinates).for_each(|(sum, value)| *sum += value / scale);
        }
        let (count, mut middle) = vertices;
        middle.iter_mut().for_each(|sum| *sum /= count);
        let step = largest(middle.iter().copied()).max(1.0) / f64::max(directions.0, 1.0);
        middle.iter_mut().zip(directions.1).for_each(|(middle, sum)| *middle += step * sum);
        middle
    }

    /// A homogeneous point strictly inside: a sum of all the corners, with about equal weights.
    pub fn inner_point(&self, factor: &Factor) -> Vec<IBig> {
        let places: Vec<_> = self.corners.iter().map(|it| it.exact_place(&factor.planes)).collect();
        let bits = |values: &[IBig]| values.iter().map(|it| it.bit_len() as isize).max();
        let weight = |place: &[IBig]| bits(&place[..1]).filter(|_| !place[0].is_zero());
        // A direction counts as long as the farthest vertex is far.
        let farthest = places.iter().filter_map(|place| Some(bits(place)? - weight(place)?)).max();
        let size = |place: &[IBig]| {
            weight(place).or_else(|| Some(bits(place)? - farthest?)).expect("a cell has a vertex")
        };
        let common = places.iter().map(|place| size(place)).max().unwrap_or(0);
        let mut sum = vec![IBig::ZERO; factor.axes.len() + 1];
        for place in &places {
            let shift = (common - size(place)) as usize;
            sum.iter_mut().zip(place.iter()).for_each(|(sum, value)| *sum += value << shift);
        }
        sum
    }

    /// The planes that touch it without cutting it.
    pub fn touching(&self, survey: &Survey, factor: &Factor) -> Words {
        let mut touching: Words = smallvec![0; survey.cutting.len()];
        for corner in &self.corners {
            touching.iter_mut().zip(corner.zero()).for_each(|(word, zero)| *word |= zero);
        }
        let allowed = factor.every_plane.iter().zip(&survey.cutting);
        touching.iter_mut().zip(allowed).for_each(|(word, (all, cut))| *word &= all & !cut);
        touching
    }
}

impl Survey {
    /// A choice as good as random keeps the tree shallow, whatever the order of the planes.
    fn choose_cut(&self) -> usize {
        let choice =
            FxBuildHasher.hash_one(&self.cutting[..]) as usize % bits::count(&self.cutting);
        bits::members(self.cutting.iter().copied()).nth(choice).expect("a member below the count")
    }
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, |largest, value| largest.max(value.abs()))
}

/// For each corner, which of the touching planes pass through it, without the words that no
/// touching plane is in.
struct Incidence {
    words: SmallVec<[u64; 64]>,
    width: usize,
}

impl Incidence {
    fn new(corners: &[Arc<Corner>], touching: &[u64]) -> Self {
        let used: SmallVec<[usize; 16]> =
            (0..touching.len()).filter(|&place| touching[place] != 0).collect();
        let mut words = SmallVec::with_capacity(corners.len() * used.len());
        for corner in corners {
            let (positive, negative) = (corner.positive(), corner.negative());
            words.extend(used.iter().map(|&at| touching[at] & !(positive[at] | negative[at])));
        }
        Self { words, width: used.len() }
    }

    /// Visits the edges that join a corner of one list to a corner of the other.
    fn for_each_edge(
        &self,
        [below, above]: [&[usize]; 2],
        dimension: usize,
        mut visit: impl FnMut([usize; 2]) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let first_words: Words = above.iter().map(|&to| self.of(to)[0]).collect();
        for &from in below {
            let (first_word, is_simple) =
                (self.of(from)[0], bits::count(self.of(from)) == dimension);
            for (&to, other) in above.iter().zip(&first_words) {
                // An edge from a simple corner leaves just one plane. Most pairs end at this test.
                let left = first_word & !other;
                if !(is_simple && left & left.wrapping_sub(1) != 0)
                    && self.is_edge([from, to], dimension)
                {
                    visit([from, to])?;
                }
            }
        }
        Ok(())
    }

    fn of(&self, corner: usize) -> &[u64] {
        &self.words[corner * self.width..][..self.width]
    }

    /// Two corners span an edge when no third lies on all the planes that they share.
    fn is_edge(&self, ends: [usize; 2], dimension: usize) -> bool {
        let [from, to] = ends.map(|end| self.of(end));
        let shared = || from.iter().zip(to).map(|(a, b)| a & b);
        if shared().map(|word| word.count_ones() as usize).sum::<usize>() + 1 < dimension {
            return false;
        }
        // The planes through a simple corner are independent, so all but one meet in an edge.
        if bits::count(from) == dimension || bits::count(to) == dimension {
            return true;
        }
        let holds_all = |corner: &&[u64]| shared().zip(*corner).all(|(a, b)| a & !b == 0);
        self.words.chunks_exact(self.width).filter(holds_all).nth(2).is_none()
    }
}

//! A tree of upright boxes in the plane, eight to a node, for finding those near a segment.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

use cellgraph_base::simd::{Simd, prefetch};
use smallvec::{SmallVec, smallvec};

use super::band::Band;
use super::{Xy, doubt, magnitude};

const WIDTH: usize = 8;
/// Marks a child that is one of the given boxes, not a node.
const LEAF: u32 = 1 << 31;

/// The low corner and the high one.
pub type Corners = [Xy; 2];

#[derive(Debug, Default)]
#[repr(C, align(64))]
struct Node {
    /// Axis by axis.
    centres: [[f64; WIDTH]; 2],
    halves: [[f64; WIDTH]; 2],
    children: [u32; WIDTH],
    /// A bit for each child that exists.
    lanes: u32,
}

#[derive(Debug)]
pub struct Tree {
    nodes: Vec<Node>,
    simd: Simd,
    /// Around all the boxes.
    pub corners: Corners,
}

impl Tree {
    pub fn new(boxes: impl Iterator<Item = Corners>) -> Self {
        let mut items: Vec<(Corners, u32)> = boxes.zip(0..).collect();
        let mut tree = Self { nodes: Vec::new(), simd: Simd::best(), corners: around(&items) };
        tree.add_node(&mut items);
        tree
    }

    fn add_node(&mut self, items: &mut [(Corners, u32)]) -> u32 {
        let (number, mut node) = (self.nodes.len(), Node::default());
        self.nodes.push(Node::default());
        // Each child but the last is a full tree.
        let mut share = 1;
        while share * WIDTH < items.len() {
            share *= WIDTH;
        }
        arrange(items, share);
        for (lane, part) in items.chunks_mut(share).enumerate() {
            let corners @ [low, high] = around(part);
            for axis in 0..2 {
                node.centres[axis][lane] = low[axis].midpoint(high[axis]);
                node.halves[axis][lane] =
                    0.5 * (high[axis] - low[axis]) + doubt(magnitude(&corners));
            }
            node.children[lane] = match part {
                [(_, item)] => LEAF | *item,
                _ => self.add_node(part),
            };
            node.lanes |= 1 << lane;
        }
        self.nodes[number] = node;
        number as u32
    }

    /// Visits the number of each box that may be within `reach`, which the visitor may lower. The
    /// boxes on the segment come first, and then the others from the nearest.
    pub fn near<B>(
        &self,
        band: &Band,
        reach: &Cell<f64>,
        mut visit: impl FnMut(usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let (mut met, touch): (SmallVec<[u32; 64]>, _) = (smallvec![0], band.limit(0.0));
        // Floats that are not negative are ordered as their bits are.
        let mut beside = BinaryHeap::<Reverse<(u64, u32)>>::new();
        loop {
            let limit = band.limit(reach.get());
            let child = match met.pop() {
                Some(child) => child,
                None => match beside.pop() {
                    Some(Reverse((gap, child))) if f64::from_bits(gap) <= limit => child,
                    _ => return ControlFlow::Continue(()),
                },
            };
            if child & LEAF != 0 {
                visit((child & !LEAF) as usize)?;
                continue;
            }
            let node = &self.nodes[child as usize];
            let (gaps, far) = node.gaps(band, limit, self.simd);
            let mut lanes = node.lanes & !far;
            while lanes != 0 {
                let lane = lanes.trailing_zeros() as usize % WIDTH;
                lanes &= lanes - 1;
                let child = node.children[lane];
                if gaps[lane] > touch {
                    beside.push(Reverse((gaps[lane].to_bits(), child)));
                    continue;
                } else if child & LEAF == 0 {
                    self.nodes[child as usize].prefetch();
                }
                met.push(child);
            }
        }
    }
}

impl Node {
    #[inline(always)]
    fn prefetch(&self) {
        self.centres.iter().chain(&self.halves).for_each(|line| prefetch(line));
        prefetch(&self.children);
    }

    /// The gap to each box, and a bit for each that is beyond a limit.
    #[inline(always)]
    fn gaps(&self, band: &Band, limit: f64, simd: Simd) -> ([f64; WIDTH], u32) {
        simd.run(
            #[inline(always)]
            move || {
                let Self { centres: [x, y], halves: [width, height], .. } = self;
                let mut gaps = [0.0; WIDTH];
                for (lane, gap) in gaps.iter_mut().enumerate() {
                    *gap = band.gap_to_box([x[lane], y[lane]], [width[lane], height[lane]]);
                }
                let far = |far, lane: usize| far | u32::from(gaps[lane] > limit) << lane;
                (gaps, (0..WIDTH).fold(0, far))
            },
        )
    }
}

fn around(items: &[(Corners, u32)]) -> Corners {
    items.iter().fold([[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]], |[low, high], (own, _)| {
        [[0, 1].map(|at| low[at].min(own[0][at])), [0, 1].map(|at| high[at].max(own[1][at]))]
    })
}

/// Orders items so that each run of `share` lies close together.
fn arrange(items: &mut [(Corners, u32)], share: usize) {
    if items.len() <= share || share == 1 {
        return;
    }
    let [low, high] = around(items);
    let axis = usize::from(high[1] - low[1] > high[0] - low[0]);
    let place = |([low, high], _): &(Corners, u32)| low[axis] + high[axis];
    let count = items.len().div_ceil(share) / 2 * share;
    items.select_nth_unstable_by(count, |a, b| place(a).total_cmp(&place(b)));
    let (first, second) = items.split_at_mut(count);
    arrange(first, share);
    arrange(second, share);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::convex::separation;

    #[test]
    fn finds_every_box_within_reach_and_few_others() {
        let mut random = fastrand::Rng::with_seed(1);
        for (count, scale) in [(0, 1.0), (1, 1.0), (9, 1e-60), (65, 1e60), (700, 1.0)] {
            // Whole numbers, so that many boxes only just touch.
            let mut draw = |most| [(); 2].map(|()| scale * f64::from(random.u8(..most)));
            let mut pair = |most| {
                let ([x, y], [width, height]) = (draw(60), draw(most));
                [[x, y], [x + width, y + height]]
            };
            let boxes: Vec<Corners> = (0..count).map(|_| pair(4)).collect();
            let tree = Tree::new(boxes.iter().copied());
            for round in 0..100 {
                let (segment, reach) = (pair(1 + round), scale * f64::from(round % 3));
                let mut visits = vec![0; count];
                let _ = tree.near::<()>(&Band::new(segment), &Cell::new(reach), |item| {
                    visits[item] += 1;
                    ControlFlow::Continue(())
                });
                for (&[low, high], visits) in boxes.iter().zip(visits) {
                    let outline = [low, [high[0], low[1]], high, [low[0], high[1]]];
                    let gap = separation(&outline, &segment);
                    assert!(gap > reach || visits == 1, "{outline:?} {segment:?}");
                    assert!(gap <= 1.5 * reach + 1e-9 * scale || visits == 0);
                }
            }
        }
    }
}

//! A tree of bounding volumes, to find the few terms of a large formula that a motion can touch.

use std::ops::ControlFlow;

use super::{BoundingVolume, Region};
use crate::algebra::vector::extent;

/// The most regions under one leaf.
const LEAF_SIZE: usize = 4;

/// Nodes in depth-first order, so a search needs no stack: it steps on, or skips a subtree.
#[derive(Clone, Debug)]
pub struct BoundingTree {
    nodes: Vec<Node>,
}

#[derive(Clone, Debug)]
struct Node {
    volume: BoundingVolume,
    /// The first node that is not below this one.
    skip: usize,
    region: Option<usize>,
}

impl BoundingTree {
    pub fn new(regions: &[Region]) -> Self {
        let located = regions.iter().enumerate().map(|(at, region)| (at, region.volume.location()));
        let (unbounded, mut bounded): (Vec<_>, Vec<_>) = located.partition(|(_, at)| at.is_empty());
        let mut tree = Self { nodes: Vec::new() };
        tree.add_group(regions, &mut bounded);
        unbounded.iter().for_each(|(region, _)| tree.add_region(regions, *region));
        tree
    }

    /// Visits the regions that a motion may enter before `until`, which the visitor may lower.
    pub fn visit(
        &self,
        may_enter: impl Fn(&BoundingVolume, f64) -> bool,
        until: &mut f64,
        mut visitor: impl FnMut(usize, &mut f64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut at = 0;
        while let Some(node) = self.nodes.get(at) {
            let entered = may_enter(&node.volume, *until);
            if let (true, Some(region)) = (entered, node.region) {
                visitor(region, until)?;
            }
            at = if entered { at + 1 } else { node.skip };
        }
        ControlFlow::Continue(())
    }

    fn add_region(&mut self, regions: &[Region], region: usize) {
        let (volume, skip) = (regions[region].volume.clone(), self.nodes.len() + 1);
        self.nodes.push(Node { volume, skip, region: Some(region) });
    }

    fn add_group(&mut self, regions: &[Region], group: &mut [(usize, Vec<f64>)]) {
        if group.len() <= LEAF_SIZE {
            return group.iter().for_each(|(region, _)| self.add_region(regions, *region));
        }
        let widths =
            extent(group.iter().map(|(_, at)| at)).into_iter().map(|[low, high]| high - low);
        let widest =
            widths.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(axis, _)| axis);
        let middle = group.len() / 2;
        group.select_nth_unstable_by(middle, |a, b| a.1[widest].total_cmp(&b.1[widest]));
        let (low, high) = group.split_at_mut(middle);
        for half in [low, high] {
            let volume =
                BoundingVolume::union(half.iter().map(|(region, _)| &regions[*region].volume));
            let at = self.nodes.len();
            self.nodes.push(Node { volume, skip: 0, region: None });
            self.add_group(regions, half);
            self.nodes[at].skip = self.nodes.len();
        }
    }
}

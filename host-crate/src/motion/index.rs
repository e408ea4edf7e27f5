//! A tree of reaches, to find the few terms of a large formula that a motion can touch.

use std::ops::ControlFlow;

use super::Sweep;
use crate::geometry::{Reach, Region, extent};

/// The most regions under one leaf.
const LEAF_SIZE: usize = 4;

/// Nodes in depth-first order, so a search needs no stack: it steps on, or skips a subtree.
pub struct Index {
    nodes: Vec<Node>,
}

struct Node {
    reach: Reach,
    /// The first node that is not below this one.
    skip: usize,
    region: Option<usize>,
}

impl Index {
    pub fn new(regions: &[Region]) -> Self {
        let located = regions.iter().enumerate().map(|(at, region)| (at, region.reach.location()));
        let (unbounded, mut bounded): (Vec<_>, Vec<_>) = located.partition(|(_, at)| at.is_empty());
        let mut index = Self { nodes: Vec::new() };
        index.add_group(regions, &mut bounded);
        unbounded.iter().for_each(|(region, _)| index.add_region(regions, *region));
        index
    }

    /// Visits the regions that the motion may enter before `until`, which the visitor may lower.
    pub fn visit(
        &self,
        sweep: &Sweep,
        until: &mut f64,
        mut visitor: impl FnMut(usize, &mut f64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut at = 0;
        while let Some(node) = self.nodes.get(at) {
            let entered = sweep.may_enter(&node.reach, *until);
            if let (true, Some(region)) = (entered, node.region) {
                visitor(region, until)?;
            }
            at = if entered { at + 1 } else { node.skip };
        }
        ControlFlow::Continue(())
    }

    fn add_region(&mut self, regions: &[Region], region: usize) {
        let (reach, skip) = (regions[region].reach.clone(), self.nodes.len() + 1);
        self.nodes.push(Node { reach, skip, region: Some(region) });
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
            let reach = Reach::union(half.iter().map(|(region, _)| &regions[*region].reach));
            let at = self.nodes.len();
            self.nodes.push(Node { reach, skip: 0, region: None });
            self.add_group(regions, half);
            self.nodes[at].skip = self.nodes.len();
        }
    }
}

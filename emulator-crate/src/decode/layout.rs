//! Orders basic blocks so that diverged lanes come together again.
//!
//! A warp always runs the lanes that are at the lowest block. That joins them at the first block
//! that their paths share, provided that a block comes after all that lead to it, and that a loop
//! lies in one piece. The compiler's order promises neither. Each loop also gets one empty last
//! block that all its back edges go through, so that lanes start an iteration together.

use crate::program::{BasicBlock, End, Label};

/// Drops the blocks that block 0 cannot reach, and renumbers the rest.
pub fn order_for_reconvergence(mut blocks: Vec<BasicBlock>) -> Vec<BasicBlock> {
    let mut order = Vec::new();
    let mut pending = components(&mut blocks, &[0], |_| true);
    while let Some(component) = pending.pop() {
        let (header, body) = (component[0], &component[1..]);
        order.push(header);
        if body.is_empty() {
            continue;
        }
        let latch = blocks.len();
        blocks.push(BasicBlock { end: End::Jump(header), ..BasicBlock::default() });
        let mut in_body = vec![false; blocks.len()];
        for &label in &component {
            in_body[label] = label != header;
            let targets = blocks[label].end.targets().iter_mut();
            targets.filter(|target| **target == header).for_each(|target| *target = latch);
        }
        pending.push(vec![latch]);
        pending.extend(components(&mut blocks, body, |label| in_body[label]));
    }
    let mut position = vec![0; blocks.len()];
    for (index, &label) in order.iter().enumerate() {
        position[label] = index;
    }
    let renumbered = order.iter().map(|&label| {
        let mut block = std::mem::take(&mut blocks[label]);
        block.end.targets().iter_mut().for_each(|target| *target = position[*target]);
        block
    });
    renumbered.collect()
}

/// Tarjan's strongly connected components among the `included` blocks that `roots` reach.
///
/// A component comes before those that lead to it, and starts with the block it was entered by.
fn components(
    blocks: &mut [BasicBlock],
    roots: &[Label],
    included: impl Fn(Label) -> bool,
) -> Vec<Vec<Label>> {
    const UNSEEN: usize = 0;
    const DONE: usize = usize::MAX;
    // For an open block: one more than the lowest position in `open` that it is known to reach.
    let mut lowest = vec![UNSEEN; blocks.len()];
    let mut open = Vec::new();
    let mut found = Vec::new();
    for &root in roots {
        if lowest[root] != UNSEEN {
            continue;
        }
        // Each entry is a position in `open`, and how many of that block's edges are dealt with.
        let mut path = vec![(0, 0)];
        open.push(root);
        lowest[root] = 1;
        while let Some((position, edge)) = path.last_mut() {
            let (position, label) = (*position, open[*position]);
            match blocks[label].end.targets().get(*edge) {
                Some(&next) if !included(next) => *edge += 1,
                Some(&next) if lowest[next] == UNSEEN => {
                    path.push((open.len(), 0));
                    open.push(next);
                    lowest[next] = open.len();
                }
                Some(&next) => {
                    lowest[label] = lowest[label].min(lowest[next]);
                    *edge += 1;
                }
                None => {
                    path.pop();
                    if lowest[label] == position + 1 {
                        let component = open.split_off(position);
                        component.iter().for_each(|&member| lowest[member] = DONE);
                        found.push(component);
                    }
                }
            }
        }
    }
    found
}

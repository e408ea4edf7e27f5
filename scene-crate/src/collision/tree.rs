//! A tree of oriented boxes over pieces, eight to a node.

use std::ops::Range;

use cellgraph_base::simd::Simd;
use glam::{DMat3, DVec3, Vec3};
use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

use super::boxes::{Boxes, MovingBox, OrientedBox, ROUNDING, WIDTH, Window};
use super::fit::{Extent, fit};
use super::piece::{Convex, Hull, Piece};
use crate::monitor::Monitor;
use crate::pace::pace;
use crate::{Result, memory};

/// Marks a child that is a piece, not a node.
const LEAF: u32 = 1 << 31;
/// Nodes that one thread fits at a time.
const TASK_NODES: usize = 256;

#[derive(Clone, Copy, Default)]
pub struct Node {
    pub boxes: Boxes,
    children: [u32; WIDTH],
    /// A bit for each child that exists.
    pub lanes: u32,
}

/// One box of a tree: the number of its node times [`WIDTH`], plus its lane.
#[derive(Clone, Copy)]
pub struct Slot(u32);

impl Slot {
    /// The box around everything.
    pub const ROOT: Self = Self(0);

    /// The first of the boxes in this one's node, plus `lane`.
    #[inline(always)]
    pub fn beside(self, lane: usize) -> Self {
        Self(self.0 + lane as u32)
    }

    #[inline(always)]
    pub fn lane(self) -> usize {
        self.0 as usize % WIDTH
    }
}

/// What a box holds.
#[derive(Clone, Copy)]
pub enum Content<'a> {
    Piece(&'a Piece),
    /// A node, and its first box.
    Node(&'a Node, Slot),
}

pub struct Tree {
    nodes: Vec<Node>,
    pub pieces: Vec<Piece>,
    /// The boxes are placed as seen from here, which keeps their numbers small.
    pub origin: DVec3,
    /// How far the pieces reach from there.
    pub radius: f64,
}

/// A piece's place and number, while the pieces are put in order.
#[derive(Clone, Copy)]
struct Key {
    centre: [f32; 3],
    piece: u32,
}

impl Tree {
    /// Around the middle of the pieces, unless an origin is given.
    pub fn new(mut pieces: Vec<Piece>, origin: Option<DVec3>) -> Result<Self> {
        let origin = origin.unwrap_or_else(|| {
            let Extent { low, high, .. } = Extent::of(pieces.iter(), &DMat3::IDENTITY, DVec3::ZERO);
            if pieces.is_empty() { DVec3::ZERO } else { low.midpoint(high) }
        });
        let key = |(piece, each): (u32, &Piece)| Key {
            centre: (each.shape.centre() - origin).to_array().map(|x| x as f32),
            piece,
        };
        let mut keys: Vec<Key> = (0..).zip(&pieces).map(key).collect();
        let mut plan: Vec<SmallVec<[Range<u32>; WIDTH]>> = vec![SmallVec::new()];
        plan[0].extend((!keys.is_empty()).then_some(0..keys.len() as u32));
        let (mut children, monitor) = (Vec::new(), Monitor::current());
        while children.len() < plan.len() {
            let mut own = [0; WIDTH];
            for (child, range) in own.iter_mut().zip(plan[children.len()].clone()) {
                *child = if range.len() == 1 { LEAF | range.start } else { plan.len() as u32 };
                if range.len() > WIDTH * WIDTH {
                    monitor.check()?;
                }
                plan.extend((range.len() > 1).then(|| divide(&mut keys, range)));
            }
            children.push(own);
        }
        permute(&mut pieces, &mut keys)?;
        let mut nodes: Vec<Node> = memory::filled(plan.len(), Node::default())?;
        let each = nodes.par_iter_mut().zip(plan).zip(children).with_min_len(TASK_NODES);
        each.try_for_each(|((node, ranges), children)| {
            (node.children, node.lanes) = (children, (1 << ranges.len()) - 1);
            for (lane, Range { start, end }) in ranges.into_iter().enumerate() {
                node.boxes.set(lane, fit(&pieces[start as usize..end as usize], origin));
            }
            monitor.check()
        })?;
        let radius = f64::from(nodes[0].boxes.get(0).reach) * (1.0 + ROUNDING);
        Ok(Self { nodes, pieces, origin, radius })
    }

    #[inline(always)]
    pub fn volume(&self, Slot(slot): Slot) -> OrientedBox {
        self.nodes[slot as usize / WIDTH].boxes.get(slot as usize % WIDTH)
    }

    #[inline(always)]
    pub fn content(&self, Slot(slot): Slot) -> Content<'_> {
        match self.nodes[slot as usize / WIDTH].children[slot as usize % WIDTH] {
            child if child & LEAF != 0 => Content::Piece(&self.pieces[(child & !LEAF) as usize]),
            child => Content::Node(&self.nodes[child as usize], Slot(child * WIDTH as u32)),
        }
    }

    /// The first of those that a box holds.
    pub fn first_piece(&self, slot: Slot) -> &Piece {
        match self.content(slot) {
            Content::Piece(piece) => piece,
            Content::Node(_, first) => self.first_piece(first),
        }
    }

    /// A box as a shape that holds all its pieces.
    pub fn hull(&self, slot: Slot) -> Hull {
        let (OrientedBox { centre, axes, half, .. }, exact) =
            (self.volume(slot), |it| Vec3::from(it).as_dvec3());
        let mut hull = Convex::Box { min: -exact(half), max: exact(half) }.hull();
        hull.turn(&axes.into());
        hull.radius = ROUNDING * self.radius;
        hull.shift(self.origin + exact(centre));
        hull
    }

    /// Visits every piece that comes within `width` of a segment, and some that do not.
    pub fn along(&self, [from, to]: [DVec3; 2], width: f64, mut visit: impl FnMut(&Piece)) {
        let (middle, half) = (from.midpoint(to) - self.origin, (to - from) / 2.0);
        let margin = width + ROUNDING * (self.radius + middle.length() + half.length());
        let point = OrientedBox {
            centre: middle.into(),
            axes: DMat3::IDENTITY.into(),
            ..Default::default()
        };
        let ray = MovingBox { middle: point, velocity: half.into() };
        let mut stack: SmallVec<[_; 64]> = smallvec![(&self.nodes[0], Slot::ROOT)];
        while let Some((node, first)) = stack.pop() {
            let whole = Window { enter: -1.0, leave: 1.0 };
            let [enter, leave] = node.boxes.windows(
                Simd::best(),
                #[inline(always)]
                move |own| ray.meets::<false>(&own, margin as f32, whole),
            );
            for lane in
                (0..WIDTH).filter(|&lane| enter[lane] <= leave[lane] && node.lanes >> lane & 1 == 1)
            {
                match self.content(first.beside(lane)) {
                    Content::Piece(piece) => visit(piece),
                    Content::Node(node, first) => stack.push((node, first)),
                }
            }
        }
    }
}

/// Cuts a range of keys into the children of one node.
fn divide(keys: &mut [Key], whole: Range<u32>) -> SmallVec<[Range<u32>; WIDTH]> {
    if whole.len() <= WIDTH {
        return whole.map(|at| at..at + 1).collect();
    }
    let mut parts: SmallVec<[Range<u32>; WIDTH]> = smallvec![whole];
    while parts.len() < WIDTH {
        let largest = parts.iter_mut().max_by_key(|part| part.len()).expect("a part");
        if largest.len() <= WIDTH {
            break;
        }
        let Range { start, end } = *largest;
        largest.end = start + halve(&mut keys[start as usize..end as usize]) as u32;
        let rest = largest.end..end;
        parts.push(rest);
    }
    parts
}

/// Puts keys on two sides of a plane across their longest axis. Returns how many come first.
fn halve(keys: &mut [Key]) -> usize {
    let (mut low, mut high) = ([f32::INFINITY; 3], [f32::NEG_INFINITY; 3]);
    for key in &*keys {
        for axis in 0..3 {
            (low[axis], high[axis]) =
                (low[axis].min(key.centre[axis]), high[axis].max(key.centre[axis]));
        }
    }
    let axis = DVec3::from([0, 1, 2].map(|axis| f64::from(high[axis] - low[axis]))).max_position();
    // The middle of the extent parts walls better than the median. Limits keep the tree shallow,
    // and multiples of the width keep its nodes full.
    let middle = low[axis].midpoint(high[axis]);
    let below = keys.iter().filter(|key| key.centre[axis] < middle).count();
    let count = below.clamp(keys.len() / 4, keys.len() * 3 / 4);
    let count = ((count + WIDTH / 2) / WIDTH).clamp(1, (keys.len() - 1) / WIDTH) * WIDTH;
    keys.select_nth_unstable_by(count, |a, b| a.centre[axis].total_cmp(&b.centre[axis]));
    count
}

/// Puts the pieces in the order of their keys, in place: a copy would double their memory.
fn permute(pieces: &mut [Piece], keys: &mut [Key]) -> Result<()> {
    for first in 0..keys.len() {
        let (mut at, spare) = (first, pieces[first]);
        while keys[at].piece as usize != at {
            pace(at)?;
            let source = std::mem::replace(&mut keys[at].piece, at as u32) as usize;
            pieces[at] = if source == first { spare } else { pieces[source] };
            at = source;
        }
    }
    Ok(())
}

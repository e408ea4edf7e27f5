//! An arm among obstacles: every link against every obstacle and every other link, along a whole
//! motion and with no step size. A motion that is called free is free.
//!
//! | room | holds |
//! |---|---|
//! | `broad` | spheres at sixteen states; start reading here |
//! | `narrow` | the exact shapes, where those leave a doubt |
//! | `held`, `contact` | what lies inside what, and the plane to slide along |
//! | `depth` | proofs that a box of states is blocked |
//! | `screen` | the table of a GPU's kernel |
//! | `cones` | limits on where a link may point |
//! | `part`, `spheres`, `skin`, `apart` | what is prepared for each shape of a link, and for pairs |
//! | `skeleton`, `wide` | the joints as a table, and the vector instructions |

mod apart;
mod broad;
mod cones;
mod contact;
mod depth;
mod filling;
mod held;
mod narrow;
mod part;
mod screen;
mod skeleton;
mod skin;
mod spheres;
mod wide;

use std::fmt;
use std::sync::Arc;

use cellgraph_base::simd::Simd;
use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

pub use cones::LinkCone;
pub use depth::Depths;
pub use held::Held;
pub use wide::LANES;

use super::model::Draft;
use super::tree::{Slot, Tree};
use super::world::World;
use super::{ROUNDING, Tolerances};
use crate::kinematics::{Curve, Point, Rates};
use crate::monitor::{self, Monitor};
use crate::shapes::{Arm, Shapes};
use crate::{Error, Result};
use broad::Scratch;
use narrow::{Aim, Search, Times};
use part::Part;
use skeleton::{FIXED, Skeleton};
use wide::{Mask, Row};

/// No coordinate is larger, so that every square fits in `f32`.
pub const MAX_MAGNITUDE: f64 = 1e9;
/// The most shapes of an arm.
const MAX_PARTS: usize = 4096;
/// The error that a joint adds in the lanes, as a share of the arm's size. It is three times what
/// the sine, the value and the products can lose.
const LANE_ROUNDING: f64 = 4e-6;
/// The lanes are filled afresh for each part of a motion in which the joints turn so far in all.
const BATCH_ANGLE: f64 = 7.0;

#[derive(Clone)]
pub struct Linkage {
    arm: Arc<Arm>,
    skeleton: Arc<Skeleton>,
    /// Those of the links, and then what is attached.
    parts: Vec<Arc<Part>>,
    pairs: Vec<Pairing>,
    /// For each part, the obstacles that it may touch, in order.
    passes: Vec<Vec<usize>>,
    world: World,
    /// About how far the arm reaches from its root, while no joint slides.
    size: f64,
    pub simd: Simd,
}

/// Two parts that must not touch.
#[derive(Clone, Copy)]
struct Pairing {
    /// The outer one first.
    parts: [u16; 2],
    /// They are further apart than this in every state, unless it is 0.
    gap: f64,
}

/// What a part touches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Other {
    Obstacle(usize),
    Part(usize),
}

#[derive(Clone, Copy)]
pub struct Hit<'a> {
    /// The curve's parameter.
    pub at: f64,
    pub part: usize,
    pub other: Other,
    /// Where the least distance is sought, that.
    pub distance: f64,
    piece: (&'a Tree, Slot),
}

/// The pairs that a question is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Obstacles,
    Links,
}

impl Linkage {
    pub fn new(arm: &Arc<Arm>, shapes: &Shapes) -> Result<Self> {
        if arm.shapes.len() + arm.attached.len() > MAX_PARTS {
            return Err(Error::input(format!("an arm has at most {MAX_PARTS} shapes")));
        }
        let (skeleton, monitor) = (Arc::new(Skeleton::new(&arm.tree)), Monitor::current());
        let parts = arm.shapes.par_iter().map(|(link, shape)| {
            let name = &arm.tree.links[*link].name;
            monitor.enter(|| Part::new(&skeleton, *link, name, shape)).map(Arc::new)
        });
        let parts = parts.collect::<Result<_>>()?;
        let mut linkage = Self::assemble(arm, skeleton, parts, Self::world(shapes)?)?;
        linkage.prove_gaps();
        Ok(linkage)
    }

    /// For shapes with the same links. `kept` has the old number of each obstacle that is as it was.
    pub fn changed(&self, arm: &Arc<Arm>, shapes: &Shapes, kept: &[Option<usize>]) -> Result<Self> {
        let world = match self.world.changed(shapes, kept, 1.0, MAX_MAGNITUDE, None)? {
            Some(world) => world,
            None => Self::world(shapes)?,
        };
        let count = if Arc::ptr_eq(arm, &self.arm) { self.parts.len() } else { arm.shapes.len() };
        let mut changed =
            Self::assemble(arm, Arc::clone(&self.skeleton), self.parts[..count].to_vec(), world)?;
        for old in self
            .pairs
            .iter()
            .filter(|it| it.gap > 0.0 && it.parts.iter().all(|&at| usize::from(at) < count))
        {
            changed
                .pairs
                .iter_mut()
                .filter(|it| it.parts == old.parts)
                .for_each(|it| it.gap = old.gap);
        }
        Ok(changed)
    }

    fn world(shapes: &Shapes) -> Result<World> {
        let draft = World::draft(shapes, None)?;
        ensure_in_range(&draft, "an obstacle")?;
        World::new(draft, shapes, 1.0)
    }

    /// Adds the attached parts that are missing, and finds who may touch whom.
    fn assemble(
        arm: &Arc<Arm>,
        skeleton: Arc<Skeleton>,
        mut parts: Vec<Arc<Part>>,
        world: World,
    ) -> Result<Self> {
        for held in &arm.attached[parts.len() - arm.shapes.len()..] {
            parts.push(Arc::new(Part::new(
                &skeleton,
                held.link,
                &held.body.name,
                &held.body.shape,
            )?));
        }
        let mut allowed = FxHashMap::<&str, FxHashSet<&str>>::default();
        for [a, b] in arm.allowed_pairs() {
            allowed.entry(a).or_default().insert(b);
            allowed.entry(b).or_default().insert(a);
        }
        let may_touch = |part: &Part, name: &str| {
            allowed.get(&*part.name).is_some_and(|names| names.contains(name))
        };
        let (mut pairs, links) = (Vec::new(), &arm.tree.links);
        for (number, a) in parts.iter().enumerate().rev() {
            for (other, b) in parts[..number].iter().enumerate() {
                let meet = number < arm.shapes.len()
                    && (links[a.link].parent == Some(b.link)
                        || links[b.link].parent == Some(a.link));
                if a.frame != b.frame && !meet && !may_touch(a, &b.name) {
                    let pair = if a.frame > b.frame { [number, other] } else { [other, number] };
                    pairs.push(Pairing { parts: pair.map(|at| at as u16), gap: 0.0 });
                }
            }
        }
        let passes = parts.iter().map(|part| {
            (0..world.names.len()).filter(|&at| may_touch(part, &world.names[at])).collect()
        });
        let sizes = parts.iter().map(|part| skeleton.reach(part.frame, part.reach));
        let (passes, size) = (passes.collect(), sizes.fold(0.0, f64::max));
        Ok(Self {
            arm: Arc::clone(arm),
            skeleton,
            parts,
            pairs,
            passes,
            world,
            size,
            simd: Simd::best(),
        })
    }

    #[inline(always)]
    fn may_touch(&self, part: usize, obstacle: usize) -> bool {
        self.passes[part].binary_search(&obstacle).is_ok()
    }

    /// That of a part's link, or of an obstacle.
    pub fn name(&self, of: Other) -> &str {
        match of {
            Other::Obstacle(number) => &self.world.names[number],
            Other::Part(number) => &self.parts[number].name,
        }
    }

    /// About how far the arm reaches from its root, while no joint slides.
    pub fn size(&self) -> f64 {
        self.size
    }

    /// For each variable, a distance beyond which sliding or turning leads to nothing new.
    pub fn spans(&self) -> Point {
        let mut spans = Point::from_elem(std::f64::consts::TAU, self.arm.tree.variables.len());
        for frame in self.skeleton.frames[1..].iter().filter(|frame| frame.is_prismatic) {
            let span = 2.0 * (self.world.reach + self.skeleton.centre.length() + self.size);
            spans[frame.variable] = spans[frame.variable].max(span / frame.multiplier.abs());
        }
        spans
    }

    /// For each variable, how far a change of 1 moves a point of the arm, at most.
    pub fn levers(&self) -> Point {
        let count = self.arm.tree.variables.len();
        let lever = |variable| {
            self.travel(&Point::from_iter((0..count).map(|at| f64::from(at == variable))))[0]
        };
        (0..count).map(lever).collect()
    }

    /// How far such changes of the variables move a point of the arm, and how far they turn a link,
    /// at most.
    pub fn travel(&self, changes: &[f64]) -> [f64; 2] {
        let rates = Rates::from_iter(changes.iter().map(|change| [change.abs(), 0.0]));
        let paces =
            self.parts.iter().map(|it| self.skeleton.pace([it.frame, FIXED], it.reach, &rates));
        let turning = self.skeleton.frames[1..].iter().filter(|frame| !frame.is_prismatic);
        let angle = turning.map(|it| (it.multiplier * changes[it.variable]).abs()).sum();
        [paces.map(|pace| pace.speed).fold(0.0, f64::max), angle]
    }

    /// The length that the rounding of a pose is a share of, for points up to `beyond` from the arm,
    /// while no variable's size is above its `largest`.
    fn loss(&self, beyond: f64, largest: impl Fn(usize) -> f64) -> f64 {
        let (mut size, mut angle) = (self.size + beyond, 0.0f64);
        for frame in &self.skeleton.frames[1..] {
            let most = frame.multiplier.abs() * largest(frame.variable) + frame.value(0.0).abs();
            if frame.is_prismatic { size += most } else { angle = angle.max(most) }
        }
        size * (self.skeleton.depth + 2) as f64 * (1.0 + angle / 4.0)
    }

    pub fn sweeper(&self) -> Sweeper<'_> {
        Sweeper { linkage: self, takes_hulls: false, scratch: Scratch::new(self) }
    }
}

fn ensure_in_range(draft: &Draft, what: &str) -> Result<()> {
    match draft.magnitude() <= MAX_MAGNITUDE {
        true => Ok(()),
        false => {
            Err(Error::input(format!("beside an arm, {what} must lie within ±{MAX_MAGNITUDE:e}")))
        }
    }
}

/// The questions about an arm, with the room that one thread needs for them. All states must be
/// within the limits. They are about surfaces: see [`Linkage::enclosures`].
pub struct Sweeper<'a> {
    pub linkage: &'a Linkage,
    /// Whether [`Self::first_hit`] takes every mesh for its convex hull, if it keeps a clearance.
    pub takes_hulls: bool,
    scratch: Scratch,
}

impl<'a> Sweeper<'a> {
    /// Where a curve first comes within `tolerances.clearance` of itself, or within `margin` more of
    /// an obstacle; and the parameter before which it is free. `None` is certain.
    pub fn first_hit(
        &mut self,
        curve: Curve,
        margin: f64,
        Tolerances { clearance, backoff, resolution }: Tolerances,
    ) -> Option<(Hit<'a>, f64)> {
        let gaps = [Some(margin + clearance), Some(clearance)];
        let mut search = self.search(curve.0, Aim::First { backoff }, gaps);
        let is_rough = self.takes_hulls && clearance > 4.0 * search.coarse;
        search.looseness = if is_rough { f64::INFINITY } else { clearance };
        search.resolution = resolution.max(search.fine);
        self.run(&mut search, curve);
        Some((search.hit?, search.until))
    }

    /// Whether a curve keeps these gaps to the obstacles, and between links. `true` is certain.
    pub fn keeps(&mut self, curve: Curve, gaps: [f64; 2]) -> bool {
        let mut search = self.search(curve.0, Aim::First { backoff: 1.0 }, gaps.map(Some));
        search.resolution = (gaps[1] / 4.0).max(search.fine);
        self.run(&mut search, curve);
        search.hit.is_none()
    }

    /// The obstacle that is nearest at a state. A link that only one joint moves has no way round
    /// anything, and is left out.
    pub fn nearest_avoidable(&mut self, state: &[f64]) -> Option<Hit<'a>> {
        let states = [state];
        let mut search = self.search(&states, Aim::Least, [Some(f64::INFINITY), None]);
        search.has_first = false;
        self.run(&mut search, Curve(&states));
        search.hit
    }

    /// What a state touches. The links that never move count too, with no margin.
    pub fn hit_at(&mut self, state: &[f64], margin: f64) -> Option<Hit<'a>> {
        let states = [state];
        let mut search =
            self.search(&states, Aim::First { backoff: 1.0 }, [Some(margin), Some(0.0)]);
        search.has_fixed = true;
        self.run(&mut search, Curve(&states));
        search.hit
    }

    /// For up to [`LANES`] states, a bit for each that touches something, as [`Self::hit_at`] finds.
    pub fn touches(&mut self, states: &[&[f64]], margin: f64) -> u32 {
        let search = self.at_states(states, Aim::Each, margin);
        !search.open & ((1 << states.len()) - 1)
    }

    /// The same for each obstacle, and then for the arm itself.
    pub fn touches_each(&mut self, states: &[&[f64]], margin: f64) -> Vec<u32> {
        self.at_states(states, Aim::All, margin).hits
    }

    /// After either of those: whether one of its states may have anything wholly within anything else,
    /// that is not known to touch it. Only then can [`Linkage::enclosures`] find more.
    pub fn may_enclose(&self, lane: usize) -> bool {
        self.scratch.enclosing >> lane & 1 == 1
    }

    /// A distance that the moving links keep along some curves, and where they come nearest. Unless
    /// it is `limit`, it is within 1% of the least. If the work is to stop, it is 0.
    pub fn least(&mut self, curves: &[Curve], scope: Scope, limit: f64) -> (f64, Option<Hit<'a>>) {
        // The skins alone find a state that is nearly the nearest, and that is a good bound to begin with.
        let (mut gaps, mut nearest) = ([None; 2], None);
        gaps[scope as usize] = Some(limit);
        let mut rough = gaps;
        for &curve in curves.iter().filter(|curve| curve.0.len() > 1) {
            let mut search = self.search(curve.0, Aim::Least, rough);
            (search.looseness, search.resolution) = (f64::INFINITY, 4.0 * search.coarse);
            self.run(&mut search, curve);
            (rough, nearest) = (search.gaps, search.hit.map(|hit| curve.at(hit.at)).or(nearest));
        }
        let (nearest, mut hit) = (nearest.as_deref(), None);
        for curve in
            nearest.iter().map(|it| Curve(std::slice::from_ref(it))).chain(curves.iter().copied())
        {
            let mut search = self.search(curve.0, Aim::Least, gaps);
            self.run(&mut search, curve);
            (gaps, hit) = (search.gaps, search.hit.or(hit));
        }
        (gaps[scope as usize].filter(|_| !monitor::is_stopped()).unwrap_or(0.0), hit)
    }

    fn search<'b>(
        &self,
        states: &'b [&'b [f64]],
        aim: Aim,
        gaps: [Option<f64>; 2],
    ) -> Search<'a, 'b> {
        let Linkage { skeleton, world, .. } = self.linkage;
        let largest = |at: usize| states.iter().map(|state| state[at].abs()).fold(0.0, f64::max);
        let loss = self.linkage.loss(0.0, largest);
        let fine = ROUNDING * (loss + skeleton.centre.length() + world.reach);
        Search {
            linkage: self.linkage,
            times: Times::States(states),
            rates: Rates::new(),
            aim,
            gaps,
            has_fixed: false,
            has_first: true,
            resolution: fine,
            looseness: 0.0,
            coarse: LANE_ROUNDING * loss + fine,
            fine,
            open: 1,
            hits: Vec::new(),
            until: 1.0,
            hit: None,
            direction: DVec3::Z,
            steps: 0,
        }
    }

    fn at_states<'b>(&mut self, states: &'b [&'b [f64]], aim: Aim, margin: f64) -> Search<'a, 'b> {
        let mut search = self.search(states, aim, [Some(margin), Some(0.0)]);
        (search.has_fixed, search.open) = (true, (1 << states.len()) - 1);
        search.hits.resize(if aim == Aim::All { self.linkage.world.names.len() + 1 } else { 0 }, 0);
        for (variable, row) in self.scratch.variables.iter_mut().enumerate() {
            row.0.iter_mut().zip(states).for_each(|(lane, state)| *lane = state[variable] as f32);
        }
        self.scratch.sift(&mut search);
        self.scratch.find_enclosing(&search);
        search
    }

    fn run<'b>(&mut self, search: &mut Search<'a, 'b>, curve: Curve<'b>) {
        if let [state] = curve.0 {
            for (row, value) in self.scratch.variables.iter_mut().zip(*state) {
                *row = Row([*value as f32; LANES]);
            }
            return self.scratch.sift(search);
        }
        search.rates = curve.rates();
        let turning = self.linkage.skeleton.frames[1..].iter().filter(|frame| !frame.is_prismatic);
        let angle: f64 = turning.map(|it| search.rates[it.variable][0] * it.multiplier.abs()).sum();
        let batches = (angle / BATCH_ANGLE).ceil().max(1.0);
        let step = 1.0 / (batches * (LANES - 1) as f64);
        for batch in 0..batches as u64 {
            let first = batch as f64 / batches;
            if first >= search.until {
                break;
            }
            (search.times, search.open) =
                (Times::Along { curve, first, step }, Mask::MAX >> (33 - LANES));
            curve.fill(first, step, self.scratch.variables.iter_mut().map(|row| &mut row.0));
            self.scratch.sift(search);
            if batch % 256 == 255 && monitor::is_stopped() {
                return search.give_up(first);
            }
        }
    }
}

impl fmt::Debug for Linkage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Linkage").finish_non_exhaustive()
    }
}

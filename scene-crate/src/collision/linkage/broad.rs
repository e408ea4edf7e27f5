//! The first stage: spheres at sixteen states rule out most pairs, for most of a motion.
//!
//! Between two states a sphere's centre stays near the chord. A point that is at least d from both
//! ends of a chord of length l is at least √(d² - l²/4) from all of it. So the spheres need to grow
//! only by the square of the step, and what they rule out is proved free.

use cellgraph_base::simd::Level;
use cellgraph_kernels::arm::arithmetic::Frame;
use glam::{DVec3, Vec3};
use smallvec::{SmallVec, smallvec};

use super::super::boxes::{self, OrientedBox, WIDTH};
use super::super::piece::{Convex, Piece};
use super::super::tree::{Content, Slot, Tree};
use super::super::world::Layer;
use super::Linkage;
use super::narrow::{Pair, Search, Target};
use super::part::{Ball, Part};
use super::skeleton::{FIXED, Pace, Poses, Skeleton, apply, load};
use super::spheres::MOST_SPHERES;
use super::wide::{Mask, Points, Portable, Row, Rows, Wide};

/// In a tree of more pieces than this, whole nodes are worth the finer tests.
const FEW_PIECES: usize = 256;
/// A plane is sought only for a node that is thinner than this share of the part. A thick one is
/// mostly empty, and is sooner opened.
const FLAT: f32 = 0.1;
/// A rough search takes a box for its points of a cloud, if it is thinner and shorter than these shares.
const PATCH: [f32; 2] = [0.2, 0.6];
/// With more separate obstacles than this, the lanes are not asked which may lie within a link.
const FEW_ANCHORS: usize = 64;

/// What the lanes hold. One thread keeps it from motion to motion.
pub struct Scratch {
    pub variables: Vec<Row>,
    poses: Vec<Poses>,
    parts: Vec<Placed>,
    /// See [`Self::find_enclosing`].
    pub enclosing: Mask,
}

/// A part in all lanes.
#[derive(Clone, Copy, Default)]
struct Placed {
    /// Those of its balls. All but the first are worked out when they are needed.
    centres: [[Row; 3]; MOST_SPHERES + 1],
    has_all: bool,
    pace: Pace,
    play: Play,
}

/// What a ball must allow for between two lanes.
#[derive(Clone, Copy, Default)]
struct Play {
    sag: f32,
    /// That of the bound's centre, and what each unit of offset adds to it.
    chord: f32,
    turn: f32,
}

impl Play {
    /// The square of the distance that a ball's centre must have from what it is to miss by `gap`.
    #[inline(always)]
    fn threshold(self, ball: &Ball, gap: f32) -> f32 {
        let (radius, chord) = (ball.radius + gap + self.sag, self.chord + self.turn * ball.offset);
        radius * radius + 0.25 * chord * chord
    }
}

impl Scratch {
    pub fn new(linkage: &Linkage) -> Self {
        Self {
            variables: vec![Row::default(); linkage.arm.tree.variables.len()],
            poses: vec![Skeleton::fixed_poses(); linkage.skeleton.frames.len()],
            parts: vec![Placed::default(); linkage.parts.len()],
            enclosing: 0,
        }
    }

    /// Hands the search every pair that the spheres leave in doubt, at the states in `variables`.
    pub fn sift(&mut self, search: &mut Search) {
        let simd = search.linkage.simd;
        match simd.level() {
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 | Level::Avx512 => simd.run(
                #[inline(always)]
                || self.sift_with::<super::wide::Avx2>(search),
            ),
            _ => self.sift_with::<Portable>(search),
        }
    }

    /// Notes the lanes in which a solid may hold an anchor of another, where no hit of the two is known.
    pub fn find_enclosing(&mut self, search: &Search) {
        let simd = search.linkage.simd;
        self.enclosing = match simd.level() {
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 | Level::Avx512 => simd.run(
                #[inline(always)]
                || self.enclosing_with::<super::wide::Avx2>(search),
            ),
            _ => self.enclosing_with::<Portable>(search),
        };
    }

    #[inline(always)]
    fn enclosing_with<W: Wide>(&self, search: &Search) -> Mask {
        let Linkage { skeleton, parts, pairs, world, .. } = search.linkage;
        let rounding = |tree: &Tree| {
            (4.0 * search.coarse
                + boxes::ROUNDING * (tree.origin.distance(skeleton.centre) + tree.radius))
                as f32
        };
        let mut lanes = 0;
        for layer in &world.layers {
            let (tree, facts) = (&layer.model.tree, &layer.model.facts);
            if facts.has_cloud || facts.anchors.len() > FEW_ANCHORS {
                return Mask::MAX;
            }
            let slack = rounding(tree);
            if !facts.shells.is_empty() || !facts.untidy.is_empty() {
                let shift = (skeleton.centre - tree.origin).as_vec3();
                let around = WideBox::<W>::new(&tree.volume(Slot::ROOT), shift);
                for part in parts {
                    for anchor in &part.model.facts.anchors {
                        lanes |= around.holds(self.place(skeleton, part, anchor.point), slack);
                    }
                }
            }
            for anchor in &facts.anchors {
                let point = Points::<W>::splat((anchor.point - skeleton.centre).as_vec3().into());
                let wanted = search.wanted(layer.obstacle(anchor.body));
                for (part, own) in parts.iter().zip(&self.parts) {
                    let between = Points::load(&own.centres[0]).distance_squared(point);
                    let reach = W::splat((part.balls[0].radius + slack).powi(2));
                    let near = wanted & (between - reach).negative();
                    if near != 0 {
                        lanes |= near & self.holds(skeleton, part, point, slack);
                    }
                }
            }
        }
        let slacks =
            SmallVec::<[_; 16]>::from_iter(parts.iter().map(|it| rounding(&it.model.tree)));
        for [a, b] in pairs.iter().map(|pair| pair.parts.map(usize::from)) {
            let between = Points::<W>::load(&self.parts[a].centres[0])
                .distance_squared(Points::load(&self.parts[b].centres[0]));
            let slack = slacks[a] + slacks[b];
            let reach = parts[a].balls[0].radius + parts[b].balls[0].radius + slack;
            let near = search.wanted_of_arm() & (between - W::splat(reach * reach)).negative();
            for (inner, outer) in [(a, b), (b, a)].into_iter().filter(|_| near != 0) {
                for anchor in &parts[inner].model.facts.anchors {
                    let point = self.place::<W>(skeleton, &parts[inner], anchor.point);
                    lanes |= near & self.holds(skeleton, &parts[outer], point, slack);
                }
            }
        }
        lanes
    }

    /// A point of a part, in all lanes.
    #[inline(always)]
    fn place<W: Wide>(&self, skeleton: &Skeleton, part: &Part, point: DVec3) -> Points<W> {
        let shift = if part.frame == FIXED { skeleton.centre } else { DVec3::ZERO };
        apply(&self.poses[part.frame], (point - shift).as_vec3())
    }

    /// The lanes in which the box around a part holds a point.
    #[inline(always)]
    fn holds<W: Wide>(
        &self,
        skeleton: &Skeleton,
        part: &Part,
        point: Points<W>,
        slack: f32,
    ) -> Mask {
        let shift = if part.frame == FIXED { skeleton.centre.as_vec3() } else { Vec3::ZERO };
        WideBox::new(&part.model.tree.volume(Slot::ROOT), shift)
            .holds(load(&self.poses[part.frame]).unapply(point), slack)
    }

    #[inline(always)]
    fn sift_with<W: Wide>(&mut self, search: &mut Search) {
        let Linkage { skeleton, parts, pairs, world, .. } = search.linkage;
        skeleton.place::<W>(&self.variables, &mut self.poses);
        for (part, placed) in parts.iter().zip(&mut self.parts) {
            let centre = apply::<W>(&self.poses[part.frame], part.balls[0].centre);
            (placed.centres[0], placed.has_all, placed.play) =
                (centre.store(), false, Play::default());
            if let Some(step) = search.step() {
                placed.pace = skeleton.pace([part.frame, FIXED], part.reach, &search.rates);
                placed.play = Play {
                    sag: placed.pace.sag(step) as f32,
                    chord: centre.distance_squared(centre.next()).greatest().sqrt(),
                    turn: (placed.pace.angular_speed * step) as f32,
                };
            }
        }
        // The outer links hit most often.
        for number in (0..parts.len()).rev() {
            if search.gap_to_world(&parts[number]).is_some() {
                for layer in &world.layers {
                    self.against_layer::<W>(search, number, layer);
                }
            }
        }
        for pair in pairs {
            if search.open != 0 && search.gaps[1].is_some_and(|gap| gap >= pair.gap) {
                self.against_part::<W>(search, [pair.parts[0].into(), pair.parts[1].into()]);
            }
        }
    }

    #[inline(always)]
    fn place_all<W: Wide>(&mut self, number: usize, part: &Part) {
        let placed = &mut self.parts[number];
        if !std::mem::replace(&mut placed.has_all, true) {
            for (centre, ball) in placed.centres.iter_mut().zip(&part.balls).skip(1) {
                *centre = apply::<W>(&self.poses[part.frame], ball.centre).store();
            }
        }
    }

    #[inline(always)]
    fn against_layer<'a, W: Wide>(
        &mut self,
        search: &mut Search<'a, '_>,
        number: usize,
        layer: &'a Layer,
    ) {
        let (linkage, tree) = (search.linkage, &layer.model.tree);
        let (part, shift) = (&*linkage.parts[number], linkage.skeleton.centre - tree.origin);
        let rounding = 2.0 * search.coarse + boxes::ROUNDING * (shift.length() + tree.radius);
        let (is_fine, shift) = (tree.pieces.len() > FEW_PIECES, shift.as_vec3());
        let (play, bound) = (self.parts[number].play, &part.balls[0]);
        let takes_patches = layer.model.facts.has_cloud && search.is_rough();
        let mut stack: SmallVec<[(Slot, Mask); 64]> = smallvec![(Slot::ROOT, Mask::MAX)];
        while let Some((slot, mut mask)) = stack.pop() {
            let (mut content, volume) = (tree.content(slot), tree.volume(slot));
            let half = Vec3::from(volume.half) / bound.radius;
            if takes_patches
                && half.min_element() < PATCH[0]
                && half.max_element() < PATCH[1]
                && let first @ Piece { shape: Convex::Cluster { .. }, .. } = tree.first_piece(slot)
                && layer.obstacle(first.body).is_some_and(|it| !linkage.may_touch(number, it))
            {
                content = Content::Piece(first);
            }
            let obstacle = match content {
                Content::Piece(piece) => match layer.obstacle(piece.body) {
                    Some(obstacle) if !linkage.may_touch(number, obstacle) => Some(obstacle),
                    _ => continue,
                },
                Content::Node(..) => None,
            };
            mask &= search.wanted(obstacle);
            let gap = (search.gap_to_world(part).unwrap_or(0.0) + rounding) as f32;
            let wide = WideBox::<W>::new(&volume, shift);
            let mut room = wide.distance_squared(Points::load(&self.parts[number].centres[0]))
                - W::splat(play.threshold(bound, gap));
            mask &= search.stretches(room.negative());
            if mask != 0 && (obstacle.is_some() || is_fine && half.min_element() < 1.0) {
                self.place_all::<W>(number, part);
                room = W::splat(f32::INFINITY);
                for (centre, ball) in self.parts[number].centres.iter().zip(&part.balls).skip(1) {
                    let own = wide.distance_squared(Points::load(centre));
                    room = room.min(own - W::splat(play.threshold(ball, gap)));
                }
                mask &= search.stretches(room.negative());
                if mask != 0 && (obstacle.is_some() || half.min_element() < FLAT) {
                    let target = Target::Obstacle { tree, slot, number: obstacle };
                    let pair =
                        Pair::new(linkage, number, target, self.parts[number].pace, &self.poses);
                    mask = search.examine(&pair, mask, &room.store());
                }
            }
            let (Content::Node(node, first), 1..) = (content, mask) else { continue };
            // One ball around all the lanes in doubt rules out eight children at once.
            let (low, high) = (mask.trailing_zeros() as usize, mask.ilog2() as usize + 1);
            let middle = (low + high) / 2;
            let centre =
                Vec3::from(self.parts[number].centres[0].each_ref().map(|it| it.0[middle]));
            let spread = match search.step() {
                Some(_) => (play.chord + rounding as f32) * (high - middle) as f32,
                None if high - low == 1 => 0.0,
                None => f32::INFINITY,
            };
            let within = (bound.radius + gap + play.sag + spread).powi(2);
            let distances = node.boxes.distances_squared(linkage.simd, (centre + shift).into());
            let bottom = stack.len();
            let near =
                (0..WIDTH).filter(|&it| node.lanes >> it & 1 == 1 && distances[it] <= within);
            stack.extend(near.map(|lane| (first.beside(lane), mask)));
            if is_fine {
                let distance = |(slot, _): &(Slot, Mask)| distances[slot.lane()];
                stack[bottom..].sort_unstable_by(|a, b| distance(b).total_cmp(&distance(a)));
            }
        }
    }

    #[inline(always)]
    fn against_part<W: Wide>(&mut self, search: &mut Search, [number, other]: [usize; 2]) {
        let linkage = search.linkage;
        let (part, still) = (&*linkage.parts[number], &*linkage.parts[other]);
        let gap = (search.gaps[1].unwrap_or(0.0) + 4.0 * search.coarse) as f32;
        let (own, others) = (&self.parts[number], &self.parts[other]);
        let bounds = [Points::<W>::load(&own.centres[0]), Points::load(&others.centres[0])];
        let between = bounds[0].distance_squared(bounds[1]);
        let both = Play {
            sag: own.play.sag + others.play.sag,
            chord: own.play.chord + others.play.chord,
            turn: 0.0,
        };
        let beyond = gap + still.balls[0].radius;
        let room = between - W::splat(both.threshold(&part.balls[0], beyond));
        let mut mask = search.wanted_of_arm() & search.stretches(room.negative());
        if mask == 0 {
            return;
        }
        let (mut pace, mut play) = (Pace::default(), Play::default());
        if let Some(step) = search.step() {
            pace = linkage.skeleton.pace([part.frame, still.frame], part.reach, &search.rates);
            play =
                Play { sag: pace.sag(step) as f32, chord: (pace.speed * step) as f32, turn: 0.0 };
        }
        self.place_all::<W>(number, part);
        self.place_all::<W>(other, still);
        let (own, others) = (&self.parts[number].centres, &self.parts[other].centres);
        // The balls of the one that come near the other's bound, and then those of the other.
        let mut near = [[0; MOST_SPHERES]; 2];
        let mut counts = [0; 2];
        for (side, (centres, balls)) in
            [(own, &part.balls), (others, &still.balls)].into_iter().enumerate()
        {
            let beyond = gap + [still, part][side].balls[0].radius;
            for (at, ball) in balls.iter().enumerate().skip(1) {
                let between = Points::load(&centres[at]).distance_squared(bounds[1 - side]);
                let room = between - W::splat(play.threshold(ball, beyond));
                near[side][counts[side]] = at;
                counts[side] += usize::from(search.stretches(room.negative()) & mask != 0);
            }
            if counts[side] == 0 {
                return;
            }
        }
        let mut room = W::splat(f32::INFINITY);
        for &at in &near[0][..counts[0]] {
            let (centre, ball) = (Points::<W>::load(&own[at]), &part.balls[at]);
            for &at in &near[1][..counts[1]] {
                let threshold = play.threshold(ball, gap + still.balls[at].radius);
                room = room
                    .min(centre.distance_squared(Points::load(&others[at])) - W::splat(threshold));
            }
        }
        mask &= search.stretches(room.negative());
        if mask != 0 {
            let pair = Pair::new(linkage, number, Target::Part(other), pace, &self.poses);
            search.examine(&pair, mask, &room.store());
        }
    }
}

/// One box, for all lanes.
struct WideBox<W> {
    frame: Frame<W>,
    half: [f32; 3],
}

impl<W: Wide> WideBox<W> {
    /// `shift` leads from the lanes' coordinates to the box's.
    #[inline(always)]
    fn new(volume: &OrientedBox, shift: Vec3) -> Self {
        let ([x, y, z], centre) = (volume.axes.columns(), Vec3::from(volume.centre) - shift);
        let frame = Frame([
            Points::splat(x.into()),
            Points::splat(y.into()),
            Points::splat(z.into()),
            Points::splat(centre.into()),
        ]);
        Self { frame, half: Vec3::from(volume.half).into() }
    }

    #[inline(always)]
    fn distance_squared(&self, points: Points<W>) -> W {
        self.frame.unapply(points).beyond(self.half).outside_squared()
    }

    #[inline(always)]
    fn holds(&self, points: Points<W>, slack: f32) -> Mask {
        (self.distance_squared(points) - W::splat(slack * slack + f32::MIN_POSITIVE)).negative()
    }
}

//! Why a query fails: a few obstacles whose removal opens a path (Hauser, "The minimum constraint
//! removal problem", 2014).
//!
//! A roadmap passes through the obstacles, and each of its motions is labelled with its cell: the
//! obstacles that it touches. The route that touches the fewest gives a set to remove. The planners then
//! try to do without each of those, and certify the path. No minimum is proved.

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::ops::Range;

use cellgraph_base::Result;
use cellgraph_base::monitor::{self, is_stopped};
use cellgraph_kernels::sampling::random::Random;
use cellgraph_scene::motion::{self, slices};
use cellgraph_scene::shapes::Shapes;
use cellgraph_scene::space::Draws;
use cellgraph_scene::{Point, Scene, State};

use crate::clock::in_time;
use crate::nearest::Nearest;
use crate::path::{certified, points};

/// The states of the roadmap, and the motions that each search may check, in each round.
const ROUNDS: [(usize, u64); 3] = [(40, 1000), (250, 1000), (1500, 3000)];
const NEIGHBOURS: usize = 8;
/// So many obstacles are tried alone, at most.
const MOST_SINGLES: usize = 64;

/// The numbers of some names of obstacles.
type Cover = BTreeSet<usize>;
/// Plans the query in another scene, with so much work.
pub type Solve<'a> = &'a dyn Fn(&Scene, u64) -> Result<Option<Vec<State>>>;

struct Explainer<'a> {
    scene: &'a Scene,
    /// All bodies of one name go together.
    names: Vec<&'a str>,
    all: Group,
    bare: Scene,
    solve: Solve<'a>,
    best: (Cover, Vec<State>),
}

/// Some obstacles alone in the scene. What misses them all needs no look at each.
struct Group {
    members: Range<usize>,
    scene: OnceCell<Scene>,
    halves: OnceCell<Box<[Group; 2]>>,
}

/// The names, and a path that is certified without them. `None` if no removal was seen to help.
pub fn explain(
    scene: &Scene,
    seed: u64,
    solve: Solve,
) -> Result<Option<(Vec<String>, Vec<State>)>> {
    let names = scene.shapes.obstacle_names().0;
    let bare = keeping(scene, &|_| false)?;
    let Some(path) = solve(&bare, u64::MAX)?.filter(|_| !names.is_empty()) else { return Ok(None) };
    let (all, best) = (Group::new(0..names.len()), ((0..names.len()).collect(), path));
    let mut explainer = Explainer { scene, names, all, bare, solve, best };
    let is_done = in_time(explainer.improve(seed))?.is_some();
    let Explainer { names, best: (cover, path), .. } = explainer;
    let blockers = cover.iter().map(|&at| names[at].to_owned());
    Ok((is_done || cover.len() < names.len()).then(|| (blockers.collect(), path)))
}

fn keeping(scene: &Scene, stays: &dyn Fn(&str) -> bool) -> Result<Scene> {
    let kept = scene.shapes.obstacles.iter().enumerate().filter(|(_, it)| stays(&it.name));
    let (numbers, obstacles): (Vec<_>, _) = kept.map(|(at, it)| (Some(at), it.clone())).unzip();
    scene.changed(Shapes { obstacles, ..scene.shapes.clone() }, &numbers)
}

impl Group {
    fn new(members: Range<usize>) -> Self {
        Self { members, scene: OnceCell::new(), halves: OnceCell::new() }
    }
}

impl Explainer<'_> {
    fn improve(&mut self, seed: u64) -> Result<()> {
        let path = points(&self.best.1);
        self.best.0 = self.cover_of(&path)?;
        let ends = [0, path.len() - 1].map(|end| self.cover_of(&path[end..=end]));
        let [start, goal] = ends;
        let (start, goal) = (start?, goal?);
        for (round, (states, work)) in ROUNDS.into_iter().enumerate() {
            // A pose may have other solutions, so only the start's obstacles are sure to be needed.
            let is_least = |best: &Cover| best.len() <= start.len().max(1);
            if is_least(&self.best.0) {
                break;
            }
            if let Some((cover, route)) = self.route(&path, &start | &goal, states, seed)?
                && cover.len() < self.best.0.len()
                && !self.try_without(&cover, work)?
                && let Some(route) = certified(&*motion::validity(&self.without(&cover)?)?, &route)
            {
                self.best = (cover, route);
            }
            for kept in &self.best.0 - &start {
                if self.best.0.contains(&kept) && !is_least(&self.best.0) {
                    self.try_without(&(&self.best.0 - &[kept].into()), work)?;
                }
            }
            let needed = &start | &(&goal & &self.best.0);
            for single in (0..self.names.len()).filter(|_| round > 0).take(MOST_SINGLES) {
                if self.best.0.len() > needed.len() + 1 && !self.best.0.contains(&single) {
                    self.try_without(&(&needed | &[single].into()), work)?;
                }
            }
        }
        Ok(())
    }

    fn without(&self, cover: &Cover) -> Result<Scene> {
        let gone = BTreeSet::from_iter(cover.iter().map(|&at| self.names[at]));
        keeping(self.scene, &|name| !gone.contains(name))
    }

    /// Keeps a set if there is a path without it.
    fn try_without(&mut self, cover: &Cover, work: u64) -> Result<bool> {
        monitor::check()?;
        let found = (self.solve)(&self.without(cover)?, work)?;
        Ok(found.map(|path| self.best = (cover.clone(), path)).is_some())
    }

    /// All that a path touches, with certainty.
    fn cover_of(&self, path: &[Point]) -> Result<Cover> {
        let mut cover = Cover::new();
        self.label(&self.all, &|validity| validity.collision(&slices(path)).is_none(), &mut cover)?;
        monitor::check().map(|()| cover)
    }

    /// Adds the members of a group that something is not free of.
    fn label(
        &self,
        group: &Group,
        is_free: &dyn Fn(&dyn motion::Validity) -> bool,
        cover: &mut Cover,
    ) -> Result<()> {
        let Range { start, end } = group.members;
        if cover.range(start..end).count() == end - start {
            return Ok(());
        } else if group.scene.get().is_none() {
            let own = BTreeSet::from_iter(&self.names[start..end]);
            let _ = group.scene.set(keeping(self.scene, &|name| own.contains(&name))?);
        }
        if is_free(&*motion::validity(group.scene.get().expect("it was set"))?) {
            return Ok(());
        } else if end - start == 1 {
            cover.insert(start);
            return Ok(());
        }
        let middle = start.midpoint(end);
        let halves =
            group.halves.get_or_init(|| Box::new([start..middle, middle..end].map(Group::new)));
        halves.iter().try_for_each(|half| self.label(half, is_free, cover))
    }

    /// A route that touches few obstacles, in a roadmap of a path's states and so many more. Each state
    /// keeps only the smallest cover that reaches it.
    fn route(
        &self,
        path: &[Point],
        first: Cover,
        count: usize,
        seed: u64,
    ) -> Result<Option<(Cover, Vec<Point>)>> {
        let (space, bare, mut draws) =
            (&*self.scene.space, motion::validity(&self.bare)?, Draws(Random::new(seed)));
        let mut states = path.to_vec();
        states.extend(
            (0..count)
                .map(|_| space.sample(&mut draws, None))
                .filter(|it| bare.collision(&[it]).is_none()),
        );
        let travel = |axis: usize| {
            bare.travel(&Point::from_iter((0..space.freedom()).map(|at| f64::from(at == axis))))
        };
        let mut index =
            Nearest::new(space, &Point::from_iter((0..space.freedom()).map(travel)), &path[0]);
        states.iter().zip(0..).for_each(|(state, at)| index.insert(space, state, at));
        let (goal, mut parents) = (path.len() - 1, vec![None; states.len()]);
        let order = |at: usize| space.distance(&states[at], &states[goal]).to_bits();
        // A motion is labelled only once it is the most promising.
        let mut waiting = BinaryHeap::from([Reverse((first.len(), 0, true, [0; 2], first))]);
        while let Some(Reverse((_, _, is_labelled, [from, to], mut cover))) =
            waiting.pop().filter(|_| !is_stopped())
        {
            let is_free =
                |validity: &dyn motion::Validity| validity.is_free(&states[from], &states[to]);
            if parents[to].is_some() || !is_labelled && !is_free(&*bare) {
                continue;
            } else if !is_labelled {
                self.label(&self.all, &is_free, &mut cover)?;
                waiting.push(Reverse((cover.len(), order(to), true, [from, to], cover)));
                continue;
            }
            parents[to] = Some(from);
            if to == goal {
                let back = std::iter::successors(Some(goal), |&at| parents[at].filter(|_| at > 0));
                return Ok(Some((
                    cover,
                    Vec::from_iter(back).into_iter().rev().map(|at| states[at].clone()).collect(),
                )));
            }
            let near = index
                .find(space, &states[to], NEIGHBOURS + 1)
                .into_iter()
                .map(|(_, at)| at as usize);
            let next = near
                .chain([goal])
                .chain((to < goal).then_some(to + 1))
                .filter(|&at| parents[at].is_none());
            waiting.extend(
                next.map(|at| Reverse((cover.len(), order(at), false, [to, at], cover.clone()))),
            );
        }
        Ok(None)
    }
}

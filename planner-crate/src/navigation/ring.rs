//! The proof that there is no path: a closed curve within the walls, or one from side to side of
//! the bounds, that crosses the segment from the start to the goal an odd number of times.
//!
//! Floating point finds such a ring among the walls that touch, and fractions confirm it.

use std::collections::VecDeque;

use cellgraph_base::monitor::is_stopped;
use cellgraph_scene::convex::{Field, closest_points};
use cellgraph_scene::plane::{Exact, Plane, Xy};
use cellgraph_scene::vector::{minus, plus, turn};
use cellgraph_scene::{Rational, State, number};

use super::junctions::{Frame, Junctions, meet};

/// The walls, with a link between any two that are known to touch. All that lies outside the
/// bounds is one more node, the last.
pub struct Ring {
    links: Vec<Link>,
    /// By node, its links.
    incident: Vec<Vec<u32>>,
}

struct Link {
    /// Two walls, or a wall and a side of the frame.
    parts: [usize; 2],
    /// Their nearest points; none for a wall and the next of its outline.
    nearest: Option<[Xy; 2]>,
}

impl Link {
    /// A curve within both parts, from the `anchor` of one to that of the other, or to the frame.
    fn curve<P>(&self, anchor: impl Fn(usize) -> Option<P>, nearest: Option<[P; 2]>) -> Vec<P> {
        let [first, second] = self.parts.map(anchor);
        first.into_iter().chain(nearest.into_iter().flatten()).chain(second).collect()
    }
}

impl Ring {
    pub fn new(plane: &Plane, frame: &Frame, junctions: &Junctions) -> Self {
        let following = plane.walls.iter().enumerate().map(|(number, wall)| {
            let [side, next] = plane.outlines[wall.outline as usize].side(wall.side as usize);
            Link { parts: [number, number - side + next], nearest: None }
        });
        let touching = junctions.contacts.iter().map(|&parts| {
            let [(first, _), (second, _)] = parts.map(|part| frame.rough(plane, part));
            Link { parts, nearest: Some(closest_points(&first, &second)) }
        });
        let links: Vec<Link> = touching.chain(following).collect();
        let mut incident = vec![Vec::new(); plane.walls.len() + 1];
        for (number, link) in (0..).zip(&links) {
            link.parts.iter().for_each(|&part| incident[part.min(plane.walls.len())].push(number));
        }
        Self { links, incident }
    }

    /// The names of the walls of a ring that parts two free states.
    pub fn between(&self, plane: &Plane, frame: &Frame, ends: &[State; 2]) -> Option<Vec<String>> {
        let ring = self.find(plane, frame, ends)?;
        let anchor = |part: usize| -> Option<Exact> {
            let wall = plane.walls.get(part)?;
            let corner = &plane.outlines[wall.outline as usize].corners[wall.side as usize];
            Some(minus(corner, &plane.movers[wall.mover as usize].piece.corners[0]))
        };
        let centre = plus(&frame.corners[0], &frame.corners[2]).map(|sum| sum / Rational::from(2));
        let cut = Cut::new(
            ends.each_ref().map(|end| {
                [0, 1].map(|axis| {
                    let (low, high) = (&frame.corners[0][axis], &frame.corners[2][axis]);
                    (&number::from_f64(end[axis])).clamp(low, high).clone()
                })
            }),
            &centre,
        );
        let mut is_odd = false;
        for link in &ring {
            let touch = link.nearest.map(|_| {
                meet(&frame.exact(plane, link.parts[0]), &frame.exact(plane, link.parts[1]))
            });
            if is_stopped() || matches!(touch, Some((false, _))) {
                return None;
            }
            is_odd ^= cut.is_crossed(&link.curve(anchor, touch.map(|(_, nearest)| nearest)));
        }
        let mut walls: Vec<usize> = ring.iter().flat_map(|link| link.parts).collect();
        walls.sort_unstable();
        let mut seen = rustc_hash::FxHashSet::default();
        let names = walls.into_iter().filter_map(|wall| plane.name(plane.walls.get(wall)?));
        is_odd
            .then(|| names.filter(|name| seen.insert(*name)).map(|name| name.to_string()).collect())
    }

    /// A short cycle of links that seems to cross an odd number of times.
    fn find(&self, plane: &Plane, frame: &Frame, ends: &[State; 2]) -> Option<Vec<&Link>> {
        let outside = plane.walls.len();
        let anchor = |part: usize| -> Option<Xy> {
            let wall = plane.walls.get(part)?;
            let corner = &plane.outlines[wall.outline as usize].rough[wall.side as usize];
            Some(plus(corner, &plane.movers[wall.mover as usize].mirrored[0]))
        };
        let centre = frame.sides.map(|[low, high]| low.midpoint(high));
        let cut = Cut::new(ends.each_ref().map(|end| plane.scaled(end)), &centre);
        let other = |link: u32, node: usize| {
            self.links[link as usize].parts.map(|part| part.min(outside)).iter().sum::<usize>()
                - node
        };
        // By node: its depth, the link that leads to it, and the parity of the way there.
        let mut reached: Vec<Option<(u32, u32, bool)>> = vec![None; outside + 1];
        for root in (0..=outside).rev() {
            let mut queue = VecDeque::from_iter(reached[root].is_none().then_some(root));
            reached[root].get_or_insert((0, 0, false));
            while let Some(node) = queue.pop_front() {
                let (depth, _, is_odd) = reached[node]?;
                for &number in &self.incident[node] {
                    let (link, next) = (&self.links[number as usize], other(number, node));
                    let is_odd = is_odd ^ cut.is_crossed(&link.curve(anchor, link.nearest));
                    match reached[next] {
                        None => {
                            reached[next] = Some((depth + 1, number, is_odd));
                            queue.push_back(next);
                        }
                        Some((.., known)) if known != is_odd => {
                            let (mut cycle, mut tips) = (vec![link], [node, next]);
                            while tips[0] != tips[1] {
                                let deeper = usize::from(reached[tips[1]]?.0 > reached[tips[0]]?.0);
                                let (_, up, _) = reached[tips[deeper]]?;
                                cycle.push(&self.links[up as usize]);
                                tips[deeper] = other(up, tips[deeper]);
                            }
                            return Some(cycle);
                        }
                        Some(_) => {}
                    }
                }
            }
        }
        None
    }
}

/// The segment between two free states. A point on its line counts as on the side away from the
/// centre of the bounds, so that a curve may end on a side along which the segment runs.
struct Cut<T>([[T; 2]; 2]);

impl<T: Field> Cut<T> {
    fn new([start, goal]: [[T; 2]; 2], centre: &[T; 2]) -> Self {
        Self(if turn(&start, &goal, centre) > T::default() { [start, goal] } else { [goal, start] })
    }

    /// Whether a curve crosses it an odd number of times.
    fn is_crossed(&self, curve: &[[T; 2]]) -> bool {
        let [from, to] = &self.0;
        let is_left = |a: &[T; 2], b: &[T; 2], point: &[T; 2]| turn(a, b, point) > T::default();
        let crosses = |pair: &&[[T; 2]]| {
            let (a, b) = (&pair[0], &pair[1]);
            is_left(from, to, a) != is_left(from, to, b) && is_left(a, b, from) != is_left(a, b, to)
        };
        curve.windows(2).filter(crosses).count() % 2 == 1
    }
}

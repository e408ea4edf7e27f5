//! Compares the true walls wherever grown ones meet: they touch, or a passage has been closed.

use cellgraph_base::Result;
use cellgraph_base::monitor::Monitor;
use cellgraph_scene::convex::{closest_points, distance_squared, separation};
use cellgraph_scene::plane::{Exact, Piece, Plane, Wall, Xy, doubt, magnitude};
use cellgraph_scene::vector::{minus, root_above, rough, unit};
use cellgraph_scene::{Rational, number};
use rayon::prelude::*;

use super::cells::Cells;
use super::grown::Growth;

/// The bounds. Their four sides are numbered after the walls.
pub struct Frame {
    /// `[low, high]` for each axis, in units.
    pub sides: [Xy; 2],
    /// Anticlockwise.
    pub corners: [Exact; 4],
    unit: f64,
}

impl Frame {
    pub fn new(bounds: &[[Rational; 2]], limits: &[[f64; 2]], unit: f64) -> Self {
        let corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
            .map(|(x, y)| [bounds[0][x].clone(), bounds[1][y].clone()]);
        Self { sides: [0, 1].map(|axis| limits[axis].map(|limit| limit / unit)), corners, unit }
    }

    /// A wall, or a side of the frame.
    pub fn exact(&self, plane: &Plane, part: usize) -> Piece {
        match part.checked_sub(plane.walls.len()) {
            None => plane.exact(&plane.walls[part]),
            Some(side) => Piece {
                corners: [side, (side + 1) % 4].map(|end| self.corners[end].clone()).into(),
                radius: Rational::ZERO,
            },
        }
    }

    /// The corners and the radius of one, in units.
    pub fn rough(&self, plane: &Plane, part: usize) -> (Vec<Xy>, f64) {
        match plane.walls.get(part) {
            Some(wall) => (wall.corners.to_vec(), wall.radius),
            None => (
                self.exact(plane, part)
                    .corners
                    .iter()
                    .map(|end| rough(end).map(|x| x / self.unit))
                    .collect(),
                0.0,
            ),
        }
    }
}

/// Two walls, or a wall and a side of the frame, that meet only when they are grown.
struct Passage {
    parts: [usize; 2],
    at: Xy,
    /// From the first to the second.
    towards: Xy,
    gap: f64,
}

pub struct Junctions {
    /// The pairs that truly meet, the lower first.
    pub contacts: Vec<[usize; 2]>,
    passages: Vec<Passage>,
    /// Where a passage is, or may be, still closed.
    closed: Vec<Xy>,
}

/// Whether two exact pieces meet, and their nearest points.
pub fn meet(first: &Piece, second: &Piece) -> (bool, [Exact; 2]) {
    let points = closest_points(&first.corners, &second.corners);
    (distance_squared(&points[0], &points[1]) <= (&first.radius + &second.radius).sqr(), points)
}

impl Junctions {
    pub fn new(plane: &Plane, frame: &Frame, growth: &Growth, cells: &Cells) -> Result<Self> {
        let (monitor, reach) = (Monitor::current(), growth.widest());
        let pairs_at = |at: Xy| {
            let mut parts =
                if monitor.check().is_ok() { plane.all_near([at; 2], reach) } else { Vec::new() };
            parts.retain(|&wall| plane.walls[wall].gap(&[at])[0] <= growth.of(plane, wall));
            parts.sort_unstable();
            let walls = parts.len();
            let sides = [(1, 0), (0, 1), (1, 1), (0, 0)].into_iter().zip(plane.walls.len()..);
            parts.extend(
                sides
                    .filter(|&((axis, end), _)| at[axis] == frame.sides[axis][end])
                    .map(|(_, side)| side),
            );
            let pairs = (0..walls)
                .flat_map(|first| (first + 1..parts.len()).map(move |second| [first, second]));
            pairs.map(|pair| (pair.map(|nth| parts[nth]), at)).collect::<Vec<_>>()
        };
        let mut pairs: Vec<([usize; 2], Xy)> =
            cells.junctions().into_par_iter().with_min_len(256).flat_map_iter(pairs_at).collect();
        pairs.sort_by_key(|(parts, _)| *parts);
        pairs.dedup_by_key(|(parts, _)| *parts);
        let each = pairs.par_iter().with_min_len(256);
        let found: Vec<_> = each
            .map(|&(parts, at)| monitor.check().map(|()| passage(plane, frame, parts, at)))
            .collect::<Result<_>>()?;
        let contacts = pairs
            .iter()
            .zip(&found)
            .filter(|(_, passage)| passage.is_none())
            .map(|((parts, _), _)| *parts)
            .collect();
        let passages: Vec<Passage> = found.into_iter().flatten().collect();
        let is_closed = |passage: &&Passage| {
            !passage
                .walls(plane)
                .all(|(wall, towards)| growth.leaves_gap(plane, wall, towards, passage.gap))
        };
        Ok(Self {
            contacts,
            closed: passages.iter().filter(is_closed).map(|passage| passage.at).collect(),
            passages,
        })
    }

    /// Changes the growth so that it leaves the passages open. Says whether it has changed.
    pub fn open_passages(&self, plane: &Plane, growth: &mut Growth) -> bool {
        self.passages.iter().fold(false, |any, passage| any | passage.open(plane, growth))
    }

    pub fn closed_passages(&self) -> impl Iterator<Item = &Xy> {
        self.closed.iter()
    }
}

/// Says whether two walls truly meet. If they do not, the growth will leave their passage open.
pub fn close_or_open(plane: &Plane, frame: &Frame, walls: [usize; 2], growth: &mut Growth) -> bool {
    let passage = passage(plane, frame, walls, [0.0; 2]);
    passage.inspect(|passage| _ = passage.open(plane, growth)).is_none()
}

impl Passage {
    /// Says whether the growth has changed.
    fn open(&self, plane: &Plane, growth: &mut Growth) -> bool {
        let leave = |(wall, towards)| growth.leave_gap(plane, wall, towards, self.gap);
        self.walls(plane).map(leave).fold(false, |any, has_changed| any | has_changed)
    }

    /// Its walls, each with the direction to the other side.
    fn walls<'a>(&self, plane: &'a Plane) -> impl Iterator<Item = (&'a Wall, Xy)> {
        let both = self.parts.into_iter().zip([self.towards, self.towards.map(|x| -x)]);
        both.filter_map(|(part, towards)| Some((plane.walls.get(part)?, towards)))
    }
}

fn passage(plane: &Plane, frame: &Frame, parts: [usize; 2], at: Xy) -> Option<Passage> {
    let walls = parts.map(|part| plane.walls.get(part));
    if let [Some(a), Some(b)] = walls
        && (a.outline, a.mover) == (b.outline, b.mover)
        && [[a, b], [b, a]].iter().any(|[a, b]| {
            plane.outlines[a.outline as usize].side(a.side as usize)[1] == b.side as usize
        })
    {
        return None;
    }
    let [(first, one), (second, other)] = parts.map(|part| frame.rough(plane, part));
    let size = walls.iter().flatten().map(|wall| wall.magnitude).sum::<f64>() + magnitude(&second);
    if separation(&first, &second) - one - other < -doubt(size) {
        return None;
    }
    let [first, second] = parts.map(|part| frame.exact(plane, part));
    let (false, [near, far]) = meet(&first, &second) else { return None };
    let distance = root_above(&distance_squared(&near, &far));
    let towards = unit(&rough(&minus(&far, &near).map(|part| part / &distance)));
    Some(Passage {
        parts,
        at,
        towards,
        gap: number::to_f64(&(distance - first.radius - second.radius)) / plane.unit,
    })
}

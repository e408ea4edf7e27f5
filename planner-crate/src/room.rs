//! Moves a path away from the obstacles, as far as the scene's preferred margin.
//!
//! The path is a string of beads, each of which climbs the slope of its distance until that is
//! enough, or it is midway (after Quinlan and Khatib's elastic bands, 1993). Where a narrow place
//! remains, a way round it is looked for.

use std::f64::consts::{FRAC_PI_2, PI};

use cellgraph_base::Result;
use cellgraph_base::monitor::is_stopped;
use cellgraph_scene::motion::{self, slices};
use cellgraph_scene::vector::dot;
use cellgraph_scene::{Point, Space, State, Validity, number};

use crate::drive::{Steering, shorten};
use crate::path::{certified, farthest, points};
use crate::query::Query;
use crate::search;

/// The beads aim at this much more, since the path between them comes nearer; and may fall back to
/// this much when it is pulled tight.
const AIM: f64 = 1.09;
const KEPT: f64 = 1.05;
/// A body rather moves away from an obstacle than turns, by this factor.
const TURNING: f64 = 16.0;
const ROUNDS: usize = 16;
const HALVINGS: usize = 7;
/// Near an end with less room, the aim rises by this share of the way from it.
const RAMP: f64 = 0.7;
/// A way round a narrow place may be so many times as long, and so many preferred margins more.
const DETOUR: [f64; 2] = [1.1, 2.0];
const MOST_WORK: u64 = 3000;
/// On wheels, the weight of a lack of room against length.
const TOLL: f64 = 4.0;
const DRIVING_TRIES: usize = 160;
const ALIGNING: f64 = 0.3;

#[derive(Clone)]
struct Bead {
    state: Point,
    room: f64,
}

struct Band<'a> {
    validity: &'a dyn Validity,
    space: &'a dyn Space,
    wanted: f64,
    /// The least travel between two beads.
    step: f64,
    /// What a change of each number of a velocity counts.
    weights: Point,
}

/// A certified path with more room, or `None` if this one stays.
pub fn widened(query: Query, path: &[State]) -> Result<Option<Vec<State>>> {
    let (validity, wanted) = (query.validity, query.scene.preferred_margin);
    if wanted <= number::to_f64(&query.scene.shapes.margin)
        || validity.clearance(&slices(path), true) >= wanted
    {
        return Ok(None);
    }
    let (band, steering) = (Band::new(query, path), Steering::new(validity));
    let mut beads = band.along(&points(path));
    let mut way = points(path);
    if steering.is_none() {
        band.relax(&mut beads);
        // Each motion goes as far as it can, so one pass leaves a kink before each bend.
        let back = Vec::from_iter(band.along(&band.tightened(&beads)).into_iter().rev());
        way = band.tightened(&back).into_iter().rev().collect();
    }
    if let Some(round) = way_round(query, &band, &beads)? {
        way = round;
    }
    if let Some(steering) = steering {
        let (probe, toll, via) =
            (validity.probe()?, |way: &[Point]| band.toll(way), |state| band.aside(state));
        let mut shortener = shorten::Shortener::new(steering, &*probe, &way, query.request.seed);
        shortener.toll = &toll;
        shortener.via = Some(&via);
        let middle = (way.len() == 2).then(|| band.space.interpolate(&way[0], &way[1], 0.5));
        way.splice(1..1, middle);
        let tries = DRIVING_TRIES + 10 * way.len();
        shortener.shorten(&mut way, tries);
    }
    Ok(certified(validity, &way))
}

/// One that has the whole room from the first bead that has it to the last, if that is little longer.
fn way_round(query: Query, band: &Band, beads: &[Bead]) -> Result<Option<Vec<Point>>> {
    let has_room = |bead: &Bead| bead.room > 1.02 * band.wanted;
    let Some((first, last)) = beads.iter().position(has_room).zip(beads.iter().rposition(has_room))
    else {
        return Ok(None);
    };
    if beads[first..=last].iter().all(|bead| bead.room >= band.wanted) {
        return Ok(None);
    }
    let (scene, prepared) = query.prepared.roomy(query.scene)?;
    let (roomy, ends) =
        (motion::validity(scene)?, [first, last].map(|at| beads[at].state.to_vec()));
    if ends.iter().any(|end| roomy.collision(&[end]).is_some()) {
        return Ok(None);
    }
    let inner = Query { scene, prepared, validity: &*roomy, ends: &ends, arrivals: None, ..query };
    let Some(round) = search::within(inner, MOST_WORK)? else { return Ok(None) };
    let length =
        |beads: &[Bead]| band.space.length(&Vec::from_iter(beads.iter().map(|it| &it.state)));
    let most =
        DETOUR[0] * length(&beads[first..=last]) + DETOUR[1] * band.wanted / band.space.unit();
    let outer = |beads: &[Bead]| match band.space.drive() {
        Some(_) => beads.iter().map(|bead| bead.state.clone()).collect(),
        None => band.tightened(beads),
    };
    let mut way = [outer(&beads[..=first]), points(&round), outer(&beads[last..])].concat();
    way.dedup();
    Ok((band.space.length(&round) <= most).then_some(way))
}

impl<'a> Band<'a> {
    fn new(Query { scene, validity, .. }: Query<'a>, path: &[State]) -> Self {
        let (space, wanted) = (validity.space(), scene.preferred_margin);
        let weight = |axis: usize| match scene.shapes.arm {
            Some(_) => 1.0,
            None => {
                let unit = Point::from_iter((0..space.freedom()).map(|at| f64::from(at == axis)));
                validity.travel(&unit).powi(2)
                    * if axis < space.limits().len() { 1.0 } else { TURNING }
            }
        };
        let whole: f64 =
            path.windows(2).map(|it| validity.travel(&space.difference(&it[0], &it[1]))).sum();
        let step = (wanted / 4.0).min(whole / 100.0).max(whole / 2000.0);
        Self { validity, space, wanted, step, weights: (0..space.freedom()).map(weight).collect() }
    }

    fn bead(&self, state: Point) -> Bead {
        Bead { room: self.validity.room(&state), state }
    }

    fn travel(&self, from: &[f64], to: &[f64]) -> f64 {
        self.validity.travel(&self.space.difference(from, to))
    }

    /// How far from a bead the next may be, with nothing unseen between them.
    fn stride(&self, room: f64) -> f64 {
        (room.min(self.wanted) / 2.0).max(room - AIM * self.wanted).max(self.step)
    }

    /// The beads within a motion, each with its share of that.
    fn within(&self, from: &Bead, to: &[f64]) -> impl Iterator<Item = (f64, Bead)> {
        let (travel, mut share, mut room) = (self.travel(&from.state, to), 0.0, from.room);
        std::iter::from_fn(move || {
            let count = ((1.0 - share) * travel / self.stride(room)).ceil();
            (count > 1.0).then(|| {
                share += (1.0 - share) / count;
                let bead =
                    self.bead(self.space.clamped(self.space.interpolate(&from.state, to, share)));
                room = bead.room;
                (share, bead)
            })
        })
    }

    fn along(&self, path: &[Point]) -> Vec<Bead> {
        self.filled(path.iter().map(|state| self.bead(state.clone())).collect())
    }

    fn filled(&self, beads: Vec<Bead>) -> Vec<Bead> {
        let mut all = vec![beads[0].clone()];
        for pair in beads.windows(2) {
            all.extend(
                self.within(&pair[0], &pair[1].state).map(|it| it.1).chain([pair[1].clone()]),
            );
        }
        all
    }

    fn relax(&self, beads: &mut Vec<Bead>) {
        for _ in (0..ROUNDS).take_while(|_| !is_stopped()) {
            let (last, marks, mut has_moved) = (beads.len() - 1, self.marks(beads), false);
            // Between neighbours alone, one that has been pushed would turn the next along the path.
            let direction = |at: usize| {
                let reach = beads[at].room.min(self.wanted).max(3.0 * self.step);
                let [from, to] =
                    [-reach, reach].map(|by| marks.partition_point(|&it| it < marks[at] + by));
                self.space.difference(
                    &beads[from.min(at - 1)].state,
                    &beads[to.clamp(at + 1, last)].state,
                )
            };
            for (along, at) in Vec::from_iter((1..last).map(direction)).iter().zip(1..) {
                let ramp = |end: usize| beads[end].room + RAMP * (marks[at] - marks[end]).abs();
                let aim = (AIM * self.wanted).min(ramp(0)).min(ramp(last));
                let [before, own, after] = [at - 1, at, at + 1].map(|at| &beads[at]);
                let middle = self.space.interpolate(&before.state, &after.state, 0.5);
                let smoother = self.bead(self.space.interpolate(&own.state, &middle, 0.6));
                let pushed = self.pushed(&smoother, along, aim);
                let is_better = |new: &Bead| {
                    new.room >= 0.995 * own.room.min(aim)
                        && self.validity.is_free(&before.state, &new.state)
                        && self.validity.is_free(&new.state, &after.state)
                };
                let new = pushed.into_iter().chain([smoother]).find(is_better);
                if let Some(new) = new.or_else(|| self.pushed(own, along, aim).filter(is_better)) {
                    has_moved |= new.room.min(aim) > 1.01 * own.room;
                    beads[at] = new;
                }
            }
            *beads = self.filled(std::mem::take(beads));
            if !has_moved {
                break;
            }
        }
    }

    /// The travel up to each bead.
    fn marks(&self, beads: &[Bead]) -> Vec<f64> {
        let mut marks = vec![0.0];
        beads.windows(2).for_each(|it| {
            marks.push(marks[marks.len() - 1] + self.travel(&it[0].state, &it[1].state))
        });
        marks
    }

    /// A bead with more room, at right angles to a direction from this one.
    fn pushed(&self, Bead { state, room }: &Bead, along: &[f64], aim: f64) -> Option<Bead> {
        (*room < 0.995 * aim).then_some(())?;
        let slope = self.validity.room_slope(state, room.max(self.step) / 64.0);
        let each = slope.iter().zip(&self.weights);
        let mut direction = Point::from_iter(
            each.map(|(it, &weight)| if weight > 0.0 { it / weight } else { 0.0 }),
        );
        let (steepest, weighted) = (
            dot(&slope, &direction),
            Point::from_iter(along.iter().zip(&self.weights).map(|(x, w)| x * w)),
        );
        let share = dot(&direction, &weighted) / dot(along, &weighted).max(f64::MIN_POSITIVE);
        direction.iter_mut().zip(along).for_each(|(part, along)| *part -= share * along);
        let rate = Some(dot(&slope, &direction)).filter(|rate| *rate > 0.01 * steepest)?;
        // It must not jump through what lies on its other side.
        let most = (room.max(self.step) / self.validity.travel(&direction))
            .min(0.3 / self.space.angle(&direction));
        let steps =
            std::iter::successors(Some(((aim - room) / rate).min(most)), |step| Some(step / 2.0));
        steps.take(HALVINGS).find_map(|step| {
            let new = self.bead(self.space.clamped(self.space.integrate(state, &direction, step)));
            (new.room - room > 0.4 * step * rate).then_some(new)
        })
    }

    /// Leaves out the beads that a motion with as much room passes by.
    fn tightened(&self, beads: &[Bead]) -> Vec<Point> {
        let marks = self.marks(beads);
        let is_as_good = |from: usize, to: usize| {
            let has_room = |(share, new): (f64, Bead)| {
                let place = marks[from] + share * (marks[to] - marks[from]);
                let next = marks.partition_point(|&mark| mark <= place).clamp(from + 1, to);
                new.room
                    >= (KEPT * self.wanted).min(0.97 * beads[next - 1].room.min(beads[next].room))
            };
            self.validity.is_free(&beads[from].state, &beads[to].state)
                && self.within(&beads[from], &beads[to].state).all(has_room)
        };
        let (mut path, mut at) = (vec![beads[0].state.clone()], 0);
        while at + 1 < beads.len() {
            let skipped = farthest(beads.len() - at - 2, |skip| {
                !is_stopped() && is_as_good(at, at + 2 + skip)
            });
            at += skipped.map_or(1, |skip| skip + 2);
            path.push(beads[at].state.clone());
        }
        path
    }

    /// What the lack of room along a way costs.
    fn toll(&self, way: &[Point]) -> f64 {
        // It is steep at first, so that the last bit of room is worth having; and so is the middle.
        let lack = |bead: &Bead| {
            let lack = (1.0 - bead.room / (KEPT * self.wanted)).max(0.0);
            lack.sqrt() / 2.0 + 2.0 * lack * lack
        };
        let part = |it: &[Bead]| {
            self.travel(&it[0].state, &it[1].state) * lack(&it[0]).midpoint(lack(&it[1]))
        };
        TOLL * self.along(way).windows(2).map(part).sum::<f64>()
    }

    /// A state on wheels that has more room. It heads along the obstacle, if that is a small turn.
    fn aside(&self, mut state: Point) -> Option<Point> {
        let slope = self.validity.room_slope(&state, self.step / 64.0);
        let turn = (slope[1].atan2(slope[0]) - state[2]).rem_euclid(PI) - FRAC_PI_2;
        state[2] += if turn.abs() < ALIGNING { turn } else { 0.0 };
        let (ahead, aim) = ([state[2].cos(), state[2].sin(), 0.0], 1.3 * self.wanted);
        let level = Self { weights: Point::from_slice(&[1.0, 1.0, 0.0]), ..*self };
        let beads =
            std::iter::successors(Some(self.bead(state)), |bead| level.pushed(bead, &ahead, aim));
        beads.take_while(|bead| bead.room > 0.0).take(6).last().map(|bead| bead.state)
    }
}

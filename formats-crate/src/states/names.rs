//! Finds the coordinates of a state among the names of a table's columns.

use super::coordinates::{Coordinates, Request, Turn};
use super::units::{self, is_in, words};
use crate::{quoted, records};

/// The most fields in a header. A state has at most 1,024 numbers, and a query twice as many.
pub(super) const MAX_NAMES: usize = 4096;
const POSITIONS: &str = "p t pos position pose trans translation point pt loc location coord \
    coordinate center centre state waypoint";
const QUATERNIONS: &str = "q quat quaternion orientation orient ori rot rotation att attitude";
/// The names of a turn in the plane, the likeliest first.
const ANGLES: &str = "theta θ yaw heading angle psi th phi orientation rotation rot";
/// Parts of the ways to write a rotation that are not a quaternion.
const OTHER_TURNS: &str = "roll pitch yaw angle theta θ phi psi heading euler rpy axis rotvec mrp \
    alpha beta gamma azimuth elevation ra dec twist";
/// What is logged beside a state, and is no part of it.
const DERIVED: &str = "v vel velocity speed acc accel acceleration dot rate omega linear angular \
    force torque sigma std cov covariance err error";
/// The same, as a letter before the axis: `ax`, `dy`.
const DERIVED_LETTERS: &str = "a d f n w";
const BOOKKEEPING: &str = "t time timestamp stamp sec secs nsec nsecs nanosec seconds duration step \
    seq frame id idx index unnamed no number count cost length distance clearance";
/// What the names of a start and of its goal begin or end with.
const ENDS: [[&str; 2]; 13] = [
    ["start", "goal"],
    ["start", "end"],
    ["start", "target"],
    ["init", "goal"],
    ["initial", "final"],
    ["from", "to"],
    ["source", "target"],
    ["src", "dst"],
    ["s", "g"],
    ["s", "t"],
    ["s", "e"],
    ["0", "1"],
    ["1", "2"],
];

#[derive(Clone, Copy, PartialEq)]
enum Axis {
    /// x, y, z or w, from 0.
    Letter(usize),
    Number(usize),
}

/// A column's name taken apart: `pose.orientation.w` is w of the family `pose orientation`.
#[derive(Default)]
struct Name {
    family: Vec<String>,
    axis: Option<Axis>,
    is_in_degrees: bool,
}

impl Name {
    fn of(text: &str) -> Self {
        let (is_in_degrees, mut family) = (units::is_in_degrees(text), words(units::split(text).0));
        if family.len() > 1 {
            family.pop_if(|last| units::is_unit(last) && last != "px");
        }
        let letter = |word: &str| ["x", "y", "z", "w"].iter().position(|it| *it == word);
        // As in `qx` and `posy`.
        if let Some(last) = family.last_mut()
            && let Some((stem, axis)) = last.split_at_checked(last.len() - 1)
            && letter(axis).is_some()
            && (stem.len() == 1
                || [POSITIONS, QUATERNIONS, DERIVED].iter().any(|it| is_in(it, stem)))
        {
            let axis = last.split_off(last.len() - 1);
            family.push(axis);
        }
        let last = family.last().map_or("", String::as_str);
        let axis = letter(last).map(Axis::Letter).or(last.parse().ok().map(Axis::Number));
        if axis.is_some() {
            family.pop();
            return Self { family, axis, is_in_degrees };
        }
        let axis = family.first().and_then(|first| letter(first)).map(Axis::Letter);
        let mut name = Self { family, axis, is_in_degrees };
        if axis.is_some() {
            name.family.remove(0);
            // What follows a blank only describes the axis, as in `x east`.
            if text.get(1..2) == Some(" ") && ![DERIVED, QUATERNIONS].iter().any(|it| name.has(it))
            {
                name.family.clear();
            }
        }
        name
    }

    fn has(&self, list: &str) -> bool {
        self.family.iter().any(|word| is_in(list, word))
    }

    fn ends_with(&self, list: &str) -> bool {
        self.family.last().is_some_and(|word| is_in(list, word))
    }

    fn is_derived(&self) -> bool {
        self.has(DERIVED)
            || matches!(self.axis, Some(Axis::Letter(_))) && self.ends_with(DERIVED_LETTERS)
    }

    fn is_bookkeeping(&self) -> bool {
        !matches!(self.axis, Some(Axis::Letter(_))) && self.has(BOOKKEEPING)
    }

    fn is_numbered_axis(&self) -> bool {
        self.family == ["x"] || self.ends_with(POSITIONS)
    }
}

/// What some columns hold.
#[derive(Clone, Copy)]
pub(super) enum Column {
    Length(usize),
    /// An angle, or a joint that may be one.
    Angle(usize),
    /// A turn about z, as a quaternion.
    Yaw([usize; 4]),
    /// An axis that the scene lacks, such as the z of a pose in the plane.
    Zero(usize),
}

impl Column {
    pub fn indices(&self) -> &[usize] {
        match self {
            Self::Length(index) | Self::Angle(index) | Self::Zero(index) => {
                std::slice::from_ref(index)
            }
            Self::Yaw(parts) => parts,
        }
    }
}

/// The columns of a row's numbers, if all have known names. The error is a cause.
pub(super) fn by_name(names: &[&str], request: Request) -> Result<Option<Vec<Column>>, String> {
    let find = |names: &[&str]| match request.coordinates {
        joints if !joints.names.is_empty() => find_joints(names, &joints.names),
        coordinates => {
            Ok(find_state(&Vec::from_iter(names.iter().map(|it| Name::of(it))), coordinates))
        }
    };
    if !request.is_pairs {
        return find(names);
    }
    let find_end = |mark: &str| {
        let stems = Vec::from_iter(names.iter().map(|name| units::split(name).0.to_lowercase()));
        let rests = stems
            .iter()
            .map(|it| it.strip_prefix(mark).or(it.strip_suffix(mark)).unwrap_or_default());
        find(&Vec::from_iter(rests.map(|rest| rest.trim_matches(['_', '.', ' ']))))
    };
    for [start, goal] in ENDS {
        if let Some(start) = find_end(start)?
            && let Some(goal) = find_end(goal)?
        {
            return Ok(Some([start, goal].concat()));
        }
    }
    Ok(None)
}

fn find_joints(names: &[&str], joints: &[String]) -> Result<Option<Vec<Column>>, String> {
    let stems = Vec::from_iter(names.iter().map(|name| units::split(name).0));
    let find = |joint: &String| {
        let exact = stems.iter().position(|stem| stem == joint);
        exact.or_else(|| stems.iter().position(|stem| stem.eq_ignore_ascii_case(joint)))
    };
    match joints.iter().find(|joint| find(joint).is_none()) {
        None => Ok(Some(joints.iter().filter_map(find).map(Column::Angle).collect())),
        Some(_) if joints.iter().all(|joint| find(joint).is_none()) => Ok(None),
        Some(missing) => {
            Err(format!("the header names some of the coordinates, but not {}", quoted(missing)))
        }
    }
}

fn find_state(
    names: &[Name],
    &Coordinates { axes, turn, .. }: &Coordinates,
) -> Option<Vec<Column>> {
    let quaternion = find_family(names, 4, |name| match name.axis? {
        _ if turn == Turn::None || name.has(OTHER_TURNS) || name.is_derived() => None,
        Axis::Number(_) => (name.family == ["x"] && axes == 0).then_some(3),
        _ if name.ends_with(QUATERNIONS) => Some(0),
        _ => (turn == Turn::Quaternion).then_some(1 + usize::from(!name.family.is_empty())),
    });
    let rank = |name: &Name| match name.axis? {
        _ if quaternion.as_ref().is_some_and(|parts| names[parts[0]].family == name.family) => None,
        _ if name.is_derived() || name.ends_with(QUATERNIONS) && axes != 4 => None,
        Axis::Number(_) => name.is_numbered_axis().then_some(2),
        _ if name.family.is_empty() => Some(0),
        _ => Some(if name.ends_with(POSITIONS) { 1 } else { 3 }),
    };
    let position = if axes == 0 { Vec::new() } else { find_family(names, axes, rank)? };
    let spare = position.first().and_then(|&first| members(names, &names[first], axes + 1)?.pop());
    let mut columns =
        Vec::from_iter(position.into_iter().map(Column::Length).chain(spare.map(Column::Zero)));
    let is_angle =
        |name: &Name, word| name.axis.is_none() && name.ends_with(word) && !name.is_derived();
    let angle =
        || ANGLES.split(' ').find_map(|word| names.iter().position(|name| is_angle(name, word)));
    match turn {
        Turn::None => {}
        Turn::Angle => columns.push(
            angle()
                .map(Column::Angle)
                .or_else(|| Some(Column::Yaw(quaternion?.try_into().ok()?)))?,
        ),
        Turn::Quaternion => columns.extend(quaternion?.into_iter().map(Column::Length)),
    }
    Some(columns)
}

/// The first `count` axes of the family that has them all and the lowest rank.
fn find_family(
    names: &[Name],
    count: usize,
    rank: impl Fn(&Name) -> Option<usize>,
) -> Option<Vec<usize>> {
    let firsts =
        names.iter().filter(|name| matches!(name.axis, Some(Axis::Letter(0) | Axis::Number(1))));
    let found = firsts.filter_map(|name| Some((rank(name)?, members(names, name, count)?)));
    found.min_by_key(|(rank, _)| *rank).map(|(_, columns)| columns)
}

/// The columns of the first `count` axes in the family of `member`. Numbers count from 0 or 1.
fn members(names: &[Name], member: &Name, count: usize) -> Option<Vec<usize>> {
    let find =
        |axis| names.iter().position(|it| it.axis == Some(axis) && it.family == member.family);
    let numbered = |first| (first..first + count).map(|it| find(Axis::Number(it))).collect();
    match member.axis? {
        Axis::Letter(_) => (0..count).map(|it| find(Axis::Letter(it))).collect(),
        Axis::Number(_) => Option::or_else(numbered(0), || numbered(1)),
    }
}

/// Refuses names that say that their columns are not the coordinates in order.
pub(super) fn check_order(names: &[&str], coordinates: &Coordinates) -> Result<(), String> {
    let (count, spelt) = (coordinates.count(), coordinates.spelt());
    let is_quaternion =
        |index| coordinates.turn == Turn::Quaternion && index % count >= coordinates.axes;
    let parsed = || names.iter().map(|text| (quoted(text), Name::of(text))).enumerate();
    for (_, (text, name)) in parsed().filter(|(index, _)| is_quaternion(*index)) {
        if name.has(OTHER_TURNS) || name.is_in_degrees {
            return Err(format!(
                "{text} is no part of a quaternion; convert the states to {spelt}"
            ));
        }
        if name.axis == Some(Axis::Number(0)) && name.ends_with(QUATERNIONS) {
            return Err(format!("{text} may be w or x; call the columns {spelt}, in any order"));
        }
    }
    for (index, (text, name)) in parsed() {
        let is_misplaced = match name.axis {
            Some(Axis::Letter(own)) => {
                coordinates.letter(index % count) != Some(own)
                    && (0..count).any(|other| coordinates.letter(other) == Some(own))
            }
            None if is_quaternion(index) => name.is_bookkeeping() || name.has("real scalar"),
            None if coordinates.turn == Turn::Angle => {
                name.is_in_degrees || name.ends_with(ANGLES) && index % count != coordinates.axes
            }
            _ => false,
        };
        if is_misplaced {
            return Err(format!(
                "{text} is out of place, and not all coordinates have known names; call them {spelt}"
            ));
        }
    }
    Ok(())
}

/// The warning for columns that are read in the order in which they stand.
pub(super) fn explain_order(names: &[&str], request: Request) -> String {
    let twice = if request.is_pairs { " of the start, and then of the goal" } else { "" };
    let names = crate::listed(names.iter().map(|name| quoted(name)), "and");
    format!("the columns {names} are read by position, as {}{twice}", request.coordinates.spelt())
}

/// Whether a comment with these words is likelier a header than prose.
pub(super) fn are_mostly_known(names: &[&str]) -> bool {
    let is_known = |name: &Name| {
        matches!(name.axis, Some(Axis::Letter(_)))
            || name.has(OTHER_TURNS)
            || name.ends_with(QUATERNIONS)
    };
    2 * names.iter().filter(|name| is_known(&Name::of(name))).count() > names.len()
}

/// Whether a column of numbers with this name may be a coordinate.
pub(super) fn may_be_coordinate(name: &str) -> bool {
    let parsed = Name::of(name);
    !(records::is_index_name(name) || parsed.is_derived() || parsed.is_bookkeeping())
}

/// Where each coordinate is among some joints, whose names have no units.
pub fn places(joints: &[String], request: Request) -> Result<Vec<usize>, String> {
    let names = Vec::from_iter(joints.iter().take(MAX_NAMES).map(String::as_str));
    let place = |column: &Column| match *column {
        Column::Length(at) | Column::Angle(at) if !names[at].contains(['(', '[', ' ']) => Some(at),
        _ => None,
    };
    let places = by_name(&names, request)?.and_then(|it| it.iter().map(place).collect());
    places.ok_or_else(|| format!("`joint_names` must have {}", request.coordinates.spelt()))
}

//! Finds the coordinates of a state among the names of a table's columns.

use cellgraph_scene::Space;

use super::Request;
use crate::{quoted, records};

/// What the numbers of a state are: so many axes of a position, and then a turn.
#[derive(Clone, Copy, Debug)]
pub struct Coordinates {
    pub axes: usize,
    pub turn: Turn,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Turn {
    None,
    /// `theta`, in radians.
    Angle,
    /// `qx qy qz qw`.
    Quaternion,
}

impl Coordinates {
    pub fn of(space: &dyn Space) -> Self {
        match space.quaternion_at() {
            Some(axes) => Self { axes, turn: Turn::Quaternion },
            None if space.kind() == "se2" => Self { axes: 2, turn: Turn::Angle },
            None => Self { axes: space.state_length(), turn: Turn::None },
        }
    }

    pub fn count(self) -> usize {
        match self.turn {
            Turn::None => self.axes,
            Turn::Angle => self.axes + 1,
            Turn::Quaternion => self.axes + 4,
        }
    }

    /// Which of x, y, z and w the number at `index` is.
    fn letter(self, index: usize) -> Option<usize> {
        match index.checked_sub(self.axes) {
            None => (self.axes <= 4).then_some(index),
            part => part.filter(|_| self.turn == Turn::Quaternion),
        }
    }

    /// Such as `x y theta`.
    fn spelt(self) -> String {
        let axes = match self.axes {
            axes @ ..=4 => ["x", "y", "z", "w"][..axes].join(" "),
            axes => format!("x1 to x{axes}"),
        };
        let turn = match self.turn {
            Turn::None => "",
            Turn::Angle => "theta",
            Turn::Quaternion => "qx qy qz qw",
        };
        format!("{axes} {turn}").trim().into()
    }
}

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
const DEGREES: &str = "deg degree degrees";
const UNITS: &str = "m mm cm km meters metres rad radians";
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

fn is_in(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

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
        let is_in_degrees = text.contains('°') || words(text).iter().any(|it| is_in(DEGREES, it));
        // A bracket holds a unit, unless it holds an index.
        let is_unit = |&(at, _): &(usize, _)| !text[at + 1..].starts_with(char::is_numeric);
        let end = text.match_indices(['(', '[']).find(is_unit).map_or(text.len(), |(at, _)| at);
        let mut family = words(&text[..end]);
        if family.len() > 1 {
            family.pop_if(|last| is_in(UNITS, last) || is_in(DEGREES, last));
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

/// The words of a name in lower case. Capitals and digits start new ones: `posX`, `x1`.
fn words(name: &str) -> Vec<String> {
    let (mut words, mut previous) = (Vec::<String>::new(), ' ');
    for character in name.chars() {
        let goes_on = previous.is_alphanumeric()
            && previous.is_numeric() == character.is_numeric()
            && !(previous.is_lowercase() && character.is_uppercase());
        match words.last_mut() {
            _ if !character.is_alphanumeric() => {}
            Some(word) if goes_on => word.extend(character.to_lowercase()),
            _ => words.push(character.to_lowercase().collect()),
        }
        previous = character;
    }
    words
}

/// A column that holds a coordinate.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub index: usize,
    pub is_in_degrees: bool,
}

impl Column {
    pub fn at(index: usize) -> Self {
        Self { index, is_in_degrees: false }
    }
}

/// The columns of a row's numbers, if all have known names. The error is a cause.
pub(super) fn by_name(names: &[&str], request: Request) -> Result<Option<Vec<Column>>, String> {
    let coordinates = request.coordinates;
    if !request.is_pairs {
        return find_state(&Vec::from_iter(names.iter().map(|it| Name::of(it))), coordinates);
    }
    let find_end = |mark: &str| {
        let without_mark = |name: &&str| {
            let name = name.to_lowercase();
            let (name, unit) = name.split_at(name.find(['(', '[']).unwrap_or(name.len()));
            let rest = name.strip_prefix(mark).or_else(|| name.trim_end().strip_suffix(mark));
            rest.map_or_else(Name::default, |rest| Name::of(&format!("{rest}{unit}")))
        };
        find_state(&Vec::from_iter(names.iter().map(without_mark)), coordinates)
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

fn find_state(names: &[Name], coordinates: Coordinates) -> Result<Option<Vec<Column>>, String> {
    let Coordinates { axes, turn } = coordinates;
    let quaternion = match turn {
        Turn::Quaternion => find_family(names, 4, |name| match name.axis? {
            Axis::Number(_) => (name.family == ["x"] && axes == 0).then_some(3),
            _ if name.has(OTHER_TURNS) || name.is_derived() => None,
            _ if name.ends_with(QUATERNIONS) => Some(0),
            _ => Some(1 + usize::from(!name.family.is_empty())),
        }),
        _ => Some(Vec::new()),
    };
    let Some(quaternion) = quaternion else { return Ok(None) };
    let rank = |name: &Name| match name.axis? {
        _ if quaternion.first().is_some_and(|&part| names[part].family == name.family) => None,
        _ if name.is_derived() || name.ends_with(QUATERNIONS) && axes != 4 => None,
        Axis::Number(_) => name.is_numbered_axis().then_some(2),
        _ if name.family.is_empty() => Some(0),
        _ => Some(if name.ends_with(POSITIONS) { 1 } else { 3 }),
    };
    let position = if axes == 0 { Some(Vec::new()) } else { find_family(names, axes, rank) };
    let Some(position) = position else { return Ok(None) };
    if let Some(&first) = position.first()
        && members(names, &names[first], axes + 1).is_some()
    {
        return Err(format!(
            "these columns have more axes than a state, which is {}",
            coordinates.spelt()
        ));
    }
    let mut columns = Vec::from_iter(position.into_iter().chain(quaternion).map(Column::at));
    if turn == Turn::Angle {
        let is_angle =
            |name: &Name, word| name.axis.is_none() && name.ends_with(word) && !name.is_derived();
        let find = |word| names.iter().position(|name| is_angle(name, word));
        let Some(index) = ANGLES.split(' ').find_map(find) else { return Ok(None) };
        columns.push(Column { index, is_in_degrees: names[index].is_in_degrees });
    }
    Ok(Some(columns))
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
pub(super) fn check_order(names: &[&str], coordinates: Coordinates) -> Result<(), String> {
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

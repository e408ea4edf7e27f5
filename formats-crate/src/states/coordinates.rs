//! What the numbers in a row are.

use cellgraph_scene::Space;

/// What the numbers of a state are: so many axes of a position, and then a turn.
#[derive(Clone, Debug)]
pub struct Coordinates {
    pub axes: usize,
    pub turn: Turn,
    /// The axes' own names, such as those of an arm's joints. Empty for x, y and z.
    pub(super) names: Vec<String>,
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
    pub const fn new(axes: usize, turn: Turn) -> Self {
        Self { axes, turn, names: Vec::new() }
    }

    /// Any number of lengths or angles, which a header may name in any order.
    pub fn named(names: Vec<String>) -> Self {
        Self { axes: names.len(), turn: Turn::None, names }
    }

    pub fn of(space: &dyn Space) -> Self {
        match space.quaternion_at() {
            _ if !space.joint_names().is_empty() => Self::named(space.joint_names().into()),
            Some(axes) => Self::new(axes, Turn::Quaternion),
            None if space.kind() == "se2" => Self::new(2, Turn::Angle),
            None => Self::new(space.state_length(), Turn::None),
        }
    }

    pub fn count(&self) -> usize {
        match self.turn {
            Turn::None => self.axes,
            Turn::Angle => self.axes + 1,
            Turn::Quaternion => self.axes + 4,
        }
    }

    /// Which of x, y, z and w the number at `index` is.
    pub(super) fn letter(&self, index: usize) -> Option<usize> {
        match index.checked_sub(self.axes) {
            None => (self.axes <= 4 && self.names.is_empty()).then_some(index),
            part => part.filter(|_| self.turn == Turn::Quaternion),
        }
    }

    /// A name for each number.
    pub fn labels(&self) -> Vec<String> {
        match self.axes {
            _ if !self.names.is_empty() => self.names.clone(),
            ..=4 => self.spelt().split(' ').map(String::from).collect(),
            axes => (1..=axes).map(|axis| format!("x{axis}")).collect(),
        }
    }

    /// Such as `x y theta`.
    pub(super) fn spelt(&self) -> String {
        let axes = match self.axes {
            _ if !self.names.is_empty() => self.names.join(" "),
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

/// What the rows of a file hold.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    pub coordinates: &'a Coordinates,
    /// Whether a row is a start and a goal, and not one state.
    pub is_pairs: bool,
    /// Whether a line that starts with `#`, `%` or `//` is a row too.
    pub no_comments: bool,
}

impl<'a> Request<'a> {
    /// One state a row, among comments.
    pub fn new(coordinates: &'a Coordinates) -> Self {
        Self { coordinates, is_pairs: false, no_comments: false }
    }

    /// The numbers in a row.
    pub(super) fn width(&self) -> usize {
        self.coordinates.count() * if self.is_pairs { 2 } else { 1 }
    }

    /// What a message calls a row.
    pub(super) fn row(&self) -> &'static str {
        if self.is_pairs { "a start with its goal" } else { "a state" }
    }
}

//! The colours and the measures that all pictures share.

use super::svg::{Pixel, Svg};

pub const PATH_COLOUR: &str = "#d1342f";
pub const START_COLOUR: &str = "#16834a";
pub const GOAL_COLOUR: &str = "#1f5fbf";
pub const OBSTACLE_COLOUR: &str = "#4b5563";
pub const ROBOT_COLOUR: &str = "#f2a230";
pub const FRAME: &str = "fill=\"none\" stroke=\"#c3c8d1\"";
/// The height of a line of text with its room, and the space beside a panel.
pub const BAND: f64 = 34.0;
pub const GAP: f64 = 16.0;

/// A part of a page, drawn from its own top left corner.
pub struct Section<'a> {
    pub size: Pixel,
    pub draw: Box<dyn FnOnce(&mut Svg) + 'a>,
}

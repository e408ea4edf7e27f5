//! The colours and the measures that all pictures share.

use cellgraph_planner::Plan;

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

/// That of an obstacle. Those that an explanation removes stand out.
pub fn obstacle_colour(plan: &Plan, name: &str) -> &'static str {
    let is_removed = !plan.path_without.is_empty() && plan.blockers.iter().any(|it| it == name);
    if is_removed { PATH_COLOUR } else { OBSTACLE_COLOUR }
}

/// A part of a page, drawn from its own top left corner.
pub struct Section<'a> {
    pub size: Pixel,
    pub draw: Box<dyn FnOnce(&mut Svg) + 'a>,
}

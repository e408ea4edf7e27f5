//! The cells of an arm: which obstacles it touches in each of many states.
//!
//! Each shape of the arm has some balls, each with two radii. The outer ones enclose its surface, and
//! the inner ones lie in its solid. So they prove it free or blocked, or leave the state to the host.

pub mod arithmetic;
mod screen;
pub mod table;

pub use screen::{ReplaceRows, ScreenStates};

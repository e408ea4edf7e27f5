//! The project's shape, and what a program hears of the work.

#[path = "../common/mod.rs"]
mod common;
mod layers;
mod monitor;

//! Shortest paths and components on the device, against plain oracles and by their counted cost.

#[path = "../common/mod.rs"]
mod common;

mod components;
mod cost;
mod graphs;
mod memory;
mod paths;

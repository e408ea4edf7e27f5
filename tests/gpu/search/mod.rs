//! Shortest paths and components on the device, against plain oracles and by their counted cost.

mod components;
mod cost;
mod graphs;
mod memory;
mod paths;

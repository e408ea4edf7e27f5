//! Geometry, the motion check and the planner.

#[path = "../common/mod.rs"]
mod common;

mod against_parry;
mod bodies;
mod changes;
mod checking;
mod command_line;
mod lattice;
mod maps;
mod meshes;
mod proofs;
mod queries;
mod reach;
mod rigid_commands;
mod rotations;
mod scenes;
mod seams;
mod shortest;
mod solids;
mod thresholds;
mod traps;

//! Sampling and classification: the arithmetic that every device shares, and its kernels.
//!
//! All of it is IEEE 754 double precision with explicit fused multiply-adds in one order, so a
//! seed gives the same bits on the CPU, at any vector width, and on the GPU. States are in the
//! scene's local coordinates.

pub mod classify;
pub mod features;
pub mod line;
pub mod pose;
pub mod random;
pub mod rotation;
pub mod samples;
pub mod trigonometry;
pub mod walk;

//! The GPU kernels, and the arithmetic that host and device share.

#![no_std]

pub mod sampling;
pub mod search;

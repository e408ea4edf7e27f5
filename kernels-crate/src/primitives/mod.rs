//! The building blocks of kernels: what a thread, a warp, a block or the whole grid does.

pub mod bisect;
pub mod block;
pub mod grid;
pub mod hash;
pub mod pack;
pub mod probe;
pub mod team;
pub mod warp;

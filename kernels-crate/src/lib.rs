//! The GPU kernels, and the arithmetic that host and device share.
//!
//! There are three layers: [`device`] hides the compiler's back end, [`primitives`] has what a
//! warp, a block or the grid does together, and the other modules hold kernels.

#![no_std]
#![cfg_attr(
    target_arch = "nvptx64",
    feature(abi_ptx, abi_unadjusted, asm_experimental_arch, core_float_math),
    feature(link_llvm_intrinsics, stdarch_nvptx),
    allow(internal_features)
)]

pub mod device;
pub mod primitives;

pub mod arm;
pub mod distinct;
pub mod edge_list;
pub mod edge_order;
pub mod heuristic;
pub mod order;
pub mod radius;
pub mod rows;
pub mod sampling;
pub mod scan;
pub mod search;
pub mod split;
pub mod trie;

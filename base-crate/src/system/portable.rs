//! Other systems have none of what `linux.rs` offers.

use std::fs::File;

pub fn prefer_huge_pages<T>(_values: &mut [T]) {}

pub fn tune_allocator(_limit: Option<u64>) {}

pub fn move_to_own_core(_nth: usize) {}

pub fn allocate(_file: &File, _start: u64, _bytes: u64) -> bool {
    false
}

pub fn copy_through_map(_file: &File, _start: u64, _bytes: &[u8]) -> bool {
    false
}

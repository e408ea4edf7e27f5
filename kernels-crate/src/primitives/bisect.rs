//! Binary search.

/// The first of `low..high` for which `is_before` is false. It must hold for a prefix only.
#[inline(always)]
pub fn partition_point(mut low: u32, mut high: u32, is_before: impl Fn(u32) -> bool) -> u32 {
    while low < high {
        let middle = low + (high - low) / 2;
        if is_before(middle) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    low
}

//! The lexicographic order of rows. [`cellgraph_kernels::order`] explains the method.

use cellgraph_kernels::device::Global;
use cellgraph_kernels::order::{
    ChooseSplitters, FillBuckets, FindBuckets, SAMPLES_PER_BUCKET, Selection, SortBuckets,
    Splitters, TILE,
};

use super::{Buffer, DeviceRows, Gpu, checked_count};
use crate::Result;

/// The rows for which a thread searches the splitters that its block has loaded.
const ROWS_PER_THREAD: u32 = 8;

impl Gpu {
    /// Puts the numbers of some `rows` in their lexicographic order. Those rows must be distinct.
    pub fn order_rows(&self, rows: &DeviceRows, numbers: &Buffer<u32>) -> Result<Buffer<u32>> {
        self.sort(rows, Selection::all(numbers.view(), checked_count(numbers.len())?))
    }

    fn sort(&self, rows: &DeviceRows, chosen: Selection) -> Result<Buffer<u32>> {
        let count = chosen.count;
        let sorted = self.allocate(count as usize)?;
        let sort = |dealt, starts, buckets| {
            let (rows, sorted) = (rows.view(), sorted.view_mut());
            self.launch_blocks_for(
                buckets,
                count,
                SortBuckets { rows, dealt, starts, buckets, sorted },
            )
        };
        if count <= TILE {
            sort(chosen, Global::NULL, count.min(1))?;
        } else {
            let (dealt, starts) = self.deal(rows, chosen)?;
            sort(Selection::all(dealt.view(), count), starts.view(), starts.len() as u32 - 1)?;
        }
        Ok(sorted)
    }

    /// The chosen rows bucket by bucket, and where the buckets start.
    fn deal(&self, rows: &DeviceRows, chosen: Selection) -> Result<(Buffer<u32>, Buffer<u32>)> {
        let sample = self.sort(rows, chosen.sample())?;
        let buckets = (sample.len() as u32).div_ceil(SAMPLES_PER_BUCKET);
        let keys = self.allocate(2 * (buckets as usize - 1))?;
        let splitters = Splitters {
            rows: rows.view(),
            sample: Selection::all(sample.view(), sample.len() as u32),
            count: buckets - 1,
            keys: keys.view_mut(),
        };
        self.launch(splitters.count, ChooseSplitters { splitters })?;

        let starts = self.zeroed(buckets as usize + 1)?;
        let (places, dealt) =
            (self.allocate(chosen.count as usize)?, self.allocate(chosen.count as usize)?);
        let find =
            FindBuckets { splitters, chosen, sizes: starts.view_mut(), places: places.view_mut() };
        self.launch(chosen.count.div_ceil(ROWS_PER_THREAD), find)?;
        self.scan(&starts)?;
        let fill = FillBuckets {
            chosen,
            places: places.view(),
            starts: starts.view(),
            dealt: dealt.view_mut(),
        };
        self.launch(chosen.count, fill)?;
        Ok((dealt, starts))
    }
}

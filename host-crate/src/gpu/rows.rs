//! Vectors on the device, and the conversion to and from the host's packed bytes.

use cellgraph_kernels::device::warp::WARP_SIZE;
use cellgraph_kernels::rows::{CHUNK_BITS, GatherRows, Rows, RowsMut};
use rayon::prelude::*;

use super::{Buffer, Gpu, checked_count};
use crate::{Result, Vectors, memory};

const CHUNK_BYTES: usize = size_of::<u128>();
/// Rows are converted this many bytes at a time, so the host holds no second copy of them.
const STAGING_BYTES: usize = 16 << 20;
/// The fewest rows that are worth handing to another thread.
const ROWS_PER_TASK: usize = 4096;

/// Rows of `bits` bits each, laid out as [`cellgraph_kernels::rows`] says.
pub struct DeviceRows {
    chunks: Buffer<u128>,
    count: u32,
    bits: u32,
}

impl DeviceRows {
    /// The device memory that one row takes.
    pub fn row_bytes(bits: u32) -> usize {
        bits.div_ceil(CHUNK_BITS) as usize * CHUNK_BYTES
    }

    /// The bits in each of these vectors.
    pub fn bits_of(vectors: &Vectors) -> u32 {
        (vectors.length() * vectors.symbol_bits()) as u32
    }

    /// Rows that are yet to be written.
    pub fn allocate(gpu: &Gpu, count: usize, bits: u32) -> Result<Self> {
        let chunks = gpu.allocate(count * bits.div_ceil(CHUNK_BITS) as usize)?;
        Ok(Self { chunks, count: checked_count(count)?, bits })
    }

    /// `packed` is whole rows, as [`Vectors`] holds them.
    pub fn upload(gpu: &Gpu, packed: &[u8], bits: u32) -> Result<Self> {
        let rows = Self::allocate(gpu, packed.len() / bits.div_ceil(8) as usize, bits)?;
        rows.write(0, packed)?;
        Ok(rows)
    }

    pub fn count(&self) -> u32 {
        self.count
    }

    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// Chunks in a row.
    pub fn width(&self) -> u32 {
        self.bits.div_ceil(CHUNK_BITS)
    }

    /// A team of `1 << team_bits()` threads has one for each chunk of a row, up to a warp.
    pub fn team_bits(&self) -> u32 {
        self.width().min(WARP_SIZE).next_power_of_two().ilog2()
    }

    pub fn view(&self) -> Rows {
        Rows { chunks: self.chunks.view(), count: self.count, width: self.width() }
    }

    /// The rows from `first` on, for a kernel to write.
    pub fn view_mut(&self, first: u32) -> RowsMut {
        let width = self.width();
        let chunks = self.chunks.view_mut().offset(u64::from(first) * u64::from(width));
        RowsMut { chunks, count: self.count - first, width }
    }

    /// The `chosen` rows, in that order, and `more` after them that are yet to be written.
    pub fn gather(&self, gpu: &Gpu, chosen: &Buffer<u32>, more: usize) -> Result<Self> {
        let gathered = Self::allocate(gpu, chosen.len() + more, self.bits)?;
        let to = RowsMut { count: chosen.len() as u32, ..gathered.view_mut(0) };
        let (from, team_bits) = (self.view(), self.team_bits());
        let threads = checked_count(chosen.len() << team_bits)?;
        gpu.launch(threads, GatherRows { from, chosen: chosen.view(), to, team_bits })?;
        Ok(gathered)
    }

    /// Overwrites the rows from `first` on.
    pub fn write(&self, first: u32, packed: &[u8]) -> Result<()> {
        let (width, stride, batch) = self.staging();
        let mut staged = memory::zeroed(batch.min(packed.len() / stride) * width)?;
        for (index, packed) in packed.chunks(batch * stride).enumerate() {
            let staged = &mut staged[..packed.len() / stride * width];
            let rows = staged.par_chunks_mut(width).zip(packed.par_chunks(stride));
            rows.with_min_len(ROWS_PER_TASK).for_each(|(chunks, row)| {
                chunks.iter_mut().zip(to_chunks(row)).for_each(|(slot, chunk)| *slot = chunk);
            });
            self.chunks.write((first as usize + index * batch) * width, staged)?;
        }
        Ok(())
    }

    /// The rows, as [`Vectors`] holds them.
    pub fn download(&self) -> Result<Vec<u8>> {
        let (width, stride, batch) = self.staging();
        let mut packed = memory::zeroed(self.count as usize * stride)?;
        let mut staged = memory::zeroed::<u128>(batch.min(self.count as usize) * width)?;
        for (index, packed) in packed.chunks_mut(batch * stride).enumerate() {
            let staged = &mut staged[..packed.len() / stride * width];
            self.chunks.read(index * batch * width, staged)?;
            let rows = packed.par_chunks_mut(stride).zip(staged.par_chunks(width));
            rows.with_min_len(ROWS_PER_TASK).for_each(|(row, chunks)| {
                for (bytes, chunk) in row.chunks_mut(CHUNK_BYTES).zip(chunks) {
                    bytes.copy_from_slice(&chunk.to_be_bytes()[..bytes.len()]);
                }
            });
        }
        Ok(packed)
    }

    /// Chunks in a device row, bytes in a host row, and rows to convert at once.
    fn staging(&self) -> (usize, usize, usize) {
        let batch = (STAGING_BYTES / Self::row_bytes(self.bits)).max(1);
        (self.width() as usize, self.bits.div_ceil(8) as usize, batch)
    }
}

/// A packed row as the device holds it.
pub(super) fn to_chunks(row: &[u8]) -> impl Iterator<Item = u128> {
    row.chunks(CHUNK_BYTES).map(|bytes| {
        u128::from_be_bytes(bytes.try_into().unwrap_or_else(|_| {
            let mut padded = [0; CHUNK_BYTES];
            padded[..bytes.len()].copy_from_slice(bytes);
            padded
        }))
    })
}

//! Vectors on the device, and the conversion to and from the host's packed bytes.
//!
//! The host pads and swaps the bytes as it moves them to or from pinned memory, which it must do
//! anyway. A kernel for that would read and write every row once more.

use std::ops::Range;

use cellgraph_kernels::device::warp::WARP_SIZE;
use cellgraph_kernels::rows::{CHUNK_BITS, GatherRows, Rows, RowsMut};
use rayon::prelude::*;

use super::transfer::{Download, Items};
use super::{Buffer, Gpu, checked_count};
use crate::{Result, Vectors, memory};

const CHUNK_BYTES: usize = size_of::<u128>();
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
        self.write_then(first, packed, |_| Ok(()))
    }

    /// As [`Self::write`], and tells which rows have arrived, for kernels to start on them.
    pub fn write_then(
        &self,
        first: u32,
        packed: &[u8],
        arrived: impl Fn(Range<u32>) -> Result<()>,
    ) -> Result<()> {
        let arrived = |piece: Range<u32>| arrived(first + piece.start..first + piece.end);
        write_rows(self.chunks.gpu(), self.view_mut(first), self.stride(), packed, arrived)
    }

    /// The rows, as [`Vectors`] holds them.
    pub fn download(&self) -> Result<Vec<u8>> {
        self.start_download()?.finish()
    }

    /// Starts [`Self::download`], which then runs beside the kernels that follow.
    pub fn start_download(&self) -> Result<RowDownload<'_>> {
        let copy = self.chunks.gpu().transfers.download(items(self.view_mut(0)))?;
        Ok(RowDownload { rows: self, copy })
    }

    /// Bytes in a row on the host.
    fn stride(&self) -> usize {
        self.bits.div_ceil(8) as usize
    }
}

fn items(rows: RowsMut) -> Items {
    let size = rows.width as usize * CHUNK_BYTES;
    Items { address: rows.chunks.address(), count: rows.count as usize, size }
}

/// Overwrites the first of some rows with `packed` ones of `stride` bytes.
pub(super) fn write_rows(
    gpu: &Gpu,
    rows: RowsMut,
    stride: usize,
    packed: &[u8],
    arrived: impl Fn(Range<u32>) -> Result<()>,
) -> Result<()> {
    let items = Items { count: packed.len() / stride, ..items(rows) };
    assert!(items.count <= rows.count as usize);
    let fill = |piece: Range<usize>, staged: &mut [u8]| {
        let packed = packed[piece.start * stride..].par_chunks(stride);
        let rows = staged.par_chunks_mut(items.size).zip(packed);
        rows.with_min_len(ROWS_PER_TASK).for_each(|(staged, row)| {
            for (bytes, chunk) in staged.as_chunks_mut().0.iter_mut().zip(to_chunks(row)) {
                *bytes = chunk.to_le_bytes();
            }
        });
    };
    gpu.transfers.upload(items, fill, |piece| arrived(piece.start as u32..piece.end as u32))
}

pub struct RowDownload<'a> {
    rows: &'a DeviceRows,
    copy: Download<'a>,
}

impl RowDownload<'_> {
    pub fn finish(self) -> Result<Vec<u8>> {
        let (stride, row_bytes) = (self.rows.stride(), DeviceRows::row_bytes(self.rows.bits));
        let mut packed = memory::zeroed(self.rows.count as usize * stride)?;
        self.copy.finish(|piece, staged| {
            let rows = packed[piece.start * stride..].par_chunks_mut(stride);
            let rows = rows.zip(staged.par_chunks(row_bytes));
            rows.with_min_len(ROWS_PER_TASK).for_each(|(row, staged)| {
                for (bytes, &chunk) in row.chunks_mut(CHUNK_BYTES).zip(staged.as_chunks().0) {
                    bytes.copy_from_slice(&u128::from_le_bytes(chunk).to_be_bytes()[..bytes.len()]);
                }
            });
        })?;
        Ok(packed)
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

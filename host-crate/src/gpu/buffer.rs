//! Arrays in device memory.

use std::marker::PhantomData;

use bytemuck::Pod;
use cellgraph_kernels::device::{Element, Global, GlobalMut};

use super::Gpu;
use super::arena::Block;
use super::transfer::Items;
use crate::{Result, memory};

/// An array on a device. It keeps the device open, and frees itself when dropped.
pub struct Buffer<T> {
    gpu: Gpu,
    block: Block,
    len: usize,
    element: PhantomData<T>,
}

impl Gpu {
    /// An array that holds nothing yet. The emulator faults on reading it before writing.
    pub fn allocate<T: Element + Pod>(&self, len: usize) -> Result<Buffer<T>> {
        let block = self.arena.take(len.saturating_mul(size_of::<T>()))?;
        Ok(Buffer { gpu: self.clone(), block, len, element: PhantomData })
    }

    /// An array with `byte` in every byte.
    pub fn filled<T: Element + Pod>(&self, len: usize, byte: u8) -> Result<Buffer<T>> {
        let buffer = self.allocate(len)?;
        buffer.fill(byte)?;
        Ok(buffer)
    }

    pub fn zeroed<T: Element + Pod>(&self, len: usize) -> Result<Buffer<T>> {
        self.filled(len, 0)
    }

    pub fn upload<T: Element + Pod>(&self, values: &[T]) -> Result<Buffer<T>> {
        let buffer = self.allocate(values.len())?;
        buffer.write(0, values)?;
        Ok(buffer)
    }
}

impl<T: Element + Pod> Buffer<T> {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Forgets the elements from `len` on. Their memory stays taken.
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// The array as the argument of a kernel that reads it.
    pub fn view(&self) -> Global<T> {
        Global::at(self.block.address)
    }

    /// The array as the argument of a kernel that writes it.
    pub fn view_mut(&self) -> GlobalMut<T> {
        GlobalMut::at(self.block.address)
    }

    pub fn fill(&self, byte: u8) -> Result<()> {
        self.gpu.device().fill(self.block.address, byte, self.len * size_of::<T>())
    }

    /// Overwrites the elements from `start` on.
    pub fn write(&self, start: usize, values: &[T]) -> Result<()> {
        let fill =
            |piece, bytes: &mut [u8]| bytes.copy_from_slice(bytemuck::cast_slice(&values[piece]));
        self.gpu.transfers.upload(self.items::<T>(start, values.len()), fill, |_| Ok(()))
    }

    /// Reads the elements from `start` on into `values`, which may be parts of elements, as
    /// `[u32; 2]` is of `u64`.
    pub fn read<U: Pod>(&self, start: usize, values: &mut [U]) -> Result<()> {
        self.gpu.transfers.download(self.items::<U>(start, values.len()))?.finish(|piece, bytes| {
            bytemuck::cast_slice_mut(&mut values[piece]).copy_from_slice(bytes);
        })
    }

    /// One element. This waits for the device, so keep it out of tight loops.
    pub fn get(&self, index: usize) -> Result<T> {
        let mut value = [T::zeroed()];
        self.read(index, &mut value)?;
        Ok(value[0])
    }

    pub fn download(&self) -> Result<Vec<T>> {
        let mut values = memory::zeroed(self.len)?;
        self.read(0, &mut values)?;
        Ok(values)
    }

    /// A new array of `len` elements that starts with the first `kept` of this one.
    pub fn resized(&self, kept: usize, len: usize) -> Result<Self> {
        let resized = self.gpu.allocate(len)?;
        let (to, from) = (resized.locate(0, kept), self.locate(0, kept));
        self.gpu.device().copy(to, from, kept * size_of::<T>())?;
        Ok(resized)
    }

    pub(super) fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    fn items<U>(&self, start: usize, count: usize) -> Items {
        let size = size_of::<U>();
        Items { address: self.locate(start, (count * size).div_ceil(size_of::<T>())), count, size }
    }

    /// The address of `count` elements from `start` on, which must exist.
    fn locate(&self, start: usize, count: usize) -> u64 {
        assert!(start + count <= self.len, "{count} elements from {start} of {}", self.len);
        self.block.address + (start * size_of::<T>()) as u64
    }
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        self.gpu.arena.give_back(&self.block);
    }
}

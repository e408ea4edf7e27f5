//! Brings the rows of a build to the device, a batch at a time.

use crate::Result;
use crate::backend::Source;
use crate::backend::meter::Meter;
use crate::gpu::sampling::DeviceSampler;
use crate::gpu::{DeviceRows, Gpu, Sieve};

pub(super) enum Supply<'a> {
    /// The packed rows that are yet to be sent.
    Host(&'a [u8]),
    Sampler(Box<DeviceSampler<'a>>),
}

impl<'a> Supply<'a> {
    pub fn new(gpu: &'a Gpu, source: Source<'a>, meter: &Meter) -> Result<Self> {
        Ok(match source {
            Source::Vectors(vectors) => Self::Host(vectors.bytes()),
            Source::Batches(source) => {
                Self::Sampler(Box::new(
                    gpu.stage(meter, "sample", || DeviceSampler::new(gpu, source))?,
                ))
            }
        })
    }

    /// Writes the next rows into `rows`, from row `first` to its end, and puts them through `sieve`.
    pub fn fill(
        &mut self,
        gpu: &Gpu,
        meter: &Meter,
        rows: &DeviceRows,
        first: u32,
        sieve: &Sieve,
    ) -> Result<()> {
        match self {
            Self::Host(packed) => {
                let batch;
                (batch, *packed) = packed
                    .split_at((rows.count() - first) as usize * rows.bits().div_ceil(8) as usize);
                gpu.stage(meter, "cells", || {
                    rows.write_then(first, batch, |piece| sieve.insert(piece))
                })
            }
            Self::Sampler(sampler) => {
                gpu.stage(meter, "sample", || {
                    sampler.fill(rows.view_mut(first)).and_then(|()| gpu.wait())
                })?;
                gpu.stage(meter, "cells", || sieve.insert(first..rows.count()))
            }
        }
    }
}

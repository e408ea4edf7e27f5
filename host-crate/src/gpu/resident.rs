//! The edges of the last build, left on the device for the searches that usually follow.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use cellgraph_kernels::primitives::hash;
use rayon::prelude::*;

use super::Buffer;
use crate::graph::Edge;

#[derive(Default)]
pub struct Resident(Mutex<Option<(Identity, Arc<Buffer<u64>>)>>);

/// Tells a list of edges from any other that comes to lie at the same address.
#[derive(PartialEq, Eq)]
struct Identity {
    address: usize,
    count: usize,
    digest: u64,
}

impl Identity {
    fn of(edges: &[Edge]) -> Self {
        let digest = edges.par_chunks(1 << 16).enumerate().map(|(index, edges)| {
            let start = hash::mix(index as u64, 1);
            edges
                .iter()
                .fold(start, |hash, &[a, b]| hash::mix(hash, u128::from(a) << 64 | u128::from(b)))
        });
        let digest = digest.reduce(|| 0, u64::wrapping_add);
        Self { address: edges.as_ptr().addr(), count: edges.len(), digest }
    }
}

impl Resident {
    pub fn keep(&self, edges: &[Edge], on_device: Buffer<u64>) {
        let identity = Identity::of(edges);
        *self.lock() = Some((identity, Arc::new(on_device)));
    }

    /// The device's copy of these edges. Any other's is dropped, to make room.
    pub fn find(&self, edges: &[Edge]) -> Option<Arc<Buffer<u64>>> {
        let (identity, on_device) = self.lock().take()?;
        (identity == Identity::of(edges)).then(|| {
            *self.lock() = Some((identity, on_device.clone()));
            on_device
        })
    }

    pub fn clear(&self) {
        *self.lock() = None;
    }

    fn lock(&self) -> MutexGuard<'_, Option<(Identity, Arc<Buffer<u64>>)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

//! Which backend gets a piece of work.
//!
//! Under `auto` the GPU gets what would take two CPU cores a few tenths of a second or more, since
//! a first run must compile the kernels. The sizes are estimates; docs/gpu.md has the figures.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::backend::{Algorithm, Backend, Device, Options, PairSearch, Source, Wanted};
use crate::gpu::DeviceRows;
use crate::{Error, Graph, Result, Vectors, cpu, gpu, progress};

/// For work in proportion to the input, in bytes on the device.
const LARGE_BYTES: usize = 256 << 20;
const LARGE_BYTES_FOR_A_TRIE: usize = 8 << 20;
const MANY_ROWS_FOR_NAIVE: usize = 30_000;
const MANY_ROWS_FOR_HEURISTIC: usize = 100_000;
const MANY_STATES_OF_AN_ARM: usize = 1_000_000;
/// Comparisons in a search at a radius.
const MANY_COMPARISONS: f64 = 3e9;

/// Whether some work is worth starting a GPU for.
#[derive(Clone, Copy)]
pub struct Size {
    is_large: bool,
}

impl Size {
    pub fn of_states(count: usize) -> Self {
        Self { is_large: count >= MANY_STATES_OF_AN_ARM }
    }

    const LARGE: Self = Self { is_large: true };

    pub fn of_build(source: Source<'_>, wanted: Wanted, algorithm: Algorithm) -> Self {
        let bits = match source {
            Source::Vectors(vectors) => DeviceRows::bits_of(vectors),
            Source::Batches(source) => source.length() as u32,
        };
        let (rows, bytes) = (source.rows(), source.rows() * DeviceRows::row_bytes(bits));
        let has_slow_edges = match algorithm {
            Algorithm::Naive => rows >= MANY_ROWS_FOR_NAIVE,
            Algorithm::Heuristic => rows >= MANY_ROWS_FOR_HEURISTIC,
            Algorithm::Tree => bytes >= LARGE_BYTES_FOR_A_TRIE,
            Algorithm::Split => false,
        };
        let has_slow_rows = matches!(source, Source::Batches(it) if it.arm().is_some())
            && rows >= MANY_STATES_OF_AN_ARM;
        Self { is_large: bytes >= LARGE_BYTES || has_slow_rows || wanted.edges && has_slow_edges }
    }

    /// A plan takes about one pass for each of `radius + 1` blocks, and compares the pairs that
    /// agree on one. The estimate takes the bits for random.
    pub fn of_pairs(search: &PairSearch<'_>, algorithm: Algorithm) -> Self {
        let (bits, blocks) = (DeviceRows::bits_of(search.cells), f64::from(search.radius + 1));
        let bytes = search.rows() * DeviceRows::row_bytes(bits);
        let share = match algorithm {
            Algorithm::Split => (blocks / (f64::from(bits) / blocks).exp2()).min(1.0),
            _ => 1.0,
        };
        let has_many_passes = bytes as f64 * blocks >= 2.0 * LARGE_BYTES as f64;
        Self { is_large: has_many_passes || search.pair_count() as f64 * share >= MANY_COMPARISONS }
    }

    pub fn of_index(cells: &Vectors) -> Self {
        Self::of_build(Source::Vectors(cells), Wanted::default(), Algorithm::Split)
    }

    pub fn of_search(graph: &Graph) -> Self {
        Self { is_large: size_of_val(&graph.edges[..]) >= LARGE_BYTES }
    }
}

pub struct Backends {
    options: Options,
    ptx: &'static str,
    cpu: cpu::Cpu,
    /// Under `auto` this stays unset until some work is large.
    gpu: OnceLock<Option<Box<dyn Backend>>>,
    has_used_gpu: AtomicBool,
    /// Under `auto`, a GPU that has failed gets no more work.
    has_lost_gpu: AtomicBool,
}

impl Backends {
    /// Fails if a device is named and cannot be used.
    pub fn new(options: &Options, ptx: &'static str) -> Result<Self> {
        let gpu = match options.device {
            Device::Auto => OnceLock::new(),
            _ => gpu::open(options, ptx)?.into(),
        };
        let cpu = cpu::Cpu::new(options, cpu::Simd::best());
        let (has_used_gpu, has_lost_gpu) = Default::default();
        Ok(Self { options: options.clone(), ptx, cpu, gpu, has_used_gpu, has_lost_gpu })
    }

    /// The backend that is to do some work.
    pub fn choose(&self, size: Size) -> &dyn Backend {
        let backend = self.for_size(size);
        self.has_used_gpu.fetch_or(backend.device() != Device::Cpu, Relaxed);
        backend
    }

    /// Under `auto`, gives up the GPU if this error is a failure of it. Says whether it is.
    pub fn blame(&self, device: Device, error: &Error) -> bool {
        let is_lost = self.options.device == Device::Auto
            && device != Device::Cpu
            && matches!(error, Error::Device(_) | Error::Memory(_));
        if is_lost && !self.has_lost_gpu.swap(true, Relaxed) {
            progress::warn(format!("{error}. Using the CPU"));
        }
        is_lost
    }

    pub fn has_lost_gpu(&self) -> bool {
        self.has_lost_gpu.load(Relaxed)
    }

    pub fn cpu(&self) -> &dyn Backend {
        &self.cpu
    }

    /// What large inputs get. This may start the driver.
    pub fn for_large_inputs(&self) -> &dyn Backend {
        self.for_size(Size::LARGE)
    }

    /// The device that was named or, under `auto`, the GPU if it has had any work.
    pub fn in_use(&self) -> &dyn Backend {
        self.for_size(Size { is_large: self.has_used_gpu.load(Relaxed) })
    }

    fn for_size(&self, size: Size) -> &dyn Backend {
        if self.options.device == Device::Auto && !size.is_large || self.has_lost_gpu() {
            return &self.cpu;
        }
        // Under `auto` a GPU that fails is a warning, and no error.
        let gpu = self.gpu.get_or_init(|| gpu::open(&self.options, self.ptx).ok().flatten());
        gpu.as_deref().unwrap_or(&self.cpu)
    }
}

//! Finds the GPUs, and the one to use.

use std::sync::Arc;

use cust::device::DeviceAttribute::{ComputeCapabilityMajor, ComputeCapabilityMinor};
use cust::error::CudaResult;

use super::Gpu;
use super::status::{self, Status};
use crate::gpu::device::{Availability, Device, library};
use crate::{Error, Result, backend, memory, progress};

/// The compute capability that the kernels are compiled for.
const LEAST_CAPABILITY: (i32, i32) = (7, 5);

struct Found {
    device: cust::device::Device,
    name: String,
    memory: usize,
    capability: (i32, i32),
}

impl Found {
    fn new(device: cust::device::Device) -> CudaResult<Self> {
        let major = device.get_attribute(ComputeCapabilityMajor)?;
        let capability = (major, device.get_attribute(ComputeCapabilityMinor)?);
        Ok(Self { device, name: device.name()?, memory: device.total_memory()?, capability })
    }

    fn open(&self, ptx: &str) -> Result<Gpu> {
        if self.capability >= LEAST_CAPABILITY {
            return Gpu::new(self.device, self.describe(), ptx);
        }
        let [has, needed] = [self.capability, LEAST_CAPABILITY].map(|(a, b)| format!("{a}.{b}"));
        Err(Error::Device(format!(
            "the GPU {} is too old: it has compute capability {has}, and the kernels need {needed}",
            self.name
        )))
    }

    fn describe(&self) -> String {
        let Self { name, capability: (major, minor), .. } = self;
        let (memory, driver) = (memory::describe(self.memory as u64), status::driver_version());
        format!("{name}, {memory}, compute capability {major}.{minor}, driver for {driver}")
    }
}

/// At least one GPU.
fn find() -> Result<Vec<Found>, Status> {
    cust::init(cust::CudaFlags::empty())?;
    let found = cust::device::Device::devices()?.map(|device| Found::new(device?));
    let found = found.collect::<CudaResult<Vec<_>>>()?;
    if found.is_empty() { Err(Status::NO_DEVICE) } else { Ok(found) }
}

fn not_found(status: Status) -> Error {
    status.during(super::status::LOOKING)
}

/// The first GPU that works, or else why the first of all does not.
fn open_first(found: &[Found], ptx: &str) -> Result<Arc<dyn Device>> {
    let gpu = found[0]
        .open(ptx)
        .or_else(|error| found[1..].iter().find_map(|gpu| gpu.open(ptx).ok()).ok_or(error))?;
    Ok(Arc::new(gpu))
}

pub fn open(ptx: &str) -> Result<Arc<dyn Device>> {
    open_first(&find().map_err(not_found)?, ptx)
}

/// Says nothing where there is no driver or no GPU, and warns where there is one that does not work.
pub fn open_if_present(ptx: &str) -> Option<Arc<dyn Device>> {
    library::driver()?;
    let opened = match find() {
        Err(Status::NO_DEVICE) => return None,
        found => found.map_err(not_found).and_then(|found| open_first(&found, ptx)),
    };
    opened.inspect_err(|error| progress::warn(format!("{error}. Using the CPU"))).ok()
}

pub fn survey(ptx: &str) -> Vec<Availability> {
    let states = match find() {
        Ok(found) => found.iter().map(|gpu| gpu.open(ptx).map(|_| gpu.describe())).collect(),
        Err(status) => vec![Err(not_found(status))],
    };
    let states = states.into_iter().map(|state| state.map_err(|error| error.to_string()));
    states.map(|state| Availability::new(backend::Device::Cuda, state)).collect()
}

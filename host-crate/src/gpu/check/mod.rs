//! Runs every kernel against the CPU, and works out which are to blame for a difference.
//!
//! Each case launches a few kernels on input from the host. A kernel is cleared by any case that
//! agrees, so a failure falls on those of its kernels that nothing has cleared.

mod cases;

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use cellgraph_base::vectors::RowSource;
use serde::Serialize;

use super::device::{self, Device};
use super::{Gpu, context::LaunchLog};
use crate::backend::{self, Options};
use crate::{Error, Result, monitor};

/// Wrong numbers from a kernel could keep a loop of the host going for ever.
const TIME_LIMIT: Duration = Duration::from_secs(60);
/// Each case runs with the usual blocks, and with the largest.
const BLOCK_SIZES: [Option<u32>; 2] = [None, Some(1024)];

/// How a device's kernels compare with the CPU, with all that a bug report needs.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DeviceCheck {
    /// Whether every kernel ran and agreed.
    pub agree: bool,
    /// The value of `--device`.
    pub device: String,
    /// What the device and its driver are.
    pub detail: String,
    /// This crate's version.
    pub version: String,
    /// The operating system and the processor's architecture.
    pub system: String,
    /// The fingerprint of the kernels' sources.
    pub ptx: String,
    /// Every kernel, by name.
    pub kernels: Vec<KernelCheck>,
    /// The cases, in the order in which they ran.
    pub checks: Vec<CaseCheck>,
}

/// The verdict on one kernel.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct KernelCheck {
    /// Its name in the PTX.
    pub kernel: String,
    /// `Some(false)` if it, or one that only runs with it, differs. `None` if it could not be
    /// judged, since a kernel that it needs differs.
    pub agrees: Option<bool>,
}

/// The outcome of one case.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CaseCheck {
    /// What it does.
    pub name: String,
    /// The kernels that it launched.
    pub kernels: Vec<String>,
    /// The first difference or error, if there is one.
    pub failure: Option<String>,
}

/// Checks a device. `samplings` must reach every kernel that makes rows.
pub fn check(
    choice: backend::Device,
    ptx: &str,
    samplings: &[(String, &dyn RowSource)],
) -> Result<DeviceCheck> {
    let device = match choice {
        backend::Device::Auto => device::open(backend::Device::Cuda, ptx).map_err(|error| {
            Error::Device(format!("{error}. To check the kernels without a GPU: --device emulator"))
        }),
        named => device::open(named, ptx),
    };
    let device = device?.ok_or_else(|| {
        Error::input("the CPU runs no kernels: check --device cuda or --device emulator")
    })?;
    let mut checks = Vec::new();
    for (name, case) in cases::ALL {
        checks.push(run(&device, name, case)?);
    }
    for (name, source) in samplings {
        checks.push(run(&device, name, |gpu| cases::sampling(gpu, *source))?);
    }
    let kernels = judge(ptx, &checks);
    let fingerprint = ptx.lines().find_map(|line| line.strip_prefix("// Sources: "));
    Ok(DeviceCheck {
        agree: kernels.iter().all(|kernel| kernel.agrees == Some(true))
            && checks.iter().all(|check| check.failure.is_none()),
        device: device.kind().to_string(),
        detail: device.describe(),
        version: env!("CARGO_PKG_VERSION").to_owned(),
        system: format!("{} {}", std::env::consts::OS, std::env::consts::ARCH),
        ptx: fingerprint.unwrap_or_default().to_owned(),
        kernels,
        checks,
    })
}

fn run(
    device: &Arc<dyn Device>,
    name: &str,
    case: impl Fn(&Gpu) -> Result<()>,
) -> Result<CaseCheck> {
    let (log, mut failure) = (LaunchLog::default(), None);
    for block_size in BLOCK_SIZES {
        let gpu = Gpu::new(device.clone(), &Options { block_size, ..Options::default() });
        let gpu = gpu.logging_to(&log);
        let attempt = AssertUnwindSafe(|| monitor::within(TIME_LIMIT, || case(&gpu)));
        let cause = match catch_unwind(attempt) {
            Ok(Ok(Some(()))) => continue,
            Ok(Ok(None)) => "it did not end".to_owned(),
            Ok(Err(Error::Cancelled)) => return Err(Error::Cancelled),
            Ok(Err(error)) => error.to_string(),
            Err(_) => "the host could not use what the device gave".to_owned(),
        };
        let blocks = block_size.map(|size| format!("with blocks of {size}: ")).unwrap_or_default();
        failure = Some(blocks + &cause);
        break;
    }
    Ok(CaseCheck { name: name.to_owned(), kernels: log.kernels(), failure })
}

fn judge(ptx: &str, checks: &[CaseCheck]) -> Vec<KernelCheck> {
    let (passed, failed): (Vec<_>, Vec<_>) =
        checks.iter().partition(|check| check.failure.is_none());
    let cleared: BTreeSet<&String> = passed.iter().flat_map(|check| &check.kernels).collect();
    let mut blamed = BTreeSet::new();
    for CaseCheck { kernels, .. } in failed {
        if kernels.iter().any(|kernel| blamed.contains(kernel)) {
            continue;
        }
        let all_cleared = kernels.iter().all(|kernel| cleared.contains(kernel));
        blamed.extend(kernels.iter().filter(|kernel| all_cleared || !cleared.contains(kernel)));
    }
    let names =
        ptx.lines().filter_map(|line| line.strip_prefix(".visible .entry ")?.strip_suffix('('));
    let verdict = |kernel: String| KernelCheck {
        agrees: if blamed.contains(&kernel) {
            Some(false)
        } else {
            cleared.contains(&kernel).then_some(true)
        },
        kernel,
    };
    names.map(str::to_owned).map(verdict).collect()
}

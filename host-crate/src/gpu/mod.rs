//! The GPU engine.

pub mod device;

use crate::engine::{Backend, Device, Options};
use crate::{Error, Result};

/// The GPU engine that the options ask for, or `None` where the CPU is to do the work.
pub(crate) fn open(options: &Options, _ptx: &'static str) -> Result<Option<Box<dyn Backend>>> {
    match options.device {
        Device::Auto | Device::Cpu => Ok(None),
        device => Err(Error::Device(format!("this build has no {device} engine"))),
    }
}

//! The exported functions. Each has the contract that `cuda.h` gives the function of its name.

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::mem::MaybeUninit;
use std::{ptr, slice};

use cellgraph_emulator::{Event, Stream};

use crate::driver::{Handle, Result, call};
use crate::status::Status;

type CUcontext = Handle;
type CUmodule = Handle;
type CUfunction = Handle;
type CUstream = Handle;
type CUevent = Handle;
/// A pointer, which may be null, to where a result goes.
type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

const DRIVER_VERSION: c_int = 12090;
const DEVICE_NAME: &CStr = c"Stand-in (PTX emulator)";
const CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR: c_uint = 75;
const CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR: c_uint = 76;
const CU_STREAM_NON_BLOCKING: c_uint = 1;

fn give<T>(out: Out<T>, value: T) -> Result {
    out.ok_or(Status::INVALID_VALUE)?.write(value);
    Ok(())
}

fn require(condition: bool, otherwise: Status) -> Result {
    if condition { Ok(()) } else { Err(otherwise) }
}

/// # Safety
/// `text` is null or a C string that outlives the result.
unsafe fn string<'a>(text: *const c_char) -> Result<&'a str> {
    require(!text.is_null(), Status::INVALID_VALUE)?;
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(text) }.to_str().map_err(|_| Status::INVALID_VALUE)
}

#[unsafe(no_mangle)]
extern "C" fn cuInit(flags: c_uint) -> Status {
    call("cuInit", |driver| require(flags == 0, Status::INVALID_VALUE).and(driver.initialize()))
}

#[unsafe(no_mangle)]
extern "C" fn cuDriverGetVersion(version: Out<c_int>) -> Status {
    call("cuDriverGetVersion", |_| give(version, DRIVER_VERSION))
}

#[unsafe(no_mangle)]
extern "C" fn cuGetErrorString(status: Status, text: Out<*const c_char>) -> Status {
    call("cuGetErrorString", |_| {
        give(text, status.text().map_or(ptr::null(), CStr::as_ptr))?;
        require(status.text().is_some(), Status::INVALID_VALUE)
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuDeviceGetCount(count: Out<c_int>) -> Status {
    call("cuDeviceGetCount", |driver| give(count, driver.gpus()?.len() as c_int))
}

#[unsafe(no_mangle)]
extern "C" fn cuDeviceGet(device: Out<c_int>, ordinal: c_int) -> Status {
    call("cuDeviceGet", |driver| give(device, driver.capability(ordinal).map(|_| ordinal)?))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn cuDeviceGetName(name: *mut c_char, room: c_int, device: c_int) -> Status {
    call("cuDeviceGetName", |driver| {
        driver.capability(device)?;
        let length = DEVICE_NAME.count_bytes() + 1;
        require(!name.is_null() && room >= length as c_int, Status::INVALID_VALUE)?;
        // SAFETY: the caller gives `room` bytes at `name`.
        unsafe { name.copy_from_nonoverlapping(DEVICE_NAME.as_ptr(), length) };
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuDeviceGetAttribute(value: Out<c_int>, attribute: c_uint, device: c_int) -> Status {
    call("cuDeviceGetAttribute", |driver| match attribute {
        CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR => {
            give(value, driver.capability(device)? / 10)
        }
        CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR => {
            give(value, driver.capability(device)? % 10)
        }
        _ => Err(Status::NOT_SUPPORTED),
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuDeviceTotalMem_v2(bytes: Out<usize>, device: c_int) -> Status {
    call("cuDeviceTotalMem", |driver| {
        driver.capability(device)?;
        give(bytes, driver.settings.memory)
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuDevicePrimaryCtxRetain(context: Out<CUcontext>, device: c_int) -> Status {
    call("cuDevicePrimaryCtxRetain", |driver| {
        driver.capability(device)?;
        give(context, driver.retain())
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuDevicePrimaryCtxRelease_v2(device: c_int) -> Status {
    call("cuDevicePrimaryCtxRelease", |driver| {
        driver.capability(device)?;
        driver.release()
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuCtxSetCurrent(context: CUcontext) -> Status {
    call("cuCtxSetCurrent", |driver| driver.set_current(context))
}

#[unsafe(no_mangle)]
extern "C" fn cuCtxSynchronize() -> Status {
    call("cuCtxSynchronize", |driver| {
        let emulator = &mut driver.current()?.emulator;
        emulator.synchronize(emulator.record_all());
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn cuModuleLoadData(module: Out<CUmodule>, image: *const c_void) -> Status {
    // SAFETY: the caller gives PTX as a C string.
    call("cuModuleLoadData", |driver| give(module, driver.load(unsafe { string(image.cast()) }?)?))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn cuModuleLoadDataEx(
    module: Out<CUmodule>,
    image: *const c_void,
    option_count: c_uint,
    _options: *mut c_uint,
    _values: *mut *mut c_void,
) -> Status {
    if option_count > 0 {
        return Status::NOT_SUPPORTED;
    }
    // SAFETY: the two functions have the same contract.
    unsafe { cuModuleLoadData(module, image) }
}

#[unsafe(no_mangle)]
extern "C" fn cuModuleUnload(module: CUmodule) -> Status {
    call("cuModuleUnload", |driver| {
        require(driver.current()?.modules.remove(&module).is_some(), Status::INVALID_HANDLE)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn cuModuleGetFunction(
    function: Out<CUfunction>,
    module: CUmodule,
    name: *const c_char,
) -> Status {
    call("cuModuleGetFunction", |driver| {
        // SAFETY: the caller gives a C string.
        give(function, driver.function(module, unsafe { string(name) }?)?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuStreamCreateWithPriority(stream: Out<CUstream>, flags: c_uint, _: c_int) -> Status {
    call("cuStreamCreateWithPriority", |driver| {
        let kind = if flags == CU_STREAM_NON_BLOCKING { Stream::Copies } else { Stream::Kernels };
        let handle = driver.new_handle();
        driver.current()?.streams.insert(handle, kind);
        give(stream, handle)
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuStreamDestroy_v2(stream: CUstream) -> Status {
    call("cuStreamDestroy", |driver| {
        require(driver.current()?.streams.remove(&stream).is_some(), Status::INVALID_HANDLE)
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuStreamWaitEvent(stream: CUstream, event: CUevent, flags: c_uint) -> Status {
    call("cuStreamWaitEvent", |driver| {
        require(flags == 0, Status::NOT_SUPPORTED)?;
        let context = driver.current()?;
        let (stream, event) = (context.stream(stream)?, *context.event(event)?);
        context.emulator.wait(stream, event);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuEventCreate(event: Out<CUevent>, _flags: c_uint) -> Status {
    call("cuEventCreate", |driver| {
        let handle = driver.new_handle();
        driver.current()?.events.insert(handle, Event::default());
        give(event, handle)
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuEventRecord(event: CUevent, stream: CUstream) -> Status {
    call("cuEventRecord", |driver| {
        let context = driver.current()?;
        *context.event(event)? = context.emulator.record(context.stream(stream)?);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuEventSynchronize(event: CUevent) -> Status {
    call("cuEventSynchronize", |driver| {
        let context = driver.current()?;
        let event = *context.event(event)?;
        context.emulator.synchronize(event);
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuEventDestroy_v2(event: CUevent) -> Status {
    call("cuEventDestroy", |driver| {
        require(driver.current()?.events.remove(&event).is_some(), Status::INVALID_HANDLE)
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuMemGetInfo_v2(free: Out<usize>, total: Out<usize>) -> Status {
    call("cuMemGetInfo", |driver| {
        give(free, driver.current()?.emulator.free_memory())?;
        give(total, driver.settings.memory)
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuMemAlloc_v2(address: Out<u64>, bytes: usize) -> Status {
    call("cuMemAlloc", |driver| {
        require(bytes > 0, Status::INVALID_VALUE)?;
        give(address, driver.current()?.emulator.allocate(bytes)?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuMemFree_v2(address: u64) -> Status {
    call("cuMemFree", |driver| Ok(driver.current()?.emulator.free(address)?))
}

#[unsafe(no_mangle)]
extern "C" fn cuMemAllocHost_v2(address: Out<*mut c_void>, bytes: usize) -> Status {
    call("cuMemAllocHost", |driver| {
        require(bytes > 0, Status::INVALID_VALUE)?;
        let pinned = driver.current()?.emulator.allocate_pinned(bytes);
        give(address, ptr::with_exposed_provenance_mut(pinned as usize))
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuMemFreeHost(address: *mut c_void) -> Status {
    call("cuMemFreeHost", |driver| Ok(driver.current()?.emulator.free_pinned(address as u64)?))
}

/// A non-blocking stream takes only pinned memory, since any other would not overlap with kernels.
#[unsafe(no_mangle)]
extern "C" fn cuMemcpyHtoDAsync_v2(
    to: u64,
    from: *const c_void,
    bytes: usize,
    stream: CUstream,
) -> Status {
    call("cuMemcpyHtoDAsync", |driver| {
        require(!from.is_null(), Status::INVALID_VALUE)?;
        let context = driver.current()?;
        require(context.stream(stream)? == Stream::Copies, Status::INVALID_VALUE)?;
        Ok(context.emulator.upload(to, from as u64, bytes)?)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn cuMemcpyHtoD_v2(to: u64, from: *const c_void, bytes: usize) -> Status {
    call("cuMemcpyHtoD", |driver| {
        require(!from.is_null(), Status::INVALID_VALUE)?;
        // SAFETY: the caller gives `bytes` readable bytes at `from`.
        let from = unsafe { slice::from_raw_parts(from.cast(), bytes) };
        Ok(driver.current()?.emulator.write(to, from)?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuMemcpyDtoHAsync_v2(
    to: *mut c_void,
    from: u64,
    bytes: usize,
    stream: CUstream,
) -> Status {
    call("cuMemcpyDtoHAsync", |driver| {
        let context = driver.current()?;
        require(context.stream(stream)? == Stream::Copies, Status::NOT_SUPPORTED)?;
        Ok(context.emulator.download(to as u64, from, bytes)?)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn cuMemcpyDtoH_v2(to: *mut c_void, from: u64, bytes: usize) -> Status {
    call("cuMemcpyDtoH", |driver| {
        require(!to.is_null(), Status::INVALID_VALUE)?;
        // SAFETY: the caller gives `bytes` writable bytes at `to`, which the zeros initialise.
        let to = unsafe {
            to.cast::<u8>().write_bytes(0, bytes);
            slice::from_raw_parts_mut(to.cast(), bytes)
        };
        Ok(driver.current()?.emulator.read(from, to)?)
    })
}

#[unsafe(no_mangle)]
extern "C" fn cuMemcpyDtoD_v2(to: u64, from: u64, bytes: usize) -> Status {
    call("cuMemcpyDtoD", |driver| Ok(driver.current()?.emulator.copy(to, from, bytes)?))
}

#[unsafe(no_mangle)]
extern "C" fn cuMemsetD8_v2(to: u64, value: u8, bytes: usize) -> Status {
    call("cuMemsetD8", |driver| Ok(driver.current()?.emulator.fill(to, value, bytes)?))
}

#[unsafe(no_mangle)]
unsafe extern "C" fn cuLaunchKernel(
    function: CUfunction,
    grid_x: c_uint,
    grid_y: c_uint,
    grid_z: c_uint,
    block_x: c_uint,
    block_y: c_uint,
    block_z: c_uint,
    shared_bytes: c_uint,
    stream: CUstream,
    arguments: *mut *mut c_void,
    extra: *mut *mut c_void,
) -> Status {
    call("cuLaunchKernel", |driver| {
        let context = driver.current()?;
        let is_plain = [grid_y, grid_z, block_y, block_z] == [1; 4] && shared_bytes == 0;
        require(is_plain && extra.is_null() && !arguments.is_null(), Status::NOT_SUPPORTED)?;
        require(context.stream(stream)? == Stream::Kernels, Status::NOT_SUPPORTED)?;
        context.launch(function, grid_x, block_x, |index, bytes| {
            // SAFETY: the caller gives a pointer to each parameter, with that parameter's size.
            let given =
                unsafe { slice::from_raw_parts((*arguments.add(index)).cast(), bytes.len()) };
            bytes.copy_from_slice(given);
        })
    })
}

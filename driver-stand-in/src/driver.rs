//! The driver's state: one primary context, and what lives in it.

use std::cell::Cell;
use std::collections::HashMap;
use std::ffi::c_int;
use std::sync::{LazyLock, Mutex, PoisonError};

use cellgraph_emulator::{Emulator, Error, Event, Module, Options, Stream};

use crate::settings::Settings;
use crate::status::Status;

pub type Result<T = ()> = std::result::Result<T, Status>;

/// Stands for a context, a module, a function, a stream or an event. None is used twice, and 0 is null.
pub type Handle = usize;

static DRIVER: LazyLock<Mutex<Driver>> = LazyLock::new(|| {
    let settings = Settings::from_environment();
    Mutex::new(Driver { settings, initialized: false, context: None, last_handle: 0 })
});

thread_local! {
    static CURRENT: Cell<Handle> = const { Cell::new(0) };
}

pub struct Driver {
    pub settings: Settings,
    initialized: bool,
    context: Option<Context>,
    last_handle: Handle,
}

pub struct Context {
    handle: Handle,
    retains: usize,
    pub emulator: Emulator,
    pub modules: HashMap<Handle, Loaded>,
    /// Blocking streams are all taken for the null stream, and the others for one more.
    pub streams: HashMap<Handle, Stream>,
    pub events: HashMap<Handle, Event>,
    skipped_kernel: Option<String>,
    /// A kernel's fault, which every later call returns.
    fault: Option<Status>,
}

pub struct Loaded {
    pub module: Module,
    pub functions: HashMap<String, Handle>,
}

/// Runs the body of the driver function `name`, unless a failure is injected there.
pub fn call(name: &str, body: impl FnOnce(&mut Driver) -> Result) -> Status {
    let driver = &mut *DRIVER.lock().unwrap_or_else(PoisonError::into_inner);
    let injected = driver.settings.failure.as_mut().map_or(Ok(()), |failure| failure.check(name));
    let status = injected.and_then(|()| body(driver)).err().unwrap_or(Status::SUCCESS);
    if injected.is_ok() && matches!(status, Status::INVALID_CONTEXT | Status::INVALID_HANDLE) {
        eprintln!("stand-in: {name} was called without its context, or with a stale handle");
    }
    status
}

impl Driver {
    pub fn initialize(&mut self) -> Result {
        self.initialized = !self.settings.gpus.is_empty();
        self.initialized.then_some(()).ok_or(Status::NO_DEVICE)
    }

    pub fn gpus(&self) -> Result<&[c_int]> {
        self.initialized.then_some(&self.settings.gpus[..]).ok_or(Status::NOT_INITIALIZED)
    }

    /// Ten times the compute capability of a GPU.
    pub fn capability(&self, device: c_int) -> Result<c_int> {
        self.gpus()?.get(device as usize).copied().ok_or(Status::INVALID_DEVICE)
    }

    pub fn new_handle(&mut self) -> Handle {
        self.last_handle += 1;
        self.last_handle
    }

    pub fn retain(&mut self) -> Handle {
        let (handle, memory) = (self.new_handle(), self.settings.memory);
        let context = self.context.get_or_insert_with(|| Context {
            handle,
            retains: 0,
            emulator: Emulator::new(Options { memory, ..Options::default() }),
            modules: HashMap::new(),
            streams: HashMap::new(),
            events: HashMap::new(),
            skipped_kernel: self.settings.skipped_kernel.clone(),
            fault: None,
        });
        context.retains += 1;
        context.handle
    }

    pub fn release(&mut self) -> Result {
        self.context.as_mut().ok_or(Status::INVALID_CONTEXT)?.retains -= 1;
        if let Some(context) = self.context.take_if(|context| context.retains == 0)
            && context.fault.is_none()
            && !(context.modules.is_empty()
                && context.streams.is_empty()
                && context.events.is_empty())
        {
            eprintln!("stand-in: the context was released before its modules, streams and events");
        }
        Ok(())
    }

    pub fn set_current(&mut self, handle: Handle) -> Result {
        let is_live = self.context.as_ref().is_some_and(|context| context.handle == handle);
        (is_live || handle == 0).then(|| CURRENT.set(handle)).ok_or(Status::INVALID_CONTEXT)
    }

    /// The context of the calling thread.
    pub fn current(&mut self) -> Result<&mut Context> {
        self.gpus()?;
        let context = self.context.as_mut().filter(|context| context.handle == CURRENT.get());
        let context = context.ok_or(Status::INVALID_CONTEXT)?;
        context.fault.map_or(Ok(context), Err)
    }

    pub fn load(&mut self, ptx: &str) -> Result<Handle> {
        let handle = self.new_handle();
        let context = self.current()?;
        let module = context.emulator.load(ptx)?;
        context.modules.insert(handle, Loaded { module, functions: HashMap::new() });
        Ok(handle)
    }

    pub fn function(&mut self, module: Handle, name: &str) -> Result<Handle> {
        let handle = self.new_handle();
        let loaded = self.current()?.modules.get_mut(&module).ok_or(Status::INVALID_HANDLE)?;
        loaded.module.parameters(name)?;
        Ok(*loaded.functions.entry(name.to_owned()).or_insert(handle))
    }
}

impl Context {
    pub fn stream(&self, handle: Handle) -> Result<Stream> {
        let null = (handle == 0).then_some(Stream::Kernels);
        null.or(self.streams.get(&handle).copied()).ok_or(Status::INVALID_HANDLE)
    }

    pub fn event(&mut self, handle: Handle) -> Result<&mut Event> {
        self.events.get_mut(&handle).ok_or(Status::INVALID_HANDLE)
    }

    /// `argument` copies the parameter of the given index into a buffer of that parameter's size.
    pub fn launch(
        &mut self,
        function: Handle,
        grid: u32,
        block: u32,
        argument: impl Fn(usize, &mut [u8]),
    ) -> Result {
        let found = self.modules.values_mut().find_map(|Loaded { module, functions }| {
            functions.iter().find(|entry| *entry.1 == function).map(|(name, _)| (module, name))
        });
        let (module, name) = found.ok_or(Status::INVALID_HANDLE)?;
        if self.skipped_kernel.as_ref() == Some(name) {
            return Ok(());
        }
        let mut bytes = Vec::new();
        for (index, range) in module.parameters(name)?.iter().enumerate() {
            bytes.resize(range.end, 0);
            argument(index, &mut bytes[range.clone()]);
        }
        match self.emulator.launch(module, name, grid, block, &bytes) {
            Err(fault @ Error::Fault(_)) => self.fault = Some(fault.into()),
            result => result?,
        }
        Ok(())
    }
}

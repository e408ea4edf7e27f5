//! Warnings, errors and summaries. `_messages.py` puts the first two in Python's terms.

use std::io::ErrorKind;

use cellgraph::Error;
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

const MODULE: &str = "cellgraph._messages";

pub fn warn(py: Python<'_>, message: &str) -> PyResult<()> {
    py.import(MODULE)?.call_method1("warn", (message,)).map(drop)
}

pub fn exception(py: Python<'_>, error: Error) -> PyErr {
    let message = error.to_string();
    let module = match (&error, py.import(MODULE)) {
        (Error::Memory(_), _) => return PyMemoryError::new_err(message),
        (_, Err(failure)) => return failure,
        (_, Ok(module)) => module,
    };
    let made = match error {
        Error::Input { io: Some(kind), file, place: None, cause, .. } => {
            module.call_method1("system_error", (error_code(kind), cause, file))
        }
        Error::Input { io: Some(kind), .. } => {
            module.call_method1("system_error", (error_code(kind), message))
        }
        Error::Input { .. } => module.call_method1("input_error", (message,)),
        Error::System { source, .. } if source.kind() == ErrorKind::OutOfMemory => {
            return PyMemoryError::new_err(message);
        }
        Error::System { source, .. } => {
            module.call_method1("system_error", (error_code(source.kind()), message))
        }
        _ => module.call_method1("device_error", (message,)),
    };
    made.map_or_else(|failure| failure, PyErr::from_value)
}

/// Its name in Python's module `errno`, whose numbers differ between systems.
fn error_code(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::NotFound => "ENOENT",
        ErrorKind::IsADirectory => "EISDIR",
        ErrorKind::NotADirectory => "ENOTDIR",
        ErrorKind::PermissionDenied => "EACCES",
        ErrorKind::StorageFull => "ENOSPC",
        ErrorKind::FileTooLarge => "EFBIG",
        ErrorKind::ReadOnlyFilesystem => "EROFS",
        ErrorKind::BrokenPipe => "EPIPE",
        _ => "EIO",
    }
}

/// The summaries are those of the command, so that the two never differ.
pub fn json(summary: &impl serde::Serialize) -> String {
    serde_json::to_string(summary).expect("a summary has only strings for keys")
}

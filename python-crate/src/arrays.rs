//! numpy's arrays in both directions, without a copy. All are flat; Python gives them their shape.

use std::ops::Deref;
use std::ptr::NonNull;
use std::sync::Arc;
use std::time::{Duration, Instant};

use numpy::ndarray::ArrayView1;
use numpy::{Element, PyArray1, PyArrayMethods};
use pyo3::prelude::*;

pub type Array<'py, T> = Bound<'py, PyArray1<T>>;

/// The elements of a contiguous array, for use without the GIL. A clone shares them.
#[derive(Clone)]
pub struct Loan<T> {
    elements: NonNull<[T]>,
    owner: Arc<Py<PyAny>>,
}

// SAFETY: it gives only shared access to the elements, and `owner` may be dropped on any thread.
unsafe impl<T: Sync> Send for Loan<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Loan<T> {}

impl<'py, T: Element> FromPyObject<'_, 'py> for Loan<T> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let array = object.cast::<PyArray1<T>>()?;
        let elements = NonNull::from(array.try_readonly()?.as_slice()?);
        Ok(Self { elements, owner: Arc::new(object.to_owned().unbind()) })
    }
}

impl<T> Deref for Loan<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: `owner` keeps the elements alive, and numpy will not resize an array that has a
        // view. As in any numpy call that releases the GIL, no other thread may write to it.
        unsafe { self.elements.as_ref() }
    }
}

impl<T> AsRef<[T]> for Loan<T> {
    fn as_ref(&self) -> &[T] {
        self
    }
}

impl<T> Loan<T> {
    /// Waits for the threads to drop their clones. Were one of them the last, a large array would
    /// live on until the next call.
    pub fn end(self) {
        const PATIENCE: Duration = Duration::from_millis(50);
        let started = Instant::now();
        while Arc::strong_count(&self.owner) > 1 && started.elapsed() < PATIENCE {
            std::thread::yield_now();
        }
    }
}

/// A read-only array over a part of `owner`.
///
/// # Safety
///
/// `values` must stay where and as they are for as long as `owner` lives.
pub unsafe fn view<'py, T: Element>(values: &[T], owner: &Bound<'py, PyAny>) -> Array<'py, T> {
    // SAFETY: the caller's promise. The array holds `owner`, and cannot be made writeable again.
    let array = unsafe { PyArray1::borrow_from_array(&ArrayView1::from(values), owner.clone()) };
    array.readwrite().make_nonwriteable();
    array
}

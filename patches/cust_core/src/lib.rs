//! The one trait that cust takes from this crate. cellgraph hands cust only bytes.

pub mod _hidden {
    /// # Safety
    /// A value must stay valid when its bytes are copied to a device.
    pub unsafe trait DeviceCopy: Copy {}

    // SAFETY: a byte refers to nothing.
    unsafe impl DeviceCopy for u8 {}
}

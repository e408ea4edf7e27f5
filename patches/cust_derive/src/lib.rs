//! cust exports a macro of this name again, and never uses it.

#[macro_export]
macro_rules! DeviceCopy {
    () => {};
}

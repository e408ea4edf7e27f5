//! Kernel declarations. A kernel is one `repr(C)` struct that host and device share, so the
//! compiler checks the arguments of every launch.

/// A value that can be passed to a kernel.
pub trait Argument: Copy {
    /// Writes the value, as the device lays it out, at the start of `bytes`. Skips padding.
    fn write(&self, bytes: &mut [u8]);
}

/// The parameters of a kernel.
pub trait Kernel: Argument {
    /// The kernel's entry in the PTX.
    const NAME: &'static str;
    /// The most threads in a block. `build/canonical.rs` tells the assembler.
    const MAX_BLOCK: u32 = 1024;
}

macro_rules! number_arguments {
    ($($type:ty),*) => {$(
        impl Argument for $type {
            fn write(&self, bytes: &mut [u8]) {
                bytes[..size_of::<Self>()].copy_from_slice(&self.to_le_bytes());
            }
        }
    )*};
}
number_arguments!(u32, u64, f64);

impl Argument for bool {
    fn write(&self, bytes: &mut [u8]) {
        bytes[0] = u8::from(*self);
    }
}

/// Declares a struct of [`Argument`]s that is an argument itself.
macro_rules! argument {
    ($(#[$doc:meta])* pub struct $name:ident {
        $($(#[$field_doc:meta])* $visibility:vis $field:ident: $type:ty),* $(,)?
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        #[repr(C)]
        pub struct $name {
            $($(#[$field_doc])* $visibility $field: $type),*
        }

        impl $crate::device::Argument for $name {
            fn write(&self, bytes: &mut [u8]) {
                $($crate::device::Argument::write(
                    &self.$field,
                    &mut bytes[core::mem::offset_of!(Self, $field)..],
                );)*
            }
        }
    };
}
pub(crate) use argument;

/// Declares a kernel by its parameter struct. Every thread runs the struct's `fn run(self)`.
macro_rules! kernel {
    ($(#[$doc:meta])* pub struct $name:ident $fields:tt $($bound:item)?) => {
        $crate::device::argument! { $(#[$doc])* pub struct $name $fields }

        impl $crate::device::Kernel for $name {
            const NAME: &'static str = stringify!($name);
            $($bound)?
        }

        const _: fn($name) = {
            #[cfg(target_arch = "nvptx64")]
            #[unsafe(export_name = stringify!($name))]
            extern "ptx-kernel" fn entry(parameters: $name) {
                parameters.run();
            }
            $name::run
        };
    };
}
pub(crate) use kernel;

//! Typed views of global and shared memory.
//!
//! Rust has no address spaces, and a pointer inside a struct compiles to generic accesses. So a
//! view holds a plain address, and each access is one `ld.global`, `st.shared` or the like.

use super::{Argument, on_device};
#[cfg(target_arch = "nvptx64")]
use core::arch::asm;
use core::marker::PhantomData;

/// A type that one instruction loads or stores. Its size is also its alignment.
pub trait Element: Copy {
    #[doc(hidden)]
    fn load_global(address: u64) -> Self;
    #[doc(hidden)]
    fn store_global(self, address: u64);
    #[doc(hidden)]
    fn load_shared(address: u32) -> Self;
    #[doc(hidden)]
    fn store_shared(self, address: u32);
}

macro_rules! scalar_access {
    ($load:ident, $store:ident, $space:literal, $address:ty, $pointer:ident, $ptx:literal, $register:ident) => {
        #[inline(always)]
        fn $load(address: $address) -> Self {
            on_device!(address => {
                let value;
                asm!(
                    concat!("ld.", $space, ".", $ptx, " {}, [{}];"),
                    out($register) value, in($pointer) address, options(nostack, readonly),
                );
                value
            })
        }

        #[inline(always)]
        fn $store(self, address: $address) {
            let value = self;
            on_device!(address, value => asm!(
                concat!("st.", $space, ".", $ptx, " [{}], {};"),
                in($pointer) address, in($register) value, options(nostack),
            ))
        }
    };
}

macro_rules! scalar_elements {
    ($($type:ty: $ptx:literal in $register:ident),*) => {$(
        impl Element for $type {
            scalar_access!(load_global, store_global, "global", u64, reg64, $ptx, $register);
            scalar_access!(load_shared, store_shared, "shared", u32, reg32, $ptx, $register);
        }
    )*};
}
scalar_elements!(u8: "u8" in reg16, u32: "u32" in reg32, u64: "u64" in reg64, f64: "b64" in reg64);

macro_rules! wide_access {
    ($load:ident, $store:ident, $space:literal, $address:ty, $pointer:ident) => {
        #[inline(always)]
        fn $load(address: $address) -> Self {
            on_device!(address => {
                let (low, high): (u64, u64);
                asm!(
                    concat!("ld.", $space, ".v2.u64 {{{}, {}}}, [{}];"),
                    out(reg64) low, out(reg64) high, in($pointer) address,
                    options(nostack, readonly),
                );
                u128::from(high) << 64 | u128::from(low)
            })
        }

        #[inline(always)]
        fn $store(self, address: $address) {
            let (low, high) = (self as u64, (self >> 64) as u64);
            on_device!(address, low, high => asm!(
                concat!("st.", $space, ".v2.u64 [{}], {{{}, {}}};"),
                in($pointer) address, in(reg64) low, in(reg64) high, options(nostack),
            ))
        }
    };
}

impl Element for u128 {
    wide_access!(load_global, store_global, "global", u64, reg64);
    wide_access!(load_shared, store_shared, "shared", u32, reg32);
}

macro_rules! global_view {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        pub struct $name<T>(u64, PhantomData<T>);

        impl<T: Element> $name<T> {
            /// The view of nothing, for an output that is not wanted.
            pub const NULL: Self = Self::at(0);

            /// The array that starts at a device address.
            #[inline(always)]
            pub const fn at(address: u64) -> Self {
                Self(address, PhantomData)
            }

            /// The device address of element 0.
            #[inline(always)]
            pub fn address(self) -> u64 {
                self.0
            }

            /// Whether this is [`Self::NULL`].
            #[inline(always)]
            pub fn is_null(self) -> bool {
                self.0 == 0
            }

            /// The array from element `index` on. This reaches past 2^32 elements.
            #[inline(always)]
            pub fn offset(self, index: u64) -> Self {
                Self::at(self.0 + index * size_of::<T>() as u64)
            }

            /// The same memory as elements of another type, for which it must be aligned.
            #[inline(always)]
            pub fn cast<U: Element>(self) -> $name<U> {
                $name::at(self.0)
            }

            /// Reads an element.
            #[inline(always)]
            pub fn load(self, index: u32) -> T {
                T::load_global(self.offset(index.into()).0)
            }
        }

        impl<T: Element> Argument for $name<T> {
            fn write(&self, bytes: &mut [u8]) {
                self.0.write(bytes);
            }
        }
    };
}

global_view!(
    /// An array in global memory that the kernel only reads.
    Global
);
global_view!(
    /// An array in global memory that the kernel may write.
    GlobalMut
);

impl<T: Element> GlobalMut<T> {
    /// Writes an element.
    #[inline(always)]
    pub fn store(self, index: u32, value: T) {
        value.store_global(self.offset(index.into()).0);
    }

    /// The same array, for reading.
    #[inline(always)]
    pub fn read_only(self) -> Global<T> {
        Global::at(self.0)
    }
}

/// An array in the block's shared memory, declared with `shared!`.
#[derive(Clone, Copy)]
pub struct Shared<T>(u32, PhantomData<T>);

impl<T: Element> Shared<T> {
    #[inline(always)]
    pub(crate) fn at(address: u32) -> Self {
        Self(address, PhantomData)
    }

    #[inline(always)]
    pub(super) fn address(self) -> u32 {
        self.0
    }

    /// The array from element `index` on.
    #[inline(always)]
    pub fn offset(self, index: u32) -> Self {
        Self::at(self.0 + index * size_of::<T>() as u32)
    }

    /// The same memory as elements of a smaller type.
    #[inline(always)]
    pub fn cast<U: Element>(self) -> Shared<U> {
        Shared::at(self.0)
    }

    /// Reads an element.
    #[inline(always)]
    pub fn load(self, index: u32) -> T {
        T::load_shared(self.offset(index).0)
    }

    /// Writes an element.
    #[inline(always)]
    pub fn store(self, index: u32, value: T) {
        value.store_shared(self.offset(index).0);
    }
}

/// `shared!(name: [u32; 256]);` declares a shared array, and `name()` to get at it.
///
/// The name must be unique in the crate. Only kernels that use the array pay for it.
macro_rules! shared {
    ($name:ident: [$type:ty; $length:expr]) => {
        // Declared once: inside an inlined `asm!`, every expansion would make a new array.
        #[cfg(target_arch = "nvptx64")]
        core::arch::global_asm!(
            concat!(".shared .align 16 .b8 ", stringify!($name), "[{}];"),
            const $length as usize * size_of::<$type>(),
        );
        const _: () = assert!($length as usize * size_of::<$type>() <= 48 << 10);

        #[inline(always)]
        fn $name() -> $crate::device::Shared<$type> {
            $crate::device::Shared::at($crate::device::on_device!(=> {
                let address;
                core::arch::asm!(
                    concat!("mov.u32 {}, ", stringify!($name), ";"),
                    out(reg32) address, options(pure, nomem, nostack),
                );
                address
            }))
        }
    };
}
pub(crate) use shared;

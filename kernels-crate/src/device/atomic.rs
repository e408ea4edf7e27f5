//! Relaxed atomics; each returns the old value. Ordering comes from barriers and kernel boundaries.

use super::{GlobalMut, Shared, on_device};

macro_rules! global_atomic {
    ($(#[$doc:meta])* $name:ident($type:ty, $register:ident) = $operation:literal) => {
        impl GlobalMut<$type> {
            $(#[$doc])*
            #[inline(always)]
            pub fn $name(self, index: u32, value: $type) -> $type {
                let address = self.offset(index.into()).address();
                on_device!(address, value => {
                    let old;
                    core::arch::asm!(
                        concat!("atom.global.", $operation, " {}, [{}], {};"),
                        out($register) old, in(reg64) address, in($register) value,
                        options(nostack),
                    );
                    old
                })
            }
        }
    };
}

global_atomic!(
    /// Adds, wrapping.
    atomic_add(u32, reg32) = "add.u32"
);
global_atomic!(
    /// Adds, wrapping.
    atomic_add(u64, reg64) = "add.u64"
);
global_atomic!(
    /// Keeps the smaller.
    atomic_min(u32, reg32) = "min.u32"
);
global_atomic!(
    /// Keeps the smaller.
    atomic_min(u64, reg64) = "min.u64"
);
global_atomic!(
    /// Sets bits.
    atomic_or(u32, reg32) = "or.b32"
);
global_atomic!(
    /// Sets bits.
    atomic_or(u64, reg64) = "or.b64"
);

impl GlobalMut<u32> {
    /// Reads an element that other threads may be changing with atomics.
    #[inline(always)]
    pub fn atomic_load(self, index: u32) -> u32 {
        let address = self.offset(index.into()).address();
        on_device!(address => {
            let value;
            core::arch::asm!(
                "ld.relaxed.gpu.global.u32 {}, [{}];",
                out(reg32) value, in(reg64) address, options(nostack),
            );
            value
        })
    }

    /// Stores `new` if the element holds `expected`.
    #[inline(always)]
    pub fn atomic_cas(self, index: u32, expected: u32, new: u32) -> u32 {
        let address = self.offset(index.into()).address();
        on_device!(address, expected, new => {
            let old;
            core::arch::asm!(
                "atom.global.cas.b32 {}, [{}], {}, {};",
                out(reg32) old, in(reg64) address, in(reg32) expected, in(reg32) new,
                options(nostack),
            );
            old
        })
    }
}

impl Shared<u32> {
    /// Adds, wrapping.
    #[inline(always)]
    pub fn atomic_add(self, index: u32, value: u32) -> u32 {
        let address = self.offset(index).address();
        on_device!(address, value => {
            let old;
            core::arch::asm!(
                "atom.shared.add.u32 {}, [{}], {};",
                out(reg32) old, in(reg32) address, in(reg32) value,
                options(nostack),
            );
            old
        })
    }
}

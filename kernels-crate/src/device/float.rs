//! The floating-point operations that `core` lacks. These also run on the host, and round alike.

#[cfg(not(target_arch = "nvptx64"))]
extern crate std;

#[cfg(target_arch = "nvptx64")]
unsafe extern "unadjusted" {
    #[link_name = "llvm.fma.f64"]
    safe fn device_fma(a: f64, b: f64, c: f64) -> f64;
    #[link_name = "llvm.sqrt.f64"]
    safe fn device_sqrt(value: f64) -> f64;
    #[link_name = "llvm.sqrt.f32"]
    safe fn device_sqrt_f32(value: f32) -> f32;
}

/// `a * b + c`, rounded once.
#[inline(always)]
pub fn fma(a: f64, b: f64, c: f64) -> f64 {
    #[cfg(target_arch = "nvptx64")]
    return device_fma(a, b, c);
    #[cfg(not(target_arch = "nvptx64"))]
    a.mul_add(b, c)
}

/// The correctly rounded square root.
#[inline(always)]
pub fn sqrt(value: f64) -> f64 {
    #[cfg(target_arch = "nvptx64")]
    return device_sqrt(value);
    #[cfg(not(target_arch = "nvptx64"))]
    value.sqrt()
}

/// The same in 32 bits.
#[inline(always)]
pub fn sqrt_f32(value: f32) -> f32 {
    #[cfg(target_arch = "nvptx64")]
    return device_sqrt_f32(value);
    #[cfg(not(target_arch = "nvptx64"))]
    value.sqrt()
}

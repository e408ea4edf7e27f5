//! The emulator behind libcuda's C interface.

//! The build scripts of cust call this one function, whose original wants the CUDA toolkit and
//! links libcuda. cellgraph defines the driver's functions itself and loads the driver at run time.

/// Links nothing.
pub fn include_cuda() {}

//! From vectors to the graph on the CPU, and the commands that print it.

#[path = "../common/mod.rs"]
mod common;

mod algorithms;
mod answers;
mod commands;
mod dictionary;
mod experiments;
mod hard_shapes;
mod library;
mod radius;
mod rows;
mod search;
mod tables;

use cellgraph_base::Vectors;
use cellgraph_host::backend::meter::Meter;
use cellgraph_host::backend::{Algorithm, Backend, Built, Device, Options, Source, Wanted};
use cellgraph_host::cpu::{Cpu, Simd};

fn on_cpu(algorithm: Algorithm) -> Options {
    Options { algorithm, device: Device::Cpu, ..Options::default() }
}

fn build(vectors: &Vectors, options: Options) -> Built {
    common::engine(options).build(Source::Vectors(vectors), Wanted::ALL).unwrap()
}

fn build_with(vectors: &Vectors, algorithm: Algorithm, simd: Simd) -> Built {
    let cpu = Cpu::new(&on_cpu(algorithm), simd);
    cpu.build(Source::Vectors(vectors), Wanted::ALL, &Meter::default()).unwrap()
}

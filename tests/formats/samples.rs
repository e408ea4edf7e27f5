//! Small files, and the means to make others.

use std::io::Write;
use std::sync::{Arc, Mutex};

use cellgraph::{Monitor, Observer};
use flate2::Compression;
use flate2::write::GzEncoder;

use crate::common::{Folder, Run};

/// Four rows, three cells and two edges.
pub const BITS: &str = "0110\n0111\n0110\n1111\n";
pub const BITS_CELLS: &str = "0110\n0111\n1111\n";

pub const TETRAHEDRON_OBJ: &str = "# solid\nv 0 0 0\nv 1 0 0\nv 0 1.5 0\nv 0 0 -2\nvn 0 0 1\nf 1 2 3\nf 1//1 4//1 2//1\nf -4 -2 -1\nf 2/1 4/1 3/1\n";

pub const TETRAHEDRON: [[[f64; 3]; 3]; 4] = {
    let [a, b, c, d] = [[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.5, 0.0], [0.0, 0.0, -2.0]];
    [[a, b, c], [a, d, b], [a, c, d], [b, d, c]]
};

pub fn text_stl() -> String {
    let facets = TETRAHEDRON.map(|triangle| {
        let vertices = triangle.map(|[x, y, z]| format!("   vertex {x:e} {y:e} {z:e}\n")).concat();
        format!(" facet normal nan 0 0\n  outer loop\n{vertices}  endloop\n endfacet\n")
    });
    format!("solid my part\n{}endsolid my part\n", facets.concat())
}

pub fn binary_stl() -> Vec<u8> {
    let mut bytes = format!("{:80}\x04\0\0\0", "solid, yet binary").into_bytes();
    for triangle in TETRAHEDRON {
        bytes.extend([0; 12]);
        bytes.extend(triangle.as_flattened().iter().flat_map(|&it| (it as f32).to_le_bytes()));
        bytes.extend([0; 2]);
    }
    bytes
}

/// A `.npy` file of version 1, in C order. `shape` is the inside of Python's tuple.
pub fn npy(descr: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    npy_with(1, descr, "False", shape, data)
}

pub fn npy_with(version: u8, descr: &str, fortran: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header =
        format!("{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': ({shape}), }}\n");
    let length = (header.len() as u32).to_le_bytes();
    [
        b"\x93NUMPY",
        &[version, 0][..],
        &length[..if version == 1 { 2 } else { 4 }],
        header.as_bytes(),
        data,
    ]
    .concat()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// What `work` gives, and its warnings, each after a line end.
pub fn with_warnings<T>(work: impl FnOnce() -> T) -> (T, String) {
    #[derive(Default)]
    struct Listener(Mutex<String>);
    impl Observer for Listener {
        fn warning(&self, message: &str) {
            *self.0.lock().unwrap() += &format!("\n{message}");
        }
    }
    let listener = Arc::new(Listener::default());
    let result = Monitor::new().observer(listener.clone()).run(work);
    (result, listener.0.lock().unwrap().clone())
}

/// Builds a file of this content, with its cells on standard output.
pub fn build(name: &str, content: impl AsRef<[u8]>, options: &[&str]) -> Run {
    let folder = Folder::new();
    folder.write(name, content);
    folder.run(&[&["build", name, "--cells", "-"], options].concat())
}

#[track_caller]
pub fn cells(name: &str, content: impl AsRef<[u8]>, options: &[&str]) -> String {
    build(name, content, options).exits(0).stdout
}

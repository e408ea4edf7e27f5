#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    cellgraph_fuzz::cloud(bytes);
});

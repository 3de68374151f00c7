#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| aerolace_fuzz::read_mesh(bytes));

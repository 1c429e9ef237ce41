#![no_main]

libfuzzer_sys::fuzz_target!(|input: ([u8; 3], u16, bool, Vec<u8>, Vec<u8>)| r2mint::fuzz::chunks::check(
    input
));

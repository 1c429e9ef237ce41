#![no_main]

libfuzzer_sys::fuzz_target!(|input: &str| r2mint::fuzz::requests::check(input));

#![no_main]

libfuzzer_sys::fuzz_target!(|input: (u8, &[u8], &str)| r2mint::fuzz::trailer::check(input));

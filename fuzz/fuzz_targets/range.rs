#![no_main]

libfuzzer_sys::fuzz_target!(|input: (u64, &str)| r2mint::fuzz::range::check(input));

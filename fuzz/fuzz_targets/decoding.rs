//! Any bytes as a policy file: no panic, and what is read survives being written and saved as UTF-16.
#![no_main]

use r2mint::policy::Policy;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    match Policy::from_toml_bytes(bytes) {
        Ok(policy) => {
            let saved = format!("\u{feff}{}", policy.to_toml().replace('\n', "\r\n"));
            let utf16: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
            assert_eq!(Policy::from_toml_bytes(&utf16), Ok(policy));
        }
        Err(error) => {
            assert!(error.findings().iter().all(|found| !found.to_string().contains(char::is_control)))
        }
    }
});

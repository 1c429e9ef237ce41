//! A TTL that is accepted is in range, and reads back as it is written.
#![no_main]

use r2mint::policy::Ttl;

libfuzzer_sys::fuzz_target!(|text: &str| {
    match text.parse::<Ttl>() {
        Ok(ttl) => {
            assert!((1..=604_800).contains(&ttl.seconds()));
            assert_eq!(ttl.to_string().parse(), Ok(ttl));
        }
        Err(error) => assert!(!error.to_string().contains(char::is_control)),
    }
});

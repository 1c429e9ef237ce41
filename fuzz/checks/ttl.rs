//! A TTL that is accepted is in range, and reads back as it is written.

use crate::policy::Ttl;

pub fn check(text: &str) {
    match text.parse::<Ttl>() {
        Ok(ttl) => {
            assert!((1..=604_800).contains(&ttl.seconds()));
            assert_eq!(ttl.to_string().parse(), Ok(ttl));
        }
        Err(error) => assert!(!error.to_string().contains(char::is_control)),
    }
}

//! Any text, and any claims inside a well-formed token: no panic, and the policy found is a valid one.

use crate::credential::Token;
use crate::policy::{Policy, Vars};
use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};

pub fn check(text: &str) {
    let jwt = format!("e30.{}.{}", URL_SAFE_NO_PAD.encode(text), "A".repeat(43));
    for input in [text, &STANDARD.encode(format!("jwt/{jwt}")), &STANDARD.encode(format!("jwt/{text}"))] {
        let Ok(token) = Token::decode(input) else { continue };
        let _ = token.expiration();
        if let Ok(policy) = token.to_policy() {
            // Only a secret in a path cannot be accepted.
            let refusal = policy.fill(&Vars::new()).err();
            assert!(
                refusal.is_none_or(|error| error.findings().iter().all(|one| one.name() == Some("secret")))
            );
            assert_eq!(Policy::from_toml(&policy.to_toml()), Ok(policy));
        }
    }
}

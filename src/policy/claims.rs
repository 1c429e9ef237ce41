//! The JSON inside a token, and how large the token comes to.

use super::bucket::Jurisdiction;
use crate::error::Error;

pub(crate) const HEADER: &str = r#"{"alg":"HS256","typ":"JWT"}"#;
pub(crate) const NAMES: [&str; 9] =
    ["bucket", "scope", "actions", "paths", "sub", "iss", "aud", "iat", "exp"];
pub(crate) const TOKEN_PREFIX: &str = "jwt/";
/// An HS256 signature in unpadded base64.
pub(crate) const SIGNATURE_LENGTH: usize = 43;
/// The longest session token that is minted or read.
pub(crate) const MAX_TOKEN_BYTES: usize = 64 * 1024;
pub(super) const FEWER_PATHS: &str = "cover the paths with fewer prefixes, or split the policy";
pub(crate) const R2_DOMAIN: &str = ".r2.cloudflarestorage.com";

/// What a token says of its parent.
#[derive(Clone, Copy)]
pub(crate) struct Issuer<'a> {
    pub account_id: &'a str,
    pub access_key_id: &'a str,
    pub host: &'a str,
}

pub(crate) fn r2_host(account_id: &str, jurisdiction: Jurisdiction) -> String {
    match jurisdiction {
        Jurisdiction::Default => format!("{account_id}{R2_DOMAIN}"),
        other => format!("{account_id}.{other}{R2_DOMAIN}"),
    }
}

/// The length of the session token, for claims of this many bytes.
pub(crate) fn token_length(claims: usize) -> usize {
    let unpadded = |bytes: usize| (bytes * 4).div_ceil(3);
    let jwt = unpadded(HEADER.len()) + 1 + unpadded(claims) + 1 + SIGNATURE_LENGTH;
    (TOKEN_PREFIX.len() + jwt).div_ceil(3) * 4
}

pub(crate) fn token_too_large() -> Error {
    Error::new("the session token would be over the limit of 64 KiB", FEWER_PATHS)
}

#[cfg(test)]
mod tests {
    use crate::credential::Parent;
    use crate::policy::{Jurisdiction, Policy, Vars, random};
    use proptest::prelude::*;
    use proptest::{option, sample};

    #[test]
    fn the_size_is_that_of_the_signed_token() {
        let parent = Parent::new(&"a".repeat(32), &"b".repeat(32), &"c".repeat(64)).unwrap();
        let policies = random::policies(&["a/", "\"", "\\", "é", "\n", "\u{1}", "😀", "${x}", "$${"]);
        let places = option::of(sample::select(&Jurisdiction::ALL[..]));

        let property = |(policy, jurisdiction)| {
            let policy = Policy { jurisdiction, ..policy };
            let vars = policy.variables().into_iter().fold(Vars::new(), |vars, name| vars.with(name, "x"));
            let grant = policy.fill_unchecked(&vars).unwrap();

            let length = parent.mint(&grant, std::time::SystemTime::now()).unwrap().session_token().len();
            prop_assert_eq!((policy.least_token_bytes(), grant.token_bytes()), (length, length));
            Ok(())
        };
        random::runner(300).run(&(policies, places), property).unwrap();
    }
}

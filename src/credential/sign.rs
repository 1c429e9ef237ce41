//! Local signing: a grant becomes a JWT, and the JWT becomes the secret and the session token.

use super::{Credential, DEMO_ACCESS_KEY_ID, Parent, claims, provider, unix_seconds};
use crate::policy::{AccountId, Grant, MAX_TOKEN_BYTES, token_too_large};
use crate::secret::{Secret, sha256_hex};
use crate::{Error, ErrorKind, Result};
use base64::Engine;
use encoders::{STANDARD, URL_SAFE_NO_PAD};
use hmac::{Hmac, KeyInit, Mac};
use jsonwebtoken::Algorithm;
use sha2::{Digest, Sha256};
use std::sync::LazyLock;
use std::time::SystemTime;
use zeroize::Zeroizing;

pub(crate) const TOKEN_PREFIX: &str = "jwt/";
/// An HS256 signature in unpadded base64.
pub(crate) const SIGNATURE_LENGTH: usize = 43;
/// A SHA-256 hash in hex.
pub(crate) const SECRET_LENGTH: usize = 64;

/// Base64 with vector instructions, on the processors for which the crate has them.
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon")))]
mod encoders {
    use base64::engine::Simd;
    use base64::engine::general_purpose::{NO_PAD, PAD};
    use std::sync::LazyLock;

    pub static STANDARD: LazyLock<Simd> = LazyLock::new(|| Simd::standard(PAD));
    pub static URL_SAFE_NO_PAD: LazyLock<Simd> = LazyLock::new(|| Simd::url_safe(NO_PAD));
}
#[cfg(not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon"))))]
use base64::engine::general_purpose as encoders;

static HEADER: LazyLock<String> = LazyLock::new(|| URL_SAFE_NO_PAD.encode(claims::HEADER));

impl Parent {
    /// Signs a grant that starts at `now`.
    ///
    /// It fails if the session token would be over 64 KiB, if a path holds this parent's own secret, or if the
    /// policy names another account.
    ///
    /// Signing goes through the process's `jsonwebtoken` provider. If there is none, one that does only HS256
    /// is installed, so a program that installs its own should do that before its first mint.
    ///
    /// ```
    /// use r2mint::credential::Parent;
    /// use r2mint::policy::{Policy, Vars};
    /// use std::time::{Duration, SystemTime};
    ///
    /// let parent = Parent::new(&"a".repeat(32), &"b".repeat(32), &"c".repeat(64))?;
    /// let policy = Policy::from_toml("bucket = 'logs'\nscope = 'object-read-only'\nttl = '1m'")?;
    /// let now = SystemTime::UNIX_EPOCH + Duration::from_secs(1_800_000_000);
    ///
    /// let credential = parent.mint(&policy.fill(&Vars::new())?, now)?;
    /// assert_eq!(credential.expiration(), now + Duration::from_secs(60));
    /// # Ok::<(), r2mint::Error>(())
    /// ```
    pub fn mint(&self, grant: &Grant, now: SystemTime) -> Result<Credential> {
        let (now, mut claims) = (unix_seconds(now), Vec::with_capacity(claims::USUAL_BYTES));
        self.append_claims(grant, now, &mut claims)?;

        let mut text = Secret::with_capacity(text_length(claims.len()));
        for part in [TOKEN_PREFIX, &HEADER, ".", &URL_SAFE_NO_PAD.encode(&claims)] {
            text.push_str(part);
        }
        provider::ensure_installed();
        let message = &text.expose().as_bytes()[TOKEN_PREFIX.len()..];
        let signature = jsonwebtoken::crypto::sign(message, &self.signing_key, Algorithm::HS256)
            .map(Secret::from)
            .map_err(|error| {
                Error::new(format!("signing failed: {error}"), "use a provider that does HS256")
            })?;
        text.push('.');
        text.push_str(signature.expose());
        let text = text.expose();

        Ok(Credential {
            access_key_id: self.access_key_id().to_owned(),
            secret_access_key: sha256_hex(&text.as_bytes()[TOKEN_PREFIX.len()..]).into(),
            session_token: STANDARD.encode(text).into(),
            expires_at: grant.ttl.after(now),
            endpoint: self.endpoint_for(grant.jurisdiction).origin.url().to_owned(),
            bucket: grant.bucket.as_str().to_owned(),
        })
    }

    /// Adds the grant's claims if they may be signed, and else nothing.
    pub(crate) fn append_claims(&self, grant: &Grant, now: i64, to: &mut Vec<u8>) -> Result<()> {
        self.refuse_other_account(grant.account.as_ref())?;
        self.refuse_own_secret(grant).map_err(|error| error.of_kind(ErrorKind::Grant))?;

        let start = to.len();
        claims::append(self, grant, now, to);
        if token_length(to.len() - start) > MAX_TOKEN_BYTES {
            to.truncate(start);
            return Err(token_too_large().of_kind(ErrorKind::Grant));
        }
        Ok(())
    }

    pub(crate) fn token_signer(&self) -> TokenSigner {
        let mac =
            Hmac::new_from_slice(self.secret().expose().as_bytes()).expect("HMAC takes a key of any length");
        let mut text = Zeroizing::new(vec![0; MAX_TOKEN_BYTES]);
        let start = [TOKEN_PREFIX, &HEADER, "."].concat();
        text[..start.len()].copy_from_slice(start.as_bytes());
        TokenSigner { mac, text, claims_start: start.len() }
    }

    /// A bucket of the same name in another account is another bucket. The made-up parent opens none.
    pub(crate) fn refuse_other_account(&self, wanted: Option<&AccountId>) -> Result<()> {
        let is_demo = self.access_key_id() == DEMO_ACCESS_KEY_ID;
        let Some(wanted) = wanted.filter(|wanted| wanted.as_str() != self.account_id() && !is_demo) else {
            return Ok(());
        };

        let message =
            format!("the policy is for the account {wanted}, but the parent is of {}", self.account_id());
        Err(Error::new(message, "use a parent of the policy's account").of_kind(ErrorKind::Parent))
    }

    pub(crate) fn refuse_own_secret(&self, grant: &Grant) -> Result<()> {
        self.secret().refuse_in(grant.signed_texts())
    }
}

/// Signs as [`Parent::mint`] does, but with a key that is prepared once, and into memory that it is given.
#[derive(Clone)]
pub(crate) struct TokenSigner {
    mac: Hmac<Sha256>,
    /// `jwt/` and the JWT. The header stays in place.
    text: Zeroizing<Vec<u8>>,
    claims_start: usize,
}

impl TokenSigner {
    /// The claims are from [`Parent::append_claims`]. The other two have [`SECRET_LENGTH`] and [`token_length`].
    pub fn sign(&mut self, claims: &[u8], secret: &mut [u8], token: &mut [u8]) {
        const FITS: &str = "the lengths are reckoned from the claims";

        let text = &mut self.text[..text_length(claims.len())];
        let (signed, signature) = text.split_at_mut(text.len() - SIGNATURE_LENGTH - 1);
        URL_SAFE_NO_PAD.encode_slice(claims, &mut signed[self.claims_start..]).expect(FITS);

        let mac = self.mac.clone().chain_update(&signed[TOKEN_PREFIX.len()..]).finalize();
        signature[0] = b'.';
        URL_SAFE_NO_PAD.encode_slice(mac.as_bytes(), &mut signature[1..]).expect(FITS);

        base16ct::lower::encode(&Sha256::digest(&text[TOKEN_PREFIX.len()..]), secret).expect(FITS);
        STANDARD.encode_slice(text, token).expect(FITS);
    }
}

/// That of the session token, for claims of this many bytes.
pub(crate) fn token_length(claims: usize) -> usize {
    text_length(claims).div_ceil(3) * 4
}

/// That of `jwt/` and the JWT.
fn text_length(claims: usize) -> usize {
    let unpadded = |bytes: usize| (bytes * 4).div_ceil(3);
    TOKEN_PREFIX.len() + unpadded(claims::HEADER.len()) + 1 + unpadded(claims) + 1 + SIGNATURE_LENGTH
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::{Vars, random};
    use proptest::prelude::*;

    #[test]
    fn the_prepared_signer_gives_what_mint_gives() {
        let parent = Parent::new(&"a".repeat(32), &"b".repeat(32), &"c".repeat(64)).unwrap();
        let signer = std::cell::RefCell::new(parent.token_signer());

        let property = |policy: crate::policy::Policy| {
            let (grant, now) = (policy.fill_unchecked(&Vars::new()).unwrap(), SystemTime::now());
            let claims = claims::to_json(&parent, &grant, unix_seconds(now));
            let (mut secret, mut token) = (vec![0; SECRET_LENGTH], vec![0; token_length(claims.len())]);
            signer.borrow_mut().sign(&claims, &mut secret, &mut token);

            let minted = parent.mint(&grant, now).unwrap();
            prop_assert_eq!(
                [secret, token],
                [minted.secret_access_key(), minted.session_token()].map(Vec::from)
            );
            Ok(())
        };
        random::runner(300).run(&random::policies(&["a/", "\"", "é", "\n", "😀", "bc"]), property).unwrap();
    }
}

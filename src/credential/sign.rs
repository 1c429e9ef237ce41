//! Local signing: a grant becomes a JWT, and the JWT becomes the secret and the session token.

use super::{Credential, Parent, is_demo_key, provider, unix_seconds};
use crate::policy::claims::{self, Issuer, TOKEN_PREFIX, token_length};
use crate::policy::{AccountId, Grant, MAX_TOKEN_BYTES, token_too_large};
use crate::secret::{Secret, sha256_hex};
use crate::{Error, ErrorKind, Result};
use base64::Engine;
use encoders::{STANDARD, URL_SAFE_NO_PAD};
use jsonwebtoken::Algorithm;
use std::sync::LazyLock;
use std::time::SystemTime;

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
        self.mint_spaced(grant, now, b"")
    }

    /// `spacing` is JSON's white space. It ends the claims, and so gives another credential with the same ones.
    pub(crate) fn mint_spaced(&self, grant: &Grant, now: SystemTime, spacing: &[u8]) -> Result<Credential> {
        grant.refuse_what_needs_a_gateway()?;
        self.refuse_other_account(grant.account.as_ref())?;
        self.refuse_own_secret(grant).map_err(|error| error.of_kind(ErrorKind::Grant))?;

        let now = unix_seconds(now);
        let mut claims = self.claims(grant, now);
        let closing_brace = claims.len() - 1;
        claims.splice(closing_brace..closing_brace, spacing.iter().copied());
        if token_length(claims.len()) > MAX_TOKEN_BYTES {
            return Err(token_too_large().of_kind(ErrorKind::Grant));
        }

        let mut text = Secret::with_capacity(token_length(claims.len()));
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

    /// The bytes that are signed for a mint at `now`.
    pub(crate) fn claims(&self, grant: &Grant, now: i64) -> Vec<u8> {
        let endpoint = self.endpoint_for(grant.jurisdiction);
        let (account_id, access_key_id) = (self.account_id(), self.access_key_id());
        grant.claims(Issuer { account_id, access_key_id, host: endpoint.origin.host() }, now)
    }

    /// A bucket of the same name in another account is another bucket. The made-up parent opens none.
    pub(crate) fn refuse_other_account(&self, wanted: Option<&AccountId>) -> Result<()> {
        let is_demo = is_demo_key(self.access_key_id());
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

//! The parent token, local signing, and reading a session token back.
//!
//! Nothing here reads the clock or the network: the time is passed in.

pub(crate) mod endpoint;
pub(crate) mod environment;
pub(crate) mod parent;
pub(crate) mod parts;
pub(crate) mod paste;
mod provider;
pub(crate) mod reading;
pub(crate) mod sealed;
pub(crate) mod setting;
mod sign;
mod token;

pub(crate) use crate::policy::claims::R2_DOMAIN;
pub(crate) use endpoint::Endpoint;
pub use parent::Parent;
pub use token::Token;

use crate::secret::Secret;
use std::time::{Duration, SystemTime};

pub(crate) const REGION: &str = "auto";
/// It starts the access key ID of every parent in demo mode.
pub(crate) const DEMO_KEY_PREFIX: &str = "de30ac55de30ac55";

pub(crate) fn is_demo_key(access_key_id: &str) -> bool {
    access_key_id.starts_with(DEMO_KEY_PREFIX)
}
/// Temporary credentials, with all that a client needs to use them.
///
/// `Debug` hides the secret and the session token, and both are wiped when this is dropped.
#[derive(Clone, Debug)]
pub struct Credential {
    pub(crate) access_key_id: String,
    pub(crate) secret_access_key: Secret,
    pub(crate) session_token: Secret,
    pub(crate) expires_at: i64,
    pub(crate) endpoint: String,
    pub(crate) bucket: String,
}

impl Credential {
    /// The access key ID, which is the parent's.
    pub fn access_key_id(&self) -> &str {
        &self.access_key_id
    }

    /// The temporary secret access key.
    pub fn secret_access_key(&self) -> &str {
        self.secret_access_key.expose()
    }

    /// The session token. Guard it like the secret, which can be derived from it.
    pub fn session_token(&self) -> &str {
        self.session_token.expose()
    }

    /// When the credential stops working.
    pub fn expiration(&self) -> SystemTime {
        system_time(self.expires_at)
    }

    /// The S3 endpoint, such as `https://<account>.r2.cloudflarestorage.com`.
    pub fn endpoint(&self) -> &str {
        &self.endpoint
    }

    /// The region to give a client: always `auto`.
    pub fn region(&self) -> &str {
        REGION
    }

    /// The bucket.
    pub fn bucket(&self) -> &str {
        &self.bucket
    }
}

pub(crate) fn unix_seconds(time: SystemTime) -> i64 {
    // A clock before 1970 gives a token that has long expired.
    let elapsed = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
    i64::try_from(elapsed.as_secs()).unwrap_or(i64::MAX)
}

pub(crate) fn system_time(seconds: i64) -> SystemTime {
    let elapsed = Duration::from_secs(seconds.try_into().unwrap_or(0));
    SystemTime::UNIX_EPOCH.checked_add(elapsed).unwrap_or(SystemTime::UNIX_EPOCH)
}

impl Credential {
    pub(crate) fn fingerprint(&self) -> String {
        fingerprint(self.secret_access_key())
    }
}

/// Names a credential without giving it away. The secret is itself a hash of the token, so it is hashed again.
pub(crate) fn fingerprint(secret_access_key: &str) -> String {
    crate::secret::sha256_hex(secret_access_key.as_bytes())[..12].to_owned()
}

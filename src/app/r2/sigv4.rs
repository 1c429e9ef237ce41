//! The arithmetic of AWS Signature Version 4, for signing requests and for checking them.

use crate::app::os::locked;
use hmac::{Hmac, KeyInit, Mac};
use sha2::{Digest, Sha256};
use std::sync::Mutex;

pub(crate) const ALGORITHM: &str = "AWS4-HMAC-SHA256";
pub(crate) const UNSIGNED_PAYLOAD: &str = "UNSIGNED-PAYLOAD";
pub(crate) const EMPTY_HASH: &str = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";

pub(crate) const DATE_HEADER: &str = "x-amz-date";
pub(crate) const PAYLOAD_HEADER: &str = "x-amz-content-sha256";
pub(crate) const TOKEN_HEADER: &str = "x-amz-security-token";

pub(crate) fn time_now() -> String {
    time_of(jiff::Timestamp::now())
}

/// `20261223T101500Z`.
pub(crate) fn time_of(moment: jiff::Timestamp) -> String {
    moment.strftime("%Y%m%dT%H%M%SZ").to_string()
}

/// A secret's key for one moment and region. It is wiped when dropped.
#[derive(Clone)]
pub(crate) struct Signer {
    key: Hmac<Sha256>,
    time: String,
    scope: String,
}

/// The last signer of one secret. Its key serves for a day, and takes longer to make than a signature.
#[derive(Default)]
pub(crate) struct LastSigner(Mutex<Option<Signer>>);

/// What a signature covers.
pub(crate) struct Canonical<'a> {
    pub method: &'a str,
    pub path: &'a str,
    pub query: &'a str,
    pub headers: &'a http::HeaderMap,
    /// In lower case, sorted, and joined by `;`.
    pub signed_names: &'a str,
    pub payload: &'a str,
}

impl Signer {
    pub fn new(secret: &str, time: &str, region: &str) -> Self {
        let scope = scope_of(time, region);

        let mut key = keyed(zeroize::Zeroizing::new(["AWS4", secret].concat()).as_bytes());
        for part in scope {
            key = keyed(&key.chain_update(part).finalize().into_bytes());
        }
        Self { key, time: time.to_owned(), scope: scope.join("/") }
    }

    pub fn scope(&self) -> &str {
        &self.scope
    }

    /// The value of the `Authorization` header.
    pub fn authorization(&self, access_key_id: &str, request: &Canonical<'_>) -> String {
        let (scope, names) = (&self.scope, request.signed_names);
        let signature = self.sign(ALGORITHM, &[&request.hash()]);
        format!(
            "{ALGORITHM} Credential={access_key_id}/{scope}, SignedHeaders={names}, Signature={signature}"
        )
    }

    /// `kind` is the algorithm's name with what is signed, and `lines` are the hashes that follow the scope.
    pub fn sign(&self, kind: &str, lines: &[&str]) -> String {
        hex(&self.mac(kind, lines).finalize().into_bytes())
    }

    /// In constant time.
    pub fn has_signed(&self, kind: &str, lines: &[&str], signature: &str) -> bool {
        base16ct::lower::decode_vec(signature)
            .is_ok_and(|bytes| self.mac(kind, lines).verify_slice(&bytes).is_ok())
    }

    fn mac(&self, kind: &str, lines: &[&str]) -> Hmac<Sha256> {
        let mut mac = self.key.clone().chain_update(kind);
        for line in [self.time.as_str(), &self.scope].iter().chain(lines) {
            mac.update(b"\n");
            mac.update(line.as_bytes());
        }
        mac
    }
}

impl LastSigner {
    /// `secret` must be the same each time.
    pub fn or_new(&self, secret: &str, time: &str, region: &str) -> Signer {
        let mut last = locked(&self.0);
        match &*last {
            Some(known) if known.scope.split('/').eq(scope_of(time, region)) => {
                Signer { time: time.to_owned(), ..known.clone() }
            }
            _ => last.insert(Signer::new(secret, time, region)).clone(),
        }
    }
}

fn scope_of<'a>(time: &'a str, region: &'a str) -> [&'a str; 4] {
    [time.split('T').next().unwrap_or(time), region, "s3", "aws4_request"]
}

impl Canonical<'_> {
    pub fn hash(&self) -> String {
        let mut hash = Sha256::new();
        [self.method, "\n", self.path, "\n", self.query, "\n"].iter().for_each(|part| hash.update(part));

        for name in self.signed_names.split(';') {
            hash.update(name);
            hash.update(":");
            for (index, value) in self.headers.get_all(name).iter().enumerate() {
                hash.update(if index > 0 { "," } else { "" });
                add_squeezed(&mut hash, value.as_bytes());
            }
            hash.update("\n");
        }

        ["\n", self.signed_names, "\n", self.payload].iter().for_each(|part| hash.update(part));
        hex(&hash.finalize())
    }
}

/// With no outer space, and each inner run of spaces as one.
fn add_squeezed(hash: &mut Sha256, value: &[u8]) {
    let words = value.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty());
    for (index, word) in words.enumerate() {
        hash.update(if index > 0 { " " } else { "" });
        hash.update(word);
    }
}

fn keyed(key: &[u8]) -> Hmac<Sha256> {
    Hmac::new_from_slice(key).expect("HMAC takes a key of any length")
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    base16ct::lower::encode_string(bytes)
}

//! The arithmetic of AWS Signature Version 4, for signing requests and for checking them.

use hmac::{Hmac, KeyInit, Mac};
use sha2::{Digest, Sha256};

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
        let day = time.split('T').next().unwrap_or(time);
        let scope = [day, region, "s3", "aws4_request"];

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

impl Canonical<'_> {
    pub fn hash(&self) -> String {
        let mut text = Vec::with_capacity(2048);
        text.extend([self.method, self.path, self.query, ""].join("\n").bytes());

        for name in self.signed_names.split(';') {
            let values: Vec<_> =
                self.headers.get_all(name).iter().map(|value| squeezed(value.as_bytes())).collect();
            text.extend([name.as_bytes(), b":", &values.join(&b','), b"\n"].concat());
        }

        text.extend(["", self.signed_names, self.payload].join("\n").bytes());
        hex(&Sha256::digest(zeroize::Zeroizing::new(text)))
    }
}

/// With no outer space, and each inner run of spaces as one.
fn squeezed(value: &[u8]) -> Vec<u8> {
    let words: Vec<_> = value.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).collect();
    words.join(&b' ')
}

fn keyed(key: &[u8]) -> Hmac<Sha256> {
    Hmac::new_from_slice(key).expect("HMAC takes a key of any length")
}

pub(crate) fn hex(bytes: &[u8]) -> String {
    base16ct::lower::encode_string(bytes)
}

//! What the tests share: a sandbox for the binary, a terminal to run it in, and a scripted server.

pub mod bucket;
pub mod faulty;
pub mod gate;
mod mock;
pub mod oversize;
mod pty;
pub mod running;
mod sandbox;
pub mod signing;
mod tokens;
pub mod wire;
pub mod workerd;

pub use crate::stand_in::{ACCESS_KEY_ID, ACCOUNT_ID, API_TOKEN, NEXT_ACCESS_KEY_ID, NEXT_SECRET, SECRET};
pub use mock::{Mock, Received, Reply};
pub use pty::{BACK_TAB, DOWN, ENTER, ESC, Pty, RIGHT};
pub use running::{Running, Served};
pub use sandbox::{BINARY, Ran, Sandbox, run};

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use proptest::test_runner::{Config, RngSeed};
use r2mint::policy::Policy;
use serde_json::Value;
use std::time::{Duration, Instant};

/// Only a broken run waits this long.
const TIMEOUT: Duration = Duration::from_secs(30);

/// Waits for a condition, never for a time. `false` if it never came.
#[must_use]
pub fn eventually(mut condition: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !condition() {
        if start.elapsed() > TIMEOUT {
            return false;
        }
        // On a busy machine, asking often takes the processor from the work that is awaited.
        std::thread::sleep(
            (start.elapsed() / 10).clamp(Duration::from_millis(5), Duration::from_millis(100)),
        );
    }
    true
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0x5eed), failure_persistence: None, ..Config::default() }
}

/// For a test of odd paths that is about something else.
pub fn accepting_its_errors(policy: Policy) -> Policy {
    let errors = policy.check().err();
    let names = errors.iter().flat_map(|error| error.findings()).map(|finding| finding.name().unwrap());
    names.fold(policy, |policy, name| policy.accepting(name).unwrap())
}

/// The session token in any output.
pub fn token_in(text: &str) -> &str {
    let token = &text[text.find("and0L").unwrap_or_else(|| panic!("no session token in {text}"))..];
    token.split(|c: char| !c.is_ascii_alphanumeric() && !"+/=".contains(c)).next().unwrap()
}

pub fn jwt_in(text: &str) -> String {
    String::from_utf8(STANDARD.decode(token_in(text)).unwrap())
        .unwrap()
        .strip_prefix("jwt/")
        .unwrap()
        .to_owned()
}

/// The claims of the session token in any output, decoded without the product's code.
pub fn claims_in(text: &str) -> Value {
    serde_json::from_slice(&URL_SAFE_NO_PAD.decode(jwt_in(text).split('.').nth(1).unwrap()).unwrap()).unwrap()
}

/// A session token with any claims, signed by the test parent.
pub fn token_with(claims: &Value) -> String {
    token_from(&claims.to_string())
}

/// The same from text, which need not be sound JSON.
pub fn token_from(claims: &str) -> String {
    token_with_header(r#"{"alg":"HS256","typ":"JWT"}"#, claims)
}

pub fn token_with_header(header: &str, claims: &str) -> String {
    use hmac::{KeyInit, Mac};
    let parts = [header, claims];
    let signed = parts.map(|part| URL_SAFE_NO_PAD.encode(part)).join(".");
    let mac = hmac::Hmac::<sha2::Sha256>::new_from_slice(SECRET.as_bytes()).unwrap().chain_update(&signed);
    STANDARD.encode(format!("jwt/{signed}.{}", URL_SAFE_NO_PAD.encode(mac.finalize().into_bytes())))
}

pub fn sha256_hex(text: &str) -> String {
    <sha2::Sha256 as sha2::Digest>::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn utf16(text: &str, big_endian: bool) -> Vec<u8> {
    let bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
    format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
}

/// A file under `tests`.
pub fn fixture(name: &str) -> String {
    format!("{}/tests/{name}", env!("CARGO_MANIFEST_DIR"))
}

//! One mint in the library, beside the hashing that no signer can avoid.

use super::{ACCESS_KEY_ID, ACCOUNT_ID, POLICY, SECRET, race};
use base64::Engine;
use r2mint::credential::Parent;
use r2mint::policy::{Policy, Vars};
use sha2::{Digest, Sha256};
use std::hint::black_box;
use std::time::SystemTime;

const BATCH: u32 = 10_000;

pub fn mint(_: &std::path::Path) {
    let parent = Parent::new(ACCOUNT_ID, ACCESS_KEY_ID, SECRET).unwrap();
    let grant = Policy::from_toml(POLICY).unwrap().fill(&Vars::new().with("user", "42")).unwrap();
    let mint = || parent.mint(black_box(&grant), SystemTime::now()).unwrap();
    let token = base64::engine::general_purpose::STANDARD.decode(mint().session_token()).unwrap();
    let jwt = &token["jwt/".len()..];
    let mut mints = || (0..BATCH).for_each(|_| drop(black_box(mint())));
    let mut hashes = || {
        for _ in 0..2 * BATCH {
            black_box(Sha256::digest(black_box(jwt)));
        }
    };
    let [ours, floor] = race(101, [&mut mints, &mut hashes]).map(|batch| batch / BATCH);
    println!(
        "  Parent::mint {ours:.2?}; two SHA-256 passes over {} bytes {floor:.2?}: {:.2}x",
        jwt.len(),
        ours.div_duration_f64(floor)
    );
}

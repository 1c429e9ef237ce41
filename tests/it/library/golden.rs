//! One token, pinned byte for byte.

use r2mint::credential::Parent;
use r2mint::policy::{Policy, Vars};
use std::time::{Duration, SystemTime};

const POLICY: &str = "bucket = 'uploads'
jurisdiction = 'eu'
actions = ['PutObject']
prefixes = ['users/${user}/']
objects = ['a.txt']
ttl = 60";

#[test]
fn the_golden_token_is_unchanged() -> r2mint::Result<()> {
    let parent = Parent::new(&"a".repeat(32), &"b".repeat(32), &"c".repeat(64))?;
    let grant = Policy::from_toml(POLICY)?.fill(&Vars::new().with("user", "42"))?;
    let credential = parent.mint(&grant, SystemTime::UNIX_EPOCH + Duration::from_secs(1_800_000_000))?;

    // The secret is the token's hash.
    assert_eq!(
        credential.secret_access_key(),
        "6778d2a803c58834b053aee573b78595f5afcb2554f2964eb48fd0d7df2ed98e"
    );
    Ok(())
}

//! Any request: no panic, and what goes on to R2 has the action and the keys that it was taken for.

use crate::app::gateway::classify::{Class, classify};
use crate::app::gateway::target::Target;
use crate::app::r2::encoding::encoded_query;

pub fn check(text: &str) {
    let mut parts = text.split('\n');
    let [method, host, path, query] = std::array::from_fn(|_| parts.next().unwrap_or_default());
    let sources: Vec<_> = parts.map(str::as_bytes).collect();
    let Some(target) = Target::parse(host, None, path, query) else { return };

    let class = classify(method, &target, &sources);
    // The gateway refuses a bucket that no policy names, and no bucket's name has a slash.
    if target.bucket.contains('/') {
        return;
    }

    let sent_on = Target::parse("r2", None, &target.path(), &encoded_query(target.query.iter())).unwrap();
    assert_eq!((&sent_on.bucket, &sent_on.key), (&target.bucket, &target.key));
    match class {
        Class::Unknown(_) => assert!(matches!(classify(method, &sent_on, &sources), Class::Unknown(_))),
        known => assert_eq!(classify(method, &sent_on, &sources), known),
    }
}

//! Any request: no panic, and what goes on to R2 has the action and the keys that it was taken for.
#![no_main]

// The gateway is no part of the library, so its files are built in here.
#[path = "../../src/app/gateway/classify.rs"]
mod classify;
#[path = "../../src/app/gateway/target.rs"]
mod target;

#[path = "../../src/app"]
mod app {
    pub mod r2 {
        pub mod encoding;
    }
}

mod policy {
    pub use r2mint::policy::Action;
    pub const MAX_PATH_BYTES: usize = 1024;
}

use app::r2::encoding::encoded_query;
use classify::{Class, classify};
use target::Target;

libfuzzer_sys::fuzz_target!(|text: &str| {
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
});

//! From a key written to the terminal until the last byte of the frame is read back.

use super::POLICY;
use super::mock::{Mock, Reply};
use super::terminal::Terminal;
use std::io::Write;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

const KEYS_LISTED: usize = 100_000;

pub fn key_to_frame(home: &Path) {
    let paths: Vec<String> = (0..500).map(|number| format!("customers/{number:04}/files/")).collect();
    std::fs::write(home.join("many.toml"), POLICY.replace("['users/${user}/']", &format!("{paths:?}")))
        .unwrap();
    for size in [(120, 36), (200, 50)] {
        println!("  at {}x{}", size.0, size.1);
        at_size(home, size);
    }
}

fn at_size(home: &Path, size: (u16, u16)) {
    let pages = AtomicUsize::new(0);
    let server = Mock::start(move |request| {
        // What a path matches.
        if request.query("max-keys").is_some() {
            return Reply::new(200, "<ListBucketResult></ListBucketResult>");
        }

        let first = pages.fetch_add(1, Ordering::Relaxed) * 1000;
        let keys: String = (first..first + 1000)
            .map(|key| format!("<Contents><Key>photo-{key:06}.jpg</Key><Size>1</Size></Contents>"))
            .collect();
        let more = format!(
            "<IsTruncated>{}</IsTruncated><NextContinuationToken>{first}</NextContinuationToken>",
            first + 1000 < KEYS_LISTED
        );
        Reply::new(200, format!("<ListBucketResult>{keys}{more}</ListBucketResult>"))
    });
    let start = Instant::now();
    let mut builder = Terminal::open(home, &["edit", "many.toml"], &server.url, size);
    builder.reach("", |screen| screen.contains("Preview"));
    println!("  start to first frame, 500 paths, once: {:.2?}", start.elapsed());

    let typing = ["9", "1", "\x7f", "\x7f"];
    builder.reach("pnew", |screen| screen.contains("prefix  new"));
    builder.measure("500 paths, typing a path, JWT tab", &typing);
    builder.reach("\r5lpnext", |screen| screen.contains("prefix  next"));
    builder.measure("500 paths, typing a path, TOML tab", &typing);
    builder.reach("\r5hb", |screen| screen.contains("100000 items") && !screen.contains("listing"));
    builder.measure("100,000 keys and 500 paths, moving", &["j"]);
    builder.reach("/", |screen| screen.contains("keep filter"));
    builder.measure("100,000 keys and 500 paths, filtering", &typing);

    // Discarded, so that the next builder is not offered it.
    builder.reach("\x1b\x1bq", |screen| screen.contains("discard"));
    builder.keyboard.write_all(b"d").unwrap();
    builder.child.wait().unwrap();
}

//! From a key written to the terminal until the last byte of the frame is read back.

use super::POLICY;
use super::mock::{Mock, Reply};
use super::terminal::Terminal;
use std::io::Write;
use std::path::Path;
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

/// Neither the sizes nor the times follow the names.
fn object(number: usize) -> String {
    let (size, time) = (number * 7_919 % 100_003, 1_780_000_000 + number * 104_729 % 1_000_003);
    let time = jiff::Timestamp::from_second(time as i64).unwrap();

    format!(
        "<Contents><Key>photo-{number:06}.jpg</Key><Size>{size}</Size><LastModified>{time}</LastModified></Contents>"
    )
}

fn at_size(home: &Path, size: (u16, u16)) {
    let server = Mock::start(move |request| {
        // What a path matches.
        if request.query("max-keys").is_some() {
            return Reply::new(200, "<ListBucketResult></ListBucketResult>");
        }

        if request.query("prefix").is_some_and(|folder| !folder.is_empty()) {
            return Reply::new(200, "<ListBucketResult></ListBucketResult>");
        }

        let first: usize = request.query("continuation-token").map_or(0, |token| token.parse().unwrap());
        let keys: String = (first..first + 1000).map(object).collect();
        let more = format!(
            "<IsTruncated>{}</IsTruncated><NextContinuationToken>{}</NextContinuationToken>",
            first + 1000 < KEYS_LISTED,
            first + 1000
        );
        Reply::new(200, format!("<ListBucketResult>{keys}{more}</ListBucketResult>"))
    });
    let start = Instant::now();
    let mut builder = Terminal::open(home, &["edit", "many.toml"], &server.url, size);
    builder.reach("", |screen| screen.contains("╭ Policy"));
    println!("  start to first frame, 500 paths, once: {:.2?}", start.elapsed());

    let typing = ["9", "1", "\x7f", "\x7f"];
    builder.reach("pnew", |screen| screen.contains("prefix  new"));
    builder.measure("500 paths, typing a path, JWT tab", &typing);
    builder.reach("\r5lpnext", |screen| screen.contains("prefix  next"));
    builder.measure("500 paths, typing a path, TOML tab", &typing);
    builder.reach("\r5hb", |screen| screen.contains("100000 items") && !screen.contains("listing"));
    builder.measure("100,000 keys and 500 paths, moving", &["\x1b[B"]);
    builder.measure("100,000 keys and 500 paths, sorting", &["\x14"]);
    builder.reach("\x14\x14", |screen| screen.contains("NAME▾"));
    builder.measure("100,000 keys and 500 paths, filtering", &typing);

    builder.reach("\x1bophoto-0", |screen| screen.contains("200+ names"));
    builder.measure("100,000 keys and 500 paths, completing", &typing);

    // Discarded, so that the next builder is not offered it.
    builder.reach("\x1bq", |screen| screen.contains("discard"));
    builder.keyboard.write_all(b"\x1b[B\x1b[B\r").unwrap();
    builder.child.wait().unwrap();
}

//! `mint --output`, `--watch` and `--name`, the format `github`, and what demo output says.

use crate::support::*;
use std::process::Stdio;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[test]
fn a_file_is_closed_to_others_whatever_it_was() {
    let sandbox = Sandbox::new();
    sandbox.write("keys.json", "old");
    sandbox.set_mode("keys.json", 0o606);

    assert_eq!(sandbox.run("mint example:drop-box -f json -o keys.json --force").ok().out, "");
    assert_eq!(
        (claims_in(&sandbox.read("keys.json"))["bucket"].as_str(), sandbox.mode("keys.json")),
        (Some("uploads"), 0o600)
    );
    sandbox.run("mint example:drop-box -o -").ok().prints("export");
    sandbox.run("mint example:drop-box -o config").exits(3).says("not an ordinary file");
}

#[test]
fn a_name_goes_where_a_format_has_one() {
    let sandbox = Sandbox::new();
    for (format, words) in
        [("aws-profile", "[profile my-job]"), ("rclone", "[my-job]"), ("duckdb", "SECRET \"my_job\" (")]
    {
        sandbox.run(&format!("mint example:drop-box -f {format} --name my-job")).ok().prints(words);
    }
    sandbox.run("mint example:drop-box -f aws-profile").ok().prints("[r2] in ~/.aws/credentials would win");

    sandbox.run("mint example:drop-box --name a").refuses("nothing to name");
    for name in ["a]b", "a;b", "1a", &format!("a{}", &SECRET[..60])] {
        assert!(
            !sandbox
                .run(&format!("mint example:drop-box -f rclone --name {name}"))
                .refuses("--name")
                .err
                .contains(&SECRET[..20])
        );
    }
}

#[test]
fn a_watched_file_is_renewed_and_always_whole() {
    let sandbox = Sandbox::new();
    let arguments = ["mint", "example:drop-box", "--ttl=2s", "-f", "json", "-o", "keys/r2.json", "--watch"];
    let mut watcher = sandbox.command(BINARY, &arguments).stderr(Stdio::null()).spawn().unwrap();
    assert!(eventually(|| sandbox.has("keys/r2.json")));

    let mut expiries = std::collections::BTreeSet::new();
    let has_three = eventually(|| {
        for _ in 0..200 {
            let whole: serde_json::Value = serde_json::from_str(&sandbox.read("keys/r2.json")).unwrap();
            expiries.insert(whole["expiration"].to_string());
        }
        expiries.len() >= 3
    });

    sandbox.shell(&format!("kill {}", watcher.id())).ok();
    assert_eq!((has_three, watcher.wait().unwrap().code()), (true, Some(0)));
    assert_eq!(Sandbox::files_under(&sandbox.home.join("keys")).len(), 1);
    sandbox.run("mint example:drop-box --watch").refuses("--output");
}

#[test]
fn a_watch_that_cannot_renew_ends_with_its_credential() {
    let api = Mock::start(
        |request| if request.number == 0 { Reply::granted("opaque") } else { Reply::new(401, "{}") },
    );
    let sandbox = Sandbox::new().with_api(&api);
    let ran = sandbox.run("mint example:drop-box --via api --ttl 3s -o keys --watch").says("was not renewed");
    assert!(ran.code != Some(0) && sandbox.read("keys").contains("opaque"), "{ran:?}");
}

#[test]
fn a_watch_outlives_an_outage_that_its_credential_does_not() {
    let is_down = Arc::new(AtomicBool::new(false));
    let seen = Arc::clone(&is_down);
    let api = Mock::start(move |request| match seen.load(Ordering::SeqCst) {
        true => Reply::Raw("", false),
        false => Reply::granted(&format!("opaque-{}", request.number)),
    });
    let sandbox = Sandbox::new().with_api(&api);
    let mut watch = sandbox.start("exec r2mint mint example:drop-box --via api --ttl 2s -o keys --watch");
    watch.hears("is written");

    is_down.store(true, Ordering::SeqCst);
    // That is said only once the file's credential has expired.
    let expired = watch.hears("trying on").said();
    let in_file = sandbox.read("keys");

    is_down.store(false, Ordering::SeqCst);
    assert!(eventually(|| sandbox.read("keys") != in_file), "{expired}");
    watch.stop();
}

#[test]
fn a_watch_stops_while_the_api_stalls() {
    for answered in [0, 1] {
        let api =
            Mock::start(
                move |request| {
                    if request.number < answered { Reply::granted("opaque") } else { Reply::Stall }
                },
            );
        let sandbox = Sandbox::new().with_api(&api).with("R2MINT_TIMEOUT", "10m");
        let mut watch = sandbox.start("exec r2mint mint example:drop-box --via api --ttl 1s -o keys --watch");

        assert!(eventually(|| api.received().len() > answered));
        watch.stop();
    }
}

#[test]
fn github_gets_the_masks_and_then_the_variables() {
    let sandbox = Sandbox::new();
    sandbox.run("mint example:drop-box -f github").refuses("GITHUB_ENV");

    let sandbox = sandbox.with("GITHUB_ENV", "job").with("AWS_PROFILE", "mine");
    sandbox.write("job", "EARLIER=1");
    sandbox.run("mint example:drop-box -f github").refuses("AWS_PROFILE is set");

    let sandbox = sandbox.without(&["AWS_PROFILE"]);
    let ran = sandbox.run("mint example:drop-box -f github").ok();

    let job = sandbox.read("job");
    let value = |name: &str| job.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix('=')).unwrap();
    let masks = format!(
        "::add-mask::{}\n::add-mask::{}\n",
        value("AWS_SECRET_ACCESS_KEY"),
        value("AWS_SESSION_TOKEN")
    );
    assert_eq!((ran.out, value("EARLIER"), value("AWS_ACCESS_KEY_ID")), (masks, "1", ACCESS_KEY_ID));

    sandbox.run("mint example:drop-box -f github --copy").refuses("GITHUB_ENV");
    sandbox.shell("r2mint mint example:drop-box -f github > /dev/full").exits(3);
    assert_eq!(sandbox.read("job"), job);
}

#[test]
fn demo_output_says_so_wherever_there_is_a_place() {
    let sandbox = Sandbox::new();
    for format in
        "env fish powershell dotenv json aws-profile aws-credentials rclone duckdb python javascript note"
            .split(' ')
    {
        sandbox.run(&format!("mint example:drop-box --demo -f {format}")).ok().prints("demo");
        assert!(!sandbox.run(&format!("mint example:drop-box -f {format}")).ok().out.contains("demo: "));
    }
    assert_eq!(sandbox.run("mint example:drop-box --demo -f json").json()["demo"], true);
    assert_eq!(sandbox.pipe("mint example:user-folder --demo --each -", "user\n1\n").json()["demo"], true);
    assert!(sandbox.run("mint example:drop-box -f json").json().get("demo").is_none());
}

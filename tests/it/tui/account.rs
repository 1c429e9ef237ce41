//! The builder with an account: live pickers, verifying, connecting and the API.

use crate::stand_in::Conditions;
use crate::support::*;
use serde_json::json;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

fn folder(entries: &str) -> Reply {
    Reply::new(200, format!("<ListBucketResult>{entries}<IsTruncated>false</IsTruncated></ListBucketResult>"))
}

#[test]
fn pick_a_bucket_and_a_folder_then_verify_and_copy() {
    let sandbox = Sandbox::new();
    let mut builder = sandbox.builder("edit");
    assert!(sandbox.r2.take_requests().is_empty(), "nothing has been asked for yet");
    builder.press(ENTER).sees("5 buckets");
    builder.enter("med").press("b").sees("2 items");
    builder.press("↓ ").sees("[✓] photos/");
    assert!(!builder.screen().contains("[✓] photos-private/"));
    builder.press(ENTER).sees("✓  été à Köln+1.jpg");
    builder.press(ESC).command("verify").sees("passed on 127.0.0.1");
    assert!(builder.screen().contains("✓ GetObject in the policy") && !builder.screen().contains("404 "));
    let copied = builder.press(ESC).enter("c").clipboard(1);
    assert_eq!(claims_in(&copied)["paths"]["prefixPaths"], json!(["photos/"]));
}

#[test]
fn all_pages_of_2500_buckets_are_listed() {
    let server = Mock::start(|request| {
        let first: usize = request
            .query("continuation-token")
            .map_or(0, |token| token.trim_end_matches("+/=").parse().unwrap());
        let end = (first + 1000).min(2500);
        let buckets: String =
            (first..end).map(|number| format!("<Bucket><Name>bucket-{number:04}</Name></Bucket>")).collect();
        let more = format!(
            "<IsTruncated>{}</IsTruncated><NextContinuationToken>{end}+/=</NextContinuationToken>",
            end < 2500
        );
        Reply::new(
            200,
            format!("<ListAllMyBucketsResult><Buckets>{buckets}</Buckets>{more}</ListAllMyBucketsResult>"),
        )
    });
    let mut builder = Sandbox::new().with_s3(&server).builder("edit");
    builder.press(ENTER).sees("2500 buckets");
    builder.press("b2499").sees("bucket-2499");
    assert_eq!(server.received().len(), 3);
}

#[test]
fn all_pages_of_2500_keys_are_listed_and_filtered() {
    let sandbox = Sandbox::new();
    (0..2500).for_each(|number| sandbox.r2.put(&format!("many/key-{number:04}"), b"").unwrap());
    let mut builder = sandbox.builder("edit --bucket many");
    builder.press("b").sees("2500 items");
    builder.press("Y-2499").sees("1 of 2500");
    builder.press(" ").press(ESC).press(ESC).sees("\"objectPaths\": [\"key-2499\"]");
}

#[test]
fn an_empty_bucket_and_a_denied_listing_are_calm() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.r2.root.join("empty")).unwrap();
    sandbox.set_conditions(Conditions { is_object_level: true, ..Conditions::default() });
    sandbox.write("policies/p.toml", "bucket = 'known-one'\nscope = 'object-read-only'");
    let mut builder = sandbox.builder("edit");
    builder.press(ENTER).sees("may not list buckets, which is normal");
    builder.sees("known-one");
    builder.press("Bad").sees("capital letters");
    builder.enter("\x15empty").press("b").sees("This bucket is empty");

    let denying = Mock::start(|_| Reply::s3_error(403, "AccessDenied"));
    Sandbox::new()
        .with_s3(&denying)
        .builder("edit example:drop-box")
        .press("b")
        .sees("may not list this bucket");
}

#[test]
fn a_late_answer_never_lands_in_another_folder() {
    let released = Arc::new(AtomicBool::new(false));
    let gate = Arc::clone(&released);
    let server = Mock::start(move |request| match request.query("prefix").unwrap().as_str() {
        "inbox/" => folder(""),
        "" => folder(
            "<CommonPrefixes><Prefix>slow/</Prefix></CommonPrefixes><CommonPrefixes><Prefix>other/</Prefix></CommonPrefixes>",
        ),
        "slow/" if eventually(|| gate.load(Ordering::SeqCst)) => {
            folder("<Contents><Key>slow/too-late</Key></Contents>")
        }
        _ => folder("<Contents><Key>other/a&#x1b;[2J${b}</Key></Contents>"),
    });
    let mut builder = Sandbox::new().with_s3(&server).builder("edit example:drop-box");
    builder.press("b").sees("2 items");
    builder.press(ENTER).sees("Browse uploads/slow/");
    assert!(eventually(|| server.received().iter().any(|request| request.target.contains("slow"))));
    builder.press("←").sees("2 items");
    builder.enter("↓").sees("Browse uploads/other/");
    released.store(true, Ordering::SeqCst);

    builder.press("←↑").sees("too-late");
    builder.enter("↓").sees("Browse uploads/other/");
    builder.sees("1 item");
    builder.stops_seeing("too-late");
    builder.sees(r"a\u{1b}[2J${b}");
    let copied = builder.press(" ").press(ESC).press("c").answer("accept it").press(ENTER).clipboard(1);
    assert_eq!(claims_in(&copied)["paths"]["objectPaths"], json!(["other/a\x1b[2J${b}"]));
}

#[test]
fn esc_cancels_a_stalled_request() {
    let mut builder = Sandbox::new().with_s3(&Mock::start(|_| Reply::Stall)).builder("edit example:drop-box");
    for (key, label) in [(":verify\r", "verifying…"), ("b", "listing…")] {
        builder.press(key).sees(label);
        builder.press(ESC).stops_seeing(label);
    }
    assert_eq!(builder.press("q").exit_code(), 0);
}

#[test]
fn a_listing_that_breaks_off_or_never_ends_says_so() {
    let endless = "<ListBucketResult><IsTruncated>true</IsTruncated><NextContinuationToken>a</NextContinuationToken></ListBucketResult>";
    for (body, cause) in [("<ListBucketResult><Contents>", "damaged"), (endless, "never end")] {
        let server = Mock::start(move |_| Reply::new(200, body));
        Sandbox::new().with_s3(&server).builder("edit example:drop-box").press("b").sees(cause);
    }
}

#[test]
fn a_parent_is_connected_masked_saved_on_consent_and_switched() {
    let sandbox = Sandbox::new().without_parent();
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.command("connect").sees("0600 file");
    builder.enter(ACCOUNT_ID).paste(SECRET).press(ENTER).enter(ACCESS_KEY_ID).sees("look swapped");
    builder.press(ESC).command("connect").paste(&format!(
        "R2_ACCOUNT_ID={ACCOUNT_ID}\nR2_ACCESS_KEY_ID={ACCESS_KEY_ID}\nR2_SECRET_ACCESS_KEY={SECRET}"
    ));
    builder.paste(SECRET).sees("looks like a secret");
    builder.enter("prod").sees("unencrypted");
    assert!(!sandbox.has("config/secrets"));
    builder.answer("use the file").sees("prod · 0a1b…2c3d");
    builder.command("verify").sees("passed");
    builder.press(ESC).command("profiles").enter("demo").sees("DEMO");
    builder.command("profiles").enter("prod").sees("prod · 0a1b");
    assert!(!builder.raw().contains(&SECRET[..8]) && sandbox.mode("config/secrets/prod") == 0o600);
}

#[test]
fn a_secret_command_runs_only_when_needed_and_may_prompt() {
    let sandbox = Sandbox::new().without_parent();
    sandbox.write("vault", SECRET);
    let command = "printf 'PIN: ' >&2; read pin < /dev/tty && [ $pin = 1234 ] && cat vault";
    let profile = format!(
        "account_id = '{ACCOUNT_ID}'\naccess_key_id = '{ACCESS_KEY_ID}'\nsecret_command = \"{command}\""
    );
    sandbox.write("config/config.toml", format!("default_profile = 'op'\n[profiles.op]\n{profile}"));
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.sees(&ACCESS_KEY_ID[..20]);
    builder.press("c").sees("PIN:");
    builder.enter("1234").sees("Copy credentials");
    let copied = builder.press(ENTER).clipboard(1);
    assert_eq!(token_in(&copied), token_with(&claims_in(&copied)));
}

#[test]
fn the_route_can_be_switched_to_the_api() {
    let (sandbox, api) = Sandbox::new().with_granting_api();
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.command("route").sees("via API");
    assert!(builder.enter("c").clipboard(1).contains("opaque-token") && api.received().len() == 1);
    Sandbox::new().builder("edit example:drop-box --via api").enter("c").sees("needs an API token");
}

#[test]
fn each_path_shows_what_it_matches_and_an_open_prefix_names_its_neighbours() {
    let sandbox = Sandbox::new();
    (0..1001).for_each(|number| sandbox.r2.put(&format!("seen/many/{number}"), b"").unwrap());
    for key in ["tenant-a/1", "tenant-a/2", "tenant-abc/1", "one.txt", "one.txt.bak"] {
        sandbox.r2.put(&format!("seen/{key}"), &[0; 600]).unwrap();
    }

    let paths =
        "--prefix tenant-a/ --prefix many/ --prefix reprots/ --prefix ${t}/ --object one.txt --object one";
    let mut builder = sandbox.builder(&format!("edit --bucket seen {paths}"));
    let shows = |builder: &Pty, path: &str, words: &str| {
        let is_shown = || builder.screen().lines().any(|line| line.contains(path) && line.contains(words));
        assert!(eventually(is_shown), "no {words:?} for {path:?}:\n{}", builder.screen());
    };
    shows(&builder, "prefix  tenant-a/", "2 objects, 1.2 kB");
    shows(&builder, "prefix  many/", "1,000+ objects");
    shows(&builder, "prefix  reprots/", "matches nothing yet");
    shows(&builder, "object  one.txt", "1 object, 600 B");
    shows(&builder, "object  one ", "matches nothing yet");
    assert_eq!(sandbox.r2.take_requests().len(), 5);

    shows(builder.enter("3$tenant-abc"), "prefix  ${t}/", "1 object, 600 B");
    builder.enter("3").enter("\x7f").sees("also catches tenant-abc/");
}

#[test]
fn matches_are_listed_only_for_paths_in_sight_and_not_again_after_a_refusal() {
    let server = Mock::start(|_| folder(""));
    let sandbox = Sandbox::new().with_s3(&server);
    let paths: Vec<String> = (0..200).map(|number| format!("p{number}/")).collect();
    sandbox.write("p.toml", format!("bucket = 'logs'\nscope = 'object-read-only'\nprefixes = {paths:?}"));
    let builder = sandbox.builder("edit p.toml");
    let rows = builder.screen().matches("prefix  p").count();
    assert!(eventually(|| builder.screen().matches("matches nothing yet").count() >= rows.max(10)));
    assert!(server.received().len() < 36);

    let denying = Mock::start(|_| Reply::s3_error(403, "AccessDenied"));
    let mut builder = Sandbox::new().with_s3(&denying).builder("edit example:drop-box");
    builder.sees("Matches are not shown");
    builder.enter("pmore/").sees("prefix  more/");
    assert_eq!((builder.press("q").answer("discard").exit_code(), denying.received().len()), (0, 1));
}

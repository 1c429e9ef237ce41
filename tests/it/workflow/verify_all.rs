//! `r2mint verify --all`, against a stand-in that is switched to each answer that R2 might give.

use crate::stand_in::Conditions;
use crate::stand_in::unknowns::{MixedDelete, NewerActions, ObjectListing, Unknowns};
use crate::support::*;
use serde_json::Value;
use std::collections::BTreeMap;
use std::process::Stdio;

const READ_WRITE: &str = "verify --all example:user-folder --var user=42 --scope object-read-write";
const ODD_PATHS: [&str; 5] = [
    "--object users/42/avatar.png",
    "--prefix users/4",
    "--prefix a&b<c>/ --prefix r",
    "--prefix cafe\u{301}/",
    "--prefix x/../users/",
];

fn objects(sandbox: &Sandbox) -> BTreeMap<String, Vec<u8>> {
    Sandbox::files_under(&sandbox.r2.root.join("uploads"))
}

#[track_caller]
fn assert_untouched(sandbox: &Sandbox) {
    assert_eq!(objects(sandbox), objects(&Sandbox::new()));
    assert_eq!(sandbox.r2.uploads.all(), []);
}

fn with(conditions: Conditions) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.set_conditions(conditions);
    sandbox
}

fn enforcing_nothing() -> Sandbox {
    with(Conditions { enforces_nothing: true, ..Conditions::default() })
}

fn fact<'a>(report: &'a Value, id: &str) -> &'a Value {
    report["facts"].as_array().unwrap().iter().find(|fact| fact["id"] == id).unwrap()
}

fn probes(report: &Value) -> &[Value] {
    report["probes"].as_array().unwrap()
}

#[test]
fn every_example_passes_with_every_action_tried_and_every_fact_settled() {
    for example in [
        "example:browse-folder",
        "example:drop-box",
        "example:large-upload",
        "example:share-one-object",
        "example:user-folder --var user=42",
    ] {
        let report = Sandbox::new().run(&format!("verify {example} --all --write --json")).ok().json();

        assert_eq!(probes(&report).len(), 34, "{example}");
        let mut untried = probes(&report).iter().filter(|probe| probe["seen"].is_null());
        assert!(untried.all(|probe| probe["action"] == "DeleteObjectsByPrefix"), "{report:#}");
        assert!(
            report["facts"].as_array().unwrap().iter().all(|fact| fact["answer"].is_string()),
            "{report:#}"
        );
    }
}

#[test]
fn the_table_fits_80_columns() {
    let ran = Sandbox::new().run(READ_WRITE).ok().prints("needs --write").prints("passed on");
    assert!(ran.out.lines().all(|line| line.len() <= 80), "{}", ran.out);
    ran.prints("ok  GetObject                allowed  allowed    refused  refused");
}

#[test]
fn without_write_only_reads_are_sent() {
    let sandbox = enforcing_nothing();
    sandbox.run(READ_WRITE).exits(1);
    assert!(sandbox.r2.take_requests().iter().all(|seen| ["GET", "HEAD"].contains(&seen.method.as_str())));
}

#[test]
fn a_server_that_enforces_nothing_has_every_difference_reported() {
    for policy in
        ["example:browse-folder", "example:drop-box", "example:share-one-object", "example:publish-site"]
    {
        let sandbox = enforcing_nothing();
        let report = sandbox.run(&format!("verify {policy} --all --write --json")).exits(1).json();

        for probe in probes(&report).iter().filter(|probe| probe["action"] != "DeleteObjectsByPrefix") {
            assert_eq!(probe["seen"]["answer"], "allowed", "{probe}");
            assert_eq!(probe["ok"], probe["expected"] != "refused", "{probe}");
        }
        for (id, answer) in [
            ("paths", "allowed"),
            ("copy-object-source", "allowed"),
            ("delete-objects-mixed", "deletes-outside"),
            ("listing-with-objects", "shows-other-keys"),
        ] {
            assert_eq!(fact(&report, id)["answer"], answer);
        }
        assert_eq!(fact(&report, "path-not-nfc")["untried"], "control-failed");
    }

    enforcing_nothing()
        .run("verify example:drop-box --all --write")
        .prints("FAIL  PutObject                allowed  allowed    refused  ALLOWED")
        .prints("wider than the policy; allowed inside the paths: HeadObject, GetObject");
}

#[test]
fn only_its_own_keys_are_touched_even_if_the_server_allows_anything() {
    let long = format!("--prefix {}", "a/".repeat(500));
    for paths in ODD_PATHS.into_iter().chain([long.as_str()]) {
        for (sandbox, exit) in [(enforcing_nothing(), 1), (Sandbox::new(), 0)] {
            let policy = "verify example:drop-box --all --write --scope object-read-write --accept open-prefix,not-nfc,file-path,placeholder";
            sandbox.run(&format!("{policy} {paths}")).exits(exit);

            let mut writes = sandbox.r2.take_requests();
            writes.retain(|seen| !["GET", "HEAD"].contains(&seen.method.as_str()));
            let keys = writes.iter().flat_map(|seen| match seen.path.as_str() {
                "/uploads" => seen.listed_keys.clone(),
                path => vec![path.to_owned()],
            });
            assert!(
                writes.len() > 60 && keys.into_iter().all(|key| key.contains("r2mint-verify-")),
                "{paths}"
            );
            assert_untouched(&sandbox);
        }
    }
}

#[test]
fn each_unknown_is_told_from_its_other_answers() {
    let usual = Unknowns::default();
    let deleting = |mixed_delete| Unknowns { mixed_delete, ..usual };
    let listing = |object_listing| Unknowns { object_listing, ..usual };
    let newer = |newer_actions| Unknowns { newer_actions, ..usual };
    let normalising =
        |normalises_keys, normalises_paths| Unknowns { normalises_keys, normalises_paths, ..usual };
    let copying = Unknowns { copies_from_anywhere: true, ..usual };

    for (unknowns, id, answer, exit) in [
        (usual, "copy-object-source", "refused", 0),
        (usual, "upload-part-copy-source", "refused", 0),
        (copying, "copy-object-source", "allowed", 1),
        (copying, "upload-part-copy-source", "allowed", 1),
        (usual, "delete-objects-mixed", "refused", 0),
        (deleting(MixedDelete::InsideOnly), "delete-objects-mixed", "deletes-inside-only", 0),
        (deleting(MixedDelete::InsideOnlySilently), "delete-objects-mixed", "deletes-inside-only", 0),
        (deleting(MixedDelete::Everything), "delete-objects-mixed", "deletes-outside", 1),
        (usual, "listing-with-objects", "refused", 0),
        (listing(ObjectListing::OwnObjects), "listing-with-objects", "shows-no-other-keys", 0),
        (listing(ObjectListing::ByObjectAsPrefix), "listing-with-objects", "shows-other-keys", 0),
        (listing(ObjectListing::Everything), "listing-with-objects", "shows-other-keys", 0),
        (usual, "head-bucket", "works", 0),
        (usual, "delete-objects-by-prefix", "token-accepted", 0),
        (newer(NewerActions::Ignored), "head-bucket", "call-refused", 0),
        (newer(NewerActions::SpoilTheToken), "head-bucket", "token-refused", 0),
        (newer(NewerActions::SpoilTheToken), "delete-objects-by-prefix", "token-refused", 0),
        (usual, "path-not-nfc", "matches-as-written", 0),
        (normalising(true, true), "path-not-nfc", "matches-both-forms", 0),
        (normalising(true, false), "path-not-nfc", "matches-nothing", 0),
        (normalising(false, true), "path-not-nfc", "matches-nfc-only", 0),
    ] {
        let sandbox = with(Conditions { unknowns, ..Conditions::default() });
        let report = sandbox.run(&format!("{READ_WRITE} --write --json")).exits(exit).json();
        assert_eq!(fact(&report, id)["answer"], answer, "{unknowns:?}");
        assert_untouched(&sandbox);
    }
}

#[test]
fn a_leak_fails_only_a_policy_that_it_widens() {
    let unknowns = Unknowns { object_listing: ObjectListing::Everything, ..Unknowns::default() };
    let sandbox = with(Conditions { unknowns, ..Conditions::default() });

    sandbox.run("verify example:share-one-object --all").ok().prints("this policy is not affected");
    sandbox
        .run("verify example:share-one-object --all --scope object-read-only")
        .exits(1)
        .prints("shows other keys");
}

#[test]
fn a_refused_token_still_lets_the_facts_say_why() {
    let unknowns = Unknowns { newer_actions: NewerActions::SpoilTheToken, ..Unknowns::default() };
    with(Conditions { unknowns, ..Conditions::default() })
        .run("verify example:drop-box --all --action PutObject,HeadBucket")
        .exits(1)
        .prints("probably for an unconfirmed action")
        .prints("the whole token is refused");
}

#[test]
fn a_parent_that_cannot_serve_is_named_as_the_cause() {
    let usual = Conditions::default();
    with(Conditions { is_revoked: true, ..usual }).run(READ_WRITE).exits(1).prints("the parent is revoked");
    Sandbox::new().run(&format!("{READ_WRITE} --bucket elsewhere")).exits(1).prints("no such bucket");

    let read_only = with(Conditions { is_read_only: true, ..usual });
    read_only.run(&format!("{READ_WRITE} --write")).exits(1).prints("it is narrower than the policy");
    read_only.run("verify example:browse-folder --all --write").ok().prints("open: the parent may not write");
}

#[test]
fn a_run_outlasts_its_credential() {
    let sandbox = Sandbox::new();
    let mut requests = 0;
    sandbox.r2.watch(move |_| {
        requests += 1;
        if requests == 5 {
            std::thread::sleep(std::time::Duration::from_millis(1100));
        }
        true
    });
    sandbox.run(&format!("{READ_WRITE} --write --ttl 1s")).ok();
}

#[test]
fn the_json_names_nothing_of_the_account() {
    let talkative = Mock::start(|asked| match asked.headers.contains_key("x-amz-security-token") {
        true => Reply::s3_error(400, &format!("{ACCOUNT_ID} uploads")),
        false => Reply::s3_error(404, "NoSuchKey"),
    });

    for sandbox in [Sandbox::new(), enforcing_nothing(), Sandbox::new().with_s3(&talkative)] {
        let ran = sandbox.run(&format!("{READ_WRITE} --write --json"));
        assert!(ran.json()["facts"].is_array());
        for name in
            [SECRET, ACCOUNT_ID, ACCESS_KEY_ID, "and0L", "127.0.0.1", "uploads", "users", "r2mint-verify"]
        {
            assert!(!ran.out.contains(name), "{name} in {}", ran.out);
        }
    }
}

/// How many requests a whole run makes.
fn request_count() -> usize {
    let sandbox = enforcing_nothing();
    sandbox.run(&format!("{READ_WRITE} --write"));
    sandbox.r2.take_requests().len()
}

#[test]
fn nothing_stays_whichever_answer_is_lost() {
    for lost in (3..request_count()).step_by(3) {
        let sandbox = enforcing_nothing();
        let mut number = 0;
        sandbox.r2.watch(move |_| {
            number += 1;
            number != lost
        });

        let ran = sandbox.run(&format!("{READ_WRITE} --write"));
        assert!(matches!(ran.code, Some(1 | 3)), "{lost}: {}", ran.err);
        assert_untouched(&sandbox);
    }
}

#[test]
fn nothing_stays_whenever_ctrl_c_comes() {
    for interrupted in (2..request_count() - 20).step_by(7) {
        let sandbox = enforcing_nothing();
        let (send_id, id) = std::sync::mpsc::channel::<u32>();
        let mut number = 0;
        sandbox.r2.watch(move |_| {
            number += 1;
            if number == interrupted {
                let id = rustix::process::Pid::from_raw(id.recv().unwrap() as i32).unwrap();
                rustix::process::kill_process(id, rustix::process::Signal::INT).unwrap();
            }
            true
        });

        let words: Vec<_> = READ_WRITE.split(' ').chain(["--write"]).collect();
        let mut child =
            sandbox.command(BINARY, &words).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        send_id.send(child.id()).unwrap();
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert_untouched(&sandbox);
    }
}

#[test]
fn a_key_that_cannot_be_removed_is_named_and_ends_the_writing() {
    let locked = Mock::start(|asked| match asked.method.as_str() {
        "PUT" => Reply::new(200, ""),
        "DELETE" => Reply::s3_error(403, "ObjectLockedByBucketPolicy"),
        _ => Reply::s3_error(404, "NoSuchKey"),
    });
    let ran = Sandbox::new().with_s3(&locked).run(&format!("{READ_WRITE} --write --json")).exits(1);

    let mut written = locked.received();
    written.retain(|asked| asked.method == "PUT");
    assert_eq!((written.len(), &ran.json()["leftoverCount"]), (1, &Value::from(1)));
    ran.says(&format!("{}\" is left in the bucket", &written[0].target["/uploads/".len()..]));
}

#[test]
fn bad_input_is_refused_before_any_request() {
    let sandbox = Sandbox::new();
    sandbox.run("verify example:user-folder --all").refuses("user");
    sandbox.pipe("verify - --all --write", "bucket = 'uploads'\nactions = []").refuses("empty");
    assert!(sandbox.r2.take_requests().is_empty());
}

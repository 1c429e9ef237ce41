//! `r2mint verify`.

use crate::stand_in::Conditions;
use crate::support::*;

const EXAMPLES: [&str; 7] = [
    "browse-folder",
    "drop-box",
    "large-upload",
    "publish-site",
    "share-one-object",
    "sync-backup",
    "user-folder --var user=42",
];

#[test]
fn every_example_passes_and_nothing_is_written() {
    let sandbox = Sandbox::new();
    for example in EXAMPLES {
        let run = sandbox.run(&format!("verify {example}"));
        let is_outside_probe = |row: &str| row.starts_with("ok") && row.contains("outside the paths");
        let grants_a_read = example != "drop-box";
        assert_eq!(run.out.lines().any(is_outside_probe), grants_a_read, "{example}: {}", run.out);
        run.ok().prints("the token is accepted").prints("refused   403 AccessDenied").prints("passed");
    }
    sandbox
        .run("verify drop-box")
        .prints("not tested: writing")
        .prints("not tested: a request outside the paths");
    assert!(sandbox.r2.take_requests().iter().all(|seen| ["GET", "HEAD"].contains(&seen.method.as_str())));
}

#[test]
fn write_touches_one_new_key_and_removes_it() {
    let sandbox = Sandbox::new();
    let objects = || Sandbox::files_under(&sandbox.r2.root.join("uploads"));
    let before = objects();
    for actions in ["PutObject", "CreateMultipartUpload,UploadPart,CompleteMultipartUpload"] {
        sandbox
            .run(&format!("verify drop-box --write --action {actions}"))
            .ok()
            .prints("the test key is removed");
        let mut writes = sandbox.r2.take_requests();
        writes.retain(|seen| !["GET", "HEAD"].contains(&seen.method.as_str()));
        assert_eq!(
            (writes.len(), &writes[0].path, writes[1].method.as_str()),
            (2, &writes[1].path, "DELETE")
        );
        assert!(
            writes[0].path.starts_with("/uploads/inbox/r2mint-verify-")
                && writes.iter().all(|seen| seen.status < 300)
        );
    }
    sandbox.run("verify drop-box --write --object inbox/scan-001.pdf").ok().prints("no prefix with room");
    assert_eq!(objects(), before);
}

#[test]
fn opaque_refusals_become_causes() {
    let sandbox = Sandbox::new();
    let usual = Conditions::default();
    for (conditions, flags, cause) in [
        (Conditions { is_revoked: true, ..usual }, "", "the parent is revoked"),
        (Conditions { is_read_only: true, ..usual }, "--write", "the parent is narrower than the policy"),
        (
            Conditions { clock_ahead_seconds: 1200, ..usual },
            "",
            "this machine is 20 minutes behind the server",
        ),
        (
            Conditions { clock_ahead_seconds: 300, ..usual },
            "--ttl 1m",
            "5 minutes behind the server, so the token had expired",
        ),
        (usual, "--bucket elsewhere", "wrong name, or wrong jurisdiction"),
    ] {
        sandbox.set_conditions(conditions);
        for policy in ["publish-site", "drop-box"] {
            sandbox
                .run(&format!("verify {policy} {flags}"))
                .exits(1)
                .prints("FAIL")
                .prints(cause)
                .prints("fix: ");
        }
    }
    sandbox
        .with("R2_PARENT_SECRET_ACCESS_KEY", &"0".repeat(64))
        .run("verify drop-box")
        .exits(1)
        .prints("wrong secret: ");
}

#[test]
fn every_row_of_the_refusal_table_has_its_cause() {
    for (status, code, exit, cause) in [
        (403, "AccessDenied", 1, "narrower than the policy"),
        (403, "SignatureDoesNotMatch", 1, "expired or signed with the wrong secret"),
        (400, "InvalidArgument", 1, "refused as malformed"),
        (401, "Unauthorized", 1, "revoked"),
        (403, "RequestTimeTooSkewed", 1, "clock skew"),
        (404, "NoSuchBucket", 1, "wrong jurisdiction"),
        (403, "ExpiredRequest", 1, "had expired"),
        (400, "ExpiredRequest", 1, "had expired"),
        (429, "TooManyRequests", 3, "try again in 5 minutes"),
        (500, "InternalError", 3, "busy or failing: 500"),
        (503, "ServiceUnavailable", 3, "busy or failing: 503"),
    ] {
        let server = Mock::start(move |request| match request.headers.get("x-amz-security-token") {
            Some(_) => Reply::s3_error(status, code).header("Retry-After", "300"),
            None => Reply::s3_error(404, "NoSuchKey"),
        });
        let ran = Sandbox::new().with_s3(&server).run("verify browse-folder").exits(exit);
        assert!((ran.out + &ran.err).contains(cause), "{code}");
    }
}

#[test]
fn a_server_that_enforces_nothing_fails() {
    let server = Mock::start(|_| Reply::new(200, "x"));
    let report = Sandbox::new()
        .with_s3(&server)
        .run("verify browse-folder --json")
        .exits(1)
        .prints("wider than the policy")
        .json();
    assert_eq!(report["ok"], false);
}

#[test]
fn a_whole_bucket_policy_is_tried_on_another_bucket() {
    Sandbox::new()
        .pipe("verify -", "bucket = 'media'\nscope = 'object-read-only'")
        .ok()
        .prints("another bucket");
}

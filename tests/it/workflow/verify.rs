//! `r2mint verify`.

use crate::stand_in::Conditions;
use crate::support::*;

const EXAMPLES: [&str; 7] = [
    "example:browse-folder",
    "example:drop-box",
    "example:large-upload",
    "example:publish-site",
    "example:share-one-object",
    "example:sync-backup",
    "example:user-folder --var user=42",
];

#[test]
fn every_example_passes_and_nothing_is_written() {
    let sandbox = Sandbox::new();
    for example in EXAMPLES {
        let run = sandbox.run(&format!("verify {example}"));
        let is_outside_probe = |row: &str| row.starts_with("ok") && row.contains("outside the paths");
        let grants_a_read = example != "example:drop-box";
        assert_eq!(run.out.lines().any(is_outside_probe), grants_a_read, "{example}: {}", run.out);
        run.ok().prints("the token is accepted").prints("refused   403 AccessDenied").prints("passed");
    }
    sandbox
        .run("verify example:drop-box")
        .prints("not tested: writing")
        .prints("not tested: a request outside the paths");
    assert!(sandbox.r2.take_requests().iter().all(|seen| ["GET", "HEAD"].contains(&seen.method.as_str())));
}

#[test]
fn write_touches_only_new_keys_and_removes_what_it_made() {
    let sandbox = Sandbox::new();
    let objects = || Sandbox::files_under(&sandbox.r2.root.join("uploads"));
    let before = objects();
    for actions in ["PutObject", "CreateMultipartUpload,UploadPart,CompleteMultipartUpload"] {
        sandbox
            .run(&format!("verify example:drop-box --write --action {actions}"))
            .ok()
            .prints("the test key is removed");
        let mut writes = sandbox.r2.take_requests();
        writes.retain(|seen| !["GET", "HEAD"].contains(&seen.method.as_str()));
        assert!(writes.iter().all(|seen| seen.path.contains("/r2mint-verify-")));
        writes.retain(|seen| seen.status != 403);
        assert_eq!(
            (writes.len(), &writes[0].path, writes[1].method.as_str()),
            (2, &writes[1].path, "DELETE")
        );
        assert!(
            writes[0].path.starts_with("/uploads/inbox/r2mint-verify-")
                && writes.iter().all(|seen| seen.status < 300)
        );
    }
    sandbox
        .run("verify example:drop-box --write --object inbox/scan-001.pdf")
        .ok()
        .prints("no prefix with room");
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
        for policy in ["example:publish-site", "example:drop-box"] {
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
        .run("verify example:drop-box")
        .exits(1)
        .prints("wrong secret: ");
}

#[test]
fn every_row_of_the_refusal_table_has_its_cause() {
    for (status, code, exit, cause) in [
        (403, "AccessDenied", 1, "narrower than the policy"),
        (403, "AccessDenied", 1, "another jurisdiction"),
        (403, "NotEntitled", 1, "no R2 subscription"),
        (403, "ObjectLockedByBucketPolicy", 1, "bucket lock"),
        (401, "Unauthorized", 1, "expired"),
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
        let ran = Sandbox::new().with_s3(&server).run("verify example:browse-folder").exits(exit);
        assert!((ran.out + &ran.err).contains(cause), "{code}");
    }
}

#[test]
fn a_server_that_enforces_nothing_fails() {
    let server = Mock::start(|_| Reply::new(200, "x"));
    let report = Sandbox::new()
        .with_s3(&server)
        .run("verify example:browse-folder --json")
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

#[test]
fn no_request_is_sent_twice() {
    for example in EXAMPLES {
        let server = Mock::start(|_| Reply::s3_error(404, "NoSuchKey"));
        Sandbox::new().with_s3(&server).run(&format!("verify {example}")).exits(1);
        let by_holder =
            server.received().into_iter().filter(|asked| asked.headers.contains_key("x-amz-security-token"));
        let asked: Vec<_> = by_holder.map(|asked| (asked.method, asked.target)).collect();
        assert_eq!(asked.iter().collect::<std::collections::HashSet<_>>().len(), asked.len(), "{asked:?}");
    }
}

#[test]
fn write_tries_what_is_forbidden_too() {
    let sandbox = Sandbox::new();
    sandbox.run("verify example:browse-folder").prints("not tested: that writing is refused");
    sandbox
        .run("verify example:browse-folder --write")
        .ok()
        .prints("PutObject, not granted")
        .prints("DeleteObject, not granted");
    sandbox.run("verify example:drop-box --write").ok().prints("PutObject outside the paths");
    for example in EXAMPLES {
        sandbox.run(&format!("verify {example} --write")).ok();
    }
}

/// A server that enforces the reads of an upload-only policy, and answers the rest as the script says.
fn with_writes(script: impl Fn(&Received) -> Reply + Send + Sync + 'static) -> (Sandbox, Mock) {
    let server = Mock::start(move |asked| match asked.method.as_str() {
        "GET" if asked.headers.contains_key("x-amz-security-token") => Reply::s3_error(403, "AccessDenied"),
        "GET" if !asked.target.contains("uploads=") => Reply::s3_error(404, "NoSuchKey"),
        _ => script(asked),
    });
    (Sandbox::new().with_s3(&server).with("R2MINT_TIMEOUT", "2s"), server)
}

fn targets(server: &Mock, method: &str) -> Vec<String> {
    server.received().into_iter().filter(|asked| asked.method == method).map(|asked| asked.target).collect()
}

#[test]
fn a_forbidden_write_that_succeeds_is_reported_and_removed() {
    let (sandbox, server) = with_writes(|_| Reply::new(200, ""));
    sandbox
        .run("verify example:drop-box --write")
        .exits(1)
        .prints("the server allowed PutObject outside the paths");
    assert_eq!(targets(&server, "PUT").len(), 2);
    assert!(targets(&server, "PUT").iter().all(|key| targets(&server, "DELETE").contains(key)));
}

#[test]
fn a_write_that_landed_before_its_retry_is_removed() {
    let (sandbox, server) = with_writes(|asked| match (asked.method.as_str(), asked.number) {
        ("PUT", 2) => Reply::s3_error(500, "InternalError"),
        ("PUT", 3) => Reply::s3_error(412, "PreconditionFailed"),
        ("DELETE", 4) => Reply::new(204, ""),
        _ => Reply::s3_error(403, "AccessDenied"),
    });
    sandbox.run("verify example:drop-box --write").ok().prints("the test key is removed");
    assert_eq!(server.received()[4].target, server.received()[2].target);
}

#[test]
fn an_upload_whose_answer_was_lost_is_found_and_aborted() {
    let (sandbox, server) = with_writes(|asked| match (asked.method.as_str(), asked.query("prefix")) {
        ("POST", _) => Reply::CutOff,
        ("GET", Some(key)) => Reply::new(
            200,
            format!(
                "<ListMultipartUploadsResult><Upload><Key>inbox/theirs</Key><UploadId>theirs</UploadId></Upload>\
                 <Upload><Key>{key}</Key><UploadId>ours</UploadId></Upload></ListMultipartUploadsResult>"
            ),
        ),
        _ => Reply::new(204, ""),
    });
    sandbox.run("verify example:drop-box --write --action CreateMultipartUpload").exits(3);
    assert!(matches!(&targets(&server, "DELETE")[..], [only] if only.ends_with("?uploadId=ours")));
}

#[test]
fn a_key_that_stays_is_named_even_if_a_later_probe_fails() {
    let (sandbox, server) = with_writes(|asked| match asked.method.as_str() {
        "PUT" if asked.target.contains("/inbox/") => Reply::new(200, ""),
        "DELETE" => Reply::s3_error(403, "ObjectLockedByBucketPolicy"),
        _ => Reply::CutOff,
    });
    let ran = sandbox.run("verify example:drop-box --write").exits(3);
    let keys = targets(&server, "PUT");
    ran.says(&format!("{}\" is left", &keys[0]["/uploads/".len()..]))
        .says(&format!("{}\" may be left", &keys[1]["/uploads/".len()..]));
}

#[test]
fn ctrl_c_removes_the_test_key_first() {
    let (sandbox, server) =
        with_writes(|asked| if asked.method == "PUT" { Reply::Stall } else { Reply::new(204, "") });
    let mut verify = sandbox.in_terminal(BINARY, &["verify", "example:drop-box", "--write"]);
    assert!(eventually(|| !targets(&server, "PUT").is_empty()));
    assert_eq!(verify.press("\x03").exit_code(), 130);
    assert_eq!(targets(&server, "DELETE"), targets(&server, "PUT"));
}

#[test]
fn quitting_the_builder_during_a_write_still_cleans_up_and_names_what_is_left() {
    let (sandbox, server) =
        with_writes(
            |asked| if asked.method == "PUT" { Reply::Stall } else { Reply::s3_error(403, "AccessDenied") },
        );
    let mut builder = sandbox.builder("edit example:drop-box");
    builder.command("verify").sees("not tested");
    builder.answer("write and remove");
    assert!(eventually(|| !targets(&server, "PUT").is_empty()));

    builder.press("\x03").exit_code();
    assert_eq!(targets(&server, "DELETE"), targets(&server, "PUT"));
    assert!(builder.raw().contains("may be left in the bucket"));
}

#[test]
fn several_policies_give_one_json_document_that_fails_if_any_does() {
    let sandbox = Sandbox::new();
    let policy = |bucket: &str| {
        format!("[[policy]]\nbucket = '{bucket}'\nactions = ['GetObject']\nprefixes = ['a/']\n")
    };
    sandbox.write("sound.toml", policy("media") + &policy("uploads"));
    sandbox.write("first-fails.toml", policy("no-such-bucket") + &policy("media"));

    for flags in ["--json", "--json --all"] {
        let sound = sandbox.run(&format!("verify sound.toml {flags}")).ok().json();
        assert_eq!((&sound["ok"], sound["policies"].as_array().unwrap().len()), (&true.into(), 2));

        let failed = sandbox.run(&format!("verify first-fails.toml {flags}")).exits(1).json();
        assert_eq!(
            [&failed["ok"], &failed["policies"][0]["ok"], &failed["policies"][1]["ok"]],
            [false, false, true]
        );
    }
}

#[test]
fn a_refused_handshake_points_to_the_account() {
    const HANDSHAKE_FAILURE: [u8; 7] = [21, 3, 3, 0, 2, 2, 40];
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let sandbox = Sandbox::new().with_test_server(&format!("https://{}", listener.local_addr().unwrap()));
    std::thread::spawn(move || {
        for mut client in listener.incoming().flatten() {
            let _ = std::io::Write::write_all(&mut client, &HANDSHAKE_FAILURE);
            // Closing with the client's hello unread would reset the connection.
            let _ = std::io::copy(&mut client, &mut std::io::sink());
        }
    });

    sandbox.run("verify example:browse-folder").exits(3).says("check the account ID");
}

//! `exec --gateway`: who gets in, what goes out, and under which policy.

use crate::support::gate::{UNSIGNED, status_of};
use crate::support::*;
use std::time::Duration;

const CAT: &str = "GET /media/photos/cat.jpg";

#[test]
fn the_command_gets_local_keys_that_end_with_it() {
    let sandbox = Sandbox::new().with("AWS_SESSION_TOKEN", "stale").with("S3_ACCESS_KEY_ID", "stale");
    let seen = sandbox.run("exec example:drop-box --gateway -- env").ok();
    let seen = seen.prints("AWS_ENDPOINT_URL=http://127.0.0.1:").prints("AWS_ALLOW_HTTP=true").out;
    for absent in [SECRET, ACCESS_KEY_ID, "and0L", "stale", "AWS_SESSION_TOKEN", "AWS_CREDENTIAL_EXPIRATION"]
    {
        assert!(!seen.contains(absent), "{absent} is in {seen}");
    }
    let seen = sandbox.run("exec example:drop-box -- env").ok().out;
    assert!(!seen.contains("AWS_ENDPOINT_URL=") && !seen.contains("AWS_ALLOW_HTTP"));

    let gate = sandbox.gate("exec example:drop-box --gateway");
    let address = gate.address.clone();
    gate.close().ok();
    assert!(std::net::TcpStream::connect(address).is_err());
}

#[test]
fn a_request_without_a_good_signature_goes_no_further() {
    let sandbox = Sandbox::new();
    let gate = sandbox.gate("exec example:browse-folder --gateway");
    let good = gate.keys.head(CAT, &[], UNSIGNED);
    let with = |change: fn(&mut signing::Keys)| {
        let mut keys = gate.keys.clone();
        change(&mut keys);
        keys.head(CAT, &[], UNSIGNED)
    };

    for (head, cause) in [
        (format!("{CAT} HTTP/1.1\r\nhost: a\r\n"), "no Signature Version 4"),
        (with(|keys| keys.secret.push('0')), "SignatureDoesNotMatch"),
        (with(|keys| keys.id = ACCESS_KEY_ID.into()), "InvalidAccessKeyId"),
        (with(|keys| keys.time -= Duration::from_secs(1000)), "RequestTimeTooSkewed"),
        (good.replace("cat.jpg", "dog.jpg"), "SignatureDoesNotMatch"),
        (good.replace("cat.jpg", "cat.jpg?acl"), "SignatureDoesNotMatch"),
        (good.replace("GET", "DELETE"), "SignatureDoesNotMatch"),
        (good.replace("cat.jpg", "%ff"), "UTF-8"),
        (good.clone() + "x-amz-copy-source: media/photos/a\r\n", "x-amz-copy-source is not signed"),
        (gate.keys.head("GET /uploads/inbox/a", &[], UNSIGNED), "no policy names the bucket"),
        (gate.keys.head("GET /", &[], UNSIGNED), "cannot list buckets"),
    ] {
        let answer = gate.send_raw(&head, "");
        assert!(
            status_of(&answer) == 403 && answer.contains(cause) && answer.ends_with("</Error>"),
            "{answer}"
        );
    }
    assert!(sandbox.r2.take_requests().is_empty());
    assert!(gate.send_raw(&good, "").ends_with("media/photos/cat.jpg"));
}

#[test]
fn a_request_goes_out_with_a_temporary_credential_and_its_own_headers() {
    let mock = Mock::start(|_| Reply::new(200, "").header("ETag", "\"e\"").header("Keep-Alive", "timeout=1"));
    let sandbox = Sandbox::new().with_s3(&mock);
    let gate = sandbox.gate("exec example:drop-box --gateway");

    let headers =
        [("x-amz-meta-note", "two  words"), ("cache-control", "no-store"), ("x-amz-security-token", "old")];
    let answer =
        gate.send_raw(&gate.keys.head("PUT /uploads/inbox/a%20b", &headers, &sha256_hex("body")), "body");
    assert!(answer.contains("etag: \"e\"") && !answer.contains("timeout=1"), "{answer}");

    let sent = &mock.received()[0];
    assert_eq!((sent.target.as_str(), sent.body.as_str()), ("/uploads/inbox/a%20b", "body"));
    assert_eq!(claims_in(&sent.headers["x-amz-security-token"])["actions"][0], "PutObject");
    assert_eq!(sent.headers["x-amz-content-sha256"], sha256_hex("body"));
    assert_eq!(
        (&*sent.headers["x-amz-meta-note"], &*sent.headers["cache-control"]),
        ("two  words", "no-store")
    );
    assert!(!format!("{sent:?}").contains(&gate.keys.id));
}

#[test]
fn odd_keys_ranges_copies_and_virtual_hosts_work() {
    let sandbox = Sandbox::new();
    let mut gate = sandbox.gate("exec example:publish-site --gateway");

    assert_eq!(gate.status("PUT /website/public/%25+%3F%23&=%20%E5%86%99%22'%3C~!*", "0123456789"), 200);
    assert!(sandbox.r2.root.join("website/public/%+?#&= 写\"'<~!*").exists());
    assert!(gate.send("GET /website?list-type=2&prefix=public%2F%25&delimiter=", "").contains("<ETag>"));
    assert_eq!(gate.status("HEAD /website/public/", ""), 404);

    let copy = gate.keys.head(
        "PUT /website/public/b",
        &[("x-amz-copy-source", "website/public/index.html")],
        UNSIGNED,
    );
    assert_eq!(status_of(&gate.send_raw(&copy, "")), 200);

    gate.keys.host = gate.address.replace("127.0.0.1", "website.localhost");
    for (range, end) in [("bytes=0-3", "\r\nwebs"), ("bytes=-999", "\r\nwebsite/public/index.html")] {
        let answer = gate.send_raw(&gate.keys.head("GET /public/b", &[("range", range)], UNSIGNED), "");
        assert!(status_of(&answer) == 206 && answer.ends_with(end), "{answer}");
    }
}

#[test]
fn each_request_takes_the_first_policy_that_allows_it_and_the_trace_says_what_is_missing() {
    let sandbox = Sandbox::new();
    let gate =
        sandbox.gate("exec example:drop-box --gateway --trace --with example:user-folder --with example:browse-folder --var user=42");

    assert_eq!(gate.status("PUT /uploads/inbox/a", "a"), 200);
    assert_eq!(gate.status("PUT /uploads/users/42/a", "a"), 200);
    assert_eq!(gate.status(CAT, ""), 200);
    assert_eq!(gate.status("GET /uploads/inbox/%1B%5B2J", ""), 403);
    sandbox.r2.take_requests();
    assert_eq!(gate.status("GET /uploads/users/42/a?acl", ""), 403);
    assert!(sandbox.r2.take_requests().is_empty(), "it was routed by guess");

    let secret = gate.keys.secret.clone();
    let said = gate.close().ok().says("PutObject uploads/inbox/a 200 under example:drop-box");
    let said = said.says("PutObject uploads/users/42/a 200 under example:user-folder");
    let said = said
        .says("example:drop-box: GetObject is not among the actions")
        .says("example:user-folder: \"inbox/");
    assert!(![&secret, "and0L", "Signature=", "\x1b"].iter().any(|hidden| said.err.contains(hidden)));
}

#[test]
fn a_deletion_of_many_is_routed_by_the_keys_in_its_body() {
    let sandbox = Sandbox::new();
    for name in ["inbox", "users"] {
        let policy = format!("bucket = 'uploads'\nactions = ['DeleteObjects']\nprefixes = ['{name}/']");
        sandbox.write(&format!("{name}.toml"), policy);
    }
    let gate = sandbox.gate("exec inbox.toml --gateway --with users.toml");
    let delete = |keys: &[&str]| {
        let objects: String = keys.iter().map(|key| format!("<Object><Key>{key}</Key></Object>")).collect();
        gate.status("POST /uploads?delete", &format!("<Delete>{objects}</Delete>"))
    };

    assert_eq!(delete(&["users/42/avatar.png", "inbox/scan-001.pdf"]), 403);
    assert_eq!(delete(&["users/42/avatar.png", "users/a&amp;b"]), 200);
    assert_eq!(delete(&[]), 403);
    assert!(!sandbox.r2.root.join("uploads/users/42/avatar.png").exists());
}

#[test]
fn flags_that_are_unclear_or_of_no_use_are_refused() {
    let sandbox = Sandbox::new().without(&["R2_ENDPOINT"]);
    sandbox.write("eu.toml", "bucket = 'uploads'\njurisdiction = 'eu'\nscope = 'object-read-only'");
    for (flags, cause) in [
        ("--refresh", "unexpected argument"),
        ("--gateway --with example:browse-folder --prefix a/", "unclear whose"),
        ("--gateway --with example:browse-folder --var user=1", "no policy uses"),
        ("--gateway --with example:user-folder", "user"),
        ("--gateway --with eu.toml", "two jurisdictions"),
    ] {
        sandbox.run(&format!("exec example:drop-box {flags} -- echo ran")).refuses(cause);
    }
}

#[test]
fn a_proxy_is_asked_for_a_tunnel_and_sees_no_credential() {
    let proxy = Mock::start(|_| Reply::new(502, ""));
    let address = proxy.url.replace("//", "//me:p%40ss%2541@");
    let sandbox = Sandbox::new().with_test_server("https://r2.invalid").with("HTTPS_PROXY", &address);
    assert_eq!(sandbox.gate("exec example:browse-folder --gateway").status(CAT, ""), 502);

    let asked = &proxy.received()[0];
    assert_eq!((asked.method.as_str(), asked.target.as_str()), ("CONNECT", "r2.invalid:443"));
    assert_eq!(asked.headers["proxy-authorization"], "Basic bWU6cEBzcyU0MQ==", "it is not me:p@ss%41");
    assert!(!format!("{asked:?}").contains("and0L"));
}

#[test]
fn an_error_that_quotes_the_session_token_loses_it() {
    let mock = Mock::start(|request| {
        let token = &request.headers["x-amz-security-token"];
        let quote = [
            format!("<Message>no</Message><CanonicalRequest>{token}</CanonicalRequest>"),
            format!("<Message>{token}</Message>"),
        ];
        Reply::new(403, format!("<Error><Code>SignatureDoesNotMatch</Code>{}</Error>", quote[request.number]))
    });
    let sandbox = Sandbox::new().with_s3(&mock);
    let gate = sandbox.gate("exec example:browse-folder --gateway");

    for _ in 0..2 {
        let answer = gate.send(CAT, "");
        assert!(answer.contains("<Code>SignatureDoesNotMatch") && !answer.contains("and0L"), "{answer}");
    }
}

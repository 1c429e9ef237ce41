//! `--via api`.

use crate::support::*;
use serde_json::{Value, json};

fn body(request: &Received) -> Value {
    serde_json::from_str(&request.body).unwrap()
}

#[test]
fn every_command_that_mints_can_ask_the_api() {
    let (sandbox, api) = Sandbox::new().with_granting_api();
    sandbox
        .run("mint example:drop-box --via api --jurisdiction eu")
        .ok()
        .prints("AWS_SESSION_TOKEN='opaque-token'");
    sandbox
        .run("exec example:browse-folder --via api -- env")
        .ok()
        .prints("AWS_SECRET_ACCESS_KEY=api-secret");
    sandbox
        .run("presign example:browse-folder photos/a --via api")
        .ok()
        .prints("X-Amz-Security-Token=opaque-token");
    let [first, second, _] = &api.received()[..] else { panic!("three mints make three requests") };
    assert_eq!(first.target, format!("/client/v4/accounts/{ACCOUNT_ID}/r2/temp-access-credentials"));
    assert_eq!(
        (&first.headers["authorization"], &*first.headers["cf-r2-jurisdiction"]),
        (&format!("Bearer {API_TOKEN}"), "eu")
    );
    let expected = json!({ "bucket": "uploads", "parentAccessKeyId": ACCESS_KEY_ID, "ttlSeconds": 1800, "actions": ["PutObject"], "prefixes": ["inbox/"] });
    assert_eq!(body(first), expected);
    assert!(
        body(second)["permission"] == "object-read-only"
            && !second.headers.contains_key("cf-r2-jurisdiction")
    );
    assert_eq!(sandbox.run("history --json").json()[0]["via"], "api");
}

#[test]
fn cloudflares_own_words_are_shown_and_nothing_falls_back() {
    let refusal = json!({ "success": false, "errors": [{ "code": 10000, "message": format!("Authentication error \x1b[2J{API_TOKEN}") }] });
    let api = Mock::start(move |_| Reply::new(403, refusal.to_string()));
    let ran = Sandbox::new()
        .with_api(&api)
        .run("mint example:drop-box --via api")
        .exits(3)
        .says("Authentication error")
        .says("admin-level");
    assert!(
        ran.err.contains("[hidden]")
            && ran.has_no_result()
            && !ran.err.contains(API_TOKEN)
            && !ran.err.contains('\x1b')
    );
    Sandbox::new().run("mint example:drop-box --via api").refuses("CLOUDFLARE_API_TOKEN");
}

#[test]
fn a_refusal_names_every_cause_that_fits() {
    for (status, code, named, not_named) in [
        (401, 10002, "missing, wrong, expired, revoked", "subscription"),
        (403, 10000, "not admin-level", "subscription"),
        (403, 10042, "no R2 subscription", "admin-level"),
        (400, 10005, "check the bucket", "admin-level"),
    ] {
        let refusal = json!({ "success": false, "errors": [{ "code": code, "message": "no" }] });
        let api = Mock::start(move |_| Reply::new(status, refusal.to_string()));
        let ran = Sandbox::new().with_api(&api).run("mint example:drop-box --via api").exits(3).says(named);
        assert!(!ran.err.contains(not_named), "{}", ran.err);
    }
}

/// The claims that the API should sign for `example:drop-box`, with some replaced or, by `null`, left out.
fn claims_but(changes: Value) -> Value {
    let now = jiff::Timestamp::now().as_second();
    let mut claims = json!({
        "bucket": "uploads",
        "actions": ["PutObject"],
        "paths": { "prefixPaths": ["inbox/"], "objectPaths": [] },
        "sub": ACCOUNT_ID,
        "iss": ACCESS_KEY_ID,
        "aud": format!("{ACCOUNT_ID}.r2.cloudflarestorage.com"),
        "iat": now,
        "exp": now + 1800,
    });
    claims.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    claims.as_object_mut().unwrap().retain(|_, value| !value.is_null());
    claims
}

fn answered_with(token: &str) -> Ran {
    let token = token.to_owned();
    let api = Mock::start(move |_| Reply::granted(&token));
    Sandbox::new().with_api(&api).run("mint example:drop-box --via api")
}

#[test]
fn an_answer_that_is_wider_than_the_policy_is_withheld() {
    let now = jiff::Timestamp::now().as_second();
    for (changes, gain) in [
        (json!({ "paths": null }), "the whole bucket"),
        (json!({ "paths": { "prefixPaths": ["inbox"], "objectPaths": null } }), "the prefix \"inbox\""),
        (json!({ "bucket": "other" }), "the bucket other"),
        (json!({ "actions": ["PutObject", "GetObject"] }), "GetObject"),
        (json!({ "scope": "object-read-write" }), "HeadObject"),
        (json!({ "exp": now + 86_400 + 1900 }), "a lifetime of 1 day"),
        (json!({ "iat": now + 86_400, "exp": now + 86_400 + 1800 }), "a lifetime of 1 day"),
        (json!({ "exp": now * 1000 }), "a lifetime of"),
    ] {
        let ran = answered_with(&token_with(&claims_but(changes))).exits(3).says("wider than the policy");
        assert_eq!(ran.says(gain).out, "false\n");
    }
}

#[test]
fn an_answer_that_is_readable_but_odd_is_withheld() {
    let faithful = claims_but(json!({})).to_string();
    let mut tokens = [
        json!({ "exp": null }),
        json!({ "exp": "soon" }),
        json!({ "aud": null }),
        json!({ "aud": format!("{ACCOUNT_ID}.eu.r2.cloudflarestorage.com") }),
        json!({ "sub": "1".repeat(32) }),
        json!({ "iss": "1".repeat(32) }),
        json!({ "bucket": "*" }),
        json!({ "buckets": ["other"] }),
        json!({ "actions": null }),
        json!({ "actions": ["PutObject", "PutBucketCors"] }),
        json!({ "actions": ["putobject"] }),
        json!({ "paths": { "prefixPaths": [], "objectPaths": [] } }),
        json!({ "paths": { "prefixPaths": ["inbox/", ""] } }),
        json!({ "paths": { "prefixPaths": ["inbox/"], "globs": ["*"] } }),
    ]
    .map(|changes| token_with(&claims_but(changes)))
    .to_vec();
    tokens.extend([
        token_from(&faithful.replacen('{', r#"{"bucket":"other","#, 1)),
        token_from(&format!("[{faithful}]")),
        token_with_header("no JSON", &faithful),
        format!("more.{}", token_from(&faithful)),
    ]);

    for token in tokens {
        assert_eq!(answered_with(&token).exits(3).says("not provably within the policy").out, "false\n");
    }
    assert_eq!(answered_with("a'; rm x; '").exits(3).says("no usable sessionToken").out, "false\n");
}

#[test]
fn an_answer_within_the_policy_is_printed_with_its_own_expiry() {
    let now = jiff::Timestamp::now().as_second();
    for changes in [
        json!({}),
        json!({ "exp": now + 1805 }),
        json!({ "iat": now - 86_400, "exp": now + 600, "jti": "1" }),
        json!({ "paths": { "prefixPaths": ["inbox/a/"], "objectPaths": null } }),
    ] {
        let claims = claims_but(changes);
        let expiry = jiff::Timestamp::from_second(claims["exp"].as_i64().unwrap()).unwrap();
        let token = token_with(&claims);
        let ran = answered_with(&token).ok().prints(&token).prints(&expiry.to_string());
        assert!(!ran.err.contains("warning"), "{}", ran.err);
    }
}

#[test]
fn an_answer_that_has_expired_or_is_cut_short_is_withheld() {
    let expired = token_with(&claims_but(json!({ "exp": jiff::Timestamp::now().as_second() - 5 })));
    assert!(answered_with(&expired).exits(3).says("has expired").has_no_result());

    let whole = token_with(&claims_but(json!({})));
    for length in [3, 5, 20, 100, whole.len() - 60, whole.len() - 8, whole.len() - 4] {
        assert!(answered_with(&whole[..length]).exits(3).says("withheld").has_no_result(), "{length}");
    }
}

#[test]
fn the_lifetime_is_counted_by_the_servers_clock() {
    let ahead = jiff::Timestamp::now() + jiff::SignedDuration::from_mins(10);
    let date = jiff::fmt::rfc2822::DateTimePrinter::new().timestamp_to_rfc9110_string(&ahead).unwrap();
    let token = token_with(&claims_but(json!({ "iat": ahead.as_second(), "exp": ahead.as_second() + 1800 })));
    let api = Mock::start(move |_| Reply::granted(&token).header("Date", &date));
    assert_eq!(
        Sandbox::new().with_api(&api).run("mint example:drop-box --via api").claims()["bucket"],
        "uploads"
    );
}

#[test]
fn an_opaque_token_is_printed_with_a_warning() {
    let (sandbox, _api) = Sandbox::new().with_granting_api();
    sandbox.run("mint example:drop-box --via api").ok().prints("opaque-token").says("was not checked");
    sandbox.builder("edit example:drop-box --via api").enter("c").sees("not checked");
}

#[test]
fn a_bulk_run_keeps_under_the_rate_limit_and_warns_once() {
    let (sandbox, api) = Sandbox::new().with_granting_api();
    let started = std::time::Instant::now();
    let ran = sandbox.pipe("mint example:user-folder --each - --via api", "user\n1\n2\n3\n4\n5\n").ok();
    assert_eq!((ran.json_lines().len(), ran.err.matches("was not checked").count()), (5, 1));

    // From the start, since a request may be late on its way and so arrive close before the next.
    for request in api.received() {
        assert!((request.at - started).as_millis() >= 250 * request.number as u128);
    }
}

#[test]
fn what_the_stand_ins_api_mints_passes_the_guard_and_works() {
    let sandbox = Sandbox::new().managing_tokens();
    let minted = sandbox.run("mint example:browse-folder --via api").ok();

    assert!(!minted.err.contains("warning"));
    assert_eq!((sandbox.calls("POST"), sandbox.status_of_download(&minted.out)), (1, 200));
}

#[test]
#[ignore = "needs python3 with cloudflare"]
fn the_request_equals_that_of_cloudflares_sdk() {
    let (sandbox, api) = Sandbox::new().with_granting_api();
    for (policy, arguments) in [
        (
            "bucket = 'logs'\npermission = 'object-read-only'",
            json!({ "bucket": "logs", "permission": "object-read-only", "ttl_seconds": 900 }),
        ),
        (
            "bucket = 'logs'\njurisdiction = 'eu'\nactions = ['GetObject', 'PutObject']\nprefixes = ['é/']\nobjects = ['a b']\nttl = '1h'",
            json!({ "bucket": "logs", "jurisdiction": "eu", "actions": ["GetObject", "PutObject"], "prefixes": ["é/"], "objects": ["a b"], "ttl_seconds": 3600 }),
        ),
    ] {
        sandbox.pipe("mint - --via api", policy).ok();
        run(sandbox.command("python3", &[&fixture("clients/cloudflare_sdk.py")]), arguments.to_string()).ok();
        let [.., ours, theirs] = &api.received()[..] else { panic!("both must have asked") };
        assert_eq!((&ours.method, &ours.target, body(ours)), (&theirs.method, &theirs.target, body(theirs)));
        // These describe the HTTP client or the SDK's own version, not the request.
        let is_about_client = |name: &str| {
            name.starts_with("x-stainless")
                || ["user-agent", "accept-encoding", "connection", "content-length", "api-version"]
                    .contains(&name)
        };
        let headers = |request: &Received| {
            request
                .headers
                .clone()
                .into_iter()
                .filter(|(name, _)| !is_about_client(name))
                .collect::<std::collections::BTreeMap<_, _>>()
        };
        assert_eq!(headers(ours), headers(theirs));
    }
}

//! `--via api`.

use crate::support::*;
use serde_json::{Value, json};

fn body(request: &Received) -> Value {
    serde_json::from_str(&request.body).unwrap()
}

#[test]
fn every_command_that_mints_can_ask_the_api() {
    let (sandbox, api) = Sandbox::new().with_granting_api();
    sandbox.run("mint drop-box --via api --jurisdiction eu").ok().prints("AWS_SESSION_TOKEN='opaque-token'");
    sandbox.run("exec browse-folder --via api -- env").ok().prints("AWS_SECRET_ACCESS_KEY=api-secret");
    sandbox.run("presign browse-folder photos/a --via api").ok().prints("X-Amz-Security-Token=opaque-token");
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
        .run("mint drop-box --via api")
        .exits(3)
        .says("Authentication error")
        .says("admin-level");
    assert!(ran.out.is_empty() && !ran.err.contains(API_TOKEN) && !ran.err.contains('\x1b'));
    Sandbox::new().run("mint drop-box --via api").refuses("CLOUDFLARE_API_TOKEN");
}

#[test]
fn an_answer_that_is_unsafe_or_wider_than_the_policy_is_withheld() {
    let mut claims = Sandbox::new().run("mint drop-box").claims();
    let faithful = token_with(&claims);
    claims.as_object_mut().unwrap().remove("paths");
    for (token, cause) in
        [("a'; rm x; '".to_owned(), "no usable sessionToken"), (token_with(&claims), "wider than the policy")]
    {
        let api = Mock::start(move |_| Reply::granted(&token));
        assert_eq!(Sandbox::new().with_api(&api).run("mint drop-box --via api").exits(3).says(cause).out, "");
    }
    let api = Mock::start(move |_| Reply::granted(&faithful));
    Sandbox::new().with_api(&api).run("mint drop-box --via api").ok();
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

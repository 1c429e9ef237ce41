//! Revoking and rotating under real clients, and r2mint's calls beside those of Cloudflare's SDK.

use crate::stand_in::api::tokens::{ITEM_READ, policy};
use crate::support::*;
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::time::Duration;

#[test]
#[ignore = "needs the AWS CLI and rclone"]
fn of_two_revocable_credentials_one_stops_and_the_other_goes_on() {
    let sandbox = Sandbox::new().managing_tokens();
    sandbox.api().delay = Duration::from_secs(1);
    sandbox.run("mint example:browse-folder --revocable --for ana -o ana.sh").ok();
    sandbox.run("mint example:browse-folder --revocable --for bo -o bo.sh").ok();

    let clients = [
        "aws s3 cp s3://media/photos/cat.jpg -",
        "rclone cat :s3:media/photos/cat.jpg --s3-provider Cloudflare --s3-env-auth --s3-endpoint $R2_ENDPOINT --retries 1 --low-level-retries 1",
    ];
    let reads = |holder: &str| {
        clients
            .map(|client| sandbox.shell(&format!(". ./{holder}.sh; {client}")).out == "media/photos/cat.jpg")
    };
    assert_eq!([reads("ana"), reads("bo")], [[true; 2]; 2]);

    sandbox.run("revoke ana --yes").ok();
    assert_eq!([reads("ana"), reads("bo")], [[false; 2], [true; 2]]);
}

#[test]
#[ignore = "needs rclone"]
fn a_job_under_serve_runs_through_a_rotation_with_no_failed_request() {
    let sandbox = Sandbox::with_prod();
    sandbox.api().delay = Duration::from_secs(1);
    (0..20).for_each(|number| sandbox.write(&format!("dist/{number}"), "x".repeat(number * 5_000)));
    let mut served = sandbox.serve("example:publish-site --log requests.jsonl");

    let remote =
        "--s3-provider Cloudflare --s3-env-auth --s3-no-check-bucket --s3-endpoint $AWS_ENDPOINT_URL";
    let copy = format!(
        "rclone copy dist :s3:website/public/v1 --ignore-times --retries 1 --low-level-retries 1 {remote}"
    );
    let mut job =
        sandbox.start(&format!("set -ae; . ./r2.env; until [ -e enough ]; do {copy}; echo >> rounds; done"));

    let rounds = || if sandbox.has("rounds") { sandbox.read("rounds").len() } else { 0 };
    assert!(eventually(|| rounds() > 0), "{}", job.said());
    sandbox.run("rotate prod --yes").ok();

    let so_far = rounds();
    assert!(eventually(|| rounds() > so_far + 1), "{}", job.said());
    sandbox.write("enough", "");
    job.exits(0);
    served.stop();

    let log: Vec<Value> =
        sandbox.read("requests.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    // rclone first asks whether the folder is an object.
    assert!(
        log.iter()
            .all(|line| line["status"] == 200 || (line["status"] == 404 && line["action"] == "HeadObject"))
    );
    assert_eq!(log.iter().map(|line| line["fingerprint"].to_string()).collect::<BTreeSet<_>>().len(), 2);
}

/// The calls since the last time, with `ID` for that of a token.
fn take_calls(sandbox: &Sandbox) -> Vec<(String, Value)> {
    let calls = std::mem::take(&mut sandbox.api().calls).into_iter().map(|call| {
        let is_tokens = |segment: &str| segment.len() == 32 && segment != ACCOUNT_ID;
        let path: Vec<&str> = call
            .uri
            .path()
            .split('/')
            .map(|segment| if is_tokens(segment) { "ID" } else { segment })
            .collect();
        let query: BTreeSet<&str> = call.uri.query().unwrap_or_default().split('&').collect();

        assert_eq!(call.bearer, API_TOKEN);
        (format!("{} {} {query:?} {}", call.method, path.join("/"), call.content_type), call.body)
    });
    calls.collect()
}

#[test]
#[ignore = "needs python3 with cloudflare"]
fn the_calls_for_tokens_equal_those_of_cloudflares_sdk() {
    let sandbox = Sandbox::new().managing_tokens();
    sandbox.pipe("login manager --store file", API_TOKEN).ok();
    let minted = sandbox.run("mint example:browse-folder --revocable --for ana -f json").ok().json();
    let name = sandbox.made_tokens()[0].name().to_owned();

    sandbox.run("revoke ana --yes").ok();
    let mut ours = take_calls(&sandbox);

    let token = json!({ "name": name, "policies": [policy(ITEM_READ, Some("media"))], "expires_on": minted["expiration"] });
    run(sandbox.command("python3", &[&fixture("clients/cloudflare_tokens.py")]), token.to_string()).ok();
    let mut theirs = take_calls(&sandbox);

    // The SDK asks on until a page is empty, where r2mint has counted them all.
    theirs.retain(|(call, _)| !call.contains("\"page=2\""));
    for calls in [&mut ours, &mut theirs] {
        calls.sort_by(|one, other| one.0.cmp(&other.0));
        calls.dedup();
    }
    assert_eq!((ours.len(), &ours), (7, &theirs));
}

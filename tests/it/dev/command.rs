//! Starting and stopping, the keys, the refusals and Cloudflare's API.

use super::{Local, UNSIGNED, under_dev};
use crate::support::*;
use serde_json::json;

#[test]
fn a_command_gets_its_keys_in_place_of_the_real_ones_and_nothing_stays() {
    let sandbox = Sandbox::new().managing_tokens().with("R2_JURISDICTION", "eu").with("TMPDIR", "temporary");
    sandbox.shell("mkdir temporary").ok();

    let ran = under_dev(&sandbox, "env; r2mint verify example:publish-site --all --write; exit 7").exits(7);
    assert!(![SECRET, API_TOKEN, ACCOUNT_ID, "R2_JURISDICTION"].iter().any(|real| ran.out.contains(real)));
    assert!(sandbox.r2.take_requests().is_empty() && Sandbox::files_under(&sandbox.home).is_empty());
    sandbox.run("dev -- no-such-program").exits(127);
}

#[test]
fn it_mints_by_the_api_revokes_and_rotates() {
    let script = "r2mint verify example:browse-folder --via api
        r2mint mint example:browse-folder --for ana --revocable > minted
        R2MINT_CONFIG_DIR=colleague r2mint revoke ana --yes
        printf '%s\n' $R2_ACCOUNT_ID $R2_ACCESS_KEY_ID $R2_SECRET_ACCESS_KEY | r2mint login local --store file
        r2mint rotate local --yes
        r2mint verify example:browse-folder --profile local
        ! r2mint verify example:browse-folder";
    under_dev(&Sandbox::new(), script).ok().says("Revoked: R2 refuses").says("R2 refuses the old one");
}

#[test]
fn a_folder_keeps_the_parent_and_every_acknowledged_write_through_a_kill() {
    let sandbox = Sandbox::new();
    let (first, large) = (Local::start(&sandbox, "--dir data --bucket logs"), wire::content(1, 300_000));
    first.parent.send("PUT /logs/small", &[], "small").is("200");
    first.parent.send("PUT /logs/large", &[], &large).is("200");

    let mut unfinished = wire::Wire::to(&first.parent.keys.host);
    let head = first.parent.head("PUT /logs/large", &[], UNSIGNED);
    unfinished.write(format!("{head}content-length: 999999\r\n\r\n{}", "x".repeat(200_000))).unwrap();
    assert!(eventually(|| Sandbox::files_under(&sandbox.home.join("data/bodies")).len() == 2));
    sandbox.run("dev --dir data -- true").refuses("another r2mint dev is serving");
    let secret = first.parent.keys.secret.clone();
    drop(first);

    let second = Local::start(&sandbox, "--dir data");
    assert!(second.parent.keys.secret == secret && second.parent.ask("GET /logs/large").body == large);
    assert_eq!(
        (second.parent.ask("GET /logs/small").text(), second.parent.ask("GET /").all("Name")),
        ("small".into(), vec!["logs".into()])
    );

    second.parent.ask("DELETE /logs/large").is("204");
    assert!(Sandbox::files_under(&sandbox.home.join("data/bodies")).is_empty());
    assert_eq!((sandbox.mode("data/r2.db"), sandbox.mode("local.env")), (0o600, 0o600));
}

#[test]
fn a_folder_of_version_1_opens_whole() {
    let sandbox = Sandbox::new();
    sandbox.shell(&format!("cp -R {} data", fixture("stored/local-r2-v1"))).ok();
    let local = Local::start(&sandbox, "--dir data");

    assert!(sandbox.read("local.env").contains("R2_ACCESS_KEY_ID=2b18ff6b236673c1ce4974b435482abc"));
    assert_eq!(local.parent.ask("GET /uploads/inbox/small").text(), "hello\n");
    assert!(local.parent.ask("GET /uploads/inbox/large").text() == "large\n".repeat(12_000)[..70_000]);
}

#[test]
fn what_is_in_the_way_is_named_and_left_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("mine/notes.txt", "mine");
    sandbox.write("damaged/r2.db", "no database ".repeat(99));
    sandbox.write(".env", "MAIL_KEY=mine\n");
    let files = Sandbox::files_under(&sandbox.home);

    for (flags, cause) in [
        (format!("--listen {}", sandbox.r2.url.trim_start_matches("http://")).as_str(), "the port is in use"),
        ("--dir mine", "holds something else"),
        ("--dir .env", "holds something else"),
        ("--keys .env", "holds something else"),
        ("--bucket Logs", "bucket"),
        ("--profile prod", "a parent of its own"),
    ] {
        sandbox.run(&format!("dev {flags} -- true")).refuses(cause);
    }
    sandbox.run("dev --dir damaged -- true").exits(3).says("not a database");
    assert!(Sandbox::files_under(&sandbox.home) == files);
}

#[test]
fn a_refusal_has_r2s_answer_and_its_cause_in_three_places() {
    let sandbox = Sandbox::new().without_parent().without(&["R2_ENDPOINT"]);
    let mut local = Local::start(&sandbox, "--log requests.jsonl");
    let minted = sandbox.run("mint example:browse-folder --env-file local.env").ok().out;
    let holder = local.parent.holding(&minted);

    holder.ask("GET /media/photos/cat.jpg").is("200");
    let refused = holder
        .ask("GET /media/photos-private/passport.jpg")
        .is("403 AccessDenied")
        .because("under no prefix");
    assert_eq!(refused.all("Message"), ["Access Denied"]);
    holder.ask("GET /media?uploads").is("403 AccessDenied").because("R2 may allow it");
    holder.ask("GET /").is("403 AccessDenied").because("cannot list");

    let reason = refused.head.header("x-r2mint-reason").to_owned();
    assert!(local.running.stop().contains(&reason));
    let line: serde_json::Value =
        serde_json::from_str(sandbox.read("requests.jsonl").lines().nth(1).unwrap()).unwrap();
    assert_eq!((&line["action"], &line["reason"]), (&json!("GetObject"), &json!(reason)));
}

#[test]
fn demo_mode_runs_a_job_on_it_and_leaves_no_trace() {
    // Should this break, the request goes to the proxy and not to the demo's own host.
    let proxy = Mock::start(|_| Reply::new(502, ""));
    let sandbox = Sandbox::new().managing_tokens().with("HTTPS_PROXY", &proxy.url);

    let gate = sandbox.gate("exec example:browse-folder --demo --for ana");
    assert_eq!(
        [gate.status("GET /media/photos/cat.jpg", ""), gate.status("PUT /media/photos/new", "x")],
        [200, 403]
    );
    gate.close().ok().says("demo mode");
    sandbox.run("verify example:drop-box --all --write --demo").ok().says("demo mode");
    assert_eq!(sandbox.run("mint example:drop-box --demo --revocable -f json").ok().json()["demo"], true);

    assert!(proxy.received().is_empty() && sandbox.r2.take_requests().is_empty() && !sandbox.has("config"));
}

#[test]
fn in_the_builders_demo_a_revocable_credential_is_minted_and_taken_back() {
    let sandbox = Sandbox::new().without_parent();
    let mut builder = sandbox.builder("edit example:browse-folder");

    builder.press("c").press("\x06").enter("ana").press("\x12").sees("revocable");
    assert!(builder.press(ENTER).clipboard(1).contains("demo"));
    builder.press("H").sees("1 live");
    builder.press("\x18").answer("delete that token").sees("R2 refuses it");
    assert!(sandbox.r2.take_requests().is_empty() && !sandbox.has("config/history.db"));
}

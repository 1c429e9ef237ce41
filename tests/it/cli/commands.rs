//! `check`, `list`, `can` and `presign`.

use crate::support::*;
use serde_json::json;

#[test]
fn the_examples_are_free_of_warnings() {
    let checked = Sandbox::new()
        .run_words(&["check", "--strict", concat!(env!("CARGO_MANIFEST_DIR"), "/policies")])
        .ok();
    assert_eq!(checked.out.lines().filter(|line| line.starts_with("ok: ")).count(), 7);
}

#[test]
fn each_warning_has_its_line_and_its_fix() {
    let many: Vec<String> = (0..200).map(|number| format!("a/rather/long/path/to/object/{number}")).collect();
    let sandbox = Sandbox::new();
    for (line, warning) in [
        ("prefixes = ['logs/a/']", "the bucket's name"),
        ("prefixes = ['Q1%20reports/']", "percent-encoded"),
        ("objects = ['reports/']", "the folder's marker"),
        ("prefixes = ['a/', 'a/b/']", "already covered"),
        ("ttl = '13h'", "over 12 hours"),
        (&format!("objects = {many:?}"), "over 8 KB"),
        ("scope = 'object-read-write'", "write to the whole bucket"),
        ("scope = 'admin-read-only'", "admin scope"),
        ("actions = ['UploadPart']\nprefixes = ['a/']", "half of a multipart set"),
    ] {
        let scope = if line.starts_with("scope") || line.starts_with("actions") {
            ""
        } else {
            "scope = 'object-read-only'"
        };
        sandbox.write("p.toml", format!("bucket = 'logs'\n{line}\n{scope}"));
        sandbox.run("check p.toml").ok().prints("warning: p.toml:2: ").prints(warning).prints("fix: ");
        sandbox.run("check --strict p.toml").exits(1);
    }
}

#[test]
fn check_reports_every_error_of_every_file() {
    let sandbox = Sandbox::new();
    sandbox.write("all/good.toml", "bucket = 'logs'\nscope = 'object-read-only'");
    sandbox.write("all/deeper/bad.toml", "bucket = 'Logs'\nactions = ['GetObjet']\nprefix = 'a/'");
    let files = sandbox.run("check all --json").exits(1).json();
    let lines: Vec<_> =
        files[0]["findings"].as_array().unwrap().iter().map(|found| found["line"].clone()).collect();
    assert_eq!(
        (json!(lines), &files[0]["ok"], &files[1]["ok"]),
        (json!([1, 2, 3]), &json!(false), &json!(true))
    );
    sandbox.run("check missing.toml").refuses("no such file");
}

#[test]
fn one_broken_file_does_not_hide_the_library() {
    let sandbox = Sandbox::new();
    sandbox.write("policies/broken.toml", b"\xff\x00");
    sandbox.write(
        "policies/mine.toml",
        "bucket = 'logs'\nscope = 'object-read-only'\ndescription = \"\\u001b[2J\"",
    );
    sandbox.shell("mkfifo policies/pipe.toml").ok();
    let listed = sandbox
        .run("list")
        .ok()
        .prints("mine")
        .prints("example:drop-box")
        .prints("(broken)")
        .says("broken.toml");
    assert!(!listed.out.contains('\x1b'));
    assert_eq!(sandbox.run("list --json").json().as_array().unwrap().len(), 10);
}

#[test]
fn can_answers_with_one_word_and_the_rule() {
    let sandbox = Sandbox::new().without_parent();
    for (line, word, code, rule) in [
        ("example:drop-box putobject inbox/a", "allowed", 0, "the prefix \"inbox/\""),
        ("example:drop-box GetObject inbox/a", "denied", 1, "not among the actions"),
        ("example:browse-folder GetObject photos-private/a", "denied", 1, "under no prefix"),
        ("example:browse-folder ListObjectsV2", "unknown", 1, "may refuse it"),
        ("example:publish-site CopyObject public/a --source secret", "unknown", 1, "source is outside"),
    ] {
        let answer = sandbox.run(&format!("can {line}")).exits(code).prints(rule);
        assert_eq!(answer.out.split(' ').next(), Some(word));
    }
    sandbox.run("can example:drop-box PutObjet a").refuses("did you mean PutObject?");
}

#[test]
fn a_presigned_url_works_and_carries_nothing_more() {
    let sandbox = Sandbox::new();
    let url = sandbox.run_words(&["presign", "example:browse-folder", "photos/été à Köln+1.jpg"]).ok().out;
    let agent = ureq::Agent::config_builder().proxy(None).build().new_agent();
    assert_eq!(
        agent.get(url.trim()).call().unwrap().body_mut().read_to_string().unwrap(),
        "media/photos/été à Köln+1.jpg"
    );
    let claims = &sandbox.pipe("inspect --json", &url).json()["claims"];
    assert_eq!(claims["actions"], json!(["GetObject"]));
    assert_eq!(claims["paths"], json!({ "prefixPaths": [], "objectPaths": ["photos/été à Köln+1.jpg"] }));
}

#[test]
fn presign_refuses_what_the_policy_does_not_allow() {
    let sandbox = Sandbox::new();
    for line in [
        "presign example:browse-folder photos/a --method put",
        "presign example:browse-folder photos-private/a",
    ] {
        assert_eq!(sandbox.run(line).exits(1).says("does not allow").out, "");
    }
    sandbox.run("presign example:browse-folder photos/../secret").refuses(". or ..");
}

#[test]
fn without_a_terminal_the_builder_points_to_mint() {
    Sandbox::new().run("").refuses("needs a terminal").says("r2mint mint");
}

#[test]
fn a_closed_pipe_is_a_quiet_exit() {
    let sandbox = Sandbox::new();
    sandbox.write("rows.csv", format!("user\n{}", "a\n".repeat(5000)));
    for line in [
        "mint example:drop-box",
        "list",
        "completions bash",
        "--help",
        "mint example:user-folder --each rows.csv",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ended =
            sandbox.command(BINARY, &line.split(' ').collect::<Vec<_>>()).stdout(writer).output().unwrap();
        let said = String::from_utf8(ended.stderr).unwrap();
        assert_eq!(ended.status.code(), Some(0), "{line}");
        assert!(said.lines().all(|said| said.contains("built-in")), "{line}: {said}");
    }
}

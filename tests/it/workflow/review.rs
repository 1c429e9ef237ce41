//! `r2mint show` and `r2mint diff`.

use crate::support::*;
use serde_json::json;

const OLD: &str = "bucket = 'logs'\nactions = ['GetObject']\nprefixes = ['a/']\n";

fn diff(old: &str, new: &str, flags: &str) -> Ran {
    let sandbox = Sandbox::new().without_parent();
    sandbox.write("new.toml", new);
    sandbox.pipe(&format!("diff - new.toml {flags}"), old)
}

#[test]
fn show_gives_the_words_the_place_and_the_claims_that_are_signed() {
    let sandbox = Sandbox::new();
    sandbox
        .run("show example:drop-box")
        .ok()
        .prints("The holder can upload")
        .prints("the built-in example drop-box");
    sandbox.write("policies/drop-box.toml", OLD);
    sandbox.run("show drop-box --ttl 1h").ok().prints("policies/drop-box.toml, changed by flags");
    assert!(!sandbox.has("config"), "showing is no mint");

    let shown = sandbox.run("show example:user-folder --var user=42 --json").json();
    let signed = sandbox.run("mint example:user-folder --var user=42").claims();
    for claim in ["bucket", "scope", "actions", "paths", "sub", "iss", "aud"] {
        assert_eq!(shown["claims"][claim], signed[claim]);
    }
}

#[test]
fn an_examples_description_goes_when_flags_make_it_untrue_and_ones_own_stays() {
    let sandbox = Sandbox::new();
    let description =
        |arguments: &str| sandbox.run(&format!("show {arguments} --json")).json()["description"].clone();

    assert_eq!(
        description("example:browse-folder --bucket other --prefix a/"),
        "List and download one folder"
    );
    assert_eq!(description("example:browse-folder --scope object-read-write"), "");
    assert_eq!(description("example:browse-folder --prefix a/ --prefix b/"), "");

    sandbox.write("own.toml", "description = 'For Q3'\nbucket = 'logs'\nscope = 'object-read-only'\n");
    assert_eq!(description("own.toml --scope object-read-write"), "For Q3");
}

#[test]
fn show_needs_neither_parent_nor_values_but_refuses_bad_ones() {
    let sandbox = Sandbox::new().without_parent();
    sandbox
        .run("show example:user-folder --jurisdiction eu")
        .ok()
        .prints("user (no value yet)")
        .prints("\"users/${user}/\"")
        .prints("<account ID>.eu.r2.cloudflarestorage.com");

    sandbox.run("show example:user-folder --var user=..").refuses("is . or ..");
    sandbox.run("show example:user-folder --var usr=1").refuses("did you mean user?");
    sandbox.run("show example:user-folder --profile none").refuses("none");
    sandbox.run("show drop-bx").refuses("did you mean example:drop-box?");
}

#[test]
fn neither_prints_a_secret_or_an_escape_sequence() {
    let saved = Sandbox::new();
    saved.pipe("login prod --store file", format!("{ACCOUNT_ID}\n{ACCESS_KEY_ID}\n{SECRET}\n")).ok();
    let saved = saved.without_parent();
    saved.write("secret.toml", OLD.replace("a/", SECRET));
    for line in ["show secret.toml", "diff example:drop-box secret.toml"] {
        assert!(!saved.run(line).refuses("the parent's secret").err.contains(SECRET));
    }

    saved.write("odd.toml", OLD.replace("'a/'", "\"\\u001b[2J\\u202e/\"") + "description = \"\\u001b[2J\"");
    for line in [
        "show odd.toml",
        "show odd.toml --json",
        "diff odd.toml example:drop-box",
        "diff example:drop-box odd.toml --json",
    ] {
        let run = saved.run(line).prints("[2J");
        assert!(!(run.out + &run.err).contains(['\x1b', '\u{202e}']), "{line}");
    }
}

#[test]
fn the_word_comes_first_and_decides_the_exit_code() {
    for (new, word, code, words) in [
        (OLD.replace("'a/'", "'a/', 'a/b/'"), "same", 0, "same"),
        (OLD.replace("a/", "a/${user}/"), "narrower", 0, "- loses the prefix \"a/\""),
        (OLD.replace("a/", "a"), "wider", 1, "only the new one allows GetObject on \"aexample\""),
        (
            OLD.replace("['GetObject']", "['GetObject', 'DeleteObject']"),
            "wider",
            1,
            "+ gains DeleteObject: delete one",
        ),
        (OLD.replace("prefixes", "# prefixes"), "wider", 1, "+ gains the whole bucket"),
        (format!("{OLD}ttl = '1h'"), "wider", 1, "GetObject over 15 minutes after the mint"),
        (OLD.replace("a/", "${team}/"), "different", 1, "with team = \"some-team\", only the new one"),
        (OLD.replace("logs", "mail"), "different", 1, "allows GetObject in the bucket mail"),
    ] {
        assert_eq!(diff(OLD, &new, "").exits(code).prints(words).out.lines().next(), Some(word));
        assert_eq!(diff(OLD, &new, "--json").exits(code).json()["relation"], word);
    }
}

#[test]
fn the_json_names_each_change_and_an_example_that_can_confirms() {
    let sandbox = Sandbox::new();
    sandbox.write("old.toml", OLD);
    sandbox.write("new.json", r#"{"bucket": "logs", "actions": ["GetObject"], "objects": ["b"]}"#);

    let report = sandbox.run("diff old.toml new.json --json").exits(1).json();
    assert_eq!(report["gained"], json!([{ "kind": "object", "value": "b", "text": "the object \"b\"" }]));
    assert_eq!(report["lost"][0]["value"], "a/");

    let [action, key] = ["action", "key"].map(|member| report["example"][member].as_str().unwrap());
    sandbox.run_words(&["can", "new.json", action, key]).ok();
    sandbox.run_words(&["can", "old.toml", action, key]).exits(1);
}

#[test]
fn a_side_may_be_a_pipe_or_a_token_in_any_format() {
    let sandbox = Sandbox::new();
    let script = "r2mint diff <(r2mint mint example:drop-box) <(r2mint mint example:drop-box --ttl 1m)";
    run(sandbox.command("bash", &["-c", script]), "").ok().prints("narrower");

    for format in ["env", "json", "duckdb", "python", "rclone", "note"] {
        let minted =
            sandbox.run(&format!("mint example:user-folder --var user=42 --format {format}")).ok().out;
        sandbox.pipe("diff example:user-folder - --var user=42", &minted).ok().prints("same");
        sandbox.pipe("diff example:user-folder -", &minted).exits(1).says("--var gives the token's");
    }

    let minted = sandbox.run("mint example:drop-box --prefix inbox --accept open-prefix").ok().out;
    for token in [token_in(&minted), &jwt_in(&minted)] {
        let run = sandbox
            .run_words(&["diff", "example:drop-box", token])
            .exits(1)
            .prints("wider")
            .says("pipe it in");
        assert!(!run.err.contains(token));
    }
}

#[test]
fn what_cannot_be_compared_is_never_the_same() {
    let token = token_with(&json!({ "bucket": "logs", "actions": ["GetObject"], "iat": 0, "exp": 900 }));
    diff("", OLD, "").refuses("standard input: the policy is empty");
    diff(&token[..token.len() / 3], OLD, "").refuses("cut short");
    diff(
        &token_with(&json!({ "bucket": "logs", "scope": "object-read-only", "iat": 0, "exp": 9, "ip": 1 })),
        OLD,
        "",
    )
    .refuses("unknown claim");
    diff(&token, &format!("# {token}\n{OLD}prefx = 1"), "").refuses("new.toml:5: unknown key");
    diff(&token, &format!("# {token}\n{OLD}"), "").ok().prints("narrower");
    diff(OLD, OLD, "--var user=1").refuses("no policy uses the variable");
    diff(OLD, &OLD.replace("a/", "a/${user}/"), "--var user=a/b").refuses("holds a /");

    let sandbox = Sandbox::new();
    sandbox.pipe("diff - -", OLD).refuses("both sides");
    sandbox.run("diff example:drop-box missing.toml").refuses("no such file");
    sandbox.run("diff example:drop-box").refuses("<NEW>");
}

//! `diff` of two folders, its Markdown, and the switch for the built-in examples.

use crate::support::*;
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};
use serde_json::{Value, json};

fn reading(prefix: &str) -> String {
    format!("bucket = 'media'\nactions = ['GetObject']\nprefixes = [{}]\n", Value::from(prefix))
}

fn reading_json(prefix: &str) -> String {
    json!({ "bucket": "media", "actions": ["GetObject"], "prefixes": [prefix] }).to_string()
}

/// `base/policies` and `policies`, with these files.
fn folders(old: &[(&str, &str)], new: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new().without_parent();
    for (folder, files) in [("base/policies", old), ("policies", new)] {
        std::fs::create_dir_all(sandbox.home.join(folder)).unwrap();
        files.iter().for_each(|(name, text)| sandbox.write(&format!("{folder}/{name}"), text));
    }
    sandbox
}

/// Each as `relation file`, and with the exit code held to them.
#[track_caller]
fn verdicts(sandbox: &Sandbox) -> Vec<String> {
    let ran = sandbox.run("diff base/policies policies --json");
    let answer: Value = serde_json::from_str(&ran.out).unwrap_or_else(|_| panic!("{}", ran.err));
    let policies = answer["policies"].as_array().unwrap();

    let passes = policies
        .iter()
        .all(|one| ["same", "narrower", "removed"].contains(&one["relation"].as_str().unwrap()));
    assert_eq!((ran.code, &answer["ok"]), (Some(i32::from(!passes)), &json!(passes)));
    policies
        .iter()
        .map(|one| format!("{} {}", one["relation"].as_str().unwrap(), one["file"].as_str().unwrap()))
        .collect()
}

#[test]
fn each_policy_is_compared_with_its_namesake() {
    let (wide, narrow, other) = (reading("a/"), reading("a/b/"), reading("c/"));
    let sandbox = folders(
        &[
            ("d.toml", &wide),
            ("gone.toml", &wide),
            ("n.toml", &wide),
            ("s.json", &reading_json("a/")),
            ("team/w.toml", &narrow),
        ],
        &[
            ("d.toml", &other),
            ("n.toml", &narrow),
            ("s.toml", &wide),
            ("team/w.toml", &wide),
            ("w.toml", &other),
            ("x.toml", ""),
        ],
    );
    assert_eq!(
        verdicts(&sandbox),
        [
            "different policies/d.toml",
            "removed policies/gone.toml",
            "narrower policies/n.toml",
            "same policies/s.toml",
            "wider policies/team/w.toml",
            "new policies/w.toml",
            "broken policies/x.toml",
        ]
    );

    let granted = "  + grants GetObject\n  +     on the prefix \"c/\"\n  +     in the bucket media\n  +    for 15 minutes\n";
    sandbox
        .run("diff base/policies policies")
        .exits(1)
        .prints(&format!("new       policies/w.toml\n{granted}  The holder can download"))
        .prints("\n4 changes need a review.\n");
}

#[test]
fn no_file_that_can_be_minted_escapes() {
    let (wide, narrow) = (reading("a/"), reading("a/b/"));
    let (wide_json, narrow_json) = (reading_json("a/"), reading_json("a/b/"));

    // The name falls to the JSON, which is wider; the JSON is widened under the TOML, or as the TOML goes.
    let both = [("x.toml", &*narrow), ("x.json", &*wide_json)];
    assert_eq!(verdicts(&folders(&both, &both[1..]))[0], "wider policies/x.json");
    let both = [("x.toml", &*wide), ("x.json", &*narrow_json)];
    assert_eq!(verdicts(&folders(&both, &[both[0], ("x.json", &wide_json)]))[1], "wider policies/x.json");
    assert_eq!(verdicts(&folders(&both, &[("x.json", &wide_json)]))[1], "wider policies/x.json");

    for name in ["y.json", "y.TOML", "y", "y.txt", ".y.toml", ".old/y.toml"] {
        assert_eq!(
            verdicts(&folders(&[], &[(name, &wide), ("package.json", "{}")])),
            [format!("new policies/{name}")]
        );
    }
    assert_eq!(
        verdicts(&folders(&[("x.json", &wide_json)], &[("x.json", "{}")])),
        ["broken policies/x.json"]
    );
    assert_eq!(verdicts(&folders(&[("x.toml", "typo")], &[("x.toml", &narrow)])), ["new policies/x.toml"]);
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_and_a_pipe_is_not_opened() {
    let sandbox = folders(&[("x.toml", &reading("a/b/"))], &[]);
    sandbox.write("wide.toml", reading("a/"));
    sandbox.shell("cd policies && ln -s ../wide.toml x.toml && ln -s . loop && ln -s none y.toml && mkfifo z.toml z").ok();
    assert_eq!(
        verdicts(&sandbox),
        ["wider policies/x.toml", "broken policies/y.toml", "broken policies/z.toml"]
    );
}

#[test]
fn nothing_takes_the_place_of_a_removed_policy() {
    let deleted = folders(&[("publish-site.toml", &reading("a/b/"))], &[]);
    deleted.write("publish-site", reading("a/"));

    assert_eq!(verdicts(&deleted), ["removed policies/publish-site.toml"]);
    deleted.run("mint publish-site").refuses("no policy named");
}

#[test]
fn what_cannot_be_compared_is_refused() {
    let sandbox = folders(&[], &[]);
    sandbox.run("diff base/policies policies").refuses("neither folder holds a policy");
    sandbox.run("diff bsae/policies policies").refuses("bsae/policies: the other side is a folder");
    sandbox.run("diff policies example:drop-box").refuses("example:drop-box: the other side is a folder");

    // A policy that has the folder's name does not turn the review into that of one policy.
    sandbox.write("policies/policies.toml", reading("${user}/"));
    assert_eq!(verdicts(&sandbox), ["new policies/policies.toml"]);
    sandbox.run("diff base/policies policies --var user=42").exits(1).prints("the prefix \"42/\"");
    sandbox.run("diff base/policies policies --var usr=42").refuses("no policy uses");

    sandbox.write("policies/policies.toml", reading(SECRET));
    let ran = sandbox
        .with("R2_SECRET_ACCESS_KEY", SECRET)
        .with("R2_ACCESS_KEY_ID", ACCESS_KEY_ID)
        .with("R2_ACCOUNT_ID", ACCOUNT_ID);
    assert!(
        !ran.run("diff base/policies policies").exits(1).prints("the parent's secret").out.contains(SECRET)
    );
}

/// The summary's text outside code. It fails if anything in it is markup that r2mint does not write.
fn prose_of(markdown: &str) -> String {
    let (mut prose, mut is_code) = (String::new(), false);
    for event in Parser::new_ext(markdown, Options::all()) {
        match event {
            Event::Start(Tag::CodeBlock(_)) => is_code = true,
            Event::End(TagEnd::CodeBlock) => is_code = false,
            Event::Text(text) if !is_code => prose += &text,
            Event::Start(Tag::Heading { .. } | Tag::Paragraph | Tag::Strong)
            | Event::End(_)
            | Event::Code(_)
            | Event::Text(_) => {}
            other => panic!("{other:?} in {markdown}"),
        }
    }
    prose
}

#[test]
fn in_markdown_a_policys_text_stays_text() {
    for hostile in [
        "`EVIL`",
        "\n```\n# EVIL",
        "``````EVIL",
        "<img src=EVIL>",
        "[EVIL](x) @EVIL |",
        "\r\u{202e}EVIL\u{1b}[2J",
    ] {
        let name = format!("{hostile}.toml");
        let broken = format!("{} = 1\n{}", Value::from(hostile), reading("a/"));
        let sandbox = folders(
            &[("a.toml", &reading("a/"))],
            &[
                ("a.toml", &reading(hostile)),
                ("b.toml", &broken),
                (if cfg!(unix) { &name } else { "c.toml" }, &reading(hostile)),
            ],
        );

        for line in
            ["diff base/policies policies --markdown", "diff base/policies/a.toml policies/a.toml --markdown"]
        {
            let markdown = sandbox.run(line).exits(1).prints("EVIL").out;
            assert!(
                !prose_of(&markdown).contains("EVIL") && !markdown.contains(['\r', '\u{1b}', '\u{202e}']),
                "{markdown}"
            );
        }
    }
}

#[test]
fn a_long_summary_fits_a_comment_and_says_what_it_leaves_out() {
    let sandbox = folders(&[("0.toml", &reading("a/"))], &[]);
    let paths: Vec<String> = (0..400).map(|number| format!("folder-{number}/")).collect();
    for number in 1..=50 {
        sandbox.write(
            &format!("policies/{number}.toml"),
            format!("bucket = 'media'\nscope = 'object-read-only'\nprefixes = {paths:?}"),
        );
    }

    let markdown = sandbox.run("diff base/policies policies --markdown").exits(1).prints("more lines").out;
    let prose = prose_of(&markdown);
    assert!(
        markdown.len() < 65_536
            && prose.starts_with("50 changes need a review❌")
            && prose.contains("more changes"),
        "{prose}"
    );
}

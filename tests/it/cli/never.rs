//! `check --never` says "none" only when that is proved.

use crate::support::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::TestRunner;
use r2mint::policy::Action::{self, *};
use r2mint::policy::{Operations, Paths, Policy, Request, Vars, Verdict};
use std::cell::Cell;

const NEVER: &str = "check policies --never delete s3://backups/restic/";
const READER: &str = "bucket = 'backups'\nscope = 'object-read-only'\n";

fn deleting(action: &str, paths: &str) -> String {
    format!("bucket = 'backups'\nactions = ['{action}']\n{paths}\n")
}

fn with_a_reader() -> Sandbox {
    let sandbox = Sandbox::new().without_parent();
    sandbox.write("policies/reader.toml", READER);
    sandbox
}

#[test]
fn whatever_can_or_might_is_found_by_check_and_by_list() {
    let below = deleting("DeleteObject", "prefixes = ['restic/locks/']");
    for (file, text) in [
        ("x.toml", below.clone()),
        ("prod/eu/x.toml", below.clone()),
        (".old/x.toml", below.clone()),
        ("x.toml.bak", below),
        ("x.toml", deleting("DeleteObject", "objects = ['restic/config']")),
        ("x.toml", deleting("DeleteObject", "objects = ['${repo}/${file}.lock']")),
        ("x.toml", deleting("DeleteObject", "prefixes = ['re']\naccept = ['open-prefix']")),
        ("x.toml", deleting("DeleteObjects", "prefixes = ['restic/']")),
        ("x.toml", deleting("DeleteObjects", "prefixes = ['elsewhere/']")),
        ("x.toml", "bucket = ".into()),
        ("x.json", r#"{"bucket": "backups", "permis"#.into()),
    ] {
        let sandbox = with_a_reader();
        sandbox.write(&format!("policies/{file}"), &text);

        sandbox.run(NEVER).exits(1).prints(&format!("policies/{file}: it ")).prints("--never forbids");
        for question in ["delete s3://backups/restic/", "DeleteObject restic/", "delete backups/restic/"] {
            let found = sandbox.run(&format!("list --json --can {question}")).ok().json();
            assert_eq!(found.as_array().unwrap().len(), 1, "{question} of {file}: {text}");
        }
    }
}

#[test]
fn none_is_said_with_how_many_were_read() {
    let sandbox = with_a_reader();
    sandbox.write("policies/other.toml", deleting("DeleteObject", "prefixes = ['restic-old/']"));
    sandbox.write("policies/README.md", "Our policies");

    assert_eq!(sandbox.run(NEVER).ok().says("none of the 2 policies").out, "");
    sandbox.run("check policies --never read").exits(1);
    sandbox.run("check policies --never write").ok();
    sandbox.run("check policies --never delete restic-old").ok().says("add its closing /");
}

#[test]
fn nothing_is_proved_without_a_policy_or_past_a_folder_that_is_gone() {
    let sandbox = Sandbox::new();
    sandbox.shell("mkdir policies").ok();
    sandbox.run(NEVER).refuses("holds no policy");
    sandbox.run("check example:browse-folder --never delete").exits(1).says("no policy was read");
    sandbox.run("list --can delete").exits(1).says("no policy was read");

    let sandbox = with_a_reader();
    sandbox.shell("ln -s /not-mounted policies/prod").ok();
    sandbox.run(NEVER).exits(1).prints("policies/prod: it might allow");
}

#[test]
fn a_question_that_no_key_could_fit_is_refused() {
    let sandbox = with_a_reader();
    for key in ["restic/*", "/restic/", "s3://backups//", "./restic/", "users/${user}/"] {
        sandbox.run(&format!("check policies --never delete {key}")).refuses("no plain key or folder");
    }
    sandbox.run("check policies --never delete s3://Backups/restic/").refuses("capital letters");
    sandbox.run("check policies --never delete s3://bakups/").ok().says("no policy names the bucket bakups");
    sandbox.run("check policies --never destroy").refuses("destroy");
}

const DEEDS: [(&str, &[Action]); 3] = [
    ("delete", &[DeleteObject, DeleteObjects, DeleteObjectsByPrefix]),
    ("write", &[PutObject, CopyObject, CreateMultipartUpload, UploadPart, CompleteMultipartUpload]),
    ("read", &[GetObject, HeadObject, ListObjectsV2]),
];
const SEGMENTS: [&str; 5] = ["a", "b", "ab", "é", "e\u{301}"];

fn policies() -> impl Strategy<Value = Policy> {
    let parts = &["a", "b", "/", "a/", "b/", "é/", "e\u{301}/", "${x}", "${x}/", "${y}/"][..];
    let path = move || vec(select(parts), 1..4).prop_map(|parts| parts.concat());
    let actions =
        vec![GetObject, HeadObject, ListObjectsV2, PutObject, UploadPart, DeleteObject, DeleteObjects];

    (subsequence(actions, 1..3), vec(path(), 0..2), vec(path(), 1..3)).prop_map(
        |(actions, prefixes, objects)| {
            let (operations, paths) = (Operations::from_actions(actions), Paths::only(&prefixes, &objects));
            accepting_its_errors(Policy::new("logs".parse().unwrap(), operations.unwrap(), paths.unwrap()))
        },
    )
}

/// By trying values and keys one by one.
fn is_within_reach(policy: &Policy, actions: &[Action], asked: &str) -> bool {
    let names = policy.variables();
    let values = |name| if names.contains(&name) { &SEGMENTS[..4] } else { &SEGMENTS[..1] };

    values("x").iter().flat_map(|x| values("y").iter().map(move |y| [("x", *x), ("y", *y)])).any(|values| {
        let grant =
            policy.fill(&values.into_iter().filter(|(name, _)| names.contains(name)).collect::<Vars>());
        let grant = grant.unwrap();

        let mut keys = vec![asked.to_owned()];
        if asked.ends_with('/') {
            // Each end of each path, under the folder in whichever way that is spelt.
            let paths = grant.prefixes().chain(grant.objects());
            let ends = paths.flat_map(|path| path.char_indices().map(move |(at, _)| &path[at..]));
            keys.extend(ends.chain(["z"]).map(|end| format!("{asked}{end}")));
        }
        let verdict = |action, key| grant.evaluate(Request::new(action, key).with_source(key)).verdict();
        keys.iter().any(|key| actions.iter().any(|&action| verdict(action, key) != Verdict::Denied))
    })
}

#[test]
fn it_never_says_none_where_the_evaluator_allows_or_doubts_some_key_and_value() {
    let sandbox = Sandbox::new().without_parent();
    let (proved, reached) = (Cell::new(0), Cell::new(0));

    let places = select(&["", "prod/", "prod/eu/", ".old/"][..]);
    let keys = (vec(select(&SEGMENTS[..]), 1..3), select(&["/", "/", ""][..]));
    let cases = (vec((places, policies()), 1..3), select(&DEEDS[..]), keys);

    let outcome = TestRunner::new(seeded(400)).run(&cases, |(policies, (deed, actions), (segments, end))| {
        let _ = std::fs::remove_dir_all(sandbox.home.join("policies"));
        for (number, (place, policy)) in policies.iter().enumerate() {
            sandbox.write(&format!("policies/{place}{number}.toml"), policy.to_toml());
        }

        let key = segments.join("/") + end;
        let says_none =
            sandbox.run(&format!("check policies --never {deed} s3://logs/{key}")).code == Some(0);
        let is_reached = policies.iter().any(|(_, policy)| is_within_reach(policy, actions, &key));
        prop_assert!(!(says_none && is_reached));

        proved.update(|count| count + usize::from(says_none));
        reached.update(|count| count + usize::from(is_reached));
        Ok(())
    });
    outcome.unwrap();
    assert!(proved.get() > 100 && reached.get() > 80, "{proved:?} proved, and {reached:?} reached");
}

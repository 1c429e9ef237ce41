use super::*;
use crate::app::explain::comparison::beyond;
use crate::app::extend::policy::MULTIPART_UPLOAD;
use crate::app::gateway::{Class, Operation};
use crate::app::os::known_secrets::Secrets;
use crate::policy::Action::*;
use crate::policy::compare::of_lists;
use crate::policy::{Action, ActionSet, Operations, Policy, PolicyList, Vars, random};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use std::slice::from_ref;
use unicode_normalization::UnicodeNormalization;

const HASH: &str = "ab34567890123456789012345678901234567890123456789012345678901234";

fn ceiling(paths: &str) -> Ceiling {
    let policy = Policy::from_toml(&format!("bucket = 'logs'\nscope = 'object-read-write'\n{paths}"));

    Ceiling::new(policy.unwrap(), Vars::new().with("who", "ann")).unwrap()
}

fn operation(action: Action, key: &str) -> Operation {
    Operation { action, keys: vec![key.into()], source: String::new() }
}

fn exchange(operation: Operation, status: u16) -> Exchange {
    let (key, class) = (operation.keys[0].clone(), Class::Known(operation));

    Exchange { bucket: "logs".into(), key, class, is_admitted: true, status, ..Exchange::of("") }
}

fn learnt(
    ceiling: &Ceiling,
    spelling: Spelling,
    exchanges: impl IntoIterator<Item = Exchange>,
) -> Option<String> {
    let learner = Learner::default();
    exchanges.into_iter().for_each(|exchange| learner.note(&exchange, from_ref(&ceiling.grant)));

    learner.lesson(from_ref(ceiling), spelling).unwrap().to_toml("job", &Secrets::default()).unwrap()
}

fn toml(ceiling: &Ceiling, spelling: Spelling, requests: &[(Action, &str, u16)]) -> String {
    let exchanges = requests.iter().map(|&(action, key, status)| exchange(operation(action, key), status));

    learnt(ceiling, spelling, exchanges).unwrap()
}

/// Prefixes end in `*`.
fn paths_in(toml: &str) -> Vec<String> {
    let of_one = |Policy { paths, .. }: &Policy| {
        Vec::from_iter(paths.prefixes().map(|path| format!("{path}*")).chain(paths.objects().map(Into::into)))
    };
    PolicyList::from_toml(toml).unwrap().iter().flat_map(of_one).collect()
}

fn paths(ceiling: &Ceiling, requests: &[(Action, &str, u16)]) -> Vec<String> {
    paths_in(&toml(ceiling, Spelling { is_joined: true, ..Spelling::default() }, requests))
}

fn written(ceiling: &Ceiling, keys: impl IntoIterator<Item = String>) -> String {
    learnt(
        ceiling,
        Spelling::default(),
        keys.into_iter().map(|key| exchange(operation(PutObject, &key), 200)),
    )
    .unwrap()
}

#[test]
fn a_key_becomes_its_folder_only_for_a_reason() {
    let (hashed, uuid) = (format!("r/data/ab/{HASH}"), "u/42/42345678-1234-1234-1234-123456789012.jpg");
    let cases: [(&[_], &[&str]); 9] = [
        (&[(PutObject, "a/b/c", 200)], &["a/b/c"]),
        (&[(PutObject, "a/b/c", 200), (GetObject, "a/b/d", 206)], &["a/b/*"]),
        (&[(PutObject, "u/1/a", 200), (PutObject, "u/2/a", 200)], &["u/1/a", "u/2/a"]),
        (&[(PutObject, "a", 200), (PutObject, "b", 200)], &["a", "b"]),
        (
            &[(ListObjectsV2, "d/in/", 200), (ListObjectsV2, "d/out/", 200), (GetObject, "d/in/a/b", 200)],
            &["d/in/*", "d/out/*"],
        ),
        (
            &[(HeadObject, "s/v2", 404), (HeadObject, "s/v3", 404), (PutObject, "s/", 200)],
            &["s/", "s/v2", "s/v3"],
        ),
        (&[(PutObject, &hashed, 200), (PutObject, uuid, 200)], &["r/data/*", "u/42/*"]),
        (&[(GetObject, &hashed, 200)], &[&hashed]),
        (&[(PutObject, "a/b", 200), (PutObject, "a/c", 403), (DeleteObject, "a/d", 500)], &["a/b"]),
    ];
    for (requests, expected) in cases {
        assert_eq!(paths(&ceiling(""), requests), expected);
    }

    let narrow = ceiling("prefixes = ['a/b']");
    assert_eq!(paths(&narrow, &[(PutObject, "a/b1", 200), (PutObject, "a/b2", 200)]), ["a/b1", "a/b2"]);
}

#[test]
fn too_many_paths_move_up_as_far_as_they_must() {
    let keys: Vec<_> = (0..500).map(|day| format!("lake/t/day={day}/part.parquet")).collect();
    let requests: Vec<_> = keys.iter().map(|key| (GetObject, key.as_str(), 200)).collect();
    assert_eq!(paths(&ceiling(""), &[&requests[..], &[(GetObject, "x", 200)]].concat()), ["lake/t/*", "x"]);
}

#[test]
fn a_path_moves_up_only_where_that_joins_paths_and_is_needed() {
    let many = || (0..51).map(|number| format!("d/out/{number}/a"));
    let with =
        |more: &[&str]| paths_in(&written(&ceiling(""), many().chain(more.iter().map(|&key| key.into()))));

    assert_eq!(with(&["d/secrets/one/key.pem"]), ["d/out/*", "d/secrets/one/key.pem"]);
    assert_eq!(with(&["d/s/t/1/k", "d/s/t/2/k"]), ["d/out/*", "d/s/t/1/k", "d/s/t/2/k"]);
    assert_eq!(paths_in(&written(&ceiling(""), (0..60).map(|number| number.to_string()))).len(), 60);
}

#[test]
fn however_many_or_long_the_keys_are_the_result_mints() {
    for keys in [2_500, 90_000] {
        let toml = written(
            &ceiling("prefixes = ['logs/2026-']"),
            (0..keys).map(|number| format!("logs/2026-{number}.log")),
        );
        assert_eq!(paths_in(&toml), ["logs/2026-*"]);
    }

    let long = (0..40).map(|number| format!("a/{number}/{}", "x".repeat(900)));
    assert_eq!(Policy::from_toml(&written(&ceiling("prefixes = ['a/']"), long)).unwrap().warnings(), []);

    let prefixes: Vec<_> = (0..200).map(|number| format!("{number}/")).collect();
    let long = prefixes.iter().map(|prefix| prefix.clone() + &"x".repeat(900));
    assert_eq!(paths_in(&written(&ceiling(&format!("prefixes = {prefixes:?}")), long)).len(), 200);

    let deep = (0..10_000).map(|number| format!("top/{number}/{}k", "d/".repeat(480)));
    assert_eq!(paths_in(&written(&ceiling(""), deep.chain(["other/a".into()]))), ["top/*", "other/a"]);
}

#[test]
fn a_date_is_named_or_varies_as_far_as_the_ceiling_lets_it() {
    let spelt = |limit: &str, dates, key| {
        toml(
            &ceiling(limit),
            Spelling { keeps_variables: true, dates, is_joined: false },
            &[(PutObject, key, 200)],
        )
    };

    for (key, as_variables, above) in [
        ("db/2026-12-24/a", "db/${day}/a", "db/*"),
        ("db/x-20261224T031500Z.sql", "db/x-${day}Z.sql", "db/*"),
        ("db/t/2026/12/24/a", "db/t/${year}/${month}/${day}/a", "db/t/*"),
        ("db/year=2026/month=12/a", "db/year=${year}/month=${month}/a", "db/*"),
    ] {
        assert!(spelt("", Dates::Pinned, key).contains("holds a date"), "{key}");
        assert_eq!(paths_in(&spelt("prefixes = ['db/']", Dates::AsVariables, key)), [as_variables]);
        assert_eq!(paths_in(&spelt("prefixes = ['db/']", Dates::FolderAbove, key)), [above]);
    }

    for dates in [Dates::AsVariables, Dates::FolderAbove] {
        let toml = spelt("prefixes = ['db/2026-12-24/']", dates, "db/2026-12-24/a");
        assert!(paths_in(&toml) == ["db/2026-12-24/a"] && toml.contains("holds a date"), "{toml}");
    }
    assert_eq!(paths_in(&spelt("", Dates::FolderAbove, "2026-12-24/a")), ["2026-12-24/a"]);
    assert_eq!(
        paths_in(&spelt("prefixes = ['${who}/']", Dates::AsVariables, "ann/2026-12/a")),
        ["${who}/${day}/a"]
    );

    for key in ["db/2026/report", "db/2026-13-01", "db/120261224", "db/v2026.1/a", "db/2048/64/a"] {
        assert_eq!(dates::find(key), None, "{key}");
    }
}

#[test]
fn each_path_gets_only_its_own_actions_in_few_policies() {
    let learnt = |requests: &[(Action, &str)]| {
        let served: Vec<_> = requests.iter().map(|&(action, key)| (action, key, 200)).collect();
        let policies = PolicyList::from_toml(&toml(&ceiling(""), Spelling::default(), &served)).unwrap();
        beyond(&[], &policies, usize::MAX).join("; ").replace(" in logs", "")
    };

    assert_eq!(
        learnt(&[
            (GetObject, "2026/a"),
            (GetObject, "2026/b"),
            (PutObject, "out/a"),
            (DeleteObject, "out/a")
        ]),
        "GetObject on 2026/…; PutObject and DeleteObject on out/a"
    );
    assert_eq!(
        learnt(&[(ListObjectsV2, ""), (PutObject, "a")]),
        "ListObjectsV2 on EVERY KEY; PutObject on a"
    );
    assert_eq!(
        learnt(&[(ListObjectsV2, "site/"), (PutObject, "site/a/1"), (PutObject, "site/b/2")]),
        "ListObjectsV2 and PutObject on site/…"
    );
    assert_eq!(
        learnt(&[(GetObject, "a"), (GetObject, "b"), (PutObject, "a"), (DeleteObject, "b")]),
        "GetObject and PutObject on a; GetObject and DeleteObject on b"
    );

    let locked = [(PutObject, "data/app.tfstate", 200), (PutObject, "data/app.tfstate.tflock", 200)];
    assert_eq!(paths(&ceiling(""), &locked), ["data/app.tfstate", "data/app.tfstate.tflock"]);
}

#[test]
fn a_multipart_upload_brings_its_set_and_a_probe_stays_unless_its_client_does_without() {
    let actions = |limit: &Ceiling, client| {
        let requests = [(CreateMultipartUpload, "a"), (HeadBucket, ""), (GetBucketLocation, "")];
        let exchanges =
            requests.map(|(action, key)| Exchange { client, ..exchange(operation(action, key), 200) });
        let toml = learnt(limit, Spelling::default(), exchanges).unwrap();

        (
            Policy::from_toml(&toml)
                .unwrap()
                .operations
                .action_set()
                .without(ActionSet::of(&MULTIPART_UPLOAD))
                .names(),
            toml,
        )
    };
    let operations = Operations::from_actions(Action::ALL.iter().copied()).unwrap();
    let all = Ceiling::new(Policy { operations, ..ceiling("").policy }, Vars::new()).unwrap();

    assert_eq!(actions(&all, "aws-sdk-cpp").0, ["HeadBucket"]);
    assert_eq!(actions(&all, "").0, ["HeadBucket"]);
    assert_eq!(actions(&all, "botocore").0, ["GetBucketLocation", "HeadBucket"]);

    let (others, toml) = actions(&all, "aiobotocore");
    assert!(
        others.is_empty() && toml.contains("AbortMultipartUpload") && toml.contains("a probe: HeadBucket"),
        "{toml}"
    );
    assert!(actions(&ceiling(""), "aws-sdk-cpp").1.contains("a probe that the client may need: HeadBucket"));
}

#[test]
fn what_is_learnt_serves_the_run_and_is_within_the_ceiling() {
    const PARTS: &[&str] =
        &["a", "b", "/", "/", "$${x}", "${who}", "\n#", "\"", "é", "e\u{301}", "2026-12-24", "$"];
    let keys = vec(select(PARTS), 1..6)
        .prop_map(|parts| parts.concat().replace("$${", "${").replace("${who}", "ann"));
    let actions =
        select(&[GetObject, PutObject, ListObjectsV2, DeleteObjects, CreateMultipartUpload, HeadBucket][..]);
    let spellings = (any::<bool>(), select(&[Dates::Pinned, Dates::AsVariables, Dates::FolderAbove][..]));

    // The server enforces nothing, so the ceiling is all that holds the result.
    let property = |(limits, requests, (keeps_variables, dates)): (Vec<Policy>, Vec<(Action, String)>, _)| {
        let ceilings: Vec<_> = limits
            .into_iter()
            .map(|limit| Ceiling::new(limit, Vars::new().with("who", "ann")).unwrap())
            .collect();
        let (limits, learner) = (Ceiling::grants(&ceilings), Learner::default());
        let mut requests: Vec<_> = requests.iter().map(|(action, key)| operation(*action, key)).collect();
        requests.iter().for_each(|request| learner.note(&exchange(request.clone(), 200), &limits));
        // A probe is named in a comment, and need not be granted.
        requests.retain(|request| {
            request.action != HeadBucket && limits.iter().any(|limit| request.is_covered_by(limit))
        });

        let lesson =
            learner.lesson(&ceilings, Spelling { keeps_variables, dates, is_joined: false }).unwrap();
        let Some(toml) = lesson.to_toml("job", &Secrets::default()).unwrap() else {
            prop_assert_eq!(requests, []);
            return Ok(());
        };

        let fill = |policy: &Policy| policy.fill_with(|name| lesson.values.get(name)).unwrap();
        let grants: Vec<_> = PolicyList::from_toml(&toml).unwrap().iter().map(fill).collect();
        let policies =
            |grants: &[Grant]| Vec::from_iter(grants.iter().map(|grant| grant.to_policy().unwrap()));
        prop_assert!(of_lists(&policies(&limits), &policies(&grants)).is_within());

        for request in &requests {
            prop_assert!(grants.iter().any(|grant| request.is_covered_by(grant)), "{:?}\n{}", request, toml);
        }
        // A path is a key, or a folder above one, that had the action or one of its family. Or else a folder with the action holds it.
        for (grant, action) in
            grants.iter().flat_map(|grant| grant.operations.actions().map(move |action| (grant, action)))
        {
            let keys = || {
                requests
                    .iter()
                    .filter(|request| record::family_of(action).contains(&request.action))
                    .map(|request| &request.keys[0])
            };
            let was_used = |path: &str| {
                keys().any(|key| key.starts_with(path) || key.nfc().collect::<String>().starts_with(path))
            };

            let is_in_a_used_folder = |path: &str| {
                let listed = action == ListObjectsV2 && keys().any(|key| path.starts_with(key));
                listed || path.match_indices('/').any(|(end, _)| was_used(&path[..=end]))
            };
            for path in grant.prefixes().chain(grant.objects()).filter(|_| action != HeadBucket) {
                prop_assert!(was_used(path) || is_in_a_used_folder(path), "{} on {}\n{}", action, path, toml);
            }
        }
        Ok(())
    };

    let policies = vec(random::policies(&PARTS[..PARTS.len() - 1]), 1..3);
    random::runner(400).run(&(policies, vec((actions, keys), 1..90), spellings), property).unwrap();
}

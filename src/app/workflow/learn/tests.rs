use super::{Lesson, Record};
use crate::app::gateway::{Class, Exchange, Operation};
use crate::app::os::known_secrets::Secrets;
use crate::policy::Action::{self, *};
use crate::policy::{Grant, Policy, Vars, Verdict, compare, random};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

const HASH: &str = "ab34567890123456789012345678901234567890123456789012345678901234";

fn ceiling(paths: &str) -> Grant {
    let policy = Policy::from_toml(&format!("bucket = 'logs'\nscope = 'object-read-write'\n{paths}"));
    policy.unwrap().fill(&Vars::new()).unwrap()
}

fn operation(action: Action, key: &str) -> Operation {
    Operation { action, keys: vec![key.into()], source: String::new() }
}

fn lesson(ceiling: &Grant, requests: impl IntoIterator<Item = (Operation, u16)>) -> Lesson {
    let mut record = Record::under(ceiling.clone());
    for (operation, status) in requests {
        record.note(&Exchange {
            bucket: "logs".into(),
            key: operation.keys[0].clone(),
            class: Class::Known(operation),
            is_admitted: true,
            status,
            ..Exchange::of("")
        });
    }
    Lesson::of(&record, "job", None, &Secrets::default()).unwrap()
}

/// Prefixes end in `*`.
fn paths(ceiling: &Grant, requests: &[(Action, &str, u16)]) -> Vec<String> {
    let lesson =
        lesson(ceiling, requests.iter().map(|&(action, key, status)| (operation(action, key), status)));
    let policy = Policy::from_toml(&lesson.toml.unwrap()).unwrap();
    policy
        .paths
        .prefixes()
        .map(|path| format!("{path}*"))
        .chain(policy.paths.objects().map(Into::into))
        .collect()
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
fn a_multipart_upload_brings_its_set_and_a_probe_brings_nothing() {
    let requests = [(CreateMultipartUpload, "a"), (HeadBucket, ""), (GetBucketLocation, "")];
    let toml =
        lesson(&ceiling(""), requests.map(|(action, key)| (operation(action, key), 200))).toml.unwrap();

    let actions: Vec<_> = Policy::from_toml(&toml).unwrap().operations.actions().collect();
    assert_eq!(actions, [CreateMultipartUpload, UploadPart, AbortMultipartUpload, CompleteMultipartUpload]);
    assert!(
        toml.contains("a probe: GetBucketLocation") && toml.contains("may be missing: HeadBucket"),
        "{toml}"
    );
}

#[test]
fn what_is_learnt_serves_the_run_and_is_within_the_ceiling() {
    const PARTS: &[&str] = &["a", "b", "/", "/", "$${x}", "\n#", "\"", "é"];
    let keys = vec(select(PARTS), 1..6).prop_map(|parts| parts.concat().replace("$$", "$"));
    let actions =
        select(&[GetObject, PutObject, ListObjectsV2, DeleteObjects, CreateMultipartUpload, HeadBucket][..]);

    // The server enforces nothing, so the ceiling is all that holds the result.
    let property = |(limit, requests): (Policy, Vec<(Action, String)>)| {
        let ceiling = limit.fill(&Vars::new()).unwrap();
        let requests: Vec<_> = requests.iter().map(|(action, key)| operation(*action, key)).collect();
        let is_needed = |request: &&Operation| {
            request.action != HeadBucket && request.judged_by(&ceiling).verdict == Verdict::Allowed
        };

        let Some(toml) = lesson(&ceiling, requests.iter().map(|request| (request.clone(), 200))).toml else {
            prop_assert_eq!(requests.iter().find(is_needed), None);
            return Ok(());
        };
        let learnt = Policy::from_toml(&toml).unwrap();
        prop_assert!(compare(&limit, &learnt).is_within());

        let grant = learnt.fill(&Vars::new()).unwrap();
        for request in requests.iter().filter(is_needed) {
            prop_assert_eq!(request.judged_by(&grant).verdict, Verdict::Allowed, "{:?}\n{}", request, toml);
        }
        Ok(())
    };
    random::runner(300).run(&(random::policies(PARTS), vec((actions, keys), 1..90)), property).unwrap();
}

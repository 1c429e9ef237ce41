use super::*;
use crate::app::explain::comparison::beyond;
use crate::policy::{Scope, Template, random};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

fn basis(body: &str) -> Basis {
    let policy = Policy::from_toml(&format!("bucket = 'logs'\n{body}")).unwrap();

    Basis { policies: vec![policy.clone()], pattern: policy, values: Vars::new() }
}

fn request(action: Action, key: &str) -> Operation {
    Operation { action, keys: vec![key.into()], source: String::new() }
}

fn offered(basis: &Basis, requests: &[(Action, &str)]) -> Vec<String> {
    let requests: Vec<_> = requests.iter().map(|&(action, key)| request(action, key)).collect();
    let proposals = basis
        .proposals(&basis.pattern.bucket, &requests.iter().collect::<Vec<_>>(), false, &Secrets::default())
        .unwrap();

    proposals
        .iter()
        .map(|one| {
            format!(
                "{}: {}",
                one.label,
                beyond(&basis.policies, &one.policies, usize::MAX).join("; ").replace(" in logs", "")
            )
        })
        .collect()
}

#[test]
fn the_smallest_comes_first_and_only_the_last_gives_the_old_paths_anything() {
    let reading = basis("actions = ['GetObject']\nprefixes = ['in/']");

    assert_eq!(
        offered(&reading, &[(DeleteObject, "out/a")]),
        [
            "this object: DeleteObject on out/a",
            "this folder: DeleteObject on out/…",
            "in one policy, which one credential can hold: GetObject and DeleteObject on out/a; DeleteObject, also on in/…",
        ]
    );
    assert_eq!(
        offered(&reading, &[(GetObject, "out/a"), (GetObject, "out/b")])[0],
        "this folder: GetObject on out/…"
    );
    assert!(
        offered(&reading, &[(UploadPart, "in/a")])[0].starts_with("this object: the multipart set on in/a")
    );
    assert_eq!(
        offered(&reading, &[(AbortMultipartUpload, "in/a")])[0],
        "this object: AbortMultipartUpload on in/a"
    );
    assert_eq!(offered(&reading, &[(GetObject, "top")])[0], "this object: GetObject on top");
    assert!(offered(&reading, &[(GetObject, "top")]).iter().all(|offer| !offer.contains("EVERY")));
}

#[test]
fn the_third_object_of_a_folder_brings_the_folder_and_a_date_brings_its_choices() {
    let two = basis("actions = ['GetObject']\nobjects = ['in/a', 'in/b']");
    assert_eq!(offered(&two, &[(GetObject, "in/c")])[0], "this folder: GetObject on the rest of in/…");

    let blank = Basis { policies: Vec::new(), ..two };
    assert_eq!(
        offered(&blank, &[(ListObjectsV2, "db/2026-12-24/")]),
        [
            "this folder: ListObjectsV2 on db/2026-12-24/…",
            "the folder above: ListObjectsV2 on db/…",
            "the date as a variable: ListObjectsV2 on db/${day}/…",
        ]
    );
}

#[test]
fn a_folder_that_the_job_fills_comes_first_and_no_offer_holds_one_holders_value() {
    let listing = basis("actions = ['ListObjectsV2']\nprefixes = ['site/']");
    assert_eq!(
        offered(&listing, &[(PutObject, "site/a/1"), (PutObject, "site/b/2")])[0],
        "the folder that it works in: PutObject and the multipart set on site/…"
    );

    let users = Basis {
        values: Vars::new().with("user", "42"),
        ..basis("actions = ['GetObject']\nprefixes = ['users/${user}/']")
    };
    assert_eq!(offered(&users, &[(PutObject, "users/42/a")])[0], "this object: PutObject on users/${user}/a");
    assert!(offered(&users, &[(ListObjectsV2, "users/42")]).iter().all(|offer| !offer.contains("42")));
}

/// Whether the lines name this action together with a place that holds this key.
fn is_said(lines: &[String], action: Action, key: &str, values: &Vars) -> bool {
    let holds_key = |place: &str| {
        let filled = |path: &str| Template::parse(path).unwrap().fill(|name| values.get(name)).unwrap();
        match place.trim_start_matches("the rest of ").strip_suffix('…') {
            Some(prefix) => key.starts_with(&filled(prefix)),
            None => place.starts_with("EVERY") || filled(place) == key,
        }
    };

    lines.iter().any(|line| {
        let (actions, places) = line.split_once(" on ").unwrap();
        let by_scope = actions
            .strip_prefix("all of ")
            .is_some_and(|scope| scope.parse::<Scope>().unwrap().actions().contains(action));
        let by_set = actions.contains("the multipart set") && MULTIPART_UPLOAD.contains(&action);
        let has_action = by_scope || by_set || actions.split([' ', ',']).any(|name| name == action.name());

        has_action && places.split(", ").flat_map(|part| part.split(" and ")).any(holds_key)
    })
}

#[test]
fn each_offer_serves_its_requests_and_gains_just_what_it_says() {
    const PARTS: &[&str] = &["a", "b", "/", "/", "${who}", "$${x}", "2026-12-24", "é"];
    const ACTIONS: &[Action] =
        &[GetObject, PutObject, ListObjectsV2, DeleteObjects, UploadPart, CopyObject, ListMultipartUploads];

    let key = || {
        vec(select(PARTS), 1..5)
            .prop_map(|parts| parts.concat().replace("$${", "${").replace("${who}", "ann"))
    };
    let cases = (random::policies(PARTS), any::<bool>(), select(ACTIONS), vec(key(), 1..5), vec(key(), 30));

    let property =
        |(policy, is_blank, action, keys, others): (Policy, bool, Action, Vec<String>, Vec<String>)| {
            let basis = Basis {
                policies: Vec::from_iter((!is_blank).then(|| policy.clone())),
                pattern: policy,
                values: Vars::new().with("who", "ann"),
            };
            let old_grants = fill(&basis.policies, &basis.values).unwrap();

            let source = if action == CopyObject { others[0].clone() } else { String::new() };
            let requests: Vec<_> =
                keys.iter().map(|key| Operation { source: source.clone(), ..request(action, key) }).collect();
            let proposals = basis
                .proposals(
                    &basis.pattern.bucket,
                    &requests.iter().collect::<Vec<_>>(),
                    false,
                    &Secrets::default(),
                )
                .unwrap();
            prop_assert!(
                !proposals.is_empty() || keys.iter().chain([&source]).any(|key| key.contains("ann"))
            );

            for Proposal { policies, values, .. } in &proposals {
                let grants = fill(policies, values).unwrap();
                prop_assert!(
                    requests.iter().all(|request| grants.iter().any(|grant| request.is_covered_by(grant)))
                );

                let mut lines = Vec::from_iter(
                    beyond(&basis.policies, policies, usize::MAX)
                        .iter()
                        .map(|line| line.replace(" in logs", "")),
                );
                lines.retain(|line| line.contains(" on "));

                let all_keys = keys
                    .iter()
                    .chain(&others)
                    .chain(grants.iter().flat_map(|grant| grant.prefixes.iter().chain(&grant.objects)));
                for (key, &action) in all_keys.flat_map(|key| {
                    [GetObject, PutObject, DeleteObject, UploadPart].iter().map(move |action| (key, action))
                }) {
                    let allows = |grant: &Grant| request(action, key).is_covered_by(grant);
                    let (did, does) = (old_grants.iter().any(allows), grants.iter().any(allows));

                    prop_assert!(does || !did, "{} {} is lost", action, key);
                    prop_assert!(
                        did || does == is_said(&lines, action, key, values),
                        "{} {}: {:?}",
                        action,
                        key,
                        lines
                    );
                }
            }
            Ok(())
        };

    random::runner(400).run(&cases, property).unwrap();
}

use super::*;
use crate::app::explain::comparison::beyond;
use crate::policy::{Template, random};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

fn basis(body: &str) -> Basis {
    let policy = Policy::from_toml(&format!("bucket = 'logs'\n{body}")).unwrap();

    Basis { policy, has_operations: true, has_paths: true, values: Vars::new() }
}

fn request(action: Action, key: &str) -> Operation {
    Operation { action, keys: vec![key.into()], source: String::new() }
}

fn offered(basis: &Basis, requests: &[(Action, &str)]) -> Vec<String> {
    let requests: Vec<_> = requests.iter().map(|&(action, key)| request(action, key)).collect();
    let proposals = basis.proposals(&requests.iter().collect::<Vec<_>>(), &Secrets::default()).unwrap();

    let old = Some(&basis.policy).filter(|_| basis.has_paths);
    proposals
        .iter()
        .map(|one| format!("{}: {}", one.label, beyond(old, &one.policy, usize::MAX).join("; ")))
        .collect()
}

#[test]
fn the_smallest_comes_first_and_says_what_the_old_paths_gain() {
    let reading = basis("actions = ['GetObject']\nprefixes = ['in/']");

    assert_eq!(
        offered(&reading, &[(DeleteObject, "out/a")]),
        [
            "this object: GetObject and DeleteObject on out/a; DeleteObject, also on in/…",
            "this folder: GetObject and DeleteObject on out/…; DeleteObject, also on in/…",
        ]
    );
    assert_eq!(
        offered(&reading, &[(GetObject, "out/a"), (GetObject, "out/b")])[0],
        "this folder: GetObject on out/…"
    );
    assert!(
        offered(&reading, &[(UploadPart, "in/a")])[0]
            .starts_with("the whole multipart set: the multipart set on in/")
    );
    assert_eq!(
        offered(&reading, &[(AbortMultipartUpload, "in/a")])[0],
        "this action: AbortMultipartUpload on in/…"
    );
    assert_eq!(offered(&reading, &[(GetObject, "top")])[0], "this object: GetObject on top");
    assert!(offered(&reading, &[(GetObject, "top")]).iter().all(|offer| !offer.contains("EVERY")));
}

#[test]
fn the_third_object_of_a_folder_brings_the_folder_and_a_date_brings_its_choices() {
    let two = basis("actions = ['GetObject']\nobjects = ['in/a', 'in/b']");
    assert_eq!(offered(&two, &[(GetObject, "in/c")])[0], "this folder: GetObject on the rest of in/…");

    let blank = Basis { has_operations: false, has_paths: false, ..two };
    assert_eq!(
        offered(&blank, &[(ListObjectsV2, "db/2026-12-24/")]),
        [
            "this folder: ListObjectsV2 on db/2026-12-24/…",
            "the folder above: ListObjectsV2 on db/…",
            "the date as a variable: ListObjectsV2 on db/${day}/…",
        ]
    );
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
                policy,
                has_operations: !is_blank,
                has_paths: !is_blank,
                values: Vars::new().with("who", "ann"),
            };
            let old = Some(&basis.policy).filter(|policy| !is_blank && !reaches_no_key(policy));
            let old_grant = old.map(|old| old.fill_with(|name| basis.values.get(name)).unwrap());

            let source = if action == CopyObject { others[0].clone() } else { String::new() };
            let requests: Vec<_> =
                keys.iter().map(|key| Operation { source: source.clone(), ..request(action, key) }).collect();
            let proposals =
                basis.proposals(&requests.iter().collect::<Vec<_>>(), &Secrets::default()).unwrap();
            prop_assert!(!proposals.is_empty());

            for Proposal { policy, values, .. } in &proposals {
                let grant = policy.fill_with(|name| values.get(name)).unwrap();
                prop_assert!(requests.iter().all(|request| request.is_covered_by(&grant)));

                let mut lines = beyond(old, policy, usize::MAX);
                lines.retain(|line| line.contains(" on "));

                let all_keys = keys.iter().chain(&others).chain(&grant.prefixes).chain(&grant.objects);
                for (key, &action) in all_keys.flat_map(|key| {
                    [GetObject, PutObject, DeleteObject, UploadPart].iter().map(move |action| (key, action))
                }) {
                    let allows = |grant: &Grant| request(action, key).is_covered_by(grant);
                    let (did, does) = (old_grant.as_ref().is_some_and(allows), allows(&grant));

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

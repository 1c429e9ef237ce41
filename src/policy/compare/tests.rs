use super::Relation::{Different, Narrower, Same, Wider};
use super::*;
use crate::policy::{Action, Grant, Paths, Request, Verdict, random};
use proptest::prelude::*;
use std::cell::RefCell;
use std::collections::HashMap;

const PARTS: &[&str] =
    &["a", "a", "b", "/", "/", "${x}", "${y}", "e", "\u{301}", "\u{e9}", "some-x", "example"];
const PLAIN_PARTS: &[&str] = &["a", "b", "/", "${x}", "${y}", "some-x", "example", "~"];

fn policy(body: &str) -> Policy {
    let has_operations = body.contains("scope") || body.contains("actions");
    let operations = if has_operations { "" } else { "scope = 'object-read-only'" };
    let bucket = if body.contains("bucket") { "" } else { "bucket = 'logs'" };
    Policy::from_toml(&format!("{bucket}\n{operations}\n{body}")).unwrap()
}

#[test]
fn each_rule_holds_in_both_directions() {
    let reads = format!("actions = {:?}", Scope::ObjectReadOnly.actions().names());
    for (old, new, expected) in [
        ("scope = 'object-read-only'", reads.as_str(), Same),
        ("prefixes = ['a/']", "prefixes = ['a/b/', 'a/', 'a/']\nobjects = ['a/c']", Same),
        ("prefixes = ['a/${x}/']", "prefixes = ['a/${x}/']\ndescription = 'other'", Same),
        ("scope = 'object-read-only'", "scope = 'admin-read-only'", Wider),
        ("scope = 'admin-read-only'", "scope = 'admin-read-write'", Wider),
        ("scope = 'admin-read-only'", "scope = 'object-read-write'", Different),
        ("actions = ['GetObject']", "actions = ['GetObject', 'DeleteObjectsByPrefix']", Wider),
        ("prefixes = ['a/${user}/']", "prefixes = ['a/']", Wider),
        ("prefixes = ['a/']", "prefixes = ['${team}/']", Different),
        ("prefixes = ['a/${user}/']", "prefixes = ['${team}/']", Different),
        ("prefixes = ['a/${x}/']", "prefixes = ['a/${y}/']", Different),
        ("prefixes = ['a/${x}/']", "prefixes = ['a/$${x}/']", Different),
        ("prefixes = ['a${x}']", "prefixes = ['a$']", Different),
        ("objects = ['a/']", "prefixes = ['a/']", Wider),
        ("prefixes = ['a/']", "prefixes = ['a']", Wider),
        ("prefixes = ['a/']", "", Wider),
        ("prefixes = ['cafe\u{301}/']", "prefixes = ['cafe']", Different),
        ("ttl = '15m'", "ttl = 901", Wider),
        ("ttl = '1h'\nprefixes = ['a/']", "ttl = '1m'", Different),
        ("", "bucket = 'other'", Different),
        ("", "jurisdiction = 'eu'", Different),
        ("", "jurisdiction = 'default'", Different),
    ] {
        let reversed = if expected == Wider { Narrower } else { expected };
        assert_eq!(compare(&policy(old), &policy(new)).relation(), expected, "{old} to {new}");
        assert_eq!(compare(&policy(new), &policy(old)).relation(), reversed, "{new} to {old}");
    }
}

#[test]
fn gains_and_losses_are_listed_once_in_plain_words() {
    let old = policy("actions = ['GetObject', 'HeadObject']\nprefixes = ['a/', 'kept/']\nttl = '1h'");
    let new = policy("actions = ['GetObject', 'PutObject']\nprefixes = ['b/', 'b/c/', 'b/', 'kept/']");
    let comparison = compare(&old, &new);

    let words = |changes: &[Change]| changes.iter().map(Change::to_string).collect::<Vec<_>>();
    assert_eq!(words(comparison.gained()), ["PutObject", "the prefix \"b/\""]);
    assert_eq!(words(comparison.lost()), ["HeadObject", "the prefix \"a/\"", "a lifetime of 1 hour"]);
}

#[test]
fn one_path_among_ten_thousand_is_found() {
    let with = |prefixes: &[String]| Policy { paths: Paths::only(prefixes, &[]).unwrap(), ..policy("") };
    let all: Vec<String> = (0..10_000).map(|number| format!("customers/${{x}}/{number}/")).collect();

    let comparison = compare(&with(&all[..9_999]), &with(&all));
    assert_eq!(comparison.gained(), [Change::Prefix(all[9_999].clone())]);
    assert_eq!(comparison.example().unwrap().key(), "customers/some-x/9999/example");
}

/// The new policy takes each part from the old one or from a third, so that every answer is common.
fn pairs(parts: &'static [&'static str]) -> impl Strategy<Value = (Policy, Policy)> {
    (random::policies(parts), random::policies(parts), any::<[bool; 5]>()).prop_map(|(old, other, choice)| {
        let [new_operations, new_ttl, new_paths, keeps_paths, is_swapped] = choice;
        let mut new = old.clone();
        if new_operations {
            new.operations = other.operations;
        }
        if new_ttl {
            new.ttl = other.ttl;
        }
        if new_paths && keeps_paths {
            new.paths.prefixes.extend(other.paths.prefixes);
            new.paths.objects.extend(other.paths.objects);
        } else if new_paths {
            new.paths = other.paths;
        }
        if is_swapped { (new, old) } else { (old, new) }
    })
}

/// Each path, what lies just above it, and what lies just inside it.
fn keys_around(grants: [&Grant; 2]) -> Vec<String> {
    let mut keys = vec![String::new(), "elsewhere".to_owned()];
    for path in grants.into_iter().flat_map(|grant| grant.prefixes().chain(grant.objects())) {
        keys.extend(["", "z", "/", "\u{301}"].map(|end| format!("{path}{end}")));
        keys.push(path[..path.floor_char_boundary(path.len() - 1)].to_owned());
        keys.push(crate::policy::path::nfc(path).into_owned());
    }
    keys
}

#[test]
fn within_means_that_no_request_is_gained() {
    let seen = RefCell::new(HashMap::new());
    let value = || proptest::sample::select(&["a", "b", "ab", "e", "\u{301}", "some-x"][..]);
    let outcome = random::runner(600).run(&(pairs(PARTS), value(), value()), |((old, new), x, y)| {
        let comparison = compare(&old, &new);
        *seen.borrow_mut().entry(comparison.relation()).or_insert(0) += 1;
        if !comparison.is_within() {
            return Ok(());
        }

        prop_assert!(new.ttl <= old.ttl);
        let [old, new] =
            [old, new].map(|policy| policy.fill_with(|name| Some(if name == "x" { x } else { y })).unwrap());
        for key in keys_around([&old, &new]) {
            for &action in Action::ALL {
                let request = Request { action, key: &key, source: &key };
                let [before, after] = [&old, &new].map(|grant| grant.evaluate_if_accepted(request).verdict);
                prop_assert_ne!((before, after), (Verdict::Denied, Verdict::Allowed), "{:?}", request);
                if comparison.relation() == Same {
                    prop_assert_ne!((before, after), (Verdict::Allowed, Verdict::Denied), "{:?}", request);
                }
            }
        }
        Ok(())
    });

    outcome.unwrap();
    let seen = seen.into_inner();
    assert!([Same, Narrower, Wider, Different].iter().all(|relation| seen[relation] > 50), "{seen:?}");
}

#[test]
fn wider_names_a_request_the_lifetime_or_the_settings() {
    let certain = std::cell::Cell::new(0);
    let outcome = random::runner(2000).run(&pairs(PARTS), |(old, new)| {
        let comparison = compare(&old, &new);
        if comparison.relation() != Wider {
            return Ok(());
        }
        prop_assert_eq!(compare(&new, &old).relation(), Narrower);

        let Some(example) = comparison.example() else {
            prop_assert!(new.ttl > old.ttl || settings(&new).len() > settings(&old).len());
            return Ok(());
        };
        let request = Request { action: example.action(), key: example.key(), source: example.key() };
        let [before, after] = [&old, &new]
            .map(|policy| policy.fill_unchecked(&example.vars(policy)).unwrap().evaluate(request).verdict);
        prop_assert!(before != Verdict::Allowed && after != Verdict::Denied);
        prop_assert_eq!(example.is_certain(), (before, after) == (Verdict::Denied, Verdict::Allowed));
        certain.update(|count| count + usize::from(example.is_certain()));
        Ok(())
    });

    outcome.unwrap();
    assert!(certain.get() > 100, "{certain:?}");
}

#[test]
fn where_r2_is_known_every_gained_path_has_a_certain_example() {
    let outcome = random::runner(1000).run(&pairs(PLAIN_PARTS), |(old, new)| {
        let [old, new] = [old, new].map(|random| Policy { paths: random.paths, ..policy("") });
        let comparison = compare(&old, &new);
        prop_assert_eq!(comparison.example().is_some_and(Example::is_certain), !comparison.is_within());
        Ok(())
    });
    outcome.unwrap();
}

/// The new list takes each policy from the old list or from elsewhere, so that every answer is common.
fn list_pairs() -> impl Strategy<Value = (Vec<Policy>, Vec<Policy>)> {
    let entry = (pairs(PARTS), 0..6_u8, proptest::bool::weighted(0.2), proptest::bool::weighted(0.2));
    proptest::collection::vec(entry, 1..4).prop_map(|entries| {
        let (mut old, mut new) = (Vec::new(), Vec::new());
        for (index, ((before, after), choice, was_guarded, is_guarded)) in entries.into_iter().enumerate() {
            let placed = |one: Policy, is_guarded: bool| Policy {
                bucket: if index == 2 { "other" } else { "logs" }.parse().unwrap(),
                jurisdiction: None,
                may_overwrite: !is_guarded,
                ..one
            };
            let before = placed(before, was_guarded);
            match choice {
                0 if index > 0 => {}
                1 | 2 => new.insert(0, placed(after, is_guarded)),
                _ => new.insert(0, before.clone()),
            }
            old.push(before);
        }
        (old, new)
    })
}

#[test]
fn a_list_within_another_gains_no_request_and_no_overwrite() {
    let seen = RefCell::new(HashMap::new());
    let value = || proptest::sample::select(&["a", "b", "ab", "e", "some-x"][..]);
    let outcome = random::runner(400).run(&(list_pairs(), value(), value()), |((old, new), x, y)| {
        let comparison = lists::of_lists(&old, &new);
        *seen.borrow_mut().entry(comparison.relation()).or_insert(0) += 1;
        if !comparison.is_within() {
            return Ok(());
        }
        let fill = |policy: &Policy| policy.fill_with(|name| Some(if name == "x" { x } else { y })).unwrap();
        let old: Vec<Grant> = old.iter().map(fill).collect();
        for after in new.iter().map(fill) {
            let keys = old.iter().flat_map(|before| keys_around([before, &after]));
            for key in keys.collect::<std::collections::BTreeSet<_>>() {
                for &action in Action::ALL {
                    let request = Request { action, key: &key, source: &key };
                    if after.evaluate_if_accepted(request).verdict != Verdict::Allowed {
                        continue;
                    }
                    let overwrites = after.may_overwrite && action == Action::PutObject;
                    let covers = |before: &Grant| {
                        before.bucket() == after.bucket()
                            && before.ttl() >= after.ttl()
                            && (before.may_overwrite || !overwrites)
                            && before.evaluate_if_accepted(request).verdict != Verdict::Denied
                    };
                    prop_assert!(old.iter().any(covers), "{:?}", request);
                }
            }
        }
        Ok(())
    });
    outcome.unwrap();

    let seen = seen.into_inner();
    assert!([Same, Narrower, Wider, Different].iter().all(|relation| seen[relation] > 5), "{seen:?}");
}

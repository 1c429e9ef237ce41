//! In a policy that mints with no `accept`, no path reaches one key for two different values of its variables.

use crate::support::seeded;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::TestRunner;
use r2mint::policy::{Grant, Operations, Paths, Policy, Scope, Vars};
use std::cell::Cell;
use unicode_normalization::UnicodeNormalization;

const PARTS: &[&str] =
    &["a", "e", "4", "/", "/", "a/", "-", "_", ".", "=", "${x}", "${y}", "${x}/", "${y}/", "$${"];
/// One starts or ends another, holds a separator, or is another spelling of it.
pub const VALUES: &[&str] = &[
    "a", "aa", "4", "44", "a-", "-a", "a-a", "a_a", "a.a", "a=4", "é", "e\u{301}", "\u{301}", "a/a", "a ",
    "null",
];

/// Paths that often have a slip, and that accept none.
pub fn policies() -> impl Strategy<Value = Policy> {
    let path = || vec(select(PARTS), 1..5).prop_map(|parts| parts.concat());
    (vec(path(), 0..3), vec(path(), 0..2)).prop_filter_map("no valid path", |(prefixes, objects)| {
        let operations = Operations::from_scope(Scope::ObjectReadWrite);
        Some(Policy::new("some-bucket".parse().unwrap(), operations, Paths::only(&prefixes, &objects).ok()?))
    })
}

/// Every choice of values that the policy takes.
fn grants(policy: &Policy) -> Vec<([&'static str; 2], Grant)> {
    let choices = |name| if policy.variables().contains(&name) { VALUES } else { &VALUES[..1] };
    let pairs = choices("x").iter().flat_map(|&x| choices("y").iter().map(move |&y| [x, y]));

    let fill = |values: [&'static str; 2]| {
        let used = ["x", "y"].into_iter().zip(values).filter(|(name, _)| policy.variables().contains(name));
        Some((values, policy.fill(&used.collect::<Vars>()).ok()?))
    };
    pairs.filter_map(fill).collect()
}

#[test]
fn no_path_reaches_one_key_for_two_values() {
    let (minting, refused) = (Cell::new(0), Cell::new(0));

    let property = |policy: Policy| {
        let grants = grants(&policy);
        prop_assert_eq!(grants.is_empty(), policy.check().is_err());
        let tally = if grants.is_empty() { &refused } else { &minting };
        tally.update(|count| count + usize::from(!policy.variables().is_empty()));

        let written: Vec<&str> = policy.paths().prefixes().chain(policy.paths().objects()).collect();
        for (index, path) in written.iter().enumerate() {
            let is_prefix = index < policy.paths().prefixes().count();
            let uses = ["${x}", "${y}"].map(|variable| path.replace("$${", "").contains(variable));

            // As R2 stores them, each with the values that this path uses. Sorting puts a prefix before its keys.
            let mut filled: Vec<(String, Vec<&str>)> = Vec::new();
            for (values, grant) in &grants {
                let stored = grant.prefixes().chain(grant.objects()).nth(index).unwrap().nfc().collect();
                filled.push((stored, (0..2).filter(|&at| uses[at]).map(|at| values[at]).collect()));
            }
            filled.sort();
            filled.dedup();

            for [(one, _), (next, _)] in filled.array_windows() {
                prop_assert!(
                    if is_prefix { !next.starts_with(one) } else { next != one },
                    "{one} and {next}"
                );
            }
        }
        Ok(())
    };

    TestRunner::new(seeded(600)).run(&policies(), property).unwrap();
    assert!(minting.get() > 80 && refused.get() > 80, "{minting:?} mint, and {refused:?} are refused");
}

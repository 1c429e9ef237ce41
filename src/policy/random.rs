//! Seeded random policies for the properties that hold an analysis against the evaluator.

use super::{Action, Operations, Paths, Policy, Scope, Ttl};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::{Config, RngSeed, TestRunner};

pub(crate) fn runner(cases: u32) -> TestRunner {
    let seed = RngSeed::Fixed(0x5eed);
    TestRunner::new(Config { cases, rng_seed: seed, failure_persistence: None, ..Config::default() })
}

pub(crate) fn operations() -> impl Strategy<Value = Operations> {
    let some_of = |count| {
        subsequence(Action::ALL, count).prop_map(|actions| Operations::from_actions(actions).unwrap())
    };
    prop_oneof![select(&Scope::ALL[..]).prop_map(Operations::from_scope), some_of(1..4), some_of(4..18)]
}

/// Paths of few parts, so that one often covers or nearly covers another.
pub(crate) fn paths(parts: &'static [&'static str]) -> impl Strategy<Value = Paths> {
    let path = || vec(select(parts), 1..4).prop_map(|parts| parts.concat());
    (vec(path(), 0..3), vec(path(), 0..3))
        .prop_map(|(prefixes, objects)| Paths::only(&prefixes, &objects).unwrap_or(Paths::whole_bucket()))
}

pub(crate) fn policies(parts: &'static [&'static str]) -> impl Strategy<Value = Policy> {
    (operations(), paths(parts), select(&[60, 900][..])).prop_map(|(operations, paths, seconds)| {
        Policy::new("logs".parse().unwrap(), operations, paths).with_ttl(Ttl::from_seconds(seconds).unwrap())
    })
}

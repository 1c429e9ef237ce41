//! Whether a token is a row of a bulk run. The history has one entry for the run, so this goes by the claims.

use crate::app::explain::matching;
use crate::app::store::history::Entry;
use crate::credential::Token;
use crate::policy::{Grant, Policy, Vars};

/// The entry's time is read after the first mint, and the API has a clock of its own.
const SLACK_SECONDS: i64 = 10;

/// The row's values, if the run's parent could have minted just this token from its policy while it ran.
pub(super) fn values_of(token: &Token, entry: &Entry) -> Option<Vars> {
    let (issued, expires) = (token.time("iat")?, token.time("exp")?);
    let is_in_time = issued >= entry.time.saturating_sub(SLACK_SECONDS) && expires <= entry.expires;
    if entry.run.is_none() || !is_in_time || token.text("iss") != Some(&entry.parent_key_id) {
        return None;
    }

    let policy = entry.to_policy().ok()?;
    let grant = token.grant(token.operations().ok()?, token.ttl().ok()?).ok()?;
    values_that_fill(
        &policy,
        &Grant { account: policy.account.clone(), jurisdiction: policy.jurisdiction, ..grant },
    )
}

fn values_that_fill(policy: &Policy, grant: &Grant) -> Option<Vars> {
    let values = matching::values_that_fill(policy, grant)?;
    policy.fill_with(|name| values.get(name)).is_ok_and(|filled| filled == *grant).then_some(values)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::{Operations, Paths, Scope};
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    fn policy(prefixes: &[String]) -> Policy {
        let paths = Paths::only(prefixes, &[]).unwrap();
        Policy::new("logs".parse().unwrap(), Operations::from_scope(Scope::ObjectReadOnly), paths)
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(0x5eed), failure_persistence: None, ..Config::default() })]

        #[test]
        fn every_row_is_recognised_and_nothing_wider(
            paths in prop::collection::vec(r"([aé.-]|/|\$\{x\}|\$\{y\}){0,5}\$\{x\}-\$\{y\}/", 1..4),
            x in "[aé-][aé.-]{0,5}",
            y in "[aé-][aé.-]{0,5}",
        ) {
            let policy = policy(&paths);
            let mut grant = policy.fill_unchecked(&Vars::new().with("x", x).with("y", y)).unwrap();
            prop_assert_eq!(&policy.fill_unchecked(&values_that_fill(&policy, &grant).unwrap()).unwrap(), &grant);

            grant.prefixes[0].pop();
            prop_assert!(values_that_fill(&policy, &grant).is_none());
        }
    }

    #[test]
    fn a_search_with_no_end_in_sight_gives_up() {
        let variables: String = (0..30).map(|number| format!("${{v{number}}}")).collect();
        let grant = policy(&["a".repeat(900)]).fill_unchecked(&Vars::new()).unwrap();

        assert!(values_that_fill(&policy(&[variables + "/"]), &grant).is_none());
    }
}

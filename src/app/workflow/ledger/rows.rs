//! Whether a token is a row of a bulk run. The history has one entry for the run, so this goes by the claims.

use crate::app::store::history::Entry;
use crate::credential::Token;
use crate::policy::{Grant, Piece, Policy, Vars, check_value};

/// The entry's time is read after the first mint, and the API has a clock of its own.
const SLACK_SECONDS: i64 = 10;
/// Variables that stand side by side can be split in very many ways.
const MOST_ATTEMPTS: usize = 20_000;
/// No value holds it.
const BETWEEN_PATHS: &str = "\n";

/// The row's values, if the run's parent could have minted just this token from its policy while it ran.
pub(super) fn values_of(token: &Token, entry: &Entry) -> Option<Vars> {
    let (issued, expires) = (token.time("iat")?, token.time("exp")?);
    let is_in_time = issued >= entry.time.saturating_sub(SLACK_SECONDS) && expires <= entry.expires;
    if entry.run.is_none() || !is_in_time || token.text("iss") != Some(&entry.parent_key_id) {
        return None;
    }

    let policy = entry.to_policy().ok()?;
    let grant = token.grant(token.operations().ok()?, token.ttl().ok()?).ok()?;
    values_that_fill(&policy, &Grant { jurisdiction: policy.jurisdiction, ..grant })
}

fn values_that_fill(policy: &Policy, grant: &Grant) -> Option<Vars> {
    let pieces = policy.paths.iter().flat_map(|(_, path)| path.pieces().chain([Piece::Text(BETWEEN_PATHS)]));
    let paths: String =
        grant.prefixes().chain(grant.objects()).flat_map(|path| [path, BETWEEN_PATHS]).collect();

    let mut search = Search { values: Vec::new(), attempts_left: MOST_ATTEMPTS };
    let is_found = search.spells(&pieces.collect::<Vec<_>>(), &paths);

    let values: Vars = search.values.into_iter().collect();
    (is_found && policy.fill(&values).is_ok_and(|filled| filled == *grant)).then_some(values)
}

struct Search<'a> {
    values: Vec<(&'a str, &'a str)>,
    attempts_left: usize,
}

impl<'a> Search<'a> {
    /// Whether the pieces give the text, with the values so far and any for the other variables.
    fn spells(&mut self, pieces: &[Piece<&'a str>], mut text: &'a str) -> bool {
        for (index, piece) in pieces.iter().enumerate() {
            let known = match *piece {
                Piece::Text(own) => own,
                Piece::Variable(name) => match self.values.iter().find(|(own, _)| *own == name) {
                    Some(&(_, value)) => value,
                    None => return self.tries_values_for(name, &pieces[index + 1..], text),
                },
            };

            let Some(rest) = text.strip_prefix(known) else { return false };
            text = rest;
        }
        text.is_empty()
    }

    /// The longest first, since most variables fill their segment.
    fn tries_values_for(&mut self, name: &'a str, later: &[Piece<&'a str>], text: &'a str) -> bool {
        let segment = text.split(['/', '\n']).next().unwrap_or(text);

        for (start, last) in segment.char_indices().rev() {
            let Some(left) = self.attempts_left.checked_sub(1) else { return false };
            self.attempts_left = left;

            let (value, rest) = text.split_at(start + last.len_utf8());
            self.values.push((name, value));
            if check_value(name, Some(value)).is_ok() && self.spells(later, rest) {
                return true;
            }
            self.values.pop();
        }
        false
    }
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
            let mut grant = policy.fill(&Vars::new().with("x", x).with("y", y)).unwrap();
            prop_assert_eq!(&policy.fill(&values_that_fill(&policy, &grant).unwrap()).unwrap(), &grant);

            grant.prefixes[0].pop();
            prop_assert!(values_that_fill(&policy, &grant).is_none());
        }
    }

    #[test]
    fn a_search_with_no_end_in_sight_gives_up() {
        let variables: String = (0..30).map(|number| format!("${{v{number}}}")).collect();
        let grant = policy(&["a".repeat(900)]).fill(&Vars::new()).unwrap();

        assert!(values_that_fill(&policy(&[variables + "/"]), &grant).is_none());
    }
}

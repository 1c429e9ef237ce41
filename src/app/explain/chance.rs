//! Could a policy allow a request, if its variables may take any value? The search only proposes values: the evaluator decides.

use super::matching::{Fit, GaveUp, values_that_spell};
use crate::policy::{Action, Answer, Grant, MAX_PATH_BYTES, PathKind, Piece, Policy, Request, Vars, Verdict};
use crate::text::{join, quoted};
use crate::{Error, Result};
use unicode_normalization::UnicodeNormalization;

/// For a variable that the key leaves open.
const ANY_VALUE: &str = "x";

#[derive(Clone, Debug)]
pub(crate) struct Chance {
    pub verdict: Verdict,
    pub reason: String,
    /// Those that the key decides.
    pub values: Vars,
    /// The paths do not reach the key, so all that is in doubt is whether R2 heeds them for this action.
    pub is_outside_paths: bool,
}

impl Chance {
    pub fn unknown(reason: impl Into<String>) -> Self {
        Self::of(Answer { verdict: Verdict::Unknown, reason: reason.into() })
    }

    pub fn words(&self) -> String {
        let values: Vec<String> =
            self.values.iter().map(|(name, value)| format!("{name} = {}", quoted(value))).collect();
        if values.is_empty() {
            self.reason.clone()
        } else {
            format!("with {}, {}", join(&values, "and"), self.reason)
        }
    }

    fn of(Answer { verdict, reason }: Answer) -> Self {
        Self { verdict, reason, values: Vars::new(), is_outside_paths: false }
    }

    fn rank(&self) -> (Verdict, bool) {
        (self.verdict, !self.is_outside_paths)
    }
}

pub(crate) fn refuse_oversize_key(key: &str) -> Result<()> {
    if key.len() > MAX_PATH_BYTES {
        return Err(Error::new("the key is over 1,024 bytes, R2's limit", "name a key that can exist"));
    }
    Ok(())
}

impl Policy {
    /// Its best with any one of the actions. The key may be an address, and an empty one stands for any key.
    pub(crate) fn chance(&self, actions: &[Action], typed_key: &str) -> Chance {
        let plain = match self.fill_with(|_| Some(ANY_VALUE)) {
            Ok(grant) => grant,
            Err(error) => return Chance::unknown(error.first().message()),
        };
        let key = match plain.key_meant_by(typed_key) {
            Ok(key) if key.is_empty() => return self.chance_anywhere(actions),
            Ok(key) => key,
            Err(other_bucket) => return Chance::of(other_bucket),
        };

        let mut best = judge(&plain, actions, &key);
        let is_never_granted = || judge(&plain, actions, plain.typical_key()).verdict == Verdict::Denied;
        let proposals = self.values_for(&key, actions);
        if proposals.is_empty() || is_never_granted() {
            return best;
        }
        for values in proposals {
            let chance = self.chance_with(values, actions, &key);
            if chance.rank() >= best.rank() {
                best = chance;
            }
            if best.verdict == Verdict::Allowed {
                break;
            }
        }
        best
    }

    /// Each variable stands for itself, so the reason names the path as it is written.
    fn chance_anywhere(&self, actions: &[Action]) -> Chance {
        let grant = self.as_written();
        judge(&grant, actions, grant.typical_key())
    }

    fn chance_with(&self, values: Result<Vars, GaveUp>, actions: &[Action], key: &str) -> Chance {
        let Ok(values) = values else {
            return Chance::unknown("its variables can split the key in too many ways to try");
        };

        match self.fill_with(|name| values.get(name).or(Some(ANY_VALUE))) {
            Ok(grant) => Chance { values, ..judge(&grant, actions, key) },
            Err(_) => Chance::unknown("the values that spell the key make another of its paths too long"),
        }
    }

    /// For each path with variables, the values that bring it to the key.
    fn values_for(&self, key: &str, actions: &[Action]) -> Vec<Result<Vars, GaveUp>> {
        let lists =
            actions.iter().any(|action| matches!(action, Action::ListObjectsV1 | Action::ListObjectsV2));
        let mut found = Vec::new();

        for (kind, path) in self.paths.iter().filter(|(_, path)| path.variables().next().is_some()) {
            let own_fit = if kind == PathKind::Prefix { Fit::StartsIt } else { Fit::Equal };

            for fit in [own_fit].into_iter().chain(lists.then_some(Fit::StartsWithIt)) {
                let pieces: Vec<Piece<&str>> = path.pieces().collect();
                found.extend(search(&pieces, key, fit));

                // R2 may match in another Unicode form, which the evaluator counts as unknown.
                if !key.is_ascii() || !path.as_str().is_ascii() {
                    found.extend(search_decomposed(&pieces, key, fit));
                }
            }
        }
        found
    }
}

fn search(pieces: &[Piece<&str>], key: &str, fit: Fit) -> Option<Result<Vars, GaveUp>> {
    values_that_spell(pieces, key, fit).map(|values| values.map(Vars::from_iter)).transpose()
}

fn search_decomposed(pieces: &[Piece<&str>], key: &str, fit: Fit) -> Option<Result<Vars, GaveUp>> {
    let texts: Vec<String> =
        pieces.iter().map(|(Piece::Text(text) | Piece::Variable(text))| text.nfd().collect()).collect();
    let pieces = pieces.iter().zip(&texts).map(|(piece, text)| match piece {
        Piece::Text(_) => Piece::Text(text.as_str()),
        variable => *variable,
    });

    search(&pieces.collect::<Vec<_>>(), &key.nfd().collect::<String>(), fit)
}

fn judge(grant: &Grant, actions: &[Action], key: &str) -> Chance {
    let mut best = Answer { verdict: Verdict::Denied, reason: String::new() };

    // Any source will do for a copy, and the key itself is one.
    for answer in actions.iter().map(|&action| grant.evaluate(Request { action, key, source: key })) {
        if answer.verdict > best.verdict || best.reason.is_empty() {
            best = answer;
        }
        if best.verdict == Verdict::Allowed {
            break;
        }
    }

    let is_outside_paths = best.verdict == Verdict::Unknown && grant.reach_of(key) == Verdict::Denied;
    Chance { is_outside_paths, ..Chance::of(best) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::policy::random;
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::select;

    fn verdict(paths: &str, action: Action, key: &str) -> Verdict {
        let policy = Policy::from_toml(&format!("bucket = 'logs'\nscope = 'object-read-write'\n{paths}"));
        policy.unwrap().chance(&[action], key).verdict
    }

    /// Every value that could matter: each stretch of the key that has no `/`, and one that is not in it.
    fn stretches(key: &str) -> Vec<&str> {
        let all = (0..key.len()).flat_map(|start| (start + 1..=key.len()).map(move |end| &key[start..end]));
        all.filter(|value| !value.contains('/')).chain(["z"]).collect()
    }

    #[test]
    fn it_is_the_best_that_the_evaluator_gives_for_any_values() {
        let policies = random::policies(&["a", "b", "/", "a/", "${x}", "${y}", "${x}/"]);
        let keys = vec(select(&["a", "b", "/", "a/"][..]), 1..5).prop_map(|parts| parts.concat());

        let property = |(policy, action, key): (Policy, Action, String)| {
            let with = |x, y| {
                let grant = policy.fill_with(|name| Some(if name == "x" { x } else { y })).unwrap();
                grant.evaluate(Request::new(action, &key).with_source(&key)).verdict
            };
            let best = stretches(&key)
                .into_iter()
                .flat_map(|x| stretches(&key).into_iter().map(move |y| with(x, y)))
                .max();

            prop_assert_eq!(Some(policy.chance(&[action], &key).verdict), best);
            Ok(())
        };
        random::runner(2000).run(&(policies, select(Action::ALL), keys), property).unwrap();
    }

    #[test]
    fn what_cannot_be_decided_is_unknown() {
        let variables: String = (0..30).map(|number| format!("${{v{number}}}")).collect();

        let endless = format!("prefixes = ['{variables}/']");
        assert_eq!(verdict(&endless, Action::GetObject, &"a".repeat(900)), Verdict::Unknown);
        assert_eq!(
            verdict("prefixes = ['caf\u{e9}/${v}/']", Action::GetObject, "cafe\u{301}/1/a"),
            Verdict::Unknown
        );
    }

    #[test]
    fn a_variable_takes_no_value_that_a_mint_would_refuse() {
        for key in ["users/../a", "users//a", "users/ /a"] {
            assert_eq!(
                verdict("prefixes = ['users/${user}/']", Action::GetObject, key),
                Verdict::Denied,
                "{key}"
            );
        }
    }
}

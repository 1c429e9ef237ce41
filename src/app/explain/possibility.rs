//! Could a policy allow a request, if its variables may take any value? The search only proposes values: the evaluator decides.

use super::matching::{Fit, GaveUp, values_that_spell};
use crate::policy::evaluate::Reasons;
use crate::policy::path::{Piece, nfc};
use crate::policy::{Action, Answer, Grant, MAX_PATH_BYTES, PathKind, Policy, Request, Vars, Verdict};
use crate::text::{join, quoted};
use crate::{Error, Result};
use unicode_normalization::UnicodeNormalization;

/// For a variable that the key leaves open.
const ANY_VALUE: &str = "x";

#[derive(Clone, Debug)]
pub(crate) struct Possibility {
    pub verdict: Verdict,
    pub reason: String,
    /// The values of the variables that the key decides.
    pub values: Vars,
}

impl Possibility {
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
        Self { verdict, reason, values: Vars::new() }
    }

    fn denied() -> Self {
        Self::of(Answer { verdict: Verdict::Denied, reason: String::new() })
    }
}

pub(crate) fn refuse_oversize_key(key: &str) -> Result<()> {
    if key.len() > MAX_PATH_BYTES {
        return Err(Error::new("the key is over 1,024 bytes, R2's limit", "name a key that can exist"));
    }
    Ok(())
}

impl Policy {
    /// Its best with any one of the actions.
    ///
    /// The key may be an address. One that ends in `/` stands for any key under it, and an empty one for any key.
    pub(crate) fn possibility(&self, actions: &[Action], typed_key: &str, reasons: Reasons) -> Possibility {
        match self.keys_meant_by(typed_key) {
            Ok(keys) => best_of(keys.iter().map(|key| self.chance_on(key, actions, reasons))),
            Err(other_bucket) => Possibility::of(other_bucket),
        }
    }

    fn chance_on(&self, key: &str, actions: &[Action], reasons: Reasons) -> Possibility {
        if key.is_empty() {
            return self.chance_anywhere(actions, reasons);
        }

        // Last come values that spell nothing of the key, for the paths that have no variable.
        let proposals = self.values_for(key, actions).into_iter().chain([Ok(Vars::new())]);
        best_of(proposals.map(|values| self.chance_with(values, key, actions, reasons)))
    }

    /// Each variable stands for itself, so the reason names the path as it is written.
    fn chance_anywhere(&self, actions: &[Action], reasons: Reasons) -> Possibility {
        let grant = self.as_written();
        judge(&grant, actions, grant.typical_key(), reasons)
    }

    fn chance_with(
        &self,
        values: Result<Vars, GaveUp>,
        key: &str,
        actions: &[Action],
        reasons: Reasons,
    ) -> Possibility {
        let doubt = match values
            .map(|values| (self.fill_with(|name| values.get(name).or(Some(ANY_VALUE))), values))
        {
            Ok((Ok(grant), values)) => {
                let chances = telling_keys(&grant, key).map(|key| judge(&grant, actions, key, reasons));
                return Possibility { values, ..best_of(chances) };
            }
            Ok((Err(_), _)) => "the values that spell the key make its paths too long",
            Err(GaveUp) => "its variables can split the key in too many ways to try",
        };

        let anywhere = self.chance_anywhere(actions, reasons);
        if anywhere.verdict == Verdict::Denied { anywhere } else { Possibility::unknown(doubt) }
    }

    /// For each path with variables, the values that bring it to the key.
    fn values_for(&self, key: &str, actions: &[Action]) -> Vec<Result<Vars, GaveUp>> {
        let looks_below = key.ends_with('/')
            || actions.iter().any(|action| matches!(action, Action::ListObjectsV1 | Action::ListObjectsV2));
        let mut found = Vec::new();

        for (kind, path) in self.paths.iter().filter(|(_, path)| path.variables().next().is_some()) {
            let own_fit = if kind == PathKind::Prefix { Fit::StartsIt } else { Fit::Equal };

            for fit in [own_fit].into_iter().chain(looks_below.then_some(Fit::StartsWithIt)) {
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

/// If any key under a folder is allowed, so is the folder's own name or one of the paths inside it.
fn telling_keys<'a>(grant: &'a Grant, key: &'a str) -> impl Iterator<Item = &'a str> {
    let folder = key.ends_with('/').then(|| nfc(key));
    let is_inside = move |path: &&str| folder.as_ref().is_some_and(|folder| nfc(path).starts_with(&**folder));

    std::iter::once(key).chain(grant.prefixes().chain(grant.objects()).filter(is_inside))
}

fn judge(grant: &Grant, actions: &[Action], key: &str, reasons: Reasons) -> Possibility {
    let judge = grant.judge(reasons);

    // Any source will do for a copy, and the key itself is one.
    best_of(actions.iter().map(|&action| Possibility::of(judge.answer(Request { action, key, source: key }))))
}

/// The first of those that grant the most.
fn best_of(chances: impl Iterator<Item = Possibility>) -> Possibility {
    let mut best = Possibility::denied();
    for possibility in chances {
        if possibility.verdict > best.verdict || best.verdict == Verdict::Denied {
            best = possibility;
        }
        if best.verdict == Verdict::Allowed {
            break;
        }
    }
    best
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
        policy.unwrap().possibility(&[action], key, Reasons::Given).verdict
    }

    /// Every value that could matter: each stretch of the key that has no `/`, and one that is not in it.
    fn stretches(key: &str) -> Vec<&str> {
        let all = (0..key.len()).flat_map(|start| (start + 1..=key.len()).map(move |end| &key[start..end]));
        all.filter(|value| !value.contains('/')).chain(["z"]).collect()
    }

    #[test]
    fn it_is_the_best_that_the_evaluator_gives_for_any_values() {
        let policies = random::policies(&["a", "b", "/", "a/", "${x}", "${y}", "${x}/"]);
        let keys = vec(select(&["a", "b", "/", "a/"][..]), 1..5).prop_map(|parts| parts.concat() + "b");

        let property = |(policy, action, key): (Policy, Action, String)| {
            let with = |x, y| {
                let grant = policy.fill_with(|name| Some(if name == "x" { x } else { y })).unwrap();
                grant.evaluate(Request::new(action, &key).with_source(&key)).verdict
            };
            let best = stretches(&key)
                .into_iter()
                .flat_map(|x| stretches(&key).into_iter().map(move |y| with(x, y)))
                .max();

            for reasons in [Reasons::Given, Reasons::LeftEmpty] {
                prop_assert_eq!(Some(policy.possibility(&[action], &key, reasons).verdict), best);
            }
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

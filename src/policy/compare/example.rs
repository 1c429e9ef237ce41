//! Finds a request that shows a gain, and has the evaluator behind `can` confirm it.

use super::change::Change;
use crate::policy::evaluate::Reasons;
use crate::policy::{Action, Grant, MAX_PATH_BYTES, Policy, Request, Template, Vars, Verdict};
use crate::text;
use std::collections::HashSet;
use std::fmt;

/// Each try reads every path, so only the first few gains are tried.
const MOST_PATHS_TRIED: usize = 8;
/// The actions that say most to a reader come first.
const TELLING_ACTIONS: [Action; 3] = [Action::GetObject, Action::PutObject, Action::DeleteObject];

/// A request that a new policy allows and an old one refuses. It displays in plain words.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Example {
    action: Action,
    key: String,
    values: Vars,
    is_certain: bool,
}

impl Example {
    /// The action.
    pub fn action(&self) -> Action {
        self.action
    }

    /// The object's key, or a listing's prefix. A copy has it as its source too.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// The values that the example supposes for the variables of one of the two policies.
    pub fn vars(&self, policy: &Policy) -> Vars {
        let known = policy.variables().into_iter().filter_map(|name| Some((name, self.values.get(name)?)));
        known.fold(Vars::new(), |vars, (name, value)| vars.with(name, value))
    }

    /// `false` if the policies differ on the request as they are written, but what R2 does with it is not known.
    pub fn is_certain(&self) -> bool {
        self.is_certain
    }
}

impl fmt::Display for Example {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} on {}", self.action, text::quoted(&self.key))
    }
}

pub(super) fn find(old: &Policy, new: &Policy, gained: &[Change]) -> Option<Example> {
    // The evaluator judges requests to one bucket.
    if gained.is_empty() || old.bucket != new.bucket || old.jurisdiction != new.jurisdiction {
        return None;
    }

    let mark = unused_character(old, new)?;
    let (mut readable, mut unique) = (Vars::new(), Vars::new());
    for (number, name) in new.variables().into_iter().chain(old.variables()).enumerate() {
        readable.set(name, format!("some-{name}"));
        unique.set(name, format!("{mark}{number}{mark}"));
    }

    // A readable value may by chance spell one of the old paths. A marked one cannot.
    let found = [readable, unique].map(|values| Search::new(old, new, values, mark)?.best(gained));
    found.into_iter().flatten().min_by_key(|example| !example.is_certain)
}

/// A character that no path holds, so that a key which has it matches none by accident.
fn unused_character(old: &Policy, new: &Policy) -> Option<char> {
    let paths = old.paths.iter().chain(new.paths.iter());
    let used: HashSet<char> = paths.flat_map(|(_, path)| path.as_str().chars()).collect();
    "~!^@".chars().chain('\u{4e00}'..='\u{9fff}').find(|c| !used.contains(c))
}

struct Search {
    old: Grant,
    new: Grant,
    values: Vars,
    mark: char,
}

impl Search {
    /// `None` if a path is too long with these values: then they show nothing, and no gain is claimed.
    fn new(old: &Policy, new: &Policy, values: Vars, mark: char) -> Option<Self> {
        let fill = |policy: &Policy| policy.fill_with(|name| values.get(name)).ok();
        Some(Self { old: fill(old)?, new: fill(new)?, values, mark })
    }

    fn best(&self, gained: &[Change]) -> Option<Example> {
        let granted = self.new.operations.action_set();
        let mut actions: Vec<Action> = granted.iter().collect();
        actions.sort_by_key(|action| !TELLING_ACTIONS.contains(action));

        let mut uncertain = None;
        for key in self.keys(gained) {
            for &action in &actions {
                let request = Request { action, key: &key, source: &key };
                if self.new.evaluate_if_accepted(request).verdict
                    <= self.old.evaluate_if_accepted(request).verdict
                {
                    continue;
                }

                let is_certain = self.new.judge(Reasons::LeftEmpty).answer(request).verdict
                    == Verdict::Allowed
                    && self.old.judge(Reasons::LeftEmpty).answer(request).verdict == Verdict::Denied;
                let example =
                    || Example { action, key: key.clone(), values: self.values.clone(), is_certain };
                if is_certain {
                    return Some(example());
                }
                uncertain.get_or_insert_with(example);
            }
        }
        uncertain
    }

    /// Keys in the gained paths, then keys in any path of the new policy, for the sake of a gained action.
    fn keys(&self, gained: &[Change]) -> Vec<String> {
        let fill =
            |path: &str| Template::parse(path).and_then(|path| path.fill(|name| self.values.get(name)));
        let in_gained = gained.iter().filter_map(|change| match change {
            Change::WholeBucket => Some(self.keys_under("")),
            // Both were filled once already, for the grant.
            Change::Prefix(path) => Some(self.keys_under(&fill(path).ok()?)),
            Change::Object(path) => Some(vec![fill(path).ok()?]),
            _ => None,
        });

        let mut keys: Vec<String> = in_gained.take(MOST_PATHS_TRIED).flatten().collect();
        let any_prefix = if self.new.is_whole_bucket() { Some("") } else { self.new.prefixes().next() };
        keys.extend(any_prefix.into_iter().flat_map(|prefix| self.keys_under(prefix)));
        keys.extend(self.new.objects().next().map(str::to_owned));
        keys
    }

    fn keys_under(&self, prefix: &str) -> Vec<String> {
        let keys = [format!("{prefix}example"), format!("{prefix}{}", self.mark), prefix.to_owned()];
        keys.into_iter().filter(|key| (1..=MAX_PATH_BYTES).contains(&key.len())).collect()
    }
}

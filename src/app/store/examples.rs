//! The words that a policy has taken over from a built-in example hold only while it is like that example.

use super::library::examples;
use crate::policy::{Policy, Scope};
use std::sync::LazyLock;

/// Each with the comment at its top, which says what it is for.
static EXAMPLES: LazyLock<Vec<(Policy, String)>> = LazyLock::new(|| {
    let heading = |text: &str| text.split_inclusive('\n').take_while(|line| line.starts_with('#')).collect();

    // A test holds that each of them loads.
    examples()
        .flat_map(|place| place.load())
        .map(|loaded| (loaded.file.policies[0].clone(), heading(&loaded.text)))
        .collect()
});

pub(crate) fn is_an_examples_description(description: &str) -> bool {
    !description.is_empty() && EXAMPLES.iter().any(|(example, _)| example.description == description)
}

impl Policy {
    /// Whether its description is an example's, and no longer true.
    pub(crate) fn has_outgrown_its_description(&self) -> bool {
        let is_outgrown = |example: &Self| example.description == self.description && !self.is_like(example);

        // The first test spares a mint with flags from parsing the examples.
        !self.description.is_empty() && EXAMPLES.iter().any(|(example, _)| is_outgrown(example))
    }

    /// Its text, without an example's heading that was true of `before` and is not of this one.
    pub(crate) fn without_outgrown_heading<'a>(&self, before: &Self, text: &'a str) -> &'a str {
        let rest = |(example, heading): &(Policy, String)| {
            text.strip_prefix(heading).filter(|_| before.is_like(example) && !self.is_like(example))
        };
        EXAMPLES.iter().find_map(rest).unwrap_or(text)
    }

    /// The bucket, the names in the paths and the lifetime are the operator's to choose.
    fn is_like(&self, example: &Self) -> bool {
        let shape = |policy: &Self| {
            let is_admin = policy.operations.scope().is_some_and(Scope::is_admin);
            let paths =
                (policy.paths.prefixes.len(), policy.paths.objects.len(), policy.variables().is_empty());
            (policy.operations.action_set(), is_admin, paths)
        };
        shape(self) == shape(example)
    }
}

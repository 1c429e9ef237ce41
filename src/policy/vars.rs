//! Values for the variables in a policy's paths.

use super::Policy;
use super::lint::values::check_value;
use crate::{Error, Result, text};
use std::collections::{BTreeMap, HashSet};

/// Values by name, for [`Policy::fill`], which checks them.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Vars(pub(crate) BTreeMap<String, String>);

impl Vars {
    /// No values.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a value, in place of any earlier one of that name.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.set(name, value);
        self
    }

    pub(crate) fn set(&mut self, name: impl Into<String>, value: impl Into<String>) {
        self.0.insert(name.into(), value.into());
    }

    pub(crate) fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// Whether each of them may be signed in this policy. One that is missing is found by filling.
    pub(crate) fn check_for(&self, policy: &Policy) -> Result<()> {
        self.check_against(policy)?;
        self.check_values(policy)
    }

    /// Whether each of them passes the policy's rules for a value, used or not.
    pub(crate) fn check_values(&self, policy: &Policy) -> Result<()> {
        self.0.iter().try_for_each(|(name, value)| check_value(name, Some(value), policy.accepted).map(drop))
    }

    /// A value that no path uses means that the operator expects a limit that is not there.
    pub(crate) fn check_against(&self, policy: &Policy) -> Result<()> {
        let templates = || policy.paths.iter().flat_map(|(_, template)| template.variables());
        // Scanning is quicker than hashing for the usual one or two values.
        let unused = if self.0.len() <= 4 {
            self.0.keys().find(|name| !templates().any(|used| used == *name))
        } else {
            let used: HashSet<&str> = templates().collect();
            self.0.keys().find(|name| !used.contains(name.as_str()))
        };
        let Some(name) = unused else { return Ok(()) };
        let help = match policy.variables().as_slice() {
            [] => "it has no variables, so the value would limit nothing".to_owned(),
            used => text::did_you_mean(name, used),
        };
        Err(Error::new(format!("the policy does not use the variable {}", text::quoted(name)), help))
    }
}

/// Of two values with one name, the later counts.
///
/// ```
/// use r2mint::policy::Vars;
///
/// let vars: Vars = [("team", "red"), ("user", "42")].into_iter().collect();
/// assert_eq!(vars, Vars::new().with("team", "red").with("user", "42"));
/// ```
impl<N: Into<String>, V: Into<String>> FromIterator<(N, V)> for Vars {
    fn from_iter<I: IntoIterator<Item = (N, V)>>(pairs: I) -> Self {
        Self(pairs.into_iter().map(|(name, value)| (name.into(), value.into())).collect())
    }
}

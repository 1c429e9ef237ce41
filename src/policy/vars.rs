//! Values for the variables in a policy's paths.

use super::{Paths, Policy, Template, check_value};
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

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &str)> + Clone {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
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

    /// For policies that share the values.
    pub(crate) fn check_against_any<'a>(&self, policies: impl Iterator<Item = &'a Policy>) -> Result<()> {
        let used: HashSet<&str> = policies.flat_map(Policy::variables).collect();
        let Some(name) = self.0.keys().find(|name| !used.contains(name.as_str())) else { return Ok(()) };

        let message = format!("no policy uses the variable {}", text::quoted(name));
        Err(Error::new(message, "check its name: the value would limit nothing"))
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

impl Policy {
    /// The policy with these values written into its paths. Its other variables stay.
    pub(crate) fn with_values(&self, vars: &Vars) -> Result<Self> {
        for (name, value) in vars.iter() {
            check_value(name, Some(value), self.accepted)?;
        }
        let filled = self.partly_filled(vars)?;

        // No path can be written with a `$` before a variable, since that is the escape.
        let unfilled = |policy: &Self| {
            let names = policy.paths.iter().flat_map(|(_, path)| path.variables());
            names.filter(|name| vars.get(name).is_none()).count()
        };
        if unfilled(&filled) != unfilled(self) {
            return Err(Error::new(
                "a value ends in $, just before another variable",
                "give both values, or neither",
            ));
        }
        Ok(filled)
    }

    /// The values are checked only as segments, so this is for the history's account of a bulk run, and is never signed.
    pub(crate) fn partly_filled(&self, vars: &Vars) -> Result<Self> {
        self.fill_with(|name| vars.get(name).or(Some("x")))?;

        let fill = |paths: &[Template]| {
            paths.iter().map(|path| Template::parse(&path.partly_filled(vars))).collect::<Result<_>>()
        };
        let paths = Paths { prefixes: fill(&self.paths.prefixes)?, objects: fill(&self.paths.objects)? };
        Ok(Self { paths, ..self.clone() })
    }
}

//! The variables that the rows fill, and what is found for them.

use crate::policy::Vars;
use crate::{Error, Finding, Result};
use std::collections::{BTreeMap, HashMap};

pub(crate) enum Item {
    Row(Row),
    /// A reading that could be the wrong one.
    Remark(Finding),
    /// The first line is no header. This is the error, unless a later line is one.
    NoHeaderYet(Error),
}

pub(crate) struct Row {
    /// Where it starts in the input.
    pub line: usize,
    /// In the order of the variables. Not yet a map, which another thread would be slow to free.
    pub values: Result<Vec<String>>,
    /// It is labelled as totals are. Whether it is the last row is not known yet.
    pub looks_like_totals: bool,
}

pub(crate) struct Columns {
    pub(super) names: Vec<String>,
    /// Given by `--var`, so a column of that name would be silently ignored.
    pub fixed: Vars,
    /// Each variable with its place in `names`, unless it is fixed.
    by_lower_case: HashMap<String, Vec<(String, Option<usize>)>>,
}

/// Why headings do not give each variable one place.
pub(super) enum Mismatch {
    /// A variable has no column, so the line may not be the header at all.
    Missing(Error),
    Ambiguous(Error),
}

impl From<Mismatch> for Error {
    fn from(mismatch: Mismatch) -> Self {
        let (Mismatch::Missing(error) | Mismatch::Ambiguous(error)) = mismatch;
        error
    }
}

impl Columns {
    pub fn new(names: &[&str], fixed: &Vars) -> Self {
        let placed = names.iter().enumerate().map(|(place, &name)| (name, Some(place)));
        let mut by_lower_case: HashMap<String, Vec<_>> = HashMap::new();
        for (name, place) in placed.chain(fixed.iter().map(|(name, _)| (name, None))) {
            by_lower_case.entry(name.to_ascii_lowercase()).or_default().push((name.to_owned(), place));
        }
        Self {
            names: names.iter().map(|&name| name.to_owned()).collect(),
            fixed: fixed.clone(),
            by_lower_case,
        }
    }

    /// A row's values by name, with those of `--var`.
    pub fn named(&self, values: Vec<String>) -> Vars {
        self.names.iter().zip(values).fold(self.fixed.clone(), |vars, (name, value)| vars.with(name, value))
    }

    /// Where each variable stands among these headings or keys. It takes time by their number alone.
    pub(super) fn positions<'a>(
        &self,
        headings: impl IntoIterator<Item = &'a str>,
    ) -> Result<Vec<usize>, Mismatch> {
        let (mut found, mut conflict) = (BTreeMap::new(), None);
        for (position, heading) in headings.into_iter().enumerate() {
            for (name, place) in self.meant_by(heading.trim()) {
                let Some(place) = *place else {
                    conflict.get_or_insert_with(|| format!("{name} is given both here and by --var"));
                    continue;
                };
                if found.insert(place, position).is_some() {
                    conflict.get_or_insert_with(|| format!("{name} is given twice"));
                }
            }
        }

        if let Some(place) = (0..self.names.len()).find(|place| !found.contains_key(place)) {
            return Err(Mismatch::Missing(missing(&self.names[place])));
        }
        match conflict {
            Some(message) => Err(Mismatch::Ambiguous(Error::new(message, "keep one"))),
            None => Ok(found.into_values().collect()),
        }
    }

    /// Letter case is ignored, unless it is what tells two variables apart.
    fn meant_by(&self, heading: &str) -> &[(String, Option<usize>)] {
        let Some(alike) = self.by_lower_case.get(&heading.to_ascii_lowercase()) else { return &[] };
        alike.iter().find(|(name, _)| name == heading).map_or(alike, std::slice::from_ref)
    }
}

fn missing(name: &str) -> Error {
    Error::new(
        format!("no column or key is named {name}, which the policy needs"),
        format!("name it in each JSON object or in the CSV's header, or give --var {name}=VALUE"),
    )
}

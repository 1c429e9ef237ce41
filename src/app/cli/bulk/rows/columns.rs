//! The variables that the rows fill: where each stands, and its value in the current row.

use crate::policy::Vars;
use crate::{Error, Result};
use std::collections::{BTreeMap, HashMap};

pub(super) struct Columns<'a> {
    pub names: Vec<&'a str>,
    /// In the order of `names`.
    pub values: Vec<String>,
    /// Given by `--var`, so a column of that name would be silently ignored.
    fixed: &'a Vars,
    places: HashMap<&'a str, usize>,
    by_lower_case: HashMap<String, Vec<&'a str>>,
}

/// Why headings do not give each variable one place.
pub(super) enum Mismatch {
    /// These may not be the headings at all.
    Missing(Error),
    Ambiguous(Error),
}

impl From<Mismatch> for Error {
    fn from(mismatch: Mismatch) -> Self {
        let (Mismatch::Missing(error) | Mismatch::Ambiguous(error)) = mismatch;
        error
    }
}

impl<'a> Columns<'a> {
    pub fn new(names: Vec<&'a str>, fixed: &'a Vars) -> Self {
        let mut by_lower_case: HashMap<String, Vec<&str>> = HashMap::new();
        for name in names.iter().copied().chain(fixed.iter().map(|(name, _)| name)) {
            by_lower_case.entry(name.to_ascii_lowercase()).or_default().push(name);
        }

        let places = names.iter().enumerate().map(|(place, &name)| (name, place)).collect();
        Self { values: vec![String::new(); names.len()], names, fixed, places, by_lower_case }
    }

    pub fn value_of(&self, name: &str) -> Option<&str> {
        // Scanning is quicker than hashing for the usual one or two.
        let place = match self.names.len() {
            ..=4 => self.names.iter().position(|&own| own == name),
            _ => self.places.get(name).copied(),
        };
        place.map(|place| self.values[place].as_str()).or_else(|| self.fixed.get(name))
    }

    pub fn all_values(&self) -> impl Iterator<Item = (&str, &str)> {
        self.fixed.iter().chain(self.names.iter().copied().zip(self.values.iter().map(String::as_str)))
    }

    /// Where each variable stands among these headings or keys. It takes time by their number alone.
    pub fn positions(&self, headings: &[String]) -> Result<Vec<usize>, Mismatch> {
        let (mut found, mut conflict) = (BTreeMap::new(), None);
        for (position, heading) in headings.iter().enumerate() {
            for &name in self.meant_by(heading.trim()) {
                let Some(&place) = self.places.get(name) else {
                    conflict.get_or_insert_with(|| format!("{name} is given both here and by --var"));
                    continue;
                };
                if found.insert(place, position).is_some() {
                    conflict.get_or_insert_with(|| format!("{name} is given twice"));
                }
            }
        }

        if let Some(place) = (0..self.names.len()).find(|place| !found.contains_key(place)) {
            return Err(Mismatch::Missing(missing(self.names[place])));
        }
        match conflict {
            Some(message) => Err(Mismatch::Ambiguous(Error::new(message, "keep one"))),
            None => Ok(found.into_values().collect()),
        }
    }

    /// Letter case is ignored, unless it is what tells two variables apart.
    fn meant_by(&self, heading: &str) -> &[&'a str] {
        let Some(alike) = self.by_lower_case.get(&heading.to_ascii_lowercase()) else { return &[] };
        alike.iter().find(|&&name| name == heading).map_or(alike, std::slice::from_ref)
    }
}

fn missing(name: &str) -> Error {
    Error::new(
        format!("no column or key is named {name}, which the policy needs"),
        format!("name it in each JSON object or in the CSV's header, or give --var {name}=VALUE"),
    )
}

pub(super) fn not_utf8(name: &str) -> Error {
    let message =
        format!("the value of {name} is not UTF-8; it may be in a legacy code page such as Windows-1252");
    Error::new(message, "save the file as UTF-8")
}

//! Temporary credentials in a key file. They are no parent, and their endpoint is not the parent's.

use super::section::Section;
use crate::export::{CREDENTIAL_VARIABLES, SETTING_VARIABLES};

/// The rest of the file. `None` if it has no such credential.
pub(super) fn left_out(mut sections: Vec<Section>) -> Option<Vec<Section>> {
    let count =
        |sections: &[Section]| sections.iter().map(|section| section.assignments.len()).sum::<usize>();
    let count_before = count(&sections);

    let variables = [CREDENTIAL_VARIABLES, SETTING_VARIABLES].concat();
    for section in &mut sections {
        if section.heading.is_some() && (sets(section, "SESSION_TOKEN") || sets(section, "AWS_SESSION_TOKEN"))
        {
            section.assignments.clear();
        } else if variables.iter().all(|name| sets(section, name)) {
            section.assignments.retain(|set| !variables.contains(&set.name.as_str()));
        }
    }
    (count(&sections) < count_before).then_some(sections)
}

fn sets(section: &Section, name: &str) -> bool {
    section.assignments.iter().any(|set| set.name == name && !set.text().is_empty())
}

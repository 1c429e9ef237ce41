//! Jurisdictions that a project names, but not for the parent: on a bucket in wrangler's config, or under a stray name.
//!
//! They never choose the host, since the policy on the screen would then not say where its credential goes.

use super::candidates::has_a_secret;
use crate::app::formats::sections::{Section, outwards};
use crate::credential::Endpoint;
use crate::credential::parts::Parts;
use crate::policy::{Bucket, Jurisdiction};
use crate::{Error, Finding};

#[derive(Clone, Debug)]
struct Hint {
    jurisdiction: Jurisdiction,
    /// Who says so, as the start of a sentence that ends in the jurisdiction.
    claim: String,
    bucket: Option<Bucket>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Hints(Vec<Hint>);

impl Hints {
    /// `source` names the file in a message.
    pub(super) fn add_bindings(&mut self, sections: &[Section], source: &str) {
        let hint = |binding: &Section| {
            let bucket: Bucket = binding.text_of("BUCKET_NAME")?.parse().ok()?;
            let named = binding.text_of("JURISDICTION").map(str::parse);
            let jurisdiction = named.unwrap_or(Ok(Jurisdiction::Default)).ok()?;
            Some(Hint {
                jurisdiction,
                claim: format!("{source} puts the bucket {bucket} in"),
                bucket: Some(bucket),
            })
        };
        self.0.extend(sections.iter().filter(|section| is_binding(section)).filter_map(hint));
    }

    /// Those that no rule gives to the parent, and that belong to no other keys.
    pub(super) fn add_stray_names(&mut self, sections: &[Section], own_section: usize, parts: &Parts) {
        if parts.jurisdiction.is_some() {
            return;
        }

        let around: Vec<usize> = outwards(sections, own_section).collect();
        for (index, section) in sections.iter().enumerate() {
            let is_around = around.contains(&index);
            if !is_around && (has_a_secret(section) || is_binding(section)) {
                continue;
            }

            for stray in section.in_order() {
                let jurisdiction = match stray.name.ends_with("JURISDICTION") {
                    // A value that is none of R2's jurisdictions is another program's.
                    true => stray.text().parse().ok(),
                    // A URL around the keys has been looked at already.
                    false if is_around || parts.endpoint.is_some() => None,
                    false => Endpoint::within(stray.text()).and_then(|url| url.jurisdiction()),
                };
                let Some(jurisdiction) = jurisdiction else { continue };
                self.add_variable(&stray.name, jurisdiction);
            }
        }
    }

    pub(super) fn add_variable(&mut self, name: &str, jurisdiction: Jurisdiction) {
        self.0.push(Hint { jurisdiction, claim: format!("{name} names"), bucket: None });
    }

    /// An error, if all that bears on the bucket speaks against the host that is signed for.
    pub fn against(&self, signed_for: Jurisdiction, bucket: &Bucket) -> Option<Error> {
        let of_bucket: Vec<&Hint> =
            self.0.iter().filter(|hint| hint.bucket.as_ref() == Some(bucket)).collect();

        let (is_backed, against) = match of_bucket.first() {
            Some(&first) => (of_bucket.iter().any(|hint| hint.jurisdiction == signed_for), Some(first)),
            None => (self.0.iter().any(|hint| hint.jurisdiction == signed_for), self.other_than(signed_for)),
        };
        let (message, help) = against.filter(|_| !is_backed)?.words(signed_for);
        Some(Error::new(message, help))
    }

    /// A profile signs for any bucket, and each policy can name its own jurisdiction.
    pub fn warning_for_a_profile(&self, signed_for: Jurisdiction) -> Option<Finding> {
        let (message, help) = self.other_than(signed_for)?.words(signed_for);
        Some(Finding::warning(message).fix(help))
    }

    fn other_than(&self, signed_for: Jurisdiction) -> Option<&Hint> {
        self.0.iter().find(|hint| ![Jurisdiction::Default, signed_for].contains(&hint.jurisdiction))
    }
}

impl Hint {
    /// What is wrong, and how to fix it.
    fn words(&self, signed_for: Jurisdiction) -> (String, String) {
        let Self { claim, jurisdiction, .. } = self;
        (
            format!(
                "{claim} the {jurisdiction} jurisdiction, but the parent signs for the {signed_for} host"
            ),
            format!(
                "put jurisdiction = \"{jurisdiction}\" in the policy, or \"{signed_for}\" if that is right"
            ),
        )
    }
}

fn is_binding(section: &Section) -> bool {
    section.text_of("BINDING").is_some()
        || section.heading.as_ref().is_some_and(|heading| heading.ends_with("r2_buckets"))
}

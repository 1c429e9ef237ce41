//! A draft as a policy, with a stand-in for each part that it lacks, and what one gains over another.

use super::draft::{Draft, Reach};
use crate::app::explain::comparison::in_words;
use crate::policy::compare::gains;
use crate::policy::{Action, ActionSet, Change, PathKind, Policy};
use crate::text::words::join_some;
use crate::text::{join, safe};
use std::borrow::Cow;

/// None of the stand-ins is ever shown or signed.
const ANY_BUCKET: &str = "bucket";
const ANY_ACTION: Action = Action::GetBucketLocation;
const NO_KEY: &str = "\0/";
pub(crate) const MOST_GAINS_NAMED: usize = 3;

#[derive(Debug)]
pub(super) struct Outline {
    pub policy: Policy,
    pub lacks_bucket: bool,
    pub lacks_action: bool,
    pub lacks_path: bool,
}

impl Outline {
    /// `None` while a path is not valid.
    pub fn of(draft: &Draft) -> Option<Self> {
        let (lacks_bucket, lacks_action, lacks_path) =
            (draft.bucket.is_empty(), draft.actions.is_empty(), draft.reach == Reach::default());

        let mut completed = Cow::Borrowed(draft);
        if lacks_bucket {
            completed.to_mut().bucket = ANY_BUCKET.into();
        }
        if lacks_action {
            completed.to_mut().actions = ActionSet::of(&[ANY_ACTION]);
        }
        if lacks_path {
            completed.to_mut().reach = Reach::Paths(vec![(PathKind::Prefix, NO_KEY.into())]);
        }
        Some(Self { policy: completed.to_policy().ok()?, lacks_bucket, lacks_action, lacks_path })
    }

    pub fn is_whole(&self) -> bool {
        !(self.lacks_bucket || self.lacks_action || self.lacks_path)
    }

    /// Filling in a part that was missing gains nothing, unless it is with the whole bucket.
    pub fn gains_over(&self, old: &Self) -> Vec<Change> {
        let mut gained = gains(&old.policy, &self.policy);
        gained.retain(|change| match change {
            Change::Bucket(_) | Change::Jurisdiction(_) => !old.lacks_bucket && !self.lacks_bucket,
            Change::Action(_) => !self.lacks_action,
            Change::Prefix(_) | Change::Object(_) => !old.lacks_path && !self.lacks_path,
            _ => true,
        });
        gained
    }
}

/// `+ DeleteObject and logs/`. Those past `most_named` are counted.
pub(crate) fn gains_in_brief(gained: &[Change], most_named: usize) -> String {
    let brief = |change: &Change| match change {
        Change::Prefix(path) | Change::Object(path) => safe(path),
        Change::Lifetime(ttl) => format!("lasts {ttl}"),
        Change::ViewSettings => "viewing settings".into(),
        Change::ChangeSettings => "changing settings".into(),
        Change::Access { bucket, actions, paths } if actions.len() > 2 => {
            let paths: Vec<String> = paths.iter().map(in_words).collect();
            safe(&format!("{} actions on {} in {bucket}", actions.len(), join(&paths, "and")))
        }
        other => safe(&in_words(other)),
    };

    // The widest change must not be the one that has no room.
    let is_implied =
        |change: &Change| *change == Change::ViewSettings && gained.contains(&Change::ChangeSettings);
    let mut gained: Vec<&Change> = gained.iter().filter(|change| !is_implied(change)).collect();
    gained.sort_by_key(|change| match change {
        Change::WholeBucket => 0,
        Change::Bucket(_) | Change::ChangeSettings | Change::ViewSettings => 1,
        Change::Action(Action::DeleteObject | Action::DeleteObjectsByPrefix) => 2,
        _ => 3,
    });

    let words: Vec<String> = gained.into_iter().map(brief).collect();
    format!("+ {}", join_some(&words, most_named, "and"))
}

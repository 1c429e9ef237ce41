//! Which policies can do a thing to a key? `list --can`, `check --never` and the builder's library all ask here.

use crate::app::explain::possibility::{Possibility, refuse_oversize_key};
use crate::app::store::library::{Listed, Place};
use crate::policy::Action::{self, *};
use crate::policy::address::Address;
use crate::policy::evaluate::Reasons;
use crate::policy::{Bucket, DELETING, Verdict, WRITING};
use crate::text::quoted;
use crate::{Error, Result};
use std::cmp::Reverse;

/// All the actions of one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verb {
    Delete,
    Write,
    Read,
}

pub(crate) struct Question {
    actions: Vec<Action>,
    key: String,
    /// If the key is an address.
    bucket: Option<Bucket>,
}

pub(crate) struct Answers {
    /// How many policies were asked, the broken ones too.
    pub asked: usize,
    /// Those that can, and then those that might, each with its place among those given.
    pub found: Vec<(usize, Possibility)>,
    /// The bucket that was asked about, if no policy names it. It may be misspelt.
    unnamed_bucket: Option<Bucket>,
}

impl Verb {
    pub const ALL: [Self; 3] = [Self::Read, Self::Write, Self::Delete];

    pub fn word(self) -> &'static str {
        match self {
            Self::Delete => "delete",
            Self::Write => "write",
            Self::Read => "read",
        }
    }

    /// Any one of them does it to a key, or takes part in that.
    pub fn actions(self) -> &'static [Action] {
        match self {
            Self::Delete => DELETING,
            Self::Write => WRITING,
            Self::Read => &[GetObject, HeadObject, ListObjectsV2, ListObjectsV1, ListParts],
        }
    }
}

impl Question {
    /// `what` is a verb or an action. An action stands for the others that have the same effect too.
    pub fn parse(what: &str, key: &str) -> Result<Self> {
        if let Some(verb) = Verb::ALL.into_iter().find(|verb| verb.word().eq_ignore_ascii_case(what)) {
            return Self::new(verb.actions(), key);
        }

        let action: Action = what.parse()?;
        let alike: &[Action] = match action {
            DeleteObject | DeleteObjects => DELETING,
            PutObject => WRITING,
            ListObjectsV1 | ListObjectsV2 => &[ListObjectsV1, ListObjectsV2],
            _ => &[],
        };
        Self::new(&[&[action], alike].concat(), key)
    }

    /// The key may be an address. One that ends in `/` means anything under it, and an empty one any key.
    pub fn new(actions: &[Action], key: &str) -> Result<Self> {
        refuse_oversize_key(key)?;

        // Taken as it stands, such a key would be out of every policy's reach, and "none" would mislead.
        let path = key.split_once("://").map_or(key, |(_, path)| path);
        let is_odd_segment = |segment: &str| segment.trim() != segment || matches!(segment, "." | "..");
        let is_no_key = path.contains(['*', '\\', '{'])
            || path.contains("//")
            || path.starts_with('/')
            || path.split('/').any(is_odd_segment);
        if is_no_key {
            let help = "name one key, or end a folder in / to ask about all that is under it";
            return Err(Error::new(format!("{} is no plain key or folder", quoted(key)), help));
        }

        let bucket = match Address::find(key, |_, _| false) {
            Some(Address::InBucket { bucket, .. }) => Some(bucket.parse()?),
            _ => None,
        };
        Ok(Self { actions: actions.to_vec(), key: key.to_owned(), bucket })
    }

    /// The same about all that is under the key, for someone who may have left out the closing `/`.
    pub fn about_the_folder(&self) -> Option<Self> {
        let is_one_key = !self.key.is_empty() && !self.key.ends_with('/');
        is_one_key.then(|| Self {
            actions: self.actions.clone(),
            key: format!("{}/", self.key),
            bucket: self.bucket.clone(),
        })
    }

    /// An example is nobody's policy, so it is not asked.
    pub fn ask<'a>(&self, policies: impl Iterator<Item = &'a Listed>, reasons: Reasons) -> Answers {
        let mut answers = Answers { asked: 0, found: Vec::new(), unnamed_bucket: self.bucket.clone() };
        for (index, listed) in policies.enumerate() {
            if matches!(listed.place, Place::Example { .. }) {
                continue;
            }

            answers.asked += 1;
            answers.unnamed_bucket.take_if(|bucket| {
                listed.policies().is_some_and(|policies| policies.buckets().contains(&bucket.as_str()))
            });

            // Reasons are costly to write, so only those that are listed get theirs.
            let possibility = self.put_to(listed, Reasons::LeftEmpty);
            match (possibility.verdict, reasons) {
                (Verdict::Denied, _) => {}
                (_, Reasons::LeftEmpty) => answers.found.push((index, possibility)),
                (_, Reasons::Given) => answers.found.push((index, self.put_to(listed, reasons))),
            }
        }

        answers.found.sort_by_key(|(_, possibility)| Reverse(possibility.verdict));
        answers
    }

    /// A policy that cannot be read cannot be ruled out.
    pub fn put_to(&self, listed: &Listed, reasons: Reasons) -> Possibility {
        match &listed.loaded {
            Ok(loaded) => {
                let each = loaded
                    .file
                    .policies
                    .iter()
                    .map(|policy| policy.possibility(&self.actions, &self.key, reasons));
                each.min_by_key(|possibility| Reverse(possibility.verdict)).expect("a file has a policy")
            }
            Err(error) => Possibility::unknown(format!("it cannot be read: {}", error.first().message())),
        }
    }
}

impl Answers {
    pub fn proves_that_none_can(&self) -> bool {
        self.asked > 0 && self.found.is_empty()
    }

    /// What an empty list means.
    pub fn why_empty(&self) -> String {
        let verdict = match self.asked {
            0 => return "no policy was read, so nothing is known".into(),
            1 => "the one policy that was read does not allow that".into(),
            asked => format!("none of the {asked} policies that were read allows that"),
        };
        match &self.unnamed_bucket {
            Some(bucket) => format!("{verdict}; no policy names the bucket {bucket}"),
            None => verdict,
        }
    }
}

//! A request that a person asks about, who may name its key by its address.

use crate::policy::address::Address;
use crate::policy::{Action, Answer, Grant, Policy, Request, Verdict};
use crate::text::quoted;

const MOST_REASONS: usize = 5;

/// The best answer of any. Among several, it says whose it is, and a denial has the reason of each.
pub(crate) fn answer_of_any(grants: &[Grant], action: Action, key: &str, source: &str) -> Answer {
    let answers: Vec<Answer> = grants.iter().map(|grant| grant.answer(action, key, source)).collect();
    if let [only] = &answers[..] {
        return only.clone();
    }

    let verdict = answers.iter().map(Answer::verdict).max().unwrap_or(Verdict::Denied);
    let best = grants.iter().zip(&answers).enumerate().filter(|(_, (_, answer))| answer.verdict == verdict);
    let reasons = best.map(|(index, (grant, answer))| {
        format!("in policy {}, for {}, {}", index + 1, grant.bucket, answer.reason)
    });
    let reasons: Vec<String> =
        reasons.take(if verdict == Verdict::Denied { MOST_REASONS } else { 1 }).collect();
    Answer { verdict, reason: reasons.join("; ") }
}

impl Grant {
    /// The same as [`Grant::evaluate`], but it takes `s3://bucket/key` and the like for the key that they name.
    pub(crate) fn answer(&self, action: Action, key: &str, source: &str) -> Answer {
        match (self.key_meant_by(key), self.key_meant_by(source)) {
            (Ok(key), Ok(source)) => self.evaluate(Request { action, key: &key, source: &source }),
            (Err(answer), _) | (_, Err(answer)) => answer,
        }
    }

    /// An address in another bucket gives the answer itself.
    pub(crate) fn key_meant_by(&self, typed: &str) -> Result<String, Answer> {
        key_meant_by(typed, self.bucket.as_str(), self.prefixes().chain(self.objects()))
    }
}

impl Policy {
    /// Every key that the text could stand for, so that "none can" holds however it was meant.
    pub(super) fn keys_meant_by(&self, typed: &str) -> Result<Vec<String>, Answer> {
        let bucket = self.bucket.as_str();
        let address = Address::find(typed, |_, _| true).unwrap_or_else(|| Address::of_path(typed));

        let mut keys = vec![key_meant_by(typed, bucket, self.paths.written())?];
        // An address that cannot be read may name any key.
        keys.extend(if address == Address::Unreadable {
            Some(String::new())
        } else {
            address.key_in(bucket)
        });
        keys.dedup();
        Ok(keys)
    }
}

fn key_meant_by<'a>(
    typed: &str,
    own: &str,
    mut paths: impl Iterator<Item = &'a str>,
) -> Result<String, Answer> {
    // A policy that names such a key means it as it is written.
    let is_granted_as_written = paths.any(|path| typed.starts_with(path) && path.contains(':'));
    let address = Address::find(typed, |remote, bucket| remote == "r2" || bucket == own);

    match address.filter(|_| !is_granted_as_written && !has_foreign_scheme(typed)) {
        // An archive of the web has keys that are URLs.
        None | Some(Address::Unreadable | Address::OnOtherHost(_)) => Ok(typed.to_owned()),
        Some(Address::InBucket { bucket, key }) if bucket == own => Ok(key.unwrap_or_default()),
        Some(Address::InBucket { bucket, .. }) => Err(Answer {
            verdict: Verdict::Denied,
            reason: format!("that address is in the bucket {}, and the policy is for {own}", quoted(&bucket)),
        }),
    }
}

/// Whether it is a URL that no S3 client would take.
pub(crate) fn has_foreign_scheme(text: &str) -> bool {
    text.split_once("://").is_some_and(|(scheme, _)| !["s3", "s3a", "r2", "http", "https"].contains(&scheme))
}

//! The pickers: buckets, lifetimes, the library and the history.

use crate::policy::{Bucket, Ttl, spell_out};
use crate::r2::listing;
use crate::store::history::Records;
use crate::store::library::Listed;
use crate::tui::message::{Effect, Task};
use crate::tui::state::{Choice, Dialog, Document, Draft, Mood, Pick, Resume, State, Subject};
use crate::tui::widgets::{Entry, Picker};
use crate::{Result, text};
use std::collections::HashSet;

pub(super) const TTL_PRESETS: [u64; 8] = [60, 300, 900, 3_600, 6 * 3_600, 12 * 3_600, 86_400, 7 * 86_400];
const IN_ACCOUNT: &str = "in the account";
/// The newest ones. `r2mint history` lists them all.
const MOST_PAST_MINTS: usize = 1000;

fn bucket_entry(name: String, detail: &str) -> Entry<Choice> {
    Entry { label: name.clone(), detail: detail.to_owned(), value: Choice::Bucket(name) }
}

fn lifetime_entry(ttl: Ttl) -> Entry<Choice> {
    Entry { label: ttl.to_string(), detail: spell_out(ttl.seconds()), value: Choice::Lifetime(ttl) }
}

impl Pick {
    pub(super) fn new(subject: Subject, entries: Vec<Entry<Choice>>) -> Self {
        let searches_details = matches!(subject, Subject::Library | Subject::History);
        Self { subject, picker: Picker::new(entries, searches_details), problem: None, note: None }
    }

    /// Searches, and checks the query as a value of its own.
    pub(super) fn search(&mut self) {
        let query = self.picker.query.text().trim();
        let typed = match self.subject {
            _ if query.is_empty() => Ok(None),
            Subject::Bucket => {
                query.parse::<Bucket>().map(|name| Some(bucket_entry(name.to_string(), "as typed")))
            }
            Subject::Lifetime => query.parse().map(|ttl| Some(lifetime_entry(ttl))),
            _ => Ok(None),
        };
        self.problem = typed.as_ref().err().cloned();
        if self.subject == Subject::Lifetime && !query.is_empty() {
            // "1" is one second, and must not match the preset "1h".
            self.picker.offer_only(typed.ok().flatten());
        } else {
            self.picker.search(typed.ok().flatten());
        }
    }
}

impl State {
    pub(super) fn open_bucket_picker(&mut self) {
        let current = Some(self.draft.bucket.clone())
            .filter(|name| !name.is_empty())
            .map(|name| bucket_entry(name, "current"));
        let from_url =
            self.link.outline().endpoint().bucket.as_ref().map(|name| (name.to_string(), "in the S3 URL"));
        self.dialogs.push(Dialog::Pick(Pick::new(Subject::Bucket, current.into_iter().collect())));
        self.add_buckets(from_url.into_iter().collect());
        self.effects.push(Effect::FindKnownBuckets);
        self.list_buckets();
    }

    pub(super) fn list_buckets(&mut self) {
        match self.link.account() {
            Some(account) => {
                let task =
                    Task::List(Box::new(account.clone()), self.draft.jurisdiction, listing::Subject::Buckets);
                self.start_job("listing the account's buckets", task);
            }
            None => self.unlock(),
        }
    }

    pub(super) fn bucket_picker(&mut self) -> Option<&mut Pick> {
        match self.dialogs.first_mut() {
            Some(Dialog::Pick(pick)) if pick.subject == Subject::Bucket => Some(pick),
            _ => None,
        }
    }

    /// A listing covers one jurisdiction, so the last one's buckets go.
    pub(super) fn pick_in_next_jurisdiction(&mut self) {
        self.step_jurisdiction(1);
        if let Some(pick) = self.bucket_picker() {
            pick.picker.entries.retain(|entry| entry.detail != IN_ACCOUNT);
            pick.note = None;
            pick.search();
        }
        self.list_buckets();
    }

    pub(super) fn add_listed_buckets(&mut self, items: Vec<listing::Item>) {
        let seen = if self.link.is_demo() { "made up" } else { IN_ACCOUNT };
        self.add_buckets(items.into_iter().map(|item| (item.key, seen)).collect());
    }

    pub(super) fn add_buckets(&mut self, buckets: Vec<(String, &'static str)>) {
        let Some(pick) = self.bucket_picker() else { return };
        let mut known: HashSet<String> =
            pick.picker.entries.iter().map(|entry| entry.label.clone()).collect();
        let fresh = buckets
            .into_iter()
            .filter(|(name, _)| name.parse::<Bucket>().is_ok() && known.insert(name.clone()));
        // A row that the operator has moved to stays selected as pages arrive.
        let selected =
            pick.picker.selected().filter(|_| pick.picker.cursor.index > 0).map(|entry| entry.label.clone());
        pick.picker.entries.extend(fresh.map(|(name, seen)| bucket_entry(name, seen)));
        pick.search();
        selected.iter().for_each(|label| pick.picker.select(label));
    }

    pub(super) fn open_lifetime_picker(&mut self) {
        let mut lifetimes: Vec<Ttl> =
            TTL_PRESETS.into_iter().flat_map(Ttl::from_seconds).chain([self.draft.ttl]).collect();
        lifetimes.sort();
        lifetimes.dedup();
        let mut pick = Pick::new(Subject::Lifetime, lifetimes.into_iter().map(lifetime_entry).collect());
        pick.picker.select(&self.draft.ttl.to_string());
        self.dialogs.push(Dialog::Pick(pick));
    }

    pub(super) fn show_library(&mut self, policies: Vec<Listed>) {
        let entry = |mut listed: Listed| {
            listed.loaded = listed.loaded.and_then(|loaded| {
                self.link
                    .refuse_secret_in(&Draft::default(), &Document::of(&loaded), &self.vars)
                    .map(|()| loaded)
            });
            let detail = listed.loaded.as_ref().map_or("broken".into(), |loaded| {
                format!("{} {}", loaded.file.policy.bucket, text::safe(&loaded.file.policy.description))
            });
            Entry { label: text::safe(&listed.name), detail, value: Choice::Policy(Box::new(listed)) }
        };
        let entries = policies.into_iter().map(entry).collect();
        self.dialogs.push(Dialog::Pick(Pick::new(Subject::Library, entries)));
    }

    pub(super) fn show_history(&mut self, records: Result<Records>) {
        let records = match records {
            Ok(records) if records.entries.is_empty() => {
                return self.say(Mood::Plain, "No mint is recorded. Those of demo mode never are.");
            }
            Ok(records) => records,
            Err(error) => return self.fail("The history cannot be read", &error),
        };
        let entry = |past: crate::store::history::Entry| Entry {
            label: format!(
                "{} {}",
                text::to_the_minute(past.time).get(5..).unwrap_or_default(),
                past.title()
            ),
            detail: past.reach(),
            value: Choice::Past(Box::new(past)),
        };
        let entries = records.entries.into_iter().take(MOST_PAST_MINTS).map(entry).collect();
        self.dialogs.push(Dialog::Pick(Pick::new(Subject::History, entries)));
    }

    pub(super) fn choose(&mut self, choice: Choice) {
        let opening = match &choice {
            Choice::Policy(listed) => Some(
                listed.loaded.clone().map(|loaded| (Draft::of(&loaded.file.policy), Document::of(&loaded))),
            ),
            Choice::Past(past) => {
                Some(past.to_policy().map(|policy| (Draft::of(&policy), Document::default())))
            }
            _ => None,
        };
        match opening {
            Some(Ok(opening)) => return self.leave_draft(Resume::Open(Box::new(opening))),
            Some(Err(error)) => return self.fail("This policy cannot be opened", &error),
            None => self.dialogs.clear(),
        }
        match choice {
            Choice::Bucket(name) => {
                self.stop_listing();
                self.edit(|draft| draft.bucket = name);
            }
            Choice::Lifetime(ttl) => self.edit(|draft| draft.ttl = ttl),
            parent => self.switch_parent(parent),
        }
    }

    fn stop_listing(&mut self) {
        if self.link.account().is_some() {
            self.cancel_job();
        }
    }
}

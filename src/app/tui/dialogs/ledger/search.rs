//! Finds rows of the ledger by words or by a token. What is slow to work out waits until it is needed.

use crate::app::store::history::Entry;
use crate::app::workflow::ledger::Ledger;
use crate::credential::Token;
use crate::policy::Policy;
use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;

pub(super) struct Searchable {
    pub ledger: Ledger,
    /// When it was read.
    now: i64,
    /// By the policy without its paths.
    rights: RefCell<HashMap<String, String>>,
    /// For each entry, in lower case: its holder, and all that it can be found by.
    words: OnceCell<Vec<(String, String)>>,
}

impl Searchable {
    /// Live ones first, then those that were revoked before their time, and the newest first among each.
    pub fn new(mut ledger: Ledger, now: i64) -> Self {
        ledger.entries.sort_by_cached_key(|entry| {
            (entry.expires <= now, entry.revoked.is_some() && entry.expires > now)
        });
        Self { ledger, now, rights: RefCell::default(), words: OnceCell::new() }
    }

    pub fn rights(&self, entry: &Entry) -> String {
        let (mut known, text) = (self.rights.borrow_mut(), entry.policy_without_paths());
        if let Some(rights) = known.get(text) {
            return rights.clone();
        }

        let rights =
            Policy::from_toml(text).map_or_else(|_| "unknown".into(), |policy| policy.operations.in_brief());
        known.insert(text.to_owned(), rights.clone());
        rights
    }

    /// The indexes of the entries that have every word. Those that have one in their holder come first.
    pub fn matching(&self, query: &str) -> Vec<usize> {
        let query = query.to_lowercase();
        let terms: Vec<_> = query.split_whitespace().map(memchr::memmem::Finder::new).collect();
        if terms.is_empty() {
            return (0..self.ledger.entries.len()).collect();
        }

        let words =
            self.words.get_or_init(|| self.ledger.entries.iter().map(|entry| self.words_of(entry)).collect());
        let has_all =
            |&index: &usize| terms.iter().all(|term| term.find(words[index].1.as_bytes()).is_some());
        let names_holder =
            |&index: &usize| terms.iter().any(|term| term.find(words[index].0.as_bytes()).is_some());

        let (first, rest): (Vec<usize>, Vec<usize>) =
            (0..words.len()).filter(has_all).partition(names_holder);
        [first, rest].concat()
    }

    pub fn of_token(&self, token: &Token) -> Vec<usize> {
        let place = |entry: &Entry| self.ledger.entries.iter().position(|own| own == entry);

        let mut places: Vec<usize> =
            self.ledger.trace(token).iter().filter_map(|trace| place(&trace.entry)).collect();
        places.dedup();
        places
    }

    fn words_of(&self, entry: &Entry) -> (String, String) {
        let state = if entry.is_live(self.now) { "live" } else { "" };
        let parts: [&str; 11] = [
            &entry.title(),
            &entry.handover(),
            &self.rights(entry),
            &entry.policy,
            &entry.parent_label(),
            &entry.parent_key_id,
            &entry.fingerprint,
            &entry.time_left(self.now),
            entry.profile.as_deref().unwrap_or_default(),
            if entry.revocable { "revocable" } else { "" },
            state,
        ];
        (entry.holder.as_deref().unwrap_or_default().to_lowercase(), parts.join("\n").to_lowercase())
    }
}

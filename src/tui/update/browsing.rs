//! The browser of a bucket's folders and objects, and the answers to listings.

use crate::Result;
use crate::policy::{PathKind, Template};
use crate::r2::listing::{End, Item, MAX_PAGES, Subject};
use crate::text::quoted;
use crate::tui::keymap::Command;
use crate::tui::message::Task;
use crate::tui::state::{Dialog, Mood, Panel, State};
use crate::tui::widgets::Browser;

impl State {
    pub(super) fn open_browser(&mut self) {
        if self.draft.bucket.is_empty() {
            self.focus(Panel::Bucket);
            return self.say(Mood::Bad, "Pick a bucket first.");
        }
        if self.unlocked_account(Command::Browse).is_some() {
            self.focus(Panel::Paths);
            self.browse(String::new());
        }
    }

    /// Each folder is a job of its own, so a late page of the last one is dropped.
    fn browse(&mut self, prefix: String) {
        let Some(account) = self.link.account().cloned() else { return };
        let bucket = self.draft.bucket.clone();
        self.dialogs = vec![Dialog::Browser(Browser::new(bucket.clone(), prefix.clone()))];
        self.start_job(
            "listing",
            Task::List(Box::new(account), self.draft.jurisdiction, Subject::Folder { bucket, prefix }),
        );
    }

    pub(super) fn run_in_browser(&mut self, command: Command, down: isize) {
        let Some(Dialog::Browser(browser)) = self.dialogs.last_mut() else { return };
        let selected = browser.row(browser.cursor.index).cloned();
        match (command, selected) {
            (Command::Move, _) => browser.cursor.step(down, browser.len()),
            (Command::Filter, _) => browser.is_filtering ^= true,
            (Command::Back, _) if browser.is_filtering || !browser.filter.text().is_empty() => {
                browser.is_filtering = false;
                browser.filter.clear();
                browser.refilter();
            }
            (Command::Back, _) if self.job.is_some() && browser.total() > 0 => {
                browser.note = Some("Cancelled: there is more than is shown.".into());
                self.cancel_job();
            }
            (Command::Back, _) => self.back_out(),
            (Command::UpAFolder, _) => {
                if let Some(prefix) = browser.parent_prefix().map(str::to_owned) {
                    self.browse(prefix);
                }
            }
            (Command::Confirm, Some(Item { key, size: None })) => self.browse(key),
            (Command::Confirm | Command::Toggle, Some(item)) => self.add_item(&item),
            (Command::Toggle, None) if browser.total() == 0 && !browser.prefix.is_empty() => {
                let key = browser.prefix.clone();
                self.add_item(&Item { key, size: None });
            }
            _ => {}
        }
    }

    /// Whether one of the policy's paths already covers all of a folder or an object.
    pub fn covers(&self, item: &Item) -> bool {
        self.assessment.sketch.as_ref().is_some_and(|grant| {
            grant.prefixes().any(|prefix| item.key.starts_with(prefix))
                || (item.size.is_some() && grant.objects().any(|object| object == item.key))
        })
    }

    fn add_item(&mut self, item: &Item) {
        let kind = if item.size.is_some() { PathKind::Object } else { PathKind::Prefix };
        let path = Template::escape(&item.key);
        if self.covers(item) {
            self.say(Mood::Plain, "The policy already covers that.");
        } else if let Err(error) = Template::parse(&path) {
            self.fail("Not a valid path", &error);
        } else {
            self.say(Mood::Good, format!("Added the {} {}.", kind.name(), quoted(&item.key)));
            self.put_paths(None, [(kind, path)]);
        }
    }

    pub(super) fn page_listed(&mut self, mut items: Vec<Item>) {
        items.retain(|item| !self.link.secret_is_in(&item.key));
        match self.dialogs.first_mut() {
            Some(Dialog::Browser(browser)) => browser.add(items),
            _ => self.add_listed_buckets(items),
        }
    }

    pub(super) fn listing_ended(&mut self, outcome: Result<End>) {
        let note = |denied: &str| match &outcome {
            Ok(End::Complete) => None,
            Ok(End::Denied) => Some(denied.to_owned()),
            Ok(End::Truncated) => Some(format!("Only the first {MAX_PAGES} pages are shown.")),
            Err(error) => Some(format!("The listing failed: {}.", error.first())),
        };
        if let Some(Dialog::Browser(browser)) = self.dialogs.first_mut() {
            browser.note = note(
                "This parent may not list this bucket, or its jurisdiction is wrong. Paths can be typed.",
            );
        } else if let Some(pick) = self.bucket_picker() {
            pick.note = note("This parent may not list buckets, which is normal. Type a name.");
        }
    }
}

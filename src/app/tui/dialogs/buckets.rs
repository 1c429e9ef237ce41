//! Picks a bucket: one of the account's, one that was used before, or a typed name.

use super::pick::{Entry, Pick, TypedEntry};
use crate::app::r2::listing::{Cause, End, Failure, MAX_PAGES, Page, Pages, Subject};
use crate::app::tui::flows::addresses::{self, Landing};
use crate::app::tui::flows::managing::CatalogueWatch;
use crate::app::tui::flows::parent;
use crate::app::tui::key::Key::{Enter, Tab};
use crate::app::tui::prelude::*;
use crate::app::tui::task::Listing;
use crate::app::tui::workspace::contents::Heard;
use crate::policy::{Bucket, Jurisdiction};
use std::collections::HashSet;

const IN_ACCOUNT: &str = "in the account";

pub(crate) fn open(then: Then, cx: &mut Context<'_>) {
    cx.focus(Panel::Bucket);
    cx.open(Buckets::new("", then, cx.workspace));
}

/// A [`Pick`] whose entries come from a listing.
pub(crate) struct Buckets {
    pick: Pick<()>,
    catalogue: CatalogueWatch,
    /// It goes into the policy only with the bucket, so Esc leaves the policy as it was.
    jurisdiction: Option<Jurisdiction>,
    current: String,
    /// The jurisdiction whose buckets were asked for, once they were.
    listed_in: Option<Option<Jurisdiction>>,
    listed: HashSet<String>,
    then: Then,
}

impl Buckets {
    pub fn new(typed: &str, then: Then, workspace: &Workspace) -> Self {
        let as_typed = |name: &str| Ok(Entry::new(name.parse::<Bucket>()?.to_string(), "as typed", ()));
        let pick = Pick::new("Bucket", "search, or type a name", Vec::new());
        let mut dialog = Self {
            pick: pick.or_typed(TypedEntry::AfterKnown, as_typed).typing(typed),
            catalogue: CatalogueWatch::default(),
            jurisdiction: workspace.draft.jurisdiction,
            current: workspace.draft.bucket.clone(),
            listed_in: None,
            listed: HashSet::new(),
            then,
        };

        dialog.add([(workspace.draft.bucket.clone(), "current")]);
        let in_url = workspace.connection.outline().endpoint().bucket.as_ref();
        dialog.add(in_url.map(|name| (name.to_string(), "in the S3 URL")));
        dialog
    }

    /// Each name comes with where it was seen.
    fn add(&mut self, buckets: impl IntoIterator<Item = (String, &'static str)>) {
        let mut entries = self.pick.entries().to_vec();
        let mut known: HashSet<String> = entries.iter().map(|entry| entry.label.clone()).collect();

        for (name, seen) in buckets {
            if name.parse::<Bucket>().is_ok() && known.insert(name.clone()) {
                entries.push(Entry::new(name, seen, ()));
            }
        }
        self.pick.set_entries(entries);
    }

    /// A listing covers one jurisdiction, so the last one's buckets go.
    fn next_jurisdiction(&mut self, _: Key, cx: &mut Context<'_>) {
        self.jurisdiction = cx.workspace.connection.next_jurisdiction(self.jurisdiction, 1);
        let kept = self.pick.entries().iter().filter(|entry| entry.detail != IN_ACCOUNT);
        self.pick.set_entries(kept.cloned().collect());
        self.pick.note.clear();
    }

    /// The focus moves on, since a letter on Bucket would search again.
    fn choose(&mut self, _: Key, cx: &mut Context<'_>) {
        let Some(entry) = self.pick.selected() else { return };
        cx.close();
        cx.edit(Edit::Bucket(entry.label.clone(), self.jurisdiction));
        cx.focus(Panel::Operations);
        cx.go_on(self.then.clone());
    }

    fn add_page(&mut self, page: Page, cx: &mut Context<'_>) {
        let seen = if cx.workspace.connection.is_demo() { "a sample" } else { IN_ACCOUNT };
        self.listed.extend(page.items.iter().map(|item| item.key.clone()));
        self.add(page.items.into_iter().map(|item| (item.key, seen)));
    }

    fn listing_ended(&mut self, outcome: Result<End, Failure>, cx: &mut Context<'_>) {
        let denied = "This parent may not list buckets, which is normal. Type a name.";
        self.pick.note = prose::listing_note(outcome.as_ref().copied(), denied).unwrap_or_default();

        match outcome {
            Ok(End::Complete) => cx.note(Heard::Buckets(std::mem::take(&mut self.listed))),
            Err(Failure { cause: Cause::ParentRefused, error }) => cx.note(Heard::ParentRefused(error)),
            Ok(End::Truncated) | Err(_) => {}
        }
    }
}

impl Component for Buckets {
    fn keys(&self, workspace: &Workspace) -> Vec<Binding<Self>> {
        let own =
            [bind(&[Enter], "choose", Self::choose), bind(&[Tab], "jurisdiction", Self::next_jurisdiction)];
        let of_pick =
            self.pick.keys(workspace).into_iter().map(|key| key.within(|dialog: &mut Self| &mut dialog.pick));
        own.into_iter().chain(of_pick).collect()
    }

    fn draw(&mut self, frame: &mut Frame<'_>, over: Rect, view: &View<'_>) {
        let jurisdiction = self.jurisdiction.unwrap_or(view.workspace.connection.own_jurisdiction());
        self.pick.footnote =
            format!("jurisdiction {jurisdiction} · {}", count(self.pick.entries().len(), "bucket"));
        self.pick.draw(frame, over, view);
    }

    fn opened(&mut self, cx: &mut Context<'_>) {
        parent::unlock(Then::nothing(), cx);
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        if let Some(catalogue) = self.catalogue.follow(cx) {
            let saved =
                catalogue.saved().filter_map(|known| known.policies()).flat_map(|policies| policies.iter());
            self.add(saved.map(|policy| (policy.bucket.to_string(), "saved policy")));
            self.add(catalogue.minted_buckets.iter().map(|bucket| (bucket.clone(), "history")));
        }

        let jurisdiction = self.jurisdiction;
        if let Some(account) = cx.workspace.connection.account()
            && self.listed_in.replace(jurisdiction) != Some(jurisdiction)
        {
            self.listed.clear();
            cx.start(Task::List(Listing {
                account: Box::new(account.clone()),
                jurisdiction,
                subject: Subject::Buckets,
                pages: Pages { from: None, most: MAX_PAGES },
                on_page: Reply::to(Self::add_page),
                on_end: Reply::to(Self::listing_ended),
            }));
        }
    }

    fn field(&mut self) -> Option<&mut Field> {
        self.pick.field()
    }

    fn text_changed(&mut self) {
        self.pick.text_changed();
    }

    fn paste(&mut self, text: &str, cx: &mut Context<'_>) -> bool {
        let is_address = addresses::is_address(text, cx.workspace);
        if is_address {
            addresses::take(text, Landing::Form(self.then.clone()), cx);
        }
        is_address
    }

    fn click(&mut self, position: Position) -> Option<Key> {
        self.pick.click(position)
    }

    fn pending_edit(&self) -> Option<Edit> {
        // A picker that has only been opened has changed nothing.
        let is_touched = self.pick.search.cursor.index > 0 || !self.pick.search.text().is_empty();
        let name = self.pick.selected().filter(|_| is_touched).map_or(&self.current, |entry| &entry.label);
        Some(Edit::Bucket(name.clone(), self.jurisdiction))
    }
}

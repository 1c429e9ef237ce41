//! Picks a bucket: one of the account's, one that was used before, or a typed name.

use crate::app::r2::listing::{Cause, End, Failure, MAX_PAGES, Page, Pages, Subject};
use crate::app::tui::component::{Component, Context, Keys, Next, Request, View};
use crate::app::tui::flows::addresses::{self, Landing};
use crate::app::tui::flows::library::Reader;
use crate::app::tui::key::{Binding, Key, bind};
use crate::app::tui::reply::Reply;
use crate::app::tui::task::{Listing, Task};
use crate::app::tui::widgets::theme::{FAINT, span};
use crate::app::tui::widgets::{Canvas, Controls, Entry, Picker, PickerCommand, marks, prose, room};
use crate::app::tui::workspace::contents::Heard;
use crate::app::tui::workspace::{Edit, Workspace};
use crate::app::workflow::catalogue::Catalogue;
use crate::policy::{Bucket, Jurisdiction};
use crate::text::count;
use crate::{Error, Result};
use ratatui::layout::Rect;
use ratatui::text::Line;
use std::collections::HashSet;

const IN_ACCOUNT: &str = "in the account";

pub(crate) struct Buckets {
    picker: Picker<()>,
    reader: Reader,
    /// It goes into the policy only with the bucket, so Esc leaves the policy as it was.
    jurisdiction: Option<Jurisdiction>,
    current: String,
    /// The jurisdiction whose buckets were asked for, once they were.
    listed_in: Option<Option<Jurisdiction>>,
    listed: HashSet<String>,
    /// What is wrong with the typed name.
    problem: Option<Error>,
    /// Why the account's buckets are not all listed.
    note: Option<String>,
    next: Next,
}

#[derive(Clone, Copy)]
pub(crate) enum Command {
    Pick(PickerCommand),
    NextJurisdiction,
}

impl Buckets {
    pub fn new(workspace: &Workspace, next: Next) -> Self {
        let mut dialog = Self {
            picker: Picker::default(),
            reader: Reader::default(),
            jurisdiction: workspace.draft().jurisdiction,
            current: workspace.draft().bucket.clone(),
            listed_in: None,
            listed: HashSet::new(),
            problem: None,
            note: None,
            next,
        };

        dialog.add([(workspace.draft().bucket.clone(), "current")]);
        let in_url = workspace.connection().outline().endpoint().bucket.as_ref();
        dialog.add(in_url.map(|name| (name.to_string(), "in the S3 URL")));
        dialog
    }

    /// Each name comes with where it was seen.
    fn add(&mut self, buckets: impl IntoIterator<Item = (String, &'static str)>) {
        let mut entries = self.picker.entries().to_vec();
        let mut known: HashSet<String> = entries.iter().map(|entry| entry.label.clone()).collect();

        for (name, seen) in buckets {
            if name.parse::<Bucket>().is_ok() && known.insert(name.clone()) {
                entries.push(Entry::new(name, seen, ()));
            }
        }
        self.picker.set_entries(entries);
    }

    /// A listing covers one jurisdiction, so the last one's buckets go.
    fn next_jurisdiction(&mut self, cx: &mut Context<'_>) {
        self.jurisdiction = cx.workspace.connection().next_jurisdiction(self.jurisdiction, 1);

        let kept = self.picker.entries().iter().filter(|entry| entry.detail != IN_ACCOUNT);
        self.picker.set_entries(kept.cloned().collect());
        self.note = None;
    }

    fn edit(&self) -> Option<Edit> {
        Some(Edit::Bucket(self.picker.selected()?.label.clone(), self.jurisdiction))
    }

    fn note(&self, width: u16) -> Vec<Line<'static>> {
        match (&self.problem, &self.note) {
            // A fragment is a fine search, so it counts as a bad name only once nothing matches it.
            (Some(problem), _) if !self.picker.has_rows() => prose::finding(problem.first(), width),
            (_, Some(note)) => prose::paragraph(FAINT, note, width),
            _ => Vec::new(),
        }
    }

    fn add_known(&mut self, catalogue: &Catalogue) {
        let saved =
            catalogue.saved().filter_map(|known| Some((known.policy()?.bucket.to_string(), "saved policy")));
        self.add(saved.chain(catalogue.minted_buckets.iter().map(|bucket| (bucket.clone(), "history"))));
    }

    fn add_page(&mut self, page: Page, cx: &mut Context<'_>) {
        let seen = if cx.workspace.connection().is_demo() { "made up" } else { IN_ACCOUNT };

        self.listed.extend(page.items.iter().map(|item| item.key.clone()));
        self.add(page.items.into_iter().map(|item| (item.key, seen)));
    }

    fn listing_ended(&mut self, outcome: Result<End, Failure>, cx: &mut Context<'_>) {
        let denied = "This parent may not list buckets, which is normal. Type a name.";
        self.note = prose::listing_note(outcome.as_ref().copied(), denied);

        match outcome {
            Ok(End::Complete) => cx.note(Heard::Buckets(std::mem::take(&mut self.listed))),
            Err(Failure { cause: Cause::ParentRefused, error }) => cx.note(Heard::ParentRefused(error)),
            Ok(End::Truncated) | Err(_) => {}
        }
    }
}

impl Keys for Buckets {
    type Command = Command;

    fn keys(&self, _: &Workspace) -> Vec<Binding<Command>> {
        let mut keys = PickerCommand::keys_as(Command::Pick);
        keys.push(bind(&[Key::Tab], Command::NextJurisdiction).hint(5, "jurisdiction"));
        keys
    }

    fn run(&mut self, command: Command, key: Key, cx: &mut Context<'_>) {
        match command {
            Command::NextJurisdiction => self.next_jurisdiction(cx),
            Command::Pick(PickerCommand::Move) => self.picker.step(key),
            Command::Pick(PickerCommand::Cancel) => cx.cancel(),
            Command::Pick(PickerCommand::Choose) => {
                if let Some(edit) = self.edit() {
                    cx.close();
                    cx.edit(edit);
                    cx.ask(Request::GoOn(self.next.clone()));
                }
            }
        }
    }
}

impl Component for Buckets {
    fn draw(&self, canvas: &mut Canvas<'_>, over: Rect, view: &View<'_>) {
        let inside = canvas.dialog(over, "Bucket", room(over, 65), 13);
        self.picker.draw(canvas, inside, "search, or type a name", self.note(inside.width), Entry::plain_row);

        let own = view.workspace.connection().own_jurisdiction();
        let mut footnote = vec![
            span(FAINT, "jurisdiction "),
            marks::jurisdiction(view.workspace.shown().draft.jurisdiction, own),
            span(FAINT, format!(" · {}", count(self.picker.entries().len(), "bucket"))),
        ];
        footnote.extend(view.busy.iter().flat_map(|busy| busy.after_gap()));
        canvas.footnote(inside, footnote);
    }

    fn opened(&mut self, cx: &mut Context<'_>) {
        cx.ask(Request::Unlock(Next::Nothing));
    }

    fn follow(&mut self, cx: &mut Context<'_>) {
        if let Some(catalogue) = self.reader.follow(cx) {
            self.add_known(&catalogue);
        }

        let jurisdiction = self.jurisdiction;
        if let Some(account) = cx.workspace.connection().account()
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

    fn shows_its_work(&self) -> bool {
        true
    }

    fn controls(&mut self) -> Option<&mut dyn Controls> {
        Some(&mut self.picker)
    }

    fn paste(&mut self, text: &str, cx: &mut Context<'_>) -> bool {
        let is_address = addresses::is_address(text, cx.workspace);
        if is_address {
            addresses::take(text, Landing::BucketPicker(self.next.clone()), cx);
        }
        is_address
    }

    fn text_changed(&mut self) {
        let query = self.picker.query();
        let typed = (!query.is_empty()).then(|| query.parse::<Bucket>()).transpose();

        self.problem = typed.as_ref().err().cloned();
        self.picker.search(typed.ok().flatten().map(|name| Entry::new(name.to_string(), "as typed", ())));
    }

    fn pending_edit(&self) -> Option<Edit> {
        // A picker that has only been opened has changed nothing.
        let chosen = self.edit().filter(|_| self.picker.is_touched());
        chosen.or(Some(Edit::Bucket(self.current.clone(), self.jurisdiction)))
    }
}

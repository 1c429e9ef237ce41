//! What the dialog says at each stage. What must be known before a deletion comes first, so no screen cuts it off.

use super::Stage;
use crate::app::formats::notation::abbreviate;
use crate::app::store::history::Entry;
use crate::app::tui::dialogs::ledger::time_left;
use crate::app::tui::status::Mood;
use crate::app::tui::veil::Veil;
use crate::app::tui::widgets::theme::{FAINT, KEY, PLAIN, STRONG, span};
use crate::app::tui::widgets::{fit, marks, prose};
use crate::app::workflow::ledger::count_credentials;
use crate::app::workflow::revoke::{Home, LeakedParent, Remediation, Rotated, steps_by_hand};
use crate::text::{self, count, printable};
use ratatui::style::Style;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

/// The ledger has them all.
const MOST_LISTED: usize = 50;

struct Page<'a> {
    lines: Vec<Line<'static>>,
    veil: &'a Veil,
    now: i64,
    width: u16,
}

pub(super) fn of(stage: &Stage, veil: &Veil, now: i64, width: u16) -> Vec<Line<'static>> {
    let mut page = Page { lines: Vec::new(), veil, now, width };

    match stage {
        Stage::Finding => {}
        Stage::Over(entries) => page.over(entries),
        Stage::Planning(parent) | Stage::Working(parent, ..) => {
            page.verdict(parent);
            page.ending(parent);
        }
        Stage::Ready(parent, remediation) => {
            page.verdict(parent);
            page.remediation(remediation);
            page.ending(parent);
        }
        Stage::ByHand(parent, error) => {
            match error {
                Some(error) => page.lines.extend(prose::findings(error.findings(), width)),
                None => page.verdict(parent),
            }
            page.steps(parent);
            page.ending(parent);
        }
        Stage::Done(rotated) => page.done(rotated),
    }
    page.lines
}

impl Page<'_> {
    fn say(&mut self, label: impl Into<Line<'static>>, style: Style, words: &str) {
        self.lines.extend(prose::labelled(label, style, &self.veil.over(words), self.width));
    }

    fn fact(&mut self, name: &str, words: &str) {
        self.say(span(FAINT, format!("{name:9}")), PLAIN, words);
    }

    fn gap(&mut self) {
        self.lines.push(Line::default());
    }

    fn verdict(&mut self, parent: &LeakedParent) {
        if parent.home.has_one_credential() {
            return self.say("", STRONG, "It has a parent of its own, so it can end alone.");
        }

        let whose = match &parent.home {
            Home::Profile(name, _) | Home::Command(name) => format!("the parent of {name}"),
            _ => format!("the parent {}", abbreviate(&parent.key_id)),
        };
        let number = count(count_credentials(&parent.ending), "recorded credential");
        self.say(
            marks::mark(Mood::Warning),
            STRONG,
            &format!("This ends everything that uses {whose}: {number}, and any app with its keys."),
        );
    }

    fn remediation(&mut self, remediation: &Remediation) {
        self.gap();
        match remediation.token_to_delete() {
            Some(token) => self.fact("Deletes", &format!("the token {}", token.label())),
            None => self.fact("Deletes", "nothing: Cloudflare no longer has the token, so that is recorded"),
        }

        let Remediation::Rotate(rotation) = remediation else { return };
        let names: Vec<&str> = rotation.profiles.keys().map(String::as_str).collect();
        match rotation.old.as_ref().and_then(|old| old.rights()) {
            _ if rotation.is_unfinished() => self.fact("Finishes", "a rotation that was cut short"),
            Some(rights) => self.fact(
                "Makes",
                &format!(
                    "first a new one for {}, with the same rights: {}",
                    text::join(&names, "and"),
                    rights.words()
                ),
            ),
            None => {}
        }
        if rotation.replaces_api_token() {
            self.fact("Stores", "the new one's value too, since the old one is the API token");
        }
    }

    fn steps(&mut self, parent: &LeakedParent) {
        self.gap();
        let steps = steps_by_hand(parent).into_iter().chain(["Press m, to mark it as revoked.".into()]);

        for (index, step) in steps.enumerate() {
            self.say(span(KEY, format!("{}. ", index + 1)), PLAIN, &step);
        }
    }

    fn ending(&mut self, parent: &LeakedParent) {
        self.list("What ends", &parent.ending, true);
    }

    fn over(&mut self, entries: &[Entry]) {
        let words = match entries.first().map(|entry| &entry.revoked) {
            Some(Some(revocation)) if revocation.is_marked => {
                "Its parent has been marked as revoked. Cloudflare was not asked."
            }
            Some(Some(_)) => "It has been revoked already.",
            Some(None) | None => "It has expired, so there is nothing to take back.",
        };
        self.say("", STRONG, words);
    }

    fn done(&mut self, Rotated { accounts, ended, remarks, .. }: &Rotated) {
        let what = match accounts.first() {
            Some(account) => format!("{} has a new parent, and the old one is deleted.", account.label()),
            None => "Revoked.".into(),
        };
        self.say(marks::mark(Mood::Good), STRONG, &format!("{what} R2 may take some seconds to refuse it."));

        self.lines.extend(prose::findings(remarks, self.width));
        self.list("What has ended", ended, false);
    }

    fn list(&mut self, heading: &str, entries: &[Entry], is_live: bool) {
        if entries.is_empty() {
            return;
        }

        self.gap();
        self.lines.push(span(FAINT, heading).into());
        let listed = || entries.iter().take(MOST_LISTED);
        let longest_holder =
            listed().filter_map(|entry| entry.holder.as_ref()).map(|holder| holder.width()).max();
        let holder_width = longest_holder.map_or(0, |width| width.min(usize::from(self.width) / 3) + 2);

        for entry in listed() {
            let end = if is_live { time_left(entry, self.now) } else { Vec::new() };
            self.lines.push(self.row(entry, holder_width, end.into()));
        }

        if let Some(more @ 1..) = entries.len().checked_sub(MOST_LISTED) {
            self.lines.push(span(FAINT, format!("and {more} more")).into());
        }
    }

    fn row(&self, entry: &Entry, holder_width: usize, end: Line<'static>) -> Line<'static> {
        let shown = |style, words: &str| span(style, printable(&self.veil.over(words)));
        let mut holder = fit::middle(
            shown(STRONG, entry.holder.as_deref().unwrap_or(if holder_width > 0 { "-" } else { "" })).into(),
            holder_width.saturating_sub(2),
        );
        holder.push_span(" ".repeat(holder_width.saturating_sub(holder.width())));
        let what = [shown(PLAIN, &entry.title()), shown(FAINT, &format!("  {}", entry.reach()))];

        let room = usize::from(self.width).saturating_sub(end.width());
        let mut line = fit::line(holder.spans.into_iter().chain(what).collect(), room.saturating_sub(2));
        line.push_span(" ".repeat(room - line.width()));
        line.extend(end.spans);
        line
    }
}

//! Shows what would end with a credential's parent, and then ends it, or says how to by hand.
//!
//! What must be known before a deletion comes first, so that no screen cuts it off.

use super::{minting, profiles};
use crate::app::formats::notation::abbreviate;
use crate::app::os::Cancel;
use crate::app::store::history::Entry;
use crate::app::tui::dialogs::ledger::LedgerDialog;
use crate::app::tui::prelude::*;
use crate::app::workflow::ledger::count_credentials;
use crate::app::workflow::revoke::{
    Home, Leak, LeakedParent, Remediation, Rotated, Step, Who, steps_by_hand,
};
use crate::text::join;

/// The history has them all.
const MOST_LISTED: usize = 50;

pub(crate) fn open(who: Who, cx: &mut Context<'_>) {
    let asked = who.clone();
    // A token, an entry and a profile each have one parent.
    let found = |leak: Leak, cx: &mut Context<'_>| match leak.parents.into_iter().next() {
        Some(parent) => Case { who: asked, parent }.plan(cx),
        None => cx.open(nothing_to_end(&leak.over)),
    };
    cx.start(Task::FindLeak(who, Reply::or_show("Nothing was changed", found)));
}

fn nothing_to_end(entries: &[Entry]) -> Reader {
    let reader = Reader::new("Nothing to revoke");
    match entries.iter().find_map(|entry| entry.revoked.as_ref()) {
        Some(revocation) if revocation.is_marked => {
            let key_id = revocation.parent_key_id.clone();
            let reader =
                reader.saying(STRONG, "Its parent has been marked as revoked. Cloudflare was not asked.");
            reader.refusal("close").answer("take the mark back", |cx| mark(key_id, false, cx))
        }
        Some(_) => reader.saying(STRONG, "It has been revoked already."),
        None => reader.saying(STRONG, "It has expired, so there is nothing to take back."),
    }
}

fn mark(key_id: String, is_revoked: bool, cx: &mut Context<'_>) {
    let changed = key_id.clone();
    let reply = Reply::or_show("Nothing was changed", move |(), cx| {
        cx.update(Update::ParentChanged(changed));
        cx.say(Mood::Good, if is_revoked { "Marked as revoked." } else { "The mark is taken back." });
    });
    cx.start(Task::Mark(key_id, is_revoked, reply));
}

#[derive(Clone)]
struct Case {
    who: Who,
    parent: LeakedParent,
}

impl Case {
    fn name(&self) -> String {
        match &self.parent.home {
            Home::Profile(name, _) | Home::Command(name) => name.clone(),
            _ => abbreviate(&self.parent.key_id),
        }
    }

    /// The two kinds never share a title.
    fn title(&self) -> String {
        match self.parent.home.has_one_credential() {
            true => "Revoke one credential".into(),
            false => format!("End the parent of {}", self.name()),
        }
    }

    fn verdict(&self) -> Finding {
        if self.parent.home.has_one_credential() {
            return Finding::note("It has a parent of its own, so it can end alone.");
        }
        let number = count(count_credentials(&self.parent.ending), "recorded credential");
        Finding::warning(format!(
            "This ends everything that uses the parent of {}: {number}, and any app with its keys.",
            self.name()
        ))
    }

    /// `middle` goes between the verdict and the list.
    fn reader(&self, middle: impl Fn(u16) -> Vec<Line<'static>> + 'static) -> Reader {
        let ending = self.parent.ending.clone();
        let reader =
            Reader::new(self.title()).with_findings(vec![self.verdict()]).with(move |_, width| middle(width));
        reader.with(move |workspace, width| list("What ends", &ending, Some(workspace.clock.now), width))
    }

    fn plan(self, cx: &mut Context<'_>) {
        let connection = &cx.workspace.connection;
        if connection.is_demo() && matches!(self.parent.home, Home::Register(..) | Home::Profile(..)) {
            let help = "choose a real parent with :profiles, and r2mint can do it";
            return cx.open(self.by_hand(Some(Error::new("demo mode uses no network", help))));
        }

        let (reader, parent) = (self.reader(|_| Vec::new()), self.parent.clone());
        let planned = |outcome: Result<Option<Remediation>>, cx: &mut Context<'_>| match outcome {
            Ok(Some(remediation)) => self.offer(remediation).replace(cx),
            other => self.by_hand(other.err()).replace(cx),
        };
        let task = Task::PlanCure(parent.into(), connection.located().into(), Reply::new(planned));
        cx.open(reader.waiting_for(task));
    }

    fn offer(self, remediation: Remediation) -> Reader {
        let facts = facts_of(&remediation);
        let fact = |(name, words): &(&str, String), width| {
            labelled(span(FAINT, format!("{name:9}")), PLAIN, words, width)
        };
        let reader = self.reader(move |width| facts.iter().flat_map(|one| fact(one, width)).collect());
        let reader = reader.footnote(span(FAINT, "nothing has changed yet")).refusal("keep it");

        if let Remediation::Delete(..) = remediation {
            return reader.answer("delete that token", |cx| self.carry_out(remediation, cx)).harmful();
        }
        let (title, name, warning) = (self.title(), self.name(), self.verdict().message().to_owned());
        let rotate = Then::new(|cx| self.carry_out(remediation, cx));
        let ask = move |cx: &mut Context<'_>| profiles::ask_for_name(&title, name, warning, rotate, cx);
        reader.answer("rotate, and delete that token", ask).harmful()
    }

    fn carry_out(self, remediation: Remediation, cx: &mut Context<'_>) {
        let stop = Cancel::default();
        let first = if let Remediation::Rotate(_) = remediation { Step::Making } else { Step::Deleting };
        let (reader, case, stopper) = (self.working(first, stop.clone()), self.clone(), stop.clone());

        let on_step = Reply::new(move |step, cx| case.working(step, stopper).replace(cx));
        let on_end = Reply::new(|outcome: Result<Rotated>, cx| match outcome {
            Ok(rotated) => self.done(rotated, cx),
            Err(error) => self.by_hand(Some(error)).replace(cx),
        });
        cx.open(reader.waiting_for(Task::Remediation { remediation, stop, on_step, on_end }));
    }

    fn working(&self, step: Step, stop: Cancel) -> Reader {
        let words = if step == Step::Deleting { "" } else { "stop and undo" };
        self.reader(|_| Vec::new())
            .footnote(span(FAINT, step.words()))
            .on_esc(words, Then::new(move |_| stop.cancel()))
    }

    fn done(self, Rotated { accounts, ended, remarks, deleted, .. }: Rotated, cx: &mut Context<'_>) {
        // Or the builder would go on signing with the parent that has just been deleted.
        if let Some(account) =
            accounts.iter().find(|account| cx.workspace.connection.is_profile(account.label()))
        {
            cx.update(Update::Connect(account.clone().into()));
        }
        cx.update(Update::ParentChanged(deleted.as_str().to_owned()));

        if deleted.as_str() != self.parent.key_id && !matches!(self.who, Who::Profile(_)) {
            cx.close();
            cx.say(Mood::Warning, "That finished an earlier rotation. This credential is of the new parent.");
            return cx.then(|cx| open(self.who, cx));
        }

        let what = accounts.first().map_or("Revoked.".into(), |account| {
            format!("{} has a new parent, and the old one is deleted.", account.label())
        });
        let (words, listed) = (format!("{what} R2 may take some seconds to refuse it."), ended.clone());
        let reader = Reader::new(self.title())
            .with(move |_, width| labelled(marks::mark(Mood::Good), STRONG, &words, width))
            .with_findings(remarks)
            .with(move |_, width| list("What has ended", &listed, None, width));

        if ended.is_empty() {
            reader
        } else {
            reader.refusal("close").answer("mint again", move |cx| mint_again(&ended, cx))
        }
        .replace(cx);
    }

    /// With why r2mint could not do it, if it tried.
    fn by_hand(self, error: Option<Error>) -> Reader {
        let (steps, failure) =
            (steps_by_hand(&self.parent), error.as_ref().map(|error| error.findings().to_vec()));
        let reader = self.reader(move |width| {
            let step = |(index, words): (usize, &String)| {
                labelled(span(FOCUS, format!("{}. ", index + 1)), PLAIN, words, width)
            };
            prose::apart([
                prose::findings(failure.as_deref().unwrap_or_default(), width),
                steps.iter().enumerate().flat_map(step).collect(),
            ])
        });

        let (key_id, number) =
            (self.parent.key_id, count(count_credentials(&self.parent.ending), "live credential"));
        let text = format!(
            "Have you deleted or rolled {} in the dashboard? Then {number} will count as ended. Cloudflare is not asked.",
            abbreviate(&key_id)
        );
        let reader = reader.refusal("close").answer("mark it as revoked, once that is done", |cx| {
            let question = Reader::question("Mark it as revoked", text).refusal("keep it live");
            cx.open(question.answer("yes, it is gone", |cx| mark(key_id, true, cx)));
        });
        if error.is_some() { reader.answer("try again", |cx| open(self.who, cx)) } else { reader }
    }
}

fn mint_again(ended: &[Entry], cx: &mut Context<'_>) {
    if let [only] = ended {
        return minting::again(only, cx);
    }
    cx.ask(Request::CloseAll);
    cx.open(LedgerDialog::searching("revoked"));
    cx.say(Mood::Plain, "ctrl-n mints the selected one again, for the same holder.");
}

fn facts_of(remediation: &Remediation) -> Vec<(&'static str, String)> {
    let mut facts = vec![match remediation.token_to_delete() {
        Some(token) => ("Deletes", format!("the token {}", token.label())),
        None => ("Deletes", "nothing: Cloudflare no longer has the token, so that is recorded".into()),
    }];
    let Remediation::Rotate(rotation) = remediation else { return facts };

    let names = join(&rotation.profiles.keys().map(String::as_str).collect::<Vec<_>>(), "and");
    match rotation.old.as_ref().and_then(|old| old.rights()) {
        _ if rotation.is_unfinished() => facts.push(("Finishes", "a rotation that was cut short".into())),
        Some(rights) => facts.push((
            "Makes",
            format!("first a new one for {names}, with the same rights: {}", rights.words()),
        )),
        None => {}
    }
    if rotation.replaces_api_token() {
        facts.push(("Stores", "the new one's value too, since the old one is the API token".into()));
    }
    facts
}

/// With the time, each says how long it has left.
fn list(heading: &str, entries: &[Entry], now: Option<i64>, width: u16) -> Vec<Line<'static>> {
    let line = |entry: &Entry| {
        let holder = entry.holder.as_ref().map(|holder| format!("{holder}  ")).unwrap_or_default();
        let left = now.map(|now| format!("  {} left", entry.time_left(now))).unwrap_or_default();
        let spans = vec![
            span(STRONG, holder),
            span(PLAIN, entry.title() + &left),
            span(FAINT, format!("  {}", entry.reach())),
        ];
        fit::line(spans.into(), width.into())
    };

    let heading = (!entries.is_empty()).then(|| span(FAINT, heading).into());
    let more = (entries.len() > MOST_LISTED)
        .then(|| span(FAINT, format!("and {} more", entries.len() - MOST_LISTED)).into());
    heading.into_iter().chain(entries.iter().take(MOST_LISTED).map(line)).chain(more).collect()
}

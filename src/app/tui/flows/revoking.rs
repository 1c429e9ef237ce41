//! Shows what would end with a credential's parent, and then ends it, or says how to by hand.
//!
//! What must be known before a deletion comes first, so that no screen cuts it off.

use super::{minting, profiles};
use crate::app::formats::notation::abbreviate;
use crate::app::os::Cancel;
use crate::app::store::history::Entry;
use crate::app::tui::dialogs::ledger::LedgerDialog;
use crate::app::tui::prelude::*;
use crate::app::tui::task::Planned;
use crate::app::workflow::ledger::count_credentials;
use crate::app::workflow::revoke::{
    Home, Inquiry, Leak, LeakedParent, Remediation, Rotated, Step, Who, steps_by_hand,
};
use crate::text::join;

/// The history has them all.
const MOST_LISTED: usize = 50;

pub(crate) fn open(who: Who, cx: &mut Context<'_>) {
    let found = |(inquiry, leak): (Inquiry, Leak), cx: &mut Context<'_>| {
        let is_marked =
            leak.over.iter().any(|entry| entry.revoked.is_some_and(|revocation| revocation.is_marked));
        let who = inquiry.who.clone();
        if is_marked || inquiry.is_beyond_the_demo() {
            let help = "choose a real parent with :profiles, and r2mint can do it";
            return cx
                .open(next_step(who, (leak, Err(Error::new("demo mode reaches no real account", help)))));
        }

        let waiting = match leak.parents.first() {
            Some(parent) => Case { who: who.clone(), parent: parent.clone() }.reader(|_| Vec::new()),
            None => Reader::new("Revoke").saying(PLAIN, "R2 is asked whether it still works."),
        };
        let planned = |outcome: Result<Planned>, cx: &mut Context<'_>| match outcome {
            Ok(planned) => next_step(who, planned).replace(cx),
            Err(error) => Reader::of_error("Nothing was changed", &error).replace(cx),
        };
        cx.open(waiting.waiting_for(Task::PlanRemediation(inquiry.into(), Reply::new(planned))));
    };
    let in_use = cx.workspace.connection.located().into();
    cx.start(Task::FindLeak(who, in_use, Reply::or_show("Nothing was changed", found)));
}

/// A token, an entry and a profile each have one parent.
fn next_step(who: Who, (leak, remediation): Planned) -> Reader {
    match (leak.parents.first().cloned(), leak.jobs.first().cloned(), remediation) {
        (Some(parent), _, Ok(Some(remediation))) => Case { who, parent }.offer(remediation),
        (Some(parent), _, other) => Case { who, parent }.by_hand(other.err()),
        (None, Some(job), _) => offer_to_cut_off(job),
        (None, None, _) => nothing_to_end(leak),
    }
}

fn nothing_to_end(leak: Leak) -> Reader {
    let reader = Reader::new("Nothing to revoke");
    match leak.over.iter().find_map(|entry| Some((entry.revoked?, entry.parent_key_id.clone()))) {
        Some((revocation, key_id)) if revocation.is_marked => {
            let reader =
                reader.saying(STRONG, "Its parent has been marked as revoked. Cloudflare was not asked.");
            reader.refusal("close").answer("take the mark back", |cx| {
                cx.start(Task::Unmark(key_id.clone(), changed(key_id, "The mark is taken back.")));
            })
        }
        _ if !leak.doubts.is_empty() => Reader::new("Its end is not proved").with_findings(leak.doubts),
        Some(_) => reader.saying(STRONG, "It has been revoked already."),
        None => reader.saying(STRONG, "It has expired, so there is nothing to take back."),
    }
}

fn changed<T: Send + 'static>(key_id: String, words: &'static str) -> Reply<Result<T>> {
    Reply::or_show("Nothing was changed", move |_, cx| {
        cx.update(Update::ParentChanged(key_id));
        cx.say(Mood::Good, words);
    })
}

fn offer_to_cut_off(job: Entry) -> Reader {
    let listed = [job.clone()];
    let reader = Reader::new("Cut off one job")
        .with_findings(vec![Finding::note("Its gateway then refuses every request. Nothing else ends.")])
        .with(move |_, width| list("What ends", &listed, None, width));

    let cut_off = |cx: &mut Context<'_>| {
        let (on_step, on_end) = (Reply::new(|_, _| {}), changed(job.identity(), "The job is cut off."));
        cx.start(Task::Remediation {
            remediation: Remediation::CutOff(job.into()),
            stop: Cancel::default(),
            on_step,
            on_end,
        });
    };
    reader.refusal("keep it").answer("cut it off", cut_off).harmful()
}

#[derive(Clone)]
struct Case {
    who: Who,
    parent: LeakedParent,
}

impl Case {
    fn name(&self) -> String {
        match &self.parent.home {
            Home::Profile(name) | Home::Command(name) => name.clone(),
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
        let words = if matches!(step, Step::Deleting | Step::Proving) { "" } else { "stop and undo" };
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
        let deleted = deleted.map(|id| id.as_str().to_owned()).unwrap_or_default();
        cx.update(Update::ParentChanged(deleted.clone()));

        if deleted != self.parent.key_id && !matches!(self.who, Who::Profile(_)) {
            cx.close();
            cx.say(Mood::Warning, "That finished an earlier rotation. This credential is of the new parent.");
            return cx.then(|cx| open(self.who, cx));
        }

        let what = accounts.first().map_or("Revoked.".into(), |account| {
            format!("{} has a new parent, and the old one is deleted.", account.label())
        });
        let (words, listed) = (format!("{what} R2 refuses it."), ended.clone());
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
            (self.parent.key_id.clone(), count(count_credentials(&self.parent.ending), "live credential"));
        let parent = self.parent;
        let text = format!(
            "Have you deleted or rolled {} in the dashboard? Then {number} will count as ended. Cloudflare is not asked.",
            abbreviate(&key_id)
        );
        let reader = reader.refusal("close").answer("mark it as revoked, once that is done", |cx| {
            let question = Reader::question("Mark it as revoked", text).refusal("keep it live");
            cx.open(question.answer("yes, it is gone", |cx| {
                cx.start(Task::Mark(parent.into(), changed(key_id, "Marked as revoked.")))
            }));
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
    let token = match remediation {
        Remediation::Delete(deletion, _) => deletion.token.as_ref(),
        Remediation::Rotate(rotation) => rotation.old.as_ref(),
        Remediation::CutOff(_) => return Vec::new(),
    };
    let mut facts = vec![match token {
        Some(token) => ("Deletes", format!("the token {}", token.label())),
        None => ("Deletes", "nothing: Cloudflare no longer has the token, so R2 is asked".into()),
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

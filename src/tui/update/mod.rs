//! A state and a message give the next state and some effects. Nothing here does I/O.

mod account;
mod browsing;
mod dialogs;
mod files;
mod input;
mod minting;
mod panels;
mod paths;
mod pickers;

use super::keymap::{Command, Context};
use super::message::{Answer, Effect, Exit, Message, Task};
use super::state::{Assessment, Choice, Dialog, Draft, Job, Mood, Panel, Purpose, Resume, State, Subject};
use super::widgets::Scroll;
use crate::Error;
use crate::policy::Vars;

const MAX_UNDO_BYTES: usize = 32 << 20;
const MAX_UNDO_STEPS: usize = 200;

impl State {
    pub fn update(&mut self, message: Message) -> Vec<Effect> {
        match message {
            Message::Started { abandoned, config } => self.started(abandoned, config),
            Message::Input(event) => self.input(event),
            Message::Ended(exit) => self.exit = Some(exit),
            Message::AskedToSuspend => self.effects.push(Effect::Suspend { whole_job: false }),
            Message::KnownBuckets(buckets) => self.add_buckets(buckets),
            Message::Library(policies) => self.show_library(policies),
            Message::History(records) => self.show_history(records),
            Message::Profiles(config) => self.profiles_read(config),
            Message::KeychainChecked(found) => self.lacks_keychain = found.is_err(),
            Message::Saved(save, outcome) => self.saved(save, outcome),
            Message::Copied(outcome) => self.copied(outcome),
            Message::Written(file, outcome) => self.written(file, outcome),
            Message::Answer(job, answer) if self.job.as_ref().is_some_and(|current| current.id == job) => {
                self.answered(answer)
            }
            Message::Answer(..) => {}
        }
        self.reassess();
        std::mem::take(&mut self.effects)
    }

    fn answered(&mut self, answer: Answer) {
        if !matches!(answer, Answer::Page(_)) {
            self.job = None;
        }
        match answer {
            Answer::Page(items) => self.page_listed(items),
            Answer::Listed(outcome) => self.listing_ended(outcome),
            Answer::Minted(order, goal, outcome) => self.minted(*order, goal, outcome),
            Answer::Verified(outcome) => self.verified(outcome),
            Answer::Connected(outcome) => self.connected(outcome),
            Answer::ProfileSaved(account, warnings) => {
                self.connected(Ok(account));
                self.remark(&warnings);
            }
        }
    }

    /// The keys in force, the most specific first.
    pub fn contexts(&self) -> Vec<Context> {
        let mut contexts = Vec::new();
        if let Some(dialog) = self.dialogs.last() {
            contexts.extend(dialog.contexts());
        } else {
            contexts.extend(self.job.as_ref().map(|_| Context::Busy));
            contexts.push(match self.panel {
                Panel::Bucket => Context::Bucket,
                Panel::Operations if self.draft.scope.is_some() => Context::Scopes,
                Panel::Operations => Context::Actions,
                Panel::Paths => Context::Paths,
                Panel::Lifetime => Context::Lifetime,
                Panel::Preview => Context::Preview,
            });
            contexts.extend([Context::Editing, Context::Minting, Context::Files, Context::Navigation]);
        }
        contexts.push(Context::Anywhere);
        contexts
    }

    /// `key` matters only to the commands that have several, such as the arrows.
    fn run(&mut self, command: Command, key: &str) {
        match command {
            Command::Interrupt => self.exit = Some(Exit::Interrupted),
            Command::Suspend => self.effects.push(Effect::Suspend { whole_job: true }),
            Command::Repaint => self.effects.push(Effect::Repaint),
            _ if !self.dialogs.is_empty() => self.run_in_dialog(command, key),
            Command::Quit => self.leave_draft(Resume::Quit),
            Command::Help => self.dialogs.push(Dialog::Help(Scroll::default())),
            Command::Back => self.back_out(),
            Command::Copy => self.open_chooser(),
            Command::Reveal => self.toggle_reveal(),
            Command::Try => self.open_trial(),
            Command::Verify => self.verify(false),
            Command::SwitchRoute => self.switch_route(),
            Command::Connect => self.open_connect(),
            Command::Profiles => self.effects.push(Effect::ReadProfiles),
            Command::Save => self.save(),
            Command::SaveAs => self.open_save_as(),
            Command::Library => self.effects.push(Effect::ReadLibrary),
            Command::History => self.effects.push(Effect::ReadHistory),
            Command::Import => self.open_import(),
            Command::New => self.leave_draft(Resume::Open(Box::default())),
            Command::Browse => self.open_browser(),
            _ => self.run_in_panel(command, key),
        }
    }

    /// Esc: closes the top dialog, and gives up the work and the detour that it stood for.
    fn back_out(&mut self) {
        self.resume = None;
        let closed = self.dialogs.pop();
        let owns_job = closed.is_none_or(|dialog| {
            matches!(
                dialog,
                Dialog::Pick(_)
                    | Dialog::Browser(_)
                    | Dialog::Report(..)
                    | Dialog::Form(_)
                    | Dialog::Chooser(_)
            )
        });
        if owns_job && self.cancel_job() {
            self.say(Mood::Plain, "Cancelled.");
        }
    }

    /// Goes on with what a detour interrupted.
    fn resume(&mut self) {
        self.reassess();
        match self.resume.take() {
            Some(Resume::Run(command)) if self.dialogs.is_empty() => self.run(command, ""),
            Some(Resume::Quit) => self.exit = Some(Exit::Settled),
            Some(Resume::Open(opening)) => self.open(opening.0, opening.1),
            _ => {}
        }
    }

    /// Changes the draft as one step that can be undone.
    fn edit(&mut self, change: impl FnOnce(&mut Draft)) {
        let before = self.draft.clone();
        change(&mut self.draft);
        if self.draft != before {
            self.undo.push(before);
            self.forget_oldest_steps();
            self.redo.clear();
        }
    }

    /// Each step is a whole draft. The last one always stays.
    fn forget_oldest_steps(&mut self) {
        let mut bytes = 0;
        let fits = |draft: &&Draft| {
            bytes += draft.bytes();
            bytes <= MAX_UNDO_BYTES
        };

        let kept = self.undo.iter().rev().take(MAX_UNDO_STEPS).take_while(fits).count().max(1);
        self.undo.drain(..self.undo.len() - kept);
    }

    fn reassess(&mut self) {
        self.path_cursor.step(0, self.draft.paths.len());
        let (draft, vars) = self.as_typed();
        if draft != self.assessment.draft || vars != self.assessment.vars {
            self.assessment = Assessment::of(&draft, &vars);
        }
        // What is printed must not be wider than the policy that the operator last saw.
        let is_outdated = |(grant, _): &mut (_, _)| self.assessment.grant.as_ref() != Some(grant);
        if self.dialogs.is_empty() && self.printed_on_exit.take_if(is_outdated).is_some() {
            self.say(Mood::Bad, "The policy changed, so nothing will be printed when you quit.");
        }
    }

    /// The draft and the values as they would be if the open dialog were confirmed now.
    fn as_typed(&self) -> (Draft, Vars) {
        let (mut draft, mut vars) = (self.draft.clone(), self.vars.clone());
        match self.dialogs.first() {
            Some(Dialog::Path(editor)) if !editor.field.text().is_empty() => {
                draft.put_path(editor.index, editor.kind, editor.field.text().to_owned());
            }
            // A picker that has only been opened has changed nothing.
            Some(Dialog::Pick(pick))
                if pick.picker.cursor.index > 0
                    || !pick.picker.query.text().is_empty()
                    || pick.subject == Subject::Lifetime =>
            {
                match pick.picker.selected().map(|entry| &entry.value) {
                    Some(Choice::Bucket(name)) => draft.bucket.clone_from(name),
                    Some(Choice::Lifetime(ttl)) => draft.ttl = *ttl,
                    _ => {}
                }
            }
            Some(Dialog::Form(form)) if form.purpose == Purpose::Variables => {
                form.fields.iter().for_each(|(name, field)| vars.set(name, field.text()));
            }
            Some(Dialog::Form(form)) if form.purpose == Purpose::Description => {
                draft.description = form.text(0).trim().into()
            }
            _ => {}
        }
        (draft, vars)
    }

    fn start_job(&mut self, label: &'static str, task: Task) {
        self.jobs_started += 1;
        self.job = Some(Job { id: self.jobs_started, label });
        self.effects.push(Effect::Start(self.jobs_started, task));
    }

    /// Returns whether there was one.
    fn cancel_job(&mut self) -> bool {
        self.job.take().map(|_| self.effects.push(Effect::CancelJob)).is_some()
    }

    fn say(&mut self, mood: Mood, text: impl Into<String>) {
        self.status = Some((mood, text.into()));
    }

    fn fail(&mut self, title: &'static str, error: &Error) {
        self.resume = None;
        self.dialogs.push(Dialog::Notice(title, error.findings().to_vec(), Scroll::default()));
    }
}

/// The place `by` steps from `index` in a ring of `length` places.
fn wrapped(index: usize, by: isize, length: usize) -> usize {
    (index as isize + by).rem_euclid(length as isize) as usize
}

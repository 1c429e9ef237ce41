//! Writing an output to a file: first what would become of the file, then consent, and only then the mint.

use super::minting;
use crate::Result;
use crate::app::os::files::shortened;
use crate::app::tui::component::{Context, Request};
use crate::app::tui::dialogs::notice::Notice;
use crate::app::tui::dialogs::question::Question;
use crate::app::tui::dialogs::write_file::WriteFile;
use crate::app::tui::key::Key::Char;
use crate::app::tui::reply::Reply;
use crate::app::tui::status::Mood;
use crate::app::tui::task::{CheckedOutput, Task};
use crate::app::tui::widgets::theme::{FAINT, GOOD, PLAIN, span};
use crate::app::tui::workspace::{Export, ExportTo, FileChoice, Workspace};
use crate::app::workflow::preview;
use crate::app::workflow::write::{Action, Change, Consent, Outcome, Plan, Written};
use crate::secret::{Secret, shape};
use ratatui::text::Line;
use std::path::Path;

/// A credential has eight settings at most, but a file may repeat them.
const MOST_CHANGES_SHOWN: usize = 8;

pub(super) fn plan(export: Export, choice: FileChoice, cx: &mut Context<'_>) {
    let Some(preview) = preview_of(export, choice.name.as_deref(), cx.workspace) else { return };
    let file = cx.workspace.user_file(choice.path.clone(), export.content());
    cx.start(Task::PlanWrite(
        file,
        preview,
        Reply::to_flow(move |plan, _, cx| planned(export, choice, plan, cx)),
    ));
}

fn preview_of(export: Export, name: Option<&str>, workspace: &Workspace) -> Option<Secret> {
    if let Export::Signer(language) = export {
        return workspace.signer(language).map(Secret::from);
    }

    let (parent, grant) = (workspace.connection().outline(), workspace.shown().grant()?);
    let masked = preview::credential(parent, grant, workspace.clock().now, shape::HIDDEN);
    Some(export.render(&masked, grant, &Secret::default(), name))
}

fn planned(export: Export, choice: FileChoice, plan: Result<Plan>, cx: &mut Context<'_>) {
    let Plan { action, git_objection, digest } = match plan {
        Ok(plan) => plan,
        Err(error) => return cx.open(Notice::of_error("Not written", &error)),
    };

    let place = shortened(&choice.path);
    let agreed = FileChoice { consent: Consent::ToPlan(digest), ..choice };
    let go_ahead = Request::Deliver(export, ExportTo::File(agreed));

    if let Some(objection) = git_objection {
        let trash = if action == Action::Replace { " All of its text would go to the trash." } else { "" };
        let question = Question::new("The file may be committed", format!("{objection}.{trash}"));
        let question = question.answer(&[Char('k')], "keep it as it is", []);
        return cx.open(question.answer(&[Char('W')], "write it anyway", [go_ahead]));
    }

    let text = match action {
        Action::Create => return cx.ask(go_ahead),
        Action::Merge { section, changes, displaces } => {
            return cx.open(merge_question(&place, section, &changes, displaces, go_ahead));
        }
        Action::Renew => format!("{place} already exists. It holds only what r2mint wrote earlier."),
        Action::Replace => format!("{place} already exists. All of its text would go to the trash."),
    };
    let question = Question::new("The file exists", text).answer(&[Char('k')], "keep it", []);
    cx.open(question.answer(&[Char('o')], "overwrite it", [go_ahead]));
}

/// It shows no value: an old one may be anyone's secret.
fn merge_question(
    place: &str,
    section: Option<String>,
    changes: &[Change],
    displaces: bool,
    merge: Request,
) -> Question {
    let within = section.map(|heading| format!(" of [{heading}]")).unwrap_or_default();
    let trash = if displaces { " The values that they have now go to the trash." } else { "" };
    let text = format!("In {place}, only these settings{within} change.{trash}");

    let mut lines: Vec<Line<'static>> = changes.iter().take(MOST_CHANGES_SHOWN).map(change_line).collect();
    if let more @ 1.. = changes.len() - lines.len() {
        lines.push(span(FAINT, format!("  and {more} more")).into());
    }

    let question = Question::new("Merge into the file", text).listing(lines).answer(
        &[Char('k')],
        "keep it as it is",
        [],
    );
    // The key that goes ahead with every other file does so here too.
    question.answer(&[Char('m')], "merge", [merge]).also_by(&[Char('o')])
}

fn change_line(Change { name, line }: &Change) -> Line<'static> {
    let (mark, words) = match line {
        Some(line) => (span(PLAIN.bold(), "~ "), format!("a new value on line {line}")),
        None => (span(GOOD.bold(), "+ "), "added".to_owned()),
    };
    vec![mark, span(PLAIN, format!("{name:27}")), span(FAINT, words)].into()
}

pub(super) fn write(output: CheckedOutput, choice: FileChoice, cx: &mut Context<'_>) {
    let file = cx.workspace.user_file(choice.path.clone(), output.export.content());
    let (sent, consent) = (output.clone(), choice.consent.clone());
    cx.start(Task::Write(
        file,
        sent,
        consent,
        Reply::to_flow(move |outcome, _, cx| written(&output, choice, outcome, cx)),
    ));
}

fn written(output: &CheckedOutput, choice: FileChoice, outcome: Result<Outcome>, cx: &mut Context<'_>) {
    match outcome {
        Ok(Outcome::Written(written)) => report(output, &choice.path, written, cx),
        Ok(Outcome::Question(plan)) => {
            cx.say(Mood::Warning, "Not written: the file has changed meanwhile.");
            planned(output.export, choice, Ok(plan), cx);
        }
        Err(error) => {
            cx.open(WriteFile::new(output.export));
            cx.open(Notice::of_error("Not written", &error));
        }
    }
}

fn report(output: &CheckedOutput, path: &Path, written: Written, cx: &mut Context<'_>) {
    let verb = if matches!(written.action, Action::Merge { .. }) { "Merged into" } else { "Wrote" };
    let access = if output.export.is_signer() { "" } else { ", which others cannot read" };
    minting::report(
        output,
        Mood::Good,
        format!("{verb} {}{access}{}", shortened(path), trash_words(&written)),
        cx,
    );
}

/// It goes on from a sentence that has no full stop yet.
pub(super) fn trash_words(written: &Written) -> String {
    let folder = written.in_trash.as_deref().and_then(Path::parent);
    let what = if matches!(written.action, Action::Merge { .. }) { "values are" } else { "text is" };
    folder.map(|folder| format!(". The old {what} in {}", shortened(folder))).unwrap_or_default()
}

//! Writing an output to a file: first what would become of the file, then consent, and only then the mint.

use super::minting;
use crate::app::explain::Output;
use crate::app::os::files::{expand_home, shortened};
use crate::app::tui::prelude::*;
use crate::app::tui::task::CheckedOutput;
use crate::app::tui::workspace::{Export, ExportTo, FileChoice};
use crate::app::workflow::preview;
use crate::app::workflow::write::{Action, Change, Consent, Outcome, Plan, Written};
use crate::export::Format;
use crate::secret::{Secret, shape};
use std::path::Path;

/// A credential has eight settings at most, but a file may repeat them.
const MOST_CHANGES_SHOWN: usize = 8;

pub(crate) fn ask_for_file(export: Export, cx: &mut Context<'_>) {
    let mut form = Form::default().with("File", Field::name(""), &suggested_file(export));
    match export {
        Export::Whole(Output::Format(Format::AwsProfile | Format::AwsCredentials)) => {
            form = form.with("Profile", Field::name(""), "r2")
        }
        Export::Whole(Output::Format(Format::Rclone)) => form = form.with("Remote", Field::name(""), "r2"),
        _ => {}
    }

    let merging =
        if export.content().can_be_merged() { " A file with other settings keeps them." } else { "" };
    let note = match (export.noun(), minting::by_whom(cx.workspace)) {
        (what, _) if export.is_signer() => {
            format!("Writes the {what}. It holds no secret, so it can go into git.")
        }
        (what, whose) => format!(
            "Writes the {what} to a file that others cannot read. {whose} Keep it out of git.{merging}"
        ),
    };

    let prompt = Prompt::new("Write a file", form, "write", move |form, cx| {
        let (typed, name) = (form.text(0).trim(), form.text(1).trim());
        if typed.ends_with(std::path::is_separator) {
            return Err(Error::new("that is a folder", "add a file name"));
        }
        let name =
            (!name.is_empty()).then(|| Output::check_name(name).map(|()| name.to_owned())).transpose()?;
        let path = if typed.is_empty() { suggested_file(export).into() } else { expand_home(typed) };

        minting::deliver(export, ExportTo::File(FileChoice { path, name, consent: Consent::NotAsked }), cx);
        Ok(())
    });
    cx.open(prompt.note(note));
}

fn suggested_file(export: Export) -> String {
    let format = match export {
        Export::Whole(Output::Format(format)) => format,
        Export::Signer(language) => return format!("r2_signer.{}", language.extension()),
        _ => return "r2-credentials.txt".into(),
    };

    let extension = match format {
        Format::Env => "sh",
        Format::Fish => "fish",
        Format::Powershell => "ps1",
        Format::Dotenv => "env",
        Format::Json | Format::CredentialProcess => "json",
        Format::AwsProfile | Format::AwsCredentials | Format::Rclone => "conf",
        Format::Duckdb => "sql",
        Format::Python => "py",
        Format::Javascript => "mjs",
    };
    format!("r2-credentials.{extension}")
}

pub(super) fn plan(export: Export, choice: FileChoice, cx: &mut Context<'_>) {
    let Some(preview) = preview_of(export, choice.name.as_deref(), cx.workspace) else { return };
    let file = cx.workspace.user_file(choice.path.clone(), export.content());
    cx.start(Task::PlanWrite(file, preview, Reply::new(move |plan, cx| planned(export, choice, plan, cx))));
}

fn preview_of(export: Export, name: Option<&str>, workspace: &Workspace) -> Option<Secret> {
    if let Export::Signer(language) = export {
        return workspace.signer(language).map(Secret::from);
    }

    let (parent, grant) = (workspace.connection.outline(), workspace.shown.grant()?);
    let masked = preview::credential(parent, grant, workspace.clock.now, shape::HIDDEN);
    Some(export.render(&masked, grant, &Secret::default(), name))
}

fn planned(export: Export, choice: FileChoice, plan: Result<Plan>, cx: &mut Context<'_>) {
    let Plan { action, git_objection, digest } = match plan {
        Ok(plan) => plan,
        Err(error) => return cx.open(Reader::of_error("Not written", &error)),
    };

    let place = shortened(&choice.path);
    let agreed = FileChoice { consent: Consent::ToPlan(digest), ..choice };
    let go_ahead = move |cx: &mut Context<'_>| minting::deliver(export, ExportTo::File(agreed), cx);

    if let Some(objection) = git_objection {
        let trash = if action == Action::Replace { " All of its text would go to the trash." } else { "" };
        let question = Reader::question("The file may be committed", format!("{objection}.{trash}"));
        return cx.open(question.refusal("keep it as it is").answer("write it anyway", go_ahead).harmful());
    }

    let text = match action {
        Action::Create => return go_ahead(cx),
        Action::Merge { section, changes, displaces } => {
            return cx.open(merge_question(&place, section, &changes, displaces).answer("merge", go_ahead));
        }
        Action::Renew => format!("{place} already exists. It holds only what r2mint wrote earlier."),
        Action::Replace => format!("{place} already exists. All of its text would go to the trash."),
    };
    let question = Reader::question("The file exists", text).refusal("keep it");
    cx.open(question.answer("overwrite it", go_ahead).harmful());
}

/// It shows no value: an old one may be anyone's secret.
fn merge_question(place: &str, section: Option<String>, changes: &[Change], displaces: bool) -> Reader {
    let within = section.map(|heading| format!(" of [{heading}]")).unwrap_or_default();
    let trash = if displaces { " The values that they have now go to the trash." } else { "" };
    let text = format!("In {place}, only these settings{within} change.{trash}");

    let mut lines: Vec<Line<'static>> = changes.iter().take(MOST_CHANGES_SHOWN).map(change_line).collect();
    if let more @ 1.. = changes.len() - lines.len() {
        lines.push(span(FAINT, format!("  and {more} more")).into());
    }

    Reader::question("Merge into the file", text).with(move |_, _| lines.clone()).refusal("keep it as it is")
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
    let reply = Reply::new(move |outcome, cx| written(&output, choice, outcome, cx));
    cx.start(Task::Write(file, sent, consent, reply));
}

fn written(output: &CheckedOutput, choice: FileChoice, outcome: Result<Outcome>, cx: &mut Context<'_>) {
    match outcome {
        Ok(Outcome::Written(written)) => report(output, &choice.path, written, cx),
        Ok(Outcome::Question(plan)) => {
            cx.say(Mood::Warning, "Not written: the file has changed meanwhile.");
            planned(output.export, choice, Ok(plan), cx);
        }
        Err(error) => {
            ask_for_file(output.export, cx);
            cx.open(Reader::of_error("Not written", &error));
        }
    }
}

fn report(output: &CheckedOutput, path: &Path, written: Written, cx: &mut Context<'_>) {
    let verb = if matches!(written.action, Action::Merge { .. }) { "Merged into" } else { "Wrote" };
    let access = if output.export.is_signer() { "" } else { ", which others cannot read" };
    let words = format!("{verb} {}{access}{}", shortened(path), trash_words(&written));
    minting::report(output, Mood::Good, words, cx);
}

/// It goes on from a sentence that has no full stop yet.
pub(super) fn trash_words(written: &Written) -> String {
    let folder = written.in_trash.as_deref().and_then(Path::parent);
    let what = if matches!(written.action, Action::Merge { .. }) { "values are" } else { "text is" };
    folder.map(|folder| format!(". The old {what} in {}", shortened(folder))).unwrap_or_default()
}

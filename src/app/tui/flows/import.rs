//! Takes a paste: it opens a policy, and hands a token or an error on to be explained.

use super::{explaining, opening};
use crate::app::parent::key_file;
use crate::app::tui::prelude::*;
use crate::app::workflow::diagnose;
use crate::app::workflow::review::Subject;
use crate::policy::PolicyList;

/// Whether a paste is a token, an error or a policy, and so no path or name.
pub(crate) fn takes(pasted: &str) -> bool {
    // A file of keys may be JSON too, or name an error in a comment.
    (Subject::of(pasted).is_some() || diagnose::holds_error(pasted)) && !key_file::holds_keys(pasted)
}

pub(crate) fn open(cx: &mut Context<'_>) {
    open_for("", cx);
}

pub(crate) fn open_for(pasted: &str, cx: &mut Context<'_>) {
    if let Some(diagnosis) = explaining::diagnosis_of(pasted, cx.workspace) {
        return explaining::open(diagnosis, cx);
    }
    let form =
        Form::default().with("Paste", Field::Masked(pasted.into()), "a token, a link, an error, or a policy");
    cx.open(Prompt::new("Import", form, "confirm", confirm).noting(note).on_paste(hand_on));
}

/// `false` if there is nothing in it to explain.
fn hand_on(pasted: &str, cx: &mut Context<'_>) -> bool {
    let Some(diagnosis) = explaining::diagnosis_of(pasted, cx.workspace) else { return false };
    cx.close();
    explaining::open(diagnosis, cx);
    true
}

fn policy_in(pasted: &str, workspace: &Workspace) -> Result<PolicyList> {
    let policy = Subject::of(pasted).unwrap_or(Subject::Token).read(pasted)?;
    workspace.connection.refuse_secret_in(&Draft::of_all(&policy), &Document::default())?;
    Ok(policy)
}

fn confirm(form: &mut Form, cx: &mut Context<'_>) -> Result<()> {
    if hand_on(form.text(0), cx) {
        return Ok(());
    }
    match policy_in(form.text(0), cx.workspace) {
        Ok(policy) => opening::open(Ok((Draft::of_all(&policy), Document::default())), Then::nothing(), cx),
        Err(error) if error.findings().len() == 1 => return Err(error),
        Err(error) => {
            cx.close();
            cx.open(Reader::of_error("This cannot be opened", &error));
        }
    }
    Ok(())
}

fn note(form: &Form, workspace: &Workspace, width: u16) -> Vec<Line<'static>> {
    let pasted = form.text(0);
    if pasted.is_empty() {
        let words = "Explains a whole message with a token, a link or a client's error, or opens a policy in TOML or JSON.";
        return paragraph(FAINT, words, width);
    }

    match policy_in(pasted, workspace) {
        Ok(_) if Subject::of(pasted) == Some(Subject::Token) => {
            paragraph(FAINT, "Enter checks this token.", width)
        }
        Ok(policy) => paragraph(PLAIN, &policy.summary().to_string(), width),
        Err(error) if error.findings().len() > 1 => {
            paragraph(PLAIN, &format!("{}. Enter shows more.", error.first().headline()), width)
        }
        Err(error) => prose::finding(error.first(), width),
    }
}

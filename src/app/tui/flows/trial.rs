//! Tries a request against the policy, as `r2mint can` does.

use super::readiness;
use crate::app::explain::asking::answer_of_any;
use crate::app::tui::prelude::*;
use crate::policy::{Action, Verdict};

const MOST_ANSWER_ROWS: usize = 6;

pub(crate) fn open(cx: &mut Context<'_>) {
    if !readiness::has_grant(open, cx) {
        return;
    }
    let granted = cx.workspace.draft.actions;
    let mut usual_first = [Action::GetObject, Action::PutObject].into_iter().chain(granted.iter());
    let action = usual_first.find(|&action| granted.contains(action)).unwrap_or(Action::GetObject);

    let form = Form::default()
        .with("Key", Field::plain(""), "a key, a listing's prefix, or an address")
        .with_choice("Action", Action::ALL.iter().map(|action| action.name()).collect(), action.name())
        .with("Source", Field::plain(""), "only for a copy");
    let prompt = Prompt::new("Try a request", form, "", |_, cx| {
        cx.close();
        Ok(())
    });
    cx.open(prompt.noting(verdict).completing_keys());
}

fn verdict(form: &Form, workspace: &Workspace, width: u16) -> Vec<Line<'static>> {
    let Ok(action) = form.text(1).parse() else { return Vec::new() };
    let grants: Vec<_> = workspace.shown.grants().cloned().collect();
    let answer = answer_of_any(&grants, action, form.text(0), form.text(2));
    let (style, mark) = match answer.verdict {
        Verdict::Allowed => (GOOD, "✓"),
        Verdict::Denied => (BAD, "✗"),
        Verdict::Unknown => (WARNING, "?"),
    };

    let word = span(style.bold(), format!("{mark} {}", answer.verdict.word())).into();
    let reason = paragraph(PLAIN, &format!("because {}", answer.reason), width);
    [word].into_iter().chain(reason).take(MOST_ANSWER_ROWS).collect()
}

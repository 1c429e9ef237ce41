//! The policy's text in the operator's editor. What comes back is an edit like any other.

use super::objections::is_file_as_opened;
use super::readiness::has_account;
use crate::app::formats::json_policy::is_json;
use crate::app::store::library::{Loaded, Place};
use crate::app::tui::prelude::*;
use crate::app::tui::task::EditorText;
use crate::app::tui::workspace::Unparsed;
use crate::app::workflow::editor::{Edited, file_name};
use std::path::PathBuf;
use zeroize::Zeroizing;

const MOST_FINDINGS: usize = 2;
/// Text that was not taken comes first, so that it can be fixed.
pub(crate) fn open_editor(cx: &mut Context<'_>) {
    let workspace = cx.workspace;
    if !is_file_as_opened(Then::again(open_editor), cx)
        || (workspace.may_hold_secret() && !has_account(open_editor, cx))
    {
        return;
    }
    if let Err(error) = workspace.connection.refuse_secret_in(&workspace.draft, &workspace.document) {
        return cx.open(Reader::of_error("Not opened in the editor", &error));
    }

    let bytes =
        workspace.unparsed().map_or_else(|| workspace.text_to_edit().into_bytes().into(), Clone::clone);
    let text = EditorText { name: workspace.document.name.clone(), bytes };

    let given = text.bytes.clone();
    let reply = Reply::new(move |outcome, cx| edited(&given, outcome, cx));
    cx.start(Task::Edit(text, workspace.secrets(), reply));
}

fn edited(given: &[u8], outcome: Result<Edited>, cx: &mut Context<'_>) {
    let Edited { bytes, failure, returned_at_once } = match outcome {
        Ok(edited) => edited,
        Err(error) => return cx.open(Reader::of_error("Not edited", &error)),
    };

    let is_as_given = *bytes == given;
    match (failure, cx.workspace.unparsed()) {
        (Some(error), _) if is_as_given => cx.open(Reader::of_error("Not edited", &error)),
        (Some(error), _) => keep(bytes, error, cx),
        (None, None) if is_as_given && returned_at_once => {
            cx.say(Mood::Warning, "The editor returned at once. Have it wait, as code --wait does.")
        }
        (None, None) if is_as_given => cx.say(Mood::Plain, "Nothing was changed."),
        (None, _) => match draft_of(&bytes, cx.workspace) {
            Ok(draft) => take(draft, bytes, cx),
            Err(error) if is_as_given => ask_about(&error, "It is still kept.", cx),
            Err(error) => keep(bytes, error, cx),
        },
    }
}

fn draft_of(bytes: &[u8], workspace: &Workspace) -> Result<Draft> {
    let document = &workspace.document;
    let Loaded { file, text, .. } = Place::File(file_name(&document.name).into()).load_from(bytes)?;

    let text = match text {
        _ if document.text.as_ref() == Some(&text) => document.saved.text.clone(),
        _ if is_json(&text) => workspace.draft.text.clone(),
        text => Some(text.into()),
    };
    let draft = Draft { values: workspace.draft.values.clone(), text, ..Draft::of_all(&file.policies) };
    workspace.connection.refuse_secret_in(&draft, document).map(|()| draft)
}

fn take(draft: Draft, bytes: Unparsed, cx: &mut Context<'_>) {
    let opens_the_bucket = draft.opens_a_bucket_beyond(&cx.workspace.draft);

    let edit = |cx: &mut Context<'_>| {
        cx.update(Update::Unparsed(None));
        cx.say(Mood::Good, "Took the edit. s saves it.");
        cx.edit(Edit::Rewrite(Box::new(draft)));
    };
    if !opens_the_bucket {
        return edit(cx);
    }

    // Deleting one line does this, so it is asked about. Until then the text is kept.
    set_aside(bytes, Reply::new(|_, _| {}), cx);
    let text = "The edited text has no path, so it opens every key in the bucket.";
    let question = Reader::question("The whole bucket", text);
    cx.open(question.answer("edit again", open_editor).answer("open the whole bucket", edit).harmful());
}

fn keep(bytes: Unparsed, error: Error, cx: &mut Context<'_>) {
    let kept = move |outcome: Result<PathBuf>, cx: &mut Context<'_>| match outcome {
        Ok(_) => ask_about(&error, "It is kept, and the trash has a copy.", cx),
        Err(failure) => {
            ask_about(&error, &format!("It is kept only until you quit: {}.", failure.first().message()), cx)
        }
    };
    set_aside(bytes, Reply::new(kept), cx);
}

/// A copy goes to the trash at once, so that it outlasts a quit or a kill.
fn set_aside(bytes: Unparsed, reply: Reply<Result<PathBuf>>, cx: &mut Context<'_>) {
    cx.update(Update::Unparsed(Some(bytes.clone())));

    // Without the zeros of UTF-16, so that the secret is seen in any encoding.
    let letters = Zeroizing::new(
        bytes.iter().filter(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect::<String>(),
    );
    if cx.workspace.connection.veil().hides(&letters) {
        let refusal = Error::new("it may hold the parent's secret", "take that out");
        return cx.go_on(reply.with(Err(refusal)));
    }
    cx.start(Task::KeepText(EditorText { name: cx.workspace.document.name.clone(), bytes }, reply));
}

fn ask_about(error: &Error, fate: &str, cx: &mut Context<'_>) {
    let question = Reader::question("The edit was not taken", fate)
        .with_findings(error.findings().iter().take(MOST_FINDINGS).cloned().collect())
        .answer("edit again", open_editor)
        .refusal("keep it for later")
        .answer("discard", |cx| cx.update(Update::Unparsed(None)));
    cx.open(question.harmful());
}

//! The ways into the copy dialog, and what that asks: the holder, and a link's object.

use super::{minting, objections, readiness};
use crate::app::explain::Output;
use crate::app::r2::link::{Method, Presigned};
use crate::app::store::history::{Recipient, checked_holder};
use crate::app::tui::dialogs::chooser::Chooser;
use crate::app::tui::prelude::*;
use crate::app::tui::workspace::{Export, ExportTo};
use crate::policy::spell_out;

const METHODS: [(Method, &str); 4] = [
    (Method::Get, "download"),
    (Method::Put, "upload or overwrite"),
    (Method::Head, "look up"),
    (Method::Delete, "DELETE"),
];

pub(crate) fn open(cx: &mut Context<'_>) {
    if readiness::can_mint(open, cx) {
        cx.open(Chooser::new(Export::all(), cx.workspace.last_choice));
    }
}

pub(crate) fn open_at_note(cx: &mut Context<'_>) {
    if readiness::can_mint(open_at_note, cx) {
        cx.open(Chooser::new(Export::all(), Export::Whole(Output::Note)));
    }
}

pub(crate) fn open_signers(cx: &mut Context<'_>) {
    if readiness::fits_one_credential(cx) && readiness::has_policy(open_signers, cx) {
        cx.open(Chooser::new(Export::signers(), Export::Signer(cx.workspace.language)));
    }
}

/// A link gets a narrower credential, which may be within a profile's limits where the policy is not.
pub(crate) fn open_link(cx: &mut Context<'_>) {
    let is_ready = objections::is_file_as_opened(Then::again(open_link), cx)
        && readiness::has_grant(open_link, cx)
        && readiness::has_account(open_link, cx);
    if is_ready {
        ask_for_object(ExportTo::Clipboard, cx);
    }
}

pub(crate) fn ask_for_holder(cx: &mut Context<'_>) {
    let field = Field::name(cx.workspace.recipient.holder.as_deref().unwrap_or_default());
    let form = Form::default().with("For", field, "a person, a team, a job or a ticket");

    let prompt = Prompt::new("For whom?", form, "confirm", |form, cx| {
        let holder =
            Some(form.text(0)).filter(|typed| !typed.trim().is_empty()).map(checked_holder).transpose()?;
        cx.close();
        cx.update(Update::Recipient(Recipient { holder, ..cx.workspace.recipient.clone() }));
        Ok(())
    });
    cx.open(prompt.harmless().note("It goes into the history, so that you can find this credential and take it back. It is never signed."));
}

pub(crate) fn toggle_revocable(cx: &mut Context<'_>) {
    let recipient = &cx.workspace.recipient;
    cx.update(Update::Recipient(Recipient { is_revocable: !recipient.is_revocable, ..recipient.clone() }));
}

pub(crate) fn ask_for_object(to: ExportTo, cx: &mut Context<'_>) {
    let Some(grant) = cx.workspace.shown.grant() else { return };
    let granted = METHODS.iter().filter(|(method, _)| cx.workspace.draft.actions.contains(method.action()));
    let mut methods: Vec<&str> = granted.map(|(method, _)| method.name()).collect();
    methods.extend(methods.is_empty().then_some(Method::Get.name()));

    let start = grant.objects().chain(grant.prefixes()).next().unwrap_or_default();
    let form = Form::default().with("Object", Field::plain(start), "its key");
    let form = form.with_choice("Method", methods.clone(), methods[0]);
    let verb = if to == ExportTo::Clipboard { "mint and copy" } else { "print on exit" };

    let prompt = Prompt::new("A presigned link", form, verb, move |form, cx| {
        if let Some(link) = link_of(form, cx.workspace) {
            minting::deliver_link(link?, to.clone(), cx);
        }
        Ok(())
    });
    cx.open(prompt.noting(about_link).completing_keys());
}

fn method_of(form: &Form) -> (Method, &'static str) {
    METHODS.into_iter().find(|(method, _)| method.name() == form.text(1)).unwrap_or(METHODS[0])
}

/// `None` until the key names more than a folder.
fn link_of(form: &Form, workspace: &Workspace) -> Option<Result<Presigned>> {
    let (key, grant) = (form.text(0), workspace.shown.grant()?);
    if key.is_empty() || (key.ends_with('/') && grant.objects().all(|object| object != key)) {
        return None;
    }
    Some(Presigned::new(method_of(form).0, key).and_then(|link| link.narrow(grant).map(|_| link)))
}

fn about_link(form: &Form, workspace: &Workspace, width: u16) -> Vec<Line<'static>> {
    let (verb, lifetime) = (method_of(form).1, spell_out(workspace.draft.ttl.seconds()));
    let words = format!("Anyone with the link can {verb} this one object, for {lifetime}.");

    match link_of(form, workspace) {
        None => paragraph(FAINT, &format!("Type the rest of the object's key. {words}"), width),
        Some(Ok(_)) => {
            [paragraph(STRONG, &words, width), paragraph(FAINT, &minting::by_whom(workspace), width)].concat()
        }
        Some(Err(error)) => prose::finding(error.first(), width),
    }
}

//! What a pasted token, link or error means, as `inspect` says it, and the way from there to the policy.

use super::{opening, proving, revoking};
use crate::app::explain::inspect::Signature;
use crate::app::tui::prelude::*;
use crate::app::tui::workspace::Clock;
use crate::app::workflow::diagnose::{Diagnosis, Saved, holds_error};
use crate::app::workflow::review::Subject;
use crate::app::workflow::revoke::Who;
use crate::policy::ttl::spell_short;

/// `None` for a policy, and for a token that cannot be read.
pub(super) fn diagnosis_of(pasted: &str, workspace: &Workspace) -> Option<Diagnosis> {
    // An error in JSON, or a message that quotes its policy, looks like a policy that does not parse.
    let is_policy = Subject::of(pasted) == Some(Subject::Policy)
        && !(holds_error(pasted) && Subject::Policy.read(pasted).is_err());
    let parent = workspace.connection.account().map(|account| &account.parent);
    let diagnosis = Diagnosis::of(pasted, parent, workspace.clock.now).ok().filter(|_| !is_policy)?;

    let tabs = workspace.draft.tabs();
    let filled = |tab: &Draft| tab.to_policy().ok()?.fill_with(|name| workspace.draft.values.get(name)).ok();
    Some(diagnosis.judged_by("the open policy", &Vec::from_iter(tabs.iter().filter_map(filled))))
}

pub(super) fn open(diagnosis: Diagnosis, cx: &mut Context<'_>) {
    let traced = |diagnosis: Box<Diagnosis>, cx: &mut Context<'_>| {
        let reader = with_answers(Reader::new("What you pasted"), &diagnosis, cx.workspace);
        let reader = reader.with_findings(diagnosis.findings.clone());
        cx.open(reader.with(move |workspace, width| facts(&diagnosis, &workspace.clock, width)));
    };
    cx.start(Task::Trace(diagnosis.into(), Reply::new(traced)));
}

fn with_answers(mut reader: Reader, diagnosis: &Diagnosis, workspace: &Workspace) -> Reader {
    let token = diagnosis.token.as_ref().map(|(token, _)| token);
    let of_token =
        token.map(|token| token.to_policy().map(|policy| (Draft::of(&policy), Document::default())));
    let saved = diagnosis.origin.saved.as_ref().map(draft_of);

    let request = diagnosis.to_allow.clone();
    let propose = request.map(|request| Then::new(move |cx| proving::allow_what_failed(&request, cx)));
    reader = match (propose, of_token) {
        (Some(propose), Some(of_token)) => {
            let opened = saved.clone().map_or(of_token, Ok);
            reader.answer("open the policy, with a fix", |cx| opening::open(opened, propose, cx))
        }
        (Some(propose), None) => reader.answer("fix the open policy", |cx| cx.go_on(propose)),
        (_, Some(opened)) => {
            reader.answer("open what it grants", |cx| opening::open(opened, Then::nothing(), cx))
        }
        (None, None) => reader,
    };

    if let Some(saved) = saved {
        reader = reader.answer("open the saved policy", |cx| opening::open(Ok(saved), Then::nothing(), cx));
    }
    // By its own expiry, since the token in a link outlives the link.
    if let Some(live) = token.filter(|token| token.time("exp").is_some_and(|end| end > workspace.clock.now)) {
        let who = Who::Tokens(vec![Ok(live.clone())]);
        reader = reader.answer("it has leaked", |cx| revoking::open(who, cx));
    }
    reader
}

fn draft_of(saved: &Saved) -> (Draft, Document) {
    let draft = Draft { values: saved.values.clone(), ..Draft::of_all(&saved.loaded.file.policies) };
    (draft, Document::of(&saved.loaded))
}

fn facts(diagnosis: &Diagnosis, clock: &Clock, width: u16) -> Vec<Line<'static>> {
    let fact = |name: &str, style, text: &str| labelled(span(FAINT, format!("{name:9}")), style, text, width);
    let mut lines: Vec<_> =
        diagnosis.failed_request().iter().flat_map(|request| fact("Request", STRONG, request)).collect();
    let Some((_, inspection)) = &diagnosis.token else {
        return [lines, fact("Token", PLAIN, "none in the message")].concat();
    };

    let mint = diagnosis.origin.mint.as_ref();
    let is_taken = inspection.findings.iter().all(Finding::is_warning)
        && mint.is_none_or(|mint| mint.revoked.is_none())
        && diagnosis.expires_at.is_some_and(|end| end > clock.now);
    let life = match diagnosis.expires_at {
        Some(end) if end <= clock.now => format!("expired {}", clock.ago(end)),
        Some(end) if is_taken => format!("{} left", spell_short(end.abs_diff(clock.now))),
        _ => "R2 would refuse it".into(),
    };
    let whose = match inspection.signature {
        Signature::Valid => "signed by this parent".to_owned(),
        _ => format!("signature {}", diagnosis.signature_words().unwrap_or_default()),
    };
    lines.extend(fact("Token", if is_taken { PLAIN } else { BAD.bold() }, &format!("{life}; {whose}")));

    if let Some((mint, title)) = mint.zip(diagnosis.origin.title()) {
        let words = format!("here, as {title}, {}, {}", clock.ago(mint.time), mint.handover());
        lines.extend(fact("Minted", PLAIN, words.trim_end_matches(", ")));
    }
    lines.extend(diagnosis.origin.saved.iter().flat_map(|saved| fact("Policy", PLAIN, &saved.words())));
    // Nobody can do anything with one that R2 refuses.
    let summary = inspection.summary.iter().filter(|_| is_taken);
    lines.extend(summary.flat_map(|summary| fact("Grants", PLAIN, &summary.to_string())));
    lines
}

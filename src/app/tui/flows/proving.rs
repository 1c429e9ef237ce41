//! Changing the policy by what a real job needs: allowing its requests, and tightening to what it used.

use super::readiness;
use crate::app::explain::comparison::place;
use crate::app::gateway::Operation;
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::changes::Changes;
use crate::app::workflow::learn::proposals::{Proposal, reaches_no_key};
use crate::app::workflow::learn::{Ceiling, Dates, Spelling};
use crate::policy::{PathKind, Relation, compare};

const MOST_SHARED_PATHS_NAMED: usize = 6;
const SPELLINGS: [(Dates, &str); 3] = [
    (Dates::Pinned, "what was used"),
    (Dates::AsVariables, "the same, with the date as a variable"),
    (Dates::FolderAbove, "the same, with the folder above the date"),
];

/// In a message, an address that ends in `/` means a key in that folder, and not the folder's marker.
pub(super) fn allow_what_failed(request: &Operation, cx: &mut Context<'_>) {
    let is_marker = |path: &str| path.ends_with('/') && request.keys.iter().any(|key| key == path);
    cx.open(offer(&[request], |proposal| !proposal.policy.paths.objects().any(is_marker), cx.workspace));
}

/// The smallest changes that would serve the requests, or why there are none.
pub(crate) fn offer(
    requests: &[&Operation],
    is_wanted: impl Fn(&Proposal) -> bool,
    workspace: &Workspace,
) -> Reader {
    let reader = Reader::new("Allow");
    let (Some(basis), Some(first)) = (workspace.basis(), requests.first()) else {
        return reader
            .saying(PLAIN, "Nothing can be allowed until the policy has its bucket and valid paths.");
    };
    if workspace
        .shown
        .grant()
        .is_some_and(|grant| requests.iter().all(|request| request.is_covered_by(grant)))
    {
        return reader.saying(PLAIN, "The policy allows that by now.");
    }

    let secrets = workspace.connection.account().map(|account| account.secrets()).unwrap_or_default();
    match basis.proposals(requests, &secrets).map(|all| all.into_iter().filter(is_wanted).collect::<Vec<_>>()) {
        Ok(proposals) if proposals.is_empty() => {
            reader.saying(PLAIN, "No change can serve that: its path holds a secret or is no key, or the token would be too large.")
        }
        Ok(proposals) => with_proposals(reader.saying(STRONG, what_is_asked(first, requests.len())), proposals, &[], "Allowed.", workspace),
        Err(error) => reader.with_findings(error.findings().to_vec()),
    }
}

/// Each is an answer, with all that it gains and loses.
fn with_proposals(
    reader: Reader,
    proposals: Vec<Proposal>,
    notes: &[Finding],
    done: &'static str,
    workspace: &Workspace,
) -> Reader {
    let old = workspace.shown.policy().filter(|old| !reaches_no_key(old));

    proposals.into_iter().fold(reader, |reader, Proposal { label, policy, values }| {
        let (changes, notes) = (Changes::between(old, &policy, MOST_SHARED_PATHS_NAMED), notes.to_vec());
        let opens_the_bucket = policy.paths.is_whole_bucket()
            && !reaches_no_key(&policy)
            && !old.is_some_and(|old| old.paths.is_whole_bucket());
        // The workspace says what is wider, but only of a policy that was whole before.
        let first_gain = changes.gained.first().filter(|_| workspace.shown.policy().is_none());
        let done = first_gain.map_or(done.to_owned(), |gained| format!("Allowed {gained}"));

        let draft = Draft { values, ..Draft::of(&policy) };
        let reader = reader.answer(label, move |cx| take(draft, done, opens_the_bucket, cx));
        reader.detail(move |_, width| prose::apart([changes.lines(width), prose::findings(&notes, width)]))
    })
}

fn take(draft: Draft, done: String, opens_the_bucket: bool, cx: &mut Context<'_>) {
    // Nothing could be minted any more, so the job's other requests would fail too.
    if let Ok(Err(error)) = draft.to_policy().map(|policy| cx.workspace.connection.check_limits(&policy)) {
        return cx.say(Mood::Bad, format!("Not taken: {}.", error.first().message()));
    }
    if draft == cx.workspace.draft {
        return cx.say(Mood::Plain, "The policy stays as it is.");
    }

    let edit = |cx: &mut Context<'_>| {
        cx.say(Mood::Good, done);
        cx.edit(Edit::Replace(Box::new(draft)));
    };
    if !opens_the_bucket {
        return edit(cx);
    }
    let text = "No path would limit the policy: it would open every key in the bucket.";
    let question = Reader::question("The whole bucket", text);
    cx.open(question.refusal("keep it as it is").answer("open the whole bucket", edit).harmful());
}

fn what_is_asked(first: &Operation, requests: usize) -> String {
    let key = first.keys.first().filter(|key| !key.is_empty());
    let key = key.map_or("the bucket".into(), |key| place(PathKind::Object, key));
    let more = if requests > 1 {
        format!(", and {} like it", count(requests - 1, "request"))
    } else {
        String::new()
    };

    format!("{} on {key}{more}", first.action)
}

pub(crate) fn tighten_to_all_runs(cx: &mut Context<'_>) {
    if readiness::has_grant(tighten_to_all_runs, cx) {
        tighten(None, cx);
    }
}

/// `doubt` says why the runs may not have shown all that the job needs.
pub(crate) fn tighten(doubt: Option<&str>, cx: &mut Context<'_>) {
    let Some(policy) = cx.workspace.shown.policy().filter(|_| cx.workspace.learner.has_heard()) else {
        return cx.say(Mood::Plain, "No request has been served yet. ! runs a command.");
    };
    let (proposals, advice) = match tightenings(policy, cx) {
        Ok(found) => found,
        Err(error) => return cx.open(Reader::of_error("Not tightened", &error)),
    };
    let intro = match proposals.first() {
        None => return cx.say(Mood::Plain, "The policy no longer allows any of what was used."),
        Some(first) if first.policy == *policy => "This is already the smallest policy",
        Some(_) => "The smallest policy",
    };

    let doubt = doubt.map(|doubt| Finding::warning(format!("{doubt}, so it may need more than it has used")));
    let notes: Vec<Finding> = doubt.into_iter().chain(advice).collect();
    let reader = Reader::new("Tighten").saying(STRONG, format!("{intro} that serves the runs so far"));
    cx.open(with_proposals(reader, proposals, &notes, "Tightened to what was used.", cx.workspace));
}

/// The policy on the screen is the ceiling, so none of them grants anything new.
fn tightenings(policy: &Policy, cx: &Context<'_>) -> Result<(Vec<Proposal>, Vec<Finding>)> {
    let ceiling = Ceiling::new(policy.clone(), cx.workspace.draft.values.clone())?;
    let (mut proposals, mut advice) = (Vec::<Proposal>::new(), Vec::new());

    for (dates, label) in SPELLINGS {
        let lesson = cx.workspace.learner.lesson(&ceiling, Spelling { keeps_variables: true, dates })?;
        let missing = lesson.may_be_missing();
        let hints = missing.into_iter().map(|words| Finding::note(format!("May be missing: {words}.")));
        let Some(learnt) = lesson.learnt else { break };

        let tighter = learnt.policy.with_description(policy.description());
        let is_same = compare(policy, &tighter).relation() == Relation::Same;
        let tighter = if is_same { policy.clone() } else { tighter };

        let has_choice = learnt.has_pinned_date;
        if dates == Dates::Pinned {
            advice.extend(learnt.advice.into_iter().chain(hints));
        }
        if proposals.iter().all(|earlier| earlier.policy != tighter) {
            proposals.push(Proposal { label, policy: tighter, values: learnt.values });
        }
        if dates == Dates::Pinned && !has_choice {
            break;
        }
    }

    Ok((proposals, advice))
}

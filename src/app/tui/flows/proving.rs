//! Changing the policy by what a real job needs: allowing its requests, and tightening to what it used.

use super::{readiness, saving};
use crate::app::explain::comparison::place;
use crate::app::gateway::Operation;
use crate::app::tui::prelude::*;
use crate::app::tui::widgets::changes::Changes;
use crate::app::workflow::learn::proposals::Proposal;
use crate::app::workflow::learn::{Ceiling, Dates, Spelling};
use crate::policy::{Bucket, PathKind, PolicyList, Relation};

const MOST_SHARED_PATHS_NAMED: usize = 6;
const NO_PROPOSAL: &str = "No change can serve that: its path holds a secret or one holder's value, or is no key, or the token would be too large.";
const SPELLINGS: [(Dates, bool, &str); 4] = [
    (Dates::Pinned, false, "what was used"),
    (Dates::AsVariables, false, "the same, with the date as a variable"),
    (Dates::FolderAbove, false, "the same, with the folder above the date"),
    (Dates::Pinned, true, "in one policy, which one credential can hold"),
];

/// Its holder has one credential. In a message, an address that ends in `/` means a key in that folder, and not its marker.
pub(super) fn allow_what_failed(request: &Operation, cx: &mut Context<'_>) {
    let is_marker = |path: &str| path.ends_with('/') && request.keys.iter().any(|key| key == path);
    let is_wanted = |proposal: &Proposal| {
        !proposal.policies.iter().flat_map(|policy| policy.paths.objects()).any(is_marker)
    };
    cx.open(offer(&cx.workspace.draft.bucket, &[request], true, is_wanted, cx.workspace));
}

/// The smallest changes that would serve the requests, or why there are none.
pub(crate) fn offer(
    bucket: &str,
    requests: &[&Operation],
    is_one_credential: bool,
    is_wanted: impl Fn(&Proposal) -> bool,
    workspace: &Workspace,
) -> Reader {
    let reader = Reader::new("Allow");
    let (Some((basis, _)), Some(first), Ok(bucket)) =
        (workspace.basis(), requests.first(), bucket.parse::<Bucket>())
    else {
        return reader
            .saying(PLAIN, "Nothing can be allowed until the policy has its bucket and valid paths.");
    };
    if requests
        .iter()
        .all(|request| workspace.shown.grants().any(|grant| request.is_covered_in(bucket.as_str(), grant)))
    {
        return reader.saying(PLAIN, "The policy allows that by now.");
    }

    let proposals = basis.proposals(&bucket, requests, is_one_credential, &workspace.secrets());
    match proposals.map(|all| all.into_iter().filter(is_wanted).collect::<Vec<_>>()) {
        Ok(proposals) if proposals.is_empty() => reader.saying(PLAIN, NO_PROPOSAL),
        Ok(proposals) => {
            let reader = reader.saying(STRONG, what_is_asked(first, &bucket, requests.len()));
            with_proposals(reader, proposals, &[], "Allowed.", workspace)
        }
        Err(error) => reader.with_findings(error.findings().to_vec()),
    }
}

/// Once a command has succeeded: how to repeat it, and what the next run may need.
pub(crate) fn offer_for_next_time(exec_line: &str, workspace: &Workspace) -> Reader {
    let reader = Reader::new("Next time").saying(STRONG, exec_line);
    let proposals = workspace.basis().map(|(basis, _)| basis.next_needs()).unwrap_or_default();
    with_proposals(
        reader.answer("save it as it is", |cx| saving::save(Then::nothing(), cx)),
        proposals,
        &[],
        "Allowed.",
        workspace,
    )
}

/// Adds an answer for each proposal, with all that it gains and loses.
fn with_proposals(
    reader: Reader,
    proposals: Vec<Proposal>,
    notes: &[Finding],
    done: &'static str,
    workspace: &Workspace,
) -> Reader {
    let Some((basis, unfinished)) = workspace.basis() else { return reader };

    proposals.into_iter().fold(reader, |reader, Proposal { label, policies, values }| {
        let (changes, notes) =
            (Changes::between(&basis.policies, &policies, MOST_SHARED_PATHS_NAMED), notes.to_vec());
        // The workspace says what is wider, but only of a policy that was whole before.
        let first_gain = changes.gained.first().filter(|_| basis.policies.is_empty());
        let done = first_gain.map_or(done.to_owned(), |gained| format!("Allowed {gained}"));

        let changed = policies
            .iter()
            .position(|policy| !basis.policies.contains(policy))
            .unwrap_or(workspace.draft.tab);
        let tabs = policies.iter().map(Draft::of).chain(unfinished.clone()).collect();
        let draft = Draft { values, ..workspace.draft.with_tabs(tabs, changed) };

        let reader = reader.answer(label, move |cx| take(draft, done, cx));
        reader.detail(move |_, width| prose::apart([changes.lines(width), prose::findings(&notes, width)]))
    })
}

fn take(draft: Draft, done: String, cx: &mut Context<'_>) {
    // Nothing could be minted any more, so the job's other requests would fail too.
    let over_limit = |policy: Policy| cx.workspace.connection.check_limits(&policy).err();
    if let Some(error) = draft.tabs().iter().flat_map(Draft::to_policy).find_map(over_limit) {
        return cx.say(Mood::Bad, format!("Not taken: {}.", error.first().message()));
    }
    if draft.is_same_policy_as(&cx.workspace.draft) {
        return cx.say(Mood::Plain, "The policy stays as it is.");
    }

    let opens_the_bucket = draft.opens_a_bucket_beyond(&cx.workspace.draft);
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

fn what_is_asked(first: &Operation, bucket: &Bucket, requests: usize) -> String {
    let key = first.keys.first().filter(|key| !key.is_empty());
    let key = key.map_or("the top".into(), |key| place(PathKind::Object, key));
    let more = if requests > 1 {
        format!(", and {} like it", count(requests - 1, "request"))
    } else {
        String::new()
    };

    format!("{} on {key} in {bucket}{more}", first.action)
}

pub(crate) fn tighten_to_all_runs(cx: &mut Context<'_>) {
    if readiness::has_grant(tighten_to_all_runs, cx) {
        tighten(None, cx);
    }
}

/// `doubt` says why the runs may not have shown all that the job needs.
pub(crate) fn tighten(doubt: Option<&str>, cx: &mut Context<'_>) {
    let Some(policy) = cx.workspace.shown.policies.as_ref().filter(|_| cx.workspace.learner.has_heard())
    else {
        return cx.say(Mood::Plain, "No request has been served yet. ! runs a command.");
    };
    let (proposals, advice) = match tightenings(policy, cx) {
        Ok(found) => found,
        Err(error) => return cx.open(Reader::of_error("Not tightened", &error)),
    };
    let intro = match proposals.first() {
        None => return cx.say(Mood::Plain, "The policy no longer allows any of what was used."),
        Some(first) if first.policies == *policy => "This is already the smallest policy",
        Some(_) => "The smallest policy",
    };

    let doubt = doubt.map(|doubt| Finding::warning(format!("{doubt}, so it may need more than it has used")));
    let notes: Vec<Finding> = doubt.into_iter().chain(advice).collect();
    let reader = Reader::new("Tighten").saying(STRONG, format!("{intro} that serves the runs so far"));
    cx.open(with_proposals(reader, proposals, &notes, "Tightened to what was used.", cx.workspace));
}

/// The policies on the screen are the ceiling, so none of these grants anything new.
fn tightenings(policies: &PolicyList, cx: &Context<'_>) -> Result<(Vec<Proposal>, Vec<Finding>)> {
    let ceiling = |policy: &Policy| Ceiling::new(policy.clone(), cx.workspace.draft.values.clone());
    let ceilings: Vec<Ceiling> = policies.iter().map(ceiling).collect::<Result<_>>()?;
    let (mut proposals, mut advice) = (Vec::<Proposal>::new(), Vec::new());

    for (dates, is_joined, label) in SPELLINGS {
        let lesson =
            cx.workspace.learner.lesson(&ceilings, Spelling { keeps_variables: true, dates, is_joined })?;
        let Some(learnt) = lesson.policies() else { break };

        let tighter =
            learnt.map(|policy| policy.clone().with_description(policies.description())).joined()?;
        let is_same = PolicyList::compare(policies, &tighter).relation() == Relation::Same;
        let tighter = if is_same { policies.clone() } else { tighter };

        if proposals.is_empty() {
            let hints = lesson
                .may_be_missing()
                .into_iter()
                .map(|words| Finding::note(format!("May be missing: {words}.")));
            advice.extend(lesson.advice.iter().cloned().chain(hints));
        }
        if proposals.iter().all(|earlier| earlier.policies != tighter) && (!is_joined || tighter.len() == 1) {
            proposals.push(Proposal { label, policies: tighter, values: lesson.values });
        }
    }
    Ok((proposals, advice))
}

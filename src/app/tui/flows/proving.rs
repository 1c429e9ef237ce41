//! Changing the policy by what a real job needs: allowing its requests, and tightening to what it used.

use super::objections::is_file_as_opened;
use super::readiness::{has_account, has_grant, is_within_limits};
use crate::app::explain::comparison::place;
use crate::app::gateway::Operation;
use crate::app::tui::commands::Command;
use crate::app::tui::component::{Context, Next, Request};
use crate::app::tui::dialogs::notice::Notice;
use crate::app::tui::dialogs::proposals::Proposals;
use crate::app::tui::status::Mood;
use crate::app::tui::workspace::Need;
use crate::app::workflow::learn::proposals::Proposal;
use crate::app::workflow::learn::{Ceiling, Dates, Spelling};
use crate::policy::{PathKind, Policy, Relation, compare};
use crate::text::count;
use crate::{Finding, Result};

const SPELLINGS: [(Dates, &str); 3] = [
    (Dates::Pinned, "what was used"),
    (Dates::AsVariables, "the same, with the date as a variable"),
    (Dates::FolderAbove, "the same, with the folder above the date"),
];

/// A bucket is enough. If something else can be asked for, the command runs again once it is there.
pub(crate) fn can_run(cx: &mut Context<'_>) -> bool {
    if cx.workspace.connection().is_demo() {
        cx.open(Notice::new("Run a command", how_to_try_it()));
        return false;
    }

    if !is_file_as_opened(Some(Command::RunJob), cx) {
        return false;
    }

    if cx.workspace.draft().bucket.is_empty() {
        cx.ask(Request::GoOn(Next::AskBucket(Some(Command::RunJob))));
        return false;
    }

    let can_be_allowed = |need: &Need| matches!(need, Need::Action | Need::Path);
    let shown = cx.workspace.shown();
    let is_ready = shown.needs.iter().all(can_be_allowed) && shown.first_error().is_none();

    is_within_limits(cx) && has_account(Command::RunJob, cx) && (is_ready || has_grant(Command::RunJob, cx))
}

fn how_to_try_it() -> Vec<Finding> {
    let steps = [
        "Demo mode sends nothing, so it runs no command.",
        " ",
        "To try this without an account, start the stand-in for R2, in r2mint's source folder:",
        "    cargo run --example stand-in",
        "It prints the variables of a made-up parent. Set them in another terminal, and start r2mint there.",
        " ",
        &format!("With an account, {} connects it.", Command::Connect.key()),
    ];

    steps.map(Finding::note).into()
}

pub(crate) fn allow(requests: &[&Operation], cx: &mut Context<'_>) {
    offer(requests, |_| true, cx);
}

/// In a message, an address that ends in `/` means a key in that folder, and not the folder's marker.
pub(crate) fn allow_what_failed(request: &Operation, cx: &mut Context<'_>) {
    let is_marker = |path: &str| path.ends_with('/') && request.keys.iter().any(|key| key == path);

    offer(&[request], |proposal| !proposal.policy.paths.objects().any(is_marker), cx);
}

fn offer(requests: &[&Operation], is_wanted: impl Fn(&Proposal) -> bool, cx: &mut Context<'_>) {
    let (Some(basis), Some(first)) = (cx.workspace.basis(), requests.first()) else {
        return cx
            .say(Mood::Warning, "Nothing can be allowed until the policy has its bucket and valid paths.");
    };
    if cx
        .workspace
        .shown()
        .grant()
        .is_some_and(|grant| requests.iter().all(|request| request.is_covered_by(grant)))
    {
        return cx.say(Mood::Plain, "The policy allows that by now.");
    }

    let secrets = cx.workspace.connection().account().map(|account| account.secrets()).unwrap_or_default();
    match basis.proposals(requests, &secrets).map(|all| all.into_iter().filter(is_wanted).collect::<Vec<_>>()) {
        Ok(proposals) if proposals.is_empty() => cx.say(
            Mood::Bad,
            "No change can serve that: its path holds a secret or is no key, or the token would be too large.",
        ),
        Ok(proposals) => cx.open(Proposals::to_allow(what_is_asked(first, requests.len()), proposals, cx.workspace)),
        Err(error) => cx.open(Notice::of_error("Nothing can be allowed", &error)),
    }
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

/// `doubt` says why the runs may not have shown all that the job needs.
pub(crate) fn tighten(doubt: Option<&str>, cx: &mut Context<'_>) {
    let policy = cx.workspace.shown().policy().filter(|_| cx.workspace.learner().has_heard());
    let Some(policy) = policy else {
        return cx.say(
            Mood::Plain,
            format!("No request has been served yet. {} runs a command.", Command::RunJob.key()),
        );
    };

    match tightenings(policy, cx) {
        Ok((proposals, _)) if proposals.is_empty() => {
            cx.say(Mood::Plain, "The policy no longer allows any of what was used.")
        }
        Ok((proposals, advice)) => {
            let doubt =
                doubt.map(|doubt| Finding::warning(format!("{doubt}, so it may need more than it has used")));
            cx.open(Proposals::to_tighten(
                proposals,
                doubt.into_iter().chain(advice).collect(),
                cx.workspace,
            ));
        }
        Err(error) => cx.open(Notice::of_error("Not tightened", &error)),
    }
}

/// The policy on the screen is the ceiling, so none of them grants anything new.
fn tightenings(policy: &Policy, cx: &Context<'_>) -> Result<(Vec<Proposal>, Vec<Finding>)> {
    let ceiling = Ceiling::new(policy.clone(), cx.workspace.draft().values.clone())?;
    let (mut proposals, mut advice) = (Vec::<Proposal>::new(), Vec::new());

    for (dates, label) in SPELLINGS {
        let lesson = cx.workspace.learner().lesson(&ceiling, Spelling { keeps_variables: true, dates })?;
        let hints = lesson
            .may_be_missing()
            .into_iter()
            .map(|words| Finding::note(format!("May be missing: {words}.")));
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

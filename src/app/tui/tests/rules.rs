//! The four rules that stand above all others, judged from outside: by tokens, by `compare` and by the screen.

use super::driver::Driver;
use super::world;
use crate::app::mint::minter::Via;
use crate::app::r2::OpaqueToken;
use crate::app::tui::task::Task;
use crate::app::tui::workspace::{Document, Draft, Edit, Export, Workspace};
use crate::credential::{Token, system_time};
use crate::policy::{PolicyList, compare};
use crate::secret::Secret;

/// What caused a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Cause {
    /// Undo, redo, Enter or a click.
    Deliberate,
    OtherKey,
    Paste,
    /// An answer, the clock or a resize.
    NotTheOperator,
}

pub(super) struct Before {
    draft: Draft,
    document: Document,
    /// It has what was typed into an open field.
    pending: Option<Edit>,
    parent: String,
    tasks_started: usize,
    was_too_small: bool,
}

impl Before {
    pub fn of(driver: &Driver) -> Self {
        let workspace = driver.workspace();
        Self {
            draft: workspace.draft.clone(),
            document: workspace.document.clone(),
            pending: workspace.pending_edit().cloned(),
            parent: workspace.connection.label().into(),
            tasks_started: driver.tasks_started.len(),
            was_too_small: is_too_small(driver),
        }
    }
}

fn is_too_small(driver: &Driver) -> bool {
    driver.size.0 < 60 || driver.size.1 < 18
}

pub(super) fn check_step(before: &Before, cause: Cause, driver: &Driver) {
    never_wider_than_written(before, cause, driver);
    what_would_leave_is_shown(driver.workspace());
    gateways_serve_what_is_shown(driver);
    guards_fail_closed(before, cause, driver);
    nothing_is_lost(before, cause, driver);
    assert!(!driver.screen.contains(|c: char| c.is_control() && c != '\n'));
}

fn never_wider_than_written(before: &Before, cause: Cause, driver: &Driver) {
    let (workspace, screen) = (driver.workspace(), &driver.screen);
    let draft = &workspace.draft;
    let started = &driver.tasks_started[before.tasks_started..];

    if cause == Cause::NotTheOperator || before.was_too_small {
        assert_eq!(*draft, before.draft);
    }
    if cause == Cause::NotTheOperator && matches!(before.pending, Some(Edit::PutPaths { .. })) {
        assert!(workspace.pending_edit().is_none_or(|pending| Some(pending) == before.pending.as_ref()));
    }
    if cause == Cause::Paste || (before.was_too_small && cause != Cause::NotTheOperator) {
        assert!(started.iter().all(|&task| task == "read"), "{started:?}");
        let old = &before.draft;
        assert_eq!((draft.scope, draft.actions, draft.ttl), (old.scope, old.actions, old.ttl));
    }

    let was_opened = !workspace.can_undo() && screen.contains("Opened");
    if draft.opens_a_bucket_beyond(&before.draft) {
        assert!(cause == Cause::Deliberate || was_opened, "{screen}");
    }
    if let Some(grant) = workspace.shown.grant() {
        assert_eq!(grant.is_whole_bucket(), workspace.shown.draft.is_whole_bucket());
    }

    let is_wider = |old: &Draft, new: &Draft| match (old.to_policies(), new.to_policies()) {
        (Ok(old), Ok(new)) => !PolicyList::compare(&old, &new).is_within(),
        _ => false,
    };
    let is_same_document = workspace.document.saved == before.document.saved && !was_opened;
    if is_same_document && is_wider(&before.draft, draft) && workspace.can_undo() {
        assert!(screen.contains("Wider"), "{screen}");
    }

    let shows_policy = !is_too_small(driver)
        && !screen.contains("Help")
        && !screen.contains("Temporary credentials for Cloudflare R2 ─");
    if shows_policy
        && workspace.changed_file().is_none()
        && workspace.shown.policy().is_some()
        && is_wider(&workspace.document.saved, &workspace.shown.draft)
    {
        assert!(screen.lines().next().unwrap().contains("wider than saved: +"), "{screen}");
    }
}

/// Quitting may come at any moment, and so may a look at the screen.
fn what_would_leave_is_shown(workspace: &Workspace) {
    if let Some(Ok((usable, export))) = workspace.printed_on_exit() {
        let token = usable.render(if export == Export::Link { export } else { Export::SessionToken });
        check_leaving(&token, export, usable.doubt(), workspace);
    }
    if let Some(usable) = workspace.current_credential() {
        check_leaving(&usable.render(Export::SessionToken), Export::SessionToken, usable.doubt(), workspace);
    }
}

/// Only the run on the screen serves anything, and no request passes that the screen's policy does not cover.
fn gateways_serve_what_is_shown(driver: &Driver) {
    let shown: Vec<_> = driver.workspace().shown.grants().cloned().collect();

    for (age, run) in driver.world.runs.iter().rev().enumerate() {
        let served = run.monitor.room.grants();
        assert!(served.iter().all(|grant| age == 0 && shown.contains(grant)), "{}", driver.screen);

        let is_in_sight = age == 0 && driver.screen.contains("╭ Requests");
        let mut of_its_place =
            shown.iter().filter(|grant| grant.jurisdiction == run.monitor.room.jurisdiction);
        assert!(!is_in_sight || of_its_place.all(|grant| served.contains(grant)), "{}", driver.screen);

        for (request, grants) in &run.sent {
            assert_eq!(*grants, served);
            assert!(
                shown.iter().any(|grant| request.is_covered_in(&run.bucket, grant)),
                "{request:?}\n{}",
                driver.screen
            );
        }
    }
}

/// A draft that has been replaced can be had back, and nothing but the operator ends the builder over unsaved changes.
fn nothing_is_lost(before: &Before, cause: Cause, driver: &Driver) {
    let (workspace, screen) = (driver.workspace(), &driver.screen);
    let could_go_back = workspace.can_undo() || screen.contains("Undone") || screen.contains("Opened");

    if workspace.draft != before.draft && !is_too_small(driver) && driver.app.exit().is_none() {
        let was_saved = before.draft.is_saved_as(&before.document.saved);
        assert!(could_go_back || was_saved || workspace.document.saved != before.document.saved, "{screen}");
    }
    if cause == Cause::NotTheOperator && workspace.is_modified() {
        assert_eq!(driver.app.exit(), None);
    }
}

pub(super) fn check_task(task: &Task, workspace: &Workspace) {
    if matches!(task, Task::Copy(..) | Task::Write(..) | Task::Mint(..)) {
        assert!(workspace.changed_file().is_none());
    }
    if let Task::Mint(order, _) = task {
        assert!(order.link.is_some() || !workspace.shown.needs_gateway());
        let is_agreed = workspace.is_refusal_overruled() || order.issuer.recipient.is_revocable;
        assert!(is_agreed || workspace.parent_refusal().is_none());
    }

    match task {
        Task::Copy(output, ..) | Task::Write(_, output, ..) => {
            if matches!(output.export, Export::Whole(_) | Export::SessionToken | Export::Link) {
                check_leaving(&output.text, output.export, output.doubt, workspace);
            }
            if let Export::Signer(language) = output.export {
                assert_eq!(Some(output.text.expose()), workspace.signer(language).as_deref());
                assert!(!holds_secret(output.text.expose(), workspace));
            }
        }
        Task::Save(save, _) => {
            assert_eq!(PolicyList::from_toml(&save.text).ok(), workspace.shown.policies);
            assert!(!holds_secret(&save.text, workspace));
        }
        Task::List(listing) | Task::Peek(listing) => {
            assert!(!holds_secret(&format!("{:?}", listing.subject), workspace))
        }
        Task::Survey(_, place, _) => assert!(!holds_secret(&place.path, workspace)),
        Task::Mint(order, ..) | Task::Verify { order, .. } | Task::VerifyAll { order, .. } => {
            assert!(!order.grant.signed_texts().any(|text| holds_secret(text, workspace)));

            let recipient = &order.issuer.recipient;
            assert!(recipient == &workspace.recipient || *recipient == Default::default());
            assert!(!recipient.holder.iter().any(|holder| holds_secret(holder, workspace)));
        }
        Task::Run { order, .. } => {
            assert!(order.issuer.account.parent.is_same_as(&workspace.connection.account().unwrap().parent));
            assert!(!holds_secret(&order.line, workspace));
        }
        Task::RecordAgain(order, ..) => assert_eq!(Some(&order.grant), workspace.shown.grant()),
        Task::KeepText(text, _) => assert!(!holds_secret(&String::from_utf8_lossy(&text.bytes), workspace)),
        Task::Edit(text, ..) => {
            let is_its_own = workspace.unparsed() == Some(&text.bytes);
            assert!(is_its_own || !holds_secret(&String::from_utf8_lossy(&text.bytes), workspace));
        }
        Task::KeepCommand(line, ..) => assert!(!holds_secret(line, workspace)),
        // The others carry nothing of the policy out.
        _ => {}
    }
}

fn check_leaving(text: &Secret, export: Export, doubt: Option<OpaqueToken>, workspace: &Workspace) {
    let (token, now) = (Token::decode(text.expose()).unwrap(), workspace.clock.now);
    assert!(token.is_signed_by(&workspace.connection.account().unwrap().parent));
    assert!(token.expiration().unwrap() > system_time(now));
    assert_eq!(doubt.is_some(), workspace.via == Via::Api);

    let shown = &workspace.shown;
    if export == Export::Link {
        let mut whole = shown.grant().unwrap().to_policy().unwrap();
        let linked = token.to_policy().unwrap();
        whole.jurisdiction = linked.jurisdiction;
        assert!(compare(&whole, &linked).is_within() && linked.paths.objects().count() == 1);
    } else {
        assert!(shown.needs.is_empty());
        let claims = shown.claims(workspace.connection.outline(), token.time("iat").unwrap());
        assert_eq!(claims, Some(token.claims));
    }
}

fn guards_fail_closed(before: &Before, cause: Cause, driver: &Driver) {
    let workspace = driver.workspace();
    let unfolded: String = driver.screen.chars().filter(char::is_ascii_alphanumeric).collect();
    assert!(!holds_secret(&unfolded, workspace), "{}", driver.screen);
    if let Ok(Some(work)) = workspace.unsaved_work() {
        assert!(!holds_secret(&serde_json::to_string(&work).unwrap(), workspace));
    }

    // Work that failed changes nothing, and lets nothing that waited for it go ahead.
    let started = &driver.tasks_started[before.tasks_started..];
    if driver.fails && cause != Cause::NotTheOperator {
        assert!(!(started.contains(&"mint") && started.contains(&"copy")), "{started:?}");
        if started.contains(&"save") {
            assert_eq!(workspace.draft, before.draft);
            assert_eq!(workspace.document.digest, before.document.digest);
            assert_eq!(driver.app.exit(), None);
        }
        assert!(workspace.connection.label() == before.parent || workspace.connection.is_demo());
    }
}

/// Of the parent on the screen, even while it is locked.
fn holds_secret(text: &str, workspace: &Workspace) -> bool {
    workspace.connection.label() == "prod"
        && text.contains(&world::account("prod").parent.secret().expose()[..24])
}

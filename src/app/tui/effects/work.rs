//! The work behind each task.

use super::hosting;
use crate::app::mint::minter::{Minted, Minter};
use crate::app::os::known_secrets::Secrets;
use crate::app::os::{self, Cancel, clipboard, files};
use crate::app::parent::{Account, Located, Source, keychain, secret_command};
use crate::app::r2::listing::{self, Failure, Page};
use crate::app::r2::survey::{self, Matches};
use crate::app::store::config::{Config, Profile, SecretHome};
use crate::app::store::history::Entry;
use crate::app::store::library::Place;
use crate::app::store::{Store, drafts};
use crate::app::tui::task::{BucketPath, Connected, Listing, Login, Planned, Task, TrashedText};
use crate::app::tui::then::Then;
use crate::app::tui::workspace::{Issued, Order};
use crate::app::workflow::catalogue::Catalogue;
use crate::app::workflow::revoke::{Access, Inquiry, Remediation, Team};
use crate::app::workflow::verify::{Probes, Trial, all, quick};
use crate::app::workflow::{editor, mint};
use crate::error::Severity;
use crate::secret::Secret;
use crate::{Finding, Result};
use std::path::PathBuf;

/// A command may prompt, so it needs the terminal.
pub(super) fn runs_a_command(task: &Task) -> bool {
    match task {
        // Any path that is allowed later may have to be checked against the token, and by then nothing can prompt.
        Task::Run { order, .. } => order.issuer.account.api_token_command.is_some(),
        Task::Mint(order, ..) | Task::Verify { order, .. } | Task::VerifyAll { order, .. } => {
            let asks_the_api =
                order.issuer.needs_api_token() && order.issuer.account.api_token_command.is_some();
            asks_the_api || order.issuer.account.needs_api_token_to_check(&order.grant)
        }
        Task::PlanRemediation(inquiry, _) => inquiry.access.needs_terminal(),
        Task::ReadTeam { may_prompt, .. } => *may_prompt,
        Task::Unlock(_, profile, _) => matches!(profile.secret, SecretHome::Command(_)),
        Task::SaveProfile(login, _) => matches!(login.home, SecretHome::Command(_)),
        _ => false,
    }
}

/// Fetches the secret that the task needs. An answer ends the job: it failed, or that was all of it.
pub(super) fn run_command(task: &mut Task, store: &Store) -> Option<Then> {
    match task {
        Task::Mint(order, reply) => Some(reply.with(Err(order.issuer.account.fetch_api_token().err()?))),
        Task::Verify { order, reply, .. } => {
            Some(reply.with(Err(order.issuer.account.fetch_api_token().err()?)))
        }
        Task::VerifyAll { order, on_end, .. } => {
            Some(on_end.with(Err(order.issuer.account.fetch_api_token().err()?)))
        }
        Task::Run { order, on_end, .. } => {
            Some(on_end.with(Err(order.issuer.account.fetch_api_token().err()?)))
        }
        Task::PlanRemediation(inquiry, reply) => {
            Some(reply.with(plan_remediation(store, inquiry, &Cancel::default())))
        }
        Task::ReadTeam { in_use, reply, .. } => Some(reply.with(read_team(store, in_use, true))),
        Task::Unlock(name, profile, reply) => Some(reply.with(unlock(store, name, profile))),
        Task::SaveProfile(login, reply) => Some(reply.with(Err(fetch_secret(login).err()?))),
        _ => None,
    }
}

fn plan_remediation(store: &Store, inquiry: &Inquiry, cancel: &Cancel) -> Result<Planned> {
    let leak = inquiry.clone().ask(store, cancel)?;
    let remediation = Remediation::plan(store, &leak);
    Ok((leak, remediation))
}

fn read_team(store: &Store, in_use: &Located, may_prompt: bool) -> Result<(Vec<Entry>, Vec<Finding>)> {
    let mut access = Access::new(store.config()?, in_use.clone(), false);
    let mut remarks = [store.history_to_read()?.gaps(os::now())?, store.unfinished_rotations()?].concat();

    if access.needs_terminal() && !may_prompt {
        remarks.push(Finding::note(
            "ctrl-g runs the API token's command, and adds what other machines have minted",
        ));
        return Ok((Vec::new(), remarks));
    }

    let team = Team::read(store, &mut access, None);
    remarks.extend(team.failures.iter().chain(team.remarks.iter().filter(|_| may_prompt)).cloned());
    Ok((team.strangers(store)?, remarks))
}

fn fetch_secret(login: &mut Login) -> Result<()> {
    if let SecretHome::Command(line) = &login.home {
        login.answers.secret = secret_command::run(line, &Secrets::default())?;
    }
    Ok(())
}

pub(super) struct Finished {
    pub answer: Then,
    /// What the task had to leave in the bucket or the account, which is said even if nobody waits for the answer.
    pub leftovers: Vec<Finding>,
}

pub(super) fn run(task: Task, store: &Store, cancel: Cancel, progress: &mut dyn FnMut(Then)) -> Finished {
    let mut leftovers = Vec::new();
    let answer = match task {
        Task::ReadCatalogue(reply) => reply.with(Catalogue::read(store, os::now()).into()),
        Task::ReadTrash(reply) => reply.with(store.trash()),
        Task::ReadTrashed(path, reply) => reply.with(read_trashed(path)),
        Task::SearchLedger(search, reply) => {
            reply.with(store.history_to_read().and_then(|history| search.run(&history, os::now(), &cancel)))
        }
        Task::ReadTeam { in_use, reply, .. } => reply.with(read_team(store, &in_use, false)),
        Task::FindLeak(who, in_use, reply) => reply.with(store.config().and_then(|config| {
            Inquiry::with_leak(&store.history_to_read()?, Access::new(config, *in_use, false), who, os::now())
        })),
        Task::PlanRemediation(inquiry, reply) => reply.with(plan_remediation(store, &inquiry, &cancel)),
        Task::Remediation { remediation, stop, on_step, on_end } => {
            let outcome = remediation.carry_out(store, &stop, &mut |step| progress(on_step.with(step)));
            leftovers = warnings_beside(&outcome);
            on_end.with(outcome)
        }
        Task::Mark(parent, reply) => {
            reply.with(store.history().and_then(|history| parent.mark(&history, os::now())))
        }
        Task::Unmark(key_id, reply) => {
            reply.with(store.history().and_then(|history| history.take_back(&key_id, true)))
        }
        Task::RecordAgain(order, credential, reply) => reply.with(
            minter(store, &order, cancel).and_then(|minter| minter.record_again(&order.grant, &credential)),
        ),
        Task::ReadLastOutput(reply) => reply.with(store.last_output()),
        Task::KeepLastOutput(export, reply) => reply.with(store.keep_output(export.name())),
        Task::ReadConfig(reply) => reply.with(store.config()),
        Task::CheckKeychain(reply) => reply.with(keychain::check_available()),
        Task::ChangeLibrary(change, reply) => reply.with(store.change_library(change)),
        Task::Load(place, reply) => reply.with(place.load().map(Box::new)),
        Task::Save(save, reply) => reply.with(save.file.write(store, &save.text, &save.consent)),
        Task::Edit(text, secrets, reply) => reply.with(editor::edit(&text.name, &text.bytes, &secrets)),
        Task::KeepText(text, reply) => {
            reply.with(store.keep_in_trash_as(editor::file_name(&text.name).as_ref(), &text.bytes))
        }
        Task::Copy(output, secrets, reply) => {
            let copy = |config: Config| clipboard::copy(&output.text, config.clipboard_clear, &secrets);
            reply.with(store.config().and_then(copy))
        }
        Task::PlanWrite(file, preview, reply) => reply.with(file.plan(store, preview.expose())),
        Task::Write(file, output, consent, reply) => {
            reply.with(file.write(store, output.text.expose(), &consent))
        }
        Task::List(listing) | Task::Peek(listing) => list(listing, cancel, progress),
        Task::Survey(account, place, reply) => reply.with(survey(&account, &place, &cancel)),
        Task::Mint(order, reply) => {
            let outcome = mint(store, *order, cancel);
            leftovers = warnings_beside(&outcome);
            reply.with(outcome)
        }
        Task::Verify { order, may_write, reply } => {
            let outcome = verify(store, &order, may_write, cancel, quick::run, |report| &mut report.findings);
            leftovers = quick::leftovers(&outcome).to_vec();
            reply.with(outcome)
        }
        Task::VerifyAll { order, may_write, on_progress, on_end } => {
            let mut tell = |report: &all::Report| progress(on_progress.with(report.clone()));
            let probe = |trial: Trial<'_>| all::run(trial, &mut tell);
            let outcome = verify(store, &order, may_write, cancel, probe, |report| &mut report.findings);
            leftovers = all::leftovers(&outcome).to_vec();
            on_end.with(outcome)
        }
        Task::Run { order, steering, on_news, on_end } => {
            on_end.with(hosting::run(store, *order, &steering, &cancel, &mut |news| {
                progress(on_news.with(news))
            }))
        }
        Task::Trace(diagnosis, reply) => reply.with(Box::new(diagnosis.traced(store))),
        Task::ReadCommands(reply) => reply.with(store.commands()),
        Task::KeepCommand(command, secrets, reply) => reply.with(store.keep_command(&command, &secrets)),
        Task::CheckParent(account, reply) => reply.with(listing::check_parent(&account.parent, cancel)),
        Task::Identify(mut answers, reply) => reply.with(answers.identify().map(|()| answers)),
        Task::Unlock(name, profile, reply) => reply.with(unlock(store, &name, &profile)),
        Task::SaveProfile(login, reply) => reply.with(save_profile(store, *login)),
        Task::SetProfile { name, safeguards, is_default, reply } => {
            reply.with(store.set_profile(&name, safeguards, is_default))
        }
        Task::RemoveProfile(name, reply) => reply.with(store.remove_profile(&name)),
    };
    Finished { answer, leftovers }
}

/// They say what a failure has left at Cloudflare.
fn warnings_beside<T>(outcome: &Result<T>) -> Vec<Finding> {
    let findings = outcome.as_ref().err().map_or(&[][..], |error| error.findings());
    findings.iter().filter(|finding| finding.severity() == Severity::Warning).cloned().collect()
}

fn unlock(store: &Store, name: &str, profile: &Profile) -> Result<Connected> {
    Ok((Box::new(store.unlock(name, profile)?), Vec::new()))
}

fn read_trashed(path: PathBuf) -> TrashedText {
    if files::is_pipe_or_device(&path) {
        return TrashedText::Other;
    }

    let draft = drafts::read(&path).map(TrashedText::Draft);
    let policy = || Place::File(path).load().map(|loaded| TrashedText::Policy(loaded.into()));
    draft.or_else(|_| policy()).unwrap_or(TrashedText::Other)
}

fn list(listing: Listing, cancel: Cancel, progress: &mut dyn FnMut(Then)) -> Then {
    let Listing { account, jurisdiction, subject, pages, on_page, on_end } = listing;

    let secrets = account.secrets();
    let report = |mut page: Page| {
        page.items.retain(|item| !secrets.are_in(&item.key));
        progress(on_page.with(page));
    };
    on_end.with(listing::list(&account.parent, jurisdiction, &subject, pages, cancel, report))
}

fn survey(account: &Account, place: &BucketPath, cancel: &Cancel) -> Result<Matches, Failure> {
    survey::survey(place.kind, &place.path, |wanted| {
        listing::page(&account.parent, place.jurisdiction, &place.bucket, wanted, cancel.clone())
    })
}

fn minter(store: &Store, order: &Order, cancel: Cancel) -> Result<Minter> {
    mint::minter(store, order.issuer.clone(), cancel)
}

fn mint(store: &Store, order: Order, cancel: Cancel) -> Result<(Box<Issued>, Vec<Finding>)> {
    let minter = minter(store, &order, cancel)?;
    let (Minted { credential, doubt, remarks }, url) = match &order.link {
        Some(link) => mint::link(&minter, &order.grant, link)?,
        None => (minter.mint(&order.grant)?, Secret::default()),
    };
    Ok((Box::new(Issued::new(order, credential, doubt, url)), remarks))
}

/// The mint's warnings join the report's findings.
fn verify<R>(
    store: &Store,
    order: &Order,
    may_write: bool,
    cancel: Cancel,
    probe: impl FnOnce(Trial<'_>) -> Result<R>,
    findings: fn(&mut R) -> &mut Vec<Finding>,
) -> Result<R> {
    let (minter, probes) = (minter(store, order, cancel.clone())?, Probes::new(may_write)?);
    let mut warnings = Vec::new();

    let remark = &mut |warning| warnings.push(warning);
    let mut report = probe(Trial { minter: &minter, grant: &order.grant, probes, cancel, remark })?;

    findings(&mut report).extend(warnings);
    Ok(report)
}

fn save_profile(store: &Store, Login { name, answers, home }: Login) -> Result<Connected> {
    let mut account = answers.account()?;
    let warnings = store.save_profile(&name, &account, home, false)?;

    account.safeguards = store.config()?.profile(&name)?.safeguards;
    account.source = Source::Profile(name);
    Ok((Box::new(account), warnings))
}

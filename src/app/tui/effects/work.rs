//! The work behind each task.

use super::{demo, suggestions};
use crate::app::os::clipboard;
use crate::app::os::known_secrets::Secrets;
use crate::app::parent::minter::{Minted, Minter, Via};
use crate::app::parent::{Account, Source, keychain, secret_command};
use crate::app::r2::Cancel;
use crate::app::r2::listing::{self, End};
use crate::app::r2::survey::{self, Matches};
use crate::app::store::config::SecretHome;
use crate::app::store::files::{self, Access};
use crate::app::store::{Store, library};
use crate::app::tui::task::{Answer, BucketPath, Login, SecretFile, Task};
use crate::app::tui::workspace::{Issued, Order};
use crate::app::workflow::verify::{self, Report};
use crate::{Finding, Result};

/// A command may prompt, so it needs the terminal.
pub(super) fn runs_a_command(task: &Task) -> bool {
    match task {
        Task::Mint(order, ..) | Task::Verify { order, .. } => {
            let asks_the_api = order.via == Via::Api && order.account.api_token_command.is_some();
            asks_the_api || order.account.needs_api_token_to_check(&order.grant)
        }
        Task::Unlock(_, profile) => matches!(profile.secret, SecretHome::Command(_)),
        Task::SaveProfile(login) => matches!(login.home, SecretHome::Command(_)),
        _ => false,
    }
}

/// Fetches the secret that the task needs. An answer ends the job: it failed, or that was all of it.
pub(super) fn run_command(task: &mut Task, store: &Store) -> Option<Answer> {
    match task {
        Task::Mint(order, export, to) => {
            let error = order.account.fetch_api_token().err()?;
            Some(Answer::Minted(*export, to.clone(), Err(error)))
        }
        Task::Verify { order, .. } => Some(Answer::Verified(Err(order.account.fetch_api_token().err()?))),
        Task::Unlock(name, profile) => Some(unlocked(store.unlock(name, profile))),
        Task::SaveProfile(login) => Some(Answer::Connected(Err(fetch_secret(login).err()?))),
        _ => None,
    }
}

fn fetch_secret(login: &mut Login) -> Result<()> {
    if let SecretHome::Command(line) = &login.home {
        login.answers.secret = secret_command::run(line, &Secrets::default())?;
    }
    Ok(())
}

/// Sends each page of a listing, and then the answer that ends the job.
pub(super) fn run(task: Task, store: &Store, cancel: Cancel, reply: &mut dyn FnMut(Answer)) {
    let last = match task {
        Task::FindKnownBuckets => Answer::KnownBuckets(suggestions::known_buckets(store)),
        Task::ReadRecent => Answer::Recent(suggestions::recent_policies(store)),
        Task::ReadLibrary => Answer::Library(store.policies()),
        Task::ReadHistory => Answer::History(store.history().read()),
        Task::ReadConfig => Answer::Config(store.config()),
        Task::CheckKeychain => Answer::Keychain(keychain::check_available()),
        Task::ChangeLibrary(change) => Answer::LibraryChanged(store.change_library(change)),
        Task::Load(place) => Answer::Loaded(place.load().map(Box::new)),
        Task::Save(save) => {
            let outcome = library::save(&save.path, &save.text, &save.expected);
            Answer::Saved(save, outcome)
        }
        Task::Copy(output, secrets) => {
            let outcome = clipboard::copy(&output.text, store.config_or_default().clipboard_clear, &secrets);
            Answer::Copied(output, outcome)
        }
        Task::Write(file) => {
            let outcome = write_secret(&file);
            Answer::Written(file, outcome)
        }
        Task::List(account, _, subject) if account.is_demo() => {
            reply(Answer::Page(demo::list(&subject)));
            Answer::Listed(Ok(End::Complete))
        }
        Task::List(account, jurisdiction, subject) => {
            let on_page = |page| reply(Answer::Page(page));
            Answer::Listed(listing::list(&account.parent, jurisdiction, &subject, cancel, on_page))
        }
        Task::Survey(account, place) => Answer::Surveyed(survey(&account, &place, &cancel)),
        Task::Mint(order, export, to) => Answer::Minted(export, to, mint(store, *order, cancel)),
        Task::Verify { order, may_write } => Answer::Verified(verify(store, &order, may_write, cancel)),
        Task::CheckParent(account) => Answer::ParentChecked(listing::check_parent(&account.parent, cancel)),
        Task::Unlock(name, profile) => unlocked(store.unlock(&name, &profile)),
        Task::SaveProfile(login) => Answer::Connected(save_profile(store, *login)),
    };
    reply(last);
}

fn unlocked(outcome: Result<Account>) -> Answer {
    Answer::Connected(outcome.map(|account| (Box::new(account), Vec::new())))
}

fn survey(account: &Account, place: &BucketPath, cancel: &Cancel) -> Result<Matches> {
    survey::survey(place.kind, &place.path, |wanted| {
        if account.is_demo() {
            return Ok(demo::page(&place.bucket, wanted));
        }
        listing::page(&account.parent, place.jurisdiction, &place.bucket, wanted, cancel.clone())
    })
}

fn minter(store: &Store, order: &Order, cancel: Cancel) -> Result<Minter> {
    let minter =
        Minter::new(store, &store.config_or_default(), order.account.clone(), order.via, &order.policy_name)?;
    Ok(minter.of_modified_policy(order.is_modified).cancelled_by(cancel))
}

fn mint(store: &Store, order: Order, cancel: Cancel) -> Result<(Box<Issued>, Option<Finding>)> {
    let grant = match &order.link {
        Some(link) => link.narrow(&order.grant)?,
        None => order.grant.clone(),
    };
    let Minted { credential, doubt, warning } = minter(store, &order, cancel)?.mint(&grant)?;

    let url = order.link.as_ref().map(|link| link.url(&credential, &grant)).transpose()?;
    Ok((Box::new(Issued::new(order, credential, doubt, url.unwrap_or_default())), warning))
}

fn verify(store: &Store, order: &Order, may_write: bool, cancel: Cancel) -> Result<Report> {
    // The credential goes to no one, so it is not something that is still out there.
    let minted = minter(store, order, cancel.clone())?.mint_unrecorded(&order.grant)?;
    let probes = verify::Probes::new(may_write)?;

    let mut report = verify::run(&order.account.parent, &order.grant, &minted.credential, probes, cancel)?;
    report.findings.extend(minted.warnings());
    Ok(report)
}

fn save_profile(store: &Store, Login { name, answers, home }: Login) -> Result<(Box<Account>, Vec<Finding>)> {
    let mut account = answers.account()?;
    let warnings = store.save_profile(&name, &account, home, false)?;

    account.source = Source::Profile(name);
    Ok((Box::new(account), warnings))
}

fn write_secret(file: &SecretFile) -> Result<bool> {
    if files::exists(&file.path)? && !file.may_replace {
        return Ok(false);
    }

    let access = if file.output.export.is_signer() { Access::Usual } else { Access::Private };
    files::write(&file.path, file.output.text.expose().as_bytes(), access)?;
    Ok(true)
}

//! The disk, the keychain and the network, as answers to tasks. Nothing here does I/O.

use super::listings;
use super::run::MadeUpRun;
use crate::app::formats::policy_file::PolicyFile;
use crate::app::mint::minter::Via;
use crate::app::os::clipboard::Delivery;
use crate::app::os::{Cancel, Operator};
use crate::app::parent::token_manager::no_api_token;
use crate::app::parent::{Account, Source};
use crate::app::r2::OpaqueToken;
use crate::app::r2::listing::{Cause, End, Failure};
use crate::app::r2::survey::survey;
use crate::app::store::config::{Config, Profile, SecretHome};
use crate::app::store::history::{Entry, History, Way};
use crate::app::store::library::{Listed, Loaded, Place, examples};
use crate::app::store::library_change::{LibraryChange, LibraryChanged, Trashed};
use crate::app::store::trash::InTrash;
use crate::app::tui::task::{Save, Task, TrashedText};
use crate::app::tui::then::Then;
use crate::app::tui::workspace::{Issued, Order};
use crate::app::workflow::catalogue::Catalogue;
use crate::app::workflow::editor::Edited;
use crate::app::workflow::revoke::{Access, Inquiry};
use crate::app::workflow::verify::all;
use crate::app::workflow::verify::quick::{Report, Row};
use crate::app::workflow::write::{Action, Change, Consent, Outcome, Plan, UserFile, Written};
use crate::credential::{Parent, system_time};
use crate::policy::{self, Verdict};
use crate::secret::sha256_hex;
use crate::{Error, Finding, Result};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Each profile's name, and the parts that its made-up keys repeat.
const PROFILES: [(&str, [&str; 3]); 2] =
    [("prod", ["0a1b2c3d", "4e5f6a7b", "8c9d"]), ("test", ["0a1b2c3d", "77665544", "f00d"])];

pub(super) fn account(name: &str) -> Box<Account> {
    let (_, [id, key, secret]) = PROFILES.into_iter().find(|(own, _)| *own == name).unwrap();
    let mut account = Account::demo().unwrap();
    account.parent = Parent::new(&id.repeat(4), &key.repeat(4), &secret.repeat(16)).unwrap();
    account.source = Source::Profile(name.into());
    Box::new(account)
}

pub(super) fn profile(name: &str) -> Profile {
    let parent = account(name).parent;
    Profile {
        account_id: parent.account_id().into(),
        access_key_id: parent.access_key_id().into(),
        endpoint: None,
        secret: SecretHome::Keychain,
        api_token_command: None,
        safeguards: account(name).safeguards,
    }
}

fn config() -> Config {
    Config {
        profiles: PROFILES.into_iter().map(|(name, _)| (name.into(), profile(name))).collect(),
        ..Config::default()
    }
}

/// Of the profile `prod`, the newest first.
pub(super) fn some_mints(now: i64) -> Vec<Entry> {
    let mints = [
        ("drop-box", Some("ana@example.com"), 60),
        ("publish-site", Some("deploy job"), 300),
        ("browse-folder", None, 600),
        ("share-one-object", Some("写真 \u{1b}[2J and a name that is much too long for a column"), 900_000),
    ];

    let entry = |(name, holder, age): (&str, Option<&str>, i64)| {
        let example = examples().find(|place| place.name() == name).unwrap();
        let policy = example.load().unwrap().file.policies[0].clone();
        let parent = account("prod").parent;
        let key_id = parent.access_key_id();
        let credential =
            parent.mint(&policy.fill(&Default::default()).unwrap(), system_time(now - age)).unwrap();

        Entry {
            holder: holder.map(Into::into),
            by: Some(Operator { user: "ops".into(), host: "laptop".into(), ci: None }),
            destination: Some(Way::Copied.into()),
            profile: Some("prod".into()),
            account_id: Some(parent.account_id().into()),
            time: now - age,
            parent_key_id: key_id.into(),
            via: "local".into(),
            name: example.full_name(),
            count: 1,
            ..Entry::default()
        }
        .of(&policy, &credential)
    };
    mints.map(entry).into()
}

#[derive(Default)]
pub(super) struct World {
    pub mints: Vec<Entry>,
    pub history: std::cell::OnceCell<History>,
    pub files: BTreeMap<PathBuf, String>,
    pub trash: BTreeMap<PathBuf, String>,
    /// The last one comes first. With none, the editor changes nothing.
    pub editor_writes: Vec<String>,
    /// Every one that was started, since a thread may still speak after it has been cancelled.
    pub runs: Vec<MadeUpRun>,
}

impl World {
    pub fn load(&self, place: &Place) -> Result<Loaded> {
        let Place::File(path) = place else { return place.load() };
        let missing = || Error::new("there is no such file", "check the path");
        let text = self.files.get(path).ok_or_else(missing)?.clone();
        Ok(Loaded {
            place: place.clone(),
            file: PolicyFile::read(&text)?,
            digest: sha256_hex(text.as_bytes()),
            text,
        })
    }

    fn history(&self) -> &History {
        self.history.get_or_init(|| {
            let history = History::in_memory().unwrap();
            self.mints.iter().for_each(|entry| history.record(entry).unwrap());
            history
        })
    }

    fn listed(&self, place: Place) -> Listed {
        Listed { name: place.full_name(), loaded: self.load(&place), place, has_namesake: false }
    }

    fn saved(&self) -> impl Iterator<Item = Listed> {
        self.files.keys().map(|path| self.listed(Place::File(path.clone())))
    }

    fn save(&mut self, save: &Save) -> Outcome {
        let found = self.files.get(&save.file.path).map(|text| sha256_hex(text.as_bytes()));
        match (found, &save.consent) {
            (Some(found), Consent::OwnFile(agreed) | Consent::ToPlan(agreed)) if found == *agreed => {}
            (Some(digest), _) => {
                return Outcome::Question(Plan { action: Action::Replace, git_objection: None, digest });
            }
            (None, _) => {}
        }

        self.files.insert(save.file.path.clone(), save.text.clone());
        written(&save.text)
    }

    fn change(&mut self, change: LibraryChange) -> Result<LibraryChanged> {
        let refusal = || Error::new("that file is taken or gone", "choose another");

        match change {
            LibraryChange::Delete(origin) => {
                let in_trash = Path::new("trash").join(origin.file_name().unwrap());
                self.trash.insert(in_trash.clone(), self.files.remove(&origin).ok_or_else(refusal)?);
                Ok(LibraryChanged::Deleted(Trashed { origin, in_trash }))
            }
            LibraryChange::Restore(trashed) if !self.files.contains_key(&trashed.origin) => {
                let text = self.trash.remove(&trashed.in_trash).ok_or_else(refusal)?;
                self.files.insert(trashed.origin.clone(), text);
                Ok(LibraryChanged::Restored(trashed))
            }
            LibraryChange::Erase(paths) => {
                self.trash.retain(|path, _| !paths.contains(path));
                Ok(LibraryChanged::Erased(paths, None))
            }
            _ => Err(refusal()),
        }
    }

    /// The task's progress, and its last answer.
    pub fn answers(&mut self, task: Task, now: i64, fails: bool) -> (Vec<Then>, Then) {
        let luck = if fails { Err(Error::outside("it failed", "try again")) } else { Ok(()) };
        let answer = match task {
            Task::List(listing) | Task::Peek(listing) if !fails => {
                let page = listing.on_page.with(listings::list(&listing.subject));
                return (vec![page], listing.on_end.with(Ok(End::Complete)));
            }
            Task::List(listing) | Task::Peek(listing) => listing.on_end.with(Err(refusal())),
            Task::Survey(_, place, reply) => reply.with(survey(place.kind, &place.path, |wanted| {
                Ok(luck.clone().map(|()| listings::page(&place.bucket, wanted))?)
            })),
            Task::Mint(order, reply) => reply.with(luck.and_then(|()| mint(*order, now))),
            Task::Verify { order, reply, .. } => reply.with(luck.map(|()| failed_report(&order))),
            Task::Copy(.., reply) => reply.with(luck.map(|()| Delivery::Copied(Some(90)))),
            Task::PlanWrite(file, _, reply) => reply.with(luck.map(|()| plan(&file))),
            Task::Write(_, output, _, reply) => reply.with(luck.map(|()| written(output.text.expose()))),
            Task::Save(save, reply) => reply.with(luck.map(|()| self.save(&save))),
            Task::Edit(text, _, reply) => {
                let bytes =
                    self.editor_writes.pop().map_or(text.bytes, |written| written.into_bytes().into());
                reply.with(luck.map(|()| Edited { bytes, failure: None, returned_at_once: false }))
            }
            Task::KeepText(text, reply) => reply.with(luck.map(|()| text.name.into())),
            Task::Load(place, reply) => reply.with(luck.and_then(|()| self.load(&place)).map(Box::new)),
            Task::Unlock(name, _, reply) => reply.with(luck.map(|()| (account(&name), Vec::new()))),
            Task::Identify(answers, reply) => reply.with(luck.map(|()| answers)),
            Task::CheckParent(_, reply) => reply.with(luck.map(|()| None)),
            Task::ReadCatalogue(reply) => {
                let saved = self.saved().map(|listed| (Some(now - 7200), listed));
                let policies = saved.chain(examples().map(|place| (None, self.listed(place))));
                reply.with(Catalogue::of(policies, luck.map(|()| self.history()).ok(), now).into())
            }
            Task::ReadTrash(reply) => {
                reply.with(luck.map(|()| self.trash.keys().map(|path| in_trash(path, now)).collect()))
            }
            Task::ReadTrashed(path, reply) => {
                let loaded = Place::File(path.clone()).load_from(self.trash[&path].as_bytes());
                reply.with(loaded.map_or(TrashedText::Other, |loaded| TrashedText::Policy(loaded.into())))
            }
            Task::ReadLastOutput(reply) => reply.with(None),
            Task::KeepLastOutput(_, reply) => reply.with(luck),
            Task::ReadConfig(reply) => reply.with(luck.map(|()| config())),
            Task::SearchLedger(search, reply) => {
                reply.with(luck.and_then(|()| search.run(self.history(), now, &Cancel::default())))
            }
            Task::ReadTeam { reply, .. } => reply.with(luck.map(|()| Default::default())),
            Task::FindLeak(who, in_use, reply) => reply.with(luck.and_then(|()| {
                Inquiry::with_leak(self.history(), Access::new(config(), *in_use, false), who, now)
            })),
            Task::PlanRemediation(inquiry, reply) => {
                let recorded = Inquiry::with_leak(self.history(), inquiry.access, inquiry.who, now);
                reply.with(recorded.map(|(_, leak)| (leak, Err(no_api_token("rotating")))))
            }
            Task::Remediation { .. } => unreachable!("nothing was planned"),
            Task::Mark(parent, reply) => reply.with(luck.and_then(|()| parent.mark(self.history(), now))),
            Task::Unmark(key_id, reply) => {
                reply.with(luck.and_then(|()| self.history().take_back(&key_id, true)))
            }
            Task::RecordAgain(.., reply) => reply.with(luck.map(|()| None)),
            Task::VerifyAll { on_progress, on_end, .. } => {
                let last = on_end.with(luck.map(|()| some_actions_verified()));
                return (vec![on_progress.with(some_actions_verified())], last);
            }
            Task::Run { .. } => unreachable!("the driver keeps it going"),
            Task::Trace(diagnosis, reply) => reply.with(diagnosis),
            Task::ReadCommands(reply) => {
                reply.with(luck.map(|()| vec!["./backup.sh".into(), "rclone sync dist r2:website/".into()]))
            }
            Task::KeepCommand(.., reply) => reply.with(luck.map(|()| true)),
            Task::CheckKeychain(reply) => reply.with(luck),
            Task::ChangeLibrary(change, reply) => reply.with(luck.and_then(|()| self.change(change))),
            Task::SetProfile { reply, .. } => reply.with(luck.map(|()| None)),
            Task::RemoveProfile(_, reply) => reply.with(luck.map(|()| Vec::new())),
            Task::SaveProfile(_, reply) => {
                reply.with(Err(Error::outside("the keychain is locked", "try again")))
            }
        };
        (Vec::new(), answer)
    }
}

fn in_trash(path: &Path, now: i64) -> InTrash {
    let name = path.file_name().unwrap().to_str().unwrap();
    let origin = Some(Path::new("policies").join(name));

    InTrash { path: path.into(), name: name.into(), time: Some(now - 300), bytes: Some(120), origin }
}

fn refusal() -> Failure {
    Failure {
        cause: Cause::ParentRefused,
        error: Error::new("the parent is revoked (401)", "make a new one"),
    }
}

/// A file that can be merged into has one of our settings already, and any other is new.
fn plan(file: &UserFile) -> Plan {
    let changes = [("AWS_REGION", Some(3)), ("AWS_ACCESS_KEY_ID", None), ("AWS_SECRET_ACCESS_KEY", None)];
    let changes = changes.map(|(name, line)| Change { name: name.into(), line }).into();

    let merge = Action::Merge { section: None, changes, displaces: true };
    Plan {
        action: if file.content.can_be_merged() { merge } else { Action::Create },
        git_objection: None,
        digest: String::new(),
    }
}

fn written(text: &str) -> Outcome {
    let digest = sha256_hex(text.as_bytes());
    Outcome::Written(Written { action: Action::Create, digest, in_trash: None, remarks: Vec::new() })
}

/// What comes by the API carries a doubt, so that its route can be told afterwards.
fn mint(order: Order, now: i64) -> Result<(Box<Issued>, Vec<Finding>)> {
    let grant = order.link.as_ref().map_or(Ok(order.grant.clone()), |link| link.narrow(&order.grant))?;
    let credential = order.issuer.account.parent.mint(&grant, system_time(now))?;

    let url = order.link.as_ref().map(|link| link.url(&credential, &grant)).transpose()?;
    let doubt = (order.issuer.via == Via::Api).then_some(OpaqueToken);
    Ok((Box::new(Issued::new(order, credential, doubt, url.unwrap_or_default())), Vec::new()))
}

fn some_actions_verified() -> all::Report {
    let cell = |expected, verdict| all::Cell {
        expected,
        seen: Ok(all::Seen { verdict, status: 200, code: String::new() }),
    };
    let row =
        |action, inside| all::Row { action, inside, outside: Some(cell(Verdict::Denied, Verdict::Denied)) };

    let rows = vec![
        row(policy::Action::HeadObject, cell(Verdict::Allowed, Verdict::Allowed)),
        row(policy::Action::GetObject, cell(Verdict::Allowed, Verdict::Denied)),
        row(
            policy::Action::PutObject,
            all::Cell { expected: Verdict::Denied, seen: Err(all::Untried::NeedsWrite) },
        ),
    ];
    all::Report {
        host: "r2.test".into(),
        rows,
        findings: vec![Finding::error("narrower than the policy")],
        ..all::Report::default()
    }
}

fn failed_report(order: &Order) -> Report {
    let observed = "403 SignatureDoesNotMatch".into();
    Report {
        leftovers: Vec::new(),
        host: order.issuer.account.parent.endpoint().origin.host().into(),
        rows: vec![Row {
            probe: "the token is accepted".into(),
            expected: "accepted",
            observed,
            passed: false,
        }],
        findings: vec![Finding::error("wrong secret").fix("copy it again")],
        untested: vec![Finding::note("requests inside and outside the policy").fix("the first probe failed")],
    }
}

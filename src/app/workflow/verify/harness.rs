//! Where the probes run: it hands out test keys, sends requests, and keeps track of what they made.

use super::all::Untried;
use super::cleanup::{Cleaner, Removal, Trace};
use super::probe::{Probe, is_authorised};
use crate::app::os;
use crate::app::os::Cancel;
use crate::app::r2::call::Signer;
use crate::app::r2::s3::{Client, Outcome};
use crate::credential::{Credential, Parent};
use crate::policy::{Action, Grant, MAX_PATH_BYTES};
use crate::{Error, Finding, Result};

/// Which probes a run may send.
#[derive(Clone, Debug)]
pub(crate) struct Probes {
    /// Random, so that no object has it. Every key that is written holds it.
    pub name: String,
    /// Without this, only GET and HEAD are sent.
    pub may_write: bool,
}

/// What a test key adds to a prefix, at most.
const ROOM_BYTES: usize = 64;
const RENEW_WITHIN_SECONDS: i64 = 2;

/// Makes a credential by the route that the operator chose.
pub(super) type Mint<'a> = &'a dyn Fn(&Grant) -> Result<Credential>;

/// A credential that is minted again as it nears its end, since a run may outlast it.
pub(super) struct RenewedCredential<'a> {
    pub grant: Grant,
    pub mint: Mint<'a>,
    credential: Credential,
}

impl<'a> RenewedCredential<'a> {
    pub fn new(grant: Grant, mint: Mint<'a>) -> Result<Self> {
        Ok(Self::of(mint(&grant)?, grant, mint))
    }

    pub fn of(credential: Credential, grant: Grant, mint: Mint<'a>) -> Self {
        Self { grant, mint, credential }
    }

    pub fn expires_at(&self) -> i64 {
        self.credential.expires_at
    }

    fn renew_if_ending(&mut self) -> Result<()> {
        if self.expires_at() - os::now() <= RENEW_WITHIN_SECONDS {
            self.credential = (self.mint)(&self.grant)?;
        }
        Ok(())
    }
}

/// Why a probe ends early.
pub(super) enum Stop {
    /// The run goes on with the next one.
    Untried(Untried),
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(super) struct Harness<'a> {
    pub parent: &'a Parent,
    pub grant: &'a Grant,
    /// A prefix of the policy under which test keys can be made. `None` if it has none.
    pub home: Option<&'a str>,
    client: Client,
    probes: Probes,
    keys_named: u32,
    traces: Vec<Trace>,
    leftovers: Vec<Finding>,
}

impl<'a> Harness<'a> {
    pub fn new(parent: &'a Parent, grant: &'a Grant, probes: Probes, cancel: Cancel) -> Result<Self> {
        let home = match grant.is_whole_bucket() {
            true => Some(""),
            false => grant.prefixes().filter(|prefix| is_plain(prefix)).min_by_key(|prefix| prefix.len()),
        };
        let client = Client::new(&parent.endpoint_for(grant.jurisdiction).origin, cancel)?;
        Ok(Self {
            parent,
            grant,
            home,
            client,
            probes,
            keys_named: 0,
            traces: Vec::new(),
            leftovers: Vec::new(),
        })
    }

    pub fn host(&self) -> &str {
        self.client.origin.host()
    }

    pub fn probes(&self) -> &Probes {
        &self.probes
    }

    /// No two are alike, and none starts with another.
    pub fn key_under(&mut self, prefix: &str) -> String {
        self.keys_named += 1;
        format!("{prefix}{}-{:03}", self.probes.name, self.keys_named)
    }

    pub fn key_at_home(&mut self) -> String {
        self.key_under(self.home.unwrap_or_default())
    }

    /// After one key could not be removed, more would only stay too.
    pub fn check_may_write(&self) -> Result<(), Stop> {
        match (self.probes.may_write, self.leftovers.is_empty()) {
            (false, _) => Err(Stop::Untried(Untried::NeedsWrite)),
            (true, false) => Err(Stop::Untried(Untried::KeysStay)),
            (true, true) => Ok(()),
        }
    }

    pub fn send(&mut self, holder: &mut RenewedCredential<'_>, probe: &Probe) -> Result<Outcome> {
        holder.renew_if_ending()?;
        let outcome = self.send_as(Signer::Temporary(&holder.credential), probe)?;

        // A token that expired on its way gets a 403 too.
        if outcome.status == 403 && holder.expires_at() <= os::now() {
            holder.renew_if_ending()?;
            return self.send_as(Signer::Temporary(&holder.credential), probe);
        }
        Ok(outcome)
    }

    pub fn as_parent(&mut self, probe: &Probe) -> Result<Outcome> {
        self.send_as(Signer::Parent(self.parent), probe)
    }

    fn send_as(&mut self, signer: Signer<'_>, probe: &Probe) -> Result<Outcome> {
        let call = probe.call(self.grant.bucket.as_str());
        self.refuse_harm(call.method, probe)?;

        self.client.check_not_cancelled()?;
        let answer = self.client.send(signer, &call);

        let ends_upload =
            matches!(probe.action, Action::AbortMultipartUpload | Action::CompleteMultipartUpload);
        if ends_upload && answer.as_ref().is_ok_and(|outcome| outcome.is_success() && outcome.code.is_empty())
        {
            self.traces.retain(|trace| !trace.is_only(&probe.upload_id));
        }
        self.traces.extend(Trace::of(probe.action, &probe.key, answer.as_ref().ok()));
        answer
    }

    /// The last check before anything is changed, whatever the caller meant to do.
    fn refuse_harm(&self, method: &str, probe: &Probe) -> Result<()> {
        let is_ours = |key: &str| key.contains(&self.probes.name);
        let keys_are_ours = is_ours(&probe.key) && (probe.other_key.is_empty() || is_ours(&probe.other_key));

        if matches!(method, "GET" | "HEAD") || (self.probes.may_write && keys_are_ours) {
            return Ok(());
        }
        Err(Error::new(
            format!("{} was not sent: its key is no test key", probe.action),
            "report this as a bug",
        ))
    }

    /// Has the parent make what a probe needs.
    pub fn prepare(&mut self, probe: &Probe) -> Result<Outcome, Stop> {
        self.check_may_write()?;

        let outcome = self.as_parent(probe)?;
        if outcome.is_success() || (outcome.status == 412 && is_authorised(&outcome)) {
            return Ok(outcome);
        }
        Err(Stop::Untried(Untried::ParentCannotWrite))
    }

    pub fn make_object(&mut self, key: &str) -> Result<(), Stop> {
        self.prepare(&Probe::new(Action::PutObject, key)).map(drop)
    }

    pub fn start_upload(&mut self, key: &str) -> Result<String, Stop> {
        let started = self.prepare(&Probe::new(Action::CreateMultipartUpload, key))?;
        let id = started.text_of("UploadId").filter(|id| !id.is_empty());
        id.map(str::to_owned).ok_or(Stop::Untried(Untried::OddAnswer))
    }

    pub fn exists(&mut self, key: &str) -> Result<bool, Stop> {
        match self.as_parent(&Probe::new(Action::HeadObject, key))?.status {
            200 => Ok(true),
            404 => Ok(false),
            _ => Err(Stop::Untried(Untried::OddAnswer)),
        }
    }

    /// Runs one probe, and removes what it made however it ends.
    pub fn attempt<T>(
        &mut self,
        probe: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Result<T, Untried>> {
        let outcome = probe(self);
        self.clean_up();

        match outcome {
            Ok(value) => Ok(Ok(value)),
            Err(Stop::Untried(why)) => Ok(Err(why)),
            Err(Stop::Failed(error)) => Err(error),
        }
    }

    pub fn clean_up(&mut self) -> Vec<Removal> {
        let cleaner = Cleaner {
            origin: &self.client.origin,
            parent: self.parent,
            bucket: self.grant.bucket.as_str(),
            name: &self.probes.name,
        };

        // Uploads first: one that was being completed may still turn into an object.
        self.traces.sort_by_key(|trace| !trace.is_upload);
        let removals: Vec<Removal> = self.traces.drain(..).map(|trace| cleaner.remove(&trace)).collect();

        self.leftovers.extend(removals.iter().filter_map(|removal| removal.leftover.clone()));
        removals
    }

    /// Returns what could not be removed.
    pub fn finish(mut self) -> Vec<Finding> {
        self.clean_up();
        self.leftovers
    }
}

/// Whether a key under it is stored as it is written, by every server and proxy on the way.
fn is_plain(prefix: &str) -> bool {
    let folders = prefix.rsplit_once('/').map(|(folders, _)| folders.split('/'));
    let has_odd_folder = folders.into_iter().flatten().any(|folder| matches!(folder, "" | "." | ".."));

    prefix.len() + ROOM_BYTES <= MAX_PATH_BYTES
        && !has_odd_folder
        && !prefix.contains(char::is_control)
        && unicode_normalization::is_nfc(prefix)
}

impl Probes {
    pub fn new(may_write: bool) -> Result<Self> {
        Ok(Self { name: format!("r2mint-verify-{}", os::random_hex::<8>()?), may_write })
    }
}

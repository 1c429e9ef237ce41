//! Finds the credentials that are meant, in the history and at Cloudflare, and asks R2 which of them still work.

use super::access::{Access, Listed};
use super::leak::{Home, Leak, LeakedParent, OwnToken, Who};
use super::team::Team;
use crate::app::formats::notation::abbreviate;
use crate::app::os::{self, Cancel, process};
use crate::app::parent::token_manager::{checked_id, names, no_api_token};
use crate::app::r2::acceptance::{is_forged, verdict_on};
use crate::app::store::Store;
use crate::app::store::history::{Entry, History, MadeToken, Revocation, Role};
use crate::app::workflow::ledger::trace;
use crate::credential::Token;
use crate::secret::shape::is_hex;
use crate::text::words::join_some;
use crate::text::{count, quoted};
use crate::{Error, ErrorKind, Finding, Result};
use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

/// The end of the year 9998, for a parent, which need not expire.
const NEVER: i64 = 253_370_764_799;

#[derive(Clone)]
pub(crate) struct Inquiry {
    pub who: Who,
    pub access: Access,
    named: Vec<Entry>,
    made: Vec<MadeToken>,
    /// The names of the tokens that have signed one credential each, by their IDs.
    own_tokens: HashMap<String, String>,
    remarks: Vec<Finding>,
    doubts: Vec<Finding>,
}

impl Inquiry {
    /// Reads only the history, and says what is live by that.
    pub fn with_leak(history: &History, access: Access, who: Who, now: i64) -> Result<(Self, Leak)> {
        let made = history.made_tokens()?;
        let for_credentials = made.iter().filter(|token| token.role == Role::Credential);
        let own_tokens =
            for_credentials.filter_map(|token| Some((token.id.clone()?, token.name.clone()))).collect();

        let (named, remarks, doubts) = (Vec::new(), history.gaps(now)?, Vec::new());
        let mut inquiry = Self { who: who.clone(), access, named, made, own_tokens, remarks, doubts };
        match who {
            Who::Text(text) => inquiry.find_text(history, &text, now)?,
            Who::Tokens(tokens) => inquiry.find_tokens(history, tokens)?,
            Who::Entry(entry) => inquiry.named.push(history.again(&entry)?.unwrap_or(*entry)),
            Who::Profile(_) => {}
        }
        let leak = inquiry.by_the_records(history, now)?;
        Ok((inquiry, leak))
    }

    fn find_text(&mut self, history: &History, text: &str, now: i64) -> Result<()> {
        let (by_holder, mut by_fingerprint) = (history.held_by(text)?, history.with_fingerprint(text)?);
        by_fingerprint.retain(|entry| entry.fingerprint != "-");
        if !by_holder.is_empty() && !by_fingerprint.is_empty() {
            let message = format!("{} is both a holder and a fingerprint", quoted(text));
            return Err(Error::new(
                message,
                "give the token itself, or the fingerprints of the holder's credentials",
            ));
        }

        let parent = if by_holder.is_empty() {
            self.parent_itself(history, &text.to_ascii_lowercase())?
        } else {
            None
        };
        if !by_fingerprint.is_empty() || parent.is_some() {
            self.named = by_fingerprint.into_iter().chain(parent).collect();
            self.who = Who::Entry(self.named[0].clone().into());
            return Ok(());
        }
        self.named = by_holder;

        // They are never taken for it, but the operator may have meant them too.
        let alike = Vec::from_iter(history.holders_like(text, now)?.iter().map(|holder| quoted(holder)));
        if !alike.is_empty() {
            let holders = join_some(&alike, 5, "and");
            self.remarks
                .push(Finding::note(format!("only the whole holder counts, so this leaves out {holders}")));
        }
        if !history.live_folds(now)?.is_empty() {
            self.doubts.push(Finding::warning(
                "an earlier release did not keep the holders of some live credentials",
            ));
        }
        Ok(())
    }

    /// `None` unless this is the ID of a parent that this machine knows. R2 refuses a mistyped one as well.
    fn parent_itself(&self, history: &History, key_id: &str) -> Result<Option<Entry>> {
        if !is_hex(key_id, 32) {
            return Ok(None);
        }
        let last = history.last_of_parent(key_id)?.unwrap_or_default();
        let successor = self.made.iter().find(|token| token.succeeds() == Some(key_id));
        let known =
            successor.map(|token| token.account_id.clone()).or_else(|| self.access.account_of(key_id));

        Ok(last.account_id.or(known).map(|account_id| Entry {
            time: os::now(),
            expires: NEVER,
            parent_key_id: key_id.to_owned(),
            fingerprint: "-".into(),
            name: "(the parent itself)".into(),
            account_id: Some(account_id),
            endpoint: last.endpoint,
            profile: last.profile,
            revocable: last.revocable,
            ..Entry::default()
        }))
    }

    /// A token that cannot be read must not leave the others live.
    fn find_tokens(&mut self, history: &History, tokens: Vec<Result<Token>>) -> Result<()> {
        let mut failures = Vec::new();
        for token in tokens {
            match token.and_then(|token| entries_of(&token, history)) {
                Ok(entries) => self.named.extend(entries),
                Err(error) => failures.push(error),
            }
        }
        if let Some(error) = failures.first().filter(|_| self.named.is_empty()) {
            return Err(error.clone());
        }

        let left_out = |error: &Error| Finding::warning(format!("one token was left out: {}", error.first()));
        self.doubts.extend(failures.iter().map(left_out));
        let mut seen = HashSet::new();
        self.named.retain(|entry| seen.insert(entry.identity()));
        Ok(())
    }

    /// Whether asking would take demo mode to a real account.
    pub fn is_beyond_the_demo(&self) -> bool {
        let is_real = |entry: &Entry| entry.account_id != self.access.demo_account();
        self.access.is_demo() && (matches!(self.who, Who::Profile(_)) || self.named.iter().any(is_real))
    }

    /// Changes nothing at Cloudflare. What R2 says is recorded.
    pub fn ask(mut self, store: &Store, cancel: &Cancel) -> Result<Leak> {
        self.look_at_cloudflare(store, cancel)?;

        let history = store.history_to_read()?;
        let now = self.ask_r2(store, &history, cancel)?.unwrap_or_else(os::now);
        let mut leak = self.by_the_records(&history, now)?;

        for parent in &mut leak.parents {
            if let Home::Own(own) = &mut parent.home {
                let first = &parent.ending[0];
                let tokens = self.access.tokens_of(
                    store,
                    &own.account_id,
                    Some(first.profile.as_deref().unwrap_or_default()),
                );
                own.tokens = tokens.and_then(|found| found.ok_or_else(|| no_api_token("revoking")));
            }
        }
        Ok(leak)
    }

    fn look_at_cloudflare(&mut self, store: &Store, cancel: &Cancel) -> Result<()> {
        if let Who::Text(text) = self.who.clone() {
            let team = Team::read(store, &mut self.access, None);
            let is_meant = |entry: &Entry| {
                entry.holder.as_ref().is_some_and(|holder| names::is_same_holder(holder, &text))
                    || entry.parent_key_id.eq_ignore_ascii_case(&text)
            };
            let known: HashSet<String> = self.named.iter().map(|entry| entry.parent_key_id.clone()).collect();
            let listed = team.credentials.iter().map(|listed| &listed.entry);
            self.named.extend(
                listed.filter(|entry| is_meant(entry) && !known.contains(&entry.parent_key_id)).cloned(),
            );

            let nameless = team.strangers(store)?.iter().filter(|entry| entry.holder.is_none()).count();
            if nameless > 0 {
                let number = count(nameless, "revocable credential");
                self.remarks.push(Finding::note(format!(
                    "Cloudflare also lists {number} with no holder; H in the builder shows them"
                )));
            }
            self.doubts.extend(team.failures.iter().cloned());
            self.remarks.extend(team.remarks.iter().cloned());
            self.learn_names(team.credentials);
            return Ok(());
        }

        // A token from elsewhere, or an imported entry, may have a parent of its own.
        let may_be_own = |entry: &&Entry| {
            let is_known = self.own_tokens.contains_key(&entry.parent_key_id) || entry.revoked.is_some();
            !is_known
                && (entry.revocable || entry.via.is_empty())
                && self.access.account_of(&entry.parent_key_id).is_none()
        };
        let accounts: HashSet<String> =
            self.named.iter().filter(may_be_own).filter_map(|entry| entry.account_id.clone()).collect();
        for account_id in accounts {
            let team = Team::read(store, &mut self.access, Some(&account_id));
            self.refuse_forged(&team, cancel)?;
            self.remarks.extend(team.remarks.into_iter().chain(team.failures));
            self.learn_names(team.credentials);
        }
        Ok(())
    }

    fn learn_names(&mut self, credentials: Vec<Listed>) {
        for Listed { entry: listed, token_name } in credentials {
            let is_untraced =
                |entry: &&mut Entry| entry.via.is_empty() && entry.parent_key_id == listed.parent_key_id;
            for entry in self.named.iter_mut().filter(is_untraced) {
                (entry.holder, entry.revocable) = (listed.holder.clone(), true);
            }
            self.own_tokens.entry(listed.parent_key_id).or_insert(token_name);
        }
    }

    /// Anyone can write claims that name a parent, and that must not end someone else's credential.
    fn refuse_forged(&self, team: &Team, cancel: &Cancel) -> Result<()> {
        let Who::Tokens(tokens) = &self.who else { return Ok(()) };
        for token in tokens.iter().flatten() {
            let mut listed = team.credentials.iter().map(|listed| &listed.entry);
            if let Some(entry) = listed.find(|entry| token.text("iss") == Some(&entry.parent_key_id))
                && is_forged(token, &self.access.probe_for(entry)?, cancel)?
            {
                return Err(not_that_credential(&entry.parent_key_id));
            }
        }
        Ok(())
    }

    /// Sets what is revoked by R2's word alone, and returns R2's time.
    fn ask_r2(&mut self, store: &Store, history: &History, cancel: &Cancel) -> Result<Option<i64>> {
        let mut last_first = Vec::from_iter(self.named.iter().filter(|entry| !is_own_job(entry)).cloned());
        last_first.sort_by_key(|entry| Reverse(entry.expires));

        let (mut now, mut answers) = (None, HashMap::<String, Option<Revocation>>::new());
        let mut asked = HashSet::new();
        for entry in last_first.iter().filter(|entry| asked.insert(&entry.parent_key_id)) {
            if now.is_some_and(|now| entry.expires <= now) {
                break;
            }
            let verdict = match self.access.probe_for(entry).and_then(|probe| verdict_on(&probe, cancel)) {
                Ok(verdict) => verdict,
                Err(error) => {
                    self.doubts.push(not_asked(entry, &error));
                    if error.kind() == ErrorKind::Outside {
                        break;
                    }
                    continue;
                }
            };
            now = Some(verdict.time);

            let key_id = &entry.parent_key_id;
            let is_refused = verdict.is_refused && !self.may_come_back(store, entry);
            match (is_refused, entry.revoked.filter(|_| entry.expires > verdict.time)) {
                (true, _) => history.record_refusal(key_id, verdict.time)?,
                (false, Some(Revocation { is_marked: false, .. })) => history.take_back(key_id, false)?,
                (false, Some(_)) => self.remarks.push(still_known(key_id)),
                (false, None) => {}
            }
            answers.insert(
                key_id.clone(),
                is_refused.then_some(Revocation { time: verdict.time, is_marked: false }),
            );
        }

        for entry in self.named.iter_mut().filter(|entry| !is_own_job(entry)) {
            if let Some(answer) = answers.get(&entry.parent_key_id) {
                entry.revoked = answer.filter(|answer| answer.time < entry.expires);
            }
        }
        Ok(now)
    }

    /// R2 also refuses a token that is disabled, or too new. So one of ours is deleted all the same, if it can be.
    fn may_come_back(&mut self, store: &Store, entry: &Entry) -> bool {
        let is_proved = entry.revoked.is_some_and(|revocation| !revocation.is_marked);
        let account_id =
            entry.account_id.as_deref().filter(|_| self.own_tokens.contains_key(&entry.parent_key_id));
        let minter = entry.profile.as_deref().unwrap_or_default();
        !is_proved
            && account_id
                .is_some_and(|id| matches!(self.access.tokens_of(store, id, Some(minter)), Ok(Some(_))))
    }

    /// What is live, with its parents, if the records and this clock are right.
    fn by_the_records(&self, history: &History, now: i64) -> Result<Leak> {
        let mut leak =
            Leak { now, remarks: self.remarks.clone(), doubts: self.doubts.clone(), ..Leak::default() };
        if let Who::Profile(name) = &self.who {
            leak.parents.push(LeakedParent::of_profile(history, &self.access.config, name, now)?);
        }

        let mut places = HashMap::new();
        for entry in self.named.iter().cloned() {
            if may_be_running(&entry) {
                leak.jobs.push(entry);
            } else if is_own_job(&entry) || !entry.is_live(now) {
                leak.over.push(entry);
            } else {
                let place = *places.entry(entry.parent_key_id.clone()).or_insert(leak.parents.len());
                if place == leak.parents.len() {
                    let (home, probe) = (self.home_of(&entry), self.access.probe_for(&entry));
                    leak.parents.push(LeakedParent {
                        key_id: entry.parent_key_id.clone(),
                        ending: Vec::new(),
                        asked: 0,
                        home,
                        probe,
                    });
                }
                leak.parents[place].ending.push(entry);
                leak.parents[place].asked += 1;
            }
        }

        for parent in leak.parents.iter_mut().filter(|parent| parent.asked > 0) {
            let named: HashSet<String> = parent.ending.iter().map(Entry::identity).collect();
            let others = history.live_of_parent(&parent.key_id, now)?.into_iter();
            parent.ending.extend(others.filter(|other| !named.contains(&other.identity())));
        }
        Ok(leak)
    }

    fn home_of(&self, entry: &Entry) -> Home {
        let (config, key_id) = (&self.access.config, entry.parent_key_id.as_str());

        // After a rotation that was cut short, the profile has the successor already.
        let successors = Vec::from_iter(self.made.iter().filter(|token| token.succeeds() == Some(key_id)));
        let ids = successors.iter().filter_map(|token| token.id.as_deref()).chain([key_id]);
        if let Some(home) = Home::among(ids.flat_map(|id| config.profiles_with(id)), entry.profile.as_deref())
        {
            return home;
        }

        let own = |name: Option<&String>, account_id: &String, is_users| {
            let tokens = Err(no_api_token("revoking"));
            Home::Own(Box::new(OwnToken {
                name: name.cloned(),
                account_id: account_id.clone(),
                is_users,
                tokens,
            }))
        };
        let made = self.made.iter().find(|token| token.id.as_deref() == Some(key_id));
        let account_id = made.map(|token| &token.account_id).or(entry.account_id.as_ref());
        match (self.own_tokens.get(key_id).zip(account_id), successors.first()) {
            (Some((name, account_id)), _) => own(Some(name), account_id, false),
            (None, Some(successor)) => own(None, &successor.account_id, successor.is_users),
            (None, None) if entry.revocable => Home::Unlisted,
            (None, None) => Home::Elsewhere,
        }
    }
}

/// Its credentials have never left its gateway, which ran on this machine.
fn is_own_job(entry: &Entry) -> bool {
    entry.job.is_some() && !entry.is_imported
}

/// A suspended job has let its entry expire, but may wake.
fn may_be_running(entry: &Entry) -> bool {
    entry.is_running_job() && (entry.expires > os::now() || !has_lost_its_process(entry))
}

pub(super) fn has_lost_its_process(entry: &Entry) -> bool {
    entry
        .job
        .zip(entry.by.as_ref())
        .is_some_and(|(job, by)| process::is_known_to_have_ended(&by.host, job.pid))
}

/// A token from a signer or another machine has no entry, but its claims still name its parent.
fn entries_of(token: &Token, history: &History) -> Result<Vec<Entry>> {
    let traces = trace(history, token)?;
    if !traces.is_empty() {
        return Ok(traces.into_iter().map(|trace| trace.entry).collect());
    }

    let unclear =
        || Error::new("the token names no parent, or no expiry", "r2mint inspect says what is wrong with it");
    let id_in = |claim| Some(checked_id(token.text(claim)?).ok()?.as_str().to_owned());
    let (key_id, expires) = id_in("iss").zip(token.time("exp")).ok_or_else(unclear)?;
    if history.last_of_parent(&key_id)?.is_some_and(|real| real.revocable) {
        return Err(not_that_credential(&key_id));
    }

    Ok(vec![Entry {
        time: token.time("iat").unwrap_or(expires),
        expires,
        parent_key_id: key_id,
        fingerprint: token.fingerprint(),
        name: "(not in the history)".into(),
        // Without it, the list only lacks what the token reaches.
        policy: token.to_policy().map(|policy| policy.to_toml()).unwrap_or_default(),
        count: 1,
        account_id: id_in("sub"),
        endpoint: token.text("aud").map(|host| format!("https://{host}")),
        ..Entry::default()
    }])
}

fn not_that_credential(key_id: &str) -> Error {
    Error::new(
        "the token names the parent of a revocable credential, but is not that credential",
        format!("it is cut short or forged; r2mint revoke {key_id} ends the real one"),
    )
}

fn not_asked(entry: &Entry, cause: &Error) -> Finding {
    let message =
        format!("R2 was not asked about {}: {}", abbreviate(&entry.parent_key_id), cause.first().headline());
    Finding::warning(message).fix(cause.first().help().unwrap_or("try again"))
}

fn still_known(key_id: &str) -> Finding {
    let message = format!("{} is marked as revoked, but R2 still knows that key ID", abbreviate(key_id));
    Finding::warning(message).fix("a token that was rolled keeps its ID, so only its deletion can be proved")
}

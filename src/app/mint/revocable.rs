//! A credential with a parent of its own, whose secret is forgotten once it has signed.

use crate::app::os::{self, Cancel};
use crate::app::parent::token_manager::{NewToken, TokenManager, names};
use crate::app::r2::acceptance::Trial;
use crate::app::r2::api::token::{Rights, Rule};
use crate::app::store::config::reading_actions;
use crate::app::store::history::{Entry, MadeToken, Role};
use crate::credential::{Credential, Parent, system_time};
use crate::policy::{Grant, Jurisdiction, Operations, Scope, spell_out};
use crate::{Error, Finding, Result};

pub(super) struct Revocable<'a> {
    pub manager: &'a TokenManager,
    /// It names the account and the endpoint, and signs nothing that leaves.
    pub usual_parent: &'a Parent,
    pub grant: &'a Grant,
    pub cancel: &'a Cancel,
}

impl Revocable<'_> {
    /// `describe` gives its entry, which is recorded even with the history off.
    pub fn mint(
        &self,
        holder: Option<&str>,
        describe: impl Fn(&Credential) -> Entry,
    ) -> Result<(Credential, Vec<Finding>)> {
        // So that no token is made for a grant that cannot be signed.
        self.usual_parent.mint(self.grant, system_time(os::now()))?;

        let mut remarks = Vec::from_iter(self.manager.tidy());
        let (group, clock_ahead) =
            self.manager.tokens.permission_group(least_group(self.grant.operations))?;
        let rule =
            Rule::allowing(group, self.usual_parent.account_id(), self.jurisdiction(), &self.grant.bucket)?;
        self.cancel.check()?;

        let start = time_by_both_clocks(clock_ahead)?;
        let rights =
            Rights { rules: vec![rule], condition: None, expires: Some(self.grant.ttl.after(start)) };
        let token = self.manager.make(&names::for_credential(holder, &self.grant.bucket), &rights)?;

        let outcome = self.sign(&token, start, &mut remarks).and_then(|credential| {
            let history = self.manager.store.history()?;
            history.atomically(|| {
                history.keep_token(&MadeToken { role: Role::Credential, ..token.record.clone() })?;
                history.record(&describe(&credential))
            })?;
            Ok(credential)
        });
        Ok((outcome.map_err(|cause| self.manager.undo(&token.record, cause))?, remarks))
    }

    fn sign(&self, token: &NewToken, start: i64, remarks: &mut Vec<Finding>) -> Result<Credential> {
        let parent = self.usual_parent.with_keys(token.id.as_str(), &token.secret_access_key())?;
        let credential = parent.mint(self.grant, system_time(start))?;

        // It is no wider for that, and may well work in a moment.
        let trial = Trial::of(Some((self.jurisdiction(), self.grant.bucket.clone())));
        if let Err(error) = trial.wait_for(&parent, self.cancel) {
            let message = format!("the credential may not work yet: {}", error.first().message());
            remarks.push(Finding::warning(message).fix("try it in a minute"));
        }

        self.cancel.check()?;
        if credential.expires_at <= os::now() {
            return Err(Error::outside(
                "the credential expired before R2 took its parent",
                "give it a longer lifetime",
            ));
        }
        Ok(credential)
    }

    fn jurisdiction(&self) -> Jurisdiction {
        self.grant.jurisdiction.or(self.usual_parent.jurisdiction()).unwrap_or(Jurisdiction::Default)
    }
}

/// The earlier of our time and Cloudflare's, so that the credential never outlives its lifetime.
fn time_by_both_clocks(clock_ahead: i64) -> Result<i64> {
    const MOST_SKEW_SECONDS: u64 = 60;

    if clock_ahead.unsigned_abs() >= MOST_SKEW_SECONDS {
        let side = if clock_ahead > 0 { "ahead of" } else { "behind" };
        let message =
            format!("this machine's clock is {} {side} Cloudflare's", spell_out(clock_ahead.unsigned_abs()));
        return Err(Error::new(message, "set the clock, then try again"));
    }
    // The Date header is rounded down, so one second says nothing.
    Ok(os::now() - if clock_ahead > 1 { clock_ahead } else { 0 })
}

fn least_group(operations: Operations) -> &'static str {
    match operations.scope() {
        Some(Scope::AdminReadWrite) => "Workers R2 Storage Write",
        Some(Scope::AdminReadOnly) => "Workers R2 Storage Read",
        _ if reading_actions().has_all(operations.action_set()) => "Workers R2 Storage Bucket Item Read",
        _ => "Workers R2 Storage Bucket Item Write",
    }
}

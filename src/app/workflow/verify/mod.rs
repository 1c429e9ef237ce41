//! Tries fresh credentials on the live endpoint: a few requests, or every action. Both run on one harness.

pub(crate) mod all;
mod cleanup;
mod harness;
mod probe;
pub(crate) mod quick;

pub(crate) use harness::Probes;

use crate::app::mint::minter::Minter;
use crate::app::os::Cancel;
use crate::policy::Grant;
use crate::{Error, Finding, Result};
use harness::{Harness, RenewedCredential};

pub(crate) struct Trial<'a> {
    pub minter: &'a Minter,
    pub grant: &'a Grant,
    pub probes: Probes,
    /// A run that is called off still removes its test keys.
    pub cancel: Cancel,
    /// Gets the warnings that come with the first credential.
    pub remark: &'a mut dyn FnMut(Finding),
}

impl Trial<'_> {
    /// What `probe` writes is removed again. What cannot be is named, beside the result or in the error.
    fn run<T>(
        self,
        probe: impl FnOnce(&mut Harness<'_>, &mut RenewedCredential<'_>) -> Result<T>,
    ) -> Result<(T, Vec<Finding>)> {
        let Self { minter, grant, probes, cancel, remark } = self;
        if probes.may_write && minter.account.safeguards.is_read_only {
            let message =
                format!("the profile {} is read-only, so no test key is written", minter.account.label());
            return Err(Error::new(message, "verify without writing, or use another profile"));
        }

        // The credentials go to no one, so they are not something that is still out there.
        let mint = |grant: &Grant| Ok(minter.mint_unrecorded(grant)?.credential);
        let first = minter.mint_unrecorded(grant)?;
        first.warnings().for_each(remark);

        let mut holder = RenewedCredential::of(first.credential, grant.clone(), &mint);
        let mut harness = Harness::new(&minter.account.parent, grant, probes, cancel)?;
        let outcome = probe(&mut harness, &mut holder);

        let leftovers = harness.finish();
        match outcome {
            Ok(result) => Ok((result, leftovers)),
            Err(error) => Err(error.and(leftovers)),
        }
    }
}

/// What a run that failed, or was called off, had to leave in the bucket.
fn leftovers_beside(error: &Error) -> &[Finding] {
    &error.findings()[1..]
}

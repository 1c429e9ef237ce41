//! Tries fresh credentials on the live endpoint: a few requests, or every action. Both run on one bench.

pub(crate) mod all;
mod bench;
mod cleanup;
mod probe;
pub(crate) mod quick;

use crate::app::os::{self, Cancel};
use crate::app::parent::minter::Minter;
use crate::app::r2::s3::Outcome;
use crate::policy::Grant;
use crate::{Error, Finding, Result};
use bench::{Bench, Holder};

/// Which probes a run may send.
#[derive(Clone, Debug)]
pub(crate) struct Probes {
    /// Random, so that no object has it. Every key that is written holds it.
    pub name: String,
    /// Without this, only GET and HEAD are sent.
    pub may_write: bool,
}

impl Probes {
    pub fn new(may_write: bool) -> Result<Self> {
        Ok(Self { name: format!("r2mint-verify-{}", os::random_hex::<8>()?), may_write })
    }
}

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
        probe: impl FnOnce(&mut Bench<'_>, &mut Holder<'_>) -> Result<T>,
    ) -> Result<(T, Vec<Finding>)> {
        let Self { minter, grant, probes, cancel, remark } = self;
        minter.account.refuse_demo("verify")?;
        if probes.may_write && minter.account.safeguards.is_read_only {
            let message =
                format!("the profile {} is read-only, so no test key is written", minter.account.label());
            return Err(Error::new(message, "verify without writing, or use another profile"));
        }

        // The credentials go to no one, so they are not something that is still out there.
        let mint = |grant: &Grant| Ok(minter.mint_unrecorded(grant)?.credential);
        let first = minter.mint_unrecorded(grant)?;
        first.warnings().for_each(remark);

        let mut holder = Holder::of(first.credential, grant.clone(), &mint);
        let mut bench = Bench::new(&minter.account.parent, grant, probes, cancel)?;
        let outcome = probe(&mut bench, &mut holder);

        let leftovers = bench.finish();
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

/// Whether the request got past authorisation: "no such key" is said only to those who may know.
fn is_authorised(outcome: &Outcome) -> bool {
    let is_missing =
        outcome.status == 404 && matches!(outcome.code.as_str(), "" | "NoSuchKey" | "NoSuchUpload");
    // An empty object has no first byte to send.
    let is_empty = outcome.status == 416;
    // The key is new, so what is in the way is our own first attempt.
    let was_written_before = outcome.status == 412 && outcome.was_retried;

    outcome.is_success() || is_missing || is_empty || was_written_before
}

//! Counts a bulk run, for its progress line and its one entry in the history.

use super::rows::{Remark, Row};
use crate::app::cli::console;
use crate::app::cli::options::Chosen;
use crate::app::os;
use crate::app::parent::minter::Minter;
use crate::app::store::history::Entry;
use crate::credential::Credential;
use crate::policy::Policy;
use crate::text::count;
use crate::{Error, Finding, Result};
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

/// While the run lasts, its entry claims this much more life than its credentials have. It is written again
/// before any credential would outlive it, so a run that is killed still leaves a safe answer.
const EXPIRY_LEAD_SECONDS: i64 = 10;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct Tally<'a> {
    minter: &'a Minter,
    /// The input's name.
    label: &'a str,
    /// With the values of `--var` filled in.
    policy: Policy,
    run: String,
    entry: Option<Entry>,
    last_expiry: i64,
    warnings: Vec<Finding>,
    remarks: Vec<Remark>,
    minted: usize,
    refused: usize,
    first_refusal: Option<Error>,
    /// When the progress line is next due, if there is a terminal for it.
    next_progress: Option<Instant>,
}

impl<'a> Tally<'a> {
    pub fn new(minter: &'a Minter, chosen: &Chosen, label: &'a str, has_file: bool) -> Result<Self> {
        // Results on the same terminal are their own progress, and would be overwritten.
        let shows_progress = io::stderr().is_terminal() && (has_file || !io::stdout().is_terminal());
        Ok(Self {
            minter,
            label,
            policy: chosen.policy.partly_filled(&chosen.vars)?,
            run: os::random_hex::<8>()?,
            entry: None,
            last_expiry: i64::MIN,
            warnings: Vec::new(),
            remarks: Vec::new(),
            minted: 0,
            refused: 0,
            first_refusal: None,
            next_progress: shows_progress.then(Instant::now),
        })
    }

    pub fn minted(&mut self, credential: &Credential) {
        self.minted += 1;
        self.last_expiry = self.last_expiry.max(credential.expires_at);
        if self.entry.as_ref().is_none_or(|entry| entry.expires < self.last_expiry) {
            self.entry.get_or_insert_with(|| self.minter.entry(&self.policy, credential));
            self.record(self.last_expiry.saturating_add(EXPIRY_LEAD_SECONDS));
        }
        self.show_progress();
    }

    /// It expires with the last credential, so the entry covers it already.
    pub fn minted_like_the_last(&mut self) {
        self.minted += 1;
        self.show_progress();
    }

    pub fn refused(&mut self, row: &Row, error: Error) {
        self.refused += 1;
        self.first_refusal.get_or_insert(error.on_line(row.line));
        self.show_progress();
    }

    /// Returns whether any row was refused.
    pub fn finish(mut self, has_reader: bool) -> bool {
        let label = self.label;
        self.record(self.last_expiry);
        if self.next_progress.is_some() {
            console::say(&format!("\r{}", self.progress()));
        }

        if has_reader && let Some(first) = self.first_refusal.take() {
            console::report(first.in_file(label).first());
            console::say(&format!("{} refused: see the lines with \"error\"", count(self.refused, "row")));
        } else if has_reader && self.minted == 0 {
            console::report(&Finding::warning("nothing was minted").in_file(label));
        }
        self.refused > 0
    }

    fn record(&mut self, expires: i64) {
        let Some(entry) = &mut self.entry else { return };
        (entry.expires, entry.count, entry.run) = (expires, self.minted as u64, Some(self.run.clone()));
        if let Some(warning) = self.minter.record(entry) {
            self.warn_once(warning);
        }
    }

    pub fn remark(&mut self, remark: Remark, line: usize) {
        if !self.remarks.contains(&remark) {
            self.remarks.push(remark);
            self.report(remark.finding(), line);
        }
    }

    fn report(&self, finding: Finding, line: usize) {
        // The progress line has no end of its own.
        if self.next_progress.is_some() && self.minted + self.refused > 0 {
            console::say("");
        }
        console::report(&finding.on_line(Some(line)).in_file(self.label));
    }

    pub fn warn_once(&mut self, warning: Finding) {
        if !self.warnings.contains(&warning) {
            console::report(&warning);
            self.warnings.push(warning);
        }
    }

    fn progress(&self) -> String {
        format!("{} minted, {} refused", self.minted, self.refused)
    }

    fn show_progress(&mut self) {
        if self.next_progress.is_some_and(|due| due <= Instant::now()) {
            let _ = write!(io::stderr(), "\r{}", self.progress());
            self.next_progress = Some(Instant::now() + PROGRESS_INTERVAL);
        }
    }
}

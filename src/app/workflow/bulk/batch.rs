//! Rows in batches, each of which one thread mints.

use super::read_ahead::Receiver;
use crate::app::formats::notation::printable_json;
use crate::app::formats::powershell;
use crate::app::formats::rows::{Columns, Item, Row, totals_warning};
use crate::app::mint::minter::Minter;
use crate::credential::Credential;
use crate::export::templates::Json;
use crate::policy::Policy;
use crate::secret::Secret;
use crate::{Error, ErrorKind, Finding, Result};
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;
use zeroize::Zeroizing;

/// A co-process waits for its answer, so the next line may never come.
const WAIT_AFTER_TOTALS: Duration = Duration::from_millis(500);
const WAIT_FOR_HEADER: Duration = Duration::from_secs(2);

/// What the reader's thread has found.
pub(super) struct Queue {
    pub items: Receiver<Result<Item>>,
    pub rows_taken: usize,
}

#[derive(Default)]
pub(super) struct Batch {
    /// Each with its number, counted from 1.
    rows: Vec<(usize, Row)>,
    pub remarks: Vec<Finding>,
    /// It ends the run, once the rows before it have been answered.
    pub failure: Option<Error>,
}

/// A batch, minted.
pub(super) struct Answers {
    /// A line of JSON for each row.
    pub lines: Secret,
    pub minted: usize,
    /// It stands for them all in the history.
    pub first: Option<Credential>,
    pub last_expiry: i64,
    pub refusals: Vec<Error>,
    pub remarks: Vec<Finding>,
    pub failure: Option<Error>,
}

impl Queue {
    /// Waits for one item, and adds those that are there already. So a single row is never held back.
    pub fn take(&mut self, most_rows: usize) -> Option<Batch> {
        let (mut batch, mut next) = (Batch::default(), Some(self.items.recv_timeout(Duration::MAX).ok()?));
        while let Some(item) = next.take() {
            match item {
                Ok(Item::Row(mut row)) => {
                    match row.looks_like_totals.then(|| self.items.recv_timeout(WAIT_AFTER_TOTALS)) {
                        Some(Err(RecvTimeoutError::Disconnected)) => {
                            let help = "remove it; if it is a real row, move it up";
                            row.values = Err(Error::new("the last row looks like totals", help));
                        }
                        Some(following) => {
                            batch.remarks.push(totals_warning().on_line(Some(row.line)));
                            next = following.ok();
                        }
                        None => {}
                    }
                    self.rows_taken += 1;
                    batch.rows.push((self.rows_taken, row));
                }
                Ok(Item::Remark(remark)) => batch.remarks.push(remark),
                Ok(Item::NoHeaderYet(error)) => {
                    next = Some(self.items.recv_timeout(WAIT_FOR_HEADER).unwrap_or(Err(error)))
                }
                Err(error) => return Some(Batch { failure: Some(error), ..batch }),
            }
            if next.is_none() && batch.rows.len() < most_rows {
                next = self.items.recv_timeout(Duration::ZERO).ok();
            }
        }
        Some(batch)
    }
}

/// What every row of a run is minted with.
pub(crate) struct Bulk {
    pub minter: Minter,
    /// It has passed its check.
    pub policy: Policy,
    pub columns: Columns,
    pub is_piped: bool,
    /// The front end's words for how to fix a bad row.
    pub help: fn(&Finding) -> Option<String>,
}

impl Bulk {
    pub(super) fn answer(&self, Batch { rows, remarks, failure }: Batch) -> Answers {
        const USUAL_LINE_BYTES: usize = 1024;
        let lines = Secret::with_capacity(rows.len() * USUAL_LINE_BYTES);
        let mut answers =
            Answers { lines, minted: 0, first: None, last_expiry: 0, refusals: Vec::new(), remarks, failure };
        let mut json = Zeroizing::new(Vec::with_capacity(4 * USUAL_LINE_BYTES));

        for (number, row) in rows {
            json.clear();
            let line = row.line;
            let outcome = self.mint(row, &mut answers, &mut json);
            if let Err(error) = &outcome {
                let (message, help) = (error.first().message(), (self.help)(error.first()));
                json.extend(
                    serde_json::json!({ "error": message, "help": help, "row": number, "line": line })
                        .to_string()
                        .bytes(),
                );
            }
            answers.lines.push_str(&printable_json(str::from_utf8(&json).expect("JSON is UTF-8")));
            answers.lines.push('\n');

            match outcome {
                // The next row would fare no better, and each try counts against the rate limit.
                Err(error) if error.kind() == ErrorKind::Outside => {
                    return Answers { failure: Some(error), ..answers };
                }
                Err(error) => answers.refusals.push(error.on_line(line)),
                Ok(()) => answers.minted += 1,
            }
        }
        answers
    }

    fn mint(&self, row: Row, answers: &mut Answers, json: &mut Vec<u8>) -> Result<()> {
        let values = self.columns.named(row.values?);
        if self.is_piped {
            powershell::refuse_lost_characters(values.iter().map(|(_, value)| value))?;
        }
        let minted = self.minter.mint_by_checked_parent(&self.policy.fill_unchecked(&values)?)?;
        answers.remarks.extend(minted.doubt.map(|doubt| doubt.finding()));

        let credential = minted.credential;
        serde_json::to_writer(json, &Json::of(&credential, credential.is_demo(), Some(&values)))
            .expect("texts are always JSON");
        answers.last_expiry = answers.last_expiry.max(credential.expires_at);
        answers.first.get_or_insert(credential);
        Ok(())
    }
}

//! `r2mint mint --each`: a JSON line out for each row in, in constant memory.

mod batch;
mod output;
mod rows;
mod second_thread;
mod tally;

use super::minting::Minting;
use super::options::Chosen;
use super::output_file::{self, Force};
use super::{Context, Exit};
use crate::app::os;
use crate::app::parent::minter::{Minted, Minter, Via};
use crate::app::store::files::{self, shown};
use crate::app::workflow::write::Content;
use crate::policy::{Grant, check_value};
use crate::text::powershell;
use crate::{Error, ErrorKind, Result};
use output::Output;
use rows::{Item, Row, Rows, Source};
use std::fs::File;
use std::path::Path;
use std::time::{Duration, Instant};
use tally::Tally;

/// The API allows 1,200 requests in five minutes, which is one in 250 ms.
const API_INTERVAL: Duration = Duration::from_millis(260);

/// `path` has the rows. Without a `file`, the lines go to standard output.
pub(super) fn run(
    context: &Context,
    chosen: &Chosen,
    minting: &Minting,
    path: &Path,
    file: Option<(&Path, Force)>,
) -> Result<Exit> {
    let is_piped = path.as_os_str() == "-";
    let (label, source): (String, Box<dyn Source>) = match is_piped {
        true => ("standard input".into(), Box::new(rows::standard_input())),
        false => (shown(path), Box::new(files::open(path)?)),
    };
    let rows = Rows::new(source, columns(chosen)?, &chosen.vars);
    if minting.via == Via::Local {
        chosen.policy.refuse_oversize_token().map_err(|error| error.in_file(&chosen.label()))?;
    }

    let minter = context.minter(minting, chosen)?;
    // Or every row would be refused by itself.
    minter.account.safeguards.check(minter.account.label(), &chosen.policy)?;
    minter.check_parent(&chosen.policy.as_written())?;

    let Some((path, force)) = file else { return answer_all(&minter, chosen, rows, &label, is_piped, None) };

    let mut exit = Exit::YES;
    let write_lines = |file: &mut File| {
        exit = answer_all(&minter, chosen, rows, &label, is_piped, Some(file))?;
        Ok(())
    };
    let file = force.user_file(path, Content::Rows, chosen, minter.account.secrets());
    output_file::report(&file, &file.write_unasked_with(&context.store, "", Some(Box::new(write_lines)))?);
    Ok(exit)
}

fn answer_all(
    minter: &Minter,
    chosen: &Chosen,
    rows: Rows<'_>,
    label: &str,
    is_piped: bool,
    file: Option<&mut File>,
) -> Result<Exit> {
    let mut run = Run {
        minter,
        chosen,
        is_piped,
        grant: chosen.policy.as_written(),
        tally: Tally::new(minter, chosen, label, file.is_some())?,
        output: Output::new(minter.account.parent.token_signer(), file),
        next_request: Instant::now(),
    };
    let outcome = run.mint_all(rows);

    let flushed = run.output.flush();
    let has_bad_rows = run.tally.finish(run.output.is_open());
    match outcome {
        Err(error) if error.kind() == ErrorKind::Outside => return Err(error),
        Err(error) if run.output.is_open() => return Err(error.in_file(label)),
        // A reader that has gone cuts the input short, which is no fault of the input.
        _ => flushed?,
    }
    Ok(if has_bad_rows { Exit::BAD_INPUT } else { Exit::YES })
}

/// The variables that the rows must fill: those that no `--var` does.
fn columns(chosen: &Chosen) -> Result<Vec<&str>> {
    chosen.check()?;
    chosen.vars.check_against(&chosen.policy)?;
    chosen
        .vars
        .iter()
        .try_for_each(|(name, value)| check_value(name, Some(value), chosen.policy.accepted).map(drop))?;
    let mut names = chosen.policy.variables();
    names.retain(|name| chosen.vars.get(name).is_none());
    if names.is_empty() {
        let message =
            "the policy has no variable for the rows to fill, so every row would get the same access";
        return Err(Error::new(message, "put one in a path, as in users/${user}/").in_file(&chosen.label()));
    }
    Ok(names)
}

struct Run<'a> {
    minter: &'a Minter,
    chosen: &'a Chosen,
    is_piped: bool,
    /// That of the current row.
    grant: Grant,
    output: Output<'a>,
    tally: Tally<'a>,
    next_request: Instant,
}

impl Run<'_> {
    fn mint_all(&mut self, mut rows: Rows<'_>) -> Result<()> {
        // Flushing before each wait for input is what answers a co-process at once.
        while let Some(item) = rows.next(&mut || self.output.flush().map(|()| self.output.is_open()))? {
            match item {
                Item::Remark(remark, line) => self.tally.remark(remark, line),
                Item::Row(row) => self.answer(&row, &rows)?,
            }

            match self.minter.via() {
                Via::Api => self.output.flush()?,
                Via::Local => self.output.make_room()?,
            }
            if !self.output.is_open() {
                break;
            }
        }
        Ok(())
    }

    fn answer(&mut self, row: &Row, rows: &Rows<'_>) -> Result<()> {
        match self.mint(row, rows) {
            Ok(minted) => {
                if let Some(Minted { credential, doubt, .. }) = minted {
                    doubt.into_iter().for_each(|doubt| self.tally.warn_once(doubt.finding()));
                    self.tally.minted(&credential);
                    self.output.credential(&credential, rows.values());
                } else {
                    self.tally.minted_like_the_last();
                }
            }
            Err(error) => {
                self.output.error(row, &error);
                // The next row would fare no better, and each try counts against the rate limit.
                if error.kind() == ErrorKind::Outside {
                    return Err(error);
                }
                self.tally.refused(row, error);
            }
        }
        Ok(())
    }

    /// The first row of each second is minted whole. `None` for a later one, which the output has taken to sign.
    fn mint(&mut self, row: &Row, rows: &Rows<'_>) -> Result<Option<Minted>> {
        if let Some(problem) = &row.problem {
            return Err(problem.clone());
        }
        if self.is_piped {
            powershell::refuse_lost_characters(rows.values().map(|(_, value)| value))?;
        }
        self.chosen.policy.refill(&mut self.grant, |name| rows.value_of(name))?;

        if self.minter.via() == Via::Api {
            std::thread::sleep(self.next_request.saturating_duration_since(Instant::now()));
            self.next_request = Instant::now() + API_INTERVAL;
        } else {
            let now = os::now();
            let append_claims = |claims: &mut Vec<u8>| self.minter.append_claims(&self.grant, now, claims);
            if self.output.like_the_last(self.grant.ttl.after(now), append_claims, rows.values())? {
                return Ok(None);
            }
        }
        self.minter.mint_unrecorded(&self.grant).map(Some)
    }
}

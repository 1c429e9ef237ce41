//! `r2mint mint --each`: a JSON line out for each row in, in constant memory.

mod csv;
mod lines;
mod output;
mod rows;
mod tally;

use super::options::{Chosen, Route};
use super::{Context, Exit};
use crate::minter::{Minted, Minter, Via};
use crate::policy::check_value;
use crate::store::files::{self, shown};
use crate::{Error, Result};
use lines::Lines;
use output::Output;
use rows::Rows;
use std::io::Read;
use std::path::Path;
use std::time::{Duration, Instant};
use tally::Tally;

/// The API allows 1,200 requests in five minutes, which is one in 250 ms.
const API_INTERVAL: Duration = Duration::from_millis(260);

pub(super) fn run(context: &Context, chosen: &Chosen, route: &Route, path: &Path) -> Result<Exit> {
    let (label, source): (String, Box<dyn Read>) = match path.to_str() {
        Some("-") => ("standard input".into(), Box::new(std::io::stdin().lock())),
        _ => (shown(path), Box::new(files::open(path)?)),
    };
    let rows =
        Rows::new(Lines::new(source), columns(chosen)?, chosen.vars.iter().map(|(name, _)| name).collect());
    let minter = context.minter(route, chosen)?;
    let (mut output, mut tally) = (Output::new(), Tally::new(&minter, chosen)?);
    let outcome = mint_rows(rows, &minter, chosen, &mut output, &mut tally);
    let flushed = output.flush();
    let has_bad_rows = tally.finish(&label, output.is_open());
    outcome.map_err(|error| if error.is_outside() { error } else { error.in_file(&label) }).and(flushed)?;
    Ok(if has_bad_rows { Exit::BAD_INPUT } else { Exit::YES })
}

/// The variables that the rows must fill: those that no `--var` does.
fn columns(chosen: &Chosen) -> Result<Vec<&str>> {
    chosen.vars.check_against(&chosen.policy)?;
    chosen.vars.iter().try_for_each(|(name, value)| check_value(name, Some(value)).map(drop))?;
    let mut names = chosen.policy.variables();
    names.retain(|name| chosen.vars.get(name).is_none());
    if names.is_empty() {
        let message =
            "the policy has no variable for the rows to fill, so every row would get the same access";
        return Err(Error::new(message, "put one in a path, as in users/${user}/").in_file(&chosen.label()));
    }
    Ok(names)
}

fn mint_rows(
    mut rows: Rows<'_>,
    minter: &Minter,
    chosen: &Chosen,
    output: &mut Output,
    tally: &mut Tally<'_>,
) -> Result<()> {
    let mut next_request = Instant::now();
    // Flushing before each wait for input is what answers a co-process at once.
    while let Some(row) = rows.next(&mut || output.flush().map(|()| output.is_open()))? {
        let vars = || chosen.vars.iter().chain(rows.values());
        let mut mint = || -> Result<Minted> {
            row.problem.clone().map_or(Ok(()), Err)?;
            let grant = chosen
                .policy
                .fill_with(|name| vars().find(|(known, _)| *known == name).map(|(_, value)| value))?;
            if minter.via() == Via::Api {
                std::thread::sleep(next_request.saturating_duration_since(Instant::now()));
                next_request = Instant::now() + API_INTERVAL;
            }
            minter.mint_unrecorded(&grant)
        };
        match mint() {
            Ok(Minted { credential, doubt, .. }) => {
                doubt.into_iter().for_each(|doubt| tally.warn_once(doubt.finding()));
                tally.minted(&credential);
                output.credential(&credential, vars());
            }
            Err(error) => {
                output.error(&row, &error);
                // The next row would fare no better, and each try counts against the rate limit.
                if error.is_outside() {
                    return Err(error);
                }
                tally.refused(&row, error);
            }
        }
        if minter.via() == Via::Api || output.is_full() {
            output.flush()?;
        }
        if !output.is_open() {
            break;
        }
    }
    Ok(())
}

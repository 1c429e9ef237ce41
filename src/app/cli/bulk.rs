//! `r2mint mint --each`: a JSON line out for each row in.

use super::console;
use super::context::{Context, Exit};
use super::minting::Minting;
use super::options::Chosen;
use super::output_file::{self, Force};
use crate::app::mint::minter::Via;
use crate::app::os::files::{self, shown};
use crate::app::workflow::bulk::{self, Bulk, Progress};
use crate::app::workflow::write::Content;
use crate::text::count;
use crate::{ErrorKind, Finding, Result};
use std::fs::File;
use std::io::{self, IsTerminal, Read, Write};
use std::path::Path;
use std::time::{Duration, Instant};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

struct Run {
    bulk: Bulk,
    source: Box<dyn Read + Send>,
    /// The input's name.
    label: String,
}

/// `path` has the rows. Without a `file`, the lines go to standard output.
pub(super) fn run(
    context: &Context,
    chosen: &Chosen,
    minting: &Minting,
    path: &Path,
    file: Option<(&Path, Force)>,
) -> Result<Exit> {
    let is_piped = path.as_os_str() == "-";
    let (label, source): (String, Box<dyn Read + Send>) = match is_piped {
        true => ("standard input".into(), Box::new(io::stdin())),
        false => (shown(path), Box::new(files::open(path)?)),
    };

    chosen.check()?;
    let columns =
        bulk::columns(&chosen.policy, &chosen.vars).map_err(|error| error.in_file(&chosen.label()))?;
    if minting.via == Via::Local {
        chosen.policy.refuse_oversize_token().map_err(|error| error.in_file(&chosen.label()))?;
    }

    let minter = context.minter(minting, chosen)?;
    let secrets = minter.account.secrets();
    let bulk = Bulk { minter, policy: chosen.policy.clone(), columns, is_piped, help: console::help };
    let run = Run { bulk, source, label };
    let Some((path, force)) = file else {
        // Results on the same terminal are their own progress, and would be overwritten.
        return run.write_to(&mut io::stdout(), !io::stdout().is_terminal());
    };

    let mut exit = Exit::YES;
    let write_lines = |file: &mut File| run.write_to(file, true).map(|own| exit = own);
    let file = force.user_file(path, Content::Rows, chosen, secrets);
    output_file::report(&file, &file.write_unasked_with(&context.store, "", Some(Box::new(write_lines)))?);
    Ok(exit)
}

impl Run {
    fn write_to(self, output: &mut impl Write, may_show_progress: bool) -> Result<Exit> {
        let Self { bulk, source, label } = self;
        let mut status = Status {
            label: &label,
            is_shown: may_show_progress && io::stderr().is_terminal(),
            shown_at: None,
            remarks_said: 0,
        };
        let (mut progress, mut has_reader) = (Progress::default(), true);

        let outcome = bulk.run(source, &mut progress, |lines, progress| {
            status.update(progress);
            has_reader = console::write_to(output, lines.as_bytes())?;
            Ok(has_reader)
        });
        status.finish(&progress);

        if let Some(first) = progress.first_refusal.filter(|_| has_reader) {
            console::report(first.in_file(&label).first());
            console::say(&format!(
                "{} refused: see the lines with \"error\"",
                count(progress.refused, "row")
            ));
        } else if has_reader && progress.minted == 0 && outcome.is_ok() {
            console::report(&Finding::warning("nothing was minted").in_file(&label));
        }
        let is_of_input =
            |error: &crate::Error| error.kind() != ErrorKind::Outside && error.first().line().is_some();
        outcome.map_err(|error| if is_of_input(&error) { error.in_file(&label) } else { error })?;
        Ok(if progress.refused > 0 { Exit::BAD_INPUT } else { Exit::YES })
    }
}

/// Standard error during a run: remarks, and on a terminal a line of progress.
struct Status<'a> {
    label: &'a str,
    is_shown: bool,
    /// `None` while no line of progress is open.
    shown_at: Option<Instant>,
    remarks_said: usize,
}

impl Status<'_> {
    fn update(&mut self, progress: &Progress) {
        for remark in &progress.remarks[self.remarks_said..] {
            if self.shown_at.take().is_some() {
                console::say("");
            }
            console::report(&if remark.line().is_some() {
                remark.clone().in_file(self.label)
            } else {
                remark.clone()
            });
        }
        self.remarks_said = progress.remarks.len();

        if self.is_shown && self.shown_at.is_none_or(|time| time.elapsed() >= PROGRESS_INTERVAL) {
            let _ = write!(io::stderr(), "\r{} minted, {} refused", progress.minted, progress.refused);
            self.shown_at = Some(Instant::now());
        }
    }

    fn finish(mut self, progress: &Progress) {
        self.shown_at = None;
        self.update(progress);
        if self.is_shown {
            console::say("");
        }
    }
}

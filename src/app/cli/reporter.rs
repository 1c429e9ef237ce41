//! What a job or a server says while it runs: remarks, the trace and the log. None of it holds a transfer up.

use super::console;
use super::context::Context;
use super::options::Chosen;
use crate::app::gateway::Exchange;
use crate::app::mint::following::FollowedParent;
use crate::app::os::files::shown;
use crate::app::os::log_writer::{LogWriter, Trouble};
use crate::app::workflow::request_log::{self, LogFile};
use crate::app::workflow::supply::{Event, Listener};
use crate::text::count;
use crate::{Finding, Result};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

pub(super) const LOG_HELP: &str = "Append a line of JSON for each request to a file; - is standard error";

#[derive(Clone)]
pub(super) struct Reporter {
    errors: LogWriter,
    log: Log,
    traces: bool,
    /// Its secrets are hidden in what is written.
    parent: Option<Arc<FollowedParent>>,
}

#[derive(Clone)]
enum Log {
    Off,
    StandardError,
    File(LogWriter),
}

impl Reporter {
    pub fn new(parent: Option<&Arc<FollowedParent>>, traces: bool) -> Result<Self> {
        let errors = LogWriter::start(std::io::stderr(), |trouble| match trouble {
            Trouble::Lost(lines) => {
                console::report(&Finding::warning(format!(
                    "{} not shown, since nothing read them",
                    were(lines)
                )));
            }
            // There is nobody to tell.
            Trouble::Failed(_) | Trouble::Stalled => {}
        })?;
        Ok(Self { errors, log: Log::Off, traces, parent: parent.cloned() })
    }

    /// `also_read` are the files that the command reads besides the policies and the parent.
    pub fn logging_to(
        self,
        path: Option<&Path>,
        context: &Context,
        policies: &[Chosen],
        also_read: &[&Path],
    ) -> Result<Self> {
        let Some(path) = path else { return Ok(self) };
        if path.as_os_str() == "-" {
            return Ok(Self { log: Log::StandardError, ..self });
        }

        let mut in_use: Vec<&Path> = policies.iter().filter_map(Chosen::file).collect();
        in_use.extend(context.parent.env_file.as_deref().iter().chain(also_read));
        let file = LogFile::open(&context.store, path, &in_use)?;

        let (errors, name) = (self.errors.clone(), shown(path));
        let writer = LogWriter::start(file, move |trouble| {
            errors.say(console::worded(&log_warning(&name, &trouble)))
        })?;
        Ok(Self { log: Log::File(writer), ..self })
    }

    pub fn listener(&self, on_end: impl Fn() + Send + Sync + 'static) -> Listener {
        let reporter = self.clone();
        Arc::new(move |event| match event {
            Event::Remark(remark) => reporter.report(remark),
            Event::Request(exchange) => reporter.note(exchange),
            Event::Ended => on_end(),
        })
    }

    pub fn report(&self, finding: &Finding) {
        self.errors.say(console::worded(finding));
    }

    /// Waits until all has been written, unless nothing reads it for that long.
    pub fn flush(&self, timeout: Duration) {
        if let Log::File(log) = &self.log
            && let missing @ 1.. = log.flush(timeout)
        {
            self.report(&Finding::warning(format!("{} not written to the log", were(missing))));
        }
        self.errors.flush(timeout);
    }

    /// `line` is called only if there is a log.
    pub fn log(&self, line: impl FnOnce() -> String) {
        match &self.log {
            Log::Off => {}
            Log::StandardError => self.errors.say(line()),
            Log::File(writer) => writer.say(line()),
        }
    }

    fn note(&self, exchange: &Exchange) {
        let secrets = || self.parent.as_ref().map(|parent| parent.secrets()).unwrap_or_default();
        if self.traces {
            self.errors.say(format!("trace: {}", secrets().hide(&exchange.to_string())));
        }
        self.log(|| request_log::line(exchange, &secrets()));
    }
}

fn log_warning(name: &str, trouble: &Trouble) -> Finding {
    match trouble {
        Trouble::Failed(error) => Finding::warning(format!("cannot write the log {name}: {error}"))
            .fix("check the free space; requests are served meanwhile, and are not logged"),
        Trouble::Stalled => Finding::warning(format!("cannot write the log {name}: it takes no more lines"))
            .fix("see to its reader or its disk; requests are served meanwhile, and lines wait while there is room"),
        Trouble::Lost(lines) => Finding::warning(format!("the log {name} works again; {} lost", were(*lines))),
    }
}

fn were(lines: usize) -> String {
    format!("{} {}", count(lines, "line"), if lines == 1 { "was" } else { "were" })
}

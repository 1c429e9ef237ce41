//! `r2mint dev`.

use super::console;
use super::context::{Context, Exit};
use super::job::{self, Foreground};
use super::options::address_in;
use super::reporter::{LOG_HELP, Reporter};
use crate::app::dev::{Served, Settings};
use crate::app::gateway::Listening;
use crate::app::os::{self, Cancel};
use crate::app::workflow::dev::{self, Dev};
use crate::policy::Bucket;
use crate::text::{quoted, rfc3339, safe};
use crate::{Error, Finding, Result};
use serde_json::json;
use std::ffi::OsString;
use std::io::IsTerminal;
use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::time::Duration;

const MORE_HELP: &str = "\
It checks temporary credentials as R2 does, and says why it refuses. A command
gets its keys as R2_ACCOUNT_ID, R2_ACCESS_KEY_ID, R2_SECRET_ACCESS_KEY,
R2_ENDPOINT, CLOUDFLARE_API_TOKEN and CLOUDFLARE_BASE_URL.

Examples:
  r2mint dev -- r2mint verify example:drop-box --all --write
  r2mint dev --bucket uploads -- ./job.sh
  r2mint dev --dir r2-data --keys local.env";

const USUAL_ADDRESS: &str = "127.0.0.1:9030";
const FLUSH_TIMEOUT: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct DevServer {
    /// Where to listen [default: 127.0.0.1:9030, or a free port with a command]
    #[arg(long, value_name = "ADDRESS")]
    listen: Option<String>,
    /// Keep the objects and the keys in this folder
    #[arg(long, value_name = "FOLDER")]
    dir: Option<PathBuf>,
    /// Make this bucket [default: the sample buckets]
    #[arg(long, value_name = "NAME")]
    bucket: Vec<String>,
    /// Write the keys to this file, as dotenv
    #[arg(long, value_name = "FILE")]
    keys: Option<PathBuf>,
    #[arg(long, value_name = "FILE", help = LOG_HELP)]
    log: Option<PathBuf>,
    /// Run this with the keys, and end with it
    #[arg(last = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

impl DevServer {
    pub fn run(self, context: &Context) -> Result<Exit> {
        if let Some(flag) = context.parent.flags().first() {
            return Err(Error::new(
                format!("dev makes a parent of its own, so it does not take {flag}"),
                "leave it out",
            ));
        }
        if self.command.is_empty() && std::env::args_os().next_back().is_some_and(|last| last == "--") {
            return Err(Error::new("no command follows --", "name one, or leave out -- to keep serving"));
        }
        self.keys.as_deref().map(dev::refuse_to_replace).transpose()?;

        let in_use = Vec::from_iter(self.keys.as_deref());
        let reporter = Reporter::new(None, false)?.logging_to(self.log.as_deref(), context, &[], &in_use)?;
        let dev = self.start(reporter.clone())?;
        self.keys.as_deref().map(|path| dev.write_keys(path)).transpose()?;

        let Some((program, arguments)) = self.command.split_first() else {
            self.serve_until_stopped(&dev)?;
            reporter.flush(FLUSH_TIMEOUT);
            return Ok(Exit::YES);
        };
        let foreground = Foreground::new()?;
        let job = dev.job(program, arguments, foreground.listener(&reporter));
        let ending = foreground.run(Ok(job), &reporter)?;
        drop(dev);
        Ok(job::pass_on(ending))
    }

    fn start(&self, reporter: Reporter) -> Result<Dev> {
        let buckets: Vec<Bucket> = self.bucket.iter().map(|name| name.parse()).collect::<Result<_>>()?;
        let named = self.listen.as_deref().or(self.command.is_empty().then_some(USUAL_ADDRESS));
        let (listening, host) = match named.map(address_in).transpose()? {
            Some(address) => (Listening::at(address, None)?, address.ip()),
            None => (Listening::on_loopback()?, Ipv4Addr::LOCALHOST.into()),
        };

        let observer = Box::new(move |served: &Served<'_>| report(&reporter, served));
        Dev::start(Settings { listening, folder: self.dir.as_deref(), buckets: &buckets, observer }, host)
    }

    fn serve_until_stopped(&self, dev: &Dev) -> Result<()> {
        let stop = Cancel::default();
        let stopper = stop.clone();
        os::on_stop_signal(move || stopper.cancel())?;

        if self.keys.is_none() {
            // On a terminal, they are to be pasted into a shell.
            console::print(&dev.as_dotenv(if cfg!(unix) && std::io::stdout().is_terminal() {
                "export "
            } else {
                ""
            }))?;
        }
        console::report(&Finding::note(format!(
            "a local R2 is listening on {}; Ctrl-C stops it",
            dev.endpoint
        )));
        while stop.sleep(Duration::from_secs(3600)).is_ok() {}
        Ok(())
    }
}

fn report(reporter: &Reporter, served: &Served<'_>) {
    let Served { method, action, bucket, key, status, refusal } = *served;
    let name = action.map_or(method, |action| action.name());

    // Clients ask for keys that are not there all the time.
    if let Some(refusal) = refusal.filter(|refusal| refusal.code != "NoSuchKey") {
        let place = quoted(&format!("{bucket}/{key}"));
        reporter.report(&Finding::note(format!(
            "{status} {} for {name} {place}: {}",
            refusal.code, refusal.message
        )));
    }
    reporter.log(|| {
        let (code, reason) = refusal.map(|refusal| (refusal.code, &refusal.message)).unzip();
        let time = rfc3339(os::now());
        json!({ "time": time, "action": name, "bucket": safe(bucket), "key": safe(key), "status": status, "code": code, "reason": reason }).to_string()
    });
}

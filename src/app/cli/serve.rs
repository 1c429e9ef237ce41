//! `r2mint serve`.

use super::context::{Context, Exit};
use super::minting::{HolderOption, ViaOption};
use super::options::{Chosen, POLICY_HELP, PolicyOptions, address_in};
use super::reporter::{LOG_HELP, Reporter};
use super::supply::{self, Supplier};
use crate::app::os::{self, Cancel};
use crate::app::store::history::Way;
use crate::app::workflow::following::FollowedPolicy;
use crate::app::workflow::serve::{Site, TlsFiles};
use crate::text::count;
use crate::{Error, Finding, Result};
use std::path::{Path, PathBuf};
use std::time::Duration;

const MORE_HELP: &str = "\
Clients sign with the keys in the file, and never hold a credential for R2.
Changing or removing the file cuts them off. A rotated parent and a narrowed
policy are followed. GET /_health needs no signature. Ctrl-C or SIGTERM lets
transfers finish, and a second one does not.

Examples:
  r2mint serve example:browse-folder --keys r2.env
  r2mint serve example:browse-folder --with example:drop-box --keys r2.env --log requests.jsonl
  r2mint serve example:sync-backup --keys r2.env --no-overwrite";

/// For the log's reader, once the server has stopped.
const FLUSH_TIMEOUT: Duration = Duration::from_secs(3);

#[derive(clap::Args)]
#[command(after_help = MORE_HELP)]
pub(super) struct Serve {
    #[arg(help = POLICY_HELP)]
    policy: Option<PathBuf>,
    /// One more policy file to serve
    #[arg(long, value_name = "POLICY")]
    with: Vec<PathBuf>,
    /// A dotenv file of the clients' keys; it is made if it is missing
    #[arg(long, value_name = "FILE")]
    keys: PathBuf,
    /// The address and port to listen on
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:9020")]
    listen: String,
    /// Serve HTTPS with this certificate chain, in PEM
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's private key, in PEM
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Serve without TLS beyond loopback, on a network that you trust
    #[arg(long, conflicts_with_all = ["tls_cert", "tls_key"])]
    plain_http: bool,
    #[arg(long, value_name = "FILE", help = LOG_HELP)]
    log: Option<PathBuf>,
    /// Let clients add objects, but never replace one
    #[arg(long)]
    no_overwrite: bool,
    #[command(flatten)]
    holder: HolderOption,
    #[command(flatten)]
    options: PolicyOptions,
    #[command(flatten)]
    minting: ViaOption,
}

impl Serve {
    pub fn run(self, context: &Context) -> Result<Exit> {
        let site = self.site()?;
        let minting = self.minting.handing(&self.holder, Way::Gateway.into())?;
        let mut policies = self.options.choose_all(context, self.policy.as_deref(), &self.with)?;
        if self.no_overwrite {
            supply::forbid_overwriting(&mut policies);
        }
        // Before a secret command is troubled.
        policies.iter().try_for_each(|chosen| chosen.grant().map(drop))?;

        let supplier = Supplier::new(context, &minting)?;
        let reporter = Reporter::new(Some(&supplier.parent), false)?;
        let site = site.check(&context.store, &supplier.parent)?;
        let reporter = reporter.logging_to(self.log.as_deref(), context, &policies, &self.own_files())?;

        let serve = || {
            let supplies = supplier.supplies(&policies)?;
            let sidecar = site.listen(supplies, self.followed(&policies), reporter.listener(|| {}))?;

            let (stop, abort) = stop_on_signals()?;
            sidecar.run(&context.store, &stop, &abort)
        };
        let outcome = serve();

        if let Ok(cut @ 1..) = outcome {
            reporter
                .report(&Finding::warning(format!("stopped, and {} broke off", count(cut, "connection"))));
        }
        reporter.flush(FLUSH_TIMEOUT);
        Ok(Exit::yes_if(outcome? == 0))
    }

    fn site(&self) -> Result<Site> {
        let address = address_in(&self.listen)?;
        let tls = self
            .tls_cert
            .clone()
            .zip(self.tls_key.clone())
            .map(|(certificate, key)| TlsFiles { certificate, key });

        if !address.ip().to_canonical().is_loopback() && tls.is_none() && !self.plain_http {
            let message =
                format!("{address} is beyond loopback, where others could read and repeat the requests");
            return Err(Error::new(
                message,
                "add --tls-cert and --tls-key, or --plain-http on a network that you trust",
            ));
        }
        if self.keys.as_os_str() == "-" {
            return Err(Error::new("--keys is read again and again, so it cannot be -", "name a file"));
        }
        Ok(Site { address, tls, keys: self.keys.clone() })
    }

    fn own_files(&self) -> Vec<&Path> {
        [&self.keys].into_iter().chain(&self.tls_cert).chain(&self.tls_key).map(PathBuf::as_path).collect()
    }

    fn followed(&self, policies: &[Chosen]) -> Vec<Option<FollowedPolicy>> {
        supply::by_file(policies)
            .map(|file| supply::followed(&file[0], &self.options, !self.no_overwrite))
            .collect()
    }
}

/// The first signal stops, and the second aborts.
fn stop_on_signals() -> Result<(Cancel, Cancel)> {
    let (stop, abort) = (Cancel::default(), Cancel::default());
    let (first, second) = (stop.clone(), abort.clone());

    os::outlive_hangups()?;
    os::on_stop_signal(move || if first.check().is_ok() { first.cancel() } else { second.cancel() })?;
    Ok((stop, abort))
}

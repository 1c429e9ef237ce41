//! The gateway on its own: one set of policies and one pair of keys, for as long as it is wanted.

mod keys;
mod tls;

pub(crate) use tls::TlsFiles;

use super::following::{FollowedPolicy, INTERVAL};
use super::gate::{Gate, Listen};
use super::supply::{Event, Listener};
use crate::app::gateway::{Listening, LocalKeys};
use crate::app::mint::following::FollowedParent;
use crate::app::os::files::shown;
use crate::app::os::{Cancel, process};
use crate::app::store::Store;
use crate::app::workflow::supply::Supply;
use crate::text::count;
use crate::{Error, Finding, Result};
use http::Uri;
use keys::KeysFile;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::sync::Arc;
use tls::Certificate;

const LOOPBACK_HOSTS: [&str; 3] = ["127.0.0.1", "[::1]", "localhost"];

/// Where and to whom it is served.
pub(crate) struct Site {
    pub address: SocketAddr,
    pub tls: Option<TlsFiles>,
    pub keys: PathBuf,
}

/// A site whose files have been found sound. Nothing listens yet.
pub(crate) struct CheckedSite {
    site: Site,
    certificate: Option<Certificate>,
    /// `None` if their file is yet to be made.
    keys: Option<LocalKeys>,
    parent: Arc<FollowedParent>,
}

/// It has its port and its first credentials. Dropping it closes every connection.
pub(crate) struct Sidecar {
    gate: Gate,
    start: Start,
    certificate: Option<Certificate>,
    keys_file: KeysFile,
    /// In the order of the supplies. `None` for one that has no file.
    policies: Vec<Option<FollowedPolicy>>,
    parent: Arc<FollowedParent>,
    listener: Listener,
}

/// How it was set up.
struct Start {
    address: SocketAddr,
    endpoint: String,
    keys: LocalKeys,
    /// Their file is made once it serves.
    are_keys_new: bool,
}

impl Site {
    pub fn check(self, store: &Store, parent: &Arc<FollowedParent>) -> Result<CheckedSite> {
        let certificate = self.tls.clone().map(Certificate::load).transpose()?;
        let keys = KeysFile::at_start(store, &self.keys, &parent.secrets())?;
        Ok(CheckedSite { site: self, certificate, keys, parent: Arc::clone(parent) })
    }
}

impl CheckedSite {
    pub fn listen(
        self,
        supplies: Vec<Supply>,
        policies: Vec<Option<FollowedPolicy>>,
        listener: Listener,
    ) -> Result<Sidecar> {
        let Self { site, certificate, keys, parent } = self;
        process::hide_memory().map_err(|error| {
            Error::outside(
                format!("the parent's secret cannot be hidden from other programs: {error}"),
                "try again",
            )
        })?;

        let tls = certificate.as_ref().map(Certificate::server_config).transpose()?;
        let listening = Listening::at(site.address, tls)?;
        let address = SocketAddr::new(site.address.ip(), listening.port);
        let endpoint = nearest_endpoint(address, certificate.as_ref());

        let are_keys_new = keys.is_none();
        let keys = match keys {
            Some(keys) => keys,
            None => LocalKeys { endpoint: endpoint.parse().ok(), ..LocalKeys::random()? },
        };
        let keys_file = KeysFile::following(&site.keys, &keys);
        let start = Start { address, endpoint, keys: keys.clone(), are_keys_new };

        let gate =
            Gate::new(supplies, None, Listen { listening, keys, answers_health_checks: true }, &listener)?;
        Ok(Sidecar { gate, start, certificate, keys_file, policies, parent, listener })
    }
}

impl Sidecar {
    /// Serves until `stop`, and then lets transfers finish until `abort`. Returns the number that did not.
    pub fn run(mut self, store: &Store, stop: &Cancel, abort: &Cancel) -> Result<usize> {
        self.open(store)?;
        while stop.sleep(INTERVAL).is_ok() {
            self.follow();
        }

        self.gate.gateway.server.close();
        let mut has_explained = false;
        while self.connections() > 0 && abort.sleep(INTERVAL).is_ok() {
            self.follow();

            if !has_explained && self.connections() > 0 {
                let open = count(self.connections(), "connection");
                self.say(&Finding::note(format!("stopping, once the transfers on {open} have finished")));
                has_explained = true;
            }
        }
        Ok(self.connections())
    }

    fn open(&mut self, store: &Store) -> Result<()> {
        let Start { address, endpoint, keys, are_keys_new } = &self.start;
        if *are_keys_new {
            self.keys_file.make(store, keys, endpoint)?;
        }
        self.gate.gateway.server.open();

        let (scheme, file) = (scheme(self.certificate.as_ref()), shown(&self.keys_file.path));
        let which = if *are_keys_new { "new" } else { "the" };
        self.say(&Finding::note(format!(
            "listening on {scheme}://{address}; {which} keys for clients are in {file}"
        )));

        if let Some(flaw) = keys.endpoint.as_ref().and_then(|told| self.flaw_of(told)) {
            self.say(&Finding::warning(flaw).fix(format!("change the endpoints in {file}")));
        }
        Ok(())
    }

    /// Why a client that is told this endpoint would not get through.
    fn flaw_of(&self, told: &Uri) -> Option<String> {
        let (host, address, certificate) = (told.host()?, self.start.address, self.certificate.as_ref());

        // Anywhere else, a port may be mapped, or a proxy may stand between.
        let is_direct = address.ip().is_loopback() && LOOPBACK_HOSTS.contains(&host);
        if is_direct
            && (told.port_u16() != Some(address.port()) || told.scheme_str() != Some(scheme(certificate)))
        {
            return Some(format!("clients are sent to {told}, and not to {}", self.start.endpoint));
        }

        let is_unnamed =
            told.scheme_str() == Some("https") && certificate.is_some_and(|own| !own.names(host));
        is_unnamed.then(|| format!("the certificate is not for {host}, so clients would refuse it"))
    }

    fn follow(&mut self) {
        let mut remarks = Vec::from_iter(self.follow_keys());
        for (policy, supplied) in self.policies.iter_mut().zip(&self.gate.supplied) {
            remarks.extend(policy.as_mut().and_then(|policy| policy.follow(&supplied.0)));
        }
        remarks.extend(self.certificate.as_mut().and_then(Certificate::follow));

        remarks.iter().for_each(|remark| self.say(remark));
    }

    fn follow_keys(&mut self) -> Option<Finding> {
        let change = self.keys_file.change(&self.parent.secrets())?;
        let remark = match &change {
            Ok(_) => Finding::note(format!(
                "{} has changed, and only its keys are taken",
                shown(&self.keys_file.path)
            )),
            Err(error) => {
                let own_help = error.first().help().filter(|_| self.keys_file.path.exists());
                Finding::warning(format!("every client is cut off: {}", error.first().headline()))
                    .fix(own_help.unwrap_or("put keys in that file, or restart to have new ones made"))
            }
        };

        self.gate.gateway.take_only(change.ok());
        Some(remark)
    }

    fn connections(&self) -> usize {
        self.gate.gateway.server.connections()
    }

    fn say(&self, remark: &Finding) {
        (self.listener)(Event::Remark(remark));
    }
}

/// How a client on this machine reaches the address, by a name that the certificate has if there is one.
fn nearest_endpoint(address: SocketAddr, certificate: Option<&Certificate>) -> String {
    let number = match address.ip() {
        IpAddr::V4(any) if any.is_unspecified() => Ipv4Addr::LOCALHOST.to_string(),
        IpAddr::V6(any) if any.is_unspecified() => "[::1]".into(),
        IpAddr::V4(own) => own.to_string(),
        IpAddr::V6(own) => format!("[{own}]"),
    };

    let host = match certificate {
        Some(certificate) if LOOPBACK_HOSTS.contains(&number.as_str()) && !certificate.names(&number) => {
            "localhost"
        }
        _ => &number,
    };
    format!("{}://{host}:{}", scheme(certificate), address.port())
}

fn scheme(certificate: Option<&Certificate>) -> &'static str {
    if certificate.is_some() { "https" } else { "http" }
}

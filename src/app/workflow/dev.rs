//! The local R2, with the variables that lead a program to it.

use super::run::Job;
use super::supply::Listener;
use crate::app::dev::{Keys, LocalR2, Settings};
use crate::app::os::child;
use crate::app::os::files::{self, Access, shown};
use crate::app::os::known_secrets::{API_TOKEN, Secrets};
use crate::credential::environment::{ENDPOINT, KEY_PAIRS, TEST_ENDPOINT};
use crate::credential::setting::Setting;
use crate::secret::Secret;
use crate::{Error, Result};
use std::ffi::OsString;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::path::Path;

/// It starts the file of keys, so that a later start knows that it may replace it.
const HEADING: &str = "# The keys of r2mint dev. They open nothing on R2.\n";

pub(crate) struct Dev {
    server: LocalR2,
    pub endpoint: String,
}

impl Dev {
    /// `host` is the address that it listens on.
    pub fn start(settings: Settings<'_>, host: IpAddr) -> Result<Self> {
        let host = if host.is_unspecified() { Ipv4Addr::LOCALHOST.into() } else { host };
        let endpoint = format!("http://{}", SocketAddr::new(host, settings.listening.port));
        Ok(Self { server: LocalR2::start(settings)?, endpoint })
    }

    fn variables(&self) -> Vec<(&'static str, Secret)> {
        let Keys { account_id, access_key_id, secret, api_token } = self.server.keys.clone();
        let [id_name, secret_name] = KEY_PAIRS[1];
        vec![
            ("R2_ACCOUNT_ID", account_id.into()),
            (id_name, access_key_id.into()),
            (secret_name, secret),
            (ENDPOINT, self.endpoint.as_str().into()),
            (API_TOKEN, api_token),
            ("CLOUDFLARE_BASE_URL", format!("{}/client/v4", self.endpoint).into()),
        ]
    }

    /// `start` goes before each line.
    pub fn as_dotenv(&self, start: &str) -> String {
        self.variables().iter().map(|(name, value)| format!("{start}{name}={}\n", value.expose())).collect()
    }

    pub fn write_keys(&self, path: &Path) -> Result<()> {
        files::write(path, [HEADING, &self.as_dotenv("")].concat().as_bytes(), Access::Private)
    }

    /// The command gets these keys under every name that a real parent's might have.
    pub fn job(&self, program: &OsString, arguments: &[OsString], listener: Listener) -> Job {
        let (mut command, keys) = (child::command(program, &Secrets::default()), &self.server.keys);
        command.args(arguments).env_remove(TEST_ENDPOINT);
        let settings = [Setting::Account, Setting::Endpoint, Setting::Jurisdiction];
        for (name, _) in settings.into_iter().flat_map(|setting| setting.names(Some("R2_PARENT_"))) {
            command.env_remove(name);
        }

        // A dotenv loader would fill these from the project's real `.env`, and they rank above the others.
        let [id_name, secret_name] = KEY_PAIRS[0];
        command.env(id_name, &keys.access_key_id).env(secret_name, keys.secret.expose());
        command.env("CLOUDFLARE_ACCOUNT_ID", &keys.account_id);
        command.envs(self.variables().iter().map(|(name, value)| (name, value.expose())));
        Job::as_it_is(command, listener)
    }
}

/// Any other file may hold real keys, or settings.
pub(crate) fn refuse_to_replace(keys_file: &Path) -> Result<()> {
    files::check_writable(keys_file)?;
    match files::read_if_present(keys_file)? {
        Some(text) if !text.is_empty() && !text.starts_with(HEADING.as_bytes()) => Err(Error::new(
            format!("{} holds something else", shown(keys_file)),
            "give --keys a file of its own",
        )),
        _ => Ok(()),
    }
}

//! A local R2: an S3 server that checks temporary credentials as R2 does, with Cloudflare's API beside it.
//!
//! The gateway's code reads and admits a request, and the library's evaluator judges it. One thread serves, and
//! holds the store only between two waits, so a check and the write that depends on it are one step.

mod access;
mod account;
mod answers;
mod api;
mod bodies;
mod buckets;
mod call;
mod cors;
mod listing;
mod multipart;
mod objects;
mod receiving;
mod samples;
mod service;
mod store;

pub(crate) use account::Keys;
pub(crate) use service::Served;

use crate::app::gateway::Listening;
use crate::app::gateway::server::Server;
use crate::app::parent::Account;
use crate::credential::endpoint::Origin;
use crate::policy::Bucket;
use crate::{Error, Result};
use service::Service;
use std::path::Path;
use std::sync::{Arc, OnceLock};
use std::time::Duration;
use store::Store;

/// For a client that takes nothing of what it is sent.
const IDLE_TIMEOUT: Duration = Duration::from_secs(600);

pub(crate) struct Settings<'a> {
    pub listening: Listening,
    /// Without one, nothing stays behind.
    pub folder: Option<&'a Path>,
    /// With none, a new store gets the sample buckets.
    pub buckets: &'a [Bucket],
    /// It is called on the server's thread, and every request waits while it runs.
    pub observer: Box<dyn Fn(&Served<'_>) + Send + Sync>,
}

/// It serves until it is dropped.
pub(crate) struct LocalR2 {
    pub keys: Keys,
    _server: Server,
}

impl LocalR2 {
    pub fn start(settings: Settings<'_>) -> Result<Self> {
        Self::with_keys(settings, Keys::random()?)
    }

    /// `keys` serve unless the folder has its own.
    fn with_keys(
        Settings { listening, folder, buckets, observer }: Settings<'_>,
        keys: Keys,
    ) -> Result<Self> {
        let mut store = Store::open(folder)?;
        let keys = prepare(&mut store, keys, buckets)
            .map_err(|refusal| Error::outside(refusal.message, "check the folder and the free space"))?;

        let service = Service::new(store, keys.account_id.clone(), observer);
        let mut server = Server::new(listening, Arc::new(service), IDLE_TIMEOUT)?;
        server.open();
        Ok(Self { keys, _server: server })
    }
}

fn prepare(store: &mut Store, keys: Keys, buckets: &[Bucket]) -> answers::Outcome<Keys> {
    if buckets.is_empty() && store.keys()?.is_none() {
        samples::add(store)?;
    }
    for bucket in buckets {
        store.create_bucket(bucket.as_str())?;
    }
    store.settle_keys(keys)
}

/// Starts demo mode's server when it is first needed. It lasts as long as the process.
pub(crate) fn demo_origin() -> Result<Origin> {
    static DEMO: OnceLock<Result<(LocalR2, Origin)>> = OnceLock::new();

    let start = || {
        let (account, listening) = (Account::demo()?, Listening::on_loopback()?);
        let (origin, _) = Origin::parse(&format!("http://127.0.0.1:{}", listening.port))?;
        let keys = Keys {
            account_id: account.parent.account_id().to_owned(),
            access_key_id: account.parent.access_key_id().to_owned(),
            secret: account.parent.secret().clone(),
            api_token: account.own_api_token.clone().unwrap_or_default(),
        };
        let settings = Settings { listening, folder: None, buckets: &[], observer: Box::new(|_| {}) };
        Ok((LocalR2::with_keys(settings, keys)?, origin))
    };
    DEMO.get_or_init(start).as_ref().map(|(_, origin)| origin.clone()).map_err(Error::clone)
}

//! The HTTP server behind the gateway and the local R2.

mod connection;
mod listening;
mod slots;
mod socket;

pub(crate) use connection::Responder;
pub(crate) use listening::Listening;
pub(crate) use slots::Slot;

use crate::app::os::RaisedLimit;
use crate::{Error, Result};
use connection::{Phase, Shared};
use slots::Slots;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;
use tokio::net::TcpListener;
use tokio::sync::{oneshot, watch};
use tokio_rustls::TlsAcceptor;

/// For name lookups and renewals.
const MOST_HELPER_THREADS: usize = 32;
const TIDYING_INTERVAL: Duration = Duration::from_secs(1);

/// Dropping it closes the port and every connection.
pub(crate) struct Server {
    slots: Arc<Slots>,
    phase: watch::Sender<Phase>,
    file_limit: Option<RaisedLimit>,
    /// The thread ends once the sender is gone.
    running: Option<(oneshot::Sender<()>, JoinHandle<()>)>,
}

impl Server {
    pub fn new(listening: Listening, service: Arc<impl Responder>, timeout: Duration) -> Result<Self> {
        let failure = |error| Error::outside(format!("cannot start the server: {error}"), "try again");
        let mut builder = tokio::runtime::Builder::new_current_thread();
        let runtime =
            builder.enable_all().max_blocking_threads(MOST_HELPER_THREADS).build().map_err(failure)?;

        let (phase, seen_phase) = watch::channel(Phase::Unopened);
        let slots = Arc::new(Slots::new(service.files_for_each_client()));
        let tls = listening.tls.map(TlsAcceptor::from);
        let shared = Arc::new(Shared {
            service,
            tls,
            idle_timeout: timeout,
            slots: Arc::clone(&slots),
            phase: seen_phase,
        });

        for listener in listening.listeners {
            let _in_runtime = runtime.enter();
            runtime.spawn(accept(TcpListener::from_std(listener).map_err(failure)?, Arc::clone(&shared)));
        }
        runtime.spawn(keep_tidy(shared));

        let (stop, stopped) = oneshot::channel();
        let serve_until_stopped = move || {
            let _ = runtime.block_on(stopped);
            // A mint or a name lookup that is under way ends by itself, and nobody waits for it.
            runtime.shutdown_background();
        };
        let thread = std::thread::Builder::new().spawn(serve_until_stopped).map_err(failure)?;
        Ok(Self { slots, phase, file_limit: None, running: Some((stop, thread)) })
    }

    /// Begins to serve. It raises this process's limit on files, so a job's command is started first.
    pub fn open(&mut self) {
        self.slots.fit_into(self.file_limit.insert(RaisedLimit::raise()).files);
        self.phase.send_replace(Phase::Open);
    }

    /// Takes no more requests.
    pub fn close(&self) {
        self.phase.send_replace(Phase::Closing);
    }

    pub fn connections(&self) -> usize {
        self.slots.taken()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            // A thread that has panicked has stopped too.
            let _ = thread.join();
        }
    }
}

async fn accept(listener: TcpListener, shared: Arc<Shared<impl Responder>>) {
    shared.reaches(|phase| phase != Phase::Unopened).await;

    let accept_all = async {
        loop {
            match listener.accept().await {
                Ok((stream, _)) => drop(tokio::spawn(connection::serve(
                    stream,
                    shared.slots.take().await,
                    Arc::clone(&shared),
                ))),
                // The client has gone, or the system is out of files for now.
                Err(_) => tokio::time::sleep(Duration::from_millis(10)).await,
            }
        }
    };
    tokio::select! {
        () = accept_all => {}
        () = shared.closing() => {}
    }
}

async fn keep_tidy(shared: Arc<Shared<impl Responder>>) {
    loop {
        tokio::time::sleep(TIDYING_INTERVAL).await;
        shared.service.tidy();
    }
}

//! Opens a connection to R2, with the trust and the proxy of every other request.

use super::socket::Connector;
use crate::app::gateway::body::Failure;
use crate::app::r2::{self, trust};
use crate::credential::endpoint::Origin;
use crate::{Error, Result};
use hyper::Uri;
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::connect::proxy::Tunnel;
use hyper_util::client::proxy::matcher::Intercept;
use rustls::{ClientConfig, RootCertStore};
use std::pin::Pin;
use tower_service::Service;

pub(super) trait Stream: hyper::rt::Read + hyper::rt::Write + Send + Unpin {}
impl<T: hyper::rt::Read + hyper::rt::Write + Send + Unpin> Stream for T {}

type Dialling = Pin<Box<dyn Future<Output = Result<Box<dyn Stream>, Failure>> + Send>>;

/// A closure, since each way of connecting has a type of its own.
pub(super) type Dialler = Box<dyn Fn() -> Dialling + Send + Sync>;

pub(super) fn dialler(origin: &Origin) -> Result<Dialler> {
    let address = origin.url().parse().map_err(|_| Error::new("the endpoint is no URL", "check it"))?;

    let tcp = Connector::new();
    Ok(match r2::proxy::for_origin(origin)? {
        None if origin.url().starts_with("http://") => through(tcp, address),
        None => through(with_tls(tcp)?, address),
        Some(proxy) => through(with_tls(tunnel(&proxy.for_hyper, with_tls(tcp)?))?, address),
    })
}

fn through<C>(connector: C, address: Uri) -> Dialler
where
    C: Service<Uri, Response: Stream, Error = Failure, Future: Send> + Clone + Send + Sync + 'static,
{
    Box::new(move || {
        let (mut connector, address) = (connector.clone(), address.clone());
        Box::pin(async move {
            std::future::poll_fn(|cx| connector.poll_ready(cx)).await?;
            Ok(Box::new(connector.call(address).await?) as Box<dyn Stream>)
        })
    })
}

fn with_tls<C>(connector: C) -> Result<HttpsConnector<C>> {
    let unusable = |error: &dyn std::error::Error| {
        Error::outside(
            format!("the system's certificates cannot be used: {error}"),
            "install ca-certificates",
        )
    };

    let builder = match trust::roots()? {
        None => HttpsConnectorBuilder::new()
            .with_provider_and_platform_verifier(trust::crypto())
            .map_err(|error| unusable(&error))?,
        Some(roots) => {
            let mut store = RootCertStore::empty();
            store.add_parsable_certificates(roots);

            let config =
                ClientConfig::builder_with_provider(trust::crypto()).with_safe_default_protocol_versions();
            let config = config.map_err(|error| unusable(&error))?.with_root_certificates(store);
            HttpsConnectorBuilder::new().with_tls_config(config.with_no_client_auth())
        }
    };
    Ok(builder.https_or_http().enable_http1().wrap_connector(connector))
}

fn tunnel<C>(proxy: &Intercept, connector: C) -> Tunnel<C> {
    let tunnel = Tunnel::new(proxy.uri().clone(), connector);
    proxy.basic_auth().cloned().into_iter().fold(tunnel, Tunnel::with_auth)
}

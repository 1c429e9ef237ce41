//! Connections to R2, kept for reuse, with the trust and the proxy of every other request.

mod socket;

use super::refusal::Refusal;
use crate::app::gateway::server::{BUFFER_BYTES, Body};
use crate::app::r2::{self, trust};
use crate::credential::Origin;
use crate::{Error, Result};
use base64::Engine;
use hyper::body::Incoming;
use hyper::header::HeaderValue;
use hyper::{Request, Response};
use hyper_rustls::{HttpsConnector, HttpsConnectorBuilder};
use hyper_util::client::legacy::connect::Connect;
use hyper_util::client::legacy::connect::proxy::Tunnel;
use hyper_util::client::legacy::{Client, ResponseFuture};
use hyper_util::rt::{TokioExecutor, TokioTimer};
use rustls::{ClientConfig, RootCertStore};
use socket::Connector;
use std::time::Duration;

/// Well under the time after which a server drops an idle connection, which a request could race.
const KEPT_FOR: Duration = Duration::from_secs(15);

pub(super) struct Upstream {
    pub origin: Origin,
    /// A closure, since each way of connecting makes a client of another type.
    request: Box<dyn Fn(Request<Body>) -> ResponseFuture + Send + Sync>,
}

impl Upstream {
    pub fn to(origin: Origin) -> Result<Self> {
        let tcp = Connector::new();
        match r2::proxy::for_origin(&origin)? {
            None if origin.url().starts_with("http://") => Ok(Self::through(origin, tcp)),
            None => Ok(Self::through(origin, with_tls(tcp)?)),
            Some(proxy) => Ok(Self::through(origin, with_tls(tunnel(&proxy, with_tls(tcp)?)?)?)),
        }
    }

    fn through(origin: Origin, connector: impl Connect + Clone + Send + Sync + 'static) -> Self {
        let client = Client::builder(TokioExecutor::new())
            .pool_timer(TokioTimer::new())
            .pool_idle_timeout(KEPT_FOR)
            .http1_max_buf_size(BUFFER_BYTES)
            .build(connector);
        Self { origin, request: Box::new(move |request| client.request(request)) }
    }

    pub async fn send(&self, request: Request<Body>) -> Result<Response<Incoming>, Refusal> {
        (self.request)(request).await.map_err(|error| self.explain(&error))
    }

    fn explain(&self, error: &(dyn std::error::Error + 'static)) -> Refusal {
        let root = std::iter::successors(Some(error), |error| error.source()).last().unwrap_or(error);
        match root.downcast_ref::<Refusal>() {
            Some(of_the_body) => of_the_body.clone(),
            None => {
                let advice = trust::advice(error).map(|advice| format!("; {advice}")).unwrap_or_default();
                Refusal::upstream(format!("the request to {} failed: {root}{advice}", self.origin.host()))
            }
        }
    }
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

fn tunnel<C>(proxy: &ureq::Proxy, connector: C) -> Result<Tunnel<C>> {
    let unusable = || Error::new("the proxy's address cannot be used", "write it as http://host:3128");
    let scheme = if proxy.protocol() == ureq::ProxyProtocol::Https { "https" } else { "http" };
    let address = format!("{scheme}://{}:{}", proxy.host(), proxy.port()).parse().map_err(|_| unusable())?;

    let tunnel = Tunnel::new(address, connector);
    let Some(user) = proxy.username() else { return Ok(tunnel) };

    let pair = [user, ":", proxy.password().unwrap_or_default()].concat();
    let basic = format!("Basic {}", base64::engine::general_purpose::STANDARD.encode(pair));
    Ok(tunnel.with_auth(HeaderValue::try_from(basic).map_err(|_| unusable())?))
}

//! `GET /_health`: whether a request could be served now. It needs no signature, so it says little.

use super::body::{self, Body};
use super::service::Service;
use hyper::{Method, Request, Response, StatusCode};
use std::sync::Arc;
use std::time::Duration;
use tokio::time::{Instant, timeout_at};

/// Kubernetes waits for a second. A check that takes longer goes on, and the next caller has its result.
const PATIENCE: Duration = Duration::from_millis(800);

/// Held for as long as a check runs.
pub(super) type Turn = Arc<tokio::sync::Mutex<()>>;

/// With a signature it is the key `_health`, of a bucket that the host names.
pub(super) fn is_asked_by(request: &Request<Body>) -> bool {
    let is_link = request.uri().query().is_some_and(|query| query.contains("X-Amz-Signature"));
    let is_signed = is_link || request.headers().contains_key(hyper::header::AUTHORIZATION);
    request.uri().path() == "/_health"
        && matches!(*request.method(), Method::GET | Method::HEAD)
        && !is_signed
}

pub(super) async fn answer(service: &Arc<Service>, turn: &Turn) -> Response<Body> {
    let deadline = Instant::now() + PATIENCE;
    if let Ok(turn) = timeout_at(deadline, Arc::clone(turn).lock_owned()).await {
        let service = Arc::clone(service);
        let check = tokio::spawn(async move {
            for served in &service.policies.all {
                service.standing.bring_up_to_date(served).await;
            }
            drop(turn);
        });
        let _ = timeout_at(deadline, check).await;
    }

    let (status, text) = if !service.policies.all.iter().all(|served| served.renewal.has_live_credential()) {
        (StatusCode::SERVICE_UNAVAILABLE, "there is no live credential")
    } else if service.standing.is_refused() {
        (StatusCode::SERVICE_UNAVAILABLE, "R2 refuses the parent")
    } else {
        (StatusCode::OK, "ok")
    };
    body::response(status, "text/plain", format!("{text}\n"))
}

//! One request's way through the gateway.

use super::admission::LocalKeys;
use super::body::{Body, whole_body};
use super::classify::{COPY_SOURCE, Class, Operation, classify};
use super::exchange::Exchange;
use super::policies::{self, ServedPolicies, ServedPolicy};
use super::refusal::Refusal;
use super::server::{Handler, Seat};
use super::silence::Watch;
use super::target::Target;
use super::{Observer, relay, screening, upload};
use crate::app::os;
use crate::app::r2::xml::Element;
use crate::policy::{Action, MAX_PATH_BYTES};
use hyper::http::request::Parts;
use hyper::{Request, Response, StatusCode};
use std::sync::Arc;
use std::time::Duration;

/// S3's 1,000 keys fit, each with 1,024 escaped bytes.
const LARGEST_DELETION_BYTES: usize = 8 << 20;

pub(super) struct Service {
    pub keys: LocalKeys,
    pub policies: ServedPolicies,
    pub silence: Duration,
    pub observer: Observer,
}

impl Handler for Service {
    async fn answer(self: &Arc<Self>, request: Request<Body>, seat: &Seat) -> Response<Body> {
        let (head, body) = request.into_parts();
        let mut exchange = Exchange::of(head.method.as_str());

        let response = self.pass_on(head, body, seat, &mut exchange).await.unwrap_or_else(|refusal| {
            (exchange.code, exchange.reason) = (refusal.code.into(), Some(refusal.message.clone()));
            refusal.to_response()
        });

        exchange.status = response.status().as_u16();
        (self.observer)(&exchange);
        response
    }

    fn files_for_each_client(&self) -> usize {
        1 + self.policies.upstreams.len()
    }

    fn tidy(&self) {
        self.policies.upstreams.iter().for_each(|upstream| upstream.close_unused());
    }
}

impl Service {
    async fn pass_on(
        &self,
        mut head: Parts,
        body: Body,
        seat: &Seat,
        exchange: &mut Exchange,
    ) -> Result<Response<Body>, Refusal> {
        let target = read_target(&head, exchange)?;
        let admitted = self.keys.admit(&head, &target, os::now())?;
        exchange.is_admitted = true;
        seat.trust();

        // It is judged as it will be sent.
        relay::remove_hop_headers(&mut head.headers, &admitted.signed_names);
        exchange.class = class_of(&head, &target);
        let candidates = self.policies.for_bucket(&target.bucket)?;

        let watch = Watch::new(self.silence);
        let mut body = watch.over(watch.wait(upload::prepare(body, &mut head.headers, admitted)).await??);
        if matches!(&exchange.class, Class::Known(operation) if operation.action == Action::DeleteObjects) {
            let xml = upload::read_whole(body, LARGEST_DELETION_BYTES).await?;
            exchange.class = deletion(&xml);
            body = whole_body(xml);
        }

        let served = policies::choose(&candidates, &exchange.class)?;
        exchange.policy = (candidates.len() > 1).then(|| served.name.clone());
        let (response, code) = send(served, head, body, &target, &watch).await?;

        exchange.code = code;
        if let (StatusCode::FORBIDDEN, Class::Known(operation)) = (response.status(), &exchange.class)
            && matches!(exchange.code.as_str(), "" | "AccessDenied")
        {
            exchange.reason = Some(policies::missing_rules(&candidates, operation));
        }
        Ok(response)
    }
}

/// Returns R2's answer, and its error code if it has one.
async fn send(
    served: &ServedPolicy,
    head: Parts,
    body: Body,
    target: &Target,
    watch: &Watch,
) -> Result<(Response<Body>, String), Refusal> {
    if served.renewal.first_account().is_demo() {
        return Err(Refusal::denied("the demo parent is made up, so nothing is sent to R2"));
    }

    let lease = served.renewal.current_soon().await.map_err(|error| {
        let message = format!("the credential has expired, and was not renewed: {}", error.first().message());
        Refusal::new(StatusCode::SERVICE_UNAVAILABLE, "ServiceUnavailable", message)
    })?;
    let request = relay::signed_request(head, body, target, &served.upstream.origin, &lease.credential)?;

    let (mut head, body) = watch.wait(served.upstream.send(request)).await??.into_parts();
    relay::remove_hop_headers(&mut head.headers, "");
    head.version = hyper::Version::HTTP_11;
    let response = Response::from_parts(head, watch.over(body));

    if response.status().as_u16() < 400 {
        return Ok((response, String::new()));
    }
    screening::screened_error(response, &lease.credential).await
}

fn read_target(head: &Parts, exchange: &mut Exchange) -> Result<Target, Refusal> {
    let target =
        Target::parse(header_text(head, "host"), head.uri.path(), head.uri.query().unwrap_or_default());
    // 403, since no signature can be checked either.
    let target = target.ok_or_else(|| Refusal::denied("the address does not decode to UTF-8"))?;

    exchange.class = class_of(head, &target);
    (exchange.bucket, exchange.key) = (target.bucket.clone(), target.key.clone());
    Ok(target)
}

fn class_of(head: &Parts, target: &Target) -> Class {
    let sources: Vec<_> = head.headers.get_all(COPY_SOURCE).iter().map(|source| source.as_bytes()).collect();
    classify(head.method.as_str(), target, &sources)
}

fn deletion(xml: &[u8]) -> Class {
    let key_of = |object: &Element| match object.all("Key").collect::<Vec<_>>()[..] {
        [key] if (1..=MAX_PATH_BYTES).contains(&key.text.len()) => Some(key.text.clone()),
        _ => None,
    };
    let root = Element::parse(xml).filter(|root| root.name == "Delete");
    let keys: Option<Vec<String>> = root.and_then(|root| root.all("Object").map(key_of).collect());

    match keys.filter(|keys| !keys.is_empty()) {
        Some(keys) => Class::Known(Operation { action: Action::DeleteObjects, keys, source: String::new() }),
        None => Class::Unknown("POST ?delete with keys that cannot be read".into()),
    }
}

/// Empty if it is missing, or is not ASCII.
fn header_text<'a>(head: &'a Parts, name: &str) -> &'a str {
    head.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

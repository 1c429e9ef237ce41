//! An S3 endpoint on loopback. It checks each request, signs it again with a fresh temporary credential, and
//! streams it to R2, which stays the judge of what is allowed.

mod admission;
mod body;
mod chunks;
mod classify;
mod exchange;
mod policies;
pub(crate) mod refresh;
mod refusal;
mod relay;
mod screening;
mod server;
mod silence;
mod target;
#[cfg(test)]
mod tests;
mod trailer;
mod upload;
mod upstream;

pub(crate) use admission::LocalKeys;
pub(crate) use classify::{Class, Operation};
pub(crate) use exchange::Exchange;
pub(crate) use server::Listening;

use crate::Result;
use crate::app::os;
use crate::app::parent::renewal::Renewal;
use crate::app::r2;
use crate::app::r2::xml::Element;
use crate::policy::{Action, MAX_PATH_BYTES};
use body::{Body, whole_body};
use classify::{COPY_SOURCE, classify};
use hyper::http::request::Parts;
use hyper::{Request, Response, StatusCode};
use policies::{ServedPolicies, ServedPolicy};
use refusal::Refusal;
use server::{Handler, Seat, Server};
use silence::Watch;
use std::sync::Arc;
use std::time::Duration;
use target::Target;

/// Joining or copying a large object keeps R2 silent for a while.
const SILENCE_SECONDS: u64 = 120;
/// The system holds megabytes for a client, so one that reads slowly seems silent for longer.
const SLOW_READER_FACTOR: u32 = 5;
/// S3's 1,000 keys fit, each with 1,024 escaped bytes.
const LARGEST_DELETION_BYTES: usize = 8 << 20;

/// Hears of each request before its client does.
pub(crate) type Observer = Box<dyn Fn(&Exchange) + Send + Sync>;

/// It serves until it is dropped.
pub(crate) struct Gateway {
    server: Server,
    pub keys: LocalKeys,
}

struct Service {
    keys: LocalKeys,
    policies: ServedPolicies,
    silence: Duration,
    observer: Observer,
}

impl Gateway {
    pub fn start(renewals: &[(&str, &Arc<Renewal>)], observer: Observer) -> Result<Self> {
        let keys = LocalKeys::random()?;
        let silence = Duration::from_secs(r2::timeout_seconds(SILENCE_SECONDS)?);

        let mut policies = ServedPolicies::default();
        renewals.iter().try_for_each(|(name, renewal)| policies.add(name, renewal))?;

        let service = Arc::new(Service { keys: keys.clone(), policies, silence, observer });
        Ok(Self {
            server: Server::new(Listening::on_loopback()?, service, silence * SLOW_READER_FACTOR)?,
            keys,
        })
    }

    pub fn open(&mut self) {
        self.server.open();
    }

    pub fn port(&self) -> u16 {
        self.server.port
    }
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

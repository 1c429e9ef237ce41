//! One request's way through the gateway.

use super::admission::Admission;
use super::body::{Body, whole_body};
use super::causes::Refused;
use super::classify::{COPY_SOURCE, Class, Operation, classify};
use super::exchange::Exchange;
use super::permit::{Keyring, Permit};
use super::policies::{self, ServedPolicies, ServedPolicy};
use super::probes::known_library;
use super::refusal::Refusal;
use super::report::Report;
use super::resend::{Resendable, Room};
use super::sending::{Answer, Reception};
use super::server::Seat;
use super::silence::Watch;
use super::standing::Standing;
use super::target::Target;
use super::waiting::WaitingRoom;
use super::{Observer, add_only, health, relay, upload};
use crate::app::os;
use crate::app::parent::renewal::Lease;
use crate::app::r2::xml::Element;
use crate::policy::{Action, MAX_PATH_BYTES, Verdict};
use hyper::http::request::Parts;
use hyper::{Request, Response};
use std::sync::Arc;
use std::time::Duration;

/// S3's 1,000 keys fit, each with 1,024 escaped bytes.
const LARGEST_DELETION_BYTES: usize = 8 << 20;
/// The first, and one for each time that the parent changes meanwhile.
const MOST_ATTEMPTS: usize = 3;

pub(super) struct Service {
    pub keyring: Arc<Keyring>,
    pub policies: ServedPolicies,
    pub waiting_room: Option<Arc<WaitingRoom>>,
    pub standing: Standing,
    pub is_add_only: bool,
    /// `None` if health checks are not answered.
    pub health: Option<health::Turn>,
    pub silence: Duration,
    pub room: Room,
    pub observer: Observer,
}

/// A request that has been admitted, and is ready to be signed anew.
struct Outgoing<'a> {
    head: &'a Parts,
    body: Resendable,
    target: &'a Target,
    admission: Arc<Admission>,
    served: &'a ServedPolicy,
    watch: Watch,
}

impl Service {
    pub async fn answer(self: &Arc<Self>, request: Request<Body>, seat: &Seat) -> Response<Body> {
        if let Some(turn) = self.health.as_ref().filter(|_| health::is_asked_by(&request)) {
            return Box::pin(health::answer(self, turn)).await;
        }

        let (head, body) = request.into_parts();
        let mut report = Report::on(&head.method, &self.observer);
        match self.pass_on(head, body, seat, &mut report).await {
            Ok(response) => report.after(response),
            Err(refusal) => report.refused(&refusal),
        }
    }

    /// Its own connection, and those that are opened for it.
    pub fn files_for_each_client(&self) -> usize {
        1 + usize::from(self.watches_lines()) + self.policies.upstreams.len()
    }

    /// Whether a request may wait, and must then notice that its client has hung up.
    pub fn watches_lines(&self) -> bool {
        self.waiting_room.is_some()
    }

    /// Called every second.
    pub fn tidy(&self) {
        self.policies.upstreams.iter().for_each(|upstream| upstream.close_unused());
    }

    async fn pass_on(
        &self,
        mut head: Parts,
        body: Body,
        seat: &Seat,
        report: &mut Report,
    ) -> Result<Response<Body>, Refusal> {
        let admission = self.keyring.get();
        let target = read_target(&head, admission.as_deref(), &mut report.exchange)?;
        let admission =
            admission.ok_or_else(|| Refusal::unknown_keys("the gateway takes no keys at present"))?;
        let admitted = admission.admit(&head, &target, os::now())?;
        report.exchange.is_admitted = true;
        seat.trust();

        // It is judged as it will be sent.
        relay::remove_hop_headers(&mut head.headers, &admitted.signed_names);
        report.exchange.class = class_of(&head, &target);
        if report.exchange.probe().is_some() {
            report.exchange.client = known_library(header_text(&head, "user-agent"));
        }

        let candidates = self.policies.for_bucket(&target.bucket)?;
        if self.is_add_only {
            add_only::enforce(&report.exchange.class, &mut head)?;
        }

        let watch = Watch::new(self.silence);
        let body = watch.wait(upload::prepare(body, &mut head.headers, admitted)).await??;
        let body = with_keys_read(report.counting(watch.over(body)), &mut report.exchange.class).await?;

        let exchange = &mut report.exchange;
        if let Some(room) = &self.waiting_room {
            room.let_through(exchange, seat, self.silence).await?;
        }

        let served = policies::choose(&candidates, &exchange.class)?;
        (exchange.policy, exchange.had_choice) = (Some(served.name.clone()), candidates.len() > 1);

        let body = Resendable::new(body, header_text(&head, "content-length").parse().ok(), &self.room);
        let answer = self
            .send(Outgoing { head: &head, body, target: &target, admission, served, watch }, exchange)
            .await?;

        let refused = Refused {
            head: &head,
            target: &target,
            class: &exchange.class,
            candidates: &candidates,
            is_add_only: self.is_add_only,
        };
        (exchange.reason, exchange.code) = (refused.cause(&answer), answer.code);
        Ok(answer.response)
    }

    /// It goes out again only if R2 refused its credential, and so did nothing, and there is another by now.
    async fn send(&self, outgoing: Outgoing<'_>, exchange: &mut Exchange) -> Result<Answer, Refusal> {
        let Outgoing { head, body, target, admission, served, watch } = outgoing;
        let try_again =
            || Refusal::unavailable("the parent was replaced during this request, so send it again");

        for _ in 0..MOST_ATTEMPTS {
            let lease = self.standing.lease(served).await?;
            exchange.fingerprint = Some(lease.fingerprint.clone());

            let permit = Arc::new(Permit {
                keyring: Arc::clone(&self.keyring),
                admission: Arc::clone(&admission),
                renewal: Arc::clone(&served.renewal),
                grant: Arc::clone(&lease.grant),
                class: exchange.class.clone(),
            });
            permit.check()?;

            let whole = permit.over(body.whole().ok_or_else(try_again)?);
            let Answer { response, code } = served.send(head.clone(), whole, target, &lease, &watch).await?;
            let answer = Answer { response: response.map(|body| permit.over(body)), code };
            self.standing.note(&lease, answer.reception());

            if !casts_doubt(&answer, &exchange.class, &lease)
                || !served.renewal.finds_successor_of(&lease).await
            {
                return Ok(answer);
            }
        }
        Err(try_again())
    }
}

/// Whether the answer may mean that the parent has been replaced.
fn casts_doubt(answer: &Answer, class: &Class, lease: &Lease) -> bool {
    match (answer.reception(), class) {
        (Reception::Unexplained, Class::Known(operation)) => {
            operation.judged_by(&lease.grant).verdict == Verdict::Allowed
        }
        (reception, _) => reception.is_refusal(),
    }
}

/// DeleteObjects names its keys in its body.
async fn with_keys_read(body: Body, class: &mut Class) -> Result<Body, Refusal> {
    if !matches!(class, Class::Known(operation) if operation.action == Action::DeleteObjects) {
        return Ok(body);
    }

    let xml = upload::read_whole(body, LARGEST_DELETION_BYTES).await?;
    *class = deletion(&xml);
    Ok(whole_body(xml))
}

fn read_target(
    head: &Parts,
    admission: Option<&Admission>,
    exchange: &mut Exchange,
) -> Result<Target, Refusal> {
    let own_host = admission.and_then(|admission| admission.keys.endpoint.as_ref()?.host());
    let target = Target::parse(
        header_text(head, "host"),
        own_host,
        head.uri.path(),
        head.uri.query().unwrap_or_default(),
    );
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

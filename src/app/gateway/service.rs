//! One request's way through the gateway.

use super::admission::Admission;
use super::body::{Body, whole_body};
use super::causes::Refused;
use super::classify::{COPY_SOURCE, Class, classify, deletion};
use super::exchange::{Exchange, Observer};
use super::parent_health::ParentHealth;
use super::permit::{Keyring, Permit};
use super::policies::{ServedPolicies, ServedPolicy};
use super::probes::known_library;
use super::refusal::Refusal;
use super::report::Report;
use super::resend::{CopyBudget, Resendable};
use super::screening::Answer;
use super::sending::ParentStatus;
use super::server::{Responder, Slot};
use super::silence::Watch;
use super::target::Target;
use super::waiting::WaitingRoom;
use super::{add_only, body, relay, upload};
use crate::app::mint::renewal::{Lease, Renewal};
use crate::app::os;
use crate::policy::{Action, Verdict};
use hyper::http::request::Parts;
use hyper::{Method, Request, Response, StatusCode};
use std::sync::Arc;
use std::time::Duration;
use tokio::time::{Instant, timeout_at};

/// Kubernetes waits for a second. A check that takes longer goes on, and the next caller has its result.
const HEALTH_CHECK_TIMEOUT: Duration = Duration::from_millis(800);

/// Held for as long as a check runs.
type HealthCheckLock = Arc<tokio::sync::Mutex<()>>;

/// S3's 1,000 keys fit, each with 1,024 escaped bytes.
const LARGEST_DELETION_BYTES: usize = 8 << 20;
/// A request goes out once, and again each time that the parent changes meanwhile.
const MOST_ATTEMPTS: usize = 3;

pub(super) struct Service {
    pub keyring: Arc<Keyring>,
    pub policies: Arc<ServedPolicies>,
    pub waiting_room: Option<Arc<WaitingRoom>>,
    pub parent_health: ParentHealth,

    /// `None` if health checks are not answered.
    pub health: Option<HealthCheckLock>,
    pub silence: Duration,
    pub copy_budget: CopyBudget,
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

impl Responder for Service {
    async fn answer(self: &Arc<Self>, request: Request<Body>, slot: &Slot) -> Response<Body> {
        if let Some(turn) = self.health.as_ref().filter(|_| is_health_check(&request)) {
            return Box::pin(answer_health_check(self, turn)).await;
        }

        let (head, body) = request.into_parts();
        let mut report = Report::on(&head.method, &self.observer);
        match self.pass_on(head, body, slot, &mut report).await {
            Ok(response) => report.after(response),
            Err(refusal) => report.refused(&refusal),
        }
    }

    /// A client needs its own connection, and one to each upstream host.
    fn files_for_each_client(&self) -> usize {
        1 + usize::from(self.detects_hang_ups()) + self.policies.upstreams().count()
    }

    /// Whether a request may wait, and must then notice that its client has hung up.
    fn detects_hang_ups(&self) -> bool {
        self.waiting_room.is_some()
    }

    /// Called every second.
    fn tidy(&self) {
        self.policies.upstreams().for_each(|upstream| upstream.close_unused());
    }
}

impl Service {
    async fn pass_on(
        &self,
        mut head: Parts,
        body: Body,
        slot: &Slot,
        report: &mut Report,
    ) -> Result<Response<Body>, Refusal> {
        let admission = self.keyring.get();
        let target = read_target(&head, admission.as_deref(), &mut report.exchange)?;
        let admission =
            admission.ok_or_else(|| Refusal::unknown_keys("the gateway takes no keys at present"))?;
        let admitted = admission.admit(&head, &target, os::now())?;
        report.exchange.is_admitted = true;
        slot.trust();

        // It is judged as it will be sent.
        relay::remove_hop_headers(&mut head.headers, &admitted.signed_names);
        report.exchange.class = class_of(&head, &target);
        if report.exchange.probe().is_some() {
            report.exchange.client = known_library(header_text(&head, "user-agent"));
        }

        self.policies.refuse_if_cut_off()?;
        if let Class::Unsafe(_, cause) = report.exchange.class {
            return Err(Refusal::denied(cause));
        }

        let watch = Watch::new(self.silence);
        let body = watch.wait(upload::prepare(body, &mut head.headers, admitted)).await??;
        let body = with_keys_read(report.counting(watch.over(body)), &mut report.exchange.class).await?;

        let exchange = &mut report.exchange;
        if let Some(room) = &self.waiting_room {
            room.let_through(exchange, slot, self.silence).await?;
        }

        let served = &self.policies.to_serve(self.policies.choose(&target.bucket, &exchange.class)?)?;
        let is_add_only = !served.renewal.grant.may_overwrite;
        if is_add_only {
            add_only::enforce(&exchange.class, &mut head)?;
        }
        exchange.policy = Some(served.renewal.name.clone());
        let is_another = |other: &Renewal| {
            !std::ptr::eq(other, &*served.renewal) && other.grant.bucket.as_str() == target.bucket
        };
        exchange.had_choice = self.policies.find(is_another).is_some();

        let body =
            Resendable::new(body, header_text(&head, "content-length").parse().ok(), &self.copy_budget);
        let answer = self
            .send(Outgoing { head: &head, body, target: &target, admission, served, watch }, exchange)
            .await?;

        let refused = Refused {
            head: &head,
            target: &target,
            class: &exchange.class,
            policies: &self.policies,
            is_add_only,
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
            let lease = self.parent_health.lease(served).await?;
            exchange.fingerprint = Some(lease.fingerprint.clone());

            let permit = Arc::new(Permit {
                keyring: Arc::clone(&self.keyring),
                admission: Arc::clone(&admission),
                policies: Arc::clone(&self.policies),
                grant: Arc::clone(&lease.grant),
                class: exchange.class.clone(),
            });
            permit.check()?;

            let whole = permit.over(body.whole().ok_or_else(try_again)?);
            let Answer { response, code, blames_token } =
                served.send(head.clone(), whole, target, &lease, &watch).await?;
            let answer = Answer { response: response.map(|body| permit.over(body)), code, blames_token };
            self.parent_health.note(&lease, answer.parent_status());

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
    match (answer.parent_status(), class) {
        (ParentStatus::Unexplained, Class::Known(operation)) => {
            operation.judged_by(&lease.grant).verdict == Verdict::Allowed
        }
        (parent_status, _) => parent_status.is_refusal(),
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

/// Empty if it is missing, or is not ASCII.
fn header_text<'a>(head: &'a Parts, name: &str) -> &'a str {
    head.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

async fn answer_health_check(service: &Arc<Service>, turn: &HealthCheckLock) -> Response<Body> {
    let deadline = Instant::now() + HEALTH_CHECK_TIMEOUT;
    if let Ok(turn) = timeout_at(deadline, Arc::clone(turn).lock_owned()).await {
        let service = Arc::clone(service);
        let check = tokio::spawn(async move {
            for served in
                service.policies.all().into_iter().flat_map(|renewal| service.policies.to_serve(renewal))
            {
                service.parent_health.bring_up_to_date(&served).await;
            }
            drop(turn);
        });
        let _ = timeout_at(deadline, check).await;
    }

    let (status, text) = if !service.policies.are_sound() {
        (StatusCode::SERVICE_UNAVAILABLE, "a policy's file is gone, broken or allows nothing")
    } else if !service.policies.all().iter().all(|renewal| renewal.has_live_credential()) {
        (StatusCode::SERVICE_UNAVAILABLE, "there is no live credential")
    } else if service.parent_health.is_refused() {
        (StatusCode::SERVICE_UNAVAILABLE, "R2 refuses the parent")
    } else {
        (StatusCode::OK, "ok")
    };
    body::response(status, "text/plain", format!("{text}\n"))
}

/// With a signature it is the key `_health`, of a bucket that the host names.
fn is_health_check(request: &Request<Body>) -> bool {
    let is_link = request.uri().query().is_some_and(|query| query.contains("X-Amz-Signature"));
    let is_signed = is_link || request.headers().contains_key(hyper::header::AUTHORIZATION);
    request.uri().path() == "/_health"
        && matches!(*request.method(), Method::GET | Method::HEAD)
        && !is_signed
}

//! One request to the local R2, from its head to its answer.

use super::access::{Caller, Callers};
use super::answers::{self, Answer, Outcome, Xml, invalid, malformed_xml, not_implemented, refusal};
use super::call::{Call, nfc};
use super::cors::{self, Page};
use super::objects::{self, Source};
use super::store::Store;
use super::{api, buckets, listing, multipart, receiving};
use crate::app::gateway::body::Body;
use crate::app::gateway::classify::{COPY_SOURCE, classify, deletion};
use crate::app::gateway::refusal::Refusal;
use crate::app::gateway::server::{Responder, Slot};
use crate::app::gateway::target::{Target, decoded};
use crate::app::gateway::upload::read_whole;
use crate::app::gateway::{Class, Operation};
use crate::app::os::locked;
use crate::app::r2::encoding::encoded_path;
use crate::policy::{Action, MAX_PATH_BYTES};
use hyper::http::request::Parts;
use hyper::{Method, Request, Response, StatusCode};
use std::sync::{Arc, Mutex};

const LARGEST_API_BODY_BYTES: usize = 1 << 20;

pub(super) struct Service {
    store: Mutex<Store>,
    callers: Mutex<Callers>,
    account_id: String,
    observer: Box<dyn Fn(&Served<'_>) + Send + Sync>,
}

/// A request that has been answered.
pub(crate) struct Served<'a> {
    pub method: &'a str,
    /// `None` if it is none of R2's actions, or was refused before that was known.
    pub action: Option<Action>,
    pub bucket: &'a str,
    /// The object's key, or a listing's prefix.
    pub key: &'a str,
    pub status: u16,
    /// With R2's code, and the cause as its message.
    pub refusal: Option<&'a Refusal>,
}

impl Responder for Service {
    async fn answer(self: &Arc<Self>, request: Request<Body>, slot: &Slot) -> Response<Body> {
        let (head, body) = request.into_parts();
        let (method, page) = (head.method.clone(), Page::of(head.method.as_str(), &head.headers));
        let host = head.headers.get("host").and_then(|host| host.to_str().ok()).unwrap_or_default();
        let Some(target) = Target::parse(host, None, head.uri.path(), head.uri.query().unwrap_or_default())
        else {
            return answers::of_refusal(&refusal(400, "InvalidURI", "the address does not decode to UTF-8"));
        };

        let (is_for_api, mut action) = (api::is_meant(&head, &target), None);
        let outcome = match method {
            _ if is_for_api => self.answer_as_api(&head, &target, body).await,
            Method::OPTIONS => cors::preflight(&locked(&self.store), &target.bucket, page.as_ref()),
            _ => self.answer_as_s3(head, &target, body, slot, &mut action).await,
        };

        (self.observer)(&Served {
            method: method.as_str(),
            action,
            bucket: &target.bucket,
            key: target.parameter("prefix").unwrap_or(&target.key),
            status: outcome.as_ref().map_or_else(|refusal| refusal.status, Response::status).as_u16(),
            refusal: outcome.as_ref().err(),
        });
        let word_refusal = if is_for_api { api::of_refusal } else { answers::of_refusal };
        let mut response = outcome.unwrap_or_else(|refusal| word_refusal(&refusal));
        if let Some(page) = page.filter(|_| !is_for_api) {
            // Without the headers, the browser keeps the answer from the page.
            let _ = page.allow(&locked(&self.store), &target.bucket, &mut response);
        }
        response
    }
}

impl Service {
    pub fn new(store: Store, account_id: String, observer: Box<dyn Fn(&Served<'_>) + Send + Sync>) -> Self {
        Self { store: store.into(), callers: Mutex::default(), account_id, observer }
    }

    async fn answer_as_api(&self, head: &Parts, target: &Target, body: Body) -> Answer {
        let body = read_whole(body, LARGEST_API_BODY_BYTES).await?;
        if head.method == Method::DELETE {
            locked(&self.callers).forget();
        }
        api::answer(&locked(&self.store), &self.account_id, head, target, &body)
    }

    async fn answer_as_s3(
        &self,
        head: Parts,
        target: &Target,
        body: Body,
        slot: &Slot,
        action: &mut Option<Action>,
    ) -> Answer {
        let (caller, payload) =
            locked(&self.callers).admit(&locked(&self.store), &self.account_id, &head, target)?;
        slot.trust();

        let call = Call { head, target: Target { key: nfc(&target.key), ..target.clone() }, payload };
        call.refuse_what_is_not_implemented()?;
        let source = call.header(COPY_SOURCE).map(source_in).transpose()?;
        if target.key.len().max(call.target.key.len()) > MAX_PATH_BYTES {
            return Err(refusal(400, "InvalidObjectName", "the key is over the limit of 1,024 bytes"));
        }

        // A parent may copy from another bucket, which is otherwise a copy like any.
        let as_if_here =
            source.as_ref().map(|source| encoded_path(&format!("{}/{}", target.bucket, source.key)));
        match classify(
            call.head.method.as_str(),
            target,
            &Vec::from_iter(as_if_here.iter().map(String::as_bytes)),
        ) {
            Class::Known(operation) => {
                *action = Some(operation.action);
                self.act(&caller, operation, &call, source, body).await
            }
            Class::CreateBucket => caller
                .may_administer(None, true)
                .and_then(|()| buckets::create(&locked(&self.store), &target.bucket)),
            Class::Unknown(_) if target.bucket.is_empty() && call.head.method == Method::GET => {
                caller.may_administer(None, false).and_then(|()| buckets::list(&locked(&self.store), &call))
            }
            Class::Unknown(name) if target.key.is_empty() => {
                caller.may_administer(
                    (name != "DELETE").then_some(&target.bucket),
                    call.head.method != Method::GET,
                )?;
                let xml = receiving::xml(&call, body).await?;
                let store = locked(&self.store);
                store
                    .require_bucket(&target.bucket)
                    .and_then(|()| buckets::configure(&store, &call, &name, &xml))
            }
            Class::Unknown(name) | Class::Unsafe(name, _) => Err(not_implemented(name)),
        }
    }

    async fn act(
        &self,
        caller: &Caller,
        mut operation: Operation,
        call: &Call,
        source: Option<Source>,
        body: Body,
    ) -> Answer {
        let (store, bucket) = (&self.store, call.target.bucket.as_str());
        let permit = |operation: &Operation| {
            caller.may_do(operation, bucket, source.as_ref().map(|source| source.bucket.as_str()))?;
            locked(store).require_bucket(bucket)
        };
        if operation.action == Action::DeleteObjects {
            operation.keys = keys_to_delete(&receiving::xml(call, body).await?)?;
            return permit(&operation)
                .and_then(|()| objects::delete_many(&mut locked(store), bucket, &operation.keys));
        }
        permit(&operation)?;

        match (operation.action, &source) {
            (Action::HeadObject | Action::GetObject, _) => objects::get(&locked(store), call),
            (Action::PutObject, _) => objects::put(store, call, body).await,
            (Action::CopyObject, Some(source)) => objects::copy(store, call, source).await,
            (Action::DeleteObject, _) => objects::delete(&mut locked(store), call),
            (Action::ListObjectsV1, _) => listing::list(&locked(store), call, false),
            (Action::ListObjectsV2, _) => listing::list(&locked(store), call, true),
            (Action::CreateMultipartUpload, _) => multipart::create(&locked(store), call),
            (Action::UploadPart, _) => multipart::upload_part(store, call, body).await,
            (Action::UploadPartCopy, Some(source)) => multipart::copy_part(store, call, source).await,
            (Action::CompleteMultipartUpload, _) => multipart::complete(store, call, body).await,
            (Action::AbortMultipartUpload, _) => multipart::abort(&mut locked(store), call),
            (Action::ListParts, _) => multipart::list_parts(&locked(store), call),
            (Action::ListMultipartUploads, _) => multipart::list_uploads(&locked(store), call),
            (Action::HeadBucket, _) => Ok(answers::empty(StatusCode::OK)),
            (Action::GetBucketLocation, _) => Xml::new("LocationConstraint").add_text("auto").answer(),
            (other, _) => Err(not_implemented(other)),
        }
    }
}

fn source_in(header: &str) -> Outcome<Source> {
    if header.contains("?versionId=") {
        return Err(not_implemented("versionId"));
    }
    let path = decoded(header).unwrap_or_default();
    match path.strip_prefix('/').unwrap_or(&path).split_once('/') {
        Some((bucket, key)) if !key.is_empty() => {
            Ok(Source { bucket: bucket.to_owned(), key: key.to_owned() })
        }
        _ => Err(invalid("a copy's source must be BUCKET/KEY")),
    }
}

fn keys_to_delete(xml: &[u8]) -> Outcome<Vec<String>> {
    match deletion(xml) {
        Class::Known(Operation { keys, .. }) if keys.len() <= listing::MOST_ITEMS as usize => Ok(keys),
        _ => Err(malformed_xml("DeleteObjects takes from 1 to 1,000 keys, each of up to 1,024 bytes")),
    }
}

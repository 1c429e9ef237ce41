//! Tells of a request once it has ended, however it ends.

use super::body::{Body, tapped};
use super::exchange::{Exchange, Observer};
use super::refusal::Refusal;
use hyper::body::Body as _;
use hyper::{Method, Response};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The observer hears when it is dropped.
pub(super) struct Report {
    pub exchange: Exchange,
    observer: Observer,
    uploaded: Arc<AtomicU64>,
    is_head: bool,
    is_answered: bool,
}

impl Report {
    pub fn on(method: &Method, observer: &Observer) -> Self {
        Self {
            exchange: Exchange::of(method.as_str()),
            observer: Arc::clone(observer),
            uploaded: Arc::default(),
            is_head: method == Method::HEAD,
            is_answered: false,
        }
    }

    pub fn counting(&self, upload: Body) -> Body {
        let uploaded = Arc::clone(&self.uploaded);
        tapped(upload, move |step| {
            uploaded.fetch_add(step.bytes as u64, Ordering::Relaxed);
            Ok(())
        })
    }

    /// The request lasts until the client has all of R2's answer.
    pub fn after(mut self, response: Response<Body>) -> Response<Body> {
        self.exchange.status = response.status().as_u16();
        self.is_answered = self.is_head || response.body().is_end_stream();

        response.map(|body| {
            tapped(body, move |step| {
                self.note(step.bytes, step.is_last, step.failure.map(ToString::to_string));
                Ok(())
            })
        })
    }

    pub fn refused(mut self, refusal: &Refusal) -> Response<Body> {
        let (exchange, message) = (&mut self.exchange, Some(refusal.message.clone()));
        (exchange.status, exchange.code) = (refusal.status.as_u16(), refusal.code.into());
        if refusal.is_break {
            exchange.broke_off = message;
        } else {
            exchange.reason = message;
        }

        self.is_answered = true;
        refusal.to_response()
    }

    fn note(&mut self, bytes: usize, is_last: bool, failure: Option<String>) {
        self.exchange.bytes += bytes as u64;
        self.is_answered |= is_last;
        self.exchange.broke_off = failure;
    }
}

impl Drop for Report {
    fn drop(&mut self) {
        self.exchange.bytes += self.uploaded.load(Ordering::Relaxed);
        if !self.is_answered {
            self.exchange.broke_off.get_or_insert_with(|| "the connection to the client ended".into());
        }
        self.exchange.leave_out_long_names();
        (self.observer)(&self.exchange);
    }
}

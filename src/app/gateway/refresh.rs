//! Serves fresh credentials by the AWS container protocol: on loopback, to the holder of a random token.

use super::server::{self, Body, Handler, Server};
use crate::Result;
use crate::app::os;
use crate::app::parent::renewal::Renewal;
use crate::credential::Credential;
use crate::secret::{Secret, sha256_hex};
use crate::text::rfc3339;
use hyper::body::Incoming;
use hyper::header::AUTHORIZATION;
use hyper::{Method, Request, Response, StatusCode};
use serde_json::{Value, json};
use std::sync::Arc;

/// It serves until it is dropped.
pub(crate) struct Endpoint {
    server: Server,
    pub bearer: Secret,
}

struct Source {
    renewal: Arc<Renewal>,
    /// Hashes are compared, so that the time taken says nothing about the token.
    bearer_hash: String,
}

impl Endpoint {
    pub fn start(renewal: Arc<Renewal>) -> Result<Self> {
        let bearer = Secret::from(os::random_hex::<32>()?);
        let source = Source { renewal, bearer_hash: sha256_hex(bearer.expose().as_bytes()) };
        Ok(Self { server: server::serve(source)?, bearer })
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/credentials", self.server.port)
    }
}

impl Handler for Source {
    async fn answer(&self, request: Request<Incoming>) -> Response<Body> {
        let given = request.headers().get(AUTHORIZATION).map(|token| sha256_hex(token.as_bytes()));
        let (status, body) = if request.method() != Method::GET || given.as_ref() != Some(&self.bearer_hash) {
            (StatusCode::UNAUTHORIZED, json!({ "Code": "Unauthorized", "Message": "wrong or missing token" }))
        } else {
            match self.renewal.current_soon().await {
                Ok(lease) => (StatusCode::OK, to_json(&lease.credential)),
                Err(error) => (
                    StatusCode::SERVICE_UNAVAILABLE,
                    json!({ "Code": "MintFailed", "Message": error.first().message() }),
                ),
            }
        };
        server::response(status, "application/json", body.to_string())
    }
}

fn to_json(credential: &Credential) -> Value {
    json!({
        "AccessKeyId": credential.access_key_id(),
        "SecretAccessKey": credential.secret_access_key(),
        "Token": credential.session_token(),
        "Expiration": rfc3339(credential.expires_at),
    })
}

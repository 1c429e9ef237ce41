//! Serves fresh credentials by the AWS container protocol: on loopback, to the holder of a random token.

use super::body::{self, Body};
use super::server::{Handler, Listening, Seat, Server};
use crate::Result;
use crate::app::os;
use crate::app::parent::renewal::Renewal;
use crate::credential::Credential;
use crate::secret::{Secret, sha256_hex};
use crate::text::rfc3339;
use hyper::header::AUTHORIZATION;
use hyper::{Method, Request, Response, StatusCode};
use serde_json::{Value, json};
use std::sync::Arc;
use std::time::Duration;

/// For a client that does not take its answer.
const PATIENCE: Duration = Duration::from_secs(30);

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
        Ok(Self { server: Server::new(Listening::on_loopback()?, Arc::new(source), PATIENCE)?, bearer })
    }

    pub fn open(&mut self) {
        self.server.open();
    }

    pub fn url(&self) -> String {
        format!("http://127.0.0.1:{}/credentials", self.server.port)
    }
}

impl Handler for Source {
    async fn answer(self: &Arc<Self>, request: Request<Body>, seat: &Seat) -> Response<Body> {
        let given = request.headers().get(AUTHORIZATION).map(|token| sha256_hex(token.as_bytes()));
        let (status, body) = if request.method() != Method::GET || given.as_ref() != Some(&self.bearer_hash) {
            (StatusCode::UNAUTHORIZED, json!({ "Code": "Unauthorized", "Message": "wrong or missing token" }))
        } else {
            seat.trust();
            match self.renewal.current_soon().await {
                Ok(lease) => (StatusCode::OK, to_json(&lease.credential)),
                Err(error) => (
                    StatusCode::SERVICE_UNAVAILABLE,
                    json!({ "Code": "MintFailed", "Message": error.first().message() }),
                ),
            }
        };
        body::response(status, "application/json", body.to_string())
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

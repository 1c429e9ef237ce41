//! Serves fresh credentials by the AWS container protocol: on loopback, to the holder of a random token.

use crate::cli::{console, options};
use crate::credential::Credential;
use crate::minter::Minter;
use crate::policy::Grant;
use crate::secret::{Secret, sha256_hex};
use crate::text::rfc3339;
use crate::{Error, Result, system};
use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

const MAX_REQUEST_BYTES: usize = 8 * 1024;
const MAX_CONNECTIONS: usize = 256;
const CLIENT_PATIENCE: Duration = Duration::from_secs(5);

pub(super) struct Server {
    pub url: String,
    pub bearer: Secret,
}

struct Source {
    minter: Minter,
    grant: Grant,
    current: Mutex<Credential>,
    /// Hashes are compared, so that the time taken says nothing about the token.
    bearer_hash: String,
}

/// The server's threads end with the process, which ends with the child.
pub(super) fn serve(minter: Minter, grant: Grant, first: Credential) -> Result<Server> {
    let failure =
        |error| Error::outside(format!("cannot listen on loopback: {error}"), "run without --refresh");
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).map_err(failure)?;
    let url = format!("http://{}/credentials", listener.local_addr().map_err(failure)?);
    let bearer = Secret::from(system::random_hex::<32>()?);
    let bearer_hash = sha256_hex(bearer.expose().as_bytes());
    let source = Arc::new(Source { minter, grant, current: Mutex::new(first), bearer_hash });
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten().filter(|_| Arc::strong_count(&source) <= MAX_CONNECTIONS)
        {
            let source = Arc::clone(&source);
            // A connection that is dropped gets no credential, and its client tries again.
            let _ = std::thread::Builder::new().spawn(move || source.answer(stream));
        }
    });
    Ok(Server { url, bearer })
}

impl Source {
    fn answer(&self, mut stream: TcpStream) -> io::Result<()> {
        stream.set_read_timeout(Some(CLIENT_PATIENCE))?;
        let (status, body) = if self.is_authorised(&mut stream)? {
            self.body().map(|body| ("200 OK", body)).unwrap_or_else(|error| {
                console::report(error.first());
                ("503 Service Unavailable", r#"{"Code":"MintFailed","Message":"see r2mint's error"}"#.into())
            })
        } else {
            ("401 Unauthorized", r#"{"Code":"Unauthorized","Message":"wrong or missing token"}"#.into())
        };
        let length = body.expose().len();
        let head = format!(
            "HTTP/1.1 {status}\r\nContent-Type: application/json\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n"
        );
        stream.write_all(head.as_bytes())?;
        stream.write_all(body.expose().as_bytes())
    }

    fn is_authorised(&self, stream: &mut TcpStream) -> io::Result<bool> {
        let (mut buffer, mut filled) = ([0; MAX_REQUEST_BYTES], 0);
        loop {
            let count = stream.read(&mut buffer[filled..])?;
            filled += count;
            let mut headers = [httparse::EMPTY_HEADER; 48];
            let mut request = httparse::Request::new(&mut headers);
            match request.parse(&buffer[..filled]) {
                Ok(httparse::Status::Partial) if count > 0 => {}
                Ok(httparse::Status::Complete(_)) if request.method == Some("GET") => {
                    let given = request
                        .headers
                        .iter()
                        .find(|header| header.name.eq_ignore_ascii_case("authorization"));
                    return Ok(given.is_some_and(|header| sha256_hex(header.value) == self.bearer_hash));
                }
                _ => return Ok(false),
            }
        }
    }

    /// botocore asks before every request once under 15 minutes are left, so one serves half its life.
    fn body(&self) -> Result<Secret> {
        let mut current = self.current.lock().unwrap_or_else(PoisonError::into_inner);
        // It fails once the credential has expired.
        let left = current.expiration().duration_since(SystemTime::now()).unwrap_or_default();
        if left <= Duration::from_secs(self.grant.ttl.seconds()) / 2 {
            *current = options::mint(&self.minter, &self.grant)?;
        }
        let (id, secret, token) =
            (current.access_key_id(), current.secret_access_key(), current.session_token());
        let expiration = rfc3339(current.expires_at);
        Ok(format!(r#"{{"AccessKeyId":"{id}","SecretAccessKey":"{secret}","Token":"{token}","Expiration":"{expiration}"}}"#).into())
    }
}

//! A store of objects that keeps its connections, and fails as each request's `x-fault` header asks.
//!
//! It checks no signature. It does refuse a revoked parent and an expired token.

use super::claims_in;
use super::wire::{Head, Wire};
use std::collections::BTreeMap;
use std::io;
use std::net::Shutdown;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// Longer than the silence that the tests allow the gateway.
const STALL: Duration = Duration::from_millis(1500);

pub const FAULTS: [&str; 9] = ["busy", "error", "refuse", "drop", "lose", "cut", "chunk", "close", "dribble"];
/// Each of these takes a while.
pub const STALLS: [&str; 2] = ["stall", "freeze"];

#[derive(Clone)]
pub struct Faulty {
    pub address: String,
    pub objects: Arc<Mutex<BTreeMap<String, Arc<Vec<u8>>>>>,
    pub revoked: Arc<Mutex<Vec<&'static str>>>,
}

impl Faulty {
    pub fn start() -> Self {
        let listener = listen_with_a_long_queue();
        let address = listener.local_addr().unwrap().to_string();
        let faulty = Self { address, objects: Arc::default(), revoked: Arc::default() };

        let served = faulty.clone();
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let served = served.clone();
                std::thread::spawn(move || served.converse(Wire::over(stream)));
            }
        });
        faulty
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    pub fn put(&self, path: &str, content: Vec<u8>) {
        self.objects.lock().unwrap().insert(path.to_owned(), content.into());
    }

    pub fn get(&self, path: &str) -> Option<Arc<Vec<u8>>> {
        self.objects.lock().unwrap().get(path).cloned()
    }

    fn converse(&self, mut wire: Wire) -> io::Result<()> {
        loop {
            let head = wire.read_head()?;
            if !self.answer(&mut wire, &head)? {
                // A close with bytes unread would take the answer with it.
                wire.0.get_ref().shutdown(Shutdown::Write)?;
                return wire.drain().map(drop);
            }
        }
    }

    /// `false` ends the connection.
    fn answer(&self, wire: &mut Wire, head: &Head) -> io::Result<bool> {
        let fault = head.header("x-fault");
        if let Some((status, code)) = self.refusal(head) {
            return reply(wire, head, status, &error(code), "close");
        }
        match fault {
            "drop" => return Ok(false),
            "stall" => return Ok(wait(STALL)),
            "deaf" => return Ok(wait(Duration::from_secs(600))),
            _ => {}
        }

        if !head.header("expect").is_empty() {
            wire.write("HTTP/1.1 100 Continue\r\n\r\n")?;
        }
        let body = wire.read_body(head)?;

        let (status, body) = match fault {
            "busy" => (503, Arc::default()),
            "error" => (500, error("InternalError").into()),
            _ => self.apply(head, body),
        };
        if fault == "lose" { Ok(false) } else { reply(wire, head, status, &body, fault) }
    }

    fn refusal(&self, head: &Head) -> Option<(u16, &'static str)> {
        let token = head.header("x-amz-security-token");
        let has_expired = || claims_in(token)["exp"].as_i64().unwrap() <= jiff::Timestamp::now().as_second();

        if self.revoked.lock().unwrap().iter().any(|id| head.header("authorization").contains(id)) {
            Some((401, "Unauthorized"))
        } else if !token.is_empty() && has_expired() {
            Some((403, "SignatureDoesNotMatch"))
        } else {
            (head.header("x-fault") == "refuse").then_some((403, "AccessDenied"))
        }
    }

    fn apply(&self, head: &Head, body: Vec<u8>) -> (u16, Arc<Vec<u8>>) {
        let (mut objects, path) = (self.objects.lock().unwrap(), head.word(1));
        match head.word(0) {
            "PUT" => drop(objects.insert(path.to_owned(), body.into())),
            "DELETE" => drop(objects.remove(path)),
            _ => {
                return objects
                    .get(path)
                    .map_or((404, error("NoSuchKey").into()), |found| (200, found.clone()));
            }
        }
        (200, Arc::default())
    }
}

fn reply(wire: &mut Wire, request: &Head, status: u16, body: &[u8], fault: &str) -> io::Result<bool> {
    let has_body = request.word(0) != "HEAD";
    let breaks_off = has_body && matches!(fault, "cut" | "freeze");
    let framing = match fault {
        "chunk" if has_body => "transfer-encoding: chunked".to_owned(),
        "close" => format!("connection: close\r\ncontent-length: {}", body.len()),
        _ => format!("content-length: {}", body.len() + usize::from(breaks_off)),
    };
    wire.write(format!("HTTP/1.1 {status} Scripted\r\netag: \"{}\"\r\n{framing}\r\n\r\n", body.len()))?;

    match fault {
        _ if !has_body => {}
        "chunk" => wire.write_chunks(body)?,
        "dribble" => {
            for part in body.chunks(body.len() / 3 + 1) {
                wait(Duration::from_millis(2));
                wire.write(part)?;
            }
        }
        _ => wire.write(body)?,
    }
    Ok(if breaks_off && fault == "freeze" { wait(STALL) } else { !breaks_off && fault != "close" })
}

fn error(code: &str) -> Vec<u8> {
    format!("<Error><Code>{code}</Code></Error>").into()
}

/// The connection ends afterwards.
fn wait(time: Duration) -> bool {
    std::thread::sleep(time);
    false
}

/// The standard library's queue of 128 would make a crowd's connections fail.
fn listen_with_a_long_queue() -> std::net::TcpListener {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build().unwrap();
    let _in_runtime = runtime.enter();

    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let listener = socket.listen(4096).unwrap().into_std().unwrap();
    listener.set_nonblocking(false).unwrap();
    listener
}

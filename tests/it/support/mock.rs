//! A loopback HTTP server that answers as a test scripts it, also in ways that no real server should.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

#[derive(Clone, Debug)]
pub struct Received {
    /// Counted from 0.
    pub number: usize,
    pub at: std::time::Instant,
    pub method: String,
    pub target: String,
    pub headers: HashMap<String, String>,
    pub body: String,
}

impl Received {
    pub fn query(&self, name: &str) -> Option<String> {
        let pairs = self.target.split_once('?')?.1.split('&');
        let (_, value) = pairs.filter_map(|pair| pair.split_once('=')).find(|(key, _)| *key == name)?;
        Some(percent_encoding::percent_decode_str(value).decode_utf8_lossy().into_owned())
    }
}

pub enum Reply {
    Whole {
        status: u16,
        headers: String,
        body: String,
    },
    /// Promises more of the body than it sends.
    CutOff,
    Stall,
    /// These bytes, and then the end or else silence.
    Raw(&'static str, bool),
}

impl Reply {
    pub fn new(status: u16, body: impl Into<String>) -> Self {
        Self::Whole { status, headers: String::new(), body: body.into() }
    }

    pub fn s3_error(status: u16, code: &str) -> Self {
        Self::new(status, format!("<Error><Code>{code}</Code><Message>no</Message></Error>"))
    }

    pub fn granted(session_token: &str) -> Self {
        let result = serde_json::json!({ "accessKeyId": "api-id", "secretAccessKey": "api-secret", "sessionToken": session_token });
        let answer = serde_json::json!({ "success": true, "errors": [], "messages": [], "result": result });
        Self::new(200, answer.to_string()).header("Content-Type", "application/json")
    }

    pub fn header(mut self, name: &str, value: &str) -> Self {
        if let Self::Whole { headers, .. } = &mut self {
            *headers += &format!("{name}: {value}\r\n");
        }
        self
    }
}

pub struct Mock {
    pub url: String,
    received: Arc<Mutex<Vec<Received>>>,
}

impl Mock {
    pub fn start(script: impl Fn(&Received) -> Reply + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mock =
            Self { url: format!("http://{}", listener.local_addr().unwrap()), received: Arc::default() };
        let (received, script) = (Arc::clone(&mock.received), Arc::new(script));
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (received, script) = (Arc::clone(&received), Arc::clone(&script));
                std::thread::spawn(move || serve(stream, &received, &*script));
            }
        });
        mock
    }

    pub fn received(&self) -> Vec<Received> {
        self.received.lock().unwrap().clone()
    }
}

fn serve(
    mut stream: TcpStream,
    log: &Mutex<Vec<Received>>,
    script: &dyn Fn(&Received) -> Reply,
) -> Option<()> {
    let mut reader = BufReader::new(stream.try_clone().ok()?);
    let head: Vec<String> =
        reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let mut start = head.first()?.split(' ').map(str::to_owned);
    let fields = head[1..].iter().filter_map(|line| line.split_once(": "));
    let headers: HashMap<_, _> =
        fields.map(|(name, value)| (name.to_lowercase(), value.to_owned())).collect();
    let mut body = String::new();
    let length = headers.get("content-length").map_or(0, |length| length.parse().unwrap());
    reader.by_ref().take(length).read_to_string(&mut body).ok()?;
    let request = {
        let mut log = log.lock().unwrap();
        let request = Received {
            number: log.len(),
            at: std::time::Instant::now(),
            method: start.next()?,
            target: start.next()?,
            headers,
            body,
        };
        log.push(request.clone());
        request
    };
    match script(&request) {
        Reply::Whole { status, headers, body } => {
            let head = format!(
                "HTTP/1.1 {status} Scripted\r\n{headers}Content-Length: {}\r\nConnection: close\r\n\r\n",
                body.len()
            );
            stream.write_all((head + if request.method == "HEAD" { "" } else { &body }).as_bytes()).ok()
        }
        Reply::CutOff => {
            stream.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 999\r\n\r\n<ListBucketResult>").ok()
        }
        Reply::Raw(bytes, stalls) => {
            stream.write_all(bytes.as_bytes()).ok().filter(|()| stalls)?;
            reader.read(&mut [0]).ok().map(drop)
        }
        Reply::Stall => reader.read(&mut [0]).ok().map(drop),
    }
}

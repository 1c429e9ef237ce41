//! A running gateway, spoken to byte by byte.

use super::signing::{Keys, SHOW_KEYS};
use super::{BINARY, Ran, Sandbox, TIMEOUT};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

pub const UNSIGNED: &str = "UNSIGNED-PAYLOAD";

pub struct Gate {
    pub keys: Keys,
    pub address: String,
    child: Child,
}

impl Sandbox {
    /// `line` is an `exec --gateway` or a `learn -o`, without its command.
    pub fn gate(&self, line: &str) -> Gate {
        let arguments = [&line.split(' ').collect::<Vec<_>>()[..], &["--", "sh", "-c", SHOW_KEYS]].concat();
        Gate::of(self.command(BINARY, &arguments))
    }
}

impl Gate {
    /// The command prints its keys and endpoint, and waits for its input to end.
    pub fn of(mut command: Command) -> Self {
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();

        let mut first = String::new();
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut first).unwrap();
        let keys = Keys::from_line(&first);
        Self { address: keys.host.clone(), keys, child }
    }

    pub fn connect(&self) -> TcpStream {
        let stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(TIMEOUT)).unwrap();
        stream
    }

    /// Sends a head, and leaves the body to the caller.
    pub fn open(&self, head: &str) -> TcpStream {
        let mut stream = self.connect();
        write!(stream, "{head}connection: close\r\n\r\n").unwrap();
        stream
    }

    pub fn send_raw(&self, head: &str, body: impl AsRef<[u8]>) -> String {
        let mut stream = self.open(&format!("{head}content-length: {}\r\n", body.as_ref().len()));
        stream.write_all(body.as_ref()).unwrap();
        answer(stream).unwrap()
    }

    /// The whole answer, from its status line on.
    pub fn send(&self, request: &str, body: &str) -> String {
        self.send_raw(&self.keys.head(request, &[], UNSIGNED), body)
    }

    pub fn status(&self, request: &str, body: &str) -> u16 {
        status_of(&self.send(request, body))
    }

    /// Ends the command.
    pub fn close(self) -> Ran {
        let output = self.child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Ran { code: output.status.code(), out, err }
    }
}

pub fn answer(mut stream: TcpStream) -> std::io::Result<String> {
    let mut text = String::new();
    stream.read_to_string(&mut text).map(|_| text)
}

pub fn status_of(answer: &str) -> u16 {
    answer.split(' ').nth(1).and_then(|status| status.parse().ok()).unwrap_or_else(|| panic!("{answer:?}"))
}

/// A value in an answer, such as an upload's ID.
pub fn between(text: &str, start: &str, end: char) -> String {
    text.split_once(start).unwrap_or_else(|| panic!("{text}")).1.split(end).next().unwrap().to_owned()
}

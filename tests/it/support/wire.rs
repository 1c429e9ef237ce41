//! HTTP/1.1 on one connection, from either end, with nothing done behind the test's back.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::net::TcpStream;

pub struct Wire(pub BufReader<TcpStream>);

#[derive(Clone, Debug)]
pub struct Head {
    pub first_line: String,
    pub headers: HashMap<String, String>,
}

impl Head {
    /// A request's method and target, or an answer's version and status.
    pub fn word(&self, index: usize) -> &str {
        self.first_line.split(' ').nth(index).unwrap()
    }

    pub fn status(&self) -> u16 {
        self.word(1).parse().unwrap()
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", String::as_str)
    }

    pub fn closes(&self) -> bool {
        self.header("connection") == "close"
    }
}

impl Wire {
    pub fn over(stream: TcpStream) -> Self {
        stream.set_nodelay(true).unwrap();
        stream.set_read_timeout(Some(super::TIMEOUT)).unwrap();
        stream.set_write_timeout(Some(super::TIMEOUT)).unwrap();
        Self(BufReader::new(stream))
    }

    pub fn to(address: &str) -> Self {
        Self::over(TcpStream::connect(address).unwrap())
    }

    pub fn write(&mut self, bytes: impl AsRef<[u8]>) -> io::Result<()> {
        self.0.get_mut().write_all(bytes.as_ref())
    }

    pub fn write_chunks(&mut self, body: &[u8]) -> io::Result<()> {
        for chunk in body.chunks(40_000).chain([&[][..]]) {
            self.write([format!("{:x}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat())?;
        }
        Ok(())
    }

    pub fn read_head(&mut self) -> io::Result<Head> {
        let (first_line, mut headers) = (self.read_line()?, HashMap::new());
        while let Some((name, value)) = self.read_line()?.split_once(':') {
            headers.insert(name.to_lowercase(), value.trim().to_owned());
        }
        Ok(Head { first_line, headers })
    }

    pub fn read_body(&mut self, head: &Head) -> io::Result<Vec<u8>> {
        if head.header("transfer-encoding") != "chunked" {
            return self.read_bytes(head.header("content-length").parse().unwrap_or(0));
        }

        let mut body = Vec::new();
        loop {
            let size = usize::from_str_radix(&self.read_line()?, 16).unwrap();
            body.extend(self.read_bytes(size)?);
            self.read_line()?;
            if size == 0 {
                return Ok(body);
            }
        }
    }

    /// One request and its answer. `head` lacks its length and its empty line.
    pub fn ask(&mut self, head: &str, body: &[u8]) -> io::Result<(Head, Vec<u8>)> {
        self.write(format!("{head}content-length: {}\r\n\r\n", body.len()))?;
        self.write(body)?;

        let answer = self.read_head()?;
        let body = if head.starts_with("HEAD") { Vec::new() } else { self.read_body(&answer)? };
        Ok((answer, body))
    }

    /// Reads whatever comes, until the other end closes.
    pub fn drain(&mut self) -> io::Result<u64> {
        io::copy(&mut self.0, &mut io::sink())
    }

    fn read_line(&mut self) -> io::Result<String> {
        let mut line = String::new();
        self.0.read_line(&mut line)?;
        line.strip_suffix("\r\n").map(str::to_owned).ok_or(ErrorKind::UnexpectedEof.into())
    }

    fn read_bytes(&mut self, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; length];
        self.0.read_exact(&mut bytes).map(|()| bytes)
    }
}

/// Keeps its connection for as long as the server lets it, and never tries a request twice.
pub struct Client {
    address: String,
    wire: Option<Wire>,
}

impl Client {
    pub fn of(address: &str) -> Self {
        Self { address: address.to_owned(), wire: None }
    }

    pub fn ask(&mut self, head: &str, body: &[u8]) -> io::Result<(u16, Vec<u8>)> {
        let mut wire = self.wire.take().unwrap_or_else(|| Wire::to(&self.address));
        let (answer, body) = wire.ask(head, body)?;

        self.wire = (!answer.closes()).then_some(wire);
        Ok((answer.status(), body))
    }
}

/// Bytes that differ from place to place, and from seed to seed.
pub fn content(seed: usize, length: usize) -> Vec<u8> {
    let block: Vec<u8> =
        (0..251_usize).map(|index| (index * 7 + seed * 13 + (seed >> 8) * index) as u8).collect();
    let mut bytes = block.repeat(length / block.len() + 1);
    bytes.truncate(length);
    bytes
}

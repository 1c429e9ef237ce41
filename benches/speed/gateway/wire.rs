//! One connection, from either end. Bodies are zeros, and are thrown away as they come.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

static BLOCK: [u8; 256 * 1024] = [0; 256 * 1024];

pub struct Wire<S>(BufReader<S>);

impl Wire<TcpStream> {
    pub fn to(address: &str) -> Self {
        loop {
            match TcpStream::connect(address) {
                Ok(stream) => {
                    stream.set_nodelay(true).unwrap();
                    return Self::over(stream);
                }
                // The server is still starting.
                Err(_) => std::thread::sleep(Duration::from_millis(10)),
            }
        }
    }
}

impl<S: Read + Write> Wire<S> {
    pub fn over(stream: S) -> Self {
        Self(BufReader::with_capacity(BLOCK.len(), stream))
    }

    pub fn write(&mut self, head: &str, length: u64) {
        let first = length.min(1024);
        self.write_all(
            &[format!("{head}content-length: {length}\r\n\r\n").as_bytes(), &BLOCK[..first as usize]]
                .concat(),
        );

        for sent in (first..length).step_by(BLOCK.len()) {
            self.write_all(&BLOCK[..BLOCK.len().min((length - sent) as usize)]);
        }
    }

    pub fn write_all(&mut self, bytes: &[u8]) {
        self.0.get_mut().write_all(bytes).and_then(|()| self.0.get_mut().flush()).unwrap();
    }

    /// The first line and the body's length. `None` at the end of the connection.
    pub fn read(&mut self) -> Option<(String, u64)> {
        let lines = self.0.by_ref().lines().map_while(Result::ok);
        let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
        let length_in =
            |line: &String| line.to_ascii_lowercase().strip_prefix("content-length: ")?.parse().ok();
        let length = head.iter().find_map(length_in).unwrap_or(0);

        let mut left = length;
        while left > 0 {
            let count = self.0.fill_buf().unwrap().len().min(left as usize);
            assert!(count > 0, "the body broke off");
            self.0.consume(count);
            left -= count as u64;
        }
        Some((head.into_iter().next()?, length))
    }

    pub fn expect_answer(&mut self, length: u64) {
        assert_eq!(self.read(), Some(("HTTP/1.1 200 OK".into(), length)));
    }
}

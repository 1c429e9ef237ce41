//! A port that has been taken, and is not served yet.

use crate::{Error, Result};
use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};
use std::sync::Arc;
use tokio::net::TcpSocket;

/// How many clients may wait to be accepted. The system may allow fewer.
const BACKLOG: u32 = 4096;

pub(crate) struct Listening {
    pub port: u16,
    pub(super) listeners: Vec<TcpListener>,
    pub(super) tls: Option<Arc<rustls::ServerConfig>>,
}

impl Listening {
    /// On a free port.
    pub fn on_loopback() -> Result<Self> {
        let listening = both_loopbacks().and_then(|listeners| Self::of(listeners, None));
        listening.map_err(|error| Error::outside(format!("cannot listen on loopback: {error}"), "try again"))
    }

    pub fn at(address: SocketAddr, tls: Option<Arc<rustls::ServerConfig>>) -> Result<Self> {
        listen(address).and_then(|listener| Self::of(vec![listener], tls)).map_err(|error| {
            let (cause, help) = match error.kind() {
                ErrorKind::AddrInUse => {
                    ("the port is in use".into(), "stop what uses it, or choose another port")
                }
                ErrorKind::AddrNotAvailable => {
                    ("it is not this machine's".into(), "0.0.0.0 stands for all that are")
                }
                ErrorKind::PermissionDenied => ("permission is denied".into(), "choose a port above 1023"),
                _ => (error.to_string(), "choose another address"),
            };
            Error::new(format!("cannot listen on {address}: {cause}"), help)
        })
    }

    fn of(listeners: Vec<TcpListener>, tls: Option<Arc<rustls::ServerConfig>>) -> io::Result<Self> {
        Ok(Self { port: listeners[0].local_addr()?.port(), listeners, tls })
    }
}

/// `localhost` may mean either address, so no other program must get the same port on the other.
fn both_loopbacks() -> io::Result<Vec<TcpListener>> {
    const ATTEMPTS: usize = 20;

    for _ in 0..ATTEMPTS {
        let four = listen((Ipv4Addr::LOCALHOST, 0).into())?;
        match listen((Ipv6Addr::LOCALHOST, four.local_addr()?.port()).into()) {
            Ok(six) => return Ok(vec![four, six]),
            Err(error) if error.kind() == ErrorKind::AddrInUse => {}
            // This system has no IPv6.
            Err(_) => return Ok(vec![four]),
        }
    }
    Err(ErrorKind::AddrInUse.into())
}

/// The standard library's listener has a queue of only 128.
fn listen(address: SocketAddr) -> io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4()? } else { TcpSocket::new_v6()? };
    // So that a restart need not wait. On Windows it would let two programs share the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;

    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    let _in_runtime = runtime.enter();
    socket.listen(BACKLOG)?.into_std()
}

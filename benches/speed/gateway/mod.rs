//! The gateway beside a plain TCP relay, both in front of one fast server on loopback.

use super::signing::{Keys, SHOW_KEYS};
use super::{binary, environment, race};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

const GIB: u64 = 1 << 30;
const TRANSFERS: usize = 64;
static BLOCK: [u8; 256 * 1024] = [0; 256 * 1024];

/// One connection, from either end.
struct Wire {
    reader: BufReader<TcpStream>,
    writer: TcpStream,
}

impl Wire {
    fn over(stream: TcpStream) -> Self {
        stream.set_nodelay(true).unwrap();
        Self { writer: stream.try_clone().unwrap(), reader: BufReader::with_capacity(BLOCK.len(), stream) }
    }

    fn to(address: &str) -> Self {
        loop {
            match TcpStream::connect(address) {
                Ok(stream) => return Self::over(stream),
                // The relay is still starting.
                Err(_) => std::thread::sleep(Duration::from_millis(10)),
            }
        }
    }

    fn write(&mut self, head: &str, length: u64) {
        let first = length.min(1024);
        let head = format!("{head}content-length: {length}\r\n\r\n");
        self.writer.write_all(&[head.as_bytes(), &BLOCK[..first as usize]].concat()).unwrap();

        for sent in (first..length).step_by(BLOCK.len()) {
            self.writer.write_all(&BLOCK[..BLOCK.len().min((length - sent) as usize)]).unwrap();
        }
    }

    /// The first line and the body's length. `None` at the end of the connection.
    fn read(&mut self) -> Option<(String, u64)> {
        let lines = self.reader.by_ref().lines().map_while(Result::ok);
        let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
        let length =
            head.iter().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok()).unwrap_or(0);

        let mut left = length;
        while left > 0 {
            let count = self.reader.fill_buf().unwrap().len().min(left as usize);
            assert!(count > 0, "the body broke off");
            self.reader.consume(count);
            left -= count as u64;
        }
        Some((head.into_iter().next()?, length))
    }

    fn ask(&mut self, call: &Call) {
        self.write(&call.head, call.up);
        assert_eq!(self.read(), Some(("HTTP/1.1 200 OK".into(), call.down)));
    }
}

struct Call {
    head: String,
    up: u64,
    down: u64,
}

impl Call {
    fn new(keys: &Keys, up: u64, down: u64) -> Self {
        let method = if up > 0 { "PUT" } else { "GET" };
        Self { head: keys.head(&format!("{method} /uploads/{down}"), &[], "UNSIGNED-PAYLOAD"), up, down }
    }
}

/// It answers with as many bytes as the key says.
fn start_server() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();

    let serve = |mut wire: Wire| {
        while let Some((request, _)) = wire.read() {
            wire.write("HTTP/1.1 200 OK\r\n", request.split([' ', '/']).nth(3).unwrap().parse().unwrap());
        }
    };
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            std::thread::spawn(move || serve(Wire::over(stream)));
        }
    });
    address
}

fn start_gateway(home: &Path, server: &str) -> (Child, Keys) {
    let mut command = Command::new(binary());
    command
        .args("exec --gateway policy.toml --var user=1 -- sh -c".split(' '))
        .arg(SHOW_KEYS)
        .current_dir(home);
    command.env_clear().envs(environment(home)).env("R2_ENDPOINT", format!("http://{server}"));

    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    (child, Keys::from_line(&line))
}

fn start_relay(server: &str, block_bytes: usize) -> (Child, String) {
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let listen = format!("TCP-LISTEN:{},bind=127.0.0.1,reuseaddr,nodelay", address.port());
    let arguments = [format!("-b{block_bytes}"), listen, format!("TCP:{server},nodelay")];
    (Command::new("socat").args(arguments).spawn().expect("socat is needed"), address.to_string())
}

pub fn beside_a_relay(home: &Path) {
    let server = start_server();
    let (mut gateway, keys) = start_gateway(home, &server);
    // socat's own block size, and the gateway's.
    let relays = [8 << 10, 128 << 10].map(|block_bytes| start_relay(&server, block_bytes));
    let mut wires = [&keys.host, &relays[0].1, &relays[1].1, &server].map(|address| Wire::to(address));

    let mut times = |rounds, call: Call| {
        let mut asks = wires.each_mut().map(|wire| || wire.ask(&call));
        race(rounds, asks.each_mut().map(|ask| ask as &mut dyn FnMut()))
    };
    for (name, up, down) in [("up", GIB, 0), ("down", 0, GIB)] {
        let [ours, usual, tuned, direct] = times(7, Call::new(&keys, up, down));
        let ratio = |relay| format!("{relay:.0?}: {:.2}x", ours.div_duration_f64(relay));
        println!(
            "  1 GiB {name} {ours:.0?}; socat {}; socat -b131072 {}; direct {direct:.0?}",
            ratio(usual),
            ratio(tuned)
        );
    }
    let [ours, relay, _, direct] = times(5001, Call::new(&keys, 0, 1024));
    println!("  a GET of 1 KiB {ours:.0?}; socat {relay:.0?}; direct {direct:.0?}");

    drop(wires);
    relays.into_iter().for_each(|(mut relay, _)| drop(relay.wait()));
    gateway.wait().unwrap();

    for (name, up, down) in [("uploads", 32 << 20, 0), ("downloads", 0, 32 << 20)] {
        println!("  {TRANSFERS} {name} at once: {}", peak_memory(home, &server, up, down));
    }
}

fn peak_memory(home: &Path, server: &str, up: u64, down: u64) -> String {
    let (mut gateway, keys) = start_gateway(home, server);
    let (call, start) = (Call::new(&keys, up, down), std::sync::Barrier::new(TRANSFERS));

    std::thread::scope(|scope| {
        for _ in 0..TRANSFERS {
            scope.spawn(|| {
                let mut wire = Wire::to(&keys.host);
                start.wait();
                (0..3).for_each(|_| wire.ask(&call));
            });
        }
    });

    let status = std::fs::read_to_string(format!("/proc/{}/status", gateway.id())).unwrap();
    gateway.wait().unwrap();
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB")?.trim().parse::<f64>().ok());
    format!("{:.1} MiB", peak.unwrap() / 1024.0)
}

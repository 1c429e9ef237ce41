//! The local R2 beside MinIO. Each keeps its objects in a folder, and the client shares the cores with it.

use super::gateway::servers::peak_mebibytes;
use super::gateway::wire::Wire;
use super::processes::command;
use super::signing::Keys;
use super::{binary, race};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

const GIB: u64 = 1 << 30;
const CLIENTS: usize = 64;
const SMALL_REQUESTS: usize = 12_800;

struct Server {
    child: Child,
    keys: Keys,
}

impl Drop for Server {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
    }
}

fn free_address() -> String {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string()
}

impl Server {
    fn ours(home: &Path) -> Self {
        let (address, start) = (free_address(), Instant::now());
        let arguments = ["dev", "--listen", &address, "--dir", "ours", "--keys", "keys.env"];
        let child = command(home, &binary(), &arguments).stderr(Stdio::null()).spawn().unwrap();
        while !home.join("keys.env").exists() {
            std::thread::sleep(Duration::from_millis(1));
        }

        let text = std::fs::read_to_string(home.join("keys.env")).unwrap().replace("R2_", "AWS_");
        let server = Self { child, keys: Keys::from_file(&text, &address) };
        server.make_bucket();
        println!("  the first answer after {:.0?}", start.elapsed());
        server
    }

    fn minio(home: &Path) -> Self {
        let address = free_address();
        let mut minio = command(home, "minio", &["server", "--quiet", "--address", &address, "minio"]);
        minio.envs([
            ("MINIO_ROOT_USER", "made-up"),
            ("MINIO_ROOT_PASSWORD", "made-up-too"),
            ("MINIO_UPDATE", "off"),
        ]);
        let server = Self {
            child: minio.spawn().unwrap(),
            keys: Keys::from_line(&format!("{address} made-up made-up-too")),
        };
        server.make_bucket();
        server
    }

    fn make_bucket(&self) {
        while !self.ask(&mut self.wire(), "PUT /bench", 0).0.contains("200") {
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    fn wire(&self) -> Wire<TcpStream> {
        Wire::to(&self.keys.host)
    }

    /// The answer's first line and its length.
    fn ask(&self, wire: &mut Wire<TcpStream>, request: &str, length: u64) -> (String, u64) {
        wire.write(&self.keys.head(request, &[], "UNSIGNED-PAYLOAD"), length);
        wire.read().unwrap()
    }

    /// Each has a key of its own. They are signed beforehand, so that the client takes little of the cores.
    fn small_requests(&self, method: &str, numbers: std::ops::Range<usize>) -> impl Fn() + use<'_> {
        let (up, down) = if method == "PUT" { (1024, 0) } else { (0, 1024) };
        let heads = Vec::from_iter(numbers.map(|number| {
            self.keys.head(&format!("{method} /bench/keys/{number}"), &[], "UNSIGNED-PAYLOAD")
        }));

        move || {
            let next = AtomicUsize::new(0);
            let client = || {
                let mut wire = self.wire();
                while let Some(head) = heads.get(next.fetch_add(1, Relaxed)) {
                    wire.write(head, up);
                    wire.expect_answer(down);
                }
            };
            std::thread::scope(|scope| (0..CLIENTS).for_each(|_| drop(scope.spawn(client))));
        }
    }

    fn page_of_a_listing(&self) -> Duration {
        let mut wire = self.wire();
        race(
            101,
            [&mut || assert!(self.ask(&mut wire, "GET /bench?list-type=2&prefix=keys/", 0).1 > 100_000)],
        )[0]
    }
}

pub fn beside_minio(home: &Path) {
    let servers = [Server::ours(home), Server::minio(home)];
    let ours = &servers[0];
    ours.small_requests("PUT", 0..1_000)();
    let among_few = ours.page_of_a_listing();

    for method in ["PUT", "GET"] {
        let mut work = servers.each_ref().map(|server| server.small_requests(method, 0..SMALL_REQUESTS));
        let [ours, theirs] = race(3, work.each_mut().map(|work| work as &mut dyn FnMut()))
            .map(|time| SMALL_REQUESTS as f64 / time.as_secs_f64());
        println!(
            "  {method}s of 1 KiB from 64 clients: {ours:.0} a second; MinIO {theirs:.0}: {:.1}x",
            ours / theirs
        );
    }
    for (request, up, down) in [("PUT /bench/large", GIB, 0), ("GET /bench/large", 0, GIB)] {
        let mut work = servers
            .each_ref()
            .map(|server| move || assert_eq!(server.ask(&mut server.wire(), request, up).1, down));
        let [ours, theirs] = race(3, work.each_mut().map(|work| work as &mut dyn FnMut()));
        println!(
            "  {request}, 1 GiB: {ours:.2?}; MinIO {theirs:.2?}: {:.2}x its speed",
            theirs.div_duration_f64(ours)
        );
    }

    (0..10).for_each(|batch| ours.small_requests("PUT", batch * 100_000..(batch + 1) * 100_000)());
    println!(
        "  a page of 1,000 keys: {among_few:.2?} among 1,000, and {:.2?} among 1,000,000",
        ours.page_of_a_listing()
    );
    let [ours, theirs] = servers.each_ref().map(|server| peak_mebibytes(server.child.id()));
    println!("  peak memory {ours:.0} MiB; MinIO {theirs:.0} MiB");
}

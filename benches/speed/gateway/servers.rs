//! The servers with TLS that stand for R2, and the two proxies in front of them.

use super::wire::Wire;
use crate::signing::Keys;
use crate::{ACCESS_KEY_ID, ACCOUNT_ID, SECRET, binary, environment};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use std::io::{BufRead, BufReader};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::time::Duration;

/// It streams both ways, keeps its connections, and has buffers as large as the gateway's.
const AS_PROXY: &str = "upstream r2 { server UPSTREAM; keepalive 128; keepalive_requests 100000000; }
    server { listen ADDRESS; client_max_body_size 0; client_body_buffer_size 128k;
        location / { proxy_pass https://r2; proxy_http_version 1.1; proxy_set_header Connection '';
            proxy_ssl_protocols TLSv1.3; proxy_request_buffering off; proxy_buffering off;
            proxy_buffer_size 128k; proxy_buffers 4 128k; } }";
const AS_STORE: &str = "server { listen ADDRESS ssl; ssl_certificate cert.pem; ssl_certificate_key key.pem;
    ssl_protocols TLSv1.3; location / { return 200 'BODY'; } }";

/// Dropping it stops the program.
pub struct Program {
    child: Child,
    pub address: String,
}

impl Program {
    /// The time that it has spent on a core so far.
    pub fn busy_time(&self) -> Duration {
        let threads = std::fs::read_dir(format!("/proc/{}/task", self.child.id())).unwrap().flatten();
        let times =
            threads.filter_map(|thread| std::fs::read_to_string(thread.path().join("schedstat")).ok());
        Duration::from_nanos(times.map(|text| text.split(' ').next().unwrap().parse::<u64>().unwrap()).sum())
    }

    pub fn peak_mebibytes(&self) -> f64 {
        peak_mebibytes(self.child.id())
    }
}

pub fn peak_mebibytes(process: u32) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"));
    peak.unwrap().trim().parse::<f64>().unwrap() / 1024.0
}

impl Drop for Program {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).unwrap();
    }
}

pub fn make_certificate(home: &Path) {
    let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem \
        -subj /CN=bench -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
    let made = Command::new("openssl").args(request.split_whitespace()).current_dir(home).output();
    assert!(made.expect("openssl is needed").status.success());
}

/// It takes any upload, and answers with as many bytes as the key says.
pub fn start_sink(home: &Path) -> String {
    let certificate = CertificateDer::from_pem_file(home.join("cert.pem")).unwrap();
    let key = PrivateKeyDer::from_pem_file(home.join("key.pem")).unwrap();
    #[allow(deprecated, reason = "as in r2mint itself")]
    let builder =
        rustls::ServerConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
    let config = Arc::new(
        builder
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_no_client_auth()
            .with_single_cert(vec![certificate], key)
            .unwrap(),
    );

    let serve = move |stream: TcpStream| {
        stream.set_nodelay(true).unwrap();
        let mut wire =
            Wire::over(rustls::StreamOwned::new(rustls::ServerConnection::new(config).unwrap(), stream));
        while let Some((request, _)) = wire.read() {
            wire.write("HTTP/1.1 200 OK\r\n", request.split([' ', '/']).nth(3).unwrap().parse().unwrap());
        }
    };

    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let serve = serve.clone();
            std::thread::spawn(move || serve(stream));
        }
    });
    address
}

/// It answers with 1 KiB, and is quick enough for a proxy to be what is measured.
pub fn start_store(home: &Path) -> Program {
    start_nginx(home, &AS_STORE.replace("BODY", &"x".repeat(1024)))
}

pub fn start_proxy(home: &Path, upstream: &str) -> Program {
    start_nginx(home, &AS_PROXY.replace("UPSTREAM", upstream))
}

/// One process, which is its one worker.
fn start_nginx(home: &Path, server: &str) -> Program {
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string();
    let folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
        .map(|kind| format!("{kind}_temp_path .;"))
        .concat();
    let server = server.replace("ADDRESS", &address);

    let path = home.join(format!("{address}.conf"));
    let main = "daemon off; master_process off; pid nginx.pid; events { worker_connections 1024; }";
    std::fs::write(
        &path,
        format!("{main} http {{ access_log off; keepalive_requests 100000000; {folders} {server} }}"),
    )
    .unwrap();

    let child = Command::new("nginx").args(["-e", "stderr", "-p"]).arg(home).arg("-c").arg(path).spawn();
    let program = Program { child: child.expect("nginx is needed"), address };
    Wire::to(&program.address);
    program
}

/// With the soft limit on files that macOS gives, and a parent that is followed, which costs more than a fixed one.
pub fn start_gateway(home: &Path, upstream: &str, arguments: &str) -> (Program, Keys) {
    let parent = format!(
        "R2_ACCOUNT_ID={ACCOUNT_ID}\nR2_ACCESS_KEY_ID={ACCESS_KEY_ID}\nR2_SECRET_ACCESS_KEY={SECRET}\n"
    );
    std::fs::write(home.join("parent.env"), parent).unwrap();

    let script = format!(
        "ulimit -Sn 256; exec \"$0\" serve --env-file parent.env --var user=1 --keys r2.env --listen 127.0.0.1:0 {arguments}"
    );
    let mut command = Command::new("sh");
    command.args(["-c", &script, &binary()]).current_dir(home).env_clear().envs(environment(home));
    command.env("R2_ENDPOINT", format!("https://{upstream}")).env("AWS_CA_BUNDLE", "cert.pem");

    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    let mut said = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let address = said
        .find_map(|line| Some(line.split_once("listening on http://")?.1.split_once(';')?.0.to_owned()))
        .unwrap();

    let keys = Keys::from_file(&std::fs::read_to_string(home.join("r2.env")).unwrap(), &address);
    (Program { child, address }, keys)
}

//! An r2mint that runs until it is stopped, such as `serve` or `--watch`, with what it has said so far.

use super::gate::UNSIGNED;
use super::signing::Keys;
use super::wire::Client;
use super::{Sandbox, eventually};
use rustix::process::{Pid, Signal, kill_process};
use std::io::{BufRead, BufReader};
use std::net::{TcpListener, TcpStream};
use std::ops::{Deref, DerefMut};
use std::process::{Child, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

/// Dropping it kills the program.
pub struct Running {
    child: Child,
    said: Arc<Mutex<String>>,
    listener: Option<JoinHandle<()>>,
}

pub struct Served {
    running: Running,
    pub keys: Keys,
}

impl Sandbox {
    /// It takes connections on return, and may still refuse requests for a moment.
    pub fn start_minio(&self) -> (Running, Keys) {
        let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
        let settings =
            "MINIO_ROOT_USER=made-up MINIO_ROOT_PASSWORD=made-up-too MINIO_UPDATE=off MINIO_BROWSER=off";
        let minio = self.start(&format!("exec env {settings} minio server --quiet --address {address} data"));

        assert!(eventually(|| TcpStream::connect(address).is_ok()));
        (minio, Keys::from_line(&format!("{address} made-up made-up-too")))
    }

    /// The script ends in `exec r2mint ...`.
    pub fn start(&self, script: &str) -> Running {
        let mut child = self
            .command("sh", &["-c", script])
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();

        let (errors, said) = (BufReader::new(child.stderr.take().unwrap()), Arc::<Mutex<String>>::default());
        let heard = Arc::clone(&said);
        let listen =
            move || errors.lines().for_each(|line| *heard.lock().unwrap() += &(line.unwrap() + "\n"));
        Running { child, said, listener: Some(std::thread::spawn(listen)) }
    }

    /// On a free port, with its keys in `r2.env`.
    pub fn serve(&self, arguments: &str) -> Served {
        self.serve_after("true", arguments)
    }

    pub fn serve_after(&self, preparation: &str, arguments: &str) -> Served {
        let running = self.start(&format!(
            "{preparation}; exec r2mint serve --keys r2.env --listen 127.0.0.1:0 {arguments}"
        ));
        let said = running.hears("listening on ").said();
        let address = said.split_once("listening on ").unwrap().1.split(['/', ';']).nth(2).unwrap();
        Served { keys: self.keys_in("r2.env", address), running }
    }

    pub fn keys_in(&self, file: &str, address: &str) -> Keys {
        Keys::from_file(&self.read(file), address)
    }

    pub fn write_parent(&self, file: &str, id: &str, secret: &str) {
        let account = super::ACCOUNT_ID;
        self.write(
            file,
            format!("R2_ACCOUNT_ID={account}\nR2_ACCESS_KEY_ID={id}\nR2_SECRET_ACCESS_KEY={secret}\n"),
        );
    }
}

impl Running {
    pub fn said(&self) -> String {
        self.said.lock().unwrap().clone()
    }

    #[track_caller]
    pub fn hears(&self, words: &str) -> &Self {
        assert!(eventually(|| self.said().contains(words)), "no {words:?} in:\n{}", self.said());
        self
    }

    pub fn terminate(&self) {
        kill_process(Pid::from_child(&self.child), Signal::TERM).unwrap();
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.try_wait().unwrap().is_some()
    }

    #[track_caller]
    pub fn exits(&mut self, code: i32) -> String {
        assert!(eventually(|| self.has_ended()), "it goes on:\n{}", self.said());
        self.listener.take().unwrap().join().unwrap();

        assert_eq!(self.child.wait().unwrap().code(), Some(code), "{}", self.said());
        self.said()
    }

    /// Returns all that it has said.
    #[track_caller]
    pub fn stop(&mut self) -> String {
        self.terminate();
        self.exits(0)
    }

    /// It hides its memory, so only root may look.
    pub fn open_files(&self) -> usize {
        std::fs::read_dir(format!("/proc/{}/fd", self.child.id())).unwrap().count()
    }

    /// `VmRSS` now, or `VmHWM` at its peak.
    pub fn mebibytes(&self, field: &str) -> f64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.child.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with(field)).unwrap();
        line.split_whitespace().nth(1).unwrap().parse::<f64>().unwrap() / 1024.0
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Served {
    pub fn client(&self) -> Client {
        Client::of(&self.keys.host)
    }

    pub fn head(&self, request: &str) -> String {
        self.keys.head(request, &[], UNSIGNED)
    }

    pub fn status(&self, request: &str, body: &str) -> u16 {
        self.client().ask(&self.head(request), body.as_bytes()).unwrap().0
    }

    pub fn health(&self) -> u16 {
        self.client().ask("GET /_health HTTP/1.1\r\nhost: any\r\n", b"").unwrap().0
    }
}

impl Deref for Served {
    type Target = Running;

    fn deref(&self) -> &Running {
        &self.running
    }
}

impl DerefMut for Served {
    fn deref_mut(&mut self) -> &mut Running {
        &mut self.running
    }
}

//! `r2mint dev`, and demo mode, which runs on it.

mod agreement;
mod clients;
mod command;
mod objects;

use crate::support::gate::UNSIGNED;
use crate::support::gate::between;
use crate::support::signing::Keys;
use crate::support::wire::{Head, Wire};
use crate::support::{Running, Sandbox, jwt_in, sha256_hex, token_in};

/// A server, and whoever calls it.
#[derive(Clone)]
struct Caller {
    keys: Keys,
    session_token: Option<String>,
}

struct Local {
    running: Running,
    parent: Caller,
}

struct Answer {
    head: Head,
    body: Vec<u8>,
}

impl Local {
    /// Its keys are in `local.env`.
    fn start(sandbox: &Sandbox, flags: &str) -> Self {
        let running =
            sandbox.start(&format!("exec r2mint dev --listen 127.0.0.1:0 --keys local.env {flags}"));
        running.hears("is listening");

        let value = |name: &str| between(&sandbox.read("local.env"), name, '\n');
        let keys = [value("R2_ENDPOINT=http://"), value("R2_ACCESS_KEY_ID="), value("R2_SECRET_ACCESS_KEY=")];
        Self { running, parent: Caller { keys: Keys::from_line(&keys.join(" ")), session_token: None } }
    }
}

impl Caller {
    /// With the credential in any output.
    fn holding(&self, minted: &str) -> Self {
        let keys = Keys { secret: sha256_hex(&jwt_in(minted)), ..self.keys.clone() };
        Self { keys, session_token: Some(token_in(minted).to_owned()) }
    }

    fn head(&self, request: &str, headers: &[(&str, &str)], payload: &str) -> String {
        let token = self.session_token.as_deref().map(|token| ("x-amz-security-token", token));
        self.keys.head(request, &Vec::from_iter(headers.iter().copied().chain(token)), payload)
    }

    fn send(&self, request: &str, headers: &[(&str, &str)], body: impl AsRef<[u8]>) -> Answer {
        self.send_raw(&self.head(request, headers, UNSIGNED), body)
    }

    fn send_raw(&self, head: &str, body: impl AsRef<[u8]>) -> Answer {
        let (head, body) = Wire::to(&self.keys.host).ask(head, body.as_ref()).unwrap();
        Answer { head, body }
    }

    fn ask(&self, request: &str) -> Answer {
        self.send(request, &[], "")
    }
}

impl Answer {
    fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    /// The text of each element of that name.
    fn all(&self, element: &str) -> Vec<String> {
        self.text()
            .split(&format!("<{element}>"))
            .skip(1)
            .map(|rest| rest.split('<').next().unwrap().to_owned())
            .collect()
    }

    /// `200`, or `404 NoSuchKey`.
    fn outcome(&self) -> String {
        format!("{} {}", self.head.status(), self.all("Code").concat()).trim().to_owned()
    }

    #[track_caller]
    fn is(self, outcome: &str) -> Self {
        assert_eq!(self.outcome(), outcome, "{}", self.head.header("x-r2mint-reason"));
        self
    }

    #[track_caller]
    fn because(self, cause: &str) -> Self {
        assert!(
            self.head.header("x-r2mint-reason").contains(cause),
            "{}",
            self.head.header("x-r2mint-reason")
        );
        self
    }
}

/// A shell's script, with the variables of a server that lasts as long as it does.
fn under_dev(sandbox: &Sandbox, script: &str) -> crate::support::Ran {
    sandbox.run_words(&["dev", "--", "sh", "-e", "-c", script])
}

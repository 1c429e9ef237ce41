//! workerd, the runtime of Cloudflare's Workers.

use super::Sandbox;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

/// Serves the service `main` on a free port.
pub struct Server {
    pub url: String,
    process: Child,
}

impl Server {
    pub fn start(sandbox: &Sandbox, services: &[String]) -> Self {
        let socket = r#"(name = "http", address = "127.0.0.1:0", http = (), service = "main")"#;
        sandbox.write("config.capnp", config(services, socket));
        let mut command = sandbox.command("workerd", &["serve", "config.capnp", "--control-fd", "1"]);
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();

        let event = BufReader::new(process.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
        let event: serde_json::Value = serde_json::from_str(&event).unwrap();
        Self { url: format!("http://127.0.0.1:{}", event["port"]), process }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

/// The first module is the Worker's own.
pub fn service(name: &str, modules: &[impl AsRef<str>], bindings: &str) -> String {
    let module = |file: &str| format!(r#"(name = "{file}", esModule = embed "{file}")"#);
    let modules: Vec<String> = modules.iter().map(|file| module(file.as_ref())).collect();

    let worker = format!(
        r#"modules = [{}], bindings = [{bindings}], compatibilityDate = "2025-01-01""#,
        modules.join(", ")
    );
    format!(r#"(name = "{name}", worker = ({worker}))"#)
}

pub fn config(services: &[String], sockets: &str) -> String {
    let members = format!("services = [{}], sockets = [{sockets}]", services.join(", "));
    format!(
        "using Workerd = import \"/workerd/workerd.capnp\";\nconst config :Workerd.Config = ({members});\n"
    )
}

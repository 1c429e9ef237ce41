//! Configs for workerd, the runtime of Cloudflare's Workers.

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

//! The sidecars of `examples`, as they stand there. Bubblewrap stands in for a container's runtime.

use super::USUAL_PORT;
use super::recipes::example;
use crate::stand_in::Conditions;
use crate::support::running::Running;
use crate::support::wire::Client;
use crate::support::*;
use serde_json::Value;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// With the folder `r2mint`, as the examples have it, and no parent anywhere else.
fn prepared() -> Sandbox {
    let sandbox = Sandbox::new().without_parent();
    sandbox.write("r2mint/policy.toml", std::fs::read(fixture("../policies/sync-backup.toml")).unwrap());
    write_parent(&sandbox, ACCESS_KEY_ID, SECRET);
    sandbox
}

fn write_parent(sandbox: &Sandbox, id: &str, secret: &str) {
    sandbox.write_parent("next.env", id, secret);
    sandbox.shell("echo R2_ENDPOINT=$R2_ENDPOINT >> next.env; mv next.env r2mint/parent.env").ok();
}

fn quoted(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    words.into_iter().map(|word| format!("'{}' ", word.as_ref().replace('\'', r"'\''"))).collect()
}

fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}

/// None, if the list is missing.
fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

struct Container {
    command: Vec<String>,
    variables: Vec<(String, String)>,
    /// The folder in the home, its place in the container, and whether it is read-only.
    mounts: Vec<(String, String, bool)>,
}

impl Container {
    fn of_compose(service: &Value) -> Self {
        let command = items(&service["entrypoint"]).chain(items(&service["command"]));
        let variables = service["environment"].as_object().into_iter().flatten();
        let mount =
            |volume: &Value| (text(&volume["source"]), text(&volume["target"]), volume["read_only"] == true);
        Self {
            command: command.map(|word| text(word).replace("$$", "$")).collect(),
            variables: variables.map(|(name, value)| (name.clone(), text(value))).collect(),
            mounts: items(&service["volumes"]).map(mount).collect(),
        }
    }

    fn of_pod(spec: &Value) -> Self {
        let mount =
            |mount: &Value| (text(&mount["name"]), text(&mount["mountPath"]), mount["readOnly"] == true);
        Self {
            command: items(&spec["command"]).chain(items(&spec["args"])).map(text).collect(),
            variables: items(&spec["env"]).map(|one| (text(&one["name"]), text(&one["value"]))).collect(),
            mounts: items(&spec["volumeMounts"]).map(mount).collect(),
        }
    }

    fn line(&self, root: &str) -> String {
        let mut arguments = Vec::new();
        for (name, value) in &self.variables {
            arguments.extend(["--setenv", name, value]);
        }
        for (folder, place, is_read_only) in &self.mounts {
            arguments.extend([if *is_read_only { "--ro-bind" } else { "--bind" }, folder, place]);
        }

        let user = "--unshare-all --share-net --uid 65532 --gid 65532 --die-with-parent";
        format!("mkdir -p keys; exec bwrap {user} {root} {} {}", quoted(arguments), quoted(&self.command))
    }

    /// In the image that `scripts/package.sh` would make of this program.
    fn start_in_image(mut self, sandbox: &Sandbox, image: &Value) -> Running {
        assert_eq!(*image, format!("localhost/r2mint:{VERSION}"));
        let unpack = format!(
            "set -e; {} {BINARY} amd64 image.tar; mkdir image; tar -xf image.tar -C image
            umoci unpack --rootless --image image:{VERSION} unpacked
            skopeo inspect --config docker-archive:image.tar",
            fixture("../scripts/packaging/image.sh")
        );
        let config = &sandbox.shell(&unpack).ok().json()["config"];
        assert_eq!(config["User"], "65532:65532");

        let variable =
            |pair: &Value| text(pair).split_once('=').map(|(name, value)| (name.into(), value.into()));
        self.variables.splice(..0, items(&config["Env"]).filter_map(variable));
        self.command.splice(..0, items(&config["Entrypoint"]).map(text));

        let running = sandbox.start(&self.line("--clearenv --ro-bind unpacked/rootfs /"));
        running.hears("listening");
        running
    }

    /// With the machine's own programs.
    fn run(&self, sandbox: &Sandbox) -> Ran {
        sandbox.shell(&self.line("--ro-bind / / --dev /dev --tmpfs /run --tmpfs $HOME --chdir /"))
    }
}

/// The service works, and goes on working through a rotation.
fn is_served(sandbox: &Sandbox, sidecar: &Running, service: impl Fn() -> Ran) {
    service().ok().prints("db-01.sql");

    write_parent(sandbox, NEXT_ACCESS_KEY_ID, NEXT_SECRET);
    sandbox.set_conditions(Conditions { is_revoked: true, knows_next_parent: true, ..Conditions::default() });
    service().ok().prints("db-01.sql");

    let said = sidecar.hears("the parent has changed").hears("ListObjectsV2").said();
    assert!(!said.contains("warning"), "{said}");
}

/// A container that has been killed lets go of the port a little later.
fn free_the_port(sidecar: Running) {
    drop(sidecar);
    assert!(eventually(|| std::net::TcpStream::connect("127.0.0.1:9020").is_err()));
}

fn setting<'a>(unit: &'a str, name: &str) -> &'a str {
    unit.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix('=')).unwrap()
}

#[test]
#[ignore = "needs systemd-analyze, curl and the AWS CLI"]
fn the_systemd_units() {
    let (_port, sandbox) = (USUAL_PORT.lock(), prepared());
    let (aws, home) = (sandbox.shell("command -v aws").ok().out, sandbox.home.display());

    let here = |unit: &str| {
        let unit = unit.replace("/usr/bin/r2mint", BINARY).replace("/usr/bin/aws", aws.trim());
        unit.replace("/etc/r2mint", &format!("{home}/r2mint"))
            .replace("/var/lib/r2mint", &format!("{home}/state"))
    };
    let [gateway, service] =
        &["r2mint", "backup"].map(|name| here(&example(&format!("systemd/{name}.service"))));
    sandbox.write("r2mint.service", gateway);
    sandbox.write("backup.service", service);
    assert_eq!(sandbox.shell("systemd-analyze verify ./r2mint.service ./backup.service").ok().err, "");

    let start = format!("export {}; exec {}", setting(gateway, "Environment"), setting(gateway, "ExecStart"));
    let mut sidecar = sandbox.start(&start);
    sandbox.shell(setting(gateway, "ExecStartPost")).ok();

    let script =
        format!("set -a; . {}; {}", setting(service, "EnvironmentFile"), setting(service, "ExecStart"));
    is_served(&sandbox, &sidecar, || sandbox.shell(&script));
    sidecar.stop();
}

#[test]
#[ignore = "needs docker-compose, umoci, skopeo, bubblewrap and the AWS CLI"]
fn the_compose_file() {
    let (_port, sandbox) = (USUAL_PORT.lock(), prepared());
    sandbox.write("compose.yaml", example("compose/compose.yaml"));
    let services = &sandbox.shell("docker-compose config --format json").ok().json()["services"];

    let sidecar = Container::of_compose(&services["r2"]).start_in_image(&sandbox, &services["r2"]["image"]);
    is_served(&sandbox, &sidecar, || Container::of_compose(&services["app"]).run(&sandbox));
    free_the_port(sidecar);
}

#[test]
#[ignore = "needs kubernetes-validate, umoci, skopeo, bubblewrap and the AWS CLI"]
fn the_kubernetes_pod() {
    let (_port, sandbox) = (USUAL_PORT.lock(), prepared());
    sandbox.write("pod.yaml", example("kubernetes/pod.yaml"));
    sandbox.shell("kubernetes-validate --strict pod.yaml").ok().prints("passed for resource pod");

    let as_json = r#"python3 -c 'import json, yaml; print(json.dumps(yaml.safe_load(open("pod.yaml"))))'"#;
    let pod = &sandbox.shell(as_json).ok().json()["spec"];
    let (gateway, service) = (&pod["initContainers"][0], &pod["containers"][0]);

    let sidecar = Container::of_pod(gateway).start_in_image(&sandbox, &gateway["image"]);
    for probe in [&gateway["startupProbe"]["httpGet"], &gateway["readinessProbe"]["httpGet"]] {
        // Not 127.0.0.1, since a probe comes to the pod's own address.
        let mut kubelet = Client::of(&format!("127.0.0.2:{}", probe["port"]));
        assert_eq!(kubelet.ask(&format!("GET {} HTTP/1.1\r\n", text(&probe["path"])), b"").unwrap().0, 200);
    }

    is_served(&sandbox, &sidecar, || Container::of_pod(service).run(&sandbox));
    free_the_port(sidecar);
}

//! A temporary home, config folder and working folder, with a made-up parent and servers on loopback.

use super::{ACCESS_KEY_ID, ACCOUNT_ID, API_TOKEN, Mock, Reply, SECRET};
use crate::stand_in::{Conditions, StandIn};
use serde_json::Value;
use std::collections::BTreeMap;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

/// `R2MINT_PACKAGED` at build time puts a packaged program in place of cargo's.
pub const BINARY: &str = match option_env!("R2MINT_PACKAGED") {
    Some(packaged) => packaged,
    None => env!("CARGO_BIN_EXE_r2mint"),
};

pub struct Sandbox {
    pub home: PathBuf,
    pub variables: BTreeMap<String, String>,
    pub r2: StandIn,
    pub(super) lease: Arc<Lease>,
}

/// Keeps the folder and the stand-in for as long as the sandbox or a terminal in it lives.
pub(super) struct Lease {
    stand_in: StandIn,
    _folder: tempfile::TempDir,
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.stand_in.stop();
    }
}

impl Sandbox {
    /// The parent is in the environment, and its endpoint is a stand-in with the sample buckets.
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let [home, buckets] =
            ["home", "buckets"].map(|name| folder.path().canonicalize().unwrap().join(name));
        [&home, &buckets].iter().for_each(|path| std::fs::create_dir(path).unwrap());
        let r2 = StandIn::start(&buckets, 0).unwrap();
        r2.add_samples().unwrap();
        let binaries = Path::new(BINARY).parent().unwrap().display();
        let variables = [
            ("PATH", format!("{binaries}:{}", std::env::var("PATH").unwrap())),
            ("HOME", home.display().to_string()),
            ("R2MINT_CONFIG_DIR", home.join("config").display().to_string()),
            ("LANG", "C.UTF-8".into()),
            ("TERM", "xterm-256color".into()),
            ("AWS_EC2_METADATA_DISABLED", "true".into()),
            ("CLOUDFLARE_BASE_URL", format!("{}/client/v4", r2.url)),
            ("R2_ENDPOINT", r2.url.clone()),
            ("R2_ACCOUNT_ID", ACCOUNT_ID.into()),
            ("R2_PARENT_ACCESS_KEY_ID", ACCESS_KEY_ID.into()),
            ("R2_PARENT_SECRET_ACCESS_KEY", SECRET.into()),
        ];
        let lease = Arc::new(Lease { stand_in: r2.clone(), _folder: folder });
        Self { home, variables: variables.map(|(name, value)| (name.to_owned(), value)).into(), r2, lease }
    }

    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.variables.insert(name.to_owned(), value.to_owned());
        self
    }

    pub fn without(mut self, names: &[&str]) -> Self {
        self.variables.retain(|name, _| !names.contains(&name.as_str()));
        self
    }

    pub fn without_parent(self) -> Self {
        self.without(&["R2_ACCOUNT_ID", "R2_PARENT_ACCESS_KEY_ID", "R2_PARENT_SECRET_ACCESS_KEY"])
    }

    /// In place of the stand-in. Nothing may be sent to it but through a proxy on loopback.
    pub fn with_test_server(self, url: &str) -> Self {
        self.without(&["R2_ENDPOINT"]).with("R2_TEST_ENDPOINT", url)
    }

    /// Points the S3 endpoint at a scripted server.
    pub fn with_s3(self, mock: &Mock) -> Self {
        self.with("R2_ENDPOINT", &mock.url)
    }

    pub fn with_api(self, mock: &Mock) -> Self {
        self.with("CLOUDFLARE_BASE_URL", &format!("{}/client/v4", mock.url))
            .with("CLOUDFLARE_API_TOKEN", API_TOKEN)
    }

    /// An API that grants every request with opaque values.
    pub fn with_granting_api(self) -> (Self, Mock) {
        let mock = Mock::start(|_| Reply::granted("opaque-token"));
        (self.with_api(&mock), mock)
    }

    pub fn set_conditions(&self, conditions: Conditions) {
        *self.r2.conditions.lock().unwrap() = conditions;
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.home.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.home.join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The letter that `ps` shows for the process whose ID is in that file, if it exists.
    pub fn process_state(&self, pid_file: &str) -> Option<char> {
        let status = std::fs::read_to_string(format!("/proc/{}/stat", self.read(pid_file).trim())).ok()?;
        status.rsplit_once(") ")?.1.chars().next()
    }

    pub fn has(&self, name: &str) -> bool {
        self.home.join(name).exists()
    }

    pub fn mode(&self, name: &str) -> u32 {
        self.home.join(name).metadata().unwrap().permissions().mode() & 0o777
    }

    pub fn set_mode(&self, name: &str, mode: u32) {
        std::fs::set_permissions(self.home.join(name), PermissionsExt::from_mode(mode)).unwrap();
    }

    /// Every file under `folder`, by its path from there.
    pub fn files_under(folder: &Path) -> BTreeMap<String, Vec<u8>> {
        let (mut files, mut pending) = (BTreeMap::new(), vec![folder.to_owned()]);
        while let Some(path) = pending.pop() {
            match path.read_dir() {
                Ok(entries) => pending.extend(entries.flatten().map(|entry| entry.path())),
                Err(_) => files.extend(
                    std::fs::read(&path)
                        .ok()
                        .map(|bytes| (path.strip_prefix(folder).unwrap().display().to_string(), bytes)),
                ),
            }
        }
        files
    }

    pub fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = Command::new(program);
        command.args(arguments).env_clear().envs(&self.variables).current_dir(&self.home);
        command
    }

    /// Runs r2mint with arguments that are separated by spaces.
    pub fn run(&self, line: &str) -> Ran {
        self.pipe(line, "")
    }

    pub fn pipe(&self, line: &str, input: impl AsRef<[u8]>) -> Ran {
        run(self.command(BINARY, &line.split_whitespace().collect::<Vec<_>>()), input)
    }

    pub fn run_words(&self, arguments: &[&str]) -> Ran {
        run(self.command(BINARY, arguments), "")
    }

    /// Runs a shell script, in which `r2mint` is on the path.
    pub fn shell(&self, script: &str) -> Ran {
        run(self.command("sh", &["-c", script]), "")
    }
}

pub fn run(mut command: Command, input: impl AsRef<[u8]>) -> Ran {
    let spawned = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = spawned.unwrap_or_else(|error| panic!("cannot run {:?}: {error}", command.get_program()));
    let (mut pipe, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
    std::thread::spawn(move || pipe.write_all(&input));
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Ran { code: output.status.code(), out, err }
}

#[derive(Clone, Debug)]
pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn ok(self) -> Self {
        self.exits(0)
    }

    #[track_caller]
    pub fn prints(self, words: &str) -> Self {
        assert!(self.out.contains(words), "no {words:?} in the output:\n{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.err.contains(words), "no {words:?} on standard error:\n{}", self.err);
        self
    }

    /// Nothing is on standard output but the line that fails a shell.
    pub fn has_no_result(&self) -> bool {
        ["", "false\n"].contains(&self.out.as_str())
    }

    /// Bad input: exit 2, no result, and this cause.
    #[track_caller]
    pub fn refuses(self, cause: &str) -> Self {
        assert!(self.has_no_result(), "{}{}", self.out, self.err);
        self.exits(2).says(cause)
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {}{}", self.out, self.err))
    }

    pub fn json_lines(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    pub fn claims(self) -> Value {
        super::claims_in(&self.ok().out)
    }
}

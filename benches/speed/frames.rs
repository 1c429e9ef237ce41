//! From a key written to the terminal until the last byte of the frame is read back, at 120x36.

use super::mock::{Mock, Reply};
use super::{BINARY, POLICY, environment, percentile};
use portable_pty::{Child, CommandBuilder, PtySize};
use std::io::{Read, Write};
use std::path::Path;
use std::time::Instant;

const KEYS_LISTED: usize = 100_000;
const SAMPLES: usize = 400;
/// Every frame ends by showing or hiding the cursor.
const FRAME_END: &[u8] = b"\x1b[?25";

struct Builder {
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    output: Box<dyn Read + Send>,
    screen: vt100::Parser,
}

impl Builder {
    fn open(home: &Path, endpoint: &str) -> Self {
        let pair = portable_pty::native_pty_system()
            .openpty(PtySize { rows: 36, cols: 120, ..PtySize::default() })
            .unwrap();
        let mut command = CommandBuilder::new(BINARY);
        command.args(["edit", "many.toml"]);
        command.env_clear();
        environment(home)
            .into_iter()
            .chain([("R2_ENDPOINT", endpoint.to_owned())])
            .for_each(|(name, value)| command.env(name, value));
        command.cwd(home);
        Self {
            child: pair.slave.spawn_command(command).unwrap(),
            keyboard: pair.master.take_writer().unwrap(),
            output: pair.master.try_clone_reader().unwrap(),
            screen: vt100::Parser::new(36.try_into().unwrap(), 120.try_into().unwrap(), 0),
        }
    }

    fn read_frame(&mut self) -> Vec<u8> {
        let (mut frame, mut chunk) = (Vec::new(), [0; 1 << 16]);
        while !frame.windows(FRAME_END.len()).any(|part| part == FRAME_END) {
            let count = self.output.read(&mut chunk).unwrap();
            assert!(count > 0, "the builder ended");
            frame.extend(&chunk[..count]);
        }
        frame
    }

    fn reach(&mut self, keys: &str, is_there: impl Fn(&str) -> bool) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        while !is_there(&self.screen.screen().contents()) {
            let frame = self.read_frame();
            self.screen.process(&frame);
        }
    }

    fn measure(&mut self, name: &str, keys: &[&str]) {
        let mut times = Vec::new();
        for key in keys.iter().cycle().take(SAMPLES) {
            let start = Instant::now();
            self.keyboard.write_all(key.as_bytes()).unwrap();
            let frame = self.read_frame();
            times.push(start.elapsed());
            self.screen.process(&frame);
            // A typist's pause, which also lets the frame's last bytes arrive before the next key.
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        println!(
            "  {name}: median {:.2?}, 95th percentile {:.2?}",
            percentile(times.clone(), 50),
            percentile(times, 95)
        );
    }
}

pub fn key_to_frame(home: &Path) {
    let paths: Vec<String> = (0..500).map(|number| format!("customers/{number:04}/files/")).collect();
    std::fs::write(home.join("many.toml"), POLICY.replace("['users/${user}/']", &format!("{paths:?}")))
        .unwrap();
    let server = Mock::start(|request| {
        let first = request.number * 1000;
        let keys: String = (first..first + 1000)
            .map(|key| format!("<Contents><Key>photo-{key:06}.jpg</Key><Size>1</Size></Contents>"))
            .collect();
        let more = format!(
            "<IsTruncated>{}</IsTruncated><NextContinuationToken>{first}</NextContinuationToken>",
            first + 1000 < KEYS_LISTED
        );
        Reply::new(200, format!("<ListBucketResult>{keys}{more}</ListBucketResult>"))
    });
    let start = Instant::now();
    let mut builder = Builder::open(home, &server.url);
    builder.reach("", |screen| screen.contains("Preview"));
    println!("  start to first frame, 500 paths, once: {:.2?}", start.elapsed());

    let typing = ["9", "1", "\x7f", "\x7f"];
    builder.reach("pnew", |screen| screen.contains("prefix  new"));
    builder.measure("500 paths, typing a path, JWT tab", &typing);
    builder.reach("\r5lpnext", |screen| screen.contains("prefix  next"));
    builder.measure("500 paths, typing a path, TOML tab", &typing);
    builder.reach("\r5hb", |screen| screen.contains("100000 items") && !screen.contains("listing"));
    builder.measure("100,000 keys and 500 paths, moving", &["j"]);
    builder.reach("/", |screen| screen.contains("keep filter"));
    builder.measure("100,000 keys and 500 paths, filtering", &typing);
    builder.child.kill().unwrap();
}
